"""Common mistakes, each as the change of a case that has the same effect."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from refcases.cases.case import Case
from refcases.diagnosis.evidence import Kind
from refcases.model import geometry, rational
from refcases.model.analyses import Harmonic, ResponseSpectrum, Settings
from refcases.model.loads import DistributedLoad, Load, PointLoad, PolynomialLoad
from refcases.model.structure import RIGID, ZERO, Member, Section
from refcases.transform.member_axes import first_tangent
from refcases.transform.stretches import tidy_taper

MESHES = (1, 2, 3, 4, 5, 6, 8, 10, 16)
_OTHER_AXIS = {"Vy": "Vz", "Vz": "Vy", "My": "Mz", "Mz": "My"}


class Alteration(NamedTuple):
    """A mistake, as a change of the case or as options of the solver."""

    kind: Kind
    feature: str | None
    text: str
    apply: Callable[[Case], Case]
    options: Mapping[str, int] = {}


def _in_beams(change: Callable[[Section], Section], case: Case) -> Case:
    model = case.model
    sections, members = dict(model.sections), dict(model.members)
    for name, member in model.members.items():
        if not member.bar and (new := change(sections[member.section])) != sections[member.section]:
            # A bar may share the section, so the altered one has a name of its own.
            members[name] = replace(member, section=f"altered {member.section}")
            sections[members[name].section] = new
    return replace(case, model=replace(model, sections=sections, members=members))


def _with(**values: Any) -> Callable[[Case], Case]:
    return partial(_in_beams, lambda section: tidy_taper(replace(section, **values)))


def _swapping(*pairs: tuple[str, str]) -> Callable[[Case], Case]:
    def swap(section: Section) -> Section:
        names = [*pairs, *((b, a) for a, b in pairs)]
        own = {a: getattr(section, b) for a, b in names}
        along = {a: getattr(section.taper, b) for a, b in names if hasattr(section.taper, a)}
        return replace(section, **own, taper=section.taper and replace(section.taper, **along))

    return lambda case: _in_beams(swap, case) if case.model.dimension == 3 else case


def _with_own_rotary_inertia(section: Section) -> Section:
    """That of a solid section of the member's mass, where the model gives none."""
    if not section.mass or section.A == RIGID or section.rotary_y or section.rotary_z:
        return section
    density = section.mass / section.A
    return replace(section, rotary_y=density * section.Iy, rotary_z=density * section.Iz)


def _with_rolls_reversed(case: Case) -> Case:
    def mirrored(member: Member) -> Member:
        if member.bar or member.y_axis is None:
            return member
        unrolled = geometry.triad(first_tangent(case.model, member))
        x, y, z = geometry.to_local(unrolled, member.y_axis)
        return replace(member, y_axis=geometry.to_global(unrolled, (x, y, -z))) if z else member

    return in_members(mirrored, case)


def in_members(change: Callable[[Member], Member], case: Case) -> Case:
    members = {name: change(member) for name, member in case.model.members.items()}
    return replace(case, model=replace(case.model, members=members))


def members_with(**values: Any) -> Callable[[Case], Case]:
    return partial(in_members, lambda member: replace(member, **values))


def _loads(**values: Any) -> Callable[[Case], Case]:
    def changed(load: Load) -> Load:
        return replace(load, **values) if all(hasattr(load, name) for name in values) else load

    return partial(_in_loads, changed)


def _in_loads(change: Callable[[Load], Load], case: Case) -> Case:
    loads = {name: tuple(map(change, own)) for name, own in case.load_cases.items()}
    return replace(case, load_cases=loads)


def _from_the_other_side(load: Load) -> Load:
    if isinstance(load, PointLoad | DistributedLoad | PolynomialLoad):
        return replace(load, eccentricity=rational.scaled(load.eccentricity, -1))
    return load


def _as_prisms(case: Case) -> Case:
    sections = {name: replace(s, taper=None) for name, s in case.model.sections.items()}
    return replace(case, model=replace(case.model, sections=sections))


def _other_flange(section: Section) -> Section:
    return replace(section, beta_y=-section.beta_y, beta_z=-section.beta_z)


def _with_uprights_turned(case: Case) -> Case:
    def turned(member: Member) -> Member:
        upright = geometry.parallel(first_tangent(case.model, member), (0.0, 0.0, 1.0))
        is_default = upright and not member.bar and member.y_axis is None
        return replace(member, y_axis=(1.0, 0.0, 0.0)) if is_default else member

    return in_members(turned, case)


def _reading_the_other_axis(case: Case) -> Case:
    checks = tuple(
        replace(
            check,
            probes=tuple(
                (analysis, probe._replace(quantity=_OTHER_AXIS.get(probe.quantity, probe.quantity)))
                for analysis, probe in check.probes
            ),
        )
        for check in case.checks
    )
    return replace(case, checks=checks) if case.model.dimension == 3 else case


def _frequencies_times(factor: float, kind: type[Settings], case: Case) -> Case:
    """With the frequency of harmonic loads, or those at which a spectrum is read, multiplied."""

    def changed(settings: Settings) -> Settings:
        if isinstance(settings, Harmonic):
            return replace(settings, frequency=settings.frequency * factor)
        assert isinstance(settings, ResponseSpectrum)
        if len(set(settings.accelerations)) == 1:
            return settings
        return replace(settings, periods=tuple(period * factor for period in settings.periods))

    checks = (
        replace(check, settings=changed(check.settings))
        if isinstance(check.settings, kind)
        else check
        for check in case.checks
    )
    return replace(case, checks=tuple(checks))


def _radians(feature: str, text: str, factor: float, kind: type[Settings]) -> Alteration:
    return Alteration("radians_for_hertz", feature, text, partial(_frequencies_times, factor, kind))


_INERTIAS, _AREAS, _ROTARY = ("Iy", "Iz"), ("Ay", "Az"), ("rotary_y", "rotary_z")
_missing = partial(Alteration, "missing_term")
_misread = partial(Alteration, "misread_model")
_swapped = partial(Alteration, "swapped_axes", "3d")
ALTERATIONS = (
    _radians("harmonic", "whose loads' frequency is taken as rad/s", 1 / math.tau, Harmonic),
    _radians("harmonic", "whose loads' frequency is 2 pi times as high", math.tau, Harmonic),
    _radians("spectrum", "whose periods are taken as 1/omega", math.tau, ResponseSpectrum),
    _missing("shear_strain", "without shear strain", _with(Ay=None, Az=None)),
    _missing("shear_strain", "without shear strain along z", _with(Az=None)),
    _missing("beam", "without axial strain in beams", _with(A=RIGID)),
    _missing("rotary_inertia", "without rotary inertia", _with(rotary_y=0.0, rotary_z=0.0)),
    _missing("warping", "without warping stiffness", _with(Iw=0.0)),
    _missing("shear_centre", "with the shear centre on the centroid", _with(shear_centre=ZERO)),
    _missing("monosymmetry", "without monosymmetry", _with(beta_y=0.0, beta_z=0.0)),
    _missing("eccentric_load", "with every load on the centroid", _loads(eccentricity=ZERO)),
    _missing("bow", "without bows", members_with(bow_y=0.0, bow_z=0.0)),
    _misread("arc", "with each arc as its chord", members_with(through=None)),
    _misread("taper", "with each taper as its mean", _as_prisms),
    _misread(
        "projected_load", "with projected loads per length of member", _loads(projected=False)
    ),
    _misread(
        "eccentric_load", "with eccentricities reversed", partial(_in_loads, _from_the_other_side)
    ),
    _misread(
        "monosymmetry",
        "with beta_y and beta_z of the other sign",
        partial(_in_beams, _other_flange),
    ),
    _misread("roll", "with roll ignored", members_with(roll=0.0)),
    _misread(
        "roll",
        "with roll in the other sense",
        partial(in_members, lambda m: replace(m, roll=-m.roll)),
    ),
    Alteration(
        "extra_term",
        "member_mass",
        "with the rotary inertia of its sections added",
        partial(_in_beams, _with_own_rotary_inertia),
    ),
    _swapped("with Iy and Iz swapped", _swapping(_INERTIAS)),
    _swapped("with Ay and Az swapped", _swapping(_AREAS)),
    _swapped("with rotary_y and rotary_z swapped", _swapping(_ROTARY)),
    _swapped("with y and z of sections swapped", _swapping(_INERTIAS, _AREAS, _ROTARY)),
    _swapped("with y_axis ignored", members_with(y_axis=None)),
    _swapped("with members rolled the other way", _with_rolls_reversed),
    _swapped("with local y along X in members along Z", _with_uprights_turned),
    _swapped("with y and z of section forces swapped", _reading_the_other_axis),
    *(
        Alteration(
            "coarse_mesh", None, f"of cubic elements, {n} a member", replace, {"elements": n}
        )
        for n in MESHES
    ),
)
