"""A sheet's cables and contacts."""

from __future__ import annotations

from collections.abc import Iterator

from refcases.model import geometry
from refcases.model.dimension import LENGTH, MOMENT, NONE, STIFFNESS
from refcases.model.structure import RIGID, TRANSLATIONS, Contact

from ..formats.parts import unstressed_length
from .grids import Grid, Tables, Value


class NonlinearTables(Tables):
    def every(self) -> Iterator[Grid]:
        yield self.cables()
        rows = [[name, *self.contact(contact)] for name, contact in self.model.contacts.items()]
        headers = ["Contact", "Node", "Freedom", "Pushes", "Gap", "Unit", "Stiffness", "Unit"]
        note = (
            "Pushes is the sign of its force on the node. So a positive one stops a negative "
            "movement once the gap has closed, and leaves a positive movement free."
        )
        yield Grid("Contacts", headers, rows, note)

    def cables(self) -> Grid:
        rows: list[list[Value]] = []
        for name, member in self.model.members.items():
            if member.cable:
                length = unstressed_length(self.model, member)
                excess = length - geometry.member_length(self.model, member)
                excess = 0.0 if abs(excess) < 1e-12 * length else excess
                rows.append([name, self.number(length, LENGTH), self.number(excess, LENGTH)])
        names = ("Unstressed length", "Longer than its chord by")
        note = "Enter every digit: the force rests on the small difference from the chord."
        return Grid("Cables", ["Member", *(self.titled(n, LENGTH) for n in names)], rows, note)

    def contact(self, contact: Contact) -> list[Value]:
        moves = contact.freedom in TRANSLATIONS
        gap, stiffness = (LENGTH, STIFFNESS) if moves else (NONE, MOMENT)
        row: list[Value] = [contact.node, contact.freedom]
        row += ["positive" if contact.push == "+" else "negative", self.number(contact.gap, gap)]
        row.append(self.units.name(gap) if moves else "rad")
        if contact.stiffness == RIGID:
            return [*row, "rigid", None]
        unit = self.units.name(stiffness)
        return [
            *row,
            self.number(contact.stiffness, stiffness),
            unit + "/rad" * bool(unit and not moves),
        ]
