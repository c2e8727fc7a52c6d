"""One step along the path, and the tests that it has stayed on its branch."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq

from refcases.errors import Unsupported

from ..coupled.sampling import Array
from .equations import Equations
from .newton import BREAKDOWNS, Linearisation, Point, correct, unit_normal
from .structure import FACTOR

#: The most that a step may stray from its tangent, and that the tangent may change.
_DRIFT, _BEND = 0.3, 0.6
_EXACT = 1e-12
_FRACTIONS = np.linspace(0, 1, 17)


class Goal(NamedTuple):
    """The value of an unknown at which the path ends."""

    unknown: int
    value: float


class Step(NamedTuple):
    """A step of some `length` in the largest unknown, each against the size of its kind.

    The tangents at its ends are derivatives by that length.
    """

    equations: Equations
    sizes: Array
    normal: Array
    first: Point
    last: Point
    length: float
    #: The equations where the first tangent led.
    foreseen: Linearisation

    def turns(self, unknown: int) -> bool:
        """Whether an unknown passes a maximum or minimum."""
        return bool(self.first.tangent[unknown] * self.last.tangent[unknown] < 0)

    def distance(self) -> float:
        """The largest change of an unknown."""
        return float(np.abs((self.last.x - self.first.x) / self.sizes[self.equations.kinds]).max())

    def roughness(self) -> float:
        """It is 1 for the longest step that is trusted, and grows about as the length does."""
        size, length = self.equations.size, self.length
        if not length > 0:
            return np.inf
        weights = 1 / self.sizes[self.equations.kinds[:size]]
        x, secant, before, after = (
            values[:size] * weights
            for values in (
                self.first.x,
                (self.last.x - self.first.x) / length,
                self.first.tangent,
                self.last.tangent,
            )
        )
        # Each unknown must be smooth by its own measure, or a small part could snap unseen.
        own = np.abs([secant, before, after]).max(0)
        allowed = _DRIFT * own + 0.02 * np.abs(x) / max(length, 1.0) + 1e-6
        allowed += max(1e-8, 10 * self.first.error, 10 * self.last.error) / length
        mismatch = (np.abs(secant - (before + after) / 2) / allowed).max()
        drift, bend = np.abs(secant - before).max() / _DRIFT, np.abs(after - before).max() / _BEND
        return float(max(drift, bend, mismatch if mismatch > 1 else 0.0))

    def may_hide_turns(self, unknown: int) -> bool:
        """Whether the cubic through the ends comes near to turning twice."""
        before, after = self.first.tangent[unknown], self.last.tangent[unknown]
        if before * after <= 0:
            return False
        secant, t = (self.last.x[unknown] - self.first.x[unknown]) / self.length, _FRACTIONS
        slopes = before + (after - before) * t + (6 * secant - 3 * (before + after)) * t * (1 - t)
        return bool((slopes * np.sign(before)).min() < 0.5 * min(abs(before), abs(after)))

    def extreme(self, unknown: int) -> tuple[float, float]:
        """The fraction of the step at which an unknown turns, and its value there."""
        found = {0.0: self.first, 1.0: self.last}
        (x0, t0, *_), (x1, t1, *_) = self.first, self.last

        def slope(t: float) -> float:
            if t not in found:
                bulge = (1 - t) * (self.length * t0 - x1 + x0) - t * (self.length * t1 - x1 + x0)
                guess = x0 + t * (x1 - x0) + t * (1 - t) * bulge
                point = correct(self.equations, guess, self.normal, self.sizes, 1e-9)
                if point is None:
                    raise Unsupported("a turning point of the path that could not be located")
                found[t] = point
            return float(found[t].tangent[unknown])

        place = brentq(slope, 0.0, 1.0, xtol=1e-7)
        slope(place)
        return place, float(found[place].x[unknown])


def take_step(
    equations: Equations, point: Point, sizes: Array, length: float, held: int | None = None
) -> Step | None:
    """Go along a tangent of unit length, and correct square to it or with an unknown `held`."""
    size = equations.size
    normal = point.tangent[:size] / sizes[equations.kinds[:size]] ** 2
    normal /= normal @ point.tangent[:size]
    guess = point.x + length * point.tangent
    try:
        foreseen = Linearisation(equations, guess, sizes)
    except BREAKDOWNS:
        return None
    plane = normal if held is None else unit_normal(equations, held)
    tolerance = length * min(1e-5, 1e-3 * abs(point.tangent[FACTOR]) / sizes[FACTOR])
    last = correct(equations, guess, plane, sizes, min(max(tolerance, _EXACT), 1e-6), foreseen)
    if last and (
        last.linear.unstable != point.linear.unstable
        or last.tangent[FACTOR] * point.tangent[FACTOR] * (normal @ last.tangent[:size]) <= 0
    ):
        # The tangent and the count lag by one correction, which matters where the path is flat.
        last = correct(equations, last.x, plane, sizes, _EXACT)
    if last is None:
        return None
    last = last._replace(tangent=last.tangent / (normal @ last.tangent[:size]))
    reached = float(normal @ (last.x - point.x)[:size])
    return Step(equations, sizes, normal, point, last, reached, foreseen)
