"""What joins the elements: linear gauges, arms that turn, and conditions on quaternions."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from ..algebra.arrays import Array
from .coordinates import FACTOR, Coordinates, Kind
from .rotations import RELATIVE, Turn, times
from .tangent import Block

Terms = Iterable[tuple[int, float]]


class Joints:
    """Terms of the Lagrangian. All are added before the first is evaluated."""

    def __init__(self, numbering: Coordinates) -> None:
        self._numbering = numbering
        self._products: list[tuple[int, int, float]] = [(FACTOR, FACTOR, 0.0)]
        self._springs: list[tuple[int, float]] = []
        self._arms: list[tuple[Array, ...]] = []
        self._quadrics: list[tuple[Array, ...]] = []

    def add(self, coordinate: int, terms: Terms) -> None:
        """A coordinate times a sum of others."""
        self._products += [(coordinate, other, value) for other, value in terms if value]

    def load(self, coordinates: Array, forces: Array) -> None:
        """Forces that grow with the load factor and keep their direction."""
        self.add(FACTOR, zip(coordinates, -forces, strict=True))

    def gauge(self, kind: Kind, terms: Terms, stiffness: float) -> int:
        """A spring on a sum of coordinates, which may be rigid. Gives the number of its force."""
        force = int(self._numbering.new(kind, 1)[0])
        self.add(force, [*terms, (force, -0.5 / stiffness)])
        self._springs.append((force, stiffness))
        return force

    def arm(
        self, forces: Array, shares: Array, rotation: Array, reach: Array, slide: int = FACTOR
    ) -> None:
        """The work that `shares` of `forces` do as an arm turns: `reach`, or that times `slide`."""
        fixed, sliding = (reach, 0 * reach) if slide == FACTOR else (0 * reach, reach)
        self._arms.append((np.concatenate((forces, rotation, [slide])), shares, fixed, sliding))

    def rotation(self) -> Array:
        """The coordinates of one more rotation."""
        q = self._numbering.new("rotation", self._numbering.per_rotation)
        if len(q) > 1:
            self._quadric(q, q, np.eye(4) / 2)
        return q

    def lock(self, first: Array, second: Array, axis: Array) -> None:
        """In space, keep one component of the rotation between two sections zero."""
        self._quadric(first, second, np.tensordot(axis, RELATIVE, 1))

    def _quadric(self, first: Array, second: Array, form: Array) -> None:
        both = np.zeros((8, 8))
        both[:4, 4:], both[4:, :4] = form, form.T
        moment = self._numbering.new("moment", 1)
        self._quadrics.append((np.concatenate((moment, first, second)), both))

    def blocks(self, x: Array) -> Iterator[Block]:
        """The gradients and Hessians."""
        (pairs, products), arms, quadrics = self._tables
        yield Block(pairs, times(products, x[pairs]), products)
        if arms:
            yield _arms(x, *arms)
        if quadrics:
            yield _quadrics(x, *quadrics)

    def energy(self, x: Array) -> float:
        """That of the springs."""
        return float(sum(x[force] ** 2 / stiffness for force, stiffness in self._springs)) / 2

    @cached_property
    def _tables(self) -> tuple[list[Array], ...]:
        table = np.array(self._products)
        products = [table[:, :2].astype(np.intp), table[:, 2, None, None] * (1 - np.eye(2))]
        others = (list(map(np.array, zip(*r, strict=True))) for r in (self._arms, self._quadrics))
        return products, *others


def _arms(x: Array, coordinates: Array, shares: Array, fixed: Array, sliding: Array) -> Block:
    """`-force · (R - I) reach`."""
    own, d = x[coordinates], shares.shape[1]
    force, turn, reach = shares * own[:, :d], Turn(own[:, d:-1]), fixed + sliding * own[:, -1:]
    levers, slid = force[..., None] * reach[:, None], times(turn.change, sliding)
    along = (force * slid).sum(axis=1, keepdims=True)
    gradient = np.hstack((shares * times(turn.change, reach), turn.gradient(levers), along))
    half = np.zeros((*own.shape, own.shape[1]))
    half[:, :d, d:-1], half[:, :d, -1] = shares[..., None] * turn.of_turned(reach), shares * slid
    half[:, d:-1, d:-1] = turn.hessian(levers) / 2
    half[:, d:-1, -1] = turn.gradient(force[..., None] * sliding[:, None])
    return Block(coordinates, -gradient, -half - half.swapaxes(1, 2))


def _quadrics(x: Array, coordinates: Array, forms: Array) -> Block:
    """A moment times the change of a quadratic form in two quaternions."""
    moment, q = x[coordinates[:, :1]], x[coordinates[:, 1:]]
    at_rest, change = forms[:, 0] + forms[:, 4], times(forms, q)
    value, slope = (q * (at_rest + change / 2)).sum(axis=1, keepdims=True), at_rest + change
    hessian = np.zeros((len(q), 9, 9))
    hessian[:, 0, 1:] = hessian[:, 1:, 0] = slope
    hessian[:, 1:, 1:] = moment[..., None] * forms
    return Block(coordinates, np.hstack((value, moment * slope)), hessian)
