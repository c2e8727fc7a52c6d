"""The nodes of a parsed expression."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from refcases.model.dimension import Dimension


class Unit(NamedTuple):
    factor: Fraction
    dimension: Dimension
    #: How a doubtful part of it was read.
    notes: tuple[str, ...] = ()


class ExpressionError(ValueError):
    """An expression that cannot be read or has no value. The reader adds the place."""


@dataclass(frozen=True, slots=True)
class Literal:
    """A number, in SI if it has a `unit`. `digits` and `symbol` are the two as they were typed."""

    value: Fraction
    unit: Unit | None = None
    digits: str = ""
    symbol: str = ""


@dataclass(frozen=True, slots=True)
class Name:
    name: str


@dataclass(frozen=True, slots=True)
class Call:
    """A function or an operator.

    Sums ("+") and products ("*") take any number of terms, which keeps long ones shallow:
    `a - b` is a sum with "negative", and `a/b` a product with "inverse". Powers are "^".
    """

    function: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Reading:
    """A probe of a node or a member, such as `uy(C)` or `Mz(AB, 0.5)`."""

    quantity: str
    target: str
    at: Expression | None


Expression = Literal | Name | Call | Reading

#: The functions whose second argument names a variable of their first.
BINDERS = ("root", "sum")


def walk(expression: Expression) -> Iterator[Expression]:
    """Every node of the tree."""
    pending = [expression]
    while pending:
        node = pending.pop()
        yield node
        if isinstance(node, Call):
            pending.extend(node.arguments)
        elif isinstance(node, Reading) and node.at is not None:
            pending.append(node.at)


def free_names(expression: Expression) -> set[str]:
    """The names that the expression takes from outside; root() and sum() have their own."""
    names, pending = set(), [expression]
    while pending:
        node = pending.pop()
        if isinstance(node, Name):
            names.add(node.name)
        elif isinstance(node, Call):
            parts = node.arguments
            if node.function in BINDERS and parts[1:] and isinstance(parts[1], Name):
                names |= free_names(parts[0]) - {parts[1].name}
                parts = parts[2:]
            pending += parts
        elif isinstance(node, Reading) and node.at is not None:
            pending.append(node.at)
    return names
