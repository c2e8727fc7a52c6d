"""The settings of a named analysis, for whatever states them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

from refcases.cases.case import Setup
from refcases.model.analyses import ANALYSES, Plastic, ResponseSpectrum, Settings, Transient, Until
from refcases.model.description import values_of
from refcases.model.dimension import ACCELERATION, LENGTH, NONE, TIME, Dimension
from refcases.model.structure import ROTATIONS

from . import numbers

#: All the analyses side by side would not fit a terminal or a page.
GROUPS = [
    [name for name, kind in ANALYSES.items() if (kind.inertia, kind.nonlinear) == group]
    for group in ((False, False), (True, False), (False, True))
]
_LABELS = {
    **{"rayleigh_mass": "Rayleigh a", "rayleigh_stiffness": "Rayleigh b"},
    **{"damping": "damping ratio", "combine": "combination"},
}
_COMBINATIONS = {"srss": "SRSS", "cqc": "CQC", "abs": "absolute sum"}
# A dimension alone would print it as Hz, which suggests a factor of 2 pi.
_UNITS = {"rayleigh_mass": "1/s"}


class Setting(NamedTuple):
    """`unit` is given only where it is not the usual one of the `dimension`."""

    label: str
    value: str | float
    dimension: Dimension = NONE
    unit: str = ""


class Curve(NamedTuple):
    """A history or a spectrum: its `points`, and the names and dimensions of their two parts."""

    label: str
    points: tuple[tuple[float, float], ...]
    names: tuple[str, str]
    dimensions: tuple[Dimension, Dimension]


def settings_of(setup: Setup) -> Iterator[Setting]:
    """All but the curve, and damping that is zero."""
    for field, value in values_of(setup.settings):
        is_damping = field.name == "damping" or field.name.startswith("rayleigh")
        if isinstance(value, Until):
            label, turns = f"until {value.freedom}({value.node}) is", value.freedom in ROTATIONS
            yield Setting(label, float(value.value), NONE if turns else LENGTH, "rad" * turns)
        elif field.shape not in ("numbers", "record") and (value or not is_damping):
            shown = _COMBINATIONS.get(value, value) if isinstance(value, str) else float(value)
            label = _LABELS.get(field.name, field.name)
            yield Setting(label, shown, field.dimension_in(), _UNITS.get(field.name, ""))
    if isinstance(setup.settings, Plastic):
        steps = setup.settings.steps
        for number, step in enumerate(steps, 1):
            yield Setting(f"step {number} to the multiplier", float(step))
    if setup.start is not None:
        yield Setting("released from", setup.start)


def curve_of(settings: Settings) -> Curve | None:
    if isinstance(settings, Transient):
        points = tuple(zip(settings.times, settings.factors, strict=True))
        return Curve("history", points, ("time", "factor"), (TIME, NONE))
    if isinstance(settings, ResponseSpectrum):
        points = tuple(zip(settings.periods, settings.accelerations, strict=True))
        return Curve("spectrum", points, ("period", "acceleration"), (TIME, ACCELERATION))
    return None


def in_words(
    setups: Mapping[str, Setup], unit_of: Callable[[str], tuple[str, float]]
) -> Iterator[tuple[str, list[str]]]:
    """Each name with its settings. `unit_of` gives what stands for an SI unit, and its size."""
    first: dict[Curve, str] = {}
    for name, setup in setups.items():
        parts = []
        for label, value, dimension, own in settings_of(setup):
            unit, factor = unit_of(own or str(dimension))
            text = value if isinstance(value, str) else f"{numbers.value(value, factor)} {unit}"
            parts.append(f"{label} {text}".rstrip())
        if curve := curve_of(setup.settings):
            if first.setdefault(curve, name) != name and len(curve.points) > 2:
                parts.append(f"the {curve.label} of {first[curve]}")
            else:
                parts.append(_curve_in_words(curve, unit_of))
        yield name, parts


def _curve_in_words(curve: Curve, unit_of: Callable[[str], tuple[str, float]]) -> str:
    units, factors = zip(*(unit_of(str(each)) for each in curve.dimensions), strict=True)
    names = (n + f" in {unit}" * bool(unit) for n, unit in zip(curve.names, units, strict=True))
    points = (f"({', '.join(map(numbers.value, point, factors))})" for point in curve.points)
    return f"{curve.label} ({', '.join(names)}): {' '.join(points)}"
