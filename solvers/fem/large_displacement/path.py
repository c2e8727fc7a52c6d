"""The equilibrium path on one mesh, as its points and what happens at them."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from refcases.errors import Undetermined
from refcases.model.structure import TRANSLATIONS

from ..algebra.arrays import Array
from .coordinates import FACTOR
from .points import Lost, Point, is_singular, per_load
from .start import Start
from .steps import Step, Stepper
from .system import System

Event = Literal["", "turning point", "bifurcation", "goal"]

MOST_STEPS = 1500
#: The search ends at this many spans of movement, or this many times the softest part's force.
FARTHEST, HEAVIEST = 1e3, 1e9
#: That for a turning point alone ends sooner if there are beams, which by then hang like cables.
HEAVY = 1e5
#: A cable's tension or slack is zero within this part of the forces or of the movement.
LIMP = 1e-11


class NotFound(Lost):
    """The search has ended, and no finer run would take it further."""


class Path:
    """The goal is the full load, or the displacement of `until`."""

    def __init__(self, system: System, start: Start, stride: float = 1.0) -> None:
        self._system, self._start = system, start.point
        self._stepper = Stepper(system, start.point, stride)
        self._watched, self._goal = FACTOR, 1.0
        self._sizes = system.sizes(start.point.x)
        if until := system.setting.until:
            self._watched, self._goal = self._coordinate(until.node, until.freedom), until.value
            ends = [way[-1][self._watched] for way in start.ways]
            if self._watched != FACTOR and system.is_rotation[self._watched] and np.ptp(ends) > 1:
                raise Lost(0.0, f"node {until.node} may have turned either way")
        #: The sign of the way still to go; zero once the goal is no longer sought.
        self._sense = float(np.sign(self._goal - start.point.x[self._watched]))

    def _coordinate(self, name: str, freedom: str) -> int:
        system = self._system
        node = system.frame.node_number[name]
        if freedom in TRANSLATIONS:
            return int(system.translations[node, TRANSLATIONS.index(freedom)])
        if system.setting.idle.moves_node(node, 2):
            raise Undetermined.rotation(f"node {name}", freedom)
        return int(system.rotations[node][0])

    def starts_late(self) -> bool:
        """Whether the goal may have been passed under less than the first load."""
        point = self._start
        # Below the first load, a displacement goes at most as the cube root of the load.
        behind = (point.x[self._watched] - self._goal) * point.direction[self._watched]
        return bool(0 < behind < 4 * point.factor * point.direction[self._watched] ** 2)

    def __iter__(self) -> Iterator[tuple[Event, Point]]:
        """Each point in turn, up to the last one before a bifurcation."""
        system, point = self._system, self._start
        yield "" if self._sense else "goal", point
        for _ in range(MOST_STEPS):
            self._sizes = system.sizes(point.x)
            step = self._stepper.step(point, self._watch)
            reach, point = self._first_switch(step)
            for distance, event, found in sorted(self._events(step), key=lambda each: each[0]):
                if distance <= reach and not (step.forks and found.unstable != step.first.unstable):
                    self._sense *= event != "goal"
                    yield event, found
            if step.forks and (point is step.last or point.unstable != step.first.unstable):
                yield "bifurcation", step.first
                return
            if point is not step.last:
                arriving, point = point, self._switched(point)
                if arriving.direction[FACTOR] * point.direction[FACTOR] < 0:
                    yield "turning point", point
            yield "", point
            most = (
                HEAVY if system.beams and not (self._sense and system.setting.until) else HEAVIEST
            )
            heavy = abs(point.factor) > 1 and system.forces(point.x) > most * system.force
            if heavy or system.movement(point.x) > FARTHEST or abs(point.factor) > 1e30:
                break
        raise NotFound(point.factor, "what is asked for was not found up to there")

    def _watch(self, point: Point) -> tuple[Array, Array]:
        """The way left to the goal, and then each unloaded cable's tension or slack."""
        sense = self._sense / (abs(self._goal) or self._system.units[self._watched])
        left = sense * (self._goal - point.x[self._watched]) if sense else 1.0
        values, rates = self._margins(point)
        return np.append(left, values), np.append(-sense * point.direction[self._watched], rates)

    def _margins(self, point: Point) -> tuple[Array, Array]:
        return self._system.bars.margins(point.x, point.direction, point.slack, *self._sizes)

    def _events(self, step: Step) -> Iterator[tuple[float, Event, Point]]:
        if step.turns and not step.forks:
            distance, point = step.zero_of(lambda point: point.direction[FACTOR], 1e-8)
            yield distance, "turning point", point
        if self._sense and self._sense * (self._goal - step.last.x[self._watched]) <= 0:
            distance, point = step.reaching(self._watched, self._goal)
            yield distance, "goal", point

    def _first_switch(self, step: Step) -> tuple[float, Point]:
        """Where a cable first goes slack or taut, or else the step's end."""
        crossing = self._margins(step.last)[0] < -LIMP
        if not crossing.any():
            return step.length, step.last
        if self._margins(step.first)[0][crossing].min() <= 0:
            # It has been on the verge all along, and only now makes up its mind.
            return 0.0, step.first._replace(direction=(step.last.x - step.first.x) / step.length)
        return step.zero_of(lambda point: self._margins(point)[0][crossing].min(), 1e-14)

    def _switched(self, point: Point) -> Point:
        """The same state, with the cables at their verge slack or taut as the path goes on."""
        system = self._system
        cables = system.bars.cable.nonzero()[0]
        values, rates = self._margins(point)
        verge = values <= 1e-9 * np.abs(rates) + LIMP
        leaving = verge & (rates < -LIMP)
        for turns in False, True:
            slack, wrong = point.slack.copy(), leaving
            for _ in range(4 * int(verge.sum())):
                slack = slack ^ np.isin(np.arange(len(slack)), cables[wrong])
                tangent = system.tangent(point.x, slack)
                direction = per_load(tangent) * point.direction[FACTOR] * (-1 if turns else 1)
                after = Point(
                    point.x, slack, direction, tangent, tangent.negatives - system.multipliers
                )
                wrong = verge & (self._margins(after)[1] < -LIMP)
                if not wrong.any():
                    if (slack != point.slack).any() and abs(
                        after.unstable - point.unstable
                    ) == turns:
                        if is_singular(system, tangent):
                            raise Lost(point.factor, "its cables leave a force or a motion open")
                        return after
                    break
                # One at a time, the lowest first, as that cannot cycle in a stable structure.
                wrong &= wrong.cumsum() == 1
        raise Lost(point.factor, "it has no one way on where a cable goes slack or taut")
