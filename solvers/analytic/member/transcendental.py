"""Channels with a foundation, inertia or an axial force, built up from short stretches."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from refcases.errors import SolverError

from ..arithmetic import END, START, Number, Rational, matrix_of, poly_of, size
from .blocks import Block, Part, join, short_block
from .equations import AxialForce, Equation, Forcing, State, series_of, truncated
from .loading import AxialStretch, ChannelLoad, Stretch
from .span import Piece

#: A member is refused beyond this many different series.
MAX_PIECES = 4096
#: Boundary layers smaller than this, against the state nearby, have died out.
_DECAYED = 1e-32


class TranscendentalSpan:
    """A tree of blocks. With constant coefficients, n doublings cover 2^n short stretches."""

    def __init__(
        self,
        equation: Equation,
        length: Number,
        load: ChannelLoad,
        axial: Sequence[AxialStretch],
        rough: bool = False,
    ) -> None:
        """The series of a `rough` span are summed in floats."""
        self._equation, self._length, self._load, self._rough = equation, length, load, rough
        parts = (part for stretch in load.stretches(axial) for part in self._split(stretch))
        stretches = list(islice(parts, MAX_PIECES + 1))
        if len(stretches) > MAX_PIECES:
            raise SolverError("a varying axial force is too large for the member's stiffness")
        self._root = root = self._chain(stretches)
        self.held_roots, self.held_determinant = root.held_roots, root.held_determinant
        self.stiffness = [
            first + second
            for left, right in ((root.aa, root.ab), (root.ab.transpose(), root.bb))
            for first, second in zip(left.tolist(), right.tolist(), strict=True)
        ]
        self.fixed = [
            forces[index, 0] - value
            for forces, place in ((root.load_a, START), (root.load_b, END))
            for index, value in enumerate(load.point(place))
        ]

    def field(self, ends: Sequence[Number], tension: Number) -> TreeField:
        """The state for these end displacements."""
        n = self._equation.order
        whole = Part(self._root, START, matrix_of(n, 1, ends[:n]), matrix_of(n, 1, ends[n:]))
        return TreeField(self._equation, self._length, whole, self._rough)

    def _split(self, stretch: Stretch) -> Iterator[Stretch]:
        """Halve a stretch whose axial force varies until each part is short."""
        start, end = stretch.start, stretch.end
        if len(stretch.axial) < 2 or self._equation.is_short(
            (end - start) * self._length, stretch.axial
        ):
            yield stretch
            return
        whole, middle = AxialStretch(start, end, stretch.axial), (start + end) / 2
        for a, b in ((start, middle), (middle, end)):
            yield from self._split(stretch._replace(start=a, end=b, axial=whole.part(a, b)))

    def _chain(self, stretches: list[Stretch]) -> Block:
        if len(stretches) == 1:
            return self._doubled(stretches[0])
        half = len(stretches) // 2
        point_load = self._load.point(stretches[half].start)
        return join(self._chain(stretches[:half]), self._chain(stretches[half:]), point_load)

    def _doubled(self, stretch: Stretch) -> Block:
        width, doublings = stretch.end - stretch.start, 0
        while not self._equation.is_short(width * self._length, stretch.axial):
            width, doublings = width / 2, doublings + 1
            if doublings > 400:
                raise SolverError("a member's solution varies too fast to be resolved")
        block = short_block(self._equation, self._length, stretch, width, self._rough)
        for _ in range(doublings):
            block = join(block, block)
        return block


class TreeField:
    """The state along a transcendental span, found by descending its tree."""

    def __init__(self, equation: Equation, length: Number, whole: Part, rough: bool) -> None:
        self._equation, self._length, self._whole, self._rough = equation, length, whole, rough
        self._pieces: list[Piece] = []
        self._leaves: dict[Rational, Piece] = {}

    def at(self, place: Rational) -> list[Number]:
        """The state just past a fraction of the member, or just before its end."""
        part = self._whole
        while part.start != place and place != END and part.block.joint:
            left, right = part.halves()
            part = left if place < right.start else right
        if place in (part.start, END):
            return list(part.end_states()[place == END])
        return self._leaf(part).at(place)

    def pieces(self) -> list[Piece]:
        """The state from end to end."""
        if not self._pieces:
            pieces = list(islice(self._cover(self._whole, 0.0), 2 * MAX_PIECES + 1))
            if len(pieces) > 2 * MAX_PIECES:
                raise SolverError("a member's solution varies too fast to be followed along it")
            self._pieces = pieces
        return self._pieces

    def _leaf(self, part: Part) -> Piece:
        """The series of a short stretch, which many probes may lie in."""
        if part.start not in self._leaves:
            series = series_of(self._equation, *self._conditions(part), self._rough)
            self._leaves[part.start] = _piece(part, series)
        return self._leaves[part.start]

    def _conditions(self, part: Part) -> tuple[Number, State, Forcing, AxialForce]:
        stretch, width = part.block.stretch, part.block.width
        assert stretch is not None
        forcing = stretch.forcing(part.start, width)
        state = part.end_states()[0]
        return width * self._length, state, forcing, stretch.axial

    def _cover(self, part: Part, scale: float) -> Iterator[Piece]:
        if part.block.joint is None:
            yield self._leaf(part)
            return
        if part.block.stretch is not None:
            # Between its boundary layers a long stretch follows a polynomial of low degree.
            weights = self._equation.weights(_shortest(part.block) * self._length)
            first, last = part.end_states()
            series = truncated(self._equation.terms(*self._conditions(part)))
            miss = [sum(entry) - value for entry, value in zip(series, last, strict=True)]
            scale = max(scale, _norm(first, weights), _norm(last, weights))
            if _norm(miss, weights) <= _DECAYED * scale:
                yield _piece(part, series)
                return
        for half in part.halves():
            yield from self._cover(half, scale)


def _piece(part: Part, series: list[list[Number]]) -> Piece:
    return Piece(part.start, part.start + part.block.width, [poly_of(entry) for entry in series])


def _shortest(block: Block) -> Rational:
    while block.joint:
        block = block.joint.left
    return block.width


def _norm(state: State, weights: Sequence[Number]) -> float:
    return max(size(value * weight) for value, weight in zip(state, weights, strict=True))
