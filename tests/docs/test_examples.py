"""Every shell and Python example in the manual, run in a scratch folder in the page's order.

A new example is found by itself, and must exit with 0 unless a table below says otherwise. The
sessions of docs/findings are run by the adapters' tests.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib.metadata import metadata
from pathlib import Path

import pytest

from support.cli import ROOT, command_group, refcases
from support.examples import PAGES, Example, examples, words_of
from support.optional import require_module, require_program

# Patterns of commands, with reasons. Their flags and scripts are checked all the same.
NOT_RUN = {
    r"^pip install": "installs",
    r"^pytest (-n|tests/)": "runs this suite",
    r"^python benchmarks/": "takes minutes",
    r"postgresql://": "needs a PostgreSQL server, and names a placeholder",
    r"refcases serve|--push ": "serves until it is stopped, or needs a server",
    r"^dask |--scheduler ": "needs a cluster",
}
# The status of an example that is there to show a failure.
FAILS = {
    r"^refcases run --solver docs/examples/truss.py:Truss$": "the page says that one case fails",
    r"^refcases run --solver my_adapter.py:MySolver$": "the page says that two cases fail",
    r"^refcases (hunt|run --cases hunted) .*anastruct": "anaStruct has defects to find",
    r"^refcases run .*--option (elements=4|degree=6)": "shows the error of a coarse model",
}
# The whole library takes many seconds a command, so a few bundled cases stand for it.
SAMPLE = ["gantry-pinned", "column-fixed-free", "penalty-bar-behind-soft-bar", "nearly-flat-truss"]
SAMPLE += ["tiny-member-in-span"]
SHORTER = {r"--count \d+": "--count 8", r"--solver NAME": "--solver fem"}
NEEDS = {
    "anastruct": ("anastruct", "anastruct"),
    "pynite": ("Pynite", "pynite"),
    "opensees": ("openseespy", "opensees"),
    **{name: (name, name) for name in ("pycba", "oofem")},
    "frame3dd": ("pyframe3dd", "frame3dd"),
    "--plot": ("matplotlib", "plot"),
    "publish|html": ("jinja2", "report"),
    "pdf|xlsx": ("typst", "report"),
    "xlsx": ("openpyxl", "worksheet"),
}
# What a page takes its reader to have done already.
EARLIER = dict.fromkeys(
    ("publishing.md", "database.md"), ("refcases run column-fixed-free --solver fem",)
)
MY_SOLVER = """
from refcases.solvers.fem import FemSolver

class Mine(FemSolver):
    name = "mine"
"""

FOUND = {page: list(examples(page.read_text(encoding="utf-8"))) for page in PAGES}
COMMANDS = sorted({e.text for found in FOUND.values() for e in found if e.language == "sh"})


def matches(table, command):
    return any(re.search(pattern, command) for pattern in table)


def parse(arguments):
    """A command's values, from the real parser, which raises on an unknown command or flag."""
    command = command_group()
    while hasattr(command, "commands") and not arguments[0].startswith("-"):
        command, arguments = command.commands[arguments[0]], arguments[1:]
    if {"-h", "--help", "--version"}.intersection(arguments):
        return {}
    return command.make_context("refcases", list(arguments)).params


def shortened(command):
    for pattern, replacement in SHORTER.items():
        command = re.sub(pattern, replacement, command)
    if found := re.search(r"\brefcases (run|baseline|audit|reach)\b", command):
        values = parse(words_of(command)[1:])
        if not any(values.get(key) for key in ("ids", "tags", "cases", "failed")):
            return command.replace(found[0], " ".join([found[0], *SAMPLE]), 1)
    return command


def execute(command):
    """The status and the output. A plain refcases command saves the start of a process."""
    words = shlex.split(command)
    if words[0] == "refcases" and words == words_of(command) and "$" not in command:
        outcome = refcases(*words[1:])
        return outcome.status, outcome.out + outcome.err
    done = subprocess.run(command, shell=True, capture_output=True, text=True, timeout=300)
    return done.returncode, done.stdout + done.stderr


@pytest.fixture
def reader(folder, monkeypatch):
    """A folder with the files that the pages call the reader's own."""
    shutil.copytree(ROOT / "docs/examples", "docs/examples")
    Path("my_solver.py").write_text(MY_SOLVER)
    for name in ("my-cases/beam.toml", "my-case.toml"):
        assert refcases("new", name).status == 0
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    monkeypatch.setenv("GITHUB_STEP_SUMMARY", "summary.md")


@pytest.mark.parametrize("page", [p for p in PAGES if FOUND[p]], ids=lambda page: page.name)
def test_the_examples_of_a_page_run(page, reader):
    names = {}
    for example in [*(Example("sh", c) for c in EARLIER.get(page.name, ())), *FOUND[page]]:
        if example.language == "python":
            exec(compile(example.text, page.name, "exec"), names)
        elif not matches(NOT_RUN, example.text):
            for pattern, (module, extra) in NEEDS.items():
                if re.search(pattern, example.text):
                    require_module(module, extra)
            if example.text.startswith("cc "):
                require_program("cc", "gcc")
            status, output = execute(shortened(example.text))
            assert status == int(matches(FAILS, example.text)), f"{example.text}\n{output}"
            assert "Traceback" not in output, example.text


@pytest.mark.parametrize("command", [c for c in COMMANDS if matches(NOT_RUN, c)])
def test_an_example_that_is_not_run_names_what_exists(command):
    program, *arguments = words_of(command)
    if program == "refcases":
        assert parse(arguments)
    elif program == "pip":
        extras = ",".join(re.findall(r"\[(.*?)\]", command)).split(",")
        assert set(extras) <= {"", *metadata("refcases").get_all("Provides-Extra")}
    else:
        assert program in ("python", "pytest", "dask", "export")
        paths = [word for word in arguments if word.startswith(("tests/", "benchmarks/"))]
        assert [path for path in paths if not (ROOT / path).exists()] == []


def test_no_table_holds_a_line_that_nothing_needs():
    patterns = [*NOT_RUN, *FAILS, *SHORTER]
    assert [p for p in patterns if not any(re.search(p, c) for c in COMMANDS)] == []


def test_each_way_to_write_an_example_is_found():
    page = (
        "1. Do\n\n       A=1 refcases list \\\n--tag x  # why\n\n    u' = N/EA\n\n"
        "```sh\nfoo && bar\n```\n```yaml\n  - run: refcases run\n  - uses: x\n```\n"
        "```toml\n    refcases = 1\n```\n```python\nx = 1\n```\n"
    )
    found = [" ".join(example.text.split()) for example in examples(page)]
    assert found == ["A=1 refcases list --tag x", "foo", "bar", "refcases run", "x = 1"]


@pytest.mark.parametrize("arguments", [["serve", "--prot", "1"], ["db", "dump"]])
def test_a_wrong_flag_or_command_is_noticed(arguments):
    with pytest.raises(Exception, match=r"--prot|dump"):
        parse(arguments)


def test_the_readmes_table_is_what_its_command_prints(folder):
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (command,) = re.findall(r"^    refcases (run .*elements=4)$", readme, re.MULTILINE)
    printed = " ".join(refcases(*command.split()).out.split())
    rows = re.findall(r"^\| (load factor .*) \|$", readme, re.MULTILINE)
    assert len(rows) == 3
    assert [row for row in rows if row.replace(" | ", " ") not in printed] == []
