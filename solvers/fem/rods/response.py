"""The answers to probes of one state of a frame of rods.

Section forces come from equilibrium with the forces on a rod's first end, which is more accurate
than its strains. Only the bimoment, and the bending of a very long rod, come from the strains.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from refcases.errors import NoAnswer, Undetermined
from refcases.model.probes import MEMBER_FORCES, Probe, kind_of
from refcases.model.structure import FREEDOMS

from ..algebra.arrays import Array, largest
from ..member.extremes import extreme
from ..member.legendre import Curve, combination
from ..statics.axial_forces import ROUNDING, trial_forces
from ..statics.equilibrium import State
from ..statics.recovery import LONG
from ..statics.response import NOISE, NodeResponse
from ..structure.equations import Equations
from ..structure.idle import PARALLEL
from .assembly import RodAssembly, RodStructure
from .element import CURVATURE, SLOPE_Y, SLOPE_Z, TAU_RATE, THETA, U
from .geometric import RodPrestress, bow_slopes
from .loading import RodLoading
from .profile import BEND_Y, BEND_Z
from .refinement import AGREED_IN_SIZE
from .waves import decay_lengths

#: Nearer than this fraction to a tip that tapers away, a motion is no measure of the rest.
TIP = 0.05


class RodResponse(NodeResponse[RodAssembly]):
    """A state under `load_factor` times the prestress, which vibrates at `omega_squared`."""

    def __init__(
        self,
        structure: RodStructure,
        equations: Equations[RodAssembly],
        state: State,
        loading: RodLoading,
        prestress: RodPrestress | None = None,
        load_factor: float = 1.0,
        omega_squared: float = 0.0,
        bowed: bool = False,
    ) -> None:
        super().__init__(structure, equations, state)
        self.loading, self._prestress, self._bowed = loading, prestress, bowed
        self._load_factor, self._omega_squared = load_factor, omega_squared
        self._forces: dict[int, Array] = {}

    def fields(self, member: int) -> Array:
        """The fields at the points of a rod."""
        assembly = self.assembly
        fields = assembly.rods[member].shapes.inside @ self.state.q[assembly.of_member(member)]
        if slip := self.loading.slips.get(member):  # its own shape is not smooth, and comes later
            rod = assembly.rods[member]
            fields -= rod.shapes.inside[..., rod.ends] @ (assembly.opening(member)[1] @ slip.total)
        free = assembly.free_shape(member, self.loading)
        return np.asarray(fields + free[1].inside if free else fields)

    def on_ends(self, member: int) -> Array:
        """The local force and couple that act on each end of a rod from outside."""
        assembly = self.assembly
        end_map = assembly.end_map(member, assembly.connections)
        forces = self.state.p[assembly.of_member(member)[: len(end_map)]] @ end_map
        return np.asarray(forces[:12].reshape(2, 6))

    def forces(self, member: int) -> Array:
        """The local force, and the moment about the centroid, at the points of a rod."""
        if member not in self._forces:
            self._forces[member] = self._recovered(member)
        return self._forces[member]

    def curve(self, member: int, values: Array) -> Curve:
        """Values at the points of a rod, as series."""
        rod = self.assembly.rods[member]
        return Curve(list(rod.division.cuts), [rod.rule.to_series.T @ each for each in values])

    def section_force(self, member: int, freedom: int) -> Curve:
        """The force, or the moment about the centroid, that works on a local freedom."""
        return self.curve(member, self.forces(member)[..., freedom])

    def end_pull(self, member: int) -> float:
        """The force along a rod that acts on its second end from outside."""
        return float(self.on_ends(member)[1, 0])

    def size_of(self, probe: Probe) -> float:
        """The size of the structure's response, in the unit of a probe."""
        force, motion, span = self.state.force, self._motion, self.frame.span
        if self.loading.free_strain.any() or self.loading.slips or self.loading.rests:
            force = max(force, largest(self.round_off) / AGREED_IN_SIZE)
        sizes = {"translation": motion, "rotation": motion / span, "energy": 1e-3 * force * motion}
        sizes |= {"force": force, "moment": force * span, "bimoment": force * span**2}
        return sizes.get(kind_of(probe), 1.0)

    @cached_property
    def round_off(self) -> Array:
        """The force that errors of rounding could put on each coordinate."""
        forces = trial_forces(self, self.assembly.free_coordinates(self.loading))
        return np.asarray(ROUNDING * forces * self.assembly.row_norms)

    def decay_lengths(self, member: int) -> Array:
        """How many of them each element of a rod spans in this state."""
        rod = self.assembly.rods[member]
        if not (self._prestress or self.frame.has_bed):
            return np.zeros(len(rod.h))
        axial = np.zeros(rod.s.shape)
        if self._prestress:
            axial = self._prestress.sampled(member, rod.cuts, rod.rule.fractions)[..., 0]
        return decay_lengths(self.assembly, member, self._load_factor * axial)

    @cached_property
    def _motion(self) -> float:
        rods = self.assembly.rods
        if not any(rod.profile.vanishing(end) for rod in rods for end in (0, 1)):
            return self.state.motion
        lengths = np.repeat([1.0, self.frame.span], 3)
        return max(
            largest(self.fields(member)[abs(rod.s - 0.5) < 0.5 - TIP][:, :6] * lengths)
            for member, rod in enumerate(rods)
        )

    def _recovered(self, member: int) -> Array:
        assembly, prestress = self.assembly, self._prestress
        rod, fields = assembly.rods[member], self.fields(member)[..., None]
        spread, at_cuts = assembly.applied(member, self.loading)
        moduli = assembly.foundation(member)
        if self._omega_squared:
            moduli -= self._omega_squared * assembly.inertia(member)
        resisting = moduli @ fields
        if prestress:
            bent = fields + self._bowed * bow_slopes(assembly, member)[..., None]
            resisting += self._load_factor * prestress.moduli(assembly, member) @ bent
            for cut, stiffness in prestress.at_cuts(assembly, member):
                turn = rod.shapes.at_cuts[cut, 3:] @ self.state.q[assembly.of_member(member)]
                at_cuts[cut, 3:] -= self._load_factor * stiffness @ turn
        at_cuts[0] += (
            self.on_ends(member)[0].reshape(2, 3) @ rod.profile.axes(rod.cuts[0])
        ).ravel()
        passed = -at_cuts[:-1].cumsum(axis=0)[:, None, :, None]
        change = resisting[:, :, :6] - spread[..., None]
        none = np.zeros((3, 1))
        force = rod.vector_integral(change[:, :, U], none)[0] + rod.axes @ passed[:, :, U]
        if rod.profile.bar:
            force[:, :, 1:] = np.tensordot(
                rod.weights / rod.profile.length, resisting[:, :, [SLOPE_Y, SLOPE_Z]]
            )
            return np.concatenate((force, np.zeros_like(force)), axis=2)[..., 0]
        change[:, :, 4] += force[:, :, 2] - resisting[:, :, SLOPE_Z]
        change[:, :, 5] -= force[:, :, 1] - resisting[:, :, SLOPE_Y]
        moment = rod.vector_integral(change[:, :, THETA], none)[0] + rod.axes @ passed[:, :, THETA]
        forces = np.concatenate((force, moment), axis=2)[..., 0]
        if self.decay_lengths(member).sum() > LONG:
            for bend in {BEND_Y, BEND_Z}.intersection(rod.profile.strains):
                field = CURVATURE.start + bend - THETA.start
                strain = fields[:, :, field, 0] - self.loading.strain(member)[bend]
                rigidity = rod.profile.rigidity(bend, rod.cuts, rod.rule.fractions)
                forces[..., bend] = rigidity * strain + resisting[:, :, field, 0]
        return forces

    def _along_member(self, probe: Probe, member: int) -> float | NoAnswer:
        rod, quantity = self.assembly.rods[member], probe.quantity
        if quantity == "Bw":
            values = -rod.profile.warping * self.fields(member)[..., TAU_RATE]
        elif quantity in MEMBER_FORCES:
            forces = self.forces(member)
            values = forces[..., MEMBER_FORCES.index(quantity)]
            if quantity == "T":
                ys, zs = rod.profile.shear_centre
                values = values - ys * forces[..., 2] + zs * forces[..., 1]
        else:
            turns, axis = divmod(FREEDOMS.index(quantity), 3)
            direction = self.frame.axes[member, :, axis]
            if turns and abs(direction[0]) > PARALLEL and self.structure.idle.spins(member):
                return Undetermined.rotation(f"member {probe.member}", quantity)
            local = self.fields(member)[..., THETA if turns else U]
            values = (local * (rod.axes @ direction)).sum(axis=2)
        curve, corners = self.curve(member, values), self.loading.places(member)
        if quantity in FREEDOMS and (slip := self.loading.slips.get(member)):
            shape = slip.shape(FREEDOMS.index(quantity), rod.anchor)
            curve, corners = combination([(1.0, curve), (1.0, shape)]), {*corners, *slip.corners}
        if probe.extreme is None:
            return float(curve.at(probe.at or 0.0))
        noise = NOISE * self.size_of(probe._replace(extreme=None))
        return float(extreme(curve, probe.extreme, corners, noise))

    def _energy(self) -> float:
        assembly = self.assembly
        doubled = [self.state.s**2 @ assembly.flexibility]
        for member, rod in enumerate(assembly.rods):
            if self.frame.members[member].foundation:
                moduli = assembly.foundation(member)[0, 0].diagonal()
                doubled.append((rod.weights * (self.fields(member) ** 2 @ moduli)).sum())
        return math.fsum(doubled) / 2
