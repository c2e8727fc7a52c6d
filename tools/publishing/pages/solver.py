"""A run's page: the solver and its settings, coverage, deviations and history."""

from __future__ import annotations

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator

from refcases.cases.case import Case
from refcases.cases.coverage import ROWS, coverage
from refcases.diagnosis import diagnose
from refcases.model.analyses import Analysis
from refcases.model.features import ANALYSIS_FEATURES, FEATURES
from refcases.results.records import Result, as_written

from ...formats import numbers
from ...formats.analyses import GROUPS
from ...formats.layouts import describe_overrides
from ..document import (
    Aside,
    Block,
    Facts,
    Figure,
    Figures,
    Heading,
    Items,
    Link,
    Page,
    Paragraph,
    Strong,
    Table,
    Text,
)
from ..drawing.history import history_chart
from ..publication import Column, Publication
from ..sizes import causes, distance, size
from ..summary import (
    describe,
    how_far,
    mark,
    outcome,
    overall,
    provenance,
    standing,
    tally,
    warnings,
)
from .findings import findings_table, reason
from .scoreboard import by_family, by_solver


def solver_page(publication: Publication, column: Column) -> Page:
    run = column.run
    due = publication.cases_due(column)
    facts: dict[str, Text] = {
        "Checks": standing(column, due),
        "Version": run.version,
        "Options": ", ".join(f"{name}={value}" for name, value in run.options.items()) or "none",
        "Parameters set": describe_overrides(run.parameters) or "none",
        "Tolerance": numbers.tolerance(run.tolerance),
        "Least coverage": f"{run.min_coverage * 100:g}%" if run.min_coverage else "none demanded",
        "Run": f"{run.id} (key {run.key})",
        "Started": _time(run.started) + " UTC",
        "Finished": _time(run.finished) + " UTC" if run.finished else "INCOMPLETE",
        "Platform": run.platform,
        "Commit": run.git_commit or "none recorded",
        "refcases": run.refcases_version,
    }
    if run.worksheet:
        facts["Operator"] = run.worksheet.get("operator") or "not named"
        facts["Typed answers"] = run.worksheet.get("file", "")
    blocks: list[Block] = [
        *warnings([column]),
        *by_solver(publication, [column]),
        *_wrong_answers(publication, column),
        Heading("Coverage"),
        by_family(publication, [column]),
        *_features(column, due),
        *_routes(column),
        *_imitations(column),
        *_unsupported(column),
        Heading("The run"),
        Facts(facts),
        *_history(column),
    ]
    return Page(column.path, column.label, f"Solver · version {run.version} · run {run.id}", blocks)


def _time(stamp: str) -> str:
    return stamp[:16].replace("T", " ")


def _wrong_answers(publication: Publication, column: Column) -> Iterator[Block]:
    """A heading appears only over what it names, so that none denies a wrong answer."""
    results = column.results_of(publication.cases)
    failures = [result for result in results if result.failed]
    known = [result for result in results if result.status == "known" and not result.failed]
    if failures:
        yield from (Heading("Failures"), _deviations(publication, column, failures))
        yield from _diagnosis(publication, column)
    if publication.findings.of(column.run.solver):
        yield from (Heading("Findings"), findings_table(publication, column.run.solver))
    if known:
        yield from (Heading("Known deviations"), _deviations(publication, column, known))


def _deviations(publication: Publication, column: Column, results: list[Result]) -> Table:
    """The furthest out come first."""
    groups: dict[tuple[str, str, str], list[Result]] = defaultdict(list)
    for result in sorted(results, key=distance, reverse=True):
        groups[result.case_hash, outcome(result), result.message].append(result)
    rows: list[list[Text]] = []
    for (case_hash, kind, _), group in groups.items():
        case, worst = publication.report.cases[case_hash], group[0]
        more = f" and {len(group) - 1} more" * (len(group) > 1)
        link = Link(publication.label(case), publication.path(case))
        name = (link, Aside(f"{case.family} · {worst.label}{more} · {case.hash[:8]}"))
        why = causes(group)
        judged: Text = (mark(kind, results=group), *[Aside(why)] * bool(why))
        rows.append([name, judged, size(worst), reason(publication, column.run, worst)])
    headers = ["Case, family, checks and hash", "Outcome", "Furthest out", "Reason or remark"]
    return Table(headers, rows, "wllw", provenance([column]))


def _diagnosis(publication: Publication, column: Column) -> Iterator[Block]:
    # In the order of the cases, as `run` has them: the diagnosis samples, so order matters.
    results = column.results_of(publication.cases)
    if lines := diagnose(results, publication.report.cases).lines():
        yield Heading("Diagnosis", 3)
        yield Items([line.replace("\n", " ") for line in lines])


def _features(column: Column, due: list[Case]) -> Iterator[Block]:
    found = coverage(due)
    counts = {case.id: tally(column, [case]) for case in due}

    assisted = _assisted(column, due)

    def cell(feature: str, analysis: Analysis) -> Text:
        ids = found.get((feature, analysis), set())
        helped = ids & assisted[feature, analysis]
        passed = sum(overall(counts[case_id]) == "pass" for case_id in ids - helped)
        kind = overall(sum((counts[case_id] for case_id in ids), Counter[str]()))
        results = column.results_of(case for case in due if case.id in ids)
        kind = "partial" if helped and kind == "pass" else kind
        aside = [Aside(f"{len(helped)} done by the adapter")] * bool(helped)
        lead = mark(kind, f"{passed} of {len(ids)} pass", results)
        return (lead, *how_far(results), *aside) if ids else ""

    def name(feature: str) -> Text:
        meaning = [Aside(FEATURES[feature])] if feature in FEATURES else []
        if feature in column.run.imitations:
            return (f"{feature} ", Strong("(imitated)"), *meaning)
        return (feature, *meaning)

    def table(analyses: list[Analysis]) -> Table:
        rows: list[list[Text]] = [
            [name(feature), *(cell(feature, analysis) for analysis in analyses)]
            for feature in ROWS
            if any((feature, analysis) in found for analysis in analyses)
        ]
        headers = ["Feature", *(ANALYSIS_FEATURES[each].capitalize() for each in analyses)]
        return Table(headers, rows, "w" + "n" * len(analyses), provenance([column]))

    if tables := [each for each in map(table, GROUPS) if each.rows]:
        yield Heading("By feature", 3)
        yield Paragraph(
            "Of the cases that need a feature, those in which every check passes. The sign and the "
            "size are those of the gravest outcome in those cases, whichever feature caused it. "
            "A case does not count where the adapter did the feature's work.",
            "note",
        )
        yield from tables


def _assisted(column: Column, due: list[Case]) -> dict[tuple[str, Analysis], set[str]]:
    """The cases in which the adapter did a feature's work, by feature and analysis."""
    found = defaultdict(set)
    for case in due:
        for result in as_written(column.results(case)):
            analyses = {analysis for analysis, _ in case.checks[result.position].probes}
            for key in itertools.product(result.assisted, analyses):
                found[key].add(case.id)
    return found


def _routes(column: Column) -> Iterator[Block]:
    rows: list[list[Text]] = []
    for route, meaning in column.run.routes.items():
        own = [result for result in column.run.results if result.route == route]
        counts = Counter(map(outcome, own))
        judged = (mark(overall(counts), describe(counts), own), *how_far(own))
        rows.append([(route, Aside(meaning)), judged])
    if rows:
        yield Heading("By route", 3)
        yield Table(["Route", "Checks"], rows, "wl", provenance([column]))


def _imitations(column: Column) -> Iterator[Block]:
    if rows := sorted(column.run.imitations.items()):
        yield Heading("Imitated", 3)
        yield Table(["What the solver lacks", "How the adapter stands in"], rows, "lw", "")


def _unsupported(column: Column) -> Iterator[Block]:
    reasons = Counter(r.message for r in column.run.results if r.status == "unsupported")
    if reasons:
        rows = [[reason, str(count)] for reason, count in reasons.most_common()]
        yield Heading("Unsupported", 3)
        yield Table(["What the solver lacks", "Checks"], rows, "wr", provenance([column]))


def _history(column: Column) -> Iterator[Block]:
    if not column.history:
        return
    yield Heading("Deviation over time")
    caption = "The worst deviation of each run, and its tolerance (dashed). A cross marks failures."
    yield Figures([Figure(history_chart(column.history), caption)])
    rows: list[list[Text]] = [
        [
            f"{run.id}{' (this one)' * (run.key == column.run.key)}",
            _time(run.started),
            " ".join([run.version, *(f"{name}={value}" for name, value in run.options.items())]),
            describe(Counter({str(status): n for status, n in counted.counts.items()}))
            + ("" if run.complete else "; INCOMPLETE"),
            numbers.deviation(counted.worst).lstrip("+"),
            numbers.tolerance(run.tolerance),
        ]
        for run, counted in reversed(column.history)
    ]
    yield Table(
        ["Run", "Started (UTC)", "Version", "Checks", "Worst", "Tolerance"],
        rows,
        "llnwrr",
        "Whole runs, judged for accuracy alone. They may cover different cases and revisions; "
        "refcases compare sets two side by side, check by check.",
    )
