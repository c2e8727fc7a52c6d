"""A model as Pynite's nodes, members and supports."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from refcases.adapting import held_freedoms, split_members
from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, Member, Model, Section

DIRECTIONS = dict(zip(FREEDOMS, ("DX", "DY", "DZ", "RX", "RY", "RZ"), strict=True))
# Pynite inverts the bending stiffness that it releases, so a bar needs some. No answer holds it.
BAR_SLENDERNESS = 100
# The share of its true value that is left of an inertia in twist which the model does not have.
NO_INERTIA = 1e-12
# Ends the name of a part's second copy. No name in a model has a space.
TWIN = " twin"
GRAVITY = 9.81
# A yield strain that no case comes near.
NEVER_YIELDS = 1e6


def build_frame(problem: Problem, elements: int) -> Any:
    """An unloaded `FEModel3D` with the model's own names, and `elements` in each beam."""
    from Pynite import FEModel3D

    model, frame = problem.model, FEModel3D()
    # Pynite's way to refine a member is to put nodes on it. It shares out the loads itself.
    pieces = _pieces(problem, elements)
    held, out_of_plane = held_freedoms(problem), set(FREEDOMS) - set(model.freedoms)
    is_edited = problem.route == "edited"
    if is_edited and len(set(pieces.nodes.values())) < len(pieces.nodes):
        raise Unsupported("merging, where nodes coincide on purpose")
    for name, place in pieces.nodes.items():
        frame.add_node(name, *map(float, place))
        # Merging has to carry the twin's members, supports and springs over.
        own = frame.add_node(f"{name}{TWIN}", *map(float, place)) if is_edited else name
        frame.def_support(own, *(f in held.get(name, out_of_plane) for f in FREEDOMS))
        for freedom, stiffness in model.springs.get(name, ()):
            frame.def_support_spring(own, DIRECTIONS[freedom], stiffness)
    _add_contacts(frame, model, TWIN * is_edited)
    for name, member in model.members.items():
        _add_section(frame, problem, name)
        frame.add_member(
            name, member.start, member.end + TWIN * is_edited, name, name, **_way(member)
        )
        frame.members[name].rotation = _roll(frame.members[name], model, member)
        frame.def_releases(name, *_releases(member))
    if is_edited:
        _edit(frame, model)
    for each in frame.members.values():
        each.descritize()
    if sum(len(member.sub_members) for member in frame.members.values()) != len(pieces.members):
        raise Unsupported("a node that lies on a member without being joined to it")
    for name in replaced_bars(problem):
        _replace_bar(frame, problem, name)
    return frame


def _add_contacts(frame: Any, model: Model, suffix: str) -> None:
    """A spring's direction is that of the displacement which it resists."""
    taken = {(node, freedom) for node, own in model.springs.items() for freedom, _ in own}
    for contact in model.contacts.values():
        if (contact.node, contact.freedom) in taken:
            raise Unsupported("a contact beside a spring or another contact: a freedom has one")
        taken.add((contact.node, contact.freedom))
        node, way = contact.node + suffix, "-" if contact.push == "+" else "+"
        frame.def_support_spring(node, DIRECTIONS[contact.freedom], contact.stiffness, way)


def _way(member: Member) -> dict[str, bool]:
    return {"tension_only": member.only == "tension", "comp_only": member.only == "compression"}


def replaced_bars(problem: Problem) -> list[str]:
    """The bars that the route has as springs or as pairs. Neither takes a load along it."""
    if problem.route not in ("springs", "one-way-bars", "one-way-springs"):
        return []
    if problem.analysis != "static":
        raise Unsupported("springs and one-way members outside statics")
    loaded = {getattr(load, "member", None) for load in problem.loads}
    return [name for name, m in problem.model.members.items() if m.bar and name not in loaded]


def _replace_bar(frame: Any, problem: Problem, name: str) -> None:
    bar, model = frame.members[name], problem.model
    member = model.members[name]
    stiffness = bar.material.E * bar.section.A / bar.L()
    frame.delete_member(name)
    ways = {name: {"tension_only": True}, name + TWIN: {"comp_only": True}}
    if member.only or problem.route == "springs":
        ways = {name: _way(member)}
    for part, way in ways.items():
        if problem.route == "one-way-bars":
            frame.add_member(part, member.start, member.end, name, name, bar.rotation, **way)
            frame.def_releases(part, *_releases(member))
        else:
            frame.add_spring(part, member.start, member.end, stiffness, **way)


def _edit(frame: Any, model: Model) -> None:
    """Merge the twins, then add parts and loads that would change the answers, and delete them."""
    frame.merge_duplicate_nodes(tolerance=0.0)
    name, member = next(iter(model.members.items()))
    far = frame.add_node(None, *[2 * geometry.extent(model) + x for x in model.nodes[member.end]])
    frame.add_member(None, member.end, far, name, name)
    frame.delete_member(frame.add_member(None, member.start, member.end, name, name))
    frame.delete_spring(frame.add_spring(None, member.start, member.end, frame.materials[name].E))
    frame.delete_node(far)
    frame.add_node_load(member.end, "FY", 1.0)
    frame.add_member_pt_load(name, "Fy", 1.0, frame.members[name].L() / 2)
    frame.add_member_dist_load(name, "Fy", 1.0, 1.0)
    frame.delete_loads()


def beams_to_refine(problem: Problem) -> set[str]:
    """In vibration one element is exact for a beam without mass."""
    model = problem.model
    return {
        name
        for name, member in model.members.items()
        if not member.bar
        and (problem.analysis != "vibration" or model.sections[member.section].mass)
    }


def _pieces(problem: Problem, elements: int) -> Model:
    """The model with those beams cut. The others pass for bars, which are left whole."""
    model, refined = problem.model, beams_to_refine(problem)
    members = {name: replace(m, bar=name not in refined) for name, m in model.members.items()}
    bare = Problem(replace(model, members=members), (), problem.analysis, ())
    return split_members(bare, elements).problem.model


def _add_section(frame: Any, problem: Problem, name: str) -> None:
    model = problem.model
    member = model.members[name]
    section = model.sections[member.section]
    G, Iy, Iz, J = section.G, section.Iy, section.Iz, section.J
    if member.bar:
        nominal = section.A * (geometry.member_length(model, member) / BAR_SLENDERNESS) ** 2
        G, Iy, Iz, J = section.E, nominal, nominal, nominal * NO_INERTIA
    elif model.dimension == 2:
        G, Iy, J = section.E, Iz, Iz
    elif problem.analysis == "vibration" and not section.rotary_x:
        # Pynite always gives twist the inertia of density times J. Only GJ is to be kept.
        G, J = G / NO_INERTIA, J * NO_INERTIA
    elif problem.analysis == "vibration" and not _has_inertia_of_its_shape(section):
        raise Unsupported("an inertia in twist that does not follow from the density")
    # Only plates use Poisson's ratio.
    density = section.mass / section.A * (GRAVITY if problem.route == "weights" else 1.0)
    if problem.analysis == "plastic":
        # The yield surface has the axial force too, so a huge yield stress keeps that out of it.
        moment = None if member.bar else section.Mpz
        strength = NEVER_YIELDS * section.E
        modulus = moment / strength if moment else section.A**1.5
        frame.add_material(name, section.E, G, nu=0.0, rho=density, fy=strength)
        frame.add_steel_section(name, section.A, Iy, Iz, J, modulus, modulus, name)
        return
    frame.add_material(name, section.E, G, nu=0.0, rho=density)
    frame.add_section(name, section.A, Iy, Iz, J)


def _has_inertia_of_its_shape(section: Section) -> bool:
    density = section.mass / section.A
    moments = (section.Iy + section.Iz, section.J)
    return any(math.isclose(section.rotary_x, density * moment) for moment in moments)


def _roll(unrolled: Any, model: Model, member: Member) -> float:
    """The angle in degrees about local x that turns Pynite's local axes into the model's."""
    _, y, z = unrolled.T()[:3, :3]
    wanted = geometry.member_axes(model, member)[1]
    return math.degrees(math.atan2(z @ wanted, y @ wanted))


def _releases(member: Member) -> list[bool]:
    ends = (member.release_start, member.release_end)
    if member.bar:
        ends = (("ry", "rz"), ("rx", "ry", "rz"))
    if all("rx" in released for released in ends):
        raise Unsupported("the torque released at both ends of a member")
    return [freedom in released for released in ends for freedom in FREEDOMS]
