"""No command writes over one of its inputs, and what it writes is in the encoding it claims."""

import os
import sys
from pathlib import Path

import pytest

from support.cases import write_case
from support.cli import command_group, refcases, spawn
from support.optional import require_module

pytestmark = pytest.mark.usefixtures("folder")

# Each ends where the name of the file to write goes.
WRITERS = {
    "run": "run --output",
    "baseline": "baseline --output",
    "compare": "compare latest latest --output",
    "list": "list --output",
    "show": "show tip --output",
    "solvers": "solvers --features --output",
    "new": "new --output",
    "schema": "schema --output",
    "audit": "audit --samples 0 --output",
    "prove": "prove --output",
    "derive": "derive lib/tip.toml --output",
    "converge": "converge tip --output",
    "hunt": "hunt --count 1 --output",
    "reach": "reach --source mine.py --output",
    "worksheet": "worksheet --output",
    "export": "export tip --output",
    "history": "history --output",
    "publish": "publish --output",
    "publish pdf": "publish --format pdf --output",
    "sweep": "sweep tip --vary L=1:2:2 --output",
    "sweep plot": "sweep tip --vary L=1:2:2 --plot",
    "db export": "db export --output",
    "db export file": "db export",
}
INPUTS = ["runs.db", "runs.db-journal", "refcases.toml", "lib/tip.toml", "base.json", "mine.py"]
ADAPTER = "from refcases.solvers.fem import FemSolver\nclass Mine(FemSolver):\n    name = 'fem'\n"


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def assert_refused(*arguments):
    before = contents()
    outcome = refcases(*arguments)
    assert outcome.status == 2, arguments
    assert outcome.err.startswith("refcases: error: ") and str(arguments[-1]) in outcome.err
    assert contents() == before, arguments


@pytest.fixture
def project(folder):
    write_case(name="lib/tip.toml")
    Path("mine.py").write_text(ADAPTER)
    flags = ("--cases", "lib", "--db", "runs.db", "--solver", "fem")
    assert refcases("baseline", *flags, "--output", "base.json").status == 0
    Path("refcases.toml").write_text(
        'solver = "mine.py:Mine"\ncases = "lib"\ndb = "runs.db"\nbaseline = "base.json"\n'
    )


def test_every_command_with_an_output_is_listed():
    def writers(group, words=()):
        for name, command in group.commands.items():
            if hasattr(command, "commands"):
                yield from writers(command, (*words, name))
            elif any("--output" in parameter.opts for parameter in command.params):
                yield " ".join((*words, name))

    assert set(writers(command_group())) <= WRITERS.keys()


@pytest.mark.parametrize("command", WRITERS)
def test_no_command_writes_over_an_input(project, command):
    if command.startswith("publish"):
        require_module("typst", "report")
    for number, name in enumerate(INPUTS):
        if (command, name) == ("baseline", "base.json"):
            continue  # which it is there to write
        aliases = [name, os.path.abspath(f"lib/../{name}"), f"soft{number}.svg"]
        Path(aliases[-1]).symlink_to(name)
        if Path(name).exists():
            aliases.append(f"hard{number}.svg")
            Path(aliases[-1]).hardlink_to(name)
        # The commands share one guard, so for all but one the aliases take turns.
        for alias in aliases if command == "run" else [aliases[number % len(aliases)]]:
            assert_refused(*WRITERS[command].split(), alias)


@pytest.mark.parametrize(
    ("flags", "name"),
    [
        (["--db", "f.db"], "f.db"),
        (["--db", "sqlite:///f.db"], "f.db"),
        (["--db", "f.db"], "f.db-wal"),
        (["--db", "f.db"], "env.db"),
        ([], ".refcases/refcases.db"),
        (["--known", "input.txt"], "input.txt"),
        (["--option", "table=input.txt"], "input.txt"),
        (["--command", f"{sys.executable} input.txt"], "input.txt"),
        (["--command", f"{sys.executable} x.py --table=input.txt"], "input.txt"),
        (["--command", f"{sys.executable} -m mine"], "mine.py"),
        (["--solver", "mine:Mine"], "mine.py"),
        ([], "lib/results.json"),
        ([], "lib/new/results.json"),
    ],
)
def test_each_way_to_name_an_input(monkeypatch, flags, name):
    monkeypatch.setenv("REFCASES_DB", "env.db")
    write_case(name="lib/tip.toml")
    Path("input.txt").write_text("")
    Path("mine.py").write_text(ADAPTER)
    assert_refused("run", "--solver", "fem", "--cases", "lib", *flags, "--output", name)


def test_a_report_may_be_written_again_beside_the_cases():
    write_case()
    for name in ["report.md", "report.md", ".reports/report.json", os.devnull]:
        assert refcases("run", "--solver", "fem", "--cases", ".", "--output", name).status == 0


@pytest.mark.parametrize("form", ["html", "json", "junit", "markdown", "csv", "latex"])
def test_redirected_output_is_utf8_whatever_the_console(form):
    if form == "html":
        require_module("jinja2", "report")
    write_case('name = "deflection"', 'name = "Durchbiegung ü δ"')
    arguments = ("run", "--solver", "fem", "--cases", "tip.toml", "-v", "--format", form)
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = spawn(*arguments, env=western, encoding="utf-8").out
    refcases(*arguments, "--output", "report")
    written = Path("report").read_text(encoding="utf-8")
    assert "Durchbiegung" in printed
    assert {c for c in printed if not c.isascii()} == {c for c in written if not c.isascii()}
