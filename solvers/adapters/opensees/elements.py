"""A member, or a piece of one, as an element."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.polynomial.legendre import leggauss

from refcases.errors import Unsupported
from refcases.model import geometry
from refcases.model.geometry import Triad
from refcases.model.loads import MemberLoad, Misfit, PointLoad, Temperature
from refcases.model.polynomials import value_at
from refcases.model.problem import Problem
from refcases.model.structure import Member, Section

from .choice import (
    Kind,
    derives_inertia,
    element_kind,
    has_geometric_stiffness,
    has_inertia,
    has_mass,
    is_trapezoid,
    may_yield,
    moves_far,
)
from .domain import Domain
from .ends import End, join_end
from .pipes import add_pipe

# ElasticTimoshenkoBeam must have a shear area. This many times the area leaves no shear strain.
_NO_SHEAR = 1e20
# Exact for the cubic moment of a trapezoidal load, times a linear unit moment.
_GAUSS_POINTS = 3
# With both ends and the middle, which are then the places that can yield.
_LOBATTO_POINTS = 5
# The most that forceBeamColumn takes in space.
_TAPER_POINTS = 10
# Scales the moduli of an element that is there for its mass alone.
_NO_STIFFNESS = 1e-100
_NO_MASS = 1e-30


@dataclass(frozen=True, slots=True)
class Element:
    """`axes` are OpenSees's own: a plane model's local z is always global Z there."""

    tag: int
    kind: Kind
    member: Member
    axes: Triad
    ends: tuple[End, End]
    loads: Sequence[MemberLoad]


def add_element(
    domain: Domain, problem: Problem, member: Member, loads: Sequence[MemberLoad], end_nodes: bool
) -> Element:
    """`end_nodes` gives the member's ends nodes of their own in place of the element's options."""
    model = problem.model
    section, kind = model.sections[member.section], element_kind(problem, member, loads)
    is_inert = has_mass(problem) and has_inertia(section)
    own_mass = kind == "Truss" if member.bar else derives_inertia(kind, section, model.dimension)

    def end(at: int) -> End:
        loaded = any(isinstance(load, PointLoad) and load.at == at for load in loads)
        plain = not (end_nodes or moves_far(problem) or loaded or (is_inert and not own_mass))
        hinges = plain and kind == "elasticBeamColumn"
        return join_end(
            domain, member, at, hinges=hinges, offsets=plain and not (member.bar or member.through)
        )

    # An arc that moves far is its chords.
    axes = geometry.member_axes(model, member, 0.5 * moves_far(problem))
    if model.dimension == 2:
        axes = geometry.triad(geometry.member_chord(model, member))
    element = Element(domain.tag(), kind, member, axes, (end(0), end(1)), loads)
    mass = section.mass if is_inert and own_mass else 0.0
    p_delta, yields = has_geometric_stiffness(problem), may_yield(problem, member)
    theory = "Corotational" if moves_far(problem) else "PDelta" if p_delta else "Linear"
    if kind == "Truss":
        name = "corotTruss" if moves_far(problem) else "Truss"
        limit = section.Np / section.A if yields and section.Np else None
        _truss(domain, element, element.tag, section.E, mass, name, limit)
    elif kind == "CurvedPipe":
        add_pipe(domain, element.tag, _nodes(element), member, mass, heating(domain, element)[0])
    elif kind == "elasticBeamColumn":
        _euler_beam(domain, element, _transformation(domain, element, theory), mass)
    elif kind == "ElasticTimoshenkoBeam":
        _timoshenko_beam(domain, element, element.tag, section, p_delta, mass)
    else:
        _force_beam(domain, element, _transformation(domain, element, theory), yields)
    if is_inert and not own_mass:
        _mass_only(domain, element, section)
    return element


def heating(domain: Domain, element: Element) -> tuple[float, float, float]:
    """The member's rise in temperature, and its gradients along the element's y and z."""
    loads = [load for load in element.loads if isinstance(load, Temperature)]
    own_y = geometry.member_axes(domain.model, element.member)[1]
    sign = round(geometry.dot(own_y, element.axes[1]))
    return (
        sum(load.dT for load in loads),
        sum(load.dT_dy for load in loads) * sign,
        sum(load.dT_dz for load in loads),
    )


def misfit_strain(domain: Domain, element: Element) -> float:
    excess = sum(load.excess for load in element.loads if isinstance(load, Misfit))
    return excess / geometry.member_length(domain.model, element.member)


def _nodes(element: Element) -> list[int]:
    return [end.node for end in element.ends]


def _transformation(domain: Domain, element: Element, theory: str) -> int:
    dimension, tag = domain.model.dimension, domain.tag()
    options: list[object] = [*element.axes[2]] if dimension == 3 else []
    offsets = [part for end in element.ends for part in end.joint_offset[:dimension]]
    if any(offsets):
        options += ["-jntOffset", *offsets]
    domain.ops.geomTransf(theory, tag, *options)
    return tag


def _truss(
    domain: Domain,
    element: Element,
    tag: int,
    modulus: float,
    mass: float,
    name: str = "Truss",
    limit: float | None = None,
) -> None:
    section = domain.model.sections[element.member.section]
    strain = section.alpha * heating(domain, element)[0] + misfit_strain(domain, element)
    material = domain.material(modulus, strain, element.member.only, limit)
    options = ("-rho", mass, "-cMass", 1, "-doRayleigh", 1)
    domain.ops.element(name, tag, *_nodes(element), section.A, material, *options)


def _euler_beam(domain: Domain, element: Element, transformation: int, mass: float) -> None:
    s, bar = domain.model.sections[element.member.section], element.member.bar

    def release(freedom: str) -> int:
        start, end = (bar or freedom in end.hinges for end in element.ends)
        return start + 2 * end

    if misfit_strain(domain, element):
        raise Unsupported("a misfit of a bar with member loads or P-delta")
    options: tuple[object, ...]
    if domain.model.dimension == 2:
        properties = [s.A, s.E, s.Iz]
        options = ("-release", release("rz"), "-alpha", s.alpha, "-depth", 1.0)
    else:
        if any(heating(domain, element)):
            raise Unsupported("temperature on a space bar with member loads or P-delta")
        if bar and any(map(is_trapezoid, element.loads)):
            raise Unsupported("a trapezoidal load on a space bar")
        properties = [s.A, s.E, s.G, 0.0 if bar else s.J, s.Iy, s.Iz]
        options = ("-releasez", release("rz"), "-releasey", release("ry"))
    if mass:
        options += ("-mass", mass, "-cMass")
    arguments = (element.tag, *_nodes(element), *properties, transformation, *options)
    domain.ops.element("elasticBeamColumn", *arguments)


def _timoshenko_beam(
    domain: Domain, element: Element, tag: int, s: Section, p_delta: bool, mass: float
) -> None:
    shear_modulus = s.G or s.E
    Ay, Az = (area or _NO_SHEAR * s.A for area in (s.Ay, s.Az))
    if domain.model.dimension == 2:
        properties = [s.E, shear_modulus, s.A, s.Iz, Ay]
    else:
        properties = [s.E, shear_modulus, s.A, s.J, s.Iy, s.Iz, Ay, Az]
    options: list[object] = ["-mass", mass, "-cMass"] if mass else []
    if p_delta:
        options.append("-geomNonlinear")
    transformation = _transformation(domain, element, "PDelta" if p_delta else "Linear")
    arguments = (tag, *_nodes(element), *properties, transformation, *options)
    domain.ops.element("ElasticTimoshenkoBeam", *arguments)


def _force_beam(domain: Domain, element: Element, transformation: int, yields: bool) -> None:
    if yields:
        tag = _section_at(domain, element, 0.0, yields)
        domain.ops.beamIntegration("Lobatto", tag, tag, _LOBATTO_POINTS)
    elif domain.model.sections[element.member.section].taper:
        points, weights = leggauss(_TAPER_POINTS)
        places, tag = ((points + 1) / 2).tolist(), domain.tag()
        sections = [_section_at(domain, element, at) for at in places]
        rule = (_TAPER_POINTS, *sections, *places, *(weights / 2).tolist())
        domain.ops.beamIntegration("UserDefined", tag, *rule)
    else:
        tag = _section_at(domain, element, 0.0)
        domain.ops.beamIntegration("Legendre", tag, tag, _GAUSS_POINTS)
    domain.ops.element("forceBeamColumn", element.tag, *_nodes(element), transformation, tag)


def _section_at(domain: Domain, element: Element, at: float, yields: bool = False) -> int:
    s = domain.model.sections[element.member.section]
    A, Iz, Ay, Iy, Az, J = (value_at(s.along(n), at) for n in ("A", "Iz", "Ay", "Iy", "Az", "J"))
    rise, along_y, along_z = (s.alpha * value for value in heating(domain, element))
    stretch = rise + misfit_strain(domain, element)
    laws = {"P": (s.E * A, stretch), "Mz": (s.E * Iz, -along_y), "Vy": (s.G * Ay, 0.0)}
    if domain.model.dimension == 3:
        laws |= {"My": (s.E * Iy, along_z), "Vz": (s.G * Az, 0.0), "T": (s.G * J, 0.0)}
    limits = {"P": s.Np, "Mz": s.Mpz, "My": s.Mpy} if yields else {}
    materials = {
        code: domain.material(*law, limit=limits.get(code)) for code, law in laws.items() if law[0]
    }
    parts = [x for code, material in materials.items() for x in (material, code)]
    tag = domain.tag()
    domain.ops.section("Aggregator", tag, *parts)
    return tag


def _mass_only(domain: Domain, element: Element, section: Section) -> None:
    """A second element without stiffness, for inertia that the first cannot be given."""
    mass = section.mass
    if element.member.bar:
        _truss(domain, element, domain.tag(), 0.0, mass)
        return
    # Rotary inertia is given as a multiple of the mass, so there must be some.
    mass = mass or _NO_MASS * max(section.rotary_x, section.rotary_y, section.rotary_z)
    J, Iy, Iz = (rotary / mass for rotary in (section.rotary_x, section.rotary_y, section.rotary_z))
    # The same ratio of bending to shear stiffness gives it the member's own shape functions.
    Ay = section.Ay * Iz / section.Iz if section.Ay else None
    Az = section.Az * Iy / section.Iy if section.Az and section.Iy else None
    E, G = _NO_STIFFNESS * section.E, _NO_STIFFNESS * section.G
    carrier = Section(E=E, G=G, A=1.0, J=J, Iy=Iy, Iz=Iz, Ay=Ay, Az=Az)
    _timoshenko_beam(domain, element, domain.tag(), carrier, False, mass)
