import dataclasses
import json
import os
import pickle
import shutil
import subprocess

import pytest

import refcases
from refcases import FEATURES, Solver
from refcases.cases.library import find_files
from refcases.running.engines.discovery import BUILT_IN
from support.cases import check, write_case
from support.cli import COMMAND, spawn
from support.cli import refcases as cli

pytestmark = pytest.mark.usefixtures("folder")
RUN = ("run", "--cases", "tip.toml")
ALL_THREE = [word for name in BUILT_IN for word in ("--solver", name)]


class Fixed(Solver):
    """Gives one answer to everything, and keeps what it was asked."""

    features = frozenset(FEATURES)

    def __init__(self, answer):
        self.answer, self.asked = answer, []

    def solve(self, problem):
        self.asked.append(problem)
        return dict.fromkeys(problem.probes, self.answer)


def test_the_main_job_in_a_new_folder(folder):
    # .ci/run does it for the whole library. The longest id makes the widest line.
    longest = max((file.path.stem for file in find_files()), key=len)
    done = spawn("run", "gantry-pinned", longest, "--solver", "fem")
    assert (done.status, done.err) == (0, "")
    lines = done.out.splitlines()
    assert any(line.startswith("gantry-pinned ") and line.endswith("pass") for line in lines)
    assert lines[-1].startswith("OK: ")
    assert max(map(len, lines)) <= 100
    assert (folder / ".refcases/refcases.db").is_file()


def test_json_has_the_contract_s_fields():
    write_case(extra=check("load_factor(1)", "inf"))
    first, _, last = cli(*RUN, "--solver", "analytic", "--format", "json").results
    expected = {
        **{"case": "tip", "load_case": "down", "check": "deflection", "solver": "analytic"},
        **{"reference": -3 / 560, "computed": -3 / 560, "deviation": 0, "tolerance": 1e-6},
        "status": "pass",
    }
    assert {key: first[key] for key in expected} == expected
    assert (last["reference"], last["computed"], last["status"]) == ("inf", "inf", "pass")


def test_a_wrong_reference_fails_every_solver():
    write_case('"P*L"', '"P*L*1.00001"')
    done = cli(*RUN, *ALL_THREE, "--format", "json")
    assert done.status == 1
    assert [r["status"] for r in done.results] == ["pass", "fail"] * 3
    assert done.results[1]["deviation"] == pytest.approx(1 / 1.00001 - 1)


def test_a_solver_sees_neither_reference_nor_id():
    spy = Fixed(1.0)
    refcases.run(spy, cases=write_case('id = "tip"', 'id = "secret"', '"P*L"', "123456.789"))
    assert [field.name for field in dataclasses.fields(spy.asked[0])] == [
        *("model", "loads", "analysis", "probes", "settings", "route", "load_cases", "start")
    ]
    assert b"secret" not in pickle.dumps(spy.asked)
    assert "123456" not in repr(spy.asked)


def test_a_mechanism_is_named_and_never_answered():
    write_case('"ux", "uy", "rz"', '"ux", "uy"')
    done = cli(*RUN, *ALL_THREE, "--format", "json")
    assert done.status == 1
    for result in done.results:
        assert (result["status"], result["computed"]) == ("error", None)
        assert "mechanism: node" in result["message"]
    assert "mechanism" in cli("validate", "tip.toml").err


def test_a_refusal_check_passes_on_a_refusal_only():
    path = write_case(extra=check("refused(uy(B))"))
    answers = [refcases.Mechanism("no"), 1.0, refcases.SolverError("crash"), float("nan")]
    statuses = [refcases.run(Fixed(answer), cases=path).results[-1].status for answer in answers]
    assert statuses == ["pass", "fail", "error", "error"]


@pytest.mark.parametrize("answer", [float("nan"), float("inf"), None, "0", True])
def test_what_is_no_number_never_passes(answer):
    # Each quantity would swallow the bad answer if it were merely evaluated.
    extra = check("min(1, abs(uy(B)))", 1) + check("1/uy(B)", 0, scale=1)
    report = refcases.run(Fixed(answer), cases=write_case(extra=extra))
    assert {result.status for result in report.results} == {"error"}


def test_a_finite_answer_is_not_infinity():
    path = write_case(extra=check("load_factor(1)", "inf"))
    assert refcases.run(Fixed(1e300), cases=path).results[-1].status == "fail"


@pytest.mark.parametrize(
    ("printed", "status"), [("-5.36 mm", "pass"), ("-5.35 mm", "fail"), ("-5.360 mm", "fail")]
)
def test_a_published_figure_is_judged_to_its_last_digit(printed, status):
    path = write_case('reference = "-P*L^3/(3*E*I)"', f'published = "{printed}"')
    assert refcases.run("fem", cases=path).results[0].status == status  # -5.35714 mm


def test_nothing_checked_is_a_failure():
    unable = Fixed(1.0)
    unable.features = frozenset({"static", "node_load", "displacement", "section_force"})
    report = refcases.run(unable, cases=write_case())
    assert {(r.status, r.message) for r in report.results} == {("unsupported", "beam")}
    assert not report.ok
    assert not unable.asked


def test_set_option_and_tolerance():
    arguments = ["run", "column-pinned-pinned", "--solver", "fem", "--option", "elements=8"]
    assert cli(*arguments).status == 1
    assert "elements=8, tolerance 1e-01" in cli(*arguments, "--tolerance", "0.1").out
    done = cli("run", "gantry-pinned", "--solver", "fem", "--set", "F1=30 kN", "--format", "json")
    by_key = {(r["load_case"], r["check"]): r for r in done.results}
    assert (done.status, by_key["F1", "V_A"]["reference"]) == (0, 15000)


def test_an_option_for_one_solver_of_several():
    write_case()
    runs = cli(*RUN, *ALL_THREE, "--option", "fem.elements=2", "--format", "json").json["runs"]
    assert [run["options"] for run in runs] == [{}, {"elements": 2}, {}]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--solver", "fme"], "did you mean 'fem'"),
        ([], "name a solver"),
        (["--solver", "fem", "tpi"], "unknown case 'tpi'"),
        (["--solver", "fem", "--tag", "big"], "unknown tag"),
        (["--solver", "fem", "--set", "Q=1"], "unknown parameter 'Q'"),
        (["--solver", "fem", "--set", "L"], "NAME=VALUE"),
        (["--solver", "fem", "--set", "L=0"], "zero length"),
        (["--solver", "fem", "--option", "element=2"], "did you mean 'elements'"),
        (["--solver", "fem", "--option", "elements=0"], "elements"),
        (["--solver", "fem", "--tolerance", "nan"], "--tolerance"),
        (["--solver", "fem", "--jobs", "0"], "--jobs"),
        (["--solver", "fem", "--timeout", "-1"], "--timeout"),
        (["--solver", "fem", "--baseline", "none.json"], "none.json: cannot be read"),
        (["--solver", "fem", "--cases", "bad.toml"], "bad.toml: parameters.L"),
        (["--solver", "fem", "--cases", "twin.toml"], "duplicate id 'tip'"),
        (["--solver", "fem", "--output", "."], "is a folder"),
        (["--solver", "none.py:Mine"], "no such solver file"),
        (["--command", "./none"], "cannot be started"),
    ],
)
def test_bad_input_leaves_the_database_as_it_was(folder, arguments, cause):
    write_case()
    cli(*RUN, "--solver", "fem")
    database = folder / ".refcases/refcases.db"
    before = database.read_bytes()
    write_case('"10 kN"', '"11 kN"')
    write_case(name="twin.toml")
    write_case('"3 m"', '"3 mtr"', name="bad.toml")
    done = cli(*RUN, *arguments)
    assert (done.status, done.out) == (2, "")
    assert cause in done.err
    assert database.read_bytes() == before


def test_bad_input_is_one_line_and_makes_no_database(folder):
    write_case("Iz =", "Izz =")
    done = spawn(*RUN, "--solver", "fem")
    assert done.status == 2
    assert done.err == (
        "refcases: error: tip.toml: model.sections.s: unknown key 'Izz'; did you mean 'Iz'? "
        "(line 20)\n"
    )
    assert not (folder / ".refcases").exists()


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_run_records_where_it_came_from():
    write_case()
    git = ["git", "-c", "user.name=a", "-c", "user.email=a@example.org"]
    for step in (["init", "-q"], ["add", "."], ["commit", "-qm", "first"]):
        subprocess.run(git + step, check=True)
    head = subprocess.check_output([*git, "rev-parse", "HEAD"], text=True).strip()
    cli(*RUN, "--solver", "fem", "--option", "elements=3")
    (run,) = cli("history", "--format", "json").json["runs"]
    assert (run["git_commit"], run["options"], run["pass"]) == (head, {"elements": 3}, 2)
    assert (run["version"], run["complete"]) == (refcases.__version__, True)
    assert "Python 3." in run["platform"]
    assert subprocess.check_output([*git, "status", "--porcelain"]) == b""


def test_failed_repeats_only_the_failures():
    write_case('"P*L"', '"2*P*L"')
    assert cli(*RUN, "--solver", "fem", "--failed").status == 2
    cli(*RUN, "--solver", "fem")
    write_case()
    again = cli(*RUN, "--solver", "fem", "--failed", "--format", "json")
    assert [(r["check"], r["status"]) for r in again.results] == [("moment", "pass")]
    assert "no failure to repeat" in cli(*RUN, "--solver", "fem", "--failed").err


def test_redirected_output_is_utf8_whatever_the_console_is():
    write_case("Cantilever", "Консоль")
    done = spawn(*RUN, "--solver", "fem", env={**os.environ, "PYTHONIOENCODING": "ascii"})
    assert (done.status, done.err) == (0, "")
    assert "Консоль" in done.out


@pytest.mark.parametrize(("reference", "status"), [('"P*L"', 0), ('"2*P*L"', 1)])
def test_a_closed_pipe_keeps_the_verdict(reference, status):
    write_case('"P*L"', reference)
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*COMMAND, *RUN, "--solver", "fem"], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (status, b"")


@pytest.mark.parametrize("filled", [False, True])
def test_a_read_only_folder_still_gives_the_table(monkeypatch, filled):
    write_case()
    if filled:
        cli(*RUN, "--solver", "fem")
    # Permissions do not bind root, so the system's answer is imitated.
    monkeypatch.setattr(os, "access", lambda path, mode, **_: mode != os.W_OK)
    done = cli(*RUN, "--solver", "fem")
    assert (done.status, done.out.splitlines()[-1]) == (
        0,
        "OK: 2 checks in 1 case: 2 pass; coverage 100%",
    )
    assert done.err.count("nothing is kept") == 1
    assert cli(*RUN, "--solver", "fem", "--db", "named.db").status == 2


def test_output_to_a_file(folder):
    write_case()
    done = cli(*RUN, "--solver", "fem", "--format", "JSON", "--output", "out/r.json")
    assert done.out == ""
    assert done.err.endswith("\nOK: 2 checks in 1 case: 2 pass; coverage 100%\n")
    assert len(json.loads((folder / "out/r.json").read_text())["results"]) == 2
