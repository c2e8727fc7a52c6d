"""Timing and reporting for the benchmarks. Every figure is a ratio of two times from one run."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

# One thread for every contender, set before any of them loads its BLAS.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
# An installed package has its byte code, so a clone may write its own.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

REFCASES = [str(Path(sys.executable).with_name("refcases"))]
#: The commit whose cases and whose hunt the targets of speed refer to.
EARLIER = "521637e"


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: str
    cpu_seconds: float


def process(command: Sequence[str], folder: Path | None = None, timeout: float = 0) -> Usage:
    """The wall time, peak memory and output of a whole process, which must succeed."""
    limited = ["timeout", str(timeout), *command] if timeout else list(command)
    start = time.perf_counter()
    child = subprocess.Popen(limited, cwd=folder, stdout=subprocess.PIPE, text=True)
    assert child.stdout
    output = child.stdout.read()
    _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode:
        raise subprocess.CalledProcessError(child.returncode, command, output)
    return Usage(seconds, usage.ru_maxrss / 1024, output, usage.ru_utime + usage.ru_stime)


def earlier_package(folder: Path) -> Path:
    """Lay out the package of the commit `EARLIER` in a folder, as its wheel would, and give it."""
    command = ["git", "archive", EARLIER, "refcases", "solvers", "db", "tools"]
    archive = subprocess.check_output(command, cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    for name in command[4:]:
        (folder / name).rename(folder / "refcases" / name)
    return folder / "refcases"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best(contenders: Sequence[Callable[[], float]], rounds: int) -> list[float]:
    """The least time of each. They take turns, so that a slow moment hurts them all alike."""
    times = [[contender() for contender in contenders] for _ in range(rounds)]
    return [min(column) for column in zip(*times, strict=True)]


def at_most(what: str, ratio: float, target: float, detail: str) -> None:
    _report(what, ratio, f"at most {target:g}", ratio <= target, detail)


def at_least(what: str, ratio: float, target: float, detail: str) -> None:
    _report(what, ratio, f"at least {target:g}", ratio >= target, detail)


def _report(what: str, ratio: float, target: str, is_met: bool, detail: str) -> None:
    print(f"{what}: {ratio:.3g} ({target}: {'met' if is_met else 'MISSED'}); {detail}", flush=True)
