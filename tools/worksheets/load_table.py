"""A sheet's loads, one component to a row."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import assert_never

from refcases.model.dimension import (
    FORCE,
    LENGTH,
    MOMENT,
    NONE,
    STIFFNESS,
    TEMPERATURE,
    TIME,
    Dimension,
)
from refcases.model.loads import (
    DistributedLoad,
    DistributedTorque,
    Load,
    Misfit,
    MovingLoad,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
    Settlement,
    Temperature,
    places_of,
)
from refcases.model.structure import TRANSLATIONS

from ..publishing.pages.loads import loaded_place
from .grids import Grid, Tables, Value

Row = dict[str, Value]
_COLUMNS = ("Load case", "On", "Load", "Direction", "Value", "Value at end", "Unit", "From", "To")
_POWER = "Power of s"


class LoadTable(Tables):
    def grid(self) -> Grid:
        rows: list[Row] = [
            {"Load case": name, "On": loaded_place(load), **row}
            for name in self.sheet.load_cases
            for load in self.sheet.statement.loads[name]
            for row in self.rows(load)
        ]
        headers = list(dict.fromkeys([*_COLUMNS, *(column for row in rows for column in row)]))
        is_projected = any(str(row["Load"]).startswith("projected") for row in rows)
        note = (
            "X, Y and Z are global, and x, y and z local. From and To are fractions of the "
            "member's length. A line load is per length of member, "
            f"{'unless it is projected' if is_projected else 'not of its projection'}. Loads "
            "add up; weights and load factors are already in them."
        )
        if any(member.cable for member in self.model.members.values()):
            note += " On a cable it is per unstressed length, as a weight is."
        if _POWER in headers:
            note += " A row with a power of s is a line load of its value times that power."
        return Grid("Loads", headers, [[row.get(name) for name in headers] for row in rows], note)

    def rows(self, load: Load) -> Iterator[Row]:
        axes = "xyz" if getattr(load, "local", False) else "XYZ"
        line = "projected " * getattr(load, "projected", False) + "line load"
        # In full, as in the quantities: a reading may lie at the very place of a jump.
        places = (float(f"{place:.15g}") for place in places_of(load))
        where: Row = dict(zip(("From", "To"), places, strict=False))
        arms = zip(("ey", "ez"), getattr(load, "eccentricity", (0, 0, 0))[1:], strict=True)
        arm: Row = {self.titled(name, LENGTH): self.number(e, LENGTH) for name, e in arms if e}

        def parts(
            kind: str,
            ways: Iterable[str],
            dimension: Dimension,
            values: Sequence[float],
            ends: Sequence[float] = (),
            more: Row | None = None,
        ) -> Iterator[Row]:
            for n, way in enumerate(ways):
                if values[n] or (ends and ends[n]):
                    yield {
                        **{"Load": kind, "Direction": way, "Unit": self.units.name(dimension)},
                        "Value": self.number(values[n], dimension),
                        "Value at end": self.number(ends[n], dimension) if ends else None,
                        **where,
                        **(more or {}),
                    }

        match load:
            case NodeLoad() | PointLoad():
                kind = "point" if where else "nodal"
                yield from parts(f"{kind} force", axes, FORCE, load.force, more=arm)
                yield from parts(f"{kind} moment", axes, MOMENT, load.moment)
            case DistributedLoad():
                yield from parts(line, axes, STIFFNESS, load.start, load.end, arm)
            case PolynomialLoad():
                for power, term in enumerate(load.coefficients):
                    yield from parts(
                        line, axes, STIFFNESS, term, more={_POWER: float(power), **arm}
                    )
            case DistributedTorque():
                unit = self.units.name(MOMENT) and f"{self.units.name(MOMENT)}/{self.units.length}"
                yield from parts(
                    "line torque", "x", FORCE, [load.start], [load.end], {"Unit": unit}
                )
            case Settlement() if load.freedom in TRANSLATIONS:
                yield from parts("settlement", [load.freedom], LENGTH, [load.value])
            case Settlement():
                yield from parts(
                    "settlement", [load.freedom], NONE, [load.value], (), {"Unit": "rad"}
                )
            case Temperature():
                yield from parts("heating", [""], TEMPERATURE, [load.dT])
                gradient = TEMPERATURE.per(LENGTH)
                yield from parts("heat gradient", "yz", gradient, [load.dT_dy, load.dT_dz])
            case Misfit():
                yield from parts("misfit", [""], LENGTH, [load.excess])
            case MovingLoad():
                speed = LENGTH.per(TIME)
                how: Row = {self.titled("Speed", speed): self.number(load.speed, speed)}
                yield from parts("moving force", axes, FORCE, load.force, more=how)
            case _:
                assert_never(load)
