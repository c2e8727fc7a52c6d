"""Hunt `fem` in 10,000 structures: python benchmarks/long_hunt.py [--count N] [--seed K] [--jobs N]

Stricter than the command: the exit status is also 1 if an answer was put down to round-off, if
the references differed, or if a structure was skipped.
"""

from __future__ import annotations

import argparse
import os
import sys
import time
from pathlib import Path

REPORT_EVERY = 500


def report_progress(label: str, done: int, total: int) -> None:
    if done % REPORT_EVERY == 0:
        print(f"{label}: {done} of {total}", file=sys.stderr, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--output", type=Path, default=Path("hunted"))
    given = parser.parse_args()

    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy loads
    from refcases.hunting import hunt, save_findings
    from refcases.running.engines.choice import SolverChoice
    from refcases.tools.formats.hunt import render_hunt

    start = time.perf_counter()
    record = hunt(
        SolverChoice("fem"), given.count, given.seed, jobs=given.jobs, progress=report_progress
    )
    seconds, cpu = time.perf_counter() - start, sum(os.times()[:4])
    files = save_findings(record, given.output)
    print(render_hunt(record, files, f"refcases run --cases {given.output} --solver fem", "table"))
    print(f"{seconds:.0f} s; {cpu:.0f} s of CPU, {1000 * cpu / given.count:.0f} ms a structure")
    doubts = record.round_off.count + record.disputed.count + record.skipped.total()
    return 0 if record.ok and not doubts else 1


if __name__ == "__main__":
    sys.exit(main())
