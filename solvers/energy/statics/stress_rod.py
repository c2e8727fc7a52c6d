"""A stretch of rod in the force method: Castigliano's integrals along its true axis and section."""

from __future__ import annotations

import numpy as np

from refcases.errors import Unsupported

from ..member.component import TWIST
from ..member.grid import Grid
from ..member.rod import Rod
from ..member.stretch import RodFields, Stretch
from ..precision import QUADRATURE_NOISE, Array, cleaned
from ..structure.structure import Segment, uncoupled
from .rod_stresses import (
    BIMOMENT,
    energy_roots,
    free_work,
    least_work_stresses,
    plain_fields,
    strains,
)

#: Beyond this multiplicity of a section's zero, round-off in the end's integrals is too large.
HIGHEST_ORDER = 6
#: Below this rate of warping, St Venant's torque is the difference of too large numbers:
#: its error is about 1e-15 over the rate squared, which passes the 1e-9 that statics owes.
LEAST_WARPING_RATE = 2e-3
#: The reach at which a field shows its leading power, and the halvings toward a pole.
NEAR_END, HALVINGS = 1e-11, 44


class StressRod(Segment):
    """The first columns are unit forces at the origin; the structure sees them uncoupled.

    Where the section falls to zero, each integral is either analytic or infinite. Gauss points
    give the first kind exactly and a finite number for the second, which `unbounded` names.
    """

    action: Rod

    def __init__(self, rod: Rod, start: float, end: float) -> None:
        self.action, self.stretch = rod, Stretch(rod, start, end)
        stretch, self.start, self.end = self.stretch, start, end
        self._orders = stretch.orders.copy()
        if rod.warping:
            self._orders[TWIST] = 0  # Warping carries the torque where GJ cannot.
            if rod.warping_rate(0.5) < LEAST_WARPING_RATE:
                raise Unsupported(f"so small a GJ beside E Iw, in member {rod.member}")
        if self._orders.max() > HIGHEST_ORDER or (self._orders.any() and rod.beds.any()):
            raise Unsupported(f"member {rod.member}, whose section vanishes in this way")
        self._grid, self._fields, end_forces = least_work_stresses(stretch)
        roots = energy_roots(stretch, self._grid, self._fields)
        self._amounts, self.flexibility, strain = uncoupled(
            roots[:, :-1], end_forces[:-1] / stretch.levers
        )
        self.rows = self._amounts.T @ end_forces[:-1]
        self.sag = roots[:, -1] @ strain
        self.misfit = free_work(stretch, self._grid, self._fields[..., :-1]) @ self._amounts
        terms = np.abs(rod.free_strain) @ self._grid.total(np.abs(self._fields[:, :, :6, :-1]))
        self.misfit_noise = QUADRATURE_NOISE * terms @ np.abs(self._amounts)
        self.end_loads = -end_forces[-1]

    @property
    def vanishes(self) -> bool:
        """Whether a rigidity falls to zero at the origin."""
        return bool(self._orders.any())

    @property
    def edges(self) -> list[float]:
        """The reaches between which its fields are resolved."""
        return [float(edge) for edge in self._grid.edges]

    def force_terms(self, terms: Array) -> Array:
        """The size of what each section force sums, from those of the generalised forces."""
        amounts = np.append(np.abs(self._amounts) @ terms, 1.0)
        levers = np.repeat([1.0, self.stretch.length], 3)
        sizes = (np.abs(self._fields[:, :, :6]) @ amounts).max(axis=(0, 1)) / levers
        # The forces are coupled, so each has a share of the others' round-off.
        return np.asarray(np.maximum(sizes, 1e-2 * sizes.max()) * levers)

    def unbounded(self, forces: Array) -> tuple[dict[int, Array], dict[int, Array], bool]:
        """What a vanishing section makes infinite under these generalised forces.

        First the local freedoms of the origin that move without bound, then those whose force would
        store infinite energy: each with the row that gives its force. Last, whether the energy is.
        """
        units, actual = self._leading_powers(forces)
        rows = {freedom: self._amounts[i] for i, freedom in enumerate(self.action.freedoms)}
        powers = dict(zip(rows, units.T, strict=True))
        moving = {f: row for f, row in rows.items() if (powers[f] + actual < self._orders).any()}
        limp = {f: row for f, row in rows.items() if (2 * powers[f] < self._orders).any()}
        return moving, limp, bool((2 * actual < self._orders).any())

    @property
    def loose_end(self) -> float:
        """The end toward which `fields` integrates the strains."""
        return self.stretch.origin

    def section_force(self, freedom: int) -> list[tuple[float, float, Array]]:
        """N or a moment on each piece: a series for each generalised force, and the load's."""
        fields = self._fields[:, :, :6]
        fields = np.concatenate([fields[..., :-1] @ self._amounts, fields[..., -1:]], axis=-1)
        fields = fields / np.repeat([1.0, self.stretch.length], 3)[:, None]
        noise = 10 * QUADRATURE_NOISE * np.abs(fields).max(axis=(0, 1, 2))
        series = self._grid.series(fields[:, :, freedom])
        series = np.where(np.abs(series) > noise, series, 0) * self.stretch.length ** (freedom // 3)
        cuts = self.stretch.fractions(self._grid)
        return list(zip(cuts, cuts[1:], series, strict=False))

    def fields(self, forces: Array, ends: Array, factor: float = 1.0) -> RodFields:
        """All fields, under `factor` times the load.

        A unit load at x, held at the thicker end, integrates the strains.
        """
        stretch, rod, grid = self.stretch, self.action, self._grid
        amounts = self._amplitudes(forces, factor)
        field = self._fields @ amounts
        energy = float(np.sum(energy_roots(stretch, grid, field[..., None]) ** 2)) / 2
        if self.vanishes and (self._leading_powers(forces)[1] < self._orders).any():
            grid = self._toward_pole()
            field = plain_fields(stretch, grid)[0] @ amounts
        strain = (strains(stretch, grid, field) + factor * rod.free_strain) @ rod.to_shear_centre
        rates = (strain[..., None, :] @ stretch.curve.from_origin(grid.reach))[..., 0, :]
        held = stretch.end_values(ends)[1][:6] @ stretch.curve.from_origin(float(stretch.far))
        moves = held + grid.from_far_end(rates)
        return stretch.fields(grid, moves, field[..., : BIMOMENT + 1], energy)

    def _amplitudes(self, forces: Array, factor: float = 1.0) -> Array:
        terms = np.abs(self._amounts) @ np.abs(forces)
        return np.append(cleaned(self._amounts @ forces, 10 * terms), factor)

    def _leading_powers(self, forces: Array) -> tuple[Array, Array]:
        """The power of the reach with which each section force begins: per unit force, and all."""
        stretch = self.stretch
        nearest = min(NEAR_END, self._grid.sizes[:: stretch.sense][0] / 4)
        grid = stretch.grid([0.0, stretch.sense * nearest], 2)
        fields = plain_fields(stretch, grid)[0][0, :, :6]
        amounts = self._amplitudes(forces)[[*range(fields.shape[-1] - 1), -1]]
        sizes = np.abs(np.concatenate([fields[..., :-1], (fields @ amounts)[..., None]], axis=-1))
        logs = np.log(np.where(sizes > 0, sizes, 1.0))
        powers = np.rint((logs[1] - logs[0]) / np.log(grid.reach[0, 1] / grid.reach[0, 0]))
        powers[~sizes.all(axis=0)] = np.inf
        return powers[:, :-1], powers[:, -1]

    def _toward_pole(self) -> Grid:
        if self.action.warping:
            raise Unsupported(f"infinite strain beside warping, in member {self.action.member}")
        reaches = self.stretch.sense * 0.5 ** np.arange(1, HALVINGS)
        inside = reaches[np.abs(reaches) < abs(self.stretch.far)]
        return self.stretch.grid({*self._grid.edges.tolist(), *inside.tolist()})
