"""First yield, collapse, and the state after steps of the load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from refcases.errors import BeyondLimit, NoAnswer, Undetermined, Unsupported
from refcases.model.loads import Load, PointLoad
from refcases.model.probes import PLACES, Probe, source_of
from refcases.model.structure import ROTATIONS, TRANSLATIONS, Model

from ..inequalities import generic
from ..precision import Array
from ..statics.dislocation import DislocatedResponse, Dislocation, misfit_of
from ..statics.force_method import Statics
from ..structure.least_work import State
from .collapse import collapse_factor
from .limits import Limits, highest
from .moving import CurvedStage
from .rates import rates_at
from .stage import Point, Stage, dislocations_at

#: A step this close to collapse is at it.
AT_COLLAPSE = 1e-9
#: A movement is open if yielding leaves it free by this share of the structure's.
OPEN = 1e-9


class Plasticity:
    """The elastic solution, and what yielding adds to it: dislocations and their self-stress."""

    def __init__(self, model: Model, loads: Sequence[Load], steps: Sequence[float]) -> None:
        # On a foundation only a cut can be a hinge, so rods are cut at their point loads too.
        stations: dict[str, list[float]] = {}
        for load in loads:
            if isinstance(load, PointLoad) and model.members[load.member].foundation:
                stations.setdefault(load.member, []).append(float(load.at))
        self._statics = statics = Statics(model, loads, "static", stations)
        self._structure, self._steps, self.note = statics.structure, steps, statics.note
        self._limits = Limits(statics.structure)
        scales = statics.structure.least_work.scales
        self._elastic = self._limits.under_load(statics.state.forces * scales)

    def answer(self, probe: Probe) -> float:
        """The value of a factor, or of a static probe in the last state."""
        match probe.quantity:
            case "indeterminacy":
                return self._statics.indeterminacy
            case "yield_factor":
                return self._first_yield
            case "collapse_factor":
                return self._collapse
        if isinstance(self._outcome, NoAnswer):
            raise self._outcome
        response, play, size = self._outcome
        value = response.answer(probe)
        if play and source_of(probe) == "displacement":
            noise = OPEN * size / self._structure.layout.lever ** (probe.quantity in ROTATIONS)
            _require_determined(probe, response, play, noise)
        return value

    @cached_property
    def _first_yield(self) -> float:
        share = highest(self._elastic)
        return 1 / share if share else math.inf

    @cached_property
    def _collapse(self) -> float:
        return collapse_factor(self._limits)

    @cached_property
    def _outcome(self) -> tuple[DislocatedResponse, DislocatedResponse | None, float] | NoAnswer:
        """The last state, a movement that could be added to it, and the size of its own."""
        try:
            point, dislocations, open_ones = self._follow()
        except NoAnswer as reason:
            return reason
        except (ArithmeticError, np.linalg.LinAlgError):
            return Unsupported("hinges whose rates are singular, as where two peaks merge")
        response = self._response(point, dislocations)
        play = self._response(Point(0.0, 0 * point.redundants), open_ones) if open_ones else None
        lever = self._structure.layout.lever
        plastic = sum(abs(d.amount) * lever ** (d.piece.freedom // 3) for d in dislocations)
        return response, play, max(response.movement_scale, plastic)

    def _follow(self) -> tuple[Point, list[Dislocation], list[Dislocation]]:
        """The path's end, its dislocations, and one generic mix of all that it leaves open."""
        limits, elastic = self._limits, self._elastic
        largest = float(max(self._steps, key=abs, default=0.0))
        near = abs(largest) / (1 - AT_COLLAPSE)
        if near >= self._first_yield and near >= self._collapse:
            raise BeyondLimit(
                f"the step to {largest:g} is at or past plastic collapse, "
                f"at {math.copysign(self._collapse, largest):.9g}"
            )
        point = Point(0.0, np.zeros(len(self._structure.least_work.primary.redundant)))
        dislocations: list[Dislocation] = []
        open_ones: list[Dislocation] = []
        for target in map(float, self._steps):
            sense = math.copysign(1.0, target - point.factor)
            for _ in range(100 + 20 * len(limits.pieces)):
                if point.factor == target:
                    break
                rates = rates_at(limits, self._shares(point), sense * elastic)
                travel = np.abs(rates.speed[rates.flow > 0]) * abs(target - point.factor)
                kind = CurvedStage if travel.max(initial=0) > 1e-10 else Stage
                stage = kind(limits, elastic, point, target, rates)
                end, added = stage.run()
                if kind is CurvedStage:  # What is open as a hinge sets off may not stay so.
                    middle = stage.point((point.factor + end.factor) / 2)
                    rates = rates_at(limits, self._shares(middle), sense * elastic)
                if rates.open_flows.size:
                    mix = rates.open_flows @ generic(rates.open_flows.shape[1], len(open_ones))
                    mix *= rates.flow.max() * abs(end.factor - point.factor)
                    open_ones += dislocations_at(limits, rates.sites.take(mix != 0), mix[mix != 0])
                point = end
                dislocations += added
            else:
                raise Unsupported("hinges that do not settle")
        return point, dislocations, open_ones

    def _shares(self, point: Point) -> Array:
        return point.factor * self._elastic + self._limits.under_redundants(point.redundants)

    def _response(self, point: Point, dislocations: Sequence[Dislocation]) -> DislocatedResponse:
        structure, elastic = self._structure, self._statics.state
        least_work = structure.least_work
        misfit = misfit_of(structure, dislocations)
        moved = least_work.solve(0 * structure.loads, 0 * structure.sag, misfit, strict=False)
        residual = (least_work.all_states @ point.redundants / least_work.scales).astype(float)
        state = State(
            point.factor * elastic.forces + residual,
            point.factor * elastic.displacements + moved.displacements,
        )
        unbounded = self._statics.unbounded
        return DislocatedResponse(structure, state, dislocations, point.factor, unbounded)


def _require_determined(
    probe: Probe, response: DislocatedResponse, play: DislocatedResponse, noise: float
) -> None:
    """An extreme is open if its own section is; if only others are, they might overtake it."""
    section = probe
    if probe.extreme is not None:
        place = probe.extreme if probe.extreme in PLACES else f"arg{probe.extreme}"
        section = probe._replace(extreme=None, at=response.answer(probe._replace(extreme=place)))
    if abs(play.answer(section)) > noise:
        if probe.quantity in TRANSLATIONS and play.slips_at(probe):
            # The theory leaves the inside of such a length open, and not its edge.
            raise Unsupported(f"{probe}, at the edge of a length that may stretch anywhere")
        raise Undetermined(f"{probe} is undetermined: yielding leaves that movement open")
    others = [probe._replace(extreme=e) for e in ("max", "min") if probe.extreme]
    if any(abs(play.answer(other)) > noise for other in others):
        raise Unsupported(f"{probe}, where yielding leaves a part of the member open")
