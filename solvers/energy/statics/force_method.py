"""First-order statics by the force method."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from refcases.model.analyses import Analysis
from refcases.model.loads import Load, MovingLoad, NodeLoad, Settlement
from refcases.model.structure import Model

from ..member.component import Fields
from ..member.grading import graded_cuts
from ..member.loading import add_load
from ..member.members import unloaded_members
from ..member.rod import Part, Rod
from ..member.stretch import RodFields, rod_cuts
from ..structure.holds import holds_for
from ..structure.layout import Layout
from ..structure.structure import Structure
from .response import Response
from .stress_rod import StressRod
from .stress_segment import StressSegment
from .unbounded import Unbounded

#: The length of a foundation's first segment, in lengths over which a disturbance decays.
FIRST_SEGMENT = 8.0


class Assembly:
    """The unknown forces of a model under a load case, and the equations that they obey.

    Members are also cut at their `stations`. A `free` structure is given holds. If it is
    `checked`, one that is not sound is refused.
    """

    def __init__(
        self,
        model: Model,
        loads: Sequence[Load],
        analysis: Analysis,
        stations: Mapping[str, Collection[float]] | None = None,
        free: bool = False,
        checked: bool = True,
    ) -> None:
        self.model, self.loads = model, loads
        self.members = unloaded_members(model, loads, analysis)
        for load in loads:
            # The layout takes the first two, and the last has no place in a static state.
            if not isinstance(load, NodeLoad | Settlement | MovingLoad):
                add_load(self.members[load.member], load)
        self.actions = [a for member in self.members.values() for a in member.actions.values()]
        self.rods = [member.rod for member in self.members.values() if member.rod]
        cuts = {
            part: _cuts(part, (stations or {}).get(name, ()))
            for name, member in self.members.items()
            for part in member.parts
        }
        layout, make = Layout(model, self.members, cuts), cache(_segment) if free else _segment
        if free:
            layout.holds = holds_for(layout, Structure(layout, loads, make, False).least_work)
        self.structure = Structure(layout, loads, make, checked)

    @property
    def indeterminacy(self) -> float:
        """The number of independent states of self-stress."""
        if self._is_bedded or any(rod.warping for rod in self.rods):
            return math.inf
        return float(len(self.structure.least_work.primary.redundant))

    @property
    def _is_bedded(self) -> bool:
        beds = [action.bed or action.rotary_bed for action in self.actions]
        return any(beds) or any(rod.beds.any() for rod in self.rods)

    @property
    def note(self) -> str:
        """The degree of indeterminacy, in words."""
        if math.isinf(self.indeterminacy):
            cause = "elastic foundation" if self._is_bedded else "warping"
            return f"infinitely indeterminate ({cause})"
        if self.indeterminacy:
            return f"indeterminate to degree {self.indeterminacy:.0f}"
        return "statically determinate"


class Statics(Assembly):
    """The first-order solution of a model under a load case."""

    def __init__(
        self,
        model: Model,
        loads: Sequence[Load],
        analysis: Analysis,
        stations: Mapping[str, Collection[float]] | None = None,
        free: bool = False,
    ) -> None:
        super().__init__(model, loads, analysis, stations, free)
        structure = self.structure
        self.state = structure.least_work.solve(structure.loads, structure.sag, structure.misfit)
        self.unbounded = Unbounded(structure, self.state)
        self.response = Response(structure, self.state, self._fields, unbounded=self.unbounded)

    def _fields(self, segment: StressSegment | StressRod) -> Fields | RodFields:
        forces = self.state.forces[self.structure.force_slice[segment]]
        return segment.fields(forces, self.structure.end_displacements(segment, self.state))


def _segment(part: Part, start: float, end: float) -> StressSegment | StressRod:
    return StressRod(part, start, end) if isinstance(part, Rod) else StressSegment(part, start, end)


def _cuts(action: Part, stations: Collection[float]) -> list[float]:
    if isinstance(action, Rod):
        return sorted({*rod_cuts(action), *stations})
    for at in stations:
        action.point_loads.setdefault(at, np.zeros(action.width))
    rate = max(map(abs, action.exponents())) * float(action.length)
    if not rate:
        return action.breaks()
    layers = (FIRST_SEGMENT / rate,) * 2
    stretches = pairwise(action.breaks())
    return sorted({cut for a, b in stretches for cut in graded_cuts(a, b, layers, growth=2.0)})
