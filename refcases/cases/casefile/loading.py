"""[load_cases] and [combinations] to numeric loads. Self-weight and combinations end here."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

from refcases.cases.casefile.mistakes import Mistake, Spoiled
from refcases.cases.casefile.parts import read_vector
from refcases.cases.casefile.schema import CaseSpec, LoadSpec
from refcases.cases.casefile.schema_values import AlongSpec
from refcases.cases.casefile.scope import Scope
from refcases.cases.casefile.sections import read_in_section
from refcases.cases.casefile.weights import product, weights
from refcases.cases.expressions.tree import ExpressionError
from refcases.model import geometry, rational
from refcases.model.dimension import (
    ACCELERATION,
    FORCE,
    LENGTH,
    MOMENT,
    NONE,
    STIFFNESS,
    TEMPERATURE,
    TIME,
    Dimension,
)
from refcases.model.loads import (
    WHOLE_SPAN,
    DistributedLoad,
    DistributedTorque,
    Load,
    LoadCase,
    Misfit,
    MovingLoad,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
    Settlement,
    Temperature,
)
from refcases.model.structure import FREEDOMS, TRANSLATIONS, ZERO, Model, Vector
from refcases.number import from_exact

_FORCES = ("fx", "fy", "fz")
_COUPLES = ("mx", "my", "mz")
_DISTRIBUTED = ("qx", "qy", "qz")
_THERMAL = ("dT", "dT_dy", "dT_dz")
_OUT_OF_PLANE = ("fz", "mx", "my", "qz", "torque", "dT_dz")
# These say where and how a load acts, and are none by themselves.
_QUALIFIERS = {"at", "span", "axes", "projected", "eccentricity"}
_KEYS = {
    "node": {*_FORCES, *_COUPLES, *FREEDOMS},
    "member": {*_FORCES, *_COUPLES, *_DISTRIBUTED, *_THERMAL, *_QUALIFIERS, "torque", "misfit"},
    "gravity": set[str](),
    "path": {*_FORCES, "speed"},
}


def read_load_cases(scope: Scope, spec: CaseSpec, model: Model) -> dict[str, tuple[Load, ...]]:
    """The loads of every load case and combination, by name."""
    mistakes = scope.mistakes

    def loads_of(name: str, factor: Fraction) -> Iterator[Load]:
        for number, load in enumerate(spec.load_cases[name], 1):
            key = f"load_cases.{name}[{number}]"
            with mistakes.at(key):
                yield from list(_LoadReader(scope, spec, model, load, key, factor).loads())

    load_cases = {name: tuple(loads_of(name, Fraction(1))) for name in spec.load_cases}
    for name, factors in spec.combinations.items():
        key = f"combinations.{name}"
        if name in spec.load_cases:
            mistakes.refuse(key, "a load case has this name too; rename one")
        load_cases[name] = ()
        for part, text in factors.items():
            factor = scope.finite(text, f"{key}.{part}", NONE)
            if mistakes.knows(key, "load case", part, spec.load_cases, "load_cases"):
                load_cases[name] += tuple(loads_of(part, factor))
    return load_cases


def read_as_written(
    scope: Scope, spec: CaseSpec, model: Model, name: str, keep_gravity: bool
) -> Iterator[LoadCase]:
    """The parts of a combination, or a load case alone, of a case that has been read before."""
    for part, text in spec.combinations.get(name, {name: "1"}).items():
        loads: list[Load] = []
        gravity = ZERO
        for load in spec.load_cases[part]:
            if keep_gravity and load.gravity is not None:
                given = read_vector(scope, load.gravity, part, model.dimension, ACCELERATION)
                gravity = rational.add(gravity, given)
            else:
                loads += _LoadReader(scope, spec, model, load, part, Fraction(1)).loads()
        yield LoadCase(from_exact(scope.finite(text, part, NONE)), tuple(loads), gravity)


class _LoadReader:
    def __init__(
        self, scope: Scope, case: CaseSpec, model: Model, spec: LoadSpec, key: str, factor: Fraction
    ) -> None:
        self.scope, self.case, self.model, self.spec = scope, case, model, spec
        self.key, self.factor = key, factor
        self.given = {name for name in spec.model_fields_set if getattr(spec, name) is not None}

    def loads(self) -> Iterator[Load]:
        targets = self.given & set(_KEYS)
        if len(targets) != 1:
            raise Mistake(self.key, "give exactly one of node, member, path and gravity")
        (target,) = targets
        for stray in sorted(self.given - _KEYS[target] - targets):
            home = next(kind for kind in ("member", "node", "path") if stray in _KEYS[kind])
            cause = f"does not belong in a {target} load; put it in a load that names a {home}"
            self.scope.mistakes.refuse(f"{self.key}.{stray}", cause)
        if self.spec.gravity is not None:
            return self.weights(self.spec.gravity)
        if self.spec.path is not None:
            return self.moving(self.spec.path)
        if not self.given - {target, *_QUALIFIERS}:
            raise Mistake(self.key, "it gives no force, movement or temperature")
        name, known = getattr(self.spec, target), getattr(self.model, f"{target}s")
        if not self.scope.mistakes.knows(self.key, target, name, known, f"model.{target}s"):
            for names, unit in ((_FORCES, FORCE), (_COUPLES, MOMENT), (_DISTRIBUTED, STIFFNESS)):
                self.vector(names, unit)  # for their own mistakes
            raise Spoiled
        return self.on_node(name) if target == "node" else self.on_member(name)

    def value(self, name: str, unit: Dimension, ordinate: int = 0) -> float:
        given = getattr(self.spec, name)
        if given is None or isinstance(given, AlongSpec):
            return 0.0
        text = given[ordinate] if isinstance(given, list) else given
        return self.factored(name, self.scope.finite(text, f"{self.key}.{name}", unit))

    def factored(self, name: str, given: Fraction) -> float:
        value = product(given, self.factor)
        if value and self.model.dimension == 2 and name in _OUT_OF_PLANE:
            cause = "acts out of the plane of a 2D model, whose loads are fx, fy, mz, qx and qy"
            self.scope.mistakes.refuse(f"{self.key}.{name}", cause)
        return value

    def vector(self, names: tuple[str, ...], unit: Dimension, ordinate: int = 0) -> Vector:
        x, y, z = (self.value(name, unit, ordinate) for name in names)
        return x, y, z

    def position(self, text: str, name: str) -> float:
        key = f"{self.key}.{name}"
        with suppress(ExpressionError):
            if self.scope.certain.of(self.scope.parse(text, key)) == LENGTH:
                raise Mistake(
                    key, f"is a fraction of the length, from 0 to 1: divide {text!r} by that"
                )
        fraction = self.scope.number(text, key, NONE)
        if not 0 <= fraction <= 1:
            raise Mistake(
                f"{self.key}.{name}", f"is a fraction of the length from 0 to 1, not {fraction:.6g}"
            )
        return fraction

    def on_node(self, node: str) -> Iterator[Load]:
        if self.given & {*_FORCES, *_COUPLES}:
            yield NodeLoad(node, self.vector(_FORCES, FORCE), self.vector(_COUPLES, MOMENT))
        for freedom, _ in self.spec.given():
            if self.scope.mistakes.is_spoiled(f"model.supports.{node}"):
                raise Spoiled
            if freedom not in self.model.supports.get(node, ()):
                raise Mistake(
                    f"{self.key}.{freedom}", f"a settlement needs a support of {node} in {freedom}"
                )
            unit = LENGTH if freedom in TRANSLATIONS else NONE
            yield Settlement(node, freedom, self.value(freedom, unit))

    def on_member(self, member: str) -> Iterator[Load]:
        spec, local = self.spec, self.spec.axes == "local"
        if bool(self.given & {*_FORCES, *_COUPLES}) != (spec.at is not None):
            raise Mistake(self.key, "`at` and a force or couple (fx ... mz) need each other")
        if spec.span and not self.given & {*_DISTRIBUTED, "torque"}:
            raise Mistake(f"{self.key}.span", "belongs to qx, qy, qz or torque")
        if spec.projected and (local or not self.given & {*_DISTRIBUTED}):
            raise Mistake(f"{self.key}.projected", "belongs to qx, qy or qz in global axes")
        if self.model.members[member].cable:
            self.require_uniform(member)
        eccentricity = self.eccentricity(member)
        if spec.at is not None:
            force, couple = self.vector(_FORCES, FORCE), self.vector(_COUPLES, MOMENT)
            self.refuse_bending_of_bar(member, [force], any(couple))
            yield PointLoad(
                member, self.position(spec.at, "at"), force, couple, local, eccentricity
            )
        if self.given & {*_DISTRIBUTED}:
            yield from self.distributed(member, eccentricity)
        if spec.torque is not None:
            first, last = (self.value("torque", FORCE, i) for i in (0, 1))
            self.refuse_bending_of_bar(member, [], True)
            if first or last:
                yield DistributedTorque(member, first, last, self.span())
        if self.given & {*_THERMAL}:
            yield self.temperature(member)
        if spec.misfit is not None:
            yield Misfit(member, self.value("misfit", LENGTH))

    def require_uniform(self, cable: str) -> None:
        is_uneven = any(isinstance(getattr(self.spec, q), list | AlongSpec) for q in _DISTRIBUTED)
        others = self.given - {"member", "axes", "dT", "misfit", *_DISTRIBUTED}
        if is_uneven or others - (set() if self.spec.projected else {"projected"}):
            raise Mistake(
                self.key,
                f"{cable} is a cable, and takes dT, misfit and uniform qx, qy and qz per "
                "unstressed length; divide it at nodes for any other load",
            )

    def moving(self, path: list[str]) -> Iterator[Load]:
        members, key = self.model.members, f"{self.key}.path"
        if self.spec.speed is None or not self.given & {*_FORCES}:
            raise Mistake(self.key, "a moving load needs speed, and fx, fy or fz")
        speed = self.scope.positive(self.spec.speed, f"{self.key}.speed", LENGTH.per(TIME))
        force = self.vector(_FORCES, FORCE)
        for name in path:
            if not self.scope.mistakes.knows(key, "member", name, members, "model.members"):
                raise Spoiled
            self.refuse_bending_of_bar(name, [force], False)
        if self.scope.mistakes.is_spoiled("model.members"):
            raise Spoiled
        for first, second in itertools.pairwise(path):
            if (node := members[first].end) != members[second].start:
                raise Mistake(key, f"{first} ends at {node}, so {second} must start there")
        yield MovingLoad(tuple(path), speed, force)

    def eccentricity(self, member: str) -> Vector:
        if self.spec.eccentricity is None:
            return ZERO
        key = f"{self.key}.eccentricity"
        if not self.given & {*_FORCES, *_DISTRIBUTED}:
            raise Mistake(key, "belongs to a force: fx, fy, fz, qx, qy or qz")
        point = read_in_section(self.scope, self.spec.eccentricity, key)
        if point[2] and self.model.dimension == 2:
            raise Mistake(key, "leaves the plane of a 2D model, so its z must be 0")
        self.refuse_bending_of_bar(member, [], any(point))
        return point

    def distributed(self, member: str, eccentricity: Vector) -> Iterator[Load]:
        """One load for the components that are linear, and one for those that are polynomials."""
        spec = self.spec
        form = self.span(), spec.axes == "local", bool(spec.projected), eccentricity
        curves = {
            name: [
                self.factored(name, part)
                for part in self.scope.polynomial(given.along, f"{self.key}.{name}", STIFFNESS)
            ]
            for name in _DISTRIBUTED
            if isinstance(given := getattr(spec, name), AlongSpec)
        }
        start, end = (self.vector(_DISTRIBUTED, STIFFNESS, i) for i in (0, 1))
        qx, qy, qz = (curves.get(name, []) for name in _DISTRIBUTED)
        powers = tuple(itertools.zip_longest(qx, qy, qz, fillvalue=0.0))
        self.refuse_bending_of_bar(member, [start, end, *powers], False, bool(spec.projected))
        if self.given & {*_DISTRIBUTED} - curves.keys():
            yield DistributedLoad(member, start, end, *form)
        if powers:
            yield PolynomialLoad(member, powers, *form)

    def span(self) -> tuple[float, float]:
        if self.spec.span is None:
            return WHOLE_SPAN
        start, end = (self.position(text, "span") for text in self.spec.span)
        if start >= end:
            raise Mistake(f"{self.key}.span", "must run from a smaller fraction to a larger")
        return start, end

    def temperature(self, member: str) -> Temperature:
        section = self.model.members[member].section
        given = self.case.model.sections.get(section)
        if (
            given
            and given.alpha is None
            and not self.scope.mistakes.is_spoiled(f"model.sections.{section}")
        ):
            raise Mistake(self.key, f"a temperature load needs alpha in section {section}")
        gradients = [self.value(name, TEMPERATURE.per(LENGTH)) for name in _THERMAL[1:]]
        self.refuse_bending_of_bar(member, [], any(gradients))
        return Temperature(member, self.value("dT", TEMPERATURE), *gradients)

    def refuse_bending_of_bar(
        self, name: str, forces: list[Vector], bends: bool, projected: bool = False
    ) -> None:
        member = self.model.members[name]
        if (
            not member.bar
            or member.cable
            or self.scope.mistakes.is_spoiled(f"model.members.{name}")
        ):
            return
        local = self.spec.axes == "local"
        axis = (1.0, 0.0, 0.0) if local else geometry.member_chord(self.model, member)
        if projected:
            forces = [geometry.projected(force, axis) for force in forces]
        if bends or not all(geometry.parallel(axis, force) for force in forces):
            raise Mistake(
                self.key,
                f"{name} is a bar and takes axial loads only; load its nodes, or make it a beam "
                "with hinges",
            )

    def weights(self, texts: list[str]) -> Iterator[Load]:
        model, key = self.model, f"{self.key}.gravity"
        gravity = read_vector(self.scope, texts, key, model.dimension, ACCELERATION, self.factor)
        if self.scope.mistakes.is_spoiled("model"):
            raise Spoiled
        if not model.masses and not any(section.mass for section in model.sections.values()):
            raise Mistake(key, "nothing has mass; give a section `mass`, or add [model.masses]")
        return weights(model, gravity)
