"""One problem built in OpenSees, solved, and read back."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from refcases.errors import BeyondBuckling, NoAnswer, SolverError, Unsupported
from refcases.model import geometry
from refcases.model.analyses import ANALYSES, ResponseSpectrum, Transient
from refcases.model.features import is_linear
from refcases.model.loads import Load, MemberLoad, Misfit, Temperature
from refcases.model.probes import EFFECTIVE_MASSES, REACTIONS, SECTION_FORCES, Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ROTATIONS
from refcases.solver import Answers
from refcases.transform.idle import IdleRotations

from ..equal_modes import effective_mass
from .analysis import MASSLESS, analyse
from .domain import Domain, Six, turned
from .elements import Element, add_element
from .history import History
from .library import Log
from .loading import add_masses, load_element, load_nodes
from .pipes import pipe_forces
from .spectrum import effective_masses, respond
from .stepping import Stepper, settle
from .supports import Supports, add_links
from .transient import integrate, move_supports


class NoNode(Unsupported):
    """The probe is of a member's end that lies behind `-release` or `-jntOffset`."""


class Structure:
    """The problem's beams must already be cut at its probes."""

    def __init__(
        self, domain: Domain, problem: Problem, idle: IdleRotations, end_nodes: bool
    ) -> None:
        self._domain, self._problem = domain, problem
        self._supports = Supports(domain, problem.loads, idle)
        loads = _by_member(problem.loads + problem.start)
        self._elements = {
            name: add_element(domain, problem, member, loads[name], end_nodes)
            for name, member in problem.model.members.items()
        }
        for body in problem.model.rigid_bodies.values():
            domain.rigid_body([domain.nodes[node] for node in body.nodes], body.freedoms)
        add_links(domain)
        if ANALYSES[problem.analysis].inertia:
            add_masses(domain)
        if ANALYSES[problem.analysis].damped:
            self._supports.add_dampers()
        self._eigenvalues: list[float] = []

    def solve(self, log: Log, steps: int) -> Mapping[Probe, float | NoAnswer]:
        """A transient, or each stage of a plastic analysis, takes about so many `steps`."""
        domain, problem = self._domain, self._problem
        has_steps = (
            problem.analysis in ("transient", "spectrum") or ANALYSES[problem.analysis].nonlinear
        )
        if has_steps and domain.retains_partly_held():
            # Transformation would set the constrained node back to zero at each step or mode.
            raise Unsupported("a constraint to a partly held node, in more than one step")
        if isinstance(problem.settings, Transient):
            history = History(problem.settings, steps)
            self._apply(problem.start, history.release(domain))
            self._apply(problem.loads, history.factor(domain))
            move_supports(domain, history)
            return integrate(domain, problem, history, log, self._answer)
        domain.ops.timeSeries("Linear", series := domain.tag())
        self._apply(problem.loads, series)
        for movement in domain.movements:
            domain.ops.sp(*movement)
        return self._analyse(log, steps)

    def _analyse(self, log: Log, steps: int) -> Mapping[Probe, float | NoAnswer]:
        domain, problem = self._domain, self._problem
        if is_linear(problem.model, problem.analysis):
            self._eigenvalues = analyse(domain, problem, log)
        else:
            settle(Stepper(domain, log))
            domain.ops.reactions()
        if problem.loads and (lowest := min(self._eigenvalues, default=0.0)) < 0:
            raise BeyondBuckling(f"OpenSees gives a negative eigenvalue, {lowest:.3g}")
        if isinstance(problem.settings, ResponseSpectrum):
            if self._is_within_a_bar(problem.settings.modes):
                raise Unsupported("more modes than one element to a bar can give")
            return respond(domain, problem, self._frequencies(), self._answer)
        return Answers.by(self._answer, problem.probes)

    def _apply(self, loads: Sequence[Load], series: int) -> None:
        domain, by_member = self._domain, _by_member(loads)
        domain.ops.pattern("Plain", domain.tag(), series)
        for name, own in by_member.items():
            load_element(domain, replace(self._elements[name], loads=own))
        load_nodes(domain, loads)

    def _frequencies(self) -> list[float]:
        return [self._frequency(value) for value in self._eigenvalues if value < MASSLESS]

    def _frequency(self, eigenvalue: float) -> float:
        if eigenvalue >= MASSLESS:
            return math.inf
        # Round-off gives a rigid-body mode either sign.
        if eigenvalue < 0 and not self._problem.model.free:
            raise SolverError(f"OpenSees gives a negative eigenvalue, {eigenvalue:.3g}")
        return math.copysign(math.sqrt(abs(eigenvalue)), eigenvalue) / (2 * math.pi)

    def _answer(self, probe: Probe) -> float:
        if probe.part == "im":
            # Nothing is damped. The real part is read for its refusals.
            return 0.0 * self._answer(probe._replace(extreme="re"))
        if probe.mode and self._is_within_a_bar(probe.mode):
            raise Unsupported("more modes than one element to a bar can give")
        if probe.quantity in EFFECTIVE_MASSES:
            masses = effective_masses(self._domain)[probe.quantity]
            return effective_mass(probe, self._frequencies(), masses)
        if probe.mode and probe.mode > len(self._eigenvalues):
            if probe.quantity == "frequency":
                return math.inf
            raise SolverError(f"OpenSees has no mode {probe.mode}")
        if probe.quantity == "frequency":
            return self._frequency(self._eigenvalues[(probe.mode or 1) - 1])
        if probe.node is None:
            return self._of_member(self._elements[probe.member or ""], probe)
        if probe.quantity in REACTIONS:
            freedom = FREEDOMS[REACTIONS.index(probe.quantity)]
            return self._supports.reaction(probe.node, freedom)
        return self._movement(self._domain.nodes[probe.node], probe)

    def _is_within_a_bar(self, mode: int) -> bool:
        """A bar with mass has modes without end; its one element has only those of its nodes."""
        model = self._problem.model
        return mode > sum(value < MASSLESS for value in self._eigenvalues) and any(
            member.bar and model.sections[member.section].mass for member in model.members.values()
        )

    def _movement(self, node: int, probe: Probe) -> float:
        ops, dof = self._domain.ops, self._domain.dof(probe.quantity)
        if probe.mode:
            return float(ops.nodeEigenvector(node, probe.mode, dof))
        return float(ops.nodeDisp(node, dof))

    def _of_member(self, element: Element, probe: Probe) -> float:
        at = probe.at or 0.0
        if element.member.bar and probe.quantity in ROTATIONS:
            raise Unsupported("the rotation of a bar")
        if at in (0, 1):
            return self._of_end(element, int(at), probe)
        is_loaded = not all(isinstance(load, Temperature | Misfit) for load in element.loads)
        if is_loaded or not element.member.bar:
            raise Unsupported("results inside a loaded bar, or inside a beam that spins freely")
        # An element with two nodes and no load is linear between them.
        return (1 - at) * self._of_end(element, 0, probe) + at * self._of_end(element, 1, probe)

    def _of_end(self, element: Element, at: int, probe: Probe) -> float:
        end, domain = element.ends[at], self._domain
        if probe.quantity in FREEDOMS:
            if end.hinges if probe.quantity in ROTATIONS else any(end.joint_offset):
                raise NoNode("the movement of a member's end that has no node")
            return self._movement(end.node, probe)
        if probe.quantity not in SECTION_FORCES:
            raise Unsupported("the bimoment of a member that does not warp")
        axes = geometry.member_axes(domain.model, element.member, at)
        local = turned(axes, self._section_force(element, at), to_global=False)
        return local[SECTION_FORCES.index(probe.quantity)]

    def _section_force(self, element: Element, at: int) -> Six:
        """In global axes."""
        domain = self._domain
        if element.kind == "CurvedPipe":
            return turned(*pipe_forces(domain, element.tag, element.member, at), to_global=True)
        size = len(domain.model.freedoms)
        # `localForce` leaves the P-delta shear out, and `globalForce` is taken about the node.
        is_local = self._problem.analysis != "second_order"
        forces = domain.ops.eleResponse(element.tag, "localForce" if is_local else "globalForce")
        on_element = domain.six(forces[at * size :][:size])
        if is_local:
            on_element = turned(element.axes, on_element, to_global=True)
        return [part if at else -part for part in on_element]


def _by_member(loads: Sequence[Load]) -> dict[str, list[MemberLoad]]:
    found = defaultdict(list)
    for load in loads:
        if isinstance(load, MemberLoad):
            found[load.member].append(load)
    return found
