"""A frame of rods.

The freedoms `x` are the frame's, then the bubbles. The coordinates `q` are those of each rod in
turn, then the gauges.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from refcases.model.structure import FREEDOMS, Model

from ..algebra.arrays import Array, Entries, Matrix, decimals
from ..member.component import PLACES
from ..member.geometry import rigid_arm, six_by_six
from ..structure.connections import Connections
from ..structure.constraints import Reduction
from ..structure.discretisation import Discretisation, identity_entries
from ..structure.frame import Frame
from ..structure.structure import SoundStructure
from .element import FIELDS, Division, Rod, Shapes
from .loading import RodLoading
from .profile import Profile

Mesh = tuple[Division, ...]
#: A matrix, with the coordinates of its rows and columns.
Block = tuple[Array, Array]
#: The fewest terms with which one element can open every gap of an arc.
LEAST_TERMS = 4
#: Rods are kept for later meshes until their shapes have this many entries.
KEPT_ENTRIES = 4_000_000


class RodAssembly(Discretisation):
    """A frame on one mesh."""

    def __init__(self, frame: Frame, connections: Connections, rods: Sequence[Rod]) -> None:
        self.frame, self.connections, self.rods = frame, connections, rods
        self.mesh = tuple(rod.division for rod in rods)
        self._first = np.cumsum([0] + [len(rod.stiffness) for rod in rods])
        gauges = len(connections.stiffness)
        self.gauges = slice(int(self._first[-1]), int(self._first[-1]) + gauges)
        self.count = self.gauges.stop
        units = np.concatenate([frame.units(), *(rod.units for rod in rods)])
        self.size = len(units)
        self._middle = connections.slots + gauges + self.size - frame.size
        stiffness = np.concatenate([*(rod.stiffness for rod in rods), connections.stiffness])
        self._complete(stiffness, self._maps(connections), units)
        self._bedded = [i for i, member in enumerate(frame.members) if member.foundation]
        self.bed = None
        if frame.has_bed:
            self.bed = self.matrix(self.block(i, self.foundation(i)) for i in self._bedded)

    def of_member(self, member: int) -> Array:
        """The numbers of a member's coordinates."""
        return np.arange(self._first[member], self._first[member + 1])

    def member_of(self, coordinate: int) -> int:
        """The member to which a coordinate belongs."""
        return int(np.searchsorted(self._first, coordinate, "right")) - 1

    def end_map(self, member: int, connections: Connections) -> Array:
        """A rod's first coordinates from the local freedoms of both ends, and then their `τ`."""
        rod, dtype = self.rods[member], connections.axes.dtype
        at_ends = np.eye(14, dtype=dtype)
        chord = connections.length[member]
        if arc := connections.arcs.get(member):
            turns = six_by_six(connections.axes[member] @ arc.ends.swapaxes(1, 2))
            at_ends[:6, :6], at_ends[6:12, 6:12] = turns
            if dtype.kind == "f":
                chord *= np.sinc(arc.angle / (2 * np.pi))
        near, far = (at_ends[:6], at_ends[6:12])[:: -1 if rod.anchor else 1]
        arm = np.array([-chord if rod.anchor else chord, 0, 0], dtype=dtype)
        if rod.profile.bar:
            near[4], near[5] = (near[2] - far[2]) / arm[0], (far[1] - near[1]) / arm[0]
        gaps = np.vstack((far - rigid_arm(arm) @ near, at_ends[12:]))[rod.gaps]
        mix = rod.from_gaps
        if dtype.kind == "O":
            mix = decimals(mix.ravel()).reshape(mix.shape)
        return np.vstack((near[rod.motions], mix @ gaps))

    def _maps(self, connections: Connections) -> tuple[Entries, Entries]:
        """The two factors of `Q`: from freedoms to the ends of rods, and on to coordinates."""
        frame, dtype, slots = self.frame, connections.axes.dtype, connections.slots
        kind, rotation, sign = np.array([PLACES[freedom] for freedom in frame.active]).T
        places = np.concatenate((2 * kind + rotation, 2 * (kind + frame.kinds) + rotation))
        signs = np.append(np.tile(sign, 2), (1, 1)).astype(dtype)
        local = [*frame.active, *(6 + freedom for freedom in frame.active)]
        gauges = len(connections.stiffness)
        bubble = slots + gauges
        to_ends = [connections.entries]
        to_ends += identity_entries(dtype, bubble, frame.size, self.size - frame.size)
        to_coordinates = [Entries(np.arange(0), np.arange(0), np.zeros(0, dtype))]
        to_coordinates += identity_entries(dtype, self.gauges.start, slots, gauges)
        for member, rod in enumerate(self.rods):
            columns, used = 4 * frame.kinds * member + places, local
            if rod.profile.warping:
                rates = [slots + connections.warps[member, end] for end in (0, 1)]
                columns, used = np.append(columns, rates), [*local, 12, 13]
            block = self.end_map(member, connections)[:, used] * signs[: len(used)]
            rows = self.of_member(member)[: rod.ends.stop]
            to_coordinates.append(Entries.of_blocks(rows, columns, block[None]))
            to_coordinates += identity_entries(dtype, rows[-1] + 1, bubble, len(rod.units))
            bubble += len(rod.units)
        return Entries.joined(to_ends), Entries.joined(to_coordinates)

    def _maps_in_decimals(self) -> tuple[Entries, Entries]:
        return self._maps(Connections(self.frame, precise=True, turns=True))

    def _members_moved(self, local: Array) -> Array:
        q, axes = np.zeros(self.count), self.frame.model.dimension
        q[self._first[:-1, None] + np.arange(axes)] = local[:, :axes]
        return q

    def resisted(self, Q: Matrix) -> Matrix:
        """The strained coordinates, and how rigid motions of rods press on their foundations."""
        rows = (self.stiffness > 0).nonzero()[0]
        parts, height = [Entries(np.arange(len(rows)), rows, 1 / self.row_norms[rows])], len(rows)
        for member in self._bedded:
            rod, bedded = self.rods[member], self.foundation(member)[0, 0].diagonal()[:6] > 0
            lengths = np.repeat([1.0, self.frame.span], 3)[:, None]
            pressed = (lengths * rod.shapes.inside[0, :, :6, : rod.ends.start])[:, bedded]
            pressed = pressed.reshape(1, -1, rod.ends.start)
            own = height + np.arange(pressed.shape[1])
            parts.append(Entries.of_blocks(own, self.of_member(member)[: rod.ends.start], pressed))
            height += len(own)
        return Entries.joined(parts).matrix(height, self.count, self.dense) @ Q

    def positions(self) -> Array:
        """Roughly where each freedom is, for ordering the equations."""
        middles = self.frame.points[self.frame.ends].mean(axis=1)
        bubbles = middles.repeat([len(rod.units) for rod in self.rods], axis=0)
        return np.concatenate((self.frame.places(), bubbles))

    def foundation(self, member: int) -> Array:
        """The moduli of a member's foundation, as a matrix over the fields at each point."""
        moduli = np.zeros((*self.rods[member].s.shape, FIELDS, FIELDS))
        for name, modulus in self.frame.members[member].foundation:
            moduli[..., FREEDOMS.index(name), FREEDOMS.index(name)] += modulus
        return moduli

    def inertia(self, member: int) -> Array:
        """The same for its mass."""
        rod = self.rods[member]
        moduli = np.zeros((*rod.s.shape, FIELDS, FIELDS))
        mass = rod.profile.along("mass", rod.cuts, rod.rule.fractions)
        moduli[..., range(3), range(3)] = mass[..., None]
        if not rod.profile.bar:
            s = rod.profile.section
            moduli[..., range(3, 6), range(3, 6)] = s.rotary_x, s.rotary_y, s.rotary_z
        return moduli

    def block(self, member: int, moduli: Array) -> Block:
        """The consistent matrix of such moduli."""
        return self.of_member(member), self.rods[member].products(moduli)

    def matrix(self, blocks: Iterable[Block], on_gauges: Array | None = None) -> Matrix:
        """The sum of blocks, and of a diagonal on the gauges."""
        gauges = np.arange(self.gauges.start, self.gauges.stop)
        parts = [Entries(gauges, gauges, np.zeros(len(gauges)) if on_gauges is None else on_gauges)]
        parts += [Entries.of_blocks(numbers, numbers, block[None]) for numbers, block in blocks]
        return Entries.joined(parts).matrix(self.count, self.count, self.dense)

    def mass(self) -> Matrix:
        """The consistent mass of members, with the point masses."""
        blocks = (self.block(member, self.inertia(member)) for member in range(len(self.rods)))
        return self.matrix(blocks, np.array(self.connections.mass, float))

    def free_shape(self, member: int, loading: RodLoading) -> tuple[Array, Shapes] | None:
        """What `Rod.free_shape` gives for a member, if it has a free strain."""
        strain = loading.strain(member)
        return self.rods[member].free_shape(strain) if strain.any() else None

    def free_coordinates(self, loading: RodLoading) -> Array:
        """The coordinates that free strain gives a member which nothing holds."""
        free = np.zeros(self.count)
        for member in range(len(self.rods) if loading.free_strain.any() else 0):
            if found := self.free_shape(member, loading):
                free[self.of_member(member)] = found[0]
        return np.asarray(free + self.slipped(loading))

    def opening(self, member: int) -> tuple[Array, Array]:
        """A slip moves the far end of a rod against its anchor, and does not warp it."""
        rod = self.rods[member]
        chord = rod.profile.length * np.sinc(rod.profile.angle / (2 * np.pi))
        far = -np.eye(6) if rod.anchor else rigid_arm(np.array([chord, 0.0, 0.0]))
        gaps = np.vstack((far, np.zeros((2, 6))))[rod.gaps]
        return self.of_member(member)[rod.ends], rod.from_gaps @ gaps

    def applied(self, member: int, loading: RodLoading) -> tuple[Array, Array]:
        """Local forces and couples per length at the points, and those at the cuts."""
        rod = self.rods[member]
        spread, at_cuts = np.zeros((*rod.s.shape, 6)), np.zeros((len(rod.cuts), 6))
        for load, _ in loading.per_length(member, rod.cuts, rod.s):
            spread += load
        for at, load, _ in loading.at_points(member):
            as_at_middle = load.reshape(2, 3) @ rod.profile.axes(np.array(at))
            at_cuts[rod.division.cuts.index(at)] += as_at_middle.ravel()
        return spread, at_cuts

    def work(self, member: int, density: Array) -> Array:
        """The work on each shape of a member of forces per length on its first fields."""
        rod = self.rods[member]
        shapes = rod.shapes.inside[:, :, : density.shape[2]]
        return np.asarray(np.tensordot(rod.weights[..., None] * density, shapes, axes=3))

    def member_loads(self, loading: RodLoading) -> Array:
        """The work of the member loads, and of foundations that resist a free strain."""
        work = np.zeros(self.count)
        for member in loading.on_member:
            spread, at_cuts = self.applied(member, loading)
            of_points = np.tensordot(at_cuts, self.rods[member].shapes.at_cuts, axes=2)
            work[self.of_member(member)] = self.work(member, spread) + of_points
        for member in self._bedded:
            if found := self.free_shape(member, loading):
                pressure = self.foundation(member) @ found[1].inside[..., None]
                work[self.of_member(member)] -= self.work(member, pressure[..., 0])
        return work


class RodStore:
    """The latest rods of one structure. Its load cases and modes pass through the same meshes."""

    def __init__(self) -> None:
        self._rods: dict[tuple[Profile, Division], Rod] = {}
        self._entries = 0

    def of(self, profiles: Sequence[Profile], mesh: Mesh) -> list[Rod]:
        """One rod for each member."""
        if self._entries > KEPT_ENTRIES:
            self._rods, self._entries = {}, 0
        rods = []
        for key in zip(profiles, mesh, strict=True):
            if (rod := self._rods.get(key)) is None:
                rod = self._rods[key] = Rod(*key)
                self._entries += rod.shapes.inside.size
            rods.append(rod)
        return rods


class RodStructure(SoundStructure[RodAssembly]):
    """A sound model of any members."""

    def __init__(self, model: Model, free: bool = False) -> None:
        frame = Frame(model)
        self.profiles = [Profile.of(frame, member) for member in range(len(frame.members))]
        mesh = (Division((0.0, 1.0), LEAST_TERMS),) * len(self.profiles)
        connections = Connections(frame, turns=True)
        self._rods = RodStore()
        super().__init__(RodAssembly(frame, connections, self._rods.of(self.profiles, mesh)), free)

    def meshed(
        self, mesh: Mesh, profiles: Sequence[Profile] | None = None
    ) -> tuple[RodAssembly, Reduction]:
        """The structure on another mesh, perhaps with other sections."""
        rods = self._rods.of(profiles or self.profiles, mesh)
        assembly = RodAssembly(self.frame, self._connections, rods)
        return assembly, Reduction(assembly, self._elimination)
