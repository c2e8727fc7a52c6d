"""Menabrea's theorem for the redundants, and Castigliano's for the displacements."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError

from ..precision import WIDE_EPSILON, Array, Wide, clean_product, cleaned
from .primary import PrimaryStructure

#: The relative error that round-off may cause before the answer is withheld.
TRUSTED = 1e-9


class State(NamedTuple):
    """Every unknown force and the movement of every coordinate."""

    forces: Array
    displacements: Array


class LeastWork:
    """Makes Σ (½ f s² + e s) least over the forces s that satisfy `rows`ᵀ s = p.

    Each force has its own flexibility f, zero for a constraint, and initial deformation e.
    Inside, couples are divided by their lever and each force is scaled to be of order one.
    """

    def __init__(self, rows: Array, flexibility: Array, levers: Array, misfit_noise: Array) -> None:
        self.levers = levers
        scaled = rows / levers
        self.scales = np.abs(scaled).max(axis=1, initial=0).astype(float)
        self.scales[self.scales == 0] = 1.0
        self.equilibrium = (scaled / self.scales[:, None]).T
        self.flexibility = flexibility / self.scales**2
        self._misfit_noise = misfit_noise / self.scales
        self.primary = PrimaryStructure(self.equilibrium, self.flexibility)

    def solve(self, loads: Array, sag: Array, misfit: Array, strict: bool = True) -> State:
        """The state under `loads`, with initial deformations due to load (`sag`) and imposed.

        If `strict`, the forces must be accurate beside themselves, however small.
        """
        primary, flexibility = self.primary, self.flexibility
        basic, redundant, states = primary.basic, primary.redundant, primary.self_stress
        sag, misfit = sag / self.scales, misfit / self.scales
        forces = self.balance(loads)
        if len(redundant):
            # Summed apart: in a stiff part, a misfit that fits would drown the elastic strain.
            imposed_gaps = self._imposed_gaps(misfit) if misfit.any() else 0
            for _ in range(2):  # The second pass removes the round-off of the first.
                strains = flexibility * forces + sag
                gaps = strains[redundant] + strains[basic] @ states + imposed_gaps
                change = -self._redundant_stiffness @ gaps.astype(float)
                forces[redundant] += change
                forces[basic] += states @ change
            if strict:
                self._require_accuracy(forces, misfit, imposed_gaps)
        deformations = (flexibility * forces + sag + misfit)[basic]
        displacements = deformations @ primary.unit_load / self.levers
        return State((forces / self.scales).astype(float), displacements.astype(float))

    def balance(self, loads: Array) -> Array:
        """The scaled forces with which the primary structure carries `loads`."""
        forces = np.zeros(len(self.flexibility), dtype=Wide)
        forces[self.primary.basic] = clean_product(self.primary.unit_load, loads / self.levers)
        return forces

    def among(self, kept: Array, added_flexibility: Array | float = 0.0) -> LeastWork:
        """The same problem with only the `kept` forces, made softer by a scaled flexibility."""
        rows = self.equilibrium.T[kept] * self.scales[kept, None] * self.levers
        flexibility = (self.flexibility + added_flexibility) * self.scales**2
        noise = self._misfit_noise * self.scales
        return LeastWork(rows, flexibility[kept], self.levers, noise[kept])

    def force_terms(self, loads: Array, sag: Array, misfit: Array) -> Array:
        """For each force, the size of the terms that it is the sum of: its scale of round-off."""
        primary = self.primary
        terms = np.zeros(len(self.flexibility))
        terms[primary.basic] = _reach(primary.unit_load) @ np.abs(loads / self.levers)
        if len(primary.redundant):
            states = _reach(self.all_states)
            gaps = (self.flexibility * terms + np.abs(sag / self.scales)).astype(float) @ states
            gaps += np.abs(self._imposed_gaps(misfit / self.scales)).astype(float)
            terms += states @ (np.abs(self._redundant_stiffness) @ gaps)
        return np.asarray(terms / self.scales)

    def influence(self, place: slice, row: Array) -> tuple[Array, Array]:
        """`row` times the forces at `place`: per load on each coordinate, and per redundant."""
        primary = self.primary
        factors = np.zeros(len(self.scales))
        factors[place] = row / self.scales[place]
        pairs = (factors[primary.basic], primary.unit_load), (factors, self.all_states)
        of_loads, of_redundants = (
            cleaned(left @ right, 1e3 * np.abs(left) @ _reach(right)) for left, right in pairs
        )
        return of_loads / self.levers, of_redundants

    def admissible_shapes(self) -> State:
        """Columns that span all movements the constraints allow, orthonormal in strain energy.

        They are built from the primary structure's deformations, so a stiff part's strain is
        never the difference of two large displacements.
        """
        primary = self.primary
        elastic = self.flexibility[primary.basic] > 0
        basic, roots = primary.basic[elastic], np.sqrt(self.flexibility)
        coupling = self._coupling[elastic]
        factor = np.linalg.cholesky(np.eye(len(basic)) + coupling @ coupling.T)
        strains = np.linalg.inv(factor).T
        forces = np.zeros((len(roots), len(basic)))
        forces[basic] = strains / roots[basic, None]
        forces[primary.redundant] = -coupling.T @ strains / roots[primary.redundant, None]
        unit_load = primary.unit_load[elastic].astype(float)
        displacements = clean_product(unit_load.T, roots[basic, None] * strains)
        return State(forces / self.scales[:, None], displacements / self.levers[:, None])

    @cached_property
    def all_states(self) -> Array:
        """The states of self-stress as columns over all forces."""
        primary = self.primary
        states = np.zeros((len(self.flexibility), len(primary.redundant)), dtype=Wide)
        states[primary.basic] = primary.self_stress
        states[primary.redundant, np.arange(len(primary.redundant))] = 1
        return states

    @cached_property
    def unit_redundants(self) -> Array:
        """Columns of redundants whose states of self-stress are orthonormal in energy."""
        roots = np.sqrt(self.flexibility[self.primary.redundant])
        factor = np.linalg.cholesky(np.eye(len(roots)) + self._coupling.T @ self._coupling)
        return np.asarray(np.linalg.inv(factor).T / roots[:, None])

    @cached_property
    def _coupling(self) -> Array:
        """The states in units of energy. The choice of the primary structure keeps them small."""
        roots, primary = np.sqrt(self.flexibility), self.primary
        states = primary.self_stress.astype(float)
        return np.asarray(roots[primary.basic, None] * states / roots[primary.redundant])

    @cached_property
    def _redundant_stiffness(self) -> Array:
        """The inverse of the flexibility matrix of the redundants."""
        roots = np.sqrt(self.flexibility[self.primary.redundant])
        matrix = np.eye(len(roots)) + self._coupling.T @ self._coupling
        if matrix.trace() > 1 / TRUSTED:
            raise SolverError("the redundants are too ill-conditioned to be found accurately")
        return np.asarray(np.linalg.inv(matrix) / roots / roots[:, None])

    def _imposed_gaps(self, misfit: Array) -> Array:
        """The gap at each redundant, which is exactly zero where the imposed strains fit."""
        gaps = clean_product(misfit, self.all_states)
        if self._misfit_noise.any():
            gaps[np.abs(gaps) <= self._misfit_noise @ _reach(self.all_states)] = 0
        return gaps

    def _require_accuracy(self, forces: Array, misfit: Array, imposed_gaps: Array | int) -> None:
        if not np.any(imposed_gaps):
            return
        doubt = WIDE_EPSILON * (np.abs(misfit) @ np.abs(self.all_states)) * (imposed_gaps != 0)
        if (np.abs(self._redundant_stiffness) @ doubt).max() > TRUSTED * np.abs(forces).max():
            raise SolverError("imposed strains cancel too closely to give accurate forces")


def _reach(matrix: Array) -> Array:
    """Magnitudes, where an entry that is not zero may be what is left of terms of order one."""
    sizes = np.abs(matrix).astype(float)
    return np.asarray(sizes + 0.1 * (sizes > 0))
