"""One step along the path, short enough that nothing can hide inside it.

Length is measured against the greatest movement and the greatest load so far. A step is limited by
the distance at which the tangent would become singular, whatever the size of the part that
softens. It stands only if its two directions and its chord agree, and if the count of unstable
motions changes just as a turning point would have it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from ..algebra.arrays import Array, largest
from .coordinates import FACTOR
from .points import Lost, Point, corrected, softening
from .system import System

LONGEST, SHORTEST = 4.0, 1e-6
#: The most radians by which a section turns in a step, and by which the path does.
SWING, BEND = 0.4, 0.45
#: A bifurcation is crossed in a step of at most this length.
BRACKET = 3e-4
#: A fork that is open by less than this part of the movement is perfect.
PERFECT = 1e-10
#: A step longer than this, and well short of any singular tangent, needs no exact tangent.
PLAIN = 0.05

#: Quantities that are watched for their first zero: their values and rates at a point.
Watch = Callable[[Point], tuple[Array, Array]]


class Step:
    """The path from `first` to `last`, whose directions are per unit of `length`."""

    def __init__(
        self, system: System, first: Point, last: Point, length: float, metric: Array
    ) -> None:
        self._system, self._metric = system, metric
        self.first, self.last, self.length = first, last, length
        self.turns = bool(first.direction[FACTOR] * last.direction[FACTOR] < 0)
        self._change = abs(last.unstable - first.unstable)
        #: Whether the tangent is singular inside it, other than at one turning point.
        self.forks = self._change != self.turns

    @cached_property
    def bend(self) -> float:
        """About the angle by which the path turns."""
        chord = (self.last.x - self.first.x) / self.length
        ahead, behind = self.last.direction - chord, chord - self.first.direction
        return 2 * max(float(np.linalg.norm(self._metric * part)) for part in (ahead, behind))

    @property
    def curve(self) -> Array:
        """The rate of the direction at its end."""
        chord = (self.last.x - self.first.x) / self.length
        turned = 2 * self.first.direction + 4 * self.last.direction - 6 * chord
        return np.asarray(turned / self.length)

    def is_bifurcation(self) -> bool:
        """Whether it crosses a fork, and not the gap between two branches of an imperfect one."""
        mean = (self.first.direction + self.last.direction) / 2
        gap = self._metric * (self.last.x - self.first.x - self.length * mean)
        is_alone = not (self.turns and self._change)
        return is_alone and self.length <= BRACKET and largest(gap) * self.length <= PERFECT

    def _at(self, distance: float, known: Mapping[float, Point]) -> Point:
        """The point at a distance along it, from the nearest known ones on either side."""
        if distance in known:
            return known[distance]
        low, high = max(d for d in known if d < distance), min(d for d in known if d > distance)
        before, after, width, first = known[low], known[high], high - low, self.first
        ends = before.x, width * before.direction, after.x, width * after.direction
        guess = _hermite(np.array((distance - low) / width)) @ np.array(ends)
        point = corrected(self._system, guess, first.slack, self._metric**2 * first.direction)
        if point is None:
            raise Lost(first.factor, "Newton's method does not converge")
        return point

    def zero_of(self, value: Callable[[Point], float], tolerance: float) -> tuple[float, Point]:
        """The distance and the point at which a value changes sign."""
        from scipy.optimize import brentq

        points = {0.0: self.first, self.length: self.last}

        def at(distance: float) -> float:
            points[distance] = self._at(distance, points)
            return value(points[distance])

        distance = brentq(at, 0.0, self.length, xtol=tolerance * self.length, disp=False)
        return distance, points[distance]

    def reaching(self, coordinate: int, value: float) -> tuple[float, Point]:
        """The distance and the point at which a coordinate passes a value."""
        first, last, length = self.first, self.last, self.length
        ends = np.array([first.x, length * first.direction, last.x, length * last.direction])
        way = np.sign(last.x[coordinate] - first.x[coordinate])
        values = way * _SAMPLED @ ends[:, coordinate]
        # Where the coordinate runs steadily one way, it can be held at the value.
        if np.diff(values).min() > np.diff(values).max() / 4:
            guess = _hermite(np.asarray(np.interp(way * value, values, _SAMPLES))) @ ends
            guess[coordinate], normal = value, self._metric**2 * first.direction
            point = corrected(
                self._system, guess, first.slack, np.eye(1, len(guess), coordinate)[0]
            )
            if point and largest(self._metric * (point.x - guess)) < 1e-2 * length:
                distance = float(np.clip(normal @ (point.x - first.x), 0.0, length))
                if first.unstable == point.unstable == last.unstable:
                    direction = point.direction / (normal @ point.direction)
                    return distance, point._replace(direction=direction)
        return self.zero_of(lambda point: point.x[coordinate] - value, 1e-14)

    def may_hide_zero(self, watch: Watch) -> bool:
        """Whether a watched value comes near to zero and turns back."""
        (a, da), (b, db) = watch(self.first), watch(self.last)
        ends = np.array([a, self.length * da, b, self.length * db])
        values = _SAMPLED @ ends
        rises = np.vstack((ends[1], np.diff(values, axis=0), ends[3]))
        spread = np.ptp(values, axis=0)
        dips = (rises[:-1] < 0) & (rises[1:] > 0) & (values < spread / 4)
        dips[0] &= a > 1e-9 * spread
        # A value that starts from zero must be seen to leave it before it comes back.
        returns = (a <= 1e-9 * spread) & (da > 0) & (b < 0)
        return bool(((dips.any(axis=0) | returns) & (spread > 1e-11)).any())


def _hermite(t: Array) -> Array:
    shapes = (1 + 2 * t) * (1 - t) ** 2, t * (1 - t) ** 2, t * t * (3 - 2 * t), t * t * (t - 1)
    return np.stack(shapes, axis=-1)


_SAMPLES = np.linspace(0.0, 1.0, 33)
_SAMPLED = _hermite(_SAMPLES)


class Stepper:
    """Takes steps, and remembers their scale. `stride` below 1 shortens them all."""

    def __init__(self, system: System, start: Point, stride: float) -> None:
        self._system, self._stride, self._origin = system, stride, start.x
        self._movement, self._length = 1e-3, LONGEST
        self._factor = abs(start.factor)
        self._last: Step | None = None
        if not self._factor:
            rate = float(np.linalg.norm(system.shape * start.direction)) / self._movement
            self._factor = 1 / max(1.0, rate, system.load / system.force)
            self._factor /= max(
                1.0, self._factor * largest(softening(system, start, 1e-6 * self._factor))
            )

    def step(self, point: Point, watch: Watch) -> Step:
        """The next step from a point. Only one that is a bifurcation `forks`."""
        system = self._system
        moved = float(np.linalg.norm(system.shape * (point.x - self._origin)))
        self._movement = max(self._movement, moved)
        self._factor = max(self._factor, abs(point.factor))
        metric = system.shape / self._movement
        metric[FACTOR] = 1 / self._factor
        direction = point.direction / np.linalg.norm(metric * point.direction)
        normal, curve = metric**2 * direction, np.zeros(system.size)
        if self._last and self._last.last is point and not self._last.forks:
            curve = self._last.curve / np.linalg.norm(metric * point.direction) ** 2
            curve -= (normal @ curve) * direction
        point = point._replace(direction=direction)
        swing = system.swing(point.x, direction)
        rates = softening(system, point, 1e-6 / max(1.0, swing))
        nearest, second = 1 / np.maximum(np.append(rates, [0.0, 0.0])[:2], 1e-30)
        clear = min(1.5 * nearest, 0.9 * second, 4 / max(-rates.min(initial=0.0), 1e-30))
        longest = self._stride * min(LONGEST, SWING / (swing or 1e-30))
        length = min(self._length, longest, max(clear, BRACKET / 2))
        while length >= SHORTEST:
            guess = point.x + length * direction
            if length * largest(metric * curve) < BEND:
                guess += length**2 / 2 * curve
            is_plain = length > PLAIN and length * largest(rates) < 0.6 and not system.idle
            last = corrected(system, guess, point.slack, normal, is_plain)
            step = last and Step(system, point, last, length, metric)
            if not step or step.bend > BEND * self._stride or step.may_hide_zero(watch):
                length /= 2
            elif step.forks and not step.is_bifurcation():
                if length > BRACKET > 3 * nearest:
                    length = BRACKET
                else:
                    length = min(0.9 * nearest, 0.7 * length) if nearest < length else length / 2
            else:
                self._length = length * min(4.0, 0.7 * BEND * self._stride / (step.bend or 1e-30))
                self._length = max(self._length, 2 * SHORTEST)
                self._last = step
                return step
        raise Lost(point.factor, "it turns too sharply to be sure of the branch")
