"""The list of cases, and their coverage of features and analyses."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

from refcases.cases.case import Case
from refcases.cases.coverage import DIMENSIONS, JOINT_ROWS, ROWS, counts
from refcases.model.analyses import ANALYSES, Analysis

from .analyses import GROUPS
from .listing import render_records
from .numbers import count
from .sheet import Block, Heading, Items, Sheet
from .statement import wrapped


def render_cases(cases: Sequence[Case], form: str) -> str:
    records = [
        {
            **{"id": case.id, "family": case.family, "title": case.title},
            **{"checks": len(case.checks), "tags": case.tags, "hash": case.hash},
        }
        for case in cases
    ]
    rows = [[case.id, case.family, str(len(case.checks)), case.title] for case in cases]
    checks = count(sum(len(case.checks) for case in cases), "check")
    blocks: list[Block] = [
        Sheet(["id", "family", "checks", "title"], rows, "llrl"),
        f"{count(len(cases), 'case')}, {checks}",
    ]
    return render_records(form, "cases", records, blocks)


def render_coverage(cases: Sequence[Case], form: str) -> str:
    tables = {word: counts(cases, dimension) for dimension, word in DIMENSIONS.items()}

    def cells(row: str, analysis: Analysis) -> list[int | None]:
        return [table[row][analysis] for table in tables.values()]

    def record(row: str) -> dict[str, object]:
        given = {a: [n for n in cells(row, a) if n is not None] for a in ANALYSES}
        apart = {f"{a}_{word}": table[row][a] for a in ANALYSES for word, table in tables.items()}
        return {"feature": row, **{a: sum(n) if n else None for a, n in given.items()}, **apart}

    def text(row: str, analysis: Analysis) -> str:
        parts = ["n/a" if n is None else str(n) for n in cells(row, analysis)]
        return "n/a" if set(parts) == {"n/a"} else " + ".join(parts)

    def sheet(own: list[Analysis]) -> Sheet:
        rows = [[row, *(text(row, analysis) for analysis in own)] for row in ROWS]
        meant = [row for row in rows if set(row[1:]) != {"n/a"}]
        return Sheet(["feature", *own], meant, "l" + "r" * len(own))

    holes = {
        f"{analysis}, in {'the ' * (word == 'plane')}{word}": empty
        for analysis, (word, table) in itertools.product(ANALYSES, tables.items())
        if (empty := [row for row in (*ROWS, *JOINT_ROWS) if table[row][analysis] == 0])
    }
    blocks: list[Block] = [
        *map(sheet, GROUPS),
        Sheet(["together", "static"], [[row, text(row, "static")] for row in JOINT_ROWS], "lr"),
    ]
    if holes:
        lines = [wrapped(f"{where}: {', '.join(rows)}", 94) for where, rows in holes.items()]
        blocks += [Heading("Holes"), Items(lines)]
    blocks.append(
        f"Cases that use each feature, plane + space, of {len(cases)}; "
        f"{count(sum(map(len, holes.values())), 'empty cell')}. n/a: no meaning there."
    )
    return render_records(form, "coverage", [record(row) for row in (*ROWS, *JOINT_ROWS)], blocks)
