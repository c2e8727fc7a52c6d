"""The equilibrium path, followed by arc length as far as it is asked for."""

from __future__ import annotations

from collections import deque
from typing import NamedTuple

import numpy as np

from refcases.errors import BeyondLimit, NoAnswer, Unsupported

from ..coupled.sampling import Array
from .equations import Equations
from .newton import Point, coarseness
from .rotations import LARGEST_TURN
from .scales import Scales
from .start import as_drawn, find_start
from .steps import Goal, Step, take_step
from .structure import FACTOR, MOMENT, ROTATION, TRANSLATION, Structure
from .whole_turns import restated

_MAX_TRIALS = 1000
#: The most that one step turns anything, in radians.
_STRIDE = 0.5
_LONGEST = 8.0
#: Rounded coordinates make a bifurcation into a corner, which steps of this length cannot turn.
_SHORTEST = 4e-7
#: A change of stability within this length, on a path that runs straight on, is a bifurcation.
_BRACKET = 2e-5
_FLAT = 1e-10
#: A step of this length may cross the corner at which a cable goes slack or taut.
_CORNER = 1e-3
#: A segment is halved beyond the first reach or error, and not trusted beyond the second.
_REACH, _ERROR = (1.1, 1.5), (1e-8, 1e-6)


class Arrival(NamedTuple):
    """The state at the goal, and the angles through which the bars have turned in the plane."""

    equations: Equations
    x: Array
    bar_turns: Array


class Path:
    """Making one finds the start, or raises the reason why there is none."""

    def __init__(self, structure: Structure, goal: Goal) -> None:
        self._goal, self._trials = goal, 0
        self._equations = Equations(structure, Scales(structure), {})
        self._limits: list[float] = []
        self._arrival: Arrival | None = None
        self._end: NoAnswer | None = None
        #: The length of the next step, and the way to a change of stability that has been seen.
        self._length, self._ceiling = 1.0, np.inf
        self._shortest = _SHORTEST * np.sqrt(1 + structure.remoteness)
        self._bracket = max(_BRACKET, 10 * self._shortest)
        self._recent: deque[Step] = deque(maxlen=32)
        self._point = self._start()
        self._sizes = self._equations.sizes(self._point.x)
        if self._gap(self._point) == 0:
            self._arrive()

    def arrival(self) -> Arrival:
        """The first state at the goal."""
        while True:
            if self._arrival:
                return self._arrival
            if self._limits and self._goal.unknown == FACTOR:
                raise BeyondLimit(f"the path turns back at {self._limits[0]:.6g} times the load")
            self._advance()

    def limit(self, number: int) -> float:
        """The multiplier at a turning point, counted from 1."""
        while len(self._limits) < number:
            self._advance()
        return self._limits[number - 1]

    def _start(self) -> Point:
        drawn = self._equations
        x = np.zeros(len(drawn.kinds))
        if not drawn.structure.cables and not drawn.structure.kinematics.mechanism:
            self._bar_turns, self._chords = np.zeros(len(drawn.chords(x))), drawn.chords(x)
            self._equations, point = as_drawn(drawn)
            return point
        for factor in drawn.scales.slight * np.array([1.0, 1e-3, 1e-6]):
            self._bar_turns, self._chords = np.zeros(len(drawn.chords(x))), drawn.chords(x)
            self._equations, point = find_start(drawn, factor, self._follow_bars)
            # Nothing grows from λ = 0 faster than a cube root, so the goal is not behind.
            behind = -self._gap(point) / (factor * point.tangent[self._goal.unknown] or np.nan)
            if not 0 <= behind < 4 or self._goal.unknown == FACTOR:
                return point
        raise Unsupported("a value of until that is reached with next to no load")

    def _gap(self, point: Point) -> float:
        return float(self._goal.value - point.x[self._goal.unknown])

    def _follow_bars(self, equations: Equations, x: Array) -> None:
        old, new = self._chords, equations.chords(x)
        sine = old[:, 0] * new[:, 1] - old[:, 1] * new[:, 0]
        self._bar_turns, self._chords = self._bar_turns + np.arctan2(sine, (old * new).sum(1)), new

    def _arrive(self) -> None:
        self._arrival = Arrival(self._equations, self._point.x, self._bar_turns)

    def _advance(self) -> None:
        if self._end is None:
            try:
                self._try_step()
            except NoAnswer as reason:
                self._end = reason
        if self._end:
            raise self._end

    def _lost(self, cause: str) -> Unsupported:
        return Unsupported(f"the path beyond {self._point.x[0]:.6g} times the load: {cause}")

    def _aimed(self) -> tuple[Point, Array, float, bool]:
        """The point with a unit tangent, the sizes, the step's length, and whether it arrives."""
        equations, point, sizes = self._equations, self._point, self._sizes
        if is_origin := not sizes[FACTOR]:
            # Nothing has a size yet, so the length is λ, and the step itself gives the sizes.
            turning = equations.distortion(point.x, point.tangent)
            self._length = min(self._length, _STRIDE / 2 / turning if turning else 1.0)
            sizes = equations.sizes(self._length * point.tangent)
        tangent = point.tangent / np.abs(point.tangent / sizes[equations.kinds]).max()
        length = self._length / tangent[FACTOR] if is_origin else self._length
        if self._ceiling < np.inf:
            length = min(length, (0.47 if self._ceiling > self._bracket else 2) * self._ceiling)
        if turning := equations.distortion(point.x, tangent):
            length = min(length, _STRIDE / turning)
        way = self._gap(point) / (tangent[self._goal.unknown] or np.nan)
        arrives = not self._arrival and 0 < way <= 1.3 * length
        return point._replace(tangent=tangent), sizes, way if arrives else length, bool(arrives)

    def _shorten(self, length: float, share: float) -> None:
        if not self._sizes[FACTOR]:
            self._length *= share * min(length, 1.0)
            if self._length < 1e-40:
                raise self._lost("no step converges")
        else:
            self._length = share * length
            if self._length < self._shortest:
                raise self._too_sharp()

    def _too_sharp(self) -> NoAnswer:
        """The corner ahead is a bifurcation, if from further back the path runs straight across."""
        way = 0.0
        for equations, sizes, _, first, _, length, _ in reversed(self._recent):
            way += length
            if self._bracket < way < 100 * self._bracket:
                step = take_step(equations, first, sizes, 2 * way)
                if step and step.roughness() < 0.5 and not step.turns(FACTOR):
                    if step.last.linear.unstable != first.linear.unstable:
                        return self._bifurcation(step)
                    break
        return self._lost("it is not smooth enough to be sure of the branch")

    def _bifurcation(self, step: Step) -> NoAnswer:
        if step.equations.slack(step.first.x) != step.equations.slack(step.last.x):
            return self._lost("a cable that goes slack or taut changes the structure's stability")
        return BeyondLimit(f"the path bifurcates at {self._point.x[0]:.4g} times the load")

    def _try_step(self) -> None:
        self._trials += 1
        if self._trials > _MAX_TRIALS:
            raise self._lost(f"what was asked for is not within {_MAX_TRIALS} steps")
        point, sizes, length, arrives = self._aimed()
        equations, held = self._equations, self._goal.unknown if arrives else None
        step = take_step(equations, point, sizes, length, held)
        roughness = step.roughness() if step else np.inf
        if not roughness <= 1:
            if (
                self._sizes[FACTOR]
                and length <= _CORNER
                and self._round_corner(point, length, held)
            ):
                return
            self._ceiling = np.inf
            self._shorten(length, min(max(0.7 / roughness, 0.25), 0.5))
            return
        assert step is not None
        reach, error = coarseness(equations, step.last.linear, sizes)
        if (reach > 2 * _REACH[1]).any():
            self._shorten(length, 0.4)
        elif (coarse := (reach > _REACH[1]) | (error > _ERROR[1])).any():
            self._refine(coarse)
        elif self._keeps_branch(step, length) and self._keeps_goal(step, length, arrives):
            if step.turns(FACTOR):
                self._limits.append(step.extreme(FACTOR)[1])
            growth = min(0.75 / max(roughness, 0.1), 2.5)
            self._length = min(max(growth * length, self._shortest), _LONGEST)
            self._accept(step, arrives)
            if (coarse := (reach > _REACH[0]) | (error > _ERROR[0])).any():
                self._refine(coarse)

    def _keeps_branch(self, step: Step, length: float) -> bool:
        """Whether stability changes at a turning point, by one mode, and nowhere else."""
        before, after = step.first.linear.unstable, step.last.linear.unstable
        if (
            max(abs(p.tangent[FACTOR]) for p in (step.first, step.last))
            < _FLAT * step.sizes[FACTOR]
        ):
            raise self._lost("the load is level to round-off, so its turning points cannot be told")
        if abs(after - before) == step.turns(FACTOR):
            # A mode may also lose its stiffness and regain it, which the tangent foresees.
            dips = before == after != step.foreseen.unstable and length > _CORNER
            if not dips and not step.may_hide_turns(FACTOR):
                return True
            self._shorten(length, 0.5)
        elif not self._sizes[FACTOR]:
            self._shorten(length, 0.47)
        elif length > 2 * self._bracket:
            self._length = self._ceiling = length
        else:
            raise self._bifurcation(step)
        return False

    def _keeps_goal(self, step: Step, length: float, arrives: bool) -> bool:
        """Whether the step does not pass the goal."""
        if self._arrival:
            return True
        unknown, gap = self._goal.unknown, self._gap(step.first)
        slopes = abs(step.first.tangent[unknown]) + abs(step.last.tangent[unknown])
        share = None
        if not arrives and gap * self._gap(step.last) <= 0:
            share = min(gap / (gap - self._gap(step.last)), 0.7)
        elif abs(gap) < 2 * step.length * slopes:
            if step.may_hide_turns(unknown):
                share = 0.5
            elif step.turns(unknown):
                place, value = step.extreme(unknown)
                if gap * (self._goal.value - value) <= 0:
                    share = 0.5 * place
        if share is not None:
            self._shorten(length, max(share, 0.1))
        return share is None

    def _round_corner(self, point: Point, length: float, held: int | None) -> bool:
        """Cross a corner that cables make, if the structure is stable on both sides."""
        equations = self._equations
        if not equations.structure.cables or point.linear.unstable:
            return False
        step = take_step(equations, point, self._sizes, length, FACTOR if held is None else held)
        if step is None or step.last.linear.unstable or step.distance() > 10 * _CORNER:
            return False
        if equations.slack(point.x) == equations.slack(step.last.x) and length > self._bracket:
            return False
        if held is None and not self._arrival and self._gap(point) * self._gap(step.last) <= 0:
            return False
        sense = np.sign(point.tangent[FACTOR] * step.last.tangent[FACTOR])
        last = step.last._replace(tangent=sense * step.last.tangent)
        self._length, self._ceiling = 30 * length, np.inf
        self._accept(step._replace(last=last), held is not None)
        return True

    def _accept(self, step: Step, arrives: bool) -> None:
        equations, x = self._equations, step.last.x
        self._point, self._sizes = step.last, np.maximum(self._sizes, equations.sizes(x))
        self._ceiling = self._ceiling - step.length if self._ceiling > step.length else np.inf
        self._recent.append(step)
        self._follow_bars(equations, x)
        if equations.structure.dimension == 3:
            turns = np.linalg.norm(x[equations.kinds == ROTATION].reshape(-1, 3), axis=1)
            if turns.max() > LARGEST_TURN:
                raise self._lost("a joint or a support nears a whole turn in space")
            if turns.max() > np.pi:
                x, tangent = restated(
                    equations.segments, equations.structure.bound(), x, step.last.tangent
                )
                self._point = step.last._replace(x=x, tangent=tangent)
        if equations.couple_on_idle_rotations(x) > 1e-8 * self._sizes[MOMENT]:
            raise self._lost("a moment acts across an idle rotation")
        if arrives:
            self._arrive()
        elif self._sizes[TRANSLATION] > 1e6 * equations.scales.extent or abs(x[0]) > 1e12:
            raise self._lost("what was asked for was not found")

    def _refine(self, coarse: Array) -> None:
        point = self._point
        self._equations, (x, tangent) = self._equations.refined(coarse, point.x, point.tangent)
        self._point = point._replace(x=x, tangent=tangent)
