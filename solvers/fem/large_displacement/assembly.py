"""From a model on a mesh to elements and the joints between them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refcases.model.loads import NodeLoad, Settlement
from refcases.model.structure import FREEDOMS, RIGID, ROTATIONS, TRANSLATIONS, Vector

from ..algebra.arrays import Array
from ..member.geometry import support_rotation
from ..rods.profile import Profile
from .bars import Bars, Span
from .beams import Beams, Chain
from .cables import Catenaries
from .coordinates import FACTOR, Coordinates
from .joints import Joints
from .scope import Setting
from .spans import Inside

_GLOBAL = np.eye(3)


class Mesh(NamedTuple):
    """The cuts of each member, and the degree of the rotation between them."""

    cuts: Sequence[Sequence[float]]
    degree: int


class Ground(NamedTuple):
    """A support or spring: the coordinate of its force, along or about a global `axis`."""

    force: int
    turns: bool
    axis: Array


class Assembly:
    """Every node, and every member's end that parts from its node, has coordinates of its own."""

    def __init__(self, setting: Setting, mesh: Mesh) -> None:
        self.setting, self.frame = setting, setting.frame
        self._d = d = self.frame.model.dimension
        self.numbering = numbering = Coordinates(d)
        self.joints = Joints(numbering)
        self.translations = numbering.new("translation", len(self.frame.points), d)
        #: Those of the nodes at which anything turns.
        self.rotations: dict[int, Array] = {}
        self.grounds: dict[int, list[Ground]] = {}
        #: The moments that hold idle rotations.
        self.idle: list[int] = []
        self.insides: dict[int, Inside] = {}
        chains: dict[bool, list[Chain]] = {}
        spans: list[Span] = []
        for member, cuts in enumerate(map(np.array, mesh.cuts)):
            if self.frame.bar[member]:
                spans.append(self._span(member, cuts))
            else:
                bedded = any(modulus for _, modulus in self.frame.members[member].foundation)
                chains.setdefault(bedded, []).append(self._chain(member, cuts))
        self.beams = [
            Beams(self.frame, setting.loading, each, mesh.degree, numbering)
            for each in chains.values()
        ]
        self.bars = Bars([span for span in spans if not span.load.any()], numbering)
        self.cables = Catenaries([span for span in spans if span.load.any()], numbering)
        self._add_grounds()
        self._add_links()
        for load in setting.problem.loads:
            if isinstance(load, NodeLoad):
                node = self.frame.node_number[load.node]
                self.joints.load(self.translations[node], np.array(load.force[:d], float))
                if d == 2 and load.moment[2]:
                    self.joints.load(self.rotation(node), np.array(load.moment[2:], float))
        for node, axes in setting.idle.axes.items():
            if node in self.rotations:
                self.idle += [self._hold(self.rotations[node], axis) for axis in axes]

    def rotation(self, node: int) -> Array:
        """The coordinates of a node's rotation."""
        if node not in self.rotations:
            self.rotations[node] = self.joints.rotation()
        return self.rotations[node]

    def _span(self, member: int, cuts: Array) -> Span:
        inside = self.insides[member] = Inside(self.setting, member, cuts)
        span = inside.span(*(self._end_translation(member, end, None, {}) for end in (0, 1)))
        shares = (span.load * span.length / 2,) * 2 if span.cable else inside.on_pins
        for pin, share in zip((span.start, span.end), shares, strict=True):
            self.joints.load(pin, share)
        return span

    def _chain(self, member: int, cuts: Array) -> Chain:
        d, joints = self._d, self.joints
        first, last = self._end(member, 0), self._end(member, 1)
        between = self.numbering.new("translation", len(cuts) - 2, d)
        translations = np.vstack((first[0], between, last[0]))
        rotations = np.array([first[1], *(joints.rotation() for _ in between), last[1]])
        for at, local, eccentricity in self.setting.loading.at_points(member):
            cut = np.abs(cuts - at).argmin()
            axes = Profile.of(self.frame, member).axes(np.array(at)) @ self.frame.axes[member]
            force = (local[:3] @ axes)[:d]
            joints.load(translations[cut], force)
            if eccentricity.any():
                joints.arm(np.full(d, FACTOR), force, rotations[cut], (eccentricity @ axes)[:d])
            if d == 2:
                couple = local[3:] - np.cross(eccentricity, local[:3])
                joints.load(rotations[cut], (couple @ axes)[2:])
        if member in self.setting.idle.spinning:
            self.idle.append(self._hold(first[1], self.frame.axes[member, 0]))
        return Chain(member, cuts, translations, rotations)

    def _end(self, member: int, end: int) -> tuple[Array, Array]:
        """The translation and rotation of a beam's end section."""
        node = int(self.frame.ends[member, end])
        parted = {j.freedom: j.spring for j in self.frame.joints if j[:2] == (member, end)}
        if max(parted, default=0) < 3:
            rotation = self.rotation(node)
        else:
            rotation = self.joints.rotation()
            if self._d == 3:
                for freedom, axis in enumerate(self.frame.end_axes(member, end), 3):
                    if freedom not in parted:
                        self.joints.lock(self.rotation(node), rotation, axis)
            elif parted[5]:
                kink = [(rotation[0], 1.0), (self.rotation(node)[0], -1.0)]
                self.joints.gauge("moment", kink, parted[5])
        slides = {freedom: spring for freedom, spring in parted.items() if freedom < 3}
        return self._end_translation(member, end, rotation, slides), rotation

    def _end_translation(
        self, member: int, end: int, rotation: Array | None, slides: dict[int, float]
    ) -> Array:
        node, offset = int(self.frame.ends[member, end]), self.frame.offsets.get((member, end))
        if not (offset or slides):
            return np.asarray(self.translations[node])
        translation = self.numbering.new("translation", self._d)
        forces = self._carry(node, translation, offset)
        for freedom, spring in slides.items():
            assert rotation is not None
            slide = int(self.numbering.new("translation", 1)[0])
            axis = self.frame.end_axes(member, end)[freedom, : self._d]
            self.joints.add(slide, zip(forces, -axis, strict=True))
            self.joints.arm(forces, np.ones(self._d), rotation, axis, slide)
            if spring:
                self.joints.gauge("force", [(slide, 1.0)], spring)
        return translation

    def _carry(self, node: int, tip: Array, arm: Vector | Array | None) -> Array:
        """Make a translation that of the tip of a node's arm. Gives the forces that do so."""
        pairs = zip(tip, self.translations[node], strict=True)
        forces = np.array([self.joints.gauge("force", [(a, 1), (b, -1)], RIGID) for a, b in pairs])
        if arm is not None:
            reach = np.array(arm, float)[: self._d]
            self.joints.arm(forces, np.ones(self._d), self.rotation(node), reach)
        return forces

    def _about(self, rotation: Array, axis: Array) -> list[tuple[int, float]]:
        if self._d == 2:
            return [(rotation[0], axis[2])]
        return list(zip(rotation[1:], 2 * axis, strict=True))

    def _hold(self, rotation: Array, axis: Array) -> int:
        return self.joints.gauge("moment", self._about(rotation, axis), RIGID)

    def _add_grounds(self) -> None:
        model = self.frame.model
        held = [(name, each, RIGID) for name, all_ in model.supports.items() for each in all_]
        sprung = [(name, *each) for name, all_ in model.springs.items() for each in all_ if each[1]]
        supports = {}
        for name, freedom, stiffness in [*dict.fromkeys(held), *sprung]:
            node, own = self.frame.node_number[name], model.support_axes.get(name)
            turns, number = divmod(FREEDOMS.index(freedom), 3)
            axis = (support_rotation(own, False) if own else _GLOBAL)[number, :3]
            if turns:
                force = self.joints.gauge(
                    "moment", self._about(self.rotation(node), axis), stiffness
                )
            else:
                along = zip(self.translations[node], axis, strict=False)
                force = self.joints.gauge("force", along, stiffness)
            self.grounds.setdefault(node, []).append(Ground(force, bool(turns), axis))
            if stiffness == RIGID:
                supports[name, freedom] = force
        for load in self.setting.problem.loads:
            if isinstance(load, Settlement):
                self.joints.add(FACTOR, [(supports[load.node, load.freedom], -load.value)])

    def _add_links(self) -> None:
        model, number = self.frame.model, self.frame.node_number
        pairs = [(link.start, link.end, link.stiffness) for link in model.links.values()]
        for tie in model.ties.values():
            pairs.append((tie.start, tie.end, tuple((name, RIGID) for name in tie.freedoms)))
        turning = tuple((name, RIGID) for name in model.freedoms if name in ROTATIONS)
        for body in model.rigid_bodies.values():
            first, *others = body.nodes
            for other in others:
                arm = self.frame.points[number[other]] - self.frame.points[number[first]]
                self._carry(number[first], self.translations[number[other]], arm)
                pairs.append((first, other, turning))
        for start, end, springs in pairs:
            for name, stiffness in springs:
                if stiffness:
                    self._link(number[start], number[end], name, stiffness)

    def _link(self, start: int, end: int, freedom: str, stiffness: float) -> None:
        if freedom in TRANSLATIONS:
            a, b = self.translations[[start, end], TRANSLATIONS.index(freedom)]
            self.joints.gauge("force", [(b, 1.0), (a, -1.0)], stiffness)
        elif self._d == 2:
            kink = [(self.rotation(end)[0], 1.0), (self.rotation(start)[0], -1.0)]
            self.joints.gauge("moment", kink, stiffness)
        else:
            axis = _GLOBAL[ROTATIONS.index(freedom)]
            self.joints.lock(self.rotation(start), self.rotation(end), axis)
