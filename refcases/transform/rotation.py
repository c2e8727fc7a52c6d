"""Turning and moving a whole problem in space."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from refcases.model import geometry, rational
from refcases.model.analyses import LargeDisplacement, ResponseSpectrum, Settings, Until
from refcases.model.description import Field, converted
from refcases.model.loads import Load, Settlement
from refcases.model.probes import EFFECTIVE_MASSES, REACTIONS, Probe
from refcases.model.problem import Problem
from refcases.model.rational import Exact
from refcases.model.structure import (
    FREEDOMS,
    ROTATIONS,
    TRANSLATIONS,
    Axes,
    ByFreedom,
    Member,
    Model,
    Vector,
)
from refcases.number import exact, from_exact
from refcases.transform.member_axes import first_tangent
from refcases.transform.transformed import Recipe, Transformed

X, Y, Z = geometry.GLOBAL_AXES
GLOBAL_TRIPLES = (TRANSLATIONS, ROTATIONS, REACTIONS[:3], REACTIONS[3:], EFFECTIVE_MASSES)


class CannotRotate(ValueError):
    """The format cannot state the turned problem."""


@dataclass(frozen=True, slots=True)
class Rotation:
    """A rotation matrix of rational numbers, so exactly orthogonal."""

    rows: tuple[Exact, Exact, Exact]

    @classmethod
    def from_quaternion(cls, w: int, x: int, y: int, z: int) -> Rotation:
        """The turn about (x, y, z) by twice the angle whose tangent is |(x, y, z)| / w."""
        s = Fraction(2, w * w + x * x + y * y + z * z)
        return cls(
            (
                (1 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)),
                (s * (x * y + z * w), 1 - s * (x * x + z * z), s * (y * z - x * w)),
                (s * (x * z - y * w), s * (y * z + x * w), 1 - s * (x * x + y * y)),
            )
        )

    def __call__(self, vector: Vector) -> Vector:
        parts = [(column, exact(part)) for column, part in enumerate(vector) if part]
        sums = (sum(row[i] * part for i, part in parts if row[i]) for row in self.rows)
        x, y, z = (from_exact(total) if total else 0.0 for total in sums)
        return x, y, z

    @property
    def keeps_z(self) -> bool:
        return self.rows[2][2] == 1

    def image(self, name: str) -> dict[str, Fraction]:
        """The components that a unit of one global component has once it is turned."""
        triple = next(triple for triple in GLOBAL_TRIPLES if name in triple)
        column = triple.index(name)
        return {new: row[column] for new, row in zip(triple, self.rows, strict=True) if row[column]}

    def by_freedom(self, values: ByFreedom) -> ByFreedom:
        """Turned stiffnesses or masses. Only freedoms with equal values may be mixed."""
        turned: dict[str, float | None] = {}
        for name in FREEDOMS:
            value = dict(values).get(name)
            for new in self.image(name):
                if turned.setdefault(new, value) != value:
                    raise CannotRotate(
                        "a link, tie, rigid body, damper or mass would leave the global axes"
                    )
        return tuple((name, value) for name in FREEDOMS if (value := turned[name]) is not None)

    def field(self, field: Field, value: Any, owner: object) -> Any:
        """The value of any field of a record, turned if it is in global axes."""
        if field.axes_in(owner) != "global":
            return value
        if field.shape in ("vector", "vector_polynomial"):
            turn = self._projected if getattr(owner, "projected", False) else self
            return turn(value) if field.shape == "vector" else tuple(map(turn, value))
        return self.freedoms(value) if field.shape == "freedoms" else self.by_freedom(value)

    def _projected(self, force: Vector) -> Vector:
        parts = zip(TRANSLATIONS, force, strict=True)
        if any(part and len(self.image(name)) > 1 for name, part in parts):
            raise CannotRotate("a projected load would leave the global axes")
        return self(force)

    def axis(self, name: str) -> tuple[str, int]:
        """The one global component that this one turns into, and its sign."""
        (new, part), *others = self.image(name).items()
        if others:
            raise CannotRotate(f"a direction along {name} would leave the global axes")
        return new, int(part)

    def freedoms(self, names: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name, _ in self.by_freedom(tuple((name, 1.0) for name in names)))


def move(problem: Problem, shift: Vector) -> Transformed:
    """The problem with every node and arc shifted."""
    if problem.model.dimension == 2 and shift[2]:
        raise ValueError("a plane model moves in its plane only")
    nodes = {name: rational.add(place, shift) for name, place in problem.model.nodes.items()}
    model = converted(
        replace(problem.model, nodes=nodes),
        lambda field, value, _: rational.add(value, shift) if field.about.point else value,
    )
    return Transformed.of(problem, model, problem.loads, Recipe.same_as)


def rotate(problem: Problem, turn: Rotation) -> Transformed:
    """The problem turned about the origin. Supports become inclined where they must.

    Links, ties, rigid bodies, dampers, point masses, projected loads, spectra and `until` have no
    axes of their own, so some allow only certain turns; any other raises `CannotRotate`.
    """
    old = problem.model
    if old.dimension == 2 and not turn.keeps_z:
        raise CannotRotate("a plane model turns about Z only")
    axes = dict(_support_axes(old, turn))
    turned = converted(old, turn.field)
    model = replace(
        turned,
        members={
            name: replace(new, y_axis=_member_y_axis(old, old.members[name], turn))
            for name, new in turned.members.items()
        },
        supports={n: v if n in axes else turn.freedoms(v) for n, v in old.supports.items()},
        springs={n: k if n in axes else turn.by_freedom(k) for n, k in old.springs.items()},
        support_axes=axes,
        contacts={
            name: contact if contact.node in axes else contact.along(*turn.axis(contact.freedom))
            for name, contact in old.contacts.items()
        },
    )
    return Transformed.load_by_load(
        replace(problem, settings=_settings(problem.settings, turn)),
        model,
        lambda load: _loads(load, turn, axes),
        lambda probe: _recipe(probe, turn),
    )


def _settings(settings: Settings, turn: Rotation) -> Settings:
    if isinstance(settings, ResponseSpectrum):
        # The sense of the ground's movement is lost, and does not matter to a magnitude.
        direction: Any = turn.axis(settings.direction)[0]
        return replace(settings, direction=direction)
    if isinstance(settings, LargeDisplacement) and (until := settings.until):
        freedom, sign = turn.axis(until.freedom)
        return LargeDisplacement(Until(until.node, freedom, rational.times(until.value, sign)))
    return settings


def _support_axes(model: Model, turn: Rotation) -> Iterator[tuple[str, Axes]]:
    for node in model.nodes:
        if axes := model.support_axes.get(node):
            yield node, Axes(turn(axes.x_axis), _y_axis(axes.x_axis, axes.y_axis, turn))
            continue
        try:
            turn.freedoms(model.supports.get(node, ()))
            turn.by_freedom(model.springs.get(node, ()))
            for contact in (each for each in model.contacts.values() if each.node == node):
                turn.axis(contact.freedom)
        except CannotRotate:
            yield node, Axes(turn(X), _y_axis(X, None, turn))


def _member_y_axis(model: Model, member: Member, turn: Rotation) -> Vector | None:
    return _y_axis(first_tangent(model, member), member.y_axis, turn)


def _y_axis(x_axis: Vector, y_axis: Vector | None, turn: Rotation) -> Vector | None:
    """The turned hint for y. The default is tied to Z, so it must mostly be written out."""
    if y_axis is not None:
        return turn(y_axis)
    if geometry.parallel(x_axis, Z):
        return turn(Y)
    return None if turn.keeps_z else turn((rational.times(x_axis[1], -1), x_axis[0], 0.0))


def _loads(load: Load, turn: Rotation, inclined: Mapping[str, Axes]) -> Iterator[Load]:
    if isinstance(load, Settlement) and load.node not in inclined:
        for name, part in turn.image(load.freedom).items():
            yield Settlement(load.node, name, rational.times(load.value, part))
    else:
        yield converted(load, turn.field)


def _recipe(probe: Probe, turn: Rotation) -> Recipe | None:
    if not any(probe.quantity in triple for triple in GLOBAL_TRIPLES):
        return Recipe.same_as(probe)
    image = turn.image(probe.quantity)
    is_mass = probe.quantity in EFFECTIVE_MASSES
    if not (probe.is_along_member or is_mass):
        return Recipe.sum_of({probe._replace(quantity=q): float(k) for q, k in image.items()})
    if len(image) > 1:
        # The extreme of a sum does not follow from those of its terms, nor does its square.
        return None
    ((quantity, sign),) = image.items()
    return Recipe.signed(probe._replace(quantity=quantity), 1 if is_mass else int(sign))
