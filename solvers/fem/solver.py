"""The solver's face: options, and the route from a problem to its analysis."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypeVar, assert_never

from refcases.errors import NoAnswer, SolverError, Unsupported
from refcases.model.analyses import ANALYSES
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.solver import Answers, Solver
from refcases.version import VERSION

from .member.element import CUBIC
from .modal.ground import ground_answers, is_of_ground
from .modal.modes import ROOTS, Spectrum
from .rods import analysis as rods
from .rods.assembly import RodAssembly, RodStructure
from .second_order.solution import second_order
from .second_order.stability import stable_equations
from .statics.axial_forces import axial_forces
from .statics.first_order import first_order
from .structure.assembly import Assembly
from .structure.discretisation import Discretisation
from .structure.loading import Loading
from .structure.sizing import MOST_ELEMENTS, MeshTarget, Options
from .structure.structure import Structure

HIGHEST_DEGREE = 60
MOST_STEPS = 1_000_000
Found = Mapping[Probe, float | NoAnswer] | Iterable[tuple[Probe, float | NoAnswer]]
Kind = TypeVar("Kind", Structure, RodStructure)


class FemSolver(Solver):
    """Displacement elements, with geometric stiffness and consistent mass.

    By default the mesh is sized from the wave numbers of the problem. `elements` fixes the number
    of equal elements in a member and `degree` their degree; `elements` alone gives the classical
    element, cubic in bending and linear in stretch and twist, and `degree` alone gives one element.
    A transient is integrated exactly in time, or by that many of Newmark's `steps`.
    """

    name = "fem"
    version = VERSION
    features = frozenset(
        {"static", "second_order", "buckling", "vibration", "flexural_torsional"}
        | {"3d", "beam", "bar", "rigid_axial", "shear_strain", "hinge", "release", "semi_rigid"}
        | {"offset", "foundation", "spring", "link", "tie", "inclined_support"}
        | {"rigid_body", "roll", "bow", "arc", "taper", "warping", "shear_centre", "monosymmetry"}
        | {"member_mass", "point_mass", "rotary_inertia", "torsional_inertia", "prestress"}
        | {"node_load", "settlement", "distributed_load", "trapezoidal_load", "partial_load"}
        | {"axial_member_load", "point_load", "point_couple", "distributed_torque"}
        | {"temperature", "temperature_gradient", "misfit"}
        | {"polynomial_load", "projected_load", "eccentric_load"}
        | {"displacement", "reaction", "member_displacement", "section_force", "mode_shape"}
        | {"bimoment", "extremes", "energy", "indeterminacy"}
        | {"harmonic", "transient", "spectrum", "modal_combination", "effective_mass", "free"}
        | {"rayleigh_damping", "modal_damping", "damper", "load_history", "initial_state"}
        | {"moving_load", "peak"}
        | {"one_way_bar", "rigid_contact", "elastic_contact", "gap"}
        | {"large_displacement", "cable", "until", "limit_factor", "path_factor"}
        | {"plastic", "plastic_hinge", "axial_yield", "load_steps"}
        | {"yield_factor", "collapse_factor"}
    )
    refinement = ("elements", (2, 4, 8, 16, 32))
    time_refinement = ("steps", (128, 256, 512, 1024, 2048))

    def __init__(
        self, elements: int | None = None, degree: int | None = None, steps: int | None = None
    ) -> None:
        _check_option("elements", elements, 1, MOST_ELEMENTS)
        _check_option("degree", degree, CUBIC, HIGHEST_DEGREE)
        _check_option("steps", steps, 1, MOST_STEPS)
        self._options, self._steps = Options(elements, degree), steps
        self._last: Structure | RodStructure | None = None

    def solve(self, problem: Problem) -> Answers:
        """Answer each probe, or raise the refusal that stands for them all."""
        self.require_features(problem)
        if problem.analysis == "large_displacement":
            from .large_displacement.analysis import follow_path

            return follow_path(problem, self._options)
        if problem.analysis == "plastic":
            from .plastic.analysis import load_in_steps

            return load_in_steps(problem, self._options)
        if problem.model.contacts or any(m.only for m in problem.model.members.values()):
            from .one_way.analysis import settle

            return settle(problem, self._options)
        if problem.analysis == "harmonic" or problem.analysis == "transient":
            return self._in_motion(problem)
        if rods.needs_rods(problem):
            return self._with_rods(problem)
        structure, options = self._structure(problem, Structure), self._options
        loading = Loading(structure.frame, problem.loads)
        loading.refuse_idle_couples(structure.idle)
        match problem.analysis:
            case "static" | "second_order":
                analyse = first_order if problem.analysis == "static" else second_order
                response = analyse(structure, loading, options)
                answer, assembly = response.answer, response.assembly
            case "buckling" | "vibration" | "spectrum":
                spectrum = self._spectrum(problem, structure, loading)
                if is_of_ground(problem):
                    return _noted(*ground_answers(problem, spectrum))
                count = max((probe.mode or 1 for probe in problem.probes), default=0)
                spectrum.find(count, any(probe.quantity not in ROOTS for probe in problem.probes))
                answer, assembly = spectrum.answer, spectrum.equations.assembly
            case "flexural_torsional":
                raise AssertionError("only rods twist as they buckle")
            case _:
                assert_never(problem.analysis)
        return _noted(zip(problem.probes, map(answer, problem.probes), strict=True), assembly)

    def _in_motion(self, problem: Problem) -> Answers:
        from .dynamics.analysis import analyse

        structure: Structure | RodStructure
        if rods.needs_rods(problem):
            structure = self._structure(problem, RodStructure)
        else:
            structure = self._structure(problem, Structure)
        try:
            return _noted(*analyse(problem, structure, self._options, self._steps))
        except SolverError as error:
            raise Unsupported(f"a motion beyond the reach of the mesh: {error}") from error

    def _with_rods(self, problem: Problem) -> Answers:
        structure = self._structure(problem, RodStructure)
        try:
            return _noted(*rods.analyse(problem, structure, self._options))
        except SolverError as error:
            raise Unsupported(f"a problem beyond the reach of rods: {error}") from error

    def _structure(self, problem: Problem, kind: type[Kind]) -> Kind:
        """Load cases of one model come in a row, and share its factorisation."""
        structure, model = self._last, problem.model
        free = model.free and _may_drift(problem)
        if not (
            isinstance(structure, kind)
            and structure.frame.model is model
            and structure.free == free
        ):
            structure = self._last = None  # frees the old factors before new ones are made
            structure = self._last = kind(model, free)
        return structure

    def _spectrum(self, problem: Problem, structure: Structure, loading: Loading) -> Spectrum:
        vibrates = problem.analysis != "buckling"
        if vibrates:
            structure.idle.refuse_inertia()
        prestress = None
        if problem.loads or not vibrates:
            prestress = axial_forces(first_order(structure, loading, self._options))
        if vibrates and prestress:
            unloaded = Loading(structure.frame, ())
            stable_equations(structure, MeshTarget(unloaded, prestress), self._options)
        return Spectrum(structure, prestress, self._options, vibrates)


def _check_option(name: str, value: object, least: int, most: int) -> None:
    if value is not None and not (type(value) is int and least <= value <= most):
        raise ValueError(f"{name} must be a whole number from {least} to {most}, not {value!r}")


def _may_drift(problem: Problem) -> bool:
    """Whether the analysis rests on no static state, which a free structure would not have."""
    if problem.analysis == "vibration":
        return not problem.loads
    return ANALYSES[problem.analysis].damped and not problem.start


def _noted(found: Found, assembly: Discretisation) -> Answers:
    answers = Answers(found)
    answers.note = "one exact element per member"
    if isinstance(assembly, RodAssembly):
        degree = max((division.terms + 1 for division in assembly.mesh), default=CUBIC)
        answers.note = f"{assembly.size} freedoms, degree up to {degree}"
    elif isinstance(assembly, Assembly) and (degrees := assembly.mesh.degree) is not None:
        answers.note = f"{assembly.size} freedoms, degree up to {degrees.max()}"
    return answers
