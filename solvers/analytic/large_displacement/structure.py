"""A problem's unknowns and parts, but for the mesh inside its beams.

The first unknown is λ. A *station* is a point with all the freedoms: a node, a member's end behind
a joint, or a place along a beam. Every spring and constraint has its force as an unknown.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refcases.errors import Refusal, Unsupported
from refcases.model.loads import DistributedLoad, Load, Misfit, PointLoad, Temperature, target_of
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, ZERO, Vector

from ..arithmetic import END, START, Arithmetic, Rational
from ..coupled.loading import MemberLoading, axes_along
from ..coupled.sampling import Array
from ..forms import Form
from ..structure.frame import Frame
from ..structure.load_case import resolve_loads
from .bar import BarInside
from .catenary import Cable
from .connections import Bar, Joint
from .rod import Rod
from .scope import DrawnKinematics, with_bars_for_cables

#: The kinds of unknown.
FACTOR, TRANSLATION, ROTATION, FORCE, MOMENT = range(5)


class Restraint(NamedTuple):
    """A spring or constraint on a linear form. One to the ground names its node."""

    unknown: int
    form: dict[int, float]
    compliance: float
    node: str | None


class Structure:
    """Making one refuses rigid parts that can stress each other."""

    def __init__(self, problem: Problem) -> None:
        self.model = model = problem.model
        self.dimension = d = model.dimension
        self._frame = frame = Frame(with_bars_for_cables(model), Arithmetic(False), model.members)
        self.kinematics = DrawnKinematics(frame)
        self._loads: dict[str, list[Load]] = {name: [] for name in model.members}
        others = []
        for load in problem.loads:
            kind, name = target_of(load)
            if kind == "member":
                self._loads[name].append(load)
            if kind != "member" or not model.members[name].cable:
                others.append(load)
        self._case = resolve_loads(frame, others)
        if d == 2:
            self.kinematics.refuse_idle_couples(self._case)
        lengths = (member.unstressed_length or 0.0 for member in model.members.values())
        self.extent = max((frame.extent(), *lengths))
        self.remoteness = frame.remoteness
        self.station_kinds = [TRANSLATION] * d + [ROTATION] * (len(model.freedoms) - d)
        self.force_kinds = [kind + FORCE - TRANSLATION for kind in self.station_kinds]
        self._turns = slice(2 if d == 2 else 0, 3)
        self.kinds = [FACTOR]
        # They follow λ in the frame's own order.
        self.nodes = {node: self._add(self.station_kinds) for node in model.nodes}
        #: Loads on stations, and settlements on the equations of their supports.
        self.applied = [(1 + unknown, float(value)) for unknown, value in self._case.nodal.items()]
        self.restraints: list[Restraint] = []
        #: The forces that hold idle rotations, which must come out as zero.
        self.idle: list[int] = []
        #: The beams that such a rotation spins.
        self.spinning: set[str] = set()
        self.joints: list[Joint] = []
        self.rods: dict[str, Rod] = {}
        self.stations: dict[str, dict[Rational, Array]] = {}
        self.bars: dict[str, Bar] = {}
        self.insides: dict[str, BarInside] = {}
        self.cables: dict[str, Cable] = {}
        for name in model.members:
            self._add_member(name)
        self._add_restraints()
        self._hold_idle_rotations()
        for body in model.rigid_bodies.values():
            first, *rest = dict.fromkeys(body.nodes)
            for node in rest:
                arm = np.subtract(model.nodes[node], model.nodes[first])
                self._join(self.nodes[first], self.nodes[node], arm)

    def is_idle(self, node: str, index: int) -> bool:
        """Whether an idle rotation changes this freedom of a node."""
        return self.kinematics.is_idle(self._frame.global_form(node, index))

    def bound(self) -> set[int]:
        """The unknowns on which a joint or a restraint acts."""
        forms = [*(joint.unknowns for joint in self.joints), *(r.form for r in self.restraints)]
        return {int(unknown) for form in forms for unknown in form}

    def _add(self, kinds: Sequence[int]) -> Array:
        self.kinds += kinds
        return np.arange(len(self.kinds) - len(kinds), len(self.kinds))

    def _apply(self, unknowns: Array, values: Array) -> None:
        self.applied += zip(unknowns[: len(values)], values, strict=True)

    def _join(
        self, near: Array, far: Array, arm: Array, axes: Array = None, springs: Sequence[float] = ()
    ) -> None:
        d, axes = self.dimension, np.eye(3) if axes is None else axes
        stiffness = np.array(springs or [RIGID] * len(near))
        unknowns = np.concatenate([near, far, self._add(self.force_kinds)])
        holds, compliance = 1.0 * (stiffness > 0), 1 / np.where(stiffness > 0, stiffness, 1.0)
        turn_axes = axes[self._turns, self._turns]
        self.joints.append(Joint(unknowns, arm[:d], axes[:d, :d], turn_axes, holds, compliance))

    def _end(self, node: str, offset: Vector, axes: Array, springs: dict[str, float]) -> Array:
        stiffness = [springs.get(freedom, RIGID) for freedom in self.model.freedoms]
        if offset == ZERO and min(stiffness) == RIGID:
            return self.nodes[node]
        station = self._add(self.station_kinds)
        self._join(self.nodes[node], station, np.array(offset, float), axes, stiffness)
        return station

    def _add_member(self, name: str) -> None:
        member, line, d = self.model.members[name], self._frame.elements[name].line, self.dimension
        axes = axes_along(line, np.array([0.0, 1.0]))
        springs = [
            {} if member.bar else dict.fromkeys(released, 0.0) | dict(given)
            for released, given in (
                (member.release_start, member.spring_start),
                (member.release_end, member.spring_end),
            )
        ]
        first = self._end(member.start, member.offset_start, axes[0], springs[0])
        last = self._end(member.end, member.offset_end, axes[1], springs[1])
        chord = np.array([float(line.length * value) for value in line.axes[0][:d]])
        if member.cable:
            self._add_cable(name, first[:d], last[:d], chord)
            return
        loading = self._case.members.get(name) or MemberLoading(line)
        section = self.model.sections[member.section]
        self.rods[name] = rod = Rod(member, section, loading, d, self._frame.arithmetic)
        if member.bar:
            self.insides[name] = inside = BarInside(rod)
            unknowns = np.concatenate([first[:d], last[:d], self._add([FORCE])])
            self.bars[name] = Bar(unknowns, chord, inside.compliance, float(loading.strain))
            for pin, share in zip((first, last), inside.shares, strict=True):
                self._apply(pin, share * axes[0, 0, :d])
            return
        inner = {place: self._add(self.station_kinds) for place in loading.breaks()[1:-1]}
        self.stations[name] = {START: first, **inner, END: last}
        for load in self._loads[name]:
            if isinstance(load, PointLoad):
                self._add_point_load(load)

    def _add_point_load(self, load: PointLoad) -> None:
        station = self.stations[load.member][self._frame.arithmetic.fraction(load.at)]
        axes, d = self.rods[load.member].axes(np.array([float(load.at)]))[0], self.dimension
        force, couple = np.array([load.force, load.moment]) @ (axes if load.local else np.eye(3))
        self._apply(station[d:], couple[self._turns])
        if any(load.eccentricity):
            centroid, station = station, self._add(self.station_kinds)
            self._join(centroid, station, np.array(load.eccentricity) @ axes)
        self._apply(station, force[:d])

    def _add_cable(self, name: str, first: Array, last: Array, chord: Array) -> None:
        member, d = self.model.members[name], self.dimension
        section = self.model.sections[member.section]
        length = member.unstressed_length or float(self._frame.elements[name].line.length)
        weight, strain = np.zeros(d), 0.0
        for load in self._loads[name]:
            if isinstance(load, Temperature):
                strain += section.alpha * load.dT
            elif isinstance(load, Misfit):
                strain += load.excess / length
            elif isinstance(load, DistributedLoad) and load == DistributedLoad(
                name, load.start, load.start
            ):
                weight += load.start[:d]
            else:
                raise Unsupported(f"a load on cable {name} that is not uniform and global")
        if section.taper:
            raise Unsupported(f"the taper of cable {name}")
        ends = (set(self.model.supports.get(node, ())) for node in (member.start, member.end))
        is_anchored = all(set(self.model.freedoms[:d]) <= held for held in ends)
        is_short = length < (1 - 1e-9) * np.linalg.norm(chord)
        if (
            section.A == RIGID
            and is_anchored
            and is_short
            and member.offset_start == member.offset_end == ZERO
        ):
            raise Refusal(
                f"cable {name} cannot stretch, and is shorter than the way between its supports"
            )
        unknowns = np.concatenate([first, last, self._add([FORCE] * d)])
        compliance = 1 / (section.E * section.A)
        self.cables[name] = Cable(unknowns, chord, length, compliance, weight, strain)
        for end in (first, last):
            self._apply(end, weight * length / 2)

    def _restrain(self, form: dict[int, float], compliance: float, node: str | None = None) -> int:
        (unknown,) = self._add([self.kinds[next(iter(form))] + FORCE - TRANSLATION])
        self.restraints.append(Restraint(unknown, form, compliance, node))
        return int(unknown)

    def _on_nodes(self, form: Form) -> dict[int, float]:
        count = len(self._frame.node_unknowns)
        return {1 + unknown: float(value) for unknown, value in form.items() if unknown < count}

    def _add_restraints(self) -> None:
        """Those that do not turn are the frame's own."""
        for spring in self._frame.springs:
            if spring.form and len(form := self._on_nodes(spring.form)) == len(spring.form):
                self._restrain(form, 1 / float(spring.stiffness), spring.node)
        for row, (kind, owner, freedom, form, _) in enumerate(self._frame.constraints):
            # The equations of a rigid body are named by a node and a freedom.
            if kind != "member" and freedom in self.model.freedoms:
                node = owner if kind == "support" else None
                unknown = self._restrain(self._on_nodes(form), 0.0, node)
                self.applied.append((unknown, float(self._case.prescribed.get(row, 0))))

    def _hold_idle_rotations(self) -> None:
        frame = self._frame
        for motion in self.kinematics.idle.values():
            spun = [frame.unknowns[u][0] for u in motion if u >= len(frame.node_unknowns)]
            self.spinning.update(spun)
            if not (form := self._on_nodes(motion)):
                axis = self.rods[spun[0]].axes(np.zeros(1))[0, 0]
                form = dict(zip(self.stations[spun[0]][START][3:], axis, strict=True))
            self.idle.append(self._restrain(form, 0.0))
