"""The `energy` solver's face to the rest of refcases."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from refcases.errors import NoAnswer, SolverError, Unsupported
from refcases.model.analyses import (
    ANALYSES,
    ROOTS,
    Harmonic,
    Plastic,
    ResponseSpectrum,
    Settings,
    Transient,
)
from refcases.model.probes import EFFECTIVE_MASSES, Probe
from refcases.model.problem import Problem
from refcases.solver import Answers, Solver
from refcases.version import VERSION

from .statics.force_method import Statics

LOWEST_DEGREE, HIGHEST_FIXED_DEGREE = 3, 200
#: Members times the freedoms of a node. This many take about a gigabyte, and twice as many four.
MAX_SIZE = 2400


class EnergySolver(Solver):
    """The force method for statics and plasticity, and Rayleigh-Ritz for the other analyses.

    `degree` fixes the degree of the Ritz polynomials. By default it is raised until they converge.
    `max_size` is the largest model that it takes on.
    """

    name = "energy"
    version = VERSION
    features = frozenset(
        {"static", "second_order", "buckling", "vibration", "flexural_torsional"}
        | {"3d", "beam", "bar", "rigid_axial", "shear_strain", "hinge", "release", "semi_rigid"}
        | {"offset", "foundation", "spring", "link", "tie", "inclined_support"}
        | {"member_mass", "point_mass", "rotary_inertia", "torsional_inertia", "prestress"}
        | {"node_load", "settlement", "distributed_load", "trapezoidal_load", "partial_load"}
        | {"axial_member_load", "point_load", "point_couple", "distributed_torque"}
        | {"temperature", "temperature_gradient"}
        | {"displacement", "reaction", "member_displacement", "section_force", "mode_shape"}
        | {"extremes", "energy", "indeterminacy"}
        | {"rigid_body", "roll", "bow", "arc", "taper", "warping", "shear_centre", "bimoment"}
        | {"polynomial_load", "projected_load", "eccentric_load", "misfit", "monosymmetry"}
        | {"harmonic", "transient", "spectrum", "rayleigh_damping", "modal_damping", "damper"}
        | {"load_history", "initial_state", "modal_combination", "moving_load", "free"}
        | {"effective_mass", "peak"}
        | {"one_way_bar", "rigid_contact", "elastic_contact", "gap"}
        | {"plastic", "plastic_hinge", "axial_yield", "load_steps"}
        | {"yield_factor", "collapse_factor"}
    )
    refinement = ("degree", (4, 6, 8, 10, 12))

    def __init__(self, degree: int | None = None, max_size: int = MAX_SIZE) -> None:
        if type(max_size) is not int or max_size < 1:
            raise ValueError(f"max_size must be a positive whole number, not {max_size!r}")
        if degree is not None and not (
            isinstance(degree, int) and LOWEST_DEGREE <= degree <= HIGHEST_FIXED_DEGREE
        ):
            raise ValueError(
                f"degree must be a whole number from {LOWEST_DEGREE} to {HIGHEST_FIXED_DEGREE}, "
                f"not {degree!r}"
            )
        self.degree, self.max_size = degree, max_size

    def solve(self, problem: Problem) -> Answers:
        """Answer each probe, or raise the `NoAnswer` that stands for them all."""
        self.require_features(problem)
        size = len(problem.model.members) * len(problem.model.freedoms)
        if size > self.max_size:
            raise Unsupported(
                f"room for {size} end forces: its dense matrices are limited to {self.max_size}; "
                f"--option energy.max_size={size} allows them, and fem needs no such limit"
            )
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                return self._solve(problem)
        except (ArithmeticError, np.linalg.LinAlgError) as error:
            raise SolverError(f"the arithmetic broke down: {error}") from error

    def _solve(self, problem: Problem) -> Answers:
        answers = Answers()
        answer, answers.note = self._analyse(problem)
        for probe in problem.probes:
            try:
                value = answer(probe)
                if math.isnan(value):
                    raise SolverError(f"{probe} is not a number")
                answers[probe] = value + 0.0  # never -0.0
            except NoAnswer as reason:
                answers[probe] = reason
        return answers

    def _analyse(self, problem: Problem) -> tuple[Callable[[Probe], float], str]:
        """What answers the probes, and a note. Imports are late, as statics needs no SciPy."""
        match problem.settings:
            case Harmonic():
                from .dynamics.harmonic import SteadyState

                steady = SteadyState(problem, problem.settings, self.degree)
                return steady.answer, steady.note
            case Transient():
                from .dynamics.transient import TimeHistory

                history = TimeHistory(problem, problem.settings, self.degree)
                return history.answer, history.note
            case ResponseSpectrum():
                from .dynamics.ground import SpectralResponse

                statics = Statics(problem.model, (), problem.analysis)
                spectral = SpectralResponse(statics, problem.settings, self.degree)
                return spectral.answer, spectral.note
            case Plastic():
                from .plastic.analysis import Plasticity

                plasticity = Plasticity(problem.model, problem.loads, problem.settings.steps)
                return plasticity.answer, plasticity.note
        if ANALYSES[problem.analysis].settings is not Settings:
            raise SolverError(f"a {problem.analysis} problem needs its settings")
        if problem.model.contacts or any(m.only for m in problem.model.members.values()):
            from .one_way.analysis import OneWay

            one_way = OneWay(problem.model, problem.loads)
            return one_way.answer, one_way.note
        free = problem.model.free and problem.analysis == "vibration" and not problem.loads
        statics = Statics(problem.model, problem.loads, problem.analysis, free=free)
        answer: Callable[[Probe], float]
        if problem.analysis == "static":
            answer, note = statics.response.answer, statics.note
        else:
            answer, note = self._by_ritz(problem, statics)
        return lambda p: statics.indeterminacy if p.quantity == "indeterminacy" else answer(p), note

    def _by_ritz(self, problem: Problem, statics: Statics) -> tuple[Callable[[Probe], float], str]:
        from .ritz.refinement import Ritz

        modal = problem.analysis != "second_order"
        modes = max([1, *(probe.mode or 0 for probe in problem.probes)]) if modal else 0
        if any(probe.quantity in EFFECTIVE_MASSES for probe in problem.probes):
            from .dynamics.ground import GroupedModes

            grouped = GroupedModes(statics, modes, self.degree)
            return grouped.answer, grouped.ritz.note
        shapes = any(probe.quantity not in ROOTS for probe in problem.probes)
        ritz = Ritz(statics, problem.analysis, modes, shapes, self.degree)
        return ritz.answer, ritz.note
