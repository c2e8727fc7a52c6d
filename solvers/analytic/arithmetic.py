"""The numbers that the solver works in: rationals, and many-digit balls, real or complex."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias

import flint

from refcases.number import ExactFloat, exact, from_exact

# The mechanics is written once for both kinds, and flint's stubs give them no common type.
Number: TypeAlias = Any
Polynomial: TypeAlias = Any
Matrix: TypeAlias = Any
Rational: TypeAlias = Any
acb: Any = flint.acb
acb_mat: Any = flint.acb_mat
acb_poly: Any = flint.acb_poly
arb: Any = flint.arb
arb_mat: Any = flint.arb_mat
arb_poly: Any = flint.arb_poly
fmpq: Any = flint.fmpq
fmpq_poly: Any = flint.fmpq_poly

START, END = fmpq(0), fmpq(1)
#: A sum that cancels to this fraction of its terms is zero: irrational data have 60 digits.
FINE_TOLERANCE = 1e-40
#: The same, for data that were rounded to double precision before they came here.
ROUNDED_TOLERANCE = 1e-13
#: The same, for what comes of a coupled member, which is integrated in double precision.
INTEGRATED_TOLERANCE = 1e-11
#: The bits that must be right in a pivot which only has to give its sign.
SIGN_BITS = 32
_ROUNDED_DIGITS = 15
_PRECISION_LOCK = threading.RLock()


class NotRational(Exception):
    """The answer is irrational, or its fractions are too long to be worth having."""


class PrecisionLost(Exception):
    """Cancellation has left too few digits; the work must be redone with more."""


class Arithmetic:
    """Reads a model's numbers as rationals or as balls, and notes whether any looks rounded."""

    def __init__(self, rational: bool, rough: bool = False) -> None:
        self.rational = rational
        #: Whether some seven digits will do, with no assurance of them.
        self.rough = rough
        self.zero: Number = fmpq(0) if rational else arb(0)
        self.one: Number = self.zero + 1
        self.polynomial: Callable[[list[Number]], Polynomial] = fmpq_poly if rational else poly_of
        #: How far the numbers read so far can be trusted.
        self.tolerance = FINE_TOLERANCE

    def fraction(self, value: float) -> Rational:
        """The exact value of a number of the problem."""
        if isinstance(value, ExactFloat):
            return fmpq(*value.fraction.as_integer_ratio())
        known, looks_rounded = _decimal(value)
        if looks_rounded:
            self.tolerance = ROUNDED_TOLERANCE
        return known

    def number(self, value: float) -> Number:
        """A number of the problem, in this arithmetic."""
        fraction = self.fraction(value)
        return fraction if self.rational else arb(fraction)

    def sqrt(self, square: Rational) -> Number:
        """The root of a rational, in this arithmetic."""
        if not self.rational:
            return arb(square).sqrt()
        root = fmpq(square.p.isqrt(), square.q.isqrt())
        if root * root != square:
            raise NotRational
        return root


@lru_cache(maxsize=4096, typed=True)
def _decimal(value: float) -> tuple[Rational, bool]:
    """A plain number exactly, and whether it has so many digits that it looks rounded."""
    digits = repr(float(value)).partition("e")[0].replace(".", "").strip("-0")
    return fmpq(*exact(value).as_integer_ratio()), len(digits) >= _ROUNDED_DIGITS


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set flint's precision, which all threads share, for the length of one solution."""
    with _PRECISION_LOCK:
        before = flint.ctx.prec
        flint.ctx.prec = bits
        try:
            yield
        finally:
            flint.ctx.prec = before


def working_bits() -> int:
    """The precision now in force."""
    return int(flint.ctx.prec)


def size(value: Number) -> float:
    """A magnitude that can be compared; two balls that overlap cannot."""
    return abs(complex(value) if type(value) is acb else float(value))


def is_ball(value: Number) -> bool:
    """Whether this is a ball, real or complex."""
    return type(value) is arb or type(value) is acb


def to_double(value: Number) -> complex:
    """A float, unless the number is complex."""
    return complex(value) if type(value) is acb else float(value)


def matrix_of(*entries: Any) -> Matrix:
    """A matrix of balls, from its rows or its shape and entries. It is real if they all are."""
    try:
        return arb_mat(*entries)
    except TypeError:
        return acb_mat(*entries)


def poly_of(coefficients: list[Number]) -> Polynomial:
    """A polynomial of balls, which is real if its coefficients all are."""
    try:
        return arb_poly(coefficients)
    except TypeError:
        return acb_poly(coefficients)


def is_zero(value: Number) -> bool:
    """Whether this is exactly zero. The truth value of a ball does not say."""
    return bool(value == 0)


def midpoint(value: Number) -> Number:
    """Drop a ball's radius, which long eliminations would inflate far past the true error."""
    return value.mid() if is_ball(value) else value


def require_bits(value: Number, bits: int) -> None:
    """Insist that this many leading bits of a ball are right."""
    if is_zero(value) or value.rel_accuracy_bits() < bits:
        raise PrecisionLost


def dot(left: Sequence[Number], right: Sequence[Number]) -> Number:
    """The scalar product of two sequences that are not empty."""
    total = left[0] * right[0]
    for index in range(1, len(left)):
        total += left[index] * right[index]
    return total


def to_fraction(value: Number) -> Rational:
    """The midpoint of a ball, exactly."""
    mantissa, exponent = value.mid().man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(exponent)


def to_answer(value: Number) -> float:
    """A float, from which a rational can be read back with `refcases.number.exact`."""
    if type(value) is fmpq:
        return from_exact(Fraction(int(value.p), int(value.q)))
    if not value.is_finite():
        raise PrecisionLost
    return 0.0 if value.contains(0) else float(value)
