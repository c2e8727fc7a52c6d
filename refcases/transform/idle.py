"""Rotations that nothing stiffens, as where only bars or hinges meet. Geometry alone decides.

Many solvers find their rows singular, so their users hold them, and so do the adapters.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from refcases.model import geometry
from refcases.model.analyses import ANALYSES
from refcases.model.geometry import GLOBAL_AXES, Triad
from refcases.model.loads import Load, NodeLoad, amounts_of, target_of
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, ZERO, Member, Model, Vector


class IdleRotations:
    """A rotation is not idle if one of `loads` works on it, with `inertia` a mass, or if `damped`
    a damper."""

    def __init__(
        self, model: Model, loads: Sequence[Load] = (), inertia: bool = False, damped: bool = False
    ) -> None:
        self._model, self._loads, self._inertia, self._damped = model, loads, inertia, damped
        #: By node: a set of axes, and the rotations about them that are idle.
        self.at_nodes: dict[str, tuple[Triad, tuple[str, ...]]] = {}
        busy: dict[str, list[Vector]] = {node: [] for node in model.nodes}
        for node, axis in self._busy_axes():
            busy[node].append(axis)
        for node, axes in busy.items():
            if _span_space(axes):
                continue
            rows = map(geometry.unit, axes)
            _, values, vectors = np.linalg.svd(np.array([*rows, (0.0, 0.0, 0.0)]))
            rank = int(np.sum(values > geometry.PARALLEL))
            if rank < 3:
                x, y, _ = ((a, b, c) for a, b, c in vectors.tolist())
                self.at_nodes[node] = (geometry.triad(x, y), ROTATIONS[rank:])

    @staticmethod
    def of(problem: Problem) -> IdleRotations:
        kind, loads = ANALYSES[problem.analysis], problem.loads + problem.start
        return IdleRotations(problem.model, loads, kind.inertia, kind.damped)

    def axes(self, node: str) -> list[Vector]:
        """The node's idle axes, square to each other."""
        axes, names = self.at_nodes.get(node, (GLOBAL_AXES, ()))
        return [axes[ROTATIONS.index(name)] for name in names]

    def is_idle(self, node: str) -> bool:
        return node in self.at_nodes

    def spins(self, name: str) -> bool:
        """Whether the beam can spin idly about its own axis."""
        member = self._model.members[name]
        return not member.bar and self._is_loose(name) and self._ends_let_spin(member)

    def decides(self, probe: Probe) -> bool:
        """Whether the probe's value would come of holding a rotation, and not of the structure."""
        if probe.quantity not in ROTATIONS:
            return False
        axis = GLOBAL_AXES[ROTATIONS.index(probe.quantity)]
        if probe.node is not None:
            return self._turns(probe.node, axis)
        member = self._model.members[probe.member or ""]
        along = geometry.member_axes(self._model, member)[0]
        return self._ends_let_spin(member) and _works(along, axis)

    def _turns(self, node: str, axis: Vector) -> bool:
        return any(_works(idle, axis) for idle in self.axes(node))

    def _ends_let_spin(self, member: Member) -> bool:
        if member.through is not None:
            return False  # however an arc turns, it translates
        along = geometry.member_axes(self._model, member)[0]
        return all("rx" in free or self._turns(node, along) for node, _, free in ends_of(member))

    def _is_loose(self, name: str) -> bool:
        """Whether the twist is released, and no bed, couple or inertia works on it."""
        member = self._model.members[name]
        if "rx" not in member.release_start + member.release_end or "rx" in dict(member.foundation):
            return False
        if member.through is not None:
            return False
        if self._inertia and self._model.sections[member.section].rotary_x:
            return False
        axes = geometry.member_axes(self._model, member)
        return not any(
            any(couple) and _works(GLOBAL_AXES[0], geometry.unit(couple))
            for load in self._loads
            if target_of(load) == ("member", name)
            for couple in _couples(load, axes)
        )

    def _busy_axes(self) -> Iterator[tuple[str, Vector]]:
        """Each node with each axis about which something stiffens or loads it."""
        model = self._model
        joints = [(body.nodes, body.freedoms) for body in model.rigid_bodies.values()]
        joints += [((k.start, k.end), tuple(dict(k.stiffness))) for k in model.links.values()]
        joints += [((tie.start, tie.end), tie.freedoms) for tie in model.ties.values()]
        touched = {(contact.node, contact.freedom) for contact in model.contacts.values()}
        if self._damped:
            joints += [(d.nodes, tuple(dict(d.coefficients))) for d in model.dampers.values()]
        for index, (name, axis) in enumerate(zip(ROTATIONS, GLOBAL_AXES, strict=True)):
            for node in model.nodes:
                inert = self._inertia and name in dict(model.masses.get(node, ()))
                if inert or name not in model.freedoms:
                    yield node, axis
                held = (*model.supports.get(node, ()), *dict(model.springs.get(node, ())))
                if name in held or (node, name) in touched:
                    own = model.support_axes.get(node)
                    yield node, geometry.triad(own.x_axis, own.y_axis)[index] if own else axis
            yield from ((node, axis) for ends, joined in joints if name in joined for node in ends)
        for load in self._loads:
            if isinstance(load, NodeLoad) and any(load.moment):
                yield load.node, load.moment
        for name, member in model.members.items():
            loose = ROTATIONS if member.bar else ("rx",) * self._is_loose(name)
            for at, (node, offset, released) in enumerate(ends_of(member)):
                local = dict(zip(ROTATIONS, geometry.member_axes(model, member, at), strict=True))
                if any(offset):
                    yield from ((node, axis) for axis in geometry.triad(offset)[1:])
                yield from ((node, axis) for f, axis in local.items() if f not in released + loose)


def _span_space(axes: Sequence[Vector]) -> bool:
    """Whether three in a row are clearly not in one plane, as at most nodes."""
    return any(
        abs(geometry.dot(a, geometry.cross(b, c)))
        > 0.01 * math.hypot(*a) * math.hypot(*b) * math.hypot(*c)
        for a, b, c in zip(axes, axes[1:], axes[2:], strict=False)
    )


def ends_of(member: Member) -> tuple[tuple[str, Vector, tuple[str, ...]], ...]:
    """The node, the offset and the releases of each end."""
    return (
        (member.start, member.offset_start, member.release_start),
        (member.end, member.offset_end, member.release_end),
    )


def _couples(load: Load, axes: Triad) -> Iterator[Vector]:
    """The couples that a load puts on a straight member, in its local axes."""
    arm = getattr(load, "eccentricity", ZERO)
    for field, value in amounts_of(load):
        if field.about.axes != "chosen":
            continue
        for vector in value if field.shape == "vector_polynomial" else (value,):
            if getattr(load, "projected", False):
                vector = geometry.projected(vector, axes[0])
            if field.axes_in(load) == "global":
                vector = geometry.to_local(axes, vector)
            yield vector if field.about.turns else geometry.cross(arm, vector)


def _works(a: Vector, b: Vector) -> bool:
    return abs(geometry.dot(a, b)) > geometry.PARALLEL
