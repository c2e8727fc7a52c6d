"""Edits that put a structure in a plainer position: in a plane, in a line, at the origin."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from refcases.hunting.judge.sizes import reference_length
from refcases.hunting.shrink.editing import (
    with_load_fields,
    with_members,
    with_model,
    with_sections,
)
from refcases.model.description import Field, converted, values_of
from refcases.model.problem import Problem
from refcases.model.rational import scaled
from refcases.model.structure import FREEDOMS, PLANE_FREEDOMS, ZERO, Member, Model, Vector
from refcases.transform.reversal import reverse_members
from refcases.transform.rotation import Rotation, move, rotate
from refcases.transform.space import with_planes_swapped

# As quaternions: the turns about Z; then about X, about Y, and those that permute the axes.
_PLANE_TURNS = ((1, 0, 0, 1), (1, 0, 0, -1), (0, 0, 0, 1))
_OTHER_PLANE = {"uy": "uz", "uz": "uy", "ry": "rz", "rz": "ry"}
_SPACE_TURNS = ((1, 1, 0, 0), (1, 0, 1, 0), (1, 0, -1, 0), (1, 1, 1, 1), (1, -1, -1, -1))


def quarter_turns(problem: Problem) -> Iterator[Problem]:
    """Turns that take axes to axes, which any support, link or mass can follow."""
    for quaternion in _PLANE_TURNS + (_SPACE_TURNS if problem.model.dimension == 3 else ()):
        yield rotate(problem, Rotation.from_quaternion(*quaternion)).problem


def rolled(problem: Problem) -> Problem:
    """With what each member has in its local x-y plane and in its x-z plane swapped."""

    def swap(field: Field, value: Any, owner: object) -> Any:
        if field.about.axes != "local":
            return value
        if field.shape == "freedoms":
            return tuple(name for name in FREEDOMS if _OTHER_PLANE.get(name, name) in value)
        if field.shape == "by_freedom":
            swapped = {_OTHER_PLANE.get(name, name): part for name, part in value}
            return tuple((name, swapped[name]) for name in FREEDOMS if name in swapped)
        others = (v for f, v in values_of(owner) if f.about.axis == 3 - (field.about.axis or 0))
        return next(others, value)

    problem = with_sections(problem, with_planes_swapped)
    return _converted(problem, swap)


def at_origin(problem: Problem) -> Problem:
    """With the start of the first member at the origin."""
    first = next(iter(problem.model.members.values()))
    return move(problem, scaled(problem.model.nodes[first.start], -1)).problem


def lined_up(problem: Problem) -> Problem:
    """A chain of members as equal spans along X. Any other structure is left as it is."""
    model = problem.model
    chain = _chain(model)
    if not chain:
        return problem
    span = float(f"{reference_length(model):.1g}")
    along = {node: chain.index(place) * span for node, place in model.nodes.items()}
    backward = [name for name, m in model.members.items() if along[m.start] > along[m.end]]

    def upright(member: Member) -> Member:
        crown = ((along[member.start] + along[member.end]) / 2, span / 4, 0.0)
        return replace(member, y_axis=None, through=member.through and crown)

    straight = with_model(
        with_members(problem, upright),
        nodes={node: (along[node], 0.0, 0.0) for node in sorted(along, key=along.__getitem__)},
    )
    return replace(reverse_members(straight, backward).problem, probes=problem.probes)


def _chain(model: Model) -> list[Vector]:
    """The places of the nodes from one end to the other, if the members form a single path."""
    neighbours: dict[Vector, list[Vector]] = defaultdict(list)
    for member in model.members.values():
        start, end = model.nodes[member.start], model.nodes[member.end]
        neighbours[start].append(end)
        neighbours[end].append(start)
    chain = [place for place, others in neighbours.items() if len(others) == 1][:1]
    while chain and len(ahead := [p for p in neighbours[chain[-1]] if p not in chain]) == 1:
        chain += ahead
    is_whole = len(chain) == len(model.members) + 1 and set(chain) == set(model.nodes.values())
    return chain if is_whole else []


def flattened(problem: Problem) -> Problem:
    """The plane problem that is left when everything out of X-Y is dropped."""
    flat = _converted(problem, _in_the_plane)
    axes = {node: own for node, own in flat.model.support_axes.items() if any(own.x_axis)}
    bodies = {n: b for n, b in flat.model.rigid_bodies.items() if b.freedoms == PLANE_FREEDOMS}
    contacts = {n: c for n, c in flat.model.contacts.items() if c.freedom in PLANE_FREEDOMS}
    flat = with_model(flat, contacts=contacts)
    return with_model(flat, dimension=2, support_axes=axes, rigid_bodies=bodies, warp_supports=())


def _in_the_plane(field: Field, value: Any, _: object) -> Any:
    if field.about.spatial:
        return (
            None if field.is_optional else {"vector": ZERO, "polynomial": ()}.get(field.shape, 0.0)
        )
    if field.shape == "vector_polynomial":
        return tuple((x, y, 0.0) for x, y, _ in value)
    if field.shape == "vector":
        return (0.0, 0.0, value[2]) if field.about.turns else (value[0], value[1], 0.0)
    if field.shape == "freedoms":
        return tuple(name for name in value if name in PLANE_FREEDOMS)
    if field.shape == "by_freedom":
        return tuple(pair for pair in value if pair[0] in PLANE_FREEDOMS)
    return value


def _converted(problem: Problem, convert: Callable[[Field, Any, Any], Any]) -> Problem:
    return with_load_fields(replace(problem, model=converted(problem.model, convert)), convert)
