"""Which one-way parts act: a convex problem in their clearances.

The structure is condensed onto the parts with all of them acting, when it is sound if it ever is.
A rigid part is a stiff spring there, whose stretch the method of multipliers takes out again.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refcases.model.structure import RIGID, ROTATIONS

from ..algebra.arrays import Array, irregular, largest
from ..algebra.complementarity import can_grow, least_energy, non_negative, null_space
from ..member.component import AXIAL
from ..statics.linear import LinearStatics, force_noise, influence
from ..structure.frame import Frame
from .parts import Parts, least_force, sense

MOST_ROUNDS = 25
#: The change of the rigid parts' forces, as a part of the greatest, at which the rounds end.
STEADY = 1e-10


class Guess(NamedTuple):
    """The parts that act. If nothing `holds`, the loads drive a mechanism that opens the others."""

    acting: Array
    holds: bool = True


class Search:
    """The parts' forces are `loaded + strainsᵀ strains v`, where `v` is how far each is let out."""

    def __init__(self, parts: Parts, stiffness: float) -> None:
        self._rigid = rigid = np.array(parts.rigid, dtype=bool)
        statics, gauges, self._flexibility = _all_acting(parts, stiffness)
        self.indeterminacy = statics.structure.indeterminacy() + parts.spare
        loading = statics.loading()
        response, _ = statics.solve(loading)
        assembly, state = response.assembly, response.state
        self._doubt = 10 * force_noise(response, loading)

        slips, loaded, gaps = [], [], []
        for contact, gauge in zip(parts.contacts, gauges, strict=True):
            row = assembly.gauges.start + gauge
            slips.append((np.array([row]), np.array([contact.sign])))
            loaded.append(-contact.sign * state.s[row])
            gaps.append(contact.gap)
        #: For each bar that carries loads along it, the pull on its second end when it is slack.
        self.pulls: dict[str, float] = {}
        for part, (name, bar) in enumerate(parts.bars.items(), len(gauges)):
            member = statics.frame.member_number[name]
            rows, opening = assembly.opening(member)
            slips.append((rows, -sense(bar) * opening[:, AXIAL]))
            axial = response.section_force(member, AXIAL)
            least = least_force(bar, axial)
            loaded.append(least)
            gaps.append(self._flexibility[part] * (least - sense(bar) * axial.mean()))
            pull = response.end_pull(member) - sense(bar) * least
            if abs(pull) > 1e-13 * abs(least):
                self.pulls[name] = pull
        self._loaded, self._gaps = np.array(loaded), np.array(gaps)
        self._strains, self._sizes = influence(response, slips)
        #: The force in each part when it alone is let out by one.
        self.stiffness = (self._strains**2).sum(axis=0)

        # Self-stresses of rigid things alone strain only the springs that stand in for them.
        self._roots = np.sqrt(self._flexibility[rigid])
        scaled = self._strains[:, rigid] * self._roots
        shares, vectors = np.linalg.eigh(scaled.T @ scaled)
        self._locked = vectors[:, shares > 1 - 1e-11]
        self._motion = state.motion

    def overlaps(self) -> bool:
        """Each rigid self-stress fixes a sum of clearances, which may need one to be negative."""
        if not self._locked.size:
            return False
        clearances = (self._gaps - self._flexibility * self._loaded)[self._rigid] / self._roots
        sums = self._locked.T * (np.abs(self._locked.T) > 1e-11)
        missing = sums @ (non_negative(sums, sums @ clearances) - clearances)
        return largest(missing) > 1e-9 * max(largest(clearances), self._motion / self._roots.max())

    def guess(self) -> Guess:
        """The parts that act in the state of least energy. No rigid one among them is redundant."""
        strains, rigid = self._strains, self._rigid
        forces = np.zeros(len(rigid))
        for _ in range(MOST_ROUNDS):
            strain = strains @ (self._flexibility * forces - self._gaps)
            closed = self._loaded + strain @ strains
            doubt = self._doubt + 1e-14 * self._sizes * np.linalg.norm(strain)
            clearances, unbounded = least_energy(strains, self._sizes, -closed, doubt)
            acting = clearances == 0
            if unbounded:
                return Guess(acting, holds=False)
            before, forces = forces, acting * (closed + (strains @ clearances) @ strains)
            if largest((forces - before)[rigid]) <= STEADY * largest(forces):
                break
        acting[self._redundant(acting, forces)] = False
        return Guess(acting)

    def _locked_among(self, closed: Array) -> Array:
        """The rigid self-stresses that only these parts share in, with a row for each rigid one."""
        return np.asarray(self._locked @ null_space(self._locked[~closed[self._rigid]], 1e-8))

    def _redundant(self, acting: Array, forces: Array) -> Array:
        """Rigid parts that touch, and whose share the others can take without pulling."""
        from scipy.linalg import qr

        among = acting[self._rigid]
        locked = self._locked_among(acting)[among]
        if not locked.size:
            return np.arange(0)
        balance = null_space(locked.T).T
        balance[:, np.abs(balance).max(axis=0, initial=0.0) < 1e-9] = 0.0
        shares = np.maximum(forces[self._rigid] * self._roots, 0.0)[among]
        # A little of every part keeps round-off from choosing more than are independent.
        shares += 1e-13 * largest(shares) * np.abs(irregular(len(shares)))
        idle = (non_negative(balance, balance @ shares) == 0).nonzero()[0]
        order = qr(locked[idle].T, mode="r", pivoting=True)[1]
        return np.asarray((acting & self._rigid).nonzero()[0][idle[order[: locked.shape[1]]]])

    def free_to_open(self, unloaded: Array, closed: Array) -> Array:
        """The parts that touch without force, and from which the structure can move away freely."""
        free = np.zeros(len(closed), dtype=bool)
        if (unloaded & closed).any():
            mechanisms = null_space((self._strains / self._sizes)[:, unloaded])
            free[unloaded] = can_grow(mechanisms, closed[unloaded])
        return free

    def free_to_press(self, unloaded: Array, closed: Array) -> Array:
        """The rigid parts that touch without force, and could as well have some."""
        free = np.zeros(len(closed), dtype=bool)
        if self._locked.size:
            free[self._rigid] = can_grow(self._locked_among(closed), unloaded[self._rigid])
        return free


def stiffest_spring(parts: Parts) -> float:
    """About the greatest force per movement of anything elastic, or one if all is rigid."""
    model, frame = parts.model, Frame(parts.model)
    lengths = frame.length.repeat(frame.kinds)
    twists = np.arange(len(lengths)) % frame.kinds != AXIAL
    found = [*frame.lines.stretch / lengths / frame.span ** (2.0 * twists)]
    found += [*12 * frame.lines.bending / lengths**3]
    springs = [(contact.freedom, contact.stiffness) for contact in parts.contacts]
    for each in (*model.springs.values(), *(link.stiffness for link in model.links.values())):
        springs += each
    found += [k / frame.span ** (2 * (name in ROTATIONS)) for name, k in springs]
    return float(max((k for k in found if 0 < k < RIGID), default=1.0))


def _all_acting(parts: Parts, stiffness: float) -> tuple[LinearStatics, list[int], Array]:
    """The model with springs for rigid parts, the contacts' gauges and each spring's give."""
    model, frame = parts.model, Frame(parts.model)
    contacts, members, sections = [], {}, dict(model.sections)
    flexibility = []
    for contact in parts.contacts:
        spring = stiffness * frame.span ** (2 * (contact.freedom in ROTATIONS))
        rigid = contact.stiffness == RIGID
        contacts.append(replace(contact, stiffness=spring) if rigid else contact)
        flexibility.append(rigid / spring)
    for name, bar in parts.bars.items():
        section = model.sections[bar.section]
        flexibility.append((section.A == RIGID) / stiffness)
        if section.A == RIGID:
            area = stiffness * float(frame.length[frame.member_number[name]]) / section.E
            members[name] = replace(bar, section=f"\0{name}")
            sections[f"\0{name}"] = replace(section, A=area)
    statics, gauges = parts.statics(contacts, members, replace(model, sections=sections))
    return statics, gauges, np.array(flexibility)
