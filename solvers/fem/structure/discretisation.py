"""The discrete structure: coordinates `q = Q x`, a diagonal stiffness, and other matrices in `q`.

Constraints, statics and eigenproblems need no more than this, whatever the kind of element.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

import numpy as np

from refcases.model.structure import TRANSLATIONS

from ..algebra.arrays import Array, Entries, Matrix
from .connections import Connections
from .frame import Frame
from .loading import Loading

#: Up to this many entries in `Q`, dense matrices are quicker than sparse ones.
DENSE_ENTRIES = 70_000


class Discretisation(ABC):
    """The freedoms `x` start with the frame's. The coordinates of members' ends precede gauges."""

    frame: Frame
    connections: Connections
    #: The numbers of freedoms and of coordinates, and the height of the first factor of `Q`.
    size: int
    count: int
    _middle: int
    gauges: slice
    #: The matrix of the foundations.
    bed: Matrix | None

    def _complete(self, stiffness: Array, maps: tuple[Entries, Entries], units: Array) -> None:
        self.dense = self.count * max(self.size, self.count // 4) <= DENSE_ENTRIES
        #: The coordinates that carry a force, and those among them that are constraints.
        self.strained = stiffness > 0
        self.rigid = (stiffness == np.inf).nonzero()[0]
        self.flexibility = np.divide(1, stiffness, out=np.zeros(self.count), where=self.strained)
        stiffness[self.rigid] = 0.0
        self.stiffness = stiffness

        to_ends, to_coordinates = maps
        self.Q = to_coordinates.matrix(self.count, self._middle, self.dense) @ to_ends.matrix(
            self._middle, self.size, self.dense
        )
        #: Factors that make each freedom a length, and each coordinate's force a force.
        self.units = units
        self.row_norms = np.sqrt((self.Q * self.Q) @ self.units**-2.0)

    @cached_property
    def _precise_maps(self) -> tuple[Entries, Entries]:
        return self._maps_in_decimals()

    def precise_coordinates(self, x: Array) -> Array:
        """`Q x` in decimals, in which a rigid motion strains nothing to the last digit."""
        to_ends, to_coordinates = self._precise_maps
        return to_coordinates.times(to_ends.times(x, self._middle), self.count)

    def precise_resultants(self, forces: Array) -> Array:
        """`Qᵀ p` in decimals."""
        to_ends, to_coordinates = self._precise_maps
        on_ends = to_coordinates.transposed().times(forces, self._middle)
        return to_ends.transposed().times(on_ends, self.size)

    def translation(self, axis: int) -> Array:
        """The coordinates with mass, when everything moves by one along a global axis."""
        q = self._members_moved(self.frame.axes[:, :, axis])
        for gauge, name in self.connections.massed.items():
            q[self.gauges.start + gauge] = name == TRANSLATIONS[axis]
        return q

    def slipped(self, loading: Loading) -> Array:
        """The coordinates that slips and the rests of springs give without any force."""
        free = np.zeros(self.count)
        for member, slip in loading.slips.items():
            rows, opening = self.opening(member)
            free[rows] = opening @ slip.total
        for gauge, rest in loading.rests.items():
            free[self.gauges.start + gauge] = rest
        return free

    @abstractmethod
    def opening(self, member: int) -> tuple[Array, Array]:
        """The strained coordinates of a member's ends, and the matrix to them from a `Slip`."""

    @abstractmethod
    def _members_moved(self, local: Array) -> Array:
        """The coordinates when each member has a translation, in the axes at its middle."""

    @abstractmethod
    def _maps_in_decimals(self) -> tuple[Entries, Entries]:
        """The two factors of `Q`, from the model's exact coordinates."""

    @abstractmethod
    def member_of(self, coordinate: int) -> int:
        """The member to which a coordinate belongs."""

    @abstractmethod
    def resisted(self, Q: Matrix) -> Matrix:
        """Measures, as lengths, that are all zero only for a motion that strains nothing."""

    @abstractmethod
    def positions(self) -> Array:
        """Roughly where each freedom is, for ordering the equations."""

    @abstractmethod
    def mass(self) -> Matrix:
        """The consistent mass of members, with the point masses."""

    @abstractmethod
    def free_coordinates(self, loading: Any) -> Array:
        """The coordinates that free strain gives a member which nothing holds."""

    @abstractmethod
    def member_loads(self, loading: Any) -> Array:
        """The work of the member loads on each coordinate's shape."""


def identity_entries(dtype: Any, row: int, column: int, count: int) -> list[Entries]:
    """A unit matrix with its corner at a row and a column."""
    if not count:
        return []
    steps = np.arange(count)
    return [Entries(row + steps, column + steps, np.ones(count, dtype=dtype))]
