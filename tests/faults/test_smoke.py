"""The cases tagged `smoke` and five more catch every seeded fault. The seeding changes nothing."""

import pytest

from refcases.cases.coverage import coverage
from refcases.cases.library import Selection, find_files, read_cases
from refcases.model.features import FEATURES, NONLINEAR_FEATURES

from .seeding import FAULTS, Fault, fem_copy
from .trials import judged, small_cover, trials

SLOW = {"transient", "flexural_torsional", *NONLINEAR_FEATURES}
# Too slow for the smoke set. They catch the faults of large displacement that it misses.
DEARER = """
    bend-45-degrees guyed-mast-with-slack-guy haringx-column tapered-strip-spiral
    telescopic-struts-dragged
"""


@pytest.fixture(scope="module")
def smoke():
    return read_cases(selection=Selection(tags=["smoke"]))


@pytest.fixture(scope="module")
def dearer():
    return read_cases(selection=Selection(DEARER.split()))


@pytest.fixture(scope="module")
def needs(smoke):
    """By id, the features of each case."""
    return {case.id: {row for row, _ in coverage([case])} for case in smoke}


@pytest.fixture(scope="module")
def quick(smoke, needs):
    return [case for case in smoke if not needs[case.id] & SLOW]


def test_the_catalogue_is_large_and_labelled():
    assert len({(fault.file, fault.old, fault.new) for fault in FAULTS.values()}) == len(FAULTS)
    assert len(FAULTS) >= 70
    for fault in FAULTS.values():
        assert fault.features and FEATURES.keys() >= set(fault.features), fault.name


def test_the_smoke_set_is_small(smoke):
    assert len(smoke) <= len(find_files()) / 5


@pytest.mark.parametrize("fault", FAULTS.values(), ids=FAULTS)
def test_the_smoke_set_catches(fault, smoke, needs, dearer):
    def likeliest_first(case):
        return -len(needs[case.id] & {*fault.features}), len(needs[case.id] & SLOW)

    cases = sorted(smoke, key=likeliest_first)
    if {"large_displacement", "cable"} & {*fault.features}:
        cases[3:3] = dearer
    assert any(trial.caught for trial in trials(fault, cases))


def test_a_copy_without_a_fault_passes_beside_one_with_a_fault(smoke):
    with fem_copy(FAULTS["inertias-swapped"]), fem_copy() as solver:
        assert {result.status for case in smoke for result in judged(solver, case)[0]} == {"pass"}


@pytest.mark.parametrize("old", ["no such text", "import"])
def test_a_pattern_must_occur_exactly_once(old):
    with pytest.raises(LookupError, match=r"fault stale: member/component\.py has"):
        Fault("stale", ["beam"], "member/component.py", old, "").seeded()


@pytest.mark.parametrize("refuses", [False, True])
def test_a_crash_catches_nothing(smoke, refuses):
    fault = Fault("crash", ["beam"], "member/component.py", "s = section", "s = 1 / 0", refuses)
    assert not any(trial.caught for trial in trials(fault, smoke))


def test_a_refusal_catches_only_a_fault_that_refuses_by_nature(quick):
    fault = FAULTS["pin-refused-as-a-mechanism"]
    assert any(trial.caught for trial in trials(fault, quick))
    assert not any(trial.caught for trial in trials(fault._replace(refuses=False), quick))


def test_the_error_of_a_fixed_mesh_catches_nothing(quick):
    harmless = Fault(
        "none",
        ["beam"],
        "member/component.py",
        "s = section",
        "s = section",
        False,
        {"elements": 2},
    )
    outcomes = list(trials(harmless, quick))
    assert any(result.status == "fail" for trial in outcomes for result in trial.results)
    assert not any(trial.caught for trial in outcomes)


def test_the_cover_is_the_smallest():
    # Taking the case that catches most, c, first would need all three.
    catchers = {"1": {"a"}, "2": {"a", "c"}, "3": {"a", "c"}, "4": {"b", "c"}, "5": {"b", "c"}}
    assert small_cover(catchers | {"6": {"b"}, "survivor": set()}) == ["a", "b"]
