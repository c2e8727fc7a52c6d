"""Exact stiffness of a short stretch, and of two stretches joined end to end.

Carrying a state along a whole member would drown the decaying solutions in the growing ones.
Joining stiffnesses does not, and the signs at each joint count the roots of the member with its
ends held, as Wittrick and Williams need.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from ..arithmetic import (
    SIGN_BITS,
    Matrix,
    Number,
    Polynomial,
    PrecisionLost,
    Rational,
    acb,
    arb,
    arb_mat,
    arb_poly,
    matrix_of,
    poly_of,
    require_bits,
    working_bits,
)
from .equations import MAX_PHASE, Equation, Forcing, State, series_of
from .loading import Stretch

_ROUGH_BITS = 36


class Joint(NamedTuple):
    """Two blocks; their common point moves by `from_start d0 + from_end d1 + from_load z`."""

    left: Block
    right: Block
    from_start: Matrix
    from_end: Matrix
    from_load: Matrix


class Block(NamedTuple):
    """End forces `aa d0 + ab d1 + load_a z` and `ab' d0 + bb d1 + load_b z` of a part.

    z is (1, s) for a part that starts at the fraction s, so that one block serves at every place
    under a linear load. `stretch` is None for a block that covers several.
    """

    width: Rational
    aa: Matrix
    ab: Matrix
    bb: Matrix
    load_a: Matrix
    load_b: Matrix
    held_roots: int
    held_determinant: Number
    stretch: Stretch | None
    joint: Joint | None = None


class Part(NamedTuple):
    """A block at its place, with the displacements of its ends."""

    block: Block
    start: Rational
    first: Matrix
    last: Matrix

    def halves(self) -> tuple[Part, Part]:
        """The two parts that were joined to make this one."""
        joint = self.block.joint
        assert joint is not None
        middle = joint.from_start * self.first + joint.from_end * self.last
        middle += joint.from_load * arb_mat(2, 1, [1, self.start])
        return (
            Part(joint.left, self.start, self.first, middle),
            Part(joint.right, self.start + joint.left.width, middle, self.last),
        )

    def end_states(self) -> tuple[State, State]:
        """The displacements and section forces at each end."""
        block, z = self.block, arb_mat(2, 1, [1, self.start])
        before = -(block.aa * self.first + block.ab * self.last + block.load_a * z)
        after = block.ab.transpose() * self.first + block.bb * self.last + block.load_b * z
        return self.first.entries() + before.entries(), self.last.entries() + after.entries()


def short_block(
    equation: Equation, length: Number, stretch: Stretch, width: Rational, rough: bool = False
) -> Block:
    """A part of the stretch that `equation.is_short` accepts; all of it if N0 varies."""
    n = equation.order
    h = length * width
    zeros = [arb(0)] * n

    def carried(state: Sequence[Number], forcing: Forcing) -> list[Number]:
        series = series_of(equation, h, state, forcing, stretch.axial, rough)
        return [sum(entry) for entry in series]

    if len(stretch.axial) > 1:
        unloaded = Forcing(zeros, zeros, zeros[0])
        starts = ([arb(int(i == j)) for i in range(2 * n)] for j in range(2 * n))
        rows = list(zip(*(carried(state, unloaded) for state in starts), strict=True))
    else:
        bits = _ROUGH_BITS if rough else working_bits()
        rows = _exponential(equation.matrix(stretch.axial) * h, bits).tolist()
    dd, df, ff = (
        matrix_of(n, n, [value for row in rows[i : i + n] for value in row[j : j + n]])
        for i, j in ((0, 0), (0, n), (n, n))
    )
    determinant, inverse = invert(df)
    bb = ff * inverse
    load_a = load_b = arb_mat(n, 2)
    if stretch.is_loaded():
        at_origin = carried(zeros * 2, stretch.forcing(0, width))
        per_place = carried(zeros * 2, Forcing(stretch.gradient, zeros, zeros[0]))
        ends = [list(pair) for pair in zip(at_origin, per_place, strict=True)]
        miss = matrix_of(ends[:n])
        load_a, load_b = inverse * miss, matrix_of(ends[n:]) - bb * miss
    return Block(width, inverse * dd, -inverse, bb, load_a, load_b, 0, determinant, stretch)


def join(
    left: Block, right: Block, point_load: Sequence[Number] = (), spring: Matrix | None = None
) -> Block:
    """Eliminate the point that two blocks share, where a load and a stiffness may act."""
    pivot = left.bb + right.aa
    if spring is not None:
        pivot += spring
    determinant, inverse = invert(pivot)
    shift = arb_mat(2, 2, [1, 0, left.width, 1])
    load = left.load_b + right.load_a * shift
    if point_load:
        load -= arb_mat([[value, 0] for value in point_load])
    inverse = -inverse
    from_start, from_end = inverse * left.ab.transpose(), inverse * right.ab
    from_load = inverse * load
    back = right.ab.transpose()
    return Block(
        left.width + right.width,
        left.aa + left.ab * from_start,
        left.ab * from_end,
        right.bb + back * from_end,
        left.load_a + left.ab * from_load,
        right.load_b * shift + back * from_load,
        left.held_roots + right.held_roots + _negative_count(pivot, determinant),
        left.held_determinant * right.held_determinant * determinant,
        left.stretch if left is right else None,
        Joint(left, right, from_start, from_end, from_load),
    )


def _negative_count(matrix: Matrix, determinant: Number) -> int:
    """The negative eigenvalues of a symmetric matrix. No roots are counted in a complex one."""
    if type(determinant) is acb:
        return 0
    if matrix.nrows() > 2:
        # Descartes' rule of signs is exact, since every root is real.
        coefficients = matrix.charpoly().coeffs()
        if any(value.contains(0) for value in coefficients):
            raise PrecisionLost
        return sum((a > 0) == (b > 0) for a, b in pairwise(coefficients))
    if determinant < 0:
        return 1
    return 0 if matrix[0, 0] > 0 else 2


def invert(matrix: Matrix) -> tuple[Number, Matrix]:
    """The determinant and the inverse."""
    determinant = matrix.det()
    require_bits(determinant, SIGN_BITS)
    if matrix.nrows() == 1:
        return determinant, matrix_of(1, 1, [1 / determinant])
    if matrix.nrows() > 2:
        found = matrix.inv(nonstop=True)
        if not found[0, 0].is_finite():
            raise PrecisionLost
        return determinant, found
    a, b, c, d = matrix.entries()
    return determinant, matrix_of(2, 2, [d, -b, -c, a]) * (1 / determinant)


def _exponential(a: Matrix, bits: int) -> Matrix:
    """cosh A + sinh A, reduced by Cayley-Hamilton: the eigenvalues come in pairs ±μ."""
    square = a * a
    half_trace = square.trace() / 2
    if a.nrows() == 2:
        minimal = poly_of([-half_trace, 1])
    else:
        # Traces, unlike an elimination, do not care how the units scale the entries.
        product = (half_trace * half_trace - (square * square).trace() / 2) / 2
        minimal = poly_of([product, -half_trace, 1])
    even, odd = (series % minimal for series in _hyperbolic_series(bits, working_bits()))
    return square * even[1] + even[0] + a * (square * odd[1] + odd[0])


@cache
def _hyperbolic_series(bits: int, working: int) -> tuple[Polynomial, Polynomial]:
    """cosh μ and sinh μ / μ in powers of μ², to so many bits over a short stretch.

    The `working` precision, in which they are made, is part of what the cache tells apart.
    """
    terms = 8
    while math.lgamma(terms + 1) - terms * math.log(MAX_PHASE) < (bits + 16) * math.log(2):
        terms += 2
    inverse_factorials = [1 / arb(math.factorial(n)) for n in range(terms + 2)]
    return arb_poly(inverse_factorials[::2]), arb_poly(inverse_factorials[1::2])
