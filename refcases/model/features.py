"""The features that a solver can declare, and which of them a problem needs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from math import hypot
from operator import attrgetter

from refcases.model import geometry
from refcases.model.analyses import (
    ANALYSES,
    Analysis,
    Plastic,
    ResponseSpectrum,
    Settings,
    Transient,
)
from refcases.model.description import Field, fields_of, values_of
from refcases.model.loads import LOAD_FEATURES, LOAD_KINDS, WHOLE_SPAN, Load, kind_name, target_of
from refcases.model.probes import QUANTITIES, Probe, is_shape
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, ROTATIONS, Member, Model, Section, Vector

ANALYSIS_FEATURES: dict[str, str] = {name: kind.description for name, kind in ANALYSES.items()}
MODEL_FEATURES = {
    "3d": "space models",
    "beam": "members that bend",
    "bar": "pinned members with axial force only",
    "rigid_axial": "members without axial strain",
    "shear_strain": "shear areas",
    "hinge": "a bending moment released at a member's end",
    "release": "a force or the torque released at a member's end",
    "semi_rigid": "a spring between a member's end and its node",
    "offset": "a rigid arm between a member's end and its node",
    "foundation": "an elastic bed along a member",
    "spring": "springs to the ground",
    "link": "springs or rigid links between coincident nodes",
    "tie": "freedoms shared by distant nodes",
    "inclined_support": "supports and springs along their own axes",
    "rigid_body": "nodes that move as one body, in a plane or in space",
    "roll": "a member turned about its axis by an angle",
    "bow": "an initial bow of a member",
    "arc": "members that are circular arcs",
    "taper": "sections that vary along a member",
    "warping": "warping stiffness in torsion",
    "shear_centre": "a shear centre off the centroid",
    "monosymmetry": "the Wagner effect of bending on twist",
}
VIBRATION_FEATURES = {
    "member_mass": "mass along members",
    "point_mass": "mass at nodes",
    "rotary_inertia": "rotary inertia in bending, or of a node",
    "torsional_inertia": "inertia of a member in twist",
    "prestress": "frequencies under a load case",
    "free": "structures that move as a rigid body",
}
DYNAMIC_FEATURES = {
    "rayleigh_damping": "damping in proportion to mass and stiffness",
    "modal_damping": "one damping ratio in every mode",
    "damper": "viscous dampers at nodes",
    "load_history": "loads that vary in time, beyond a step at the start",
    "initial_state": "release from a static state",
    "modal_combination": "SRSS, CQC and absolute sums of several modes",
}
NONLINEAR_FEATURES = {
    "one_way_bar": "bars that carry only tension or only compression",
    "rigid_contact": "rigid ground that can only push",
    "elastic_contact": "springs to the ground that can only push",
    "gap": "play before a contact acts",
    "cable": "elastic catenaries",
    "until": "a path followed up to a displacement, past turning points too",
    "plastic_hinge": "beams that yield in bending",
    "axial_yield": "members that yield under axial force",
    "load_steps": "plastic loading in steps, with unloading and reversal",
}
PROBE_FEATURES = {
    "displacement": "displacements and rotations of nodes",
    "reaction": "reactions",
    "member_displacement": "displacements and rotations inside members",
    "section_force": "section forces",
    "bimoment": "bimoments",
    "extremes": "extremes along a member (without it, they are found from samples)",
    "energy": "strain energy",
    "indeterminacy": "the degree of static indeterminacy",
    "mode_shape": "components of buckling and vibration modes",
    "effective_mass": "effective modal masses",
    "peak": "the largest magnitude in a transient",
    "limit_factor": "the load at a turning point of the path",
    "path_factor": "the load at the end of the path",
    "yield_factor": "the load at first yield",
    "collapse_factor": "the load at plastic collapse",
}
FEATURES = ANALYSIS_FEATURES | MODEL_FEATURES | VIBRATION_FEATURES | DYNAMIC_FEATURES
FEATURES |= NONLINEAR_FEATURES | LOAD_FEATURES | PROBE_FEATURES
ALL_FEATURES = frozenset(FEATURES)
ONE_WAY = frozenset({"one_way_bar", "rigid_contact", "elastic_contact"})
#: Features that the theory does not define together, so that no solver has them.
UNDEFINED = (
    *(frozenset({part, name}) for part in sorted(ONE_WAY) for name in ANALYSES if name != "static"),
    *(frozenset({"cable", name}) for name in ANALYSES if name != "large_displacement"),
    *(frozenset({"large_displacement", part}) for part in ("warping", "shear_centre")),
)
_NONLINEAR = ONE_WAY | {"cable", "large_displacement"}
# These two tables stand apart from FEATURES, so that a solver which claims all of that has neither.
NATIVE_LOADS = {
    "combination": "load cases with their factors, which the solver combines",
    "self_weight": "gravity, from which the solver works out the weights",
}
RESTRICTIONS = {
    "beams_in_line": "one continuous beam along the X axis of a plane model",
    "no_axial_freedom": "beams in line that are neither loaded, free nor read along their axis",
}


def problem_features(problem: Problem) -> frozenset[str]:
    """Everything that a solver needs to answer the whole problem."""
    return posed_features(problem).union(*set(map(probe_features, problem.probes)))


def posed_features(problem: Problem) -> frozenset[str]:
    """What a solver needs for the problem as it is posed, whatever the probes."""
    found = setting_features(problem.model, problem.loads + problem.start, problem.analysis)
    return found.union(_settings_features(problem.settings), _present(initial_state=problem.start))


def setting_features(model: Model, loads: tuple[Load, ...], analysis: Analysis) -> frozenset[str]:
    """What a solver needs for this model, load case and type of analysis."""
    found: set[str] = {analysis, *_model_features(model)}
    for load in loads:
        found.update(_load_features(model, load))
    if analysis == "flexural_torsional":
        beams = (model.sections[m.section] for m in model.members.values() if not m.bar)
        found.update(_present(monosymmetry=any(s.beta_y or s.beta_z for s in beams)))
    if analysis == "plastic":
        found.update(_plastic_features(model))
    if analysis in ANALYSES and ANALYSES[analysis].inertia:
        found.update(_mass_features(model))
        found.update(_present(free=model.free, damper=ANALYSES[analysis].damped and model.dampers))
        if loads and ANALYSES[analysis].root:
            found.add("prestress")
    return frozenset(found)


def probe_features(probe: Probe) -> tuple[str, ...]:
    """What a solver needs to answer this probe, beyond the setting."""
    quantity = QUANTITIES.get(probe.quantity)
    if quantity is None:
        return (probe.quantity,)
    if quantity.source == "root":
        return ()
    if quantity.source == "factor":
        return (probe.quantity,)
    inside = quantity.source == "displacement" and probe.member is not None
    feature: str = "member_displacement" if inside else quantity.source
    if quantity.kind == "bimoment":
        feature = "bimoment"
    if is_shape(probe):
        return (feature, "mode_shape")
    if probe.extreme is None:
        return (feature,)
    return (feature, *_present(extremes=probe.is_along_member, peak=probe.part == "peak"))


def lacking(
    needed: frozenset[str], features: frozenset[str], exclusions: Iterable[frozenset[str]] = ()
) -> str:
    """Name what a solver with these declarations lacks; empty if it lacks nothing."""
    if missing := needed - features:
        return ", ".join(sorted(missing))
    groups = exclusions if needed.isdisjoint(_NONLINEAR) else (*exclusions, *UNDEFINED)
    return next((" with ".join(sorted(group)) for group in groups if group <= needed), "")


def is_linear(model: Model, analysis: Analysis) -> bool:
    """Whether nothing yields, goes slack or lifts off, and displacements are small."""
    has_one_way = bool(model.contacts) or any(member.only for member in model.members.values())
    return not (ANALYSES[analysis].nonlinear or has_one_way)


def _present(**flags: object) -> list[str]:
    return [name for name, value in flags.items() if value]


def _described(kind: type, records: Collection[object]) -> Iterator[str]:
    """The features of the fields that any of these records gives."""
    for field, read in _with_features(kind):
        if any(map(field.is_given, filter(None, map(read, records)))):
            yield field.about.feature


@cache
def _with_features(kind: type) -> list[tuple[Field, Callable[[object], object]]]:
    return [(field, attrgetter(field.name)) for field in fields_of(kind) if field.about.feature]


def _settings_features(settings: Settings) -> Iterator[str]:
    yield from _described(type(settings), [settings])
    if isinstance(settings, Transient):
        yield from _present(load_history=set(settings.factors) != {1})
    if isinstance(settings, ResponseSpectrum):
        yield from _present(modal_combination=settings.modes > 1)
    if isinstance(settings, Plastic):
        yield from _present(load_steps=len(settings.steps) > 1)


def _model_features(model: Model) -> Iterator[str]:
    members = model.members.values()
    used = {(member.bar, member.section) for member in members}
    released = {name for member in members for name in member.release_start + member.release_end}
    yield from _described(Model, [model])
    yield from _described(Member, members)
    yield from _described(Section, [model.sections[name] for _, name in used])
    yield from _present(**{"3d": model.dimension == 3})
    yield from _present(hinge=released & {"ry", "rz"}, release=released - {"ry", "rz"})
    yield from _present(bar=any(member.bar and not member.cable for member in members))
    for contact in model.contacts.values():
        yield "rigid_contact" if contact.stiffness == RIGID else "elastic_contact"
        yield from _present(gap=contact.gap)
    for bar, name in used:
        section = model.sections[name]
        yield from _present(
            beam=not bar,
            rigid_axial=section.A == RIGID,
            shear_strain=not bar and (section.Ay or section.Az),
            warping=not bar and section.Iw,
            shear_centre=not bar and any(section.shear_centre),
        )


def _plastic_features(model: Model) -> Iterator[str]:
    for bar, name in {(member.bar, member.section) for member in model.members.values()}:
        section = model.sections[name]
        yield from _present(
            plastic_hinge=not bar and (section.Mpz or section.Mpy), axial_yield=section.Np
        )


def _mass_features(model: Model) -> Iterator[str]:
    for bar, name in {(member.bar, member.section) for member in model.members.values()}:
        section = model.sections[name]
        yield from _present(
            member_mass=section.mass,
            rotary_inertia=not bar and (section.rotary_y or section.rotary_z),
            torsional_inertia=not bar and section.rotary_x,
        )
    for masses in model.masses.values():
        yield from ("rotary_inertia" if name in ROTATIONS else "point_mass" for name, _ in masses)


def _load_features(model: Model, load: Load) -> Iterator[str]:
    kind = type(load)
    if kind not in LOAD_KINDS:
        yield kind_name(kind)  # a feature that no solver can have declared
        return
    for field, value in values_of(load):
        about = field.about
        if field.is_given(value) if about.feature else about.dimension is not None:
            yield about.feature or LOAD_KINDS[kind]
        if about.twin and value != getattr(load, about.twin):
            yield "trapezoidal_load"
        if field.shape == "span" and value != WHOLE_SPAN:
            yield "partial_load"
        if about.axes == "chosen" and not about.turns:
            forces = value if field.shape == "vector_polynomial" else (value,)
            if any(_acts_along(model, load, force) for force in forces if any(force)):
                yield "axial_member_load"


def _acts_along(model: Model, load: Load, force: Vector) -> bool:
    member = model.members[target_of(load)[1]]
    axes = [geometry.GLOBAL_AXES[0]]
    if not getattr(load, "local", False):
        axes = [geometry.member_chord(model, member)]
        if member.through is not None:
            axes.append(geometry.member_axes(model, member)[0])
        elif getattr(load, "projected", False):
            force = geometry.projected(force, axes[0])
    limit = geometry.PARALLEL * hypot(*force)
    return any(abs(geometry.dot(axis, force)) > limit * hypot(*axis) for axis in axes)
