"""What OOFEM is asked, and running it."""

from __future__ import annotations

import math
import tempfile
from pathlib import Path
from types import MappingProxyType

from refcases.adapting import imitate_rigid_axial, mark_assisted, require_package, split_members
from refcases.adapting.declarations import require_declared
from refcases.adapting.inertia import require_moving_mass
from refcases.adapting.paths import require_first_tangent
from refcases.adapting.rigid_axial import BEST_RATIO
from refcases.errors import Refusal, SolverError, Unsupported
from refcases.model.analyses import ANALYSES
from refcases.model.probes import REACTIONS
from refcases.model.problem import Problem
from refcases.model.structure import RIGID
from refcases.solver import Answers, Solver

from ..options import check_count, check_elements, share_of_elements
from ..printing import printed
from .deck import Deck
from .results import State, root

ELEMENTS_IN_ALL, FEWEST_ELEMENTS, MOST_ELEMENTS = 512, 8, 64
# Each step works out every element's matrices again.
_IN_A_TRANSIENT, _WORK, _FEWEST_STEPS, _STEPS_PER_ELEMENT = 16, 2**14, 2**9, 128
_STRAINS = ("temperature", "temperature_gradient", "misfit")
_IMPOSED = ("settlement", *_STRAINS)
# LIBeam3dNL has none of the first three, an arm does not turn, and the adapter reads only nodes.
_NOT_WHEN_TURNING = (
    *("hinge", "release", "foundation", "rigid_body"),
    *("distributed_load", "distributed_torque", "reaction", "section_force"),
)
_WHEN_TURNING, _LOAD_STEPS = 32, 20
# The round-off of a larger area keeps the unbalance above the tolerance.
_TURNING_RATIO = 1e5


class OofemSolver(Solver):
    """`elements` per beam is for all but plain statics, and `steps` for a transient or a path."""

    name = "oofem"
    features = frozenset(
        {"static", "buckling", "vibration", "3d", "beam", "bar", "rigid_axial", "shear_strain"}
        | {"hinge", "release", "spring", "foundation", "roll", "rigid_body"}
        | {"member_mass", "point_mass", "torsional_inertia"}
        | {"transient", "rayleigh_damping", "load_history", "free", "large_displacement"}
        | {"node_load", "settlement", "distributed_load", "trapezoidal_load", "partial_load"}
        | {"axial_member_load", "point_load", "point_couple", "distributed_torque"}
        | {"temperature", "temperature_gradient", "misfit"}
        | {"displacement", "reaction", "member_displacement", "section_force"}
    )
    exclusions = (
        # Its truss has no initial-stress matrix, and only a lumped mass.
        frozenset({"bar", "buckling"}),
        frozenset({"bar", "member_mass"}),
        # Its eigenvalue solvers factor the stiffness, with no shift.
        frozenset({"free", "vibration"}),
        # DIIDynamic crashes on an element with dofsToCondense.
        *(frozenset({"transient", other}) for other in ("hinge", "release")),
        # The adapter's way to end forces in full digits has no inertia or damping.
        *(frozenset({"transient", other}) for other in ("reaction", "section_force")),
        *(frozenset({"transient", other}) for other in _IMPOSED),
        *(frozenset({"large_displacement", other}) for other in (*_NOT_WHEN_TURNING, *_STRAINS)),
    )
    imitations = MappingProxyType(
        {
            "rigid_axial": "a large area",
            "point_load": "a force on a node at a cut",
            "point_couple": "a couple on a node at a cut",
            "partial_load": "whole loads between cuts",
        }
    )
    refinement = ("elements", (2, 4, 8, 16, 32))
    known_deviations = Path(__file__).with_name("known.toml")

    def __init__(self, elements: int | None = None, steps: int | None = None) -> None:
        check_elements(elements)
        check_count("steps", steps)
        self.version = require_package("oofem", "oofem")
        self._elements, self._steps = elements, steps

    def solve(self, problem: Problem) -> Answers:
        self.require_features(problem)
        require_declared(self, problem)
        require_moving_mass(problem)
        if ANALYSES[problem.analysis].inertia and problem.model.dimension == 3:
            _require_its_inertia(problem)
        mark_assisted("reaction", [p for p in problem.probes if p.quantity in REACTIONS])
        pieces = self._elements or _default_elements(problem)
        moves_far = problem.analysis == "large_displacement"
        require_first_tangent(problem)
        whole = imitate_rigid_axial(problem, _TURNING_RATIO if moves_far else BEST_RATIO / pieces)
        split = split_members(whole, pieces, at_probes=True, at_loads=True)
        steps = self._steps or (
            _LOAD_STEPS if moves_far else _STEPS_PER_ELEMENT * (self._elements or 0)
        )
        steps = steps or share_of_elements(
            _WORK, len(split.problem.model.members), _FEWEST_STEPS, _WORK
        )
        answers = Answers(split.restore(_answers(split.problem, steps)))
        notes = [f"{pieces} elements per beam"] * (pieces > 1)
        answers.note = ", ".join(notes + [f"{steps} steps"] * (problem.analysis == "transient"))
        return answers


def _default_elements(problem: Problem) -> int:
    model = problem.model
    beams = [member for member in model.members.values() if not member.bar]
    if problem.analysis == "large_displacement" and beams:
        return _WHEN_TURNING
    is_inert = any(model.sections[beam.section].mass for beam in beams)
    needs_mesh = {"static": False, "buckling": True}.get(problem.analysis, is_inert)
    if needs_mesh or any(beam.foundation for beam in beams):
        if problem.analysis == "transient":
            return share_of_elements(_IN_A_TRANSIENT, len(beams), 4, _IN_A_TRANSIENT)
        return share_of_elements(ELEMENTS_IN_ALL, len(beams), FEWEST_ELEMENTS, MOST_ELEMENTS)
    return 1


def _require_its_inertia(problem: Problem) -> None:
    for member in (member for member in problem.model.members.values() if not member.bar):
        section = problem.model.sections[member.section]
        density = 0.0 if section.A == RIGID else section.mass / section.A
        if not math.isclose(section.rotary_x, density * (section.Iy + section.Iz)):
            raise Unsupported("an inertia in twist that does not follow from the density")


def _answers(problem: Problem, steps: int) -> Answers:
    import oofem

    deck = Deck(problem)
    with tempfile.TemporaryDirectory() as folder:
        source, output = Path(folder, "model.in"), Path(folder, "model.out")
        source.write_text(deck.text(str(output), steps))
        try:
            with printed() as lines:
                reader = oofem.OOFEMTXTDataReader(str(source))
                model = oofem.InstanciateProblem(
                    reader, oofem.problemMode.processor, 0, None, False
                )
                model.init()
                model.solveYourself()
                model.terminateAnalysis()
        except RuntimeError as error:
            told = " ".join([*lines[-3:], str(error)])[:300]
            if "singular" in told.lower() or "zero pivot" in told.lower():
                raise Refusal(f"OOFEM says: {told}") from None
            raise SolverError(f"OOFEM failed: {told}") from None
        # It warns of a step that has not converged, and goes on.
        if any("No success in solving" in line for line in lines):
            raise Unsupported("OOFEM's iterations did not converge")
        if problem.analysis in ("static", "transient", "large_displacement"):
            return Answers.by(State(oofem, model, deck, problem).read, problem.probes)
        del model  # which closes the output file
        report = output.read_text()
    return Answers.by(lambda probe: root(report, probe), problem.probes)
