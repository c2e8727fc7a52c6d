"""Load factors and squared frequencies, counted by the rule of Wittrick and Williams.

The roots below a trial value number the negative eigenvalues of the exact stiffness matrix, plus
the roots that each member has passed with its ends held.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import chain

from refcases.errors import SolverError

from ..arithmetic import SIGN_BITS, Number, PrecisionLost, arb, is_zero, precision, size
from ..coupled.channel import CoupledChannel
from ..coupled.span import Anchor
from ..statics.prestress import Prestress
from ..statics.regime import Regime
from ..structure.assembly import Assembly, add_stiffness
from ..structure.factorization import Factorization, Rows
from ..structure.parts import AnyChannel, Spring
from .roots import Root, RootFinder, Sample

#: What a first, cheap count allows for signs and for cancellation.
_SPARE_BITS = 80
#: Geometric stiffnesses that cancel to this fraction leave no root.
_CANCELLED = 1e-22
#: Coupled members come this close to a limit of the roots.
_AT_COUPLED_LIMIT = 2.0**-30


class Spectrum:
    """The roots of one eigenproblem, none of them negative."""

    def __init__(self, assembly: Assembly, prestress: Prestress, bits: int, zeros: int = 0) -> None:
        """Roots are found to a relative accuracy of 2^-bits. The first `zeros` of them are zero."""
        self.zeros = zeros
        self.assembly, self.frame = assembly, assembly.frame
        self._prestress, self._bits = prestress, bits
        self._varying = [channel for channel in assembly.channels if self._varies(channel)]
        # Only series grow dear with precision. Try them with few bits, until that fails too often.
        has_series = any(len(s.force) > 1 for parts in prestress.axial.values() for s in parts)
        self._thrifty = 8 if has_series and not self.frame.coupled else 0
        self._anchors: dict[CoupledChannel, list[Anchor]] = {}

    def regime(self, value: Number) -> Regime:
        """The structure at a trial value."""
        raise NotImplementedError

    def root(self, k: int) -> Root | None:
        """The k-th root, if there are that many."""
        if k <= self.zeros:
            return Root(arb(0), Sample(arb(0), 0, -math.inf), Sample(arb(0), self.zeros, -math.inf))
        if k > self._total:
            return None
        if self._is_open() and not self._is_infinite:
            estimates = [*self._estimates()] or [1.0]
            if not self._finder.reaches(k, max(1e9 * min(estimates), 1e3 * max(estimates))):
                return None
        return self._finder.root(k)

    def try_near(self, k: int, value: float) -> None:
        """Look for the k-th root here first. A wrong value costs time, and changes no root."""
        if self.zeros < k <= self._total:
            self._finder.try_near(value)

    def confirms(self, k: int, root: Root, accuracy: float) -> bool:
        """Whether the k-th root lies this close to one that was found in another way."""
        limit = self._limit()
        if root.high is None:
            return limit is not None and size(limit / root.value - 1) < accuracy
        low, high = ((root.value * (1 + arb(shift))).mid() for shift in (-accuracy, accuracy))
        if limit is not None and limit <= low:
            return False
        is_above = (limit is not None and limit <= high) or self._sample(high, 0).below >= k
        return is_above and self._sample(low, 0).below < k

    def count_between(self, low: Number, high: Number, springs: Iterable[Spring] = ()) -> int:
        """The roots between two positive values, if these springs are added to the structure."""
        rows = [dict(row) for row in self._constant_rows]
        self.assembly.add_springs(rows, springs)
        return self._count(high, rows).below - self._count(low, rows).below

    @property
    def is_finite(self) -> bool:
        """Whether the roots come to an end."""
        return self._total < math.inf

    def is_isolated(self, root: Root) -> bool:
        """Whether the root stands well clear of those that it is not counted with."""
        return self._finder.is_isolated(root)

    def _varies(self, channel: AnyChannel) -> bool:
        """Whether the trial value changes this channel."""
        raise NotImplementedError

    def _is_endless(self, channel: AnyChannel) -> bool:
        """Whether this varying channel has infinitely many roots of its own."""
        raise NotImplementedError

    def _is_open(self) -> bool:
        """Whether only a search can say how many roots there are."""
        return False

    def _ultimate_springs(self) -> Iterator[Spring]:
        """Springs with a negative eigenvalue for each root, if no channel is endless."""
        raise NotImplementedError

    def _estimates(self) -> Iterator[float]:
        """Rough values of the first root."""
        raise NotImplementedError

    def _limit(self) -> Number | None:
        """Where the roots accumulate, if they do."""
        return None

    @cached_property
    def _finder(self) -> RootFinder:
        if any(spring.stiffness < 0 for spring in self.frame.springs):
            raise SolverError("roots cannot be counted with a spring of negative stiffness")
        guess = min(self._estimates(), default=1.0)
        if self.frame.arithmetic.rough:
            return RootFinder(self._sample, guess, self._limit(), self._bits, 2.0**-self._bits)
        if self.frame.coupled:
            return RootFinder(self._sample, guess, self._limit(), self._bits, _AT_COUPLED_LIMIT)
        return RootFinder(self._sample, guess, self._limit(), self._bits)

    @cached_property
    def _is_infinite(self) -> bool:
        return self._limit() is not None or any(map(self._is_endless, self._varying))

    @cached_property
    def _total(self) -> float:
        """How many roots there are; if that is open, how many there can be."""
        stresses = self._prestress.stresses.values()
        if self._is_infinite or any(s.largest[1:].any() or s.has_levers for s in stresses):
            return math.inf
        springs = [spring for spring in self._ultimate_springs() if not is_zero(spring.stiffness)]
        if not any(spring.stiffness < 0 for spring in springs):
            return 0
        # A slight bias toward stability decides the zero eigenvalues, and those of round-off.
        bias = arb(max(self.frame.noise, _CANCELLED))
        floor = bias * bias * min(size(spring.stiffness) for spring in springs)
        rows: Rows = [{position: floor} for position in range(len(self.assembly.order))]
        self.assembly.add_springs(
            rows, (s._replace(stiffness=s.stiffness + bias * abs(s.stiffness)) for s in springs)
        )
        return Factorization(rows, arb(0), SIGN_BITS).negative_count()

    @cached_property
    def _constant_rows(self) -> Rows:
        rows, regime, varying = self.assembly.empty(), self.regime(arb(1)), set(self._varying)
        self.assembly.add_springs(rows, self.frame.springs)
        for channel, ends in self.assembly.ends.items():
            if channel not in varying:
                add_stiffness(rows, ends, regime.span(self.frame, channel).stiffness)
        return rows

    def _sample(self, value: Number, shared_bits: int) -> Sample:
        constant = self._constant_rows
        if self._thrifty:
            try:
                with precision(shared_bits + _SPARE_BITS):
                    return self._count(value, constant)
            except PrecisionLost:
                self._thrifty -= 1
        if self.frame.coupled:
            try:
                return self._count(value, constant)
            except PrecisionLost:
                # Rounded to a float, a trial can be a round root exactly. No precision cures that.
                for anchor in chain(*self._anchors.values()):
                    anchor.step_aside(value)
        return self._count(value, constant)

    def _count(self, value: Number, constant: Rows) -> Sample:
        regime, rows = self.regime(value), [dict(row) for row in constant]
        self.assembly.add_springs(rows, regime.springs)
        below, determinant = 0, arb(1)
        for channel in self._varying:
            span = regime.span(self.frame, channel)
            add_stiffness(rows, self.assembly.ends[channel], span.stiffness)
            below += span.held_roots
            determinant *= span.held_determinant
        factors = Factorization(rows, arb(0), SIGN_BITS)
        # The held members' determinants cancel the poles of the stiffness matrix.
        determinant = math.prod(factors.pivots, start=determinant.mid())
        return Sample(value, below + factors.negative_count(), float(abs(determinant).log()))
