"""The expressions of a case file as values of its field, by way of SymPy."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from fractions import Fraction

import flint
import sympy

from refcases.cases.expressions import arithmetic
from refcases.cases.expressions.evaluator import PI
from refcases.cases.expressions.tree import Call, Expression, Literal, Name

from .field import Symbolic
from .regions import Region
from .values import OutOfReach, Polynomial, Value

# SymPy knows the special values and identities of these. Any other function stays as it is written.
_IN_SYMPY: dict[str, Callable[..., Symbolic]] = {
    "+": sympy.Add,
    "*": sympy.Mul,
    "^": sympy.Pow,
    "negative": lambda x: -x,
    "inverse": lambda x: 1 / x,
    "hypot": lambda *sides: sympy.sqrt(sum(side**2 for side in sides)),
    **{
        name: getattr(sympy, name)
        for name in ("sqrt", "sin", "cos", "asin", "acos", "atan", "atan2")
    },
    "tan": lambda x: sympy.sin(x) / sympy.cos(x),
    "cot": lambda x: sympy.cos(x) / sympy.sin(x),
    "sec": lambda x: 1 / sympy.cos(x),
    "csc": lambda x: 1 / sympy.sin(x),
}
#: Gives the symbol that stands for a probe, or None for any other part of an expression.
Probes = Callable[[Expression], Symbolic | None]


def symbolic(
    tree: Expression, names: Mapping[str, Symbolic], probes: Probes | None = None
) -> Symbolic:
    if probes and (found := probes(tree)) is not None:
        return found
    match tree:
        case Literal(value):
            return _exactly(value)
        case Name(name) if name in names:
            return names[name]
        case Name(name):
            return sympy.pi if name.lower() in PI else sympy.oo
        case Call("sum", (term, Name(index), *bounds)):
            first, last = (symbolic(bound, names) for bound in bounds)
            if not (first.is_Integer and last.is_Integer):
                raise OutOfReach('the bounds of sum() vary: make them "fixed" in [ranges]')
            indices = map(sympy.Integer, range(first, last + 1))
            return sympy.Add(*(symbolic(term, {**names, index: n}) for n in indices))
        case Call("root", _):
            return sympy.Function("root")()
        case Call(function, arguments):
            apply = _IN_SYMPY.get(function) or sympy.Function(function)
            return apply(*(symbolic(argument, names, probes) for argument in arguments))
    raise OutOfReach("it has a probe that is no static one")


def _exactly(value: Fraction) -> Symbolic:
    """A measure in degrees or turns has been read with 66 digits of π."""
    for power in (1, -1) if value.denominator.bit_length() > 128 else ():
        rest = value / arithmetic.pi() ** power
        if abs((simple := rest.limit_denominator(10**20)) - rest) * 10**55 < abs(rest):
            return sympy.Rational(simple) * sympy.pi**power
    return sympy.Rational(value)


class Calculator:
    """Works in one region, which shrinks with each `abs`, `min`, `max` and square root."""

    def __init__(self, region: Region) -> None:
        self.region, self.field = region, region.field
        self._known: dict[Symbolic, Value] = {
            symbol: self.field.variable(index) * (-1 if symbol.is_negative else 1)
            for symbol, index in self.field.parameters.items()
        }

    def symbol_for(self, value: Value) -> Symbolic:
        symbol = sympy.Dummy(real=True)
        self._known[symbol] = value
        return symbol

    def value(self, expression: Symbolic) -> Value:
        if expression not in self._known:
            self._known[expression] = self._found(expression)
        return self._known[expression]

    def _found(self, expression: Symbolic) -> Value:
        field, name = self.field, type(expression).__name__
        if expression.is_Rational:
            return field.number(Fraction(expression.p, expression.q))
        if expression is sympy.pi:
            return field.function("pi", expression, positive=True)
        if not expression.args:
            raise OutOfReach("it has a root()" if name == "root" else "it has an infinite value")
        if name in ("sin", "cos"):
            return self._sine_or_cosine(expression)
        parts = [self.value(argument) for argument in expression.args]
        match name:
            case "Add":
                return sum(parts, start=field.number(0))
            case "Mul":
                return math.prod(parts, start=field.number(1))
            case "Pow" if (2 * expression.exp).is_Integer:
                is_whole = expression.exp.is_Integer
                base = parts[0] if is_whole else self.root(parts[0])
                return base ** int(expression.exp.p)
            case "abs" | "Abs":
                return parts[0] * self.region.sign(parts[0])
            case "sign":
                return field.number(self.region.sign(parts[0]))
            case "max" | "min":
                return parts[self.region.greatest([p * (-1) ** (name == "min") for p in parts])]
            case "nth" if expression.args[0].is_Integer:
                return self.region.in_order(parts[1:])[int(expression.args[0]) - 1]
        meaning = expression.func(*map(field.symbolic, parts))
        function = "^" if name == "Pow" else name
        return field.function(function, meaning, *parts, positive=bool(meaning.is_positive))

    def _sine_or_cosine(self, expression: Symbolic) -> Value:
        angle = self.value(expression.args[0])
        written = sympy.expand(self.field.symbolic(angle))
        expanded = sympy.expand_trig(expression.func(written))
        if expanded != expression.func(written, evaluate=False):
            return self.value(expanded)
        half_turn = self.value(sympy.pi)
        sine, cosine = (
            self.field.function(
                function.__name__,
                function(written, evaluate=False),
                angle,
                positive=all(self._is_positive(each) for each in margins),
            )
            for function, margins in (
                (sympy.sin, (angle, half_turn - angle)),
                (sympy.cos, (half_turn + 2 * angle, half_turn - 2 * angle)),
            )
        )
        return sine if expression.func is sympy.sin else cosine

    def _is_positive(self, value: Value) -> bool:
        """Throughout the domain."""
        return self.region.domain.certain_sign(value.top * value.bottom) > 0

    def root(self, value: Value) -> Value:
        """The square root, as a product of those of primes and of irreducible polynomials."""
        if self.field.is_zero(value):
            return self.field.number(0)
        if self.region.sign(value) < 0:
            raise OutOfReach("a square root has no real value")

        def left_inside(polynomial: Polynomial) -> int:
            return sum(len(factor) for factor, power in polynomial.factor()[1] if power % 2)

        parts = (min(self.field.forms(part), key=left_inside) for part in (value.top, value.bottom))
        number, factors = Value(*parts).factors()
        for whole, sense in ((number.p, 1), (number.q, -1)):
            primes = flint.fmpz(abs(whole)).factor()
            factors += [(self.field.context.constant(p), sense * int(k)) for p, k in primes]
        result = self.field.number(1)
        for factor, power in factors:
            size = Value(factor) * (self.region.sign(Value(factor)) if power % 4 else 1)
            result *= size ** (power // 2)
            if power % 2:
                meaning = sympy.Pow(self.field.written_out(size.top), sympy.S.Half, evaluate=False)
                result *= self.field.function("sqrt", meaning, size, positive=True)
        return result
