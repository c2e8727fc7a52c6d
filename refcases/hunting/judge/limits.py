"""The refusals that a nonlinear problem must get, and the loads that lie too near to one."""

from __future__ import annotations

from dataclasses import replace

from refcases.errors import BeyondLimit, NoAnswer, Refusal
from refcases.hunting.generate.load_scaling import node_movements
from refcases.hunting.judge.references import quickest_answers
from refcases.model.analyses import LargeDisplacement, Plastic
from refcases.model.features import is_linear
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import TRANSLATIONS
from refcases.transform.outcomes import Outcome
from refcases.transform.rescaling import scale_loads

#: Nearer than this share to collapse or to the limit of a path, every error is magnified.
NEAR = 0.01


def due_refusals(problem: Problem, expected: Outcome) -> list[Probe]:
    """The nodes' translations, if the problem has no state. One open value is not enough."""
    if is_linear(problem.model, problem.analysis):
        return []
    moves = [probe for probe in expected if probe.node and probe.quantity in TRANSLATIONS]
    return moves if all(isinstance(expected[probe], Refusal) for probe in moves) else []


def is_near_a_limit(problem: Problem) -> bool:
    """Whether slightly more load, or slightly less, decides if there is a state."""
    settings = problem.settings
    if isinstance(settings, Plastic):
        probe = Probe("collapse_factor")
        collapse = quickest_answers(replace(problem, probes=(probe,)))[probe]
        most = max(map(abs, settings.steps))
        return not isinstance(collapse, NoAnswer) and abs(most / collapse - 1) < NEAR
    if not isinstance(settings, LargeDisplacement) or settings.until:
        return False
    return _is_beyond(problem, 1 + NEAR) and not _is_beyond(problem, 1 - NEAR)


def _is_beyond(problem: Problem, factor: float) -> bool:
    moved = node_movements(scale_loads(problem, factor), quickest_answers)
    return any(isinstance(value, BeyondLimit) for value in moved.values())
