"""The loads on one channel of a member, and the stretches over which they are smooth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from ..arithmetic import END, START, Number, Rational, arb_poly, is_zero
from .equations import AxialForce, Forcing


class Ramp(NamedTuple):
    """The load per length `intercept + gradient * s` on one displacement, between two fractions."""

    start: Rational
    end: Rational
    entry: int
    intercept: Number
    gradient: Number


class AxialStretch(NamedTuple):
    """The axial force N0 between two fractions of a member."""

    start: Rational
    end: Rational
    force: AxialForce

    def part(self, start: Rational, end: Rational) -> AxialForce:
        """The coefficients of N0 over a part of the stretch."""
        if len(self.force) < 2 or (start == self.start and end == self.end):
            return self.force
        width = self.end - self.start
        inner = arb_poly([(start - self.start) / width, (end - start) / width])
        return list(arb_poly(list(self.force))(inner).coeffs())


class Stretch(NamedTuple):
    """A part of a channel with one linear load and one polynomial axial force."""

    start: Rational
    end: Rational
    intercept: list[Number]
    gradient: list[Number]
    strain: Number
    axial: AxialForce

    def forcing(self, start: Rational, width: Rational) -> Forcing:
        """The load over a part of the stretch."""
        value = [a + b * start for a, b in zip(self.intercept, self.gradient, strict=True)]
        return Forcing(value, [b * width for b in self.gradient], self.strain)

    def is_loaded(self) -> bool:
        """Whether anything acts inside the stretch."""
        return not all(map(is_zero, (self.strain, *self.intercept, *self.gradient)))


@dataclass(slots=True)
class ChannelLoad:
    """Everything that acts on one channel. Places are exact fractions of the length."""

    order: int
    zero: Number
    strain: Number
    ramps: list[Ramp] = field(default_factory=list)
    points: dict[Rational, list[Number]] = field(default_factory=dict)

    def add_ramp(
        self, index: int, span: Sequence[Rational], at_start: Number, at_end: Number
    ) -> None:
        """Add a load per length that is linear over the span."""
        start, end = span
        if start != end and not (is_zero(at_start) and is_zero(at_end)):
            gradient = (at_end - at_start) / (end - start)
            self.ramps.append(Ramp(start, end, index, at_start - gradient * start, gradient))

    def add_point(self, index: int, at: Rational, value: Number) -> None:
        """Add a concentrated force or couple."""
        if not is_zero(value):
            self.points.setdefault(at, [self.zero] * self.order)[index] += value

    def point(self, at: Rational) -> list[Number]:
        """The concentrated loads at a place."""
        return (self.points and self.points.get(at)) or [self.zero] * self.order

    def is_empty(self) -> bool:
        """Whether nothing acts on the channel."""
        return not self.ramps and not self.points and is_zero(self.strain)

    def breaks(self) -> list[Rational]:
        """The places where the load is not smooth, the ends among them, in order."""
        return _ordered([*self.points, *(place for ramp in self.ramps for place in ramp[:2])])

    def stretches(self, axial: Sequence[AxialStretch] = ()) -> list[Stretch]:
        """The channel, cut wherever the load or the axial force is not smooth."""
        places = self.breaks() if self.ramps or self.points else [START, END]
        if len(axial) > 1:
            places = _ordered(places + [stretch.start for stretch in axial])
        found = []
        for start, end in pairwise(places):
            intercept, gradient = [self.zero] * self.order, [self.zero] * self.order
            for ramp in self.ramps:
                if ramp.start <= start < ramp.end:
                    intercept[ramp.entry] += ramp.intercept
                    gradient[ramp.entry] += ramp.gradient
            force = next((a.part(start, end) for a in axial if a.start <= start < a.end), ())
            found.append(Stretch(start, end, intercept, gradient, self.strain, force))
        return found


def _ordered(places: list[Rational]) -> list[Rational]:
    return [START, *sorted({place for place in places if START < place < END}), END]
