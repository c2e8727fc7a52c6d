"""How finely beams are cut, and how stiff the stand-ins for rigid parts are."""

from __future__ import annotations

import math
import statistics

from refcases.adapting import typical_stiffness
from refcases.adapting.rigid_axial import BEST_RATIO
from refcases.adapting.stretches import taper_reach
from refcases.model import geometry
from refcases.model.analyses import Transient
from refcases.model.loads import Misfit, PointLoad, Temperature
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, TRANSLATIONS, Section

from ..options import share_of_elements
from .choice import (
    has_geometric_stiffness,
    has_inertia,
    has_mass,
    has_shear_strain,
    is_trapezoid,
    moves_far,
)
from .pipes import has_arcs, pipe_elements

# Round-off grows as the fourth power of the count, and passes 1e-6 at a few hundred.
_ELEMENTS = 96
# With shear strain the error falls only as the square of the count, and round-off grows as slowly.
_SHEAR_ELEMENTS = 2400
_MOST_IN_ALL = 5000
_MOST_IN_A_TAPER = 32
# Elements in all, where each costs time in every step or the matrices are dense.
_IN_A_TRANSIENT, _UNDER_MODAL_DAMPING, _WHEN_FREE = 32, 16, 64
_WHEN_TURNING = 128
_PLASTIC_STEPS = 32
# Steps times elements: about half a second.
_WORK = 2**18
_FEWEST_STEPS, _MOST_STEPS = 2**10, 2**16
_STEPS_PER_ELEMENT = 128
_STATICS = ("static", "plastic", "large_displacement")


def needs_mesh(problem: Problem) -> bool:
    """Whether beams have inertia or geometric stiffness, for which no element is exact."""
    sections = _beam_sections(problem)
    is_inert = has_mass(problem) and any(map(has_inertia, sections))
    return is_inert or (bool(sections) and has_geometric_stiffness(problem))


def _beam_sections(problem: Problem) -> list[Section]:
    model = problem.model
    return [model.sections[m.section] for m in model.members.values() if not m.bar]


def beam_elements(problem: Problem, asked: int | None) -> int:
    model = problem.model
    sections = _beam_sections(problem)
    if moves_far(problem) and sections:
        return asked or share_of_elements(_WHEN_TURNING, len(sections), 8, _WHEN_TURNING // 2)
    if problem.analysis == "plastic" and not has_arcs(model):
        return asked or 1
    if not needs_mesh(problem):
        reach = min(map(taper_reach, sections), default=math.inf)
        return max(pipe_elements(model), math.ceil(1 / max(reach, 1 / _MOST_IN_A_TAPER)))
    if asked:
        return max(asked, pipe_elements(model))
    if isinstance(problem.settings, Transient):
        in_all = _UNDER_MODAL_DAMPING if problem.settings.damping else _IN_A_TRANSIENT
        return share_of_elements(in_all, len(sections), 4, in_all)
    if model.free and problem.analysis == "vibration":
        return max(
            share_of_elements(_WHEN_FREE, len(sections), 4, _WHEN_FREE), pipe_elements(model)
        )
    if all(section.Ay and (section.Az or model.dimension == 2) for section in sections):
        return max(_ELEMENTS, min(_SHEAR_ELEMENTS, _MOST_IN_ALL // len(sections)))
    return _ELEMENTS


def time_steps(problem: Problem, pieces: int, elements: int | None) -> int:
    """They follow the `elements` that were asked for, so that `converge` refines both."""
    if problem.analysis == "plastic":
        return _PLASTIC_STEPS
    if elements:
        return _STEPS_PER_ELEMENT * elements
    count = sum(1 if member.bar else pieces for member in problem.model.members.values())
    return share_of_elements(_WORK, count, _FEWEST_STEPS, _MOST_STEPS)


def needs_nodes_at_loads(problem: Problem) -> bool:
    """Only elasticBeamColumn is exact under a load inside it, and no element takes a couple."""
    model = problem.model
    return (
        problem.analysis != "static"
        or problem.route in ("force-based", "timoshenko")
        or has_arcs(model)
        or any(section.taper for section in _beam_sections(problem))
        or any(isinstance(load, Misfit) for load in problem.loads)
        or any(has_shear_strain(problem, member) for member in model.members.values())
        or any(isinstance(load, PointLoad) and any(load.moment) for load in problem.loads)
        or (model.dimension == 3 and any(isinstance(x, Temperature) for x in problem.loads))
        or (model.dimension == 3 and any(map(is_trapezoid, problem.loads)))
    )


def stiffness_ratio(problem: Problem) -> float:
    """How much stiffer than the structure a stand-in is.

    Only statics can iterate its round-off away. Elsewhere it is worst where a stiff member is
    carried along by softer ones, which cannot happen to a member with one end pinned.
    """
    model = problem.model
    if moves_far(problem) and _beam_sections(problem):
        # Each step first stretches the elements, which Newton's method has to undo.
        return BEST_RATIO / 100
    translations = set(TRANSLATIONS[: model.dimension])
    pinned = {node for node, held in model.supports.items() if translations.issubset(held)}
    is_anchored = all(m.start in pinned or m.end in pinned for m in model.members.values())
    if problem.analysis in _STATICS or (problem.analysis == "second_order" and is_anchored):
        return BEST_RATIO
    return BEST_RATIO / 10


def stiff_springs(problem: Problem, ratio: float) -> dict[str, float]:
    """By freedom, the spring that stands for a constraint."""
    model = problem.model
    length = statistics.fmean(geometry.member_length(model, m) for m in model.members.values())
    modulus = max(section.E for section in model.sections.values())
    if problem.analysis == "static":
        # A reaction is read from such a spring, which magnifies round-off.
        ratio /= 10
    force = ratio * (typical_stiffness(model) or modulus * length)
    return dict.fromkeys(TRANSLATIONS, force) | dict.fromkeys(ROTATIONS, force * length**2 / 12)
