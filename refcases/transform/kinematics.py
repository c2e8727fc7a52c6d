"""How a model can move without strain, from its geometry alone. No stiffness enters.

The generator uses this to keep clear of structures that are nearly mechanisms or nearly
undetermined, on which correct solvers would differ by round-off.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from refcases.model import geometry
from refcases.model.structure import FREEDOMS, RIGID, ROTATIONS, ZERO, Member, Model, Vector
from refcases.transform.idle import IdleRotations, ends_of

Array = NDArray[np.float64]

# A singular value below this is a zero; rows and columns are all of order one.
ROUND_OFF = 1e-9
# A rigid motion of an arc that a bed does not feel at these fractions, it feels nowhere.
_BED_PLACES = (0.0, 0.31, 0.67, 1.0)


class Kinematics(IdleRotations):
    """The restraints on six freedoms per node and six rigid-body freedoms per beam.

    Translations are in units of the longest member, so the measures here have no dimension.
    A damper holds nothing, and a contact holds as a spring would. With `mass_holds`, as in the
    dynamics of a free model, only a motion that moves no mass is a mechanism.
    """

    def __init__(self, model: Model, mass_holds: bool = False) -> None:
        super().__init__(model)
        self._mass_holds = mass_holds
        self._length = max(geometry.member_length(model, m) for m in model.members.values())
        beams = [name for name, member in model.members.items() if not member.bar]
        self._node = {name: 6 * i for i, name in enumerate(model.nodes)}
        self._beam = {name: 6 * (len(model.nodes) + i) for i, name in enumerate(beams)}
        self._identity = np.eye(6 * (len(model.nodes) + len(beams)))

    @cached_property
    def _restraints(self) -> Array:
        """With rows that hold the idle rotations."""
        rows = [row for row, _ in self._joint_rows()] + list(self._out_of_plane_rows())
        for name, member in self._model.members.items():
            rows += self._member_rows(name, member)
        if self._mass_holds:
            rows += self._mass_rows()
        return np.array([*rows, *self._idle_motions()])

    def stability(self) -> float:
        """Zero for a mechanism, small near one, and of order one for a well-braced structure."""
        return float(self._strains()[-1])

    def is_stable(self, margin: float) -> bool:
        """Whether `stability` exceeds a margin that is far above round-off. This is quicker."""
        try:
            np.linalg.cholesky(self._restraints.T @ self._restraints - margin**2 * self._identity)
        except np.linalg.LinAlgError:
            return False
        return True

    def mobility(self) -> int:
        """The number of independent motions without strain, other than idle rotations."""
        return int(np.sum(self._strains() < ROUND_OFF))

    def loosest(self) -> dict[tuple[str, str], float]:
        """How far each node moves along its support's axes in the least restrained motion."""
        rows, columns = self._restraints.shape
        _, values, motions = np.linalg.svd(self._restraints, full_matrices=rows < columns)
        strains = self._padded(values)
        # Equal singular values leave the basis to LAPACK; the norm over them does not depend on it.
        weakest = motions[strains < strains[-1] + ROUND_OFF]
        freedoms = list(itertools.product(self._model.nodes, self._model.freedoms))
        moved = np.array([self._grounded(*each) for each in freedoms]) @ weakest.T
        return dict(zip(freedoms, np.linalg.norm(moved, axis=1).tolist(), strict=True))

    def independence(self) -> float:
        """Zero if the rigid constraints can stress each other, and small if they nearly can."""
        rows = [row for row, rigid in self._joint_rows() if rigid]
        rows += [self._stretch(m) for m in self._model.members.values() if self._is_rigid(m)]
        if len(rows) > len(self._identity):
            return 0.0
        if not rows:
            return 1.0
        return float(np.linalg.svd(np.array(rows), compute_uv=False)[-1])

    def _strains(self) -> Array:
        return self._padded(np.linalg.svd(self._restraints, compute_uv=False))

    def _padded(self, values: NDArray[np.floating]) -> Array:
        """A singular value for every freedom, largest first."""
        return np.concatenate([values, np.zeros(len(self._identity) - len(values))])

    def _idle_motions(self) -> Array:
        """Orthonormal rows: the idle rotations of nodes, and the beams that spin by themselves."""
        rows = []
        held_at: dict[tuple[str, ...], list[str]] = defaultdict(list)
        for name in filter(self.spins, self._beam):
            ends = ends_of(self._model.members[name])
            held_at[tuple(node for node, _, free in ends if "rx" not in free)].append(name)
        for node in self.at_nodes:
            for axis in self.axes(node):
                rows.append(np.asarray(axis) @ self._identity[self._node[node] + 3 :][:3])
                for name in held_at[node,]:
                    along = geometry.member_axes(self._model, self._model.members[name])[0]
                    rows[-1][self._beam[name] + 3] = geometry.dot(axis, along)
        rows += [self._identity[self._beam[name] + 3] for name in held_at[()]]
        return np.asarray(np.linalg.qr(np.array(rows).T)[0].T) if rows else self._identity[:0]

    def _joint_rows(self) -> Iterator[tuple[Array, bool]]:
        """The row of each support, spring, link, tie and rigid body, and whether it is rigid."""
        model = self._model
        for node, freedoms in model.supports.items():
            yield from ((self._grounded(node, name), True) for name in freedoms)
        for node, springs in model.springs.items():
            yield from ((self._grounded(node, name), False) for name, _ in springs)
        for contact in model.contacts.values():
            yield self._grounded(contact.node, contact.freedom), False
        for link in model.links.values():
            for name, stiffness in link.stiffness:
                yield self._gap(link.start, link.end, name), stiffness == RIGID
        for tie in model.ties.values():
            yield from ((self._gap(tie.start, tie.end, name), True) for name in tie.freedoms)
        for body in model.rigid_bodies.values():
            first, *others = body.nodes
            own = np.array([name in body.freedoms for name in FREEDOMS])
            motion = own[:, None] * self._tip(first, ZERO)
            for node in others:
                arm = geometry.subtract(model.nodes[node], model.nodes[first])
                gaps = self._tip(node, ZERO) - self._carried(motion, arm)
                yield from ((row, True) for row in gaps[own])

    def _out_of_plane_rows(self) -> Iterator[Array]:
        for index, name in enumerate(FREEDOMS):
            if name not in self._model.freedoms:
                yield from self._identity[index::6]

    def _mass_rows(self) -> Iterator[Array]:
        model = self._model
        for node, masses in model.masses.items():
            yield from (self._tip(node, ZERO)[FREEDOMS.index(name)] for name, _ in masses)
        for name, member in model.members.items():
            section = model.sections[member.section]
            if member.bar and section.mass:
                yield from (row for n, arm, _ in ends_of(member) for row in self._tip(n, arm)[:3])
            elif not member.bar:
                # Mass resists the same motions as a bed in the freedoms that have it.
                inertias = (section.rotary_x, section.rotary_y, section.rotary_z)
                amounts = zip(FREEDOMS, (section.mass,) * 3 + inertias, strict=True)
                if bed := tuple(pair for pair in amounts if pair[1]):
                    yield from self._member_rows(name, replace(member, foundation=bed))

    def _member_rows(self, name: str, member: Member) -> list[Array]:
        if member.through is not None:
            return self._arc_rows(name, member)
        turn = _for_six(geometry.member_axes(self._model, member))
        tips = [turn @ self._tip(node, arm) for node, arm, _ in ends_of(member)]
        if member.bar:
            return [tips[0][0], tips[1][0]] if member.foundation else [tips[1][0] - tips[0][0]]
        body = self._identity[self._beam[name] :][:6]
        length = geometry.member_length(self._model, member)
        rows = []
        for tip, x, (_, _, released) in zip(tips, (0.0, length), ends_of(member), strict=True):
            own = self._carried(body, (x, 0.0, 0.0))
            gaps = tip - own
            rows += [gaps[i] for i, f in enumerate(FREEDOMS) if f not in released]
            rows += [own[FREEDOMS.index(f)] for f, _ in member.foundation]
        return rows

    def _arc_rows(self, name: str, member: Member) -> list[Array]:
        """An arc's own six freedoms are global, and those of its first end."""
        model = self._model
        body = self._identity[self._beam[name] :][:6]
        start = geometry.member_ends(model, member)[0]

        def turn(at: float) -> Array:
            return _for_six(geometry.member_axes(model, member, at))

        def own(at: float) -> Array:
            arm = geometry.subtract(geometry.member_point(model, member, at), start)
            return turn(at) @ self._carried(body, arm)

        rows = [own(at)[FREEDOMS.index(f)] for f, _ in member.foundation for at in _BED_PLACES]
        for at, (node, arm, released) in enumerate(ends_of(member)):
            gaps = turn(at) @ self._tip(node, arm) - own(at)
            rows += [gaps[i] for i, f in enumerate(FREEDOMS) if f not in released]
        return rows

    def _is_rigid(self, member: Member) -> bool:
        """Whether its ends keep their distance. An arc's do not, since it bends."""
        if member.through is not None:
            return False
        sprung = [name for name, _ in member.spring_start + member.spring_end]
        yields = "ux" in (*member.release_start, *member.release_end, *sprung)
        return self._model.sections[member.section].A == RIGID and not yields

    def _stretch(self, member: Member) -> Array:
        start, end = (self._tip(node, arm)[:3] for node, arm, _ in ends_of(member))
        return np.asarray(geometry.member_axes(self._model, member)[0] @ (end - start))

    def _tip(self, node: str, arm: Vector) -> Array:
        return self._carried(self._identity[self._node[node] :][:6], arm)

    def _carried(self, motion: Array, arm: Vector) -> Array:
        """The six freedoms at the end of a rigid arm."""
        if not any(arm):
            return motion
        x, y, z = geometry.scaled(arm, 1 / self._length)
        swing = np.array([[0, z, -y], [-z, 0, x], [y, -x, 0]])
        return np.concatenate([motion[:3] + swing @ motion[3:], motion[3:]])

    def _grounded(self, node: str, freedom: str) -> Array:
        axes = self._model.support_axes.get(node)
        if axes is None:
            return np.asarray(self._identity[self._node[node] + FREEDOMS.index(freedom)])
        direction = geometry.triad(axes.x_axis, axes.y_axis)[FREEDOMS.index(freedom) % 3]
        first = self._node[node] + (3 if freedom in ROTATIONS else 0)
        return np.asarray(direction @ self._identity[first : first + 3])

    def _gap(self, start: str, end: str, freedom: str) -> Array:
        a, b = (self._node[node] + FREEDOMS.index(freedom) for node in (start, end))
        return np.asarray(self._identity[b] - self._identity[a])


def _for_six(axes: geometry.Triad) -> Array:
    """What takes three translations and three rotations into these axes."""
    turn = np.zeros((6, 6))
    turn[:3, :3] = turn[3:, 3:] = axes
    return turn
