"""The figures of a case's nonlinear checks: states, load paths and mechanisms of collapse."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from refcases.cases.case import Case, Setup
from refcases.errors import NoAnswer
from refcases.model.analyses import Analysis, Plastic
from refcases.model.features import is_linear
from refcases.model.loads import Load, NodeLoad, PointLoad
from refcases.model.probes import Probe, source_of
from refcases.model.structure import TRANSLATIONS
from refcases.solvers.fem.history import PathPoint
from refcases.worksheets.naming import Naming

from ..document import Figure
from ..measures import rounded
from .dimensions import draw_axes
from .plots.load_path import factor_at, governing, load_path
from .response import draw_hinges, draw_shape
from .sampling import Shape
from .sheets import Made, Sheets
from .states import State, StateSampler

# Each costs a nonlinear solve, or a whole path. Of each type of analysis in a case:
_MOST_STATES, _MOST_PATHS = 4, {"large_displacement": 2, "plastic": 4}
_MOST_NODES = 60
# In pixels: a true shape that moves less is drawn a second time, enlarged.
_VISIBLE = 8


class NonlinearFigures:
    def __init__(self, case: Case, sheets: Sheets) -> None:
        self.case, self.sheets, self._sampler = case, sheets, StateSampler(case.model)
        self._spent: Counter[tuple[str, Analysis]] = Counter()
        self._names: dict[Setup, str] = {}
        #: By load case and analysis, then by setup, the probes that are checked.
        self._asked: dict[tuple[str | None, Analysis], dict[Setup, list[Probe]]] = {}
        naming = Naming(case)
        for check in case.checks:
            for analysis, probe in check.probes:
                if probe.quantity != "indeterminacy" and not is_linear(case.model, analysis):
                    setup, key = check.setup(analysis), (check.load_case, analysis)
                    self._asked.setdefault(key, {}).setdefault(setup, []).append(probe)
                    self._names[setup] = naming.name(check)

    def of(self, load_case: str | None, analysis: Analysis) -> Iterator[Made]:
        asked = self._asked[load_case, analysis]
        checked = [probe for probes in asked.values() for probe in probes]
        moves = [p for p in checked if source_of(p) == "displacement" and not p.is_along_member]
        untils = (getattr(setup.settings, "until", None) for setup in asked)
        wanted = [Probe(until.freedom, node=until.node) for until in untils if until]
        wanted = wanted or moves or list(_under(self.case.loads(load_case)))
        states: dict[Setup, State] = {}
        for setup, probes in asked.items():
            if all(source_of(p) == "factor" and p.quantity != "path_factor" for p in probes):
                continue
            name = self._names[setup]
            if analysis != "static" and not self._afford("state", analysis, _MOST_STATES):
                yield f"The state {name or 'at the full load'} is not drawn."
                continue
            try:
                problem = self.case.problem(setup, [*wanted, *self._candidates()])
                states[setup] = self._sampler.state(problem)
            except NoAnswer as reason:
                yield f"Nothing to draw{f' for {name}' * bool(name)}: {reason}."
            else:
                yield from self._state(setup, states[setup])
        if analysis == "static":
            return
        if len(self.case.model.nodes) > _MOST_NODES:
            yield f"No load path: the model has more than {_MOST_NODES} nodes."
        elif not self._afford("path", analysis, _MOST_PATHS[analysis]):
            yield "The load path is not plotted."
        elif analysis == "plastic":
            yield from self._plastic_paths(list(asked), wanted, states)
        else:
            limits = [probe for probe in checked if probe.quantity == "limit_factor"]
            yield from self._elastic_path(list(asked), limits, wanted, states)
        if analysis == "plastic" and self._afford("collapse", analysis, _MOST_STATES):
            yield self._collapse(Setup(load_case, analysis, Plastic()))

    def _afford(self, kind: str, analysis: Analysis, most: int) -> bool:
        self._spent[kind, analysis] += 1
        return self._spent[kind, analysis] <= most

    def _candidates(self) -> list[Probe]:
        """The movements among which the largest governs, if the case names none."""
        model = self.case.model
        axes = TRANSLATIONS[: model.dimension]
        spans = [name for name, member in model.members.items() if member.cable or not member.bar]
        inside = [Probe(u, member=name, at=0.5) for name in spans for u in axes]
        return [*(Probe(u, node=node) for node in model.nodes for u in axes), *inside]

    def _state(self, setup: Setup, state: State) -> Iterator[Made]:
        name = self._names[setup]
        lead = f"{name}: " * bool(name)
        if setup.analysis == "large_displacement":
            where = f"at the multiplier {rounded(state.factor)}" if name else "at the full load"
            yield from self._true_shape(state.shape, f"{lead}True shape {where}", state.slack)
        elif state.shape.largest or state.slack or state.opened:
            canvas, view = self.sheets.sheet(230, 150)
            factor = draw_shape(canvas, view, state.shape, False, None, state.slack, state.opened)
            kind = "Deflected" if state.factor else "Residual"
            caption = f"{lead}{kind} shape × {rounded(factor)}; {self._largest(state.shape)}"
            caption += "; a hollow wedge is an open contact" * bool(state.opened)
            caption += _dashes(state.shape, state.slack)
            yield Figure(canvas.finish(caption), caption)
        else:
            yield f"{lead}Nothing is displaced."
        yield from self.sheets.diagrams(state.forces, lead)

    def _true_shape(
        self, shape: Shape, title: str, slack: frozenset[str] = frozenset()
    ) -> Iterator[Figure]:
        canvas, view = self.sheets.sheet(270, 200, shape)
        draw_shape(canvas, view, shape, False, 1.0, slack)
        if self.case.model.dimension == 3:
            draw_axes(canvas, view, self.sheets.measures)  # the viewpoint is its own
        caption = f"{title}, to scale; {self._largest(shape)}{_dashes(shape, slack)}"
        yield Figure(canvas.finish(caption), caption)
        if 0 < shape.largest * view.scale < _VISIBLE:
            canvas, view = self.sheets.sheet(230, 150)
            factor = draw_shape(canvas, view, shape, False, None, slack)
            caption = f"The same displacements × {rounded(factor)}"
            yield Figure(canvas.finish(caption), caption)

    def _largest(self, shape: Shape) -> str:
        return f"largest movement about {self.sheets.measures.text(shape.largest, 'm', 2)}"

    def _elastic_path(
        self,
        setups: Sequence[Setup],
        limits: Sequence[Probe],
        wanted: Sequence[Probe],
        states: Mapping[Setup, State],
    ) -> Iterator[Made]:
        """Every state of a load case lies on one path, which is traced to the furthest."""

        def reach(setup: Setup) -> float:
            return states[setup].shape.largest if setup in states else 0.0

        problem = self.case.problem(max(setups, key=reach))
        # Without a state to show, the shape is drawn where the path turns or branches.
        stations = {} if states else self._sampler.stations(problem)
        more = self._sampler.movements(stations) if stations else []
        probes = dict.fromkeys([*wanted, *self._candidates(), *limits, *more])
        try:
            path = self._sampler.path(replace(problem, probes=tuple(probes)))
            for point in [point for point in path if point.event and stations][:2]:
                shape = self._sampler.shape(point.values, stations)
                title = f"True shape at the {point.event}, at the multiplier {factor_at(point)}"
                yield from self._true_shape(shape, title) if shape.largest else ()
        except NoAnswer as reason:
            yield f"No load path: {reason}."
        else:
            yield self._plot(path, wanted, states, "Load path")

    def _plastic_paths(
        self, setups: Sequence[Setup], wanted: Sequence[Probe], states: Mapping[Setup, State]
    ) -> Iterator[Made]:
        """The way to collapse, and the longest history that leaves it."""

        def steps(setup: Setup) -> tuple[float, ...]:
            assert isinstance(setup.settings, Plastic)
            return setup.settings.steps

        rising = [s for s in setups if list(steps(s)) == sorted(steps(s)) and steps(s)[0] >= 0]
        plots = [(setups[0]._replace(settings=Plastic()), rising, "Load path")]
        if others := [setup for setup in setups if setup not in rising]:
            last = max(others, key=lambda setup: len(steps(setup)))
            passed = [s for s in setups if steps(last)[: len(steps(s))] == steps(s)]
            plots.append((last, passed, f"Load path of {self._names[last]}"))
        for number, (setup, on_it, title) in enumerate(plots):
            probes = [*wanted, *self._candidates(), *[Probe("collapse_factor")] * (not number)]
            try:
                path = self._sampler.path(self.case.problem(setup, dict.fromkeys(probes)))
            except NoAnswer as reason:
                yield f"No load path: {reason}."
            else:
                yield self._plot(path, wanted, {s: states[s] for s in on_it if s in states}, title)

    def _plot(
        self,
        path: Sequence[PathPoint],
        wanted: Sequence[Probe],
        states: Mapping[Setup, State],
        title: str,
    ) -> Made:
        probe = governing(path, wanted, self._candidates())
        if probe is None:
            end = f"the {path[-1].event} at " * (path[-1].event == "bifurcation")
            return f"No load path: nothing moves up to {end}the multiplier {factor_at(path[-1])}."
        marks = {
            self._names[setup] or "full load": (value, state.factor)
            for setup, state in states.items()
            if not isinstance(value := state.found[probe], NoAnswer)
        }
        return load_path(path, probe, marks, self.sheets.measures, title)

    def _collapse(self, setup: Setup) -> Made:
        try:
            collapse, shape = self._sampler.collapse(self.case.problem(setup))
        except NoAnswer as reason:
            return f"No mechanism of collapse: {reason}."
        canvas, view = self.sheets.sheet(270, 170)
        factor = draw_shape(canvas, view, shape, False)
        draw_hinges(canvas, view, shape, factor, collapse.hinges)
        forces = {hinge.force for hinge in collapse.hinges}
        caption = f"Mechanism of collapse at the multiplier {rounded(collapse.factor, 5)}"
        caption += "; red discs are plastic hinges" * bool(forces - {"N"})
        caption += "; red squares yield axially" * ("N" in forces)
        return Figure(canvas.finish(caption), caption)


def _under(loads: Sequence[Load]) -> Iterator[Probe]:
    """The movements on which point forces work."""
    for load in loads:
        if isinstance(load, NodeLoad) or (isinstance(load, PointLoad) and not load.local):
            for u in (u for u, force in zip(TRANSLATIONS, load.force, strict=True) if force):
                yield (
                    Probe(u, load.node)
                    if isinstance(load, NodeLoad)
                    else Probe(u, None, load.member, load.at)
                )


def _dashes(shape: Shape, slack: frozenset[str]) -> str:
    key = "; dashed grey members are slack" * bool(slack)
    return key + "; the inside of a dashed blue member has no answer" * bool(shape.vague - slack)
