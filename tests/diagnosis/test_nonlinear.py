"""Faults of nonlinear statics, each in a solver that has it, are named and taken for no other."""

from dataclasses import replace

import pytest
from hunting.planted import Planted

from refcases.cases.casefile.reader import read_case
from refcases.diagnosis import diagnose
from refcases.running.engines.engine import LocalEngine
from refcases.running.planning import check_cases
from support.cli import ROOT

BARS = ("boom-with-two-stays", "cross-bracing-under-gravity")
CONTACTS = ("beam-on-three-one-way-springs", "two-spans-lifting-off")
GAPS = ("gaps-that-close-in-turn", "vm27-heated-bar-and-gap")
PLASTIC = ("vm11-three-bars-unloaded", "vm36-propped-beam-limit-load")
LARGE = ("reissner-cantilever",)


def diagnosis_of(faults, ids):
    files = (next((ROOT / "db" / "cases").glob(f"*/{name}.toml")) for name in ids)
    cases = {case.hash: case for case in map(read_case, files)}
    solver = faults if isinstance(faults, Planted) else Planted(faults, "all")
    return diagnose(list(check_cases(list(cases.values()), LocalEngine(solver))), cases)


@pytest.mark.parametrize(
    ("fault", "ids", "kind", "words", "feature"),
    [
        ("two_way_bars", BARS, "linear_answer", "one-way bars act both ways", "one_way_bar"),
        ("two_way_contacts", CONTACTS, "linear_answer", "contacts act both ways", None),
        ("no_gaps", GAPS, "misread_model", "every gap closed", "gap"),
        ("small_displacement", LARGE, "linear_answer", "first-order", "large_displacement"),
        ("never_yields", PLASTIC, "linear_answer", "never yields", "plastic"),
        ("no_history", PLASTIC, "misread_model", "straight to its last step", "load_steps"),
    ],
)
def test_a_mistake_is_named(fault, ids, kind, words, feature):
    diagnosis = diagnosis_of(fault, ids)
    assert [(each.kind, words in each.text) for each in diagnosis.patterns] == [(kind, True)]
    assert [each.feature for each in diagnosis.features][:1] == [feature] * bool(feature)


def test_first_yield_given_for_collapse_is_named():
    class Brittle(Planted):
        def solve(self, problem):
            asked = {
                p: p._replace(quantity=p.quantity.replace("collapse", "yield"))
                for p in problem.probes
            }
            answers = super().solve(replace(problem, probes=tuple({*asked.values()})))
            return {probe: answers[other] for probe, other in asked.items()}

    diagnosis = diagnosis_of(Brittle(features="all"), PLASTIC)
    assert [each.feature for each in diagnosis.patterns] == ["collapse_factor"]


def test_a_wrong_modulus_is_taken_for_no_mistake_of_theory():
    diagnosis = diagnosis_of("slightly_stiff", BARS + GAPS + PLASTIC + LARGE)
    assert diagnosis.patterns == ()
