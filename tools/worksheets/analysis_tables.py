"""A sheet's named analyses, with their histories and spectra."""

from __future__ import annotations

from collections.abc import Iterator

from ..formats.analyses import Curve, curve_of, settings_of
from .grids import Grid, Tables, Value

_TITLES = {"history": "Histories", "spectrum": "Spectra"}


class AnalysisTables(Tables):
    def every(self) -> Iterator[Grid]:
        rows: list[list[Value]] = []
        # Analyses often share a curve, which is then typed once.
        curves: dict[Curve, str] = {}
        for name, setup in self.sheet.setups.items():
            for label, value, dimension, own in settings_of(setup):
                shown = value if isinstance(value, str) else self.number(value, dimension)
                unit = self.units.name(dimension)
                unit = own if own == "rad" else unit and (own or unit)
                rows.append([name, setup.analysis, label, shown, unit])
            if curve := curve_of(setup.settings):
                number = 1 + sum(other.label == curve.label for other in curves)
                curves.setdefault(curve, f"{curve.label[0].upper()}{number}")
                rows.append([name, setup.analysis, curve.label, curves[curve], None])
        note = "Each reading names its analysis and its load case."
        note += " A ratio of 0.05 is 5%." * self.vibrates
        yield Grid("Analyses", ["Analysis", "Type", "Setting", "Value", "Unit"], rows, note)
        for label, title in _TITLES.items():
            if alike := [curve for curve in curves if curve.label == label]:
                names = (name.capitalize() for name in (label, *alike[0].names))
                headers = [next(names), *map(self.titled, names, alike[0].dimensions)]
                points: list[list[Value]] = [
                    [curves[curve], *map(self.number, point, curve.dimensions)]
                    for curve in alike
                    for point in curve.points
                ]
                yield Grid(title, headers, points)
