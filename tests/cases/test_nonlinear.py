"""Reading one-way parts, cables, plastic limits and the nonlinear analyses."""

import json

import pytest

from refcases import RIGID, Contact, InputError, LargeDisplacement, Plastic, Probe, Until
from refcases.cases.casefile.reader import build_case, read_text
from refcases.cases.casefile.writer import ANALYSIS, LOAD_CASE, problem_tables
from refcases.gate.meaning import meanings
from refcases.model.features import ALL_FEATURES, problem_features
from refcases.model.serial import decode_problem, encode_problem
from refcases.running.planning import plan
from refcases.solver import Description
from refcases.store.cases import load_cases, save_cases
from refcases.store.database import Database

TEXT = """
format = 1
id = "stayed"
title = "Nonlinear"
checks = [
  { load_case = "tip", analysis = "large_displacement", quantity = "uy(B)", reference = "1 mm" },
  { load_case = "tip", analysis = "snap", quantity = "path_factor()", reference = 2 },
  { load_case = "tip", quantity = "limit_factor(2)", reference = -1 },
  { load_case = "tip", analysis = "back", quantity = "Mz(AB, 0)", reference = "1 kNm" },
  { load_case = "tip", quantity = "collapse_factor()/yield_factor()", reference = 1.5 },
]
[analyses]
snap = { type = "large_displacement", until = { node = "B", uy = "-40 cm" } }
back = { type = "plastic", steps = [1, "-1/3", 0] }
[model]
dimension = 2
nodes = { A = [0, 0], B = [4, 0], C = [0, 3] }
sections.s = { E = "200 GPa", A = 0.01, Iz = 1e-5, mass = 80, Mpz = "20 kNm", Np = "1 MN" }
members.AB = { nodes = ["A", "B"], section = "s" }
members.CB = { nodes = ["C", "B"], section = "s", type = "bar" }
supports = { A = "fixed", C = "pinned" }
[load_cases]
tip = [{ node = "B", fy = "-1 kN" }]
own = [{ gravity = [0, -10] }]
"""
CABLE = ('type = "bar"', 'type = "cable", length = "520 cm"')
TIE = ('type = "bar"', 'type = "bar", only = "Tension"')
STOP = '"pinned" }\ncontacts.c = { node = "B", freedom = "uy", push = "+", gap = "2 mm" }'
CONTACT = ('"pinned" }', STOP)
ANY_SOLVER = Description("any", "", ALL_FEATURES)


def read(*changes):
    text = TEXT
    for old, new in changes:
        assert old in text
        text = text.replace(old, new, 1)
    return read_text(text.encode(), "stayed.toml", "own")


def problems(case):
    return [
        case.problem(check.setup(analysis), [probe])
        for check in case.checks
        for analysis, probe in check.probes
    ]


def test_a_probe_chooses_its_analysis_with_the_default_settings():
    found = [(p.analysis, p.settings, p.probes[0]) for p in problems(read())]
    assert found[:3] == [
        ("large_displacement", LargeDisplacement(), Probe("uy", node="B")),
        ("large_displacement", LargeDisplacement(Until("B", "uy", -0.4)), Probe("path_factor")),
        ("large_displacement", LargeDisplacement(), Probe("limit_factor", mode=2)),
    ]
    assert found[3][1] == Plastic((1, -1 / 3, 0))
    assert found[4] == ("plastic", Plastic((1,)), Probe("collapse_factor"))
    assert len(plan(read(), ANY_SOLVER).problems) == 4


def test_parts_and_their_features():
    case = read(TIE, CONTACT)
    assert case.model.contacts == {"c": Contact("B", "uy", "+", 0.002, RIGID)}
    assert case.model.members["CB"].only == "tension"
    assert {"one_way_bar", "rigid_contact", "gap"} <= problem_features(problems(case)[0])
    needed = [problem_features(problem) for problem in problems(read())]
    assert {"until", "path_factor"} <= needed[1] - needed[0]
    assert {"plastic_hinge", "axial_yield", "load_steps"} <= needed[3] - needed[0]
    assert "load_steps" not in needed[4]


def test_a_cable_keeps_its_weight_and_is_no_bar():
    case = read(CABLE)
    assert case.model.members["CB"].unstressed_length == 5.2
    assert [load.start for load in case.loads("own")] == [(0, -800, 0)] * 2
    assert {"cable", "bar"} & problem_features(problems(case)[0]) == {"cable"}


@pytest.mark.parametrize(
    ("change", "lacking", "doubt"),
    [(CABLE, [0, 0, 0, 1, 1], "no linear theory"), (TIE, [1] * 5, "first-order statics alone")],
)
def test_no_solver_is_asked_what_the_theory_leaves_undefined(change, lacking, doubt):
    case = read(change)
    assert [bool(missing) for missing in plan(case, ANY_SOLVER).lacking.values()] == lacking
    assert any(doubt in each.message for each in case.doubts)


@pytest.mark.parametrize("changes", [(), (CABLE,), (TIE, CONTACT)])
def test_json_the_database_and_the_writer_keep_everything(changes, tmp_path):
    case = read(*changes)
    for problem in problems(case):
        assert decode_problem(json.loads(json.dumps(encode_problem(problem, True)))) == problem
        check = {"load_case": LOAD_CASE, "analysis": ANALYSIS, "quantity": "ux(B)", "reference": 1}
        data = {"format": 1, "id": "again", "title": "t", "checks": [check]}
        again = problems(build_case(data | problem_tables(problem), "again"))[0]
        assert (again.model, again.settings) == (problem.model, problem.settings)
    database = Database(str(tmp_path / "cases.db"))
    (key,) = save_cases(database, [case])
    stored = load_cases(database, [key])[key]
    assert (stored.model, stored.checks) == (case.model, case.checks)
    assert meanings(stored) == meanings(case)


@pytest.mark.parametrize(
    "change",
    [
        CABLE,
        TIE,
        CONTACT,
        ('"-40 cm"', '"-41 cm"'),
        ('"-1/3", 0', '0, "-1/3"'),
        ("20 kNm", "2 kNm"),
    ],
)
def test_each_key_is_part_of_a_checks_meaning(change):
    assert meanings(read(change)) != meanings(read())


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([('section = "s" }', 'section = "s", only = "tension" }')], 'belongs to type = "bar"'),
        ([('type = "bar"', 'type = "bar", length = 5')], 'belongs to type = "cable"'),
        ([CABLE, ("520 cm", "-1 m")], "length.*positive"),
        ([CABLE, ('node = "B", fy', 'member = "CB", at = 0.5, fy')], "divide it at nodes"),
        ([CABLE, ('node = "B", fy = "-1 kN"', 'member = "CB", qy = [0, 1]')], "uniform"),
        ([CONTACT, ('node = "B", freedom', 'node = "A", freedom')], "both ways"),
        ([CONTACT, ('node = "B", freedom', 'node = "Q", freedom')], "node 'Q'"),
        ([CONTACT, ('"uy", push', '"uz", push')], "2D model has no uz"),
        ([CONTACT, ('"2 mm"', '"-2 mm"')], "gap"),
        ([CONTACT, ('gap = "2 mm"', "stiffness = 0")], "stiffness.*positive"),
        ([CONTACT, ('"+"', '"up"')], "push"),
        ([('uy = "-40 cm"', "ux = 1, uy = 1")], "one displacement"),
        ([('"-40 cm"', '"-40 kN"')], "until.uy"),
        ([('analysis = "snap", ', "")], "has `until`"),
        ([('steps = [1, "-1/3", 0]', "steps = []")], "steps"),
        ([('"plastic", steps', '"large_displacement", steps')], "not a setting"),
        ([("/yield_factor()", "/limit_factor(1)")], "check each apart"),
        ([("limit_factor(2)", "limit_factor()")], "cannot be used so"),
        ([('"20 kNm"', "0")], "Mpz.*positive"),
    ],
)
def test_mistakes_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        read(*changes)
