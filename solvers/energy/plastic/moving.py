"""A stage in which a hinge follows its peak, so that the rates obey a differential equation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from scipy.integrate import DOP853

from refcases.errors import Unsupported

from ..inequalities import shortest
from ..precision import Array
from ..statics.dislocation import Dislocation
from .limits import Limits, monomials
from .rates import AT_END, STILL, Rates
from .stage import Point, Stage, dislocations_at, first_zero

TOLERANCE, MOST_STEPS = 1e-12, 400
#: Each step of the integration is searched for events, and leaves dislocations, in so many parts.
SEARCHES, SLICES = 3, 10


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
            zeros = (first_zero(self._margins, *part) for part in parts)
            event = next((zero for zero in zeros if zero is not None), None)
            last = solver.t if event is None else event
            dislocations += self._spread(first, last)
            if event is not None or last == self.target:
                self._require_accuracy(last)
                return self.point(last), dislocations
            first, self._places = last, self._places_at(last, solver.y)
        raise Unsupported("a moving hinge whose path does not converge")

    def _unknowns(self, factor: float) -> Array:
        reached = (step for end, step in self._steps if self.sense * (end - factor) >= 0)
        return next(reached, self._steps[-1][1])(factor)

    def _forces(self, factor: float, unknowns: Array) -> Array:
        """The polynomial of each hinge's piece."""
        change = self._of_units @ unknowns[: len(self._units)]
        return np.asarray(self._at_start + (factor - self.start.factor) * self._of_load + change)

    def _places_at(self, factor: float, unknowns: Array) -> Array:
        """Newton's method for the peaks, from where the last step left them."""
        forces, places = self._forces(factor, unknowns)[self._follow], self._places.copy()
        for _ in range(30):
            x = places[self._follow]
            slope, bend = (
                (monomials(x, self.limits.terms, n) * forces).sum(axis=1) for n in (1, 2)
            )
            step = np.where(bend < 0, slope / bend, np.nan)
            places[self._follow] -= step
            if not np.abs(step).max() > 1e-9:
                return places
        return places * np.nan

    def _hinge_state(self, factor: float, unknowns: Array) -> tuple[Array, Array, Array]:
        """The hinges' places, and per multiplier the change of the redundants and the flow."""
        places = self._places_at(factor, unknowns)
        powers = monomials(places, self.limits.terms)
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
        """What the hinges leave behind in one step."""
        times = np.append(np.add.outer(range(SLICES), [0.0, 0.2]), SLICES) / SLICES
        factors = first * (1 - times) + last * times
        unknowns = np.array([self._unknowns(factor) for factor in factors])
        places = np.clip(
            [self._places_at(*state) for state in zip(factors, unknowns, strict=True)], -1, 1
        )
        flows, moments = np.split(unknowns[:, len(self._units) :], 2, axis=1)
        moments = moments + flows * self.hinges.x
        units = dislocations_at(self.limits, self.hinges, np.ones(len(self._follow)))
        for i, unit in enumerate(units):
            if not self._follow[i]:
                yield unit._replace(amount=unit.amount * (flows[-1, i] - flows[0, i]))
                continue
            for k in range(0, 2 * SLICES, 2):
                yield _trail(unit, *(values[k : k + 3, i] for values in (places, flows, moments)))

    def _require_accuracy(self, factor: float) -> None:
        """The hinges' forces must not have drifted by more than a negligible flow would mend."""
        unknowns = self._unknowns(factor)
        powers = monomials(self._places_at(factor, unknowns), self.limits.terms)
        first = monomials(self.hinges.x, self.limits.terms) * self._at_start
        drift = (powers * self._forces(factor, unknowns) - first).sum(axis=1)
        rows = np.einsum("st,str->sr", powers, self._of_units)
        elastic = first.sum(axis=1) / (rows**2).sum(axis=1)
        size = max(np.abs(unknowns[len(self._units) :]).max(), elastic.min())
        if not np.abs(shortest(rows, drift)[1]).max() <= 3e-8 * size:
            raise Unsupported("a moving hinge so near to collapse")


def _trail(unit: Dislocation, places: Array, flows: Array, moments: Array) -> Dislocation:
    """A parabolic spread with a slice's flow and centroid, and the flow up to an inner place."""
    flow, reach = flows[2] - flows[0], places[2] - places[0]
    centre = np.clip((moments[2] - moments[0]) / flow, -1, 1) if flow else places[0]
    low, high = sorted(places[::2])
    if abs(reach) <= AT_END or not low < centre < high:  # The hinge rests, or turns back.
        return Dislocation(unit.piece, unit.amount * flow, centre, centre)
    middle, x = 2 * (np.array([centre, places[1]]) - places[0]) / reach - 1
    rest = 2 * (flows[1] - flows[0]) / flow - (x + 1) - 1.5 * middle * (x**2 - 1)
    bulge = 2 * rest / (x**3 - x) if -0.9 < x < -0.2 else 0.0
    return Dislocation(
        unit.piece, unit.amount * flow, low, high, (1.0, 3 * middle * np.sign(reach), bulge)
    )
