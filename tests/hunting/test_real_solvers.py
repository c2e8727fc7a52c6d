"""The hunt finds a real fault with no hint, and none in the solver that has none."""

from agreement.sample import COMMON
from hunting.planted import Planted

from refcases.hunting import hunt
from refcases.hunting.judge.properties import PROPERTIES
from refcases.model.analyses import ANALYSES
from refcases.running.engines.choice import SolverChoice
from support.cli import refcases
from support.optional import require_module


def test_nothing_is_found_in_fem():
    """On the features that are quick to solve."""
    record = hunt(SolverChoice(Planted(features=" ".join(COMMON))), 64, seed=0)
    assert record.checked == 64
    assert not any(tally.count for tally in record.tallies.values()), record.tallies
    assert record.analyses.keys() == ANALYSES.keys() & COMMON
    assert record.tests.keys() > PROPERTIES.keys() - {"scaling"}


def test_nothing_is_found_in_fem_with_every_feature():
    record = hunt(SolverChoice("fem"), 16, seed=0)
    assert record.checked == 16
    assert not any(tally.count for tally in record.tallies.values()), record.tallies


def test_anastructs_hinge_fault_is_found_and_shrunk(folder):
    require_module("anastruct", "anastruct")
    # Its other analyses take most of the time of a hunt, and have faults of their own.
    flags = ("--count", 64, "--analysis", "static", "--format", "json")
    done = refcases("hunt", "--solver", "anastruct", *flags)
    assert done.status == 1
    hinge = next(
        finding
        for finding in done.json["findings"]
        if finding["traits"] == ["hinge"] and finding["symptom"] == "wrong value"
    )
    assert hinge["members"] <= 3
    assert max(abs(result["deviation"]) for result in hinge["results"]) > 0.01
    assert refcases("run", "--cases", hinge["file"], "--solver", "anastruct").status == 1
    assert refcases("run", "--cases", hinge["file"], "--solver", "fem").status == 0
