"""Each one-way bar or contact as a bound on one unknown force."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.polynomial.legendre import poly2leg

from ..member.component import STRETCH
from ..member.profile import stationary_points
from ..precision import Array
from ..statics.pieces import Piece, StressStructure, pieces_of

SENSES = {"tension": 1.0, "compression": -1.0}


class Parts(NamedTuple):
    """The scaled forces numbered `force`, times `sign`, are no less than `sign` times `bound`.

    `bound_terms` is the size of what a bound is summed from. `bars` has, by its number among the
    parts, the piece in which each bar goes slack.
    """

    force: Array
    sign: Array
    bound: Array
    bound_terms: Array
    bars: dict[int, Piece]

    def surplus(self, forces: Array) -> Array:
        """How far the structure's scaled `forces` are from letting each part go."""
        return np.asarray(self.sign * (forces[self.force] - self.bound), dtype=float)


def one_way_parts(structure: StressStructure) -> Parts:
    """The contacts and the one-way bars, but for bars on a foundation, which have no such bound."""
    found = [
        (i, 1.0, 0.0, 0.0) for i, restraint in enumerate(structure.restraints) if restraint.one_way
    ]
    bars = {}
    # Any forces in equilibrium differ by a constant along a bar, so they show where N is least.
    forces = structure.least_work.balance(structure.loads)
    for member in structure.layout.members.values():
        if not member.record.only:
            continue
        sense = SENSES[member.record.only]
        sections = [
            (sense * piece.at(x) @ np.append(forces[piece.place], 1.0), x, piece)
            for piece in pieces_of(structure, member, STRETCH)
            if not piece.bedded
            for x in (-1.0, 1.0, *stationary_points(poly2leg(piece.powers[:, -1])))
        ]
        if sections:
            _, x, piece = min(sections, key=lambda section: section[0])
            unit, of_load = piece.at(x)
            bars[len(found)] = piece
            terms = np.abs(piece.powers[:, -1] / unit).sum()
            found.append((piece.place.start, sense * np.sign(unit), -of_load / unit, terms))
    force, sign, bound, terms = np.array(found).reshape(-1, 4).T
    return Parts(force.astype(int), sign, bound, terms, bars)
