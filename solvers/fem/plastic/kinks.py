"""What hinges leave behind in a member, and the displacements that this adds along it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyder, polyroots

from refcases.errors import SolverError

from ..algebra.arrays import Array, largest
from ..member.legendre import Curve, gauss
from ..rods.mesh import with_cuts
from ..rods.profile import Profile
from ..structure.frame import Frame
from ..structure.loading import Slip

#: Fractions of a member that are closer than this are one place.
SAME_PLACE = 1e-9
#: So are those whose distance, times a trail's share of the member's slip, is below this.
STRAY = 1e-12
#: The points at which a piece of a curve is fitted, and the part of it that they may miss.
FIT, MISSED = 12, 1e-9
#: The most pieces that halving may add.
MOST_ADDED = 300


def harmonics(angle: float, s: Array) -> Array:
    """Three functions along a member whose sums are its section forces without loads.

    They are 1, a sine and a versed sine of the arc, scaled so as to hold for a straight member.
    """
    x = 2 * s - 1
    sine = x * np.sinc(angle * x / (2 * np.pi))
    versed = (x * np.sinc(angle * x / (4 * np.pi))) ** 2
    return np.stack((np.ones_like(x), sine, versed), axis=-1)


def positions(profile: Profile, s: Array) -> Array:
    """Points of the axis from its first end, in the axes at the middle."""
    chords = profile.length * s * np.sinc(profile.angle * s / (2 * np.pi))
    return np.asarray(chords[:, None] * profile.axes(s / 2)[:, 0])


def slips_of(profile: Profile, freedom: int) -> Array:
    """A kink of one in a local freedom at `s` gives the slip `harmonics(s) @ this`."""
    s = np.array([0.0, 0.5, 1.0])
    axis = profile.axes(s)[:, freedom % 3]
    slips = np.hstack((np.cross(positions(profile, s), axis), axis))
    start, middle, end = slips if freedom >= 3 else np.hstack((axis, 0 * axis))
    _, sine, versed = harmonics(profile.angle, s)[2]
    bulge = ((start + end) / 2 - middle) / versed * bool(profile.angle)
    return np.array([middle, (end - start) / (2 * sine), bulge])


class Trail(NamedTuple):
    """A hinge's place, and its slip so far, as power series in a time from -1 to 1."""

    member: int
    place: Array
    slip: Array

    @classmethod
    def steady(cls, member: int, start: float, end: float, slip: Array) -> Trail:
        """A slip that is spread evenly between two places, which may be the same."""
        return cls(member, np.array([end + start, end - start]) / 2, np.array([slip, slip]) / 2)


def gathered(frame: Frame, trails: Iterable[Trail], marks: Collection[float]) -> dict[int, Slip]:
    """The slip of each member. A hinge that round-off alone parts from one of `marks` is at it."""
    by_member = defaultdict(list)
    for trail in trails:
        by_member[trail.member].append(trail)
    slips = {}
    for member, own in by_member.items():
        kinks = _Kinks(frame, member, own, marks)
        slips[member] = Slip(kinks.total, kinks.shape, kinks.points)
    return slips


def _at(series: Array, times: Array) -> Array:
    return np.asarray(times[:, None] ** np.arange(len(series)) @ series)


class _Sweep(NamedTuple):
    """A part of a trail that goes one way: from `low` at the time `first`, to `high` at `last`."""

    trail: Trail
    low: float
    high: float
    first: float
    last: float

    def before(self, s: Array) -> Array:
        """The slip that it leaves up to each place."""
        times = np.where(s < self.high, self.first, self.last)
        if (inside := (self.low < s) & (s < self.high)).any():
            found, step = times[inside], self.last - self.first
            for _ in range(48):
                step /= 2
                found += step * (_at(self.trail.place, found + step) <= s[inside])
            times[inside] = found
        slips = _at(self.trail.slip, np.append(times, self.first))
        return np.asarray((slips[:-1] - slips[-1]) * np.sign(self.last - self.first))


class _Kinks:
    def __init__(
        self, frame: Frame, member: int, trails: list[Trail], marks: Collection[float]
    ) -> None:
        self._profile, self._axes = Profile.of(frame, member), frame.axes[member]
        self.points: dict[float, Array] = defaultdict(lambda: np.zeros(6))
        self._moving: list[Trail] = []
        slips = np.array([2 * trail.slip[1::2].sum(axis=0) for trail in trails])
        self.total = slips.sum(axis=0)
        self._units = np.repeat([1.0, self._profile.length], 3)
        sizes = np.abs(slips * self._units).max(axis=1)
        self._size = float(sizes.sum())
        for trail, slip, size in zip(trails, slips, sizes.tolist(), strict=True):
            # A hinge wanders where the peak is all but level, and leaves next to nothing there.
            near = max(SAME_PLACE, STRAY * self._size / size) if size else 1.0
            if np.abs(trail.place[1:]).sum() > near:
                self._moving.append(trail)
                continue
            at, known = float(trail.place[0]), (*marks, 0.0, 1.0, *self.points)
            self.points[next((k for k in known if abs(k - at) <= near), at)] += slip

    def _sweeps(self) -> Iterable[_Sweep]:
        for trail in self._moving:
            turns = polyroots(polyder(trail.place))
            turns = np.sort(turns[(turns.imag == 0) & (abs(turns) < 1)].real)
            times = np.array([-1.0, *turns, 1.0])
            for ends in pairwise(zip(_at(trail.place, times).tolist(), times, strict=True)):
                (low, first), (high, last) = sorted(ends)
                yield _Sweep(trail, low, high, first, last)

    @cached_property
    def _motion(self) -> Curve:
        """The six displacements in the axes at the middle, with the first end at rest."""
        rule, sweeps = gauss(FIT), list(self._sweeps())
        ends = (at for each in sweeps for at in (each.low, each.high))
        pending = list(pairwise(with_cuts(sorted({0.0, 1.0, *self.points}), ends)))[::-1]
        breaks, pieces, most = [0.0], [], len(pending) + MOST_ADDED
        while pending:
            if len(breaks) > most:
                raise SolverError("a hinge has wandered too much for its trail to be summed")
            low, high = pending.pop()
            s = low + (high - low) * rule.fractions
            slips = np.zeros((FIT, 6)) + sum(each.before(s) for each in sweeps if each.low < high)
            slips += sum(slip for at, slip in self.points.items() if at <= low)
            series = rule.to_series.T @ self._carried(slips, s)
            missed = largest(series[-2:] * self._units)
            if missed > MISSED * self._size and high - low > SAME_PLACE:
                pending += [((low + high) / 2, high), (low, (low + high) / 2)]
            else:
                breaks.append(high)
                pieces.append(series)
        return Curve(breaks, pieces)

    def _carried(self, slips: Array, s: Array) -> Array:
        moved = slips[:, :3] + np.cross(slips[:, 3:], positions(self._profile, s))
        return np.hstack((moved, slips[:, 3:]))

    def shape(self, freedom: int, resting_end: int) -> Curve:
        """The displacement in a global freedom."""
        rule, (breaks, pieces) = gauss(FIT), self._motion
        direction = np.kron(np.eye(2), self._axes)[:, freedom]
        if resting_end:
            total = np.tile(self.total, (FIT, 1))
            places = (low + (high - low) * rule.fractions for low, high in pairwise(breaks))
            back = (rule.to_series.T @ self._carried(total, s) for s in places)
            pieces = [piece - each for piece, each in zip(pieces, back, strict=True)]
        return Curve(breaks, [piece @ direction for piece in pieces])
