"""Quotients of polynomials with rational coefficients, in lowest terms.

FLINT does this arithmetic, as its greatest common divisors are far quicker than SymPy's.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

#: A `flint.fmpq_mpoly`.
Polynomial = Any


class OutOfReach(Exception):
    """Why something can be neither proved nor refuted."""


class Value:
    __slots__ = ("bottom", "top")

    def __init__(self, top: Polynomial, bottom: Polynomial | None = None) -> None:
        if bottom is None:
            bottom = top.context().constant(1)
        elif not bottom.is_one():
            if bottom.is_zero():
                raise OutOfReach("a division by zero")
            common = top.gcd(bottom) * bottom.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom

    def _like(self, other: Value | int) -> Value:
        return other if isinstance(other, Value) else Value(self.top.context().constant(other))

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> Value:
        return self * -1

    def __add__(self, other: Value | int) -> Value:
        other = self._like(other)
        if not (self and other):
            return self or other
        common = self.bottom.gcd(other.bottom)
        own, others = self.bottom / common, other.bottom / common
        return Value(self.top * others + other.top * own, own * other.bottom)

    __radd__ = __add__

    def __sub__(self, other: Value | int) -> Value:
        return self + -other

    def __rsub__(self, other: int) -> Value:
        return -self + other

    def __mul__(self, other: Value | int) -> Value:
        other = self._like(other)
        return Value(self.top * other.top, self.bottom * other.bottom)

    __rmul__ = __mul__

    def __truediv__(self, other: Value | int) -> Value:
        other = self._like(other)
        return Value(self.top * other.bottom, self.bottom * other.top)

    def __rtruediv__(self, other: int) -> Value:
        return self._like(other) / self

    def __pow__(self, power: int) -> Value:
        return Value(self.top**power, self.bottom**power) if power >= 0 else 1 / self**-power

    @property
    def size(self) -> int:
        """The number of its terms."""
        return len(self.top) + len(self.bottom)

    def factors(self) -> tuple[Any, list[tuple[Polynomial, int]]]:
        """A rational number, and the irreducible factors with their signed powers."""
        (upper, above), (lower, below) = self.top.factor(), self.bottom.factor()
        return upper / lower, [
            *((factor, int(power)) for factor, power in above),
            *((factor, -int(power)) for factor, power in below),
        ]

    def at(self, variable: int, value: Value | int) -> Value:
        """With `value` for a variable that the denominator does not have."""
        value = self._like(value)
        top, degree = substituted(self.top, variable, value.top, value.bottom)
        return Value(top, self.bottom * value.bottom**degree)

    def integral(self, variable: int) -> Value:
        """In a variable that the denominator does not have."""
        return Value(self.top.integral(variable), self.bottom)


def coefficients(polynomial: Polynomial, variable: int) -> Iterator[Polynomial]:
    """In rising powers of one variable."""
    generator = polynomial.context().gen(variable)
    while not polynomial.is_zero():
        polynomial, coefficient = divmod(polynomial, generator)
        yield coefficient


def substituted(
    polynomial: Polynomial, variable: int, top: Polynomial, bottom: Polynomial
) -> tuple[Polynomial, int]:
    """With `top/bottom` for the variable, times `bottom` to a power; and that power."""
    own = list(coefficients(polynomial, variable))
    total = polynomial * 0
    for power, coefficient in enumerate(reversed(own)):
        total = total * top + coefficient * bottom**power
    return total, max(len(own) - 1, 0)


def variables_of(polynomial: Polynomial) -> set[int]:
    return {variable for variable, degree in enumerate(polynomial.degrees()) if degree > 0}
