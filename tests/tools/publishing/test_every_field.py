"""Whatever a model can hold is stated: change any value, and the page and the worksheet change."""

from dataclasses import replace
from typing import get_args

import pytest

import refcases as r
from refcases.model.analyses import ANALYSES, Settings
from refcases.model.description import fields_of
from refcases.model.loads import Load
from refcases.model.probes import QUANTITIES
from refcases.model.structure import FREEDOMS, Taper
from refcases.tools.formats.statement import statement
from refcases.tools.publishing.conventions import _TOGETHER, CONVENTIONS
from refcases.tools.publishing.measures import Measures
from refcases.tools.publishing.pages.analyses import analysis_table
from refcases.tools.publishing.pages.loads import load_table
from refcases.tools.publishing.pages.modelling import modelling
from refcases.tools.worksheets.model_tables import model_tables
from refcases.tools.worksheets.wording import answer_rows, modelling_notes
from refcases.worksheets.sheet import Sheet, sheet_of
from refcases.worksheets.statement import Reading, Statement
from refcases.worksheets.units import SYSTEMS
from support.cases import case_of

V, E, SPAN = (1.0, 2.0, 3.0), (0.0, 0.1, 0.2), (0.2, 0.6)
K, HELD = (("ux", 5.0), ("rz", 7.0)), ("uy", "ry")
SCALARS = {field.name: 2.0 for field in fields_of(r.Section) if field.shape == "scalar"}
MODEL = r.Model(
    3,
    nodes={"A": (1.0, 1.0, 1.0), "B": (9.0, 2.0, 3.0), "C": (4.0, 5.0, 6.0)},
    sections={
        "s": r.Section(**SCALARS, shear_centre=E),
        "t": r.Section(1.0, 1.0, taper=Taper(**{f.name: (3.0, -1.0) for f in fields_of(Taper)})),
    },
    members={
        "AB": r.Member(
            *("A", "B", "s", False, V, HELD, HELD, K, K, (0.1, 0.2, 0.3), (0.3, 0.1, 0.2), K),
            **{"through": (5.0, 4.0, 1.0), "roll": 0.3, "bow_y": 0.01, "bow_z": 0.02},
        ),
        "BC": r.Member("B", "C", "t", bar=True),
        "tie": r.Member("C", "B", "s", bar=True, only="tension"),
        "rope": r.Member("C", "B", "s", bar=True, cable=True, unstressed_length=9.0),
    },
    supports={"A": HELD},
    springs={"B": K},
    links={"L": r.Link("A", "B", K)},
    masses={"B": K},
    ties={"T": r.Tie("A", "B", HELD)},
    support_axes={"A": r.Axes(V, (3.0, 1.0, 2.0))},
    rigid_bodies={"F": r.RigidBody(("A", "B", "C"), FREEDOMS)},
    warp_supports=("A", "C"),
    dampers={"D": r.Damper(("A", "B"), K)},
    free=True,
    contacts={"c": r.Contact("B", "uy", "+", 0.01, 5.0), "d": r.Contact("A", "ry", "+", 0.1, 7.0)},
)
LOADS = (
    r.NodeLoad("A", V, V),
    r.Settlement("A", "uy", 0.1),
    r.DistributedLoad("AB", V, (4.0, 5.0, 6.0), SPAN, True, True, E),
    r.PolynomialLoad("AB", (V, V, V), SPAN, True, True, E),
    r.DistributedTorque("AB", 1.0, 2.0, SPAN),
    r.PointLoad("AB", 0.4, V, V, True, E),
    r.Temperature("AB", 1.0, 2.0, 3.0),
    r.Misfit("AB", 0.01),
    r.MovingLoad(("AB", "BC"), 20.0, V),
)
SETTINGS = {
    "harmonic": r.Harmonic(3.0, 0.1, 0.002, 0.05),
    "transient": r.Transient(3.0, (0.0, 1.0, 2.0), (0.5, 2.0, 1.0), 0.1, 0.002, 0.05),
    "spectrum": r.ResponseSpectrum("uy", (0.1, 1.0), (2.0, 3.0), 3, "cqc", 0.05),
    "large_displacement": r.LargeDisplacement(r.Until("B", "uy", -0.4)),
    "plastic": r.Plastic((1.0, -0.5, 0.2)),
}
OTHER = {"A": "C", "B": "A", "C": "A", "AB": "BC", "s": "t", "t": "s", "uy": "uz", "ry": "rz"}
OTHER |= {"cqc": "srss", "tension": "compression", "+": "-"}


def others(value):
    """The value with one of its parts changed, for each part that is not zero."""
    if isinstance(value, bool):
        yield not value
    elif isinstance(value, int):
        yield 2
    elif isinstance(value, float) and value:
        yield value * 1.25
    elif isinstance(value, str) and value in OTHER:
        yield OTHER[value]
    elif isinstance(value, tuple) and value and all(isinstance(name, str) for name in value):
        yield from (value[:n] + value[n + 1 :] for n in range(len(value)))
    elif isinstance(value, tuple):
        for n, part in enumerate(value):
            yield from ((*value[:n], other, *value[n + 1 :]) for other in others(part))


def variants(record):
    """The record with one value changed, and that field's class and name."""
    for field in fields_of(type(record)):
        value, own = getattr(record, field.name), (type(record), field.name)
        for key, item in value.items() if field.is_table else [(None, value)]:
            is_record = field.shape == "record" and item is not None
            for name, new in variants(item) if is_record else ((own, x) for x in others(item)):
                yield name, replace(record, **{field.name: {**value, key: new} if key else new})


def can_be(model):
    return all(member.bar or not (member.only or member.cable) for member in model.members.values())


def every_field(kind):
    for field in fields_of(kind):
        yield from every_field(field.type) if field.shape == "record" else [(kind, field.name)]


def on_the_page(case):
    tables = (modelling, load_table, analysis_table)
    return [block for table in tables for block in table(case, Measures(case))]


def sheet(case, probe=None):
    reading = Reading("down", "transient", probe or r.Probe("uy", node="B"))
    yielding = Reading("down", "plastic", r.Probe("yield_factor"))
    return Sheet(Statement(case), SYSTEMS["kN-m"], case.model, (reading, yielding))


def on_the_worksheet(case):
    return [*model_tables(sheet(case)), *modelling_notes(sheet(case))]


def on_the_whole_worksheet(case):
    return model_tables(sheet_of(case, SYSTEMS["kip-in"], z_up=True))


def in_the_terminal(case):
    return list(statement(case))


def revision(case):
    return Statement(case).revision


@pytest.mark.parametrize("stated", [on_the_page, on_the_worksheet])
def test_every_field_is_stated(stated):
    plain = case_of()
    case = replace(plain, model=MODEL, load_cases={"down": LOADS}, checks=plain.checks[:1])
    changes = [
        (name, replace(case, model=model)) for name, model in variants(MODEL) if can_be(model)
    ]
    for n, load in enumerate(LOADS):
        for name, new in variants(load):
            loads = {"down": (*LOADS[:n], new, *LOADS[n + 1 :])}
            changes.append((name, replace(case, load_cases=loads)))
    # A field that is new must first be given a value above.
    expected = {name for kind in (r.Model, *get_args(Load)) for name in every_field(kind)}
    assert {name for name, _ in changes} == expected
    before = stated(case)
    unseen = [name for name, changed in changes if stated(changed) == before]
    # The tapered section's area is the mean of its taper, which alone is stated.
    assert unseen == [(r.Section, "A")]


@pytest.mark.parametrize("stated", [on_the_page, on_the_whole_worksheet, in_the_terminal, revision])
@pytest.mark.parametrize("analysis", [n for n, k in ANALYSES.items() if k.settings is not Settings])
def test_every_setting_is_stated(stated, analysis):
    plain, settings = case_of(), SETTINGS[analysis]

    def asking(**changes):
        probes = ((analysis, r.Probe("uy", node="B")),)
        check = replace(plain.checks[0], probes=probes, **{"settings": settings} | changes)
        return stated(replace(plain, checks=(check,)))

    changes = list(variants(settings))
    assert {name for name, _ in changes} == set(every_field(type(settings)))
    assert [name for name, changed in changes if asking(settings=changed) == asking()] == []
    assert asking() != asking(start="up") != asking(start="down")


def test_the_terminal_states_every_nonlinear_field():
    case = replace(case_of(), model=MODEL)
    fields = {*every_field(r.Contact), *((r.Section, name) for name in ("Mpz", "Mpy", "Np"))}
    fields |= {(r.Member, name) for name in ("only", "cable", "unstressed_length")}
    changes = [(name, model) for name, model in variants(MODEL) if name in fields]
    assert {name for name, _ in changes} == fields
    before = in_the_terminal(case)
    assert [
        n for n, model in changes if in_the_terminal(replace(case, model=model)) == before
    ] == []


def test_a_taper_is_stated_by_its_polynomial():
    case = case_of('Iz = "I"', 'Iz = { along = "I*(1 - s/2)^2" }')
    assert "Iz = (8e−5 − 8e−5·s + 2e−5·s²) m⁴" in str(on_the_page(case)).replace("\\xa0", " ")
    grids = {grid.title: grid.rows for grid in model_tables(sheet(case))}
    assert grids["Sections"] == [["s", 2.1e8, 0.01, "tapered"]]
    assert [row[2:4] for row in grids["Tapers"]] == [[0, 8e-5], [1, -8e-5], [2, 2e-5]]
    assert grids["Values along the tapers"][0][2:7:2] == [8e-5, 4.5e-5, 2e-5]


def test_every_analysis_and_quantity_is_explained():
    assert ANALYSES.keys() - CONVENTIONS.keys() == {"static"}
    assert set(CONVENTIONS).union(*_TOGETHER) <= r.FEATURES.keys()
    rows = [next(answer_rows(sheet(case_of(), r.Probe(quantity)))) for quantity in QUANTITIES]
    assert len({row[-1] for row in rows}) == len(QUANTITIES)
