"""The path of a large displacement, by control of whichever freedom has just moved most."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from refcases.errors import SolverError, Unsupported
from refcases.model import geometry
from refcases.model.analyses import Until
from refcases.model.structure import TRANSLATIONS

from .domain import Domain
from .stepping import MOST_HALVINGS, NEWTON, NotConverged, Stepper

_FIRST_FACTOR = 1e-3
# A step is at most this share of the way so far, and this share of the model's size or of a radian.
_GROWTH, _LONGEST = 0.5, 0.1
_LOAD_STEP = 1 / 16
# A step that turns further from the last, or is so much longer than due, may have left the path.
_LEAST_COSINE, _MOST_SOFTENING = 0.9, 2.0
_MOST_STEPS = 300
_LOST = "a path that turns too sharply for the adapter's steps to be sure of the branch"

Event = Literal["end", "turn"]


class Path:
    """With `by_load` the load is controlled, since DisplacementControl knows only forces."""

    def __init__(self, domain: Domain, stepper: Stepper, by_load: bool) -> None:
        self._domain, self._stepper, self._by_load = domain, stepper, by_load
        model = domain.model
        self._nodes = [tag for tag in domain.nodes.values() if not domain.is_constrained(tag)]
        # In space the rotations that OpenSees reports are sums of increments.
        turn = float(model.dimension == 2)
        size = geometry.extent(model)
        self._weights = np.array([1 / size if f in TRANSLATIONS else turn for f in model.freedoms])
        self._control = 0

    def events(self, until: Until | None) -> Iterator[Event]:
        """Stop with the domain at the path's end and at each turning point, as they come."""
        from scipy.optimize import brentq, minimize_scalar

        def short_of_the_end(place: float | None = None) -> float:
            factor = self._stepper.factor if place is None else self._go(place)
            if until is None:
                return 1 - factor
            node, dof = self._domain.nodes[until.node], self._domain.dof(until.freedom)
            return 1 - float(self._domain.ops.nodeDisp(node, dof)) / until.value

        def lowered(sense: float) -> Callable[[float], float]:
            return lambda place: -sense * self._go(place)

        has_ended, rising = False, 1.0
        for earlier, before, after, rise in self._steps():
            found: list[tuple[float, Event]] = []
            is_past_the_end = not has_ended and short_of_the_end() <= 0
            if rise * rising < 0:
                low, high = sorted((earlier, after))
                turn = minimize_scalar(
                    lowered(rising), bounds=(low, high), options={"xatol": 1e-5 * (high - low)}
                )
                found.append((float(turn.x), "turn"))
                rising = -rising
            if is_past_the_end:
                has_ended, tolerance = True, 1e-11 * abs(after - before)
                found.append((brentq(short_of_the_end, before, after, xtol=tolerance), "end"))
            for place, event in sorted(found, key=lambda each: abs(each[0] - earlier)):
                self._go(place)
                yield event
            self._go(after)
        raise Unsupported(f"a path of more than {_MOST_STEPS} steps")

    def _steps(self) -> Iterator[tuple[float, float, float, float]]:
        """After each step: the control's last three values, and the rise of the load."""
        stepper = self._stepper
        # The first of these takes the free strains, which do not grow.
        for _ in range(2):
            earlier = self._state()
            if not stepper.step(("LoadControl", _FIRST_FACTOR / 2), NEWTON):
                raise NotConverged
        last, last_rise, halvings = self._state() - earlier, _FIRST_FACTOR / 2, 0
        way = 2 * float(abs(last).max())
        if not (way or self._by_load):
            raise Unsupported("a path on which no node moves")
        for _ in range(_MOST_STEPS):
            state, factor = self._state(), stepper.factor
            self._control = int(abs(last).argmax())
            before = self._place()
            if self._by_load:
                behind, by = last_rise, min(factor, _LOAD_STEP)
            else:
                behind = last[self._control]
                by = np.sign(behind) * min(_GROWTH * way, _LONGEST)
            by /= 2**halvings
            has_moved = self._try(by)
            moved, rise = self._state() - state, stepper.factor - factor
            if has_moved and self._continues(last * (by / behind), moved):
                yield before - behind, before, before + by, rise
                last, last_rise, halvings = moved, rise, max(halvings - 1, 0)
                way += float(abs(moved).max())
                continue
            if not has_moved and self._passes_half_a_turn(state + last * (by / behind)):
                raise SolverError("OpenSees does not converge once an element passes half a turn")
            if has_moved:
                self._go(before)
                if abs(self._state() - state).max() > 1e-6 * abs(state).max():
                    raise Unsupported(_LOST)
            if (halvings := halvings + 1) > MOST_HALVINGS:
                raise Unsupported(_LOST) if has_moved else NotConverged

    def _continues(self, expected: NDArray[np.float64], moved: NDArray[np.float64]) -> bool:
        lengths = np.linalg.norm(expected), np.linalg.norm(moved)
        if lengths[1] <= 1e-9 * np.linalg.norm(self._state()):
            return True
        is_ahead = expected @ moved >= _LEAST_COSINE * lengths[0] * lengths[1]
        return bool(is_ahead and lengths[1] <= _MOST_SOFTENING * lengths[0])

    def _passes_half_a_turn(self, state: NDArray[np.float64]) -> bool:
        return self._domain.model.dimension == 2 and bool(abs(state[2::3]).max() > math.pi)

    def _state(self) -> NDArray[np.float64]:
        return np.ravel(self._stepper.displacements(self._nodes) * self._weights)

    def _place(self) -> float:
        return self._stepper.factor if self._by_load else float(self._state()[self._control])

    def _try(self, by: float) -> bool:
        if self._by_load:
            return self._stepper.step(("LoadControl", by), NEWTON)
        node, dof = divmod(self._control, len(self._weights))
        control = (self._nodes[node], dof + 1, by / self._weights[dof])
        return self._stepper.step(("DisplacementControl", *control), NEWTON)

    def _go(self, place: float, halvings: int = 0) -> float:
        """Move to a place within the last two steps, and give the load there. All is elastic."""
        by = place - self._place()
        if abs(by) > 1e-14 * abs(place) and not self._try(by):
            if halvings == 3:
                raise NotConverged
            self._go(place - by / 2, halvings + 1)
            self._go(place, halvings + 1)
        return self._stepper.factor
