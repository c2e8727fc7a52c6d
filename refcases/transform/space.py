"""A plane model stated in space, and members stated on their other bending axis."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from refcases.model import geometry, polynomials, rational
from refcases.model.analyses import ANALYSES, ResponseSpectrum
from refcases.model.description import Field, converted, values_of
from refcases.model.loads import Load, Settlement
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.rational import times
from refcases.model.structure import (
    FREEDOMS,
    ROTATIONS,
    ByFreedom,
    Freedoms,
    Member,
    Model,
    Section,
    Taper,
    Vector,
)
from refcases.transform.member_axes import first_tangent, y_hint
from refcases.transform.transformed import Recipe, Transformed

OUT_OF_PLANE = ("uz", "rx", "ry")

Properties = TypeVar("Properties", Section, Taper)

# After a quarter turn about x, the new y is the old z, and the new z is the old -y.
_ROLLED_FREEDOMS = {"uy": "uz", "uz": "uy", "ry": "rz", "rz": "ry"}
_ROLLED_FORCES = {"Vy": ("Vz", -1), "Vz": ("Vy", 1), "My": ("Mz", -1), "Mz": ("My", 1)}


def into_space(problem: Problem, held: Mapping[str, Freedoms] | None = None) -> Transformed:
    """The plane problem as a space problem, with each node `held` out of the plane.

    By default every node is held wholly. The members are then stiff enough out of the plane for
    their own modes to lie above all that are asked for.
    """
    old = problem.model
    if held is None:
        held = dict.fromkeys(old.nodes, OUT_OF_PLANE)
    kind, modes = ANALYSES[problem.analysis], [probe.mode or 1 for probe in problem.probes]
    if isinstance(problem.settings, ResponseSpectrum):
        modes.append(problem.settings.modes)
    # No square, lest a load at a round multiple of a frequency meet a mode out of the plane.
    ratio = (7 if kind.damped else 4) * max(modes, default=1) ** 4
    has_modes = kind.root or kind.prestressed or kind.inertia
    curved = {member.section for member in old.members.values() if member.through is not None}
    if moves_far := problem.analysis == "large_displacement":
        # Any beam may come to be curved, and none may find a branch out of the plane.
        ratio, has_modes, curved = 50, True, set(old.sections)
    holds = ((node, {*old.supports.get(node, ()), *held.get(node, ())}) for node in old.nodes)
    model = replace(
        old,
        dimension=3,
        sections={
            name: _deep(s, ratio, not has_modes, name in curved) for name, s in old.sections.items()
        },
        members={name: _bedded_both_ways(member) for name, member in old.members.items()},
        supports={node: tuple(f for f in FREEDOMS if f in own) for node, own in holds if own},
        masses={node: _in_all_directions(masses) for node, masses in old.masses.items()},
        dampers={
            name: replace(damper, coefficients=_in_all_directions(damper.coefficients))
            for name, damper in old.dampers.items()
        },
    )

    stays_plane = moves_far and _turns_in_its_plane_alone(problem)

    def recipe(probe: Probe) -> Recipe | None:
        if stays_plane or (moves_far and probe.quantity in ROTATIONS):
            return None
        return None if probe.quantity == "indeterminacy" else Recipe.same_as(probe)

    return Transformed.of(problem, model, problem.loads, recipe)


def _turns_in_its_plane_alone(problem: Problem) -> bool:
    """Whether it has what large displacement in space does not: see docs/theory.md."""
    model, until = problem.model, getattr(problem.settings, "until", None)
    members = model.members.values()
    springs = (
        *model.springs.values(),
        *(link.stiffness for link in model.links.values()),
        *(m.spring_start + m.spring_end + m.foundation for m in members),
    )
    return (
        any(freedom in ROTATIONS for own in springs for freedom, _ in own)
        or any(getattr(each, "freedom", "") in ROTATIONS for each in (*problem.loads, until))
        or any(any(getattr(load, "moment", ())) for load in problem.loads)
        or any("rz" in tie.freedoms for tie in model.ties.values())
        or bool(model.rigid_bodies)
    )


def _deep(section: Section, ratio: int, may_shear: bool, is_curved: bool) -> Section:
    """Unlike in its two planes, so that a solver which takes one for the other is seen.

    An arc leaves its plane by twisting too, and in a lower mode than any that it has in it.
    """
    Iz = max(polynomials.value_at(section.along("Iz"), step / 8) for step in range(9))
    return replace(
        section,
        Iy=times(Iz, 4 * ratio if is_curved else ratio),
        J=times(Iz, 8 * ratio if is_curved else 2),
        G=section.G or times(section.E, Fraction(2, 5)),
        Az=times(section.Ay, Fraction(3, 5)) if section.Ay and may_shear else None,
        Mpy=section.Mpz and times(section.Mpz, 3),
        rotary_x=0.0,
        rotary_y=0.0,
    )


def _bedded_both_ways(member: Member) -> Member:
    across = ((_ROLLED_FREEDOMS[f], k) for f, k in member.foundation if f in _ROLLED_FREEDOMS)
    return replace(member, foundation=_in_order((*member.foundation, *across)))


def _in_all_directions(values: ByFreedom) -> ByFreedom:
    own = dict(values)
    is_plain = "ux" in own and own["ux"] == own.get("uy")
    return _in_order((*values, ("uz", own["ux"]))) if is_plain else values


def _in_order(values: ByFreedom) -> ByFreedom:
    return tuple(sorted(values, key=lambda pair: FREEDOMS.index(pair[0])))


def roll_members(problem: Problem) -> Transformed:
    """The space problem with the axes of every member turned a quarter about its length."""
    old = problem.model
    model = replace(
        old,
        sections={name: _rolled_section(section) for name, section in old.sections.items()},
        members={
            name: replace(converted(member, _rolled), y_axis=_z_axis(old, member))
            for name, member in old.members.items()
        },
    )

    def recipe(probe: Probe) -> Recipe:
        quantity, sign = _ROLLED_FORCES.get(probe.quantity, (probe.quantity, 1))
        return Recipe.signed(probe._replace(quantity=quantity), sign)

    return Transformed.load_by_load(problem, model, lambda x: [converted(x, _rolled)], recipe)


def roll_supports(problem: Problem) -> Transformed:
    """The space problem with the axes of every inclined support turned a quarter about their x."""
    old = problem.model

    def rolled(name: str) -> str:
        return _ROLLED_FREEDOMS.get(name, name)

    def sign(name: str) -> int:
        return -1 if name in ("uy", "ry") else 1

    def load(given: Load) -> Load:
        if not (isinstance(given, Settlement) and given.node in old.support_axes):
            return given
        return Settlement(
            given.node, rolled(given.freedom), times(given.value, sign(given.freedom))
        )

    supports, springs, axes = dict(old.supports), dict(old.springs), {}
    for node, own in old.support_axes.items():
        axes[node] = replace(own, y_axis=geometry.triad(own.x_axis, own.y_axis)[2])
        if node in supports:
            supports[node] = tuple(f for f in FREEDOMS if rolled(f) in supports[node])
        if node in springs:
            springs[node] = _in_order(tuple((rolled(f), k) for f, k in springs[node]))
    contacts = {
        name: own.along(rolled(own.freedom), sign(own.freedom)) if own.node in axes else own
        for name, own in old.contacts.items()
    }
    model = replace(old, supports=supports, springs=springs, support_axes=axes, contacts=contacts)
    return Transformed.load_by_load(problem, model, lambda x: [load(x)], Recipe.same_as)


def _rolled(field: Field, value: Any, owner: object) -> Any:
    if field.axes_in(owner) != "local":
        return value
    match field.shape:
        case "vector":
            return (value[0], value[2], times(value[1], -1))
        case "vector_polynomial":
            return tuple((x, z, times(y, -1)) for x, y, z in value)
        case "scalar" if axis := field.about.axis:
            (other,) = (v for f, v in values_of(owner) if f.about.axis == 3 - axis)
            return other if axis == 1 else times(other, -1)
        case "freedoms":
            return tuple(f for f in FREEDOMS if _ROLLED_FREEDOMS.get(f, f) in value)
        case "by_freedom":
            return _in_order(tuple((_ROLLED_FREEDOMS.get(f, f), k) for f, k in value))
    return value


def _rolled_section(section: Section) -> Section:
    return replace(
        with_planes_swapped(converted(section, _rolled)),
        rotary_y=section.rotary_z,
        rotary_z=section.rotary_y,
        Mpy=section.Mpz,
        Mpz=section.Mpy,
    )


def with_planes_swapped(section: Section) -> Section:
    """With the second moments and the shear areas of its two planes exchanged."""
    return replace(_swapped(section), taper=section.taper and _swapped(section.taper))


def _swapped(own: Properties) -> Properties:
    return replace(own, Iy=own.Iz, Iz=own.Iy, Ay=own.Az, Az=own.Ay)


def _z_axis(model: Model, member: Member) -> Vector:
    """Exactly along the member's local z, at its first end and before its roll."""
    along = rational.cross(first_tangent(model, member), y_hint(model, member))
    return rational.scaled(along, 1 / max(map(abs, rational.exact_vector(along))))
