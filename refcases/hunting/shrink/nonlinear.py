"""Edits that take the nonlinear parts of a problem away, or make them plainer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from refcases.hunting.shrink.editing import with_loads, with_members, with_model, without
from refcases.model.analyses import LargeDisplacement, Plastic, Settings
from refcases.model.loads import DistributedLoad
from refcases.model.probes import source_of
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, RIGID


def in_statics(problem: Problem) -> Problem:
    probes = tuple(probe for probe in problem.probes if source_of(probe) != "factor")
    return replace(problem, analysis="static", settings=Settings(), probes=probes)


def to_the_full_load(problem: Problem) -> Problem:
    probes = tuple(probe for probe in problem.probes if probe.quantity != "path_factor")
    return replace(problem, settings=LargeDisplacement(), probes=probes)


def bars_for_cables(problem: Problem) -> Problem:
    """A bar takes no load across it."""
    cables = {name for name, member in problem.model.members.items() if member.cable}
    loads = (
        x for x in problem.loads if not (isinstance(x, DistributedLoad) and x.member in cables)
    )
    bars = with_members(problem, lambda m: replace(m, cable=False, unstressed_length=None))
    return with_loads(bars, loads)


def without_gaps(problem: Problem) -> Problem:
    """Of two contacts with play between them, one is left."""
    names = {(each.node, each.freedom): name for name, each in problem.model.contacts.items()}
    contacts = {name: replace(problem.model.contacts[name], gap=0.0) for name in names.values()}
    return with_model(problem, contacts=contacts)


def without_contacts(rigid: bool, problem: Problem) -> Problem:
    """Supports take the place of the rigid contacts, or of the elastic ones."""
    model = problem.model
    gone = {(c.node, c.freedom) for c in model.contacts.values() if (c.stiffness == RIGID) == rigid}
    supports = dict(model.supports)
    for node, freedom in sorted(gone):
        supports[node] = tuple(f for f in FREEDOMS if f in (freedom, *supports.get(node, ())))
    kept = {n: c for n, c in model.contacts.items() if (c.node, c.freedom) not in gone}
    return with_model(problem, supports=supports, contacts=kept)


def plainer_nonlinear(problem: Problem) -> Iterator[Problem]:
    """Fewer contacts, gaps and steps."""
    contacts, settings = problem.model.contacts, problem.settings
    for name, contact in contacts.items():
        yield with_model(problem, contacts=without(contacts, name))
        yield with_model(problem, contacts={**contacts, name: replace(contact, gap=0.0)})
    if isinstance(settings, Plastic) and len(steps := settings.steps) > 1:
        for fewer in (steps[:-1], steps[1:]):
            yield replace(problem, settings=Plastic(fewer))
