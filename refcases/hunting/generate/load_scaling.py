"""Scaling a load case, so that second-order effects, prestress and nonlinearity matter."""

from __future__ import annotations

import math
from dataclasses import replace

from refcases.errors import NoAnswer
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.transform.outcomes import Outcome, Solve, outcome
from refcases.transform.rescaling import scale_loads

# A structure that is mostly in tension buckles only once its ties have become strings. So the
# load also stays below this multiple of the one that buckles it when reversed.
MOST_TENSION = 5


def near_buckling(problem: Problem, solve: Solve, fraction: float) -> Problem:
    """The problem under about `fraction` of its buckling load, which `solve` finds.

    The factor is rounded to two digits. A problem that buckles neither under its loads nor
    under their reverse, or that `solve` refuses, comes back unchanged.
    """
    if not problem.loads:
        return problem
    reverse = buckling_factor(scale_loads(problem, -1), solve)
    limit = min(buckling_factor(problem, solve), MOST_TENSION * reverse)
    return problem if math.isinf(limit) else scale_loads(problem, float(f"{fraction * limit:.2g}"))


def scaled_roundly(problem: Problem, factor: float) -> Problem:
    """The problem under its loads times the factor, rounded to three digits."""
    return scale_loads(problem, float(f"{factor:.3g}"))


def node_movements(problem: Problem, solve: Solve) -> Outcome:
    model = problem.model
    probes = tuple(Probe(name, node=node) for node in model.nodes for name in model.freedoms)
    return outcome(solve, replace(problem, probes=probes))


def buckling_factor(problem: Problem, solve: Solve) -> float:
    """Infinite if the loads buckle nothing, or if `solve` refuses."""
    first = Probe("load_factor", mode=1)
    answer = outcome(solve, replace(problem, analysis="buckling", probes=(first,)))[first]
    return math.inf if isinstance(answer, NoAnswer) else answer
