"""refcases hunt"""

from __future__ import annotations

import shlex
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from refcases.errors import InputError
from refcases.model.analyses import ANALYSES

from ..console import emit, progress_bar, require_writable, say
from ..outputs import spare_inputs
from . import options as o

if TYPE_CHECKING:
    from refcases.running.engines.choice import SolverChoice


class HuntFormat(StrEnum):
    table = "table"
    json = "json"
    markdown = "markdown"


def hunt(
    solver: o.OneSolver = None,
    command: o.Command = None,
    count: Annotated[int, typer.Option(metavar="N", help="Random structures to try.")] = 200,
    seed: Annotated[int, typer.Option(metavar="K", help="Each gives other structures.")] = 0,
    analyses: Annotated[
        list[str] | None,
        typer.Option(
            "--analysis",
            metavar="NAME",
            help=f"One of {', '.join(ANALYSES)}, or one_way for statics with one-way bars and "
            "contacts. Repeatable; by default all that the solver has, and mostly linear statics.",
            show_default=False,
        ),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="The folder for the case files.")
    ] = Path("hunted"),
    options: o.Options = None,
    tolerance: o.Tolerance = None,
    timeout: o.Timeout = None,
    jobs: o.Jobs = None,
    scheduler: o.Scheduler = None,
    form: Annotated[
        HuntFormat, typer.Option("--format", case_sensitive=False, help="Of the report.")
    ] = HuntFormat.table,
) -> None:
    """Try a solver on random structures, and save the smallest failing case of each cause."""
    from refcases import hunting

    from ..formats.hunt import render_hunt

    spare_inputs([output], solver=solver, command=command, options=o.solver_options(options))
    _require_folder(output)
    choice = o.one_solver(solver, command, options)
    workers = o.configured("jobs", jobs)
    with progress_bar() as progress:
        record = hunting.hunt(
            choice,
            count,
            seed,
            analyses=[name for item in analyses or [] for name in item.split(",")],
            tolerance=o.configured("tolerance", tolerance),
            jobs=1 if workers is None else workers,
            timeout=o.configured("timeout", timeout),
            scheduler=scheduler,
            progress=progress,
        )
    files = hunting.save_findings(record, output)
    emit(render_hunt(record, files, _run_command(choice, output), form))
    if record.interrupted:
        say("refcases: interrupted; this is what was found so far")
        raise typer.Exit(130)
    raise typer.Exit(0 if record.ok else 1)


def _require_folder(folder: Path) -> None:
    """Fail before the work is done, not after."""
    if (folder.exists() or folder.is_symlink()) and not folder.is_dir():
        raise InputError(f"--output {folder}: is a file; name a folder")
    require_writable(folder / "hunt-*.toml")


def _run_command(choice: SolverChoice, folder: Path) -> str:
    words = ["refcases", "run", "--cases", str(folder)]
    words += ["--command" if choice.is_command else "--solver", str(choice.target)]
    for name, value in choice.options.items():
        words += ["--option", f"{name}={value}"]
    return shlex.join(words)
