"""Whole turns in space, at which a rotation vector is singular.

A station that has passed half a turn is restated a whole turn back, and so is the segment that
starts there. The segment that ends there sees it in its own terms.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..coupled.sampling import Array
from .collocation import POINTS, Block, Segment
from .rotations import COMPLEX_STEP, differentiated

_RESTATED = 3.3


def seams(segments: Sequence[Segment], x: Array, inside: Array) -> list[Block]:
    """What the segments add whose ends are stated a whole turn from their insides."""
    unknowns = np.array([segment.unknowns for segment in segments])[:, [9, 10, 11, 15, 16, 17]]
    ends, near = x[unknowns[:, :3]], inside[:, -1, 3:6]
    unknowns = unknowns[np.linalg.norm(ends - near, axis=1) > np.pi]
    if not len(unknowns):
        return []
    values = np.vstack([np.zeros(len(unknowns)), x[unknowns].T])
    return [Block(unknowns, *differentiated(_seam, values))]


def _seam(values: Array) -> Array:
    """The gradient of -2π μ·ψ/|ψ|."""
    vector, conjugate = values[1:4], values[4:]
    angle = np.sqrt((vector * vector).sum(0))
    axis = vector / angle
    across = conjugate - axis * (axis * conjugate).sum(0)
    return -2 * np.pi * np.concatenate([across / angle, axis])


def restated(
    segments: Sequence[Segment], bound: set[int], x: Array, tangent: Array
) -> tuple[Array, Array]:
    """The same state and tangent. A rotation that is among the `bound` unknowns stays as it is."""
    stations = {int(segment.unknowns[at]) for segment in segments for at in (3, 9)}
    far = {u for u in stations if np.linalg.norm(x[u : u + 3]) > _RESTATED}
    far = {u for u in far if bound.isdisjoint(range(u, u + 3))}
    if not far:
        return x, tangent
    z = x + 1j * COMPLEX_STEP * tangent
    shape = len(segments), POINTS, 12
    for segment, inside in zip(segments, z[-np.prod(shape) :].reshape(shape), strict=True):
        if segment.unknowns[3] in far:
            end, forces = z[segment.unknowns[9:12]], segment.unknowns[15:]
            if np.linalg.norm((end - inside[-1, 3:6]).real) > np.pi:
                end = _turned_back(end, end)[0]
            z[forces] = _turned_back(end, z[forces])[1]
            inside[:, 3:6], inside[:, 9:] = _turned_back(inside[:, 3:6], inside[:, 9:])
    for u in far:
        z[u : u + 3] = _turned_back(z[u : u + 3], z[u : u + 3])[0]
    return z.real, z.imag / COMPLEX_STEP


def _turned_back(vector: Array, conjugate: Array) -> tuple[Array, Array]:
    square = (vector * vector).sum(-1, keepdims=True)
    share = 1 - 2 * np.pi / np.sqrt(square)
    along = vector * (vector * conjugate).sum(-1, keepdims=True) / square
    return share * vector, along + (conjugate - along) / share
