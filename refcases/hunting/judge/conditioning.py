"""What an answer is measured against, and how much of it round-off can spoil."""

from __future__ import annotations

import math
import sys
from collections.abc import Mapping

from refcases.adapting.rigid_axial import BEST_RATIO
from refcases.hunting.generate.dynamics import has_waves
from refcases.hunting.judge.sizes import (
    FLOOR,
    kind_terms,
    largest_force,
    reference_length,
    stiffness_range,
    total_mass,
    usual_frequency,
)
from refcases.model.analyses import ANALYSES
from refcases.model.probes import Kind
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, ROTATIONS, Model
from refcases.transform.kinematics import Kinematics

# However ill-conditioned the model, an error above this share of the terms is a fault.
MOST_ROUND_OFF = 1e-4
#: A transient of distributed mass is held to this multiple of the tolerance.
WAVE_ALLOWANCE = 10
# The highest frequency of a mesh may be this multiple of that of its whole members.
_MESHED = 100


def answer_sizes(problem: Problem, seen: Mapping[Kind, float]) -> dict[Kind, float]:
    """The size of each kind of answer but a root, given the largest that were seen.

    Translations and rotations share one size through the model's length, and so do forces and
    moments: a strut has no moment to measure the error of a moment against.
    """
    L = reference_length(problem.model)
    movement = max(seen["translation"], seen["rotation"] * L)
    force = max(seen["force"], seen["moment"] / L)
    sizes: dict[Kind, float] = {
        "translation": movement,
        "rotation": movement / L,
        "force": force,
        "moment": force * L,
        "bimoment": force * L**2,
        "energy": seen["energy"],
        "mass": total_mass(problem.model),
    }
    terms = kind_terms(problem, seen)
    allowance = WAVE_ALLOWANCE if has_waves(problem.model, problem.analysis) else 1
    return {kind: allowance * max(size, FLOOR * terms[kind]) for kind, size in sizes.items()}


def condition(model: Model) -> float:
    """An estimate of the condition number of the stiffness matrix.

    Most solvers put a very stiff part in place of a rigid one, so it counts as that.
    """
    stiffnesses = [*stiffness_range(model), *_end_springs(model)]
    soft, stiff = min(stiffnesses), max(stiffnesses)
    contrast = BEST_RATIO * math.sqrt(stiff / soft) if _has_rigid_part(model) else 0.0
    kinematics = Kinematics(model, model.free)
    margin = min(kinematics.stability(), kinematics.independence(), 1.0)
    return max(contrast, stiff / soft) / margin**2 if margin else math.inf


def round_off_share(model: Model) -> float:
    """The share of an answer's terms that double precision may lose on this model."""
    return min(sys.float_info.epsilon * condition(model), MOST_ROUND_OFF)


def endless_root(problem: Problem) -> float:
    """The root above which it may be round-off that keeps a root from being infinite."""
    model = problem.model
    (soft, _), L = stiffness_range(model), reference_length(model)
    if not ANALYSES[problem.analysis].inertia:
        seen: dict[Kind, float] = {"force": largest_force(problem)}
        seen |= {"moment": 0.0, "translation": 0.0, "rotation": 0.0}
        usual = soft * L / (kind_terms(problem, seen)["force"] or math.inf)
    else:
        usual = usual_frequency(model)
    return usual / math.sqrt(round_off_share(model)) if usual else math.inf


def vanishing_frequency(model: Model) -> float:
    """The frequency below which it may be round-off that keeps it from being zero."""
    return _MESHED * usual_frequency(model) * math.sqrt(round_off_share(model))


def _end_springs(model: Model) -> list[float]:
    """As force per translation."""
    L = reference_length(model)
    springs = (pair for m in model.members.values() for pair in m.spring_start + m.spring_end)
    return [k / L**2 if name in ROTATIONS else k for name, k in springs]


def _has_rigid_part(model: Model) -> bool:
    return (
        any(section.A == RIGID for section in model.sections.values())
        or any(k == RIGID for link in model.links.values() for _, k in link.stiffness)
        or any(any(m.offset_start + m.offset_end) for m in model.members.values())
        or any(contact.stiffness == RIGID for contact in model.contacts.values())
        or bool(model.ties or model.rigid_bodies)
    )
