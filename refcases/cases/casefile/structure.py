"""The [model] table to a numeric Model, refusing what no solver could make sense of."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from refcases.cases.casefile.members import MemberReader
from refcases.cases.casefile.mistakes import Mistake, blame
from refcases.cases.casefile.placement import check_geometry, unrolled
from refcases.cases.casefile.schema_model import (
    AxesSpec,
    ContactSpec,
    DamperSpec,
    LinkSpec,
    ModelSpec,
    RigidBodySpec,
)
from refcases.cases.casefile.schema_values import ByFreedomSpec
from refcases.cases.casefile.scope import Scope
from refcases.cases.casefile.sections import read_section
from refcases.cases.expressions import arithmetic
from refcases.model import geometry
from refcases.model.description import fields_of
from refcases.model.dimension import MASS, NONE
from refcases.model.structure import (
    PLANES,
    RIGID,
    TRANSLATIONS,
    Axes,
    ByFreedom,
    Contact,
    Damper,
    Freedoms,
    Link,
    Model,
    RigidBody,
    Tie,
)
from refcases.number import from_exact
from refcases.parsing.suggestions import unknown

T = TypeVar("T")


def read_model(scope: Scope, spec: ModelSpec) -> Model:
    return _ModelReader(scope, spec).model()


class _ModelReader(MemberReader):
    def model(self) -> Model:
        spec = self.spec
        links = {n: self.link(v, f"model.links.{n}") for n, v in spec.links.items()}
        dampers = {n: self.damper(v, f"model.dampers.{n}") for n, v in spec.dampers.items()}
        supports = self.by_node("supports", self.support)
        model = Model(
            dimension=spec.dimension,
            nodes=self.nodes,
            sections={
                n: read_section(self.scope, v, f"model.sections.{n}", spec.dimension)
                for n, v in spec.sections.items()
            },
            members={n: self.member(v, f"model.members.{n}") for n, v in spec.members.items()},
            supports=supports,
            springs=self.by_node("springs", lambda v, key: self.by_freedom(v, key, "springs")),
            links={name: link for name, link in links.items() if link.stiffness},
            masses=self.by_node("masses", self.mass),
            ties=dict(self.ties()),
            support_axes=self.by_node("support_axes", self.axes),
            rigid_bodies={
                name: self.rigid_body(body, f"model.rigid_bodies.{name}")
                for name, body in spec.rigid_bodies.items()
            },
            warp_supports=tuple(n for n, words in spec.supports.items() if "warp" in words),
            dampers={name: damper for name, damper in dampers.items() if damper.coefficients},
            free=spec.free,
            contacts={
                name: self.contact(contact, f"model.contacts.{name}", supports)
                for name, contact in spec.contacts.items()
            },
        )
        check_geometry(model, self.mistakes)
        return unrolled(model, self.mistakes) if spec.dimension == 2 else model

    def by_node(self, table: str, read: Callable[[Any, str], T]) -> dict[str, T]:
        """The entries of a table that are not empty."""
        found = {}
        for node, given in getattr(self.spec, table).items():
            key = f"model.{table}.{node}"
            with self.mistakes.at(key):
                if value := read(given, key):
                    found[node] = value
            if node not in self.nodes and not self.mistakes.is_spoiled(f"model.nodes.{node}"):
                self.mistakes.add(
                    Mistake(f"model.{table}", unknown("node", node, self.nodes), node)
                )
                self.mistakes.spoiled.add(f"model.{table}")
        return {node: value for node, value in found.items() if node in self.nodes}

    def support(self, words: list[str], key: str) -> tuple[str, ...]:
        if "roller" in words and self.spec.dimension == 3:
            raise Mistake(key, 'a roller is ambiguous in space: name what it holds, "uy" or "uz"')
        if "warp" in words and self.spec.dimension == 2:
            raise Mistake(key, "a 2D model does not twist, so it has no warping to hold")
        named = {
            "warp": [],
            "fixed": self.allowed,
            "pinned": TRANSLATIONS[: self.spec.dimension],
            "roller": ["uy"],
        }
        return self.freedoms((name for word in words for name in named.get(word, [word])), key)

    def ties(self) -> Iterator[tuple[str, Tie]]:
        """A tie of many nodes becomes one from its first to each of the others."""
        for name, spec in self.spec.ties.items():
            key, (first, *others) = f"model.ties.{name}", spec.nodes
            freedoms = self.freedoms(spec.freedoms, f"{key}.freedoms")
            if len(set(others)) < len(others):
                self.mistakes.refuse(f"{key}.nodes", "name each node once")
            for other in others:
                own = f"{name}_{other}" if others[1:] else name
                while own != name and own in self.spec.ties:
                    own += "_"
                yield own, Tie(*self.two_nodes([first, other], key), freedoms)

    def named_nodes(self, names: list[str], key: str) -> tuple[str, ...]:
        for node in names:
            self.mistakes.knows(f"{key}.nodes", "node", node, self.nodes, "model.nodes")
        if len(set(names)) < len(names):
            self.mistakes.refuse(f"{key}.nodes", "name each node once")
        return tuple(names)

    def damper(self, spec: DamperSpec, key: str) -> Damper:
        if not spec.given():
            self.mistakes.refuse(key, "give a coefficient for at least one freedom, as in uy = 50")
        return Damper(self.named_nodes(spec.nodes, key), self.by_freedom(spec, key, "coefficients"))

    def contact(self, spec: ContactSpec, key: str, supports: Mapping[str, Freedoms]) -> Contact:
        node, freedom = spec.node, spec.freedom
        self.mistakes.knows(f"{key}.node", "node", node, self.nodes, "model.nodes")
        self.freedoms([freedom], f"{key}.freedom")
        if freedom in supports.get(node, ()):
            cause = f"a support holds {node} in {freedom} both ways; take that out of the supports"
            self.mistakes.refuse(f"{key}.freedom", cause)
        unit = {field.name: field.dimension_in(freedom) for field in fields_of(Contact)}
        gap, stiffness = self.scope.not_negative(spec.gap or "0", f"{key}.gap", unit["gap"]), RIGID
        if spec.stiffness is not None and spec.stiffness.lower() != "rigid":
            stiffness = self.scope.positive(spec.stiffness, f"{key}.stiffness", unit["stiffness"])
        return Contact(node, freedom, spec.push, gap, stiffness)

    def rigid_body(self, spec: RigidBodySpec, key: str) -> RigidBody:
        nodes = self.named_nodes(spec.nodes, key)
        if self.spec.dimension == 2 and spec.plane not in (None, "XY"):
            self.mistakes.refuse(f"{key}.plane", "a 2D model lies in XY")
        return RigidBody(nodes, PLANES[spec.plane] if spec.plane else self.allowed)

    def link(self, spec: LinkSpec, key: str) -> Link:
        if not spec.given():
            self.mistakes.refuse(key, 'give a stiffness or "rigid" for at least one freedom')
        return Link(*self.two_nodes(spec.nodes, key), self.by_freedom(spec, key, "stiffness"))

    def mass(self, spec: str | ByFreedomSpec, key: str) -> ByFreedom:
        if isinstance(spec, ByFreedomSpec):
            return self.by_freedom(spec, key, "masses")
        mass = self.scope.not_negative(spec, key, MASS)
        return tuple((name, mass) for name in TRANSLATIONS[: self.spec.dimension] if mass)

    def axes(self, spec: AxesSpec, key: str) -> Axes:
        if spec.angle is not None and spec.x_axis is None and spec.y_axis is None:
            angle = self.scope.finite(spec.angle, f"{key}.angle", NONE)
            with blame(f"{key}.angle"):
                x, y = (arithmetic.simplest(arithmetic.apply(f, [angle])) for f in ("cos", "sin"))
            return Axes((from_exact(x), from_exact(y), 0.0))
        if spec.angle is not None or spec.x_axis is None:
            raise Mistake(key, "give either angle, or x_axis with an optional y_axis")
        x_axis = self.vector(spec.x_axis, f"{key}.x_axis")
        y_axis = None if spec.y_axis is None else self.vector(spec.y_axis, f"{key}.y_axis")
        if not any(x_axis) or (y_axis is not None and geometry.parallel(x_axis, y_axis)):
            raise Mistake(key, "the axes must not be zero or parallel")
        return Axes(x_axis, y_axis)
