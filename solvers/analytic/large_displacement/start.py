"""The state from which the path leaves.

A mechanism, or a structure with cables, creeps downhill under a slight load. It is held back by
springs to wherever it is, which are kept stiff enough to make it stable and its steps short, and
are taken away as it comes to rest.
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
    equations, x = _drawn(equations, 0.0)
    sizes = equations.sizes(np.append(1.0, x[1:]))
    point = correct(equations, x, unit_normal(equations, FACTOR), sizes, np.inf)
    if point is None or point.linear.unstable:
        raise Unsupported("large displacement of a structure that is all but a mechanism")
    return equations, point._replace(x=x, error=0.0)


def find_start(
    equations: Equations, factor: float, visit: Callable[[Equations, Array], None]
) -> tuple[Equations, Point]:
    """The stable state at a slight multiplier. `visit` is shown the states on the way."""
    try:
        equations, x = _drawn(equations, factor)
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


def _drawn(equations: Equations, factor: float) -> tuple[Equations, Array]:
    """The undeformed state, with the segments that foundations and tapers need."""
    while True:
        x = np.append(factor, np.zeros(len(equations.kinds) - 1))
        sizes = equations.sizes(x)
        coarse = coarseness(equations, Linearisation(equations, x, sizes), sizes)[0] > 1
        if not coarse.any():
            return equations, x
        equations, _ = equations.refined(coarse)


def _creep(
    equations: Equations, x: Array, visit: Callable[[Equations, Array], None]
) -> tuple[Array, Linearisation]:
    shift, longest, last = 1.0, _STRIDE, np.zeros(len(x))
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
        change, shift = _step(equations, x, linear, shift, longest)
        x = x + change
        visit(equations, x)
        error = np.abs(change / sizes[equations.kinds]).max()
        if error < _AT_REST and (shift <= _WEAKEST or (needed and error < 1e-3 * _AT_REST)):
            return x, linear
        if np.abs(x[moves]).max() > tether or np.abs(x[turns]).max() > 6 * np.pi:
            raise structure.kinematics.mechanism or _mechanism(equations, x)
        if change[moves] @ last[moves] < -0.5 * (last[moves] @ last[moves]) and error > 1e-4:
            # It has swung back, as when a slack cable is pulled up short.
            shift, longest = 4 * shift, max(_stride(equations, x, change) / 2, _AT_REST)
        else:
            shift = max(shift / (100 if error < 1e-3 else 4), _WEAKEST)
            longest = min(1.2 * longest, _STRIDE)
        last = change
    raise Unsupported(_NOT_FOUND)


def _step(
    equations: Equations, x: Array, linear: Linearisation, shift: float, longest: float
) -> tuple[Array, float]:
    """A change of at most the `longest` stride, and the springs that kept it so."""
    normal = unit_normal(equations, FACTOR)
    change = linear.solve(normal, 0.0, shift)[0]
    for _ in range(20):
        if (stride := _stride(equations, x, change)) <= longest:
            return change, shift
        # What rigid parts demand, no spring shortens.
        shorter = linear.solve(normal, 0.0, 4 * shift)[0]
        if _stride(equations, x, shorter) > 0.99 * stride and shift >= 1:
            break
        shift, change = 4 * shift, shorter
    return change * _STRIDE / max(_stride(equations, x, change), _STRIDE), shift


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
