"""The section forces that have a limit, as polynomials along the members.

A *piece* is a length of a member on which one such force is smooth, with a coordinate `xi` from -1
to 1. Forces are parts of their limits, and linear in the multiplier and in the self-stress.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import leg2poly

from ..algebra.arrays import Array, irregular, largest
from ..member.component import AXIAL, PLACES
from ..member.extremes import extreme, trimmed
from ..member.legendre import Curve, gauss
from ..rods.assembly import RodStructure
from ..rods.profile import Profile
from ..statics.linear import AnyResponse, LinearStatics, force_noise, influence
from .kinks import Trail, gathered, harmonics, slips_of

#: Gauss points that hold the harmonics of one element of an arc.
ARC_POINTS = 20


class Limit(NamedTuple):
    """The section force that works on a local `freedom` of a member cannot exceed `value`."""

    member: int
    freedom: int
    value: float

    def used(self, response: AnyResponse) -> float:
        """The greatest part of it that a state takes up."""
        curve = response.section_force(self.member, self.freedom)
        ends = (extreme(curve, kind, curve.breaks, 0.0) for kind in ("max", "min"))
        return max(map(abs, ends)) / self.value


class Site(NamedTuple):
    """A section at its limit, in the sense of `sign`. One at a smooth `peak` moves with that."""

    piece: int
    xi: float
    sign: int
    peak: bool = False


class Sections:
    """The self-stress is a vector of strains, weighted as in `Influence`."""

    def __init__(self, statics: LinearStatics) -> None:
        self.frame = frame = statics.frame
        #: The limits of members whose hinges can be followed, and those on a foundation.
        self.limits: list[Limit] = []
        self.bedded: list[Limit] = []
        for limit in _limits(statics):
            (self.bedded if _is_bedded(statics, limit) else self.limits).append(limit)
        self.profiles = [Profile.of(frame, limit.member) for limit in self.limits]
        self._slips = [
            slips_of(profile, limit.freedom)
            for profile, limit in zip(self.profiles, self.limits, strict=True)
        ]
        loading = statics.loading()
        self.response = response = self._elastic(statics)
        noise = force_noise(response, loading)
        self.yield_factor = math.inf
        for limit in self.limits + self.bedded:
            if (used := limit.used(response)) > noise * self._lever(limit):
                self.yield_factor = min(self.yield_factor, 1 / used)
        self._cut_into_pieces(noise)
        self._condense()

    def _lever(self, limit: Limit) -> float:
        """The part of a limit that a force of one could take up."""
        return (1.0 if limit.freedom == AXIAL else self.frame.span) / limit.value

    def _elastic(self, statics: LinearStatics) -> AnyResponse:
        """The elastic state, on a mesh that resolves the self-stress of any hinge too."""
        response, _ = statics.solve(statics.loading())
        if not (self.frame.has_bed or isinstance(statics.structure, RodStructure)):
            return response
        loading, size = statics.loading(), response.state.motion or self.frame.span
        amounts = size * irregular(3 * len(self.limits)).reshape(-1, 3)
        trails = [
            Trail.steady(limit.member, 0, 0, amount @ slips / (self._lever(limit) * limit.value))
            for limit, amount, slips in zip(self.limits, amounts, self._slips, strict=True)
        ]
        loading.slips = gathered(self.frame, trails, ())
        return statics.on_mesh_of(statics.solve(loading)[0], statics.loading())

    def _cut_into_pieces(self, noise: float) -> None:
        rows, elastic, shapes = [], [], []
        for number, (limit, profile) in enumerate(zip(self.limits, self.profiles, strict=True)):
            floor = noise * self._lever(limit)
            curve = self.response.section_force(limit.member, limit.freedom)
            series = [each / limit.value for each in curve.series]
            series = [trimmed(each * (largest(each) > floor), floor / 10) for each in series]
            stretches = limit.freedom == AXIAL and not profile.angle
            level = stretches and all(
                largest(each[1:]) <= floor and abs(each[0] - series[0][0]) <= floor
                for each in series
            )
            curve = Curve([0.0, 1.0], [series[0][:1]]) if level else Curve(curve.breaks, series)
            rule = gauss(ARC_POINTS if profile.angle else 2)
            for (low, high), each in zip(pairwise(curve.breaks), curve.series, strict=True):
                rows.append((number, low, high, 100 * floor, stretches and len(each) == 1))
                elastic.append(each)
                values = harmonics(profile.angle, low + (high - low) * rule.fractions)
                values = values * self._slips[number].any(axis=1)
                shapes.append([trimmed(one, 1e-14) for one in values.T @ rule.to_series])
        line, self.low, self.high, self.doubt, even = np.array(rows).reshape(-1, 5).T
        #: For each piece its limit's number, and whether it stretches evenly when it yields.
        self.line, self.even = line.astype(np.intp), even.astype(bool)
        lengths = [max(map(len, (e, *s))) for e, s in zip(elastic, shapes, strict=True)]
        self.degree = np.array(lengths, dtype=np.intp) - 1
        terms = max([4, *lengths])
        self._values = np.array([limit.value for limit in self.limits])[self.line]
        #: The forces under the loads, and the harmonics, as rising powers of `xi`.
        self.elastic = _powers(elastic, terms)
        self.shapes = _powers([one for each in shapes for one in each], terms).reshape(-1, 3, terms)
        self.shapes /= self._values[:, None, None]
        starts, ends = self.elastic @ (-1.0) ** np.arange(terms), self.elastic.sum(axis=1)
        #: Whether a piece runs on from the one before it without a jump.
        self.joined = np.zeros(len(rows), dtype=bool)
        self.joined[1:] = (np.diff(self.line) == 0) & ~self.even[1:] & ~self.even[:-1]
        self.joined[1:] &= np.abs(starts[1:] - ends[:-1]) <= self.doubt[1:]

    def _condense(self) -> None:
        used = np.array([slips.any(axis=1) for slips in self._slips], dtype=bool).reshape(-1, 3)
        openings = [self.response.assembly.opening(limit.member) for limit in self.limits]
        strains, sizes = influence(
            self.response,
            ((openings[i][0], openings[i][1] @ self._slips[i][k]) for i, k in np.argwhere(used)),
        )
        #: The self-stress of each harmonic of each limit.
        self.strains = np.zeros((*used.shape, len(strains)))
        self._sizes = np.zeros(used.shape)
        self.strains[used], self._sizes[used] = strains.T, sizes
        #: For each piece, the most force that a self-stress of size one gives it.
        self.reach = np.linalg.norm(self.strains, axis=2).sum(axis=1)[self.line] / self._values

    def forces(self, factor: float, stress: Array) -> Array:
        """The polynomial of each piece."""
        relief = (self.strains @ stress)[self.line]
        return np.asarray(factor * self.elastic - np.einsum("ph,phk->pk", relief, self.shapes))

    def powers(self, xi: Array) -> Array:
        """The powers that a polynomial's terms multiply, along a new last axis."""
        return np.asarray(xi[..., None] ** np.arange(self.elastic.shape[1]))

    def weights(self, site: Site) -> Array:
        """The harmonics of a kink that does one unit of plastic work at a site."""
        return np.asarray(site.sign * self.shapes[site.piece] @ self.powers(np.array(site.xi)))

    def value(self, forces: Array, site: Site) -> float:
        """The force at a site, in its sense."""
        return float(site.sign * forces[site.piece] @ self.powers(np.array(site.xi)))

    def columns(self, sites: list[Site]) -> tuple[Array, Array]:
        """The self-stress of one unit of work at each site, and the size of its round-off."""
        lines = self.line[[site.piece for site in sites]]
        weights = np.array([self.weights(site) for site in sites]).reshape(-1, 3)
        strains = np.einsum("sh,shr->rs", weights, self.strains[lines])
        return strains, self._sizes[lines].max(axis=1) * np.abs(weights[:, 0])

    def place(self, site: Site) -> float:
        """A site's fraction of its member."""
        low, high = self.low[site.piece], self.high[site.piece]
        return float((low * (1 - site.xi) + high * (1 + site.xi)) / 2)

    def limit(self, site: Site) -> Limit:
        """The limit that a site has reached."""
        return self.limits[int(self.line[site.piece])]

    def slip(self, site: Site, weights: Array) -> Array:
        """The slip of a site's member from amounts of its harmonics."""
        return np.asarray(weights @ self._slips[int(self.line[site.piece])])

    def trail(self, site: Site, work: float) -> Trail:
        """What some plastic work leaves at a site that does not move."""
        start = end = self.place(site)
        if self.even[site.piece] and site.xi == -1:
            end = self.high[site.piece]
        slip = self.slip(site, work * self.weights(site))
        return Trail.steady(self.limit(site).member, start, end, slip)


def _limits(statics: LinearStatics) -> Iterator[Limit]:
    frame = statics.frame
    for number, member in enumerate(frame.members):
        section = frame.model.sections[member.section]
        for freedom, value in ((0, section.Np), (4, section.Mpy), (5, section.Mpz)):
            if value and freedom in frame.active and not (member.bar and freedom != AXIAL):
                yield Limit(number, freedom, float(value))


def _is_bedded(statics: LinearStatics, limit: Limit) -> bool:
    frame = statics.frame
    if isinstance(statics.structure, RodStructure):
        return any(modulus for _, modulus in frame.members[limit.member].foundation)
    return bool(frame.lines.bedded[limit.member * frame.kinds + PLACES[limit.freedom][0]])


def _powers(series: list[Array], terms: int) -> Array:
    table = np.zeros((len(series), terms))
    for row, each in zip(table, series, strict=True):
        row[: len(each)] = each
    return np.asarray(table @ _to_powers(terms))


@cache
def _to_powers(terms: int) -> Array:
    return np.array([np.pad(leg2poly(np.eye(n + 1)[n]), (0, terms - n - 1)) for n in range(terms)])
