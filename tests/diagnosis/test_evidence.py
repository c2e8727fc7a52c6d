"""Made-up results: what counts as evidence, and silence where it is weak."""

import math
import random
from dataclasses import replace

import pytest
from scipy.stats import fisher_exact

from refcases import load_solver
from refcases.diagnosis import Diagnosis, Suspect, diagnose
from refcases.diagnosis.suspects import _log_chance
from refcases.running.engines.engine import LocalEngine
from refcases.running.planning import check_cases

NOTHING = Diagnosis((), ())


@pytest.fixture(scope="module")
def library(quick):
    return quick


@pytest.fixture(scope="module")
def sound(library):
    return list(check_cases(library.values(), LocalEngine(load_solver("fem"))))


@pytest.fixture(scope="module")
def few(sound, library):
    """The results of every fifth case."""
    chosen = set(list(library)[::5])
    return [result for result in sound if result.case_hash in chosen]


def spoiled(results, chosen, wrong, status="fail"):
    return [replace(r, status=status, computed=wrong(r)) if chosen(r) else r for r in results]


def noise(seed):
    dice = random.Random(seed)
    return lambda result: (result.computed or 1) * dice.uniform(0.5, 1.5)


def test_a_run_that_passes(sound, library):
    assert diagnose(sound, library) == diagnose([], library) == NOTHING


@pytest.mark.parametrize("factor", [-1, 1000, 1.37])
def test_a_single_odd_failure(few, library, factor):
    for odd in few[:: len(few) // 8]:
        results = spoiled(
            few, lambda result, odd=odd: result is odd, lambda result: factor * result.computed
        )
        assert diagnose(results, library) == NOTHING


def diagnosis_of_noise(sound, library, share, seed):
    dice = random.Random(seed)
    return diagnose(spoiled(sound, lambda _: dice.random() < share, noise(seed)), library)


@pytest.mark.parametrize("share", [0.005, 0.05, 0.5])
def test_checks_that_fail_at_random_seldom_name_anything(few, library, share):
    # The test is statistical, and is meant to speak by chance in under one run in twenty.
    alarms = sum(diagnosis_of_noise(few, library, share, seed) != NOTHING for seed in range(20))
    assert alarms <= 2


def test_a_solver_that_is_wrong_everywhere(sound, library):
    assert diagnosis_of_noise(sound, library, 1, 0) == NOTHING


def test_a_solver_that_always_crashes(sound, library):
    assert diagnose(spoiled(sound, bool, lambda _: None, "error"), library) == NOTHING


@pytest.mark.parametrize("status", ["error", "known", "unsupported"])
def test_errors_are_evidence_but_known_and_unsupported_checks_are_not(sound, library, status):
    linked = {key for key, case in library.items() if case.model.links}
    results = spoiled(sound, lambda result: result.case_hash in linked, lambda _: None, status)
    expected = (Suspect("link", len(linked), len(linked), 0, len(library) - len(linked)),)
    assert diagnose(results, library).features[:1] == (expected if status == "error" else ())


def test_a_feature_that_never_passes_is_found_among_other_failures(sound, library):
    linked = {key for key, case in library.items() if case.model.links}
    failing = linked.union(random.Random(4).sample(list(library), len(library) // 4))
    results = spoiled(sound, lambda result: result.case_hash in failing, lambda _: None, "error")
    assert [suspect.feature for suspect in diagnose(results, library).features] == ["link"]


def test_a_check_that_only_a_baseline_has(sound, library):
    vanished = replace(sound[0], case_hash="gone", position=-1, status="error", drift="vanished")
    assert diagnose([*sound, vanished], library) == NOTHING


@pytest.mark.parametrize(
    ("factor", "words"),
    [(1e3, "times 1e3"), (1e-6, "over 1e6"), (1 / 25.4, "over 25.4"), (9.80665, "times 9.80665")],
)
def test_a_unit_factor_is_found_among_other_failures(sound, library, factor, words):
    results = spoiled(sound, lambda r: r.check == "energy()", lambda r: factor * r.computed)
    results = spoiled(results, lambda r: r.check.startswith("R"), noise(3))
    (pattern,) = diagnose(results, library).patterns
    assert pattern.kind == "factor"
    assert words in pattern.text and pattern.text.endswith("in energy")


def test_section_forces_read_from_the_other_axis(library):
    class Crossed(type(load_solver("fem"))):
        def solve(self, problem):
            other = {"Vy": "Vz", "Vz": "Vy", "My": "Mz", "Mz": "My"}
            read = {
                p: p._replace(quantity=other.get(p.quantity, p.quantity)) for p in problem.probes
            }
            answers = super().solve(replace(problem, probes=tuple(read.values())))
            return {probe: answers[read[probe]] for probe in read}

    cases = [case for case in library.values() if case.family == "space-frames"]
    (pattern,) = diagnose(check_cases(cases, LocalEngine(Crossed())), library).patterns
    assert "y and z of section forces swapped" in pattern.text


@pytest.mark.parametrize("counts", [(2, 9, 0, 215), (7, 20, 3, 204), (90, 3000, 5, 7000)])
def test_the_chance_is_fishers(counts):
    a, m, b, n = counts
    expected = fisher_exact([[a, m - a], [b, n - b]], alternative="greater").pvalue
    assert math.exp(_log_chance(Suspect("link", *counts))) == pytest.approx(
        expected, rel=1e-9, abs=0
    )
