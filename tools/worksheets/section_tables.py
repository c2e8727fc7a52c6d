"""A sheet's sections and their tapers."""

from __future__ import annotations

from collections.abc import Iterator

from refcases.model.description import Field, fields_of
from refcases.model.polynomials import value_at
from refcases.model.structure import RIGID, Section

from ..formats.parts import PLASTIC_LIMITS
from ..publishing.measures import SHEAR_CENTRE
from .grids import Grid, Tables, Value

_INERTIA = ("mass", "rotary_x", "rotary_y", "rotary_z")
_NOTES = {
    "Ay": "Ay is the shear area for shear along local y.",
    "Az": "Az is the shear area for shear along local z.",
    "Iz": "Iz is for bending about local z.",
    "Iy": "Iy is for bending about local y.",
    "J": "J is the torsion constant.",
    "alpha": "alpha is the thermal expansion.",
    "mass": "The mass is per length, whatever the area.",
    **dict.fromkeys(_INERTIA[1:], "A rotary inertia is per length, about that local axis."),
    "Iw": "Iw is the warping constant.",
    **dict.fromkeys(SHEAR_CENTRE, "ys and zs place the shear centre."),
    "Mpz": "Mpz is the plastic moment about local z.",
    "Mpy": "Mpy is the plastic moment about local y.",
    "Np": "Np is the axial force at yield, in tension and in compression.",
}
_STATIONS = (0, 0.25, 0.5, 0.75, 1)


class SectionTables(Tables):
    def every(self) -> Iterator[Grid]:
        yields = any(reading.analysis == "plastic" for reading in self.sheet.readings)
        unused = ("taper", *_INERTIA * (not self.vibrates), *PLASTIC_LIMITS * (not yields))
        fields = [field for field in fields_of(Section) if field.name not in unused]
        yield self.sections(fields)
        yield from self.tapers(fields)

    def cells(self, section: Section, field: Field) -> Iterator[tuple[str, Value]]:
        value, dimension = getattr(section, field.name), field.dimension_in()
        if getattr(section.taper, field.name, ()):
            yield field.name, "tapered"  # its mean would pass for the value
        elif field.name == "shear_centre":
            for name, part in zip(SHEAR_CENTRE, value[1:], strict=True):
                yield name, self.number(part, dimension) or None
        else:
            yield field.name, self.number(value or 0.0, dimension) or None

    def sections(self, fields: list[Field]) -> Grid:
        table = {
            name: {
                (key, field.dimension_in()): value
                for field in fields
                for key, value in self.cells(section, field)
            }
            for name, section in self.model.sections.items()
        }
        columns = [
            column
            for column in next(iter(table.values()), ())
            if any(row[column] for row in table.values())
        ]
        rows = [[name, *(row[column] for column in columns)] for name, row in table.items()]
        notes = list(dict.fromkeys(_NOTES[key] for key, _ in columns if key in _NOTES))
        if any(key in PLASTIC_LIMITS for key, _ in columns):
            notes.append("These limits act in plastic analysis alone.")
        if large := [n for n, s in self.sheet.statement.model.sections.items() if s.A == RIGID]:
            notes.append(
                f"The area of {', '.join(large)} is large on purpose: it must not stretch."
            )
        headers = ["Section", *(self.titled(*column) for column in columns)]
        return Grid("Sections", headers, rows, " ".join(notes))

    def tapers(self, fields: list[Field]) -> Iterator[Grid]:
        terms: list[list[Value]] = []
        values: list[list[Value]] = []
        for name, section in self.model.sections.items():
            for field in fields:
                if polynomial := getattr(section.taper, field.name, ()):
                    dimension = field.dimension_in()
                    unit = self.units.name(dimension)
                    terms += [
                        [name, field.name, float(power), self.number(part, dimension), unit]
                        for power, part in enumerate(polynomial)
                        if part
                    ]
                    along = (self.number(value_at(polynomial, s), dimension) for s in _STATIONS)
                    values.append([name, field.name, *along, unit])
        headers = ["Section", "Property", "Power of s", "Coefficient", "Unit"]
        note = "A property is the sum of its rows: each coefficient times that power of s."
        yield Grid("Tapers", headers, terms, note)
        headers = ["Section", "Property", *(f"s = {s:g}" for s in _STATIONS), "Unit"]
        note = "To check your model by. A straight line between these values is another taper."
        yield Grid("Values along the tapers", headers, values, note)
