"""A problem whose members are already cut at their loads and probes, as an input deck."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

from refcases.adapting.load_axes import in_global_axes
from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.analyses import ANALYSES, Harmonic
from refcases.model.loads import (
    DistributedLoad,
    Misfit,
    NodeLoad,
    PointLoad,
    Settlement,
    Temperature,
)
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, ZERO

from . import line_beam
from .deck import Deck, Dof, card, step
from .harmonic import harmonic_steps
from .joints import Joints, Motion
from .piece import Piece, SectionForce
from .rectangle import rectangle
from .solid_beam import add_solid_beam
from .straight import common_axis
from .truss import add_truss

# Asking for a few more modes than are wanted helps Lanczos' method to find repeated roots. A
# truss may have too few freedoms for them.
_SPARE_MODES = 3
_EIGEN_ACCURACY = 1e-10
_STATICS = ("static", "second_order", "large_displacement")
_INCREMENT, _MOST_INCREMENTS = 0.05, 200
# By default ccx stops at a residual of 0.5% and a correction of 1%.
_CONTROLS = card("*CONTROLS,PARAMETERS=FIELD", (1e-7, 1e-7, "", "", 1e-7))


@dataclass(frozen=True, slots=True)
class Meshing:
    """The beam element, and what it needs to know."""

    element: str
    #: B32R elements per member.
    elements: int
    #: See `can_slide` and `can_twist`.
    slides: bool
    twists: bool
    u1_prints_in_global_axes: bool = False
    #: How many modes a harmonic response is summed from.
    modes: int = 0


class Translation:
    """The deck, and where each part of the model went. `lengths` has whole members, by piece."""

    def __init__(self, problem: Problem, meshing: Meshing, lengths: Mapping[str, float]) -> None:
        self.problem, self.meshing, self.deck = problem, meshing, Deck()
        self._wants_energy = any(probe.quantity == "energy" for probe in problem.probes)
        if meshing.element == "U1":
            self.deck.add(line_beam.DECLARATION)
        self.joints = Joints(self.deck, problem.model, share=meshing.element == "U1")
        self.section_forces: dict[str, SectionForce] = {}
        self.end_motion: dict[tuple[str, int], Motion] = {}
        self.end_nodes: dict[tuple[str, int], int] = {}
        for name, member in problem.model.members.items():
            start, self.end_motion[name, 0] = self.joints.end_node(member, 0)
            end, self.end_motion[name, 1] = self.joints.end_node(member, 1)
            self.end_nodes[name, 0], self.end_nodes[name, 1] = start, end
            piece = self._piece(name, (start, end), lengths[name])
            self.section_forces[name] = self._mesh(piece, member.bar)
        if ANALYSES[problem.analysis].inertia:
            self.joints.add_masses()
        if ANALYSES[problem.analysis].damped:
            self.joints.add_dampers()
        self._apply_point_loads()

    def text(self) -> str:
        deck, problem = self.deck, self.problem
        shown = card("*NODE PRINT,NSET=NALL", ["U"])
        modes = max((probe.mode or 0 for probe in problem.probes), default=0)
        if self.meshing.element == "B32R":
            modes += _SPARE_MODES
        if problem.analysis in _STATICS:
            shown += card("*NODE PRINT,NSET=NALL", ["RF"])
            if self._wants_energy:
                shown += card("*EL PRINT,ELSET=EALL,TOTALS=ONLY", ["ELSE"])
            solver = ",SOLVER=ITERATIVE CHOLESKY" * (problem.route == "iterative")
            solution = (f"*STATIC{solver}\n", deck.loads())
            if problem.analysis == "large_displacement":
                steps = self._nonlinear_step(shown, *deck.prints)
            elif problem.analysis == "static":
                keyword = "*STEP" + ",PERTURBATION" * (problem.route == "perturbation")
                steps = step(*solution, shown, *deck.prints, keyword=keyword)
            else:
                steps = step("*STATIC\n", self._preload())
                steps += step(*solution, shown, *deck.prints, keyword="*STEP,PERTURBATION")
        elif isinstance(problem.settings, Harmonic):
            steps = harmonic_steps(problem.settings, self.meshing.modes, deck.loads(), shown)
        elif problem.analysis == "buckling":
            steps = step(card("*BUCKLE", (modes, _EIGEN_ACCURACY)), deck.loads(), shown)
        else:
            frequency = card("*FREQUENCY", [modes])
            steps = step(
                frequency, shown, keyword="*STEP,PERTURBATION" if problem.loads else "*STEP"
            )
            if problem.loads:
                steps = step("*STATIC\n", deck.loads()) + steps
        return deck.model() + steps

    def _nonlinear_step(self, *prints: str) -> str:
        """Only the last increment is printed."""
        static = card("*STATIC", (_INCREMENT, 1.0, _INCREMENT / 100, _INCREMENT))
        shown = re.sub(r".* PRINT.*", rf"\g<0>,FREQUENCY={_MOST_INCREMENTS}", "".join(prints))
        keyword = f"*STEP,NLGEOM,INC={_MOST_INCREMENTS}"
        return step(_CONTROLS, static, self.deck.loads(), shown, keyword=keyword)

    def _preload(self) -> str:
        """The loads whose stresses stiffen or soften a second-order step."""
        axis = common_axis(self.problem.model)
        along = FREEDOMS[axis]
        dofs = {dof for (_, freedom), dof in self.joints.dof.items() if freedom == along}
        dofs.update(dof for motion in self.end_motion.values() for dof in motion[along])
        return self.deck.axial_loads(axis, dofs)

    def _piece(self, name: str, nodes: tuple[int, int], member_length: float) -> Piece:
        model = self.problem.model
        member = model.members[name]
        spread, heat, excess = ZERO, ZERO, 0.0
        for load in self.problem.loads:
            if isinstance(load, DistributedLoad) and load.member == name:
                if not member.bar and load.span != (0, 1):
                    raise Unsupported("a load on part of a beam that is free to spin")
                spread = geometry.add(spread, in_global_axes(model, load).start)
            elif isinstance(load, Temperature) and load.member == name:
                heat = geometry.add(heat, (load.dT, load.dT_dy, load.dT_dz))
            elif isinstance(load, Misfit) and load.member == name:
                excess += load.excess
        ends, axes = geometry.member_ends(model, member), geometry.member_axes(model, member)
        section = model.sections[member.section]
        arc = geometry.member_arc(model, member)
        if arc and excess:
            raise Unsupported("a misfit of an arc")
        strain = excess / geometry.member_length(model, member)
        return Piece(
            nodes, ends, axes, section, model.dimension, member_length, spread, heat, arc, strain
        )

    def _mesh(self, piece: Piece, is_bar: bool) -> SectionForce:
        if is_bar:
            return add_truss(self.deck, piece, stout=self.problem.analysis == "buckling")
        if self.meshing.element == "U1":
            turned = self.meshing.u1_prints_in_global_axes
            return line_beam.add_line_beam(self.deck, piece, in_global_axes=turned)
        is_static = self.problem.analysis == "static"
        # In statics the nodes of any mesh of a prism are exact, but the energy under a load is not.
        needs_mesh = not (is_static and piece.is_prism) or (self._wants_energy and any(piece.load))
        shape = rectangle(piece, slides=self.meshing.slides, twists=self.meshing.twists)
        elements = self.meshing.elements if needs_mesh else 1
        for_forces = self.problem.analysis in _STATICS
        return add_solid_beam(self.deck, piece, shape, elements, for_forces=for_forces)

    def _apply_point_loads(self) -> None:
        deck, model = self.deck, self.problem.model
        for load in self.problem.loads:
            if isinstance(load, Settlement):
                deck.held[self.joints.along_support[load.node, load.freedom]] += load.value
            elif isinstance(load, NodeLoad):
                for freedom, value in zip(FREEDOMS, load.force + load.moment, strict=True):
                    if value:
                        self._load(self.joints.dof[load.node, freedom], value)
            elif isinstance(load, PointLoad):
                if load.at not in (0, 1):
                    raise Unsupported("a load inside a bar, or inside a beam that is free to spin")
                turned = in_global_axes(model, load)
                motion = self.end_motion[load.member, int(load.at)]
                for freedom, value in zip(FREEDOMS, turned.force + turned.moment, strict=True):
                    for dof, share in motion.get(freedom, {}).items():
                        deck.forces[dof] += share * value

    def _load(self, dof: Dof, value: float) -> None:
        if dof not in self.deck.attached:
            raise Unsupported("a load on a freedom that no element has")
        self.deck.forces[dof] += value
