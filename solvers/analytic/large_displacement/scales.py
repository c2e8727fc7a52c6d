"""The sizes against which the unknowns of a structure are measured."""

from __future__ import annotations

import numpy as np

from ..arithmetic import END, START
from ..coupled.sampling import Array, Places
from .structure import FACTOR, FORCE, MOMENT, ROTATION, TRANSLATION, Structure

#: On the path a displacement counts against at least this share of the structure's size.
_SMALL = 0.01
_SAMPLES = np.array([0.21, 0.5, 0.79])


class Scales:
    """Rough measures of a structure's loads and flexibility."""

    def __init__(self, structure: Structure) -> None:
        self.extent = extent = structure.extent
        levers = {TRANSLATION: 1.0, ROTATION: extent, FORCE: 1.0, MOMENT: extent}
        forces, imposed, axial, bending = [0.0], [0.0], [0.0], [0.0]
        for unknown, value in structure.applied:
            if (kind := structure.kinds[unknown]) < FORCE:
                forces.append(abs(value) / levers[kind])
            else:
                imposed.append(abs(value) * levers[kind])
        for rod in structure.rods.values():
            compliances = rod.compliances(Places.between(START, END, _SAMPLES)).max(0) * rod.length
            axial.append(compliances[:3].max())
            bending.append(compliances[3:].max() * rod.length**2)
            free = np.abs(rod.loading.free_strains()) * rod.length
            imposed += free[0], free[3:].max() * rod.length
            for spread in rod.loading.spreads:
                width = rod.length * float(spread.end - spread.start)
                forces += (profile.peak * width for profile in spread.components)
        for cable in structure.cables.values():
            axial.append(cable.compliance * cable.length)
            imposed.append(abs(cable.free_strain) * cable.length)
        bending += (
            r.compliance * levers[structure.kinds[r.unknown]] ** 2 for r in structure.restraints
        )
        arms = np.array([levers[kind] for kind in structure.force_kinds])
        bending += ((j.compliance * j.holds * arms**2).max() for j in structure.joints)
        self._compliance = max(axial + bending)
        self._load = max(*forces, max(imposed) / (self._compliance or np.inf))
        #: A force in whose units the flexibilities are not lost to round-off.
        self.straining = 1e-3 * extent / self._compliance if self._compliance else 0.0
        strain = max(*imposed, max(forces) * max(axial), 1e-3 * max(forces) * max(bending)) / extent
        #: A multiplier at which the loads hardly strain anything.
        self.slight = min(1e-2, 1e-7 / strain) if strain else 1e-2

    def of(self, x: Array, kinds: Array, on_path: bool = True) -> Array:
        """The size of each kind of unknown in a state."""
        sizes = np.zeros(5)
        np.maximum.at(sizes, kinds, np.abs(x))
        extent = self.extent
        least = sizes[FACTOR] * self._load or 1e-3 * self.straining or 1.0
        force = max(sizes[FORCE], sizes[MOMENT] / extent, least)
        floor = _SMALL * extent
        if not on_path:
            floor = min(floor, 1e-3 * force * self._compliance or floor)
        move = max(sizes[TRANSLATION], sizes[ROTATION] * extent, floor)
        if on_path:
            # However far it has come, a radian and a length of the structure are long steps.
            turn = min(move / extent, 1.0)
            return np.array(
                [sizes[FACTOR], max(sizes[TRANSLATION], turn * extent), turn, force, force * extent]
            )
        return np.array([sizes[FACTOR], move, move / extent, force, force * extent])
