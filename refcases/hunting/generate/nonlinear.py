"""Whole random nonlinear problems. Each is a linear one with parts or limits added, and loads
at a level that a solver has to find."""

from __future__ import annotations

import random
from dataclasses import replace

from refcases.hunting.generate import large_displacement
from refcases.hunting.generate.in_line import OFF_THE_LINE, without_axial_freedom
from refcases.hunting.generate.layouts import Layout
from refcases.hunting.generate.load_cases import random_loads
from refcases.hunting.generate.members import random_members
from refcases.hunting.generate.one_way import with_one_way_parts
from refcases.hunting.generate.plastic import with_plastic_limits
from refcases.hunting.generate.probes import random_probes
from refcases.hunting.generate.problems import DEAR, DEAR_SHARE, OWN_PARTS
from refcases.hunting.generate.random_choices import Dice
from refcases.hunting.generate.structures import random_structure, stabilised
from refcases.hunting.generate.topics import Topic
from refcases.model.features import posed_features
from refcases.model.loads import NodeLoad
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, ZERO, Model
from refcases.transform.kinematics import Kinematics
from refcases.transform.outcomes import Solve

#: The most beams, and the most where some are dear to solve. A path takes many solutions.
MOST_BEAMS, DEAR_BEAMS = 4, 2
#: The share of plane large-displacement problems that are toggles, and the force that leads there.
TOGGLES, CROWN_FORCE = 0.4, 500.0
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
    if not dice.chance(DEAR_SHARE):
        dice = dice.without(DEAR)
    may_snap = topic == "large_displacement" and dice.dimension == 2 and not restrictions
    toggle = _toggle(dice) if may_snap and dice.chance(TOGGLES) else None
    linear = toggle or _frame(dice, topic, bool(restrictions))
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


def _frame(dice: Dice, topic: Topic, in_line: bool) -> Problem:
    is_dear = dice.favoured & DEAR or (topic == "large_displacement" and dice.dimension == 3)
    most = DEAR_BEAMS if is_dear else MOST_BEAMS
    while True:
        model = random_structure(dice, in_line)
        if sum(not member.bar for member in model.members.values()) <= most:
            return Problem(model, random_loads(dice, model, Kinematics(model)), "static", ())


def _toggle(dice: Dice) -> Problem | None:
    """Two shallow members that are pushed down at their crown. Few other frames snap through."""
    crown = (float(dice.rng.randint(2, 4)), dice.pick((0.4, 0.6, 1.0)), 0.0)
    nodes = {"A": ZERO, "B": crown, "C": (crown[0] + dice.rng.randint(2, 5), 0.0, 0.0)}
    layout = Layout(nodes, [("A", "B"), ("B", "C")], truss="beam" not in dice.allowed)
    members, sections = random_members(dice, layout)
    supports = {node: dice.pick((dice.translations, dice.freedoms)) for node in "AC"}
    model = stabilised(dice.rng, Model(2, nodes, sections, members, supports))
    if model is None or "node_load" not in dice.allowed:
        return None
    loads = (*random_loads(dice, model, Kinematics(model)), NodeLoad("B", (0.0, -CROWN_FORCE, 0.0)))
    return Problem(model, loads, "static", ())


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
