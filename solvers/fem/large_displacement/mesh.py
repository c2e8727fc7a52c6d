"""The first mesh, which elements a state finds too coarse, and the mesh that follows."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..algebra.arrays import Array
from ..member.element import CUBIC
from ..rods.mesh import first_mesh as rod_mesh
from ..rods.mesh import with_cuts
from ..rods.profile import BEND_Y, BEND_Z, STRETCH
from ..structure.sizing import Options
from .assembly import Mesh
from .scope import Setting
from .system import System

FIRST_DEGREE, DEGREE_STEP = 10, 4
#: The last terms of a rotation's series, as a part of the movement: where an element is split
#: for the next mesh, and where the path is given up on this one.
COARSE, USELESS = 1e-9, 1e-5
#: The most radians of a buckle or of a foundation's wave in one element.
WAVE = 5.0


def first_mesh(setting: Setting, options: Options) -> Mesh:
    """Cuts at the loads, and as the options, the member's form or its foundation ask."""
    own = rod_mesh(setting.rods, setting.loading, Options(None, None))
    if not options.automatic:
        fixed = rod_mesh(setting.rods, setting.loading, options)
        pairs = zip(setting.frame.bar, own, fixed, strict=True)
        return Mesh([(a if bar else b).cuts for bar, a, b in pairs], (options.degree or CUBIC) - 1)
    cuts = []
    for member, division in enumerate(own):
        count = min(math.ceil(max(_waves(setting, member), default=0.0) / WAVE), 200)
        cuts.append(with_cuts(division.cuts, [i / count for i in range(count)]))
    return Mesh(cuts, FIRST_DEGREE)


def _waves(setting: Setting, member: int) -> Iterator[float]:
    profile = setting.rods.profiles[member]
    resisting = {"ux": (STRETCH, 2), "uy": (BEND_Z, 4), "uz": (BEND_Y, 4)}
    for name, modulus in setting.frame.members[member].foundation:
        if name in resisting and (strain := resisting[name][0]) in profile.strains:
            rigidity = profile.rigidity(strain, np.array([0.0, 1.0]), np.array([0.5])).item()
            yield profile.length * (modulus / rigidity) ** (1 / resisting[name][1])


def coarseness(system: System, x: Array) -> Array:
    """For each element, the part of the movement that it leaves unresolved."""
    movement, found = system.movement(x) + 1e-9, [np.zeros(0)]
    for beams in system.beams:
        fields = beams.fields(x)
        tails = (
            np.abs(beams.rule.to_series.T[-2:] @ values).max(axis=(1, 2)) * scale / movement
            for values, scale in ((fields.rotation, 1.0), (fields.slope, 0.03))
        )
        # A straight strut shows nothing of the mode in which it is about to buckle.
        thrust = -(fields.section_force * beams.axes[..., 0, : fields.force.shape[2]]).sum(axis=2)
        bending = beams.rigidity[..., 4 if fields.force.shape[2] == 3 else 5 :].min(axis=2)
        waves = beams.h * np.sqrt(np.maximum(thrust.max(axis=1), 0.0) / bending.mean(axis=1))
        found.append(np.max([*tails, COARSE * (waves / WAVE) ** 10], axis=0))
    return np.concatenate(found)


def split(system: System, mesh: Mesh, unresolved: Array) -> Mesh:
    """Halve the coarse elements, and cut the coarsest toward their ends too."""
    cuts, left = list(mesh.cuts), iter(unresolved.tolist())
    for chain in (chain for beams in system.beams for chain in beams.chains):
        more = []
        for low, high, tail in zip(chain.cuts, chain.cuts[1:], left, strict=False):
            parts = (0.15, 0.5, 0.85) if tail > USELESS else (0.5,) * (tail > COARSE)
            more += [float(low + part * (high - low)) for part in parts]
        cuts[chain.member] = with_cuts(cuts[chain.member], more)
    return mesh._replace(cuts=cuts)
