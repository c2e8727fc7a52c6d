"""Whole random nonlinear problems. Each is a linear one with parts or limits added, and loads
at a level that a solver has to find."""

from __future__ import annotations

import random
from dataclasses import replace

from refcases.hunting.generate import large_displacement
from refcases.hunting.generate.in_line import OFF_THE_LINE, without_axial_freedom
from refcases.hunting.generate.load_cases import random_loads
from refcases.hunting.generate.one_way import with_one_way_parts
from refcases.hunting.generate.plastic import with_plastic_limits
from refcases.hunting.generate.probes import random_probes
from refcases.hunting.generate.problems import DEAR, DEAR_SHARE, OWN_PARTS
from refcases.hunting.generate.random_choices import Dice
from refcases.hunting.generate.structures import random_structure
from refcases.hunting.generate.topics import Topic
from refcases.model.features import posed_features
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS
from refcases.transform.kinematics import Kinematics
from refcases.transform.outcomes import Solve

#: The most beams, and the most where some are dear to solve. A path takes many solutions.
MOST_BEAMS, DEAR_BEAMS = 4, 2
_MAKERS = {
    "one_way": with_one_way_parts,
    "plastic": with_plastic_limits,
    "large_displacement": large_displacement.with_large_displacement,
}


def nonlinear_problem(
    rng: random.Random,
    features: frozenset[str],
    topic: Topic,
    solve: Solve,
    restrictions: frozenset[str] = frozenset(),
) -> Problem | None:
    """A problem that needs only the features given, or None if this attempt gave none of interest.

    `solve` finds the level of the loads. Some problems have no state, and must be refused.
    """
    dice = _dice(rng, features - (OFF_THE_LINE | {"cable"} if restrictions else set()), topic)
    most = MOST_BEAMS
    if dice.favoured & DEAR and dice.chance(DEAR_SHARE):
        most = DEAR_BEAMS
    else:
        dice = dice.without(DEAR)
    while True:
        model = random_structure(dice, bool(restrictions))
        if sum(not member.bar for member in model.members.values()) <= most:
            break
    linear = Problem(model, random_loads(dice, model, Kinematics(model)), "static", ())
    if "no_axial_freedom" in restrictions:
        linear = without_axial_freedom(linear)
    problem = _MAKERS[topic](dice, linear, solve) if linear.loads else None
    if not problem or not problem.loads or not posed_features(problem) <= features:
        return None
    probes = random_probes(dice, problem)
    if topic == "large_displacement" and dice.dimension == 3:
        probes = tuple(probe for probe in probes if probe.quantity not in ROTATIONS)
    factors = (probe for probe in problem.probes if probe.quantity in features)
    return replace(problem, probes=(*probes, *factors))


def _dice(rng: random.Random, allowed: frozenset[str], topic: Topic) -> Dice:
    """The parts that make the topic are always among the favoured features."""
    dice = Dice.over(rng, allowed)
    own = OWN_PARTS.get(topic, frozenset()) & allowed
    if own:
        own = frozenset(dice.some(sorted(own)))
    if own & {"one_way_bar", "axial_yield"}:
        own |= allowed & {"bar"}
    dice = replace(dice, favoured=dice.favoured | own)
    if topic != "large_displacement":
        return dice
    dice = dice.without(large_displacement.UNDEFINED)
    return dice.without(large_displacement.UNDEFINED_IN_SPACE) if dice.dimension == 3 else dice
