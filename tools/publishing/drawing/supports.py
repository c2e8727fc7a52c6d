"""Supports and ground springs, each along its own axes."""

from __future__ import annotations

from collections.abc import Sequence

from refcases.model import geometry
from refcases.model.geometry import GLOBAL_AXES
from refcases.model.structure import FREEDOMS, ROTATIONS, TRANSLATIONS, Model

from ..measures import Measures
from . import symbols
from .canvas import DOWN, GREEN, GREY, INK, LEFT, PURPLE, Canvas, along, direction
from .view import View

SLANTS = [direction(way) for way in (-1 + 1j, 1 + 1j, -1 - 1j, 1 - 1j)]


def support_axes(model: Model, node: str) -> geometry.Triad:
    axes = model.support_axes.get(node)
    return geometry.triad(axes.x_axis, axes.y_axis) if axes else GLOBAL_AXES


def draw_supports(canvas: Canvas, view: View, measures: Measures | None) -> None:
    """With `measures`, the symbols are labelled."""
    model = view.model
    for node, held in model.supports.items():
        if not held:
            continue
        draw = _plane_support if model.dimension == 2 else _space_support
        side = draw(canvas, view, node, held)
        is_plain = model.dimension == 2 or set(held) in ({*FREEDOMS}, {*TRANSLATIONS})
        if measures and not is_plain:
            prime = "′" if node in model.support_axes else ""
            names = " ".join(freedom + prime for freedom in held)
            canvas.label(names, view.node(node) + 20 * side, side, GREY, 10.5)
    for node, springs in model.springs.items():
        for freedom, stiffness in springs:
            end, side = _spring(canvas, view, node, freedom)
            if measures:
                name = f"{freedom}: " if model.dimension == 3 else ""
                canvas.label(name + measures.stiffness(freedom, stiffness), end, side, GREEN, 11)
    for damper in (damper for damper in model.dampers.values() if len(damper.nodes) == 1):
        for freedom, coefficient in damper.coefficients:
            end, side = _damper(canvas, view, damper.nodes[0], freedom)
            if measures:
                is_plain = model.dimension == 2 and freedom in TRANSLATIONS
                name = "" if is_plain else f"{measures.lettered(freedom)}: "
                canvas.label(name + measures.damping(freedom, coefficient), end, side, PURPLE, 11)


def _sides(
    view: View, node: str, indices: Sequence[int], axes: geometry.Triad | None = None
) -> list[complex]:
    """Both ways along the support's axes: the lowest first, and outward before inward."""
    axes = axes or support_axes(view.model, node)
    outward = direction(view.node(node) - view.centre, LEFT)
    ways = [sign * view.way(axes[index]) for index in indices for sign in (-1, 1)]
    return sorted(ways, key=lambda way: -along(way, DOWN + 0.2 * outward))


def _plane_support(canvas: Canvas, view: View, node: str, held: Sequence[str]) -> complex:
    at = view.node(node)
    indices = [TRANSLATIONS.index(freedom) for freedom in held if freedom != "rz"]
    sides = _sides(view, node, indices)
    if not indices:
        symbols.square(canvas, at, 1, 5.5, GREY, INK)
        return DOWN
    if "rz" in held and len(indices) == 2:
        side = view.free_side(at, sides, -0.7)
        symbols.ground(canvas, at, side, 15)
    elif "rz" in held:
        side = view.free_side(at, sides)
        canvas.line([at - 11j * side, at + 11j * side], INK, 2.6)
        symbols.rollers(canvas, at + 1.3 * side, side)
    else:
        side = view.free_side(at, [sides[0], -sides[0], *sides])
        symbols.triangle(canvas, at, side, 14 if len(indices) == 2 else 12)
        if len(indices) == 2:
            symbols.ground(canvas, at + 14 * side, side)
        else:
            symbols.rollers(canvas, at + 12 * side, side)
    view.take(at, side)
    return side


def _space_support(canvas: Canvas, view: View, node: str, held: Sequence[str]) -> complex:
    at, axes = view.node(node), support_axes(view.model, node)
    indices = [TRANSLATIONS.index(freedom) for freedom in held if freedom in TRANSLATIONS]
    side = DOWN
    if len(held) == len(FREEDOMS):
        # A plate, square to the axis that the members follow most nearly.
        model = view.model
        ways = [
            geometry.member_axes(model, member, member.end == node)[0]
            for member in model.members.values()
            if node in (member.start, member.end)
        ]
        normal = max(range(3), key=lambda i: sum(abs(geometry.dot(axes[i], way)) for way in ways))
        a, b = (13 * view.project(axis) for i, axis in enumerate(axes) if i != normal)
        canvas.polygon([at + a + b, at + a - b, at - a - b, at - a + b], GREY, INK, 0.4)
        return side
    if len(indices) == 3:
        side = view.free_side(at, _sides(view, node, indices))
        symbols.triangle(canvas, at, side)
        symbols.ground(canvas, at + 14 * side, side)
        view.take(at, side)
    else:
        for index in indices:
            side = view.free_side(at, _sides(view, node, [index]), 0.9)
            canvas.line([at, at + 19 * side])
            symbols.ground(canvas, at + 21 * side, side, 6)
            canvas.circle(at + 19 * side, 2.2)
            view.take(at, side)
    if any(freedom in ROTATIONS for freedom in held):
        symbols.square(canvas, at, 1, 4.5, GREY, INK)
    return side


def _spring(canvas: Canvas, view: View, node: str, freedom: str) -> tuple[complex, complex]:
    """Gives the place and the side for its label."""
    at = view.node(node)
    if freedom in TRANSLATIONS:
        start, side = lead(canvas, view, at, _sides(view, node, [FREEDOMS.index(freedom)]), GREEN)
        end = start + (34 + 10 * (node in view.model.masses)) * side
        symbols.zigzag(canvas, start, end, GREEN)
    else:
        side = view.free_side(at, SLANTS, 0.5)
        end = at + 24 * side
        symbols.spiral(canvas, at, side, GREEN)
        canvas.line([at + 11 * side, end], GREEN)
    symbols.ground(canvas, end, side, 8)
    view.take(at, side)
    return end + 5 * side, side


def _damper(canvas: Canvas, view: View, node: str, freedom: str) -> tuple[complex, complex]:
    """As `_spring`. A damper keeps to the global axes, and one that turns lies on a slant."""
    at, sides = view.node(node), SLANTS
    if freedom in TRANSLATIONS:
        sides = _sides(view, node, [FREEDOMS.index(freedom)], GLOBAL_AXES)
        # Beside its spring, as the books have it, and out of the way of the load.
        sides = sides[:1] if freedom in dict(view.model.springs.get(node, ())) else sides
    start, side = lead(canvas, view, at, sides, PURPLE)
    end = start + 44 * side
    symbols.dashpot(canvas, start, end)
    symbols.ground(canvas, end, side, 8)
    view.take(at, side)
    return end + 5 * side, side


def lead(
    canvas: Canvas, view: View, at: complex, sides: Sequence[complex], colour: str
) -> tuple[complex, complex]:
    """Where a symbol starts, and its way. It steps aside if every one of the `sides` is taken."""
    side = view.free_side(at, sides, 0.9)
    if view.crowding(at, side) <= 0.9:
        return at, side
    start = at + 18 * view.free_side(at, (side * 1j, side * -1j))
    canvas.line([at, start], colour)
    return start, side
