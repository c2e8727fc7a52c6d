"""Small edits of a problem, and the repair that makes a well-posed one of the result."""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from refcases.cases.casefile.reader import build_case
from refcases.cases.casefile.writer import problem_tables
from refcases.errors import InputError
from refcases.hunting.generate.load_cases import is_any_load
from refcases.hunting.generate.structures import stabilised
from refcases.hunting.judge.probe_groups import fits
from refcases.hunting.judge.sizes import largest_force
from refcases.model.analyses import ANALYSES
from refcases.model.description import Field, converted, values_of
from refcases.model.loads import Load, MovingLoad, NodeLoad, Settlement, target_of
from refcases.model.problem import Problem
from refcases.model.structure import Member, Model, Section
from refcases.transform.stretches import tidy_taper

T = TypeVar("T")


def with_model(problem: Problem, **tables: Any) -> Problem:
    return replace(problem, model=replace(problem.model, **tables))


def with_members(problem: Problem, change: Callable[[Member], Member]) -> Problem:
    return with_model(problem, members={n: change(m) for n, m in problem.model.members.items()})


def with_sections(problem: Problem, change: Callable[[Section], Section]) -> Problem:
    return with_model(problem, sections={n: change(s) for n, s in problem.model.sections.items()})


def with_loads(problem: Problem, loads: Iterable[Load]) -> Problem:
    return replace(problem, loads=tuple(loads))


def in_both(problem: Problem, change: Callable[[tuple[Load, ...]], Iterable[Load]]) -> Problem:
    """With the same change made to the loads, and to those of the start."""
    return replace(problem, loads=tuple(change(problem.loads)), start=tuple(change(problem.start)))


def with_load_fields(problem: Problem, convert: Callable[[Field, Any, Any], Any]) -> Problem:
    return in_both(problem, lambda loads: (converted(load, convert) for load in loads))


def without(table: Mapping[str, T], *keys: str) -> dict[str, T]:
    return {key: value for key, value in table.items() if key not in keys}


def nodes_under(model: Model, load: Load) -> tuple[str, ...]:
    target, name = target_of(load)
    return (name,) if target == "node" else (model.members[name].start, model.members[name].end)


def stand_in(problem: Problem, node: str, couple: bool = False) -> NodeLoad:
    """A load in every direction and of the problem's size, to take the place of others."""
    size = 10.0 ** math.floor(math.log10(largest_force(problem) or 10))
    in_space = size * (problem.model.dimension == 3)
    if couple:
        return NodeLoad(node, moment=(in_space, -2 * in_space, size))
    return NodeLoad(node, (size, -2 * size, in_space))


def renamed(problem: Problem, nodes: Mapping[str, str], members: Mapping[str, str]) -> Problem:
    """With new names for some nodes and members. Nodes that get one name become one node."""
    names = {"nodes": nodes, "members": members}

    def rename(field: Field, value: Any, _: object) -> Any:
        new = names.get(field.about.names or "", {})
        if field.shape == "names":
            return tuple(dict.fromkeys(new.get(name, name) for name in value))
        return new.get(value, value) if field.about.names else value

    tables: dict[str, Any] = {}
    for field, table in values_of(converted(problem.model, rename)):
        if field.name in ("members", "links", "ties"):
            new = members if field.name == "members" else {}
            tables[field.name] = {new.get(n, n): p for n, p in table.items() if p.start != p.end}
        elif field.name in ("rigid_bodies", "warp_supports", "dampers", "contacts"):
            tables[field.name] = table
        elif field.is_table and field.name != "sections":
            # Of two merged nodes, the one that keeps its name keeps its data.
            kept = table.keys() - nodes.keys()
            tables[field.name] = {
                nodes.get(n, n): v for n, v in table.items() if nodes.get(n) not in kept
            }
    problem = replace(problem, settings=converted(problem.settings, rename))
    return with_load_fields(with_model(problem, **tables), rename)


def lacks_loads(problem: Problem) -> bool:
    return ANALYSES[problem.analysis].loads == "always" and not (problem.loads or problem.start)


def repaired(problem: Problem) -> Problem | None:
    """The problem tidied, and supported where it would move.

    None if no case file could state it, or if it is nearly a mechanism or nearly undetermined.
    """
    problem = tidied(problem)
    kind = ANALYSES[problem.analysis]
    if not problem.model.members or lacks_loads(problem):
        return None
    if kind.spatial and problem.model.dimension == 2:
        return None
    try:
        build_case({"format": 1, "id": "trial", "title": "trial", **problem_tables(problem)}, "")
    except InputError:
        return None
    model = stabilised(random.Random(0), problem.model)
    if model is None:
        return None
    return replace(problem, model=model, probes=tuple(p for p in problem.probes if fits(p, model)))


def tidied(problem: Problem) -> Problem:
    """Without the nodes, sections and loads that an edit has left with nothing to do."""
    old = problem.model
    used = {node for member in old.members.values() for node in (member.start, member.end)}
    links = {n: k for n, k in old.links.items() if k.stiffness and used & {k.start, k.end}}
    used |= {node for link in links.values() for node in (link.start, link.end)}

    def on_used(table: Mapping[str, T]) -> dict[str, T]:
        return {node: value for node, value in table.items() if node in used and value}

    supports, springs = on_used(old.supports), on_used(old.springs)
    contacts = {name: each for name, each in old.contacts.items() if each.node in used}
    grounded = {*supports, *springs, *(each.node for each in contacts.values())}
    bodies = {
        name: replace(body, nodes=tuple(node for node in body.nodes if node in used))
        for name, body in old.rigid_bodies.items()
    }
    model = Model(
        old.dimension,
        nodes=on_used(old.nodes),
        sections={m.section: tidy_taper(old.sections[m.section]) for m in old.members.values()},
        members=old.members,
        supports=supports,
        springs=springs,
        links=links,
        masses=on_used(old.masses),
        ties={
            n: tie for n, tie in old.ties.items() if tie.freedoms and used >= {tie.start, tie.end}
        },
        support_axes={n: a for n, a in old.support_axes.items() if n in grounded},
        rigid_bodies={name: body for name, body in bodies.items() if len(body.nodes) > 1},
        warp_supports=tuple(node for node in old.warp_supports if node in used),
        dampers={n: d for n, d in old.dampers.items() if d.coefficients and used >= {*d.nodes}},
        free=old.free,
        contacts=contacts,
    )

    def acting(loads: tuple[Load, ...]) -> Iterable[Load]:
        return (_on_what_is_left(model, load) for load in loads if _acts(model, load))

    return in_both(replace(problem, model=model), acting)


def _on_what_is_left(model: Model, load: Load) -> Load:
    if not isinstance(load, MovingLoad):
        return load
    return replace(load, path=tuple(itertools.takewhile(model.members.__contains__, load.path)))


def _acts(model: Model, load: Load) -> bool:
    target, name = target_of(load)
    if name not in (model.nodes if target == "node" else model.members):
        return False
    if isinstance(load, Settlement) and load.freedom not in model.supports.get(name, ()):
        return False
    return is_any_load(load)
