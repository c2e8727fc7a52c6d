"""Nonlinear steps: one at a time, to a load, or on to plastic collapse.

OpenSees iterates and says whether it converged. The choice of steps is its user's, so a failure is
`Unsupported`, and never a refusal.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from refcases.errors import Unsupported

from .analysis import prepare
from .domain import Domain
from .library import Log

Algorithm = tuple[str, ...]
NEWTON: Algorithm = ("Newton",)
# From a yielded tangent, a first iteration that unloads would overshoot into reversed yield.
# Version 3.7 knows only the misspelt option.
_ELASTIC_FIRST: Algorithm = ("Newton", "-intialThenCurrent", "-initialThenCurrent")
# It needs only the first tangent, so it gets past trial states that are mechanisms.
_ELASTIC_ONLY: Algorithm = ("KrylovNewton", "-iterate", "initial", "-increment", "initial")
# The last correction, as a share of the displacements.
_TOLERANCE = 1e-10
# Shares of the load, and of the greatest elastic force.
_UNBALANCE, _YIELDED_UNBALANCE = 1e-6, 1e-8
_ITERATIONS = 15
MOST_HALVINGS = 12
# Only the trace of hardening holds a structure that is so much softer than at first.
_COLLAPSED = 1e6
_ELASTIC_FACTOR = 1e-3
_BRACKET = 1e-7
_MOST_STEPS = 200


class NotConverged(Unsupported):
    """OpenSees gave up a step."""

    def __init__(self, message: str = "OpenSees's iterations did not converge") -> None:
        super().__init__(message)


class Stepper:
    """The domain's loads grow with its time, which is the `factor`.

    A correction below `noise` is round-off, however small the displacements.
    """

    def __init__(self, domain: Domain, log: Log, noise: float = 0.0) -> None:
        self._ops, self._log, self._noise = domain.ops, log, noise
        self._nodes = self._ops.getNodeTags()
        #: The greatest norm that the displacements have had.
        self.size = 0.0
        prepare(domain, ("Transformation",))

    @property
    def factor(self) -> float:
        return float(self._ops.getTime())

    def displacements(self, nodes: Iterable[int] | None = None) -> NDArray[np.float64]:
        """A row for each of the `nodes`, by default for all."""
        return np.array([self._ops.nodeDisp(node) for node in nodes or self._nodes])

    def greatest_force(self) -> float:
        return max(float(np.linalg.norm(self._ops.eleForce(e))) for e in self._ops.getEleTags())

    def restart(self) -> None:
        self._ops.reset()
        self.size = 0.0

    def step(
        self, integrator: Sequence[object], *algorithms: Algorithm, test: Sequence[object] = ()
    ) -> bool:
        """Try the algorithms in turn. If all fail, the state is as it was."""
        ops = self._ops
        least = max(_TOLERANCE * self.size, self._noise)
        own = ("NormDispIncr", least) if least else ("RelativeNormDispIncr", 100 * _TOLERANCE)
        for algorithm in algorithms:
            ops.test(*(test or (*own, _ITERATIONS)))
            ops.algorithm(*algorithm)
            ops.integrator(*integrator)
            with self._log.withheld():
                if ops.analyze(1):
                    continue
            if not np.isfinite(size := float(np.linalg.norm(self.displacements()))):
                raise NotConverged
            self.size = max(self.size, size)
            return True
        return False


def settle(stepper: Stepper) -> None:
    """One-way parts are elastic, so one step takes the whole load.

    A trial state that is a mechanism moves so far that every later correction looks small, so the
    step is judged by its unbalance. A second one, of no load, takes out round-off.
    """
    test = ("RelativeNormUnbalance", _UNBALANCE, 8 * _ITERATIONS)
    if not stepper.step(("LoadControl", 1.0), _ELASTIC_FIRST, NEWTON, _ELASTIC_ONLY, test=test):
        raise NotConverged
    if not stepper.step(("LoadControl", 0.0), NEWTON):
        raise NotConverged


class Yielding:
    """Load control. Past collapse the trace of hardening carries the load, and that is noticed."""

    def __init__(self, stepper: Stepper) -> None:
        self._stepper = stepper
        self._carried: list[float] = []
        test = ("RelativeNormUnbalance", _UNBALANCE, _ITERATIONS)
        if not stepper.step(("LoadControl", _ELASTIC_FACTOR), _ELASTIC_FIRST, test=test):
            raise NotConverged
        self._force = stepper.greatest_force() / _ELASTIC_FACTOR
        self._flexibility = stepper.size / _ELASTIC_FACTOR
        stepper.restart()

    def load(self, factor: float, steps: int) -> None:
        """Go to the `factor` in so many `steps`, halving those that fail."""
        by = (factor - self._stepper.factor) / steps
        waiting = [by] * steps if by else []
        while waiting:
            outcome = self._step(step := waiting.pop())
            if outcome == "carried":
                continue
            # A long step can run away below collapse, by yielding two sections for one.
            if abs(step) * 2**MOST_HALVINGS > abs(by):
                waiting += [step / 2] * 2
            elif outcome == "collapsed":
                raise Unsupported("a load that only the trace of hardening carries")
            else:
                raise NotConverged

    def collapse_factor(self) -> float:
        """A factor that is carried, within a hair of one at which the structure runs away."""
        by, growth = 1 / 16, 1.25
        for _ in range(_MOST_STEPS):
            outcome, carried = self._step(by), self._stepper.factor
            if outcome == "collapsed" and by <= _BRACKET * carried:
                return carried
            if outcome == "collapsed":
                growth = 1.0
            by *= growth if outcome == "carried" else 1 / 4
            if by < _TOLERANCE * (carried or 1.0):
                raise NotConverged
        raise Unsupported("no collapse in the adapter's steps: OpenSees cannot say there is none")

    def _try(self, by: float) -> bool:
        """Judged by its unbalance, since round-off alone turns a node between two hinges."""
        factor = max(abs(self._stepper.factor), abs(by), 1 / 4)
        test = ("NormUnbalance", _YIELDED_UNBALANCE * self._force * factor, _ITERATIONS)
        return self._stepper.step(("LoadControl", by), _ELASTIC_FIRST, test=test)

    def _step(self, by: float) -> Literal["carried", "collapsed", "failed"]:
        """A step that is not carried is undone."""
        stepper = self._stepper
        before = stepper.displacements()
        has_converged = self._try(by)
        if has_converged:
            moved = np.linalg.norm(stepper.displacements() - before)
            if moved <= _COLLAPSED * self._flexibility * abs(by):
                self._carried.append(by)
                return "carried"
        # Yield cannot be taken back, and a forceBeamColumn that has failed does not recover.
        stepper.restart()
        if not all(map(self._try, self._carried)):
            raise NotConverged
        return "collapsed" if has_converged else "failed"
