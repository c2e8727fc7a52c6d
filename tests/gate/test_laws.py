"""The two laws of the verdict, over seeded histories of runs, edits, subsets and settings."""

import json
import math
import random
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import pytest

import refcases
from refcases.gate.known_file import KnownFile
from refcases.running.engines import choice
from refcases.store import runs
from refcases.store.database import Database
from refcases.tools.formats.report import render_report
from support.cases import write_case
from support.cli import LEAN_PYTEST, ROOT
from support.cli import refcases as cli
from support.dialled import Dialled
from support.optional import require_module
from support.service import serving

pytestmark = pytest.mark.usefixtures("folder")
SOLVER = f"{ROOT}/tests/support/dialled.py:Dialled"
LENGTHS = (2, 3, 4)
KEYS = [f"{length} {quantity}" for length in LENGTHS for quantity in ("uy", "Mz")]
SIZES = (1e-7, 1e-5, 0.1, 0.2, 0.5, 3, math.inf)
DIALS = (0, 0, 0, *SIZES[:-1], -1e-5, -0.2, "error", "unsupported", "unsupported")


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    """A worker for each of hundreds of runs would take minutes."""
    monkeypatch.setattr(choice, "BUILT_IN", (SOLVER,))


@dataclass
class History:
    """A project whose solver, cases and settings change at random, step by step."""

    draw: random.Random
    dials: dict = field(default_factory=dict)
    edits: dict = field(default_factory=lambda: {length: {} for length in LENGTHS})
    settings: dict = field(default_factory=dict)

    def step(self):
        steps = [self.turn] * 3 + [
            self.edit,
            self.edit,
            self.configure,
            self.configure,
            self.record,
        ]
        self.draw.choice(steps)()
        self.write()

    def turn(self):
        if self.draw.random() < 0.15:
            self.dials = dict.fromkeys(KEYS, self.draw.choice([0, 0, "unsupported"]))
        else:
            self.dials[self.draw.choice(KEYS)] = self.draw.choice(DIALS)

    def edit(self):
        length, number = self.draw.choice(LENGTHS), self.draw.randrange(11, 99)
        changes = {
            "Cantilever under": f"Cantilever {number} under",
            '"moment"': f'"moment {number}"',
            '"10 kN"': f'"{number} kN"',
        }
        if self.draw.random() < 0.1 and len(self.edits) > 1 and "ids" not in self.settings:
            self.edits.pop(length, None)
        else:
            self.edits.setdefault(length, {}).update([self.draw.choice(sorted(changes.items()))])

    def configure(self):
        options = {
            "ids": [f"span-{self.draw.choice(sorted(self.edits))}"],
            "tolerance": self.draw.choice([1e-4, 0.3]),
            "min_coverage": self.draw.choice([0.6, 1]),
            "known": [
                {"case": "span-*", "band": [0.15, 0.6], "reason": "stiff", "cause": "defect"}
            ],
        }
        key = self.draw.choice(sorted(options))
        if self.settings.pop(key, None) is None:
            self.settings[key] = options[key]

    def record(self):
        self.write()
        if cli("baseline", "--output", "base.json").status == 0:
            self.settings["baseline"] = "base.json"

    def write(self):
        for path in Path("cases").glob("*.toml"):
            path.unlink()
        for length, edits in self.edits.items():
            changes = ['"tip"', f'"span-{length}"', '"3 m"', f'"{length} m"']
            changes += [text for pair in edits.items() for text in pair]
            write_case(*changes, name=f"cases/span-{length}.toml")
        Path("dials.json").write_text(json.dumps(self.dials))
        settings = {"solver": SOLVER, "cases": "cases", **self.settings}
        lines = (f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
        Path("refcases.toml").write_text("".join(lines).replace('": ', '" = '))

    def run(self, dials, db=None, **keywords):
        known = KnownFile(known=self.settings.get("known", [])).entries()
        keywords = self.settings | {"known": known} | keywords
        return refcases.run(Dialled(dials), cases="cases", db=db, **keywords)


def histories(seed, steps):
    history = History(random.Random(seed))
    history.turn()
    history.record()
    for _ in range(steps):
        history.step()
        yield history


def local_verdicts(history):
    from refcases.tools.publishing.badge import RED, badge_message
    from refcases.tools.publishing.publication import load_publication

    report = history.run(history.dials)
    junit = ElementTree.fromstring(render_report(report, "junit").encode())
    done = cli("run", "--format", "json", "--output", "out.json")
    with Database() as database:
        stored = runs.load_report(database, runs.latest_runs(database))
        publication = load_publication(database)
    verdicts = {
        "python": report.ok,
        "exit status": done.status == 0,
        "closing line": done.err.splitlines()[-1].startswith("OK"),
        "json": json.loads(Path("out.json").read_text())["ok"],
        "junit": junit.get("failures") == junit.get("errors") == "0",
        "stored": stored.ok,
        "badge": badge_message(publication, publication.columns)[1] != RED,
    }
    # `compare` cannot know that a case was left out on purpose.
    if "baseline" in history.settings and "ids" not in history.settings:
        Path("plain.json").write_text(
            render_report(history.run(history.dials, baseline=None), "json")
        )
        for side in ("latest", "plain.json"):
            verdicts[f"compare {side}"] = cli("compare", "base.json", side).status == 0
    return verdicts


def test_the_local_front_ends_agree(tmp_path, monkeypatch):
    require_module("jinja2", "report")
    seen = Counter()
    for seed in range(6):
        monkeypatch.chdir(tmp_path)
        Path(str(seed)).mkdir()
        monkeypatch.chdir(str(seed))
        for step, history in enumerate(histories(seed, 10)):
            verdicts = local_verdicts(history)
            assert len(set(verdicts.values())) == 1, (seed, step, verdicts)
            seen[verdicts["python"]] += 1
    assert min(seen[True], seen[False]) >= 12


def test_the_service_and_pytest_agree_with_run(tmp_path, monkeypatch):
    require_module("fastapi", "serve")
    from refcases.tools.publishing.badge import RED

    seen = Counter()
    for seed in range(10, 16):
        monkeypatch.chdir(tmp_path)
        Path(str(seed)).mkdir()
        monkeypatch.chdir(str(seed))
        for step, history in enumerate(histories(seed, 9)):
            if step % 3 != 2:
                continue
            ok = history.run(history.dials).ok
            flags = ["--refcases", "-q", "--rootdir=.", "-p", "no:cacheprovider", "--capture=no"]
            verdicts = {"pytest": pytest.main([*flags, *LEAN_PYTEST, "."]) == 0}
            with serving(write=False) as server:
                pushed = server.push()
                assert pushed.status != 2, pushed.err
                verdicts["push"] = pushed.status == 0
                verdicts["badge"] = RED not in server.get("/badges/dialled.svg")
            assert set(verdicts.values()) == {ok}, (seed, step, verdicts)
            seen[ok] += 1
    assert min(seen[True], seen[False]) >= 3


def setbacks(history, key):
    """The answers that are worse than this one: further out on its side, or lost.

    Two ways back to green are by design, and docs/gating.md says so: an error that the baseline
    accepts, and declining a check that no baseline holds.
    """
    dial = history.dials.get(key, 0)
    length, quantity = key.split()
    load_case = {"uy": "down", "Mz": "up"}[quantity]
    entries = (
        json.loads(Path("base.json").read_text())["results"]
        if "baseline" in history.settings
        else []
    )
    held = [e for e in entries if (e["case"], e["load_case"]) == (f"span-{length}", load_case)]
    if isinstance(dial, str):
        return
    yield from (math.copysign(size, dial) for size in SIZES if size > abs(dial))
    if not any(e["status"] == "known" and "deviation" not in e for e in held):
        yield "error"
    if any(e["status"] != "unsupported" for e in held) or history.settings.get("min_coverage") == 1:
        yield "unsupported"


def test_a_worse_or_lost_answer_never_turns_red_to_green(tmp_path, monkeypatch):
    tried = 0
    for seed in range(20, 28):
        monkeypatch.chdir(tmp_path)
        Path(str(seed)).mkdir()
        monkeypatch.chdir(str(seed))
        for step, history in enumerate(histories(seed, 10)):
            report = history.run(history.dials)
            if report.ok:
                continue
            # Only the checks that make it red could make it green, or any if none does.
            quantities = {"down": "uy", "up": "Mz"}
            keys = [f"{r.case[5:]} {quantities[r.load_case]}" for r in report.results if r.failed]
            for key in keys[:1] or [history.draw.choice(KEYS)]:
                for dial in setbacks(history, key):
                    assert not history.run(history.dials | {key: dial}).ok, (seed, step, key, dial)
                    tried += 1
    assert tried >= 60
