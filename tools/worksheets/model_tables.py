"""A sheet's model and loads as tables of numbers, for the workbook and the PDF alike."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator

from refcases.model import geometry
from refcases.model.analyses import ANALYSES
from refcases.model.dimension import (
    AREA,
    FORCE,
    LENGTH,
    MASS,
    MOMENT,
    STIFFNESS,
    STRESS,
    TIME,
    Dimension,
)
from refcases.model.structure import RIGID, TRANSLATIONS, ByFreedom
from refcases.worksheets.sheet import Sheet

from ..formats.parts import kind_name
from .analysis_tables import AnalysisTables
from .grids import Grid, Tables, Value
from .load_table import LoadTable
from .nonlinear_tables import NonlinearTables
from .section_tables import SectionTables


def model_tables(sheet: Sheet) -> list[Grid]:
    return [grid for grid in _ModelTables(sheet).every() if grid.rows]


class _ModelTables(Tables):
    def every(self) -> Iterator[Grid]:
        model = self.model
        nodes = [[name, *self.vector(place, LENGTH)] for name, place in model.nodes.items()]
        yield Grid("Nodes", ["Node", *self.axis_names(LENGTH)], nodes)
        yield from SectionTables(self.sheet).every()
        yield from (self.members(), *self.shapes(), *self.member_extras(), *self.supports())
        yield from NonlinearTables(self.sheet).every()
        links = [
            [name, link.start, link.end, *row]
            for name, link in model.links.items()
            for row in self.by_freedom(link.stiffness, STIFFNESS, MOMENT)
        ]
        pair = ["First node", "Second node"]
        note = "Springs between two nodes at one place, in global axes."
        yield Grid("Links", ["Link", *pair, "Freedom", "Stiffness", "Unit"], links, note)
        ties = [[name, t.start, t.end, " ".join(t.freedoms)] for name, t in model.ties.items()]
        note = "The two nodes move alike in these global freedoms. A tie is no rigid arm."
        yield Grid("Ties", ["Tie", *pair, "Freedoms"], ties, note)
        bodies = [
            [name, node, " ".join(body.freedoms)]
            for name, body in model.rigid_bodies.items()
            for node in body.nodes
        ]
        note = "The freedoms are global. In the others the nodes stay free of each other."
        yield Grid("Rigid bodies", ["Body", "Node", "Freedoms"], bodies, note)
        masses = self.by_name(model.masses.items() if self.vibrates else (), MASS, MASS.times(AREA))
        note = "A mass acts only in the freedoms that are listed."
        yield Grid("Masses", ["Node", "Freedom", "Mass", "Unit"], masses, note)
        yield from (self.dampers(), LoadTable(self.sheet).grid())
        yield from AnalysisTables(self.sheet).every()

    def dampers(self) -> Grid:
        is_damped = any(ANALYSES[reading.analysis].damped for reading in self.sheet.readings)
        rows = [
            [name, *(*damper.nodes, None)[:2], *row]
            for name, damper in self.model.dampers.items()
            for row in self.by_freedom(
                damper.coefficients, STIFFNESS.times(TIME), MOMENT.times(TIME)
            )
        ]
        headers = ["Damper", "First node", "Second node", "Freedom", "Coefficient", "Unit"]
        note = "Viscous, in global axes. One without a second node is to the ground."
        return Grid("Dampers", headers, rows if is_damped else [], note)

    def by_freedom(
        self, values: ByFreedom, moving: Dimension, turning: Dimension, per: str = "/rad"
    ) -> Iterator[list[Value]]:
        for freedom, value in values:
            dimension = moving if freedom in TRANSLATIONS else turning
            unit = self.units.name(dimension)
            unit += per * (bool(unit) and freedom not in TRANSLATIONS)
            yield [
                freedom,
                *(["rigid", None] if value == RIGID else [self.number(value, dimension), unit]),
            ]

    def by_name(
        self, named: Iterable[tuple[str, ByFreedom]], moving: Dimension, turning: Dimension
    ) -> list[list[Value]]:
        per = "/rad" * (moving != MASS)
        return [[n, *row] for n, own in named for row in self.by_freedom(own, moving, turning, per)]

    def members(self) -> Grid:
        model, statement = self.model, self.sheet.statement
        across = 2 if statement.is_plane and statement.is_turned else 1
        rows: list[list[Value]] = [
            [
                *(name, member.start, member.end, member.section, kind_name(member)),
                self.number(geometry.member_length(model, member), LENGTH),
                *self.direction(geometry.member_axes(model, member)[across]),
            ]
            for name, member in model.members.items()
        ]
        headers = ["Member", "First node", "Second node", "Section", "Kind"]
        headers += [
            self.titled("Length", LENGTH),
            *self.axis_names(lead=f"Local {'xyz'[across]}: "),
        ]
        note = (
            "Local x runs from the first node to the second. The last columns are the direction "
            f"of local {'xyz'[across]}."
        )
        if any(member.through for member in model.members.values()):
            note += " On an arc it is the direction at the first node."
        rolls = [f"{n} ({math.degrees(m.roll):.6g}°)" for n, m in model.members.items() if m.roll]
        if rolls:
            note += f" It already includes the roll of {', '.join(rolls)}."
        if any(member.bar and not member.cable for member in model.members.values()):
            note += " A bar is a truss member: pinned, straight, with axial force only."
        if any(member.cable for member in model.members.values()):
            note += " For a cable this length is the chord."
        return Grid("Members", headers, rows, note)

    def shapes(self) -> Iterator[Grid]:
        arcs: list[list[Value]] = []
        bows: list[list[Value]] = []
        for name, member in self.model.members.items():
            if member.through and (arc := geometry.member_arc(self.model, member)):
                size = self.number(arc.radius, LENGTH), self.number(math.degrees(arc.angle))
                arcs.append([name, *self.vector(member.through, LENGTH), *size])
            rises = (("y", member.bow_y), ("z", member.bow_z))
            bows += [[name, axis, self.number(rise, LENGTH)] for axis, rise in rises if rise]
        headers = ["Member", *self.axis_names(LENGTH), self.titled("Radius", LENGTH), "Angle (°)"]
        note = "Each runs from its first end through this point to its second."
        yield Grid("Arcs", headers, arcs, note)
        headers = ["Member", "Direction", self.titled("Rise", LENGTH)]
        yield Grid("Bows", headers, bows, "At the middle, along the member's local axis.")

    def member_extras(self) -> Iterator[Grid]:
        joints: list[list[Value]] = []
        offsets: list[list[Value]] = []
        for name, m in self.model.members.items():
            for node, released, springs, offset in (
                (m.start, m.release_start, m.spring_start, m.offset_start),
                (m.end, m.release_end, m.spring_end, m.offset_end),
            ):
                joints += [[name, node, freedom, "free", None] for freedom in released]
                joints += [[name, node, *r] for r in self.by_freedom(springs, STIFFNESS, MOMENT)]
                offsets += [[name, node, *self.vector(offset, LENGTH)]] * any(offset)
        headers = ["Member", "At node", "Freedom", "Stiffness", "Unit"]
        note = "Between the member's end and its node, in the member's local axes."
        yield Grid("Releases and end springs", headers, joints, note)
        note = "From the node to the member's end. Length and loads are those of the part between."
        yield Grid("Rigid offsets", ["Member", "At node", *self.axis_names(LENGTH)], offsets, note)
        beds = ((name, member.foundation) for name, member in self.model.members.items())
        note = "Springs per length of member, in its local axes, that both push and pull."
        headers = ["Member", "Freedom", "Stiffness", "Unit"]
        yield Grid("Elastic foundations", headers, self.by_name(beds, STRESS, FORCE), note)

    def supports(self) -> Iterator[Grid]:
        model = self.model
        holds = dict(model.supports)
        holds |= {node: (*holds.get(node, ()), "warp") for node in model.warp_supports}
        held = [[node, " ".join(freedoms)] for node, freedoms in holds.items() if freedoms]
        note = "u is a movement along an axis, and r a rotation about it."
        note += " warp holds the warping of the section." * bool(model.warp_supports)
        yield Grid("Supports", ["Node", "Held"], held, note)
        springs = self.by_name(model.springs.items(), STIFFNESS, MOMENT)
        yield Grid("Springs to the ground", ["Node", "Freedom", "Stiffness", "Unit"], springs)
        axes: list[list[Value]] = [
            [node, name, *self.direction(axis)]
            for node, own in model.support_axes.items()
            for name, axis in zip("xyz", geometry.triad(own.x_axis, own.y_axis), strict=True)
            if f"u{name}" in self.sheet.statement.freedoms
        ]
        parts = "supports, " + "contacts, " * bool(model.contacts) + "springs and settlements"
        note = f"These nodes' {parts} follow these axes of their own."
        yield Grid("Axes of supports", ["Node", "Axis", *self.axis_names()], axes, note)
