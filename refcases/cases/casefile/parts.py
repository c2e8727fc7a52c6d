"""The vectors, freedoms and nodes that the parts of a [model] are given by."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from refcases.cases.casefile.schema_model import ModelSpec
from refcases.cases.casefile.schema_values import ByFreedomSpec
from refcases.cases.casefile.scope import Scope
from refcases.cases.expressions import arithmetic
from refcases.model.description import fields_of
from refcases.model.dimension import LENGTH, Dimension
from refcases.model.structure import (
    FREEDOMS,
    PLANE_FREEDOMS,
    RIGID,
    ZERO,
    ByFreedom,
    Damper,
    Link,
    Member,
    Model,
    Vector,
)
from refcases.number import from_exact

_FIELDS = {f.name: f for kind in (Member, Link, Damper, Model) for f in fields_of(kind)}


def read_vector(
    scope: Scope,
    texts: list[str],
    key: str,
    dimensions: int,
    unit: Dimension | None,
    factor: Fraction = Fraction(1),
) -> Vector:
    """A point or direction. In 2D a third component may be written if it is zero."""
    parts = [scope.finite(text, key, unit) for text in texts]
    if len(parts) != dimensions and not (dimensions == 2 and parts[2:] == [0]):
        scope.mistakes.refuse(key, f"needs {dimensions} components in a {dimensions}D model")
    with scope.mistakes.at(key):
        x, y, z = [
            from_exact(arithmetic.apply("*", [p, factor])) for p in (*parts, *[factor * 0] * 3)[:3]
        ]
        return x, y, z
    return ZERO


class PartReader:
    def __init__(self, scope: Scope, spec: ModelSpec) -> None:
        self.scope, self.spec = scope, spec
        self.mistakes = scope.mistakes
        self.allowed = PLANE_FREEDOMS if spec.dimension == 2 else FREEDOMS
        self.nodes = {
            name: self.vector(texts, f"model.nodes.{name}", LENGTH)
            for name, texts in spec.nodes.items()
        }

    def vector(self, texts: list[str], key: str, unit: Dimension | None = None) -> Vector:
        return read_vector(self.scope, texts, key, self.spec.dimension, unit)

    def freedoms(self, names: Iterable[str], key: str) -> tuple[str, ...]:
        given = list(names)
        for name in given:
            if name not in self.allowed:
                self.mistakes.refuse(
                    key, f"a 2D model has no {name}; its freedoms are ux, uy and rz"
                )
        return tuple(name for name in FREEDOMS if name in given and name in self.allowed)

    def by_freedom(
        self,
        spec: ByFreedomSpec | None,
        key: str,
        field_name: str,
    ) -> ByFreedom:
        """The values that are not zero."""
        given = spec.given() if spec else []
        self.freedoms((name for name, _ in given), key)
        field, values = _FIELDS[field_name], []
        for name, text in given:
            if text.lower() == "rigid" and not field.about.may_be_rigid:
                self.mistakes.refuse(f"{key}.{name}", 'only a link or an area A can be "rigid"')
            elif text.lower() == "rigid":
                values.append((name, RIGID))
            elif value := self.scope.not_negative(text, f"{key}.{name}", field.dimension_in(name)):
                values.append((name, value))
        return tuple(values)

    def two_nodes(self, names: list[str], key: str) -> tuple[str, str]:
        key, (start, end) = f"{key}.nodes", names
        known = [self.mistakes.knows(key, "node", n, self.nodes, "model.nodes") for n in names]
        if not all(known):
            return (next(iter(self.nodes)),) * 2
        if start == end:
            self.mistakes.refuse(key, f"both ends are node {start}, so it has zero length")
        return start, end
