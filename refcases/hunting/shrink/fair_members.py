"""Whether an edit has left members that are as ordinary as those that are drawn."""

from __future__ import annotations

import math

import numpy as np

from refcases.model import geometry
from refcases.model.description import values_of
from refcases.model.structure import Member, Model, Taper
from refcases.transform.member_axes import first_tangent, y_hint

# An arc turns by so many radians: it is neither a straight line nor a vast ring.
LEAST_TURN, MOST_TURN = 0.02, 6.0
# A property that falls below this share of its largest value makes the member nearly singular.
THINNEST = 0.05
_PLACES = np.linspace(0, 1, 17)


def has_fair_members(model: Model) -> bool:
    tapers = (section.taper for section in model.sections.values() if section.taper)
    return all(map(_is_stout, tapers)) and all(
        (member.bar or not member.cable) and _has_length(model, member) and _has_axes(model, member)
        for member in model.members.values()
    )


def _has_length(model: Model, member: Member) -> bool:
    """Its nodes are further apart than its offsets reach."""
    reach = math.hypot(*member.offset_start) + math.hypot(*member.offset_end)
    return math.dist(model.nodes[member.start], model.nodes[member.end]) > reach


def _has_axes(model: Model, member: Member) -> bool:
    if member.through is not None:
        ways = (geometry.subtract(member.through, e) for e in geometry.member_ends(model, member))
        arc = None if geometry.parallel(*ways) else geometry.member_arc(model, member)
        if arc is None or not LEAST_TURN < arc.angle < MOST_TURN:
            return False
    return not geometry.parallel(first_tangent(model, member), y_hint(model, member))


def _is_stout(taper: Taper) -> bool:
    along = (np.polynomial.polynomial.polyval(_PLACES, own) for _, own in values_of(taper) if own)
    return all(values.min() > THINNEST * values.max() for values in along)
