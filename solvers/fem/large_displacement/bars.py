"""Straight bars, and cables without load: the axial force is the multiplier of the length."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..algebra.arrays import Array
from .coordinates import FACTOR, Coordinates
from .tangent import Block


class Span(NamedTuple):
    """A bar or cable between the translations `start` and `end`."""

    member: int
    start: Array
    end: Array
    chord: Array
    #: The unstressed length, and by how much the chord is longer.
    length: float
    shortfall: float
    #: The elongation under a unit force, and the free strain under the full load.
    flexibility: float
    strain: float
    cable: bool
    #: A cable's load per length.
    load: Array


class Spans:
    """The fields of some spans as arrays, and their coordinates: λ, two ends and the forces."""

    def __init__(self, spans: Sequence[Span], numbering: Coordinates, forces: int) -> None:
        d, count = numbering.dimension, len(spans)
        self.row = {span.member: row for row, span in enumerate(spans)}
        ends = np.array([(s.start, s.end) for s in spans], dtype=np.intp).reshape(count, 2 * d)
        self.start, self.end = ends[:, :d], ends[:, d:]
        self.chord = np.array([span.chord for span in spans]).reshape(count, d)
        self.load = np.array([span.load for span in spans]).reshape(count, d)
        self.length = np.array([span.length for span in spans])
        self.shortfall = np.array([span.shortfall for span in spans])
        self.flexibility = np.array([span.flexibility for span in spans])
        self.strain = np.array([span.strain for span in spans])
        self.cable = np.array([span.cable for span in spans], dtype=bool)
        self.forces = numbering.new("force", count, forces)
        self.coordinates = np.hstack((np.full((count, 1), FACTOR), ends, self.forces))
        #: From those coordinates to λ, the change of the chord, and the forces.
        self._map = np.delete(np.eye(1 + 2 * d + forces), np.s_[1 : 1 + d], axis=0)
        self._map[1 : 1 + d, 1 : 1 + d] = -np.eye(d)

    def moved(self, x: Array) -> Array:
        """The change of each chord."""
        return np.asarray(x[self.end] - x[self.start])

    def stretched(self, x: Array) -> tuple[Array, Array, Array]:
        """Each chord's direction and length, and how far that exceeds the free length."""
        moved = self.moved(x)
        chord = self.chord + moved
        length = np.maximum(np.sqrt((chord * chord).sum(axis=1)), 1e-30 * self.length)
        longer = (moved * (chord + self.chord)).sum(axis=1) / (
            length + self.length + self.shortfall
        )
        excess = longer + self.shortfall - x[FACTOR] * self.strain * self.length
        return chord / length[:, None], length, excess

    def _block(self, gradient: Array, half: Array) -> Block:
        hessian = self._map.T @ (half + half.swapaxes(1, 2)) @ self._map
        return Block(self.coordinates, gradient @ self._map, hessian)


class Bars(Spans):
    """`N (l - l0 (1 + λε)) - ½ N² l0/EA`. A cable that is `slack` has only `N = 0`."""

    def __init__(self, spans: Sequence[Span], numbering: Coordinates) -> None:
        super().__init__(spans, numbering, 1)
        self._has_cables = bool(self.cable.any())

    def block(self, x: Array, slack: Array, compliance: float) -> Block:
        """The gradients and Hessians. `compliance` scales the equation of a slack cable."""
        direction, length, excess = self.stretched(x)
        count, d = direction.shape
        force, taut = x[self.forces[:, 0]], ~slack
        flexibility = np.where(slack, compliance, self.flexibility)
        gradient, half = np.zeros((count, d + 2)), np.zeros((count, d + 2, d + 2))
        gradient[:, 1:-1] = (taut * force)[:, None] * direction
        gradient[:, -1] = taut * excess - flexibility * force
        across = np.eye(d) - direction[:, None] * direction[..., None]
        half[:, 1:-1, 1:-1] = (taut * force / length / 2)[:, None, None] * across
        half[:, -1, 0] = taut * -self.strain * self.length
        half[:, -1, 1:-1] = taut[:, None] * direction
        half[:, -1, -1] = -flexibility / 2
        return self._block(gradient, half)

    def overrun(self, x: Array, step: Array, slack: Array, strain: float) -> float:
        """How many times too long a step is, if it may stretch no slack cable beyond `strain`."""
        if not slack.any():
            return 0.0
        chord, change = (self.chord + self.moved(x))[slack], self.moved(step)[slack]
        square = (chord * chord).sum(axis=1)
        room = (1 + strain) ** 2 * np.maximum(self.length[slack] ** 2, square) - square
        along = (chord * change).sum(axis=1)
        return float(((along + np.sqrt(along**2 + room * (change**2).sum(axis=1))) / room).max())

    def margins(
        self, x: Array, rate: Array, slack: Array, force: float, strain: float
    ) -> tuple[Array, Array]:
        """Each cable's tension as a part of `force`, or its slack of `strain`; and their rates."""
        if not self._has_cables:
            return np.zeros(0), np.zeros(0)
        direction, _, excess = self.stretched(x)
        growth = (direction * self.moved(rate)).sum(axis=1) / self.length
        loose = -excess / self.length / strain, (rate[FACTOR] * self.strain - growth) / strain
        tight = x[self.forces[:, 0]] / force, rate[self.forces[:, 0]] / force
        values, rates = np.where(slack, loose, tight)[:, self.cable]
        return values, rates
