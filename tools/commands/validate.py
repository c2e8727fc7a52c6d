"""refcases validate"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from refcases.errors import BeyondBuckling, BeyondLimit, InputError, Mechanism, Refusal

from ..console import emit, say

_WAYS = {
    Mechanism: "; hold that by a support or a member, or if it is meant, check refused(...)",
    BeyondBuckling: "; lower it, check load_factor(1), or if it is meant, check refused(...)",
    BeyondLimit: "; lower the load, or if it is meant, check refused(...)",
}


def validate(
    files: Annotated[list[Path], typer.Argument(metavar="FILE_OR_FOLDER...", show_default=False)],
) -> None:
    """Check that case files are well formed, and that their structures can be solved."""
    from refcases.cases.casefile.advice import told
    from refcases.cases.formula import is_refusal
    from refcases.cases.library import find_files, read_cases
    from refcases.parsing.lines import Lines
    from refcases.parsing.text import decode
    from refcases.running.audit import figure_findings
    from refcases.running.engines.choice import SolverChoice, open_engine
    from refcases.running.planning import plan

    from ..formats.numbers import count

    engine, refusals = open_engine(SolverChoice("fem")), []
    for file, case in zip(find_files(files), read_cases(files), strict=True):
        planned = plan(case, engine.description)
        answered = dict(engine.solve_all(planned.problems.items()))
        reasons: dict[str, str] = {}
        for number, check in enumerate(case.checks, 1):
            is_solved = not (is_refusal(check.formula) or planned.lacking[number - 1])
            for analysis, probe in check.probes if is_solved else ():
                if isinstance(answer := answered[check.setup(analysis)][probe], Refusal):
                    way = _WAYS.get(type(answer), "")
                    reasons.setdefault(f"{answer}{way}", f"checks[{number}]")
        for finding in figure_findings(case):
            say(f"refcases: warning: {file.path}: {finding.place}: {finding.message}")
        if reasons:
            lines = Lines(decode(file.content, "", lambda _: None))
            refusals += told(
                str(file.path), ((lines.of(k), f"{k}: {why}") for why, k in reasons.items())
            )
        else:
            emit(f"{file.path}: {case.id} is valid, with {count(len(case.checks), 'check')}\n")
    if refusals:
        raise InputError("\n".join(refusals))
