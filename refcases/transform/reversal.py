"""Running members from their second node to their first."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from refcases.model import geometry
from refcases.model.description import Field, converted
from refcases.model.loads import Load, MemberLoad, MovingLoad, places_of, target_of
from refcases.model.probes import PLACES, SECTION_FORCES, Probe, source_of
from refcases.model.problem import Problem
from refcases.model.rational import times
from refcases.model.structure import ROTATIONS, Member, Model
from refcases.number import exact, from_exact
from refcases.transform.member_axes import last_y_hint, with_y_along
from refcases.transform.stretches import over_stretch, with_own_sections
from refcases.transform.transformed import Recipe, Transformed

# For local x, y and z: 1 if the axis keeps its direction, -1 if it turns round.
Signs = tuple[int, int, int]
Record = TypeVar("Record")


def reverse_members(problem: Problem, names: Iterable[str]) -> Transformed:
    """The problem with these members reversed.

    Releases, end springs and offsets stay at their nodes. A section force at a load inside a
    reversed member is not recoverable: the new probe would read the other side of the jump.
    A member whose section is not the same seen from the other end gets one of its own.
    One under a moving load is left as it is, since a path runs from head to tail.
    """
    old = problem.model
    paths = {name for load in problem.loads if isinstance(load, MovingLoad) for name in load.path}
    flipped = {name: _flipped(old, old.members[name]) for name in names if name not in paths}
    signs = {name: _signs(old, old.members[name], new) for name, new in flipped.items()}
    places = ((target_of(load)[1], places_of(load)) for load in problem.loads + problem.start)
    jumps = {(member, at[0]) for member, at in places if len(at) == 1 and 0 < at[0] < 1}

    def new_load(load: Load) -> Load:
        if isinstance(load, MemberLoad) and load.member in signs:
            return _in_new_axes(converted(load, _from_the_other_end), signs[load.member])
        return load

    def recipe(probe: Probe) -> Recipe | None:
        if probe.member is None or probe.member not in signs:
            return Recipe.same_as(probe)
        if probe.quantity in SECTION_FORCES and (probe.member, probe.at) in jumps:
            return None
        # A plastic hinge is a jump too, and may form at any section.
        is_inside = source_of(probe) == "displacement" and 0 < (probe.at or 0) < 1
        may_jump = probe.quantity in ROTATIONS or (probe.member, probe.at) in jumps
        if problem.analysis == "plastic" and is_inside and may_jump:
            return None
        return _recipe(probe, signs[probe.member])

    members = {name: _in_new_axes(new, signs[name]) for name, new in flipped.items()}
    model = with_own_sections(
        replace(old, members={**old.members, **members}),
        {name: _in_new_axes(old.sections[m.section], signs[name]) for name, m in members.items()},
    )
    return Transformed.load_by_load(problem, model, lambda load: [new_load(load)], recipe)


def _from_the_other_end(field: Field, value: Any, owner: object) -> Any:
    if field.about.fraction:
        return tuple(map(_mirrored, value[::-1])) if field.shape == "span" else _mirrored(value)
    return getattr(owner, field.about.twin) if field.about.twin else value


def _flipped(model: Model, member: Member) -> Member:
    """From its other end, with each local axis along the line that it had."""
    new = replace(converted(member, _from_the_other_end), roll=times(member.roll, -1))
    if member.through is None:
        return new
    return with_y_along(model, new, last_y_hint(model, member), either_way=True)


def _in_new_axes(record: Record, signs: Signs) -> Record:
    """A member, section or load with its local components and its polynomials turned round."""

    def convert(field: Field, value: Any, owner: object) -> Any:
        if field.axes_in(owner) != "local":
            return value
        if field.shape == "vector":
            return tuple(map(times, value, signs))
        if field.shape == "vector_polynomial":
            return tuple(tuple(map(times, vector, signs)) for vector in value)
        return value if field.about.axis is None else times(value, signs[field.about.axis])

    return converted(over_stretch(record, Fraction(1), Fraction(0)), convert)


def _signs(model: Model, old: Member, new: Member) -> Signs:
    pairs = zip(geometry.member_axes(model, old, 1), geometry.member_axes(model, new), strict=True)
    x, y, z = (round(geometry.dot(a, b)) for a, b in pairs)
    return x, y, z


def _mirrored(fraction: float) -> float:
    return from_exact(1 - exact(fraction))


def _recipe(probe: Probe, signs: Signs) -> Recipe:
    if probe.at is not None:
        probe = probe._replace(at=_mirrored(probe.at))
    # The two parts of the member swap roles, which turns the section force round in space.
    sign = 1
    if probe.quantity in SECTION_FORCES:
        sign = -signs[SECTION_FORCES.index(probe.quantity) % 3]
    elif probe.quantity == "Bw":
        sign = signs[0]  # as the twist, of which it is an even derivative
    recipe = Recipe.signed(probe, sign)
    if probe.extreme in PLACES:
        return Recipe.sum_of({recipe.probes[0]: -1.0}, constant=1.0)
    return recipe
