"""The stretches of a member between the edges of its loads, over which its fields are smooth."""

from __future__ import annotations

import math
from collections.abc import Iterator

from numpy.polynomial import polynomial

from refcases.model import geometry
from refcases.model.description import values_of
from refcases.model.loads import DistributedLoad, Load, PolynomialLoad, places_of
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, Model, Section

# A kink closer than this to the edge of its load is that edge.
_AT_THE_EDGE = 1e-9


def load_edges(problem: Problem, member: str) -> list[float]:
    """The member's ends, and where a load acts, starts, stops or kinks, as rising fractions."""
    own = _loads_on(problem, member)
    kinks = (_kinks(problem.model, load) for load in own)
    return sorted({0.0, 1.0}.union(*map(places_of, own), *kinks))


def may_kink(problem: Problem, probe: Probe) -> bool:
    """Whether the probe reads a displacement of a member that may yield anywhere along it."""
    if problem.analysis != "plastic" or probe.member is None or probe.quantity not in FREEDOMS:
        return False
    member = problem.model.members[probe.member]
    section = problem.model.sections[member.section]
    return bool(section.Np or (not member.bar and (section.Mpz or section.Mpy)))


def has_waves(problem: Problem, member: str) -> bool:
    """Whether the fields may be anything but polynomials of degree five at most, kinks aside."""
    own = problem.model.members[member]
    section = problem.model.sections[own.section]
    return (
        problem.analysis not in ("static", "plastic")
        or bool(own.foundation or own.through or section.taper or section.Iw)
        or any(isinstance(load, PolynomialLoad) for load in _loads_on(problem, member))
    )


def taper_reach(section: Section) -> float:
    """How far from the member a stiffness of the `section` would vanish, as a fraction of it.

    The zero may be complex. Over a part no longer than this, one over the stiffness is close to a
    polynomial. It is zero for a taper that ends in a point, and infinite for a prism.
    """
    reach = math.inf
    for field, parts in values_of(section.taper) if section.taper else ():
        if parts and field.name != "mass":
            # Round-off scatters a multiple zero, so one at an end is looked for apart.
            if min(parts[0], math.fsum(parts)) <= 1e-14 * max(map(abs, parts)):
                return 0.0
            roots = polynomial.polyroots(parts).astype(complex)
            reach = min([reach, *(abs(z - min(max(z.real, 0.0), 1.0)) for z in roots)])
    return reach


def warping_reach(section: Section, length: float) -> float:
    """The fraction of a member over which restrained warping decays by a factor of e."""
    twisting = section.G * section.J
    if not (section.Iw and twisting):
        return math.inf
    return math.sqrt(section.E * section.Iw / twisting) / length


def _loads_on(problem: Problem, member: str) -> list[Load]:
    return [
        load for load in problem.loads + problem.start if getattr(load, "member", None) == member
    ]


def _kinks(model: Model, load: Load) -> Iterator[float]:
    """Where an arc runs most nearly along a component of a projected load."""
    if not isinstance(load, DistributedLoad | PolynomialLoad) or not load.projected:
        return
    if (arc := geometry.member_arc(model, model.members[load.member])) is None:
        return
    forces = (load.start, load.end) if isinstance(load, DistributedLoad) else load.coefficients
    inward, (low, high) = geometry.cross(arc.normal, arc.tangent), load.span
    for axis in range(3):
        if any(force[axis] for force in forces) and (inward[axis] or arc.tangent[axis]):
            first = math.atan2(inward[axis], arc.tangent[axis]) % math.pi
            places = (first / arc.angle, (first + math.pi) / arc.angle)
            yield from (at for at in places if low + _AT_THE_EDGE < at < high - _AT_THE_EDGE)
