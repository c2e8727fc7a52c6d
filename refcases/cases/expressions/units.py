"""The names of units, and their exact SI factors.

The units of structural work are tabled, and a test holds the table against Pint. Any other name
that Pint has is still read, but with a note, since it may well be a slip.
"""

from __future__ import annotations

import re
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

from refcases.cases.expressions import arithmetic
from refcases.cases.expressions.tree import ExpressionError, Unit
from refcases.model.dimension import (
    FORCE,
    FREQUENCY,
    LENGTH,
    MASS,
    MOMENT,
    NONE,
    STRESS,
    TEMPERATURE,
    TIME,
    Dimension,
)
from refcases.parsing.suggestions import unknown

ONE = Unit(Fraction(1), NONE)
INCH = Fraction("0.0254")
FOOT = 12 * INCH
_POUND = Fraction("0.45359237")
_GRAVITY = Fraction("9.80665")
_LBF = _POUND * _GRAVITY
_KIP = 1000 * _LBF
# Names that are spelt alike are separated by spaces.
_FACTORS: dict[Dimension, dict[str, Fraction | int | str]] = {
    LENGTH: {
        **{"m meter meters metre metres": 1, "km": 1000, "dm": "0.1", "cm": "0.01", "mm": "0.001"},
        **{"um µm μm": "1e-6", "in inch inches": INCH, "ft foot feet": FOOT, "yd": 3 * FOOT},
    },
    FORCE: {
        **{"N": 1, "mN": "0.001", "daN": 10, "kN": 1000, "MN": 10**6, "GN": 10**9},
        **{"kgf kp": _GRAVITY, "tf tonnef": 1000 * _GRAVITY},
        **{"lbf": _LBF, "kip kips k klb klbf kipf": _KIP},
    },
    STRESS: {
        **{"Pa": 1, "kPa": 1000, "MPa": 10**6, "GPa": 10**9},
        **{"psi": _LBF / INCH**2, "ksi": _KIP / INCH**2, "Msi": 1000 * _KIP / INCH**2},
        **{"psf": _LBF / FOOT**2, "ksf": _KIP / FOOT**2},
    },
    FORCE.per(LENGTH): {
        **{"plf": _LBF / FOOT, "klf": _KIP / FOOT, "pli": _LBF / INCH, "kli": _KIP / INCH},
    },
    STRESS.per(LENGTH): {
        **{"pcf": _LBF / FOOT**3, "kcf": _KIP / FOOT**3, "pci": _LBF / INCH**3},
        **{"kci": _KIP / INCH**3},
    },
    MOMENT: {"J": 1, "kJ": 1000},
    MASS: {"kg": 1, "g": "0.001", "t tonne tonnes Mg": 1000, "lbm": _POUND, "slug": _LBF / FOOT},
    TIME: {"s sec": 1, "ms": "0.001"},
    FORCE.times(TIME): {"Ns": 1, "kNs": 1000},
    FREQUENCY: {"Hz": 1, "kHz": 1000},
    # Every temperature in a case is a difference, so no scale has an offset.
    TEMPERATURE: {"K degC delta_degC": 1, "degF delta_degF": Fraction(5, 9)},
    NONE: {"rad radian radians": 1, "mrad": "0.001", "percent": "0.01"},
}
TABLE = {
    name: Unit(Fraction(factor), dimension)
    for dimension, factors in _FACTORS.items()
    for names, factor in factors.items()
    for name in names.split()
}
_DEGREES = ("deg", "degree", "degrees")
_AMBIGUOUS = {
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), "lbf for force or lbm for mass"),
    **dict.fromkeys(("ton", "tons"), "t for mass, or tf, kN or kip for force"),
    **dict.fromkeys(("mt", "MT"), "t for a tonne, tf for its weight, or m for a metre"),
    **dict.fromkeys(("mil", "mils"), "in for a length, as in 0.001 in, or mrad for an angle"),
    **dict.fromkeys(("kft", "kin"), "k-ft or k-in for a moment, or ft or in for a length"),
    **dict.fromkeys(("C", "celsius"), "°C"),
    **dict.fromkeys(("F", "fahrenheit"), "°F"),
    **dict.fromkeys(("rpm", "rps"), "Hz"),
}
# Another letter case of one of these, as in mPa or Kn, is a slip and no millipascal or knot.
_OFTEN_MISTYPED = "m km cm mm in ft n mn dan kn pa kpa mpa gpa psi j kj kg g t s hz khz k rad deg"
# kNm, Nmm, kipft, ftlbf
_JOINED = re.compile("([kM]?N|daN|kip|klb|lbf|kgf|tf)(mm|cm|m|ft|in)|(ft|in)(kips?|k|lbf)")


@lru_cache(maxsize=1024)
def product(first: Unit, second: Unit, power: Fraction | int = 1) -> Unit:
    """The first unit times a power of the second."""
    raised = arithmetic.apply("^", [second.factor, Fraction(power)])
    dimension = first.dimension.times(second.dimension, float(power))
    return Unit(
        arithmetic.apply("*", [first.factor, raised]), dimension, first.notes + second.notes
    )


def listed(name: str) -> tuple[Unit, ...]:
    """The unit of this name, or the two that it joins; nothing if it is not one of ours."""
    if name in _DEGREES:
        return (Unit(arithmetic.pi() / 180, NONE),)
    joined = _JOINED.fullmatch(name)
    parts = filter(None, joined.groups()) if joined else (name,)
    return tuple(TABLE[part] for part in parts if part in TABLE)


def is_ambiguous(name: str) -> bool:
    return name in _AMBIGUOUS


def unlisted(name: str) -> Unit:
    """Pint's unit of this name with a note, or the error that fits."""
    if name in _AMBIGUOUS:
        raise ExpressionError(f"the unit {name!r} is ambiguous: write {_AMBIGUOUS[name]}")
    # Pint parses what it is given, so it is given plain words only.
    is_word = re.fullmatch("[A-Za-z_µμ]+", name) and name.lower() not in _OFTEN_MISTYPED.split()
    if is_word and (unit := from_pint(name)):
        size = f"{float(unit.factor):.6g} {unit.dimension}".strip()
        note = (
            f"{name!r} is no usual unit here, and is read as {_registry().get_name(name)}: {size}"
        )
        return unit._replace(notes=(note,))
    raise ExpressionError(unknown("unit", name, [*TABLE, *_DEGREES, "kNm"]))


def from_pint(name: str) -> Unit | None:
    """A mechanical unit by Pint's definition, or None if it has none of that name."""
    import pint

    try:
        base = _registry().Quantity(Fraction(1), name).to_base_units()
        if _registry().Quantity(Fraction(0), name).to_base_units().magnitude:
            return None
    except (pint.PintError, ValueError, TypeError, ArithmeticError):
        return None
    bases = {"[length]": LENGTH, "[mass]": MASS, "[time]": TIME, "[temperature]": TEMPERATURE}
    dimension = NONE
    for base_name, power in base.dimensionality.items():
        if base_name not in bases:
            return None
        dimension = dimension.times(bases[base_name], float(power))
    return Unit(Fraction(base.magnitude), dimension)


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry(non_int_type=Fraction)
