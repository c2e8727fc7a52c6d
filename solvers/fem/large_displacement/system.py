"""The equations of a structure on one mesh, and the measures of its states."""

from __future__ import annotations

import math

import numpy as np

from refcases.errors import Unsupported
from refcases.model.structure import RIGID

from ..algebra.arrays import Array, largest
from .assembly import Assembly, Mesh
from .scope import Setting
from .tangent import Tangent

#: The condensed tangent is dense, so it may have no more rows than this.
MOST_COORDINATES = 4000


class System(Assembly):
    """A state is a vector of coordinates, and which of the unloaded cables are slack."""

    def __init__(self, setting: Setting, mesh: Mesh) -> None:
        super().__init__(setting, mesh)
        numbering, self.span = self.numbering, self.frame.span
        inner = numbering.inner()
        self.size, self._outer = len(inner), (~inner).nonzero()[0]
        if len(self._outer) > MOST_COORDINATES:
            raise Unsupported(f"large displacement with over {MOST_COORDINATES} joint unknowns")
        self.is_force = numbering.are("force", "moment")
        self.is_rotation = numbering.are("rotation")
        self.multipliers = int(self.is_force.sum())
        self._lengths = numbering.units(self.span, 1.0)
        self._as_forces = self.is_force / self._lengths
        self._radians = 1.0 if numbering.dimension == 2 else 2.0
        #: What makes each translation and rotation an angle, weighted alike on every mesh.
        self.shape = numbering.are("translation") / self.span + self._radians * self.is_rotation
        self.shape[inner] /= math.sqrt(mesh.degree)
        self.all_taut = np.zeros(len(self.bars.length), dtype=bool)
        self.force, self.units = 1.0, self._lengths
        #: The greatest load as a force, and the greatest imposed movement as a strain.
        self.load, self.imposed = self._loads()
        self.force = setting.softest if setting.softest < RIGID else self.load or 1.0
        self.units = numbering.units(self.span, self.force)

    def tangent(self, x: Array, slack: Array) -> Tangent:
        """The equations at a state."""
        blocks = [*self.joints.blocks(x), *(beams.block(x) for beams in self.beams)]
        if self.bars.row:
            blocks.append(self.bars.block(x, slack, self.span / self.force))
        if self.cables.row:
            blocks.append(self.cables.block(x))
        return Tangent(blocks, self.units, self._outer)

    def forces(self, x: Array) -> float:
        """The size of the forces in a state."""
        return largest(self._as_forces * x)

    def movement(self, x: Array) -> float:
        """The size of the displacements in a state, as an angle."""
        return largest(self.shape * x)

    def sizes(self, x: Array) -> tuple[float, float]:
        """The force and the strain beside which a cable's tension and slack are judged."""
        return self.forces(x) or self.force, self.movement(x) or 1.0

    def swing(self, x: Array, step: Array) -> float:
        """The greatest angle by which a step turns a section or a chord."""
        turned = self._radians * largest(step[self.is_rotation])
        for spans in self.bars, self.cables:
            if spans.row:
                now = np.linalg.norm(spans.chord + spans.moved(x), axis=1)
                length = np.where(spans.cable, np.maximum(now, spans.length), now)
                turned = max(turned, largest(np.linalg.norm(spans.moved(step), axis=1) / length))
        return turned

    def _loads(self) -> tuple[float, float]:
        x = np.zeros(self.size)
        blocks = [*self.joints.blocks(x), *(beams.block(x) for beams in self.beams)]
        rate = Tangent(blocks, self.units, self._outer).rate * self._lengths / self.span
        along = (largest(beams.carried) for beams in self.beams)
        load = max(largest(rate[~self.is_force]), largest(self.cables.weight), *along)
        strains = np.concatenate((rate[self.is_force], self.bars.strain, self.cables.strain))
        return load, largest(strains)
