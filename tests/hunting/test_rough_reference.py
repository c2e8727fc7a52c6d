"""The rough reference may pass a solver, and nothing else."""

import math
import random

import pytest
from hunting.hunts import judge_of

from refcases.hunting.judge import oracle
from refcases.hunting.judge.agreement import disagreements
from refcases.hunting.judge.probe_groups import roots
from refcases.hunting.judge.references import built_in, rough_answers
from refcases.hunting.random_problem import draw
from refcases.model.loads import NodeLoad
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import Member, Model, Section
from refcases.solver import Description, Solver

FEATURES = frozenset(
    {"beam", "hinge", "spring", "member_mass", "prestress", "node_load", "distributed_load"}
    | {"axial_member_load", "displacement", "member_displacement", "section_force", "mode_shape"}
)
COLUMN = Problem(
    Model(
        2,
        {"A": (0.0, 0.0, 0.0), "B": (2.0, 0.0, 0.0)},
        {"s": Section(4.0, 1000.0, 1.0)},
        {"AB": Member("A", "B", "s")},
        {"A": ("ux", "uy"), "B": ("uy",)},
    ),
    (NodeLoad("B", (-1.0, 0.0, 0.0)),),
    "buckling",
    tuple(roots("buckling", 2)),
)
EULER = {Probe("load_factor", mode=k): (k * math.pi) ** 2 for k in (1, 2)}


class Told(Solver):
    features = FEATURES | {"buckling"}

    def __init__(self, factor):
        self.factor, self.calls = factor, 0

    def solve(self, problem):
        self.calls += 1
        return {probe: self.factor * value for probe, value in EULER.items()}


@pytest.mark.parametrize("analysis", ["static", "second_order", "buckling", "vibration"])
def test_rough_answers_are_well_within_the_tolerance_of_the_full_ones(analysis):
    solver = Description("few", "1", FEATURES | {analysis})
    for seed in range(4):
        problem = draw(random.Random(seed), solver, [analysis])
        full, rough = built_in("analytic").solve(problem), rough_answers("analytic", problem, {})
        assert not disagreements(problem, full, rough, 2.5e-7, built_in("analytic").solve)


@pytest.mark.parametrize("factor", [1, 1 + 1e-6, 4, 0.25, 0, -1, 1e-200, 1e200, math.inf, math.nan])
def test_a_wrong_start_changes_no_root(factor):
    near = {probe: factor * value for probe, value in EULER.items()}
    assert rough_answers("analytic", COLUMN, near) == pytest.approx(EULER, rel=2.5e-7)


@pytest.mark.parametrize(("error", "is_fault"), [(0, False), (9e-7, False), (1.1e-6, True)])
def test_the_tolerance_is_kept_and_the_solver_is_asked_once(error, is_fault):
    solver = Told(1 + error)
    verdict = judge_of(solver).verdict(COLUMN)
    assert (bool(verdict.faults), solver.calls) == (is_fault, 1)
    for fault in verdict.faults:
        assert fault.expected == pytest.approx(EULER[fault.probe], rel=1e-13)


def test_a_wrong_rough_reference_blames_no_solver(monkeypatch):
    monkeypatch.setattr(oracle, "rough_answers", lambda *_: dict.fromkeys(EULER, 1.0))
    verdict = judge_of(Told(1)).verdict(COLUMN)
    assert verdict.problem.probes and not (verdict.faults or verdict.disputed or verdict.round_off)


def test_a_finer_tolerance_takes_the_full_reference(monkeypatch):
    solver = Told(1 + 1e-8)
    monkeypatch.setattr(oracle, "rough_answers", lambda *_: solver.solve(COLUMN))
    assert judge_of(solver, 1e-9).verdict(COLUMN).faults
