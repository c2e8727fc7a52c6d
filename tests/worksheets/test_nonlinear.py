"""Worksheets of one-way parts, large displacement, cables and plastic analysis."""

import csv
from pathlib import Path

import pytest

import refcases
from refcases.tools.worksheets.model_tables import model_tables
from refcases.tools.worksheets.wording import modelling_notes
from refcases.worksheets.sheet import sheet_of
from refcases.worksheets.units import SYSTEMS
from support.cases import case_of, check, write_case
from support.cli import refcases as cli

pytestmark = pytest.mark.usefixtures("folder")
ANALYSES = (
    *('Iz = "I"', 'Iz = "I", Mpz = "45 kNm"', "[model]"),
    """[analyses]
far = { type = "large_displacement", until = { node = "B", uy = "-6 in" } }
round = { type = "large_displacement", until = { node = "B", rz = -0.5 } }
back = { type = "plastic", steps = [1.25, 0] }
[model]""",
)
# Nothing is solved here, so the references need only differ.
CHECKS = "".join(
    check(quantity, value, **{"analysis": f'"{name}"'} if name else {})
    for quantity, value, name in (
        ("uy(B)", "-1.111 in", "large_displacement"),
        ("uy(B)", "-6 in", "far"),
        ("path_factor()", "2.222", "round"),
        ("limit_factor(2)", "-3.333", ""),
        ("rz(B)", "0.004444", "back"),
        ("collapse_factor()", "1.5", ""),
    )
)


def grids(case, units="kip-in", z_up=True):
    return {grid.title: grid for grid in model_tables(sheet_of(case, SYSTEMS[units], z_up))}


@pytest.mark.parametrize(("up", "about", "sense"), [("y", "z", 1), ("z", "y", -1)])
def test_each_reading_is_asked_and_judged_in_its_own_analysis(up, about, sense):
    write_case(*ANALYSES, extra=CHECKS)
    flags = ("--units", "kip-in", "--up", up, "--output", "w.csv")
    assert cli("worksheet", "--cases", "tip.toml", *flags).status == 0
    rows = list(csv.DictReader(Path("w.csv").read_text().splitlines()))[2:]
    asked = [
        (f"u{up}(B)", "large_displacement", -1.111, "node B, at the full load"),
        (f"u{up}(B)", "far", -6, f"when u{up}(B) is first -6 in"),
        ("path_factor()", "round", 2.222, f"when r{about}(B) is first {-0.5 * sense} rad"),
        ("limit_factor(2)", "large_displacement", -3.333, "at turning point 2"),
        (f"r{about}(B)", "back", 0.004444 * sense, "has gone to 1.25, then 0"),
        ("collapse_factor()", "plastic", 1.5, "at plastic collapse"),
    ]
    for row, (quantity, analysis, _, meaning) in zip(rows, asked, strict=True):
        assert (row["quantity"], row["analysis"]) == (quantity, analysis)
        assert row["meaning"].endswith(meaning)
    for factor, status in ((1, "pass"), (1.02, "fail")):
        with open("a.csv", "w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            for row, (_, _, value, _) in zip(rows, asked, strict=True):
                writer.writerow(row | {"value": f"{value * factor:.4e}"})
        results = refcases.run(answers="a.csv", name="Prog 1.0", cases="tip.toml").results
        assert [result.status for result in results[2:]] == [status] * 6


def test_settings_and_limits_are_in_the_sheets_units_and_axes():
    found = grids(case_of(*ANALYSES, extra=CHECKS))
    assert [row[:1] + row[2:] for row in found["Analyses"].rows] == [
        ["far", "until uz(B) is", -6, "in"],
        ["round", "until ry(B) is", 0.5, "rad"],
        ["back", "step 1 to the multiplier", 1.25, ""],
        ["back", "step 2 to the multiplier", 0, ""],
    ]
    sections = found["Sections"]
    assert sections.headers[-1].startswith("Mpy (kip")
    assert sections.rows[0][-1] == pytest.approx(45e3 / 4448.2216152605 / 0.0254)
    assert not any("Mp" in header for header in grids(case_of(*ANALYSES))["Sections"].headers)


def test_contacts_are_in_the_sheets_units_and_axes():
    contacts = """[model.contacts]
floor = { node = "B", freedom = "uy", push = "+", gap = "0.5 in", stiffness = "3 kip/in" }
stop = { node = "B", freedom = "rz", push = "+", gap = 0.01 }
[model.supports]"""
    case = case_of("[model.supports]", contacts)
    assert grids(case)["Contacts"].rows == [
        ["floor", "B", "uz", "positive", 0.5, "in", 3, "kip/in"],
        ["stop", "B", "ry", "negative", 0.01, "rad", "rigid", None],
    ]
    assert "never add results" in " ".join(modelling_notes(sheet_of(case, SYSTEMS["SI"])))


def test_a_cable_has_its_length_and_a_place_along_it():
    cable = ('section = "s" }', 'section = "s", type = "cable", length = 3.2 }')
    large = ('name = "', 'analysis = "large_displacement"\nname = "', "Mz(AB, 0)", "N(AB, 0.25)")
    changes = (*cable, *large, '"P*L"', '"P"')
    assert grids(case_of(*changes), "N-mm")["Cables"].rows == [["AB", 3200, 200]]
    write_case(*changes)
    assert cli("worksheet", "--cases", "tip.toml", "--output", "w.csv").status == 0
    assert "0.8 m of unstressed length from its end at A" in Path("w.csv").read_text()
