"""One run along the path on one mesh, as far as the probes need."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from refcases.errors import BeyondLimit, NoAnswer, Unsupported
from refcases.model.probes import Probe

from ..algebra.arrays import Array, largest
from .assembly import Mesh
from .mesh import USELESS, coarseness
from .path import LIMP, Event, Path
from .points import Lost, Point, is_singular
from .response import Response
from .scope import Setting
from .start import first_point
from .system import System

#: An idle rotation may take this part of the structure's moments.
IDLE = 1e-8
#: The parts of the usual first load that are tried, until the path starts short of `until`.
LIGHTER = 1.0, 1e-3, 1e-6, 1e-9, 1e-12


class Run:
    """With `adaptive`, it ends early where the mesh proves useless."""

    def __init__(
        self, setting: Setting, probes: Sequence[Probe], mesh: Mesh, adaptive: bool
    ) -> None:
        self.system, self._adaptive = System(setting, mesh), adaptive
        self._setting = setting
        self._turns = max((p.mode or 1 for p in probes if p.quantity == "limit_factor"), default=0)
        self._seeks_state = any(p.quantity not in ("limit_factor", "indeterminacy") for p in probes)
        self.unresolved = coarseness(self.system, np.zeros(self.system.size))
        self._limits: list[float] = []
        self._state: Response | NoAnswer | None = None
        #: Why the path ended before all was found.
        self.end: NoAnswer = Unsupported("a path that was not followed")

    def follow(
        self, stride: float, lighter: float = 1.0
    ) -> Iterator[tuple[Event, float, Response]]:
        """Each point of the path with its load factor, until all is found or the path ends."""
        try:
            yield from self._points(stride, lighter)
        except NoAnswer as reason:
            self.end = reason
        except np.linalg.LinAlgError:
            self.end = Unsupported("a path on which the equations break down")

    def _points(self, stride: float, lighter: float) -> Iterator[tuple[Event, float, Response]]:
        system = self.system
        for part in LIGHTER:
            start = first_point(system, lighter * part)
            if not (path := Path(system, start, stride)).starts_late():
                break
        else:
            raise Lost(0.0, "the displacement is reached under too small a load")
        passed: list[Array] = []
        for event, point in path:
            if self._adaptive:
                self.unresolved = np.maximum(self.unresolved, coarseness(system, point.x))
                if largest(self.unresolved) > USELESS:
                    raise Lost(point.factor, "no mesh of a reasonable size resolves it")
            if event != "turning point":
                self._require_idle(point)
            passed = [*passed, point.x]
            response = Response(system, point, (*start.ways, passed))
            yield event, point.factor, response
            if event == "bifurcation":
                raise BeyondLimit(
                    f"the path bifurcates first, near the load factor {point.factor:.4g}"
                )
            if event == "goal" and self._state is None:
                self._state = self._vouched(point, response)
            if event == "turning point":
                self._limits.append(point.factor)
                if self._state is None and not self._setting.until:
                    self._state = BeyondLimit(
                        f"the path turns back before the full load, at {point.factor:.6g} of it"
                    )
            if len(self._limits) >= self._turns and not (self._seeks_state and self._state is None):
                return

    def _vouched(self, point: Point, response: Response) -> Response | NoAnswer:
        """Cables with neither tension nor slack must leave nothing open, whichever they are."""
        system, verge = self.system, self.system.all_taut.copy()
        sizes = system.sizes(point.x)
        margins = system.bars.margins(point.x, point.direction, point.slack, *sizes)[0]
        verge[system.bars.cable] = margins <= LIMP
        for slack in (point.slack | verge, point.slack & ~verge) if verge.any() else ():
            if is_singular(system, system.tangent(point.x, slack)):
                return Unsupported("cables that may leave a force or a motion open")
        return response

    def _require_idle(self, point: Point) -> None:
        """A rotation that was held as idle must need no moment, nor be unstable if it were free."""
        system, held = self.system, self.system.idle
        if not held or system.numbering.dimension == 2:
            return
        turned = [point.tangent.solve(np.eye(1, system.size, each)[0])[held] for each in held]
        moved = system.movement(point.x)
        moment = IDLE * system.span * (system.forces(point.x) + system.force * moved)
        noise = 1e-2 * IDLE * system.span * system.force
        if largest(point.x[held]) > moment or np.linalg.eigvalsh(turned)[-1] > 10 * moment + noise:
            raise Lost(point.factor, "a rotation that is idle as drawn does not stay so")

    def answer(self, probe: Probe) -> float:
        """The value of one probe. Raises the reason if it has none."""
        if probe.quantity == "limit_factor":
            if len(self._limits) < (probe.mode or 1):
                raise self.end
            return self._limits[(probe.mode or 1) - 1]
        if probe.quantity == "indeterminacy":
            if self._setting.mechanism:
                raise Unsupported("the indeterminacy of a mechanism")
            return self._setting.rods.indeterminacy()
        if isinstance(self._state, Response):
            return self._state.answer(probe)
        raise self._state or self.end

    def size_of(self, probe: Probe) -> float:
        """The size of the greatest value of a probe's kind."""
        return self._state.size_of(probe) if isinstance(self._state, Response) else 0.0
