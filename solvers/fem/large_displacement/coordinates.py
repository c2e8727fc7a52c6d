"""The numbering of the unknowns, and the unit of each."""

from __future__ import annotations

from typing import Literal

import numpy as np

from ..algebra.arrays import Array

Kind = Literal["factor", "translation", "rotation", "strain", "force", "moment"]
#: The coordinate that is the load factor.
FACTOR = 0


class Coordinates:
    """Forces and moments are multipliers: each adds a negative eigenvalue to a stable tangent."""

    def __init__(self, dimension: int) -> None:
        self.dimension = dimension
        #: The coordinates of one rotation.
        self.per_rotation = 1 if dimension == 2 else 4
        self._kinds: list[Kind] = ["factor"]
        self._inner = [True]

    def new(self, kind: Kind, *shape: int, inner: bool = False) -> Array:
        """The numbers of as many more."""
        first, count = len(self._kinds), int(np.prod(shape))
        self._kinds += [kind] * count
        self._inner += [inner] * count
        return np.arange(first, first + count).reshape(shape)

    def are(self, *kinds: Kind) -> Array:
        """Which are of these kinds."""
        return np.array([kind in kinds for kind in self._kinds])

    def inner(self) -> Array:
        """Which belong to one element alone."""
        return np.array(self._inner)

    def units(self, length: float, force: float) -> Array:
        """The size of each, in a structure of this length and force."""
        sizes = {"translation": length, "force": force, "moment": force * length}
        return np.array([sizes.get(kind, 1.0) for kind in self._kinds])
