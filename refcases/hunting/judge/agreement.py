"""Whether two sets of answers to one problem agree."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from refcases.errors import NoAnswer, Refusal, SolverError
from refcases.hunting.judge.modes import shape_deviations
from refcases.hunting.judge.places import is_also_extreme
from refcases.hunting.judge.sizes import kind_sizes, usual_frequency
from refcases.model.analyses import ANALYSES
from refcases.model.probes import Kind, Probe, is_shape, kind_of
from refcases.model.problem import Problem
from refcases.transform.outcomes import Answer, Outcome, Solve
from refcases.transform.transformed import NotRecoverable

MISSING = SolverError("no answer")


@dataclass(frozen=True, slots=True)
class Disagreement:
    """One probe's two answers. The deviation is `inf` where they have no measurable distance."""

    probe: Probe
    expected: Answer
    found: Answer
    deviation: float

    def __str__(self) -> str:
        return f"{self.probe}: {self.expected!r} against {self.found!r} ({self.deviation:.2g})"


def disagreements(
    problem: Problem,
    expected: Outcome,
    found: Outcome,
    tolerance: float,
    solve: Solve | None = None,
    *,
    first_of_ties: bool = False,
    sizes: Mapping[Kind, float] | None = None,
) -> list[Disagreement]:
    """The probes of the problem on which the two outcomes differ, worst first.

    - A static value is measured against the size of its kind, by default from `kind_sizes`. A
      root is measured against itself, and a frequency of zero against one that is usual there.
    - Two refusals agree if they are of one class. A breakdown, a lacking feature, a missing
      answer and NaN agree with nothing.
    - Modes are compared up to sign, scale and the basis of a repeated root.
    - Two places of an extreme agree if they are close, or if `solve`, the source of `expected`,
      reaches the extreme at both. `first_of_ties` holds both to the first place of a plateau or
      tie, which suits two solvers but not a reversed or split member.
    """
    deviations: dict[Probe, float] = {}
    ours: dict[Probe, float] = {}
    theirs: dict[Probe, float] = {}
    for probe in problem.probes:
        a, b = expected.get(probe, MISSING), found.get(probe, MISSING)
        if isinstance(b, NotRecoverable) or _is_absent_mode(problem, probe, expected):
            continue
        if isinstance(a, NoAnswer) or isinstance(b, NoAnswer):
            deviations[probe] = 0.0 if isinstance(a, Refusal) and type(a) is type(b) else math.inf
        elif math.isnan(a) or math.isnan(b):
            deviations[probe] = math.inf
        else:
            ours[probe], theirs[probe] = a, b

    sizes = sizes or kind_sizes(problem, expected)
    for probe, value in ours.items():
        if is_shape(probe):
            continue
        size = size_of(problem, probe, value, sizes)
        deviations[probe] = _deviation(value, theirs[probe], size)
        if solve and kind_of(probe) == "place" and deviations[probe] > tolerance:
            places, size = (value, theirs[probe]), sizes[kind_of(probe._replace(extreme=None))]
            if is_also_extreme(problem, probe, places, solve, size, tolerance, first_of_ties):
                del deviations[probe]
    deviations.update(shape_deviations(problem, ours, theirs))

    differing = [
        Disagreement(probe, expected.get(probe, MISSING), found.get(probe, MISSING), deviation)
        for probe, deviation in deviations.items()
        if deviation > tolerance
    ]
    return sorted(differing, key=lambda disagreement: -disagreement.deviation)


def _is_absent_mode(problem: Problem, probe: Probe, answers: Outcome) -> bool:
    """A root that is `inf` has no mode, whatever a solver says of its shape or its mass."""
    if not probe.mode:
        return False
    root = Probe(ANALYSES[problem.analysis].root, mode=probe.mode)
    return probe != root and answers.get(root) == math.inf


def size_of(problem: Problem, probe: Probe, expected: float, sizes: Mapping[Kind, float]) -> float:
    """What an error in this answer is measured against."""
    kind = kind_of(probe)
    if kind == "frequency" and not expected:
        return usual_frequency(problem.model)
    return 1.0 if kind in ("place", "count") else sizes.get(kind, abs(expected))


def _deviation(expected: float, found: float, size: float) -> float:
    if expected == found:
        return 0.0
    if math.isinf(expected) or not size:
        return math.inf
    return abs(found - expected) / size
