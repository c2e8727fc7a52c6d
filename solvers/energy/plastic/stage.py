"""The path from one event to the next: a straight line, while the hinges stay where they are."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from ..precision import Array
from ..statics.dislocation import Dislocation
from .limits import SAMPLES, Limits, Sites, monomials, peaks
from .rates import AT_END, AT_LIMIT, Rates, is_level

#: A section that may only touch its limit must pass it by this much to end a stage.
OVERSHOOT = 3e-11


class Point(NamedTuple):
    """A state on the path: the multiplier, and the redundants less their elastic part."""

    factor: float
    redundants: Array


class Stage:
    """A straight stage from `start` toward the multiplier `target`."""

    def __init__(
        self, limits: Limits, elastic: Array, start: Point, target: float, rates: Rates
    ) -> None:
        self.limits, self.elastic, self.start, self.rates = limits, elastic, start, rates
        self.target, self.sense = target, np.sign(target - start.factor)
        self.hinges = rates.sites.take(rates.flow > 0)
        self._samples = monomials(SAMPLES, limits.terms).T
        # A hinge at the end of a curved piece leaves it when the slope there changes sign.
        curved = np.array([len(limits.pieces[i].powers) > 2 for i in rates.sites.piece], dtype=bool)
        shares = self.shares(start)
        curved &= ~is_level(shares)[rates.sites.piece]
        self._ends = rates.sites.take(curved & ~rates.follow & (np.abs(rates.sites.x) == 1))
        heights = self._heights(shares)
        self._ceiling = heights.max(initial=1.0) + OVERSHOOT
        self._tops = np.where(heights >= 1 - AT_LIMIT, self._ceiling, 1.0)
        slopes = -self._ends.x * self._ends.read(shares, 1)
        level = AT_END * np.abs(self._ends.read(shares, 2)) + 1e-14
        self._steepest = np.where(slopes < -level, 0.0, np.maximum(slopes, 0) + 3 * level)

    def shares(self, point: Point) -> Array:
        """Each piece's force over its limit."""
        return point.factor * self.elastic + self.limits.under_redundants(point.redundants)

    def point(self, factor: float) -> Point:
        """The state at a multiplier within the stage."""
        travel = abs(factor - self.start.factor)
        return Point(factor, self.start.redundants + travel * self.rates.redundants)

    def run(self) -> tuple[Point, list[Dislocation]]:
        """The first event or the target, and the plastic deformation on the way."""
        # Each margin is convex along a straight line, so none can come and go.
        end = first_zero(self._margins, self.start.factor, self.target)
        end = self.target if end is None else end
        flow = self.rates.flow[self.rates.flow > 0] * abs(end - self.start.factor)
        return self.point(end), dislocations_at(self.limits, self.hinges, flow)

    def _margins(self, factor: float) -> Array:
        """Numbers of which one turns positive at each event."""
        shares = self.shares(self.point(factor))
        slopes = -self._ends.x * self._ends.read(shares, 1)
        return np.concatenate([self._heights(shares) - self._tops, slopes - self._steepest])

    def _heights(self, shares: Array) -> Array:
        """In each sense, every piece's share at its two ends and at its highest."""
        values = shares @ self._samples
        tops = np.array([values.max(axis=1), -values.min(axis=1)])
        curved = np.flatnonzero(shares[:, 2:].any(axis=1) & (tops.max(axis=0) > 0.9))
        if len(curved):
            sites, heights = peaks(shares[curved], 0.9)
            np.maximum.at(tops, ((sites.sign < 0).astype(int), curved[sites.piece]), heights)
        ends = values[:, [0, -1]].ravel()
        return np.concatenate([ends, -ends, tops.ravel()])


def dislocations_at(limits: Limits, sites: Sites, flow: Array) -> list[Dislocation]:
    """Each site's flow as a kink or a stretch. A constant axial force spreads its own."""
    amounts = sites.sign * flow / limits.levers[sites.piece]
    pieces = [limits.pieces[i] for i in sites.piece]
    return [
        Dislocation(piece, amount) if piece.even else Dislocation(piece, amount, x, x)
        for piece, amount, x in zip(pieces, amounts, sites.x, strict=True)
    ]


def first_zero(margins: Callable[[float], Array], first: float, last: float) -> float | None:
    """Where the first of the margins turns positive, if any is so at `last`."""
    after = margins(last)
    passed = after > 0
    if not passed.any():
        return None
    before = margins(first)

    def margin(factor: float, i: int) -> float:
        return float(margins(factor)[i])

    while passed.any():
        if (before[passed] >= 0).any():
            return first
        # Those that start clear of zero are smooth, and the chord tells which of them comes first.
        order = before / np.where(passed, before - after, -1.0) + (before > -10 * AT_LIMIT)
        i = np.flatnonzero(passed)[order[passed].argmin()]
        size = 1e-16 * max(abs(first), abs(last))
        last = brentq(margin, first, last, (i,), xtol=size, maxiter=500)
        after = margins(last)
        passed = after > 1e-13
        passed[i] = False
        if after[i] > 1e-13:
            break
    return last
