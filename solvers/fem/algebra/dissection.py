"""Cholesky's factorisation of a large sparse matrix, as dense fronts of a nested dissection."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.linalg import blas, lapack

from .arrays import Array, Matrix, Solve

#: A part with no more freedoms than this is not cut again.
LEAF = 200


class _Front(NamedTuple):
    own: slice
    border: Array  # the later freedoms that the own ones touch
    diagonal: Array  # the lower triangle of the own block's factor, packed
    below: Array


def factorise_by_dissection(matrix: Matrix, positions: Array) -> Solve | None:
    """A solver for a symmetric CSR matrix, or None if it is not positive definite."""
    order, parts = _dissect(matrix, positions)
    place = np.empty(len(order), dtype=np.intp)
    place[order] = np.arange(len(order))
    ordered = matrix[order]
    rows = np.arange(len(order)).repeat(np.diff(ordered.indptr))
    columns = place.take(ordered.indices)
    upper = (columns >= rows).nonzero()[0]
    rows, columns, values = rows[upper], columns[upper], ordered.data[upper]
    starts = np.searchsorted(rows, np.arange(len(order) + 1)).tolist()
    del ordered, upper

    fronts: list[_Front] = []
    updates: list[tuple[Array, Array]] = []
    touched, first = np.zeros(len(order), dtype=bool), 0
    for size, branches in parts:
        last = first + size
        entries = slice(starts[first], starts[last])
        touched[columns[entries]] = True
        for border, _ in updates[len(updates) - branches :]:
            touched[border] = True
        border = touched[last:].nonzero()[0] + last
        touched[border] = False
        place[first:last] = np.arange(size)
        place[border] = np.arange(size, size + len(border))
        panel = np.zeros((size + len(border), size), order="F")
        rest = np.zeros((len(border), len(border)), order="F")
        panel[place[columns[entries]], rows[entries] - first] = values[entries]
        for _ in range(branches):
            _add_update(panel, rest, place[updates[-1][0]], updates.pop()[1])
        if size:
            factor, failed = lapack.dpotrf(panel[:size], lower=1, clean=0)
            if failed:
                return None
            below = panel[size:]
            if len(border):
                below = blas.dtrsm(1.0, factor, below, side=1, lower=1, trans_a=1)
                rest = blas.dsyrk(-1.0, below, 1.0, rest, lower=1, overwrite_c=1)
            fronts.append(_Front(slice(first, last), border, lapack.dtrttp(factor, "L")[0], below))
        updates.append((border, rest))
        first = last

    def solve(right: Array) -> Array:
        x = right[order]
        for own, border, diagonal, below in fronts:
            x[own] = part = blas.dtpsv(below.shape[1], diagonal, x[own], lower=1)
            x[border] -= below @ part
        for own, border, diagonal, below in reversed(fronts):
            x[own] = blas.dtpsv(
                below.shape[1], diagonal, x[own] - x[border] @ below, lower=1, trans=1
            )
        solution = np.empty_like(x)
        solution[order] = x
        return solution

    # If `solve` called itself, the factor would outlive its use until cycles were collected.
    return lambda right: solve(right) if right.ndim == 1 else np.array([*map(solve, right.T)]).T


def _add_update(panel: Array, rest: Array, places: Array, update: Array) -> None:
    """Add a child's lower triangle. Its places come in a few runs, which are added as slices."""
    if not len(places):
        return
    size = panel.shape[1]
    cuts = ((places[1:] != places[:-1] + 1) | (places[1:] == size)).nonzero()[0] + 1
    bounds = [0, *cuts.tolist(), len(places)]
    runs = list(zip(bounds, bounds[1:], places[bounds[:-1]].tolist(), strict=False))
    scattered = 25 * len(runs) > len(places) and len(runs) > 8
    for i, (start, end, column) in enumerate(runs):
        target, shift = (panel, 0) if column < size else (rest, size)
        strip = target[:, column - shift : column - shift + end - start]
        if scattered:
            strip[places[start:] - shift] += update[start:, start:end]
            continue
        for low, high, row in runs[i:]:
            block = strip[row - shift : row - shift + high - low]
            block += update[low:high, start:end]


def _heights(matrix: Matrix, positions: Array) -> tuple[Array, Array]:
    """For each direction of cut, the height of every freedom and of its highest neighbour."""
    filled = np.diff(matrix.indptr) > 0
    starts = matrix.indptr[:-1][filled]

    def highest_neighbour(height: Array) -> Array:
        reach = height.copy()
        reach[filled] = np.maximum.reduceat(height.take(matrix.indices), starts)
        return reach

    # Measured in bays, a grid has diagonal cuts, which sever fewer nodes than straight ones.
    bays = []
    for along in np.ascontiguousarray((positions - positions[0]).T):
        steps = highest_neighbour(along) - along if along.any() else along
        if steps.max() > 0:
            bays.append(along / np.median(steps[steps > 0]))
    first, *others = bays or [np.zeros(len(positions))]
    diagonals = [
        first + sum(sign * along for sign, along in zip(signs, others, strict=True))
        for signs in product((1, -1), repeat=len(others))
    ]
    heights = np.round(bays + diagonals, 3).astype(np.float32)
    return heights, np.array([highest_neighbour(height) for height in heights])


def _dissect(matrix: Matrix, positions: Array) -> tuple[Array, list[tuple[int, int]]]:
    """An order of elimination, and the size and number of branches of each part, leaves first."""
    parts = list(_cut(np.arange(matrix.shape[0]), *_heights(matrix, positions)))
    order = np.concatenate([part for part, _ in parts])
    return order, [(len(part), branches) for part, branches in parts]


def _cut(part: Array, coordinates: Array, reach: Array) -> Iterator[tuple[Array, int]]:
    """The parts of each half, and then what separates the halves."""
    best = None
    if len(part) > LEAF:
        here = coordinates.take(part, 1)
        middles = np.sort(here[:, :: 1 + len(part) // 101], axis=1)
        middle = middles[:, middles.shape[1] // 2, None]
        below = here <= middle
        separating = below & (reach.take(part, 1) > middle)
        counts = zip(below.sum(axis=1).tolist(), separating.sum(axis=1).tolist(), strict=True)
        costs = [
            ((across + 1) / ((low - across) * (len(part) - low)), axis)
            for axis, (low, across) in enumerate(counts)
            if across < low < len(part)
        ]
        best = min(costs)[1] if costs else None
    if best is not None:
        yield from _cut(part[below[best] & ~separating[best]], coordinates, reach)
        yield from _cut(part[~below[best]], coordinates, reach)
        part = part[separating[best]]
    yield part, 0 if best is None else 2
