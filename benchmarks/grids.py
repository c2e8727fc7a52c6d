"""One contender on one frame grid, in a process of its own: `grids.py fem 50x50`.

It builds the model, solves it, reads every displacement, and prints its least CPU time and sums.
The grid has that many bays and storeys, clamped feet, and a load on each node above them.
"""

import itertools
import json
import sys
import time
from collections.abc import Callable, Iterator
from typing import Any

BAY, STOREY = 4.0, 3.0
E, G, A, IZ, IY, J = 2.1e11, 8.1e10, 1e-2, 2e-4, 1e-4, 5e-5
FORCE = (1e3, -1e4, 0.0)


class Grid:
    """Nodes by number, with Y upward, and members as pairs of them with their axis."""

    def __init__(self, size: str) -> None:
        bays = [int(count) for count in size.split("x")]
        self.dimension = len(bays)
        nx, ny, nz = (count + 1 for count in (*bays, 0)[:3])
        cells = list(itertools.product(range(ny), range(nz), range(nx)))
        self.points = [(BAY * x, STOREY * y, BAY * z) for y, z, x in cells]
        self.feet = nx * nz
        self.members = list(self._members(cells, nx, nz))

    def _members(self, cells: list[Any], nx: int, nz: int) -> Iterator[tuple[int, int, int]]:
        for number, (y, z, x) in enumerate(cells):
            if y:
                yield number - self.feet, number, 1
            if y and x:
                yield number - 1, number, 0
            if y and z:
                yield number - nx, number, 2


def with_fem(_: str) -> Callable[[Grid], list[float]]:
    from refcases import Member, Model, NodeLoad, Probe, Problem, Section, load_solver

    load_solver("fem")

    def solve(grid: Grid) -> list[float]:
        names = list(map(str, range(len(grid.points))))
        freedoms = (
            ("ux", "uy", "rz") if grid.dimension == 2 else ("ux", "uy", "uz", "rx", "ry", "rz")
        )
        model = Model(
            grid.dimension,
            dict(zip(names, grid.points, strict=True)),
            {"s": Section(E, A, IZ, IY, G, J)},
            {str(n): Member(names[a], names[b], "s") for n, (a, b, _) in enumerate(grid.members)},
            dict.fromkeys(names[: grid.feet], freedoms),
        )
        loads = tuple(NodeLoad(name, FORCE) for name in names[grid.feet :])
        probes = tuple(Probe(freedom, name) for name in names for freedom in freedoms)
        answers = load_solver("fem").solve(Problem(model, loads, "static", probes))
        return list(answers.values())  # type: ignore[arg-type]

    return solve


def with_opensees(setting: str) -> Callable[[Grid], list[float]]:
    import openseespy.opensees as ops

    system, numberer = setting.split("+")

    def solve(grid: Grid) -> list[float]:
        size = 3 * (grid.dimension - 1)
        ops.wipe()
        ops.model("basic", "-ndm", grid.dimension, "-ndf", size)
        for number, point in enumerate(grid.points):
            ops.node(number, *point[: grid.dimension])
        for number in range(grid.feet):
            ops.fix(number, *[1] * size)
        # Each member's local z, as refcases has it by default.
        for axis, z in enumerate([(0.0, 0.0, 1.0), (0.0, 0.0, 1.0), (-1.0, 0.0, 0.0)]):
            ops.geomTransf("Linear", axis, *(z if grid.dimension == 3 else ()))
        section = (A, E, IZ) if grid.dimension == 2 else (A, E, G, J, IY, IZ)
        for number, (a, b, axis) in enumerate(grid.members):
            ops.element("elasticBeamColumn", number, a, b, *section, axis)
        ops.timeSeries("Constant", 1)
        ops.pattern("Plain", 1, 1)
        load = (*FORCE, 0.0, 0.0, 0.0)[:size]
        for number in range(grid.feet, len(grid.points)):
            ops.load(number, *load)
        ops.system(system)
        ops.numberer(numberer)
        ops.constraints("Plain")
        ops.integrator("LoadControl", 1.0)
        ops.algorithm("Linear")
        ops.analysis("Static")
        assert ops.analyze(1) == 0
        return [value for number in range(len(grid.points)) for value in ops.nodeDisp(number)]

    return solve


def main(contender: str, size: str, rounds: int) -> None:
    solve = (with_fem if contender == "fem" else with_opensees)(contender)
    grid, times = Grid(size), []
    for _ in range(rounds):
        start = time.process_time()
        values = solve(grid)
        times.append(time.process_time() - start)
        sums = [sum(map(abs, values)), sum(n % 7 * value for n, value in enumerate(values))]
        del values
    with open("/proc/self/maps") as maps:
        blas = sorted(
            {
                line.split()[-1].rpartition("/")[2]
                for line in maps
                if "blas" in line and "cpython" not in line
            }
        )
    print(json.dumps({"seconds": min(times), "sums": sums, "blas": blas}))


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
