"""The path from one event to the next: straight, or curved while a hinge follows its peak."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.integrate import DOP853
from scipy.optimize import brentq

from refcases.errors import Unsupported

from ..inequalities import shortest
from ..precision import Array
from ..statics.dislocation import Dislocation
from .limits import SAMPLES, Limits, Sites, monomials, peaks
from .rates import AT_END, AT_LIMIT, STILL, Rates

#: A section that may only touch its limit must pass it by this much to end a stage.
OVERSHOOT = 3e-11
TOLERANCE, MOST_STEPS = 1e-12, 2000
#: Each step of the integration is searched for events, and leaves dislocations, in so many parts.
SEARCHES, SLICES = 3, 16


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
        self._ends = rates.sites.take(curved & ~rates.follow & (np.abs(rates.sites.x) == 1))
        shares = self.shares(start)
        self._heights_at_start = heights = self._heights(shares)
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
        end = _first_zero(self._margins, self.start.factor, self.target)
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


class CurvedStage(Stage):
    """The unknowns are the redundants of unit energy, and each hinge's flow and first moment."""

    def __init__(
        self, limits: Limits, elastic: Array, start: Point, target: float, rates: Rates
    ) -> None:
        super().__init__(limits, elastic, start, target, rates)
        hinges, self._follow = self.hinges, rates.follow[rates.flow > 0]
        self._tops[:] = self._ceiling  # The end that a peak runs into only touches its limit.
        self._units = limits.structure.least_work.unit_redundants
        signs = hinges.sign[:, None]
        strengths = signs * limits.strengths[hinges.piece, None]
        self._of_units = signs[..., None] * limits.per_redundant(hinges.piece) @ self._units
        self._of_load = strengths * elastic[hinges.piece]
        self._at_start = strengths * self.shares(start)[hinges.piece]
        self._places = hinges.x
        self._steps: list[tuple[float, Callable[[float], Array]]] = []

    def point(self, factor: float) -> Point:
        """The state at a multiplier that the integration has reached."""
        change = self._unknowns(factor)[: len(self._units)]
        return Point(factor, self.start.redundants + self._units @ change)

    def run(self) -> tuple[Point, list[Dislocation]]:
        """The first event or the target, and the plastic deformation on the way."""
        count, first = len(self._units), self.start.factor
        unknowns = np.zeros(count + 2 * len(self._places))
        slopes = np.abs(self._slopes(first, unknowns))
        sizes = np.where(np.arange(len(slopes)) < count, slopes[:count].max(), slopes[count:].max())
        reach = min(abs(self.target - first), 1 / np.abs(self.rates.speed).max())
        solver = DOP853(
            self._slopes, first, unknowns, self.target, first_step=reach / 16,
            rtol=TOLERANCE, atol=TOLERANCE / 10 * reach * sizes,
        )  # fmt: skip
        dislocations: list[Dislocation] = []
        for _ in range(MOST_STEPS):
            # A trial step may lose a peak. It then has no slopes, and is tried again shorter.
            with np.errstate(all="ignore"):
                solver.step()
                if solver.status == "failed":
                    break
                self._steps.append((solver.t, solver.dense_output()))
            parts = pairwise(np.linspace(first, solver.t, SEARCHES + 1))
            zeros = (_first_zero(self._margins, *part) for part in parts)
            event = next((zero for zero in zeros if zero is not None), None)
            last = solver.t if event is None else event
            dislocations += self._spread(first, last)
            if event is not None or last == self.target:
                self._require_accuracy(last)
                return self.point(last), dislocations
            first, self._places = last, self._hinge_state(last, solver.y)[0]
        raise Unsupported("a moving hinge whose path does not converge")

    def _unknowns(self, factor: float) -> Array:
        reached = (step for end, step in self._steps if self.sense * (end - factor) >= 0)
        return next(reached, self._steps[-1][1])(factor)

    def _forces(self, factor: float, unknowns: Array) -> Array:
        """The polynomial of each hinge's piece."""
        change = self._of_units @ unknowns[: len(self._units)]
        return np.asarray(self._at_start + (factor - self.start.factor) * self._of_load + change)

    def _hinge_state(self, factor: float, unknowns: Array) -> tuple[Array, Array, Array]:
        """The hinges' places, and per multiplier the change of the redundants and the flow."""
        forces, places = self._forces(factor, unknowns)[self._follow], self._places.copy()
        terms = self.limits.terms
        for _ in range(30):
            x = places[self._follow]
            slope, bend = ((monomials(x, terms, n) * forces).sum(axis=1) for n in (1, 2))
            step = np.where(bend < 0, slope / bend, np.nan)
            places[self._follow] -= step
            if not np.abs(step).max() > 1e-9:
                break
        else:
            places[:] = np.nan
        powers = monomials(places, terms)
        rows = np.einsum("st,str->sr", powers, self._of_units)
        return places, *shortest(rows, -(powers * self._of_load).sum(axis=1))

    def _slopes(self, factor: float, unknowns: Array) -> Array:
        places, change, flow = self._hinge_state(factor, unknowns)
        return np.concatenate([change, flow, flow * (places - self.hinges.x)])

    def _margins(self, factor: float) -> Array:
        places, _, flow = self._hinge_state(factor, self._unknowns(factor))
        if not np.isfinite(flow).all():
            raise Unsupported("a moving hinge whose peak is lost")
        unloading = -self.sense * flow / np.abs(flow).max() - STILL
        x, first = places[self._follow], self.hinges.x[self._follow]
        arrivals = [side * x - 1 - 2 * AT_END * (side * first == 1) for side in (-1, 1)]
        return np.concatenate([super()._margins(factor), unloading, *arrivals])

    def _spread(self, first: float, last: float) -> Iterator[Dislocation]:
        """Linear densities with the flow and the first moment of each slice of a step."""
        factors = np.linspace(first, last, SLICES + 1)
        unknowns = np.array([self._unknowns(factor) for factor in factors])
        places = np.clip([state[0] for state in map(self._hinge_state, factors, unknowns)], -1, 1)
        flows, moments = np.split(np.diff(unknowns[:, len(self._units) :], axis=0), 2, axis=1)
        for i, whole in enumerate(dislocations_at(self.limits, self.hinges, flows.sum(axis=0))):
            if not self._follow[i]:
                yield whole
                continue
            unit = self.hinges.sign[i] / self.limits.levers[self.hinges.piece[i]]
            slices = zip(pairwise(places[:, i]), flows[:, i], moments[:, i], strict=True)
            for ends, flow, moment in slices:
                low, high = sorted(ends)
                centre = np.clip(self.hinges.x[i] + moment / flow, -1, 1) if flow else low
                if high - low > AT_END and low < centre < high:
                    tilt = 3 * (2 * (centre - low) / (high - low) - 1)
                    yield Dislocation(whole.piece, unit * flow, low, high, tilt)
                else:  # The hinge rests, or turns back.
                    yield Dislocation(whole.piece, unit * flow, centre, centre)

    def _require_accuracy(self, factor: float) -> None:
        """The hinges' forces must not have drifted by more than a negligible flow would mend."""
        unknowns = self._unknowns(factor)
        powers = monomials(self._hinge_state(factor, unknowns)[0], self.limits.terms)
        first = monomials(self.hinges.x, self.limits.terms) * self._at_start
        drift = (powers * self._forces(factor, unknowns) - first).sum(axis=1)
        rows = np.einsum("st,str->sr", powers, self._of_units)
        elastic = first.sum(axis=1) / (rows**2).sum(axis=1)
        size = max(np.abs(unknowns[len(self._units) :]).max(), elastic.min())
        if not np.abs(shortest(rows, drift)[1]).max() <= 3e-8 * size:
            raise Unsupported("a moving hinge so near to collapse")


def dislocations_at(limits: Limits, sites: Sites, flow: Array) -> list[Dislocation]:
    """Each site's flow as a kink or a stretch. A constant axial force spreads its own."""
    amounts = sites.sign * flow / limits.levers[sites.piece]
    pieces = [limits.pieces[i] for i in sites.piece]
    return [
        Dislocation(piece, amount) if piece.even else Dislocation(piece, amount, x, x)
        for piece, amount, x in zip(pieces, amounts, sites.x, strict=True)
    ]


def _first_zero(margins: Callable[[float], Array], first: float, last: float) -> float | None:
    """Where the first of the margins turns positive, if any is so at `last`."""
    after = margins(last)
    passed = after > 0
    if not passed.any():
        return None
    before = margins(first)
    while passed.any():
        if (before[passed] >= 0).any():
            return first
        # Those that start clear of zero are smooth, and the chord tells which of them comes first.
        order = before / np.where(passed, before - after, -1.0) + (before > -10 * AT_LIMIT)
        i = np.flatnonzero(passed)[order[passed].argmin()]
        size = 1e-16 * max(abs(first), abs(last))
        last = brentq(lambda at, i=i: margins(at)[i], first, last, xtol=size, maxiter=500)
        after = margins(last)
        passed = after > 1e-13
        passed[i] = False
        if after[i] > 1e-13:
            break
    return last
