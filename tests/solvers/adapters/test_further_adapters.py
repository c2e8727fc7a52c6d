"""Frame3DD, PyCBA and OOFEM, and every adapter's own routes."""

import json
import subprocess
import sys

import pytest

import refcases
from refcases.running.engines.discovery import solver_class
from support.cli import ROOT
from support.cli import refcases as cli
from support.findings import Findings
from support.optional import require_module, require_program

pytestmark = pytest.mark.usefixtures("folder")
MODULES = {
    **{"frame3dd": "pyframe3dd", "pycba": "pycba", "oofem": "oofem", "pynite": "Pynite"},
    **{"opensees": "openseespy", "anastruct": "anastruct"},
}
FINDINGS = {name: Findings(name) for name in ("frame3dd", "pycba", "oofem")}


def require(solver):
    if solver in MODULES:
        require_module(MODULES[solver], solver)
    else:
        require_program("ccx", "calculix-ccx")


@pytest.mark.parametrize(
    ("solver", "key"), [(name, key) for name, found in FINDINGS.items() for key in found.doctests]
)
def test_a_reproduction_prints_what_it_says(solver, key):
    require(solver)
    # In a process of its own: these libraries may end the one that they run in.
    script = f"from support.findings import *; print(Findings({solver!r}).run({key!r}), 'failed')"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT / "tests", capture_output=True)
    assert b"0 failed" in done.stdout, done.stdout


@pytest.mark.parametrize("solver", FINDINGS)
def test_the_findings_are_explained_and_their_page_is_the_generated_one(solver):
    findings = FINDINGS[solver]
    assert findings.gaps() == []
    assert findings.written_page() == findings.generated_page(), "see support/findings.py"


@pytest.mark.parametrize(
    ("solver", "key", "case", "route"),
    [
        ("frame3dd", "axial_place", "held-beam-distributed-axial-load", None),
        ("frame3dd", "shear_area", "stub-with-unequal-shear-areas", None),
        ("frame3dd", "past_buckling", "beam-column-past-buckling", None),
        ("pycba", "shear_couple", "shear-end-couple", None),
        ("pycba", "units", "girder-in-micrometres", None),
        ("pycba", "bed_ignored", "bedded-cantilever-vibration", None),
        ("oofem", "shear_areas", "shear-cantilever", "space"),
        ("oofem", "gradient", "heated-propped-cantilever", None),
        ("pynite", "settled_spring", "jack-beside-a-spring", None),
        ("pynite", "empty_array", "three-span-beam", "two-point-arrays"),
        ("pynite", "largest_my", "tie-rod-side-load", "other-axis"),
    ],
)
def test_a_bundled_case_shows_the_defect(solver, key, case, route):
    require(solver)
    report = refcases.run(solver, [case, "two-unequal-spans"], routes=route or ())
    assert report.ok
    title = Findings(solver).by_key[key].title
    assert any(
        r.route == route and title in r.message and r.cause == "defect" for r in report.results
    )


@pytest.mark.parametrize("solver", [*MODULES, "calculix"])
def test_each_declared_route_gives_right_answers(solver):
    require(solver)
    routes = list(solver_class(solver).routes)
    ids = ["simple-beam-*", "two-bar-truss*", "two-unequal-spans", "shear-cantilever"]
    ids += ["cantilever-opposed-loads", "two-masses-on-beam", "sdll01-short-beam", "three-bar-fan"]
    ids += ["pynite-strut-and-two-ties"]
    report = refcases.run(solver, ids, routes=routes)
    right = {result.route for result in report.results if result.status == "pass"}
    assert right >= {None, *routes} - {"stodola", "mass-from-loads"}


def test_what_a_helper_did_for_the_solver_is_marked():
    case = "stub-with-unequal-shear-areas"
    marked = {}
    for solver in ("frame3dd", "oofem"):
        require(solver)
        results = refcases.run(solver, case).results
        marked[solver] = any("point_load" in result.assisted for result in results)
    assert marked == {"frame3dd": False, "oofem": True}


def test_a_narrow_solver_is_hunted_with_what_it_can_solve():
    require("pycba")
    flags = ["--solver", "pycba", "--count", 12, "--analysis", "static", "--tolerance", 0.5]
    found = json.loads(cli("hunt", *flags, "--format", "json").out)
    assert found["checked"] > 6
    assert not any("one beam" in reason or "axial" in reason for reason in found["skipped"])
    # It has no axial freedom, so a beam that slides along its axis is not its to refuse.
    results = refcases.run("pycba", "beam-on-parallel-rollers").results
    assert {result.status for result in results} == {"unsupported"}
