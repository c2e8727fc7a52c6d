"""Reissner's rod, as a Hamiltonian system in global axes.

The state is the displacement u, the rotation ψ from the undeformed section, the force n, and the
force μ with which the moment m works on ψ. With the undeformed tangent t, and Q the rotation,

    u' = Q (t + Cn Qᵀ n + λ ε t) - t        n' = k u - λ q
    ω  = Q (Cm Qᵀ m + λ κ)                  m' = k ψ - (t + u') × n - λ (Q e) × q
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refcases.model.structure import FREEDOMS, RIGID, Member, Section

from ..arithmetic import Arithmetic, Rational
from ..coupled.loading import MemberLoading, axes_along
from ..coupled.sampling import Array, Places, Profile
from .rotations import cross, times, turn_of

_RIGIDITIES = (("E", "A"), ("G", "Ay"), ("G", "Az"), ("G", "J"), ("E", "Iy"), ("E", "Iz"))


class Coefficients(NamedTuple):
    """Those of the equations at some places, which are the last axis of each array."""

    tangent: Array
    stretching: Array
    bending: Array
    free_strain: Array
    free_curvature: Array
    load: Array
    #: The sum of each eccentricity times each component of its load.
    levers: Array
    bed: Array
    rotary_bed: Array


def rates(at: Coefficients, values: Array) -> Array:
    """The derivative of the state along the rod. `values` are λ and the state."""
    d, order = len(at.tangent), len(values) // 2
    factor, u, n = values[0], values[1 : 1 + d], values[1 + order : 1 + order + d]
    turn = turn_of(values[1 + d : 1 + order])
    m = turn.couple(values[1 + order + d :])
    strain = times(at.stretching, turn.of(n, -1)) + factor * at.free_strain
    slope = strain + turn.shift(at.tangent + strain)
    rate = turn.rate(turn.of(times(at.bending, turn.of(m, -1)) + factor * at.free_curvature))
    couple = cross(n, at.tangent + slope)
    if at.levers.any():
        for lever, direction in zip(at.levers, np.eye(d), strict=True):
            couple = couple - factor * cross(turn.of(lever), direction)
    conjugate = turn.conjugate(couple) + turn.drift(rate, m) + times(at.rotary_bed, turn.vector)
    return np.concatenate([slope, rate, times(at.bed, u) - factor * at.load, conjugate])


class Rod:
    """The section and the loads along a beam or a bar."""

    def __init__(
        self,
        member: Member,
        section: Section,
        loading: MemberLoading,
        dimension: int,
        arithmetic: Arithmetic,
    ) -> None:
        self.loading, self.length = loading, float(loading.line.length)
        #: The global components of translations and of rotations.
        self.moves, self.turns = slice(dimension), slice(2 if dimension == 2 else 0, 3)
        self._bed = np.array([sum(k for n, k in member.foundation if n == f) for f in FREEDOMS])
        #: Whether it is the same rod, under the same loads, when it is spun about its axis.
        self.is_round = (
            all(section.along(y) == section.along(z) for y, z in (("Iy", "Iz"), ("Ay", "Az")))
            and not (loading.levers or loading.free_strains()[3:].any())
            and not any(spread.eccentricity.any() for spread in loading.spreads)
        )
        self._rigidities = {}
        for index in (0,) if member.bar else (0, 1, 5) if dimension == 2 else range(6):
            modulus, name = _RIGIDITIES[index]
            if getattr(section, name) not in (None, RIGID):
                terms = [arithmetic.fraction(c) for c in section.along(name)]
                profile = Profile(terms, arithmetic.tolerance)
                self._rigidities[index] = getattr(section, modulus), profile

    def axes(self, fractions: Array) -> Array:
        """The undeformed local axes, as the rows of a matrix at each fraction."""
        return axes_along(self.loading.line, fractions)

    def compliances(self, places: Places) -> Array:
        """The six of the section, in a row for each place."""
        found = np.zeros((len(places.from_start), 6))
        for index, (modulus, profile) in self._rigidities.items():
            found[:, index] = 1 / (modulus * profile(places))
        return found

    def coefficients(self, start: Rational, end: Rational, t: Array) -> Coefficients:
        """At the fractions `t` of a part without a break."""
        places, moves, turns = Places.between(start, end, t), self.moves, self.turns
        axes, compliances = self.axes(places.from_start), self.compliances(places)
        columns, free = axes.transpose(0, 2, 1), self.loading.free_strains()

        def tensor(diagonal: Array, part: slice) -> Array:
            return ((columns * diagonal[..., None, :]) @ axes)[:, part, part]

        load, levers = np.zeros((len(t), 3)), np.zeros((len(t), 3, 3))
        for spread, local, _ in self.loading.forces(start, end, t):
            force = (columns @ local[:, :, None])[:, :, 0]
            load += force
            levers += force[:, :, None] * (columns @ spread.eccentricity)[:, None, :]
        found = (
            axes[:, 0, moves],
            tensor(compliances[:, :3], moves),
            tensor(compliances[:, 3:], turns),
            free[0] * axes[:, 0, moves],
            (columns @ free[3:6])[:, turns],
            load[:, moves],
            levers[:, moves, moves],
            tensor(self._bed[:3], moves),
            tensor(self._bed[3:], turns),
        )
        return Coefficients(*(np.moveaxis(array, 0, -1)[..., None, :] for array in found))
