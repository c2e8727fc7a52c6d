"""A case in symbols: the domain of its parameters, and its checks' quantities in each region."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import sympy

from refcases.cases.case import Case, Check
from refcases.cases.casefile.reader import specification, vary
from refcases.cases.casefile.scope import Scope, split_inequality
from refcases.cases.expressions.parser import parse
from refcases.cases.expressions.tree import Call, Expression, Reading
from refcases.errors import InputError
from refcases.model.probes import EXTREMES

from .algebra.calculator import Calculator, symbolic
from .algebra.field import Field, Point, Symbolic
from .algebra.regions import Domain, Region
from .algebra.values import OutOfReach, Polynomial, Value
from .statics.equations import Equations
from .statics.frame import Frame
from .statics.loading import Loading
from .statics.response import NoAnswer, Response

_TRIES = 30


class SymbolicCase:
    """Each parameter that `audit` would vary is a symbol, unless all are held `at_defaults`.

    `layout` is what the domain asks beyond the case's own limits, so that no member turns round.
    """

    def __init__(self, case: Case, at_defaults: bool = False) -> None:
        self.case, self.spec = case, specification(case)
        self.scope = Scope(self.spec.parameters, case.overrides)
        self.names: dict[str, Symbolic] = {}
        defaults = dict(self._read_parameters(at_defaults))
        self.field = Field(list(defaults))
        self.domain = Domain(self.field, defaults)
        self._solved: dict[str | None, list[tuple[list[Polynomial], Response]]] = {}
        self.first = self._readable_point()
        for limit in self._limits():
            self._require(limit)
        self.first = self._readable_point()
        self.layout = self._keep_layout()

    @functools.cached_property
    def at_defaults(self) -> SymbolicCase:
        return SymbolicCase(self.case, at_defaults=True)

    def _read_parameters(self, at_defaults: bool) -> Iterator[tuple[Symbolic, Fraction]]:
        scope = self.scope
        for name, value in scope.values.items():  # each after those that it names
            given = self.spec.ranges.get(name)
            if at_defaults or given == "fixed" or (given is None and name in scope.derived):
                self.names[name] = self._read(scope.texts[name])
            else:
                self.names[name] = sympy.Symbol(
                    name, **{"negative" if value < 0 else "positive": True}
                )
                yield self.names[name], value

    def parse(self, text: str) -> Expression:
        return parse(text, frozenset(self.scope.texts))

    def _read(self, text: str) -> Symbolic:
        return symbolic(self.parse(text), self.names)

    def is_readable(self, point: Point) -> bool:
        """Whether `--set` would take these values."""
        try:
            vary(self.case, {symbol.name: str(value) for symbol, value in point.values.items()})
        except InputError:
            return False
        return True

    def _readable_point(self) -> Point:
        points = itertools.islice(self.domain.points((), self.domain.default), _TRIES)
        if (point := next(filter(self.is_readable, points), None)) is None:
            raise OutOfReach("the case cannot be read at any parameters near its own")
        return point

    def _limits(self) -> Iterator[Symbolic]:
        """What is not negative in any readable form of the case."""
        for condition in self.spec.assume:
            texts, signs = split_inequality(condition)
            sides = itertools.pairwise(map(self._read, texts))
            for sign, (left, right) in zip(signs, sides, strict=True):
                yield right - left if "<" in sign else left - right
        loads = itertools.chain(*self.spec.load_cases.values())
        for load in (load for load in loads if load.at or load.span):
            for texts in filter(None, ([load.at] if load.at else None, load.span)):
                places = [sympy.S.Zero, *map(self._read, texts), sympy.S.One]
                yield from (high - low for low, high in itertools.pairwise(places))
        for section in self.spec.model.sections.values():
            for text in (section.E, section.G, section.A, section.Iy, section.Iz, section.J):
                if isinstance(text, str) and text.lower() != "rigid":
                    yield self._read(text)

    def _require(self, limit: Symbolic) -> None:
        """A limit that is left out only widens the domain."""
        region = Region(self.domain, self.first)
        with suppress(OutOfReach):
            value = Calculator(region).value(limit)
            is_plain = not region.conditions and region.sign_here(value) > 0
            if is_plain and (factors := region.open_factors(value)):
                fact = math.prod(factors)
                self.domain.facts.append(fact * region.sign_here(Value(fact)))

    def _keep_layout(self) -> list[Polynomial]:
        region = Region(self.domain, self.first)
        frame = Frame(self.spec.model, self.names, Calculator(region))
        layout = [region.conditions[number] for number in frame.layout]
        self.domain.facts += layout
        return layout

    def _response(self, load_case: str | None, region: Region) -> Response:
        solved = self._solved.setdefault(load_case, [])
        fitting = (each for each in solved if self.domain.holds(region.point, each[0]))
        if (found := next(fitting, None)) is None:
            own = Region(self.domain, region.point)
            frame = Frame(self.spec.model, self.names, Calculator(own))
            equations = Equations(frame, self.case.model, Loading(frame, self.spec, load_case))
            solved.append(found := (own.conditions, Response(equations)))
        for condition in found[0]:
            region.sign(Value(condition))
        return found[1]

    def reference(self, check: Check, region: Region) -> Value:
        return Calculator(region).value(self._read(check.reference_text))

    def quantity(self, check: Check, region: Region) -> Value:
        calculator = Calculator(region)

        def value_of(tree: Expression) -> Value:
            return calculator.value(symbolic(tree, self.names, symbol_of))

        def symbol_of(tree: Expression) -> Symbolic | None:
            value = read(tree)
            return None if value is None else calculator.symbol_for(value)

        def read(tree: Expression) -> Value | None:
            match tree:
                case Reading(quantity, node, None):
                    return response.at_node(quantity, node)
                case Reading(quantity, member, at) if at is not None:
                    return response.on_member(quantity, member, value_of(at), region)
                case Call("max", (Call("abs", (Reading(quantity, member, None),)),)):
                    high, low = (
                        response.extreme(f, quantity, member, calculator) for f in ("max", "min")
                    )
                    return (high, -low)[region.greatest([high, -low])]
                case Call(function, (Reading(quantity, member, None),)) if function in EXTREMES:
                    return response.extreme(function, quantity, member, calculator)
                case Call("energy", ()):
                    return response.energy(region)
                case Call("indeterminacy", ()):
                    return self._response(None, region).indeterminacy()
                case Call("refused", (inner,)):
                    try:
                        value_of(inner)
                    except NoAnswer:
                        return self.field.number(1)
                    return self.field.number(0)
            return None

        response = self._response(check.load_case, region)
        return value_of(self.parse(check.quantity))
