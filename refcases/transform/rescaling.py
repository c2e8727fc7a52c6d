"""Stating a problem in another consistent set of units, or under a multiple of its loads."""

from __future__ import annotations

import functools
import math
from dataclasses import replace
from fractions import Fraction
from typing import Any

from refcases.model.description import Field, converted
from refcases.model.dimension import Dimension
from refcases.model.loads import scaled_load
from refcases.model.probes import Probe, dimension_of
from refcases.model.problem import Problem
from refcases.model.rational import multiplied, times
from refcases.model.structure import ZERO
from refcases.number import exact
from refcases.transform.transformed import Recipe, Transformed


def change_units(problem: Problem, length: float, force: float, time: float = 1.0) -> Transformed:
    """The problem with its lengths, forces and times multiplied by these factors."""
    if min(length, force, time) <= 0:
        raise ValueError("the factors of a change of units must be positive")
    bases = (exact(force), exact(length), exact(time), Fraction(1))

    @functools.cache
    def factor(dimension: Dimension) -> Fraction:
        powers = zip(bases, dimension, strict=True)
        return math.prod((base ** int(power) for base, power in powers), start=Fraction(1))

    def convert(field: Field, value: Any, owner: Any) -> Any:
        if field.about.dimension is None or value in (0, ZERO):
            return value
        if field.shape == "by_freedom":
            return tuple((f, times(part, factor(field.dimension_in(f)))) for f, part in value)
        return multiplied(value, factor(field.dimension_in(getattr(owner, "freedom", ""))))

    @functools.cache
    def back(dimension: Dimension) -> float:
        return float(1 / factor(dimension))

    def recipe(probe: Probe) -> Recipe:
        return Recipe.sum_of({probe: back(dimension_of(probe))})

    problem = replace(problem, settings=converted(problem.settings, convert))
    model = converted(problem.model, convert)
    return Transformed.load_by_load(problem, model, lambda x: [converted(x, convert)], recipe)


def scale_loads(problem: Problem, factor: float) -> Problem:
    """The problem with every load, settlement and temperature multiplied by `factor`."""
    loads, start = (
        tuple(scaled_load(load, exact(factor)) for load in own)
        for own in (problem.loads, problem.start)
    )
    return replace(problem, loads=loads, start=start, load_cases=())
