"""The built-in solvers as judges: what two of them can judge, and which answer a problem."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

from refcases.adapting.declarations import lacking_for
from refcases.errors import NoAnswer, Undetermined, Unsupported
from refcases.hunting.generate.topics import NONLINEAR, NONLINEAR_ONLY, Topic
from refcases.model.probes import Probe, source_of
from refcases.model.problem import Problem
from refcases.running.engines.discovery import load_solver
from refcases.running.engines.engine import LocalEngine, ask
from refcases.solver import Description
from refcases.transform.outcomes import Outcome

#: The built-in solvers, in the order in which they are taken as the reference.
JUDGES = ("analytic", "energy", "fem")


@functools.cache
def built_in(name: str) -> LocalEngine:
    return LocalEngine(load_solver(name))


def supported(solver: Description, problem: Problem) -> tuple[Probe, ...]:
    """The probes that the solver declares it can answer; extremes only if they are its own."""
    lacks = lacking_for(solver, problem)
    # What a probe needs does not depend on which node, member, place or mode it reads.
    sorts = [(p.quantity, p.extreme, p.member is None, p.mode is None) for p in problem.probes]
    can_answer = {
        sort: not lacks(probe) and (not probe.is_along_member or "extremes" in solver.features)
        for sort, probe in dict(zip(sorts, problem.probes, strict=True)).items()
    }
    return tuple(itertools.compress(problem.probes, map(can_answer.get, sorts)))


def rough_answers(name: str, problem: Problem, near: Outcome) -> Outcome | None:
    """A built-in solver's to about seven digits, if it has such and each is a number or left open.

    It counts the roots on both sides of those in `near` first, which spares a search.
    """
    rough = getattr(built_in(name).solver, "rough", None)
    if rough is None:
        return None
    roots = {p: a for p, a in near.items() if source_of(p) == "root" and isinstance(a, float)}
    answers = ask(rough(roots), problem)
    reasons = [answer for answer in answers.values() if isinstance(answer, NoAnswer)]
    is_whole = all(isinstance(reason, Undetermined) for reason in reasons)
    return answers if is_whole and len(reasons) < len(answers) else None


def answering(names: Sequence[str], problem: Problem) -> Iterator[tuple[str, Outcome]]:
    """Each of these solvers that does not decline the whole problem, and its outcome."""
    for name in names:
        if supported(built_in(name).description, problem):
            answers = built_in(name).solve(problem)
            if not all(isinstance(answer, Unsupported) for answer in answers.values()):
                yield name, answers


def quickest_answers(problem: Problem) -> Outcome:
    """For a level of load or a frequency that only has to be about right."""
    declined = dict.fromkeys(problem.probes, Unsupported("no built-in solver has it"))
    first = "analytic" if problem.analysis == "large_displacement" else "energy"
    return next((found for _, found in answering((first, "fem"), problem)), declined)


def judges_needed(references: Sequence[str], topic: Topic) -> int:
    """Two. But only two built-in solvers have each nonlinear topic, so each judges the other."""
    return 1 if topic in NONLINEAR and len(references) < len(JUDGES) else 2


def judged_parts(solver: Description, references: Sequence[str], topic: Topic) -> list[Description]:
    """The solver cut down to what its judges declare too, in each way that no other holds."""
    if topic not in NONLINEAR:
        solver = replace(solver, features=solver.features - NONLINEAR_ONLY)
    parts: list[Description] = []
    for pair in itertools.combinations(references, judges_needed(references, topic)):
        every = [solver, *(built_in(name).description for name in pair)]
        features = frozenset.intersection(*(each.features for each in every))
        theirs = (group for each in every[1:] for group in each.exclusions if group <= features)
        exclusions = tuple(dict.fromkeys([*solver.exclusions, *theirs]))
        part = replace(solver, features=features, exclusions=exclusions)
        if not any(_holds(other, part) for other in parts):
            parts = [*(other for other in parts if not _holds(part, other)), part]
    return parts


def _holds(whole: Description, part: Description) -> bool:
    excluded = (group for group in whole.exclusions if group <= part.features)
    return whole.features >= part.features and all(map(part.lacks, excluded))
