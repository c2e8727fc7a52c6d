"""Cholesky's factorisation: dense, banded or by nested dissection, whichever costs least."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .arrays import Array, Matrix, Solve, as_dense, irregular

DENSE_SIZE = 200
#: Dissection costs about as much as a band this wide, whatever the structure.
WIDEST_BAND = 300


def factorise(matrix: Matrix, positions: Callable[[], Array]) -> Solve | None:
    """A solver for a symmetric matrix, or None if round-off shows it not positive definite."""
    from scipy.linalg import lapack

    size = matrix.shape[0]
    if size == 0:
        return lambda right: right
    if isinstance(matrix, np.ndarray) or size <= DENSE_SIZE:
        factor, failed = lapack.dpotrf(as_dense(matrix), lower=1, clean=0)
        return None if failed else lambda right: lapack.dpotrs(factor, right, lower=1)[0]

    from scipy.sparse.csgraph import reverse_cuthill_mckee

    matrix = matrix.tocsr()
    rows, columns = np.arange(size).repeat(np.diff(matrix.indptr)), matrix.indices
    order = np.arange(size)
    width = int((rows - columns).max(initial=0))
    reordered = reverse_cuthill_mckee(matrix, symmetric_mode=True)
    place = np.empty(size, dtype=np.intp)
    place[reordered] = order
    if (narrower := int((place[rows] - place.take(columns)).max(initial=0))) < width:
        order, width, rows, columns = reordered, narrower, place[rows], place[columns]
    if width > WIDEST_BAND and size * width**2 > 1.2e9:
        from .dissection import factorise_by_dissection

        del rows, columns
        return factorise_by_dissection(matrix, positions())

    lower = (rows >= columns).nonzero()[0]
    flat = np.zeros(size * (width + 1))
    flat[rows[lower] + width * columns[lower].astype(np.intp)] = matrix.data[lower]
    band, failed = lapack.dpbtrf(flat.reshape(size, -1).T, lower=1, overwrite_ab=1)

    def solve(right: Array) -> Array:
        solution = np.empty_like(right)
        solution[order] = lapack.dpbtrs(band, right[order], lower=1)[0]
        return solution

    return None if failed else solve


def softest_motion(solve: Solve, weights: Array) -> Array:
    """Nearly the motion of least energy among those with `Σ weights x² = 1`."""
    motion = irregular(len(weights)) / np.sqrt(weights)
    for _ in range(2):
        motion = solve(weights * motion)
        motion /= np.sqrt(weights @ (motion * motion))
    return np.asarray(motion)
