"""Channels whose solution is a polynomial, by the method of initial parameters.

The state is carried from the first end across every load. What it then misses the second end by
fixes the unknown forces at the first.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..arithmetic import END, START, Arithmetic, Number, dot, is_zero
from .equations import Beam, Equation, State, truncated
from .loading import ChannelLoad, Stretch
from .span import Piece, PiecewiseField


class PolynomialSpan:
    """A channel without foundation, inertia or axial force, or any rigid rod."""

    held_roots = 0
    held_determinant: Number = 1

    def __init__(
        self, equation: Equation, length: Number, load: ChannelLoad, arithmetic: Arithmetic
    ) -> None:
        self._equation, self._length, self._load = equation, length, load
        self._polynomial = arithmetic.polynomial
        self.stiffness = _stiffness(equation, length, arithmetic.zero)
        self.fixed = [arithmetic.zero] * (2 * equation.order)
        if not load.is_empty():
            self._hold_ends()

    def field(self, ends: Sequence[Number], tension: Number) -> PiecewiseField:
        """The state for these end displacements. `tension` is the force that keeps a rod rigid."""
        order = self._equation.order
        forces = [
            tension - dot(self.stiffness[row], ends) - self.fixed[row] for row in range(order)
        ]
        return PiecewiseField(
            [
                Piece(stretch.start, stretch.end, [self._polynomial(entry) for entry in series])
                for stretch, series in self._carry([*ends[:order], *forces])
            ]
        )

    def _hold_ends(self) -> None:
        """Carry the loads from a start at rest, then push the second end back."""
        order = self._equation.order
        *_, (_, series) = self._carry(self.fixed)
        end = [sum(entry) for entry in series]
        for index, value in enumerate(self._load.point(END)):
            self.fixed[order + index] = end[order + index] - value
        for index, row in enumerate(self.stiffness):
            self.fixed[index] -= dot(row[order:], end)

    def _carry(self, state: State) -> Iterator[tuple[Stretch, list[list[Number]]]]:
        order = self._equation.order
        state = list(state)
        series: list[list[Number]] = []
        for stretch in self._load.stretches():
            if stretch.start != START:
                state = [sum(entry) for entry in series]
            for index, value in enumerate(self._load.point(stretch.start)):
                state[order + index] -= value
            width = stretch.end - stretch.start
            forcing = stretch.forcing(stretch.start, width)
            terms = self._equation.terms(width * self._length, state, forcing, ())
            # Without a load a rod's displacement is linear, and a beam's is cubic.
            series = truncated(terms, 2 * order + 2 * stretch.is_loaded())
            yield stretch, series


def _stiffness(equation: Equation, length: Number, zero: Number) -> list[list[Number]]:
    if isinstance(equation, Beam):
        # V = a (v1 - v0 - L (θ0 + θ1) / 2), and the moment at midspan is b (θ1 - θ0).
        b = 1 / (equation.flexibility * length)
        a = 1 / (length * (equation.flexibility * length * length / 12 + equation.shear))
        arm = a * length / 2
        near, far = arm * length / 2 + b, arm * length / 2 - b
        return [
            [a, arm, -a, arm],
            [arm, near, -arm, far],
            [-a, -arm, a, -arm],
            [arm, far, -arm, near],
        ]
    if is_zero(equation.flexibility):
        # The ends are bound together elsewhere, so either can take the whole foundation.
        return [[zero, zero], [zero, equation.modulus * length]]
    k = 1 / (equation.flexibility * length)
    return [[k, -k], [-k, k]]
