"""Whole random problems."""

from __future__ import annotations

import random
from collections.abc import Iterable
from dataclasses import replace

from refcases.hunting.generate.defects import with_defect
from refcases.hunting.generate.dynamics import SLOW_SERIES, dynamic_problem
from refcases.hunting.generate.in_line import OFF_THE_LINE
from refcases.hunting.generate.inertia import MASS_FEATURES, lumped, set_free, with_mass
from refcases.hunting.generate.load_cases import random_loads
from refcases.hunting.generate.probes import random_probes
from refcases.hunting.generate.random_choices import Dice
from refcases.hunting.generate.structures import random_structure
from refcases.hunting.generate.topics import NONLINEAR_ONLY, Topic, analysis_of
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.features import ONE_WAY
from refcases.model.problem import Problem
from refcases.model.structure import Model
from refcases.transform.kinematics import Kinematics

#: The most members in dynamics, and where each is dear to solve. More would take seconds.
DYNAMIC_MEMBERS, DEAR_MEMBERS = 5, 2
#: What makes a member dear, besides waves, and the share of the problems that may have it.
DEAR, DEAR_SHARE = frozenset({"arc", "taper", "warping", "shear_centre"}), 0.25
#: The share of the transients, and of the other two, whose mass is lumped.
LUMPED_TRANSIENTS, LUMPED_OTHERS = 0.9, 0.3
#: A problem of these topics needs one of these features at least.
OWN_PARTS = {"one_way": ONE_WAY, "plastic": frozenset({"plastic_hinge", "axial_yield"})}


def can_draw(features: frozenset[str], topic: Topic) -> bool:
    """Whether these features make a structure for the topic."""
    if topic in OWN_PARTS and not features & OWN_PARTS[topic]:
        return False
    analysis = analysis_of(topic)
    kind = ANALYSES[analysis]
    has_mass = not kind.inertia or features & MASS_FEATURES
    has_room = not kind.spatial or "3d" in features
    return bool(analysis in features and features & {"beam", "bar"} and has_mass and has_room)


def random_problem(
    rng: random.Random,
    features: Iterable[str],
    analysis: Analysis | None = None,
    *,
    ill_posed: float = 0.06,
    in_line: bool = False,
) -> Problem:
    """A small linear beam, frame or truss with loads and probes, within the features given.

    The same state of `rng` gives the same problem. About the share `ill_posed` of the problems
    have a defect for which they must be refused. The loads are small beside the buckling load;
    `near_buckling` raises them, as `tuned` fits the settings of dynamics to the structure. With
    `in_line` the structure is one beam along X.
    """
    allowed = frozenset(features) - NONLINEAR_ONLY - (OFF_THE_LINE if in_line else set())
    if not allowed & {"beam", "bar"}:
        raise ValueError("a structure needs the feature beam or bar")
    possible = [name for name in ANALYSES if analysis in (None, name) and can_draw(allowed, name)]
    if not possible:
        raise ValueError(f"the features do not allow {analysis or 'any'} analysis")
    analysis = rng.choice(possible)
    dice = Dice.over(rng, allowed)
    if ANALYSES[analysis].spatial:
        dice = replace(dice, dimension=3)
    draw = _dynamic if ANALYSES[analysis].is_dynamic else _timeless
    problem = draw(dice, analysis, in_line)
    problem = replace(problem, probes=random_probes(dice, problem))
    is_spoilt = dice.chance(ill_posed) and not problem.model.free
    return with_defect(dice, problem) if is_spoilt else problem


def _timeless(dice: Dice, analysis: Analysis, in_line: bool) -> Problem:
    model = random_structure(dice, in_line)
    kinematics, inertia = Kinematics(model), ANALYSES[analysis].inertia
    if inertia:
        model = _perhaps_free(dice, with_mass(dice, model, kinematics))
    loaded = not inertia or (not model.free and dice.uses("prestress", 0.8))
    return Problem(model, random_loads(dice, model, kinematics) if loaded else (), analysis, ())


def _dynamic(dice: Dice, analysis: Analysis, in_line: bool) -> Problem:
    most, add_mass = DYNAMIC_MEMBERS, with_mass
    if dice.favoured & DEAR and dice.chance(DEAR_SHARE):
        most = DEAR_MEMBERS
    else:
        dice = dice.without(DEAR)
    share = LUMPED_TRANSIENTS if analysis == "transient" else LUMPED_OTHERS
    if "point_mass" in dice.allowed and dice.chance(share):
        add_mass = lumped
    elif analysis == "transient":
        most, dice = DEAR_MEMBERS, replace(dice.without(SLOW_SERIES), dimension=2)
    if "beam" not in dice.allowed:
        most = DYNAMIC_MEMBERS + dice.dimension  # as a truss needs
    while len((model := random_structure(dice, in_line)).members) > most:
        pass
    model = add_mass(dice, model, Kinematics(model))
    if analysis != "spectrum":
        model = _perhaps_free(dice, model)
    return dynamic_problem(dice, model, analysis)


def _perhaps_free(dice: Dice, model: Model) -> Model:
    return (set_free(dice, model) if dice.uses("free", 0.3) else None) or model
