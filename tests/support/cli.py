"""Run the command as a user would, in a process of its own or, more quickly, in this one."""

import contextlib
import functools
import io
import json
import logging
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import typer

from refcases.errors import InputError
from refcases.tools.cli import app

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-P", "-m", "refcases.tools"]
# For a pytest that a test starts. These plugins end with an import and with full collections.
LEAN_PYTEST = ["-p", "no:hypothesispytest", "-p", "no:unraisableexception"]


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)

    @property
    def results(self):
        return self.json["results"]


def spawn(*arguments, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    return Outcome(done.returncode, done.stdout, done.stderr)


@functools.cache
def command_group():
    """Building it takes as long as a small run."""
    return typer.main.get_command(app)


def refcases(*arguments):
    """In this process. Any exception but InputError, a traceback for a user, fails the test."""
    out, err = io.StringIO(), io.StringIO()
    handler = logging.StreamHandler(err)
    logging.getLogger("refcases").addHandler(handler)
    try:
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            command_group().main([str(a) for a in arguments], prog_name="refcases")
    except SystemExit as stop:
        status = stop.code
    except InputError as error:
        status = 2
        err.write(f"refcases: error: {error}\n")
    finally:
        logging.getLogger("refcases").removeHandler(handler)
    return Outcome(status, out.getvalue(), err.getvalue())
