"""Newton's method on a structure's equations, and the count of its unstable modes."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from ..coupled.sampling import Array
from .equations import Equations
from .structure import FACTOR, FORCE, MOMENT

#: How an iteration fails on a singular matrix or on a number out of range.
BREAKDOWNS = (np.linalg.LinAlgError, ArithmeticError)
_DENSE = 200
#: Corrections that stop shrinking below this are round-off.
_NOISE = 1e-5


class Linearisation:
    """The equations about a state, without units. A `shift` is a spring on every displacement."""

    def __init__(self, equations: Equations, x: Array, sizes: Array) -> None:
        self._equations = equations
        extent, force = equations.scales.extent, max(sizes[FORCE], equations.scales.straining)
        self._spring = sizes[FORCE] / force
        units = np.array([sizes[FACTOR] or 1.0, extent, 1.0, force, force * extent])
        residual, (rows, columns, values), self.condensed = equations.terms(x, units, sizes[FORCE])
        kinds = equations.kinds[: equations.size]
        self._units = units[kinds]
        self._moves = np.flatnonzero((kinds > FACTOR) & (kinds < FORCE))
        weights = self._units / units[MOMENT]
        self._residual = residual * weights
        self._entries = rows, columns, values * weights[rows] * self._units[columns]
        if not (np.isfinite(self._entries[2]).all() and np.isfinite(self._residual).all()):
            raise FloatingPointError("the equations are out of range")

    def solve(self, normal: Array, gap: float, shift: float = 0.0) -> tuple[Array, Array]:
        """The correction with `normal · change = gap`, and the tangent with a product of 1."""
        size, row = self._equations.size, normal * self._units
        largest = np.abs(row).max()
        sides = np.zeros((size, 2))
        sides[:, 0] = -self._residual
        sides[0] = gap / largest, 1 / largest
        if size <= _DENSE:
            matrix = self._dense(shift)
            matrix[0] = row / largest
            changes = np.linalg.solve(matrix, sides)
        else:
            border = np.zeros(size, int), np.arange(size), row / largest
            springs = self._moves, self._moves, np.full(len(self._moves), shift * self._spring)
            rows, columns, values = map(np.hstack, zip(self._entries, border, springs, strict=True))
            kept = values != 0
            try:
                sparse = csc_array((values[kept], (rows[kept], columns[kept])), shape=(size, size))
                changes = splu(sparse).solve(sides)
            except RuntimeError as error:
                raise np.linalg.LinAlgError(str(error)) from error
        return self._whole(changes[:, 0], 1.0), self._whole(changes[:, 1], 0.0)

    def count(self, shift: float = 0.0) -> int:
        """The unstable modes: negative eigenvalues, less one for each unknown that is a force."""
        matrix = self._dense(shift)[1:, 1:]
        factors, pivots, _ = lapack.dsytrf(matrix, lwork=64 * len(matrix))
        # Each pivot of two rows has one negative eigenvalue.
        negative = (factors.diagonal()[pivots > 0] < 0).sum() + (pivots < 0).sum() // 2
        return int(negative) - (len(matrix) - len(self._moves))

    @cached_property
    def unstable(self) -> int:
        """The count without a shift."""
        return self.count()

    def softest(self, shift: float) -> Array:
        """A motion that little but the shift resists, by inverse iteration."""
        matrix, motion = self._dense(shift)[1:, 1:], np.zeros(self._equations.size)
        motion[self._moves] = np.random.default_rng(0).uniform(0.5, 1, len(self._moves))
        for _ in range(2):
            push = np.zeros(len(motion))
            push[self._moves] = motion[self._moves]
            motion[1:] = np.linalg.solve(matrix, push[1:])
            motion /= np.abs(motion[self._moves]).max()
        return self._whole(motion, 0.0)

    def _dense(self, shift: float) -> Array:
        (rows, columns, values), size = self._entries, self._equations.size
        matrix = np.bincount(rows * size + columns, values, size * size).reshape(size, size)
        matrix[self._moves, self._moves] += shift * self._spring
        return matrix

    def _whole(self, scaled: Array, closing: float) -> Array:
        change, rods = scaled * self._units, self._equations.rods
        if rods and self.condensed:
            return np.concatenate([change, rods.expand(self.condensed, change, closing)])
        return change


class Point(NamedTuple):
    """A state in equilibrium, with the path's tangent and the size of the last correction."""

    x: Array
    tangent: Array
    linear: Linearisation
    error: float


def unit_normal(equations: Equations, unknown: int) -> Array:
    """The normal that keeps one unknown as it is."""
    return 1.0 * (np.arange(equations.size) == unknown)


def correct(
    equations: Equations,
    x: Array,
    normal: Array,
    sizes: Array,
    tolerance: float,
    first: Linearisation | None = None,
) -> Point | None:
    """The equilibrium near `x` in the plane with this normal, if the iteration contracts."""
    weights, previous = 1 / sizes[equations.kinds], np.inf
    try:
        for iteration in range(12):
            linear = first if first and not iteration else Linearisation(equations, x, sizes)
            change, tangent = linear.solve(normal, 0.0)
            x, error = x + change, float(np.abs(change * weights).max())
            is_stalled = not error < 0.7 * previous
            if error <= tolerance or (is_stalled and error < _NOISE):
                return Point(x, tangent, linear, error)
            # The forces may lag the displacements by one iteration.
            if not error < 1e3 or (is_stalled and iteration > 1):
                break
            previous = error
    except BREAKDOWNS:
        pass
    return None


def coarseness(equations: Equations, linear: Linearisation, sizes: Array) -> tuple[Array, Array]:
    """The reach and the error of each segment."""
    if not (equations.rods and linear.condensed):
        return np.zeros(0), np.zeros(0)
    rods, condensed = equations.rods, linear.condensed
    return rods.reach(condensed), rods.error(condensed, sizes[equations.state_kinds])
