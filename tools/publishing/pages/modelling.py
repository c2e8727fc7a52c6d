"""The model that every solver received, in tables."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import partial

from refcases.cases.case import Case
from refcases.model import geometry
from refcases.model.description import values_of
from refcases.model.structure import ByFreedom, Member, Model, Section, Vector

from ...formats import numbers
from ...formats.parts import contact_in_words, member_kind
from ..document import Block, Items, Paragraph, Table, Text
from ..measures import SHEAR_CENTRE, Measures, rounded
from ..summary import provenance

# A larger model is described and drawn; its case file lists it.
_MOST_ROWS = 40
_DIGITS = 6


def modelling(case: Case, measures: Measures) -> Iterator[Block]:
    model, caption = case.model, provenance([], case)
    bars = sum(member.bar for member in model.members.values())
    cables = sum(member.cable for member in model.members.values())
    counts = {"node": len(model.nodes), "beam": len(model.members) - bars, "bar": bars - cables}
    counts |= {"cable": cables, "contact": len(model.contacts)}
    sizes = ", ".join(numbers.count(n, noun) for noun, n in counts.items() if n)
    yield Paragraph(
        f"A {'plane' if model.dimension == 2 else 'space'} model with the freedoms "
        f"{' '.join(model.freedoms)}: {sizes}. Each solver gets this model and makes its own mesh."
        + " It is free: it is meant to move as a rigid body." * model.free
        + ("" if measures.has_units else " The values are in any consistent units.")
    )
    if max(len(model.nodes), len(model.members)) <= _MOST_ROWS:
        yield _nodes(model, measures, caption)
        if model.members:
            yield _members(model, measures, caption)
    else:
        yield Paragraph("The case file lists the nodes and members.", "note")
    sections = [[name, ", ".join(_properties(s, measures))] for name, s in model.sections.items()]
    if sections:
        yield Table(["Section", "Properties"], sections, "lw", caption)
    joins = [
        f"Link {name} joins {link.start} and {link.end}: {_springs(link.stiffness, measures)}."
        for name, link in model.links.items()
    ] + [
        f"Tie {name}: {tie.start} and {tie.end} share {' '.join(tie.freedoms)}."
        for name, tie in model.ties.items()
    ]
    joins += [
        f"Rigid body {name}: {', '.join(body.nodes)} move as one in {' '.join(body.freedoms)}."
        for name, body in model.rigid_bodies.items()
    ]
    for name, damper in model.dampers.items():
        first, second, *_ = (*damper.nodes, "the ground")
        sizes = ", ".join(f"{f} {measures.damping(f, c, _DIGITS)}" for f, c in damper.coefficients)
        joins.append(f"Damper {name} joins {first} and {second}: {sizes}.")
    text = partial(measures.text, digits=_DIGITS)
    joins += [f"{contact_in_words(model, name, text)}." for name in model.contacts]
    if joins:
        yield Items(joins)


def _properties(section: Section, measures: Measures) -> Iterator[str]:
    for field, value in values_of(section):
        unit = str(field.dimension_in())
        if polynomial := getattr(section.taper, field.name, ()):
            yield f"{field.name}\u00a0=\u00a0{measures.polynomial(polynomial, unit)}"
        elif field.name != "taper":
            is_centre = field.name == "shear_centre"
            parts = (
                zip(SHEAR_CENTRE, value[1:], strict=True) if is_centre else [(field.name, value)]
            )
            for name, part in (pair for pair in parts if pair[1]):
                yield f"{name} = {measures.text(part, unit, _DIGITS)}".replace(" ", "\u00a0")


def _springs(springs: ByFreedom, measures: Measures) -> str:
    return ", ".join(f"{f} {measures.stiffness(f, k, _DIGITS)}" for f, k in springs)


def _vector(vector: Vector, model: Model, factor: float = 1) -> str:
    return f"({', '.join(rounded(part / factor, _DIGITS) for part in vector[: model.dimension])})"


def _degrees(angle: float) -> str:
    return f"{rounded(math.degrees(angle), _DIGITS)}°"


def _titled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def _nodes(model: Model, measures: Measures, caption: str) -> Table:
    unit, factor = measures.unit("m", geometry.extent(model))
    rows: list[Sequence[Text]] = []
    for name, place in model.nodes.items():
        notes = []
        if held := (*model.supports.get(name, ()), *["warp"] * (name in model.warp_supports)):
            notes.append(f"held in {' '.join(held)}")
        if springs := model.springs.get(name):
            notes.append(f"springs {_springs(springs, measures)}")
        if axes := model.support_axes.get(name):
            x, y, _ = geometry.triad(axes.x_axis, axes.y_axis)
            notes.append(f"along x′ = {_vector(x, model)}, y′ = {_vector(y, model)}")
        if masses := model.masses.get(name):
            notes.append("mass " + ", ".join(f"{f} {measures.mass(f, m, 6)}" for f, m in masses))
        coordinates = (numbers.value(part, factor) for part in place[: model.dimension])
        rows.append([name, *coordinates, "; ".join(notes)])
    headers = ["Node", *(_titled(axis, unit) for axis in "XYZ"[: model.dimension]), "Conditions"]
    return Table(headers, rows, "l" + "r" * model.dimension + "w", caption)


def _members(model: Model, measures: Measures, caption: str) -> Table:
    unit, factor = measures.unit("m", geometry.extent(model))
    rows = [
        [
            *(name, f"{member.start} → {member.end}", member.section),
            numbers.value(geometry.member_length(model, member), factor),
            "; ".join(_particulars(model, member, measures)),
        ]
        for name, member in model.members.items()
    ]
    headers = ["Member", "Nodes", "Section", _titled("Length", unit), "Kind"]
    return Table(headers, rows, "lllrw", caption)


def _particulars(model: Model, member: Member, measures: Measures) -> Iterator[str]:
    # A cable's sag rests on the small difference of its length from the chord.
    yield member_kind(model, member, partial(measures.text, digits=10))
    if member.through and (arc := geometry.member_arc(model, member)):
        unit, factor = measures.unit("m", geometry.extent(model))
        point = ", ".join(numbers.value(part, factor) for part in member.through[: model.dimension])
        yield f"arc through ({point}) {unit}".rstrip()
        yield f"radius {measures.text(arc.radius, 'm', _DIGITS)}, over {_degrees(arc.angle)}"
    if member.y_axis:
        yield f"local y toward {_vector(member.y_axis, model)}"
    if member.roll:
        yield f"rolled by {_degrees(member.roll)} about x"
    for axis, rise in (("y", member.bow_y), ("z", member.bow_z)):
        if rise:
            yield f"bow of {measures.text(rise, 'm', _DIGITS)} along {axis}"
    for node, released, springs, offset in (
        (member.start, member.release_start, member.spring_start, member.offset_start),
        (member.end, member.release_end, member.spring_end, member.offset_end),
    ):
        if released:
            yield f"{' '.join(released)} released at {node}"
        if springs:
            yield f"{_springs(springs, measures)} at {node}"
        if any(offset):
            unit, factor = measures.unit("m", max(map(abs, offset)))
            yield f"offset {_vector(offset, model, factor)} {unit} at {node}"
    for freedom, modulus in member.foundation:
        unit = "N/m^2" if freedom[0] == "u" else "N"
        yield f"foundation {freedom} {measures.text(modulus, unit, _DIGITS)}"
