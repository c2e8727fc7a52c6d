"""The loads on a coupled member, in its local axes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..arithmetic import END, START, Number, Rational, arb, fmpq
from ..member.axes import Centreline
from .sampling import Array, Grid, Places, Profile

_PLACE_UNIT = 2**60


class Spread(NamedTuple):
    """A force per length between two fractions. A couple about x follows its three components."""

    start: Rational
    end: Rational
    components: list[Profile]
    local: bool
    projected: bool
    eccentricity: Array


@dataclass(slots=True)
class MemberLoading:
    """Everything that acts on a member. Its channels share it."""

    line: Centreline
    spreads: list[Spread] = field(default_factory=list)
    #: The force, the couple about the centroid and a bimoment, at each place.
    points: dict[Rational, list[Number]] = field(default_factory=dict)
    #: The place, force and eccentricity of each concentrated force off the centroid.
    levers: list[tuple[Rational, Array, Array]] = field(default_factory=list)
    #: Free strain, and free curvature about y and z.
    strain: Number = 0
    curvature: tuple[Number, Number] = (0, 0)

    def add_point(self, at: Rational, values: list[Number]) -> None:
        """Add concentrated loads, in the order of the freedoms."""
        total = self.points.setdefault(at, [arb(0)] * 7)
        for index, value in enumerate(values):
            total[index] += value

    def free_strains(self) -> Array:
        """All seven."""
        return np.array([float(value) for value in (self.strain, 0, 0, 0, *self.curvature, 0)])

    def breaks(self) -> list[Rational]:
        """The places where the load is not smooth, the ends among them, in order."""
        places = {START, END, *self.points}
        for spread in self.spreads:
            places.update(spread[:2])
            if spread.projected and self.line.is_arc:
                places.update(s for s in self._kinks(spread) if spread.start < s < spread.end)
        return sorted(places)

    def is_linear(self, start: Rational) -> bool:
        """Whether the local load is linear just past a place."""
        return all(
            (spread.local or not self.line.is_arc) and max(p.degree for p in spread.components) < 2
            for spread in self._acting(start)
        )

    def per_length(self, start: Rational, end: Rational, t: Array) -> Array:
        """The load on each of the seven freedoms, at fractions of a part without a break."""
        total = np.zeros((len(t), 7))
        for spread, force, torque in self.forces(start, end, t):
            total[:, :3] += force
            total[:, 3] += torque
            if spread.eccentricity.any():
                total[:, 3:6] += np.cross(spread.eccentricity, force)
        return total

    def height_stiffness(self, start: Rational, end: Rational, t: Array) -> Array:
        """What eccentric forces per length add on the rotations, as their points turn."""
        total = np.zeros((len(t), 3, 3))
        for spread, force, _ in self.forces(start, end, t):
            total += lever_stiffness(force, spread.eccentricity)
        return total

    def is_eccentric(self, start: Rational) -> bool:
        """Whether a force per length is off the centroid just past a place."""
        return any(spread.eccentricity.any() for spread in self._acting(start))

    def is_resolved(self, start: Rational, end: Rational, grid: Grid, tolerance: float) -> bool:
        """Whether the Gauss points of a part follow each force on it."""
        return all(
            grid.tail(force).max() * float(end - start)
            <= tolerance * max(p.peak for p in spread.components)
            for spread, force, _ in self.forces(start, end, grid.points)
        )

    def torques(self, grid: Grid) -> tuple[float, float]:
        """The whole couple about the axis of a straight member, and the size of its terms."""
        couples = [[float(value) for value in values[3:6]] for values in self.points.values()]
        terms = [0.0]
        for start, end in pairwise(self.breaks()):
            weights = grid.weights * float(self.line.length * (end - start))
            couples += (
                weights[:, None] * self.per_length(start, end, grid.points)[:, 3:6]
            ).tolist()
            for spread, force, _ in self.forces(start, end, grid.points):
                terms.append(weights @ np.abs(force).sum(1) * np.abs(spread.eccentricity).sum())
        terms += (np.abs(force).sum() * np.abs(arm).sum() for _, force, arm in self.levers)
        return sum(couple[0] for couple in couples), float(np.abs(couples).sum() + sum(terms))

    def _acting(self, start: Rational) -> Iterator[Spread]:
        return (spread for spread in self.spreads if spread.start <= start < spread.end)

    def forces(
        self, start: Rational, end: Rational, t: Array
    ) -> Iterator[tuple[Spread, Array, Array]]:
        """Each spread that acts on a part without a break, with its local force and its torque."""
        places = Places.between(start, end, t)
        for spread in self._acting(start):
            *components, torque = (profile(places) for profile in spread.components)
            force = np.stack(components, axis=1)
            if not spread.local:
                axes = axes_along(self.line, places.from_start)
                if spread.projected:
                    force *= np.hypot(axes[:, 0, [1, 2, 0]], axes[:, 0, [2, 0, 1]])
                force = (axes @ force[:, :, None])[:, :, 0]
            yield spread, force, torque

    def _kinks(self, spread: Spread) -> Iterator[Rational]:
        """Where the tangent comes nearest to the direction of a projected component."""
        _, cosine, sine = self.line.harmonics
        for index, profile in enumerate(spread.components[:3]):
            if profile.peak:
                nearest = math.atan2(sine[0][index], cosine[0][index]) % math.pi
                for turn in (nearest, nearest + math.pi):
                    place = turn / float(self.line.angle)
                    if 1e-12 < place < 1 - 1e-12:
                        yield fmpq(round(place * _PLACE_UNIT), _PLACE_UNIT)


def axes_along(line: Centreline, fractions: Array) -> Array:
    """The local axes, as the rows of a matrix at each fraction."""
    fixed, cosine, sine = map(np.array, line.harmonics)
    turn = (float(line.angle) * fractions)[:, None, None]
    return fixed + cosine * np.cos(turn) + sine * np.sin(turn)


def lever_stiffness(force: Array, arm: Array) -> Array:
    """The matrix of (F·r) θ·θ - (F·θ)(r·θ), for a force or a row of them."""
    product = force[..., :, None] * arm
    return (force @ arm)[..., None, None] * np.eye(3) - (product + product.swapaxes(-1, -2)) / 2
