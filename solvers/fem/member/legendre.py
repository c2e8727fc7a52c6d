"""Legendre series on [-1, 1], and curves along a member that are made of them."""

from __future__ import annotations

from bisect import bisect_right
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..algebra.arrays import Array


def polynomials(xi: Array, count: int) -> Array:
    """The first `count` Legendre polynomials at each point, along a new last axis."""
    angles = np.arccos(np.minimum(np.maximum(xi, -1.0), 1.0))
    return np.asarray(np.cos(angles[..., None] * np.arange(count)) @ _from_cosines(count))


@cache
def _from_cosines(count: int) -> Array:
    """`P_n(cos t)` is the sum of `a_k a_(n-k) cos((n - 2k) t)`, with `a_k = (2k-1)!!/(2k)!!`."""
    a = np.cumprod([1.0] + [(2 * k - 1) / (2 * k) for k in range(1, count)])
    table = np.zeros((count, count))
    n, k = np.tril_indices(count)
    np.add.at(table, (abs(n - 2 * k), n), a[k] * a[n - k])
    return table


@cache
def mean_squares(count: int) -> Array:
    """The mean of each polynomial's square."""
    return 1 / (2 * np.arange(count) + 1.0)


@cache
def antiderivative(count: int) -> Array:
    """`series @ this` integrates from the start over an interval of unit length."""
    table = np.zeros((count, count + 1))
    n = np.arange(1, count)
    table[0, :2] = 0.5
    table[n, n + 1] = 0.5 / (2 * n + 1)
    table[n, n - 1] = -0.5 / (2 * n + 1)
    return table


class Rule(NamedTuple):
    """Gauss points on an interval of unit length, and operators on the values there."""

    fractions: Array
    weights: Array
    to_series: Array
    integral: Array  # from the start to each point


@cache
def gauss(count: int) -> Rule:
    """The rule of `count` points."""
    n = np.arange(1.0, count)
    xi, vectors = np.linalg.eigh(np.diag(n / np.sqrt(4 * n * n - 1), -1))
    weights = vectors[0] ** 2
    values = polynomials(xi, count + 1)
    to_series = np.linalg.inv(values[:, :count].T)
    return Rule((xi + 1) / 2, weights, to_series, to_series @ antiderivative(count) @ values.T)


class Curve(NamedTuple):
    """A function of the fraction along a member: one series between each two `breaks`."""

    breaks: list[float]
    series: list[Array]

    def piece(self, at: float) -> int:
        """The piece just past a fraction, or just before the end."""
        return min(bisect_right(self.breaks, at), len(self.series)) - 1

    def at(self, fraction: float) -> float:
        """The value just past a fraction, or just before the end."""
        piece = self.piece(fraction)
        start, end = self.breaks[piece : piece + 2]
        return value_at(self.series[piece], 2 * (fraction - start) / (end - start) - 1)

    def sample(self, start: float, end: float, fractions: Array) -> Array:
        """The values at fractions of an interval that lies within one piece."""
        piece = self.piece((start + end) / 2)
        low, high = self.breaks[piece : piece + 2]
        xi = 2 * (start - low + (end - start) * fractions) / (high - low) - 1
        return np.asarray(polynomials(xi, len(self.series[piece])) @ self.series[piece])

    def mean(self) -> float:
        """The mean over the member."""
        return float(np.diff(self.breaks) @ [series[0] for series in self.series])


def value_at(series: Array, xi: float) -> float:
    """The value of a series at one point."""
    total, previous, current, n, xi = 0.0, 0.0, 1.0, 0.0, float(xi)
    for coefficient in series.tolist():
        total += coefficient * current
        previous, current = current, ((n + n + 1.0) * xi * current - n * previous) / (n + 1.0)
        n += 1.0
    return total


def combination(terms: list[tuple[float, Curve]]) -> Curve:
    """The sum of curves, each times a factor."""
    if len(terms) == 1:
        factor, curve = terms[0]
        return Curve(curve.breaks, [factor * series for series in curve.series])
    breaks = sorted({at for _, curve in terms for at in curve.breaks})
    rule = gauss(max(len(series) for _, curve in terms for series in curve.series))
    pieces = [
        sum(factor * curve.sample(start, end, rule.fractions) for factor, curve in terms)
        for start, end in pairwise(breaks)
    ]
    return Curve(breaks, [values @ rule.to_series for values in pieces])
