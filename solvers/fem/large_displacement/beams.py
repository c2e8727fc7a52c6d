"""Mixed elements of Reissner's rod.

The rotation is a polynomial through Lobatto's points. The force `F` is a multiplier that closes
the gap between the ends, so that a missing axial or shear strain is only a zero compliance. It is
the force at the start less the load since; on a foundation it and the displacement are polynomials
too. Per length, with `m = Rᵀ F` and all tensors in the undeformed directions, the Lagrangian is

    F·u' + ½ (κ - λκ0)·EI (κ - λκ0) - (1 + λε) t·m + t·F - ½ m·C m - λ q·(u + (R - I) e)
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from refcases.model.structure import FREEDOMS

from ..algebra.arrays import Array
from ..member.legendre import antiderivative, gauss, mean_squares, polynomials
from ..rods.loading import RodLoading
from ..rods.profile import Profile
from ..structure.frame import Frame
from .coordinates import FACTOR, Coordinates
from .rotations import Turn, curvature, curvature_hessian, times
from .tangent import Block


class Chain(NamedTuple):
    """A member's elements: its cuts, and the coordinates of the section at each."""

    member: int
    cuts: Array
    translations: Array
    rotations: Array


class Fields(NamedTuple):
    """A state at the Gauss points. Section forces and strains are turned back by `R`."""

    rotation: Array
    turn: Turn
    force: Array
    section_force: Array
    strain: Array
    moment: Array
    bending: Array
    bending_slope: Array
    #: The derivative of the displacement.
    slope: Array


class Beams:
    """Elements of one degree, all with a foundation or all without."""

    def __init__(
        self,
        frame: Frame,
        loading: RodLoading,
        chains: Sequence[Chain],
        degree: int,
        numbering: Coordinates,
    ) -> None:
        self.chains, self.rule = chains, gauss(degree + 1)
        self._d, self._r = numbering.dimension, numbering.per_rotation
        sampled = [_sampled(frame, loading, chain, self.rule.fractions) for chain in chains]
        h, axes, rigidity, free, bed, load, arms = map(np.concatenate, zip(*sampled, strict=True))
        self.h, self.axes, self.rigidity = h, axes, rigidity
        self.weights = h[:, None] * self.rule.weights
        along, about = slice(self._d), slice(2 if self._d == 2 else 0, 3)

        def tensor(moduli: Array, part: slice) -> Array:
            return np.asarray((axes.swapaxes(2, 3) @ (moduli[..., None] * axes))[..., part, part])

        self._tangent, self._arms = axes[..., 0, along], arms[..., along, along]
        self._compliance = tensor(1 / rigidity[..., :3], along)
        self._stiffness = tensor(rigidity[..., 3:], about)
        self._stretch = free[..., :1] * self._tangent
        self._curl = times(axes.swapaxes(2, 3), free[..., 3:])[..., about]
        terms = degree if bed.any() else 0
        self._number(numbering, degree, terms)
        beds = tensor(bed[..., :3], along), bed[..., 5]
        self._interpolate(degree, terms, load[..., along], *beds)

    def _number(self, numbering: Coordinates, degree: int, terms: int) -> None:
        d, r, count = self._d, self._r, len(self.h)

        def at_ends(of_chains: Iterable[Array]) -> Array:
            return np.concatenate([np.hstack((each[:-1], each[1:])) for each in of_chains])

        parts = [
            np.full((count, 1), FACTOR),
            at_ends(chain.translations for chain in self.chains),
            numbering.new("force", count, d),
            at_ends(chain.rotations for chain in self.chains),
            numbering.new("rotation", count, (degree - 1) * r, inner=True),
            numbering.new("moment", count, (degree - 1) * (r > 1), inner=True),
            numbering.new("force", count, terms * d, inner=True),
            numbering.new("strain", count, terms * d, inner=True),
        ]
        self.coordinates = np.hstack(parts)
        ends = np.cumsum([part.shape[1] for part in parts])
        _, moves, force, turns, inside, self._norms, forces, slopes = np.split(
            np.arange(ends[-1]), ends[:-1]
        )
        self._inner = int(ends[-1] - ends[3])
        self._inside = inside.reshape(-1, r)
        self._turns = np.concatenate((turns, inside))
        self._forces, self._moves = np.concatenate((force, forces)), np.concatenate((moves, slopes))

    def _interpolate(self, degree: int, terms: int, load: Array, bed: Array, rotary: Array) -> None:
        """The map to each point's rotation, its rate, `F` and λ; and the quadratic terms."""
        d, r, h = self._d, self._r, self.h[:, None, None]
        (count, points), size = self.weights.shape, self.coordinates.shape[1]
        values, slopes = _lagrange(degree)
        series = polynomials(2 * self.rule.fractions - 1, terms + 2)

        def spread(shapes: Array, width: int) -> Array:
            return np.kron(shapes, np.eye(width)).reshape(points, width, -1)

        self._map = to_points = np.zeros((count, points, 2 * r + d + 1, size))
        to_points[:, :, :r, self._turns] = spread(values, r)
        to_points[:, :, r : 2 * r, self._turns] = spread(slopes, r) / h[..., None]
        to_points[:, :, 2 * r : -1, self._forces] = spread(series[:, :-1], d)
        #: The load from the start of the element to each point.
        self.carried = h * (self.rule.integral.T @ load)
        to_points[:, :, 2 * r : -1, 0] = -self.carried
        to_points[:, :, -1, 0] = 1.0
        weighted = to_points * self.weights[..., None, None]
        self._sum = weighted.reshape(count, -1, size).swapaxes(1, 2).copy()

        half = np.zeros((count, size, size))
        start, end, bubbles = np.split(self._moves, [d, 2 * d])
        half[:, self._forces[:d], start], half[:, self._forces[:d], end] = -1.0, 1.0
        half[:, 0, end] = -(self.weights[..., None] * load).sum(axis=1)
        half[:, self._forces[d:], bubbles] = h[:, 0] * mean_squares(terms + 1)[1:].repeat(d)
        self._bed = np.zeros((count, size, size))
        if terms:
            moved = np.zeros((count, points, d, size))
            straight = np.stack((1 - self.rule.fractions, self.rule.fractions), axis=1)
            moved[..., self._moves[: 2 * d]] = spread(straight, d)
            moved[..., bubbles] = h[..., None] * spread(series @ antiderivative(terms + 1)[1:].T, d)
            for shapes, moduli in (moved, bed), (to_points[:, :, :1], rotary[..., None, None]):
                pressed = self.weights[..., None, None] * moduli @ shapes
                self._bed += (shapes.swapaxes(2, 3) @ pressed).sum(axis=1)
        self._constant = half + half.swapaxes(1, 2) + self._bed

    def fields(self, x: Array) -> Fields:
        """The state at the Gauss points."""
        r, factor = self._r, x[FACTOR]
        count, points, _, size = self._map.shape
        z = times(self._map.reshape(count, -1, size), x[self.coordinates]).reshape(
            count, points, -1
        )
        turn, force = Turn(z[..., :r]), z[..., 2 * r : -1]
        section_force = times(turn.matrix.swapaxes(2, 3), force)
        strain = factor * self._stretch + times(self._compliance, section_force)
        bent, bending_slope = curvature(z[..., : 2 * r])
        bending = bent - factor * self._curl
        slope = times(turn.change, self._tangent + strain) + strain
        moment = times(self._stiffness, bending)
        return Fields(
            z[..., :r], turn, force, section_force, strain, moment, bending, bending_slope, slope
        )

    def block(self, x: Array) -> Block:
        """The elements' gradients and Hessians."""
        r, f, own = self._r, self.fields(x), x[self.coordinates]
        turn, axis = f.turn, self._tangent + f.strain
        q, both, force = slice(r), slice(2 * r), slice(2 * r, -1)
        levers = f.force[..., None] * axis[..., None, :] + x[FACTOR] * self._arms
        bending = f.bending_slope.swapaxes(-1, -2)
        first = np.zeros(self._map.shape[:3])
        first[..., both] = times(bending, f.moment)
        first[..., q] -= turn.gradient(levers)
        first[..., force] = -f.slope

        # The derivatives of the section force, and the strains that they cause.
        pulled = np.zeros((*f.force.shape, first.shape[2]))
        pulled[..., q], pulled[..., force] = (
            turn.of_turned_back(f.force),
            turn.matrix.swapaxes(2, 3),
        )
        second = -pulled.swapaxes(2, 3) @ (self._compliance @ pulled)
        stiffened = bending @ self._stiffness
        second[..., both, both] += stiffened @ f.bending_slope + curvature_hessian(f.moment)
        second[..., q, q] -= turn.hessian(levers)
        swung = turn.of_turned(axis)
        second[..., force, q] -= swung
        second[..., q, force] -= swung.swapaxes(2, 3)
        rate = -times(pulled.swapaxes(2, 3), self._stretch)
        rate[..., both] -= times(stiffened, self._curl)
        rate[..., q] -= turn.gradient(self._arms)
        second[..., -1] = second[..., -1, :] = rate

        count, size = own.shape
        gradient = times(self._sum, first.reshape(count, -1)) + times(self._constant, own)
        hessian = self._sum @ (second @ self._map).reshape(count, -1, size) + self._constant
        if r > 1:
            inside, norms = self._inside, self._norms[:, None]
            whole = own[:, inside] + np.eye(4)[0]
            gradient[:, self._norms] += own[:, inside[:, 0]] + (own[:, inside] ** 2).sum(axis=2) / 2
            gradient[:, inside] += own[:, norms] * whole
            hessian[:, inside, inside] += own[:, norms]
            hessian[:, inside, norms] = hessian[:, norms, inside] = whole
        return Block(self.coordinates, gradient, hessian, self._inner)

    def balanced_moment(self, fields: Fields, step: Array) -> Array:
        """The moments after a very small step, less their last term, which nothing balances."""
        both = times(self._map, step[self.coordinates][:, None])[..., : 2 * self._r]
        moment = fields.moment + times(self._stiffness, times(fields.bending_slope, both))
        kept = polynomials(2 * self.rule.fractions - 1, len(self.rule.fractions) - 1)
        return np.asarray(kept @ self.rule.to_series.T[:-1] @ moment)

    def energy(self, x: Array) -> float:
        """The elastic energy, with the foundation's."""
        f, own = self.fields(x), x[self.coordinates]
        stretching = f.section_force * times(self._compliance, f.section_force)
        doubled = stretching.sum(axis=2) + (f.moment * f.bending).sum(axis=2)
        return float((self.weights * doubled).sum() + (own * times(self._bed, own)).sum()) / 2


@cache
def _lagrange(degree: int) -> tuple[Array, Array]:
    """The shapes of the two ends and of the points between, and their slopes, at Gauss points."""
    nodes = np.concatenate(([-1.0, 1.0], legendre.Legendre.basis(degree).deriv().roots()))
    series = np.linalg.inv(legendre.legvander(nodes, degree))
    xi = 2 * gauss(degree + 1).fractions - 1
    return legendre.legval(xi, series).T, 2 * legendre.legval(xi, legendre.legder(series)).T


def _sampled(frame: Frame, loading: RodLoading, chain: Chain, points: Array) -> tuple[Array, ...]:
    """The lengths of a member's elements, and its properties and global loads at their points."""
    member, cuts = chain.member, chain.cuts
    profile = Profile.of(frame, member)
    s = cuts[:-1, None] + np.diff(cuts)[:, None] * points
    axes = profile.axes(s) @ frame.axes[member]
    rigidity, free, bed = np.zeros((3, *s.shape, 6))
    rigidity[..., :3] = np.inf
    for strain in profile.strains:
        rigidity[..., strain] = profile.rigidity(strain, cuts, points)
    free[:] = loading.strain(member)
    for name, modulus in frame.members[member].foundation:
        bed[..., FREEDOMS.index(name)] += modulus
    load, arms = np.zeros((*s.shape, 3)), np.zeros(axes.shape)
    for local, eccentricity in loading.per_length(member, cuts, s):
        force = times(axes.swapaxes(2, 3), local[..., :3])
        load += force
        arms += force[..., None] * (eccentricity @ axes)[..., None, :]
    return profile.length * np.diff(cuts), axes, rigidity, free, bed, load, arms
