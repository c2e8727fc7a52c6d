"""The adapter's face: features, options, and the route from a problem to anaStruct's analyses."""

from __future__ import annotations

import logging
import warnings
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType

import numpy as np

from refcases.adapting import imitate_rigid_axial, require_package, split_members
from refcases.adapting.rigid_axial import BEST_RATIO
from refcases.adapting.steps import in_one_step
from refcases.adapting.stretches import may_kink
from refcases.errors import BeyondBuckling, Mechanism, NoAnswer, SolverError, Unsupported
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import Model
from refcases.solver import Answers, Route, Solver
from refcases.transform.outcomes import outcome

from ..options import check_elements, check_rigid_ratio, share_of_elements
from .loading import add_loads
from .results import Results, is_in_diagram
from .structure import Structure

# anaStruct finds every eigenvalue of dense matrices, so the members share a number of elements.
ELEMENTS_IN_ALL = 128
FEWEST_ELEMENTS = 4
MOST_ELEMENTS = {"second_order": 32, "buckling": 64}
# Points in the diagrams of an element. They are summed to deflections, which err by 1/points².
DIAGRAM_POINTS = 10_001
DEFAULT_POINTS = 50
MOST_ITERATIONS = 1000
FIRST_FACTOR = Probe("load_factor", mode=1)


class AnastructSolver(Solver):
    """anaStruct's `SystemElements`. `elements` is the least number of elements in each beam.

    By default a beam is cut only at its loads in statics, and into many elements otherwise.
    `rigid_ratio` is how much stiffer than the rest a member without axial strain is made.
    """

    name = "anastruct"
    features = frozenset(
        {"static", "second_order", "buckling", "plastic", "plastic_hinge"}
        | {"beam", "bar", "rigid_axial", "hinge", "semi_rigid", "spring", "inclined_support"}
        | {"node_load", "point_load", "point_couple", "axial_member_load"}
        | {"distributed_load", "trapezoidal_load", "partial_load"}
        | {"displacement", "reaction", "member_displacement", "section_force"}
    )
    imitations = MappingProxyType(
        {
            "rigid_axial": "a large area, rigid_ratio times as stiff as the rest of the structure",
            "point_load": "the member is cut there, and the force is put on the new node",
            "point_couple": "the member is cut there, and the couple is put on the new node",
            "partial_load": "the member is cut where the load starts and stops",
        }
    )
    routes = MappingProxyType(
        {
            "nonlinear": Route("its nonlinear routine, with moments that never yield", {"static"}),
            "element-loads": Route("loads in an element's directions", {"distributed_load"}),
        }
    )
    refinement = ("elements", (2, 4, 8, 16, 32))
    known_deviations = Path(__file__).with_name("known.toml")

    def __init__(self, elements: int | None = None, rigid_ratio: float | None = None) -> None:
        check_elements(elements)
        check_rigid_ratio(rigid_ratio)
        self.version = require_package("anastruct", "anastruct")
        self._elements, self._rigid_ratio = elements, rigid_ratio

    def solve(self, problem: Problem) -> Answers:
        """Answer each probe, or give the reason why anaStruct cannot."""
        self.require_features(problem)
        problem = in_one_step(problem)
        elements = self._elements or _default_elements(problem)
        # Short elements are stiffer still, and magnify the round-off of a large area.
        problem = imitate_rigid_axial(problem, self._rigid_ratio or BEST_RATIO / elements)
        higher = Unsupported("buckling factors past the first, and mode shapes")
        answers = Answers((p, higher) for p in problem.probes if p.mode and p != FIRST_FACTOR)
        kinked = Unsupported("the displacement of a member that may yield")
        answers.update((p, kinked) for p in problem.probes if may_kink(problem, p))
        others = tuple(probe for probe in problem.probes if probe not in answers)
        for probes, at_probes in _batches(replace(problem, probes=others)):
            split = split_members(
                replace(problem, probes=probes), elements, at_loads=True, at_probes=at_probes
            )
            pieces = replace(split.problem, model=_in_order(split.problem.model, problem.model))
            answers.update(split.restore(outcome(_answers, pieces)))
        answers.note = f"{elements} elements per beam" if elements > 1 else ""
        return answers


def _default_elements(problem: Problem) -> int:
    if problem.analysis in ("static", "plastic"):
        return 1
    beams = sum(not member.bar for member in problem.model.members.values())
    return share_of_elements(
        ELEMENTS_IN_ALL, beams, FEWEST_ELEMENTS, MOST_ELEMENTS[problem.analysis]
    )


def _batches(problem: Problem) -> list[tuple[tuple[Probe, ...], bool]]:
    """The probes that one analysis answers, and whether it needs nodes at them."""
    if problem.analysis not in ("static", "plastic"):
        # The diagrams know nothing of second order inside an element.
        return [(problem.probes, True)] if problem.probes else []
    # A node changes anaStruct's answer near a hinge, so no probe may add one for another.
    by_node: dict[tuple[str | None, float | None] | None, list[Probe]] = defaultdict(list)
    for probe in problem.probes:
        needs_node = probe.at not in (None, 0, 1) and not is_in_diagram(problem.model, probe)
        by_node[(probe.member, probe.at) if needs_node else None].append(probe)
    return [(tuple(probes), node is not None) for node, probes in by_node.items()]


def _in_order(cut: Model, whole: Model) -> Model:
    """The pieces member by member: what anaStruct makes of a hinge depends on their order."""
    following = {piece.start: name for name, piece in cut.members.items()}
    members = {}
    for name in whole.members:
        members[name] = piece = cut.members[name]
        while piece.end not in whole.nodes:
            after = following[piece.end]
            members[after] = piece = cut.members[after]
    return replace(cut, members=members)


def _answers(problem: Problem) -> dict[Probe, float | NoAnswer]:
    results = Results(_solved(problem), problem.analysis)
    return {probe: results.answer(probe) for probe in problem.probes}


def _solve_plastic(structure: Structure) -> None:
    """anaStruct returns its last iterate in any case, but draws diagrams only if it converged."""
    # Its warning would otherwise give the root logger a handler for good.
    quiet, root = logging.NullHandler(), logging.getLogger()
    root.addHandler(quiet)
    try:
        structure.system.solve(verbosity=1, max_iter=MOST_ITERATIONS)
    except (np.linalg.LinAlgError, ZeroDivisionError):
        raise Unsupported("anaStruct's iteration on plastic moments broke down") from None
    finally:
        root.removeHandler(quiet)
    if any(e.bending_moment is None for e in structure.system.element_map.values()):
        raise Unsupported("anaStruct's iteration on plastic moments did not converge")


def _solved(problem: Problem) -> Structure:
    from anastruct.basic import FEMException
    from anastruct.fem.system_components.solver import geometrically_non_linear

    reads_diagram = any(probe.at not in (None, 0, 1) for probe in problem.probes)
    points = DIAGRAM_POINTS if reads_diagram else DEFAULT_POINTS
    structure = Structure(problem.model, points, problem.route, problem.analysis == "plastic")
    add_loads(structure, problem.loads)
    try:
        with warnings.catch_warnings(action="ignore"):
            if problem.analysis == "second_order":
                # What `solve` does when given `discretize_kwargs`, as the manual advises, less the
                # buckling factor of a copy that loses loads, bars and inclined rollers.
                geometrically_non_linear(structure.system, return_buckling_factor=False)
            elif problem.analysis == "plastic":
                _solve_plastic(structure)
            else:
                structure.system.solve(geometrical_non_linear=problem.analysis == "buckling")
    except FEMException as error:
        if error.type != "StabilityError":
            raise
        report = f"anaStruct: {error.message}"
        if problem.analysis in ("static", "plastic"):
            raise Mechanism(report) from None
        # The report is the same for a mechanism, which a linear analysis refuses as well.
        _solved(replace(problem, analysis="static"))
        if problem.analysis == "second_order":
            raise BeyondBuckling(report) from None
        raise SolverError(f"no buckling factor: {report}") from None
    except (AssertionError, ValueError) as error:
        raise SolverError(f"anaStruct raised {error!r}") from None
    return structure
