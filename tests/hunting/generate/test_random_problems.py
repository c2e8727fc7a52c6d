import itertools
import os
import random
import subprocess
import sys

import pytest

from refcases.hunting.generate.problems import random_problem
from refcases.hunting.generate.structures import MARGIN
from refcases.hunting.generate.topics import NONLINEAR_ONLY
from refcases.model import geometry
from refcases.model.features import ALL_FEATURES, MODEL_FEATURES, problem_features
from refcases.model.loads import DistributedLoad, NodeLoad, PointLoad, Settlement
from refcases.transform.kinematics import Kinematics

PLAIN = {"static", "node_load", "displacement", "reaction"}


@pytest.fixture(scope="module")
def problems():
    return [random_problem(random.Random(seed), ALL_FEATURES, ill_posed=0) for seed in range(200)]


def test_a_seed_gives_the_same_problem_in_any_process():
    script = (
        "import random; from refcases.model.features import ALL_FEATURES as F;"
        "from refcases.hunting.generate.problems import random_problem;"
        "print([random_problem(random.Random(seed), F, ill_posed=0.3) for seed in range(10)])"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "PYTHONHASHSEED": hash_seed}
        )
        for hash_seed in "12"
    }
    assert len(printed) == 1


def test_every_linear_feature_is_reached_and_every_two_of_a_model_are_mixed(problems):
    found = [problem_features(problem) for problem in problems]
    assert set().union(*found) == ALL_FEATURES - NONLINEAR_ONLY
    # Monosymmetry is a feature in lateral buckling alone.
    for seed in range(40):
        lateral = random_problem(random.Random(seed), ALL_FEATURES, "flexural_torsional")
        found.append(problem_features(lateral))
    for pair in itertools.combinations(MODEL_FEATURES, 2):
        assert any(each.issuperset(pair) for each in found), pair


def test_only_the_features_given_are_used():
    for seed in range(150):
        rng = random.Random(seed)
        features = {name for name in sorted(ALL_FEATURES) if rng.random() < 0.7}
        features |= {rng.choice(("beam", "bar")), rng.choice(("static", "buckling"))}
        assert problem_features(random_problem(rng, features, ill_posed=0.3)) <= features, seed


@pytest.mark.parametrize("member", ["beam", "bar"])
def test_the_plainest_solver_gets_loaded_problems(member):
    for seed in range(15):
        problem = random_problem(random.Random(seed), PLAIN | {member})
        assert problem_features(problem) == PLAIN | {member}


@pytest.mark.parametrize(
    ("features", "analysis", "message"),
    [
        (PLAIN, None, "beam or bar"),
        (PLAIN | {"beam"}, "buckling", "buckling"),
        ({"beam", "vibration"}, None, "any analysis"),
    ],
)
def test_features_that_allow_no_problem_are_an_error(features, analysis, message):
    with pytest.raises(ValueError, match=message):
        random_problem(random.Random(0), features, analysis)


def test_structures_are_sound_and_include_idle_nodes(problems):
    idle = set()
    for problem in problems:
        kinematics = Kinematics(problem.model, problem.model.free)
        assert min(kinematics.stability(), kinematics.independence()) >= MARGIN
        if any(map(kinematics.is_idle, problem.model.nodes)):
            idle.add((problem.model.dimension, "bar" in problem_features(problem)))
    assert idle == {(2, False), (2, True), (3, False), (3, True)}


def test_problems_keep_the_rules_of_the_format(problems):
    for problem in problems:
        model = problem.model
        assert all(model.nodes[k.start] == model.nodes[k.end] for k in model.links.values())
        for member in model.members.values():
            assert not geometry.parallel(
                geometry.member_chord(model, member), member.y_axis or (0.1, 0.37, 7.0)
            )
            assert not set(member.release_start) & set(dict(member.spring_start))
            assert not (member.bar and (member.release_end or member.spring_end))
        for load in problem.loads:
            if isinstance(load, Settlement):
                assert load.freedom in model.supports[load.node]
            if isinstance(load, DistributedLoad) and model.members[load.member].bar:
                assert load.local and not any(load.start[1:] + load.end[1:])
            if isinstance(load, NodeLoad | PointLoad) and model.dimension == 2:
                assert not any((load.force[2], *load.moment[:2]))
