"""Cables and bars. `CatenaryCable` takes only nodes with three freedoms, and so no beams."""

from __future__ import annotations

import bisect
import itertools
import math
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refcases.adapting import in_global_axes, mark_assisted
from refcases.adapting.cuts import distinct
from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.loads import (
    DistributedLoad,
    Misfit,
    NodeLoad,
    PointLoad,
    Settlement,
    Temperature,
    places_of,
)
from refcases.model.probes import REACTIONS, Probe
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, TRANSLATIONS
from refcases.number import exact
from refcases.solver import Answers
from refcases.transform.outcomes import outcome

from .library import session
from .stepping import NEWTON, NotConverged

Array = NDArray[np.float64]
# The misclosure of a catenary, and the last correction, as shares of a length.
_MISCLOSURE, _TOLERANCE = 1e-10, 1e-9
_ITERATIONS = 200
_ALGORITHMS = (NEWTON, ("NewtonLineSearch",), ("KrylovNewton",))
# An inextensible cable stretches by this under the sum of the loads.
_RIGID_STRAIN = 1e-9


def solve_with_cables(ops: Any, problem: Problem) -> Answers:
    """Each place inside a cable has a run of its own, since short catenaries do not converge."""
    by_place = defaultdict(list)
    for probe in problem.probes:
        by_place[None if probe.at in (None, 0, 1) else (probe.member, probe.at)].append(probe)
    answers = Answers()
    for probes in by_place.values():
        answers.update(outcome(partial(_solve, ops), replace(problem, probes=tuple(probes))))
    return answers


def _solve(ops: Any, problem: Problem) -> Answers:
    """The whole load in one step. With nothing in compression there is one equilibrium alone."""
    for algorithm in _ALGORITHMS:
        with session(ops) as log, log.withheld():
            net = _Net(ops, problem)
            if net.solve(algorithm):
                return Answers.by(net.answer, problem.probes)
    raise NotConverged


class _Net:
    """The element's first guess takes its load to be along -Z, so the axes are renamed to suit."""

    def __init__(self, ops: Any, problem: Problem) -> None:
        self._ops, self._problem, model = ops, problem, problem.model
        self._tags = itertools.count(1)
        spread = [x for x in problem.loads if isinstance(x, DistributedLoad)]
        down = sum((np.array(in_global_axes(model, x).start) for x in spread), np.zeros(3))
        axis = int(abs(down).argmax())
        self._turn = np.roll(np.eye(3), 2 - axis, axis=0) * (-1 if down[axis] > 0 else 1)
        ops.model("basic", "-ndm", 3, "-ndf", 3)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        self._nodes = {name: self._node(np.array(place)) for name, place in model.nodes.items()}
        self._grounds: dict[str, int] = {}
        for name in model.nodes:
            self._support(name)
        #: By member: the fractions at which it is cut, the nodes there, and the elements between.
        self._rows: dict[str, tuple[list[float], list[int], list[int]]] = {}
        self._catenaries: set[int] = set()
        self._bars: list[int] = []
        for name in model.members:
            self._member(name)
        for load in problem.loads:
            if isinstance(load, NodeLoad):
                if any(load.moment):
                    raise Unsupported("a couple among cables")
                ops.load(self._nodes[load.node], *self._turn @ load.force)

    def solve(self, algorithm: tuple[str, ...]) -> bool:
        ops = self._ops
        ops.constraints("Transformation")
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("NormDispIncr", _TOLERANCE * geometry.extent(self._problem.model), _ITERATIONS)
        ops.algorithm(*algorithm)
        ops.integrator("LoadControl", 1.0)
        ops.analysis("Static")
        if ops.analyze(1):
            return False
        ops.reactions()
        if any(ops.eleResponse(bar, "axialForce")[0] < 0 for bar in self._bars):
            raise Unsupported("a strut among cables: one step cannot be sure of the branch")
        return all(np.isfinite(ops.nodeReaction(node)).all() for node in ops.getNodeTags())

    def answer(self, probe: Probe) -> float:
        ops, quantity = self._ops, probe.quantity
        if quantity in REACTIONS[:3]:
            name, index = probe.node or "", REACTIONS.index(quantity)
            is_held = TRANSLATIONS[index] in self._problem.model.supports.get(name, ())
            nodes = [self._nodes[name]] * is_held
            nodes += [self._grounds[name]] if name in self._grounds else []
            return sum((float(self._turn[:, index] @ ops.nodeReaction(n)) for n in nodes), 0.0)
        if quantity not in (*TRANSLATIONS, "N"):
            raise Unsupported("among cables, anything but translations and axial forces")
        if probe.node is not None:
            moved = ops.nodeDisp(self._nodes[probe.node])
            return float(self._turn[:, TRANSLATIONS.index(quantity)] @ moved)
        places, nodes, elements = self._rows[probe.member or ""]
        at = probe.at or 0.0
        if quantity in TRANSLATIONS:
            mark_assisted("member_displacement", [probe])
            along = self._turn[:, TRANSLATIONS.index(quantity)]
            return float(np.interp(at, places, [along @ ops.nodeDisp(node) for node in nodes]))
        element = elements[min(bisect.bisect(places, at + 1e-12), len(elements)) - 1]
        if element not in self._catenaries:
            return float(ops.eleResponse(element, "axialForce")[0])
        return math.hypot(*ops.eleResponse(element, "force")[3 * (at == 1) :][:3])

    def _node(self, place: Array) -> int:
        self._ops.node(tag := next(self._tags), *self._turn @ place)
        return tag

    def _dof(self, freedom: str) -> tuple[int, float]:
        """Its number in OpenSees, and its sign there."""
        column = self._turn[:, TRANSLATIONS.index(freedom)]
        return int(abs(column).argmax()) + 1, float(column.sum())

    def _support(self, name: str) -> None:
        ops, model, node = self._ops, self._problem.model, self._nodes[name]
        moved: dict[str, float] = defaultdict(float)
        for load in self._problem.loads:
            if isinstance(load, Settlement) and load.node == name:
                moved[load.freedom] += load.value
        for freedom in TRANSLATIONS:
            if freedom in model.supports.get(name, ()) or freedom not in model.freedoms:
                dof, sign = self._dof(freedom)
                ops.sp(node, dof, sign * moved[freedom])
        for freedom, stiffness in model.springs.get(name, ()):
            if freedom in TRANSLATIONS:
                if name not in self._grounds:
                    self._grounds[name] = self._node(np.array(model.nodes[name]))
                    ops.fix(self._grounds[name], 1, 1, 1)
                ops.uniaxialMaterial("Elastic", tag := next(self._tags), stiffness)
                law = ("-mat", tag, "-dir", self._dof(freedom)[0])
                ops.element("zeroLength", tag, self._grounds[name], node, *law)

    def _member(self, name: str) -> None:
        ops, problem, model = self._ops, self._problem, self._problem.model
        member = model.members[name]
        section, chord = model.sections[member.section], geometry.member_length(model, member)
        loads = [load for load in problem.loads if getattr(load, "member", None) == name]
        lines = [in_global_axes(model, x) for x in loads if isinstance(x, DistributedLoad)]
        points = [in_global_axes(model, x) for x in loads if isinstance(x, PointLoad)]
        if not member.cable and (lines or points):
            raise Unsupported("a loaded bar among cables")
        length = member.unstressed_length or chord
        strain = sum(section.alpha * x.dT for x in loads if isinstance(x, Temperature))
        strain += sum(x.excess / length for x in loads if isinstance(x, Misfit))
        stiffness = section.E * section.A
        if section.A == RIGID:
            mark_assisted("rigid_axial")
            stiffness = _total_load(problem) / _RIGID_STRAIN
        cuts = {0.0, 1.0}.union(*map(places_of, loads))
        cuts.update(p.at for p in problem.probes if lines and p.member == name and p.at)
        places = [float(at) for at in distinct(map(exact, cuts))]
        start, end = np.array(geometry.member_ends(model, member))
        inner = (self._node(start + at * (end - start)) for at in places[1:-1])
        nodes = [self._nodes[member.start], *inner, self._nodes[member.end]]
        for node in nodes[1:-1] if model.dimension == 2 else ():
            ops.sp(node, self._dof("uz")[0], 0.0)
        for point in points:
            mark_assisted("point_load")
            ops.load(nodes[abs(np.array(places) - point.at).argmin()], *self._turn @ point.force)
        self._rows[name] = (places, nodes, [next(self._tags) for _ in nodes[1:]])
        for index, tag in enumerate(self._rows[name][2]):
            ends, (low, high) = nodes[index : index + 2], places[index : index + 2]
            here = (x.start for x in lines if x.span[0] < (low + high) / 2 < x.span[1])
            weight = self._turn @ sum(map(np.array, here), np.zeros(3))
            if weight.any():
                self._catenary(tag, ends, weight, stiffness, (high - low) * length, strain)
                continue
            # A catenary divides by its weight. This bar's strain is measured on the chord.
            modulus, slack = stiffness * chord / length, (1 + strain) * length / chord - 1
            if member.cable:
                mark_assisted("cable")
            else:
                self._bars.append(tag)
            law = next(self._tags)
            ops.uniaxialMaterial("Elastic", law, modulus, 0.0, 0.0 if member.cable else modulus)
            ops.uniaxialMaterial("InitStrainMaterial", tag, law, -slack)
            ops.element("corotTruss", tag, *ends, 1.0, tag)

    def _catenary(
        self, tag: int, ends: list[int], load: Array, stiffness: float, length: float, strain: float
    ) -> None:
        properties = (-math.hypot(*load), stiffness, 1.0, length, strain, 1.0, 0.0)
        self._ops.element("CatenaryCable", tag, *ends, *properties, _MISCLOSURE, 1, 0)
        self._catenaries.add(tag)
        if load[0] or load[1] or load[2] > 0:
            # This element takes the three numbers as global, and in place of its weight.
            self._ops.eleLoad("-ele", tag, "-type", "-beamUniform", *load)


def _total_load(problem: Problem) -> float:
    model, total = problem.model, 0.0
    for load in problem.loads:
        if isinstance(load, NodeLoad | PointLoad):
            total += math.hypot(*load.force)
        elif isinstance(load, DistributedLoad):
            length = geometry.member_length(model, model.members[load.member])
            total += math.hypot(*load.start) * length
    return total
