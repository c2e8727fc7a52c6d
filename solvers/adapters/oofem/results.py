"""Probes, read from a solved OOFEM model."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from refcases.adapting import is_idle, summed_node_loads
from refcases.errors import SolverError, Unsupported
from refcases.model import geometry
from refcases.model.probes import REACTIONS, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ROTATIONS

from .deck import Deck

_IDENTIFIERS = dict(zip(FREEDOMS, ("D_u", "D_v", "D_w", "R_u", "R_v", "R_w"), strict=True))
_EIGENVALUES = re.compile(r"Eigen Values.*?-{5,}(?P<values>[-+.\deinfa\s]*)", re.DOTALL)


def root(report: str, probe: Probe) -> float:
    """From the output file, which has nine digits."""
    found = _EIGENVALUES.search(report)
    values = [float(word) for word in found["values"].split()] if found else []
    if not values:
        raise SolverError("OOFEM's output has no eigenvalues")
    if probe.quantity == "load_factor":
        values = sorted(value for value in values if value > 0)
    if len(values) < (probe.mode or 1):
        if probe.quantity == "frequency":
            raise Unsupported("more modes than the model has freedoms")
        raise Unsupported("a load factor beyond many of the reversed loads")
    value = values[(probe.mode or 1) - 1]
    if probe.quantity == "load_factor":
        return value
    return math.copysign(math.sqrt(abs(value)), value) / (2 * math.pi)


class State:
    """The model after its last step."""

    def __init__(self, oofem: Any, solved: Any, deck: Deck, problem: Problem) -> None:
        self._oofem, self._deck, self._problem = oofem, deck, problem
        self._domain, self._step = solved.giveDomain(1), solved.giveCurrentStep()

    def read(self, probe: Probe) -> float:
        if is_idle(self._problem, probe):
            raise Unsupported("a rotation that nothing stiffens")
        is_spatial = self._problem.model.dimension == 3 and probe.quantity in ROTATIONS
        if is_spatial and self._problem.analysis == "large_displacement":
            raise Unsupported("a large rotation in space")
        if probe.node is not None and probe.quantity in REACTIONS:
            return float(self._reaction(probe.node)[REACTIONS.index(probe.quantity)])
        if probe.node is not None:
            return self._movement(probe.node, probe.quantity)
        if probe.quantity not in SECTION_FORCES:
            raise Unsupported("the movement of a released end, or inside a bar")
        start, end = self._end_forces(probe.member or "")
        return float((end if probe.at else -start)[SECTION_FORCES.index(probe.quantity)])

    def _movement(self, name: str, freedom: str) -> float:
        node = self._domain.giveDofManager(self._deck.nodes[name])
        dof = node.giveDofWithID(getattr(self._oofem.DofIDItem, _IDENTIFIERS[freedom]))
        return float(dof.giveUnknown(self._oofem.ValueModeType.VM_Total, self._step))

    def _internal(self, element: int, per_end: int = 6) -> Any:
        vector, oofem = self._oofem.FloatArray(), self._oofem
        kind, total = oofem.CharType.InternalForcesVector, oofem.ValueModeType.VM_Total
        self._domain.giveElement(element).giveCharacteristicVector(vector, kind, total, self._step)
        return np.array([vector[index] for index in range(2 * per_end)]).reshape(2, per_end)

    def _end_forces(self, name: str) -> Any:
        """What each node exerts on the member, in the member's axes."""
        model = self._problem.model
        forces = self._internal(self._deck.elements[name], 3 if model.members[name].bar else 6)
        if model.members[name].bar:
            along = forces @ geometry.member_axes(model, model.members[name])[0]
            return np.outer(along, np.eye(6)[0])
        for end, gauge in enumerate(self._deck.gauges.get(name, ())):
            forces[end] -= self._internal(gauge)[end]
        return forces

    def _reaction(self, node: str) -> Any:
        """From the members' end forces, since OOFEM prints its own to five digits."""
        places, total = self._problem.model.nodes, self._unbalance(node)
        if node in self._deck.masters:
            return total - self._from_body(node)
        for other, (master, freedoms) in self._deck.masters.items():
            if master == node:
                force, couple = self._from_body(other).reshape(2, 3)
                couple = couple + np.cross(geometry.subtract(places[other], places[node]), force)
                total += np.concatenate([force, couple]) * np.isin(FREEDOMS, freedoms)
        return total

    def _from_body(self, node: str) -> Any:
        """What a rigid body exerts on a node that follows it."""
        springs = dict(self._problem.model.springs.get(node, ()))
        sprung = [springs.get(name, 0.0) * self._movement(node, name) for name in FREEDOMS]
        return (self._unbalance(node) + sprung) * np.isin(FREEDOMS, self._deck.masters[node][1])

    def _unbalance(self, node: str) -> Any:
        model = self._problem.model
        total = -np.array(summed_node_loads(self._problem).get(node, [0.0] * 6))
        for name, member in model.members.items():
            if node in (member.start, member.end):
                local = self._end_forces(name)[int(node == member.end)].reshape(2, 3)
                total += (local @ np.array(geometry.member_axes(model, member))).ravel()
        return total
