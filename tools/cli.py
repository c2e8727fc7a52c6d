"""The `refcases` command."""

from __future__ import annotations

import copy
import gc
import io
import logging
import os
import signal
import sys
from typing import Annotated

import typer

from refcases.errors import InputError
from refcases.version import VERSION

from .commands import (
    audit,
    baseline,
    compare,
    converge,
    db,
    history,
    hunt,
    listing,
    new,
    prove,
    publish,
    reach,
    run,
    schema,
    serve,
    show,
    solvers,
    sweep,
    validate,
    worksheet,
)
from .console import emit, say

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
app.command("run")(run.run)
app.command("list")(listing.list_cases)
app.command("show")(show.show)
app.command("solvers")(solvers.solvers)
app.command("new")(new.new)
app.command("validate")(validate.validate)
app.command("schema")(schema.schema)
app.command("audit")(audit.audit)
app.command("prove")(prove.prove)
app.command("derive")(prove.derive)
app.command("converge")(converge.converge)
app.command("hunt")(hunt.hunt)
app.command("reach")(reach.reach)
app.command("baseline")(baseline.baseline)
app.command("worksheet")(worksheet.worksheet)
app.command("export")(worksheet.export)
app.command("history")(history.history)
app.command("compare")(compare.compare)
app.command("publish")(publish.publish)
app.command("sweep")(sweep.sweep)
app.command("serve")(serve.serve)
app.add_typer(db.app, name="db")
for _command in app.registered_commands:
    # The list of commands would otherwise cut each summary off in mid-sentence.
    _command.short_help = (_command.callback.__doc__ or "").partition("\n")[0]


def _print_version(wanted: bool) -> None:
    if wanted:
        emit(f"refcases {VERSION}\n")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Check structural solvers against beam, frame and buckling problems with analytical answers.

    Start with: refcases run --solver fem

    Exit status: 0 all is well; 1 a check failed or erred, or nothing was checked; 2 bad input.
    """


def _narrowed(words: list[str]) -> typer.Typer:
    """The application with the one command that is called: Typer would build every one."""
    called = [command for command in app.registered_commands if [command.name] == words[:1]]
    if not called:
        return app
    narrow = copy.copy(app)
    narrow.registered_commands, narrow.registered_groups = called, []
    return narrow


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # `> FILE` holds what `--output FILE` would: pages, XML, JSON and TOML are read as UTF-8.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # The problems are small: BLAS threads would only wait for each other, and for the workers.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and cases make many lasting objects and little garbage, so collect less often.
    gc.set_threshold(200_000)
    messages = logging.StreamHandler()
    messages.setFormatter(logging.Formatter("refcases: %(message)s"))
    logging.getLogger("refcases").addHandler(messages)
    # A CI runner cancels a job with SIGTERM: keep the finished results, as after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        _narrowed(sys.argv[1:])(prog_name="refcases")
    except InputError as error:
        say(f"refcases: error: {error}")
        sys.exit(2)
    finally:
        gc.freeze()  # or Python takes every module apart on its way out
