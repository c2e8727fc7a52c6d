"""Plastic limits for a linear problem, with loads mostly between first yield and collapse."""

from __future__ import annotations

import math
from dataclasses import replace

from refcases.errors import NoAnswer
from refcases.hunting.generate.load_scaling import scaled_roundly
from refcases.hunting.generate.random_choices import Dice
from refcases.model.analyses import Plastic
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import Member, Section
from refcases.transform.outcomes import Solve, outcome

MOMENTS, FORCES = (40, 60, 100, 150), (50, 100, 200, 400)
#: How far the load lies along the way from first yield to collapse.
SHARES = (0.3, 0.6, 0.9)
#: The way ends at this multiple of first yield, where collapse is further off or never comes.
FURTHEST = 4
#: Unloading, in part and in full; reversal; and a cycle.
STEPS = ((1.0, 0.0), (1.0, 0.4), (-1.0, 0.0), (1.0, -1.0), (1.0, -0.8, 0.5))
#: The chances of a load past collapse, and of keeping a structure that collapses as it yields.
PAST_COLLAPSE, NO_RESERVE = 0.08, 0.1
FACTORS = (Probe("yield_factor"), Probe("collapse_factor"))


def with_plastic_limits(dice: Dice, problem: Problem, solve: Solve) -> Problem | None:
    """None if nothing yields, and mostly if there is no reserve after first yield."""
    model = problem.model
    sections = {
        m.section: _limited(dice, m, model.sections[m.section]) for m in model.members.values()
    }
    steps = dice.pick(STEPS) if dice.uses("load_steps", 0.6) else (1.0,)
    model = replace(model, sections=sections)
    problem = Problem(model, problem.loads, "plastic", FACTORS, Plastic(steps))
    first, last = outcome(solve, problem).values()
    # A vast factor is the round-off of forces that are zero.
    if isinstance(first, NoAnswer) or isinstance(last, NoAnswer) or first > 1e4:
        return None
    has_reserve = last > 1.05 * first
    if not has_reserve and not dice.chance(NO_RESERVE):
        return None
    if math.isfinite(last) and dice.chance(PAST_COLLAPSE):
        return scaled_roundly(problem, 1.2 * last)
    low, high = (first, min(last, FURTHEST * first)) if has_reserve else (0.0, first)
    return scaled_roundly(problem, min(low + dice.pick(SHARES) * (high - low), 0.98 * last))


def _limited(dice: Dice, member: Member, section: Section) -> Section:
    """On a foundation yield would spread along the member, which no judge follows."""

    def limit(feature: str, chance: float, sizes: tuple[int, ...]) -> float | None:
        is_limited = not member.foundation and dice.uses(feature, chance)
        return float(dice.pick(sizes)) if is_limited else None

    if member.bar:
        return replace(section, Np=limit("axial_yield", 0.85, FORCES))
    return replace(
        section,
        Mpz=limit("plastic_hinge", 0.9, MOMENTS),
        Mpy=limit("plastic_hinge", 0.8, MOMENTS) if dice.dimension == 3 else None,
        Np=None if member.through else limit("axial_yield", 0.25, FORCES),
    )
