"""The linear state in which chosen parts act, and how it meets each sign condition."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from refcases.errors import NoAnswer, Undetermined
from refcases.model.loads import Load, NodeLoad, PointLoad
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, ROTATIONS, TRANSLATIONS

from ..algebra.arrays import Array, largest
from ..member.component import AXIAL
from ..member.extremes import extreme
from ..member.legendre import Curve
from ..statics.linear import force_noise
from ..statics.response import NOISE
from ..structure.frame import Frame
from ..structure.idle import PARALLEL
from .parts import Parts, least_force, sense

#: A force or a clearance below this part of the greatest of its kind is none.
NONE = 1e-11


class Trial:
    """A contact that acts is a support or a spring. A slack bar is released at its second end.

    The constructor refuses a model that this makes a mechanism, or undetermined.
    """

    def __init__(
        self, parts: Parts, acting: Array, pulls: Mapping[str, float], probes: Sequence[Probe]
    ) -> None:
        self._parts, self.acting, self._probes = parts, acting, probes
        count = len(parts.contacts)
        touching = [c for c, acts in zip(parts.contacts, acting, strict=False) if acts]
        slack = {
            name: replace(bar, release_end=("ux",))
            for (name, bar), acts in zip(parts.bars.items(), acting[count:], strict=True)
            if not acts
        }
        passed = _passed_on(parts, {name: pulls[name] for name in slack if name in pulls})
        statics, gauges = parts.statics(touching, slack, parts.model, *passed)
        loading = statics.loading()
        springs = [contact for contact in touching if contact.stiffness != RIGID]
        loading.rests = {g: -c.sign * c.gap for g, c in zip(gauges, springs, strict=True) if c.gap}
        self._response, self._answers = statics.solve(
            loading, [p for p in probes if not (p.member in slack and p.quantity in TRANSLATIONS)]
        )
        frame, state = statics.frame, self._response.state
        self._joints = {
            joint.member: own
            for own, joint in enumerate(frame.joints, frame.node_freedoms)
            if (joint.end, joint.freedom) == (1, AXIAL)
        }
        self._slack = {name: self._parting(name) for name in slack}

        #: Each part's force and clearance, a rotation's as if on a lever of the frame's span.
        self.forces, self.clearances = np.zeros((2, len(acting)))
        self._read_contacts(gauges)
        for part, (name, bar) in enumerate(parts.bars.items(), count):
            if name in slack:
                self.clearances[part] = -sense(bar) * self._slack[name]
            else:
                axial = self._response.section_force(frame.member_number[name], AXIAL)
                self.forces[part] = least_force(bar, axial)
        self.no_force = max(NONE * state.force, force_noise(self._response, loading))
        self.no_clearance = NONE * state.motion

    def _read_contacts(self, gauges: list[int]) -> None:
        response, springs = self._response, iter(gauges)
        frame, state = response.frame, response.state
        for part, contact in enumerate(self._parts.contacts):
            freedom = frame.freedom(contact.node, contact.freedom)
            lever = frame.span if contact.freedom in ROTATIONS else 1.0
            if not self.acting[part]:
                # An idle rotation is held anywhere, and can as well clear the contact.
                idle = freedom in response.structure.idle.held
                clearance = contact.gap + contact.sign * state.x[freedom]
                self.clearances[part] = lever * (abs(clearance) if idle else clearance)
            elif contact.stiffness == RIGID:
                self.forces[part] = contact.sign * state.held[freedom] / lever
            else:
                row = response.assembly.gauges.start + next(springs)
                self.forces[part] = -contact.sign * state.s[row] / lever

    def wrong(self, stiffness: Array) -> Array:
        """The parts that pull or overlap. An overlap counts too by the force that would undo it."""
        overlap = -self.clearances
        forceful = (overlap * stiffness > self.no_force) & (overlap > 1e-3 * self.no_clearance)
        return np.asarray((self.forces < -self.no_force) | (overlap > self.no_clearance) | forceful)

    def answers(self) -> dict[Probe, float | NoAnswer]:
        """The value of each probe, or why it has none."""
        return {
            probe: self._answers[probe] if probe in self._answers else self._in_slack_bar(probe)
            for probe in self._probes
        }

    def _tip(self, name: str, end: int) -> Array:
        """The global displacement of the point to which a bar is pinned."""
        frame = self._response.frame
        member = frame.member_number[name]
        moved = np.zeros(6)
        moved[frame.active] = frame.in_global_axes(self._response.state.x, frame.ends[member, end])
        offset = frame.offsets.get((member, end))
        return np.asarray(moved[:3] + np.cross(moved[3:], offset) if offset else moved[:3])

    def _parting(self, name: str) -> float:
        """How far a released bar's pin has moved on from its end."""
        frame = self._response.frame
        member = frame.member_number[name]
        own = self._response.state.x[self._joints[member]]
        return float(frame.axes[member, 0] @ self._tip(name, 1) - own)

    def _in_slack_bar(self, probe: Probe) -> float | NoAnswer:
        assert probe.member is not None
        response, name, axis = self._response, probe.member, TRANSLATIONS.index(probe.quantity)
        member = response.frame.member_number[name]
        axial = response.section_force(member, AXIAL)
        along = abs(response.frame.axes[member, 0, axis]) > PARALLEL
        if along and probe.at not in (0, 1) and max(map(largest, axial.series)) > self.no_force:
            if abs(self._slack[name]) <= self.no_clearance:
                return response.answer(probe)
            return Undetermined(f"{probe} is undetermined: the loaded bar is slack")
        start, end = (self._tip(name, each)[axis] for each in (0, 1))
        line = Curve([0.0, 1.0], [np.array([end + start, end - start]) / 2])
        if probe.extreme is None:
            return line.at(probe.at or 0.0)
        return extreme(line, probe.extreme, (), NOISE * response.state.motion)


def _passed_on(parts: Parts, pulls: Mapping[str, float]) -> list[Load]:
    """A bar that is slack elsewhere than at its release still hangs part of its load on it."""
    if not pulls:
        return []
    frame = Frame(parts.model)
    loads: list[Load] = []
    for name, pull in pulls.items():
        bar, force = parts.bars[name], -pull * frame.axes[frame.member_number[name], 0]
        couple = np.cross(np.array(bar.offset_end, dtype=float), force)
        loads.append(PointLoad(name, 1.0, (float(pull), 0.0, 0.0), local=True))
        loads.append(NodeLoad(bar.end, tuple(force.tolist()), tuple(couple.tolist())))
    return loads
