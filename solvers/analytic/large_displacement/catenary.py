"""The elastic catenary in closed form, whose unknown is the tension vector at mid-length.

The chord is the gradient of a convex function of that tension. It has no inverse in an inextensible
cable and no value in a slack one, so the equations use the *proximal* tension: the one at which
chord + tension / penalty is what the unknowns make it. That always exists, and at a solution it is
the unknown itself, whatever the penalty.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..coupled.sampling import Array
from .collocation import Block

#: The least tension across the load, against the cable's weight, which keeps a fold finite.
_LEAST_PULL = 1e-15
_ROUND_OFF = 4e-15
_PENALTY = 10.0


class Shape(NamedTuple):
    """The integral of the unit tangent along a cable, and its derivative by the tension."""

    reach: Array
    flexibility: Array


def hang(tension: Array, load: Array, length: float) -> Shape:
    """A length of cable under a load per length, with this tension at its middle."""
    weight = math.sqrt(load @ load)
    down = load / weight
    along = float(tension @ down)
    across = tension - along * down
    across -= (across @ down) * down
    square = float(across @ across) + (_LEAST_PULL * weight * length) ** 2
    v0, v1 = along + weight * length / 2, along - weight * length / 2
    t0, t1 = math.sqrt(square + v0 * v0), math.sqrt(square + v1 * v1)
    # The integrals of 1/T, V/T and 1/T³, in forms that do not cancel.
    gap = (square / (t0 + v0) if v0 > 0 else t0 - v0) + (square / (t1 - v1) if v1 < 0 else t1 + v1)
    inverse = math.log1p(2 * weight * length / gap) / weight
    drop = 2 * length * along / (t0 + t1)
    if v0 * v1 > 0:
        cubed = 2 * length * along / (t0 * t1 * (v0 * t1 + v1 * t0))
    else:
        cubed = (v0 / t0 - v1 / t1) / (weight * square)
    mixed = across[:, None] * down * (drop / (t0 * t1))
    flexibility = inverse * np.eye(len(down)) + (square * cubed - inverse) * down[:, None] * down
    flexibility -= cubed * across[:, None] * across + mixed + mixed.T
    return Shape(across * inverse + down * drop, flexibility)


@dataclass(frozen=True)
class Cable:
    """Its `unknowns` are the displacements of its two ends, then its tension."""

    unknowns: Array
    chord: Array
    length: float
    #: 1/EA.
    compliance: float
    load: Array
    free_strain: float

    def is_slack(self, x: Array, force: float) -> bool:
        """Whether it has neither load nor tension. `force` is the size of all the forces."""
        if x[0] and self.load.any():
            return False
        return bool(np.linalg.norm(self._target(x, force)[0]) < self._heated(x) * (1 - _ROUND_OFF))

    def linearise(self, x: Array, force: float) -> Block:
        """Its equations, without the load that goes straight to its ends."""
        target, softness = self._target(x, force)
        unknown, d = x[self.unknowns[-len(target) :]], len(target)
        if x[0] and self.load.any():
            tension, stiffness, growth = self._sagging(x, target, softness)
        elif self.is_slack(x, force):
            tension, stiffness, growth = np.zeros(d), np.zeros((d, d)), np.zeros(d)
        else:
            tension, stiffness, growth = self._straight(x, target, softness)
        spread = np.kron([[-1.0], [1.0], [softness]], np.eye(d))
        residual = np.concatenate([-tension, tension, softness * (tension - unknown)])
        jacobian = spread @ stiffness @ np.column_stack([-growth, spread.T])
        jacobian[-d:, -d:] -= softness * np.eye(d)
        return Block(self.unknowns[None], residual[None], jacobian[None])

    def _heated(self, x: Array) -> float:
        return float(self.length * (1 + x[0] * self.free_strain))

    def _target(self, x: Array, force: float) -> tuple[Array, float]:
        first, last, tension = x[self.unknowns].reshape(3, -1)
        softness = self.length / (_PENALTY * force)
        return self.chord + (last - first) + softness * tension, softness

    def _straight(self, x: Array, target: Array, softness: float) -> tuple[Array, Array, Array]:
        """The proximal tension, its derivative by the target, and the chord's by λ."""
        distance, give = np.linalg.norm(target), softness + self.length * self.compliance
        direction, pull = target / distance, (distance - self._heated(x)) / give
        along = direction[:, None] * direction
        stiffness = along / give + (np.eye(len(target)) - along) * pull / distance
        return pull * direction, stiffness, self.length * self.free_strain * direction

    def _sagging(self, x: Array, target: Array, softness: float) -> tuple[Array, Array, Array]:
        stretch, give = self._heated(x) / self.length, softness + self.length * self.compliance
        load, unit = x[0] * self.load, np.eye(len(target))

        def tried(tension: Array) -> tuple[float, Array, Array, Shape]:
            shape = hang(tension, load, self.length)
            gap = target - stretch * shape.reach - give * tension
            return math.sqrt(gap @ gap), gap, tension, shape

        miss, gap, tension, shape = tried(x[self.unknowns[-len(target) :]])
        if miss > 1e-3 * self.length:
            # Newton's method is safe from below, where the cable would be without its load.
            is_taut = np.linalg.norm(target) > self._heated(x)
            below = self._straight(x, target, softness)[0] if is_taut else 0 * target
            miss, gap, tension, shape = tried(below)
        for _ in range(100):
            stiffness = np.linalg.inv(stretch * shape.flexibility + give * unit)
            step = stiffness @ gap
            if miss <= _ROUND_OFF * (self.length + np.abs(target).max()):
                growth = (
                    self.free_strain * shape.reach - stretch * shape.flexibility @ tension / x[0]
                )
                return tension + step, stiffness, growth
            for halvings in range(60):
                if (trial := tried(tension + step / 2**halvings))[0] < miss:
                    break
            else:
                break
            miss, gap, tension, shape = trial
        raise FloatingPointError("no catenary was found")
