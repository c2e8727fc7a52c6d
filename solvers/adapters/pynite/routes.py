"""Pynite's other routines, elements and result functions."""

from __future__ import annotations

from types import MappingProxyType

from refcases.solver import Route

_STATIC = {"static"}
_INSIDE = {"section_force", "member_displacement"}

ROUTES = MappingProxyType(
    {
        "analyze": Route("analyze() in three load steps, for analyze_linear()", _STATIC),
        "dense": Route("dense matrices, with sparse=False", {"static", "second_order"}),
        "tagged": Route("combinations chosen by tag, with the log and the check of statics"),
        "edited": Route("built with duplicate and stray parts, then merged, pruned and renamed"),
        "physical-members": Route("two nodes inside every beam", _STATIC),
        "springs": Route("unloaded bars as springs", {"bar"}),
        "one-way-bars": Route("an unloaded bar as two: tension only, compression only", {"bar"}),
        "one-way-springs": Route("the same pair of bars, as springs", {"bar"}),
        "later-combination": Route(
            "another combination, of no load, solved afterwards",
            {"one_way_bar", "elastic_contact", "rigid_contact"},
        ),
        "arrays": Route("the members' result arrays", _INSIDE),
        "two-point-arrays": Route("arrays of two points, of beams with inner nodes", _STATIC),
        "element-arrays": Route("the arrays and envelopes of the members' elements", _INSIDE),
        "relative": Route("deflections from the chord, and global end forces", _INSIDE),
        "envelopes": Route("extremes over tagged combinations, and of deflection", {"extremes"}),
        "weights": Route("masses as factored weights along Z, with g = 9.81", {"vibration"}),
        "mass-from-loads": Route("a member's mass as a load on it", {"member_mass"}),
    }
)
#: The routes on which a beam is three elements in statics.
WITH_INNER_NODES = ("physical-members", "two-point-arrays")
