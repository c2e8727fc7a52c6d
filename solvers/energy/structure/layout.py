"""The points at which equilibrium is written, and the restraints that act between them.

There is one coordinate, and so one equation of equilibrium, for each freedom of a node, of a cut
inside a member, and of a member's end that a release or a spring parts from its node.
The rate of twist of members that warp is one more freedom.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError, Unsupported
from refcases.model.loads import Load, NodeLoad, Settlement
from refcases.model.structure import FREEDOMS, RIGID, Model, RigidBody
from refcases.number import exact

from ..member.axes import cross_matrix, local_axes, transfer
from ..member.component import TWIST
from ..member.members import LoadedMember
from ..member.rod import WARP, Part
from ..precision import Array, Wide, wide_vector, widen

Cuts = Mapping[Part, Sequence[float]]
#: Tangents are in line below this sine.
IN_LINE = 1e-9
_NAMES = (*FREEDOMS, "warp")


class Coordinate(NamedTuple):
    """A global freedom of a node, or a local one of a member."""

    owner: str
    freedom: int
    of_node: bool


class Restraint(NamedTuple):
    """One unknown force outside the members. `row` gives the movement it resists."""

    owner: str
    row: Array
    flexibility: float
    grounded: bool = False
    settlement: Wide = Wide(0)
    #: Whether the force cannot be negative.
    one_way: bool = False


class Hold(NamedTuple):
    """A freedom of a node, or a component at an `end` of an action or a rod."""

    owner: str | Part
    end: int
    freedom: int


class Layout:
    """Numbers the coordinates, and gives every movement as a row of factors on them."""

    def __init__(
        self,
        model: Model,
        members: Mapping[str, LoadedMember],
        cuts: Cuts,
        holds: Sequence[Hold] = (),
    ) -> None:
        self.model, self.members, self.cuts, self.holds = model, members, cuts, holds
        self.freedoms = [FREEDOMS.index(name) for name in model.freedoms]
        self.coordinates = [Coordinate(n, f, True) for n in model.nodes for f in self.freedoms]
        width = len(self.freedoms)
        self.node_slice = {n: slice(i * width, (i + 1) * width) for i, n in enumerate(model.nodes)}
        own = {place: self._number(*place[:2]) for place in self._own_places()}
        own |= self._number_warps()
        self.size = len(self.coordinates)
        #: The six local movements at the tip of each of a member's two offsets.
        self.tips = {
            name: [
                self.node_rows(node, transfer(member.curve.axes_at(end), member.offsets[end]))
                for end, node in enumerate(member.nodes)
            ]
            for name, member in members.items()
        }
        #: An action's movements at each of its cuts in turn.
        self.stations = {action: self._stations(action, own) for action in cuts}
        self.is_rotation = np.array([c.freedom >= 3 for c in self.coordinates], dtype=bool)
        arms = [np.abs(arm).max() for member in members.values() for arm in member.offsets]
        for body in model.rigid_bodies.values():
            arms += [np.abs(arm).max() for arm in self._body_arms(body).values() if arm.any()]
        #: The lever that makes couples comparable with forces, in any units.
        self.lever = float(max([*arms, *(m.length for m in members.values())], default=1.0))
        #: Each coordinate's lever: none for a translation, and two for a rate of twist.
        self.levers = self.lever ** np.array([c.freedom // 3 for c in self.coordinates], float)

    def node_rows(self, node: str, matrix: Array | None = None) -> Array:
        """The node's six global movements, or `matrix` times them."""
        matrix = np.eye(6) if matrix is None else matrix
        rows = np.zeros((len(matrix), self.size), dtype=Wide)
        rows[:, self.node_slice[node]] = matrix[:, self.freedoms]
        return rows

    def node_values(self, node: str, values: Array) -> Array:
        """The node's six entries of a vector over the coordinates."""
        result = np.zeros(6)
        result[self.freedoms] = values[self.node_slice[node]]
        return result

    def hold_row(self, hold: Hold) -> Array:
        """The movement that a hold prevents."""
        if isinstance(hold.owner, str):
            return np.asarray(self.node_rows(hold.owner)[hold.freedom])
        return np.asarray(self.stations[hold.owner][hold.freedom - hold.end * hold.owner.width])

    def twists(self, name: str) -> list[Array]:
        """The rows of a member's twist at each of its cuts."""
        return [
            row
            for part in self.members[name].parts
            for i, (freedom, _) in enumerate(part.components)
            if freedom == TWIST
            for row in self.stations[part][i :: part.width]
        ]

    def concentrated_loads(self, loads: Sequence[Load]) -> Array:
        """The loads at nodes and at cuts, on the coordinates."""
        vector = np.zeros(self.size, dtype=Wide)
        for load in loads:
            if isinstance(load, NodeLoad):
                values = np.concatenate([wide_vector(load.force), wide_vector(load.moment)])
                if np.delete(values, self.freedoms).any():
                    raise Unsupported(f"a load out of the model's plane, at node {load.node}")
                vector[self.node_slice[load.node]] += values[self.freedoms]
        for action, cuts in self.cuts.items():
            for at, values in action.point_loads.items():
                if at in cuts:  # A rod carries the loads between its cuts itself.
                    first = cuts.index(at) * action.width
                    vector += values @ self.stations[action][first : first + action.width]
        return vector

    def restraints(self, loads: Sequence[Load]) -> list[Restraint]:
        """Every unknown force that is not inside a member. Those of the holds come first."""
        held = [Restraint("", self.hold_row(hold), 0.0) for hold in self.holds]
        ground = [*self._ground(loads), *self._contacts()]
        return [*held, *ground, *self._links(), *self._bodies(), *self._end_springs()]

    def _number(self, action: Part, freedom: int) -> int:
        self.coordinates.append(Coordinate(action.member, freedom, False))
        return len(self.coordinates) - 1

    def _own_places(self) -> Iterator[tuple[Part, int, int]]:
        for action, cuts in self.cuts.items():
            record = self.members[action.member].record
            parted = {
                0: {*record.release_start, *dict(record.spring_start)},
                len(cuts) - 1: {*record.release_end, *dict(record.spring_end)},
            }
            for station in range(len(cuts)):
                for freedom, _ in action.components:
                    if station not in parted or _NAMES[freedom] in parted[station]:
                        yield action, freedom, station

    def _number_warps(self) -> dict[tuple[Part, int, int], int]:
        """The coordinate of the rate of twist at each end that warps and is not held."""
        numbers: dict[tuple[Part, int, int], int] = {}
        lines: dict[str, list[tuple[Array, int]]] = {}
        for member in self.members.values():
            if not (rod := member.rod) or not rod.warping:
                continue
            releases = member.record.release_start, member.record.release_end
            for end, node in enumerate(member.nodes):
                place = rod, WARP, end * (len(self.cuts[rod]) - 1)
                if member.offsets[end].any() or "rx" in releases[end]:
                    numbers[place] = self._number(rod, WARP)
                elif node not in self.model.warp_supports:
                    tangent = member.curve.axes_at(end)[0]
                    for across, number in lines.setdefault(node, []):
                        if np.linalg.norm(across @ tangent) <= IN_LINE:
                            numbers[place] = number
                            break
                    else:
                        numbers[place] = self._number(rod, WARP)
                        lines[node].append((cross_matrix(tangent), numbers[place]))
        return numbers

    def _stations(self, action: Part, own: Mapping[tuple[Part, int, int], int]) -> Array:
        count = len(self.cuts[action])
        rows = np.zeros((count, action.width, self.size), dtype=Wide)
        for station in range(count):
            for i, (freedom, sign) in enumerate(action.components):
                if (action, freedom, station) in own:
                    rows[station, i, own[action, freedom, station]] = sign
                elif freedom != WARP:
                    rows[station, i] = sign * self.tips[action.member][station > 0][freedom]
        return rows.reshape(-1, self.size)

    def _ground(self, loads: Sequence[Load]) -> Iterator[Restraint]:
        model = self.model
        settlements: dict[tuple[str, str], Wide] = {}
        for load in loads:
            if isinstance(load, Settlement):
                if load.freedom not in model.supports.get(load.node, ()):
                    raise SolverError(f"{load.freedom} of {load.node} settles but is not supported")
                place = load.node, load.freedom
                settlements[place] = settlements.get(place, Wide(0)) + widen(load.value)
        for node in dict.fromkeys([*model.supports, *model.springs]):
            rows = self._support_rows(node)
            for name in dict.fromkeys(model.supports.get(node, ())):
                yield Restraint(node, rows[name], 0.0, True, settlements.get((node, name), Wide(0)))
            for name, stiffness in model.springs.get(node, ()):
                yield from _spring(node, rows[name], stiffness, grounded=True)

    def _contacts(self) -> Iterator[Restraint]:
        for contact in self.model.contacts.values():
            row = -contact.sign * self._support_rows(contact.node)[contact.freedom]
            for spring in _spring(contact.node, row, contact.stiffness, grounded=True):
                yield spring._replace(settlement=widen(contact.gap), one_way=True)

    def _support_rows(self, node: str) -> dict[str, Array]:
        turn = None
        if (axes := self.model.support_axes.get(node)) is not None:
            turn = transfer(local_axes(wide_vector(axes.x_axis), axes.y_axis))
        return dict(zip(FREEDOMS, self.node_rows(node, turn), strict=True))

    def _links(self) -> Iterator[Restraint]:
        links = [(name, x.start, x.end, x.stiffness) for name, x in self.model.links.items()]
        for name, tie in self.model.ties.items():
            shared = tuple((freedom, RIGID) for freedom in dict.fromkeys(tie.freedoms))
            links.append((name, tie.start, tie.end, shared))
        for name, start, end, stiffnesses in links:
            gaps = self.node_rows(end) - self.node_rows(start)
            for freedom, stiffness in stiffnesses:
                yield from _spring(name, gaps[FREEDOMS.index(freedom)], stiffness)

    def _body_arms(self, body: RigidBody) -> dict[str, Array]:
        first, *others = dict.fromkeys(body.nodes)
        nodes = self.model.nodes
        return {
            node: wide_vector(
                exact(b) - exact(a) for a, b in zip(nodes[first], nodes[node], strict=True)
            )
            for node in others
        }

    def _bodies(self) -> Iterator[Restraint]:
        for name, body in self.model.rigid_bodies.items():
            held = np.isin(FREEDOMS, body.freedoms)
            for node, arm in self._body_arms(body).items():
                carried = self.node_rows(body.nodes[0], transfer(np.eye(3), arm) * held)
                gaps = self.node_rows(node) - carried
                yield from (Restraint(name, gaps[f], 0.0) for f in self.freedoms if held[f])

    def _end_springs(self) -> Iterator[Restraint]:
        for action, stations in self.stations.items():
            record = self.members[action.member].record
            ends = (record.spring_start, stations), (record.spring_end, stations[-action.width :])
            for (springs, rows), tip in zip(ends, self.tips[action.member], strict=True):
                for name, stiffness in springs:
                    for i, (freedom, sign) in enumerate(action.components):
                        if _NAMES[freedom] == name:
                            gap = sign * rows[i] - tip[freedom]
                            yield from _spring(action.member, gap, stiffness)


def _spring(
    owner: str, row: Array, stiffness: float, grounded: bool = False
) -> Iterator[Restraint]:
    if stiffness < 0:
        raise Unsupported(f"a spring of negative stiffness, at {owner}")
    if stiffness:
        yield Restraint(owner, row, 1 / stiffness, grounded)
