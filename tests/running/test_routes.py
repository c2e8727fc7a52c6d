"""Routes and random problems, through the commands."""

import json
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

import refcases
from refcases.cases.library import find_files
from refcases.diagnosis import diagnose
from refcases.running.routes.restatements import RESTATEMENTS
from support.cli import LEAN_PYTEST, ROOT
from support.cli import refcases as cli
from support.routed import Routed

pytestmark = pytest.mark.usefixtures("folder")
ROUTED = f"{ROOT}/tests/support/routed.py:Routed"
BEAM = """
format = 1
id = "beam"
title = "A cantilever"
[model]
dimension = 2
nodes = { A = [0, 0], B = [2, 0] }
sections.s = { E = 1000, A = 5, Iz = 3 }
members.AB = { nodes = ["A", "B"], section = "s" }
supports = { A = "fixed" }
[load_cases]
q = [{ member = "AB", qy = -6 }]
[[checks]]
load_case = "q"
quantity = "uy(B)"
reference = "-6*2^4/(8*1000*3)"
[[checks]]
load_case = "q"
quantity = "Mz(AB, 0.25)"
reference = "-6*1.5^2/2"
"""


@pytest.fixture
def beam():
    Path("beam.toml").write_text(BEAM)
    return ["--cases", "beam.toml"]


def routed(fault="", **keywords):
    return refcases.run(Routed(fault), cases="beam.toml", db="sqlite://", **keywords)


@pytest.mark.parametrize(
    ("fault", "routes"),
    [
        ("banded", {"banded"}),
        ("factors", {"combination"}),
        ("backward", {"reversed"}),
        ("local", {"local-loads"}),
        ("many", {"inner-nodes"}),
        ("long", {"other-units"}),
        ("spatial", {"space", "other-axis", "oblique"}),
        ("skew", {"oblique"}),
    ],
)
def test_a_fault_shows_on_its_routes_alone(beam, fault, routes):
    assert routed(fault).ok
    report = routed(fault, routes="all")
    assert not report.ok
    assert {result.route for result in report.results if result.failed} == routes


def test_a_route_is_taken_only_by_the_checks_that_it_changes(beam):
    report = routed(routes="all")
    assert report.ok
    taken = {result.route for result in report.results}
    assert taken == {None, "banded", "combination", *RESTATEMENTS} - {"global-loads"}
    assert {result.route for result in routed().results} == {None}
    assert {result.route for result in routed(routes="space,banded").results} == {
        *(None, "space", "banded")
    }


def test_the_diagnosis_and_the_table_name_the_route(beam):
    outcome = cli("run", *beam, "--solver", ROUTED, "--option", "fault=backward", "--routes", "all")
    assert outcome.status == 1
    assert "fail on the route reversed, which changes only member orientation" in outcome.out


def test_the_diagnosis_names_member_orientation_when_only_that_fails():
    families = ("frames", "space-frames", "trusses", "beams")
    ids = [file.path.stem for file in find_files() if file.family in families]
    report = refcases.run(Routed("backward"), ids, db="sqlite://")
    (pattern,) = diagnose(report.results, report.cases).patterns
    assert "only models with a member that points towards -X fail" in pattern.text


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--routes", "revresed"], "reversed"),
        (["--routes", ","], "--routes is empty"),
        (["--random", "-1"], "--random must be a whole number"),
    ],
)
def test_bad_flags(beam, flags, message):
    outcome = cli("run", *beam, "--solver", "fem", *flags)
    assert (outcome.status, message in outcome.err) == (2, True)


def test_a_baseline_gates_each_route(beam):
    flags = [*beam, "--solver", ROUTED, "--routes", "all"]
    assert cli("baseline", *flags, "--output", "b.json").status == 0
    assert cli("run", *flags, "--baseline", "b.json").status == 0
    worse = cli("run", *flags, "--baseline", "b.json", "--option", "fault=banded", "--format=json")
    assert worse.status == 1
    assert {r["route"] for r in worse.results if r["drift"] == "newly failing"} == {"banded"}
    # A run that leaves the routes out has not lost them.
    assert cli("run", *beam, "--solver", ROUTED, "--baseline", "b.json").status == 0


def test_the_settings_and_pytest_take_routes(beam):
    settings = f"solver = {ROUTED!r}\ncases = 'beam.toml'\noptions = {{ fault = 'banded' }}\n"
    Path("refcases.toml").write_text(settings)
    assert pytest_status("--refcases") == 0
    assert pytest_status("--refcases-routes", "banded") == 1
    Path("refcases.toml").write_text(f"{settings}routes = 'all'\n")
    assert cli("run").status == 1


def pytest_status(*flags):
    command = [sys.executable, "-m", "pytest", *LEAN_PYTEST, *flags]
    return subprocess.run(command, capture_output=True).returncode


def test_the_protocol_carries_routes_and_combinations(beam):
    worker = f"{sys.executable} -m refcases.running.engines.worker {ROUTED}"
    for fault, route in (("banded", "banded"), ("factors", "combination")):
        flags = ["--option", f"fault={fault}", "--routes", "all", "--format", "json"]
        results = cli("run", *beam, "--command", worker, *flags).results
        assert {r["route"] for r in results if r["status"] != "pass"} == {route}


@pytest.mark.parametrize("solver", ["analytic", "fem", "energy"])
def test_the_built_in_solvers_pass_the_hardest_restatements(solver):
    # A repeated root on a pole, and beams that spin idly. CI runs the whole library on every route.
    ids = ["column-braced-one-plane", "rolled-beam-ball-joint", "both-ends-released-off-centre"]
    report = refcases.run(solver, ids, routes="inner-nodes,oblique", db="sqlite://")
    assert {result.status for result in report.results} == {"pass"}
    assert {result.route for result in report.results} == {None, "inner-nodes", "oblique"}


def test_random_problems_are_added_and_never_change(beam):
    results = cli("run", *beam, "--solver", "fem", "--random", 8, "--format", "json").results
    assert {r["status"] for r in results} == {"pass"}
    drawn = {r["case"]: r for r in reversed(results) if r["case"] != "beam"}
    # Users' baselines rest on these. The values pin the generator, and are no references.
    found = [(r["check"], float(f"{r['reference']:.6g}")) for _, r in sorted(drawn.items())]
    assert found == PINNED


PINNED = [
    ("Rx(A)", -55.0),
    ("rz(A)", -0.000132803),
    ("ux(A)", -3.2),
    ("rz(A)", 0.00175545),
    ("Rx(A)", 40.0),
    ("frequency(1)", 4.96729),
    ("ux(A)", 2.16637),
    ("uy(A)", 0.0145066),
]


def test_show_prints_the_problems_as_the_protocol_sends_them(beam):
    schema = cli("schema", "protocol").json
    (plain,) = map(json.loads, cli("show", "beam", *beam, "--problem").out.splitlines())
    jsonschema.validate(plain, schema)
    assert plain["problem"]["loads"][0]["start"] == [0, -6, 0]
    assert "reference" not in json.dumps(plain)
    flags = [*beam, "--problem", "--solver", ROUTED, "--route"]
    assert cli("show", "beam", *flags, "banded").json["problem"]["route"] == "banded"
    combined = cli("show", "beam", *flags, "combination").json
    jsonschema.validate(combined, schema)
    assert [part["factor"] for part in combined["problem"]["load_cases"]] == [1.25, -0.4]
    for route, message in (("lanczos", "has no problem"), ("bandde", "banded")):
        outcome = cli("show", "beam", *flags, route)
        assert (outcome.status, message in outcome.err) == (2, True)
    assert cli("show", "beam", *beam, "--route", "space").status == 2
    assert cli("show", "random-problem-0002", "--problem").json["type"] == "solve"


def test_solvers_lists_the_routes_of_one():
    names = [
        route["name"]
        for route in cli("solvers", "--routes", ROUTED, "--format=json").json["routes"]
    ]
    assert names == [*RESTATEMENTS, "combination", "banded", "lanczos"]


def test_the_starter_adapter_passes_all_but_two_badly_conditioned_cases():
    assert cli("new", "--adapter", "mine").status == 0
    assert cli("new", "--adapter", "mine.py").status == 2
    flags = ["--solver", "mine.py:MySolver", "--routes", "all", "--format", "json"]
    results = cli("run", *flags).results
    failing = {r["case"] for r in results if r["status"] in ("fail", "error")}
    assert failing == {"stiff-arm-on-soft-column", "tiny-member-in-span"}
    assert sum(r["status"] == "pass" and r["route"] == "cholesky" for r in results) > 100


RELEASED = (
    BEAM[: BEAM.index("[load_cases]")]
    + """masses = { B = { uy = 1125 } }
[load_cases]
weight = [{ gravity = [0, -3] }]
lifted = [{ node = "B", fy = 1125 }]
[analyses]
drop = { type = "transient", time = 2, start = "lifted" }
[[checks]]
load_case = "weight"
analysis = "drop"
quantity = "uy(B)"
reference = "-3 + 4*cos(2)"
"""
)


def test_a_start_stays_beside_native_load_cases():
    class Weighing(Routed):
        native_loads = frozenset({"combination", "self_weight"})

        def solve(self, problem):
            def weighed(part):
                weight = refcases.NodeLoad("B", (0.0, 1125 * part.gravity[1], 0.0))
                return replace(part, loads=(*part.loads, weight))

            parts = tuple(map(weighed, problem.load_cases))
            return super().solve(replace(problem, load_cases=parts))

    Path("released.toml").write_text(RELEASED)
    report = refcases.run(Weighing(), cases="released.toml", db="sqlite://", routes="all")
    assert report.ok
    assert {result.route for result in report.results} > {"combination", "self-weight", "space"}
