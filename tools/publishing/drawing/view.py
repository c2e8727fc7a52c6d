"""From the model's space to the paper: straight on in 2D, axonometric in 3D."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

from refcases.cases.case import Case
from refcases.model import geometry
from refcases.model.geometry import GLOBAL_AXES
from refcases.model.loads import WHOLE_SPAN, Span, y_is_up
from refcases.model.structure import TRANSLATIONS, ByFreedom, Member, Model, Vector

from .canvas import DOWN, RIGHT, along, direction

# Azimuth and elevation in degrees. The first is taken unless another hides clearly less.
_VIEWPOINTS = ((32, 26), (55, 26), (22, 32), (66, 32), (40, 40), (18, 18), (-32, 26), (-58, 26))
_MEMBERS_COMPARED = 40
# In pixels: between nodes that are drawn apart, and along a whole chain of them.
_STEP, _CHAIN = 104, 520
# An arc is drawn in steps of this angle, which the eye takes for a curve.
_ARC_STEP = math.radians(4)


@dataclass(frozen=True, slots=True)
class Projection:
    right: Vector
    up: Vector

    def __call__(self, vector: Vector) -> complex:
        return complex(geometry.dot(vector, self.right), -geometry.dot(vector, self.up))


def choose_projection(case: Case, moves: Sequence[tuple[Vector, Vector]] = ()) -> Projection:
    """`moves` are members' directions, each with a displacement that should be seen."""
    if case.model.dimension == 2:
        return Projection(GLOBAL_AXES[0], GLOBAL_AXES[1])
    is_y_up = y_is_up(case.load_cases.values())
    options = [_axonometric(azimuth, elevation, is_y_up) for azimuth, elevation in _VIEWPOINTS]

    def merit(project: Projection) -> float:
        across = (abs((project(u) / direction(project(way))).imag) for way, u in moves)
        seen = max(across, default=0.0) / (max((math.hypot(*u) for _, u in moves), default=0) or 1)
        # A member that bends toward the eye would pass for straight.
        hidden = min(0.05 + 3 * seen, 1) if moves else 1
        return _clarity(case.model, project) * hidden * (1.4 if project is options[0] else 1)

    return max(options, key=merit)


def _axonometric(azimuth: float, elevation: float, is_y_up: bool) -> Projection:
    a, e = math.radians(azimuth), math.radians(elevation)
    right = (math.cos(a), math.sin(a), 0.0)
    up = (-math.sin(a) * math.sin(e), math.cos(a) * math.sin(e), math.cos(e))
    if is_y_up:
        return Projection((right[0], right[2], -right[1]), (up[0], up[2], -up[1]))
    return Projection(right, up)


def _clarity(model: Model, project: Projection) -> float:
    """Small if a member is seen end on or an arc edge on, or directions or nodes fall together."""
    members = list(model.members.values())[:_MEMBERS_COMPARED]
    ways = {geometry.unit(geometry.member_chord(model, member)) for member in members}
    nodes = {model.nodes[name] for member in members for name in (member.start, member.end)}
    gaps = (geometry.unit(geometry.subtract(a, b)) for a, b in combinations(nodes, 2))
    sines = (
        abs((project(a) * project(b).conjugate()).imag) / math.hypot(*geometry.cross(a, b))
        for a, b in combinations({*ways, *GLOBAL_AXES}, 2)
        if not geometry.parallel(a, b)
    )
    shortest = min(abs(project(way)) for way in (*ways, *gaps)) if members else 1.0
    eye = geometry.cross(project.right, project.up)
    arcs = filter(None, (geometry.member_arc(model, member) for member in members))
    flattest = min((abs(geometry.dot(arc.normal, eye)) for arc in arcs), default=1.0)
    return shortest * (0.15 + min(0.3, *sines)) * min(flattest / 0.4, 1)


def fractions(model: Model, member: Member, span: Span = WHOLE_SPAN, least: int = 1) -> list[float]:
    """Even steps over the span: at `least` so many, and enough to follow an arc."""
    low, high = span
    arc = geometry.member_arc(model, member)
    count = max(math.ceil(arc.angle * (high - low) / _ARC_STEP) if arc else 1, least)
    return [low + (high - low) * n / count for n in range(count)] + [high]


class View:
    """A model fitted into a box of pixels, with any `others` of its places."""

    def __init__(
        self,
        model: Model,
        project: Projection,
        width: float,
        height: float,
        others: Iterable[Vector] = (),
    ) -> None:
        self.model, self.project = model, project
        places = [*model.nodes.values(), *others]
        for member in model.members.values():
            places += [geometry.member_point(model, member, s) for s in fractions(model, member)]
        self._origin = places[0]  # survey coordinates would cost digits
        flat = [project(geometry.subtract(place, self._origin)) for place in places]
        xs, ys = [point.real for point in flat], [point.imag for point in flat]
        self._corner = complex(min(xs), min(ys))
        self.scale = 1 / (max((max(xs) - min(xs)) / width, (max(ys) - min(ys)) / height) or 1)
        self.centre = complex(max(xs) - min(xs), max(ys) - min(ys)) * self.scale / 2
        #: How far each node is drawn from its place, so that a chain of springs and masses shows.
        self.apart: dict[str, complex] = {}
        self._taken: dict[tuple[int, int], list[complex]] = defaultdict(list)
        for member in model.members.values():
            for end, node in enumerate((member.start, member.end)):
                at, near = self.node(node), self.on(member, end)
                inward = self.inward(member, end)
                self.take(at, direction(near - at) if abs(near - at) > 1 else inward)
        self._spread()

    def _spread(self) -> None:
        model = self.model
        framed = {node for m in model.members.values() for node in (m.start, m.end)}
        framed.update(node for body in model.rigid_bodies.values() for node in body.nodes)
        joins: list[tuple[tuple[str, ...], ByFreedom]]
        joins = [((link.start, link.end), link.stiffness) for link in model.links.values()]
        joins += [(damper.nodes, damper.coefficients) for damper in model.dampers.values()]
        dynamic = {*model.masses, *(n for damper in model.dampers.values() for n in damper.nodes)}
        places: dict[Vector, list[str]] = defaultdict(list)
        for node, place in model.nodes.items():
            places[place].append(node)
        for place, nodes in places.items():
            loose = [node for node in nodes if node not in framed]
            if len(nodes) == 1 or (model.members and dynamic.isdisjoint(loose)):
                continue
            own = (f for ends, sizes in joins if ends[0] in nodes for f, _ in sizes)
            axes = (GLOBAL_AXES[TRANSLATIONS.index(f)] for f in own if f in TRANSLATIONS)
            way, hangs = next(map(self.way, axes), RIGHT), len(loose) < len(nodes)
            if hangs:
                ways = sorted((way, -way), key=lambda way: -along(way, DOWN))
                way = self.free_side(self.point(place), (*ways, way * 1j, way * -1j))
            step = min(_STEP, _CHAIN / len(nodes))
            self.apart |= {node: way * step * n for n, node in enumerate(loose, hangs)}
        if self.apart and not model.members:
            self.centre = sum(map(self.node, model.nodes)) / len(model.nodes)
        for ends, _ in joins:
            start, end = self.node(ends[0]), self.node(ends[-1])
            if abs(end - start) > 1:
                self.take(start, direction(end - start))
                self.take(end, direction(start - end))

    def point(self, place: Vector) -> complex:
        return (self.project(geometry.subtract(place, self._origin)) - self._corner) * self.scale

    def node(self, name: str) -> complex:
        return self.point(self.model.nodes[name]) + self.apart.get(name, 0)

    def ends(self, member: Member) -> tuple[complex, complex]:
        start, end = geometry.member_ends(self.model, member)
        return self.point(start), self.point(end)

    def on(self, member: Member, at: float) -> complex:
        return self.point(geometry.member_point(self.model, member, at))

    def path(self, member: Member, span: Span = WHOLE_SPAN) -> list[complex]:
        return [self.on(member, s) for s in fractions(self.model, member, span)]

    def length(self, member: Member, span: Span = WHOLE_SPAN) -> float:
        """On the paper."""
        return sum(abs(b - a) for a, b in pairwise(self.path(member, span)))

    def axis(self, member: Member, index: int, at: float) -> complex:
        """A local axis on the paper, foreshortened so that it turns smoothly along an arc."""
        own = geometry.member_axes(self.model, member, at)[index]
        return self.way(own) if member.through is None else self.project(own)

    def tangent(self, member: Member, at: float) -> complex:
        return direction(self.axis(member, 0, at))

    def inward(self, member: Member, end: int) -> complex:
        """The way into the member from its end 0 or 1."""
        return self.tangent(member, end) * (-1 if end else 1)

    def beside(self, member: Member, gap: float, span: Span = WHOLE_SPAN) -> list[complex]:
        """A line at a distance from the member: on its right if positive."""
        steps = fractions(self.model, member, span)
        return [self.on(member, s) + gap * 1j * self.tangent(member, s) for s in steps]

    def way(self, vector: Vector) -> complex:
        """The direction of a vector on the paper."""
        return direction(self.project(geometry.unit(vector)))

    def take(self, at: complex, way: complex) -> None:
        """Note that something is drawn on this side of a point."""
        self._taken[round(at.real), round(at.imag)].append(way)

    def taken(self, at: complex) -> Sequence[complex]:
        return self._taken[round(at.real), round(at.imag)]

    def crowding(self, at: complex, way: complex) -> float:
        """The cosine of the angle to the nearest thing drawn from the point."""
        return max((along(way, other) for other in self.taken(at)), default=-1.0)

    def free_side(self, at: complex, ways: Iterable[complex], limit: float = 0.75) -> complex:
        """The first of the ways that is clear, or else the clearest."""
        return min(ways, key=lambda way: round(max(self.crowding(at, way), limit), 6))
