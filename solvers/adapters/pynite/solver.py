"""The adapter's face: features, options, and the route from a problem to Pynite's analyses."""

from __future__ import annotations

import contextlib
import io
import re
import warnings
from dataclasses import replace
from pathlib import Path
from types import MappingProxyType
from typing import Any

from refcases.adapting import imitate_rigid_axial, require_package
from refcases.adapting.declarations import require_declared
from refcases.adapting.extremes import sample_extremes
from refcases.adapting.inertia import require_moving_mass
from refcases.adapting.rigid_axial import BEST_RATIO, imitate_rigid_contacts
from refcases.adapting.steps import in_one_step
from refcases.errors import Mechanism, SolverError, Unsupported
from refcases.model.features import is_linear
from refcases.model.problem import Problem
from refcases.solver import Answers, Solver

from ..options import check_count, check_elements, check_rigid_ratio, share_of_elements
from .frame import beams_to_refine, build_frame
from .loading import PUSH, TAG, add_loading, add_masses, add_push
from .modes import moving_masses
from .results import Results, has_own_extreme
from .routes import ROUTES, WITH_INNER_NODES

# Pynite's time grows with the square of the nodes, so the members share a number of elements.
ELEMENTS_IN_ALL = 400
FEWEST_ELEMENTS = 8
MOST_ELEMENTS = {"second_order": 64, "vibration": 128}
# What Pynite looks for by default. Fewer would let it miss one of two equal roots more often.
FEWEST_MODES = 12
PUSH_STEPS = 32


class PyniteSolver(Solver):
    """Pynite's `FEModel3D`. `elements` is the number of equal elements in each beam.

    By default a beam is one element in statics, where that is exact, and many otherwise.
    `rigid_ratio` is how much stiffer than the rest a member without axial strain is made.
    A pushover takes so many `steps`.
    """

    name = "pynite"
    features = frozenset(
        {"static", "second_order", "vibration", "plastic"}
        | {"one_way_bar", "elastic_contact", "rigid_contact", "plastic_hinge"}
        | {"3d", "beam", "bar", "rigid_axial", "hinge", "release", "spring", "roll"}
        | {"member_mass", "point_mass", "torsional_inertia"}
        | {"node_load", "settlement", "point_load", "point_couple", "axial_member_load"}
        | {"distributed_load", "trapezoidal_load", "partial_load"}
        | {"displacement", "reaction", "member_displacement", "section_force"}
        | {"extremes", "mode_shape"}
    )
    imitations = MappingProxyType(
        {
            "rigid_axial": "a large area, rigid_ratio times as stiff as the rest of the structure",
            "rigid_contact": "a one-way spring that is as stiff",
        }
    )
    exclusions = (
        # Pynite takes the inertia in twist from the density, which an imitated area falsifies.
        frozenset({"rigid_axial", "torsional_inertia"}),
        # Its two plastic moments interact, and a settlement is no part of the push.
        frozenset({"plastic", "3d"}),
        frozenset({"plastic", "settlement"}),
    )
    routes = ROUTES
    native_loads = frozenset({"combination", "self_weight"})
    refinement = ("elements", (2, 4, 8, 16, 32))
    known_deviations = Path(__file__).with_name("known.toml")

    def __init__(
        self, elements: int | None = None, rigid_ratio: float | None = None, steps: int = PUSH_STEPS
    ) -> None:
        check_elements(elements)
        check_count("steps", steps)
        check_rigid_ratio(rigid_ratio)
        self.version = require_package("PyNiteFEA", "pynite")
        self._elements, self._rigid_ratio, self._steps = elements, rigid_ratio, steps

    def solve(self, problem: Problem) -> Answers:
        """Answer each probe, or raise the reason that stands for them all."""
        self.require_features(problem)
        require_declared(self, problem)
        require_moving_mass(problem)
        elements = self._elements or _default_elements(problem)
        # Short elements are stiffer still, and magnify the round-off of a large area.
        ratio = self._rigid_ratio or BEST_RATIO / elements
        stiff = imitate_rigid_axial(imitate_rigid_contacts(in_one_step(problem), ratio), ratio)
        answers = _answers(stiff, elements, self._steps)
        if problem.analysis == "vibration" and not beams_to_refine(problem):
            # Further modes belong to the large area, or to the mass that Pynite gives each freedom.
            modes = moving_masses(problem.model)
            reason = Unsupported("more modes than the masses have ways to move")
            answers.update((p, reason) for p in problem.probes if (p.mode or 0) > modes)
        answers.note = f"{elements} elements per beam" if elements > 1 else ""
        return answers


def _answers(problem: Problem, elements: int, steps: int) -> Answers:
    frame, keywords = build_frame(problem, elements), {}
    if problem.analysis == "vibration":
        keywords = add_masses(frame, problem)
    elif problem.analysis == "plastic":
        add_push(frame, problem, steps)
    else:
        add_loading(frame, problem)
    results = Results(frame, problem)
    if problem.route == "edited":
        frame.rename()
    _analyse(frame, problem, keywords)

    own = [probe for probe in problem.probes if has_own_extreme(problem, probe)]
    others = tuple(probe for probe in problem.probes if probe not in own)
    at_points, finish = sample_extremes(replace(problem, probes=others))
    answers = finish(Answers((probe, results.answer(probe)) for probe in at_points.probes))
    answers.update((p, results.answer(p)) for p in own)
    return answers


def _default_elements(problem: Problem) -> int:
    beams = len(beams_to_refine(problem))
    if problem.analysis in ("static", "plastic") or not beams:
        return 3 if problem.route in WITH_INNER_NODES else 1
    return share_of_elements(
        ELEMENTS_IN_ALL, beams, FEWEST_ELEMENTS, MOST_ELEMENTS[problem.analysis]
    )


def _analyse(frame: Any, problem: Problem, keywords: dict[str, Any]) -> None:
    printed = io.StringIO()
    if problem.route == "dense":
        keywords["sparse"] = False
    if problem.route == "tagged":
        keywords["log"] = True
        keywords |= {"combo_tags": [TAG]} if problem.analysis != "vibration" else {}
        keywords |= {"check_statics": True} if problem.analysis == "static" else {}
    try:
        with contextlib.redirect_stdout(printed), warnings.catch_warnings(action="ignore"):
            if problem.analysis == "plastic":
                frame.analyze_pushover(push_combo=PUSH, log=problem.route == "tagged")
            elif problem.route == "analyze":
                frame.analyze(num_steps=3)
            elif problem.route.startswith("one-way"):
                frame.analyze(log=True)
            elif not is_linear(problem.model, problem.analysis):
                frame.analyze(**keywords)
            elif problem.analysis == "static":
                frame.analyze_linear(**keywords)
            elif problem.analysis == "second_order":
                frame.analyze_PDelta(**keywords)
            else:
                frame.analyze_modal(num_modes=_mode_count(frame, problem), **keywords)
    except Exception as error:
        # Pynite raises a bare Exception. For instability it prints the node.
        if re.search("diverged|converge", str(error)):
            raise SolverError(f"Pynite: {error}") from None
        if "unstable" not in str(error).lower():
            raise
        named = (line for line in printed.getvalue().splitlines() if line.startswith("*"))
        raise Mechanism(next(named, "").lstrip("* ") or str(error)) from None


def _mode_count(frame: Any, problem: Problem) -> int:
    """As many modes as are asked for and some to spare; the eigen-solver cannot find them all."""
    names = ("DX", "DY", "DZ", "RX", "RY", "RZ")
    free = sum(not getattr(n, f"support_{name}") for n in frame.nodes.values() for name in names)
    if free < 2:
        raise Unsupported("modes of a model with fewer than two freedoms")
    asked = max((probe.mode or 1 for probe in problem.probes), default=1)
    return min(max(asked + 2, FEWEST_MODES), free - 1)
