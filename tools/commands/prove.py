"""refcases prove, and refcases derive"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from refcases.errors import InputError

from ..console import emit, progress_bar
from ..outputs import guard_output
from . import options as o

TimeLimit = Annotated[
    float | None,
    typer.Option("--timeout", metavar="SECONDS", help="For each check; by default 30."),
]


def prove(
    ids: o.Ids = None,
    tags: o.Tags = None,
    cases: o.Cases = None,
    timeout: TimeLimit = None,
    jobs: o.Jobs = None,
    form: o.Format = o.TableFormat.table,
    output: o.Output = None,
) -> None:
    """Prove that references of linear statics hold for all parameters, or refute them."""
    from refcases.cases.library import Selection, read_cases
    from refcases.proving.campaign import verdicts

    from ..formats.proofs import render_proofs

    guard_output(output, cases=cases)
    chosen = read_cases(o.configured("cases", cases) or (), Selection(ids or (), tags or ()))
    found = []
    with progress_bar() as progress:
        for own in verdicts("prove", chosen, 1 if jobs is None else jobs, timeout):
            found.append(own)
            if progress:
                progress("prove", len(found), len(chosen))
    emit(render_proofs(form, chosen, found), output)
    raise typer.Exit(any(verdict.status == "refuted" for own in found for verdict in own))


def derive(
    file: Annotated[Path, typer.Argument(metavar="FILE", show_default=False)],
    timeout: TimeLimit = None,
    output: o.Output = None,
) -> None:
    """Print the closed form of each quantity in a case file, to paste as its reference."""
    from refcases.cases.casefile.reader import read_draft
    from refcases.proving.campaign import verdicts

    from ..formats.proofs import render_formulas

    guard_output(output, cases=[file])
    case = read_draft(file)
    if not case.checks:
        raise InputError(f"{file}: it has no [[checks]]; add one with a load_case and a quantity")
    (found,) = verdicts("derive", [case], timeout=timeout)
    emit(render_formulas(case, found), output)
    raise typer.Exit(0 if any(verdict.formula for verdict in found) else 1)
