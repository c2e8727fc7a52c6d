"""The path from one multiplier to another, from event to event."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError

from ..algebra.arrays import Array
from .flow import Flow, Stage
from .moving import follow_peaks
from .peaks import LEVEL, Peaks, ceilings, derivative
from .sections import Sections

MOST_STAGES = 1500


class Leg(NamedTuple):
    """The stages toward a multiplier, and the flow at collapse if that comes first."""

    stages: list[Stage]
    collapse: Flow | None = None


def unloaded(sections: Sections) -> Stage:
    """The state in which every path starts."""
    return Stage(0.0, np.zeros(sections.strains.shape[2]))


def advance(sections: Sections, start: Stage, target: float) -> Leg:
    """Go on to a multiplier. If that is infinite, stop where nothing more can happen."""
    stages: list[Stage] = []
    last = start
    sense = math.copysign(1.0, target - start.factor)
    while len(stages) < MOST_STAGES + 20 * len(sections.line):
        if last.factor == target:
            return Leg(stages)
        flow = Flow(sections, last, sense)
        if flow.collapses:
            return Leg(stages, flow)
        if _has_moving_peak(flow):
            stages += follow_peaks(flow, target)
        elif stage := _straight_on(flow, target):
            stages.append(stage)
        else:
            return Leg(stages)
        last = stages[-1]
    raise SolverError("the hinges open and close without end")


def _has_moving_peak(flow: Flow) -> bool:
    slopes = derivative(flow.forces)
    return any(
        hinge.peak and abs(flow.sections.value(slopes, hinge)) > flow.still[hinge.piece] / 10
        for hinge in flow.hinges
    )


def _straight_on(flow: Flow, target: float) -> Stage | None:
    """While the hinges stay in their places, all is linear in the multiplier."""
    start = flow.start
    remaining = abs(target - start.factor)
    change = _next_event(flow, remaining)
    if change == math.inf:
        return None
    return Stage(
        target if change == remaining else start.factor + flow.sense * change,
        start.stress + change * flow.stress,
        flow.trails(change),
        flow.open_slips(change * flow.work.sum()),
        yields=change < remaining,
    )


def _next_event(flow: Flow, change: float) -> float:
    """The change of the multiplier at which a section reaches its limit or a peak leaves an end."""
    sections, now, rates = flow.sections, flow.peaks, flow.forces
    still = flow.still[:, None, None]
    ends, rises = now.values[..., :2], now.rises(now.forces)
    change = min(change, _first(ceilings(ends) - ends, now.of(rates)[..., :2], still))
    leaving = now.corners() & (sections.degree > 1)[:, None, None]
    change = min(change, _first(2 * LEVEL - rises, now.rises(rates) * leaving, still))
    ceiling = ceilings(now.tops)[..., None]
    if change == math.inf:
        fastest = Peaks(sections, rates)
        change = _first(ceiling - fastest.of(now.forces), fastest.values, still)
    if change == math.inf:
        return change
    # The greatest force is convex in the multiplier, so Newton's method from above misses nothing.
    for _ in range(100):
        then = Peaks(sections, now.forces + change * rates)
        past = then.values > ceiling + 1e-14
        sooner = _first(ceiling - then.of(now.forces), then.of(rates) * past, 0 * still)
        if sooner >= change * (1 - 1e-15):
            return change
        change = sooner
    raise SolverError("the next hinge was not found")


def _first(distances: Array, rates: Array, still: Array) -> float:
    moving = rates > still
    return max(float((distances[moving] / rates[moving]).min(initial=math.inf)), 0.0)
