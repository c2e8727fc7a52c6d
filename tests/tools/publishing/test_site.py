"""What the pages claim about a run."""

import csv
import io
import json
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest

import refcases
from refcases import Report, Solver, load_solver
from refcases.store.database import Database
from refcases.store.runs import insert_run, list_runs
from refcases.tools.publishing import badge
from refcases.tools.publishing.names import file_name
from refcases.tools.publishing.publication import Publication
from refcases.tools.publishing.site import Site, load_site
from refcases.tools.publishing.webpage import single_page
from support.cases import write_case
from support.excerpt import excerpt
from support.pages import words
from support.reports import MARKUP, every_status

pytestmark = pytest.mark.usefixtures("jinja", "folder")


def stored_site(every_run=False):
    with Database(None) as database:
        return load_site(database, list_runs(database)[::-1] if every_run else None)


def badge_of(report, **keywords):
    publication = Publication(report, **keywords)
    return badge.badge_message(publication, publication.columns)


def test_a_site_without_runs_says_so_and_creates_no_database(folder):
    site = stored_site()
    assert all(site.render(path) for path in site.paths())
    assert "nothing has been checked" in words(site, "index.html")
    assert b"nothing checked" in site.render("badge.svg")
    assert list(folder.iterdir()) == []
    with pytest.raises(KeyError):
        site.render("../index.html")


def test_every_status_is_in_words_with_its_run_and_hash(folder):
    report = every_status(folder)
    site, (case_hash,) = Site(Publication(report)), report.cases
    page = words(site, "cases/tip.html")
    assert (
        "1 FAIL −50% known: −20% , cause not given 1 ERROR, 1 known, 1 pass, 1 unsupported" in page
    )
    assert f"Case hash {case_hash[:16]}. Run 1: patchy 1, tolerance 1e-06" in page
    assert "Ry(A)" not in page
    assert "reference 20000 N closed form patchy 10000 N -5.0e-01 1e-06 ✗ FAIL" in page
    assert f"≠ known cause not given −20% {MARKUP}" in words(site, "solvers/patchy.html")


def test_markup_stays_text_everywhere(folder):
    report = every_status(folder)
    report = replace(report, runs=(replace(report.runs[0], solver=MARKUP, version=MARKUP),))
    site = Site(Publication(report, MARKUP))
    for path in site.paths():
        content = site.render(path).decode()
        if path.endswith(".svg"):
            ElementTree.fromstring(content)
        if path.endswith((".svg", ".html")):
            assert "<script>" not in content
    assert single_page(report).count("<script>") == 1
    rows = list(csv.DictReader(io.StringIO(site.render("data/results.csv").decode())))
    assert rows[3]["check"] == "'" + MARKUP
    assert json.loads(site.render("data/results.json"))["results"][3]["check"] == MARKUP


def test_revisions_of_a_case_are_kept_apart():
    refcases.run("fem", cases=write_case())
    refcases.run("energy", cases=write_case(), parameters={"L": "5 m"})
    site = stored_site()
    pages = [words(site, path) for path in site.paths() if path.startswith("cases/")]
    short, long = sorted(pages, key=lambda page: "Run with L = 5 m" in page)
    assert "fem 30000 N·m" in short and "50000" not in short
    assert "energy 50000 N·m" in long and "30000" not in long
    assert "Another revision of this case was run by energy" in short
    assert words(site, "index.html").count("ran another revision") == 2


def test_two_runs_of_a_solver_have_their_own_columns_and_a_history():
    refcases.run("fem", cases=write_case())
    refcases.run("fem", cases=write_case(), options={"elements": 2}, tolerance=1e-3)
    site = stored_site(every_run=True)
    page = words(site, "cases/tip.html")
    assert "fem (run 1) 30000" in page and "fem (run 2) 30000" in page
    assert "looser than the default" in page
    solver = words(site, "solvers/fem.run2.html")
    assert "Options elements=2" in solver and "2 (this one)" in solver


def test_a_case_that_was_left_out_is_not_run(folder):
    write_case(name="cases/tip.toml")
    write_case('"tip"', '"other"', name="cases/other.toml")
    refcases.run("fem", "tip", cases=folder / "cases")
    site = stored_site()
    assert re.search(r"other · own · \w+ ○ not run", words(site, "index.html"))
    drawn = site.render("badge.svg").decode()
    assert "2 pass, 2 not run" in drawn and badge.GREEN not in drawn


def test_the_badge_is_green_only_for_a_clean_run(folder):
    class Unable(Solver):
        name = "unable"

    path = write_case()
    clean = refcases.run("fem", cases=path)
    (run,) = clean.runs
    assert badge_of(clean) == ("2 pass, coverage 100%", badge.GREEN)
    worse = tuple(replace(result, drift="worse") for result in run.results)
    edited = tuple(replace(result, drift="not comparable") for result in run.results)
    for expected, changes in {
        ("incomplete, coverage 100%", badge.RED): {"finished": None},
        ("nothing checked, coverage 0%", badge.RED): {"results": ()},
        ("2 REGRESSED, coverage 100%", badge.RED): {"results": worse},
        ("gate not met, coverage 100%", badge.RED): {"results": edited},
        ("1 pass, 1 not run, coverage 50%", badge.AMBER): {"results": run.results[:1]},
        ("2 pass at tolerance 1e-02, coverage 100%", badge.AMBER): {"tolerance": 1e-2},
    }.items():
        report = replace(clean, runs=(replace(run, **changes),))
        assert badge_of(report) == expected
        assert report.ok == (expected[1] != badge.RED)
        assert report.ok == ("✗ RED" not in words(Site(Publication(report)), "index.html"))
    idle = refcases.run([load_solver("fem"), Unable()], cases=path)
    assert badge_of(idle) == ("nothing checked, coverage 50%", badge.RED)
    assert badge_of(Report((), {})) == ("nothing checked, coverage 0%", badge.RED)
    message = "1 FAIL, 1 ERROR, worst −50%, coverage 60%"
    assert badge_of(every_status(folder)) == (message, badge.RED)


@pytest.mark.parametrize(
    ("demanded", "message", "colour"),
    [
        (None, "2 pass, 2 unsupported, coverage 50%", badge.AMBER),
        (0.5, "2 pass, 2 unsupported, coverage 50%", badge.GREEN),
        (0.6, "below the 60% demanded, coverage 50%", badge.RED),
    ],
)
def test_partial_coverage_is_green_only_if_no_more_was_demanded(folder, demanded, message, colour):
    write_case(name="cases/tip.toml")
    write_case('"tip"', '"other"', name="cases/other.toml")
    report = refcases.run("fem", cases=folder / "cases")
    (run,) = report.runs
    lacking = {"status": "unsupported", "computed": None, "deviation": None}
    results = tuple(r if r.case == "tip" else replace(r, **lacking) for r in run.results)
    report = replace(report, runs=(replace(run, results=results, min_coverage=demanded),))
    assert badge_of(report) == badge_of(report, ids=["tip"]) == (message, colour)


def test_a_demand_that_only_a_subset_meets_is_not_green(folder):
    write_case(name="cases/tip.toml")
    write_case('"tip"', '"other"', name="cases/other.toml")
    assert refcases.run("fem", "tip", cases=folder / "cases", min_coverage=1.0).ok
    assert badge.AMBER in stored_site().render("badge.svg").decode()


def test_choosing_cases_does_not_hide_a_failure(folder):
    write_case(name="cases/tip.toml")
    write_case('"tip"', '"wrong"', '"P*L"', '"2*P*L"', name="cases/wrong.toml")
    report = refcases.run("fem", cases=folder / "cases")
    assert badge_of(report, ids=["tip"]) == ("1 FAIL, worst −50%, coverage 100%", badge.RED)
    site = Site(Publication(report, ids=["tip"]))
    assert "FAILED 1 check in cases not shown here" in words(site, "index.html")
    assert "cases/wrong.html" not in site.paths()
    assert json.loads(site.render("data/results.json"))["ok"] is False


def test_an_incomplete_run_and_a_vanished_check_are_announced():
    report = refcases.run("fem", cases=write_case())
    (run,) = report.runs
    gone = replace(run.results[0], position=-1, case_hash="", computed=None, drift="vanished")
    page = single_page(replace(report, runs=(replace(run, finished=None, results=(gone,)),)))
    assert (
        "the run of fem is incomplete" in page and "FAILED to make 1 check of its baseline" in page
    )


def test_a_newer_run_that_never_finished_is_mentioned():
    (run,) = refcases.run("fem", cases=write_case()).runs
    with Database(None) as database, database.writing() as connection:
        insert_run(connection, replace(run, key="cut short", finished=None))
    assert "The newest run of fem, run 2, is incomplete" in words(stored_site(), "index.html")


def test_a_failed_run_s_page_has_its_diagnosis():
    cases = excerpt("column-fixed-*")
    refcases.run("fem", cases=cases, options={"elements": 4})
    assert "Diagnosis Coarse mesh" in words(stored_site(), "solvers/fem.html")
    refcases.run("fem", cases=cases)
    assert "Diagnosis" not in words(stored_site(), "solvers/fem.html")


def test_file_names_are_safe_and_distinct():
    texts = ["fem", "FEM", "fem ", "../fem", "a/b", "a\\b", "a-b", "", ".", "nul", "梁", "é" * 300]
    texts += [file_name("FEM"), "fem.run1"]
    names = [file_name(text) for text in texts]
    assert len(set(names)) == len(texts)
    assert all(re.fullmatch("[a-z0-9][a-z0-9_-]{0,79}", name) for name in names)
    assert names[0] == "fem" and "nul" not in names


def test_each_reference_says_what_stands_behind_it(folder):
    refcases.run("fem", ["two-unequal-spans", "column-fixed-free"])
    site = stored_site()
    proved, confirmed = (
        words(site, f"cases/{n}.html") for n in ("two-unequal-spans", "column-fixed-free")
    )
    assert "closed form: proved; confirmed by analytic, fem, energy" in proved
    assert "closed form: confirmed by analytic, fem, energy" in confirmed
    assert "closed form: proved" not in confirmed
