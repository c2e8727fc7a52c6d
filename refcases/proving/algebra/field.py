"""The variables of one case: its parameters, and the roots and functions of them that turn up."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import flint
import sympy

from refcases.cases.expressions import arithmetic

from .values import OutOfReach, Polynomial, Value, variables_of

#: A SymPy expression.
Symbolic = Any
_MOST_FUNCTIONS = 30
# Roots and functions are known to 66 digits. A value that changes when they are off by this much
# may be zero.
_NUDGE = flint.fmpq(1, 10**45)
_STEADY = flint.fmpq(1, 10**8)


class Variable(NamedTuple):
    meaning: Symbolic
    is_positive: bool
    #: The function of `arithmetic` that gives it from its arguments, or "pi". A parameter has none.
    function: str = ""
    arguments: tuple[Value, ...] = ()
    is_constant: bool = False


class Field:
    """Each variable is positive, if its sign is known: that of a negative parameter is minus it.

    Arithmetic takes all the variables as unrelated. `reduced` then applies what is known of their
    squares, so what it finds zero is zero.
    """

    def __init__(self, symbols: list[Symbolic]) -> None:
        self.size = len(symbols) + 1 + _MOST_FUNCTIONS
        self.context: Any = flint.fmpq_mpoly_ctx.get(("x", self.size), "lex")
        self.variables: dict[int, Variable] = {}
        #: Each is zero, and leads with the square of a variable.
        self.relations: list[Polynomial] = []
        #: The sine and the cosine of each angle.
        self.circles: list[tuple[int, int]] = []
        self._known: dict[Symbolic, int] = {}
        self.parameters = {
            s: self._add(Variable(-s if s.is_negative else s, True)) for s in symbols
        }
        #: The fraction of a member's length.
        self.s = self._add(Variable(sympy.Dummy("s"), True))

    def _add(self, variable: Variable) -> int:
        # A later variable comes earlier in the order of terms, and so leads its relation.
        index = self.size - 1 - len(self.variables)
        if index < 0:
            raise OutOfReach(f"it has more than {_MOST_FUNCTIONS} different roots and functions")
        self.variables[index], self._known[variable.meaning] = variable, index
        return index

    def variable(self, index: int) -> Value:
        return Value(self.context.gen(index))

    def number(self, number: Fraction | int) -> Value:
        return Value(self.context.constant(flint.fmpq(number.numerator, number.denominator)))

    def function(self, name: str, meaning: Symbolic, *arguments: Value, positive: bool) -> Value:
        """The variable that stands for a function of these arguments."""
        if meaning not in self._known:
            used = (variables_of(each.top * each.bottom) for each in arguments)
            is_constant = all(self.variables[index].is_constant for own in used for index in own)
            index = self._add(Variable(meaning, positive, name, arguments, is_constant))
            if name == "sqrt":
                self.relations.append(self.context.gen(index) ** 2 - arguments[0].top)
            elif name == "cos":
                sine = self._known[sympy.sin(meaning.args[0], evaluate=False)]
                self.circles.append((sine, index))
                self.relations.append(
                    self.context.gen(index) ** 2 + self.context.gen(sine) ** 2 - 1
                )
        return self.variable(self._known[meaning])

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        for relation in reversed(self.relations):
            polynomial %= relation
        return polynomial

    def is_zero(self, value: Value) -> bool:
        return bool(self.reduced(value.top).is_zero())

    def forms(self, polynomial: Polynomial) -> Iterator[Polynomial]:
        """The polynomial as it is, in terms of sines, and in terms of cosines."""
        yield polynomial
        if any(polynomial.degrees()[min(variables_of(each))] > 1 for each in self.relations):
            yield self.reduced(polynomial)
        if self.circles:
            order = list(self.context.gens())
            for sine, cosine in self.circles:
                order[sine], order[cosine] = order[cosine], order[sine]
            swapped = self.reduced(polynomial).compose(*order)
            for sine, cosine in self.circles:
                swapped %= self.context.gen(cosine) ** 2 + self.context.gen(sine) ** 2 - 1
            yield swapped.compose(*order)

    def symbolic(self, value: Value, point: Point | None = None) -> Symbolic:
        """In SymPy's terms, and in factors, which are not negative at the `point`."""
        number, factors = value.factors()
        for position, (factor, power) in enumerate(factors):
            if point and point.of(factor) < 0:
                factors[position], number = (-factor, power), number * (-1) ** (power % 2)
        parts = (self.written_out(factor) ** power for factor, power in factors)
        return sympy.Mul(sympy.Rational(int(number.p), int(number.q)), *parts)

    def written_out(self, polynomial: Polynomial) -> Symbolic:
        def term(powers: tuple[int, ...], number: Any) -> Symbolic:
            parts = (self.variables[i].meaning ** int(p) for i, p in enumerate(powers) if p)
            return sympy.Mul(sympy.Rational(int(number.p), int(number.q)), *parts)

        return sympy.Add(*(term(*each) for each in polynomial.terms()))


class Point:
    """Exact `values` of the parameters, by their symbols."""

    def __init__(self, field: Field, values: Mapping[Symbolic, Fraction]) -> None:
        self.field, self.values = field, values
        self._exact = [flint.fmpq(0)] * field.size
        for symbol, index in field.parameters.items():
            self._exact[index] = abs(flint.fmpq(*values[symbol].as_integer_ratio()))
        self._nudged = list(self._exact)
        self._found = {*field.parameters.values(), field.s}

    def numbers(self, polynomial: Polynomial) -> list[Any]:
        """The values of all variables, of which those in the polynomial at least are right.

        Raises ExpressionError where one has none.
        """
        for index in variables_of(polynomial) - self._found:
            variable = self.field.variables[index]
            arguments = [self.value(argument) for argument in variable.arguments]
            found = arithmetic.apply(variable.function, arguments) if arguments else arithmetic.pi()
            self._exact[index] = flint.fmpq(*found.as_integer_ratio())
            self._nudged[index] = self._exact[index] * (1 + _NUDGE * (index + 2) ** 3)
            self._found.add(index)
        return self._exact

    def of(self, polynomial: Polynomial) -> Fraction:
        """Its value here, which is zero if it cannot be told from zero."""
        found = polynomial(*self.numbers(polynomial))
        if (
            self._nudged != self._exact
            and abs(polynomial(*self._nudged) - found) > abs(found) * _STEADY
        ):
            return Fraction(0)
        return Fraction(int(found.p), int(found.q))

    def value(self, value: Value) -> Fraction:
        return arithmetic.apply(
            "*", [self.of(value.top), arithmetic.apply("inverse", [self.of(value.bottom)])]
        )
