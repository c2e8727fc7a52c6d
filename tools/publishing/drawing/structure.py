"""Members, joints, masses and names: the structure without its loads."""

from __future__ import annotations

import cmath
import math

from refcases.model import geometry
from refcases.model.structure import TRANSLATIONS, ByFreedom, Member

from ..measures import Measures, rounded
from . import symbols
from .canvas import BLUE, DOWN, FAINT, GREEN, GREY, INK, RIGHT, UP, Canvas, along, direction
from .connectors import draw_connectors
from .one_way import draw_cable, draw_contacts, draw_one_way_bar
from .particulars import draw_particulars, draw_rigid_bodies, draw_tapers, rim
from .supports import draw_supports
from .view import View, fractions

# With more members than this, names are written only where they fit.
CROWD = 24
_COMPASS = [cmath.rect(1, math.radians(a)) for a in (-135, -45, -90, 180, 0, 135, 45, 90)]


def draw_structure(canvas: Canvas, view: View, measures: Measures | None = None) -> None:
    """With `measures`, stiffnesses, masses and releases are labelled."""
    model = view.model
    thin = 0.6 if len(model.members) > 2 * CROWD else 1
    draw_rigid_bodies(canvas, view, measures)
    draw_tapers(canvas, view)
    for member in model.members.values():
        _foundation(canvas, view, member, measures)
    draw_contacts(canvas, view, measures)
    draw_supports(canvas, view, measures)
    for member in model.members.values():
        start, end = view.ends(member)
        if member.cable:
            draw_cable(canvas, view.path(member), INK)
        else:
            canvas.line(view.path(member), INK, round(thin * (1.4 if member.bar else 2.6), 1))
        if member.only:
            draw_one_way_bar(canvas, view, member)
        for node, tip in ((member.start, start), (member.end, end)):
            if abs(tip - view.node(node)) > 0.5:
                canvas.line([view.node(node), tip], GREY, 6)
    draw_particulars(canvas, view, measures)
    # A diamond lies on its node, and the lead of a spring or a damper runs under it.
    if is_spread := bool(view.apart or model.dampers):
        draw_connectors(canvas, view, measures)
    _masses(canvas, view, measures)
    bending = {n for m in model.members.values() if not m.bar for n in (m.start, m.end)}
    bending.update(node for body in model.rigid_bodies.values() for node in body.nodes)
    for node in model.nodes:
        if node in bending:
            canvas.circle(view.node(node), round(2.2 * thin, 1), INK)
        else:
            canvas.circle(view.node(node), round(3.2 * thin, 1))
    for member in model.members.values():
        ends = (
            (member.start, member.release_start, member.spring_start),
            (member.end, member.release_end, member.spring_end),
        )
        for end, (node, released, springs) in enumerate(ends):
            if not (member.bar or released or springs):
                continue
            inward = view.inward(member, end)
            at = view.on(member, end) + inward * min(7, view.length(member) / 4)
            if member.bar and node in bending:
                canvas.circle(at, 2.8)
            _joint(canvas, view, at, inward, released, springs, measures)
    if not is_spread:
        draw_connectors(canvas, view, measures)


def draw_outline(canvas: Canvas, view: View, colour: str = FAINT, dash: str = "") -> None:
    """The bare axes of the members, and the rigid bodies, as a background."""
    for body in view.model.rigid_bodies.values():
        canvas.polygon(rim([view.node(node) for node in body.nodes], 3), FAINT, opacity=0.3)
    for member in view.model.members.values():
        points = [view.node(member.start), *view.path(member), view.node(member.end)]
        canvas.line(points, colour, 1.4, dash)
    for link in view.model.links.values() if view.apart else ():
        canvas.line([view.node(link.start), view.node(link.end)], FAINT, 1, "2 3")


def name_nodes(canvas: Canvas, view: View, optional: bool = False) -> None:
    if len(view.model.members) > 4 * CROWD:
        return
    optional = optional or len(view.model.members) > CROWD
    for node in view.model.nodes:
        at = view.node(node)
        side = view.free_side(at, _COMPASS, 0.1)
        canvas.label(node, at + 2 * side, side, INK, 12, bold=True, optional=optional)


def name_members(canvas: Canvas, view: View, measures: Measures) -> None:
    """A space model has no dimension lines, so a small one has its beams' lengths here."""
    model = view.model
    for name, member in model.members.items() if len(model.members) <= CROWD else ():
        start, end = view.ends(member)
        middle, side = view.on(member, 0.5), view.tangent(member, 0.5) * 1j
        if along(side, UP + 0.3 * direction(middle - view.centre)) < 0:
            side = -side
        if arc := geometry.member_arc(model, member):
            angle = f", {rounded(math.degrees(arc.angle))}°" * (model.dimension == 3)
            name += f" (R {measures.text(arc.radius, 'm')}{angle})" * (len(model.members) <= 6)
        elif member.unstressed_length and len(model.members) <= 6:
            name += f" (unstressed {measures.text(member.unstressed_length, 'm', 6)})"
        elif model.dimension == 3 and len(model.members) <= 6 and not member.bar:
            name += f" ({measures.text(geometry.member_length(model, member), 'm')})"
        if member.bar and len(model.members) > 2 and canvas.tag(name, start, end, BLUE):
            continue
        slide = 0 if arc else (end - start) * 0.3
        canvas.label(name, middle, side, BLUE, 11, optional=len(model.members) > 8, slide=slide)


def _joint(
    canvas: Canvas,
    view: View,
    at: complex,
    inward: complex,
    released: tuple[str, ...],
    springs: ByFreedom,
    measures: Measures | None,
) -> None:
    hinged = {"ry", "rz"} & set(released)
    if hinged:
        canvas.circle(at, 3.6)
    if set(released) - hinged:
        slot = at + inward * (9 if hinged else 3)
        symbols.square(canvas, slot, inward, 4, "#fff", INK)
        slide = inward * (1j if {"uy", "uz"} & set(released) else 1)
        canvas.line([slot - 7 * slide, slot + 7 * slide], INK, 1.2)
    if springs:
        canvas.circle(at + 4 * inward, 6.5, outline="none")
        symbols.spiral(canvas, at + 4 * inward, inward, GREEN, 7)
    if measures is None:
        return
    if released and (view.model.dimension == 3 or released != ("rz",)):
        canvas.label(
            f"{measures.lettered(' '.join(released))} free",
            at + 4 * inward,
            DOWN + inward,
            GREY,
            10.5,
        )
    texts = [f"{measures.lettered(f)}: {measures.stiffness(f, k)}" for f, k in springs]
    for text in texts if len(texts) <= 2 else [f"springs {' '.join(dict(springs))}"]:
        canvas.label(text, at + 6 * inward, DOWN + inward, GREEN, 11)


def _foundation(canvas: Canvas, view: View, member: Member, measures: Measures | None) -> None:
    if not member.foundation:
        return
    across = [TRANSLATIONS.index(f) for f, _ in member.foundation if f in ("uy", "uz")]
    index = across[0] if across else 1
    sign = 1 if along(view.axis(member, index, 0.5), DOWN + 0.1) > 0 else -1
    if member.through is not None:
        # A bed in an arc's plane lies outside it, where there is room.
        bulge = direction(view.on(member, 0.5) - sum(view.ends(member)) / 2)
        outward = along(direction(view.axis(member, index, 0.5)), bulge)
        is_radial = abs(view.axis(member, index, 0) - view.axis(member, index, 0.5)) > 1e-6
        sign = (1 if outward > 0 else -1) if is_radial else sign

    def bed(s: float) -> complex:
        return view.on(member, s) + 18 * sign * view.axis(member, index, s)

    count = max(round(view.length(member) / 18), 1)
    for s in ((n + 0.5) / count for n in range(count)):
        # A bed that acts only along or about the member leans that way.
        lean = 0 if across else view.tangent(member, s) * 5
        symbols.zigzag(canvas, view.on(member, s) - lean, bed(s) + lean, GREEN, 2.8, 0.8)
    canvas.line([bed(s) for s in fractions(view.model, member)], GREY, 1.4)
    for freedom, modulus in member.foundation if measures else ():
        assert measures
        unit = "N/m^2" if freedom[0] == "u" else "N"
        text = f"{measures.lettered(freedom)}: {measures.text(modulus, unit)}"
        canvas.label(text, bed(0.5), sign * view.axis(member, index, 0.5), GREEN, 11)


def _masses(canvas: Canvas, view: View, measures: Measures | None) -> None:
    is_crowded = len(view.model.masses) > CROWD / 2
    for node, masses in view.model.masses.items():
        canvas.circle(view.node(node), 4.5 if is_crowded else 7.5, FAINT)
        if measures and not is_crowded:
            text = ", ".join(dict.fromkeys(measures.mass(f, mass) for f, mass in masses))
            side = view.free_side(view.node(node), (DOWN, RIGHT, UP))
            canvas.label(text, view.node(node) + 7 * side, side, GREY, 11)
