"""Deflected shapes, modes and section-force diagrams."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from itertools import pairwise
from typing import NamedTuple

from refcases.model import geometry
from refcases.model.structure import Member, Vector
from refcases.solvers.fem.history import Hinge

from ..measures import rounded
from . import symbols
from .canvas import AMBER, BLUE, FAINT, GREY, INK, RED, UP, WHITE, Canvas, direction
from .one_way import draw_cable, draw_contacts
from .particulars import rim
from .sampling import Curve, Shape
from .structure import CROWD, draw_outline
from .supports import draw_supports
from .twist import draw_twist
from .view import View, fractions

_AMPLITUDE = 30
_ORDINATES = {"Vy": (1, 1), "Vz": (2, 1), "My": (2, 1), "Mz": (1, -1)}


class _Mark(NamedTuple):
    """A value to be written. One that holds for a whole member may slide along it."""

    value: float
    at: complex
    side: complex
    slide: complex


def draw_shape(
    canvas: Canvas,
    view: View,
    shape: Shape,
    is_mode: bool,
    size: float | None = None,
    slack: Collection[str] = (),
    opened: Collection[str] = (),
) -> float:
    """The displaced members over the structure at rest. Gives the magnification, which is `size`
    if that is given. `slack` members are dashed, and `opened` contacts hollow.
    """
    factor = 1.0
    if size:
        factor = size
    elif shape.largest and is_mode:
        # A mode has no sign: take the one that puts its largest movement up or to the right.
        along = (u for samples in shape.members.values() for _, u in samples)
        moves = map(view.project, (*along, *shape.nodes.values()))
        peak = max(moves, key=lambda move: round(abs(move) / shape.largest, 6))
        factor = math.copysign(
            0.8 * _AMPLITUDE / (shape.largest * view.scale), peak.real - peak.imag
        )
    elif shape.largest:
        factor = _round_down(1.3 * _AMPLITUDE / (shape.largest * view.scale))

    def shift(u: Vector) -> complex:
        return view.project(u) * view.scale * factor

    draw_contacts(canvas, view, None, opened)
    draw_supports(canvas, view, None)
    draw_outline(canvas, view)
    for body in view.model.rigid_bodies.values():
        corners = [view.node(node) + shift(shape.nodes[node]) for node in body.nodes]
        canvas.polygon(rim(corners, 3), AMBER, AMBER, 0.14)
    width = 1.1 if len(shape.members) > 2 * CROWD else 2.2
    for name, samples in shape.members.items():
        member = view.model.members[name]
        points = [view.on(member, s) + shift(u) for s, u in samples]
        if name in shape.twists:
            most = math.copysign(shape.largest_twist, factor)
            draw_twist(canvas, view, member, points, [(s, t / most) for s, t in shape.twists[name]])
        if name in slack:
            canvas.line(points, GREY, 1.3, "5 4")
        elif member.cable:
            draw_cable(canvas, points, BLUE)
        else:
            canvas.line(points, BLUE, width, "6 5" * (name in shape.vague))
        local = [shift(u) / view.tangent(member, s) for s, u in samples]
        if max(abs(move.imag) for move in local) < 0.05 < max(abs(move.real) for move in local):
            # A movement along the axis would not show: mark where evenly spaced sections go.
            for point in points[:: math.ceil(len(points) / 16)]:
                canvas.circle(point, 2, WHITE, BLUE)
        for node, tip, offset in (
            (member.start, points[0], member.offset_start),
            (member.end, points[-1], member.offset_end),
        ):
            if any(offset):
                canvas.line([view.node(node) + shift(shape.nodes[node]), tip], BLUE, 4.5)
    # No member shows where these have come from.
    lone = [node for node in shape.nodes if node in view.apart or not shape.members]
    masses = view.model.masses if is_mode and len(view.model.masses) <= CROWD / 2 else ()
    for node in dict.fromkeys([*masses, *lone]):
        at, move = view.node(node), shift(shape.nodes[node])
        if node in lone:
            canvas.circle(at, 2.5, WHITE, FAINT)
            if abs(move) > 8:
                symbols.arrow(canvas, at, at + move - 5 * direction(move), BLUE, 1)
        canvas.circle(at + move, 5 if node in view.model.masses else 2.5, FAINT, BLUE)
    return factor


def draw_hinges(
    canvas: Canvas, view: View, shape: Shape, factor: float, hinges: Iterable[Hinge]
) -> None:
    """On a `shape` that was drawn with this magnification."""
    for hinge in hinges:
        member, samples = view.model.members[hinge.member], shape.members[hinge.member]
        points = [view.on(member, s) + view.project(u) * view.scale * factor for s, u in samples]
        at = points[min(range(len(points)), key=lambda n: abs(samples[n][0] - hinge.at))]
        way = direction(points[-1] - points[0])
        if hinge.at in (0, 1):
            at += way * (-6 if hinge.at else 6)  # which of a joint's members yields
        if hinge.force == "N":
            at = (points[0] + points[-1]) / 2 if len(points) == 2 else at
            symbols.square(canvas, at, way, 3.6, RED, WHITE)
        else:
            canvas.circle(at, 4.2, RED, WHITE)
        text = "−+"[hinge.sign > 0] + hinge.force[0] + "p" + hinge.force[1:]
        if 0 < hinge.at < 1 and hinge.force != "N":
            text += f" at s = {rounded(hinge.at, 3)}"
        canvas.label(text, at, UP, RED, 10.5, optional=len(shape.members) > 8)


def _round_down(number: float) -> float:
    power = 10.0 ** math.floor(math.log10(number))
    return max((step for step in (2, 3, 5) if step * power <= number), default=1) * power


def draw_diagram(
    canvas: Canvas, view: View, quantity: str, curves: Mapping[str, Curve], unit_factor: float
) -> None:
    """Bending moments are drawn on the side in tension; the values carry the signs."""
    largest = max(abs(value) for curve in curves.values() for _, value in curve)
    amplitude = _AMPLITUDE * (1 if len(curves) <= 6 else 0.6 if len(curves) <= CROWD else 0.35)
    marks: list[_Mark] = []
    for name, curve in curves.items():
        if not any(value for _, value in curve):
            continue
        member = view.model.members[name]
        start, end = view.ends(member)
        index, sense = _ordinate(view, member, quantity)
        feet = [
            (view.on(member, s), sense * view.axis(member, index, s), value)
            for s, value in _with_zeros(curve)
        ]
        for sign, colour in ((1, BLUE), (-1, RED)):
            if any(sign * value > 0 for *_, value in feet):
                tops = [
                    at + side * amplitude * (v if sign * v > 0 else 0) / largest
                    for at, side, v in feet
                ]
                canvas.polygon([start, *tops, *view.path(member)[:0:-1]], colour, opacity=0.18)
                canvas.line([start, *tops, end], colour, 1)
        slide = (end - start) * 0.3 * (_is_constant(curve) and member.through is None)
        for s, value in _notable(curve):
            side = sense * view.axis(member, index, s)
            top = view.on(member, s) + side * amplitude * value / largest
            marks.append(_Mark(value, top, side if value > 0 else -side, slide))
    draw_outline(canvas, view, INK)
    _write(canvas, marks, unit_factor, len(curves) > CROWD)


def is_truss(view: View, curves: Mapping[str, Curve]) -> bool:
    return all(view.model.members[name].bar and _is_constant(c) for name, c in curves.items())


def draw_bar_forces(
    canvas: Canvas, view: View, curves: Mapping[str, Curve], unit_factor: float
) -> None:
    """Diagrams would bury a truss: each bar is as thick as its force, and dashed if compressed."""
    largest = max(abs(curve[0][1]) for curve in curves.values())
    draw_outline(canvas, view)
    bars = []
    for name, ((_, value), *_) in curves.items():
        start, end = view.ends(view.model.members[name])
        if value:
            width = round(1 + (2 if len(curves) > CROWD else 3) * abs(value) / largest, 1)
            dash = "" if value > 0 else f"6 {width + 3:.1f}"
            canvas.line([start, end], _colour(value), width, dash)
            bars.append((value, start, end))
    marks = []
    for value, start, end in bars:
        # Without its sign, the bar's own line would pass for a minus.
        text, side = "+" * (value > 0) + rounded(value / unit_factor), direction(end - start) * -1j
        if not (2 < len(curves) <= CROWD and canvas.tag(text, start, end, _colour(value))):
            marks.append(_Mark(value, (start + end) / 2 + side, side, (end - start) * 0.25))
    if marks:
        _write(canvas, marks, unit_factor, len(curves) > CROWD)


def _colour(value: float) -> str:
    return BLUE if value > 0 else RED


def _write(canvas: Canvas, marks: list[_Mark], unit_factor: float, is_crowded: bool) -> None:
    """The two extremes always, and the other values where they fit."""
    values = [mark.value for mark in marks]
    largest, extremes = max(map(abs, values)), (max(values), min(values))
    written: list[tuple[str, complex]] = []
    for value, at, side, slide in sorted(marks, key=lambda mark: -abs(mark.value)):
        text = rounded(value / unit_factor)
        is_extreme = value in extremes and all(text != other for other, _ in written)
        near = 20 if slide else 50
        is_repeat = any(text == other and abs(at - place) < near for other, place in written)
        if is_extreme or not (is_repeat or is_crowded or abs(value) < 1e-3 * largest):
            written.append((text, at))
            canvas.label(text, at, side, _colour(value), 11, optional=not is_extreme, slide=slide)


def _is_constant(curve: Curve) -> bool:
    values = [value for _, value in curve]
    return max(values) - min(values) <= 1e-6 * max(map(abs, values))


def _ordinate(view: View, member: Member, quantity: str) -> tuple[int, int]:
    """The local axis along which a positive value is drawn, and the sense."""
    if quantity in _ORDINATES:
        return _ORDINATES[quantity]
    steps = fractions(view.model, member)

    def clearness(index: int) -> float:
        axes = ((s, geometry.member_axes(view.model, member, s)[index]) for s in steps)
        return sum(abs((view.project(axis) / view.tangent(member, s)).imag) for s, axis in axes)

    return max((1, 2), key=clearness), 1


def _with_zeros(curve: Curve) -> Curve:
    points = curve[:1]
    for (s, a), (t, b) in pairwise(curve):
        if a * b < 0:
            points.append((s + (t - s) * a / (a - b), 0.0))
        points.append((t, b))
    return points


def _notable(curve: Curve) -> Curve:
    """The ends and the extremes of a member; one value if it is constant."""
    values = [value for _, value in curve]
    margin = 1e-6 * max(map(abs, values))
    if _is_constant(curve):
        return [(0.5, values[0])]
    ends = [values[0], values[-1]]
    peaks = [max(curve, key=lambda p: p[1]), min(curve, key=lambda p: p[1])]
    inner = [peak for peak in peaks if all(abs(peak[1] - end) > margin for end in ends)]
    return [(s, value) for s, value in (curve[0], *inner, curve[-1]) if value]
