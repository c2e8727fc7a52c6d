"""`run --solver fem` as a whole process, against importing the main libraries.

Every run solves every problem afresh. The database holds only the evaluated cases and old results.
"""

import sys
import tempfile
from pathlib import Path

from measure import EARLIER, REFCASES, Usage, at_most, earlier_package, process

IMPORTS = [sys.executable, "-c", "import numpy, scipy.sparse.linalg, sqlalchemy.orm, pydantic"]
RUN = [*REFCASES, "run", "--solver", "fem"]
SMOKE = [*RUN, "--tag", "smoke"]
ROUNDS, LONG_ROUNDS = 7, 2


def main(earlier: Path, folder: Path) -> None:
    ids = sorted(path.stem for path in (earlier_package(earlier) / "db/cases").rglob("*.toml"))
    first = process(RUN, folder)  # it must pass, and it fills the database
    print(first.output.splitlines()[-1])
    contenders = {
        f"the {len(ids)} cases of {EARLIER}": ([*RUN, *ids], 2, ROUNDS),
        "the smoke set": (SMOKE, 2, ROUNDS),
        "the whole library": (RUN, 10, LONG_ROUNDS),
        "--help": ([*REFCASES, "--help"], 0.5, ROUNDS),
        "the smoke set, database empty": ([*SMOKE, "--db", "sqlite://"], None, LONG_ROUNDS),
        "`list`, database empty": ([*REFCASES, "list", "--db", "sqlite://"], None, LONG_ROUNDS),
    }
    imports: list[Usage] = []
    usages: dict[str, list[Usage]] = {name: [] for name in contenders}
    # They take turns, so that a slow moment hurts them all alike.
    for turn in range(ROUNDS):
        imports.append(process(IMPORTS, folder))
        for name, (command, _, rounds) in contenders.items():
            if turn < rounds:
                usages[name].append(process(command, folder))
    wall, cpu = least(imports)
    print(f"the imports take {wall:.2f} s")
    for name, (_, target, _) in contenders.items():
        own_wall, own_cpu = least(usages[name])
        detail = f"{own_wall:.2f} s; in CPU time the ratio is {own_cpu / cpu:.3g}"
        if target:
            at_most(f"{name} / imports", own_wall / wall, target, detail)
        else:
            print(f"{name} / imports: {own_wall / wall:.3g}; {detail}")
    peak = max(usage.megabytes for usage in (first, *usages["the whole library"]))
    at_most("the whole library, peak memory in MB", peak, 400, "database empty or filled")


def least(usages: list[Usage]) -> tuple[float, float]:
    return min(each.seconds for each in usages), min(each.cpu_seconds for each in usages)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as earlier, tempfile.TemporaryDirectory() as scratch:
        main(Path(earlier), Path(scratch))
