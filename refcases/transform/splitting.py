"""Cutting members at new, fully joined nodes."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from refcases.model import geometry, rational
from refcases.model.description import converted, values_of
from refcases.model.loads import WHOLE_SPAN, Load, MemberLoad, Misfit, MovingLoad, places_of
from refcases.model.probes import PLACES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import ZERO, Member, Model
from refcases.number import exact, from_exact
from refcases.transform.idle import IdleRotations
from refcases.transform.member_axes import with_y_along
from refcases.transform.stretches import over_stretch, unused, with_means, with_own_sections
from refcases.transform.transformed import Recipe, Transformed


@dataclass(frozen=True, slots=True)
class Part:
    """A new member, and the fractions of the old one that it covers."""

    name: str
    low: Fraction
    high: Fraction

    def own(self, fraction: Fraction) -> float:
        return from_exact((fraction - self.low) / (self.high - self.low))


#: The parts of each member that was cut, in order.
Parts = Mapping[str, Sequence[Part]]


def splittable(model: Model) -> list[str]:
    """The members that a cut leaves the same structure.

    A bar would fold at the cut. A beam that spins with an idle node would take the new node
    with it, and a rotation of two nodes is a mechanism. A part of a bow is no half sine wave.
    Parts that yield under one axial force could share their stretch in any way.
    """
    idle = IdleRotations(model)
    return [
        name
        for name, member in model.members.items()
        if not (member.bar or member.bow_y or member.bow_z or model.sections[member.section].Np)
        and not (
            idle.spins(name) and ("rx" in member.release_start) != ("rx" in member.release_end)
        )
    ]


def split_member(problem: Problem, name: str, at: float) -> Transformed:
    """The problem with one member cut at the fraction `at` of its flexible part."""
    if not 0 < at < 1 or name not in splittable(problem.model):
        raise ValueError(f"member {name} cannot be split at {at}")
    return cut_members(problem, {name: [exact(at)]})


def cut_members(problem: Problem, cuts: Mapping[str, Sequence[Fraction]]) -> Transformed:
    """The problem with members cut at rising inner fractions."""
    model, parts = cut_model(problem.model, cuts)
    return Transformed.load_by_load(
        problem, model, lambda load: cut_load(load, parts), lambda probe: cut_recipe(probe, parts)
    )


def cut_model(old: Model, cuts: Mapping[str, Sequence[Fraction]]) -> tuple[Model, Parts]:
    """The model with members cut at rising inner fractions. A first part keeps its name.

    Each part of a taper gets a section of its own. The parts of an arc are arcs, whose points are
    rounded since they are seldom rational.
    """
    nodes, members = dict(old.nodes), dict(old.members)
    parts = {}
    for name, fractions in cuts.items():
        member = old.members[name]
        if fractions and (member.bow_y or member.bow_z):
            raise ValueError(f"member {name} has a bow, so it cannot be cut")
        ends = rational.member_ends(old, member)
        names = [name]
        for count, fraction in enumerate(fractions, 1):
            number = count if count > 1 else ""
            node = unused(f"{name}_cut{number}", nodes)
            rest = unused(f"{name}_rest{number}", members)
            nodes[node] = (
                rational.vector_between(*ends, fraction)
                if member.through is None
                else geometry.member_point(old, member, float(fraction))
            )
            whole = members[names[-1]]
            members[names[-1]] = replace(
                whole, end=node, release_end=(), spring_end=(), offset_end=ZERO
            )
            members[rest] = replace(
                whole, start=node, release_start=(), spring_start=(), offset_start=ZERO
            )
            names.append(rest)
        edges = itertools.pairwise([Fraction(0), *fractions, Fraction(1)])
        parts[name] = [Part(part, *edge) for part, edge in zip(names, edges, strict=True)]
    model, tapered = replace(old, nodes=nodes, members=members), {}
    for name, own in parts.items():
        member = old.members[name]
        section = old.sections[member.section]
        for part in own if len(own) > 1 else ():
            if member.through is not None:
                members[part.name] = _on_arc(old, member, model, part)
            if section.taper:
                tapered[part.name] = with_means(over_stretch(section, part.low, part.high))
    return with_own_sections(model, tapered), parts


def _on_arc(old: Model, arc: Member, model: Model, part: Part) -> Member:
    """The part with a point of its own stretch of the arc, and the axes that the arc has there."""
    middle = geometry.member_point(old, arc, float(part.low + part.high) / 2)
    y_axis = geometry.member_axes(old, replace(arc, roll=0.0), float(part.low))[1]
    return with_y_along(model, replace(model.members[part.name], through=middle), y_axis)


def _locate(at: float, parts: Sequence[Part]) -> tuple[str, float]:
    """A cut itself goes to the part after it, where a probe reads the value just past it."""
    part = parts[bisect.bisect_right(parts, exact(at), key=lambda part: part.low) - 1]
    return part.name, part.own(exact(at))


def cut_load(load: Load, parts: Parts) -> Iterator[Load]:
    """The same load on the cut model."""
    if isinstance(load, MovingLoad):
        rows = ([part.name for part in parts.get(name, ())] or [name] for name in load.path)
        yield replace(load, path=tuple(itertools.chain(*rows)))
    elif not isinstance(load, MemberLoad) or load.member not in parts:
        yield load
    elif len(places := places_of(load)) == 1:
        member, at = _locate(places[0], parts[load.member])
        yield replace(converted(load, lambda f, v, _: at if f.about.fraction else v), member=member)
    else:
        begin, finish = map(exact, places or WHOLE_SPAN)
        for part in parts[load.member]:
            if max(begin, part.low) < min(finish, part.high):
                yield _share(load, begin, finish, part)


def _share(load: MemberLoad, begin: Fraction, finish: Fraction, part: Part) -> MemberLoad:
    low, high = max(begin, part.low), min(finish, part.high)
    share: dict[str, Any] = {}
    for field, value in values_of(load):
        if field.shape == "span":
            share[field.name] = (part.own(low), part.own(high))
        elif (twin := field.about.twin) and field.name not in share:
            between: Any = rational.vector_between if field.shape == "vector" else rational.between
            for name, at in ((field.name, low), (twin, high)):
                share[name] = between(value, getattr(load, twin), (at - begin) / (finish - begin))
    if isinstance(load, Misfit):
        share["excess"] = rational.times(load.excess, high - low)
    return replace(over_stretch(load, part.low, part.high), member=part.name, **share)


def cut_recipe(probe: Probe, parts: Parts) -> Recipe:
    """How to answer the probe from the cut model."""
    if probe.member is None or probe.member not in parts:
        return Recipe.same_as(probe)
    own = parts[probe.member]
    if probe.at is not None:
        member, at = _locate(probe.at, own)
        return Recipe.same_as(probe._replace(member=member, at=at))
    extreme = "max" if probe.extreme in ("max", "argmax") else "min"
    best = max if extreme == "max" else min
    values = tuple(probe._replace(member=part.name, extreme=extreme) for part in own)
    if probe.extreme not in PLACES:
        return Recipe(values, best)

    def place(answers: Sequence[float]) -> float:
        index = answers.index(best(answers[: len(own)]))
        part = own[index]
        return float(part.low) + answers[len(own) + index] * float(part.high - part.low)

    return Recipe(values + tuple(probe._replace(member=part.name) for part in own), place)
