"""Gravity to the loads that it puts on nodes and members."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from refcases.cases.expressions import arithmetic
from refcases.model import geometry, polynomials, rational
from refcases.model.loads import DistributedLoad, Load, NodeLoad, PolynomialLoad
from refcases.model.structure import TRANSLATIONS, ZERO, Model, Vector
from refcases.number import exact, from_exact


def weights(model: Model, gravity: Vector) -> Iterator[Load]:
    for node, masses in model.masses.items():
        x, y, z = (
            product(exact(dict(masses).get(freedom, 0.0)), exact(part))
            for freedom, part in zip(TRANSLATIONS, gravity, strict=True)
        )
        yield NodeLoad(node, (x, y, z))
    for name, member in model.members.items():
        mass = polynomials.as_exact(model.sections[member.section].along("mass"))
        if any(mass) and member.bar and not member.cable:
            yield from _bar_weight(model, name, mass, gravity)
        elif any(mass):
            yield _along(name, mass, rational.exact_vector(gravity), local=False)


def product(*factors: Fraction) -> float:
    """Exact, and within the limits on the size of a value."""
    return from_exact(arithmetic.apply("*", list(factors)))


def _along(name: str, mass: Sequence[Fraction], gravity: Sequence[Fraction], local: bool) -> Load:
    x, y, z = gravity
    powers = tuple((product(m, x), product(m, y), product(m, z)) for m in mass)
    if len(powers) > 1:
        return PolynomialLoad(name, powers, local=local)
    return DistributedLoad(name, powers[0], powers[0], local=local)


def _bar_weight(
    model: Model, name: str, mass: Sequence[Fraction], gravity: Vector
) -> Iterator[Load]:
    """The part along the bar stays distributed; the pins share the part across it."""
    bar = model.members[name]
    start, end = map(rational.exact_vector, rational.member_ends(model, bar))
    chord = [b - a for a, b in zip(start, end, strict=True)]
    length = arithmetic.apply("hypot", chord)
    along = sum((exact(g) * c for g, c in zip(gravity, chord, strict=True)), Fraction(0)) / length
    if along:
        yield _along(name, mass, (along, Fraction(0), Fraction(0)), local=True)
    across = [
        arithmetic.apply("+", [exact(g) * length, -along * c])
        for g, c in zip(gravity, chord, strict=True)
    ]
    at_end = polynomials.moment(mass, 1)
    for node, offset, share in (
        (bar.start, bar.offset_start, polynomials.moment(mass) - at_end),
        (bar.end, bar.offset_end, at_end),
    ):
        x, y, z = (product(part, share) for part in across)
        yield NodeLoad(node, (x, y, z), geometry.cross(offset, (x, y, z)) if any(offset) else ZERO)
