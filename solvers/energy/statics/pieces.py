"""A member's axial force or moment on its smooth pieces, as a function of the unknown forces."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial.legendre import leg2poly

from ..member import legendre
from ..member.component import STRETCH, bed_moduli
from ..member.members import LoadedMember
from ..precision import Array, cleaned
from ..structure.structure import Structure
from .stress_rod import StressRod
from .stress_segment import StressSegment

StressStructure = Structure[StressSegment | StressRod]
#: The freedoms in which a foundation adds to N, My and Mz.
_BEDS = {0: (0,), 4: (2, 4), 5: (1, 5)}


@dataclass(frozen=True, slots=True, eq=False)
class Piece:
    """The section force in a local `freedom`, between two fractions of a member.

    `powers` has a row for each power of x, which runs from -1 to 1. Its columns are for the scaled
    forces at `place`, and last for the load. On a `bedded` piece, equilibrium does not fix it.
    An `even` piece is a whole member's constant axial force.
    """

    member: LoadedMember
    segment: StressSegment | StressRod
    place: slice
    freedom: int
    start: float
    end: float
    powers: Array
    bedded: bool
    even: bool = False

    def at(self, x: Any) -> Array:
        """The columns' values."""
        return np.asarray(np.power.outer(x, np.arange(len(self.powers))) @ self.powers)

    def fraction(self, x: Any) -> Any:
        """The place of x along the member."""
        return (self.start * (1 - x) + self.end * (1 + x)) / 2


def pieces_of(structure: StressStructure, member: LoadedMember, freedom: int) -> list[Piece]:
    """The pieces of N, My or Mz in order; none if the member has no such force."""
    beds = bed_moduli(member.name, member.record)
    bedded = any(beds) if member.curve.angle else any(beds[f] for f in _BEDS[freedom])
    pieces = []
    for part in member.parts:
        for segment in structure.segments[part] if freedom in dict(part.components) else ():
            place = structure.force_slice[segment]
            scales = np.append(structure.least_work.scales[place], 1.0)
            for start, end, series in segment.section_force(freedom):
                series = cleaned(series, np.abs(series).max(axis=0))
                terms = np.flatnonzero(series.any(axis=1)).max(initial=0) + 1
                powers = _to_powers(terms) @ series[:terms] / scales
                pieces.append(Piece(member, segment, place, freedom, start, end, powers, bedded))
    if freedom == STRETCH and not bedded and _is_constant(member, pieces):
        return [replace(pieces[0], end=1.0, even=True)]
    return pieces


def _is_constant(member: LoadedMember, pieces: list[Piece]) -> bool:
    part = member.rod or member.actions[STRETCH]
    pulled = any(values[0] for at, values in part.point_loads.items() if 0 < at < 1)
    return not (member.curve.angle or pulled) and all(len(p.powers) == 1 for p in pieces)


@lru_cache(maxsize=32)
def _to_powers(terms: int) -> Array:
    return np.column_stack([legendre.padded(leg2poly(unit), terms) for unit in np.eye(terms)])
