"""Diagnosis of real faults in fem. benchmarks/power.py measures it on all of them."""

import pytest
from faults.seeding import FAULTS
from faults.trials import trials

from refcases.diagnosis import diagnose, imitation


def results_of(fault, cases):
    return [result for trial in trials(FAULTS[fault], cases) for result in trial.results]


def diagnosed(library, fault, names):
    """The diagnosis of a run of these families or cases."""
    cases = [
        case for case in library.values() if {case.family, case.id}.intersection(names.split())
    ]
    return diagnose(results_of(fault, cases), library)


@pytest.mark.parametrize(
    ("fault", "run", "kind", "words"),
    [
        ("shear-force-sign-flipped", "beams", "flipped_sign", "opposite sign, in Vy"),
        ("settlement-sign", "thermal-settlement", "flipped_sign", "opposite sign"),
        ("frequency-in-radians", "cantilever-vibration", "factor", "times 2 pi"),
        ("node-rotation-in-degrees", "continuous", "factor", "times 180/pi"),
        ("inertias-swapped", "space-frames", "swapped_axes", "Iy and Iz"),
        ("shear-areas-swapped", "space-frames", "swapped_axes", "Ay and Az"),
        ("y-axis-ignored", "space-frames", "swapped_axes", "y_axis ignored"),
        ("upright-member-turned-a-quarter", "space-frames", "swapped_axes", "members along Z"),
        # In the first case alone, swapped Iy and Iz would give the same numbers.
        (
            "rotary-inertias-swapped",
            "rayleigh-beam-two-planes skew-bending",
            "swapped_axes",
            "rotary_y",
        ),
        ("shear-strain-dropped", "shear", "missing_term", "without shear strain"),
        ("axial-strain-of-beams-dropped", "frames", "missing_term", "without axial strain"),
        # Its error grows with the mode, as that of a mesh does.
        ("rotary-inertia-of-sections-dropped", "rayleigh-beam-vibration", "missing_term", "rotary"),
        ("first-buckling-mode-skipped", "column-fixed-free", "skipped_mode", "load_factor"),
        ("second-frequency-skipped", "vibration", "skipped_mode", "frequency"),
        ("modes-on-a-coarse-mesh", "column-fixed-free", "coarse_mesh", "8 a member"),
        ("foundation-on-a-coarse-mesh", "elastic-supports", "coarse_mesh", "4 a member"),
        ("mass-lumped", "simple-beam-vibration", "coarse_mesh", "grows with the mode"),
    ],
)
def test_a_mistake_is_recognised_and_no_other(library, fault, run, kind, words):
    (pattern,) = diagnosed(library, fault, run).patterns
    assert pattern.kind == kind
    assert words in pattern.text


@pytest.mark.parametrize(
    ("fault", "run"),
    [
        ("shear-factor-applied-twice", "shear"),
        ("youngs-modulus-in-torsion", "space-frames"),
        ("geometric-stiffness-one-percent-high", "buckling"),
        ("every-shape-is-the-first", "buckling"),
        # The wrong energies are those without shear strain, but the right deflections are not.
        ("energy-of-loaded-member-without-shear", "shear"),
    ],
)
def test_another_mistake_is_not_taken_for_a_known_one(library, fault, run):
    assert diagnosed(library, fault, run).patterns == ()


@pytest.mark.parametrize(
    "fault",
    [
        "fixed-end-forces-not-condensed",
        "reaction-without-spring-force",
        "moment-without-p-delta",
        "foundation-not-counted-as-support",
    ],
)
def test_the_first_suspect_is_what_the_fault_is_about(quick, fault):
    diagnosis = diagnose(results_of(fault, quick.values()), quick)
    assert diagnosis.features[0].feature in FAULTS[fault].features


def test_a_recognised_mistake_names_its_feature_even_in_one_case(library):
    (suspect,) = diagnosed(library, "shear-strain-dropped", "shear-cantilever").features
    assert suspect.feature == "shear_strain"


def test_only_a_few_small_cases_are_solved_again(library, monkeypatch):
    solved, check_cases = [], imitation.check_cases

    def counting(cases, *arguments, **keywords):
        solved.extend(cases)
        return check_cases(cases, *arguments, **keywords)

    monkeypatch.setattr(imitation, "check_cases", counting)
    diagnosed(library, "bending-coefficient-one-percent-high", "vibration frames")
    assert 0 < len(solved) <= 2 * imitation.MOST_CASES * len(imitation.ALTERATIONS)
    assert max(len(case.model.members) for case in solved) <= imitation.MOST_MEMBERS
