"""A member as its element sees it: the axis, and the section along it."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from refcases.model.structure import ZERO, Section, Vector
from refcases.number import exact

from ..algebra.arrays import Array
from ..structure.frame import Frame

#: The strains, in the order of the section forces that they give.
STRETCH, SHEAR_Y, SHEAR_Z, TWIST, BEND_Y, BEND_Z = range(6)
#: The property that resists each strain.
PROPERTIES = ("A", "Ay", "Az", "J", "Iy", "Iz")
_SAME = np.eye(3)


class Profile(NamedTuple):
    """Members with equal profiles share one element."""

    section: Section
    bar: bool
    spatial: bool
    length: float
    angle: float
    normal: Vector

    @classmethod
    def of(cls, frame: Frame, member: int) -> Profile:
        """The profile of one member of a frame."""
        record, arc = frame.members[member], frame.arcs.get(member)
        section, length = frame.model.sections[record.section], float(frame.length[member])
        bent = (arc.angle, arc.normal) if arc else (0.0, ZERO)
        return cls(section, record.bar, frame.per_node == 6, length, *bent)

    @property
    def strains(self) -> list[int]:
        """The strains that it can have."""
        s = self.section
        can = [math.inf > s.A, s.Ay, s.Az and self.spatial, self.spatial, self.spatial, True]
        return [strain for strain in range(1 if self.bar else 6) if can[strain]]

    @property
    def warping(self) -> float:
        """`E Iw`."""
        return self.section.E * self.section.Iw if self.spatial and not self.bar else 0.0

    @property
    def shear_centre(self) -> tuple[float, float]:
        """Its y and z."""
        return self.section.shear_centre[1:] if self.spatial and not self.bar else (0.0, 0.0)

    def vanishing(self, end: int) -> int:
        """The highest power of the distance from an end as which a stiffness falls to zero."""
        if self.section.taper is None:
            return 0
        tapers = (self.section.along(PROPERTIES[strain]) for strain in self.strains)
        from_end = (_restricted(taper, end, 1 - end) for taper in tapers)
        return max((int(np.argmax(powers != 0)) for powers in from_end), default=0)

    def along(self, name: str, cuts: Array, fractions: Array) -> Array:
        """A property at the same fractions of each element, as elements by points."""
        taper = self.section.along(name)
        if len(taper) == 1:
            return np.full((len(cuts) - 1, len(fractions)), float(taper[0]))
        # Expanded about the side toward the nearer end, a thin tip is no difference of large terms.
        rows = [
            np.polyval(_restricted(taper, low, high)[::-1], fractions)
            if low + high < 1
            else np.polyval(_restricted(taper, high, low)[::-1], 1 - fractions)
            for low, high in zip(cuts[:-1].tolist(), cuts[1:].tolist(), strict=True)
        ]
        return np.array(rows)

    def rigidity(self, strain: int, cuts: Array, fractions: Array) -> Array:
        """`EA`, `GAy`, `GAz`, `GJ`, `EIy` or `EIz`, in the same way."""
        modulus = self.section.G if SHEAR_Y <= strain <= TWIST else self.section.E
        return np.asarray(modulus * self.along(PROPERTIES[strain], cuts, fractions))

    def axes(self, s: Array) -> Array:
        """The local axes at fractions of the member, as rows, in those at its middle."""
        if not self.angle:
            return np.zeros((*s.shape, 3, 3)) + _SAME
        angles = (self.angle * (s - 0.5))[..., None, None]
        x, y, z = self.normal
        turn = np.array([[0.0, z, -y], [-z, 0.0, x], [y, -x, 0.0]])
        bent = np.sin(angles) * turn + 2 * np.sin(angles / 2) ** 2 * (turn @ turn)
        return np.asarray(_SAME + bent)


def skew(vectors: Array) -> Array:
    """The matrices of `vector ×`."""
    matrices = np.zeros((*vectors.shape, 3))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        matrices[..., k, j], matrices[..., j, k] = vectors[..., i], -vectors[..., i]
    return matrices


@lru_cache(maxsize=4096)
def _restricted(taper: tuple[float, ...], start: float, end: float) -> Array:
    """The coefficients in a fraction from `start` to `end`. Exact, so that a zero stays one."""
    origin, length = Fraction(start), Fraction(end) - Fraction(start)
    shifted = list(map(exact, taper))
    for done in range(len(shifted)):
        for power in reversed(range(done, len(shifted) - 1)):
            shifted[power] += origin * shifted[power + 1]
    return np.array([part * length**power for power, part in enumerate(shifted)], dtype=float)
