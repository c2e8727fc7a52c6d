"""A case as a worksheet states it: the model with Y or Z up, and the readings to take."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

from refcases.cases.case import Case, Check, Setup
from refcases.cases.formula import Formula
from refcases.gate.meaning import digest
from refcases.model.analyses import Analysis
from refcases.model.loads import Load, y_is_up
from refcases.model.probes import EFFECTIVE_MASSES, Probe, dimension_of, is_shape, kind_of
from refcases.model.problem import Problem
from refcases.model.structure import PLANE_FREEDOMS, TRANSLATIONS, Freedoms, Model
from refcases.running.routes.restatements import Y_TO_Z
from refcases.transform.rotation import rotate
from refcases.transform.space import roll_members, roll_supports
from refcases.transform.transformed import Recipe, Transformed
from refcases.worksheets.naming import Naming, is_named
from refcases.worksheets.units import BARE, Units

_DIGITS = 8
#: What a sheet asks for in place of `re` and `im`, where a check needs no more.
AMPLITUDE = "amplitude"


@dataclass(frozen=True, slots=True)
class Reading:
    """One figure to type. The `probe` is of the model as the sheet states it.

    `name` is that of an analysis with settings.
    """

    load_case: str | None
    analysis: Analysis
    probe: Probe
    name: str = ""

    @property
    def label(self) -> str:
        """What its row has under `analysis`."""
        return self.name or self.analysis

    def unit(self, units: Units) -> str:
        is_angle = kind_of(self.probe) == "rotation"
        return "rad" if is_angle else units.name(dimension_of(self.probe))


class Statement:
    """With `z_up`, a model whose vertical is Y stands up along Z, and so does each local y."""

    def __init__(self, case: Case, z_up: bool = False) -> None:
        self.case, self.z_up = case, z_up
        self.is_plane = case.model.dimension == 2
        self.is_turned = z_up and (self.is_plane or y_is_up(case.load_cases.values()))
        self._naming = Naming(case)
        #: By name, the analyses that have settings.
        self.setups = {name: self._stood_up(setup) for name, setup in self._naming.setups.items()}
        names = dict.fromkeys(check.load_case for check in case.checks)
        names |= dict.fromkeys(check.start for check in case.checks if check.start is not None)
        self._forms = {name: self._restated(name) for name in names or [None]}
        self.model: Model = next(iter(self._forms.values())).problem.model
        self.loads: Mapping[str, tuple[Load, ...]] = {
            name: form.problem.loads for name, form in self._forms.items() if name is not None
        }

    @property
    def freedoms(self) -> Freedoms:
        if self.is_plane:
            return ("ux", "uz", "ry") if self.is_turned else PLANE_FREEDOMS
        return self.model.freedoms

    def units(self, wanted: Units) -> Units:
        return wanted if self.case.has_units else BARE

    @cached_property
    def revision(self) -> str:
        """Of what is to be entered, then of the whole case. The letter keeps it text in a cell."""
        entered = [self.model, self.loads, *[self.setups] * bool(self.setups)]
        return f"r{digest(entered)[:_DIGITS]}-{self.case.hash[:_DIGITS]}"

    def readings(self, check: Check) -> list[tuple[Reading, float]]:
        """For each of the check's probes its reading, and the sign that leads back to the probe.

        There is none for a mode's shape, which takes dozens of figures. An amplitude is one
        reading, which stands for `re`, with an `im` of zero.
        """
        if any(is_shape(probe) for _, probe in check.probes):
            return []
        found, name = [], self._naming.name(check)
        amplitudes = set(_amplitudes(check.formula, [probe for _, probe in check.probes]))
        for index, (analysis, probe) in enumerate(check.probes):
            recipe = self._forms[check.load_case].recipes[_at_an_instant(probe)]
            assert recipe, "a quarter turn keeps every probe"
            (stated,), sign = recipe.probes, recipe.combine([1.0])
            if index in amplitudes:
                stated, sign = stated._replace(extreme=AMPLITUDE), float(probe.part == "re")
            elif probe.quantity in EFFECTIVE_MASSES:
                axis = TRANSLATIONS.index(stated.quantity)
                stated, sign = probe._replace(quantity=EFFECTIVE_MASSES[axis]), 1.0
            elif probe.part:
                stated = stated._replace(extreme=probe.part)
            if probe.part == "peak" or analysis == "spectrum":
                sign = 1.0  # a magnitude, whichever way the axes point
            own = name if is_named(check, analysis) else ""
            found.append((Reading(check.load_case, analysis, stated, own), sign))
        return found

    def _stood_up(self, setup: Setup) -> Setup:
        if not self.is_turned:
            return setup
        bare = Problem(Model(3, {}, {}, {}), (), setup.analysis, (), setup.settings)
        return setup._replace(settings=rotate(bare, Y_TO_Z).problem.settings)

    def _restated(self, load_case: str | None) -> Transformed:
        case = self.case
        checks = (check for check in case.checks if check.load_case == load_case)
        probes = tuple(
            dict.fromkeys(_at_an_instant(p) for check in checks for _, p in check.probes)
        )
        problem = Problem(case.model, case.loads(load_case), "static", probes)
        model = replace(case.model, dimension=3) if self.is_turned else case.model
        form = Transformed.of(problem, model, problem.loads, Recipe.same_as)
        if not self.is_turned:
            return form
        # One quarter turn would leave local z pointing down.
        for _ in range(3):
            form = form.then(roll_members).then(roll_supports)
        return form.then(lambda rolled: rotate(rolled, Y_TO_Z))


def _at_an_instant(probe: Probe) -> Probe:
    """A probe of statics that turns as this one does."""
    if probe.quantity in EFFECTIVE_MASSES:
        return Probe(TRANSLATIONS[EFFECTIVE_MASSES.index(probe.quantity)])
    return probe._replace(extreme=None) if probe.part else probe


def _amplitudes(formula: Formula, probes: list[Probe]) -> Iterator[int]:
    """The places of the probes that enter the formula as the two parts of an amplitude."""
    match formula:
        case ["hypot", ["probe", real], ["probe", imaginary]]:
            own = probes[int(real)]
            if own.part == "re" and probes[int(imaginary)] == own._replace(extreme="im"):
                yield from (int(real), int(imaginary))
        case [str(), *operands]:
            for operand in operands:
                yield from _amplitudes(operand, probes)
