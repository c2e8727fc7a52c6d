"""A frame of straight prisms, each made of independent lines.

The freedoms `x` are the frame's, then those between elements, then the bubbles. The coordinates
`q` are four for each element, then the gauges, then the bubbles.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from ..algebra.arrays import Array, Entries, Matrix, decimals, scale_rows
from ..member.component import ALONG_Y, ALONG_Z, AXIAL, Lines
from ..member.element import FIRST_BUBBLE, MEAN, SLOPE, SYMMETRIC, Elements, end_coordinates
from ..member.legendre import gauss, polynomials
from .connections import Connections
from .discretisation import Discretisation, identity_entries
from .frame import Frame
from .loading import Loading
from .mesh import Mesh

#: Element matrices are formed this many entries at a time, to bound the memory.
BATCH_ENTRIES = 2_000_000


class Assembly(Discretisation):
    """A frame on one mesh."""

    def __init__(self, frame: Frame, connections: Connections, mesh: Mesh) -> None:
        self.frame, self.connections, self.mesh = frame, connections, mesh
        lines = Lines(*(each[mesh.line] for each in frame.lines)) if mesh.is_split else frame.lines
        self.member = mesh.line // frame.kinds
        h = frame.length[self.member] * (mesh.end - mesh.start)
        self.elements = elements = Elements(lines, h, mesh.degree)
        self._number()

        stiffness = np.empty(self.count)
        each = elements.stiffness()
        stiffness[: self.gauges.start] = each[:, :FIRST_BUBBLE].ravel()
        stiffness[self.gauges] = connections.stiffness
        stiffness[self.gauges.stop :] = each[:, FIRST_BUBBLE:][elements.bubbles]
        self._complete(stiffness, self._maps(connections, h), self._units())
        self.bed = self.distributed(lines.bed, lines.rotary_bed) if frame.has_bed else None

    def _number(self) -> None:
        frame, mesh, elements = self.frame, self.mesh, self.elements
        gauges = len(self.connections.stiffness)
        self.gauges = slice(4 * len(mesh.line), 4 * len(mesh.line) + gauges)
        self._inner_first = self.connections.slots + gauges
        first_slot = 2 * (mesh.line + self.member * frame.kinds)
        self._ends = first_slot[:, None] + np.array([0, 1, 2 * frame.kinds, 2 * frame.kinds + 1])
        self._inner_owner = np.zeros(0, dtype=np.intp)
        if mesh.is_split:
            later = (mesh.start > 0).nonzero()[0]
            width = 1 + elements.bends[later]
            v = self._inner_first + width.cumsum() - width
            self._ends[later, 0] = self._ends[later - 1, 2] = v
            self._ends[later, 1] = self._ends[later - 1, 3] = v + width - 1
            self._inner_owner = later.repeat(width)
        self._bubble_owner = elements.bubbles.nonzero()[0]
        added = len(self._inner_owner) + len(self._bubble_owner)
        self.size = frame.size + added
        self._middle = self._inner_first + added
        self.count = self.gauges.stop + len(self._bubble_owner)
        #: The coordinates of each element. A bubble that it lacks has the number `count`.
        self.coordinates = np.arange(self.gauges.start).reshape(-1, 4)
        if elements.bubbles.size:
            bubbles = np.full(elements.bubbles.shape, self.count)
            bubbles[elements.bubbles] = np.arange(self.gauges.stop, self.count)
            self.coordinates = np.concatenate((self.coordinates, bubbles), axis=1)

    def _maps(self, connections: Connections, h: Array) -> tuple[Entries, Entries]:
        """The two factors of `Q`: from freedoms to the ends of elements, and on to coordinates."""
        copied = partial(identity_entries, h.dtype)
        own, bubbles = self.frame.size, len(self._bubble_owner)
        blocks = end_coordinates(h, self.elements.bends)
        to_ends = [connections.entries, *copied(self._inner_first, own, self.size - own)]
        to_coordinates = [
            Entries.of_blocks(self.coordinates[:, :FIRST_BUBBLE], self._ends, blocks),
            *copied(self.gauges.start, connections.slots, len(connections.stiffness)),
            *copied(self.gauges.stop, self._middle - bubbles, bubbles),
        ]
        return Entries.joined(to_ends), Entries.joined(to_coordinates)

    def _units(self) -> Array:
        frame = self.frame
        if self.size == frame.size:
            return frame.units()
        owner = np.concatenate((self._inner_owner, self._bubble_owner))
        added = np.where(self.mesh.line[owner] % frame.kinds == 3, frame.span, 1.0)
        inner = len(self._inner_owner)
        added[1:inner][owner[1:inner] == owner[: max(inner - 1, 0)]] = frame.span
        added[inner:] *= self.elements.h[self._bubble_owner]
        return np.concatenate((frame.units(), added))

    def _maps_in_decimals(self) -> tuple[Entries, Entries]:
        connections = Connections(self.frame, precise=True)
        fractions = decimals(self.mesh.end) - decimals(self.mesh.start)
        return self._maps(connections, connections.length[self.member] * fractions)

    def _members_moved(self, local: Array) -> Array:
        q = np.zeros(self.count)
        by_kind = np.pad(local, ((0, 0), (0, 1)))
        q[self.coordinates[:, MEAN]] = by_kind[self.member, self.mesh.line % self.frame.kinds]
        return q

    def member_of(self, coordinate: int) -> int:
        """The member to which a coordinate of an element's ends belongs."""
        return int(self.member[coordinate // 4])

    def resisted(self, Q: Matrix) -> Matrix:
        """The rows of `Q` that strain something, as lengths."""
        resisted = self.stiffness > 0
        lines = self.elements.lines
        resisted[self.coordinates[lines.bed > 0, MEAN]] = True
        resisted[self.coordinates[lines.bedded, SLOPE]] = True
        rows = resisted.nonzero()[0]
        return scale_rows(1 / self.row_norms[rows], Q[rows])

    def positions(self) -> Array:
        """Roughly where each freedom is, for ordering the equations."""
        frame = self.frame
        owner = np.concatenate((self._inner_owner, self._bubble_owner))
        start, end = frame.points[frame.ends[self.member[owner]].T]
        middle = (self.mesh.start[owner] + self.mesh.end[owner])[:, None] / 2
        inside = start + middle * (end - start)
        return np.concatenate((frame.places(), inside))

    def blocks(self, which: Array, blocks: Array) -> Entries:
        """Matrices of the chosen elements as entries over the coordinates."""
        numbers = self.coordinates[which]
        if self.elements.bubbles.size:
            present = numbers < self.count
            blocks = blocks * (present[:, :, None] & present[:, None, :])
        return Entries.of_blocks(numbers, numbers, blocks)

    def batches(self, modulus: Array) -> list[Array]:
        """The elements in which a modulus is not zero, a few at a time."""
        which = modulus.nonzero()[0]
        step = 1 + BATCH_ENTRIES // self.coordinates.shape[1] ** 2
        return [which[first : first + step] for first in range(0, len(which), step)]

    def matrix(self, parts: list[Entries], on_gauges: Array) -> Matrix:
        """The sum of element matrices and of a diagonal on the gauges."""
        gauges = np.arange(self.gauges.start, self.gauges.stop)
        entries = Entries.joined([*parts, Entries(gauges, gauges, on_gauges)])
        return entries.matrix(self.count, self.count, self.dense)

    def distributed(self, on_v: Array, on_theta: Array, on_gauges: Array | None = None) -> Matrix:
        """The consistent matrix of a foundation or a mass, given for each element."""
        elements = self.elements
        parts = [
            self.blocks(which, elements.products(which, shapes(which), modulus[which]))
            for modulus, shapes in ((on_v, elements.displacement), (on_theta, elements.rotation))
            for which in self.batches(modulus)
        ]
        none = np.zeros(len(self.connections.mass))
        return self.matrix(parts, none if on_gauges is None else on_gauges)

    def mass(self) -> Matrix:
        """The consistent mass of members, with the point masses."""
        lines = self.elements.lines
        return self.distributed(lines.mass, lines.rotary, np.array(self.connections.mass, float))

    def free_coordinates(self, loading: Loading) -> Array:
        """The coordinates that temperature gives an element which nothing holds."""
        free = np.zeros(self.count)
        if loading.free_strain.any():
            strain, bends = loading.free_strain[self.mesh.line], self.elements.bends
            free[SLOPE : self.gauges.start : 4] = strain * ~bends
            free[SYMMETRIC : self.gauges.start : 4] = strain * self.elements.h * bends
        return np.asarray(free + self.slipped(loading))

    def opening(self, member: int) -> tuple[Array, Array]:
        """For a slip in lines that are one element each."""
        kinds, length = self.frame.kinds, self.frame.length[member]
        first = self.coordinates[self.mesh.first[member * kinds : (member + 1) * kinds]]
        ux, uy, uz, _, ry, rz = np.eye(6)
        rows = [first[AXIAL, SLOPE], *first[ALONG_Y : ALONG_Z + 1, SYMMETRIC:FIRST_BUBBLE].ravel()]
        opening = [ux / length, rz, -rz / 2 - uy / length, -ry, ry / 2 - uz / length]
        return np.array(rows), np.array(opening[: len(rows)])

    def member_loads(self, loading: Loading) -> Array:
        """The work of the member loads on each coordinate's shape."""
        work = np.zeros(self.count + 1)
        for table, integrate in (
            (loading.spread, self._spread_work),
            (loading.points, self._point_work),
        ):
            if len(table):
                load, which = self.mesh.elements_of(table[:, 0].astype(np.intp))
                each = integrate(which, *table[load, 1:].T)
                work += np.bincount(self.coordinates[which].ravel(), each.ravel(), len(work))
        return work[:-1]

    def _spread_work(self, which: Array, a: Array, b: Array, first: Array, last: Array) -> Array:
        elements = self.elements
        start, end = self.mesh.start[which], self.mesh.end[which]
        low = np.maximum(a, start)
        covered = np.maximum(np.minimum(b, end) - low, 0.0)
        rule = gauss(elements.terms // 2 + 1)
        steps = covered[:, None] * rule.fractions
        gradient = (last - first) / np.where(b > a, b - a, 1.0)
        intensity = first[:, None] + gradient[:, None] * ((low - a)[:, None] + steps)
        xi = 2 * ((low - start)[:, None] + steps) / (end - start)[:, None] - 1
        forces = (
            intensity * rule.weights * (covered * self.frame.length[self.member[which]])[:, None]
        )
        moments = forces[:, None, :] @ polynomials(xi, elements.terms)
        return np.asarray(elements.displacement(which) @ moments.transpose(0, 2, 1))

    def _point_work(self, which: Array, at: Array, force: Array, couple: Array) -> Array:
        elements = self.elements
        start, end = self.mesh.start[which], self.mesh.end[which]
        inside = (start <= at) & ((at < end) | (end == 1))
        values = polynomials(2 * (at - start) / (end - start) - 1, elements.terms)
        shapes = force[:, None, None] * elements.displacement(which)
        if couple.any():
            shapes += couple[:, None, None] * elements.rotation(which)
        return np.asarray(shapes @ (values * inside[:, None])[:, :, None])
