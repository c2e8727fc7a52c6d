"""The size against which each kind of answer of one problem is measured."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping

from refcases.errors import NoAnswer
from refcases.model import geometry
from refcases.model.analyses import ResponseSpectrum
from refcases.model.dimension import Dimension
from refcases.model.loads import Load, amounts_of, target_of
from refcases.model.probes import Kind, kind_of
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, Model
from refcases.transform.outcomes import Outcome

# Where a whole kind is zero, as the forces are in a heated determinate frame, its values are the
# round-off of terms that cancel. The size is then this share of those terms: at a tolerance of
# 1e-8 that forgives 1e-12 of them.
FLOOR = 1e-4


def reference_length(model: Model) -> float:
    """The length that relates rotations to translations, and moments to forces."""
    return max(geometry.member_length(model, member) for member in model.members.values())


def kind_sizes(problem: Problem, answers: Outcome) -> dict[Kind, float]:
    """The largest magnitude of each kind of static answer, or its floor if that is larger."""
    seen = largest_answers(answers)
    return {kind: max(seen[kind], FLOOR * term) for kind, term in kind_terms(problem, seen).items()}


def largest_answers(answers: Outcome) -> dict[Kind, float]:
    """The largest finite magnitude of each kind, and zero for a kind that has none."""
    seen: dict[Kind, float] = defaultdict(float)
    for probe, value in answers.items():
        if not isinstance(value, NoAnswer) and math.isfinite(value):
            seen[kind_of(probe)] = max(seen[kind_of(probe)], abs(value))
    return seen


def kind_terms(problem: Problem, seen: Mapping[Kind, float]) -> dict[Kind, float]:
    """The size of the terms that are summed to each kind of static answer."""
    model, L = problem.model, reference_length(problem.model)
    soft, stiff = stiffness_range(model)
    applied, loads = largest_force(problem), problem.loads + problem.start
    imposed = max((_movement(model, load, L) for load in loads), default=0.0)
    force = max(applied, stiff * imposed, seen["force"], seen["moment"] / L)
    movement = max(imposed, applied / soft, seen["translation"], seen["rotation"] * L)
    return {
        "translation": movement,
        "rotation": movement / L,
        "force": force,
        "moment": force * L,
        "bimoment": force * L**2,
        "energy": max(applied**2 / soft, stiff * imposed**2),
        "mass": total_mass(model),
    }


def largest_force(problem: Problem) -> float:
    """The size of the largest applied load, as a force."""
    if isinstance(problem.settings, ResponseSpectrum):
        return total_mass(problem.model) * max(problem.settings.accelerations)
    L = reference_length(problem.model)
    return max((_force(load, L) for load in problem.loads + problem.start), default=0.0)


def total_mass(model: Model) -> float:
    """With rotary inertia of nodes as a mass at the reference length."""
    L = reference_length(model)
    at_nodes = (
        max(mass / L**2 if name in ROTATIONS else mass for name, mass in own)
        for own in model.masses.values()
        if own
    )
    members = model.members.values()
    along = (model.sections[m.section].mass * geometry.member_length(model, m) for m in members)
    return sum(at_nodes) + sum(along)


def usual_frequency(model: Model) -> float:
    """That of all the mass on the softest part. Zero without mass."""
    return math.sqrt(stiffness_range(model)[0] / (total_mass(model) or math.inf)) / (2 * math.pi)


def stiffness_range(model: Model) -> tuple[float, float]:
    """The force per translation of the softest part, and of the stiffest that is not rigid."""
    stiffnesses = list(_stiffnesses(model, reference_length(model)))
    return min(stiffnesses), max(stiffnesses)


def _stiffnesses(model: Model, L: float) -> Iterator[float]:
    """Force per translation of each member and spring, as orders of magnitude."""
    springs = [*model.springs.values(), *(link.stiffness for link in model.links.values())]
    springs.append(tuple((each.freedom, each.stiffness) for each in model.contacts.values()))
    found = [k / L**2 if f in ROTATIONS else k for pairs in springs for f, k in pairs]
    for member in model.members.values():
        section, length = model.sections[member.section], geometry.member_length(model, member)
        found.append(section.E * section.A / length)
        if not member.bar:
            found += [12 * section.E * I / length**3 for I in (section.Iz, section.Iy)]
    finite = [k for k in found if 0 < k < math.inf]
    # Rigid bars alone leave only the modulus to give a stiffness its unit.
    yield from finite or (section.E * L for section in model.sections.values())


def _amounts(load: Load) -> Iterator[tuple[Dimension, float]]:
    for field, value in amounts_of(load):
        if field.shape == "vector_polynomial":
            size = max(math.hypot(*vector) for vector in value)
        else:
            size = math.hypot(*value) if field.shape == "vector" else abs(value)
        yield field.dimension_in(getattr(load, "freedom", "")), size


def _force(load: Load, L: float) -> float:
    return max((size / L**unit.length for unit, size in _amounts(load) if unit.force), default=0.0)


def _movement(model: Model, load: Load, L: float) -> float:
    """How far an imposed movement, strain or curvature moves the end of a length L."""
    found = [0.0]
    for unit, size in _amounts(load):
        if unit.temperature:
            size *= abs(model.sections[model.members[target_of(load)[1]].section].alpha)
        if not unit.force:
            integrals = 1 - int(unit.length)
            found.append(size * L**integrals / math.factorial(integrals))
    return max(found)
