"""The extreme of a function that is a polynomial on each piece of a member."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..algebra.calculator import Calculator
from ..algebra.values import OutOfReach, Value, coefficients


class Piece(NamedTuple):
    low: Value
    high: Value
    polynomial: Value


def extreme(pieces: Sequence[Piece], sense: int, calculator: Calculator) -> tuple[Value, Value]:
    """The greatest value's first place, and that value. With a `sense` of -1, the least's."""
    region, s = calculator.region, calculator.field.s
    found = [
        (place, piece.polynomial.at(s, place))
        for piece in pieces
        for place in (piece.low, *region.in_order([*_level(piece, calculator)]), piece.high)
    ]
    return found[region.greatest([value * sense for _, value in found])]


def _level(piece: Piece, calculator: Calculator) -> Iterator[Value]:
    """The places inside the piece at which its slope changes sign."""
    region, field = calculator.region, calculator.field
    slope = field.reduced(piece.polynomial.top).derivative(field.s)
    # As the new `s` runs over all positive numbers, this runs over the piece.
    s = field.variable(field.s)
    inside = (piece.low + piece.high * s) / (1 + s)
    for factor in (factor for factor, power in slope.factor()[1] if power % 2):
        own = [Value(coefficient) for coefficient in coefficients(factor, field.s)]
        if len(own) == 2:
            roots = [-own[0] / own[1]]
        elif len(own) == 1 or not region.open_factors(Value(factor).at(field.s, inside)):
            continue
        elif len(own) == 3:
            roots = _quadratic(own[2], own[1], own[0], calculator)
        else:
            roots = _even(own, calculator)
        for root in roots:
            margins = root - piece.low, piece.high - root
            outside = [margin for margin in margins if region.sign_here(margin) <= 0]
            if all(region.sign(margin) > 0 for margin in outside[:1] or margins):
                yield root


def _quadratic(a: Value, b: Value, c: Value, calculator: Calculator) -> list[Value]:
    if calculator.region.sign(discriminant := b * b - 4 * a * c) <= 0:
        return []
    return [(calculator.root(discriminant) * sign - b) / (2 * a) for sign in (1, -1)]


def _even(own: Sequence[Value], calculator: Calculator) -> list[Value]:
    """The positive roots of a quadratic in s²."""
    if len(own) != 5 or own[1] or own[3]:
        raise OutOfReach(f"the extreme lies at a root of a polynomial of degree {len(own) - 1}")
    squares = _quadratic(own[4], own[2], own[0], calculator)
    return [calculator.root(square) for square in squares if calculator.region.sign(square) > 0]
