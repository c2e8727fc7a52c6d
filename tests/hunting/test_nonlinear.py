"""Faults in nonlinear statics are found, shrunk and saved, and linear hunts are left alone."""

import random
from dataclasses import replace

import pytest
from hunting.hunts import hunt_planted, judge_of, traits
from hunting.planted import FEW, Planted

from refcases.cases.casefile.reader import read_case
from refcases.errors import InputError
from refcases.hunting import examining, hunt
from refcases.hunting.generate.topics import NONLINEAR, NONLINEAR_ONLY, topic_of
from refcases.hunting.judge.oracle import Judge
from refcases.hunting.judge.properties import PROPERTIES
from refcases.hunting.random_problem import draw
from refcases.hunting.shrink import shrinking
from refcases.model.analyses import Plastic
from refcases.model.features import ALL_FEATURES, problem_features
from refcases.model.loads import NodeLoad
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import PLANE_FREEDOMS, ZERO, Member, Model, Section
from refcases.running.engines.choice import SolverChoice
from refcases.running.engines.engine import LocalEngine
from refcases.solver import describe
from refcases.tools.formats.hunt import render_hunt

BEAMS = "beam node_load displacement reaction"
TRUSSES = "bar node_load displacement reaction"
HINGES = f"{BEAMS} plastic plastic_hinge"


@pytest.mark.parametrize(
    ("fault", "features", "topic", "expected"),
    [
        ("two_way_bars", f"{TRUSSES} static one_way_bar", "one_way", {"one_way_bar"}),
        ("no_gaps", f"{BEAMS} static rigid_contact gap", "one_way", {"gap", "rigid_contact"}),
        (
            "no_history",
            f"{HINGES} load_steps",
            "plastic",
            {"plastic", "plastic_hinge", "load_steps"},
        ),
        (
            "early_collapse_answer",
            f"{HINGES} collapse_factor",
            "plastic",
            {"plastic", "plastic_hinge"},
        ),
        (
            "small_displacement",
            f"{TRUSSES} large_displacement",
            "large_displacement",
            {"large_displacement"},
        ),
    ],
)
def test_a_fault_shrinks_to_its_features(tmp_path, monkeypatch, fault, features, topic, expected):
    monkeypatch.setattr(shrinking, "STATIC_TRIALS", 10)
    monkeypatch.setattr(shrinking, "OTHER_TRIALS", 6)
    record = hunt_planted(tmp_path, fault, count=3, seed=2, analyses=[topic], features=features)
    assert record.analyses == {topic: 3}
    assert {frozenset(each) & NONLINEAR_ONLY for each in traits(record)} == {frozenset(expected)}


def cantilever(force):
    """It collapses under a force of 10."""
    model = Model(
        2,
        {"A": ZERO, "B": (1.0, 0.0, 0.0)},
        {"s": Section(E=1e8, A=0.01, Iz=1e-4, Mpz=10.0)},
        {"AB": Member("A", "B", "s")},
        {"A": PLANE_FREEDOMS},
    )
    loads = (NodeLoad("B", (0.0, force, 0.0)),)
    return Problem(model, loads, "plastic", (Probe("uy", node="B"),), Plastic())


@pytest.mark.parametrize(
    ("fault", "force", "symptoms"),
    [
        ("never_yields", 12.0, ["no refusal"]),
        ("never_yields", 10.05, []),
        ("never_yields", 9.0, []),
        ("", 12.0, []),
    ],
)
def test_a_state_well_past_collapse_must_be_refused(fault, force, symptoms):
    verdict = judge_of(Planted(fault, HINGES)).verdict(cantilever(force))
    assert verdict.problem.probes
    assert [each.symptom for each in verdict.faults] == symptoms


def test_a_missing_refusal_is_saved_as_a_check_of_it(tmp_path, monkeypatch):
    monkeypatch.setattr(examining, "draw", lambda *_: cantilever(12.0))
    monkeypatch.setattr(shrinking, "OTHER_TRIALS", 6)
    hunt_planted(tmp_path, "never_yields", count=1, features=HINGES)
    (case,) = map(read_case, tmp_path.iterdir())
    assert [check.quantity[:9] for check in case.checks] == ["refused(u"]


def test_of_two_built_in_solvers_each_judges_the_other():
    judge = Judge(LocalEngine(Planted("slightly_stiff", HINGES)), ("analytic", "energy"), 1e-6)
    assert judge.verdict(cantilever(5.0)).faults
    record = hunt(SolverChoice("energy"), 1, analyses=["one-way"])
    assert record.ok
    assert "\nJudged: one_way by fem\n" in render_hunt(record, [], "", "table")


def test_one_way_parts_are_asked_of_no_solver_without_them():
    with pytest.raises(InputError, match="one_way: planted does not declare"):
        hunt(SolverChoice(Planted()), 1, analyses=["one_way"])


@pytest.mark.parametrize("name", ["superposition", "reciprocity"])
def test_no_property_of_linear_statics_is_asked_of_one_way_parts(name):
    judge = judge_of(Planted(features=f"{FEW} elastic_contact"))
    base = judge.verdict(draw(random.Random(0), judge.engine.description, ["one_way"]))
    assert base.problem.probes
    assert PROPERTIES[name](judge, base, random.Random(0)) is None


def test_scaling_catches_a_solver_that_is_right_as_the_problem_is_drawn():
    judge = judge_of(Planted("superposition", HINGES))
    strong = cantilever(40.0)
    sections = {"s": replace(strong.model.sections["s"], Mpz=100.0)}
    base = judge.verdict(replace(strong, model=replace(strong.model, sections=sections)))
    assert not base.faults
    assert PROPERTIES["scaling"](judge, base, random.Random(0))


def test_nonlinear_features_change_no_linear_problem():
    linear = describe(Planted(features=" ".join(ALL_FEATURES - NONLINEAR_ONLY)))
    for seed in range(10):
        both = (linear, describe(Planted(features="all")))
        first, second = (draw(random.Random(seed), each, ["static"]) for each in both)
        assert first == second


@pytest.mark.parametrize("topic", NONLINEAR)
def test_only_declared_features_are_drawn(topic):
    features = f"{HINGES} static elastic_contact large_displacement distributed_load"
    for seed in range(2):
        problem = draw(random.Random(seed), describe(Planted(features=features)), [topic])
        assert topic_of(problem) == topic
        assert problem_features(problem) <= set(features.split())
