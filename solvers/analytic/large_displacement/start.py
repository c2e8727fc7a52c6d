"""The state from which the path leaves.

A mechanism, or a structure with cables, creeps downhill under a slight load. It is held back by
springs to wherever it is, which are kept stiff enough to make it stable and its steps short, and are
taken away as it comes to rest.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from refcases.errors import Mechanism, Unsupported

from ..coupled.sampling import Array
from .equations import Equations
from .newton import BREAKDOWNS, Linearisation, Point, coarseness, correct, unit_normal
from .structure import FACTOR, ROTATION, TRANSLATION

_STRIDE = 0.25
_ITERATIONS = 400
#: Stiffnesses, against the largest force over the structure's size.
_WEAKEST, _NEUTRAL = 1e-9, 1e-8
_AT_REST = 1e-6
_NUDGE = 0.03
_NOT_FOUND = "large displacement of a structure for which no stable state to start from was found"


def as_drawn(equations: Equations) -> tuple[Equations, Point]:
    """The state without load of a structure that is stiff as it is drawn."""
    while True:
        x = np.zeros(len(equations.kinds))
        sizes = equations.sizes(np.append(1.0, x[1:]))
        point = correct(equations, x, unit_normal(equations, FACTOR), sizes, np.inf)
        if point and (coarse := coarseness(equations, point.linear, sizes)[0] > 1).any():
            equations, _ = equations.refined(coarse)
        elif point and not point.linear.unstable:
            return equations, point._replace(x=x, error=0.0)
        else:
            raise Unsupported("large displacement of a structure that is all but a mechanism")


def find_start(
    equations: Equations, factor: float, visit: Callable[[Equations, Array], None]
) -> tuple[Equations, Point]:
    """The stable state at a slight multiplier. `visit` is shown the states on the way."""
    while True:
        # Foundations need their segments before any stability is counted.
        x = np.append(factor, np.zeros(len(equations.kinds) - 1))
        sizes = equations.sizes(x)
        coarse = coarseness(equations, Linearisation(equations, x, sizes), sizes)[0] > 1
        if not coarse.any():
            break
        equations, _ = equations.refined(coarse)
    try:
        while True:
            x, linear = _creep(equations, x, visit)
            reach, error = coarseness(equations, linear, equations.sizes(x))
            if not (coarse := (reach > 1) | (error > 1e-9)).any():
                break
            equations, (x,) = equations.refined(coarse, x)
        if linear.count(-_NEUTRAL):
            _refuse(equations, x, linear)
    except BREAKDOWNS as error:
        raise Unsupported(_NOT_FOUND) from error
    point = correct(equations, x, unit_normal(equations, FACTOR), equations.sizes(x), 1e-9)
    if point is None or point.linear.unstable:
        raise Unsupported(_NOT_FOUND)
    return equations, point


def _creep(
    equations: Equations, x: Array, visit: Callable[[Equations, Array], None]
) -> tuple[Array, Linearisation]:
    normal, shift, last = unit_normal(equations, FACTOR), 1.0, np.zeros(len(x))
    structure, extent = equations.structure, equations.scales.extent
    lengths = (
        part.length for parts in (structure.rods, structure.cables) for part in parts.values()
    )
    tether = 3 * (extent + sum(lengths))
    moves, turns = equations.kinds == TRANSLATION, equations.kinds == ROTATION
    for _ in range(_ITERATIONS):
        sizes = equations.sizes(x)
        linear, needed = Linearisation(equations, x, sizes), False
        while linear.count(shift / 2) > 0 and shift < 1e12:
            shift, needed = 4 * shift, True
        change = linear.solve(normal, 0.0, shift)[0]
        for _ in range(12):
            if (stride := _stride(equations, x, change)) <= _STRIDE:
                break
            # What rigid parts demand, no spring shortens.
            shorter = linear.solve(normal, 0.0, 4 * shift)[0]
            if _stride(equations, x, shorter) > 0.99 * stride and shift >= 1:
                break
            shift, change = 4 * shift, shorter
        change *= _STRIDE / max(_stride(equations, x, change), _STRIDE)
        x = x + change
        visit(equations, x)
        error = np.abs(change / sizes[equations.kinds]).max()
        if error < _AT_REST and (shift <= _WEAKEST or (needed and error < 1e-3 * _AT_REST)):
            return x, linear
        if np.abs(x[moves]).max() > tether or np.abs(x[turns]).max() > 6 * np.pi:
            raise structure.kinematics.mechanism or _mechanism(equations, x)
        swings = change[moves] @ last[moves] < -0.5 * (last[moves] @ last[moves]) and error > 1e-4
        easing = 100 if error < 1e-3 else 4
        shift, last = 4 * shift if swings else max(shift / easing, _WEAKEST), change
    raise Unsupported(_NOT_FOUND)


def _stride(equations: Equations, x: Array, change: Array) -> float:
    move = np.abs(change[equations.kinds == TRANSLATION]).max() / equations.scales.extent
    return max(float(move), equations.distortion(x, change))


def _refuse(equations: Equations, x: Array, linear: Linearisation) -> None:
    """A state at rest that is not stable is a mechanism, if that can be shown."""
    drawn = equations.structure.kinematics.mechanism
    if linear.count(_NEUTRAL):
        if drawn and not equations.structure.cables and _stride(equations, 0 * x, x) < 1e-3:
            raise drawn
        raise Unsupported("large displacement from a balance that could tip either way")
    motion = linear.softest(_WEAKEST)
    motion *= _NUDGE / _stride(equations, x, motion)
    for sense in (1, -1):
        other, _ = _creep(equations, x + sense * motion, lambda *_: None)
        if _stride(equations, x, other - x) > _NUDGE / 2:
            raise _mechanism(equations, other - x)
    raise Unsupported("large displacement of a mechanism to which the loads give no stiffness")


def _mechanism(equations: Equations, motion: Array) -> Mechanism:
    structure = equations.structure
    levers = np.where(np.array(structure.station_kinds) == ROTATION, 1e-3 * structure.extent, 1.0)
    size, node, freedom = max(
        (size, node, freedom)
        for node, unknowns in structure.nodes.items()
        for freedom, size in zip(
            structure.model.freedoms, np.abs(motion[unknowns]) * levers, strict=True
        )
    )
    if size < 1e-6 * structure.extent and structure.kinematics.mechanism:
        return structure.kinematics.mechanism
    return Mechanism.at(node, freedom)
