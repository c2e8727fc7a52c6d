import subprocess
import sys
from pathlib import Path

import pytest

from support.cases import check, write_case
from support.cli import LEAN_PYTEST, ROOT
from support.cli import refcases as cli
from support.optional import require_module

pytestmark = pytest.mark.usefixtures("folder")
SETTINGS = f"""
solver = "{ROOT}/tests/support/solvers.py:Stiffer"
cases = "cases"
options.without = "spring"
known = [{{ case = "known", band = 0.6, reason = "half" }}]
"""
WRONG = ('"P*L"', '"2*P*L"')


NEVER = """
from refcases import FEATURES, Solver, Unsupported

class Never(Solver):
    name, version, features = "never", "1", frozenset(FEATURES)

    def solve(self, problem):
        raise Unsupported("not today")
"""
SPRUNG = ("[load_cases]", "[model.springs]\nA = { ux = 1 }\n[load_cases]")


def session(*arguments, cwd=None):
    command = [sys.executable, "-m", "pytest", "-qra", *LEAN_PYTEST, *arguments]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


def run_pytest(*arguments):
    return session(*arguments).stdout


@pytest.fixture
def half_supported(folder):
    Path("refcases.toml").write_text(SETTINGS)
    Path("test_mine.py").write_text("def test_mine(): pass")
    write_case('"tip"', '"right"', name="cases/right.toml")
    write_case('"tip"', '"sprung"', *SPRUNG, name="cases/sprung.toml")


def test_each_case_is_a_test_with_its_status():
    Path("refcases.toml").write_text(SETTINGS)
    Path("test_mine.py").write_text("def test_mine(): pass")
    for name, changes in {
        "right": (),
        "gone": (),
        "wrong": WRONG,
        "known": WRONG,
        "loose": ('"ux", "uy", "rz"', '"ux"'),
        "sprung": SPRUNG,
    }.items():
        write_case('"tip"', f'"{name}"', *changes, name=f"cases/{name}.toml")
    assert "1 passed in" in run_pytest()
    output = run_pytest("--refcases")
    assert "2 failed, 3 passed, 1 skipped, 1 xfailed" in output
    assert "up: moment (fail): computed 30000 N*m, reference 60000 N*m" in output

    cli("baseline", "--output", "base.json")
    Path("cases/gone.toml").unlink()
    write_case('"tip"', '"right"', extra=check("Ry(A)", "P"), name="cases/right.toml")
    output = run_pytest("--refcases", "--refcases-baseline=base.json", "-m", "refcases")
    assert "1 failed, 1 passed, 1 skipped, 1 deselected, 3 xfailed" in output
    assert "FAILED refcases::mine[gone]" in output


def test_a_solver_that_declines_everything_fails():
    Path("never.py").write_text(NEVER)
    case = write_case()
    done = session("--refcases-solver=never.py:Never", f"--refcases-cases={case}", "--junitxml=j")
    assert done.returncode == cli("run", "--solver=never.py:Never", "--cases", case).status == 1
    assert "never gave no number" in done.stdout
    assert 'failures="1"' in Path("j").read_text()


@pytest.mark.usefixtures("half_supported")
@pytest.mark.parametrize(
    ("demand", "keyword", "status"), [(0.5, "", 0), (0.6, "", 1), (1, "right", 0), (0, "sprung", 1)]
)
def test_the_chosen_cases_get_the_verdict_of_run(demand, keyword, status):
    assert session(f"--refcases-min-coverage={demand}", "-k", keyword).returncode == status
    assert cli("run", f"--min-coverage={demand}", *keyword.split()).status == status


@pytest.mark.usefixtures("half_supported")
def test_workers_share_one_verdict():
    require_module("xdist", "test")
    done = session("--refcases-min-coverage=0.6", "-n2", "refcases::mine")
    assert (done.returncode, "1 failed, 1 passed, 1 skipped in" in done.stdout) == (1, True)
    assert "mine answered 2 of 4 checks" in done.stdout


@pytest.mark.usefixtures("half_supported")
def test_nothing_compared_with_the_baseline_fails():
    cli("baseline", "right", "--output", "base.json")
    write_case('"tip"', '"right"', '"P*L"', '"P*L"', "3 m", "4 m", name="cases/right.toml")
    assert cli("run", "--baseline=base.json").status == 1
    assert session("--refcases-baseline=base.json").returncode == 1


@pytest.mark.usefixtures("half_supported")
def test_any_flag_switches_the_plugin_on():
    done = session("--refcases-baseline", "nothing.json")
    assert (done.returncode, "nothing.json" in done.stderr) == (pytest.ExitCode.USAGE_ERROR, True)
    assert session("--refcases", "-k", "test_mine").returncode == 0


@pytest.mark.usefixtures("half_supported")
def test_a_printed_node_id_can_be_run():
    Path("pytest.ini").write_text("[pytest]")
    for folder in (".", "cases"):
        lines = session("--refcases", "-rp", "-k", "right", cwd=folder).stdout.splitlines()
        node_id = next(line.split()[1] for line in lines if line.startswith("PASSED"))
        assert session(node_id, cwd=folder).stdout.splitlines()[-1].startswith("1 passed in")
    assert "no test refcases::mine[typo]" in session("refcases::mine[typo]").stderr
