"""The k-th root of a transcendental eigenproblem, from a count of the roots below any trial.

Only counts ever move a bracket, so no root can be missed or doubled. The determinant merely
suggests where to count next.
"""

from __future__ import annotations

import math
from bisect import bisect_left, insort
from collections.abc import Callable
from typing import NamedTuple

from refcases.errors import SolverError

from ..arithmetic import Number, PrecisionLost, arb, size

_MAX_STEPS = 600
#: Trials are short binary fractions of this unit, so that none comes much closer to a root or a
#: pole than was asked, however round that root is.
_UNIT = 0.7390851332151607
#: Roots this close to the point where they accumulate are taken to be at it.
_AT_LIMIT = 2.0**-44


class Sample(NamedTuple):
    """The roots below a trial value, and the log of a smooth function that vanishes at roots."""

    value: Number
    below: int
    log_determinant: float


class Root(NamedTuple):
    """A value and its bracket. There is no upper end for the point where roots accumulate."""

    value: Number
    low: Sample
    high: Sample | None


class RootFinder:
    """Finds positive roots to a relative accuracy of 2^-bits, keeping every count for reuse."""

    def __init__(
        self,
        sample: Callable[[Number, int], Sample],
        guess: float,
        limit: Number | None,
        bits: int,
        at_limit: float = _AT_LIMIT,
    ) -> None:
        """`sample` is given a trial and the number of bits that it may share with a root.

        `guess` is any value near the first root. No trial reaches `limit`, and a root within the
        fraction `at_limit` of it is taken to be there.
        """
        self._sample, self._limit, self._bits, self._at_limit = sample, limit, bits, at_limit
        self._guess = arb(guess if limit is None else min(guess, float(limit) / 2))
        self._samples: list[Sample] = []
        self._roots: dict[int, Root] = {}

    def root(self, k: int) -> Root:
        """The k-th root, which must exist or lie at the limit."""
        if k not in self._roots:
            self._roots[k] = self._refine(k) if self._enclose(k) else self._limit_root()
        return self._roots[k]

    def try_near(self, value: float) -> None:
        """Count just below and above a value that may be a root, unless that could be dear."""
        highest = max([self._guess, *(sample.value for sample in self._samples[-1:])])
        low, high = (arb(value) * (1 + side * 2.0**-self._bits) for side in (-0.4, 0.4))
        is_inside = self._limit is None or high < self._limit
        if is_inside and self._guess * 1e-9 < low and high < highest * 100:
            self._count(low)
            self._count(high)

    def is_isolated(self, root: Root) -> bool:
        """Whether every root outside the bracket is far from it, against the bracket's width."""
        margin = root.value * arb(2) ** (24 - self._bits)
        for end, side in ((root.low, -1), (root.high, 1)):
            counts = {s.below for s in self._samples if side * (s.value - root.value) > margin}
            if end is None or end.below in counts:
                continue
            if self._count(root.value + 2 * side * margin).below != end.below:
                return False
        return True

    def reaches(self, k: int, ceiling: float) -> bool:
        """Whether k roots lie below the ceiling, which is approached from below."""
        trial = self._samples[-1].value * 8 if self._samples else self._guess
        while not self._samples or self._samples[-1].below < k:
            if trial > ceiling:
                return False
            self._count(trial)
            trial *= 8
        return True

    def has_root_below(self, value: Number) -> bool:
        """Approaches from below, since a count far above the first root can be very dear."""
        if self._limit is not None and self._limit <= value:
            return True
        trial = self._guess * 16
        while trial < value:
            if self._count(trial).below:
                return True
            trial *= 16
        return self._sample(value, 0).below > 0

    def _count(self, near: Number) -> Sample:
        mantissa, exponent = (near / _UNIT).mid().man_exp()
        shift = max(int(mantissa.bit_length()) - self._bits - 6, 0)
        trial = (arb(mantissa >> shift) * arb(2) ** int(exponent + shift) * _UNIT).mid()
        # Convergence doubles the bits that successive trials share.
        gap = min((size(1 - other.value / trial) for other in self._samples), default=1.0)
        shared = -2 * math.log2(min(gap, 1.0)) if gap else self._bits
        sample = self._sample(trial, min(int(shared), self._bits))
        insort(self._samples, sample, key=lambda s: s.value)
        counts = [s.below for s in self._samples]
        if counts != sorted(counts):
            raise PrecisionLost
        return sample

    def _limit_root(self) -> Root:
        return Root(self._limit, self._samples[-1], None)

    def _enclose(self, k: int) -> bool:
        """Count on both sides of the k-th root. False if it is at the limit."""
        samples = self._samples
        if not samples:
            self._count(self._guess)
        for step in range(_MAX_STEPS):
            if samples[0].below >= k:
                self._count(samples[0].value / 2 ** min(2 + step, 16))
            elif samples[-1].below >= k:
                return True
            else:
                trial = samples[-1].value * 3
                if self._limit is not None:
                    gap = self._limit - samples[-1].value
                    if size(gap / self._limit) < self._at_limit:
                        return False
                    trial = min(trial.mid(), (self._limit - gap / 8).mid())
                self._count(trial)
        raise SolverError(f"root {k} could not be bracketed")

    def _refine(self, k: int) -> Root:
        steps, last = [math.inf, math.inf], None
        for _ in range(_MAX_STEPS):
            index = bisect_left(self._samples, k, key=lambda s: s.below)
            low, high = self._samples[index - 1 : index + 1]
            width, accuracy = high.value - low.value, high.value * arb(2) ** -self._bits
            is_narrow = size(width / high.value) < 0.05
            if width < accuracy:
                return Root(self._interpolate(index).mid(), low, high)
            trial = None
            if is_narrow or (high.below - low.below == 1 and high.value < 4 * low.value):
                trial = self._interpolate(index)
                # Step across a root that is already found, to close the bracket from both sides.
                trial = max(trial.mid(), (low.value + accuracy / 3).mid())
                trial = min(trial, (high.value - accuracy / 3).mid())
            if trial is None or (last is not None and size(trial - last) > steps[-2] / 2):
                trial = (low.value * high.value).sqrt()
            steps.append(math.inf if last is None else size(trial - last))
            last = self._count(trial).value
        raise SolverError(f"root {k} did not converge")

    def _interpolate(self, index: int) -> Number:
        """Fit |x - root|^m exp(a + b x) to the ends of a bracket and the nearest other sample."""
        samples = self._samples
        low, high = samples[index - 1 : index + 1]
        known = [root.value for k, root in self._roots.items() if not low.below < k <= high.below]

        def height(sample: Sample) -> float:
            deflation = sum(math.log(size(sample.value - root) or 1) for root in known)
            return (sample.log_determinant - deflation) / (high.below - low.below)

        options = [
            (size(samples[outer].value - near.value), near, far, samples[outer])
            for outer, near, far in ((index - 2, low, high), (index + 1, high, low))
            if 0 <= outer < len(samples)
            and all(k in self._roots for k in _roots_between(samples[outer], near))
        ]
        if options:
            distance, near, far, third = min(options, key=lambda option: option[0])
            distance /= size(far.value - near.value)
            base = height(near)
            odds = _fit_odds(height(far) - base, height(third) - base, distance)
        else:
            near, far, odds = low, high, height(low) - height(high)
        return near.value + (far.value - near.value) / (1 + arb(-odds).exp())


def _roots_between(first: Sample, second: Sample) -> range:
    return range(min(first.below, second.below) + 1, max(first.below, second.below) + 1)


def _fit_odds(far: float, third: float, distance: float) -> float:
    """log(r / (1 - r)) for the root r, given log heights 0 at 0, `far` at 1, `third` at -distance.

    The heights less log|x - r| must lie on a line; the misfit rises with r, so bisect.
    """
    if distance == 0:
        return -far
    low, high = -200.0, 200.0
    for _ in range(60):
        odds = (low + high) / 2
        if far + odds + (third - math.log1p(distance * (1 + math.exp(-odds)))) / distance > 0:
            high = odds
        else:
            low = odds
    return odds
