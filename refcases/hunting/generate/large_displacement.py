"""A linear problem loaded until it moves far: below, at and past the limits of its path."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from refcases.errors import BeyondLimit, NoAnswer
from refcases.hunting.generate.cables import with_cables
from refcases.hunting.generate.load_cases import is_any_load
from refcases.hunting.generate.load_scaling import buckling_factor, node_movements, scaled_roundly
from refcases.hunting.generate.random_choices import Dice
from refcases.model import geometry
from refcases.model.analyses import LargeDisplacement, Until
from refcases.model.loads import Load, NodeLoad, Settlement
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, TRANSLATIONS, ZERO, ByFreedom, Model
from refcases.transform.outcomes import Outcome, Solve, outcome

#: What the theory leaves out, everywhere and in space. A bow would do nothing.
UNDEFINED = frozenset({"warping", "shear_centre", "bow", "distributed_torque"})
UNDEFINED_IN_SPACE = frozenset({"point_couple", "rigid_body", "tie", "link"})
#: The largest movement by linear theory, as a share of the longest member.
MOVEMENTS = (0.05, 0.15, 0.3, 0.6)
#: The most load, as a multiple of the linear buckling load.
MOST_BUCKLING = 1.5
#: Loads below a turning point as shares of it; and movements past it, as multiples of one below.
BELOW, PAST = (0.6, 0.9), (1.6, 2.2, 3.0)
#: The chances of keeping a load past the path's limit, and of ending at a displacement instead.
REFUSED, UNTIL = 0.2, 0.2
LIMIT, END = Probe("limit_factor", mode=1), Probe("path_factor")


def with_large_displacement(dice: Dice, problem: Problem, solve: Solve) -> Problem | None:
    """With the multipliers that are worth asking for as its probes. None if `solve` has no path."""
    problem = _within_the_theory(problem)
    reach = _reach(problem, solve) if problem.loads else 0.0
    # Less is the round-off of a structure that does not move.
    if reach < 1e-7:
        return None
    factor = min(dice.pick(MOVEMENTS) / reach, MOST_BUCKLING * buckling_factor(problem, solve))
    problem = with_cables(dice, scaled_roundly(problem, factor))
    problem = replace(problem, analysis="large_displacement", settings=LargeDisplacement())
    moved = node_movements(problem, solve)
    if any(isinstance(value, BeyondLimit) for value in moved.values()):
        return _about_its_limit(dice, problem, solve)
    if all(isinstance(value, NoAnswer) for value in moved.values()):
        return None
    return _until(problem, moved, 0.7) if dice.uses("until", UNTIL) else problem


def _about_its_limit(dice: Dice, problem: Problem, solve: Solve) -> Problem | None:
    limit = outcome(solve, replace(problem, probes=(LIMIT,)))[LIMIT]
    if isinstance(limit, NoAnswer):  # it bifurcates
        return scaled_roundly(problem, 1.1 if dice.chance(REFUSED) else 0.4)
    problem = replace(problem, probes=(LIMIT,))
    if dice.chance(REFUSED):
        return scaled_roundly(problem, 1.2 * limit)
    if not dice.uses("until", 0.6):
        return scaled_roundly(problem, dice.pick(BELOW) * limit)
    problem = scaled_roundly(problem, BELOW[-1] * limit)
    return _until(problem, node_movements(problem, solve), dice.pick(PAST))


def _until(problem: Problem, moved: Outcome, multiple: float) -> Problem:
    """Ending where the node that has moved furthest has moved this multiple of that."""
    found = {
        probe: value
        for probe, value in moved.items()
        if probe.quantity in TRANSLATIONS and not isinstance(value, NoAnswer)
    }
    probe = max(found, key=lambda each: round(abs(found[each]), 6), default=None)
    if probe is None or abs(found[probe]) < 1e-3:
        return problem
    until = Until(probe.node or "", probe.quantity, float(f"{multiple * found[probe]:.2g}"))
    return replace(problem, settings=LargeDisplacement(until), probes=(*problem.probes, END))


def _reach(problem: Problem, solve: Solve) -> float:
    """The largest linear translation over the longest member, or half the largest rotation."""
    model = problem.model
    length = max(geometry.member_length(model, member) for member in model.members.values())
    probes = tuple(
        Probe(name, member=member, at=at)
        for member in model.members
        for at in (0.0, 0.3, 0.7, 1.0)
        for name in model.freedoms
    )
    return max(
        (
            abs(value) / (2 if probe.quantity in ROTATIONS else length)
            for probe, value in outcome(solve, replace(problem, probes=probes)).items()
            if not isinstance(value, NoAnswer) and math.isfinite(value)
        ),
        default=0.0,
    )


def _within_the_theory(problem: Problem) -> Problem:
    """Without beds along bars, and in space without couples and springs in rotation."""
    model = problem.model
    members = {n: replace(m, foundation=()) if m.bar else m for n, m in model.members.items()}
    model = replace(model, members=members)
    if model.dimension == 2:
        return replace(problem, model=model)
    loads = tuple(filter(is_any_load, _without_couples(problem.loads)))
    return replace(problem, model=_without_turning_springs(model), loads=loads)


def _without_couples(loads: tuple[Load, ...]) -> Iterator[Load]:
    for load in loads:
        if isinstance(load, NodeLoad):
            yield replace(load, moment=ZERO)
        elif not (isinstance(load, Settlement) and load.freedom in ROTATIONS):
            yield load


def _without_turning_springs(model: Model) -> Model:
    def linear(springs: ByFreedom) -> ByFreedom:
        return tuple(pair for pair in springs if pair[0] not in ROTATIONS)

    members = {
        name: replace(
            member,
            spring_start=linear(member.spring_start),
            spring_end=linear(member.spring_end),
            foundation=linear(member.foundation),
        )
        for name, member in model.members.items()
    }
    springs = {node: linear(own) for node, own in model.springs.items() if linear(own)}
    grounded = {*model.supports, *springs}
    axes = {node: own for node, own in model.support_axes.items() if node in grounded}
    return replace(model, members=members, springs=springs, support_axes=axes)
