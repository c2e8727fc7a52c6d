"""The equations at one state: their residual, and their symmetric, indefinite tangent.

Coordinate 0 is the load factor. It is no unknown here, but has its column.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dsytrf, dsytrs

from ..algebra.arrays import Array
from .rotations import times


class Block(NamedTuple):
    """Like parts of the Lagrangian, a row for each. Its last `inner` coordinates are its alone."""

    coordinates: Array
    gradient: Array
    hessian: Array
    inner: int = 0


class Tangent:
    """Inner coordinates are condensed part by part, and the rest are factorised together."""

    def __init__(self, blocks: Sequence[Block], units: Array, outer: Array) -> None:
        self._blocks, self._units, self._outer = blocks, units, outer
        self._outer_units = units[outer]
        self._all = np.concatenate([block.coordinates.ravel() for block in blocks])
        self.residual = self._gathered([block.gradient for block in blocks])

    def times(self, motion: Array) -> Array:
        """The change of the residual along a motion."""
        return self._gathered([times(b.hessian, motion[b.coordinates]) for b in self._blocks])

    def less(self, other: Tangent) -> Tangent:
        """Its difference from the tangent at another state, for `times` alone."""
        pairs = zip(self._blocks, other._blocks, strict=True)
        blocks = [own._replace(hessian=own.hessian - its.hessian) for own, its in pairs]
        return Tangent(blocks, self._units, self._outer)

    def damped(self, damping: Array) -> Tangent:
        """The tangent with this added to the diagonal of its outer coordinates."""
        outer = self._outer[:, None]
        added = Block(outer, np.zeros(outer.shape), damping[outer][..., None])
        return Tangent([*self._blocks, added], self._units, self._outer)

    @cached_property
    def rate(self) -> Array:
        """The change of the residual with the load factor."""
        unit = np.zeros(len(self._units))
        unit[0] = 1.0
        return self.times(unit)

    def solve(self, forces: Array) -> Array:
        """The motion, at a fixed load factor, that changes the residual by `forces`."""
        factors, pivots, condensed = self._factorised
        right, motion, units = forces, np.zeros(len(forces)), self._outer_units
        for shared, own, _, _, carried in condensed:
            passed = (forces[own][:, None] @ carried).ravel()
            right = right - np.bincount(shared.ravel(), passed, len(right))
        motion[self._outer] = (
            units * dsytrs(factors, pivots, units * right[self._outer], lower=1)[0]
        )
        for shared, own, _, inverse, carried in condensed:
            motion[own] = times(inverse, forces[own]) - times(carried, motion[shared])
        return motion

    @cached_property
    def negatives(self) -> int:
        """The number of negative eigenvalues."""
        factors, pivots, condensed = self._factorised
        # Each two-by-two pivot of Bunch and Kaufman has one of either sign.
        count = (pivots < 0).sum() // 2 + (factors.diagonal()[pivots > 0] < 0).sum()
        return int(count + sum((np.linalg.eigvalsh(part[2]) < 0).sum() for part in condensed))

    def _gathered(self, parts: Sequence[Array]) -> Array:
        values = np.concatenate([part.ravel() for part in parts])
        total = np.bincount(self._all, values, len(self._units))
        total[0] = 0.0
        return np.asarray(total)

    @cached_property
    def _factorised(self) -> tuple[Array, Array, list[tuple[Array, ...]]]:
        size = len(self._outer) + 1
        place = np.zeros(len(self._units), dtype=np.intp)
        place[self._outer] = np.arange(1, size)
        condensed: list[tuple[Array, ...]] = []
        cells, values = [], []
        for coordinates, _, hessian, inner in self._blocks:
            shared, matrix = coordinates, hessian
            if inner:
                shared, own = coordinates[:, :-inner].copy(), coordinates[:, -inner:].copy()
                scale = self._units[own]
                scale = scale[:, None] * scale[..., None]
                scaled = hessian[:, -inner:, -inner:] * scale
                inverse = np.linalg.inv(scaled) * scale
                carried = inverse @ hessian[:, -inner:, :-inner]
                matrix = hessian[:, :-inner, :-inner] - hessian[:, :-inner, -inner:] @ carried
                condensed.append((shared, own, scaled, inverse, carried))
            rows = place[shared]
            cells.append((rows[:, :, None] * size + rows[:, None]).ravel())
            values.append(matrix.ravel())
        whole = np.bincount(np.concatenate(cells), np.concatenate(values), size * size)
        units = self._outer_units
        matrix = whole.reshape(size, size)[1:, 1:] * units * units[:, None]
        factors, pivots, _ = dsytrf(matrix.T, lower=1, lwork=64 * size, overwrite_a=1)
        # A turning point may be met exactly.
        if not factors.diagonal().all():
            zero = ((factors.diagonal() == 0) & (pivots > 0)).nonzero()[0]
            factors[zero, zero] = 1e-30 * (np.abs(factors.diagonal()).max(initial=0.0) or 1.0)
        return factors, pivots, condensed
