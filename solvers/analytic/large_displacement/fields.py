"""Displacements, section forces and energy along the members of a deformed structure."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from refcases.model.probes import MEMBER_FORCES
from refcases.model.structure import FREEDOMS

from ..arithmetic import END, START, Rational, fmpq
from ..coupled.sampling import Array, Places
from .bar import Part
from .catenary import Cable, hang
from .collocation import GRID, Segment, state_at, state_series
from .path import Arrival
from .rotations import times, turn_of

#: The rows that a piece gives.
READINGS = (*FREEDOMS, *MEMBER_FORCES)
_RZ, _N = READINGS.index("rz"), READINGS.index("N")


class Piece(NamedTuple):
    """A smooth part of a member, and its readings at any fractions of the member."""

    start: Rational
    end: Rational
    read: Callable[[Array], Array]


class Fields:
    """The members in one state."""

    def __init__(self, state: Arrival) -> None:
        self._equations, self._x, self._bar_turns = state
        self._structure = state.equations.structure

    def pieces(self, member: str) -> list[Piece]:
        """Those of a member, in order."""
        structure, x = self._structure, self._x
        if cable := structure.cables.get(member):
            edges, load = [START, END], x[0] * cable.load * cable.length
            # The tension is least where it is square to the load, and a fold has a corner there.
            if load.any() and abs(low := self._tension(cable) @ load / (load @ load)) < 0.5 - 1e-12:
                edges.insert(1, fmpq(*float(0.5 + low).as_integer_ratio()))
            return [Piece(*part, partial(self._cable, cable)) for part in pairwise(edges)]
        if inside := structure.insides.get(member):
            return [Piece(p.start, p.end, partial(self._bar, member, p)) for p in inside.parts]
        return [
            Piece(part.start, part.end, partial(self._beam, part, state_series(part, x, values)))
            for part, values in zip(
                self._equations.segments, self._equations.inside(x), strict=True
            )
            if part.member == member
        ]

    def energy(self) -> float:
        """The elastic energy of the whole structure."""
        return float(sum(self._twice_energies()) / 2)

    def _twice_energies(self) -> Iterator[float]:
        structure, x, d = self._structure, self._x, self._structure.dimension
        yield from (spring.compliance * x[spring.unknown] ** 2 for spring in structure.restraints)
        for joint in structure.joints:
            yield joint.compliance @ (joint.holds * x[joint.unknowns[-len(joint.holds) :]]) ** 2
        for cable in structure.cables.values():
            tension, load = self._tension(cable), x[0] * cable.load * cable.length
            yield cable.compliance * cable.length * (tension @ tension + load @ load / 12)
        for name in structure.bars:
            rod = structure.rods[name]
            for start, end, read in self.pieces(name):
                places = Places.between(start, end, GRID.points)
                density = read(places.from_start)[_N] ** 2 * rod.compliances(places)[:, 0]
                yield rod.length * float(end - start) * GRID.weights @ density
        for segment, values in zip(
            self._equations.segments, self._equations.inside(x), strict=True
        ):
            moves, forces = np.split(values.T[:, None], 2)
            turn, at = turn_of(moves[d:]), segment.coefficients
            for matrix, vector in (
                (at.stretching, turn.of(forces[:d], -1)),
                (at.bending, turn.of(turn.couple(forces[d:]), -1)),
                (at.bed, moves[:d]),
                (at.rotary_bed, moves[d:]),
            ):
                yield segment.length * ((vector * times(matrix, vector)) @ GRID.weights).sum()

    def _beam(self, segment: Segment, series: Array, fractions: Array) -> Array:
        rod, d = self._structure.rods[segment.member], self._structure.dimension
        moves, forces = np.split(state_at(segment, series, fractions).T, 2)
        turn, axes = turn_of(moves[d:]), rod.axes(fractions).transpose(1, 2, 0)
        found = np.zeros((len(READINGS), len(fractions)))
        found[:d], found[3:6][rod.turns] = moves[:d], moves[d:]
        found[6:9] = times(axes[:, :d], turn.of(forces[:d], -1))
        found[9:12] = times(axes[:, rod.turns], turn.of(turn.couple(forces[d:]), -1))
        return found

    def _bar(self, member: str, part: Part, fractions: Array) -> Array:
        structure, x = self._structure, self._x
        bar, inside, length = (
            structure.bars[member],
            structure.insides[member],
            structure.rods[member].length,
        )
        (first, last), force = x[bar.unknowns[:-1]].reshape(2, -1), x[bar.unknowns[-1]]
        chord = bar.chord + last - first
        direction = chord / np.linalg.norm(chord)
        share = x[0] * direction @ bar.chord / length
        carried, flexibility, shortening = part.at(fractions)
        uneven = force * (flexibility - inside.compliance * length * fractions)
        uneven += share * (inside.shares[0] * flexibility - shortening)
        found = np.zeros((len(READINGS), len(fractions)))
        moves = first + np.outer(fractions, last - first) + np.outer(uneven, direction)
        found[: len(first)], found[_N] = moves.T, force + share * (inside.shares[0] - carried)
        if len(first) == 2:
            (cx, cy), (dx, dy) = bar.chord, last - first
            angle = np.arctan2(cx * dy - cy * dx, bar.chord @ chord)
            followed = self._bar_turns[list(structure.bars).index(member)]
            found[_RZ] = angle + 2 * np.pi * round((followed - angle) / (2 * np.pi))
        return found

    def _tension(self, cable: Cable) -> Array:
        return self._x[cable.unknowns[-len(cable.chord) :]]

    def _cable(self, cable: Cable, fractions: Array) -> Array:
        first, last, middle = self._x[cable.unknowns].reshape(3, -1)
        load, stretch = self._x[0] * cable.load, 1 + self._x[0] * cable.free_strain
        found = np.zeros((len(READINGS), len(fractions)))
        found[_N] = np.linalg.norm(middle + np.outer(0.5 - fractions, load * cable.length), axis=1)
        for column, fraction in enumerate(fractions):
            move = first + fraction * (last - first)
            if load.any() and 0 < fraction < 1:
                length = fraction * cable.length
                tension = middle + load * (cable.length - length) / 2
                reach = stretch * hang(tension, load, length).reach
                move = first + reach + length * cable.compliance * tension - fraction * cable.chord
            found[: len(move), column] = move
        return found
