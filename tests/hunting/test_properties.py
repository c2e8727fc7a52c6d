"""Each property catches a solver built to break it, and accuses no sound one."""

import random

import pytest
from hunting.hunts import hunt_planted, judge_of
from hunting.planted import Planted

from refcases.hunting.examining import examine
from refcases.hunting.judge.properties import PROPERTIES
from refcases.hunting.random_problem import draw

#: test_nonlinear.py has the other.
OF_LINEAR_STATICS = [name for name in PROPERTIES if name != "scaling"]


@pytest.mark.parametrize("name", OF_LINEAR_STATICS)
def test_a_property_catches_the_solver_that_breaks_it(name):
    judge = judge_of(Planted(name))
    failures = (examine(judge, 0, index, ("static",)).failure for index in range(60))
    failure = next(each for each in failures if each and each.found_by == name)
    assert judge.verdict(failure.problem).faults
    assert not judge_of(Planted()).verdict(failure.problem).faults


@pytest.mark.parametrize("name", OF_LINEAR_STATICS)
def test_a_property_holds_for_a_sound_solver(name):
    features = "all" if name != "equilibrium" else " ".join(_without("foundation", "tie"))
    judge, outcomes = judge_of(Planted(features=features)), []
    for index in range(20 if name == "equilibrium" else 5):
        rng = random.Random(f"{name} {index}")
        base = judge.verdict(draw(rng, judge.engine.description, ["static"]))
        outcomes.append(PROPERTIES[name](judge, base, rng))
    assert [] in outcomes
    assert not any(outcomes)


def _without(*names):
    return Planted(features="all").features - set(names)


def test_a_broken_property_is_saved_as_the_problem_that_is_wrong(tmp_path):
    (finding,) = hunt_planted(tmp_path, "move", count=12).findings
    assert finding.found_by == "move"
    assert len(finding.evidence.problem.model.members) == 1
    assert all(any(place) for place in finding.evidence.problem.model.nodes.values())
