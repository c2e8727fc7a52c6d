"""The symbols of contacts, one-way bars and cables."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from refcases.model import geometry
from refcases.model.structure import FREEDOMS, RIGID, TRANSLATIONS, Contact, Member

from ..measures import Measures
from . import symbols
from .canvas import GREEN, INK, UP, WHITE, Canvas
from .supports import SLANTS, lead, support_axes
from .view import View

# In pixels, from the node to the tip of a wedge: at the node's rim, and behind a gap.
_TOUCHING, _APART = 3, 11
_WEDGE = 11


def draw_contacts(
    canvas: Canvas, view: View, measures: Measures | None, opened: Collection[str] = ()
) -> None:
    """With `measures` they are labelled. In a state, those that are `opened` are hollow."""
    levers: dict[tuple[str, str], complex] = {}
    for name, contact in view.model.contacts.items():
        is_open = name in opened
        end, side = _contact(canvas, view, contact, WHITE if is_open else GREEN, levers)
        notes = _notes(view, contact, measures) if measures else ["open"] * is_open
        if notes:
            is_crowded = len(view.model.contacts) > 8
            canvas.label(", ".join(notes), end, side, GREEN, 11, optional=is_crowded)


def _contact(
    canvas: Canvas, view: View, contact: Contact, fill: str, levers: dict[tuple[str, str], complex]
) -> tuple[complex, complex]:
    """A wedge that points the way it pushes. Gives the place and the side for its label."""
    at, index = view.node(contact.node), FREEDOMS.index(contact.freedom)
    if contact.freedom in TRANSLATIONS:
        axis = support_axes(view.model, contact.node)[index]
        start, side = lead(canvas, view, at, [-view.way(geometry.scaled(axis, contact.sign))], INK)
        view.take(at, side)
    else:
        # It pushes on a lever, as its opposite does. In space the label tells the sense.
        lever = levers.setdefault(
            (contact.node, contact.freedom), view.free_side(at, (UP, *SLANTS), 0.5)
        )
        start, side = at + 30 * lever, lever * 1j * contact.sign
        canvas.line([at, start + 4 * lever], INK, 1.6)
        view.take(at, lever)
    if contact.gap:
        canvas.line([start + side * (_APART + 6j), start + side * (_APART - 6j)], GREEN, 1.6)
    tip = start + side * (_APART if contact.gap else _TOUCHING)
    end = tip + _WEDGE * side
    canvas.polygon([tip, end + 6j * side, end - 6j * side], fill, GREEN)
    if contact.stiffness != RIGID:
        symbols.zigzag(canvas, end, end + 24 * side, GREEN, 4)
        end += 24 * side
    symbols.ground(canvas, end, side, 8)
    return end + 5 * side, side


def _notes(view: View, contact: Contact, measures: Measures) -> list[str]:
    moves, notes = contact.freedom in TRANSLATIONS, []
    if view.model.dimension == 3:
        notes.append(
            contact.push + contact.freedom + "′" * (contact.node in view.model.support_axes)
        )
    if contact.gap:
        notes.append(f"gap {measures.text(contact.gap, 'm' if moves else 'rad')}")
    if contact.stiffness != RIGID:
        notes.append(measures.stiffness(contact.freedom, contact.stiffness))
    return notes


def draw_one_way_bar(canvas: Canvas, view: View, member: Member) -> None:
    """Two arrowheads: apart for tension, and together for compression."""
    at, way = view.on(member, 0.22), view.tangent(member, 0.22)
    for sign in (-1, 1):
        if member.only == "tension":
            symbols.arrowhead(canvas, at + 11 * sign * way, sign * way, GREEN, 9)
        else:
            symbols.arrowhead(canvas, at + sign * way, -sign * way, GREEN, 9)


def draw_cable(canvas: Canvas, points: Sequence[complex], colour: str) -> None:
    """Beads on a thread."""
    canvas.line(points, colour, 0.9)
    canvas.line(points, colour, 3.2, "0.1 6", blocks=False)
