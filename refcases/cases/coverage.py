"""Which features the cases exercise in which analyses, read from their models, not their tags."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from refcases.cases.case import Case, Setup
from refcases.cases.formula import is_refusal
from refcases.model import features
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.loads import LOAD_FEATURES
from refcases.model.probes import SECTION_FORCES

ROWS = (
    *features.MODEL_FEATURES,
    *features.VIBRATION_FEATURES,
    *features.DYNAMIC_FEATURES,
    *features.NONLINEAR_FEATURES,
    *LOAD_FEATURES,
    *("self_weight", "combination"),
    *features.PROBE_FEATURES,
)

_RESPONSES = tuple(name for name, kind in ANALYSES.items() if not kind.root)
_STATICS = tuple(name for name in _RESPONSES if not ANALYSES[name].inertia)
_DAMPED = tuple(name for name, kind in ANALYSES.items() if kind.damped)
_LOADED = tuple(name for name, kind in ANALYSES.items() if kind.loads != "never")
_WITH_MASS = tuple(name for name, kind in ANALYSES.items() if kind.inertia)
# A feature that is not listed has a meaning in them all.
_ONLY_IN: dict[str, tuple[Analysis, ...]] = {
    **dict.fromkeys(features.VIBRATION_FEATURES, _WITH_MASS),
    **dict.fromkeys((*LOAD_FEATURES, "self_weight", "combination"), _LOADED),
    **dict.fromkeys(("rayleigh_damping", "modal_damping", "damper"), _DAMPED),
    **dict.fromkeys(("load_history", "initial_state", "moving_load", "peak"), ("transient",)),
    **dict.fromkeys(("prestress", "effective_mass"), ("vibration",)),
    "free": ("vibration", *_DAMPED),
    "modal_combination": ("spectrum",),
    # Loads reach a flexural eigenproblem only as axial force. These kinds give none directly, and
    # what they give through the frame is a first-order solution like any other.
    **dict.fromkeys(
        ("point_couple", "distributed_torque", "temperature_gradient", "eccentric_load"),
        (*_STATICS, *_DAMPED, "flexural_torsional"),
    ),
    **dict.fromkeys(("reaction", "section_force", "bimoment"), _RESPONSES),
    **dict.fromkeys(("extremes", "energy"), _STATICS),
    **dict.fromkeys((*features.ONE_WAY, "gap"), ("static",)),
    **dict.fromkeys(("cable", "until", "limit_factor", "path_factor"), ("large_displacement",)),
    **dict.fromkeys(("plastic_hinge", "axial_yield", "load_steps"), ("plastic",)),
    **dict.fromkeys(("yield_factor", "collapse_factor"), ("plastic",)),
    "bow": ("second_order",),
    "monosymmetry": ("flexural_torsional",),
    "displacement": _RESPONSES,  # shapes are sampled along members
    "indeterminacy": ("static",),
    "mode_shape": tuple(name for name, kind in ANALYSES.items() if kind.root),
}
_IN_SPACE_ONLY = (
    *("3d", "distributed_torque", "torsional_inertia", "Vz", "T", "My"),
    *("roll", "warping", "shear_centre", "monosymmetry", "bimoment"),
)

_LEFT_OUT = {
    # Couples that keep their direction in space have no potential, and springs there do not turn.
    *((row, "large_displacement", 3) for row in ("point_couple", "distributed_torque", "bimoment")),
    # On a foundation a hinge is no point, and with warping there is no theory of one.
    *((row, "plastic", n) for row in ("foundation", "warping", "bimoment") for n in (2, 3)),
}

#: Features whose code meets in a solver, so that each can be right alone and wrong with the other.
PAIRS = (
    *((feature, "shear_strain") for feature in ("hinge", "semi_rigid", "offset")),
    *((load, "shear_strain") for load in ("point_load", "point_couple", "trapezoidal_load")),
    *((load, "hinge") for load in ("distributed_load", "point_load", "temperature_gradient")),
    *(("hinge", "offset"), ("distributed_load", "offset"), ("distributed_load", "semi_rigid")),
    *(("distributed_load", "release"), ("settlement", "spring"), ("temperature", "bar")),
    *(("settlement", "inclined_support"), ("spring", "inclined_support")),
    *(("axial_member_load", load) for load in ("partial_load", "point_load", "trapezoidal_load")),
    *(("partial_load", "trapezoidal_load"), ("self_weight", "bar"), ("self_weight", "offset")),
    *(("combination", load) for load in ("settlement", "temperature", "temperature_gradient")),
    *(("arc", other) for other in ("projected_load", "temperature", "shear_strain", "hinge")),
    *(("taper", other) for other in ("self_weight", "shear_strain", "arc")),
    *(("polynomial_load", "partial_load"), ("warping", "shear_centre"), ("warping", "release")),
    *(("one_way_bar", other) for other in ("combination", "temperature", "self_weight")),
    *(("rigid_contact", other) for other in ("inclined_support", "settlement", "one_way_bar")),
    *(("elastic_contact", other) for other in ("gap", "combination")),
)
#: The rows beyond `ROWS`, each with all that a check must need. They are asked of statics.
JOINT_ROWS = {
    **{f"{first} with {second}": (first, second) for first, second in PAIRS},
    **{f"extremes of {force}": ("extremes", force) for force in SECTION_FORCES},
}
DIMENSIONS = {2: "plane", 3: "space"}


def has_meaning(row: str, analysis: Analysis, dimension: int = 3) -> bool:
    if row in JOINT_ROWS:
        return analysis == "static" and all(
            has_meaning(part, analysis, dimension) for part in JOINT_ROWS[row]
        )
    if frozenset({row, analysis}) in features.UNDEFINED or (row, analysis, dimension) in _LEFT_OUT:
        return False
    is_spatial = row in _IN_SPACE_ONLY or ANALYSES[analysis].spatial
    return analysis in _ONLY_IN.get(row, ANALYSES) and (dimension == 3 or not is_spatial)


def coverage(cases: Iterable[Case]) -> dict[tuple[str, Analysis], set[str]]:
    """The ids of the cases that check a number which needs a row's features, by analysis."""
    found: dict[tuple[str, Analysis], set[str]] = defaultdict(set)
    for case in cases:
        asked: dict[Setup, set[str]] = defaultdict(set)
        for check in (check for check in case.checks if not is_refusal(check.formula)):
            for analysis, probe in check.probes:
                asked[check.setup(analysis)].update(features.probe_features(probe))
                if probe.is_along_member and probe.quantity in SECTION_FORCES:
                    found[f"extremes of {probe.quantity}", analysis].add(case.id)
        for setup, used in asked.items():
            used |= features.posed_features(case.problem(setup))
            for load_case in (setup.load_case, setup.start):
                used.update(case.expanded_loads.get(load_case or "", ()))
            for row in (*used, *(r for r, parts in JOINT_ROWS.items() if used.issuperset(parts))):
                found[row, setup.analysis].add(case.id)
    return dict(found)


def counts(cases: Sequence[Case], dimension: int) -> dict[str, dict[Analysis, int | None]]:
    """By row and analysis, the number of cases of one dimension; None where it has no meaning."""
    found = coverage(case for case in cases if case.model.dimension == dimension)
    return {
        row: {
            analysis: len(found.get((row, analysis), ()))
            or (0 if has_meaning(row, analysis, dimension) else None)
            for analysis in ANALYSES
        }
        for row in (*ROWS, *JOINT_ROWS)
    }
