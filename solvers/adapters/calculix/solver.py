"""CalculiX behind the solver interface."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import ClassVar

from refcases.adapting.declarations import require_declared
from refcases.adapting.paths import require_first_tangent
from refcases.adapting.rigid_axial import BEST_RATIO, imitate_rigid_axial
from refcases.adapting.splitting import split_members
from refcases.errors import Mechanism, SolverError, Unsupported
from refcases.model import geometry
from refcases.model.analyses import ANALYSES
from refcases.model.features import DYNAMIC_FEATURES, VIBRATION_FEATURES, problem_features
from refcases.model.problem import Problem
from refcases.model.structure import Model
from refcases.solver import Answers, Route, Solver

from ..options import check_count, check_elements
from . import line_beam
from .dat_file import read_printout
from .inertia import modes_of_traces, summed_modes, with_solid_inertia
from .limits import require_damped_modes, require_digits, require_solid_tapers, unanswerable
from .program import Program
from .reading import answer
from .straight import can_slide, can_twist
from .translation import Meshing, Translation

_ELEMENTS = ("auto", "U1", "B32R")
_SPREAD = frozenset({"member_mass", "prestress"})
# A large area makes a thin solid. Where that can move along its axis, its huge shear stiffness
# turns the movement into round-off, so only a straight beam that is held can have the full ratio.
_SLIDING_SOLID_RATIO = 3e4
# The adapter drives the modes by forces alone, and reads only displacements from their sum.
_NOT_FROM_MODES = (
    "settlement",
    "temperature",
    "temperature_gradient",
    "misfit",
    "reaction",
    "section_force",
)
# The equations of a joint do not turn, and an initial strain does not grow with the load.
_NOT_WHEN_TURNING = ("beam", "offset", "rigid_body", "rigid_axial", "misfit", "energy")
_U1_KNOWN = Path(__file__).with_name("known-u1.toml")
_IMITATIONS = {
    "rigid_axial": "a large area",
    "point_load": "a load on a node at a cut",
    "point_couple": "a load on a node at a cut",
    "member_displacement": "that of a node at a cut",
    **dict.fromkeys(("hinge", "release"), "a node of its own, joined by equations"),
    "semi_rigid": "a spring, joined by equations",
    "offset": "equations",
    "inclined_support": "equations",
    "rigid_body": "equations",
}
_SOLID_IMITATIONS = {
    "beam": "a solid rectangle whose orthotropic material gives the section's stiffnesses",
    "shear_strain": "the solid's shear moduli",
    "distributed_load": "the beam's weight",
    "partial_load": "the weight of a piece between cuts",
    "second_order": "a perturbation step after the axial loads, for straight beams only",
    "rotary_inertia": "the solid's own; at a node, a mass joined by an equation",
}


class CalculixSolver(Solver):
    """Runs `program` on each problem.

    `element` is the beam: B32R, which the manual recommends, U1, or "auto" for U1 wherever it
    has input. `elements` is the number of B32R elements per member, in all but first-order statics.
    A harmonic response is summed from so many `modes`.
    """

    name = "calculix"
    features = frozenset(
        {"static", "second_order", "buckling", "vibration", "harmonic"}
        | {"rayleigh_damping", "modal_damping", "damper", "free"}
        | {"3d", "beam", "bar", "rigid_axial", "shear_strain", "hinge", "release", "semi_rigid"}
        | {
            "offset",
            "spring",
            "link",
            "tie",
            "inclined_support",
            "roll",
            "rigid_body",
            "arc",
            "taper",
        }
        | {"member_mass", "point_mass", "rotary_inertia", "torsional_inertia", "prestress"}
        | {"node_load", "settlement", "distributed_load", "partial_load"}
        | {"axial_member_load", "point_load", "point_couple"}
        | {"temperature", "temperature_gradient", "misfit"}
        | {"displacement", "reaction", "member_displacement", "section_force", "mode_shape"}
        | {"energy", "large_displacement"}
    )
    exclusions: tuple[frozenset[str], ...] = (
        # An offset is a linear equation here, which has no geometric stiffness.
        frozenset({"offset", "buckling"}),
        frozenset({"offset", "prestress"}),
        frozenset({"offset", "second_order"}),
        # A static perturbation step does not treat imposed strains as a plain static step does.
        frozenset({"settlement", "second_order"}),
        frozenset({"temperature", "second_order"}),
        frozenset({"temperature_gradient", "second_order"}),
        frozenset({"misfit", "second_order"}),
        # The manual rules out temperature and prescribed displacements in *BUCKLE.
        frozenset({"settlement", "buckling"}),
        frozenset({"temperature", "buckling"}),
        frozenset({"temperature_gradient", "buckling"}),
        frozenset({"misfit", "buckling"}),
        *(frozenset({"harmonic", other}) for other in _NOT_FROM_MODES),
        *(frozenset({"large_displacement", other}) for other in _NOT_WHEN_TURNING),
    )
    imitations = MappingProxyType(_IMITATIONS | _SOLID_IMITATIONS)
    routes = MappingProxyType(
        {
            "iterative": Route("conjugate gradients with incomplete Cholesky", {"static"}),
            "perturbation": Route("statics as a perturbation of no load", {"static"}),
        }
    )
    refinement: ClassVar[tuple[str, tuple[int, ...]] | None] = ("elements", (2, 4, 8, 16, 32))
    known_deviations = Path(__file__).with_name("known.toml")

    def __init__(
        self, program: str = "ccx", element: str = "B32R", elements: int = 32, modes: int = 24
    ) -> None:
        if element not in _ELEMENTS:
            raise ValueError(f"element must be one of {', '.join(_ELEMENTS)}, not {element!r}")
        check_elements(elements)
        check_count("modes", modes)
        self.element, self.elements, self.modes = element, elements, modes
        if element == "U1":
            self.known_deviations = _U1_KNOWN
        self.program = Program(str(program))
        self.version = self.program.version

    def solve(self, problem: Problem) -> Answers:
        self.require_features(problem)
        require_declared(self, problem)
        has_mass = ANALYSES[problem.analysis].inertia
        element = self._element(problem)
        require_digits(problem.model)
        require_solid_tapers(problem)
        require_damped_modes(problem)
        require_first_tangent(problem)
        left_out = unanswerable(problem)
        slides, twists = can_slide(problem), can_twist(problem)
        ratio = _SLIDING_SOLID_RATIO if element == "B32R" and slides else BEST_RATIO
        whole = _with_own_sections(imitate_rigid_axial(problem, ratio))
        model = whole.model
        lengths = {name: geometry.member_length(model, m) for name, m in model.members.items()}
        if has_mass:
            whole = with_solid_inertia(whole, lengths, twists)
        cut = split_members(whole, at_probes=True, at_loads=True)
        # One element is exact for a beam that has neither mass nor axial force.
        is_lumped = has_mass and not problem_features(problem) & _SPREAD
        elements = 1 if is_lumped else self.elements
        meshing = Meshing(
            element,
            elements,
            slides,
            twists,
            element == "U1" and self._u1_prints_in_global_axes,
            summed_modes(problem, self.modes),
        )
        translation = Translation(
            cut.problem, meshing, _by_piece(lengths, cut.problem.model, model)
        )
        printout = read_printout(self._run(translation))
        found = {probe: answer(translation, printout, probe) for probe in cut.problem.probes}
        answers = Answers(cut.restore(found))
        if problem.analysis == "vibration":
            answers.update(modes_of_traces(problem))
        answers.update(left_out)
        answers.note = element
        return answers

    def _run(self, translation: Translation) -> str:
        problem = translation.problem
        try:
            return self.program.run(translation.text())
        except (Mechanism, SolverError) as error:
            if problem.analysis != "large_displacement":
                raise
            # A trial state that is singular proves nothing of the structure.
            raise Unsupported(f"no convergence: {error}") from None

    @cached_property
    def _u1_prints_in_global_axes(self) -> bool:
        return line_beam.prints_in_global_axes(self.program)

    def _element(self, problem: Problem) -> str:
        if all(member.bar for member in problem.model.members.values()):
            return "T3D2"
        obstacle = line_beam.obstacle(problem)
        if obstacle and self.element == "U1":
            raise Unsupported(f"{obstacle} with U1")
        return "B32R" if obstacle or self.element == "B32R" else "U1"


class CalculixU1Solver(CalculixSolver):
    """Runs `program` with U1, the beam that the manual gives as an example of a user element."""

    name = "calculix-u1"
    features = (
        CalculixSolver.features
        - line_beam.LACKS
        - {*VIBRATION_FEATURES, *DYNAMIC_FEATURES, "partial_load", "mode_shape"}
        - {"large_displacement"}
    )
    exclusions = ()
    imitations = MappingProxyType(_IMITATIONS)
    routes = MappingProxyType({"iterative": CalculixSolver.routes["iterative"]})
    refinement = None
    known_deviations = _U1_KNOWN

    def __init__(self, program: str = "ccx") -> None:
        super().__init__(program, element="U1")


def _by_piece(values: dict[str, float], cut: Model, whole: Model) -> dict[str, float]:
    """Each member's value, for each of its pieces."""
    following = {piece.start: name for name, piece in cut.members.items()}
    found = dict(values)
    for name, value in values.items():
        while cut.members[name].end not in whole.nodes:
            name = following[cut.members[name].end]
            found[name] = value
    return found


def _with_own_sections(problem: Problem) -> Problem:
    """Name each member's section after it, so that each can be given a mass of its own."""
    model = problem.model
    sections = {name: model.sections[member.section] for name, member in model.members.items()}
    members = {name: replace(member, section=name) for name, member in model.members.items()}
    return replace(problem, model=replace(model, sections=sections, members=members))
