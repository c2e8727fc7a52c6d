"""Whether a check's reference is its quantity, for all parameters."""

from __future__ import annotations

import itertools
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from refcases.cases.case import Check
from refcases.cases.expressions.tree import ExpressionError

from .algebra.field import Point
from .algebra.regions import Region
from .algebra.values import OutOfReach, Value
from .reversal import with_loads_reversed
from .symbolic_case import SymbolicCase
from .verdicts import Verdict

# A search for parameters that show a difference stops at one as plain as this.
_PLAIN = Fraction(1, 100)
_TRIES = 8


class Sides(NamedTuple):
    quantity: Value
    reference: Value

    def deviation(self, point: Point) -> Fraction:
        """Relative to the larger side. It is zero where either has no value."""
        with suppress(ExpressionError):
            if difference := point.value(self.quantity - self.reference):
                return abs(difference) / max(abs(point.value(side)) for side in self)
        return Fraction(0)


def prove(symbolic: SymbolicCase, check: Check) -> Verdict:
    """Raises OutOfReach if it is neither proved nor refuted."""
    verdict = _for_its_signs(symbolic, check)
    for other in with_loads_reversed(symbolic, check) if verdict.status == "proved" else ():
        if (own := _for_its_signs(other, check)).status == "refuted":
            return own
    return verdict


def _for_its_signs(symbolic: SymbolicCase, check: Check) -> Verdict:
    def both(region: Region) -> Sides:
        return Sides(symbolic.quantity(check, region), symbolic.reference(check, region))

    domain, doubt, is_on_border = symbolic.domain, "", False
    for region, sides in domain.explore(both, symbolic.first):
        is_on_border |= region.borders_on(domain.default)
        if symbolic.field.is_zero(sides.quantity - sides.reference):
            continue
        if point := _counterexample(symbolic, region, sides, Fraction(check.rtol or 0)):
            return _refuted(symbolic, point, sides)
        doubt = "the two sides are not seen to be the same, nor to differ" + (
            " by more than its rtol" if check.rtol else ""
        )
    if doubt:
        raise OutOfReach(doubt)
    # No region holds its own border, and there a section force may have jumped.
    if is_on_border and (own := _for_its_signs(symbolic.at_defaults, check)).status != "proved":
        return own
    return Verdict("proved", conditions=list(map(domain.inequality, symbolic.layout)))


def _counterexample(
    symbolic: SymbolicCase, region: Region, sides: Sides, allowed: Fraction
) -> Point | None:
    domain = symbolic.domain
    if (
        domain.holds(domain.default, region.conditions)
        and sides.deviation(domain.default) > allowed
    ):
        return domain.default
    found: list[tuple[Fraction, Point]] = []
    for point in itertools.chain([region.point], domain.points(region.conditions, region.point)):
        if (deviation := sides.deviation(point)) > allowed:
            found.append((min(deviation, _PLAIN), point))
        if sum(size == _PLAIN for size, _ in found) == _TRIES:
            break
    for size, point in sorted(found, key=lambda each: -each[0])[:_TRIES]:
        nearest = _nearer_the_defaults(region, sides, point, max(size / 2, allowed))
        if readable := next(filter(symbolic.is_readable, (nearest, point)), None):
            return readable
    return None


def _nearer_the_defaults(region: Region, sides: Sides, point: Point, least: Fraction) -> Point:
    """The point with each parameter put back that the difference does not need."""
    for symbol, value in region.domain.default.values.items():
        trial = Point(region.field, {**point.values, symbol: value})
        if region.domain.holds(trial, region.conditions) and sides.deviation(trial) > least:
            point = trial
    return point


def _refuted(symbolic: SymbolicCase, point: Point, sides: Sides) -> Verdict:
    defaults = symbolic.domain.default.values
    changed = dict(symbolic.case.overrides)
    changed |= {s.name: f"{float(v):.12g}" for s, v in point.values.items() if v != defaults[s]}
    where = "".join(f" --set {name}={value}" for name, value in changed.items())
    right, given = (point.value(side) for side in sides)
    message = (
        f"{'with' + where if where else 'at its own parameters'} the quantity is {_short(right)} "
        f"and the reference {_short(given)} (SI), which differ by {_short(given - right, 3)}"
    )
    return Verdict("refuted", message, parameters=changed)


def _short(value: Fraction, digits: int = 10) -> str:
    return f"{float(value):.{digits}g}"
