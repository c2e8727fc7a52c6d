"""Traits: what a problem has that the plainest one lacks, and how to take each away.

The plainest problem is a plane beam along X in first-order statics, with forces at its nodes.
Most traits are features. The others are things that every solver must do and some do wrongly.
"""

from __future__ import annotations

import functools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from refcases.adapting import in_local_axes
from refcases.errors import Unsupported
from refcases.hunting.shrink import editing, nonlinear
from refcases.hunting.shrink.editing import with_loads, with_members, with_model, with_sections
from refcases.hunting.shrink.simplify_geometry import flattened, lined_up
from refcases.model import geometry
from refcases.model.description import Field
from refcases.model.features import posed_features
from refcases.model.loads import LOAD_FEATURES, WHOLE_SPAN, Load, NodeLoad, amounts_of, target_of
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, RIGID, ROTATIONS, TRANSLATIONS, ZERO, Member, Section

PLAIN = frozenset({"static", "beam", "node_load"})
COUPLE = "node_couple"
_BENDING = ("ry", "rz")

Strip = Callable[[Problem], Problem]


def traits_of(problem: Problem) -> frozenset[str]:
    return (posed_features(problem) - PLAIN).union(_other_traits(problem))


def _other_traits(problem: Problem) -> Iterator[str]:
    model = problem.model
    for member in model.members.values():
        x, y, z = geometry.subtract(model.nodes[member.end], model.nodes[member.start])
        if y or z or x < 0:
            yield "turned_member"
        if member.y_axis:
            yield "y_axis"
    if any(
        isinstance(load, NodeLoad) and any(load.moment) for load in problem.loads + problem.start
    ):
        yield COUPLE
    if any(count > 1 for count in Counter(map(target_of, problem.loads)).values()):
        yield "loads_on_one_target"


def _members(**plain: Any) -> Strip:
    return lambda problem: with_members(problem, lambda member: replace(member, **plain))


def _sections(**plain: Any) -> Strip:
    return lambda problem: with_sections(problem, lambda section: replace(section, **plain))


def _keep_releases(kept: tuple[str, ...]) -> Strip:
    def change(member: Member) -> Member:
        start, end = (
            tuple(name for name in released if name in kept)
            for released in (member.release_start, member.release_end)
        )
        return replace(member, release_start=start, release_end=end)

    return lambda problem: with_members(problem, change)


def _beams_for_bars(problem: Problem) -> Problem:
    def bending(s: Section) -> Section:
        I = s.Iz or _area(problem, s) ** 2
        if problem.model.dimension == 2:
            return replace(s, Iz=I)
        return replace(s, Iz=I, Iy=s.Iy or I, J=s.J or I, G=s.G or s.E / 2)

    beams = with_members(problem, lambda member: replace(member, bar=member.cable, only=None))
    return with_sections(beams, bending)


def _area(problem: Problem, section: Section) -> float:
    """The section's area, or one that suits it in any units."""
    if section.A != RIGID:
        return section.A
    return float(f"{math.sqrt(section.Iz) or geometry.extent(problem.model) ** 2 / 2000:.1g}")


def _supports_for_springs(problem: Problem) -> Problem:
    supports = dict(problem.model.supports)
    for node, springs in problem.model.springs.items():
        held = {*supports.get(node, ()), *dict(springs)}
        supports[node] = tuple(name for name in FREEDOMS if name in held)
    return with_model(problem, supports=supports, springs={})


def _joints_for_links(problem: Problem) -> Problem:
    merged = {link.end: link.start for link in problem.model.links.values()}
    return editing.renamed(problem, merged, {})


def _lumped_masses(problem: Problem) -> Problem:
    model = problem.model
    mass = max(section.mass for section in model.sections.values()) * geometry.extent(model)
    lump = tuple((name, float(f"{mass:.1g}")) for name in TRANSLATIONS[: model.dimension])
    masses = dict.fromkeys(model.nodes, lump) | dict(model.masses)
    return with_model(_sections(mass=0.0)(problem), masses=masses)


def _spread_masses(problem: Problem) -> Problem:
    if problem.analysis == "transient":
        return problem  # distributed mass is no plainer there
    model = problem.model
    mass = max(m for masses in model.masses.values() for _, m in masses) / geometry.extent(model)
    spread = with_sections(problem, lambda s: replace(s, mass=s.mass or float(f"{mass:.1g}")))
    return _keep_masses(spread, ROTATIONS)


def _keep_masses(problem: Problem, kept: tuple[str, ...]) -> Problem:
    masses = {
        node: tuple((name, mass) for name, mass in masses if name in kept)
        for node, masses in problem.model.masses.items()
    }
    return with_model(problem, masses=masses)


def _node_forces_for(trait: str, problem: Problem) -> Problem:
    """Forces at the nodes take the place of such loads, so that the same parts still work."""
    model = problem.model

    def replaced(loads: tuple[Load, ...]) -> list[Load]:
        gone = [x for x in loads if trait in traits_of(replace(problem, loads=(x,), start=()))]
        kept = [load for load in loads if load not in gone]
        loaded = {load.node for load in kept if isinstance(load, NodeLoad)}
        nodes = dict.fromkeys(node for load in gone for node in editing.nodes_under(model, load))
        free = (n for n in nodes if n not in loaded and n not in model.support_axes)
        return [*kept, *(editing.stand_in(problem, node) for node in free)]

    return editing.in_both(problem, replaced)


def _loads(convert: Callable[[Field, Any, Any], Any]) -> Strip:
    return lambda problem: editing.with_load_fields(problem, convert)


def _settings(**plain: Any) -> Strip:
    return lambda problem: replace(problem, settings=replace(problem.settings, **plain))


def _uniform(field: Field, value: Any, load: Load) -> Any:
    given = (v for f, v in amounts_of(load) if f.about.twin and f.is_given(v))
    return next(given, value) if field.about.twin else value


def _across(field: Field, value: Any, _: Load) -> Any:
    if field.about.axes != "chosen" or field.about.turns:
        return value
    if field.shape == "vector_polynomial":
        return tuple((0.0, y, z) for _, y, z in value)
    return (0.0, *value[1:])


def _transverse(problem: Problem) -> Problem:
    def local(load: Any) -> Any:
        with suppress(Unsupported):
            return in_local_axes(problem.model, load) if hasattr(load, "local") else load
        # Along an arc there is no same load in local axes, so its numbers are simply kept.
        return replace(load, local=True, projected=False)

    return _loads(_across)(editing.in_both(problem, lambda loads: map(local, loads)))


def _plain_loads(name: str, plain: object) -> Strip:
    return _loads(lambda field, value, _: plain if field.name == name else value)


def _one_load_each(problem: Problem) -> Problem:
    return with_loads(problem, {target_of(load): load for load in problem.loads}.values())


_FORMS_OF_LOAD = {"trapezoidal_load", "partial_load", "axial_member_load", *PLAIN}
_FORMS_OF_LOAD |= {"projected_load", "eccentric_load"}
_KINDS_OF_LOAD = (*(name for name in reversed(LOAD_FEATURES) if name not in _FORMS_OF_LOAD), COUPLE)

#: The edit that takes each trait away. The analyses of roots and of dynamics have none.
STRIPS: Mapping[str, Strip] = {
    "load_steps": _settings(steps=(1.0,)),
    "until": nonlinear.to_the_full_load,
    "axial_yield": _sections(Np=None),
    "plastic_hinge": _sections(Mpz=None, Mpy=None),
    "cable": nonlinear.bars_for_cables,
    "gap": nonlinear.without_gaps,
    "elastic_contact": functools.partial(nonlinear.without_contacts, False),
    "rigid_contact": functools.partial(nonlinear.without_contacts, True),
    "one_way_bar": _members(only=None),
    "damper": lambda problem: with_model(problem, dampers={}),
    "rayleigh_damping": _settings(rayleigh_mass=0.0, rayleigh_stiffness=0.0),
    "modal_damping": _settings(damping=0.0),
    "load_history": _settings(times=(0.0,), factors=(1.0,)),
    "initial_state": lambda p: replace(p, loads=p.loads or p.start, start=()),
    "modal_combination": _settings(modes=1, combine="srss", damping=0.0),
    "free": lambda problem: with_model(problem, free=False),
    "bow": _members(bow_y=0.0, bow_z=0.0),
    "monosymmetry": _sections(beta_y=0.0, beta_z=0.0),
    "shear_centre": _sections(shear_centre=ZERO),
    "warping": lambda problem: with_model(_sections(Iw=0.0)(problem), warp_supports=()),
    "taper": _sections(taper=None),
    "roll": _members(roll=0.0),
    "arc": _members(through=None),
    "rigid_body": lambda problem: with_model(problem, rigid_bodies={}),
    "foundation": _members(foundation=()),
    "offset": _members(offset_start=ZERO, offset_end=ZERO),
    "semi_rigid": _members(spring_start=(), spring_end=()),
    "y_axis": _members(y_axis=None),
    "shear_strain": _sections(Ay=None, Az=None),
    "rigid_axial": lambda p: with_sections(p, lambda s: replace(s, A=_area(p, s))),
    "release": _keep_releases(_BENDING),
    "hinge": _keep_releases(tuple(name for name in FREEDOMS if name not in _BENDING)),
    "tie": lambda problem: with_model(problem, ties={}),
    "link": _joints_for_links,
    "inclined_support": lambda problem: with_model(problem, support_axes={}),
    "spring": _supports_for_springs,
    "bar": _beams_for_bars,
    "torsional_inertia": _sections(rotary_x=0.0),
    "rotary_inertia": lambda p: _keep_masses(
        _sections(rotary_y=0.0, rotary_z=0.0)(p), TRANSLATIONS
    ),
    "point_mass": _spread_masses,
    "member_mass": _lumped_masses,
    "trapezoidal_load": _loads(_uniform),
    "partial_load": _plain_loads("span", WHOLE_SPAN),
    "projected_load": _plain_loads("projected", False),
    "eccentric_load": _plain_loads("eccentricity", ZERO),
    "axial_member_load": _transverse,
    **{trait: functools.partial(_node_forces_for, trait) for trait in _KINDS_OF_LOAD},
    "loads_on_one_target": _one_load_each,
    "turned_member": lined_up,
    "3d": flattened,
    "prestress": lambda problem: with_loads(problem, ()),
    **dict.fromkeys(("second_order", "large_displacement", "plastic"), nonlinear.in_statics),
}


def stripped(problem: Problem, trait: str) -> Problem | None:
    """A well-posed problem like this one but without the trait, if the edit can make one."""
    plainer = editing.repaired(STRIPS[trait](problem)) if trait in STRIPS else None
    return plainer if plainer and trait not in traits_of(plainer) else None
