"""Linear inequalities: SciPy finds which of them bind, and linear algebra the digits."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import linprog, nnls

from refcases.errors import Unsupported

from .precision import Array

#: Rows of order one are dependent to within this.
DEPENDENT = 1e-9
#: Bounds are eased by unequal amounts of this order, so that no dependent rows bind together.
TIE_BREAK = 1e-13


def generic(count: int, seed: int = 0) -> Array:
    """Numbers between 1 and 2 that bear no relation to each other, and are the same each time."""
    return np.random.default_rng(seed).uniform(1.0, 2.0, count)


def binding(rows: Array, bounds: Array) -> Array | None:
    """Independent rows that bind the shortest x with `rows` x ≤ `bounds`; None if there is no x.

    This is Lawson and Hanson's reduction of least distance to non-negative least squares.
    """
    sizes = np.linalg.norm(rows, axis=1)
    if (bounds[sizes == 0] < 0).any():
        return None
    kept = np.flatnonzero(sizes)
    rows, bounds = rows[kept] / sizes[kept, None], bounds[kept] / sizes[kept]
    distance = -bounds.min(initial=0.0)
    if not distance:
        return kept[:0]
    target = np.append(np.zeros(rows.shape[1]), -1.0)
    for _ in range(2):  # The reduction is accurate only if x is of order one.
        eased = bounds / distance + TIE_BREAK * generic(len(kept))
        weights, residual = non_negative(np.vstack([rows.T, eased]), target)
        if residual > 0.1:
            return np.asarray(kept[weights > 0])
        if residual < 1e-11:
            break
        distance /= residual
    return None


def shortest(rows: Array, values: Array) -> tuple[Array, Array]:
    """The shortest x with `rows` x = `values`, and the multipliers m with x = -`rows`ᵀ m."""
    if not len(rows):
        return np.zeros(rows.shape[1]), np.zeros(0)
    basis, triangle = np.linalg.qr(rows.T)
    amounts = solve_triangular(triangle, values, trans="T", check_finite=False)
    return basis @ amounts, -solve_triangular(triangle, amounts, check_finite=False)


def non_negative(matrix: Array, target: Array) -> tuple[Array, float]:
    """The x ≥ 0 that brings `matrix` x nearest to `target`, and the distance that is left."""
    weights = np.zeros(matrix.shape[1])
    if matrix.size:
        try:
            weights = nnls(matrix, target, maxiter=30 * len(weights) + 100)[0]
        except RuntimeError as error:
            raise Unsupported("inequalities whose least squares do not converge") from error
    return weights, float(np.linalg.norm(matrix @ weights - target))


def least(costs: Array, **constraints: Any) -> Array:
    """A vertex that solves the linear programme, which is known to have one."""
    options: Any = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-10}
    result = linprog(costs, method="highs-ds", options=options | {"presolve": False}, **constraints)
    if result.status or result.x is None:
        raise Unsupported(f"a linear programme that was not solved: {result.message}")
    return np.asarray(result.x)


def split_space(rows: Array) -> tuple[Array, Array]:
    """Orthonormal columns that span `rows` of order one, and those that the rows annihilate."""
    if not rows.size:
        return np.zeros((rows.shape[1], 0)), np.eye(rows.shape[1])
    _, values, vectors = np.linalg.svd(rows, full_matrices=len(rows) < rows.shape[1])
    rank = np.count_nonzero(values > DEPENDENT)
    return vectors[:rank].T, vectors[rank:].T


def cone_span(rows: Array) -> Array:
    """Orthonormal columns that span all x with `rows` x ≥ 0. The rows are of order one."""
    sizes = np.linalg.norm(rows, axis=1)
    rows = rows[sizes > DEPENDENT] / sizes[sizes > DEPENDENT, None]
    # A row can only be zero if others add up to its opposite.
    locked = [non_negative(rows.T, -row)[1] <= DEPENDENT for row in rows]
    return split_space(rows[np.array(locked, dtype=bool)])[1]
