"""The equations of a structure on one mesh. A state is the unknowns, then segments' insides."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from refcases.errors import Unsupported

from ..arithmetic import Rational
from ..coupled.sampling import Array
from .catenary import Cable
from .collocation import GRID, POINTS, Block, Condensed, Segment, Segments, state_at, state_series
from .connections import Bar, Batch, bar_equations, joint_equations
from .scales import Scales
from .structure import FORCE, ROTATION, Structure
from .whole_turns import seams

_MAX_UNKNOWNS = 3000
_SHORTEST = 2.0**-36


class Equations:
    """Each beam is cut at its `edges`; by default, only where its loads change."""

    def __init__(
        self, structure: Structure, scales: Scales, edges: Mapping[str, Sequence[Rational]]
    ) -> None:
        self.structure, self.scales = structure, scales
        self._kinds = list(structure.kinds)
        self.segments = [
            segment
            for name, stations in structure.stations.items()
            for segment in self._cut(name, edges.get(name) or list(stations))
        ]
        #: The number of unknowns, with λ.
        self.size = len(self._kinds)
        if self.size > _MAX_UNKNOWNS:
            raise Unsupported(f"large displacement with more than {_MAX_UNKNOWNS} unknowns")
        self.state_kinds = structure.station_kinds + structure.force_kinds
        self.kinds = np.array(self._kinds + self.state_kinds * POINTS * len(self.segments))
        self.rods = Segments(self.segments) if self.segments else None
        parts = (bar_equations, [*structure.bars.values()]), (joint_equations, structure.joints)
        self._batches = [Batch(equations, alike) for equations, alike in parts if alike]
        self._linear = self._linear_terms()
        d = structure.dimension
        lines: list[Bar | Cable] = [*structure.bars.values(), *structure.cables.values()]
        self._pins = np.array([line.unknowns[: 2 * d] for line in lines], int).reshape(-1, 2, d)
        self._chords = np.array([line.chord for line in lines]).reshape(-1, d)
        self._least = np.array([line.length if isinstance(line, Cable) else 0.0 for line in lines])

    def sizes(self, x: Array, on_path: bool = True) -> Array:
        """The size of each kind of unknown in a state."""
        return self.scales.of(x, self.kinds, on_path)

    def inside(self, x: Array) -> Array:
        """The state at the points of each segment."""
        return x[self.size :].reshape(len(self.segments), POINTS, len(self.state_kinds))

    def chords(self, x: Array) -> Array:
        """Those of the bars, and then of the cables."""
        return self._chords + x[self._pins[:, 1]] - x[self._pins[:, 0]]

    def distortion(self, x: Array, change: Array) -> float:
        """The most by which a change turns anything, or turns or stretches a chord."""
        moves = np.linalg.norm(self.chords(change) - self._chords, axis=1)
        lengths = np.maximum(np.linalg.norm(self.chords(x), axis=1), self._least)
        turns = np.abs(change[self.kinds == ROTATION])
        return float(max(turns.max(initial=0), (moves / lengths).max(initial=0)))

    def slack(self, x: Array) -> list[bool]:
        """Which cables are slack."""
        force = self.sizes(x)[FORCE] if self.structure.cables else 0.0
        return [cable.is_slack(x, force) for cable in self.structure.cables.values()]

    def couple_on_idle_rotations(self, x: Array) -> float:
        """Idle rotations are held, which is right only while this is zero."""
        structure = self.structure
        stiffened = {name for name in structure.spinning if not structure.rods[name].is_round}
        spun = [segment.member in stiffened for segment in self.segments]
        couples = np.append(x[structure.idle], self.inside(x)[spun][..., -3:])
        return float(np.abs(couples).max(initial=0))

    def terms(
        self, x: Array, units: Array, force: float
    ) -> tuple[Array, list[Array], Condensed | None]:
        """The residual, the Jacobian's rows, columns and values, and the segments' insides."""
        blocks: list[Block] = [batch.linearise(x) for batch in self._batches]
        blocks += (cable.linearise(x, force) for cable in self.structure.cables.values())
        condensed = None
        if self.rods:
            condensed = self.rods.condense(x, self.inside(x), units[self.state_kinds])
            blocks.append(condensed.block)
            if self.structure.dimension == 3:
                blocks += seams(self.segments, x, self.inside(x))
        rows, columns, values = self._linear
        residual = np.bincount(rows, values * x[columns], self.size).astype(float)
        entries = [self._linear]
        for unknowns, part, jacobian in blocks:
            residual += np.bincount(unknowns.ravel(), part.ravel(), self.size)
            across = np.zeros(jacobian.shape, int)
            across[:, :, 1:] = unknowns[:, None]
            entries.append((unknowns.repeat(jacobian.shape[2]), across.ravel(), jacobian.ravel()))
        return residual, [np.concatenate(part) for part in zip(*entries, strict=True)], condensed

    def refined(self, coarse: Array, *states: Array) -> tuple[Equations, list[Array]]:
        """The equations with the `coarse` segments halved, and the same states for those."""
        edges = {name: set(stations) for name, stations in self.structure.stations.items()}
        parents = []
        for number, (name, start, end, *_) in enumerate(self.segments):
            edges[name].update((start, (start + end) / 2) if coarse[number] else (start,))
            parents += [number] * (2 if coarse[number] else 1)
            if coarse[number] and float(end - start) < _SHORTEST:
                raise Unsupported(f"large displacement of member {name}, which bends without bound")
        finer = Equations(self.structure, self.scales, {n: sorted(e) for n, e in edges.items()})
        return finer, [self._carried(x, finer, parents) for x in states]

    def _carried(self, x: Array, finer: Equations, parents: list[int]) -> Array:
        new, fixed = np.zeros(len(finer.kinds)), len(self.structure.kinds)
        for segment, parent, inside in zip(finer.segments, parents, finer.inside(new), strict=True):
            old, start, end = self.segments[parent], float(segment.start), float(segment.end)
            series = state_series(old, x, self.inside(x)[parent])
            states = state_at(
                old, series, np.array([start, *start + (end - start) * GRID.points, end])
            )
            first, _, forces = segment.unknowns.reshape(3, -1)
            new[first], new[forces] = states[0, : len(first)], states[-1, len(first) :]
            inside[:] = states[1:-1]
        new[:fixed] = x[:fixed]
        return new

    def _add(self, kinds: list[int]) -> Array:
        self._kinds += kinds
        return np.arange(len(self._kinds) - len(kinds), len(self._kinds))

    def _cut(self, name: str, edges: Sequence[Rational]) -> Iterator[Segment]:
        structure, rod = self.structure, self.structure.rods[name]
        fixed = structure.stations[name]
        stations = {
            s: fixed[s] if s in fixed else self._add(structure.station_kinds) for s in edges
        }
        for start, end in pairwise(edges):
            unknowns = np.hstack([stations[start], stations[end], self._add(structure.force_kinds)])
            coefficients = rod.coefficients(start, end, GRID.points)
            yield Segment(name, start, end, rod.length * float(end - start), unknowns, coefficients)

    def _linear_terms(self) -> tuple[Array, Array, Array]:
        entries = [(unknown, 0, -value) for unknown, value in self.structure.applied]
        for force, form, compliance, _ in self.structure.restraints:
            entries.append((force, force, -compliance))
            for unknown, weight in form.items():
                entries += (force, unknown, weight), (unknown, force, weight)
        rows, columns, values = np.array(entries, float).reshape(-1, 3).T
        return rows.astype(int), columns.astype(int), values
