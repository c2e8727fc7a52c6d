"""What `prove` and `derive` print."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict

from refcases.cases.case import Case
from refcases.parsing.text import printable
from refcases.proving.verdicts import Status, Verdict

from .listing import render_records
from .numbers import count
from .sheet import Block, Heading, Items, Sheet
from .statement import wrapped

_STATUSES: tuple[Status, ...] = ("proved", "refuted", "out of reach")
# Of more cases than this, each has one row and not one for each check.
_FEW = 10


def render_proofs(form: str, cases: Sequence[Case], found: Sequence[Sequence[Verdict]]) -> str:
    pairs = list(zip(cases, found, strict=True))
    checks = [(c, k, v) for c, own in pairs for k, v in zip(c.checks, own, strict=True)]
    if len(cases) <= _FEW:
        rows = [
            [case.id, wrapped(check.label, 36), verdict.status, wrapped(_remark(verdict), 44)]
            for case, check, verdict in checks
        ]
        blocks: list[Block] = [Sheet(["case", "check", "verdict", "remark"], rows, "llll")]
    else:
        rows = [[case.id, *_tally(own)] for case, own in pairs]
        blocks = [Sheet(["case", *_STATUSES, "why out of reach"], rows, "lrrrl")]
    refuted = [f"{c.id}, {k.label}:\n{v.message}" for c, k, v in checks if v.status == "refuted"]
    if refuted:
        blocks += [Heading("Refuted"), Items(refuted)]
    totals = Counter(verdict.status for *_, verdict in checks)
    whole = [case.id for case, own in pairs if own and all(v.status == "proved" for v in own)]
    word = "FAILED" if refuted else "OK" if totals["proved"] else "NOTHING PROVED"
    told = ", ".join(f"{totals[status]} {status}" for status in _STATUSES)
    blocks.append(
        f"{word}: {count(len(checks), 'check')}, {told}; "
        f"{len(whole)} of {count(len(cases), 'case')} proved in full"
    )
    records = [
        {"case": case.id, "load_case": check.load_case, "check": check.name}
        | {key: value for key, value in asdict(verdict).items() if key != "formula"}
        for case, check, verdict in checks
    ]
    return render_records(form, "checks", records, blocks, ok=not refuted, proved_cases=whole)


def _remark(verdict: Verdict) -> str:
    if verdict.status == "refuted":
        return ""
    return verdict.message or (
        f"where {' and '.join(verdict.conditions)}" * bool(verdict.conditions)
    )


def _tally(own: Sequence[Verdict]) -> list[str]:
    why = next((verdict.message for verdict in own if verdict.status == "out of reach"), "")
    return [*(str(sum(v.status == s for v in own) or "") for s in _STATUSES), wrapped(why, 44)]


def render_formulas(case: Case, found: Sequence[Verdict]) -> str:
    """Lines of TOML, each under a comment that names its check."""
    return "\n".join(_formula_lines(case, found))


def _formula_lines(case: Case, found: Sequence[Verdict]) -> Iterator[str]:
    for number, (check, verdict) in enumerate(zip(case.checks, found, strict=True), 1):
        yield f"# checks[{number}], {' '.join(printable(check.label).split())}"
        if verdict.message:
            yield (
                "# " + "out of reach: " * (not verdict.formula) + " ".join(verdict.message.split())
            )
        if verdict.formula:
            yield f"reference = {json.dumps(verdict.formula, ensure_ascii=False)}"
        yield ""
    if needed := dict.fromkeys(each for verdict in found for each in verdict.conditions):
        yield "# They hold under these conditions. Add them to `assume`, above the first table."
        yield f"assume = {json.dumps(list(needed), ensure_ascii=False)}\n"
