"""Proofs, refutations and derivations, on cases whose answers are known from beam tables."""

import tomllib

import pytest

from refcases import read_case
from refcases.cases.casefile.reader import build_case, vary
from refcases.proving.worker import verdict
from refcases.running.engines.choice import SolverChoice, open_engine
from refcases.running.planning import check_case
from support.cli import refcases

BEAM = """
format = 1
id = "beam"
title = "A simple beam with a force inside"
[parameters]
L = "6 m"
a = "2 m"
E = "210 GPa"
I = "8356 cm^4"
P = "10 kN"
turn = "30 deg"
b = "L - a"
[model]
dimension = 2
nodes = { A = [0, 0], B = ["L", 0] }
sections.s = { E = "E", A = "rigid", Iz = "I" }
members.AB = { nodes = ["A", "B"], section = "s" }
supports = { A = "pinned", B = "roller" }
[load_cases]
P = [{ member = "AB", at = "a/L", fy = "-P" }]
slant = [{ member = "AB", at = "a/L", fx = "P*cos(turn)", fy = "-P*sin(turn)" }]
"""
UNDER = "-P*a^2*b^2/(3*E*I*L)"
MIDDLE = "-P*a*(3*L^2 - 4*a^2)/(48*E*I)"


def data(quantity, reference, *changes, assume=(), **keys):
    text = BEAM
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    check = {"load_case": "P", "quantity": quantity, "reference": reference, **keys}
    return tomllib.loads(text) | {"assume": list(assume), "checks": [check]}


def judged(document, task="prove"):
    return verdict(task, build_case(document, "beam").document, 0)


def fem_passes(case):
    with open_engine(SolverChoice("fem")) as engine:
        return all(result.status == "pass" for result in check_case(case, engine))


@pytest.mark.parametrize(
    "document",
    [
        data("uy(AB, a/L)", UNDER),
        data("uy(AB, 0.5)", MIDDLE, assume=["a < L/2"]),
        data("uy(AB, 0.5)", "-P*min(a, b)*(3*L^2 - 4*min(a, b)^2)/(48*E*I)"),
        data("max(abs(Vy(AB)))", "P*max(a, b)/L"),
        data("argmin(uy(AB))", "1 - sqrt((L^2 - a^2)/3)/L", assume=["a < L/2"]),
        data("energy()", f"-P/2*{UNDER}"),
        data("Ry(A)*Rx(A)", "-P^2*b*sin(2*turn)/(2*L)", load_case="slant"),
        data(
            "Ry(A)",
            "P*b/(2*L)",
            ("[model]", '[ranges]\nturn = "fixed"\n[model]'),
            load_case="slant",
        ),
        data("Ry(A)", "abs(P)*b/L", assume=["P > 0"]),
        data("refused(uy(AB, 0.5))", 1, ('A = "pinned"', 'A = "roller"')),
        data("refused(uy(AB, 0.5))", 1, ('B = "roller"', 'B = "pinned"')),
        data("indeterminacy()", 1, ('A = "pinned"', 'A = "fixed"')),
    ],
    ids=lambda document: document["checks"][0]["quantity"],
)
def test_a_right_reference_is_proved(document):
    assert judged(document).status == "proved"


@pytest.mark.parametrize(
    ("quantity", "reference"),
    [
        ("uy(AB, a/L)", "-4*P*L^3/(243*E*I)"),
        ("uy(AB, 0.5)", MIDDLE),
        ("uy(AB, a/L)", f"{UNDER}*(1 + ((L - 6 m)/(1 km))^4)"),
        ("uy(AB, a/L)", f"{UNDER}*max(1, L/(5000 m))"),
        ("uy(AB, a/L)", f"{UNDER}*(1 + floor(L/(100 m)))"),
        ("uy(AB, a/L)", f"{UNDER}*(1 + max(0, 1 - abs(L - 50 m)/(1 mm)))"),
        ("Ry(A)", "abs(P)*b/L"),
        ("Ry(A)", "sqrt(P^2*b^2)/L"),
        ("max(abs(Vy(AB)))", "P*b/L"),
    ],
)
def test_what_is_right_only_near_the_defaults_is_refuted_at_parameters_that_show_it(
    quantity, reference
):
    document = data(quantity, reference)
    case, found = build_case(document, "beam"), judged(document)
    assert found.status == "refuted"
    assert fem_passes(case)
    assert not fem_passes(vary(case, found.parameters))


@pytest.mark.parametrize(
    "document",
    [
        data("uy(AB, a/L)", f"{UNDER}*(1 + 1e-30)"),
        data("refused(uy(AB, 0.5))", 1),
    ],
)
def test_any_difference_refutes(document):
    assert judged(document).status == "refuted"


def test_a_jump_at_the_defaults_is_judged_there_too():
    halfway = ('a = "2 m"', 'a = "3 m"')
    either_side = "P*a/L - P*(1 + sign(2*a - L))/2"
    assert judged(data("Vy(AB, 0.5)", either_side)).status == "proved"
    assert judged(data("Vy(AB, 0.5)", either_side, halfway, scale="P")).status == "refuted"


@pytest.mark.parametrize(
    ("document", "reason"),
    [
        (data("uy(AB, a/L)", f"{UNDER}*(cosh(a/L)^2 - sinh(a/L)^2)"), "not seen to be the same"),
        (data("uy(AB, a/L)", f"{UNDER}*1.001", rtol=0.01), "rtol"),
        (data("Ry(A)", "P*root(x - b/L, x, 0, 1)"), r"root()"),
    ],
)
def test_what_is_not_shown_either_way_is_out_of_reach(document, reason):
    found = judged(document)
    assert found.status == "out of reach"
    assert reason in found.message


def test_the_order_of_the_nodes_is_a_condition():
    node = ('B = ["L", 0] }', 'B = ["L", 0], C = ["a", 0] }')
    members = (
        'members.AB = { nodes = ["A", "B"], section = "s" }',
        'members.AB = { nodes = ["A", "C"], section = "s" }\n'
        'members.CB = { nodes = ["C", "B"], section = "s" }',
    )
    found = judged(data("uy(C)", UNDER, node, members, ('member = "AB", at = "a/L"', 'node = "C"')))
    assert (found.status, found.conditions) == ("proved", ["a < L"])


@pytest.mark.parametrize("quantity", ["uy(AB, 0.5)", "Vy(AB, 0.5)", "min(uy(AB))", "rz(B)"])
@pytest.mark.parametrize(
    "changes",
    [
        (),
        (('a = "2 m"', 'a = "3 m"'),),
        (('B = ["L", 0]', 'B = ["L", "2 m"]'), ('b = "L', 'm = "L')),
    ],
)
def test_a_derived_formula_can_be_pasted(quantity, changes):
    found = judged(data(quantity, 1, *changes), "derive")
    pasted = data(quantity, found.formula, *changes, assume=found.conditions)
    case = build_case(pasted, "beam")
    assert not case.doubts
    assert fem_passes(case)
    assert fem_passes(
        vary(case, {"L": "7 m", "a": "3.5 m" if "L <=" in str(found.conditions) else "1 m"})
    )
    assert judged(pasted).status == "proved"


def test_the_commands(tmp_path):
    draft = tmp_path / "beam.toml"
    asked = '[[checks]]\nload_case = "P"\nquantity = "{}"\n'
    draft.write_text(BEAM + asked.format("load_factor(1)") + asked.format("uy(AB, 0.5)"))
    derived = refcases("derive", draft)
    assert "out of reach: it needs linear buckling" in derived.out
    pasted = tomllib.loads(derived.out)
    assert pasted == {"reference": MIDDLE, "assume": ["2*a < L"]}

    checks = asked.format("uy(AB, 0.5)") + f'reference = "{MIDDLE}"\n'
    draft.write_text(BEAM + checks)
    refuted = refcases("prove", "--cases", draft, "--format", "json")
    (record,) = refuted.json["checks"]
    assert (refuted.status, record["status"]) == (1, "refuted")
    assert not fem_passes(read_case(draft, record["parameters"]))

    draft.write_text('assume = ["2*a < L"]' + BEAM + checks)
    proved = refcases("prove", "--cases", draft)
    assert proved.status == 0
    assert "1 of 1 case proved in full" in proved.out
    hurried = refcases("prove", "--cases", draft, "--timeout", "1e-6")
    assert "timed out" in hurried.out
    assert "NOTHING PROVED" in hurried.out
