"""A plastic analysis of one step, for a solver that can only raise its loads from none to all."""

from __future__ import annotations

from dataclasses import replace

from refcases.errors import Unsupported
from refcases.model.analyses import Plastic
from refcases.model.loads import scaled_load
from refcases.model.probes import source_of
from refcases.model.problem import Problem
from refcases.number import exact


def in_one_step(problem: Problem) -> Problem:
    """The `problem` with the multiplier of its only plastic step taken into its loads.

    One step of any size needs no feature, so a solver without "load_steps" may be given one.
    """
    if not isinstance(problem.settings, Plastic):
        return problem
    step, *later = problem.settings.steps
    if later:
        raise Unsupported("load_steps")
    if step != 1 and any(source_of(probe) == "factor" for probe in problem.probes):
        raise Unsupported("a multiplier of the loads, in a step other than 1")
    loads = tuple(scaled_load(load, exact(step)) for load in problem.loads)
    return replace(problem, loads=loads, settings=Plastic(), load_cases=())
