"""Reading the state at the end of the path, once it is known to full accuracy."""

from __future__ import annotations

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from functools import cache

import numpy as np

from refcases.errors import Undetermined, Unsupported
from refcases.model.probes import QUANTITIES, REACTIONS, Probe, source_of
from refcases.model.structure import FREEDOMS, ROTATIONS

from ..arithmetic import END, START, Rational
from ..coupled.extremes import sampled_candidates
from ..coupled.sampling import Array, Places, series_at
from ..member.extremes import Candidate, greatest, place_of_greatest
from .bar import GRID
from .equations import Equations
from .fields import READINGS, Fields, Piece
from .newton import coarseness, correct, unit_normal
from .path import Arrival
from .rotations import turn_of
from .structure import FACTOR, FORCE, MOMENT, ROTATION, TRANSLATION

_RESOLVED = 2e-12
#: The round-off, against the size of each kind, beyond which a state is declined.
_TRUSTED = 1e-8
_KINDS = {"translation": TRANSLATION, "rotation": ROTATION, "force": FORCE}


def polished(state: Arrival, held: int) -> Arrival:
    """The same state, with an unknown `held`, on a mesh that resolves it."""
    equations, x, bar_turns = state
    if not x.any():
        return state
    while True:
        sizes = equations.sizes(x, on_path=False)
        if equations.structure.cables:
            # A chord is known only to the round-off of its length.
            sizes[TRANSLATION] = max(sizes[TRANSLATION], 1e-6 * equations.scales.extent)
        point = correct(equations, x, unit_normal(equations, held), sizes, 1e-12)
        if point is None or point.error > _TRUSTED:
            raise Unsupported("a state that round-off leaves uncertain")
        x, coarse = point.x, coarseness(equations, point.linear, sizes)[1] > _RESOLVED
        if not coarse.any():
            _require_digits(equations, x, held)
            return Arrival(equations, x, bar_turns)
        equations, (x,) = equations.refined(coarse, x)


def _require_digits(equations: Equations, x: Array, held: int) -> None:
    """The stretch of a cable is a difference of lengths, whose rounding no residual shows."""
    if not equations.structure.cables:
        return
    rounded = copy(equations)
    rounded.structure = structure = copy(equations.structure)
    structure.cables = {
        name: replace(cable, length=cable.length * (1 - 1e-15))
        for name, cable in structure.cables.items()
    }
    sizes = equations.sizes(x, on_path=False)
    point = correct(rounded, x, unit_normal(equations, held), sizes, np.inf)
    if point is None or point.error > 1e-6:
        raise Unsupported("cables whose stretch is lost in the round-off of their lengths")


class Reader:
    """Answers the static probes of one state."""

    def __init__(self, state: Arrival) -> None:
        self._equations, self._x = state.equations, state.x
        self._structure, self._fields = state.equations.structure, Fields(state)
        self._sizes = state.equations.sizes(state.x, on_path=False)
        self._pieces, self._candidates = cache(self._fields.pieces), cache(self._sampled)
        self.factor = float(state.x[FACTOR])

    def read(self, probe: Probe) -> float:
        """The value of a probe."""
        structure, quantity, source = self._structure, probe.quantity, source_of(probe)
        freedoms = structure.model.freedoms
        if quantity in ROTATIONS and structure.dimension == 3:
            raise Unsupported("a rotation in large displacement in space")
        if source == "energy":
            return self._fields.energy()
        if source == "reaction" and probe.node is not None:
            return self._reaction(probe.node, FREEDOMS[REACTIONS.index(quantity)])
        if source == "displacement" and probe.node is not None:
            if structure.is_idle(probe.node, FREEDOMS.index(quantity)):
                raise Undetermined.rotation(f"node {probe.node}", quantity)
            values = dict(zip(freedoms, self._x[structure.nodes[probe.node]], strict=True))
            return float(values.get(quantity, 0.0))
        if quantity in READINGS and probe.member is not None:
            self._require_shape(probe.member, probe)
            if probe.extreme and probe.is_along_member:
                return self._extreme(probe.member, quantity, probe.extreme)
            if probe.at is not None:
                piece = [p for p in self._pieces(probe.member) if float(p.start) <= probe.at][-1]
                return float(piece.read(np.array([float(probe.at)]))[READINGS.index(quantity), 0])
        raise Unsupported(f"the probe {probe}")

    def _require_shape(self, member: str, probe: Probe) -> None:
        if member in self._structure.spinning and probe.quantity in ("Vy", "Vz", "My", "Mz"):
            moments = (self._candidates(member, name) for name in ("My", "Mz"))
            if max(abs(float(c.value)) for found in moments for c in found) > self._noise("Mz"):
                raise Unsupported(f"{probe}, in a bent member whose axes spin idly")
        cable = self._structure.cables.get(member)
        if cable and probe.quantity in ROTATIONS:
            raise Undetermined.rotation(f"cable {member}", probe.quantity)
        is_inside = probe.quantity in self._structure.model.freedoms and probe.at not in (0, 1)
        if cable and is_inside and cable.is_slack(self._x, self._sizes[FORCE]):
            raise Undetermined(f"cable {member} is slack and has no load, so it has no shape")

    def _reaction(self, node: str, freedom: str) -> float:
        structure, forces = self._structure, np.zeros(len(self._structure.kinds))
        for unknown, form, _, owner in structure.restraints:
            if owner == node:
                forces[list(form)] -= self._x[unknown] * np.array(list(form.values()))
        moves, turns = np.split(structure.nodes[node], [structure.dimension])
        couple = turn_of(self._x[turns, None]).couple(forces[turns, None])[:, 0]
        values = dict(zip(structure.model.freedoms, (*forces[moves], *couple), strict=True))
        return float(values.get(freedom, 0.0))

    def _noise(self, quantity: str) -> float:
        return float(1e-12 * self._sizes[_KINDS.get(QUANTITIES[quantity].kind, MOMENT)])

    def _extreme(self, member: str, quantity: str, extreme: str) -> float:
        sign = 1 if extreme.endswith("max") else -1
        points = [Candidate(s, sign * value) for s, value in self._candidates(member, quantity)]
        if not extreme.startswith("arg"):
            return sign * float(greatest(points))
        rod = self._structure.rods.get(member)
        breaks = rod.loading.breaks() if rod else [START, END]
        return float(place_of_greatest(points, breaks, self._noise(quantity)))

    def _sampled(self, member: str, quantity: str) -> list[Candidate]:
        parts = [part for piece in self._pieces(member) for part in self._resolved(piece, quantity)]
        edges = [*(start for start, _ in parts), END]
        return sampled_candidates(edges, [values for _, values in parts], GRID)

    def _resolved(self, piece: Piece, quantity: str) -> Iterator[tuple[Rational, Array]]:
        """The start of each part of a piece that Gauss points resolve, and the values there."""
        start, end, read = piece
        values = read(Places.between(start, end, GRID.points).from_start)[READINGS.index(quantity)]
        floor = max(self._noise(quantity) / 10, 1e-13 * np.abs(values).max())
        missed = float(GRID.tail(values))
        if self._structure.cables:
            # The fold of a nearly plumb cable may lie between an end and the nearest Gauss point.
            ends = read(np.array([float(start), float(end)]))[READINGS.index(quantity)]
            beyond = np.abs(series_at(GRID.series @ values, np.array([0.0, 1.0])) - ends)
            missed = max(missed, beyond.max() / 100)
            if QUANTITIES[quantity].kind == "translation":
                floor = max(floor, 1e-14 * self._structure.extent)
        if missed <= floor or float(end - start) < 1e-10:
            yield start, values
        else:
            yield from self._resolved(piece._replace(end=(start + end) / 2), quantity)
            yield from self._resolved(piece._replace(start=(start + end) / 2), quantity)
