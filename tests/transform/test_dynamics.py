"""The traps that dynamics sets for a transformation. tests/agreement tries random problems."""

import random
from dataclasses import replace

import pytest

from refcases import Damper, Harmonic, MovingLoad, ResponseSpectrum, Transient, load_solver
from refcases.errors import NoAnswer
from refcases.hunting.generate.transformations import TRANSFORMATIONS
from refcases.model.loads import DistributedLoad, PointLoad, Settlement
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, PLANE_FREEDOMS, ZERO, Member, Model, Section
from refcases.running.routes.restatements import RESTATEMENTS
from refcases.transform.idle import IdleRotations
from refcases.transform.kinematics import Kinematics
from refcases.transform.reversal import reverse_members
from refcases.transform.rotation import CannotRotate, Rotation, rotate
from refcases.transform.space import into_space
from refcases.transform.transformed import NotRecoverable

FEM = load_solver("fem")
HALF_TURN, QUARTER_TURN, SKEW = (Rotation.from_quaternion(w, 0, 0, 1) for w in (0, 1, 2))
FRAME = Model(
    2,
    {"A": ZERO, "B": (3.0, 4.0, 0.0), "C": (7.0, 4.0, 0.0), "D": (7.0, 1.0, 0.0)},
    {"s": Section(E=1e4, A=1.0, Iz=0.1)},
    {name: Member(*name, "s") for name in ("AB", "BC", "CD")},
    {"A": PLANE_FREEDOMS},
    masses={"B": (("ux", 2.0), ("uy", 2.0)), "D": (("ux", 1.0), ("uy", 1.0))},
    dampers={"D": Damper(("B", "D"), (("ux", 0.5), ("uy", 0.5)))},
)
PLAIN = (
    *(Probe("ux", node="D"), Probe("Ry", node="A"), Probe("uy", member="BC", at=0.8)),
    *(Probe("Mz", member="CD", at=0.25), Probe("Vy", member="AB", at=0.6)),
)
LINE = DistributedLoad("CD", (1.0, 0.0, 0.0), (3.0, 0.0, 0.0))
START = (LINE, PointLoad("AB", 0.3, (0.0, 2.0, 0.0), local=True), Settlement("A", "uy", 0.1))


def parts(*names):
    return tuple(probe._replace(extreme=name) for probe in PLAIN for name in names)


PROBLEMS = {
    "harmonic": Problem(FRAME, START, "harmonic", parts("re", "im"), Harmonic(0.3, 0.1, 0.02)),
    "transient": Problem(
        FRAME,
        (MovingLoad(("AB", "BC"), 3.7, (1.0, -2.0, 0.0)),),
        "transient",
        parts(None, "peak"),
        Transient(2.0, (0.0, 1.5), (1.0, 2.0), rayleigh_mass=0.1),
        start=START,
    ),
    "spectrum": Problem(
        FRAME, (), "spectrum", PLAIN, ResponseSpectrum("ux", (0.0, 9.0), (4.0, 1.0), 3, "cqc", 0.1)
    ),
    "vibration": Problem(
        FRAME, (), "vibration", tuple(Probe(f"effective_mass_{axis}", mode=1) for axis in "xy")
    ),
}


def assert_same(problem, changed):
    restored = changed.restore(FEM.solve(changed.problem))
    kept = {p: value for p, value in restored.items() if not isinstance(value, NotRecoverable)}
    assert kept == pytest.approx({p: value for p, value in FEM.solve(problem).items() if p in kept})
    assert not any(isinstance(value, NoAnswer) for value in kept.values())
    return kept


@pytest.mark.parametrize("name", TRANSFORMATIONS)
@pytest.mark.parametrize("analysis", PROBLEMS)
def test_a_transformation_is_the_same_problem(analysis, name):
    problem = PROBLEMS[analysis]
    changes = (TRANSFORMATIONS[name](problem, random.Random(seed)) for seed in (0, 5))
    assert max(len(assert_same(problem, changed)) for changed in changes if changed) > 1


@pytest.mark.parametrize("route", RESTATEMENTS)
@pytest.mark.parametrize("analysis", ["harmonic", "transient"])
def test_a_restatement_is_the_same_problem(analysis, route):
    assert assert_same(PROBLEMS[analysis], next(RESTATEMENTS[route].forms(PROBLEMS[analysis])))


@pytest.mark.parametrize("analysis", ["transient", "spectrum", "vibration"])
@pytest.mark.parametrize("turn", [HALF_TURN, QUARTER_TURN])
def test_a_magnitude_keeps_its_sign(analysis, turn):
    problem = PROBLEMS[analysis]
    assert len(assert_same(problem, rotate(problem, turn))) == len(problem.probes)


def test_magnitudes_do_not_add():
    lost = {p for p, recipe in rotate(PROBLEMS["transient"], SKEW).recipes.items() if not recipe}
    assert lost == set(parts("peak")[:3])
    assert not any(rotate(PROBLEMS["vibration"], SKEW).recipes.values())
    with pytest.raises(CannotRotate, match="would leave the global axes"):
        rotate(PROBLEMS["spectrum"], SKEW)


def test_a_negative_magnitude_is_not_mended_on_the_way_back():
    turned = rotate(PROBLEMS["spectrum"], HALF_TURN)
    assert set(turned.restore(dict.fromkeys(turned.problem.probes, -1.0)).values()) == {-1.0}


def test_the_members_of_a_path_are_not_reversed():
    members = reverse_members(PROBLEMS["transient"], FRAME.members).problem.model.members
    assert [member.start for member in members.values()] == ["A", "B", "D"]


def test_no_mode_out_of_the_plane_enters_a_spectrum():
    beam = Model(
        2,
        {"A": ZERO, "B": (1.0, 0.0, 0.0)},
        {"s": Section(E=1.0, A=1e6, Iz=1.0, mass=1.0)},
        {"AB": Member("A", "B", "s")},
        dict.fromkeys("AB", PLANE_FREEDOMS),
    )
    shaken = ResponseSpectrum("uy", (1.0,), (1.0,), 5)
    problem = Problem(beam, (), "spectrum", (Probe("Ry", node="A"),), shaken)
    assert assert_same(problem, into_space(problem))


@pytest.mark.parametrize(("analysis", "is_idle"), [("harmonic", False), ("spectrum", True)])
def test_a_damper_works_on_an_idle_rotation_where_it_acts(analysis, is_idle):
    members = {**FRAME.members, "CD": Member("C", "D", "s", release_end=("rz",))}
    model = replace(FRAME, members=members, dampers={"D": Damper(("D",), (("rz", 1.0),))})
    assert IdleRotations.of(replace(PROBLEMS[analysis], model=model)).is_idle("D") == is_idle


@pytest.mark.parametrize(
    ("changes", "is_held"),
    [
        ({}, True),
        ({"masses": {"B": FRAME.masses["B"]}}, False),
        ({"masses": {}, "sections": {"s": Section(1.0, 1.0, 1.0, mass=1.0)}}, True),
    ],
)
def test_mass_holds_a_free_structure_and_a_damper_does_not(changes, is_held):
    grounded = {name: Damper((name,), tuple((f, 1.0) for f in FREEDOMS[:2])) for name in "AD"}
    model = replace(FRAME, supports={}, dampers=grounded, free=True, **changes)
    assert Kinematics(model).mobility() == 3
    assert (Kinematics(model, mass_holds=True).stability() > 0.01) == is_held
