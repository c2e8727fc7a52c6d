"""The rod: a whole member whose strains are Legendre series between cuts.

Rotations and displacements are integrals of the strains along the true axis, from one end, the
anchor. So a strain that the section lacks is absent exactly, and nothing locks. The coordinates are
the anchor's rigid motion, one for each way in which the ends can part, and bubbles that leave both
ends at rest. They are orthogonal in energy, however short an element is.
"""

from __future__ import annotations

import math
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from ..algebra.arrays import Array
from ..member.legendre import antiderivative, gauss, mean_squares, polynomials
from .profile import PROPERTIES, STRETCH, TWIST, Profile

#: The fields of a shape, in local axes: `u`, `θ`, `θ'`, the centroid's two slopes, and `τ'`.
U, THETA, CURVATURE = slice(0, 3), slice(3, 6), slice(6, 9)
TAU, SLOPE_Y, SLOPE_Z, TAU_RATE, FIELDS = 6, 9, 10, 11, 12


class Division(NamedTuple):
    """The fractions at which elements meet, and the terms in each strain's series."""

    cuts: tuple[float, ...]
    terms: int
    load_degree: int = 0


class Shapes(NamedTuple):
    """Motions of a rod. The last axis runs over them."""

    inside: Array  # elements, points, fields
    at_cuts: Array  # cuts, then `u` and `θ` in the axes at the middle


class Rod:
    """One member on one division."""

    def __init__(self, profile: Profile, division: Division) -> None:
        self.profile, self.division = profile, division
        self.cuts = cuts = np.array(division.cuts)
        steps = cuts[1:] - cuts[:-1]
        self.rule = rule = gauss(_points(profile, division, float(steps.max())))
        self.h = profile.length * steps
        #: The fraction, the weight in an integral and the local axes of each point.
        self.s = cuts[:-1, None] + steps[:, None] * rule.fractions
        self.weights = self.h[:, None] * rule.weights
        self.axes = profile.axes(self.s)
        # A tip that tapers away can turn by far more than the rest.
        self.anchor = int(profile.vanishing(0) > profile.vanishing(1))
        active = [0, 1, 2, 3, 4, 5] if profile.spatial else [0, 1, 5]
        #: The anchor's freedoms, and the gaps: `u` and `θ` of the far end, and each end's `τ`.
        self.motions = [each for each in active if each != TWIST or not profile.bar]
        self.gaps = [STRETCH] if profile.bar else active + [6, 7] * bool(profile.warping)
        self.ends = slice(len(self.motions), len(self.motions) + len(self.gaps))
        self._build()

    def integral(self, values: Array, start: int = 0) -> tuple[Array, Array]:
        """The integral from one end to each point and to each cut, of values at the points."""
        flat = values.reshape(*self.s.shape, -1) * self.h[:, None, None]
        totals = self.rule.weights @ flat
        at_cuts = np.zeros((len(self.cuts), flat.shape[2]))
        if start:
            at_cuts[:-1] = -totals[::-1].cumsum(axis=0)[::-1]
            inside = at_cuts[1:, None] - self.rule.integral.T[::-1, ::-1] @ flat
        else:
            at_cuts[1:] = totals.cumsum(axis=0)
            inside = at_cuts[:-1, None] + self.rule.integral.T @ flat
        return inside.reshape(values.shape), at_cuts.reshape(-1, *values.shape[2:])

    def vector_integral(self, local: Array, first: Array, start: int = 0) -> tuple[Array, Array]:
        """The same for vectors: local at the points; `first` and those at cuts as at the middle."""
        curved = bool(self.profile.angle)
        inside, at_cuts = self.integral(
            self.axes.swapaxes(2, 3) @ local if curved else local, start
        )
        inside += first
        return self.axes @ inside if curved else inside, at_cuts + first

    def products(self, moduli: Array) -> Array:
        """The integrals of `zᵀ moduli z` for each two shapes; `moduli` is given at the points."""
        used = np.flatnonzero(moduli.any(axis=(0, 1, 2)))
        shapes = self.shapes.inside[:, :, used]
        weighted = (moduli[:, :, used[:, None], used] * self.weights[..., None, None]) @ shapes
        flat = (self.s.size * len(used), shapes.shape[-1])
        return np.asarray(shapes.reshape(flat).T @ weighted.reshape(flat))

    def free_shape(self, strain: Array) -> tuple[Array, Shapes]:
        """The coordinates of six uniform free strains, and the motion that their shapes lack."""
        strains = np.zeros((*self.s.shape, 7, 1))
        strains[:, :, :6, 0] = strain
        inside, at_cuts = self._integrated(strains, np.zeros((6, 1)))
        free = np.zeros(len(self.stiffness))
        far = np.append(at_cuts[self.anchor - 1], (0.0, 0.0))
        free[self.ends] = self.from_gaps @ far[self.gaps]
        shapes = self.shapes
        return free, Shapes(
            inside[..., 0] - shapes.inside @ free, at_cuts[..., 0] - shapes.at_cuts @ free
        )

    def tails(self, q: Array) -> Array:
        """The greatest energy in the last terms of each element, for columns of coordinates."""
        return np.asarray(((self._tails @ q) ** 2).sum(axis=1).max(axis=1, initial=0.0))

    def _integrated(self, strains: Array, anchor: Array) -> Shapes:
        """The motions that have these six strains and `τ'`, and this motion of the anchor."""
        ys, zs = self.profile.shear_centre
        theta, turns = self.vector_integral(strains[:, :, 3:6], anchor[3:], self.anchor)
        gradient = strains[:, :, :3].copy()
        gradient[:, :, 1] += theta[:, :, 2] + zs * strains[:, :, TWIST] if zs else theta[:, :, 2]
        gradient[:, :, 2] -= theta[:, :, 1] + ys * strains[:, :, TWIST] if ys else theta[:, :, 1]
        u, moves = self.vector_integral(gradient, anchor[:3], self.anchor)
        fields = (u, theta, strains[:, :, 3:6], gradient[:, :, 1:], strains[:, :, 6:])
        return Shapes(np.concatenate(fields, axis=2), np.concatenate((moves, turns), axis=1))

    def _build(self) -> None:
        profile, length = self.profile, self.profile.length
        series = [self._series(strain) for strain in profile.strains]
        # A straight member that cannot stretch keeps one coordinate for it, as a constraint.
        if constrained := STRETCH not in profile.strains and not profile.angle:
            none = np.zeros((len(self.h), 0, 1))
            series.append(
                _Series([STRETCH], np.ones((*self.s.shape, 1, 1)), none, np.zeros((2, 1)))
            )
        edges = [0, *accumulate(each.values.shape[-1] for each in series)]
        parts = [(each, slice(*edges[i : i + 2])) for i, each in enumerate(series)]

        strains, rates = np.zeros((*self.s.shape, 7, edges[-1])), np.zeros((2, edges[-1]))
        for each, own in parts:
            strains[:, :, each.rows, own], rates[:, own] = each.values, each.at_ends
        far = self._integrated(strains, np.zeros((6, 1))).at_cuts[self.anchor - 1]
        units = length ** np.array([0, 0, 0, 1, 1, 1, 2, 2])[self.gaps]
        mix, from_gaps, stiffness = _separate(
            units[:, None] * np.concatenate((far, rates))[self.gaps]
        )
        #: The coordinates of the ends, from the gaps.
        self.from_gaps = from_gaps * units
        if constrained:
            stiffness[: len(units)][from_gaps[:, STRETCH] != 0] = np.inf
        self.stiffness = np.concatenate((np.zeros(self.ends.start), stiffness))

        mix = np.concatenate((np.zeros((len(mix), self.ends.start)), mix), axis=1)
        strains = np.zeros((*self.s.shape, 7, mix.shape[1]))
        for each, own in parts:
            strains[:, :, each.rows] = _times(each.values, mix[own])
        self._tails = np.concatenate([each.tails @ mix[own] for each, own in parts], axis=1)
        anchor = np.zeros((6, mix.shape[1]))
        anchor[self.motions, range(self.ends.start)] = 1.0
        self.shapes = self._integrated(strains, anchor)
        lengths = np.array([1, 1, 1, length, length, length, length**2 * bool(profile.warping)])
        bubbles = np.abs(self.shapes.inside[:, :, : TAU + 1, self.ends.stop :]).max(axis=(0, 1))
        #: The greatest movement in each bubble, as a length.
        self.units = (lengths[:, None] * bubbles).max(axis=0)

    def _series(self, strain: int) -> _Series:
        """The functions in which one strain is expanded, orthonormal in energy."""
        elements, terms = len(self.h), self.division.terms
        legendre = _at_points(self.s.shape[1], terms + 1)
        own = np.eye(elements)[:, None, :, None]
        values = (own * legendre[:, None, :terms]).reshape(*self.s.shape, 1, -1)
        rows, at_ends = [strain], np.zeros((2, elements * terms))
        moduli = self.profile.rigidity(strain, self.cuts, self.rule.fractions)[..., None]
        warps = strain == TWIST and self.profile.warping
        if not warps and len(self.profile.section.along(PROPERTIES[strain])) == 1:
            # Under one rigidity the polynomials are orthogonal as they stand.
            sizes = np.sqrt(moduli[0, 0] * self.h[:, None] * mean_squares(terms)).ravel()
            tails = np.eye(len(sizes)).reshape(elements, terms, -1)[:, -2:]
            return _Series(rows, values / sizes, tails, at_ends)
        if warps:
            # The rate of twist is continuous: a constant, and the integrals of the series of τ'.
            rises = own * (legendre @ antiderivative(terms).T)[:, None]
            rises[..., 0] += np.tri(elements, k=-1)[:, None]
            rates = values / self.h[:, None, None, None]
            values = np.concatenate((rises.reshape(rates.shape), rates), axis=2)
            values = np.insert(values, 0, (1.0, 0.0), axis=3)
            at_ends[1, ::terms] = 1.0
            rows, at_ends = [TWIST, 6], np.insert(at_ends, 0, 1.0, axis=1)
            moduli = np.concatenate((moduli, np.full_like(moduli, self.profile.warping)), axis=2)
        count = values.shape[-1]
        roots = (np.sqrt(moduli * self.weights[..., None])[..., None] * values).reshape(-1, count)
        sizes = np.linalg.norm(roots, axis=0)
        normal = np.linalg.inv(np.linalg.qr(roots / sizes, mode="r"))
        tails = normal[-elements * terms :].reshape(elements, terms, count)[:, -2:]
        normal = normal / sizes[:, None]
        return _Series(rows, _times(values, normal), tails, at_ends @ normal)


class _Series(NamedTuple):
    rows: list[int]  # the strain, and after twist its derivative
    values: Array
    tails: Array  # the roots of the energy in each element's last two terms
    at_ends: Array  # τ at both ends


@lru_cache(maxsize=256)
def _at_points(points: int, count: int) -> Array:
    """The first Legendre polynomials at the points of a Gauss rule."""
    return polynomials(2 * gauss(points).fractions - 1, count)


def _times(values: Array, matrix: Array) -> Array:
    """`values @ matrix`, as one product and not one for each point."""
    flat = values.reshape(-1, len(matrix)) @ matrix
    return np.asarray(flat.reshape(*values.shape[:-1], -1))


def _points(profile: Profile, division: Division, longest: float) -> int:
    """Gauss points enough for products of shapes with the taper, the arc's sines and the loads."""
    names = ("A", "Ay", "Az", "J", "Iy", "Iz", "mass")
    taper = max(len(profile.section.along(name)) for name in names) - 1
    count = max(division.terms + 4 + taper, division.load_degree + 4)
    if profile.angle:
        count += 6 + int(3 * profile.angle * longest)
    return count + count % 2


def _separate(gaps: Array) -> tuple[Array, Array, Array]:
    """Split orthonormal shapes with these gaps into one for each gap, and bubbles.

    Returns the new shapes as columns, the first coordinates from the gaps, and all stiffnesses.
    Householder's QR is pivoted both ways, so strains that are not coupled are never mixed.
    """
    count, size = gaps.shape
    rest, basis = gaps.T.copy(), np.eye(size)
    lower, pivots = np.zeros((count, count)), []
    for step in range(count):
        squares = np.einsum("ij,ij->j", rest, rest)
        gap = int(squares.argmax())
        mirror = rest[:, gap] / math.sqrt(squares[gap])
        pivots.append(pivot := int(np.abs(mirror).argmax()))
        mirror[pivot] += math.copysign(1.0, mirror[pivot])
        scaled = mirror / abs(mirror[pivot])
        rest -= scaled[:, None] * (mirror @ rest)
        basis -= (basis @ mirror)[:, None] * scaled
        lower[:, step] = rest[pivot]
        rest[pivot] = rest[:, gap] = 0.0
    reach = np.abs(lower).max(axis=0)
    shapes = basis[:, pivots + [column for column in range(size) if column not in pivots]]
    shapes[:, :count] /= reach
    stiffness = np.concatenate((reach**-2.0, np.ones(size - count)))
    return shapes, np.linalg.inv(lower / reach), stiffness
