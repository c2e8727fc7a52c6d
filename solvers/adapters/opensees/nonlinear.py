"""Structures that yield, or that move far."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from refcases.adapting import in_global_axes, mark_assisted
from refcases.adapting.stretches import may_kink
from refcases.errors import NoAnswer, Unsupported
from refcases.model import geometry
from refcases.model.analyses import LargeDisplacement, Plastic
from refcases.model.loads import DistributedLoad, Load, Misfit, PointLoad, Settlement, Temperature
from refcases.model.probes import SECTION_FORCES, Probe
from refcases.model.structure import ROTATIONS, ZERO, Model
from refcases.solver import Answers

from .domain import Six, turned
from .elements import Element
from .library import Log
from .path import Path
from .stepping import Stepper, Yielding
from .structure import Structure

# A corotational strain is a difference of lengths, so their round-off moves the nodes.
_NOISE = 1e-11


class YieldingStructure(Structure):
    """It is asked either for the state or for the collapse factor, which is another path."""

    def _analyse(self, log: Log, steps: int) -> Mapping[Probe, float | NoAnswer]:
        problem, yielding = self._problem, Yielding(Stepper(self._domain, log))
        assert isinstance(problem.settings, Plastic)
        if problem.probes[0].quantity == "collapse_factor":
            mark_assisted("collapse_factor", problem.probes)
            return dict.fromkeys(problem.probes, yielding.collapse_factor())
        for factor in problem.settings.steps:
            yielding.load(factor, steps)
        self._domain.ops.reactions()
        return Answers.by(self._answer, problem.probes)

    def _of_member(self, element: Element, probe: Probe) -> float:
        if probe.quantity in ROTATIONS and may_kink(self._problem, probe):
            raise Unsupported("the rotation of a section that may be a plastic hinge")
        return super()._of_member(element, probe)


class TurningStructure(Structure):
    """Corotational elements. The manual rules out forces along them, so those go to their ends."""

    def _apply(self, loads: Sequence[Load], series: int) -> None:
        domain = self._domain
        self._shares: dict[int, NDArray[np.float64]] = defaultdict(lambda: np.zeros((2, 3)))
        super()._apply([load for load in loads if not _is_inside(load)], series)
        for load in loads:
            if isinstance(load, DistributedLoad | PointLoad) and _is_inside(load):
                element, shares = self._elements[load.member], _lever_rule(domain.model, load)
                self._shares[element.tag] += shares
                for end, share in zip(element.ends, shares.tolist(), strict=True):
                    domain.ops.load(end.node, *domain.own([*share, *ZERO]))

    def _analyse(self, log: Log, steps: int) -> Mapping[Probe, float | NoAnswer]:
        problem = self._problem
        stepper = Stepper(self._domain, log, _NOISE * geometry.extent(problem.model))
        assert isinstance(problem.settings, LargeDisplacement)
        until = problem.settings.until
        by_load = any(isinstance(load, Settlement | Temperature | Misfit) for load in problem.loads)
        limits = [probe for probe in problem.probes if probe.quantity == "limit_factor"]
        state = [probe for probe in problem.probes if probe not in limits]
        mark_assisted("limit_factor", limits)
        answers, turns = Answers(), 0
        try:
            for event in Path(self._domain, stepper, by_load).events(until):
                if event == "turn":
                    turns += 1
                    answers.update((p, stepper.factor) for p in limits if (p.mode or 1) == turns)
                if event == "turn" and until is None:
                    # OpenSees refuses nothing: that the load falls is the adapter's observation.
                    turned_back = Unsupported("a path that turns before the full load")
                    answers.update((p, turned_back) for p in state if p not in answers)
                elif event == "end":
                    self._domain.ops.reactions()
                    answers.update(Answers.by(self._answer, (p for p in state if p not in answers)))
                if len(answers) == len(problem.probes):
                    break
        except NoAnswer as reason:
            answers.update((p, reason) for p in problem.probes if p not in answers)
        return answers

    def _answer(self, probe: Probe) -> float:
        if probe.quantity == "path_factor":
            return float(self._domain.ops.getTime())
        if probe.quantity in ROTATIONS and self._domain.model.dimension == 3:
            raise Unsupported("a large rotation in space")
        return super()._answer(probe)

    def _of_end(self, element: Element, at: int, probe: Probe) -> float:
        domain = self._domain
        if probe.quantity not in SECTION_FORCES:
            return super()._of_end(element, at, probe)
        if element.member.bar:
            if element.tag in self._shares:
                raise Unsupported("the section forces of a loaded bar")
            force = domain.ops.eleResponse(element.tag, "axialForce")[0]
            return float(force) if probe.quantity == "N" else 0.0
        if domain.model.dimension == 3:
            raise Unsupported("section forces in space: OpenSees gives no turned section's axes")
        forces: Six = domain.six(domain.ops.eleResponse(element.tag, "globalForce")[3 * at :][:3])
        if element.tag in self._shares:
            forces[:3] = (forces[:3] - self._shares[element.tag][at]).tolist()
        angle = domain.ops.nodeDisp(element.ends[at].node, domain.dof("rz"))
        x, y, z = (
            geometry.turned(axis, geometry.GLOBAL_AXES[2], angle)
            for axis in geometry.member_axes(domain.model, element.member, at)
        )
        local = turned((x, y, z), forces, to_global=False)
        return (1 if at else -1) * local[SECTION_FORCES.index(probe.quantity)]


def _is_inside(load: Load) -> bool:
    return isinstance(load, DistributedLoad) or (isinstance(load, PointLoad) and 0 < load.at < 1)


def _lever_rule(model: Model, load: DistributedLoad | PointLoad) -> NDArray[np.float64]:
    """The forces at the two ends that have the load's sum and moment."""
    if isinstance(load, PointLoad):
        if any(load.moment):
            raise Unsupported("a couple inside a member that cannot be cut")
        mark_assisted("point_load")
        return np.outer((1 - load.at, load.at), in_global_axes(model, load).force)
    mark_assisted("distributed_load")
    line, (low, high) = in_global_axes(model, load), load.span
    length = (high - low) * geometry.member_length(model, model.members[load.member])
    # Each ordinate's triangle acts at a third of the span.
    places = np.array([2 * low + high, low + 2 * high]) / 3
    return np.asarray(np.array([1 - places, places]) @ (line.start, line.end) * length / 2)
