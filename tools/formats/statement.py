"""One case for reading: statement, parameters, formulas and errata."""

from __future__ import annotations

import json
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import Any

from refcases.cases.case import Case, Check, Parameter
from refcases.model.analyses import ANALYSES, FACTORS, ROOTS
from refcases.model.description import values_of
from refcases.model.features import FEATURES, posed_features
from refcases.model.serial import json_number
from refcases.worksheets.naming import Naming, is_named

from . import numbers
from .analyses import in_words
from .parts import PLASTIC_LIMITS, contact_in_words, member_kind
from .sheet import Block, Heading, Items, Sheet

_WIDTH = 100


def wrapped(text: str, width: int = _WIDTH) -> str:
    paragraphs = (" ".join(paragraph.split()) for paragraph in text.split("\n\n"))
    return "\n\n".join(textwrap.fill(paragraph, width) for paragraph in paragraphs)


def parameter_unit(parameter: Parameter) -> str:
    """A circular frequency has the dimension of Hz, so only what was given in Hz is called so."""
    return "1/s" if parameter.unit == "Hz" and "Hz" not in parameter.text else parameter.unit


def errata_records(cases: Iterable[Case]) -> list[dict[str, Any]]:
    """Every printed figure that is not the reference, with the recorded reason."""
    records: list[dict[str, Any]] = []
    for case in cases:
        for check in case.checks:
            reference = f"{numbers.value(check.reference, check.unit_factor)} {check.unit}".strip()
            records += [
                {
                    **{"case": case.id, "check": check.label, "printed": figure.text},
                    "reference": reference,
                    "kind": "erratum" if figure.erratum else "approximation",
                    "reason": figure.erratum or figure.approximation,
                }
                for figure in check.published
                if figure.erratum or figure.approximation
            ]
        blank = {"case": case.id, "check": "", "printed": "", "reference": "", "kind": "erratum"}
        records += [blank | {"reason": erratum} for erratum in case.errata]
    return records


def named_analyses(check: Check, naming: Naming) -> list[str]:
    """Those of its analyses that its quantity does not tell."""
    plain = ("static", *ROOTS.values())
    named = (
        ANALYSES[analysis].description + f": {naming.name(check)}" * is_named(check, analysis)
        for analysis, probe in check.probes
        if analysis not in plain and (probe.quantity not in FACTORS or is_named(check, analysis))
    )
    return list(dict.fromkeys(named))


def check_records(case: Case) -> list[dict[str, Any]]:
    naming = Naming(case)
    return [
        {
            **{"load_case": check.load_case, "check": check.name, "quantity": check.quantity},
            **{"formula": check.reference_text, "reference": json_number(check.reference)},
            **{"kind": check.kind, "published": [figure.text for figure in check.published]},
            "analyses": list(dict.fromkeys(analysis for analysis, _ in check.probes)),
            "analysis_name": naming.name(check),
        }
        for check in case.checks
    ]


def statement(case: Case) -> Iterator[Block]:
    yield Heading(f"{case.id}: {case.title}")
    yield wrapped(case.description)
    document = json.loads(case.document)
    setups = {check.setup(analysis) for check in case.checks for analysis, _ in check.probes}
    needed = {feature for setup in setups for feature in posed_features(case.problem(setup))}
    model, naming = case.model, Naming(case)
    sizes = [numbers.count(len(model.nodes), "node"), numbers.count(len(model.members), "member")]
    sizes += [numbers.count(len(model.dampers), "damper")] * bool(model.dampers)
    sizes += [numbers.count(len(model.contacts), "contact")] * bool(model.contacts)
    facts = {
        "Source": case.source,
        "Method": case.method,
        "Exposes": case.exposes,
        "Holds where": ", ".join(document.get("assume", ())),
        "Model": ", ".join([f"{model.dimension}D", *sizes, *["free to move"] * model.free]),
        "Needs": ", ".join(feature for feature in FEATURES if feature in needed),
        "Family": case.family,
        "Tags": ", ".join(case.tags),
        "Hash": case.hash[:16],
    }
    yield "\n".join(wrapped(f"{name}: {text}") for name, text in facts.items() if text)
    if case.parameters:
        rows = [
            [p.name, numbers.value(p.value), parameter_unit(p), p.text] for p in case.parameters
        ]
        yield Sheet(["parameter", "value", "unit", "defined as"], rows, "lrll")
    if parts := list(_nonlinear_parts(case)):
        yield from (Heading("Nonlinear parts"), Items([wrapped(p, _WIDTH - 6) for p in parts]))
    if naming.setups:
        yield from (Heading("Analyses"), Items(list(_analyses(case, naming))))
    lines = []
    for check in case.checks:
        value = f"{numbers.value(check.reference, check.unit_factor)} {check.unit}".strip()
        printed = "".join(f"; printed {figure.text}" for figure in check.published)
        kind = "; ".join([check.kind, *named_analyses(check, naming)])
        lines.append(
            f"{check.label} = {value} ({kind}{printed})\n{check.quantity} = {check.reference_text}"
        )
    yield from (Heading("Checks"), Items(lines))
    if errata := errata_records([case]):
        yield Heading("Errata and approximations")
        yield Items([wrapped(_sentence(record), _WIDTH - 6) for record in errata])


def _nonlinear_parts(case: Case) -> Iterator[str]:
    def text(value: float, unit: str) -> str:
        return f"{numbers.value(value)} {unit * case.has_units}".rstrip()

    model, alike = case.model, defaultdict(list)
    for name, member in model.members.items():
        if member.only or member.cable:
            alike[member_kind(model, member, text)].append(name)
    yield from (f"{', '.join(names)}: {kind}" for kind, names in alike.items())
    yield from (contact_in_words(model, name, text) for name in model.contacts)
    for name, section in model.sections.items():
        limits = [
            f"{field.name} = {text(value, str(field.dimension_in()))}"
            for field, value in values_of(section)
            if field.name in PLASTIC_LIMITS and value
        ]
        if limits:
            yield f"Section {name} yields at {', '.join(limits)}"


def _analyses(case: Case, naming: Naming) -> Iterator[str]:
    for name, parts in in_words(naming.setups, lambda unit: (unit * case.has_units, 1.0)):
        kind = ANALYSES[naming.setups[name].analysis].description
        yield wrapped(f"{name}: {'; '.join([kind, *parts])}", _WIDTH - 6)


def _sentence(erratum: dict[str, Any]) -> str:
    figure = "{check}: printed {printed} for {reference} ({kind}). " if erratum["check"] else ""
    return (figure + "{reason}").format(**erratum)
