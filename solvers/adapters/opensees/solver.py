"""What OpenSees is asked, and how a problem is made ready for it."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from types import MappingProxyType

from refcases.adapting import (
    imitate_rigid_axial,
    mark_assisted,
    require_determinate,
    require_package,
    split_members,
)
from refcases.adapting.declarations import require_declared
from refcases.adapting.inertia import require_moving_mass
from refcases.adapting.rigid_axial import imitate_rigid_contacts
from refcases.errors import NoAnswer, Unsupported
from refcases.model.analyses import ResponseSpectrum
from refcases.model.features import ONE_WAY
from refcases.model.probes import Probe, is_shape
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS
from refcases.solver import Answers, Route, Solver
from refcases.transform.idle import IdleRotations
from refcases.transform.outcomes import outcome

from ..options import check_count, check_elements
from .cables import solve_with_cables
from .choice import moves_far
from .domain import Domain
from .library import load_opensees, session
from .limits import require_path, require_support_motion, ringing
from .meshing import (
    beam_elements,
    needs_mesh,
    needs_nodes_at_loads,
    stiff_springs,
    stiffness_ratio,
    time_steps,
)
from .nonlinear import TurningStructure, YieldingStructure
from .pipes import has_arcs, held_in_space, require_pipes
from .structure import NoNode, Structure
from .warping import solve_with_warping

_DYNAMICS = ("harmonic", "transient", "spectrum")
_STRAINS = ("temperature", "temperature_gradient", "misfit")
_TURNING_IN_SPACE = ("hinge", "semi_rigid")
_NOT_AMONG_CABLES = (
    *("beam", "link", "tie", "inclined_support", "taper", "trapezoidal_load", "point_couple"),
    *("until", "limit_factor", "path_factor"),
)
_STRUCTURES = {"plastic": YieldingStructure, "large_displacement": TurningStructure}
_COLLAPSE = Probe("collapse_factor")
_FALSE_MODE = "a mode of the stand-in for a rigid part"


class FalseMode(Unsupported):
    """Only a large area or a stiff spring has the mode."""


class OpenSeesSolver(Solver):
    """`elements` per beam is for all but plain statics, and `steps` for a transient or yielding."""

    name = "opensees"
    features = frozenset(
        {"static", "second_order", "vibration", "harmonic", "transient", "spectrum"}
        | {"rayleigh_damping", "modal_damping", "damper", "load_history", "initial_state"}
        | {"modal_combination", "free", "effective_mass", "peak"}
        | {"3d", "beam", "bar", "rigid_axial", "shear_strain", "hinge", "release", "semi_rigid"}
        | {"offset", "spring", "link", "tie", "inclined_support", "roll", "rigid_body"}
        | {"arc", "taper", "warping", "misfit", "bimoment"}
        | {"member_mass", "point_mass", "rotary_inertia", "torsional_inertia", "prestress"}
        | {"node_load", "settlement", "distributed_load", "trapezoidal_load", "partial_load"}
        | {"axial_member_load", "point_load", "point_couple"}
        | {"temperature", "temperature_gradient"}
        | {"displacement", "reaction", "member_displacement", "section_force", "mode_shape"}
        | {"one_way_bar", "rigid_contact", "elastic_contact", "gap"}
        | {"large_displacement", "cable", "until", "limit_factor", "path_factor"}
        | {"plastic", "plastic_hinge", "axial_yield", "load_steps", "collapse_factor"}
    )
    # None of -jntOffset, rigidLink and CurvedPipe has a geometric stiffness.
    exclusions = (
        *map(frozenset, product(("offset", "arc"), ("second_order", "prestress"))),
        *map(frozenset, product(("warping",), ("second_order", "vibration", *_DYNAMICS))),
        *map(
            frozenset, product(("arc", "temperature", "temperature_gradient", "misfit"), _DYNAMICS)
        ),
        # HarmonicSteadyState has no damping.
        *map(frozenset, product(("harmonic",), ("rayleigh_damping", "modal_damping", "damper"))),
        # modalDamping acts on the absolute velocity, and not on that past the static deflection.
        frozenset({"modal_damping", "settlement"}),
        # Round-off parts the frequencies of the rigid-body modes, whose masses are to be summed.
        frozenset({"free", "effective_mass"}),
        *map(frozenset, product(("warping",), (*sorted(ONE_WAY), "plastic"))),
        # An initial strain does not grow with the load, and only forces can be controlled.
        *map(frozenset, product(("plastic", "until", "limit_factor"), _STRAINS)),
        *map(frozenset, product(("settlement",), ("until", "limit_factor"))),
        *map(frozenset, product(("plastic",), ("arc", "taper"))),
        # Its constraints do not turn.
        *map(frozenset, product(("large_displacement",), ("offset", "rigid_body", "release"))),
        *(frozenset({"large_displacement", "3d", other}) for other in _TURNING_IN_SPACE),
        *map(frozenset, product(("cable",), _NOT_AMONG_CABLES)),
    )
    imitations = MappingProxyType(
        {
            "rigid_axial": "a large area",
            "inclined_support": "a stiff spring, where a held direction is skew",
            "release": "a second node; stiff springs join it where a held direction is skew",
            "semi_rigid": "a second node and a spring; stiff ones where a held direction is skew",
            "point_couple": "a couple on a node at a cut",
            "modal_combination": "the adapter's sums of the values in each mode",
            "peak": "the largest of the values after each step",
            "rigid_contact": "a stiff spring",
            "limit_factor": "the adapter's search along a path under displacement control",
            "collapse_factor": "the adapter's search for the load at which the structure runs away",
        }
    )
    routes = MappingProxyType(
        {
            "force-based": Route("every beam as forceBeamColumn", {"static"}),
            "timoshenko": Route("ElasticTimoshenkoBeam wherever it takes the loads", {"static"}),
            "profile": Route("the system ProfileSPD, for UmfPack", {"static", "second_order"}),
            "band": Route("the system BandGeneral, for UmfPack", {"static", "second_order"}),
        }
    )
    refinement = ("elements", (2, 4, 8, 16, 32))
    known_deviations = Path(__file__).with_name("known.toml")

    def __init__(self, elements: int | None = None, steps: int | None = None) -> None:
        check_elements(elements)
        check_count("steps", steps)
        self.elements, self.steps = elements, steps
        self.version = require_package("openseespy", "opensees")
        self._ops = load_opensees()

    def solve(self, problem: Problem) -> Answers:
        self.require_features(problem)
        require_declared(self, problem)
        require_moving_mass(problem)
        model = problem.model
        if any(model.sections[m.section].Iw for m in model.members.values() if not m.bar):
            return solve_with_warping(self._ops, problem, self.elements)
        if any(member.cable for member in model.members.values()):
            return solve_with_cables(self._ops, problem)
        if moves_far(problem):
            require_path(problem)
        else:
            require_pipes(problem)
        require_support_motion(problem)
        if model.ties or model.links or model.rigid_bodies:
            require_determinate(model)
        pieces, ratio = beam_elements(problem, self.elements), stiffness_ratio(problem)
        is_lumped = pieces == 1 or not needs_mesh(problem)
        if problem.analysis == "vibration" and is_lumped:
            answers = self._few_modes(problem, pieces, ratio)
        elif problem.analysis == "spectrum" and is_lumped:
            answers = self._solve(self._without_false_modes(problem, pieces, ratio), pieces, ratio)
        elif problem.analysis == "plastic":
            answers = Answers()
            for is_factor in {probe == _COLLAPSE for probe in problem.probes}:
                own = tuple(probe for probe in problem.probes if (probe == _COLLAPSE) == is_factor)
                solve = partial(self._solve, pieces=pieces, ratio=ratio)
                answers.update(outcome(solve, replace(problem, probes=own)))
        else:
            answers = self._solve(problem, pieces, ratio)
        answers.update(ringing(problem))
        notes = [f"{pieces} elements per beam"] * (pieces > 1)
        notes += [f"{self._steps(problem, pieces)} steps"] * (problem.analysis == "transient")
        answers.note = ", ".join(notes)
        return answers

    def _steps(self, problem: Problem, pieces: int) -> int:
        return self.steps or time_steps(problem, pieces, self.elements)

    def _few_modes(self, problem: Problem, pieces: int, ratio: float) -> Answers:
        """With masses at nodes alone, a mode asked for may be one of a stiff stand-in.

        Its frequency then doubles when the stand-ins are four times as stiff.
        """
        roots = {probe: Probe("frequency", mode=probe.mode) for probe in problem.probes}
        asked = replace(problem, probes=tuple(dict.fromkeys([*roots, *roots.values()])))
        found, stiffer = self._solve(asked, pieces, ratio), self._solve(asked, pieces, 4 * ratio)
        false_mode = FalseMode(_FALSE_MODE)
        return Answers(
            (probe, false_mode if _rises(found[root], stiffer[root]) else found[probe])
            for probe, root in roots.items()
        )

    def _without_false_modes(self, problem: Problem, pieces: int, ratio: float) -> Problem:
        """A stand-in's modes would add the forces of masses that a rigid part holds still."""
        settings = problem.settings
        assert isinstance(settings, ResponseSpectrum)
        roots = tuple(Probe("frequency", mode=mode + 1) for mode in range(settings.modes))
        found = self._few_modes(Problem(problem.model, (), "vibration", roots), pieces, ratio)
        false = [isinstance(found[root], FalseMode) for root in roots]
        if false[0]:
            raise FalseMode(_FALSE_MODE)
        return replace(problem, settings=replace(settings, modes=[*false, True].index(True)))

    def _solve(self, problem: Problem, pieces: int, ratio: float) -> Answers:
        stiff = stiff_springs(problem, ratio)
        spinning = IdleRotations.of(problem)
        whole = _without_free_spin(
            imitate_rigid_axial(imitate_rigid_contacts(problem, ratio), ratio), spinning
        )
        idle = IdleRotations.of(whole) if whole.model.members != problem.model.members else spinning
        at_loads = needs_nodes_at_loads(problem)
        split = split_members(_held(whole, idle), pieces, at_probes=True, at_loads=at_loads)
        model = replace(split.problem.model, springs=whole.model.springs)
        if moves_far(problem) and has_arcs(model):
            mark_assisted("arc")
        elif model.dimension == 2 and has_arcs(model):
            model = held_in_space(model)

        def run(probes: tuple[Probe, ...], end_nodes: bool) -> dict[Probe, float | NoAnswer]:
            cut = replace(split.problem, model=model, probes=probes)
            with session(self._ops) as log:
                kind = _STRUCTURES.get(problem.analysis, Structure)
                structure = kind(Domain(self._ops, model, stiff), cut, idle, end_nodes)
                return dict(structure.solve(log, self._steps(problem, pieces)))

        found = run(split.problem.probes, end_nodes=False)
        if hidden := tuple(probe for probe in found if isinstance(found[probe], NoNode)):
            # The components of a mode must all come from one solution.
            shapes = tuple(filter(is_shape, found))
            found |= run(shapes or hidden, end_nodes=True)
        answers = Answers(split.restore(found))
        for probe in problem.probes:
            if spinning.decides(probe):
                answers[probe] = Unsupported("a rotation that nothing stiffens")
        return answers


def _rises(before: float | NoAnswer, after: float | NoAnswer) -> bool:
    return isinstance(before, float) and isinstance(after, float) and after > 1.5 * before


def _held(problem: Problem, idle: IdleRotations) -> Problem:
    """With springs where rotations will be held, so that a beam that spun there can be cut."""
    springs = dict.fromkeys(idle.at_nodes, tuple((name, 1.0) for name in ROTATIONS))
    model = replace(problem.model, springs={**problem.model.springs, **springs})
    return replace(problem, model=model)


def _without_free_spin(problem: Problem, idle: IdleRotations) -> Problem:
    """A beam that spins by itself with no torque on it, joined in twist at its first end."""
    members = dict(problem.model.members)
    for name, member in members.items():
        if "rx" in member.release_start and "rx" in member.release_end and idle.spins(name):
            kept = tuple(freedom for freedom in member.release_start if freedom != "rx")
            members[name] = replace(member, release_start=kept)
    return replace(problem, model=replace(problem.model, members=members))
