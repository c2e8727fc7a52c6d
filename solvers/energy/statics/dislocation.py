"""Kinks and stretches that store no energy, and the response of a structure that has them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import legval

from refcases.model.probes import Probe

from ..member import legendre
from ..member.component import STRETCH, Fields
from ..member.grid import Grid
from ..member.profile import Profile
from ..member.stretch import RodFields
from ..precision import Array
from ..structure.least_work import State
from .pieces import Piece, StressStructure
from .response import Response
from .stress_rod import StressRod
from .stress_segment import StressSegment
from .unbounded import Unbounded


class Dislocation(NamedTuple):
    """An `amount` of turn or stretch in a piece's freedom, at one x or spread between two.

    `shape` is the Legendre series of the spread's density, over its mean.
    """

    piece: Piece
    amount: float
    first: float = -1.0
    last: float = 1.0
    shape: tuple[float, ...] = (1.0,)

    @property
    def span(self) -> tuple[float, float]:
        """The fractions of the member between which it lies."""
        return self.piece.fraction(self.first), self.piece.fraction(self.last)

    @property
    def station(self) -> int | None:
        """0 or 1 if it lies wholly at that end of its segment."""
        segment = self.piece.segment
        return {(segment.start, segment.start): 0, (segment.end, segment.end): 1}.get(self.span)


def misfit_of(structure: StressStructure, dislocations: Sequence[Dislocation]) -> Array:
    """The work of each unknown force on the dislocations."""
    points, weights, _ = legendre.gauss(4)
    misfit = np.zeros(len(structure.flexibility))
    for piece, amount, first, last, shape in dislocations:
        values = piece.at(first + (last - first) * (1 + points) / 2)[:, :-1]
        misfit[piece.place] += amount * (weights * legval(points, shape)) @ values
    return np.asarray(misfit * structure.least_work.scales)


class DislocatedResponse(Response[StressSegment | StressRod]):
    """A state under `factor` times the load, with dislocations in its members."""

    def __init__(
        self,
        structure: StressStructure,
        state: State,
        dislocations: Sequence[Dislocation],
        factor: float = 1.0,
        unbounded: Unbounded | None = None,
    ) -> None:
        super().__init__(structure, state, self._smooth_fields, unbounded=unbounded)
        self._factor = factor
        self._at_stations = [d for d in dislocations if d.station is not None]
        self._inner: dict[str, list[Dislocation]] = {}
        for dislocation in dislocations:
            if dislocation.station is None:
                self._inner.setdefault(dislocation.piece.member.name, []).append(dislocation)

    def slips_at(self, probe: Probe) -> bool:
        """Whether a stretch lies wholly at the probe's section, at the end of its piece."""
        return any(
            (d.piece.member.name, d.piece.freedom) == (probe.member, STRETCH)
            and d.first == d.last in (-1, 1)
            and d.span[0] == probe.at
            for d in (*self._at_stations, *self._inner.get(str(probe.member), ()))
        )

    def local_profiles(self, name: str) -> tuple[list[Profile], list[Profile]]:
        """The elastic profiles, to which the member's inner dislocations are added once."""
        moves, forces = super().local_profiles(name)
        if name in self._inner:
            for i, added in enumerate(_movements(self._inner.pop(name))):
                if added.bound():
                    moves[i] = Profile.combination([(1.0, moves[i]), (1.0, added)])
        return moves, forces

    def _smooth_fields(self, segment: StressSegment | StressRod) -> Fields | RodFields:
        ends = self.structure.end_displacements(segment, self.state).reshape(2, -1)
        for dislocation in self._at_stations:
            if dislocation.piece.segment is segment:
                end = int(bool(dislocation.station))
                for i, (freedom, sign) in enumerate(segment.action.components):
                    if freedom == dislocation.piece.freedom:
                        ends[end, i] += (-1) ** end * sign * dislocation.amount
        forces = self.state.forces[self.structure.force_slice[segment]]
        return segment.fields(forces, ends.ravel(), self._factor)


def _movements(dislocations: Sequence[Dislocation]) -> list[Profile]:
    """What dislocations add to one member's six movements, along the axes of its start.

    Each moves rigidly what lies between it and the loose end of its segment.
    """
    curve = dislocations[0].piece.member.curve
    edges = {0.0, 1.0, *(d.piece.segment.loose_end for d in dislocations)}
    kinks = edges | {d.span[0] for d in dislocations if d.span[0] == d.span[1]}
    kinks |= {at for d in dislocations if d.piece.freedom == STRETCH for at in d.span}
    cuts = sorted(edges.union(*(d.span for d in dislocations)))
    grid = Grid(cuts, 24 if curve.angle else 5, 1.0)
    units = curve.from_origin(grid.reach)
    rates, steps = np.zeros((*grid.reach.shape, 6)), np.zeros((len(grid.sizes), 6))
    for dislocation in dislocations:
        (start, end), piece = dislocation.span, dislocation.piece
        if start == end:
            whole = dislocation.amount * curve.from_origin(start)[piece.freedom]
            steps[cuts.index(start) :] += whole
        else:
            inside = slice(cuts.index(start), cuts.index(end))
            shape = legval(2 * (grid.reach[inside] - start) / (end - start) - 1, dislocation.shape)
            density = dislocation.amount / (end - start) * shape
            rate = density[..., None] * units[inside, :, piece.freedom]
            rates[inside] += rate
            whole = np.tensordot(grid.weights[inside], rate, 2)
        steps[cuts.index(piece.segment.loose_end) :] -= whole
    rigid = grid.from_origin(rates) + steps[:, None]
    rigid[..., :3] -= (curve.arms(grid.reach) @ rigid[..., 3:, None])[..., 0]
    series = grid.series(rigid)
    # A spread turn leaves the axis smooth, but not the rotation.
    breaks = [sorted(kinks)] * 3 + [cuts] * 3
    return [Profile(cuts, list(map(legendre.trimmed, series[..., i])), breaks[i]) for i in range(6)]
