"""Points of the equilibrium path: Newton's method across it, and its direction."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from refcases.errors import Unsupported

from ..algebra.arrays import Array, irregular, largest
from .coordinates import FACTOR
from .system import System
from .tangent import Tangent

MOST_ITERATIONS = 12
#: Newton's method ends at a correction of this part of the state, or of the second once it stalls.
CONVERGED, STALLED = 1e-10, 1e-6
#: Or at this one, if only the state matters and the next correction would be far below the first.
ROUGH = 1e-5
ARNOLDI_STEPS = 12
#: A tangent is singular if it magnifies by this much, in the units of its coordinates.
SINGULAR = 1e13


class Lost(Unsupported):
    """The path cannot be followed with certainty."""

    def __init__(self, factor: float, why: str) -> None:
        super().__init__(f"the path beyond the load factor {factor:.6g}: {why}")


class Point(NamedTuple):
    """A state of equilibrium, and the `direction` in which the path leaves it, at any scale."""

    x: Array
    slack: Array
    direction: Array
    tangent: Tangent
    #: The number of independent motions in which it is unstable.
    unstable: int
    #: The state at which `tangent` was formed, if that was one small correction before `x`.
    formed_at: Array | None = None

    @property
    def factor(self) -> float:
        """The multiplier of the loads."""
        return float(self.x[FACTOR])


def per_load(tangent: Tangent) -> Array:
    """The rate of the state with the load factor."""
    rate = -tangent.solve(tangent.rate)
    rate[FACTOR] = 1.0
    return rate


def is_singular(system: System, tangent: Tangent) -> bool:
    """Whether it leaves a motion or a force open."""
    response = tangent.solve(irregular(system.size) / system.units) / system.units
    return not largest(response) * system.force * system.span < SINGULAR


def corrected(
    system: System, x: Array, slack: Array, normal: Array, roughly: bool = False
) -> Point | None:
    """The equilibrium on the plane through `x`. Its direction has the product 1 with `normal`.

    `roughly` spares the iteration that would improve the tangent and the direction, but not `x`.
    """
    before = math.inf
    for iteration in range(MOST_ITERATIONS):
        tangent = system.tangent(x, slack)
        direction, step = per_load(tangent), -tangent.solve(tangent.residual)
        direction /= normal @ direction
        step -= (normal @ step) * direction
        formed_at, x = x, x + step
        if not np.isfinite(x).all():
            return None
        size = _part_of(system, step, x)
        is_last = roughly and iteration and size <= ROUGH and size**3 <= 1e-12 * before**2
        if size <= CONVERGED or before / 2 < size <= STALLED or is_last:
            unstable = tangent.negatives - system.multipliers
            return Point(x, slack, direction, tangent, unstable, formed_at)
        if iteration > 2 and size > before:
            return None
        before = size
    return None


def _part_of(system: System, step: Array, x: Array) -> float:
    """The size of a correction. A state that does not move, or carries nothing, is all noise."""
    moved = system.movement(x)
    strain = moved + abs(x[FACTOR]) * system.imposed
    forces = system.forces(x) + abs(x[FACTOR]) * system.load + 1e-3 * system.force * strain
    return max(
        system.movement(step) / (moved + 1e-5),
        system.forces(step) / (forces or system.force),
        abs(step[FACTOR])
        / (abs(x[FACTOR]) + 1e-5 * moved * system.force / (system.load or 1) or 1),
    )


def softening(system: System, point: Point, probe: float) -> Array:
    """The fastest relative rates at which stiffnesses fall along the direction, falling first.

    They are the eigenvalues of `-K⁻¹ K'`, so that the inverse of each is the distance at which
    the tangent would be singular. `K'` is the difference over the distance `probe`.
    """
    x, here = point.formed_at, point.tangent
    if x is None:
        x, here = point.x, system.tangent(point.x, point.slack)
    fall = here.less(system.tangent(x + probe * point.direction, point.slack))
    per_distance = system.units * probe

    def operator(vector: Array) -> Array:
        return np.asarray(point.tangent.solve(fall.times(vector * system.units)) / per_distance)

    basis, reduced = np.zeros((ARNOLDI_STEPS, system.size)), np.zeros((ARNOLDI_STEPS,) * 2)
    vector = irregular(system.size) * (np.arange(system.size) != FACTOR)
    vector = operator(operator(vector))
    count, rest = 0, math.sqrt(vector @ vector)
    while count < ARNOLDI_STEPS and rest > 1e-7 * largest(reduced):
        if count:
            reduced[count, count - 1] = rest
        basis[count] = vector / rest
        vector = operator(basis[count])
        for _ in range(2):
            parts = basis @ vector
            reduced[:, count] += parts
            vector -= parts @ basis
        count, rest = count + 1, math.sqrt(vector @ vector)
    if not count:
        return np.zeros(0)
    rates, vectors = np.linalg.eig(reduced[:count, :count])
    found = (rest * np.abs(vectors[-1]) <= 0.3 * np.abs(rates)) & (
        abs(rates.imag) < abs(rates.real)
    )
    return np.asarray(-np.sort(-rates.real[found]))
