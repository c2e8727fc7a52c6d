"""Finite rotations and their derivatives: an angle in the plane, a quaternion in space.

A quaternion is stored less its unit part, so that zero is no rotation and a small one loses no
digits. A multiplier holds its length.
"""

from __future__ import annotations

import numpy as np

from ..algebra.arrays import Array
from ..rods.profile import skew

_SAME = {2: np.eye(2), 3: np.eye(3)}
_UNIT, _UNIT_AT_REST = np.eye(4)[0], np.eye(8)[0]
_RATE = np.array([[0.0, 1.0]])
_CROSS = skew(np.eye(3))
#: `a @ RELATIVE[i] @ b` is component i of twice the vector part of `a* b`.
RELATIVE = np.zeros((3, 4, 4))
RELATIVE[:, 0, 1:], RELATIVE[:, 1:, 0], RELATIVE[:, 1:, 1:] = np.eye(3), -np.eye(3), _CROSS
RELATIVE *= 2
# The second derivatives of `R - I = 2 w [v] + 2 [v]²`.
_SECOND = np.zeros((3, 3, 4, 4))
_SECOND[:, :, 0, 1:] = 2 * _CROSS.transpose(1, 2, 0)
_SECOND[:, :, 1:, 1:] = 2 * np.einsum("aik,bkj->ijab", _CROSS, _CROSS)
_SECOND = _SECOND + _SECOND.swapaxes(2, 3)
_BENDING = np.zeros((3, 8, 8))
_BENDING[:, :4, 4:], _BENDING[:, 4:, :4] = RELATIVE, RELATIVE.swapaxes(1, 2)
_QUARTER = np.array([[0.0, -1.0], [1.0, 0.0]])


def times(matrices: Array, vectors: Array) -> Array:
    """Each matrix times its vector."""
    return np.asarray((matrices @ vectors[..., None])[..., 0])


class Turn:
    """Rotations `R`, from their coordinates along the last axis."""

    def __init__(self, q: Array) -> None:
        self._plane = q.shape[-1] == 1
        #: `change` is `R - I`, and `slope` has its derivatives along a last axis.
        if self._plane:
            angle = q[..., None]
            self.change = np.sin(angle) * _QUARTER - 2 * np.sin(angle / 2) ** 2 * _SAME[2]
            self.matrix = self.change + _SAME[2]
            self.slope = (_QUARTER @ self.matrix)[..., None]
        else:
            whole = q + _UNIT
            self.slope = (whole @ _SECOND.reshape(-1, 4).T).reshape(*q.shape[:-1], 3, 3, 4)
            self.change = times(self.slope, whole[..., None, :]) / 2
            self.matrix = self.change + _SAME[3]

    def gradient(self, weights: Array) -> Array:
        """That of the sum of `weights * R`."""
        return np.asarray(np.einsum("...ij,...ija->...a", weights, self.slope))

    def hessian(self, weights: Array) -> Array:
        """That of the sum of `weights * R`."""
        if self._plane:
            return np.asarray(-(weights * self.matrix).sum(axis=(-1, -2))[..., None, None])
        return np.asarray(weights.reshape(-1, 9) @ _SECOND.reshape(9, 16)).reshape(
            *weights.shape[:-2], 4, 4
        )

    def of_turned(self, vectors: Array) -> Array:
        """The derivatives of `R v`."""
        return np.asarray(np.einsum("...ija,...j->...ia", self.slope, vectors))

    def of_turned_back(self, vectors: Array) -> Array:
        """The derivatives of `Rᵀ v`."""
        return np.asarray(np.einsum("...ija,...i->...ja", self.slope, vectors))


def curvature(both: Array) -> tuple[Array, Array]:
    """The curvature turned back by `R`, and its derivatives, from a rotation and its rate."""
    if both.shape[-1] == 2:
        return both[..., 1:], _RATE
    whole = both + _UNIT_AT_REST
    slope = (whole @ _BENDING.reshape(-1, 8).T).reshape(*both.shape[:-1], 3, 8)
    return times(slope, whole) / 2, slope


def curvature_hessian(moments: Array) -> Array | float:
    """That of the moments' work on the curvature."""
    if moments.shape[-1] == 1:
        return 0.0
    return np.asarray(moments.reshape(-1, 3) @ _BENDING.reshape(3, 64)).reshape(
        *moments.shape[:-1], 8, 8
    )
