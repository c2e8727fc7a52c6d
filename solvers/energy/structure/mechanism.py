"""What is refused: mechanisms and undetermined forces. Idle rotations are told from the former."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import numpy as np

from refcases.errors import Mechanism, SolverError, Undetermined
from refcases.model.structure import FREEDOMS
from refcases.number import ExactFloat

from ..member.axes import cross_matrix
from ..member.component import TWIST
from ..member.rod import WARP
from ..precision import WIDE_EPSILON, Array
from .layout import Layout
from .least_work import TRUSTED, LeastWork
from .primary import DEPENDENT, PrimaryStructure

#: A smaller share of a unit vector is not taken for a movement.
NEGLIGIBLE = 1e-10

#: The name of what each force belongs to, and whether that is a member.
Owners = Sequence[tuple[str, bool]]


def idle_rotations(layout: Layout, least_work: LeastWork, owners: Owners) -> Array:
    """Orthonormal rows of the idle rotations, if the structure is otherwise sound."""
    primary, flexibility = least_work.primary, least_work.flexibility
    idle = np.zeros((0, layout.size))
    if len(primary.free_motions):
        idle = find_idle(layout, least_work.equilibrium)
    _refuse_unsound(layout, primary, flexibility, idle, owners)
    if primary.smallest_pivot < 1e-4 and primary.smallest_pivot < (blur := _blur(layout)):
        # It may stand only because its coordinates were rounded.
        blurred = PrimaryStructure(least_work.equilibrium, flexibility, blur)
        _refuse_unsound(layout, blurred, flexibility, idle, owners)
    if primary.smallest_pivot * TRUSTED < WIDE_EPSILON or len(idle) > len(primary.free_motions):
        raise SolverError("the geometry is too nearly degenerate to be solved accurately")
    return idle


def require_no_work(layout: Layout, idle: Array, loads: Array, terms: Array) -> None:
    """Refuse couples that work on an idle rotation."""
    if len(idle):
        idle = np.where(np.abs(idle) > NEGLIGIBLE, idle, 0.0)
        motion = idle.T @ (idle @ loads.astype(float))
        sizes = np.abs(idle.T) @ ((idle != 0) @ terms.astype(float))
        motion[np.abs(motion) <= NEGLIGIBLE * sizes] = 0
        if motion.any():
            raise mechanism(layout, motion[None])


def has_idle_part(idle: Array, row: Array) -> bool:
    """Whether the movement `row`, of order one, changes with an idle rotation."""
    return bool(len(idle) and np.abs(idle @ row).max() > NEGLIGIBLE)


def mechanism(layout: Layout, motions: Array) -> Mechanism:
    """Name what moves most: a node's translation, or else its rotation, or else a member."""
    sizes = np.abs(motions).max(axis=0) * [c.freedom != WARP for c in layout.coordinates]
    of_node = np.array([coordinate.of_node for coordinate in layout.coordinates])
    for among in (of_node & ~layout.is_rotation, of_node, ~layout.is_rotation, ~of_node):
        if (largest := (sizes * among).max()) > 1e-7 * sizes.max():
            break
    owner, freedom, is_node = layout.coordinates[int((sizes * among > 0.999 * largest).argmax())]
    return (Mechanism.at if is_node else Mechanism.inside)(owner, FREEDOMS[freedom])


def undetermined(owners: Owners, forces: Sequence[int]) -> Undetermined:
    """Name one of the rigid `forces` that stress each other: a member, if there is one."""
    if members := [owners[j][0] for j in forces if owners[j][1]]:
        return Undetermined.axial_force(members[0])
    return Undetermined.constraint_force(owners[forces[-1]][0])


def _refuse_unsound(
    layout: Layout, primary: PrimaryStructure, flexibility: Array, idle: Array, owners: Owners
) -> None:
    motions = primary.free_motions
    if len(motions) > len(idle):
        raise mechanism(layout, motions - motions @ idle.T @ idle)
    for column in np.flatnonzero(flexibility[primary.redundant] == 0):
        stressed = primary.basic[np.abs(primary.self_stress[:, column]) > NEGLIGIBLE]
        raise undetermined(owners, sorted([primary.redundant[column], *stressed]))


def _blur(layout: Layout) -> float:
    """How far the geometry may be off, if coordinates use all the digits of a float."""
    rounded = [
        math.ulp(x)
        for point in layout.model.nodes.values()
        for x in point
        if not isinstance(x, ExactFloat) and float(f"{x:.15g}") != x
    ]
    return 8 * max(rounded, default=0.0) / layout.lever


def find_idle(layout: Layout, equilibrium: Array) -> Array:
    """Orthonormal rows of the rotations that strain nothing and translate nothing."""
    found = []
    for indices, arms in _spinning_groups(layout):
        block = equilibrium[indices].T
        tips = np.zeros((len(arms), len(indices)))
        tips[:, : arms.shape[1]] = arms
        block = np.vstack([block[block.any(axis=1)].astype(float), tips])
        _, values, vectors = np.linalg.svd(np.vstack([block, np.zeros(len(indices))]))
        for vector in vectors[np.count_nonzero(values > DEPENDENT) :]:
            found.append(np.zeros(layout.size))
            found[-1][indices] = vector
    return np.array(found).reshape(-1, layout.size)


def _spinning_groups(layout: Layout) -> Iterator[tuple[list[int], Array]]:
    """Coordinates that could spin together, and rows of the translations they would cause."""
    turns = [freedom - 3 for freedom in layout.freedoms if freedom >= 3]
    groups = {
        node: list(range(place.stop - len(turns), place.stop))
        for node, place in layout.node_slice.items()
    }
    arms = {node: [np.zeros((0, len(turns)))] for node in groups}
    twists: dict[str, list[int]] = {}
    for i, (owner, freedom, of_node) in enumerate(layout.coordinates):
        if freedom == TWIST and not of_node:
            twists.setdefault(owner, []).append(i)
    for name, member in layout.members.items():
        record = member.record
        joined = [
            node
            for node, released, springs in (
                (record.start, record.release_start, record.spring_start),
                (record.end, record.release_end, record.spring_end),
            )
            if dict(springs).get("rx", "rx" not in released)
        ]
        if name in twists and not joined:
            yield twists[name], np.zeros((0, 0))
        elif name in twists and len(joined) == 1:
            groups[joined[0]] += twists[name]
        for node, offset in zip(member.nodes, member.offsets, strict=True):
            if offset.any():
                arms[node].append(cross_matrix(offset / np.abs(offset).max())[:, turns])
    for node, indices in groups.items():
        yield indices, np.vstack(arms[node])
