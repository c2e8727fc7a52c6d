"""The closed form of a check's quantity, as a case file would have it."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from contextlib import suppress

import sympy

from refcases.cases.case import Check
from refcases.cases.expressions.tree import ExpressionError
from refcases.model.dimension import NONE, Dimension

from .algebra.field import Field, Symbolic
from .algebra.regions import Region
from .algebra.values import OutOfReach, Polynomial, Value, coefficients, variables_of
from .symbolic_case import SymbolicCase
from .verdicts import Verdict

_UNITS = sympy.symbols("newton meter second kelvin", cls=sympy.Dummy, positive=True)
_SIDES = 12
_MOST_TRIED = 3


def derive(symbolic: SymbolicCase, check: Check) -> Verdict:
    """In the region of the case's own parameters. Raises OutOfReach."""
    domain = symbolic.domain
    near = itertools.islice(domain.points((), domain.default), _SIDES)
    for point in (symbolic.first, *near):
        region = Region(domain, point)
        value = symbolic.quantity(check, region)
        if domain.holds(domain.default, region.conditions) or _fits(symbolic, check, value):
            break
    else:
        fixed = symbolic.at_defaults
        formula = _text(fixed, check, fixed.quantity(check, Region(fixed.domain, fixed.first)))
        return Verdict("derived", "it holds at these parameters alone", formula)
    conditions = [
        domain.inequality(condition, is_strict=domain.default.of(condition) != 0)
        for condition in (*symbolic.layout, *_needed(symbolic, check, region, value))
    ]
    return Verdict("derived", "", _text(symbolic, check, value), conditions)


def _needed(symbolic: SymbolicCase, check: Check, region: Region, value: Value) -> list[Polynomial]:
    """The region's conditions, without those beyond which the formula is seen to hold too."""

    def is_same(other: Region) -> bool:
        return symbolic.field.is_zero(symbolic.quantity(check, other) - value)

    kept = list(region.conditions)
    for condition in reversed(region.conditions) if len(kept) <= _MOST_TRIED else ():
        others = [each for each in kept if each is not condition]
        with suppress(OutOfReach):
            if all(same for _, same in symbolic.domain.explore(is_same, region.point, others)):
                kept = others
    return kept


def _fits(symbolic: SymbolicCase, check: Check, value: Value) -> bool:
    """Whether the value is right at the defaults, which lie on or past its region's border."""
    fixed = symbolic.at_defaults
    right = fixed.first.value(fixed.quantity(check, Region(fixed.domain, fixed.first)))
    with suppress(ExpressionError):
        return abs(symbolic.domain.default.value(value) - right) <= abs(right) / 10**40
    return False


def _text(symbolic: SymbolicCase, check: Check, value: Value) -> str:
    field, default = symbolic.field, symbolic.domain.default
    forms = (field.symbolic(form, default) for form in _forms(field, value))
    expression = min(forms, key=lambda each: len(str(each)))
    if symbolic.case.has_units and expression != 0:
        known = symbolic.scope.assumed
        with suppress(ExpressionError):
            if (wanted := known.of(symbolic.parse(check.quantity))) is not None:
                expression = _padded(*_measured(expression, known.names), wanted)
    named = {
        unit: sympy.Symbol(f"(1 {unit.name if short in symbolic.names else short})")
        for unit, short in zip(_UNITS, "NmsK", strict=True)
    }
    return str(expression.xreplace(named)).replace("**", "^")


def _forms(field: Field, value: Value) -> list[Value]:
    """The value as it is, with the squares of roots written out, and with more of them."""
    tops, bottoms = (list(field.forms(part)) for part in (value.top, value.bottom))
    forms = [Value(top, bottom) for top in tops for bottom in bottoms]
    for relation in field.relations:
        for index in variables_of(relation):
            own = list(coefficients(relation, index))
            if len(own) == 3 and not own[1] and own[2].is_constant():
                best, square = min(forms, key=lambda form: form.size), -own[0] / own[2]
                parts = (_without_squares(part, index, square) for part in (best.top, best.bottom))
                forms.append(Value(*parts))
    return sorted(forms, key=lambda form: form.size)[:4]


def _without_squares(polynomial: Polynomial, index: int, square: Polynomial) -> Polynomial:
    """With `square` for the square of one variable."""
    variable, terms = square.context().gen(index), enumerate(coefficients(polynomial, index))
    return sum((each * square ** (n // 2) * variable ** (n % 2) for n, each in terms), square * 0)


def _measured(
    expression: Symbolic, names: Mapping[str, Dimension | None]
) -> tuple[Symbolic, Dimension]:
    """With units put back on the numbers that the model had with units; and its dimension."""
    if not expression.free_symbols:
        return expression, NONE
    if expression.is_Symbol:
        return expression, names.get(expression.name) or NONE
    parts = [_measured(argument, names) for argument in expression.args]
    dimension = NONE
    if expression.is_Mul:
        for _, own in parts:
            dimension = dimension.times(own)
        return sympy.Mul(*(part for part, _ in parts)), dimension
    if expression.is_Pow and expression.exp.is_Rational:
        return parts[0][0] ** expression.exp, NONE.times(parts[0][1], float(expression.exp))
    if expression.is_Add or expression.func is sympy.atan2:
        dimension = max((own for _, own in parts), key=lambda own: sum(map(abs, own)))
    padded = expression.func(*(_padded(*part, dimension) for part in parts))
    return padded, dimension if expression.is_Add else NONE


def _padded(expression: Symbolic, dimension: Dimension, wanted: Dimension) -> Symbolic:
    powers = (sympy.nsimplify(power) for power in wanted.per(dimension))
    return sympy.Mul(expression, *(unit**power for unit, power in zip(_UNITS, powers, strict=True)))
