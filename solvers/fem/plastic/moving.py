"""The path while hinges follow moving peaks, which has to be integrated.

A peak is stationary, so its value changes as if it stood still: the rates are those of fixed
hinges at the peaks' present places. Time runs along the arc of the path, because collapse may be
approached without end as hinges near the places in which they make a mechanism.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError

from ..algebra.arrays import Array, largest
from ..algebra.complementarity import UNSTRAINED, unconstrained
from .flow import Flow, Stage
from .kinks import FIT, Trail
from .peaks import LEVEL, Peaks, ceilings, derivative

TOLERANCE = 1e-12
MOST_STEPS = 600
#: The most that a peak moves in one step, of the 2 across its piece, so that no event is missed.
STRIDE = 0.1
#: The times in a step at which events are looked for.
_LOOKS = (1 / 3, 2 / 3, 1.0)
_TIMES = -np.cos(np.pi * np.arange(FIT) / (FIT - 1))
_TO_POWERS = np.linalg.inv(np.vander(_TIMES, increasing=True))

Dense = Callable[[float | Array], Array]


class _Rates(NamedTuple):
    state: Array
    xi: Array
    work: Array
    #: How far the hinges are from being a mechanism.
    strain: float


class _Motion:
    """The state is the change of the multiplier, and the harmonics of each hinge's slip so far."""

    def __init__(self, flow: Flow, target: float) -> None:
        self._flow, self._target = flow, target
        self._sections = sections = flow.sections
        pieces = [hinge.piece for hinge in flow.hinges]
        signs = np.array([hinge.sign for hinge in flow.hinges])
        self.xi = np.array([hinge.xi for hinge in flow.hinges])
        self._moves = np.array([hinge.peak for hinge in flow.hinges])
        self._forces = signs[:, None] * flow.peaks.forces[pieces]
        self._elastic = flow.sense * signs[:, None] * sections.elastic[pieces]
        self._shapes = signs[:, None, None] * sections.shapes[pieces]
        self._strains = sections.strains[sections.line[pieces]].reshape(3 * len(pieces), -1)
        self._root: Array = np.asarray(np.linalg.qr(self._strains.T, mode="r"))
        columns, self._sizes = sections.columns(flow.hinges)
        self._stiffness = (columns**2).sum(axis=0)
        self._unit = max(abs(flow.start.factor), sections.yield_factor)
        #: The size of each part of the state that changes the forces by about their limits.
        slips = np.abs(self._shapes[:, 0, 0]) / self._stiffness
        self.sizes = np.append(self._unit, slips.repeat(3))
        now = flow.peaks
        self._ceilings = ceilings(now.tops), ceilings(now.values[..., :2])
        self._leaving = now.corners() & (sections.degree > 1)[:, None, None]

    def places(self, states: Array) -> Array:
        """Where the hinges are, for each row of states."""
        relief = (states[:, 1:] @ self._root.T @ self._root).reshape(len(states), -1, 1, 3)
        forces = self._forces + states[:, :1, None] * self._elastic
        slopes = derivative((forces - (relief @ self._shapes)[:, :, 0])[:, self._moves])
        both = np.stack((slopes, derivative(slopes)), axis=2)
        xi = np.tile(self.xi, (len(states), 1))
        for _ in range(12):
            values = (both @ self._sections.powers(xi[:, self._moves])[..., None])[..., 0]
            step = np.clip(values[..., 0] / np.minimum(values[..., 1], -1e-300), -0.5, 0.5)
            xi[:, self._moves] -= step
            if largest(step) < 1e-9:
                break
        return xi

    def rates(self, state: Array) -> _Rates:
        """The rates along the arc."""
        xi = self.places(state[None])[0]
        powers = self._sections.powers(xi)
        weights = (self._shapes @ powers[..., None])[..., 0]
        columns = (self._root.reshape(len(self._root), -1, 3) * weights).sum(axis=2)
        work = unconstrained(columns, (self._elastic * powers).sum(axis=1))
        speed = math.hypot(1 / self._unit, *(work * self._stiffness))
        strain = float(np.linalg.norm(columns @ work) / (np.abs(work) @ self._sizes))
        return _Rates(np.append(1.0, work[:, None] * weights) / speed, xi, work / speed, strain)

    def stride(self, state: Array) -> float:
        """The longest step that events allow."""
        rates = self.rates(state)
        speed = largest(self.places((state + 1e-6 * rates.state)[None])[0] - rates.xi) / 1e-6
        return STRIDE / max(speed, 1e-6)

    def reached(self, state: Array) -> Stage:
        """The multiplier and the self-stress of a state."""
        start = self._flow.start
        factor = float(start.factor + self._flow.sense * state[0])
        return Stage(factor, start.stress + state[1:] @ self._strains)

    def events(self, state: Array) -> Array:
        """Measures that turn positive at an event. The first is for the target."""
        rates, (factor, stress, *_) = self.rates(state), self.reached(state)
        peaks = Peaks(self._sections, self._sections.forces(factor, stress))
        relief = rates.work * self._stiffness
        measures = (
            [max(self._flow.sense * (factor - self._target) / self._unit, -1.0)],
            [0.5 - rates.strain / UNSTRAINED],
            -relief - 1e-10 * largest(relief),
            np.abs(rates.xi[self._moves]) - 1,
            peaks.rises(peaks.forces)[self._leaving] - 2 * LEVEL,
            (peaks.tops - self._ceilings[0]).ravel(),
            (peaks.values[..., :2] - self._ceilings[1]).ravel(),
        )
        return np.concatenate(measures)

    def stage(self, dense: Dense, start: float, end: float) -> Stage:
        """One step of the integration, with the trail of each hinge."""
        sections = self._sections
        states = dense(start + (end - start) * (_TIMES + 1) / 2).T
        places, slips = _TO_POWERS @ self.places(states), _TO_POWERS @ (states - states[0])
        trails = []
        for i, hinge in enumerate(self._flow.hinges):
            slip = sections.slip(hinge, slips[:, 1 + 3 * i : 4 + 3 * i])
            trail = sections.trail(hinge, 0.0)
            if hinge.peak:
                low, high = sections.low[hinge.piece], sections.high[hinge.piece]
                place = places[:, i] * (high - low) / 2
                place[0] += (low + high) / 2
                trails.append(Trail(trail.member, place, slip))
            else:
                total = 2 * slip[1::2].sum(axis=0)
                trails.append(trail._replace(slip=np.array([total, total]) / 2))
        rate = self.rates(states[-1]).state
        done = max(largest(states[-1, 1:] / self.sizes[1:]), 1.0)
        sensitivity = largest(rate[1:] / self.sizes[1:]) / done * self._unit / rate[0]
        return self.reached(states[-1])._replace(trails=tuple(trails), sensitivity=sensitivity)

    def work(self, state: Array) -> float:
        """The plastic work so far."""
        return float((state[1::3] / self._shapes[:, 0, 0]).sum())


def follow_peaks(flow: Flow, target: float) -> list[Stage]:
    """The steps up to the next event, or to the target."""
    from scipy.integrate import DOP853

    motion = _Motion(flow, target)
    start = np.zeros(len(motion.sizes))
    integrator = DOP853(
        lambda _, state: motion.rates(state).state,
        0.0,
        start,
        math.inf,
        first_step=min(0.05, motion.stride(start)),
        rtol=TOLERANCE,
        atol=TOLERANCE * motion.sizes,
    )
    stages, middles = [], []
    for _ in range(MOST_STEPS):
        integrator.max_step = motion.stride(integrator.y)
        if integrator.step() or not np.isfinite(integrator.y).all():
            break
        dense, before = integrator.dense_output(), integrator.t_old
        event = _first_event(motion, dense, before, integrator.t)
        end = integrator.t if event is None else event
        stages.append(motion.stage(dense, before, end))
        middles.append((end - before, motion.reached(dense((before + end) / 2))))
        if event is not None:
            state = dense(end)
            middle = Flow(flow.sections, max(middles, key=lambda each: each[0])[1], flow.sense)
            last = stages[-1]._replace(open=middle.open_slips(motion.work(state)), yields=True)
            if motion.events(state)[0] >= -1e-15:
                last = last._replace(factor=target, yields=False)
            return [*stages[:-1], last]
        motion.xi = motion.places(integrator.y[None])[0]
    raise SolverError("a hinge could not be followed along its member")


def _first_event(motion: _Motion, dense: Dense, start: float, end: float) -> float | None:
    from scipy.optimize import brentq

    def passed(time: float, which: Array) -> float:
        return float(motion.events(dense(time))[which].max())

    low = start
    for part in _LOOKS:
        high = start + part * (end - start)
        which = motion.events(dense(high)) > 0
        if which.any():
            # A force may pass its limit and be back by the look, but not by an earlier event.
            while which.any():
                if passed(low, which) >= 0:
                    if not low:
                        raise SolverError("a moving hinge makes no headway")
                    return low
                high = brentq(passed, low, high, (which,), xtol=1e-15 * (end - start), disp=False)
                which = (motion.events(dense(high)) > 1e-12) & ~which
            return float(high)
        low = high
    return None
