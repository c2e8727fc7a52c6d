"""A load case sorted into loads on freedoms and loads on lines."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection
from functools import cached_property
from typing import NamedTuple, assert_never

import numpy as np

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
)

from ..algebra.arrays import EPSILON, Array, numbers
from ..member.component import ALONG_Y, ALONG_Z, AXIAL, PLACES, TWIST
from ..member.legendre import Curve
from .frame import Frame
from .idle import IdleRotations

Rows = list[list[float]]


class Slip(NamedTuple):
    """What a member has moved within itself without strain, as at a plastic hinge."""

    #: The rigid motion of its second end against its first: `u` of the point at the first end,
    #: and `θ`, in the axes at its middle.
    total: Array
    #: Its part in the displacement in a global freedom, while one end is at rest.
    shape: Callable[[int, int], Curve]
    #: The fractions at which that is not smooth.
    corners: Collection[float]


class Loading:
    """Member loads become rows of two tables, a row for each line that they act on.

    `spread` holds (line, from, to, first intensity, last intensity), and `points` holds
    (line, at, force, couple).
    """

    def __init__(self, frame: Frame, loads: tuple[Load, ...]) -> None:
        self._frame = frame
        self._node_loads: list[NodeLoad] = []
        self._settlements: list[Settlement] = []
        #: The free strain of an axial line, or the thermal curvature of a bending one.
        self.free_strain = np.zeros(len(frame.lines.mass))
        #: The slip of members, and the reading at which the spring of a gauge is at rest.
        self.slips: dict[int, Slip] = {}
        self.rests: dict[int, float] = {}
        spread: list[float] = []
        points: list[float] = []
        number = frame.member_number
        for load in loads:
            if isinstance(load, NodeLoad):
                self._node_loads.append(load)
            elif isinstance(load, DistributedLoad):
                spread += (
                    number[load.member],
                    load.local,
                    *load.span,
                    *load.start,
                    *load.end,
                    0,
                    0,
                )
            elif isinstance(load, PointLoad):
                points += (number[load.member], load.local, load.at, *load.force, *load.moment)
            elif isinstance(load, DistributedTorque):
                spread += (number[load.member], True, *load.span, *[0] * 6, load.start, load.end)
            elif isinstance(load, Temperature):
                self._heat(number[load.member], load)
            elif isinstance(load, Settlement):
                self._settlements.append(load)
            elif isinstance(load, Misfit):
                member = number[load.member]
                self.free_strain[member * frame.kinds + AXIAL] += load.excess / frame.length[member]
            elif isinstance(load, PolynomialLoad):
                raise TypeError("only rods take a polynomial load")
            elif isinstance(load, MovingLoad):
                raise TypeError("a moving load belongs to no one state")
            else:
                assert_never(load)
        self.spread = self._spread_table(spread) if spread else np.empty((0, 5))
        self.points = self._point_table(points) if points else np.empty((0, 4))

    def on_freedoms(self, precise: bool = False) -> tuple[Array, Array]:
        """The force on each of the frame's freedoms, and its prescribed movement."""
        frame = self._frame
        forces, moved = np.zeros((2, frame.size), dtype=object if precise else float)
        if self._node_loads:
            values = numbers([c for n in self._node_loads for c in n.force + n.moment], precise)
            nodes = [frame.node_number[load.node] for load in self._node_loads]
            by_node = forces[: frame.node_freedoms].reshape(-1, frame.per_node)
            np.add.at(by_node, nodes, values.reshape(-1, 6).take(frame.active, 1))
            turned = frame.support_rotations(precise) if precise else frame.turned
            for node, rotation in turned.items():
                by_node[node] = rotation @ by_node[node]
        for load in self._settlements:
            moved[frame.freedom(load.node, load.freedom)] += numbers([load.value], precise)[0]
        return forces, moved

    @cached_property
    def by_line(self) -> dict[int, tuple[Rows, Rows]]:
        """The rows of `spread` and of `points` for each loaded line, without the line."""
        found: dict[int, tuple[Rows, Rows]] = {}
        for which, table in enumerate((self.spread, self.points)):
            for line, *row in table.tolist():
                found.setdefault(int(line), ([], []))[which].append(row)
        return found

    def breaks(self, line: int) -> set[float]:
        """The fractions at which the load on a line is not smooth."""
        spread, points = self.by_line.get(line, ((), ()))
        return {at for row in spread for at in row[:2]} | {row[0] for row in points}

    def refuse_idle_couples(self, idle: IdleRotations) -> None:
        """Raise if a load works on an idle rotation."""
        frame = self._frame
        if not idle.held:
            return
        couples = defaultdict(list)
        for load in self._node_loads:
            if any(load.moment):
                couples[frame.node_number[load.node]].append(numbers(load.moment))
        idle.refuse_couples(couples, self._torques(idle))

    def _torques(self, idle: IdleRotations) -> dict[int, list[float]]:
        """The torques that act on each member that may spin."""
        frame = self._frame
        torques = {}
        for member in [*idle.spinning, *idle.spins_with]:
            if loads := self.by_line.get(member * frame.kinds + TWIST):
                half = frame.length[member] / 2
                torques[member] = [t * (b - a) * half for a, b, *ends in loads[0] for t in ends]
                torques[member] += [torque for _, torque, _ in loads[1]]
        return torques

    def _heat(self, member: int, load: Temperature) -> None:
        frame = self._frame
        alpha = frame.model.sections[frame.members[member].section].alpha
        first = member * frame.kinds
        self.free_strain[first + AXIAL] += alpha * load.dT
        if not frame.bar[member]:
            self.free_strain[first + ALONG_Y] -= alpha * load.dT_dy
            if frame.kinds > ALONG_Z:
                self.free_strain[first + ALONG_Z] -= alpha * load.dT_dz

    def _in_local_axes(self, records: Array, vectors: Array) -> Array:
        """Two vectors for each record, which starts with its member and whether it is local."""
        vectors = vectors.reshape(-1, 2, 3)
        axes = self._frame.axes.take(records[:, 0].astype(np.intp), 0).transpose(0, 2, 1)
        turned = vectors @ axes
        # What is left of a cancellation must not pass for an axial load or a torque.
        turned[np.abs(turned) < 4 * EPSILON * (np.abs(vectors) @ np.abs(axes))] = 0.0
        return np.where(records[:, 1, None, None], vectors, turned)

    def _spread_table(self, flat: list[float]) -> Array:
        records = np.array(flat, dtype=float).reshape(-1, 12)
        forces = self._in_local_axes(records, records[:, 4:10])
        values = np.concatenate((forces, records[:, 10:, None]), axis=2)
        return self._by_kind(records[:, 0], records[:, 2:4], values)

    def _point_table(self, flat: list[float]) -> Array:
        records = np.array(flat, dtype=float).reshape(-1, 9)
        local = self._in_local_axes(records, records[:, 3:]).reshape(-1, 6)
        values = np.zeros((len(records), 2, 4))
        for freedom in self._frame.active:
            kind, rotation, sign = PLACES[freedom]
            values[:, rotation, kind] = sign * local[:, freedom]
        return self._by_kind(records[:, 0], records[:, 2:3], values)

    def _by_kind(self, members: Array, places: Array, values: Array) -> Array:
        kinds = self._frame.kinds
        load, kind = np.nonzero(values[:, :, :kinds].any(axis=1))
        lines = members[load] * kinds + kind
        return np.concatenate((lines[:, None], places[load], values[load, :, kind]), axis=1)
