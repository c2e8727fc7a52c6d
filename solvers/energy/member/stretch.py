"""A rod between two cuts: its origin, its smooth pieces, and its loads gathered from the origin."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from refcases.errors import Unsupported

from ..precision import Array, Wide
from . import legendre
from .grid import Grid
from .rod import WARP, Rod

#: Gauss points on a piece, and the share of a field that its last `TAIL` terms may hold.
POINTS, TAIL, SMOOTH = 24, 4, 1e-13
MOST_PIECES = 400
#: An end whose section is below this share of the middle's needs an origin of its own.
THIN = 1e-2
#: The longest stretch on a foundation, in lengths over which a disturbance decays.
LONGEST_ON_BED, MOST_STRETCHES = 6.0, 150
#: A boundary layer is cut at these multiples of its thickness. Past the last it has died away.
LAYER_CUTS = (9.0, 36.0)


class RodFields(NamedTuple):
    """Legendre series, by piece and term, between the fractions `cuts`.

    `moves` are along the axes of the member's start. `forces` are the section forces and Bw.
    """

    cuts: list[float]
    moves: Array
    forces: Array
    energy: float


def rod_cuts(rod: Rod) -> list[float]:
    """Where a rod is cut into stretches."""
    count = 2 if max(rod.thinness(0.0), rod.thinness(1.0)) < THIN else 1
    if rod.beds.any():
        rates = (abs(mu) for at in (0.1, 0.5, 0.9) for mu in _bed_exponents(rod, at))
        count = max(count, math.ceil(max(rates) * float(rod.length) / LONGEST_ON_BED))
    if count > MOST_STRETCHES:
        raise Unsupported(f"so long a foundation under member {rod.member}, which is no prism")
    return [i / count for i in range(count + 1)]


def _bed_exponents(rod: Rod, fraction: float) -> list[complex]:
    """Warping's own rate is no reason to cut: its layers get pieces."""
    rate = rod.warping_rate(fraction) / float(rod.length)
    return [0j, *(mu for mu in rod.exponents(fraction) if abs(mu - rate) > 0.1 * rate)]


class Stretch:
    """The origin is the thinner end, so that small forces there are never differences."""

    def __init__(self, rod: Rod, start: float, end: float) -> None:
        self.rod, self.curve, self.start, self.end = rod, rod.curve, start, end
        backward = rod.thinness(end) < rod.thinness(start)
        self.origin, self.sense = (end, -1) if backward else (start, 1)
        self.far = self.sense * (Wide(end) - Wide(start))
        self.length = float(abs(self.far) * rod.length)
        #: What makes the forces at its two ends comparable.
        self.levers = np.array([self.length ** (f // 3) for f, _ in rod.components] * 2)
        self.breaks = [start, *(at for at in rod.breaks() if start < at < end), end]
        #: The multiplicity of each rigidity's zero at the origin.
        self.orders = np.zeros(6, dtype=int)
        for freedom, rigidity in rod.rigidities.items():
            self.orders[freedom] = rigidity.order(self.origin)

    def grid(self, edges: Iterable[float], count: int = POINTS) -> Grid:
        """Gauss points between these reaches."""
        grid = Grid(edges, count, float(self.rod.length))
        if len(grid.sizes) > MOST_PIECES:
            raise Unsupported(f"member {self.rod.member}, along which the fields vary too sharply")
        return grid

    def smooth_edges(self) -> list[float]:
        """Reaches between which polynomials hold the axis, the compliances and the loads."""
        rod, edges = self.rod, []
        for low, high in pairwise(at - self.origin for at in self.breaks):
            count = max(1, math.ceil(float(self.curve.angle) * (high - low) / 2.2))
            edges += np.linspace(low, high, count + 1).tolist()
        for _ in range(60):
            grid = self.grid(set(edges))
            loads = rod.load(self.origin, grid.reach) * np.repeat([self.length, 1.0], 3)
            rough = tails(grid, loads) * grid.sizes > SMOOTH * grid.sizes @ _peaks(loads)
            for rigidity in rod.rigidities.values():
                if rigidity.degree:
                    compliance = 1 / rigidity.without_zero(self.origin, grid.reach)
                    rough |= tails(grid, compliance) > SMOOTH * _peaks(compliance)
            if not rough.any():
                return sorted(set(edges))
            edges = grid.halved(rough)
        raise Unsupported(f"member {rod.member}, whose section varies too sharply")

    def with_layers(self, edges: Iterable[float], rates: Iterable[float]) -> list[float]:
        """The edges, and cuts for the boundary layer that decays at each break's rate."""
        found = set(edges)
        reaches = [at - self.origin for at in self.breaks]
        for (low, first), (high, last) in pairwise(zip(reaches, rates, strict=True)):
            for edge, sense, rate in ((low, 1, first), (high, -1, last)):
                for multiple in LAYER_CUTS:
                    if multiple < 0.4 * rate * (high - low):
                        cut = edge + sense * multiple / rate
                        if min(abs(cut - other) for other in found) > 0.3 * multiple / rate:
                            found.add(cut)
        return sorted(found)

    def gathered_load(self, grid: Grid) -> tuple[Array, Array]:
        """The loads' share of the section's resultant at the origin: at each point, and far away.

        Each point has a quadrature of its own, so the share keeps its digits as it falls to zero.
        """
        rod, sense = self.rod, self.sense
        near = grid.edges[1:] if grid.backward else grid.edges[:-1]
        ends = np.column_stack([grid.reach, near + sense * grid.sizes])
        within = np.zeros((*ends.shape, 6))
        if rod.line_loads:
            points, weights, _ = legendre.gauss(POINTS // 2 + TAIL)
            spans = (ends - near[:, None])[..., None]
            reach = near[:, None, None] + spans * (points + 1) / 2
            loads = self.curve.to_origin(reach) @ rod.load(self.origin, reach)[..., None]
            within = float(rod.length) * spans * (weights @ loads[..., 0])
        for reach, load in self.point_loads():
            first = np.flatnonzero(near == reach)
            # A load within round-off of the far end has no piece beyond it.
            place = first[0] if len(first) else (0 if grid.backward else -1, -1)
            within[place] += sense * self.curve.to_origin(reach) @ load
        whole = np.cumsum(within[::sense, -1], axis=0)
        within[::sense][1:] += whole[:-1, None]
        return -within[:, :-1], -whole[-1]

    def point_loads(self) -> list[tuple[float, Array]]:
        """The reach and the six local components of each load between the cuts."""
        found = []
        for at, values in self.rod.point_loads.items():
            if self.start < at < self.end:
                found.append((at - self.origin, np.zeros(6)))
                found[-1][1][self.rod.freedoms] = values[: len(self.rod.freedoms)]
        return found

    def end_rows(self, near: Array, far: Array) -> Array:
        """Rows over both ends' freedoms, from columns of seven local values at each end."""
        kept = [freedom for freedom, _ in self.rod.components]
        return np.vstack([near[kept], far[kept]][:: self.sense]).T

    def end_values(self, values: Array) -> tuple[Array, Array]:
        """Seven local values at the origin and at the far end, from a vector over both ends."""
        both = np.zeros((2, WARP + 1))
        both[:, [freedom for freedom, _ in self.rod.components]] = values.reshape(2, -1)
        near, far = both[:: self.sense]
        return near, far

    def fields(self, grid: Grid, moves: Array, forces: Array, energy: float) -> RodFields:
        """From each section's movement, as a rigid one of the origin, and its seven forces."""
        turned = (self.curve.arms(grid.reach) @ moves[..., 3:, None])[..., 0]
        axes = self.curve.frames(np.float64(self.origin))
        moves = np.concatenate([(moves[..., :3] - turned) @ axes.T, moves[..., 3:] @ axes.T], -1)
        return RodFields(self.fractions(grid), grid.series(moves), grid.series(forces), energy)

    def fractions(self, grid: Grid) -> list[float]:
        """The grid's edges as fractions of the member, and exactly so at the breaks."""
        known = {at - self.origin: at for at in self.breaks}
        return [known.get(edge, self.origin + edge) for edge in grid.edges.tolist()]


def tails(grid: Grid, values: Array) -> Array:
    """The largest of the last Legendre coefficients on each piece."""
    return _peaks(grid.series(values)[:, -TAIL:])


def _peaks(values: Array) -> Array:
    return np.asarray(np.abs(values).reshape(len(values), -1).max(axis=1))
