"""Structures a second in `hunt --solver fem`, against an earlier commit: hunt.py [--count N]

Both hunt in statics, second order, buckling and vibration, with one seed and one job. Today's `fem`
declares only the features that the earlier one had, so that both draw the same kinds of structure.
"""

from __future__ import annotations

import argparse
import json
import sys
import tempfile
from pathlib import Path
from typing import Any

from measure import EARLIER, at_least, earlier_package, process

# Both commits run this. A short hunt comes first, so that imports are not timed.
HUNT = """
import gc, json, sys, time
count, package, features = json.loads(sys.argv[1])
sys.path[:0] = package
gc.set_threshold(50_000)
from refcases.hunting import campaign
from refcases.solvers.fem import FemSolver
FemSolver.features = frozenset(features or FemSolver.features)
fem, analyses = campaign.SolverChoice("fem"), ["static", "second_order", "buckling", "vibration"]
for analysis in analyses:
    campaign.hunt(fem, 2, 0, analyses=[analysis])
start = time.process_time()
record = campaign.hunt(fem, count, 1, analyses=analyses)
rate = count / (time.process_time() - start)
assert record.ok and not record.skipped
print(json.dumps([rate, sorted(FemSolver.features), record.analyses, record.tests]))
"""
ROUNDS = 2


def main(count: int, folder: Path) -> None:
    def hunt(package: list[str], features: list[str]) -> Any:
        given = json.dumps([count, package, features])
        return json.loads(process([sys.executable, "-P", "-c", HUNT, given], folder).output)

    earlier_package(folder)
    before = now = 0.0
    for _ in range(ROUNDS):
        rate, features, *work_before = hunt([str(folder)], [])
        before = max(before, rate)
        rate, _, *work = hunt([], features)
        now = max(now, rate)
    for name, (analyses, tests) in ((EARLIER, work_before), ("today", work)):
        print(f"{name}: {dict(sorted(analyses.items()))}, with {sum(tests.values())} tests")
    detail = f"{now:.1f} against {before:.1f}, in CPU time"
    at_least(f"structures a second / those of {EARLIER}", now / before, 2, detail)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=300)
    with tempfile.TemporaryDirectory() as scratch:
        main(parser.parse_args().count, Path(scratch))
