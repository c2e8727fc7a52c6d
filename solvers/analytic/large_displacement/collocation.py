"""Gauss collocation on short segments of the beams, with the values inside them condensed out.

A segment is posed as a cantilever: from the displacements of its first end and the forces on its
second. That problem is regular for an inextensible rod too. Gauss collocation is symplectic, so the
segment's equations have a symmetric Jacobian, whose negative eigenvalues can be counted.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from ..arithmetic import Rational
from ..coupled.sampling import Array, Grid, series_at
from .rod import Coefficients, rates
from .rotations import differentiated

POINTS = 12
GRID = Grid(POINTS, 0)
#: From the values at one end of a segment and at its points, to a Legendre series.
_FROM_START, _FROM_END = (
    np.linalg.inv(legendre.legvander(2 * np.append(end, GRID.points) - 1, POINTS)) for end in (0, 1)
)


class Segment(NamedTuple):
    """A part of a member. Its `unknowns` are the two ends' displacements, then its forces."""

    member: str
    start: Rational
    end: Rational
    length: float
    unknowns: Array
    coefficients: Coefficients


class Block(NamedTuple):
    """Like parts: the `unknowns` of each, and what it adds to their equations."""

    unknowns: Array
    residual: Array
    #: The derivatives by λ, and then by each unknown.
    jacobian: Array


class Condensed(NamedTuple):
    """The segments' equations at one state."""

    block: Block
    #: The change inside, for a unit change of λ and of each given end value; then for none.
    inside: Array
    rates: Array
    slopes: Array


class Segments:
    """All the segments of a structure, worked on together."""

    def __init__(self, segments: Sequence[Segment]) -> None:
        self._unknowns = np.array([segment.unknowns for segment in segments])
        self.order = n = self._unknowns.shape[1] // 3
        self._lengths = np.array([segment.length for segment in segments])[:, None, None]
        fields = zip(*(segment.coefficients for segment in segments), strict=True)
        self._at = Coefficients(*(np.concatenate(field, axis=-1) for field in fields))
        #: The unknowns that are given: displacements at the start, and forces at the end.
        self.given = np.hstack([self._unknowns[:, :n], self._unknowns[:, 2 * n :]])
        self.shape = (len(segments), POINTS, 2 * n)
        forward = GRID.integral[:-1]
        self._integral = np.array([forward] * n + [forward - GRID.weights] * n).transpose(1, 0, 2)

    def condense(self, x: Array, inside: Array, scales: Array) -> Condensed:
        """Linearise about the unknowns `x`. `scales` are the sizes of the state's components."""
        n, count, size = self.order, self.shape[0], POINTS * 2 * self.order
        f, jacobian = self._differentiated(x, inside)
        slopes, given = jacobian[..., 1:], x[self.given]
        scaled = slopes * (self._lengths[..., None] * scales / scales[:, None])
        matrix = -self._integral[..., None] * scaled.transpose(0, 2, 1, 3)[:, None]
        matrix = matrix.reshape(count, size, size)
        matrix[:, range(size), range(size)] += 1
        sides = np.empty((*self.shape, 2 * n + 2))
        sides[..., 0] = self._integrated(jacobian[..., 0])
        sides[..., 1:-1] = np.eye(2 * n)
        sides[..., -1] = given[:, None] + self._integrated(f) - inside
        sides /= scales[:, None]
        changes = np.linalg.solve(matrix, sides.reshape(count, size, -1)).reshape(sides.shape)
        changes *= scales[:, None]
        growth = slopes @ changes
        growth[..., 0] += jacobian[..., 0]
        growth[..., -1] += f
        total = self._lengths * np.einsum("k,skij->sij", GRID.weights, growth)
        # The rows are minus the force at the start, the force at the end, and the gap there.
        rows = np.concatenate([total[:, n:], np.zeros_like(total[:, n:]), -total[:, :n]], axis=1)
        unit = np.kron([[0, 0, -1], [0, 0, 1], [-1, 1, 0]], np.eye(n))
        by_unknowns = np.zeros((count, 3 * n, 3 * n + 1))
        by_unknowns[..., 1:] = unit
        by_unknowns[..., : n + 1] += rows[..., : n + 1]
        by_unknowns[..., 2 * n + 1 :] += rows[..., n + 1 : -1]
        residual = x[self._unknowns] @ unit + rows[..., -1]
        return Condensed(Block(self._unknowns, residual, by_unknowns), changes, f, slopes)

    def expand(self, condensed: Condensed, change: Array, closing: float) -> Array:
        """The change inside that goes with that of the unknowns, and closes a share of its gap."""
        ones = np.ones((self.shape[0], 1))
        causes = np.hstack([change[0] * ones, change[self.given], closing * ones])
        return (condensed.inside @ causes[:, None, :, None]).ravel()

    def reach(self, condensed: Condensed) -> Array:
        """A bound on each segment's length in radians of any solution. It buckles at π/2."""
        bound = np.abs(condensed.slopes).max(axis=1) * self._lengths
        reach = np.abs(np.linalg.eigvals(bound)).max(axis=1)
        if self.order == 3:
            return reach
        # In space its own turn must keep it clear of a whole one.
        turn = np.linalg.norm(condensed.rates[..., 3:6] * self._lengths, axis=2).max(axis=1)
        return np.maximum(reach, turn)

    def error(self, condensed: Condensed, scales: Array) -> Array:
        """What each segment's points fail to resolve, against the `scales` of the state."""
        return (np.abs(GRID.series[-2:] @ condensed.rates) * self._lengths / scales).max(
            axis=(1, 2)
        )

    def _differentiated(self, x: Array, inside: Array) -> tuple[Array, Array]:
        states = inside.reshape(-1, 2 * self.order).T
        values = np.vstack([np.full(states.shape[1], x[0]), states])
        f, jacobian = differentiated(partial(rates, self._at), values)
        return f.reshape(self.shape), jacobian.reshape(*self.shape, -1)

    def _integrated(self, values: Array) -> Array:
        return self._lengths * np.einsum("jik,ski->sji", self._integral, values)


def state_series(segment: Segment, x: Array, inside: Array) -> Array:
    """The Legendre series of a segment's state, whose polynomial has the degree `POINTS`."""
    first, _, forces = x[segment.unknowns].reshape(3, -1)
    moves, inner = np.hsplit(inside, 2)
    return np.hstack(
        [_FROM_START @ np.vstack([first, moves]), _FROM_END @ np.vstack([forces, inner])]
    )


def state_at(segment: Segment, series: Array, fractions: Array) -> Array:
    """The state at fractions of the member, as rows."""
    return series_at(
        series, (fractions - float(segment.start)) / float(segment.end - segment.start)
    )
