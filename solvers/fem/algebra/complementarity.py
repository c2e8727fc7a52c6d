"""Amounts that cannot be negative, such as slacks or the turns of hinges, and least energy.

Each amount has a column of `strains`, weighted so that the energy is half the square of their sum.
Working on the columns, and not on their products, keeps a soft part apart from a mechanism.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refcases.errors import SolverError

from .arrays import Array

#: Strains below this part of those that round-off is in proportion to are none.
UNSTRAINED = 1e-10
#: A smaller part of a direction than this is round-off.
NO_PART = 1e-9


class Minimum(NamedTuple):
    """The amounts of least energy. If that is `unbounded`, a mechanism along which it falls."""

    amounts: Array
    unbounded: bool = False


def least_energy(strains: Array, sizes: Array, drive: Array, doubt: Array) -> Minimum:
    """The least of `|strains w|²/2 - drive·w` over `w ≥ 0`, with independent columns in use.

    Round-off in each column is in proportion to `sizes`, and that in `drive` is below `doubt`.
    This is Lawson and Hanson's problem of least distance, which non-negative least squares solves
    in finitely many steps.
    """
    columns = strains / sizes
    norms = np.linalg.norm(columns, axis=0)
    columns[:, norms <= UNSTRAINED] = 0.0
    # Less the doubt, a mechanism on which no work is done has a cost, and so stays at rest.
    sure = (drive - doubt) / sizes
    if not (sure > 0).any():
        return Minimum(np.zeros(len(drive)))
    if len(columns) > len(drive):
        columns = np.asarray(np.linalg.qr(columns, mode="r"))
    distance = float((sure / np.maximum(norms, UNSTRAINED)).max())
    for _ in range(4):
        matrix = np.vstack((columns, sure / distance))
        direction = non_negative(matrix, np.eye(1, len(matrix), len(columns))[0])
        strain = float(np.linalg.norm(columns @ direction))
        if strain <= UNSTRAINED * direction.sum():
            return Minimum(direction * (direction > NO_PART * direction.max()) / sizes, True)
        # The method is most accurate where the distance is about one.
        guess, distance = distance, float(sure @ direction) / strain
        if distance < 100 * guess:
            break
    amounts, used = np.zeros(len(drive)), direction.nonzero()[0]
    while len(used):
        found = unconstrained(columns[:, used], drive[used] / sizes[used])
        if found.min() > 0:
            amounts[used] = found
            break
        used = np.delete(used, found.argmin())
    return Minimum(amounts / sizes)


def unconstrained(strains: Array, drive: Array) -> Array:
    """The amounts of least energy, of either sign, for independent columns."""
    from scipy.linalg.lapack import dpotrs

    if len(strains) < len(drive):
        raise SolverError("more hinges or slack parts move than the structure has redundants")
    return np.asarray(dpotrs(np.linalg.qr(strains, mode="r"), drive)[0])


def non_negative(matrix: Array, target: Array) -> Array:
    """Least squares without negative unknowns. Those that are positive have independent columns."""
    from scipy.optimize import nnls

    if not matrix.size:
        return np.zeros(matrix.shape[1])
    norms = np.linalg.norm(matrix, axis=0)
    norms[norms == 0] = 1.0
    try:
        return np.asarray(nnls(matrix / norms, target, maxiter=100 + 30 * len(norms))[0] / norms)
    except RuntimeError as error:
        raise SolverError("non-negative least squares did not end") from error


def null_space(matrix: Array, tolerance: float = UNSTRAINED) -> Array:
    """Orthonormal columns that the matrix takes to less than `tolerance`."""
    if not matrix.size:
        return np.eye(matrix.shape[1])
    _, values, directions = np.linalg.svd(matrix, full_matrices=len(matrix) < matrix.shape[1])
    return np.asarray(directions[np.count_nonzero(values > tolerance) :].T)


def can_grow(directions: Array, bounded: Array) -> Array:
    """Which `bounded` rows are positive in some sum of the columns that makes none negative."""
    from scipy.optimize import linprog

    rows = directions * (np.abs(directions) > NO_PART)
    grows: Array = bounded & rows.any(axis=1)
    count, width = int(grows.sum()), directions.shape[1]
    if count:
        rows = rows[grows] / np.abs(rows[grows]).max(axis=1, keepdims=True)
        result = linprog(
            np.append(np.zeros(width), -np.ones(count)),
            np.hstack((-rows, np.eye(count))),
            np.zeros(count),
            bounds=[(-1e5, 1e5)] * width + [(0.0, 1.0)] * count,
        )
        if not result.success or result.x is None:
            raise SolverError("it could not be decided whether the state is unique")
        grows[grows] = result.x[width:] > 1e-2
    return grows
