"""Cables, and paths that start from a mechanism."""

import math

import pytest

from refcases.errors import Mechanism, Refusal, Undetermined, Unsupported
from refcases.model.analyses import Until
from refcases.model.loads import DistributedLoad, NodeLoad, Settlement, Temperature
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, Section

from .paths import BAR, CABLE, PATH_FACTOR, UX, UY, check_path, follow, pair
from .structures import EA, PINNED, ROLLER, L, at, beam, extreme, frame, section

WEIGHT = DistributedLoad("AB", (0.0, -1.0, 0.0), (0.0, -1.0, 0.0))
INEXTENSIBLE = section(A=RIGID)


def cable(length, shape=None, **fields):
    return beam(
        PINNED, PINNED, member={**CABLE, "unstressed_length": length}, shape=shape, **fields
    )


@pytest.mark.parametrize(("heat", "sag"), [(0.0, 6.352161470), (39.26, 8.192649749)])
def test_a_flat_heavy_cable(heat, sag):
    model = cable(None, Section(5.7e10, 2.2783e-4, alpha=2.3e-5), tip=(325.0, 0.0, 0.0))
    weight = (0.0, -2844.23 * 9.81 * 2.2783e-4, 0.0)
    loads = [DistributedLoad("AB", weight, weight), Temperature("AB", heat)]
    check_path(model, loads, {extreme("min", "uy"): -sag, extreme("argmin", "uy"): 0.5}, rel=1e-9)


@pytest.mark.parametrize("pull", [0.2, 1.0, 30.0])
def test_an_inextensible_catenary(pull):
    model = cable(2 * pull * math.sinh(1 / pull), INEXTENSIBLE)
    expected = {
        Probe("Rx", node="B"): pull,
        at("uy", 0.5): pull * (1 - math.cosh(1 / pull)),
        extreme("max", "N"): pull * math.cosh(1 / pull),
    }
    check_path(model, [WEIGHT], expected)


def test_a_cable_between_points_on_one_plumb_line_folds():
    expected = {Probe("Ry", node="A"): 3.5, extreme("argmin", "N"): 0.7, at("uy", 0.7): -2.1}
    check_path(cable(5.0, INEXTENSIBLE, tip=(0.0, -2.0, 0.0)), [WEIGHT], expected)


def test_a_cable_with_a_free_end_falls():
    expected = {UX: -L, UY: -L - L**2 / (2 * EA), Probe("energy"): L**3 / (6 * EA)}
    check_path(beam(PINNED, (), member=CABLE), [WEIGHT], expected)


def test_a_short_cable_is_taut_without_load_and_a_long_one_is_taken_up():
    check_path(cable(1.9), [], {at("N", 0.5): EA * (L / 1.9 - 1)})
    check_path(cable(2.1), [Settlement("B", "ux", 0.2)], {at("N", 0.5): EA * (2.2 / 2.1 - 1)})


def test_a_slack_cable_has_no_force_and_no_shape():
    force, shape = follow(cable(2.1), [Settlement("B", "ux", 0.05)], at("N", 0.5), at("uy", 0.5))
    assert force == pytest.approx(0, abs=1e-12)
    assert isinstance(shape, Undetermined)


def test_a_short_inextensible_cable_is_refused():
    with pytest.raises(Refusal, match="cannot stretch"):
        follow(cable(1.9, INEXTENSIBLE), [WEIGHT], at("N", 0.5))


def test_a_stretch_that_round_off_hides_is_declined():
    loads = [Settlement("B", "ux", 1e-13)]
    (answer,) = follow(cable(None), loads, at("N", 0.5))
    assert isinstance(answer, Unsupported)


def test_a_braced_frame_takes_up_the_play_that_its_weight_makes():
    nodes = {"A": (0.0, 0.0), "B": (0.0, 3.0), "C": (4.0, 3.0), "D": (4.0, 0.0)}
    members, feet = {"AB": BAR, "BC": BAR, "CD": BAR}, {"A": PINNED, "D": PINNED}
    shape = Section(2e11, 1e-3)
    loads = [NodeLoad("B", (1e3, -1e5, 0.0)), NodeLoad("C", (0.0, -1e5, 0.0))]
    (sway,) = follow(frame(nodes, members | {"AC": BAR}, feet, shape=shape), loads, UX)
    braced = frame(nodes, members | {"AC": CABLE, "BD": CABLE}, feet, shape=shape)
    check_path(braced, loads, {UX: sway, at("N", 0.5, "BD"): 0})


@pytest.mark.parametrize("member", [BAR, CABLE])
@pytest.mark.parametrize("sag", [0.002, 0.5])
def test_members_in_line_stiffen_as_they_sag(member, sag):
    length = math.hypot(1, sag)
    load = 2 * EA * sag**3 / (length * (length + 1))
    model = pair(1.0, 0.0, member, section())
    check_path(model, [NodeLoad("B", (0.0, -load, 0.0))], {UY: -sag})
    check_path(
        model, [NodeLoad("B", (0.0, -1.0, 0.0))], {PATH_FACTOR: load}, Until("B", "uy", -sag), 1e-9
    )


@pytest.mark.parametrize("member", [BAR, CABLE, {}])
def test_a_hanger_swings_into_line_with_its_load(member):
    length = L * (1 + 5 / EA)
    expected = {UX: -0.6 * length - L, UY: -0.8 * length}
    check_path(beam(PINNED, (), member=member), [NodeLoad("B", (-3.0, -4.0, 0.0))], expected)


def test_a_chain_of_rigid_bars_finds_its_funicular():
    nodes = {"A": (0.0, 0.0), "B": (1.0, 0.0), "C": (2.0, 0.0)}
    model = frame(nodes, {"AB": BAR, "BC": BAR}, {"A": PINNED}, shape=INEXTENSIBLE)
    loads = [NodeLoad("B", (0.0, -4.0, 0.0)), NodeLoad("C", (3.0, 0.0, 0.0))]
    check_path(model, loads, {UX: -0.4, UY: -0.8, Probe("uy", node="C"): -0.8, at("N", 0.5): 5})


@pytest.mark.parametrize(
    ("model", "force"),
    [
        (beam(PINNED, (), member=BAR), (-1.0, 0.0, 0.0)),
        (beam(ROLLER, ROLLER), (1.0, 0.0, 0.0)),
        (beam(ROLLER, ROLLER), (0.0, 1.0, 0.0)),
    ],
    ids=["balanced", "drifting", "neutral"],
)
def test_a_mechanism_that_gains_no_stiffness_is_refused(model, force):
    with pytest.raises(Mechanism):
        follow(model, [NodeLoad("B", force)], UX)


def test_the_lowest_point_of_a_plumb_cable_whose_fold_is_next_to_its_end():
    length, depth = 2.0002, 2.0
    fold = (length + depth) / 2
    model = cable(length, INEXTENSIBLE, tip=(0.0, -depth, 0.0))
    lowest = Probe("uy", member="AB", extreme="min")
    check_path(model, [WEIGHT], {lowest: -fold * (1 - depth / length)})
