"""A check's quantity with its parameters filled in, and its value from a solver's answers.

A formula is plain data, so the database can hold it: a number, or a list that starts with
an operation.

    ["probe", 0]                      the answer to the check's first probe
    ["refused"]                       1 if the solver refused the problem, else 0
    ["misfit", shape, [first, ...]]   how far `shape` is from the modes starting at those probes
    ["*", formula, ...]               an operator or function of `refcases.expressions`
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

Formula = float | list[Any]

_IN_FLOATS: dict[str, Callable[..., float]] = {
    "+": lambda *terms: math.fsum(terms),
    "*": lambda *factors: math.prod(factors),
    "^": math.pow,
    "negative": lambda x: -x,
    "inverse": lambda x: 1 / x,
    "abs": abs,
    "sqrt": math.sqrt,
    "cbrt": math.cbrt,
    "atan": math.atan,
    "hypot": math.hypot,
    "min": min,
    "max": max,
}
# A mode adds no direction of its own if less than this much of it is new.
_DEPENDENT = 1e-6


def is_refusal(formula: Formula) -> bool:
    """Whether the check asks if the solver refuses, and not for a number."""
    return formula == ["refused"]


def evaluate(formula: Formula, answers: Sequence[float]) -> float:
    """The quantity's value. Raises ArithmeticError or ValueError where it has none."""
    if not isinstance(formula, list):
        return formula
    operation, *operands = formula
    if operation == "probe":
        return answers[int(operands[0])]
    if operation == "refused":
        return 0.0
    if operation == "misfit":
        shape, starts = operands
        return misfit(shape, [answers[start : start + len(shape)] for start in starts])
    values = [evaluate(operand, answers) for operand in operands]
    if any(map(math.isnan, values)):
        return math.nan  # min and max would drop it
    if operation in _IN_FLOATS:
        return _IN_FLOATS[operation](*values)
    from refcases.cases.expressions.arithmetic import apply

    return float(apply(operation, [Fraction(value) for value in values]))


def misfit(shape: Sequence[float], modes: Sequence[Sequence[float]]) -> float:
    """The sine of the angle between a shape and the span of the modes: 0 inside it, 1 at most."""
    basis: list[list[float]] = []
    for mode in modes:
        rest = _remainder(mode, basis)
        if (size := math.hypot(*rest)) > _DEPENDENT * math.hypot(*mode):
            basis.append([value / size for value in rest])
    return math.hypot(*_remainder(shape, basis)) / math.hypot(*shape)


def _remainder(vector: Sequence[float], basis: list[list[float]]) -> list[float]:
    rest = list(vector)
    for direction in basis * 2:  # the second pass removes the round-off of the first
        along = math.fsum(a * b for a, b in zip(rest, direction, strict=True))
        rest = [a - along * b for a, b in zip(rest, direction, strict=True)]
    return rest
