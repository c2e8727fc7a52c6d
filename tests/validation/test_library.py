"""The bundled library as a whole: its size, its records, its variety and its coverage."""

import dataclasses
import re
from collections import defaultdict
from pathlib import Path

import pytest

from refcases.cases.coverage import counts, coverage
from refcases.cases.formula import is_refusal
from refcases.cases.library import find_files
from refcases.model.analyses import ANALYSES
from refcases.model.features import NONLINEAR_FEATURES
from refcases.model.loads import WHOLE_SPAN, DistributedLoad, DistributedTorque, target_of
from refcases.model.probes import source_of
from refcases.model.structure import RIGID
from support.cases import case_of

MANUAL = Path(__file__).parents[2] / "docs" / "library.md"
PUBLISHED = """
    aisc1-pinned-beam-column bathe-wilson-frame sap1018-portal-strain-parts sdll01-short-beam
    sdll15-tube-tip-mass settle-beam-three-spans six-bar-space-truss ssll02-short-beam
    ssll11-four-bar-truss ssll12-seventeen-bar-truss three-springs-in-line vm127-pinned-strut
    vm2-two-overhangs vm3-heated-wires
"""
# One problem, kept three times because each is a figure of a source. It counts once.
EULERS_COLUMN = ["column-pinned-free", "column-pinned-pinned", "vm127-pinned-strut"]
# A fourth copy, whose supports are written otherwise.
DISGUISED = "column-free-free"
# The fields that hold a name.
NAMES = {"node", "member", "start", "end", "section"}


@pytest.fixture(scope="module")
def by_file():
    return {file.path: file.read() for file in find_files()}


@pytest.fixture(scope="module")
def cases(by_file):
    return list(by_file.values())


@pytest.fixture(scope="module")
def distinct(cases):
    return [case for case in cases if case.id not in (*EULERS_COLUMN[1:], DISGUISED)]


def numeric_checks(case):
    return [check for check in case.checks if not is_refusal(check.formula)]


def analyses(case):
    return {analysis for check in numeric_checks(case) for analysis, _ in check.probes}


def is_closed_form(case):
    """Whether a reference is a formula in the parameters; a typed number does not count."""
    names = {parameter.name for parameter in case.parameters}
    return any(
        check.kind == "closed form" and names.intersection(re.findall(r"\w+", check.reference_text))
        for check in numeric_checks(case)
    )


def test_size(distinct):
    assert len(distinct) >= 380
    assert sum(len(case.checks) for case in distinct) >= 1500
    assert sum(map(is_closed_form, distinct)) >= 120


@pytest.mark.parametrize(
    ("family", "analysis", "least"),
    [
        ("buckling", "buckling", 25),
        ("beam-columns", "second_order", 12),
        ("vibration", "vibration", 25),
        ("lateral-buckling", "flexural_torsional", 25),
        ("harmonic", "harmonic", 10),
        ("transient", "transient", 25),
        ("spectrum", "spectrum", 8),
        ("one-way", "static", 12),
        ("large-displacement", "large_displacement", 25),
        ("cables", "large_displacement", 8),
        ("plastic", "plastic", 20),
    ],
)
def test_size_of_a_family(distinct, family, analysis, least):
    assert sum(case.family == family and analysis in analyses(case) for case in distinct) >= least


def test_the_published_benchmarks_keep_their_printed_figures(cases):
    tagged = {case.id: case for case in cases if "published" in case.tags}
    assert len(set(PUBLISHED.split())) == 14
    for name in PUBLISHED.split():
        assert any(check.published for check in tagged[name].checks), name


def test_a_file_is_named_after_its_case(by_file):
    assert [path.name for path, case in by_file.items() if path.name != f"{case.id}.toml"] == []


@pytest.mark.parametrize("key", ["description", "source", "method", "exposes", "tags"])
def test_every_case_has(cases, key):
    assert [case.id for case in cases if not getattr(case, key)] == []


def test_only_displacements_in_a_transient_of_distributed_mass_have_their_own_tolerance(cases):
    for case in cases:
        for check in (check for check in case.checks if check.rtol is not None):
            asked = {(analysis, source_of(probe)) for analysis, probe in check.probes}
            assert (check.rtol, asked) == (1e-5, {("transient", "displacement")}), case.id
            assert any(s.mass or s.rotary_x for s in case.model.sections.values()), case.id


@pytest.mark.parametrize("dimension", [2, 3])
def test_every_feature_and_pair_is_checked_wherever_it_has_a_meaning(cases, dimension):
    table = counts(cases, dimension)
    assert [(row, each) for row in table for each in ANALYSES if table[row][each] == 0] == []


def test_a_case_that_is_left_out_leaves_a_hole(cases):
    rest = [case for case in cases if case.id != "column-with-sliding-splice"]
    assert counts(rest, 2)["release"]["buckling"] == 0
    assert counts(rest, 2)["extremes of T"]["static"] is None


def pattern(value):
    """A value without its sizes and signs: each number is absent, finite or rigid."""
    if dataclasses.is_dataclass(value):
        fields = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        kept = [v for name, v in fields.items() if not (name in NAMES and isinstance(v, str))]
        if isinstance(value, DistributedLoad | DistributedTorque):
            kept += [value.start == value.end, value.span == WHOLE_SPAN]
        return (type(value).__name__, *map(pattern, kept))
    if isinstance(value, tuple | list):
        return tuple(map(pattern, value))
    return value if isinstance(value, str) else "rigid" if value == RIGID else bool(value)


def outline(model, loads):
    """A loaded structure as a coloured graph, the same whatever its names, order and numbers."""
    acting = defaultdict(list)
    for load in loads:
        acting[target_of(load)].append(repr(pattern(load)))
    tables = (model.supports, model.springs, model.masses, model.support_axes)
    colours = {
        node: hash((*(pattern(each.get(node)) for each in tables), *sorted(acting["node", node])))
        for node in model.nodes
    }
    edges = [(e.start, e.end, pattern(e)) for e in (*model.links.values(), *model.ties.values())]
    for name, member in model.members.items():
        along = [
            a != b for a, b in zip(*map(model.nodes.get, (member.start, member.end)), strict=True)
        ]
        kind = pattern((member, model.sections[member.section], along))
        edges.append((member.start, member.end, (kind, *sorted(acting["member", name]))))
    for _ in range(3):
        around = defaultdict(list)
        for start, end, kind in edges:
            around[start].append(hash((kind, 0, colours[end])))
            around[end].append(hash((kind, 1, colours[start])))
        colours = {node: hash((own, *sorted(around[node]))) for node, own in colours.items()}
    return model.dimension, *sorted(colours.values())


def problems(case):
    return frozenset(
        (analysis, pattern(check.settings), outline(case.model, case.loads(check.load_case)))
        for check in case.checks
        for analysis, _ in check.probes
    )


def test_other_numbers_make_no_other_problem_but_another_support_does():
    original = problems(case_of())
    assert problems(case_of('"3 m"', '"7 m"', '"10 kN"', '"-2 kN"', "AB", "beam")) == original
    assert problems(case_of('A = ["ux",', 'B = ["ux"]\nA = ["ux",')) != original


def test_no_two_cases_are_the_same_problem(cases):
    twins = defaultdict(list)
    for case in cases:
        twins[problems(case)].append(case.id)
    assert [ids for ids in twins.values() if len(ids) > 1] == [EULERS_COLUMN]


def test_no_case_gives_a_warning(cases):
    assert {case.id: case.doubts for case in cases if case.doubts} == {}


def test_the_manual_lists_the_families(cases):
    table = MANUAL.read_text("utf-8").partition("## Families")[2].partition("##")[0]
    assert set(re.findall(r"^\| `([\w-]+)` \|", table, re.MULTILINE)) == {c.family for c in cases}


def test_the_smoke_set_has_every_analysis_and_each_nonlinear_part(cases):
    covered = coverage(case for case in cases if "smoke" in case.tags)
    assert {row for row, _ in covered} >= {*ANALYSES, *NONLINEAR_FEATURES}
