"""The recorded evidence, and the figures that the manual takes from it. CI proves it again."""

import re
from dataclasses import replace

import pytest

from refcases.cases.casefile.reader import vary
from refcases.cases.library import read_cases
from refcases.proving.evidence import evidence_of, recorded
from refcases.running.engines.choice import SolverChoice, open_engine
from refcases.running.planning import check_case
from support.cli import ROOT
from support.evidence import FORMULA, PAGE, census, passing


@pytest.fixture(scope="module")
def cases():
    return read_cases()


def test_every_check_has_the_solvers_of_the_baseline_and_two_at_least(cases):
    found, solvers = evidence_of(cases, (), may_prove=False), passing()
    assert recorded().keys() == {case.id for case in cases}
    for case in cases:
        for check, own in zip(case.checks, found[case.hash], strict=True):
            assert own.solvers == solvers[case.id, check.load_case, check.name], case.id
            assert len(own.solvers) >= 2, case.id


def test_a_hundred_cases_are_proved_in_full():
    assert sum("0" not in entry["proof"] for entry in recorded().values()) >= 100


def test_the_manual_and_the_readme_have_todays_figures(cases):
    table = census(cases)
    assert table in PAGE.read_text("utf-8")
    checks, proved = re.search(r"\| All \| (\S+) \| (\S+) ", table).groups()
    formulas = re.search(rf"{FORMULA} \| (\S+) ", table)[1]
    readme = " ".join((ROOT / "README.md").read_text("utf-8").split())
    assert f"{len(cases)} cases with {checks} checks. {formulas} of the references" in readme
    assert f"{proved} checks of linear statics are" in readme


def test_a_case_that_is_not_bundled_is_proved_and_confirmed_afresh(cases):
    (case,) = (case for case in cases if case.id == "two-unequal-spans")
    other = vary(case, {"E": "70 GPa"})
    with open_engine(SolverChoice("fem")) as engine:
        first, *rest = check_case(other, engine)
    results = [replace(first, status="fail"), *rest]
    words = list(map(str, evidence_of([other], results, may_prove=True)[other.hash]))
    assert words == ["proved", *["proved; confirmed by fem"] * len(rest)]
    (unknown,) = set(map(str, evidence_of([other], (), may_prove=False)[other.hash]))
    assert unknown == "neither proved nor confirmed"
