"""Elastic catenaries under a uniform load, in closed form.

The unknown is the force `F` at the middle of the unstressed length. The Lagrangian is `F · chord`
less the complementary energy, the integral of `(1 + λε) N + N²/2EA`. Each end takes half the load.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..algebra.arrays import Array, largest
from ..member.legendre import gauss
from .bars import Span, Spans
from .coordinates import FACTOR, Coordinates
from .rotations import times
from .tangent import Block

#: A cable along its load keeps this part of its weight as a force across it.
PLUMB = 1e-16
#: A cable whose load is less than this part of its tension is smooth enough for Gauss's rule.
TAUT = 0.1


def hang(force: Array, weight: Array) -> tuple[Array, Array]:
    """The mean direction of a cable with this middle force and whole load, and its derivatives."""
    load = np.linalg.norm(weight, axis=1)
    down = weight / load[:, None]
    middle = (force * down).sum(axis=1)
    level = force - middle[:, None] * down
    h2 = (level * level).sum(axis=1) + (PLUMB * load) ** 2
    v1, v2 = middle + load / 2, middle - load / 2
    t1, t2 = np.sqrt(h2 + v1 * v1), np.sqrt(h2 + v2 * v2)
    steep, folds = 2 * middle / (t1 + t2), v1 * v2 <= 0
    # The means of 1/N and 1/N³, written so that a light or a plumb cable loses no digits.
    least = np.minimum(np.abs(v1) + t1, np.abs(v2) + t2)
    both = np.arcsinh(v1 / np.sqrt(h2)) - np.arcsinh(v2 / np.sqrt(h2))
    inverse = np.where(folds, both, np.log1p(load * (1 + np.abs(steep)) / least)) / load
    crossed = t1 * t2 * np.where(folds, 1.0, v1 * t2 + v2 * t1)
    cubed = np.where(folds, (v1 / t1 - v2 / t2) / (load * h2), 2 * middle / crossed)

    def outer(factor: Array, a: Array, b: Array) -> Array:
        return np.asarray(factor[:, None, None] * a[..., None] * b[:, None])

    mixed = outer(steep / (t1 * t2), level, down)
    slope = inverse[:, None, None] * np.eye(force.shape[1]) - outer(cubed, level, level)
    slope += outer(h2 * cubed - inverse, down, down) - mixed - mixed.swapaxes(1, 2)
    return inverse[:, None] * level + steep[:, None] * down, slope


def _veer(force: Array, changes: Array) -> Array:
    """How the direction of a force changes with it, to all digits however small the change."""
    before, after = np.linalg.norm(force), np.linalg.norm(force + changes, axis=-1, keepdims=True)
    growth = (changes * (2 * force + changes)).sum(axis=-1, keepdims=True) / (before + after)
    return np.asarray((changes - growth / before * force) / after)


class Catenaries(Spans):
    """Cables that carry a load."""

    def __init__(self, spans: Sequence[Span], numbering: Coordinates) -> None:
        super().__init__(spans, numbering, numbering.dimension)
        self.weight = self.load * self.length[:, None]

    def block(self, x: Array) -> Block:
        """The gradients and Hessians."""
        factor, force = x[FACTOR], x[self.forces]
        count, d = force.shape
        direction, slope = hang(force, factor * self.weight)
        free = (self.length * (1 + factor * self.strain))[:, None]
        reach = free * direction + self.flexibility[:, None] * force
        gap = self._sharpened(x, self.chord - reach + self.moved(x))
        gradient = np.hstack((np.zeros((count, 1)), force, gap))
        half = np.zeros((count, 2 * d + 1, 2 * d + 1))
        # The direction depends on the ratio of the force to the load alone.
        half[:, -d:, 0] = free * times(slope, force) / factor
        half[:, -d:, 0] -= (self.length * self.strain)[:, None] * direction
        half[:, -d:, 1:-d] = np.eye(d)
        stretching = self.flexibility[:, None, None] * np.eye(d)
        half[:, -d:, -d:] = -(free[..., None] * slope + stretching) / 2
        return self._block(gradient, half)

    def _sharpened(self, x: Array, gap: Array) -> Array:
        """Along a taut cable the gap is summed from small terms: its stretch may be as small."""
        force, weight, rule = x[self.forces], x[FACTOR] * self.weight, gauss(8)
        tension = np.linalg.norm(force, axis=1)
        taut = np.linalg.norm(weight, axis=1) < TAUT * tension
        if not taut.any():
            return gap
        middle = force / np.where(taut, tension, 1.0)[:, None]
        along = force - (rule.fractions - 0.5)[:, None, None] * weight
        along /= np.linalg.norm(along, axis=2, keepdims=True)
        chord, length, excess = self.stretched(x)
        free = self.length * (1 + x[FACTOR] * self.strain)
        sag = free * (rule.weights @ ((along - middle) ** 2).sum(axis=2))
        aslant = length * ((chord - middle) ** 2).sum(axis=1)
        sharp = excess + (sag - aslant) / 2 - self.flexibility * tension
        return np.asarray(
            gap + np.where(taut, sharp - (gap * middle).sum(axis=1), 0.0)[:, None] * middle
        )

    def first_guess(self, factor: float) -> Array:
        """Forces along the drawn chords, of about the size that a shallow cable would have."""
        weight = factor * np.linalg.norm(self.weight, axis=1)
        strain, drawn = self.shortfall / self.length, self.length + self.shortfall
        compliance = np.where(self.flexibility > 0, self.flexibility / self.length, 1e-4 / weight)
        spare = np.maximum(-strain, (weight * compliance) ** (2 / 3) / 3)
        stretched = (self.flexibility > 0) * strain / compliance
        tension = np.maximum(stretched, weight / np.sqrt(24 * spare))
        return np.asarray((tension / drawn)[:, None] * self.chord)

    def upset(self, x: Array, step: Array) -> float:
        """The greatest part of a cable's tension by which a step turns or lessens its force."""
        force, change = x[self.forces], step[self.forces]
        square = (force**2).sum(axis=1) + (x[FACTOR] ** 2 * self.weight**2).sum(axis=1) / 4
        growth = np.maximum((force * change).sum(axis=1), 0.0) / square
        rest = ((change - growth[:, None] * force) ** 2).sum(axis=1) / square
        return float((np.sqrt(rest) / (1 + growth)).max(initial=0.0))

    def tension(self, x: Array, row: int, s: Array) -> Array:
        """`N` at fractions of one cable."""
        load = x[FACTOR] * self.weight[row]
        return np.asarray(np.linalg.norm(x[self.forces[row]] - (s[:, None] - 0.5) * load, axis=1))

    def displacement(self, x: Array, row: int, s: Array) -> Array:
        """That of fractions of one cable, from the same fractions of its drawn chord."""
        part, load = np.maximum(s, 1e-30)[:, None], x[FACTOR] * self.weight[row]
        force, parts = x[self.forces[row]], np.append(part, [[1.0]], axis=0)
        if np.linalg.norm(load) < TAUT * np.linalg.norm(force):
            rule = gauss(8)
            changes = (0.5 - parts * rule.fractions)[..., None] * load
            means = rule.weights @ _veer(force, changes)
        else:
            means = hang(force + (1 - parts) / 2 * load, parts * load)[0]
        free = self.length[row] * (1 + x[FACTOR] * self.strain[row])
        aside = free * (means[:-1] - means[-1]) + self.flexibility[row] * (1 - part) / 2 * load
        return np.asarray(
            (1 - s[:, None]) * x[self.start[row]] + s[:, None] * (x[self.end[row]] + aside)
        )

    def sag(self, x: Array) -> float:
        """The greatest displacement of a cable's middle."""
        middle = np.array([0.5])
        return max((largest(self.displacement(x, r, middle)) for r in self.row.values()), default=0)

    def energy(self, x: Array) -> float:
        """The elastic energy."""
        squares = x[self.forces] ** 2 + (x[FACTOR] * self.weight) ** 2 / 12
        return float(self.flexibility @ squares.sum(axis=1)) / 2
