"""The solver's entry, which chooses the arithmetic."""

from __future__ import annotations

from collections.abc import Mapping

from refcases.errors import SolverError, Unsupported
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.solver import Answers, Solver
from refcases.version import VERSION

from .analyses import Analysis
from .arithmetic import Arithmetic, NotRational, PrecisionLost, precision
from .coupled.channel import coupled_members
from .structure.cost import work

_FIRST_BITS = 256
_MAX_BITS = 4096
# A few minutes.
_MAX_WORK = 5e8


class AnalyticSolver(Solver):
    """Exact solutions of the members' differential equations, with the roots counted."""

    name = "analytic"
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
        | {"extremes", "energy", "indeterminacy", "bimoment"}
        | {"harmonic", "spectrum", "free", "effective_mass", "modal_combination"}
        | {"rayleigh_damping", "modal_damping", "damper"}
        | {"transient", "load_history", "initial_state", "moving_load", "peak"}
        | {"large_displacement", "cable", "until", "limit_factor", "path_factor"}
    )

    def __init__(self, max_work: float = _MAX_WORK) -> None:
        if isinstance(max_work, bool) or not isinstance(max_work, int | float) or not max_work > 0:
            raise ValueError(f"max_work must be a positive number, not {max_work!r}")
        self._max_work = max_work

    def rough(self, near: Mapping[Probe, float]) -> Solver:
        """A quicker solver, which looks for roots `near` these values first."""
        return RoughAnalyticSolver(near)

    def solve(self, problem: Problem) -> Answers:
        """Answer in rationals if possible, otherwise with as many digits as it takes."""
        self.require_features(problem)
        if (needed := work(problem)) > self._max_work:
            raise Unsupported(
                f"time for {needed:.1e} exact operations: the limit is {self._max_work:.0e}; "
                f"--option analytic.max_work={2 * needed:.0e} allows them, and fem is far quicker"
            )
        if problem.analysis == "large_displacement":
            from .large_displacement.analysis import follow_path

            with precision(_FIRST_BITS):
                return follow_path(problem)
        rational = problem.analysis == "static"
        bits = _FIRST_BITS
        while bits <= _MAX_BITS:
            try:
                with precision(bits):
                    return Analysis(problem, Arithmetic(rational)).answers()
            except NotRational:
                rational = False
            except PrecisionLost:
                bits *= 2
            except (OverflowError, ZeroDivisionError) as error:
                raise SolverError("a stiffness is zero, or a number is out of range") from error
        raise SolverError(f"{_MAX_BITS} bits are too few to be sure of the answer")


class RoughAnalyticSolver(AnalyticSolver):
    """The same equations to about seven digits, unassured, and with modes of any size.

    That can show that another solver is right, but never that it is wrong.
    """

    features = AnalyticSolver.features - {"flexural_torsional", "large_displacement"}
    features -= {"harmonic", "spectrum", "transient", "effective_mass"}

    def __init__(self, near: Mapping[Probe, float]) -> None:
        """Roots are sought `near` these values first. Only counts decide where they are."""
        super().__init__()
        self._near = near

    def solve(self, problem: Problem) -> Answers:
        self.require_features(problem)
        if coupled_members(problem) or work(problem) > self._max_work:
            raise Unsupported("a rough answer for coupled members or a large structure")
        with precision(_FIRST_BITS):
            try:
                analysis = Analysis(problem, Arithmetic(rational=False, rough=True))
                analysis.try_near(self._near)
                return analysis.answers()
            except PrecisionLost:
                raise SolverError("too few digits are left for a rough answer") from None
