"""An entry of [model.sections] to a numeric Section."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from refcases.cases.casefile.mistakes import Mistake
from refcases.cases.casefile.schema_model import SectionSpec
from refcases.cases.casefile.schema_values import AlongSpec
from refcases.cases.casefile.scope import Scope
from refcases.cases.expressions import arithmetic
from refcases.model import polynomials
from refcases.model.description import fields_of
from refcases.model.dimension import LENGTH, MASS, NONE
from refcases.model.polynomials import Exact
from refcases.model.structure import RIGID, Section, Taper, Vector
from refcases.number import exact, from_exact

_ABOUT = {field.name: field.about for field in fields_of(Section)}
# The others may be zero, unless a beam needs them.
_POSITIVE = ("E", "A", "Ay", "Az", "Mpz", "Mpy", "Np")
_SIGNED = ("alpha", "beta_y", "beta_z")


def read_in_section(scope: Scope, texts: list[str], key: str) -> Vector:
    """A point of a member's section, from its y and z."""
    y, z = (scope.number(text, key, LENGTH) for text in texts)
    return 0.0, y, z


def read_section(scope: Scope, spec: SectionSpec, key: str, dimension: int) -> Section:
    values: dict[str, Any] = {}
    varying: dict[str, Exact] = {}
    for name, given in spec:
        if given is None or name not in _ABOUT:
            continue
        place = f"{key}.{name}"
        if isinstance(given, AlongSpec):
            varying[name] = _along(scope, given.along, place, name)
        elif isinstance(given, list):
            values[name] = read_in_section(scope, given, place)
        else:
            values[name] = _constant(scope, given, place, name)
    if spec.nu is not None:
        with scope.mistakes.at(place := f"{key}.nu"):
            nu = scope.finite(spec.nu, place, NONE)
            if spec.G is not None:
                raise Mistake(place, "G is given too; keep one of the two")
            if not -1 < nu <= 0.5:
                raise Mistake(place, f"must be above -1 and at most 0.5, not {float(nu):.6g}")
            values["G"] = from_exact(arithmetic.apply("*", [exact(values["E"]), 1 / (2 + 2 * nu)]))
    if spec.density is not None:
        with scope.mistakes.at(place := f"{key}.density"):
            density = exact(scope.not_negative(spec.density, place, MASS.times(LENGTH, -3)))
            if spec.mass is not None:
                raise Mistake(place, "mass is given too; keep one of the two")
            if values.get("A") == RIGID:
                raise Mistake(place, 'with A = "rigid" give mass, the density times the area')
            area = varying.get("A") or [exact(values["A"])]
            varying["mass"] = polynomials.trimmed(
                [arithmetic.apply("*", [density, a]) for a in area]
            )
    values |= {name: from_exact(polynomials.moment(each)) for name, each in varying.items()}
    if dimension == 2:
        values = {name: value for name, value in values.items() if not _ABOUT[name].spatial}
    taper = {
        name: polynomials.as_floats(each)
        for name, each in varying.items()
        if len(each) > 1 and name in values
    }
    return Section(**values, taper=Taper(**taper) if taper else None)


def _constant(scope: Scope, text: str, key: str, name: str) -> float:
    about = _ABOUT[name]
    if about.may_be_rigid and text.lower() == "rigid":
        return RIGID
    if name in _POSITIVE:
        return scope.positive(text, key, about.dimension)
    return (scope.number if name in _SIGNED else scope.not_negative)(text, key, about.dimension)


def _along(scope: Scope, text: str, key: str, name: str) -> Exact:
    coefficients = scope.polynomial(text, key, _ABOUT[name].dimension)
    if polynomials.is_positive_inside(coefficients) or (name == "mass" and not any(coefficients)):
        return coefficients
    scope.mistakes.refuse(key, "must be positive for all s between 0 and 1; an end may be zero")
    return [Fraction(1)]
