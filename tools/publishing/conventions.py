"""The theory that a reader needs to rebuild a case, in brief. docs/theory.md has it in full."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from refcases.cases.case import Case, Setup
from refcases.model.analyses import ANALYSES
from refcases.model.features import ONE_WAY, posed_features, probe_features
from refcases.model.probes import Probe

_MASSES = "Use only the masses that are listed, and no rotary inertia unless it is listed."
_DAMPED = (
    "In a harmonic or transient response every mode takes part, and nothing damps but what is "
    "listed. A reaction includes the node's springs and dampers to the ground, and the inertia of "
    "mass on the support."
)
_ONE_WAY = (
    "With one-way parts the geometry stays first order. Apply each load case whole, and never add "
    "results. Only the final state counts: a part that went slack or lifted on the way may act "
    "again."
)
_CONTACT = (
    "A contact pushes its node one way and never pulls. It acts once the node has moved its gap "
    "the other way; an elastic one pushes with its stiffness times the movement beyond that. Its "
    "force is part of the node's reaction."
)
#: By feature. Each analysis but first-order statics has one.
CONVENTIONS = {
    "second_order": "Second order is P-delta with the first-order axial forces, in members too.",
    "buckling": "Linear buckling is in bending only; count positive factors from the lowest.",
    "vibration": _MASSES,
    "flexural_torsional": (
        "Flexural-torsional buckling is linear, with bending and twist together; count positive "
        "factors from the lowest. Every first-order section force but the bimoment counts, and "
        "deflection before buckling is neglected. Forces keep their direction, and their points "
        "of action turn with the section. Couples are semi-tangential."
    ),
    "harmonic": (
        "Harmonic response is the steady state under loads and settlements that are their listed "
        "values times cos ωt, with ω = 2π × frequency. A quantity is then re cos ωt − im sin ωt, "
        "or amplitude × cos(ωt + phase): one that lags has a negative im and a negative phase. "
        "Displacements are absolute."
    ),
    "transient": (
        "In a transient the loads and settlements are their listed values times the history's "
        "factor, which is linear between its points and held after the last. Two points at one "
        "time make a jump, and a value at a jump is the one just after. The structure is at rest "
        "before time 0."
    ),
    "spectrum": (
        "A spectrum is the ground's pseudo-acceleration along one global axis, linear between its "
        "points and held beyond them, and is not scaled for damping. Only the stated number of "
        "lowest modes takes part, excited or not, and nothing is added for missing mass. Each "
        "quantity is combined from its own modal values, so it is never negative. Displacements "
        "are relative to the ground, and a mode's forces are those of its free vibration."
    ),
    "large_displacement": (
        "In large displacement, equilibrium holds in the deformed shape, with rotations of any "
        "size. All loads, settlements and free strains grow together from zero, by one multiplier, "
        "and results are at the multiplier 1 unless the analysis stops elsewhere. Loads keep their "
        "direction, and line loads are per undeformed length. Strain is engineering strain, and "
        "sections keep their size. Section forces are in the turned axes of the section; "
        "displacements and reactions are global, and a rotation in the plane counts whole turns. "
        "There is no result at the full load if a turning point or a bifurcation comes first."
    ),
    "until": (
        "An analysis with until follows the path, past turning points too, to the first state with "
        "that displacement. The loads' multiplier there is path_factor(), which may be negative or "
        "beyond 1. The displacement is reached by scaling the loads: it is no settlement."
    ),
    "limit_factor": (
        "limit_factor(k) is the loads' multiplier at the k-th turning point of the path, counting "
        "maxima and minima alike. It may be negative or beyond 1, and there is none past a "
        "bifurcation."
    ),
    "cable": (
        "A cable is an elastic catenary, without bending stiffness or compression. Its unstressed "
        "length is fixed; one that is shorter than its chord is prestressed. Its loads, and "
        "fractions along it, are of that length. N is along its tangent, and its displacements are "
        "measured from the same fraction of the undeformed chord."
    ),
    "plastic": (
        "In plastic analysis displacements are small. A section is elastic until Mz, My or N "
        "reaches its limit Mpz, Mpy or Np, of either sign, and then turns or stretches freely, "
        "without hardening. A hinge is a point, and forms wherever along a member the moment needs "
        "one. The limits do not interact, one that is not listed never yields, and nothing "
        "buckles. All loads grow together from zero, and results are at the multiplier 1 unless "
        "the analysis has steps. There is no result at or past collapse."
    ),
    "load_steps": (
        "The loads' multiplier goes from 0 to each step in turn, and results are those after the "
        "last. Unloading is elastic, and leaves residual forces and displacements."
    ),
    "yield_factor": (
        "yield_factor() is the least positive multiplier of the loads at which a section force "
        "reaches its plastic limit: the first hinge, not the first yield of a fibre."
    ),
    "collapse_factor": (
        "collapse_factor() is the positive multiplier of the loads at which the structure, or any "
        "part of it, becomes a plastic mechanism. It is infinite if there is none."
    ),
    "one_way_bar": (
        "A bar for tension only, or compression only, carries nothing where its force would have "
        "the other sign."
    ),
    **dict.fromkeys(("rigid_contact", "elastic_contact"), _CONTACT),
    "modal_combination": (
        "Modes of one frequency are summed before they are combined. CQC has Der Kiureghian's "
        "coefficients, with the same damping ratio in every mode."
    ),
    "rayleigh_damping": (
        "Rayleigh damping is C = a M + b K. K is everything elastic, springs included, and a M "
        "acts on absolute velocity. Section forces and the reactions of springs include b K."
    ),
    "modal_damping": (
        "A damping ratio is the fraction of critical in every undamped mode. Where supports move, "
        "it acts on the velocity less that of the static deflection which they cause. Section "
        "forces do not include it."
    ),
    "damper": (
        "A damper's force is its coefficient times the velocity of its node, or the difference of "
        "its two nodes', in each listed global freedom. It has no stiffness and no lever arm."
    ),
    "initial_state": (
        "A structure that is released from a load case starts at rest in the static state under "
        "it. Those loads and settlements vanish at time 0."
    ),
    "moving_load": (
        "A moving force has no mass. It enters at the start of its first member at time 0, passes "
        "any rigid offset in no time, and leaves at the end of its last."
    ),
    "peak": "A peak is the largest magnitude from just after time 0 up to the analysis's time.",
    "effective_mass": (
        "An effective mass is (φᵀ M r)² / φᵀ M φ, where r moves the whole structure by one along "
        "the axis, so mass next to a support counts too. It is a mass, not a percentage. Modes of "
        "one frequency give their total to the first of them."
    ),
    "free": (
        "The structure is meant to move as a rigid body: add no support. Each such motion counts "
        "as a mode of frequency 0, and is part of a response."
    ),
    "prestress": "A frequency with a load case is that of the structure prestressed by it.",
    "arc": (
        "An arc is a thin circular rod. Its local x is the tangent, and y and z turn with it about "
        "its plane's normal. Lengths, fractions and loads per length follow the arc."
    ),
    "taper": (
        "A tapered property is a polynomial in s, which runs from 0 at a member's first node to 1 "
        "at its second. The axis stays where it is."
    ),
    "bow": (
        "A bow is an unstressed half sine wave. It acts in second order alone, through the axial "
        "force, and displacements are measured from it."
    ),
    "rigid_body": (
        "A rigid body's nodes move as one in its freedoms, lever arms included. It has no "
        "geometric stiffness."
    ),
    "warping": (
        "Torsion is Vlasov's, with the warping constant Iw. Members in line share their warping. "
        "It is held only where a support says warp: holding the six freedoms does not hold it. It "
        "is free at other ends, and behind an offset or a release of twist."
    ),
    "shear_centre": (
        "The shear centre is at ys, zs from the centroid, in local axes. Torques and T are about "
        "it. Nodes, supports, mass, displacements and forces without an eccentricity are on the "
        "centroid. In linear buckling and second order the axial force works on the shear "
        "centre's slopes."
    ),
    "monosymmetry": (
        "The monosymmetry is beta_y = ∫ y (y² + z²) dA / Iz − 2 ys, and beta_z = ∫ z (y² + z²) dA "
        "/ Iy − 2 zs, with y and z from the centroid."
    ),
    "bimoment": (
        "The bimoment is Bw = −E Iw θx″, where θx is the twist about local x by the right-hand "
        "rule. So T = G J θx′ + Bw′."
    ),
    "polynomial_load": (
        "In a polynomial load s is the fraction of the whole member, even if a part is loaded."
    ),
    "projected_load": (
        "Each component of a projected load is per length of the member's projection square to "
        "that component, as snow is."
    ),
    "eccentric_load": "An eccentric force acts at ey, ez from the centroid, in local axes.",
    "misfit": "A positive misfit is a member that is too long before it is fitted.",
}
#: What a feature means beside another.
_TOGETHER = {
    **{
        ("large_displacement", part): "Offsets, rigid bodies, releases and end springs turn with "
        "the structure."
        for part in ("offset", "rigid_body", "release", "semi_rigid")
    },
    **{
        ("large_displacement", part): "Ground springs, links, ties and foundations keep their "
        "undeformed directions."
        for part in ("spring", "link", "tie", "foundation")
    },
    ("large_displacement", "bar"): (
        "A bar stays straight, with N = EA (l/l0 − 1 − α ΔT) along its turned chord."
    ),
    ("large_displacement", "shear_strain"): (
        "Shear is in the plane of the turned section, as in Reissner's and Haringx's theories."
    ),
    ("plastic", "energy"): "The energy is the elastic energy alone, without the plastic work.",
    ("one_way_bar", "axial_member_load"): (
        "A one-way bar with a load along it goes slack at the section where N first reaches zero, "
        "and the rest of it still carries that load."
    ),
}


def needed_features(case: Case, asked: Iterable[tuple[Setup, Probe]]) -> set[str]:
    pairs = list(asked)
    found = {feature for _, probe in pairs for feature in probe_features(probe)}
    return found.union(*(posed_features(case.problem(setup)) for setup in dict(pairs)))


def conventions(features: Collection[str]) -> list[str]:
    kinds = [kind for name, kind in ANALYSES.items() if name in features]
    texts = [text for feature, text in CONVENTIONS.items() if feature in features]
    texts += [text for pair, text in _TOGETHER.items() if all(f in features for f in pair)]
    texts += [_MASSES] * any(kind.inertia for kind in kinds)
    texts += [_ONE_WAY] * (not ONE_WAY.isdisjoint(features))
    return list(dict.fromkeys(texts + [_DAMPED] * any(kind.damped for kind in kinds)))
