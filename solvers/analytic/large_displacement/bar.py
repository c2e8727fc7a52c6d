"""What the loads along a bar do between its pins, as in first-order statics."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from refcases.errors import Unsupported

from ..arithmetic import END, Rational
from ..coupled.sampling import Array, Grid, Places, series_at
from .rod import Rod

GRID = Grid(20, 0)
_RESOLVED = 1e-13
_SHORTEST = 2.0**-30


class Part(NamedTuple):
    """Legendre series, from the first pin, of the load P and the integrals of 1/EA and P/EA."""

    start: Rational
    end: Rational
    series: Array

    def at(self, fractions: Array) -> Array:
        """The three, at fractions of the bar."""
        t = (fractions - float(self.start)) / float(self.end - self.start)
        return series_at(self.series, t).T


class BarInside:
    """The shares of the axial load that go to the pins, and the sums that give its inside."""

    def __init__(self, rod: Rod) -> None:
        self.parts: list[Part] = []
        points, totals, plain = rod.loading.points, np.zeros(3), 0.0
        for start, end in (
            p for part in pairwise(rod.loading.breaks()) for p in _resolved(rod, *part)
        ):
            width = rod.length * float(end - start)
            totals[0] += float(points[start][0]) if start in points else 0.0
            load = rod.loading.per_length(start, end, GRID.points)[:, 0]
            carried = totals[0] + width * GRID.integral[:-1] @ load
            compliance = rod.compliances(Places.between(start, end, GRID.points))[:, 0]
            rates = np.column_stack([load, compliance, carried * compliance])
            series = legendre.legint(GRID.series @ rates, lbnd=-1, scl=width / 2)
            series[0] += totals
            self.parts.append(Part(start, end, series))
            totals = series.sum(0)
            plain += float(end - start) * GRID.weights @ carried
        #: The mean of 1/EA.
        self.compliance = totals[1] / rod.length
        # A taper weights the lever rule, so that the load does not change the bar's length.
        first = totals[2] / totals[1] if totals[1] else plain
        self.shares = first, totals[0] - first + (float(points[END][0]) if END in points else 0.0)


def _resolved(rod: Rod, start: Rational, end: Rational) -> Iterator[tuple[Rational, Rational]]:
    compliance = rod.compliances(Places.between(start, end, GRID.points))[:, 0]
    if GRID.tail(compliance) <= _RESOLVED * compliance.max():
        yield start, end
    elif float(end - start) < _SHORTEST:
        raise Unsupported("large displacement of a bar whose area falls to zero")
    else:
        yield from _resolved(rod, start, (start + end) / 2)
        yield from _resolved(rod, (start + end) / 2, end)
