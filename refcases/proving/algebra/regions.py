"""The values that a case's parameters may take, and the regions into which signs divide them.

A calculation is made at one point, which decides each sign that it meets. Its result holds in the
region where those signs are the same. Then it is made again beyond each border of that region.
"""

from __future__ import annotations

import itertools
import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

import numpy as np

from refcases.cases.expressions.tree import ExpressionError

from .field import Field, Point, Symbolic
from .positivity import certain_sign
from .values import OutOfReach, Polynomial, Value, coefficients, variables_of

T = TypeVar("T")
_MOST_REGIONS = 100
# The standard deviations of the logarithm with which parameters are drawn, in turn.
_SPREADS = (0.02, 0.1, 0.3, 0.3, 1.0, 1.0, 3.0, 10.0)
_DRAWS = 60


class Domain:
    """Where each parameter has the sign of its default, and each of the `facts` is positive."""

    def __init__(self, field: Field, defaults: Mapping[Symbolic, Fraction]) -> None:
        self.field, self.default = field, Point(field, defaults)
        self.facts: list[Polynomial] = []
        self._signs: dict[tuple[str, ...], int] = {}

    def certain_sign(self, polynomial: Polynomial, conditions: Sequence[Polynomial] = ()) -> int:
        """The sign that it has wherever the conditions are positive, or 0 if that is not shown."""
        known = [*self.facts, *conditions]
        key = (str(polynomial), *map(str, known))
        if key not in self._signs:
            positive = {i for i, each in self.field.variables.items() if each.is_positive}
            positive.update(i for i in self.field.variables if self.field.context.gen(i) in known)
            facts = [self._with_constants(fact) for fact in known]
            for index in itertools.chain(*self.field.circles):
                sine = self.field.context.gen(index)
                facts += [1 - sine] if index in positive else [1 - sine, 1 + sine]
            forms = map(self._with_constants, self.field.forms(polynomial))
            signs = (certain_sign(form, facts, positive) for form in forms)
            self._signs[key] = next(filter(None, signs), 0)
        return self._signs[key]

    def _with_constants(self, polynomial: Polynomial) -> Polynomial:
        """With 66 digits in place of π, √2 and the like."""
        constants = [i for i in variables_of(polynomial) if self.field.variables[i].is_constant]
        context = self.field.context
        return polynomial.subs({i: self.default.numbers(context.gen(i))[i] for i in constants})

    def holds(self, point: Point, conditions: Sequence[Polynomial]) -> bool:
        try:
            return all(point.of(each) > 0 for each in (*reversed(conditions), *self.facts))
        except ExpressionError:
            return False

    def points(self, conditions: Sequence[Polynomial], near: Point) -> Iterator[Point]:
        """Points at which the conditions are positive, with no coincidence among their values."""
        rng = random.Random(0)

        def drawn(value: Fraction, spread: float) -> Fraction:
            spread = rng.choice((spread, spread, _SPREADS[0])) if value else 3.0
            return Fraction(f"{(value or 1) * math.exp(rng.gauss(0, spread)):.5g}")

        across = self._across(conditions[-1], near) if conditions else ()
        for values in across:
            if self.holds(point := Point(self.field, values), conditions):
                yield point
        for spread in (spread for spread in _SPREADS for _ in range(_DRAWS)):
            point = Point(self.field, {s: drawn(v, spread) for s, v in near.values.items()})
            if self.holds(point, conditions):
                yield point

    def _across(self, border: Polynomial, near: Point) -> Iterator[dict[Symbolic, Fraction]]:
        """With one parameter moved to either side of the border, which finds a narrow region."""
        for symbol, index in self.field.parameters.items():
            try:
                own = [near.of(each) for each in coefficients(border, index)]
            except ExpressionError:
                continue
            size = max(map(abs, own)) or 1
            roots = np.roots([float(each / size) for each in reversed(own)])
            for root in (root.real for root in roots if not root.imag and root.real > 0):
                for step in (sign * size for size in (0.137, 1.37e-3, 1.37e-7) for sign in (1, -1)):
                    value = Fraction(f"{root * (1 + step):.{3 - round(math.log10(abs(step)))}g}")
                    yield {**near.values, symbol: -value if symbol.is_negative else value}

    def explore(
        self, calculate: Callable[[Region], T], first: Point, within: Sequence[Polynomial] = ()
    ) -> Iterator[tuple[Region, T]]:
        """The result in each region. Raises OutOfReach at the end if they may not be all."""
        waiting: list[Region] = [Region(self, first, within)]
        failure: OutOfReach | None = None
        for count, region in enumerate(waiting):
            if count == _MOST_REGIONS:
                raise OutOfReach(f"it takes another form in each of over {count} regions")
            given = len(region.conditions)
            try:
                yield region, calculate(region)
            except OutOfReach as reason:
                if not count:
                    raise
                failure = failure or OutOfReach(f"where {region.in_words()}, {reason}")
                continue
            for number in range(given, len(region.conditions)):
                border = region.conditions[number]
                beyond = [*region.conditions[:number], -border]
                if point := next(self.points(beyond, region.point), None):
                    waiting.append(Region(self, point, beyond))
                else:
                    words = self.inequality(border)
                    failure = failure or OutOfReach(f"it was not shown that {words} throughout")
        if failure:
            raise failure

    def inequality(self, condition: Polynomial, is_strict: bool = True) -> str:
        terms = self.field.written_out(condition).as_ordered_terms()
        less = sum(-term for term in terms if term.could_extract_minus_sign())
        return f"{less} {'<' if is_strict else '<='} {sum(terms) + less}".replace("**", "^")


class Region:
    """The part of the domain in which the `conditions` are positive, as they are at the `point`."""

    def __init__(self, domain: Domain, point: Point, conditions: Sequence[Polynomial] = ()) -> None:
        self.domain, self.field, self.point = domain, domain.field, point
        self.conditions = list(conditions)

    def in_words(self) -> str:
        return " and ".join(map(self.domain.inequality, self.conditions))

    def borders_on(self, point: Point) -> bool:
        return not all(map(point.of, (*self.conditions, *self.domain.facts)))

    def sign_here(self, value: Value) -> int:
        """At the point. Only what is zero throughout may be zero there."""
        if self.field.is_zero(value):
            return 0
        if not (product := self.point.of(value.top) * self.point.of(value.bottom)):
            raise OutOfReach("a term seems to be zero, by an identity that could not be shown")
        return 1 if product > 0 else -1

    def sign(self, value: Value) -> int:
        """At the point, and the region shrinks to where it is the same."""
        sign = self.sign_here(value)
        for factor in self.open_factors(value) if sign else ():
            if not (self.domain.certain_sign(factor, self.conditions) or self._square(factor)):
                self.conditions.append(factor * self.sign_here(Value(factor)))
        return sign

    def _square(self, polynomial: Polynomial) -> bool:
        """Keep the sign of `a + b √r` by those of `a`, `b` and `a² - b² r`, if it has a root."""
        variables, reduced = self.field.variables, self.field.reduced(polynomial)
        roots = (i for i in sorted(variables_of(reduced)) if variables[i].function == "sqrt")
        if (root := next((i for i in roots if not variables[i].is_constant), None)) is None:
            return False
        a, b = map(Value, coefficients(reduced, root))
        if self.sign(a) * self.sign(b) < 0:
            self.sign(Value(self.field.reduced((a * a - b * b * variables[root].arguments[0]).top)))
        return True

    def open_factors(self, value: Value) -> list[Polynomial]:
        """The factors whose signs decide that of the value, and are not known."""
        odd = (factor for factor, power in value.factors()[1] if power % 2)
        unknown = [each for each in odd if not self.domain.certain_sign(each, self.conditions)]
        if unknown[1:] and self.domain.certain_sign(math.prod(unknown), self.conditions):
            return []
        return unknown

    def greatest(self, values: Sequence[Value]) -> int:
        """The position of the first that none exceeds."""
        best = 0
        for position, value in enumerate(values):
            best = position if self.sign_here(value - values[best]) > 0 else best
        for value in values:
            self.sign(values[best] - value)
        return best

    def in_order(self, values: Sequence[Value]) -> list[Value]:
        """Rising."""
        ordered = sorted(values, key=self.point.value)
        for low, high in itertools.pairwise(ordered):
            self.sign(high - low)
        return ordered
