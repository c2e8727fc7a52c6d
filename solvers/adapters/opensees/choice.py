"""Which of OpenSees's elements stands for a member: the plainest that has what it needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Literal

from refcases.errors import Unsupported
from refcases.model.analyses import ANALYSES
from refcases.model.loads import DistributedLoad, Load, MemberLoad, Misfit, Temperature
from refcases.model.problem import Problem
from refcases.model.structure import Member, Section

Kind = Literal[
    "Truss", "elasticBeamColumn", "ElasticTimoshenkoBeam", "forceBeamColumn", "CurvedPipe"
]


def has_geometric_stiffness(problem: Problem) -> bool:
    return ANALYSES[problem.analysis].prestressed and bool(problem.loads)


def moves_far(problem: Problem) -> bool:
    return problem.analysis == "large_displacement"


def may_yield(problem: Problem, member: Member) -> bool:
    section = problem.model.sections[member.section]
    limits = (section.Np,) if member.bar else (section.Np, section.Mpz, section.Mpy)
    return problem.analysis == "plastic" and any(limits)


def has_mass(problem: Problem) -> bool:
    return ANALYSES[problem.analysis].inertia


def has_inertia(section: Section) -> bool:
    return any((section.mass, section.rotary_x, section.rotary_y, section.rotary_z))


def has_shear_strain(problem: Problem, member: Member) -> bool:
    section = problem.model.sections[member.section]
    return not member.bar and bool(section.Ay or (problem.model.dimension == 3 and section.Az))


def is_trapezoid(load: Load) -> bool:
    return isinstance(load, DistributedLoad) and load.start != load.end


def element_kind(problem: Problem, member: Member, loads: Sequence[MemberLoad]) -> Kind:
    heated = any(isinstance(load, Temperature) for load in loads)
    section = problem.model.sections[member.section]
    if section.taper and section.taper.mass and has_mass(problem):
        raise Unsupported("a mass that varies along a member")
    if member.through and not moves_far(problem):
        return "CurvedPipe"
    if member.bar:
        if section.taper and section.taper.A:
            raise Unsupported("a tapered bar")
        # A truss takes no element load and has no P-delta term; a beam pinned at both ends does.
        loaded = any(not isinstance(load, Temperature | Misfit) for load in loads)
        if loaded and (member.only or may_yield(problem, member)):
            raise Unsupported("a load along a bar that goes slack or yields")
        if moves_far(problem):
            return "Truss"
        return "elasticBeamColumn" if loaded or has_geometric_stiffness(problem) else "Truss"
    # Only this element has a section at each point, and a section only has an initial strain.
    is_misfit = any(isinstance(load, Misfit) for load in loads)
    if problem.route == "force-based" or section.taper or is_misfit or may_yield(problem, member):
        return "forceBeamColumn"
    shears = has_shear_strain(problem, member)
    if moves_far(problem):
        # ElasticTimoshenkoBeam does not follow its transformation.
        needs_section = shears or (heated and problem.model.dimension == 3)
        return "forceBeamColumn" if needs_section else "elasticBeamColumn"
    if heated or any(map(is_trapezoid, loads)):
        # ElasticTimoshenkoBeam takes uniform loads only. In space elasticBeamColumn has no
        # -beamTemp, and the manual warns that its trapezoid is not exact.
        in_space = problem.model.dimension == 3
        return "forceBeamColumn" if shears or in_space else "elasticBeamColumn"
    rotary = has_mass(problem) and (section.rotary_y or section.rotary_z)
    # Only this element has a consistent geometric stiffness, and rotary inertia.
    if shears or rotary or has_geometric_stiffness(problem) or problem.route == "timoshenko":
        return "ElasticTimoshenkoBeam"
    return "elasticBeamColumn"


def derives_inertia(kind: Kind, section: Section, dimension: int) -> bool:
    """Whether the section has the rotary inertia that this element's `-cMass` stands for.

    OpenSees takes only a mass per length, and derives the rest as for a uniform density.
    """
    if kind == "CurvedPipe":
        return True
    density = section.mass / section.A
    bending = density if kind == "ElasticTimoshenkoBeam" else 0.0
    pairs = [(section.rotary_z, bending * section.Iz)]
    if dimension == 3:
        pairs.append((section.rotary_y, bending * section.Iy))
        pairs.append((section.rotary_x, density * (section.Iy + section.Iz)))
    return kind != "forceBeamColumn" and all(math.isclose(given, own) for given, own in pairs)
