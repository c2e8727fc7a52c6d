"""A case's model as it was written, in symbols."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import sympy

from refcases.cases.casefile.schema_model import AxesSpec, MemberSpec, ModelSpec
from refcases.cases.casefile.schema_values import AlongSpec, ByFreedomSpec
from refcases.cases.expressions.parser import parse
from refcases.model.structure import FREEDOMS

from ..algebra.calculator import Calculator, symbolic
from ..algebra.field import Symbolic
from ..algebra.values import OutOfReach, Value

Vector = Sequence[Value]
Triad = Sequence[Vector]


def dot(a: Vector, b: Vector) -> Value:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def cross(a: Vector, b: Vector) -> Vector:
    return [a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3)]


class Stick(NamedTuple):
    """A straight member. Its `compliance` is the strain under each section force of one."""

    spec: MemberSpec
    length: Value
    axes: Triad
    offsets: tuple[Vector, Vector]
    compliance: Vector


class Frame:
    """`layout` numbers the region's conditions that lengths rest on, such as the order of nodes."""

    def __init__(
        self, spec: ModelSpec, names: Mapping[str, Symbolic], calculator: Calculator
    ) -> None:
        self.spec, self.names, self.calculator = spec, names, calculator
        self.region, self.field = calculator.region, calculator.field
        self.zero, self.one = self.field.number(0), self.field.number(1)
        self.units = [[self.field.number(int(i == j)) for j in range(3)] for i in range(3)]
        self.freedoms = (0, 1, 5) if spec.dimension == 2 else tuple(range(6))
        self.layout: list[int] = []
        self.nodes = {name: self.vector(texts) for name, texts in spec.nodes.items()}
        self.sticks = {name: self._stick(member) for name, member in spec.members.items()}
        self.support_axes = {node: self._axes(own) for node, own in spec.support_axes.items()}

    def expression(self, text: str, **own: Symbolic) -> Symbolic:
        names = {**self.names, **own}
        return symbolic(parse(text, frozenset(names)), names)

    def value(self, text: str | AlongSpec | None) -> Value:
        """Zero for nothing. What varies along a member is a polynomial in the field's `s`."""
        if isinstance(text, AlongSpec):
            s = self.calculator.symbol_for(self.field.variable(self.field.s))
            return self.calculator.value(self.expression(text.along, s=s))
        return self.calculator.value(self.expression(text)) if text else self.zero

    def vector(self, texts: Sequence[str | None] | None) -> Vector:
        return [self.value(text) for text in (*(texts or ()), None, None, None)[:3]]

    def stiffnesses(self, spec: ByFreedomSpec | None) -> dict[int, Value | None]:
        """By the number of the freedom. None is rigid."""
        return {
            FREEDOMS.index(name): None if text.lower() == "rigid" else self.value(text)
            for name, text in (spec.given() if spec else ())
        }

    def norm(self, vector: Vector) -> Value:
        before = len(self.region.conditions)
        found = self.calculator.root(dot(vector, vector))
        self.layout += range(before, len(self.region.conditions))
        return found

    def _unit(self, vector: Vector) -> Vector:
        size = self.norm(vector)
        return [part / size for part in vector]

    def _triad(self, along: Vector, hint: Vector | None) -> Triad:
        if hint is None:
            is_upright = all(map(self.field.is_zero, along[:2]))
            hint = self.units[1] if is_upright else cross(self.units[2], along)
        normal = cross(along, hint)
        x, z = self._unit(along), self._unit(normal)
        return x, [self._plain(part) for part in cross(z, x)], [self._plain(part) for part in z]

    def _plain(self, value: Value) -> Value:
        """The shorter of the value and its form without squares of roots."""
        reduced = Value(self.field.reduced(value.top), self.field.reduced(value.bottom))
        return min(value, reduced, key=lambda each: each.size)

    def _turned(self, y: Vector, z: Vector, angle: str) -> tuple[Vector, Vector]:
        cos, sin = (
            self.calculator.value(f(self.expression(angle))) for f in (sympy.cos, sympy.sin)
        )
        pairs = list(zip(y, z, strict=True))
        return [a * cos + b * sin for a, b in pairs], [b * cos - a * sin for a, b in pairs]

    def _axes(self, spec: AxesSpec) -> Triad:
        if spec.angle is not None:
            return (*self._turned(self.units[0], self.units[1], spec.angle), self.units[2])
        hint = self.vector(spec.y_axis) if spec.y_axis else None
        return self._triad(self.vector(spec.x_axis), hint)

    def _stick(self, spec: MemberSpec) -> Stick:
        offsets = self.vector(spec.offset_start), self.vector(spec.offset_end)
        start, end = (self.nodes[node] for node in spec.nodes)
        chord = [end[i] + offsets[1][i] - start[i] - offsets[0][i] for i in range(3)]
        x, y, z = self._triad(chord, self.vector(spec.y_axis) if spec.y_axis else None)
        if spec.roll:
            y, z = self._turned(y, z, spec.roll)
        return Stick(spec, self.norm(chord), (x, y, z), offsets, self._compliance(spec))

    def _compliance(self, member: MemberSpec) -> Vector:
        section = self.spec.sections[member.section]
        E = self.value(section.E)
        G = E / (2 + 2 * self.value(section.nu)) if section.nu else self.value(section.G)
        parts = zip((E, G, G, G, E, E), ("A", "Ay", "Az", "J", "Iy", "Iz"), strict=True)
        compliance = [self.zero] * 6
        for freedom, (modulus, name) in enumerate(parts):
            given = getattr(section, name)
            if freedom not in self.freedoms or (freedom and member.type != "beam") or given is None:
                continue
            if isinstance(given, AlongSpec):
                raise OutOfReach("it has a tapered member")
            if given.lower() != "rigid":
                compliance[freedom] = 1 / (modulus * self.value(given))
        return compliance
