"""Blank sheets that fit a case's model, and its section forces drawn on them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from refcases.cases.case import Case
from refcases.model import geometry
from refcases.model.probes import QUANTITIES
from refcases.model.structure import Vector

from ..document import Figure
from ..measures import Measures
from .canvas import Canvas
from .response import draw_bar_forces, draw_diagram, is_truss
from .sampling import Curve, Shape
from .structure import CROWD
from .view import View, choose_projection

#: A figure, or why there is none.
Made = Figure | str

_SECTION_FORCES = {
    **{"N": "Axial force N", "Vy": "Shear force Vy", "Vz": "Shear force Vz", "T": "Torque T"},
    **{"My": "Bending moment My", "Mz": "Bending moment Mz", "Bw": "Bimoment Bw"},
}


class Sheets:
    def __init__(self, case: Case, measures: Measures) -> None:
        self.model, self.measures, self._projection = case.model, measures, choose_projection(case)
        self._case = case
        members = len(case.model.members)
        self._zoom = 1.45 if members > CROWD else 1.2 if members > 8 else 1

    def sheet(
        self, width: float, height: float, holding: Shape | None = None
    ) -> tuple[Canvas, View]:
        """It holds the model at rest, and that shape at its true size."""
        model, zoom, projection = self.model, self._zoom, self._projection
        places: list[Vector] = []
        if holding:
            places += [geometry.add(model.nodes[node], u) for node, u in holding.nodes.items()]
            places += [
                geometry.add(geometry.member_point(model, model.members[name], s), u)
                for name, samples in holding.members.items()
                for s, u in samples
            ]
            moves = [
                (geometry.member_axes(model, model.members[name], s)[0], u)
                for name, samples in holding.members.items()
                for s, u in samples
            ]
            projection = choose_projection(self._case, moves)
        return Canvas(), View(model, projection, width * zoom, height * zoom, places)

    def diagrams(self, forces: Mapping[str, Mapping[str, Curve]], lead: str = "") -> Iterator[Made]:
        """Each caption starts with the `lead`."""
        for quantity, curves in forces.items():
            canvas, view = self.sheet(230, 150)
            size = max(abs(value) for curve in curves.values() for _, value in curve)
            unit, factor = self.measures.unit(str(QUANTITIES[quantity].dimension), size)
            caption = lead + _SECTION_FORCES[quantity] + (f" ({unit})" if unit else "")
            if quantity == "N" and is_truss(view, curves):
                canvas, view = self.sheet(330, 200)
                draw_bar_forces(canvas, view, curves, factor)
                caption += "; dashed bars are compressed"
            else:
                draw_diagram(canvas, view, quantity, curves, factor)
            yield Figure(canvas.finish(caption), caption)
        if self.model.members and not forces:
            yield f"{lead}No member carries a force."
