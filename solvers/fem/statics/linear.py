"""First-order statics of lines or of rods, as one-way parts and plastic hinges build on it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from refcases.errors import NoAnswer, SolverError
from refcases.model.loads import Load, scaled_load
from refcases.model.probes import Probe
from refcases.model.structure import Model

from ..algebra.arrays import Array, Matrix, as_dense, irregular, largest
from ..rods.assembly import RodStructure
from ..rods.loading import RodLoading
from ..rods.mesh import enriched, first_mesh
from ..rods.refinement import settle
from ..rods.response import RodResponse
from ..rods.statics import Statics
from ..structure.discretisation import Discretisation
from ..structure.loading import Loading
from ..structure.sizing import Options
from ..structure.structure import Structure
from .axial_forces import ROUNDING, TRIALS, trial_forces
from .equilibrium import equilibrium
from .first_order import first_order
from .response import NodeResponse, Response

AnyResponse = NodeResponse[Discretisation]
#: The last correction of an influence, as a part of its size.
REFINED = 1e-13


class Influence(NamedTuple):
    """The strains that slips cause, as columns whose products are energies."""

    strains: Array
    #: For each column, the strain that its round-off is in proportion to.
    sizes: Array


class LinearStatics:
    """A sound model and its loads. The constructor refuses a model that is not sound."""

    def __init__(self, model: Model, loads: tuple[Load, ...], rods: bool, options: Options) -> None:
        self.structure = RodStructure(model) if rods else Structure(model)
        self.frame = self.structure.frame
        self._loads, self._options = loads, options
        self.loading().refuse_idle_couples(self.structure.idle)

    def loading(self, factor: float = 1.0) -> Loading:
        """The loads times a factor, to which slips and rests may be added."""
        loads = self._loads
        if factor != 1:
            loads = tuple(scaled_load(load, Fraction(factor)) for load in loads)
        kind = RodLoading if isinstance(self.structure, RodStructure) else Loading
        return kind(self.frame, loads)

    def solve(
        self, loading: Loading, probes: Sequence[Probe] = ()
    ) -> tuple[AnyResponse, dict[Probe, float | NoAnswer]]:
        """The state on a mesh that resolves it, and its answers."""
        structure, options = self.structure, self._options
        if isinstance(structure, Structure):
            response = first_order(structure, loading, options)
            return response, {probe: response.answer(probe) for probe in probes}
        assert isinstance(loading, RodLoading)
        solve = partial(Statics, structure, loading, None)
        mesh = first_mesh(structure, loading, options)
        statics, answers = settle(structure, solve, mesh, probes, options)
        if options.automatic and not probes:
            statics = solve(enriched(statics.assembly.mesh))
        return statics, answers

    def on_mesh_of(self, other: AnyResponse, loading: Loading) -> AnyResponse:
        """The state under another loading, with the equations of one that is solved."""
        state = equilibrium(other.equations, loading)
        if isinstance(other, Response):
            return Response(other.structure, other.equations, state, loading)
        assert isinstance(other, RodResponse) and isinstance(loading, RodLoading)
        assert isinstance(self.structure, RodStructure)
        return RodResponse(self.structure, other.equations, state, loading)


def force_noise(response: AnyResponse, loading: Loading) -> float:
    """The force below which round-off may be all that there is."""
    assembly = response.assembly
    forces = trial_forces(response, assembly.free_coordinates(loading)) * assembly.row_norms
    return max(ROUNDING * largest(forces[assembly.strained]), 1e-13 * response.state.force)


def influence(response: AnyResponse, slips: Iterable[tuple[Array, Array]]) -> Influence:
    """What each slip, given as coordinates and their values, does to the unloaded structure."""
    assembly, unloaded = response.assembly, _Unloaded(response)
    columns, sizes = [], []
    for rows, values in slips:
        free = np.zeros(assembly.count)
        free[rows] = values
        strains, motion = unloaded.under(free)
        columns.append(strains)
        sizes.append(unloaded.weight * motion)
    if not columns:
        return Influence(np.zeros((0, 0)), np.zeros(0))
    strains = np.array(columns).T
    if len(strains) > len(sizes):
        strains = np.asarray(np.linalg.qr(strains, mode="r"))
    return Influence(strains, np.array(sizes))


class _Unloaded:
    """States without load. Their forces may well be zero, so the motion is their measure."""

    def __init__(self, response: AnyResponse) -> None:
        self._equations, assembly = response.equations, response.assembly
        self._elastic = assembly.stiffness > 0
        self._roots = np.sqrt(assembly.flexibility[self._elastic])
        self._bedded, self._bed = _root(assembly.bed)
        springs = response.structure.skeleton.springs
        #: The strain from a lack of fit of one, as round-off makes. A stiff part that is free to
        #: take up its own adds nothing, and so does not hide the strain of the others.
        self.weight = float(np.sqrt(springs.min())) if len(springs) else 1.0
        for pattern in irregular(TRIALS * assembly.count).reshape(TRIALS, -1):
            strains, _ = self.under(pattern * assembly.row_norms * assembly.strained, 1e-3)
            self.weight = max(self.weight, largest(strains))

    def _strains(self, q: Array, s: Array) -> Array:
        return np.concatenate((self._roots * s[self._elastic], self._bed @ q[self._bedded]))

    def under(self, free: Array, refined: float = REFINED) -> tuple[Array, float]:
        """The weighted strains that free coordinates cause, and the size of the motion."""
        equations, assembly = self._equations, self._equations.assembly
        Q, used = assembly.Q, free != 0
        least = largest(free[used] / assembly.row_norms[used])
        for correct in equations.corrections():
            x, q, s = np.zeros(assembly.size), np.zeros(assembly.count), np.zeros(assembly.count)
            for step in range(12):
                p = s if equations.S is None else s + equations.S @ q
                dx, ds = correct(free + assembly.flexibility * s - q, -(p @ Q))
                x, s = x + dx, s + ds
                q, motion = Q @ x, max(largest(x * assembly.units), least)
                strains, change = self._strains(q, s), largest(self._strains(Q @ dx, ds))
                size = max(self.weight * motion, largest(strains))
                # Where the round-off of great forces strains a soft part, fewer digits must do.
                if step and change <= refined * size * (1 if step < 5 else 100):
                    return strains, motion
        raise SolverError("the equations are too ill-conditioned to be solved accurately")


def _root(bed: Matrix | None) -> tuple[Array, Array]:
    """The coordinates on a foundation, and a matrix whose square is its stiffness."""
    if bed is None:
        return np.arange(0), np.zeros((0, 0))
    bedded = (bed.diagonal() > 0).nonzero()[0]
    scale = np.sqrt(bed.diagonal()[bedded])
    values, vectors = np.linalg.eigh(as_dense(bed[bedded][:, bedded]) / np.outer(scale, scale))
    kept = values > 1e-14 * values[-1]
    return bedded, (vectors[:, kept] * np.sqrt(values[kept])).T * scale
