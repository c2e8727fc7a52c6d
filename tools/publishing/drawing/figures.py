"""The figures of one case, with their captions."""

from __future__ import annotations

import math
from collections.abc import Iterator

from refcases.cases.case import Case
from refcases.errors import NoAnswer
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.features import is_linear, setting_features
from refcases.model.structure import FREEDOMS, TRANSLATIONS

from ..document import Figure
from ..measures import Measures, rounded
from .dimensions import draw_axes, draw_dimensions
from .loading import draw_loads
from .nonlinear import NonlinearFigures
from .plots.choice import plots
from .plots.series import Plotter
from .response import draw_shape
from .sampling import Sampler
from .sheets import Sheets
from .structure import draw_structure, name_members, name_nodes

_MOST_MODES = 6
_TWIST = "The band shows the twist, to its own scale"
_KEY = {
    "bar": "thin lines are pinned bars",
    "hinge": "an open circle is a hinge",
    "release": "an open square is a release",
    "semi_rigid": "a small spiral is a semi-rigid end",
    "offset": "thick grey lines are rigid offsets",
    "foundation": "a row of springs is an elastic foundation",
    "link": "a diamond is a link between coincident nodes",
    "tie": "a dotted arc is a tie",
    "rigid_body": "an amber patch is a rigid body",
    "taper": "a grey band is a taper, not to scale",
    "bow": "a dashed curve is an initial bow, enlarged",
    "cable": "a beaded line is a cable, drawn along its chord",
    "gap": "a wedge with a stroke at its tip stands behind a gap",
}
_ONLY_KEY = {
    "tension": "arrowheads that part mark a bar for tension only",
    "compression": "arrowheads that meet mark a bar for compression only",
}
_SPACE_KEY = {
    frozenset(FREEDOMS): "a plate holds all six freedoms",
    frozenset(TRANSLATIONS): "a plain triangle is a ball joint",
}


def _parted(made: list[Figure | str]) -> tuple[list[Figure], list[str]]:
    figures = [item for item in made if isinstance(item, Figure)]
    return figures, [item for item in made if isinstance(item, str)]


class CaseFigures:
    def __init__(self, case: Case, measures: Measures | None = None) -> None:
        self.case, self.measures = case, measures or Measures(case)
        self._sheets = Sheets(case, self.measures)
        self._sampler = Sampler(case.model)

    @property
    def solver(self) -> str:
        """The name and version of the solver that gave the shapes and diagrams."""
        return f"{self._sampler.solver.name} {self._sampler.solver.version}"

    def structure(self) -> Figure:
        model = self.case.model
        canvas, view = self._sheets.sheet(380, 230)
        draw_structure(canvas, view, self.measures)
        name_nodes(canvas, view)
        name_members(canvas, view, self.measures)
        draw_dimensions(canvas, view, self.measures)
        draw_axes(canvas, view, self.measures)
        features = setting_features(model, (), "static")
        key = [text for feature, text in _KEY.items() if feature in features]
        if view.apart:
            key = [text for text in key if text != _KEY["link"]]
            key.append("nodes at one place are drawn apart, and a zigzag between them is a link")
        senses = {member.only for member in model.members.values()}
        key += [text for sense, text in _ONLY_KEY.items() if sense in senses]
        if model.contacts:
            key.insert(0, "a green wedge is a contact, which can only push the way it points")
        if model.dampers:
            key.append("a piston is a damper")
        if model.masses:
            key.append("a grey disc is a mass")
        if model.warp_supports:
            key.append("two green strokes hold the warping")
        if model.dimension == 3:
            held = {frozenset(freedoms) for freedoms in model.supports.values()}
            key += [text for freedoms, text in _SPACE_KEY.items() if freedoms in held]
            if held - _SPACE_KEY.keys():
                key.append("the freedoms beside a support are those it holds")
        elif ("rz",) in model.supports.values():
            key.append("a grey square holds the rotation alone")
        key += ["it is free to move as a rigid body"] * model.free
        caption = "The structure" + (f": {'; '.join(key)}" if key else "")
        return Figure(canvas.finish("The structure"), caption)

    def loads(self, load_case: str) -> Figure:
        canvas, view = self._sheets.sheet(250, 160)
        draw_structure(canvas, view)
        draw_loads(canvas, view, self.case.loads(load_case), self.measures)
        name_nodes(canvas, view, optional=True)
        if self.case.model.dimension == 3:
            draw_axes(canvas, view, self.measures)
        caption = f"Load case {load_case}"
        return Figure(canvas.finish(caption), caption)

    def responses(self) -> Iterator[tuple[str | None, Analysis, list[Figure], list[str]]]:
        """For each problem that the checks pose: its figures, and why any is missing."""
        asked: dict[tuple[str | None, Analysis], set[int]] = {}
        for check in self.case.checks:
            for analysis, probe in check.probes:
                if probe.quantity != "indeterminacy" and not ANALYSES[analysis].is_dynamic:
                    asked.setdefault((check.load_case, analysis), set()).add(probe.mode or 1)
        nonlinear = None
        for (load_case, analysis), modes in asked.items():
            try:
                if not is_linear(self.case.model, analysis):
                    nonlinear = nonlinear or NonlinearFigures(self.case, self._sheets)
                    made = list(nonlinear.of(load_case, analysis))
                elif ANALYSES[analysis].root:
                    made = list(self._modes(load_case, analysis, sorted(modes)[:_MOST_MODES]))
                else:
                    made = list(self._statics(load_case, analysis))
            except NoAnswer as reason:
                made = [f"Nothing to draw: {reason}."]
            yield load_case, analysis, *_parted(made)
        for setup, made in plots(Plotter(self.case, self._sampler, self.measures)):
            yield setup.load_case, setup.analysis, *_parted(made)

    def _statics(self, load_case: str | None, analysis: Analysis) -> Iterator[Figure | str]:
        shape, forces = self._sampler.statics(self.case.loads(load_case), analysis)
        if shape:
            canvas, view = self._sheets.sheet(230, 150)
            factor = draw_shape(canvas, view, shape, is_mode=False)
            largest = self.measures.text(shape.largest, "m", 2)
            caption = f"Deflected shape × {rounded(factor)}; largest about {largest}"
            if shape.twists:
                twist = f"about {rounded(shape.largest_twist, 2)} rad"
                caption = f"{caption}. " * bool(shape.largest) + f"{_TWIST}; largest {twist}"
            yield Figure(canvas.finish(caption), caption)
        else:
            members = self.case.model.members
            yield "The axes of the members do not move." if members else "The nodes stay in place."
        yield from self._sheets.diagrams(forces)

    def _modes(
        self, load_case: str | None, analysis: Analysis, numbers: list[int]
    ) -> Iterator[Figure | str]:
        for number, root, shape in self._sampler.modes(
            self.case.loads(load_case), analysis, numbers
        ):
            value = rounded(root, 5)
            if ANALYSES[analysis].root == "load_factor":
                caption = f"Mode {number}, load factor {value}"
            else:
                caption = f"Mode {number}, frequency {value}" + " Hz" * self.measures.has_units
            if math.isinf(root):
                yield f"There is no mode {number}."
            elif isinstance(shape, NoAnswer):
                yield f"{caption}, is not drawn: {shape}."
            elif shape is None:
                still = (
                    "sections turn, and the axes" if self.case.model.members else "nodes turn, and"
                )
                yield f"{caption}: the {still} do not move."
            else:
                canvas, view = self._sheets.sheet(230, 150)
                draw_shape(canvas, view, shape, is_mode=True)
                if shape.twists:
                    caption += f". {_TWIST}" if shape.largest else ": twist alone"
                yield Figure(canvas.finish(caption), caption)
