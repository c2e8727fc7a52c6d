"""Operators and functions on fractions: exact where the result is rational, else to 66 digits."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from refcases.cases.expressions.tree import BINDERS, ExpressionError
from refcases.parsing import limits
from refcases.parsing.suggestions import unknown

BITS = 220
# Stands for `inf`. It lies past the exponent limit, so no arithmetic can reach it.
INFINITY = Fraction(10 ** (2 * limits.DECIMAL_EXPONENT))

_LARGEST_BITS = math.ceil(limits.DECIMAL_EXPONENT * math.log2(10))
_EXACT_BITS = 2048
# What remains of a sum below this many bits under its terms is the round-off of irrationals.
_NOISE_BITS = 170
_PERIODIC = ("sin", "cos", "tan", "cot", "sec", "csc")
_EXPONENTIAL = ("exp", "sinh", "cosh")
_BESSEL = ("besselj", "bessely", "besseli", "besselk")
# The function, and the numbers of arguments that it takes.
_TRANSCENDENTAL: dict[str, tuple[int, int]] = {
    **dict.fromkeys(_PERIODIC + _EXPONENTIAL, (1, 1)),
    **dict.fromkeys(("asin", "acos", "atan", "tanh", "coth", "sech", "csch"), (1, 1)),
    **dict.fromkeys(("asinh", "acosh", "atanh", "log", "ln", "log10", "ellipk"), (1, 1)),
    **dict.fromkeys(("atan2", "ellipf", *_BESSEL), (2, 2)),
    "ellipe": (1, 2),
}


def magnitude(value: Fraction) -> int:
    """The binary exponent, to within one."""
    return value.numerator.bit_length() - value.denominator.bit_length()


def rounded(value: Fraction) -> Fraction:
    """The value cut to the working precision."""
    shift = BITS - magnitude(value)
    if shift <= 0:
        return Fraction(value.numerator // (value.denominator << -shift) << -shift)
    return Fraction((value.numerator << shift) // value.denominator, 1 << shift)


def simplest(value: Fraction) -> Fraction:
    """The plain fraction behind round-off, as in cos(pi/3) or sqrt(2)^2, if there is one."""
    if value.denominator.bit_length() < 128:
        return value
    top, bottom = Decimal(f"{float(value):.14e}").as_integer_ratio()
    error = abs(top * value.denominator - value.numerator * bottom)
    return Fraction(top, bottom) if error << _NOISE_BITS < abs(value.numerator) * bottom else value


@cache
def pi() -> Fraction:
    return _fraction(+_context().pi)


def require_arguments(function: str, count: int) -> None:
    """Raise unless the function exists and takes that many arguments."""
    if function in _TRANSCENDENTAL:
        fewest, most = _TRANSCENDENTAL[function]
    elif function in _ALGEBRAIC:
        _, fewest, most = _ALGEBRAIC[function]
    else:
        raise ExpressionError(unknown("function", function, FUNCTIONS))
    if not fewest <= count <= most:
        wanted = f"{fewest}" + {fewest: "", _MANY: " or more"}.get(most, f" or {most}")
        raise ExpressionError(f"{function}() takes {wanted} argument(s), not {count}")


def apply(function: str, arguments: list[Fraction]) -> Fraction:
    """The value of an operator or a named function."""
    require_arguments(function, len(arguments))
    if function in ("min", "max", "nth"):
        return _ALGEBRAIC[function][0](*arguments)
    for argument in arguments:
        if argument is INFINITY:
            raise ExpressionError("inf can only stand alone, or in min, max and nth")
    try:
        if function in _TRANSCENDENTAL:
            return _bounded(_transcendental(function, arguments))
        return _bounded(_ALGEBRAIC[function][0](*arguments))
    except ZeroDivisionError:
        raise ExpressionError("division by zero") from None


def _too_large() -> ExpressionError:
    return ExpressionError(f"a value is beyond the limit of 1e{limits.DECIMAL_EXPONENT}")


def _bounded(value: Fraction) -> Fraction:
    above, below = value.as_integer_ratio()
    if above.bit_length() - below.bit_length() > _LARGEST_BITS:
        raise _too_large()
    if below.bit_length() > _EXACT_BITS:
        return rounded(value) if magnitude(value) > -2 * _LARGEST_BITS else Fraction(0)
    return value


def _sum(*terms: Fraction) -> Fraction:
    total = terms[0]
    for term in terms[1:]:
        total = _bounded(total + term)
    if total and magnitude(total) < max(magnitude(term) for term in terms if term) - _NOISE_BITS:
        return Fraction(0)
    return total


def _product(*factors: Fraction) -> Fraction:
    tops, bottoms = zip(*[factor.as_integer_ratio() for factor in factors], strict=True)
    if max(sum(map(int.bit_length, side)) for side in (tops, bottoms)) < _LARGEST_BITS:
        return Fraction(math.prod(tops), math.prod(bottoms))  # no part of it can meet a limit
    product = factors[0]
    for factor in factors[1:]:
        product = _bounded(product * factor)
    return product


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    if base == 0:
        if exponent < 0:
            raise ZeroDivisionError
        return Fraction(exponent == 0)
    size = max(base.numerator.bit_length(), base.denominator.bit_length())
    if exponent.denominator == 1 and size * abs(exponent.numerator) <= 4 * _EXACT_BITS:
        return base**exponent.numerator
    bits = float(exponent) * (math.log2(abs(base.numerator)) - math.log2(base.denominator))
    if bits > _LARGEST_BITS:
        raise _too_large()
    if base < 0 and exponent.denominator != 1:
        raise ExpressionError(f"a root of the negative number {float(base):.6g}")
    if exponent == Fraction(1, 2):
        top, bottom = math.isqrt(base.numerator), math.isqrt(base.denominator)
        if top * top == base.numerator and bottom * bottom == base.denominator:
            return Fraction(top, bottom)
    return simplest(_fraction(_real(base) ** _real(exponent)))


def _square_root(value: Fraction) -> Fraction:
    return _power(value, Fraction(1, 2))


def _nth(rank: Fraction, *values: Fraction) -> Fraction:
    if rank.denominator != 1 or not 1 <= rank <= len(values):
        raise ExpressionError(f"nth() needs a whole number from 1 to {len(values)} first")
    return sorted(values)[int(rank) - 1]


def _transcendental(function: str, arguments: list[Fraction]) -> Fraction:
    largest = max(map(abs, arguments))
    if function in (*_EXPONENTIAL, *_BESSEL) and largest > 700:
        if function == "exp" and arguments[0] < 0:
            return Fraction(0)
        raise _too_large()
    if function in (*_PERIODIC, "ellipf", "ellipe") and largest > 1e15:
        raise ExpressionError(f"{function}() of so large an angle has no meaning")
    try:
        result = getattr(_context(), function)(*map(_real, arguments))
    except ValueError:
        result = None
    if not isinstance(result, _context().mpf) or not _context().isfinite(result):
        shown = ", ".join(f"{float(argument):.6g}" for argument in arguments)
        raise ExpressionError(f"{function}({shown}) has no real value")
    value = _fraction(result)
    if function in _PERIODIC and largest > 1:
        if magnitude(value) > _NOISE_BITS:
            raise ZeroDivisionError
        if magnitude(value) < -_NOISE_BITS:
            return Fraction(0)
    return value


@cache
def _context() -> Any:
    import mpmath

    context = mpmath.mp.clone()
    context.prec = BITS
    return context


def _real(value: Fraction) -> Any:
    return _context().mpf(value.numerator) / value.denominator


def _fraction(real: Any) -> Fraction:
    mantissa, exponent = abs(int(real.man)) * (-1 if real < 0 else 1), int(real.exp)
    if exponent > _LARGEST_BITS:
        raise _too_large()
    if exponent < -3 * _LARGEST_BITS:
        return Fraction(0)
    return Fraction(mantissa << max(exponent, 0), 1 << max(-exponent, 0))


_MANY = limits.EXPRESSION_LENGTH
# The function, and the fewest and the most arguments that it takes.
_ALGEBRAIC: dict[str, tuple[Callable[..., Fraction], int, int]] = {
    "+": (_sum, 1, limits.EVALUATION_STEPS),
    "*": (_product, 1, _MANY),
    "^": (_power, 2, 2),
    "negative": (lambda x: -x, 1, 1),
    "inverse": (lambda x: 1 / x, 1, 1),
    "sqrt": (_square_root, 1, 1),
    "cbrt": (lambda x: _power(abs(x), Fraction(1, 3)) * (-1 if x < 0 else 1), 1, 1),
    "hypot": (lambda *xs: _square_root(_sum(*(x * x for x in xs))), 2, _MANY),
    "abs": (abs, 1, 1),
    "sign": (lambda x: Fraction((x > 0) - (x < 0)), 1, 1),
    "floor": (lambda x: Fraction(math.floor(simplest(x))), 1, 1),
    "ceil": (lambda x: Fraction(math.ceil(simplest(x))), 1, 1),
    "min": (min, 2, _MANY),
    "max": (max, 2, _MANY),
    "nth": (_nth, 2, _MANY),
}
_OPERATORS = {"+", "*", "^", "negative", "inverse"}
FUNCTIONS = sorted({*_TRANSCENDENTAL, *_ALGEBRAIC, *BINDERS} - _OPERATORS)
