"""The answers to probes of one state."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from refcases.errors import Undetermined, Unsupported
from refcases.model.probes import REACTIONS, SECTION_FORCES, Probe, kind_of, source_of
from refcases.model.structure import FREEDOMS, ROTATIONS

from ..algebra.arrays import Array
from ..member.extremes import extreme
from ..member.legendre import Curve, Rule, antiderivative, gauss
from ..statics.response import constant
from .beams import Beams, Chain, Fields
from .coordinates import FACTOR
from .points import Point
from .rotations import times
from .system import System

#: A curve that varies by less than this part of the structure's response is level.
NOISE = 1e-12


class Response:
    """`ways` tell whole turns: the states on two ways to the start, and those from there on."""

    def __init__(self, system: System, point: Point, ways: Sequence[Sequence[Array]]) -> None:
        self._system, self._x, self._slack, self._ways = system, point.x, point.slack, ways
        self._frame, self._d = system.frame, system.numbering.dimension

    def answer(self, probe: Probe) -> float:
        """The value of one probe. Raises the reason if it has none."""
        system, source = self._system, source_of(probe)
        if probe.quantity == "path_factor":
            return float(self._x[FACTOR])
        if source == "energy":
            return self._energy()
        if probe.quantity in ROTATIONS and self._d == 3:
            raise Unsupported("a rotation in space, in large displacement")
        if probe.node is not None:
            node = self._frame.node_number[probe.node]
            if source == "reaction":
                return float(self._reaction(node)[REACTIONS.index(probe.quantity)])
            if probe.quantity not in ROTATIONS:
                return float(self._x[system.translations[node, FREEDOMS.index(probe.quantity)]])
            if system.setting.idle.moves_node(node, 2):
                raise Undetermined.rotation(f"node {probe.node}", probe.quantity)
            return self._turned(system.rotations[node][0])
        if probe.member is None:
            raise Unsupported(f"the probe {probe} in large displacement")
        member = self._frame.member_number[probe.member]
        if self._frame.members[member].cable and probe.quantity in ROTATIONS:
            raise Undetermined(f"cable {probe.member} has no rotation")
        if probe.quantity == "Bw" or (
            self._frame.bar[member] and probe.quantity in SECTION_FORCES[1:]
        ):
            curve = constant(0.0)
        elif member in system.cables.row:
            along = self._along_cable(system.cables.row[member], probe.quantity)
            if probe.extreme is None:
                return float(along(np.array([probe.at or 0.0]))[0])
            return self._cable_extreme(system.cables.row[member], probe, along)
        elif member in system.bars.row:
            curve = self._along_bar(member, probe)
        else:
            curve = self._along_beam(member, probe.quantity)
        if probe.extreme is None:
            return float(curve.at(probe.at or 0.0))
        noise = NOISE * self.size_of(probe._replace(extreme=None))
        return float(extreme(curve, probe.extreme, system.setting.loading.places(member), noise))

    def size_of(self, probe: Probe) -> float:
        """The size of the structure's response, in the unit of a probe."""
        if probe.quantity == "path_factor":
            return max(abs(float(x[FACTOR])) for x in self._ways[-1])
        motion, force, span = *self._sizes, self._system.span
        sizes = {"translation": max(motion * span, self._sag), "rotation": motion, "load_factor": 0}
        sizes |= {"force": force, "moment": force * span, "energy": 1e-3 * force * motion * span}
        return sizes.get(kind_of(probe), 100.0)

    @cached_property
    def _sag(self) -> float:
        return self._system.cables.sag(self._x)

    @cached_property
    def _sizes(self) -> tuple[float, float]:
        system, x = self._system, self._x
        motion = system.movement(x)
        strain = max(motion, abs(x[FACTOR]) * system.imposed)
        force = max(system.forces(x), abs(x[FACTOR]) * system.load, 1e-3 * system.force * strain)
        return max(motion, 1e-5 * min(1.0, force / system.force)), force

    def _turned(self, coordinate: int) -> float:
        if abs(self._ways[0][-1][coordinate] - self._ways[1][-1][coordinate]) > 1:
            raise Unsupported("a rotation of a part that may have fallen either way round")
        return float(self._x[coordinate])

    def _reaction(self, node: int) -> Array:
        reaction = np.zeros((2, 3))
        for force, turns, axis in self._system.grounds.get(node, ()):
            if turns and self._d == 3:
                q = self._x[self._system.rotations[node]]
                axis = (1 + q[0]) * axis + np.cross(q[1:], axis)
            reaction[int(turns)] -= self._x[force] * axis
        return reaction.ravel()

    def _energy(self) -> float:
        system, x = self._system, self._x
        parts = [system.joints.energy(x), system.cables.energy(x)]
        parts += [beams.energy(x) for beams in system.beams]
        for member, row in system.bars.row.items():
            inside, spread = (
                system.insides[member],
                system.bars.length[row] / self._frame.length[member],
            )
            doubled = inside.weights * inside.flexibility * self._bar_force(member) ** 2
            parts.append(spread * doubled.sum() / 2)
        return math.fsum(parts)

    @cached_property
    def _chains(self) -> dict[int, tuple[Beams, Fields, Chain, slice]]:
        # In a stiff member, a correction too small to be stored still changes the moments.
        found, tangent = {}, self._system.tangent(self._x, self._slack)
        correction = -tangent.solve(tangent.residual)
        for beams in self._system.beams:
            fields, first = beams.fields(self._x), 0
            fields = fields._replace(moment=beams.balanced_moment(fields, correction))
            for chain in beams.chains:
                rows = slice(first, first := first + len(chain.cuts) - 1)
                found[chain.member] = beams, fields, chain, rows
        return found

    def _along_beam(self, member: int, quantity: str) -> Curve:
        beams, fields, chain, rows = self._chains[member]
        if quantity in ROTATIONS:
            self._turned(chain.rotations[0, 0])
            return _curve(chain.cuts, beams.rule, fields.rotation[rows, :, 0])
        if quantity in FREEDOMS:
            axis = FREEDOMS.index(quantity)
            rises = beams.h[rows, None] * fields.slope[rows, :, axis]
            return _integral(chain.cuts, beams.rule, rises, self._x[chain.translations[:-1, axis]])
        turns, axis = divmod(SECTION_FORCES.index(quantity), 3)
        along = beams.axes[rows, :, axis]
        if turns:
            values = along[..., -fields.moment.shape[2] :] * fields.moment[rows]
        else:
            values = along[..., : self._d] * fields.section_force[rows]
        return _curve(chain.cuts, beams.rule, values.sum(axis=2))

    @cached_property
    def _stretched(self) -> tuple[Array, Array, Array]:
        return self._system.bars.stretched(self._x)

    def _bar_force(self, member: int) -> Array:
        bars, x = self._system.bars, self._x
        varying = times(self._system.insides[member].carried, self._stretched[0][bars.row[member]])
        return np.asarray(x[bars.forces[bars.row[member], 0]] + x[FACTOR] * varying)

    def _along_bar(self, member: int, probe: Probe) -> Curve:
        bars, inside, x = self._system.bars, self._system.insides[member], self._x
        row, force = bars.row[member], self._bar_force(member)
        if probe.quantity == "N":
            return _curve(inside.cuts, inside.rule, force)
        if probe.quantity in ROTATIONS:
            return constant(self._chord_rotation(row))
        direction, _, excess = (part[row] for part in self._stretched)
        if self._slack[row] and excess < -1e-14 * bars.length[row] and probe.at not in (0, 1):
            raise Undetermined(f"cable {probe.member} is slack and has no load to shape it")
        axis, stretch = FREEDOMS.index(probe.quantity), inside.flexibility * force
        uneven = stretch - (inside.weights * stretch).sum()
        slope = bars.moved(x)[row, axis] + direction[axis] * uneven
        rises = np.diff(inside.cuts)[:, None] * slope
        whole = rises @ inside.rule.weights
        starts = x[bars.start[row, axis]] + whole.cumsum() - whole
        return _integral(inside.cuts, inside.rule, rises, starts)

    def _chord_rotation(self, row: int) -> float:
        bars, (way, other, path) = self._system.bars, self._ways
        angles = []
        for begun in way, other:
            states = np.array([*begun, *path, self._x])
            moved = (states[:, bars.end[row]] - states[:, bars.start[row]]) @ [1, 1j]
            angles.append(np.unwrap(np.angle(1 + moved / (bars.chord[row] @ [1, 1j])))[-1])
        if np.ptp(angles) > 1:
            raise Unsupported("a rotation of a part that may have fallen either way round")
        return float(angles[0])

    def _along_cable(self, row: int, quantity: str) -> Callable[[Array], Array]:
        cables = self._system.cables
        if quantity == "N":
            return lambda s: cables.tension(self._x, row, s)
        return lambda s: cables.displacement(self._x, row, s)[:, FREEDOMS.index(quantity)]

    def _cable_extreme(self, row: int, probe: Probe, along: Callable[[Array], Array]) -> float:
        """From series on pieces that shrink toward the least tension, where a cable may fold."""
        cables, rule = self._system.cables, gauss(20)
        force, load = self._x[cables.forces[row]], self._x[FACTOR] * cables.weight[row]
        vertex = 0.5 + float(force @ load / (load @ load))
        width = float(cables.tension(self._x, row, np.array([vertex]))[0] / np.linalg.norm(load))
        distances = width * 2.0 ** np.arange(40 * (width > 1e-11))
        places = np.concatenate(([0.0, vertex, 1.0], vertex - distances, vertex + distances))
        cuts = np.unique(places.clip(0.0, 1.0))
        s = cuts[:-1, None] + np.diff(cuts)[:, None] * rule.fractions
        curve = _curve(cuts, rule, along(s.ravel()).reshape(s.shape))
        noise = NOISE * self.size_of(probe._replace(extreme=None))
        corners = [vertex] if probe.quantity == "N" or width <= 1e-11 else []
        return float(extreme(curve, probe.extreme or "", corners, noise))


def _curve(cuts: Array, rule: Rule, values: Array) -> Curve:
    return Curve(cuts.tolist(), list(values @ rule.to_series))


def _integral(cuts: Array, rule: Rule, rises: Array, starts: Array) -> Curve:
    series = rises @ rule.to_series @ antiderivative(len(rule.weights))
    series[:, 0] += starts
    return Curve(cuts.tolist(), list(series))
