"""First-order statics with one-way parts: find which act, prove it, and prove the state unique."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from refcases.errors import Refusal, SolverError, Undetermined, Unsupported
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.solver import Answers

from ..algebra.arrays import Array
from ..structure.sizing import Options
from .parts import OVERLAP, Parts
from .search import Search, stiffest_spring
from .trial import Trial

#: The springs that stand in for rigid parts, as multiples of the stiffest elastic part, in turn.
STAND_INS = (1e2, 1e-3, 1e5, 1e8, 1e11, 1e14)
MOST_CORRECTIONS = 12
_INDETERMINACY = Probe("indeterminacy")


def settle(problem: Problem, options: Options) -> Answers:
    """The answers of the one state in which every part keeps its sign."""
    parts = Parts(problem, options)
    try:
        for multiple in STAND_INS if any(parts.rigid) else STAND_INS[:1]:
            search = Search(parts, multiple * stiffest_spring(parts))
            attempt = partial(Trial, parts, pulls=search.pulls, probes=problem.probes)
            if trial := _proven(search, attempt):
                answers = Answers(_unique(search, trial, attempt).answers())
                if _INDETERMINACY in answers:
                    answers[_INDETERMINACY] = search.indeterminacy
                answers.note = f"{trial.acting.sum()} of {len(trial.acting)} one-way parts act"
                return answers
    except SolverError as error:
        raise Unsupported(f"one-way parts beyond the reach of the arithmetic: {error}") from error
    raise Unsupported("one-way parts whose state could not be proved")


def _proven(search: Search, attempt: Callable[[Array], Trial]) -> Trial | None:
    """A state that meets every sign condition, from the search's guess."""
    if search.overlaps():
        try:
            attempt(np.ones(len(search.stiffness), dtype=bool))
        except Undetermined:  # geometry alone confirms that the rigid parts are redundant
            raise Refusal(OVERLAP) from None
        return None
    acting, holds = search.guess()
    if not holds:
        attempt(acting)  # geometry alone confirms the mechanism, and names it
        return None
    # The search has fewer digits than a trial, and may misjudge parts that only just act.
    for _ in range(MOST_CORRECTIONS):
        try:
            trial = attempt(acting)
        except Refusal:  # of a guess, which says nothing of the problem
            return None
        wrong = trial.wrong(search.stiffness)
        if not wrong.any():
            return trial
        acting = acting ^ wrong
    return None


def _unique(search: Search, trial: Trial, attempt: Callable[[Array], Trial]) -> Trial:
    """Refuse a state that parts with neither force nor clearance leave open.

    The linear model refuses it, once they are all let go or all made to act. What they leave
    open may be only an idle rotation, and that model is then the answer.
    """
    unloaded, closed = trial.forces <= trial.no_force, trial.clearances <= trial.no_clearance
    if (pressing := search.free_to_press(unloaded, closed)).any():
        attempt(trial.acting | pressing)
        raise Unsupported("rigid one-way parts that all but leave a force open")
    if (opening := search.free_to_open(unloaded, closed)).any():
        trial = attempt(trial.acting & ~opening)
        if trial.wrong(search.stiffness).any():
            raise Unsupported("one-way parts that all but leave the structure loose")
    return trial
