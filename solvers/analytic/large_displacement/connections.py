"""Bars and joints. Each has its forces as unknowns, so that it may be rigid."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..coupled.sampling import Array
from .collocation import Block
from .rotations import cross, differentiated, times, turn_of


class Bar(NamedTuple):
    """Its `unknowns` are the displacements of its pins, then its force."""

    unknowns: Array
    chord: Array
    #: The mean of 1/EA.
    compliance: Array
    free_strain: Array


class Joint(NamedTuple):
    """A rigid arm from a node, and then full joints, springs or releases in the far side's axes.

    Its `unknowns` are the freedoms of the two sides, then the force in each local freedom.
    """

    unknowns: Array
    arm: Array
    #: The local axes as rows, for translations and for rotations.
    move_axes: Array
    turn_axes: Array
    #: 0 for a freedom that is released, otherwise 1.
    holds: Array
    #: A released freedom has any that is positive, which makes its force zero.
    compliance: Array


def bar_equations(bar: Bar, values: Array) -> Array:
    """The forces on the pins, and the gap in length. `values` are λ and the unknowns."""
    d = len(bar.chord)
    move, force = values[1 + d : -1] - values[1 : 1 + d], values[-1]
    chord = bar.chord + move
    drawn, length = (np.sqrt((c * c).sum(0)) for c in (bar.chord, chord))
    stretch = ((bar.chord + chord) * move).sum(0) / (drawn + length)
    gap = stretch - drawn * (values[0] * bar.free_strain + force * bar.compliance)
    pull = force * chord / length
    return np.concatenate([-pull, pull, gap[None]])


def joint_equations(joint: Joint, values: Array) -> Array:
    """The forces on the two sides, and the gaps between them."""
    d = len(joint.arm)
    near, far, forces = np.split(values[1:], 3)
    node, end, held = turn_of(near[d:]), turn_of(far[d:]), joint.holds * forces
    slip, hinge = far[:d] - near[:d] - node.shift(joint.arm), node.to(end)
    force = end.of(times(joint.move_axes.swapaxes(0, 1), held[:d]))
    couple = node.of(hinge.couple(times(joint.turn_axes.swapaxes(0, 1), held[d:])))
    gaps = [times(joint.move_axes, end.of(slip, -1)), times(joint.turn_axes, hinge.vector)]
    return np.concatenate(
        [
            -force,
            -node.conjugate(couple + cross(node.of(joint.arm), force)),
            force,
            end.conjugate(couple + cross(force, slip)),
            joint.holds * np.concatenate(gaps) - joint.compliance * forces,
        ]
    )


class Batch:
    """Parts of one kind, worked on together."""

    def __init__(self, equations: Callable[[Any, Array], Array], parts: Sequence[Any]) -> None:
        self._unknowns = np.array([part.unknowns for part in parts])
        fields = (np.stack(field, axis=-1)[..., None, :] for field in zip(*parts, strict=True))
        self._equations = partial(equations, type(parts[0])(*fields))

    def linearise(self, x: Array) -> Block:
        """Their equations at the unknowns `x`, of which λ is the first."""
        values = np.vstack([np.full(len(self._unknowns), x[0]), x[self._unknowns].T])
        return Block(self._unknowns, *differentiated(self._equations, values))
