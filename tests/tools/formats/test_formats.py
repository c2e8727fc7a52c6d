"""Every status in every format, and users' text as text."""

import csv
import io
import json
import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from refcases.results.records import STATUSES
from refcases.tools.formats.accuracy import bar
from refcases.tools.formats.library import render_coverage
from refcases.tools.formats.numbers import share
from refcases.tools.formats.report import render_report
from support.cases import write_case
from support.cli import refcases as cli
from support.excerpt import excerpt
from support.oscillator import oscillator
from support.reports import MARKUP, every_status

WORDS = ["pass", "known", "unsupported", "FAIL", "ERROR"]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return every_status(tmp_path_factory.mktemp("report"))


def test_json_and_csv(report):
    as_json = json.loads(render_report(report, "json"))["results"]
    as_csv = list(csv.DictReader(io.StringIO(render_report(report, "csv"))))
    assert [row["status"] for row in as_json] == [row["status"] for row in as_csv] == [*STATUSES]
    assert [row["computed"] is None for row in as_json] == [False, False, True, False, True]
    assert float(as_csv[0]["computed"]) == as_json[0]["computed"] == pytest.approx(-3 / 560)
    assert as_json[3]["check"] == MARKUP
    assert as_csv[3]["check"] == "'" + MARKUP


def test_a_matrix_in_csv_has_no_formula(report):
    cells = [
        c for row in csv.reader(io.StringIO(render_report(report, "csv", "matrix"))) for c in row
    ]
    assert any(cell.startswith("'=") for cell in cells)
    assert not any(cell.startswith("=") for cell in cells)


@pytest.mark.parametrize("layout", ["cases", "checks", "matrix"])
@pytest.mark.parametrize("form", ["table", "markdown", "latex"])
def test_tables_show_every_status_and_the_tolerance(report, form, layout):
    text = render_report(report, form, layout)
    assert all(word in text for word in WORDS)
    assert "tolerance 1e-06" in text
    assert "FAILED: 5 checks in 1 case: 1 pass, 1 known, 1 unsupported, 1 fail, 1 error" in text
    assert "computed 10000 N, reference 20000 N, deviation -5.0e-01" in text


def test_markdown_keeps_markup_as_text(report):
    text = render_report(report, "markdown", "checks")
    assert "<script>" not in text
    assert "&lt;script&gt;" in text
    assert r"\*\*b\*\* \[a\](b)" in text
    assert "@all" not in text
    rows = [line for line in text.splitlines() if line.startswith("|")]
    assert len({len(re.findall(r"(?<!\\)\|", row)) for row in rows}) == 1


def test_latex_keeps_markup_as_text(report):
    text = render_report(report, "latex", "checks")
    assert r"\input" not in text
    assert r"\textbackslash{}input\{x\} \$ \% \& \#" in text
    rows = [line for line in text.splitlines() if " & " in line]
    assert len({len(re.findall(r"(?<!\\)&", row)) for row in rows}) == 1


def test_junit(report):
    root = ElementTree.fromstring(render_report(report, "junit"))
    tests = list(root.iter("testcase"))
    assert [test[0].tag for test in tests] == [
        "system-out",
        "skipped",
        "skipped",
        "failure",
        "error",
    ]
    assert tests[3].get("name") == f"down: {MARKUP}"
    totals = {"tests": "5", "failures": "1", "errors": "1"}
    assert root.attrib == {"name": "refcases", **totals}  # all that junit-10.xsd allows of these
    assert root[0].attrib.items() >= {**totals, "skipped": "2"}.items()


@pytest.mark.parametrize("change", [{"finished": None}, {"results": ()}])
def test_junit_is_not_green_for_a_run_that_proved_nothing(report, change):
    run = replace(report.runs[0], **{"results": report.results[:1], **change})
    root = ElementTree.fromstring(render_report(replace(report, runs=(run,)), "junit"))
    assert root.get("errors") == "1"


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "junit", "csv", "json"])
def test_drift_shows_in_every_format(report, form):
    worse = replace(report.results[0], drift="worse")
    gone = replace(report.results[4], drift="vanished", position=-1, case="old", case_hash="0")
    drifted = replace(report, runs=(replace(report.runs[0], results=(worse, gone)),))
    text = render_report(drifted, form).lower()
    assert "worse" in text
    assert "vanished" in text


def test_the_gantry_matrix_shows_aster_under_the_reference(folder):
    flags = ["--cases", excerpt("gantry-pinned"), "--solver", "fem", "--layout", "matrix"]
    lines = cli("run", *flags).out.splitlines()
    assert re.search(r"M_C .*H_A .*V_A .*u_C .*v_C", next(x for x in lines if "load case" in x))
    reference, fem, aster = (line.split() for line in lines if line.startswith("F1 "))
    assert reference[1:4] == ["reference", "41422.16071", "4881.486608"]
    assert fem[1:3] == ["fem", "41422.16071"]
    assert aster[1:] == ["Aster", "(published)", "41422.4", "4881.47", "10000", "0", "-"]


def with_run(report, **changes):
    return replace(report, runs=(replace(report.runs[0], **changes),))


def test_the_closing_lines_show_accuracy_coverage_and_notices(report):
    text = render_report(with_run(report, notices=("another version",)), "table")
    assert text.splitlines()[-3:] == [
        "patchy [#####XXXXXXXXXXX] # 33.3% within 1e-6, = 0% to 1e-3, - 0% to 1e-2, "
        "X 66.7% beyond; coverage 60%",
        "Note: another version",
        "FAILED: 5 checks in 1 case: 1 pass, 1 known, 1 unsupported, 1 fail, 1 error; coverage 60%",
    ]
    assert render_report(report, "markdown").startswith("FAILED: 5 checks")
    data = json.loads(render_report(report, "json"))
    assert data["coverage"] == {"answered": 3, "checks": 5, "share": 0.6}
    assert [tuple(c.values()) for c in data["accuracy"]] == [
        *((1e-6, 1), (1e-3, 0), (1e-2, 0), (None, 2))
    ]


def test_one_wrong_answer_in_thousands_is_not_rounded_away():
    assert bar([9997, 1, 1, 1]) == "[#############=-X]"
    assert [share(n, 10_000) for n in (0, 1, 9999, 10_000)] == ["0%", "<0.1%", ">99.9%", "100%"]


@pytest.mark.parametrize("form", ["table", "markdown", "latex", "junit", "json"])
def test_an_objection_shows_and_is_red(report, form):
    text = render_report(with_run(report, results=report.results[:3], min_coverage=0.9), form)
    assert "patchy answered 2 of 3 checks" in text
    assert {"junit": 'errors="1"', "json": '"ok": false'}.get(form, "FAILED: ") in text


def test_junit_is_red_without_a_run(report):
    assert (
        ElementTree.fromstring(render_report(replace(report, runs=()), "junit"))[0][0][0].tag
        == "error"
    )


@pytest.mark.parametrize("layout", ["cases", "checks", "matrix"])
@pytest.mark.parametrize("form", ["table", "markdown", "latex", "junit", "csv", "json"])
def test_the_cause_shows_in_every_format(report, form, layout):
    known = replace(report.results[1], cause="theory")
    assert "theory" in render_report(with_run(report, results=(known,)), form, layout)


def test_known_deviations_are_listed_by_size_and_infinity_in_words(report):
    small = replace(report.results[1], message="mesh", cause="round_off", deviation=3e-6)
    lost = replace(small, message="lost", cause=None, deviation=-math.inf)
    text = render_report(with_run(report, results=(small, small, lost)), "table", "cases")
    assert (
        "  patchy, 1 check: lost (worst deviation infinite)\n"
        "  patchy, 2 checks: mesh (round-off, worst deviation +3.0e-06)\n"
    ) in text
    assert "-inf" not in text


def test_an_override_shows_and_changes_the_meaning(folder):
    def output(form, *arguments):
        return cli("run", "--solver=fem", "--cases", write_case(), "--format", form, *arguments).out

    plain, varied = (json.loads(output("json", *a))["results"][0] for a in ((), ["--set=L=4"]))
    assert (plain["overrides"], varied["overrides"], plain["cause"]) == ({}, {"L": "4"}, None)
    assert plain["meaning"] != varied["meaning"]
    header, row = output("csv", "--set=L=4").splitlines()[:2]
    assert header.endswith(",kind,run,cause,asks_refusal,meaning,overrides,route,assisted")
    assert row.endswith(f",False,{varied['meaning']},L = 4,,")
    assert 'name="down: deflection [L = 4]"' in output("junit", "--set=L=4")


def test_the_coverage_table_fits_a_terminal_and_names_its_holes():
    text = render_coverage([oscillator()], "table")
    assert max(map(len, text.splitlines())) <= 100
    assert re.search(r"^feature +vibration +harmonic +transient +spectrum$", text, re.M)
    assert re.search(r"^feature +large_displacement +plastic$", text, re.M)
    assert re.search(r"^damper +n/a +1 \+ 0 +1 \+ 0 +n/a$", text, re.M)
    assert "harmonic, in the plane: beam, bar," in text
