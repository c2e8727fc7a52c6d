"""Whether a solver's reactions balance the loads."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from refcases.errors import NoAnswer
from refcases.hunting.generate.probes import grounded
from refcases.hunting.judge.probe_groups import in_plane
from refcases.hunting.judge.sizes import reference_length
from refcases.model import geometry
from refcases.model.analyses import LargeDisplacement, Plastic
from refcases.model.geometry import Triad, add, cross, scaled, subtract
from refcases.model.loads import Load, amounts_of, places_of, target_of
from refcases.model.probes import REACTIONS, Probe
from refcases.model.problem import Problem
from refcases.model.structure import ZERO, Model, Vector
from refcases.transform.outcomes import Outcome

# A place, and the force and the couple that act there.
Action = tuple[Vector, Vector, Vector]
# Places and weights on 0 to 1, enough for a cubic load round most of a ring to round-off.
_GAUSS = [
    ((1 + t) / 2, w / 2) for t, w in np.transpose(np.polynomial.legendre.leggauss(14)).tolist()
]


def imbalance(problem: Problem, answers: Outcome) -> float | None:
    """The resultant of loads and reactions, as a force. None where it cannot be told.

    In large displacement the loads keep their directions but not their arms, so only forces count.
    """
    model, factor = problem.model, _multiplier(problem, answers)
    if factor is None or not _is_measurable(problem):
        return None
    actions = [
        (place, scaled(force, factor), scaled(couple, factor))
        for load in problem.loads
        for place, force, couple in _actions(model, load)
    ]
    for node in grounded(model):
        six = dict.fromkeys(REACTIONS, 0.0)
        for name in in_plane(model, REACTIONS):
            answer = answers.get(Probe(name, node=node))
            if answer is None or isinstance(answer, NoAnswer):
                return None
            six[name] = answer
        fx, fy, fz, mx, my, mz = six.values()
        actions.append((model.nodes[node], (fx, fy, fz), (mx, my, mz)))
    centre = next(iter(model.nodes.values()))
    total_force = total_moment = ZERO
    for place, force, couple in actions:
        total_force = add(total_force, force)
        total_moment = add(total_moment, add(couple, cross(subtract(place, centre), force)))
    if problem.analysis == "large_displacement":
        return math.hypot(*total_force)
    return math.hypot(*total_force, *scaled(total_moment, 1 / reference_length(model)))


def _multiplier(problem: Problem, answers: Outcome) -> float | None:
    """That of the loads in the state that is read, if they are all that its reactions balance."""
    match problem.settings:
        case Plastic(steps):
            return steps[-1]
        case LargeDisplacement(until):
            factor = answers.get(Probe("path_factor")) if until else 1.0
            return None if isinstance(factor, NoAnswer) else factor
    return 1.0 if problem.analysis == "static" else None


def _is_measurable(problem: Problem) -> bool:
    """A foundation takes load that no reaction shows, and a tie passes on a force without its
    moment, as a body that is rigid in one plane may. A projected load has kinks along an arc."""
    model = problem.model
    return not (
        model.ties
        or any(len(body.freedoms) < len(model.freedoms) for body in model.rigid_bodies.values())
        or any(member.foundation for member in model.members.values())
        or any(
            getattr(load, "projected", False) and model.members[target_of(load)[1]].through
            for load in problem.loads
        )
    )


def _actions(model: Model, load: Load) -> Iterator[Action]:
    (target, name), places = target_of(load), places_of(load)
    if target == "node":
        yield from _acting(load, model.nodes[name], geometry.GLOBAL_AXES, 0.0, 1.0)
    elif places:
        member, shares = model.members[name], [(places[0], 1.0)]
        if len(places) == 2:
            low, high = places
            whole = member.unstressed_length or geometry.member_length(model, member)
            length = whole * (high - low)
            shares = [(low + t * (high - low), length * weight) for t, weight in _GAUSS]
        for at, share in shares:
            place = geometry.member_point(model, member, at)
            yield from _acting(load, place, geometry.member_axes(model, member, at), at, share)


def _acting(load: Load, place: Vector, axes: Triad, at: float, share: float) -> Iterator[Action]:
    """What the load is at the fraction `at`, which lies at `place`, times `share`."""
    place = add(place, geometry.to_global(axes, getattr(load, "eccentricity", ZERO)))
    amounts = [(field, value) for field, value in amounts_of(load) if field.dimension_in().force]
    for order, (field, vector) in enumerate(amounts):
        if (axis := field.about.axis) is not None:
            vector = scaled(geometry.GLOBAL_AXES[axis], vector)
        if field.shape == "vector_polynomial":
            vector = tuple(np.polynomial.polynomial.polyval(at, vector).tolist())
        if field.about.twin:
            # The value at one end of the span falls to nothing at the other.
            low, high = places_of(load)
            vector = scaled(vector, (at - low if order else high - at) / (high - low))
        if getattr(load, "projected", False):
            vector = geometry.projected(vector, axes[0])
        if field.axes_in(load) == "local":
            vector = geometry.to_global(axes, vector)
        part = scaled(vector, share)
        yield (place, ZERO, part) if field.about.turns else (place, part, ZERO)
