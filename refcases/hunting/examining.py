"""One random structure: against the reference, and then against some of the properties."""

from __future__ import annotations

import random
from dataclasses import dataclass

from refcases.hunting.generate.topics import NONLINEAR, Topic, topic_of
from refcases.hunting.generate.transformations import TRANSFORMATIONS
from refcases.hunting.judge.oracle import Judge, Judgement
from refcases.hunting.judge.properties import LINEAR, PROPERTIES
from refcases.hunting.random_problem import conventional, draw, weights_of
from refcases.hunting.shrink.causes import Failure

REFERENCE = "reference"
# Properties that cost a further solution, for each structure. A new structure finds more than a
# further property of an old one does.
STATIC_PROPERTIES, OTHER_PROPERTIES = 2, 1


@dataclass(frozen=True, slots=True)
class Examination:
    """What one structure showed. With no `tests`, `remark` says why it showed nothing."""

    index: int
    analysis: Topic | None = None
    tests: tuple[str, ...] = ()
    failure: Failure | None = None
    round_off: bool = False
    disputed: bool = False
    remark: str = ""


def examine(judge: Judge, seed: int, index: int, analyses: tuple[Topic, ...]) -> Examination:
    """Everything here follows from the seed and the index, whichever worker does it."""
    rng = random.Random(f"{seed} {index}")
    topics = _linear_or_not(random.Random(f"{seed} {index} nonlinear"), analyses)
    problem = draw(rng, judge.engine.description, topics, judge.references)
    if problem is None:
        return Examination(index, remark="the solver's features allow no load or no probe")
    base = judge.verdict(problem)
    if not base.problem.probes and (plainer := conventional(problem)):
        base = judge.verdict(plainer)
    if not base.problem.probes:
        return Examination(index, remark=base.remark)
    tests, verdicts = [REFERENCE], [base]
    failure = None
    # Once the base is wrong, a property that needs another solution could only say so again.
    for name in ["equilibrium", *([] if base.faults else _choose(rng, topic_of(problem)))]:
        suspects = PROPERTIES[name](judge, base, rng)
        if suspects is None:
            continue
        tests.append(name)
        judged = [base if each is base.problem else judge.verdict(each) for each in suspects]
        verdicts += judged
        if failure := _first_failure(index, name, judged):
            break
    failure = failure or _first_failure(index, REFERENCE, [base])
    return Examination(
        index,
        topic_of(problem),
        tuple(tests),
        failure,
        round_off=not failure and any(verdict.round_off for verdict in verdicts),
        disputed=not failure and any(verdict.disputed for verdict in verdicts),
    )


def _linear_or_not(rng: random.Random, topics: tuple[Topic, ...]) -> list[Topic]:
    """Chosen by a generator of its own, so that a linear structure is the same in either hunt."""
    (chosen,) = rng.choices(topics, weights_of(topics))
    return [chosen] if chosen in NONLINEAR else [name for name in topics if name not in NONLINEAR]


def _choose(rng: random.Random, analysis: Topic) -> list[str]:
    if analysis in NONLINEAR:
        return rng.sample([*TRANSFORMATIONS, "scaling"], OTHER_PROPERTIES)
    if analysis != "static":
        names = [*TRANSFORMATIONS, *["superposition"] * (analysis in LINEAR)]
        return rng.sample(names, OTHER_PROPERTIES)
    return rng.sample([*TRANSFORMATIONS, "superposition", "reciprocity"], STATIC_PROPERTIES)


def _first_failure(index: int, test: str, verdicts: list[Judgement]) -> Failure | None:
    return next((Failure(index, test, v.problem, v.faults) for v in verdicts if v.faults), None)
