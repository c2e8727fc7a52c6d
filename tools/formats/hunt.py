"""A hunt as a report for people, or as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from refcases.hunting.examining import REFERENCE
from refcases.hunting.generate.topics import TOPICS
from refcases.hunting.judge.properties import PROPERTIES
from refcases.hunting.judge.symptoms import without_output
from refcases.hunting.record import Counterexample, Hunt, Tally
from refcases.hunting.saving import title_of
from refcases.model.serial import json_number

from . import numbers
from .data import dump_json
from .sheet import Block, Heading, Items, Sheet, render

_TESTS = (REFERENCE, *PROPERTIES)
_TALLIES = {
    "ungrouped": "Failed, but in no group",
    "round_off": "Differed by no more than round-off can explain",
    "disputed": "Not judged, as the references differ",
}


def render_hunt(hunt: Hunt, files: Sequence[Path], run_command: str, form: str) -> str:
    """`files` holds the case of each finding, and `run_command` runs them."""
    if form == "json":
        return dump_json(_data(hunt, files))
    blocks: list[Block] = [_opening(hunt)]
    for number, (finding, file) in enumerate(zip(hunt.findings, files, strict=True), 1):
        blocks += _finding_blocks(number, finding, file)
    blocks.append("\n".join(_closing(hunt)))
    if files:
        blocks.append(f"To see them fail: {run_command}")
    return render(blocks, form)


def _in_order(counts: Mapping[str, int], names: Sequence[str]) -> dict[str, int]:
    return {name: counts[name] for name in names if counts.get(name)}


def _listed(counts: Mapping[str, int], names: Sequence[str]) -> str:
    return ", ".join(f"{name} {count}" for name, count in _in_order(counts, names).items())


def _indices(tally: Tally) -> str:
    more = ", ..." if tally.count > len(tally.first) else ""
    return (
        f"{numbers.count(tally.count, 'structure')} (no. {', '.join(map(str, tally.first))}{more})"
    )


def _opening(hunt: Hunt) -> str:
    solver = hunt.solver
    options = "".join(f", {name}={value}" for name, value in solver.options.items())
    judges = {name: own for name, own in hunt.judges.items() if hunt.analyses[name]}
    against = f" against {hunt.references[0]}, confirmed by {hunt.references[1]}"
    if judges and judges.keys() == hunt.analyses.keys():
        against = ""
    lines = [
        f"{solver.name} {solver.version}{options}{against}; "
        f"tolerance {numbers.tolerance(hunt.tolerance)}, seed {hunt.seed}"
    ]
    if judges:
        each = (f"{name} by {' and '.join(own)}" for name, own in judges.items())
        lines.append(f"Judged: {', '.join(each)}")
    if hunt.checked:
        lines.append(f"Analyses: {_listed(hunt.analyses, [*TOPICS])}")
        lines.append(f"Tests: {_listed(hunt.tests, _TESTS)}")
    return "\n".join(lines)


def _finding_blocks(number: int, finding: Counterexample, file: Path) -> list[Block]:
    evidence = finding.evidence
    members = numbers.count(len(evidence.problem.model.members), "member")
    facts = [f"{file}: {members}", f"Seen in {_indices(finding.structures)}"]
    if evidence.broken:
        facts.append(f"Breaks: {', '.join(evidence.broken)}")
    blocks: list[Block] = [Heading(f"{number}. {title_of(finding)}")]
    wrong = [result for result in evidence.results if result.computed is not None]
    if not wrong:
        return [*blocks, Items([*facts, without_output(evidence.results[0].message)])]
    rows = [
        [
            r.check,
            numbers.value(r.reference),
            numbers.value(r.computed),
            numbers.deviation(r.deviation),
        ]
        for r in wrong
    ]
    table = Sheet(["check", "reference", "computed", "deviation"], rows, "lrrr")
    return [*blocks, Items(facts), table]


def _closing(hunt: Hunt) -> Iterator[str]:
    for reason, count in hunt.skipped.most_common():
        yield f"Skipped {numbers.count(count, 'structure')}: {reason}"
    for name, text in _TALLIES.items():
        if hunt.tallies[name].count:
            yield f"{text}: {_indices(hunt.tallies[name])}"
    checked = f"{hunt.checked} of {numbers.count(hunt.count, 'structure')} checked"
    if hunt.failed.count:
        yield f"{checked}: {hunt.failed.count} failed, {numbers.count(len(hunt.findings), 'group')}"
    elif hunt.checked and hunt.skipped_most:
        yield f"{checked}: too few to pass; declare the solver's features and restrictions"
    else:
        yield f"{checked}: nothing found" if hunt.checked else "Nothing could be checked"


def _data(hunt: Hunt, files: Sequence[Path]) -> dict[str, Any]:
    return {
        "ok": hunt.ok,
        "complete": not hunt.interrupted,
        "solver": hunt.solver.name,
        "version": hunt.solver.version,
        "options": dict(hunt.solver.options),
        "references": list(hunt.references[:2]),
        "judges": {name: list(own) for name, own in hunt.judges.items()},
        "tolerance": hunt.tolerance,
        "seed": hunt.seed,
        "count": hunt.count,
        "checked": hunt.checked,
        "analyses": _in_order(hunt.analyses, [*TOPICS]),
        "tests": _in_order(hunt.tests, _TESTS),
        "skipped": dict(hunt.skipped.most_common()),
        **{name: _tally_data(tally) for name, tally in hunt.tallies.items()},
        "findings": [_finding_data(*pair) for pair in zip(hunt.findings, files, strict=True)],
    }


def _tally_data(tally: Tally) -> dict[str, Any]:
    return {"count": tally.count, "first": tally.first}


def _finding_data(finding: Counterexample, file: Path) -> dict[str, Any]:
    evidence = finding.evidence
    return {
        "title": title_of(finding),
        "file": str(file),
        "symptom": evidence.cause.symptom,
        "analysis": evidence.problem.analysis,
        "traits": sorted(evidence.cause.traits),
        "members": len(evidence.problem.model.members),
        "index": finding.index,
        "found_by": finding.found_by,
        "breaks": list(evidence.broken),
        "structures": _tally_data(finding.structures),
        "results": [
            {
                "check": result.check,
                "reference": json_number(result.reference),
                "computed": json_number(result.computed),
                "deviation": json_number(result.deviation),
                "message": without_output(result.message) if result.computed is None else "",
            }
            for result in evidence.results
        ],
    }
