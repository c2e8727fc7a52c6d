"""Reading displacements, forces, extremes and energy from a response."""

from __future__ import annotations

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple, assert_never

import numpy as np

from refcases.errors import Undetermined, Unsupported
from refcases.model.probes import QUANTITIES, REACTIONS, SECTION_FORCES, Probe, source_of
from refcases.model.structure import FREEDOMS, ROTATIONS
from refcases.number import ExactFloat

from ..arithmetic import END, START, Number, Polynomial, Rational, is_zero
from ..coupled.channel import CoupledChannel
from ..coupled.extremes import sampled_candidates
from ..coupled.field import READINGS
from ..coupled.sampling import Array, Grid
from ..forms import combine
from ..member.component import LAYOUT, Channel
from ..member.equations import Beam
from ..member.extremes import Candidate, candidates, greatest, place_of_greatest
from ..member.span import Piece
from ..structure.kinematics import Kinematics
from ..structure.parts import AnyChannel
from .response import Response


class _Term(NamedTuple):
    """A multiple of one entry of a channel's state."""

    weight: Number
    channel: AnyChannel
    entry: int


class Reader:
    """Answers the probes of one response."""

    def __init__(self, response: Response, kinematics: Kinematics) -> None:
        self._response, self._kinematics, self._frame = response, kinematics, response.frame
        self._zero = response.frame.arithmetic.zero
        self._candidates: dict[tuple[str, str], list[Candidate]] = {}
        self._known_terms: dict[tuple[str, str], list[_Term]] = {}
        self._states: dict[tuple[AnyChannel, float, object], list[Number]] = {}

    def read(self, probe: Probe) -> Number:
        """The value of a probe."""
        quantity, source = probe.quantity, source_of(probe)
        match source:
            case "energy":
                return self._energy()
            case "reaction" if probe.node is not None:
                unknown = self._frame.node_unknowns.get((probe.node, REACTIONS.index(quantity)))
                return self._zero if unknown is None else self._response.reactions[unknown]
            case "displacement" if probe.node is not None:
                form = self._frame.global_form(probe.node, FREEDOMS.index(quantity))
                if self._kinematics.is_idle(form):
                    raise Undetermined.rotation(f"node {probe.node}", quantity)
                return self._response.value(form)
            case "displacement" | "section_force" if probe.member is not None:
                if probe.extreme and probe.is_along_member:
                    return self._extreme(probe.member, quantity, probe.extreme)
                if probe.at is not None:
                    total = self._zero
                    for weight, channel, entry in self._terms(probe.member, quantity):
                        total += weight * self._state(channel, probe.at)[entry]
                    return total
            case "displacement" | "reaction" | "section_force" | "indeterminacy" | "root":
                pass
            case "effective_mass" | "factor":
                pass
            case _:
                assert_never(source)
        raise Unsupported(f"the probe {probe}")

    def _state(self, channel: AnyChannel, at: float) -> list[Number]:
        key = channel, at, at.fraction if isinstance(at, ExactFloat) else None
        if (state := self._states.get(key)) is None:
            place = self._frame.arithmetic.fraction(at)
            state = self._states[key] = self._response.field(channel).at(place)
        return state

    def _terms(self, member: str, quantity: str) -> list[_Term]:
        if (member, quantity) not in self._known_terms:
            self._known_terms[member, quantity] = self._find_terms(member, quantity)
        return self._known_terms[member, quantity]

    def _find_terms(self, member: str, quantity: str) -> list[_Term]:
        element, terms = self._frame.elements[member], []
        for kind, channel in element.channels.items():
            if quantity in ROTATIONS and channel.spin:
                weight = element.line.axes[0][ROTATIONS.index(quantity)]
                if self._kinematics.is_idle(combine([(weight, channel.spin)])):
                    raise Undetermined.rotation(f"member {member}", quantity)
            if isinstance(channel, CoupledChannel):
                terms.append(_Term(1, channel, READINGS.index(quantity)))
                continue
            for entry, (local, sign) in enumerate(LAYOUT[kind]):
                if quantity == SECTION_FORCES[local]:
                    terms.append(_Term(sign, channel, len(LAYOUT[kind]) + entry))
                elif quantity in FREEDOMS and FREEDOMS.index(quantity) // 3 == local // 3:
                    weight = sign * element.line.axes[local % 3][FREEDOMS.index(quantity) % 3]
                    if not is_zero(weight):
                        terms.append(_Term(weight, channel, entry))
        return terms

    def _extreme(self, member: str, quantity: str, extreme: str) -> Number:
        terms = self._terms(member, quantity)
        if (member, quantity) not in self._candidates:
            grid = self._frame.grid if member in self._frame.coupled else None
            found = self._sampled(terms, grid) if grid else candidates(self._summed(terms))
            self._candidates[member, quantity] = found
        sign = 1 if extreme.endswith("max") else -1
        points = [Candidate(s, sign * value) for s, value in self._candidates[member, quantity]]
        if not extreme.startswith("arg"):
            return sign * greatest(points)
        breaks = {START, END}
        for channel in self._frame.elements[member].channels.values():
            if isinstance(channel, Channel) and (load := self._response.case.channels.get(channel)):
                breaks.update(load.breaks())
        if loading := self._response.case.members.get(member):
            breaks.update(loading.breaks())
        return place_of_greatest(points, breaks, self.noise(quantity))

    def noise(self, quantity: str) -> float:
        """The size of a value that is only round-off."""
        if self._frame.arithmetic.rational:
            return 0.0
        extent = self._frame.extent()
        if quantity in FREEDOMS:
            return self._response.translation_noise / (1 if quantity[0] == "u" else extent)
        if quantity == "energy":
            return self._response.force_noise * self._response.translation_noise / self._frame.noise
        powers = {"force": 0, "moment": 1, "bimoment": 2}
        return self._response.force_noise * extent ** powers[QUANTITIES[quantity].kind]

    def scale(self, quantity: str) -> float:
        """The size of a quantity's kind in this response."""
        share = self._response.translation_share if quantity in FREEDOMS else self._frame.noise
        return self.noise(quantity) / share

    def _sampled(self, terms: list[_Term], grid: Grid) -> list[Candidate]:
        """The candidates along a coupled member, whose other channels are a bar's chords."""
        response, edges = self._response, {START, END}
        for term in terms:
            if isinstance(term.channel, CoupledChannel):
                edges.update(response.sampled(term.channel).edges())

        def values(term: _Term, start: Rational, end: Rational) -> Array:
            if isinstance(term.channel, CoupledChannel):
                return response.sampled(term.channel).between(start, end)[:, term.entry]
            field = response.field(term.channel)
            first, last = (float(term.weight * field.at(s)[term.entry]) for s in (start, end))
            return first + (last - first) * grid.points

        places, zero = sorted(edges), np.zeros(len(grid.points))
        parts = [sum((values(term, *part) for term in terms), zero) for part in pairwise(places)]
        return sampled_candidates(places, parts, grid)

    def _summed(self, terms: list[_Term]) -> list[Piece]:
        """The sum of the terms along the member, cut wherever any of them is."""
        polynomial = self._frame.arithmetic.polynomial
        fields = [self._response.pieces(t.channel) for t in terms if isinstance(t.channel, Channel)]
        places = sorted({START, END, *(piece.start for pieces in fields for piece in pieces)})
        summed = []
        for start, end in pairwise(places):
            total = polynomial([])
            for term, pieces in zip(terms, fields, strict=True):
                piece = pieces[bisect_right(pieces, start, key=lambda p: p.start) - 1]
                total += term.weight * _restricted(piece, term.entry, start, end)
            summed.append(Piece(start, end, [total]))
        return summed

    def _energy(self) -> Number:
        response, total = self._response, self._zero
        for spring in self._frame.springs:
            stretch = response.value(spring.form)
            total += spring.stiffness * stretch * stretch
        for channel in self._frame.channels:
            if isinstance(channel, CoupledChannel):
                total += 2 * response.sampled(channel).energy()
            elif channel.equation is not None:
                for piece in response.pieces(channel):
                    total += _twice_energy(channel, piece)
        return total / 2


def _restricted(piece: Piece, entry: int, start: Rational, end: Rational) -> Polynomial:
    polynomial, width = piece.state[entry], piece.end - piece.start
    if end - start == width:
        return polynomial
    return polynomial(type(polynomial)([(start - piece.start) / width, (end - start) / width]))


def _twice_energy(channel: Channel, piece: Piece) -> Number:
    equation, state = channel.equation, piece.state
    assert equation is not None
    h = channel.length * (piece.end - piece.start)
    squares = [(equation.modulus, state[0]), (equation.flexibility, state[-1])]
    if isinstance(equation, Beam):
        squares.append((equation.rotary_modulus, state[1]))
        if not is_zero(equation.shear):
            squares.append((1 / equation.shear, state[0].derivative() * (1 / h) - state[1]))
    return h * sum(k * (p * p).integral()(END) for k, p in squares if not is_zero(k))
