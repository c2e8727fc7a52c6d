"""A load case or combination as it was written, in symbols."""

from __future__ import annotations

from collections import defaultdict

from refcases.cases.casefile.schema import CaseSpec, LoadSpec
from refcases.cases.casefile.schema_values import AlongSpec, ByFreedomSpec
from refcases.model.structure import FREEDOMS

from ..algebra.values import Value
from .frame import Frame, Vector, dot
from .macaulay import MemberLoads


class Loading:
    """Loads `on_nodes` and `settlements` are by node and number of the freedom."""

    def __init__(self, frame: Frame, case: CaseSpec, name: str | None) -> None:
        self.frame, self._nothing = frame, [frame.zero] * 3
        self.on_nodes: dict[tuple[str, int], Value] = defaultdict(lambda: frame.zero)
        self.settlements: dict[tuple[str, int], Value] = defaultdict(lambda: frame.zero)
        self.on_members = {member: MemberLoads(frame) for member in frame.sticks}
        for part, text in case.combinations.get(name, {name: "1"}).items() if name else ():
            for load in case.load_cases[part]:
                self._add(load, frame.value(text))

    def _add(self, load: LoadSpec, factor: Value) -> None:
        frame = self.frame
        force, couple = (
            [part * factor for part in frame.vector(texts)]
            for texts in ((load.fx, load.fy, load.fz), (load.mx, load.my, load.mz))
        )
        if load.gravity is not None:
            self._weigh([part * factor for part in frame.vector(load.gravity)])
        elif load.node is not None:
            for freedom, value in enumerate(force + couple):
                self.on_nodes[load.node, freedom] += value
            for name, text in load.given():
                self.settlements[load.node, FREEDOMS.index(name)] += frame.value(text) * factor
        elif load.member is not None:
            self._on_member(load.member, load, force, couple, factor)

    def _on_member(
        self, name: str, load: LoadSpec, force: Vector, couple: Vector, factor: Value
    ) -> None:
        frame, loads = self.frame, self.on_members[name]
        stick = frame.sticks[name]

        def local(vector: Vector) -> Vector:
            return vector if load.axes == "local" else [dot(axis, vector) for axis in stick.axes]

        arm = frame.vector([None, *(load.eccentricity or ())])
        if load.at is not None:
            loads.add_point(frame.value(load.at), local(force), local(couple), arm)
        span = [frame.value(text) for text in load.span or ("0", "1")]
        *spread, torque = (
            self._intensity(given, span) * factor
            for given in (load.qx, load.qy, load.qz, load.torque)
        )
        for i in range(3) if load.projected else ():
            across = [frame.zero if i == j else part for j, part in enumerate(stick.axes[0])]
            spread[i] *= frame.norm(across) if spread[i] else 1
        loads.add_spread(span, local(spread), [torque, frame.zero, frame.zero], arm)
        alpha = frame.value(frame.spec.sections[stick.spec.section].alpha) * factor
        loads.free_strain[0] += frame.value(load.misfit) * factor / stick.length
        for freedom, text, sign in ((0, load.dT, 1), (4, load.dT_dz, 1), (5, load.dT_dy, -1)):
            loads.free_strain[freedom] += alpha * frame.value(text) * sign

    def _intensity(self, given: str | list[str] | AlongSpec | None, span: Vector) -> Value:
        if not isinstance(given, list):
            return self.frame.value(given)
        (first, last), field = map(self.frame.value, given), self.frame.field
        return first + (last - first) * (field.variable(field.s) - span[0]) / (span[1] - span[0])

    def _weigh(self, gravity: Vector) -> None:
        frame = self.frame
        for node, given in frame.spec.masses.items():
            texts = (
                (given.ux, given.uy, given.uz) if isinstance(given, ByFreedomSpec) else [given] * 3
            )
            for freedom, mass in enumerate(frame.vector(texts)):
                self.on_nodes[node, freedom] += mass * gravity[freedom]
        for name, stick in frame.sticks.items():
            section = frame.spec.sections[stick.spec.section]
            mass = frame.value(section.mass)
            if section.density is not None:
                mass = frame.value(section.density) * frame.value(section.A)
            weight = [dot(axis, gravity) * mass for axis in stick.axes]
            whole = [frame.zero, frame.one]
            self.on_members[name].add_spread(whole, weight, self._nothing, self._nothing)
