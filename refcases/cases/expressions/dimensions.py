"""The physical dimension of an expression."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

from refcases.cases.expressions.evaluator import PI
from refcases.cases.expressions.tree import (
    Call,
    Expression,
    ExpressionError,
    Name,
    Reading,
    free_names,
)
from refcases.model.dimension import MASS, NONE, TIME, Dimension
from refcases.model.probes import PARTS, QUANTITIES

_SAME_AS_ARGUMENTS = ("+", "negative", "abs", "min", "max", "hypot", *PARTS, "amplitude")


def describe(dimension: Dimension) -> str:
    return f"in {dimension}" if dimension != NONE else "a pure number"


@dataclass(frozen=True, slots=True)
class Dimensions:
    """Works out dimensions; None stands for one that is not known, and agrees with any.

    A bare number may be a pure factor or an SI value typed without its unit, so `literal` says
    what to take it for: None when reading any file, NONE when auditing a closed form.
    """

    names: Mapping[str, Dimension | None]
    literal: Dimension | None
    value: Callable[[Expression], Fraction]

    def of(self, expression: Expression) -> Dimension | None:
        if isinstance(expression, Name):
            return self.names.get(expression.name, NONE if expression.name.lower() in PI else None)
        if isinstance(expression, Call):
            return self._of_call(expression)
        if isinstance(expression, Reading):
            return QUANTITIES[expression.quantity].dimension
        if expression.unit:
            return expression.unit.dimension
        return self.literal if expression.value else None

    def _of_call(self, call: Call) -> Dimension | None:
        function, arguments = call.function, call.arguments
        if function == "root":
            return _common(map(self.of, arguments[2:]))
        if function == "sum":
            return self._of_sum(*arguments)
        if function in ("argmax", "argmin", "refused"):
            return NONE
        if function in ("period", "effective_mass"):
            return TIME if function == "period" else MASS
        if function == "^":
            return self._of_power(*arguments)
        parts = [self.of(argument) for argument in arguments]
        if function in _SAME_AS_ARGUMENTS or function == "nth":
            return _common(parts[function == "nth" :])
        if function in ("*", "inverse", "sqrt", "cbrt"):
            power = {"*": 1, "inverse": -1, "sqrt": 1 / 2, "cbrt": 1 / 3}[function]
            product = NONE
            for part in parts:
                if part is None:
                    return None
                product = product.times(part, power)
            return product
        if function == "atan2":
            _common(parts)
        elif function != "sign" and (part := _common(parts)) not in (None, NONE):
            raise ExpressionError(f"{function}() needs a pure number, not one in {part}")
        return QUANTITIES[function].dimension if function in QUANTITIES else NONE

    def _of_sum(self, *arguments: Expression) -> Dimension | None:
        match arguments:
            case (term, Name(index), first, last):
                for bound in (first, last):
                    if (found := self.of(bound)) not in (None, NONE):
                        raise ExpressionError(f"sum() counts in pure numbers, not in {found}")

                def value(exponent: Expression) -> Fraction:
                    if index in free_names(exponent):
                        raise ExpressionError(f"only a pure number has a power with {index} in it")
                    return self.value(exponent)

                return replace(self, names={**self.names, index: NONE}, value=value).of(term)
        return None

    def _of_power(self, base: Expression, exponent: Expression) -> Dimension | None:
        if (of_exponent := self.of(exponent)) not in (None, NONE):
            raise ExpressionError(f"an exponent is a pure number, not one in {of_exponent}")
        of_base = self.of(base)
        if of_base is None or of_base == NONE:
            return of_base
        return NONE.times(of_base, float(self.value(exponent)))


def _common(parts: Iterable[Dimension | None]) -> Dimension | None:
    known = list(dict.fromkeys(part for part in parts if part is not None))
    if len(known) > 1:
        raise ExpressionError(f"one term is {describe(known[0])} and another {describe(known[1])}")
    return known[0] if known else None
