"""Mode shapes, as the response to arbitrary loads at resonance.

Loads inside the members excite even a mode that leaves every node at rest. A root that is known
to 26 digits or more amplifies its own modes until nothing else shows.
"""

from __future__ import annotations

import random

from refcases.errors import SolverError

from ..arithmetic import (
    END,
    START,
    Number,
    PrecisionLost,
    arb,
    fmpq,
    is_zero,
    midpoint,
    size,
    working_bits,
)
from ..coupled.channel import CoupledChannel
from ..coupled.loading import MemberLoading
from ..coupled.span import STATION
from ..member.component import Channel
from ..statics.response import Response
from ..structure.load_case import LoadCase
from ..structure.parts import AnyChannel, is_chord
from .roots import Root
from .spectrum import Spectrum

#: Off resonance by this fraction, a pure mode's amplitude falls by more than _PURITY.
_DETUNING = 1e-12
_PURITY = 1e14
#: Places with no symmetry, where a member's load changes and its mode is measured.
_STATIONS = (fmpq(2360679775, 10**10), STATION)


def resonance_bits() -> int:
    """The accuracy of a root whose modes are wanted.

    On a pole each bit of it costs three, and more where several pivots vanish together. So it
    stops rising once it parts roots that differ only in the last digit of the data.
    """
    return min(max(88, working_bits() // 5), 300)


def modes(spectrum: Spectrum, root: Root) -> list[Response]:
    """Independent modes, one for each time the root is repeated, each of unit size.

    In rough arithmetic a lone mode has any size, and no mode's purity is checked.
    """
    is_rough = spectrum.frame.arithmetic.rough
    if root.high is None:
        raise SolverError(
            "no mode belongs to the load at which a compression reaches GA, or uses up GJ"
        )
    if is_zero(root.value):
        following = spectrum.root(spectrum.zeros + 1)
        detuned = -_DETUNING * (following.value if following else arb(1))
        resonance = detuned / _PURITY / 1e4
    elif is_rough:
        resonance = detuned = root.value
    elif spectrum.is_isolated(root):
        resonance, detuned = root.high.value, root.high.value * (1 - arb(_DETUNING))
    else:
        raise PrecisionLost
    shaker = _Shaker(spectrum, seed=root.low.below)
    weights = [shaker.random_weights() for _ in range(root.high.below - root.low.below)]
    responses = [shaker.respond(load, resonance) for load in weights]
    if is_rough and len(responses) == 1:
        return responses
    shapes = [shaker.measure(response) for response in responses]
    # Gauss-Jordan on the shapes, so that the modes stay well apart when they are rounded.
    for i in range(len(shapes)):
        station = max(range(len(shapes[i])), key=lambda j: size(shapes[i][j]))
        pivot = shapes[i][station]
        for rows in (weights, shapes):
            rows[i] = [midpoint(value / pivot) for value in rows[i]]
        for j in (j for j in range(len(shapes)) if j != i):
            factor = shapes[j][station]
            for rows in (weights, shapes):
                rows[j] = [midpoint(a - factor * b) for a, b in zip(rows[j], rows[i], strict=True)]
    for load in () if is_rough else weights:
        background = shaker.measure(shaker.respond(load, detuned))
        if max(map(size, background)) * _PURITY > 1:
            raise PrecisionLost
    return [shaker.respond(load, resonance) for load in weights]


class _Shaker:
    """Loads every unknown and every channel, in proportions given by a list of weights."""

    def __init__(self, spectrum: Spectrum, seed: int) -> None:
        self._spectrum, self._frame = spectrum, spectrum.frame
        self._channels = [c for c in self._frame.channels if not is_chord(c)]
        # A load on an end without stiffness would swamp the mode, which is excited inside instead.
        self._spared = {
            unknown
            for c in self._channels
            if isinstance(c, CoupledChannel)
            for row, form in enumerate(c.ends)
            if c.equations.vanishes[row >= c.equations.order]
            for unknown in form
        }
        self._extent = self._frame.extent()
        self._random = random.Random(seed)

    def random_weights(self) -> list[Number]:
        count = len(self._frame.unknowns) + 4 * sum(len(c.layout) for c in self._channels)
        return [arb(self._random.uniform(-1, 1)) for _ in range(count)]

    def respond(self, weights: list[Number], value: Number) -> Response:
        frame, supply, case = self._frame, iter(weights), LoadCase()
        for unknown, (_, index) in enumerate(frame.unknowns):
            case.nodal[unknown] = next(supply) * self._lever(index) * (unknown not in self._spared)
        for channel in self._channels:
            if not isinstance(channel, Channel):
                loading = MemberLoading(channel.equations.line)
                values = {index: next(supply) * self._lever(index) for index, _ in channel.layout}
                case.members.setdefault(channel.member, loading).add_point(
                    STATION, [values.get(index, 0) for index in range(7)]
                )
                continue
            load = case.channels[channel] = channel.no_load(frame.arithmetic)
            for entry, (index, _) in enumerate(channel.layout):
                scale = self._lever(index) / channel.length
                for span in ((START, STATION), (STATION, END)):
                    load.add_ramp(entry, span, next(supply) * scale, next(supply) * scale)
        return Response(self._spectrum.assembly, case, self._spectrum.regime(value), resonant=True)

    def measure(self, response: Response) -> list[Number]:
        """Displacements all over the structure, with rotations scaled to lengths."""
        values = [
            response.displacements.get(unknown, arb(0)) * self._lever(index)
            for unknown, (_, index) in enumerate(self._frame.unknowns)
        ]
        for channel in self._channels:
            values += self._inside(response, channel)
        return [midpoint(value) for value in values]

    def _inside(self, response: Response, channel: AnyChannel) -> list[Number]:
        states = [response.field(channel).at(place) for place in _STATIONS]
        indices = (
            [index for index, _ in channel.layout] if isinstance(channel, Channel) else range(6)
        )
        return [
            state[entry] * (channel.length if index >= 3 else 1)
            for state in states
            for entry, index in enumerate(indices)
        ]

    def _lever(self, index: int) -> float:
        return self._extent ** (index // 3)
