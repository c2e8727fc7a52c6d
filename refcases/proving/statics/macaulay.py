"""Forces and displacements along a member, as sums of terms that each begin at a place."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ..algebra.linear import Form, constant, total
from ..algebra.values import Value
from .frame import Frame, Stick, Vector, cross

#: Each term is a place, and a polynomial in the fraction `s` that counts from there on.
Terms = list[tuple[Value, Form]]


def times(terms: Terms, factor: Value | int) -> Terms:
    return [(place, form * factor) for place, form in terms] if factor else []


class MemberLoads:
    """What acts on one member, in its axes, by the number of the freedom."""

    def __init__(self, frame: Frame) -> None:
        self.spread: list[Terms] = [[] for _ in range(6)]
        self.at_points: list[Terms] = [[] for _ in range(6)]
        self.free_strain = [frame.zero] * 6

    def add_point(self, at: Value, force: Vector, couple: Vector, arm: Vector) -> None:
        for terms, value in zip(self.at_points, _about_axis(force, couple, arm), strict=True):
            terms.append((at, constant(value)))

    def add_spread(self, span: Vector, force: Vector, couple: Vector, arm: Vector) -> None:
        for terms, value in zip(self.spread, _about_axis(force, couple, arm), strict=True):
            terms += [(span[0], constant(value)), (span[1], constant(-value))]


def _about_axis(force: Vector, couple: Vector, arm: Vector) -> Iterator[Value]:
    yield from force
    yield from (own + moment for own, moment in zip(couple, cross(arm, force), strict=True))


class Span:
    """The six `forces` and six `movements` along a member, from those at its start."""

    def __init__(
        self,
        frame: Frame,
        stick: Stick,
        loads: MemberLoads,
        forces: Sequence[Form],
        movements: Sequence[Form],
    ) -> None:
        self._s, self._length, start = frame.field.s, stick.length, frame.zero
        self.forces: list[Terms] = []
        for i, first in enumerate(forces):
            shear = times(self.forces[2], -1) if i == 4 else self.forces[1] if i == 5 else []
            applied = self._integral(loads.spread[i] + shear) + loads.at_points[i]
            self.forces.append(_gathered([(start, first), *times(applied, -1)]))
        self.movements: list[Terms] = [[] for _ in range(6)]
        for i in reversed(range(6)):
            rate = times(self.forces[i], stick.compliance[i])
            rate.append((start, constant(loads.free_strain[i])))
            rate += self.movements[5] if i == 1 else times(self.movements[4], -1) if i == 2 else []
            self.movements[i] = _gathered([(start, movements[i]), *self._integral(rate)])

    def _integral(self, terms: Terms) -> Terms:
        def from_place(place: Value, value: Value) -> Value:
            whole = value.integral(self._s)
            return (whole - whole.at(self._s, place)) * self._length

        return [
            (place, Form({unknown: from_place(place, value) for unknown, value in form.items()}))
            for place, form in _gathered(terms)
        ]

    def past_the_end(self, terms: Terms) -> Form:
        whole = total(form for _, form in terms)
        return Form({k: end for k, value in whole.items() if (end := value.at(self._s, 1))})


def _gathered(terms: Terms) -> Terms:
    """With one term for each place, and none that is zero."""
    found: Terms = []
    for place, form in (term for term in terms if term[1]):
        same = next((n for n, (other, _) in enumerate(found) if not other - place), None)
        if same is None:
            found.append((place, form))
        else:
            found[same] = (place, found[same][1] + form)
    return [term for term in found if term[1]]
