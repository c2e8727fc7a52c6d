"""Finite rotations, by their angle or rotation vector. The first axis of an array is the component.

Everything is analytic in its arguments, so that a complex step gives exact derivatives.
"""

from __future__ import annotations

from collections.abc import Callable
from math import factorial

import numpy as np

from ..coupled.sampling import Array

#: A rotation vector is singular at a whole turn.
LARGEST_TURN = 5.5
COMPLEX_STEP = 1e-40
_TERMS = 24


def _coefficients() -> Array:
    """In powers of θ²: sin θ / θ, (1 - cos θ) / θ², (θ - sin θ) / θ³ and three that follow."""
    powers = np.arange(_TERMS + 1)
    a, b, c = (
        np.array([(-1) ** k / factorial(2 * k + n) for k in range(_TERMS + 1)]) for n in (1, 2, 3)
    )
    return np.array([a[:-1], b[:-1], c[:-1], (b - a / 2)[1:], (powers * b)[1:], (powers * c)[1:]])


_SERIES = _coefficients()


def differentiated(function: Callable[[Array], Array], values: Array) -> tuple[Array, Array]:
    """A function of each column of `values`, as rows, and its Jacobian for each."""
    result = function(values[:, None] + 1j * COMPLEX_STEP * np.eye(len(values))[:, :, None])
    return result[:, 0].real.T, result.imag.transpose(2, 0, 1) / COMPLEX_STEP


def times(matrix: Array, vector: Array) -> Array:
    """The product of matrices and vectors."""
    return (matrix * vector).sum(1)


def cross(a: Array, b: Array) -> Array:
    """The vector product, which in the plane has one component."""
    if len(a) == 2:
        return (a[0] * b[1] - a[1] * b[0])[None]
    return np.array(
        [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
    )


class Turn:
    """A rotation in the plane, where a couple is its own conjugate force."""

    def __init__(self, angle: Array) -> None:
        self.vector = angle
        self._sine, self._versine = np.sin(angle[0]), 2 * np.sin(angle[0] / 2) ** 2

    def shift(self, vector: Array, sense: int = 1) -> Array:
        """What the rotation, or its inverse, adds to a vector. A small one loses no digits."""
        (x, y), sine = vector, sense * self._sine
        return np.array([-self._versine * x - sine * y, sine * x - self._versine * y])

    def of(self, vector: Array, sense: int = 1) -> Array:
        """The turned vector, or turned couple."""
        return vector if len(vector) == 1 else vector + self.shift(vector, sense)

    def rate(self, spin: Array) -> Array:
        """The change of the rotation vector under a further small rotation about global axes."""
        return spin

    def conjugate(self, couple: Array) -> Array:
        """The force with which a couple works on the rotation vector."""
        return couple

    def couple(self, conjugate: Array) -> Array:
        """The inverse of `conjugate`."""
        return conjugate

    def drift(self, rate: Array, couple: Array) -> Array:
        """The change of `conjugate(couple)` as the rotation vector changes at this rate."""
        return 0.0

    def to(self, other: Turn) -> Turn:
        """The other rotation, as this one sees it."""
        return Turn(other.vector - self.vector)


class SpaceTurn(Turn):
    """A rotation in space."""

    def __init__(self, vector: Array) -> None:
        self.vector = vector
        square = (vector * vector).sum(0)
        terms = _TERMS if np.abs(square).max() > 1 else 10
        powers = np.vander(square.ravel(), terms, increasing=True)
        series = (_SERIES[:, :terms] @ powers.T).reshape(-1, *square.shape)
        self._a, self._b, self._c, rest, self._b_slope, self._c_slope = series
        self._d = rest / self._b

    def _added(self, first: Array, second: Array, vector: Array) -> Array:
        once = cross(self.vector, vector)
        return first * once + second * cross(self.vector, once)

    def shift(self, vector: Array, sense: int = 1) -> Array:
        return self._added(sense * self._a, self._b, vector)

    def rate(self, spin: Array) -> Array:
        return spin + self._added(-0.5, self._d, spin)

    def conjugate(self, couple: Array) -> Array:
        return couple + self._added(-self._b, self._c, couple)

    def couple(self, conjugate: Array) -> Array:
        return conjugate + self._added(0.5, self._d, conjugate)

    def drift(self, rate: Array, couple: Array) -> Array:
        growth = 2 * (self.vector * rate).sum(0)
        once, other = cross(self.vector, couple), cross(rate, couple)
        twice = cross(rate, once) + cross(self.vector, other)
        slopes = self._c_slope * cross(self.vector, once) - self._b_slope * once
        return growth * slopes - self._b * other + self._c * twice

    def to(self, other: Turn) -> Turn:
        (w, v), (other_w, other_v) = _quaternion(self.vector), _quaternion(other.vector)
        scalar = w * other_w + (v * other_v).sum(0)
        quarter = (w * other_v - other_w * v - cross(v, other_v)) / (1 + scalar)
        square = (quarter * quarter).sum(0)
        is_small = square.real < 1e-4
        tangent = np.sqrt(np.where(is_small, 1.0, square))
        series = 1 - square * (1 / 3 - square * (1 / 5 - square / 7))
        return SpaceTurn(4 * quarter * np.where(is_small, series, np.arctan(tangent) / tangent))


def _quaternion(vector: Array) -> tuple[Array, Array]:
    half = SpaceTurn(vector / 2)
    return 1 - half._b * (vector * vector).sum(0) / 4, half._a * vector / 2


def turn_of(vector: Array) -> Turn:
    """The rotation of one component or of three."""
    return Turn(vector) if len(vector) == 1 else SpaceTurn(vector)
