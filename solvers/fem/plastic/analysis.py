"""The plastic analysis: its factors, the state after its steps, and its path for drawings."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property

import numpy as np

from refcases.errors import BeyondLimit, NoAnswer, SolverError, Undetermined, Unsupported
from refcases.model.analyses import Plastic
from refcases.model.probes import SECTION_FORCES, Probe, source_of
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS
from refcases.solver import Answers

from ..algebra.arrays import irregular
from ..history import Collapse, Event, Hinge, PathPoint
from ..rods.analysis import needs_rods
from ..statics.linear import AnyResponse, LinearStatics
from ..structure.loading import Loading
from ..structure.sizing import Options
from .flow import EXCESS, Stage
from .kinks import Trail, gathered
from .moving import TOLERANCE
from .path import Leg, advance, unloaded
from .peaks import Peaks
from .sections import Sections

#: A step within this part of the collapse factor is at collapse.
AT_COLLAPSE = 1e-9
#: A displacement is open if yielding otherwise would change it by this part of the greatest.
OPEN = 2e-8
_AUTOMATIC = Options(None, None)


def load_in_steps(problem: Problem, options: Options) -> Answers:
    """The factors, and the static probes after the last step."""
    with _vouched():
        return Answers.by(_Analysis(problem, options).answer, problem.probes)


def trace(problem: Problem) -> list[PathPoint]:
    """The path through the steps. If they only rise, on to the collapse that a probe asks for."""
    with _vouched():
        return list(_Analysis(problem, _AUTOMATIC).points())


def collapse_of(problem: Problem) -> Collapse:
    """The mechanism of collapse under rising load. Without one the factor is infinite."""
    with _vouched():
        return _Analysis(problem, _AUTOMATIC).mechanism()


@contextmanager
def _vouched() -> Iterator[None]:
    try:
        yield
    except (SolverError, np.linalg.LinAlgError) as error:
        raise Unsupported(f"yielding that cannot be followed: {error}") from error


class _Analysis:
    def __init__(self, problem: Problem, options: Options) -> None:
        self._probes, settings = problem.probes, problem.settings
        self._steps = [*map(float, settings.steps)] if isinstance(settings, Plastic) else [1.0]
        self._statics = LinearStatics(problem.model, problem.loads, needs_rods(problem), options)
        self._sections = Sections(self._statics)
        self._marks = {float(probe.at) for probe in problem.probes if probe.at is not None}
        self._moved = [probe for probe in problem.probes if source_of(probe) == "displacement"]

    def answer(self, probe: Probe) -> float | NoAnswer:
        """The value of one probe. Why it has none may be raised."""
        if probe.quantity == "yield_factor":
            return self._sections.yield_factor
        if probe.quantity == "collapse_factor":
            with _vouched():
                collapse = self._to_collapse.collapse
                return collapse.collapse_factor() if collapse else math.inf
        return self._state[probe]

    def _loading(self, factor: float, trails: Iterable[Trail]) -> Loading:
        loading = self._statics.loading(factor)
        loading.slips = gathered(self._statics.frame, trails, self._marks)
        return loading

    def _respond(self, factor: float, trails: Iterable[Trail]) -> AnyResponse:
        return self._statics.on_mesh_of(self._sections.response, self._loading(factor, trails))

    def _advance(self, before: Sequence[Stage], target: float) -> Leg:
        """The next leg, on which no member on a foundation may yield."""
        sections = self._sections
        leg = advance(sections, before[-1], target)
        if self._used_on_beds(before, leg.stages) > 1 + AT_COLLAPSE:
            raise Unsupported("yielding of a member on a foundation")
        if sections.bedded and target == math.inf and not leg.collapse:
            raise Unsupported("collapse by yielding of a member on a foundation")
        return leg

    def _used_on_beds(self, before: Sequence[Stage], stages: Sequence[Stage]) -> float:
        """The greatest share of its limit that a member on a foundation has in these stages."""
        bedded, most = self._sections.bedded, 0.0
        trails = [trail for stage in before for trail in stage.trails]
        for stage in stages if bedded else ():
            trails += stage.trails
            response = self._respond(stage.factor, trails)
            most = max(most, *(limit.used(response) for limit in bedded))
        return most

    @cached_property
    def _to_collapse(self) -> Leg:
        return self._advance([unloaded(self._sections)], math.inf)

    def _through_steps(self) -> list[Stage]:
        stages, greatest = [unloaded(self._sections)], 0.0
        for step in self._steps:
            leg = self._advance(stages, step)
            stages += leg.stages
            collapse = leg.collapse
            if not collapse and abs(step) > greatest:
                greatest = abs(step)
                collapse = advance(self._sections, stages[-1], step * (1 + AT_COLLAPSE)).collapse
            if collapse and abs(step) >= (factor := collapse.collapse_factor()) * (1 - AT_COLLAPSE):
                raise BeyondLimit(
                    f"the step {step:g} is at or past collapse, at {factor:.9g} times the loads"
                )
            if leg.collapse:
                raise SolverError("a step is too near to collapse")
        return stages

    @cached_property
    def _state(self) -> dict[Probe, float | NoAnswer]:
        probes = [p for p in self._probes if p.quantity not in ("yield_factor", "collapse_factor")]
        try:
            with _vouched():
                return self._read(self._through_steps(), probes)
        except NoAnswer as reason:
            return dict.fromkeys(probes, reason)

    def _read(self, stages: list[Stage], probes: list[Probe]) -> dict[Probe, float | NoAnswer]:
        sections, last = self._sections, stages[-1]
        trails = [trail for stage in stages for trail in stage.trails]
        response, answers = self._statics.solve(self._loading(last.factor, trails), probes)
        # The state is solved afresh from the slips, which tests the path that gave them.
        expected = np.zeros(len(sections.limits))
        tops = Peaks(sections, sections.forces(last.factor, last.stress)).tops
        np.maximum.at(expected, sections.line, tops.max(axis=1))
        for limit, used in zip(sections.limits, expected, strict=True):
            if abs(limit.used(response) - used) > EXCESS or used > 1 + EXCESS:
                raise SolverError("the forces of the last state have lost their digits")
        if any(stage.sensitivity * TOLERANCE > 1e-7 for stage in stages):
            near = Unsupported("a displacement this near to a collapse that has no last hinge")
            return answers | dict.fromkeys(self._moved, near)
        if self._moved and self._used_on_beds((), stages) > 1 - EXCESS:
            # It could share the turn of a hinge beside it.
            shared = Unsupported("a displacement, where a member on a foundation is at its limit")
            return answers | dict.fromkeys(self._moved, shared)
        # Unequal shares, so that what two stages leave open cannot cancel.
        shares = zip(stages, 2 + irregular(len(stages)), strict=True)
        loose = [t._replace(slip=share * t.slip) for stage, share in shares for t in stage.open]
        if self._moved and loose:
            other = self._respond(0.0, loose)
            # A constant force stretches a member evenly, which the hinges of an arc do not follow.
            stretched = any(t.member in other.frame.arcs and not t.slip[:, 3:].any() for t in loose)
            for probe in self._moved:
                if isinstance(answers[probe], NoAnswer):
                    continue
                if reason := self._left_open(probe, response, other):
                    answers[probe] = Unsupported("an arc that stretches") if stretched else reason
        return answers

    def _left_open(self, probe: Probe, state: AnyResponse, other: AnyResponse) -> NoAnswer | None:
        """Why a displacement has no answer, if the `other` way of yielding changes it."""
        frame = self._statics.frame
        least = OPEN * max(state.state.motion, other.state.motion)
        least /= frame.span if probe.quantity in ROTATIONS else 1.0

        def changes(read: Probe) -> bool:
            value = other.answer(read)
            return isinstance(value, NoAnswer) or abs(value) > least

        if probe.extreme:
            if not any(changes(probe._replace(extreme=kind)) for kind in ("max", "min")):
                return None
            at = state.answer(probe._replace(extreme=f"arg{probe.extreme[-3:]}"))
            if isinstance(at, NoAnswer) or not changes(probe._replace(extreme=None, at=at)):
                return Unsupported(f"{probe}, where yielding leaves part of the member open")
        elif not changes(probe):
            return None
        return Undetermined(f"{probe} is undetermined: yielding leaves it open")

    def _values(self, response: AnyResponse) -> dict[Probe, float]:
        found = ((probe, response.answer(probe)) for probe in self._moved)
        return {probe: value for probe, value in found if not isinstance(value, NoAnswer)}

    def points(self) -> Iterator[PathPoint]:
        """Each event, each step, and each step of the integration between them."""
        targets = self._steps
        rising = [0.0, *targets] == sorted([0.0, *targets])
        if rising and any(probe.quantity == "collapse_factor" for probe in self._probes):
            targets = [*targets, math.inf]
        stages, trails = [unloaded(self._sections)], list[Trail]()
        point = PathPoint(0.0, self._values(self._respond(0.0, ())))
        for target in targets:
            leg = self._advance(stages, target)
            for stage in leg.stages:
                yield point
                trails += stage.trails
                event: Event = "step" if stage.factor == target else "yield" if stage.yields else ""
                values = self._values(self._respond(stage.factor, trails))
                point = PathPoint(stage.factor, values, event)
            stages += leg.stages
            if leg.collapse:
                point = point._replace(event="collapse")
                break
        yield point

    def mechanism(self) -> Collapse:
        """The hinges that turn at collapse, and the rates of the displacement probes."""
        sections, flow = self._sections, self._to_collapse.collapse
        if flow is None:
            return Collapse(math.inf, (), {})
        names, hinges = list(sections.frame.model.members), []
        for site in flow.hinges:
            member, freedom, _ = sections.limit(site)
            at = sections.place(site._replace(xi=0.0) if sections.even[site.piece] else site)
            hinges.append(Hinge(names[member], at, SECTION_FORCES[freedom], site.sign))
        rates = self._values(self._respond(0.0, flow.trails(1 / flow.work.sum())))
        return Collapse(flow.collapse_factor(), tuple(hinges), rates)
