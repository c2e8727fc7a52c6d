"""For typed answers: who ran what, and what the run does and does not show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from refcases.model.features import FEATURES
from refcases.results.records import Run
from refcases.results.verdict import verdict_of

from ...formats import numbers
from ..conventions import needed_features
from ..document import Block, Facts, Heading, Paragraph, Text
from ..publication import Column, Publication
from ..summary import warnings


def operated_by(run: Run) -> str:
    return f", operator {name}" if (name := run.worksheet.get("operator")) else ""


def statement(publication: Publication, column: Column) -> Iterator[Block]:
    """It judges the whole run, whichever cases the publication is limited to."""
    run, verdict = column.whole, verdict_of(column.whole)
    counts = Counter(result.status for result in run.results)
    outcome = ", ".join(f"{n} {status}" for status, n in counts.items() if status != "unsupported")
    unanswered = Counter(r.message for r in run.results if r.status == "unsupported")
    cases = {result.case for result in run.results if result.status != "unsupported"}
    library = {case.id for case in (*publication.report.cases.values(), *publication.unrun)}
    facts: dict[str, Text] = {
        **{"Program": run.solver, "Version": run.version},
        "Operator": run.worksheet.get("operator") or "not named",
        "Date judged": f"{run.started[:10]} (UTC)",
        "Answers": f"{run.worksheet.get('file')}, SHA-256 {run.worksheet.get('sha256')}",
        "Verdict": f"{'Accepted' if verdict.ok else 'NOT ACCEPTED'}: {outcome or 'no answer'}",
        "Answered": f"{verdict.coverage.answered} of the worksheet's "
        f"{numbers.count(verdict.coverage.checks, 'check')}, in {len(cases)} of the library's "
        f"{numbers.count(len(library), 'case')}",
        "Rule": f"Within {numbers.tolerance(run.tolerance)} of the reference, or half a unit of "
        "the last typed digit if that is more, up to 0.5%",
    }
    if unanswered:
        facts["No answer"] = "; ".join(f"{why}: {n}" for why, n in unanswered.most_common())
    yield Facts(facts)
    yield from warnings([column])
    right, wrong = _features(publication, run)
    for title, names in (
        ("Covered, and every check that needs it passes", right - wrong),
        ("Covered, but a check that needs it does not pass", wrong),
        ("Not covered", FEATURES.keys() - right - wrong),
    ):
        if names:
            listed = "; ".join(
                text.partition(" (")[0] for f, text in FEATURES.items() if f in names
            )
            yield from (Heading(title, 3), Paragraph(f"{listed[0].upper()}{listed[1:]}."))
    yield Paragraph(
        "Nor does this run cover plates, solids, spreading yield, design checks, or the "
        "program's own self-weight and combinations. The figures were typed by the operator: "
        "refcases did not run the program.",
        "note",
    )


def _features(publication: Publication, run: Run) -> tuple[set[str], set[str]]:
    """Those that the passing checks need, and those that the others with an answer need."""
    right: set[str] = set()
    wrong: set[str] = set()
    for result in (r for r in run.results if r.status != "unsupported" and r.position >= 0):
        case = publication.report.cases[result.case_hash]
        found = right if result.status == "pass" and not result.failed else wrong
        check = case.checks[result.position]
        found |= needed_features(case, ((check.setup(a), probe) for a, probe in check.probes))
    # The worksheet gave a large area for it.
    return right - {"rigid_axial"}, wrong - {"rigid_axial"}
