"""The shapes of members at any places along them, in the same terms for lines and for rods.

A row runs over the coordinates, and then over the load cases: in a rod, a case's free strain adds
a motion that the shapes lack. The fields are the local `u` and `θ`, and the derivative of `τ`.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from ..algebra.arrays import Array
from ..member.component import PLACES, TWIST
from ..member.element import FIRST_BUBBLE, end_coordinates
from ..member.legendre import polynomials
from ..rods.assembly import RodAssembly
from ..rods.element import CURVATURE, TAU_RATE
from ..rods.loading import RodLoading
from ..rods.profile import STRETCH
from ..structure.assembly import Assembly
from ..structure.discretisation import Discretisation

FIELDS = [0, 1, 2, 3, 4, 5, TAU_RATE]


class Members(ABC):
    """The members of one mesh, under the free strains of some load cases."""

    def __init__(self, assembly: Discretisation, heated: Sequence[RodLoading]) -> None:
        self.assembly, self.frame, self.heated = assembly, assembly.frame, heated
        self.width = assembly.count + len(heated)

    @abstractmethod
    def division(self, member: int) -> tuple[list[float], int]:
        """The places between which a member's shapes are smooth, and the terms that hold them."""

    @abstractmethod
    def rows(self, member: int, s: Array, weights: Array) -> Array:
        """For each fraction `s`, the sum of the fields there times their weights."""

    @abstractmethod
    def moved_start(self, member: int, motion: Array) -> Array:
        """The coordinates when a member's first end alone has this local `u` and `θ`."""

    @abstractmethod
    def free_strain(self, case: int) -> tuple[Array, Array, Array]:
        """The coordinates that have a case's free strain in what is elastic.

        With them, the forces of a unit acceleration and of the foundations in its added motion.
        """


class LineMembers(Members):
    """Straight prisms."""

    assembly: Assembly

    def division(self, member: int) -> tuple[list[float], int]:
        mesh, kinds = self.assembly.mesh, self.frame.kinds
        own = slice(mesh.first[member * kinds], mesh.first[(member + 1) * kinds])
        degree = 3 if mesh.degree is None else max(int(mesh.degree[own].max()), 3)
        return sorted({1.0, *mesh.start[own].tolist()}), degree + 1

    def rows(self, member: int, s: Array, weights: Array) -> Array:
        assembly, frame = self.assembly, self.frame
        mesh, elements = assembly.mesh, assembly.elements
        rows = np.zeros((len(s), self.width + 1))
        for freedom in frame.active:
            kind, rotation, sign = PLACES[freedom]
            if not weights[:, freedom].any() or (kind == TWIST and frame.bar[member]):
                continue
            first, last = mesh.first[member * frame.kinds + kind :][:2]
            owners = first + np.searchsorted(mesh.start[first:last], s, "right") - 1
            for element in np.unique(owners).tolist():
                inside, which = (owners == element).nonzero()[0], np.array([element])
                start, end = mesh.start[element], mesh.end[element]
                series = elements.rotation(which) if rotation else elements.displacement(which)
                legendre = polynomials(2 * (s[inside] - start) / (end - start) - 1, elements.terms)
                present = assembly.coordinates[element] < assembly.count
                values = sign * weights[inside, freedom, None] * (legendre @ series[0, present].T)
                rows[inside[:, None], assembly.coordinates[element, present]] += values
        return rows[:, :-1]

    def moved_start(self, member: int, motion: Array) -> Array:
        assembly, frame = self.assembly, self.frame
        q = np.zeros(assembly.count)
        for freedom in frame.active:
            kind, rotation, sign = PLACES[freedom]
            which = assembly.mesh.first[member * frame.kinds + kind, None]
            block = end_coordinates(assembly.elements.h[which], assembly.elements.bends[which])[0]
            own = assembly.coordinates[which[0], :FIRST_BUBBLE]
            q[own] += sign * motion[freedom] * block[:, rotation]
        return q

    def free_strain(self, case: int) -> tuple[Array, Array, Array]:
        none = np.zeros(self.assembly.count)
        return self.assembly.free_coordinates(self.heated[case]), none, none


class RodMembers(Members):
    """Rods."""

    assembly: RodAssembly

    def division(self, member: int) -> tuple[list[float], int]:
        rod = self.assembly.rods[member]
        return list(rod.division.cuts), len(rod.rule.weights)

    def rows(self, member: int, s: Array, weights: Array) -> Array:
        assembly = self.assembly
        rod, rows = assembly.rods[member], np.zeros((len(s), self.width))
        parts = [(assembly.of_member(member), rod.shapes.inside)]
        for case, loading in enumerate(self.heated):
            if free := assembly.free_shape(member, loading):
                parts.append((np.array([assembly.count + case]), free[1].inside[..., None]))
        owners = np.searchsorted(rod.cuts[:-1], s, "right") - 1
        for element in np.unique(owners).tolist():
            inside = (owners == element).nonzero()[0]
            start, end = rod.cuts[element : element + 2]
            xi = 2 * (s[inside] - start) / (end - start) - 1
            between = polynomials(xi, len(rod.rule.weights)) @ rod.rule.to_series.T
            mix = between[:, :, None] * weights[inside, None]
            for columns, shapes in parts:
                rows[inside[:, None], columns] = np.tensordot(mix, shapes[element][:, FIELDS])
        return rows

    def moved_start(self, member: int, motion: Array) -> Array:
        assembly = self.assembly
        ends = assembly.end_map(member, assembly.connections)[:, :6] @ motion
        q = np.zeros(assembly.count)
        q[assembly.of_member(member)[: len(ends)]] = ends
        return q

    def free_strain(self, case: int) -> tuple[Array, Array, Array]:
        assembly, loading = self.assembly, self.heated[case]
        strained, inertia, pressure = np.zeros((3, assembly.count))
        for member, rod in enumerate(assembly.rods):
            if not (free := assembly.free_shape(member, loading)):
                continue
            own, added = assembly.of_member(member), free[1].inside[..., None]
            inertia[own] = assembly.work(member, (assembly.inertia(member) @ added)[..., 0])
            pressure[own] = assembly.work(member, (assembly.foundation(member) @ added)[..., 0])
            elastic = loading.strain(member)
            elastic[STRETCH] *= STRETCH in rod.profile.strains
            strained[own], lacking = rod.free_shape(elastic)
            # Bubbles make up the rest. In these units no field is lost beside another.
            units = rod.profile.length ** np.repeat([0, 1, 2], 3)
            bubbles = rod.shapes.inside[:, :, : CURVATURE.stop, rod.ends.stop :] * units[:, None]
            wanted = (lacking.inside[:, :, : CURVATURE.stop] * units).ravel()
            scaled = bubbles.reshape(len(wanted), -1) / rod.units
            strained[own[rod.ends.stop :]] = (
                np.linalg.lstsq(scaled, wanted, rcond=None)[0] / rod.units
            )
        return strained, inertia, pressure
