"""The first point of the path.

A sound structure without cables starts as it is drawn. Any other is let settle under a very small
load, by Newton's method with a damping that keeps each step downhill and then fades.
"""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from refcases.errors import BeyondLimit, Mechanism, Refusal, Undetermined, Unsupported
from refcases.model.loads import Settlement
from refcases.model.structure import RIGID, TRANSLATIONS

from ..algebra.arrays import Array, irregular, largest
from .coordinates import FACTOR
from .points import Point, corrected, is_singular
from .system import System

#: The first load is this part of what deforms the softest part, and imposes at most this strain.
SMALL_LOAD, SMALL_STRAIN = 1e-6, 1e-8
#: The load is less still where members are in line to less than this angle, but not exactly.
SHALLOW = 3e-3
#: The drawn shape is disturbed by this angle, one way and then the other.
NUDGE = 1e-5
MOST_ITERATIONS = 600
#: A step stretches a cable that was slack by at most this strain, and by less each time that
#: the same cables are slack again.
OVERRUN = 0.01
#: A structure that has moved this many spans, or turned this far, meets no resistance.
FAR, SPINNING = 1e5, 10 * math.pi


class Start(NamedTuple):
    """The first point, and another way to it, which may differ by whole turns."""

    point: Point
    #: The states that each way passes, from the drawn one on.
    ways: tuple[list[Array], list[Array]]


def first_point(system: System, lighter: float = 1.0) -> Start:
    """The stable state that is approached as the load tends to zero. `lighter` scales it."""
    setting, drawn = system.setting, np.zeros(system.size)
    load_control = np.eye(1, system.size)[0]
    if not (setting.mechanism or setting.has_cables):
        point = corrected(system, drawn, system.all_taut, load_control)
        if point is None or point.unstable:
            raise Unsupported("a structure whose stiffnesses are too far apart")
        return Start(point, ([drawn], [drawn]))
    _refuse_stretched_cables(system)
    drawn[FACTOR] = lighter * _small_factor(system) * _for_shallow_parts(system)
    drawn[system.cables.forces] = system.cables.first_guess(drawn[FACTOR])
    slack = system.bars.cable & (system.bars.shortfall < 0)
    nudge = NUDGE * irregular(system.size) * system.units * (system.shape > 0)
    way, loose = _settled(system, drawn + nudge, slack)
    other, other_loose = _settled(system, drawn - nudge, slack)
    first, second = way[-1], other[-1]
    fitting = system.bars.cable & (system.bars.shortfall == 0)
    if (loose & fitting).any() and _are_one(system, first, second):
        # Crossed cables that both go slack may stop a sway on either side, so they swap parts.
        (*_, second), other_loose = _settled(system, first, loose ^ fitting)
    if not _are_one(system, first, second):
        near = _settled(system, first + nudge, loose)[0][-1]
        for rest in near, second:
            if (apart := _apart(system, first, rest)) > NUDGE / 100:
                between = (2 * first + rest) / 3
                if _apart(system, _settled(system, between, loose)[0][-1], between) < apart / 100:
                    raise _mechanism(system, first - rest)
        if _is_balanced(system, drawn, first, second, loose | other_loose):
            raise BeyondLimit("the path bifurcates as soon as there is any load")
        raise Unsupported("a structure that has several stable states under a small load")
    point = corrected(system, first, loose, load_control)
    if point is None or point.unstable or not _are_one(system, point.x, first):
        raise Unsupported("a structure that may gain no stiffness under a small load")
    if is_singular(system, point.tangent):
        raise Unsupported("a structure in which a small load leaves a force or a motion open")
    return Start(point, (way, other))


def _are_one(system: System, one: Array, other: Array) -> bool:
    """Two states may be no further apart than the slack that the small load gives a cable."""
    return _apart(system, one, other) <= min(NUDGE / 100, 1e-3 * system.movement(one) + 1e-15)


def _refuse_stretched_cables(system: System) -> None:
    """A cable that does not stretch, between fixed points, must be longer than its chord."""
    frame = system.frame
    moved = {load.node for load in system.setting.problem.loads if isinstance(load, Settlement)}
    held = set(TRANSLATIONS[: frame.model.dimension])
    fixed = {node for node, freedoms in frame.model.supports.items() if held <= set(freedoms)}
    for spans in system.bars, system.cables:
        for member, row in spans.row.items():
            record, name = frame.members[member], list(frame.model.members)[member]
            ends = {record.start, record.end}
            has_arms = any(record.offset_start) or any(record.offset_end)
            if not record.cable or spans.flexibility[row] or has_arms or not ends <= fixed:
                continue
            if spans.shortfall[row] > 0:
                raise Refusal(f"cable {name} does not stretch, and is too short for its supports")
            if not (spans.shortfall[row] or spans.strain[row] > 0 or ends & moved):
                raise Undetermined.axial_force(name)


def _is_balanced(system: System, drawn: Array, one: Array, other: Array, slack: Array) -> bool:
    """Whether the drawn shape is an unstable equilibrium that leans to neither of two states."""
    across = system.shape**2 * (one - other) / np.linalg.norm(system.shape * (one - other))
    for guess in (one + other) / 2, drawn:
        point = corrected(system, guess, slack, np.eye(1, system.size)[0])
        if point and point.unstable and system.movement(point.x) < NUDGE:
            return bool(abs(across @ point.x) < 1e-14)
    return False


def _small_factor(system: System) -> float:
    bounds = [SMALL_LOAD]
    if system.load and system.setting.softest < RIGID:
        bounds = [1e-3, SMALL_LOAD * system.force / system.load]
    return min(*bounds, SMALL_STRAIN / (system.imposed or 1e-30))


def _for_shallow_parts(system: System) -> float:
    """The part of the small load that they bear: they snap at the cube of their angle."""
    if all(member.cable for member in system.frame.members):
        return 1.0
    x, cables = np.zeros(system.size), system.cables
    x[FACTOR], x[cables.forces] = 1e-30, 1e-30 * cables.weight
    tangent = system.tangent(x, system.all_taut)
    single = system.numbering.are("force") & ~system.numbering.inner()
    single[cables.forces] = False
    pulls = [np.eye(1, system.size, force)[0] for force in single.nonzero()[0].tolist()]
    for forces, chord in zip(cables.forces, cables.chord, strict=True):
        pulls.append(np.bincount(forces, chord / np.linalg.norm(chord), system.size))
    rows = [(tangent.times(pull) * system.units)[system.shape > 0] for pull in pulls]
    angles = np.linalg.svd(np.array(rows) / system.span, compute_uv=False)
    return float(max(angles[angles > 1e-9].min(initial=SHALLOW) / SHALLOW, 1e-2) ** 3)


def _settled(system: System, x: Array, slack: Array) -> tuple[list[Array], Array]:
    """The states on the way down to an equilibrium, and the cables that are slack there."""
    bars, span = system.bars, system.span
    level = x[FACTOR] * system.load or SMALL_LOAD * system.force
    damping, way = max(level, system.forces(x)), [x]
    # Cables that do not stretch may hold each other on the way.
    give = np.zeros(system.size)
    give[bars.forces[bars.cable]] = give[system.cables.forces] = -1e-12 * span / system.force
    tangent, trust, last = system.tangent(x, slack), 1.0, np.zeros(system.size)
    returns: Counter[bytes] = Counter()
    measure = system.shape.copy()
    measure[system.cables.forces] = 1 / level
    for _ in range(MOST_ITERATIONS):
        damped = tangent.damped(damping * span * system.shape**2 + give)
        if damped.negatives != system.multipliers:
            damping *= 3
            continue
        step = -damped.solve(damped.residual)
        if not np.isfinite(step).all():
            break
        excess = max(system.swing(x, step) / 0.3, system.cables.upset(x, step) / 0.7)
        if excess > trust:
            # Steps that are cut short and undo each other would go on for ever.
            undoes = (measure * step) @ (measure * last) < 0
            trust = max(trust / 2, 1e-3) if undoes else min(1.5 * trust, 1.0)
            last = step
        overrun = OVERRUN / 4 ** min(returns[slack.tobytes()], 6)
        excess = max(excess / trust, bars.overrun(x, step, slack, overrun))
        x = x + step / max(excess, 1.0)
        way.append(x)
        if system.movement(x) > FAR or largest(x[system.is_rotation]) > SPINNING:
            raise _mechanism(system, x)
        forces, moved = max(level, system.forces(x)), system.movement(x)
        pushed = x[bars.forces[:, 0]] < -1e-11 * forces
        pulled = bars.stretched(x)[2] > 1e-15 * moved * span
        before, slack = slack, bars.cable & np.where(slack, ~pulled, pushed)
        x[bars.forces[slack]] = 0.0
        returns[before.tobytes()] += bool((slack != before).any())
        still = system.movement(step) < min(1e-10, 1e-5 * moved + 3e-16)
        still &= system.forces(step) < 1e-5 * forces
        if still and excess < 1e-3 and damping <= 1e-3 * level and (slack == before).all():
            return way, slack
        if excess <= 1:
            damping = max(damping / 5, 1e-8 * level)
        tangent = system.tangent(x, slack)
    raise Unsupported("a structure for which no stable state is found under a small load")


def _apart(system: System, one: Array, other: Array) -> float:
    """How far two shapes differ, whole turns aside."""
    difference, turns = one - other, system.is_rotation
    if system.numbering.dimension == 2:
        difference[turns] = np.sin(difference[turns] / 2) * 2
    else:
        a, b = (x[turns].reshape(-1, 4) + np.eye(4)[0] for x in (one, other))
        difference[turns] = (a - np.sign((a * b).sum(axis=1))[:, None] * b).ravel()
    return system.movement(difference)


def _mechanism(system: System, motion: Array) -> Mechanism:
    moved = np.abs(motion[system.translations])
    if system.setting.mechanism and moved.max() < 1e-3 * system.span * largest(
        system.shape * motion
    ):
        return system.setting.mechanism
    node, axis = np.argwhere(moved >= 0.999 * moved.max())[0]
    return Mechanism.at(list(system.frame.model.nodes)[node], system.frame.model.freedoms[axis])
