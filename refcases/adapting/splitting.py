"""Cutting beams into elements, and the way back to the answers for the whole members."""

from __future__ import annotations

import bisect
import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from refcases.adapting.cuts import SAME_PLACE, STENCIL, Cuts, plan_cuts
from refcases.adapting.load_axes import in_global_axes, in_local_axes
from refcases.adapting.stretches import has_waves, load_edges, may_kink
from refcases.model import geometry
from refcases.model.description import Field, converted
from refcases.model.features import probe_features
from refcases.model.loads import WHOLE_SPAN, Load, NodeLoad, PointLoad, places_of
from refcases.model.probes import SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ROTATIONS, TRANSLATIONS, Member, Model, Vector
from refcases.number import exact, from_exact
from refcases.solver import mark_assisted
from refcases.transform.idle import IdleRotations, ends_of
from refcases.transform.splitting import Parts, cut_load, cut_model, cut_recipe
from refcases.transform.transformed import Recipe, Transformed


def split_members(
    problem: Problem, pieces: int = 1, *, at_probes: bool = False, at_loads: bool = False
) -> Transformed:
    """Cut each beam into pieces of 1/`pieces` of its length at most.

    Solve the result's `problem`; its `restore(answers)` gives the answers to the original.

    - `at_loads` cuts where a load acts, starts or stops, so distributed loads cover whole pieces.
    - `at_probes` leaves member probes only at 0 and 1, and asks the node for a displacement that
      the member shares with it. Probes so crowded that they would make slivers, such as the
      samples of an extreme, are interpolated from even cuts, but not in a transient or a spectrum,
      nor the displacements of a member that may yield. Its rotations are not its nodes' either.
    - A point load stays a member load: on a cut, it is at the end of the piece before. It becomes
      a node load with `at_loads`, or with `at_probes` where the forces at that very end are read,
      unless it is eccentric, or a release, an end spring or an offset lies before the node.
    - The loads of `start` are cut like the others, and a moving load runs along the pieces.

    Whatever this does in the solver's place is marked in the results.

    Bars, and beams that spin idly, stay whole, with their loads and probes: a cut would make
    them mechanisms. So does a bowed beam in second order, since a part of a bow is no half sine.
    """
    if pieces < 1:
        raise ValueError(f"a member cannot be cut into {pieces} pieces")
    problem = _without_idle_bows(problem)
    places: dict[str | None, set[Fraction]] = {}
    for probe in problem.probes:
        if at_probes and probe.at is not None:
            places.setdefault(probe.member, set()).add(exact(probe.at))
    kinked = {probe.member for probe in problem.probes if may_kink(problem, probe)}
    cuts = {
        name: plan_cuts(
            pieces,
            map(exact, load_edges(problem, name)),
            places.get(name, ()),
            at_loads,
            has_waves(problem, name),
            # A wave front, a peak and a combination of modes all have kinks.
            smooth=problem.analysis not in ("transient", "spectrum") and name not in kinked,
        )
        for name in _cuttable(problem.model)
    }
    model, parts = cut_model(problem.model, {name: cut.places[1:-1] for name, cut in cuts.items()})
    recipes = {probe: _recipe(probe, cuts, parts) for probe in problem.probes}
    turning = problem.analysis == "large_displacement"
    for probe, found in recipes.items() if at_probes else ():
        # A plastic hinge may lie between a member's end and its node.
        if not (probe.quantity in ROTATIONS and may_kink(problem, probe)):
            at_nodes = tuple(_of_node(model, p, turning) for p in found.probes)
            recipes[probe] = replace(found, probes=at_nodes)
        _mark_probe(probe, recipes[probe])
    asked = (probe for recipe in recipes.values() for probe in recipe.probes)
    read = {(p.member, p.at) for p in asked if at_probes and p.quantity in SECTION_FORCES}
    before = {b.name: a.name for row in parts.values() for a, b in itertools.pairwise(row)}

    def placed(whole: Load, part: Load) -> Load:
        if isinstance(part, PointLoad):
            if part.at == 0 and part.member in before:
                part = replace(part, member=before[part.member], at=1.0)
            if at_loads or (part.member, part.at) in read:
                part = _on_node(model, part, turning)
        _mark_load(whole, part)
        return part

    def on_pieces(load: Load) -> list[Load]:
        snapped = _snapped_load(load, cuts)
        return [placed(snapped, part) for part in cut_load(snapped, parts)]

    return Transformed.load_by_load(problem, model, on_pieces, recipes.__getitem__)


def _without_idle_bows(problem: Problem) -> Problem:
    members = problem.model.members
    if problem.analysis == "second_order" or not any(m.bow_y or m.bow_z for m in members.values()):
        return problem
    straight = {name: replace(member, bow_y=0.0, bow_z=0.0) for name, member in members.items()}
    return replace(problem, model=replace(problem.model, members=straight))


def _mark_probe(probe: Probe, recipe: Recipe) -> None:
    """A value that is interpolated, or read at a node, is not the solver's own for the member."""
    if probe.at is not None and (len(recipe.probes) > 1 or recipe.probes[0].node is not None):
        mark_assisted(probe_features(probe)[0], [probe])


def _mark_load(whole: Load, part: Load) -> None:
    if isinstance(whole, PointLoad):
        is_at_end = not isinstance(part, PointLoad) or (part.at in (0, 1) and 0 < whole.at < 1)
        for feature, vector in (("point_load", whole.force), ("point_couple", whole.moment)):
            if is_at_end and any(vector):
                mark_assisted(feature)
    elif (span := places_of(whole)) and span != WHOLE_SPAN and places_of(part) == WHOLE_SPAN:
        mark_assisted("partial_load")


def _cuttable(model: Model) -> list[str]:
    beams = {name: m for name, m in model.members.items() if not (m.bar or m.bow_y or m.bow_z)}
    if not any("rx" in beam.release_start + beam.release_end for beam in beams.values()):
        return list(beams)
    idle = IdleRotations(model)
    return [name for name in beams if not idle.spins(name)]


def _snapped(at: float, places: Sequence[Fraction]) -> float:
    fraction = exact(at)
    place = places[bisect.bisect_left(places, fraction - SAME_PLACE)]
    return from_exact(place) if place - fraction <= SAME_PLACE else at


def _snapped_load(load: Load, cuts: dict[str, Cuts]) -> Load:
    def snap(field: Field, value: Any, owner: Any) -> Any:
        if not field.about.fraction or owner.member not in cuts:
            return value
        places = tuple(_snapped(at, cuts[owner.member].places) for at in places_of(load))
        return places if field.shape == "span" else places[0]

    return converted(load, snap)


def _recipe(probe: Probe, cuts: dict[str, Cuts], parts: Parts) -> Recipe:
    if probe.at is None or probe.member is None or probe.member not in cuts:
        return cut_recipe(probe, parts)
    cut = cuts[probe.member]
    at = _snapped(probe.at, cut.places)
    fraction = exact(at)
    row = next((row for row in cut.rows if row[0] < fraction < row[-1]), None)
    if row is None or fraction in row:
        return cut_recipe(probe._replace(at=at), parts)
    first = min(max(bisect.bisect(row, fraction) - STENCIL // 2, 0), len(row) - STENCIL)
    stencil = [float(place) for place in row[first : first + STENCIL]]
    terms = {}
    for index, here in enumerate(stencil, first):
        # The row's last value is read before its cut, since a load there makes a jump.
        is_last = index == len(row) - 1
        part = parts[probe.member][bisect.bisect_left(cut.places, row[index]) - is_last]
        weight = math.prod((at - other) / (here - other) for other in stencil if other != here)
        terms[probe._replace(member=part.name, at=float(is_last))] = weight
    return Recipe.sum_of(terms)


def _end(member: Member, at: float, turning: bool) -> tuple[str, set[str], Vector]:
    """The node at this end, the local freedoms that are not fully joined to it, and the offset.

    If the end's axes are `turning`, a loose one may come to point anywhere.
    """
    node, offset, released = ends_of(member)[int(at)]
    loose = {*released, *dict(member.spring_end if at else member.spring_start)}
    for names in (TRANSLATIONS, ROTATIONS) if turning else ():
        if not loose.isdisjoint(names):
            loose.update(names)
    return node, loose, offset


def _on_node(model: Model, load: PointLoad, turning: bool) -> Load:
    member = model.members[load.member]
    if load.at not in (0, 1) or any(load.eccentricity):
        return load
    node, loose, offset = _end(member, load.at, turning)
    local = in_local_axes(model, load)
    for names, vector in ((TRANSLATIONS, local.force), (ROTATIONS, local.moment)):
        noise = 1e-14 * math.hypot(*vector)
        if any(
            name in loose and abs(part) > noise for name, part in zip(names, vector, strict=True)
        ):
            return load
    if any(offset):
        return load
    turned = in_global_axes(model, load)
    return NodeLoad(node, turned.force, turned.moment)


def _of_node(model: Model, probe: Probe, turning: bool) -> Probe:
    if probe.member is None or probe.at not in (0, 1) or probe.quantity not in FREEDOMS:
        return probe
    member = model.members[probe.member]
    node, loose, offset = _end(member, probe.at or 0, turning)
    turns = probe.quantity in ROTATIONS
    if member.bar if turns else any(offset):
        return probe
    axes = geometry.member_axes(model, member, probe.at or 0)
    component = FREEDOMS.index(probe.quantity) % 3
    names = ROTATIONS if turns else TRANSLATIONS
    if any(name in loose and axis[component] for name, axis in zip(names, axes, strict=True)):
        return probe
    return probe._replace(node=node, member=None, at=None)
