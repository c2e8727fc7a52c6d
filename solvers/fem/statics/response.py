"""The answers to probes of one state: a static solution or a mode."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections.abc import Sequence
from functools import cached_property
from typing import Generic, assert_never

import numpy as np

from refcases.errors import NoAnswer, Undetermined, Unsupported
from refcases.model.probes import REACTIONS, SECTION_FORCES, Probe, source_of
from refcases.model.structure import FREEDOMS

from ..algebra.arrays import Array
from ..member.component import ALONG_Y, ALONG_Z, AXIAL, PLACES, TWIST
from ..member.element import FIRST_BUBBLE, SLOPE, end_forces
from ..member.extremes import extreme
from ..member.legendre import Curve, combination, mean_squares
from ..structure.assembly import Assembly
from ..structure.equations import Equations, Kind_co
from ..structure.idle import PARALLEL
from ..structure.loading import Loading
from ..structure.prestress import Prestress
from ..structure.structure import SoundStructure
from .equilibrium import State
from .recovery import LineFields, recover

#: A curve that varies by less than this part of the structure's response is level.
NOISE = 1e-13
_COLUMNS = {name: column for column, name in enumerate(FREEDOMS)}


def constant(value: float) -> Curve:
    """The same value all along a member."""
    return Curve([0.0, 1.0], [np.array([value])])


class NodeResponse(ABC, Generic[Kind_co]):
    """What is read in the same way for every kind of element."""

    def __init__(
        self, structure: SoundStructure[Kind_co], equations: Equations[Kind_co], state: State
    ) -> None:
        self.structure, self.frame = structure, structure.frame
        self.equations, self.assembly = equations, equations.assembly
        self.state = state

    def answer(self, probe: Probe) -> float | NoAnswer:
        """The value of one probe, or why it has none."""
        quantity, name = probe.quantity, probe.node
        # A large model may be asked for every displacement, so they come first, from a table.
        if name is not None and quantity in _COLUMNS:
            node, freedom = self.frame.node_number[name], _COLUMNS[quantity]
            if freedom >= 3 and self.structure.idle.moves_node(node, freedom - 3):
                return Undetermined.rotation(f"node {name}", quantity)
            return self._displacements[6 * node + freedom]
        source = source_of(probe)
        match source:
            case "reaction" if name is not None:
                return self._reactions[6 * self.frame.node_number[name] + REACTIONS.index(quantity)]
            case "displacement" | "section_force" if probe.member is not None:
                return self._along_member(probe, self.frame.member_number[probe.member])
            case "energy":
                return self._energy()
            case "indeterminacy":
                return self.structure.indeterminacy()
            case (
                "displacement" | "reaction" | "section_force" | "root" | "effective_mass" | "factor"
            ):
                return Unsupported(f"the probe {probe}")
            case _:
                assert_never(source)

    def _by_node(self, vector: Array) -> Sequence[float]:
        """The six global components of each node in turn, from a vector over the freedoms."""
        frame = self.frame
        table = np.zeros((len(frame.points), 6))
        table[:, frame.active] = vector[: frame.node_freedoms].reshape(-1, frame.per_node)
        for node in frame.turned:
            table[node, frame.active] = frame.in_global_axes(vector, node)
        return array("d", table.tobytes())

    @cached_property
    def _displacements(self) -> Sequence[float]:
        return self._by_node(self.state.x)

    @cached_property
    def _reactions(self) -> Sequence[float]:
        frame, assembly = self.frame, self.assembly
        reactions = self.state.held[: frame.size] * frame.supported
        for freedom, gauge in assembly.connections.grounded:
            reactions[freedom] -= self.state.s[assembly.gauges.start + gauge]
        return self._by_node(reactions)

    @abstractmethod
    def section_force(self, member: int, freedom: int) -> Curve:
        """The section force along a member that works on a local freedom."""

    @abstractmethod
    def end_pull(self, member: int) -> float:
        """The force along a member that acts on its second end from outside."""

    @abstractmethod
    def _along_member(self, probe: Probe, member: int) -> float | NoAnswer:
        """A displacement or a section force inside a member."""

    @abstractmethod
    def _energy(self) -> float:
        """The elastic energy."""


class Response(NodeResponse[Assembly]):
    """Lines are recovered only when a probe needs them."""

    def __init__(
        self,
        structure: SoundStructure[Assembly],
        equations: Equations[Assembly],
        state: State,
        loading: Loading,
        prestress: Prestress | None = None,
        omega_squared: float = 0.0,
    ) -> None:
        super().__init__(structure, equations, state)
        self.loading = loading
        self._prestress, self._omega_squared = prestress, omega_squared
        self._fields: dict[int, LineFields] = {}

    def fields(self, line: int) -> LineFields:
        """The displacements and section forces along a line."""
        if line not in self._fields:
            member, kind = divmod(line, self.frame.kinds)
            axial = None
            if self._prestress and kind in (ALONG_Y, ALONG_Z):
                axial = self._prestress.along(member)
            self._fields[line] = recover(
                self.assembly, self.state, self.loading, line, axial, self._omega_squared
            )
        return self._fields[line]

    def force_on_end(self, line: int, end: int) -> float:
        """The force that acts on one end of a line from outside."""
        elements = self.assembly.elements
        element = self.assembly.mesh.first[line + end] - end
        forces = self.state.p[self.assembly.coordinates[element, :FIRST_BUBBLE]].tolist()
        return end_forces(elements.h[element], elements.bends[element], forces)[2 * end]

    def section_force(self, member: int, freedom: int) -> Curve:
        """The section force along a member that works on a local freedom."""
        return combination(self._section_force(member, freedom) or [(1.0, constant(0.0))])

    def end_pull(self, member: int) -> float:
        """The force along a member that acts on its second end from outside."""
        return self.force_on_end(member * self.frame.kinds + AXIAL, 1)

    def _along_member(self, probe: Probe, member: int) -> float | NoAnswer:
        slip = self.loading.slips.get(member)
        frame, state = self.frame, self.state
        if probe.quantity == "Bw":  # lines do not warp
            return 0.0
        if probe.quantity in SECTION_FORCES:
            freedom = SECTION_FORCES.index(probe.quantity)
            terms = self._section_force(member, freedom)
            size = state.force if freedom < 3 else state.force * frame.span
        else:
            freedom = FREEDOMS.index(probe.quantity)
            spun = freedom >= 3 and abs(frame.axes[member, 0, freedom - 3]) > PARALLEL
            if spun and self.structure.idle.spins(member):
                return Undetermined.rotation(f"member {probe.member}", probe.quantity)
            terms = self._displacement(member, freedom)
            terms += [(1.0, slip.shape(freedom, 0))] if slip else []
            size = state.motion if freedom < 3 else state.motion / frame.span
        if probe.extreme is None:
            return float(sum(factor * curve.at(probe.at or 0.0) for factor, curve in terms))
        lines = range(member * frame.kinds, (member + 1) * frame.kinds)
        corners = {at for line in lines for at in self.loading.breaks(line)}
        corners.update(slip.corners if slip else ())
        curve = combination(terms) if terms else constant(0.0)
        return float(extreme(curve, probe.extreme, corners, NOISE * size))

    def _section_force(self, member: int, freedom: int) -> list[tuple[float, Curve]]:
        frame = self.frame
        kind, rotation, sign = PLACES[freedom]
        line = member * frame.kinds + kind
        if freedom not in frame.active:
            return []
        if frame.bar[member] and kind != AXIAL:
            axial = self._prestress.along(member) if self._prestress else None
            if freedom >= 3 or axial is None:
                return []
            slope = self.state.q[self.assembly.coordinates[self.assembly.mesh.first[line], SLOPE]]
            return [(axial.mean(), constant(slope))]
        fields = self.fields(line)
        return [(sign, fields.moment if rotation else fields.force)]

    def _displacement(self, member: int, freedom: int) -> list[tuple[float, Curve]]:
        """A global component as a sum over the local ones."""
        frame = self.frame
        first = 3 * (freedom // 3)
        terms = []
        for local, cosine in enumerate(frame.axes[member, :, freedom - first].tolist(), first):
            kind, rotation, sign = PLACES[local]
            if cosine and local in frame.active and not (kind == TWIST and frame.bar[member]):
                fields = self.fields(member * frame.kinds + kind)
                terms.append((sign * cosine, fields.theta if rotation else fields.v))
        return terms

    def _energy(self) -> float:
        assembly, state, lines = self.assembly, self.state, self.frame.lines
        doubled = state.s**2 * assembly.flexibility
        total = 0.0 if assembly.bed is None else state.q @ (assembly.bed @ state.q)
        for line in self.loading.by_line:
            element = assembly.mesh.first[line]
            member = line // self.frame.kinds
            if line in assembly.mesh.divisions or not (lines.stretch[line] or lines.bending[line]):
                continue
            # A load inside an element without bubbles strains it in ways that its shapes lack.
            doubled[assembly.coordinates[element, :FIRST_BUBBLE]] = 0.0
            fields, length = self.fields(line), self.frame.length[member]
            if lines.bending[line]:
                total += length * _mean_square(fields.moment) / lines.bending[line]
                total += length * _mean_square(fields.force) * lines.shear_compliance[line]
            else:
                total += length * _mean_square(fields.force) / lines.stretch[line]
        return float(total + doubled.sum()) / 2


def _mean_square(curve: Curve) -> float:
    squares = [series**2 @ mean_squares(len(series)) for series in curve.series]
    return float(np.diff(curve.breaks) @ squares)
