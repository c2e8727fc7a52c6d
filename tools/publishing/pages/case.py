"""A case's page: problem, reference solution, modelling, results and summary."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from itertools import groupby

from refcases.cases.case import Case, Check
from refcases.cases.expressions.parser import lone_measure
from refcases.cases.formula import is_refusal
from refcases.model.analyses import ANALYSES
from refcases.model.features import ANALYSIS_FEATURES, is_linear
from refcases.proving.evidence import Evidence
from refcases.worksheets.naming import Naming

from ...formats import numbers
from ...formats.layouts import describe_overrides
from ...formats.statement import errata_records, named_analyses, parameter_unit
from ..conventions import conventions, needed_features
from ..document import (
    Aside,
    Block,
    Facts,
    Figures,
    Heading,
    Inline,
    Items,
    Link,
    Math,
    Page,
    Paragraph,
    Table,
    Text,
    paragraphs,
)
from ..drawing.figures import CaseFigures
from ..formulas.layout import Row, equals, formula, legend, symbol
from ..measures import unit_text
from ..publication import Publication
from ..summary import provenance, standing, warnings
from .analyses import analysis_table
from .loads import load_table
from .modelling import modelling
from .results import results, summary

_DIAGRAMS = (
    " Section forces are in local axes, and bending moments are drawn on the side in tension."
)
_EVIDENCE = (
    "A proved reference is the exact solution for all parameters. A confirmed one is met, within "
    "its tolerance, by the built-in solvers that are named."
)
_TURNED = " In large displacement they are in the turned axes, but drawn on the undeformed members."


def case_page(publication: Publication, case: Case) -> Page:
    figures = CaseFigures(case)
    ran = [column for column in publication.columns if column.results(case)]
    blocks: list[Block] = [
        *_revisions(publication, case),
        *warnings(ran, of_one_case=True),
        Facts({column.label: standing(column, [case]) for column in ran}, True),
        Heading("1 Problem"),
        *_problem(case, figures),
        Heading("2 Reference solution"),
        *_reference(case, publication.evidence[case.hash]),
        Heading("3 Modelling"),
        *modelling(case, figures.measures),
        *load_table(case, figures.measures),
        *analysis_table(case, figures.measures),
        *_conventions(case),
        Heading("4 Results"),
        *results(publication, case, ran),
        *_responses(figures),
        Heading("5 Summary"),
        *summary(case, publication.columns),
    ]
    subtitle = f"{publication.label(case)} · {case.family} · hash {case.hash[:16]}"
    return Page(publication.path(case), case.title, subtitle, blocks)


def _revisions(publication: Publication, case: Case) -> Iterator[Block]:
    if case.overrides:
        changed = describe_overrides(case.overrides)
        yield Paragraph(f"Run with {changed}, in place of the case file's values.", "warning")
    for other in (other for other in publication.revisions(case) if other.hash != case.hash):
        names = ", ".join(column.label for column in publication.columns if column.results(other))
        link = Link(publication.label(other), publication.path(other))
        yield Paragraph((f"Another revision of this case was run by {names}: ", link), "warning")


def _problem(case: Case, figures: CaseFigures) -> Iterator[Block]:
    yield from paragraphs(case.description)
    structure, loads = figures.structure(), [figures.loads(name) for name in case.load_cases]
    if len(loads) <= 1 or sum(figure.room for figure in loads) < structure.room:
        yield Figures([structure, *loads])
    else:
        yield from (Figures([structure]), Figures(loads))
    facts = {"Source": case.source, "Tags": ", ".join(case.tags)}
    yield Facts({name: text for name, text in facts.items() if text})
    if case.parameters:
        names = [parameter.name for parameter in case.parameters]
        rows: list[list[Text]] = [
            [
                Math(symbol(p.name)),
                unit_text(p.text) if lone_measure(p.text, names) else Math(formula(p.text, names)),
                numbers.value(p.value),
                unit_text(parameter_unit(p)),
            ]
            for p in case.parameters
        ]
        yield Heading("Parameters", 3)
        yield Table(["Name", "Defined as", "Value", "Unit"], rows, "lwrl", provenance([], case))


def _conventions(case: Case) -> Iterator[Block]:
    asked = ((check.setup(a), probe) for check in case.checks for a, probe in check.probes)
    if sentences := conventions(needed_features(case, asked)):
        yield from (Heading("Conventions", 3), Items(sentences))


def _reference(case: Case, evidence: Sequence[Evidence]) -> Iterator[Block]:
    yield from paragraphs(case.method)
    document = json.loads(case.document)
    if conditions := document.get("assume"):
        yield Paragraph(f"The references hold where {' and '.join(conditions)}.")
    naming = Naming(case)
    rows: list[list[Text]] = []
    for check, backing in zip(case.checks, evidence, strict=True):
        value = numbers.value(check.reference, check.unit_factor)
        kind = "refusal" if is_refusal(check.formula) else check.kind
        name = (check.label, Aside(f"{kind}: {backing}"))
        rows.append([name, _equation(case, check, naming), value, unit_text(check.unit)])
    yield Table(["Check", "Formula", "Reference", "Unit"], rows, "nwrl", provenance([], case))
    yield Paragraph(_EVIDENCE, "note")
    texts = [*(p.text for p in case.parameters), *(check.reference_text for check in case.checks)]
    if functions := legend(texts):
        yield Paragraph(functions, "note")
    if errata := errata_records([case]):
        yield Heading("Errata and approximations in the source", 3)
        figure = "{check}: printed {printed} for {reference} ({kind}). "
        yield Items(
            [(unit_text(figure.format(**e)) if e["check"] else "") + e["reason"] for e in errata]
        )


def _equation(case: Case, check: Check, naming: Naming) -> Text:
    shape = naming.written(check).get("shape") or {}
    names = [parameter.name for parameter in case.parameters]
    row: Row = formula(check.quantity, names)
    line: list[Inline] = [Math(row)]
    measure = lone_measure(check.reference_text, names)
    if measure and measure.unit:
        line.append(f" = {unit_text(check.reference_text)}")
    else:
        line = [Math(equals(row, formula(check.reference_text, names)))]
    if shape:
        line.append(Aside("The sine of the angle between the mode and this shape, s from 0 to 1:"))
    for member, components in shape.items():
        for freedom, text in components.items():
            line += [
                f"{member}: ",
                Math(equals(symbol(f"u_{freedom[1]}"), formula(text, names))),
                "  ",
            ]
    line += map(Aside, named_analyses(check, naming))
    return tuple(line)


def _responses(figures: CaseFigures) -> Iterator[Block]:
    has_figures = has_diagrams = has_turned = False
    for (load_case, analysis), group in groupby(figures.responses(), lambda own: own[:2]):
        series = list(group)
        drawn = [figure for _, _, own, _ in series for figure in own]
        remarks = [remark for *_, own in series for remark in own]
        kind = ANALYSIS_FEATURES[analysis]
        if analysis == "static" and not is_linear(figures.case.model, analysis):
            kind += " with one-way parts"
        title = kind.capitalize() if load_case is None else f"Load case {load_case}: {kind}"
        yield Heading(title, 3)
        if drawn:
            has_figures = True
            has_diagrams |= not ANALYSES[analysis].inertia
            has_turned |= analysis == "large_displacement"
            yield Figures(drawn)
        if remarks:
            yield Paragraph(" ".join(remarks), "note")
    if has_figures:
        yield Paragraph(
            f"These figures are sampled from the built-in solver {figures.solver}, for "
            "illustration; they are not the runs' results."
            + _DIAGRAMS * has_diagrams
            + _TURNED * has_turned,
            "note",
        )
