"""Catenaries, and paths that start from a mechanism."""

import math
from dataclasses import replace

import pytest

from refcases.errors import BeyondLimit, Mechanism, NoAnswer, Refusal, Undetermined, Unsupported
from refcases.model.loads import Settlement, Temperature
from refcases.model.structure import TRANSLATIONS, Member, Section

from .builders import PINNED, close, extreme, inside, node
from .paths import PATH_FACTOR, UNIT, follow, force, limit, polygon, uniform

CABLE = {"bar": True, "cable": True}
ELASTIC = replace(UNIT, A=1000.0)
MOVED = [node("ux", "B"), node("uy", "B")]


def strung(points, s=ELASTIC, **member):
    """Cables through the points, held at the first and the last."""
    held = TRANSLATIONS[: len(points[0])]
    return polygon(points, {"A": held, chr(64 + len(points)): held}, s, **CABLE | member)


def test_a_flat_cable_sags_under_its_weight_and_heat():
    model = strung([(0, 0), (325, 0)], Section(5.7e10, 2.2783e-4, alpha=2.3e-5))
    loads = [uniform("AB", 0, -2844.23 * 9.81 * 2.2783e-4), Temperature("AB", 39.26)]
    found = follow(model, loads, [extreme("min", "uy"), node("Rx", "B"), extreme("argmin", "N")])
    assert found == close([-8.192649749, 10235.99682, 0.5])


def test_an_inextensible_catenary_hangs_along_a_skew_load():
    model = strung([(0, 0, 0), (2, 0, 0)], UNIT, unstressed_length=2 * math.sinh(1))
    probes = [inside("uy", 0.5), inside("uz", 0.5), inside("N", 0.5), extreme("max", "N")]
    sag = math.cosh(1) - 1
    found = follow(model, [uniform("AB", 0, -3, 4)], probes)
    assert found == close([-0.6 * sag, 0.8 * sag, 5, 5 * math.cosh(1)])


def test_a_plumb_cable_folds():
    model = strung([(0, 0), (0, -1)], UNIT, unstressed_length=2.0)
    probes = [node("Ry", "A"), extreme("argmin", "N"), extreme("min", "uy")]
    assert follow(model, [uniform("AB", 0, -1)], probes) == close([1.5, 0.75, -0.75])


@pytest.mark.parametrize("member", [{}, {"bar": True}, CABLE], ids=["beam", "bar", "cable"])
@pytest.mark.parametrize("drawn", [(1, 0), (0, 1)], ids=["sideways", "upside down"])
def test_a_hanger_comes_to_hang(member, drawn):
    model = polygon([(0, 0), drawn], {"A": PINNED}, ELASTIC, **member)
    found = follow(model, [force("B", 0, -1)], MOVED)
    assert found == pytest.approx([-drawn[0], -drawn[1] - 1.001], abs=1e-12)


def test_the_turn_of_a_hanger_that_may_fall_either_way_has_no_number():
    def turn(drawn):
        model = polygon([(0, 0), drawn], {"A": PINNED})
        return follow(model, [force("B", 0, -1)], [node("rz", "B")])[0]

    assert turn((0.01, 1)) == pytest.approx(math.atan(0.01) - math.pi)
    assert isinstance(turn((0, 1)), Unsupported)


def test_a_prestressed_cable_goes_slack():
    model = strung([(0, 0), (1, 0), (2, 0)], unstressed_length=0.8)
    probes = [MOVED[0], inside("N", 0.5, "BC"), inside("ux", 0.5, "BC")]
    moved, tension, limp = follow(model, [force("B", 600)], probes)
    assert [moved, tension] == pytest.approx([0.28, 0], abs=1e-12)
    assert isinstance(limp, Undetermined)


def test_a_slack_cable_comes_taut():
    model = polygon([(0, 0), (1, 0)], {"A": PINNED, "B": ("uy",)}, ELASTIC, bar=True)
    stop = Member("A", "B", "s", unstressed_length=1.25, **CABLE)
    model = replace(model, members=model.members | {"stop": stop})
    assert follow(model, [force("B", 700)], [MOVED[0], inside("N", 0, "stop")]) == close([0.5, 200])


def test_bars_in_line_that_are_heated_bifurcate_at_once():
    model = strung([(0, 0), (0.6, 0.8), (1.2, 1.6)], cable=False)
    assert isinstance(follow(model, [Temperature("AB", 0.01)], MOVED)[0], BeyondLimit)


@pytest.mark.parametrize("length", [None, 0.9])
def test_an_inextensible_cable_that_cannot_sag_is_refused(length):
    model = strung([(0, 0), (1, 0)], UNIT, unstressed_length=length)
    assert isinstance(follow(model, [uniform("AB", 0, -1)], [inside("N", 0.5)])[0], Refusal)


def test_what_cables_leave_open_has_no_number():
    model = strung([(0, 0), (1, 0), (2, 0)], unstressed_length=0.99)
    assert isinstance(follow(model, [Settlement("C", "ux", -0.1)], MOVED)[0], NoAnswer)
    unloaded = strung([(0, 0), (1, 1), (2, 0)])
    assert isinstance(follow(unloaded, [force("A", 1)], MOVED)[0], NoAnswer)
    model = strung([(-1, 1), (0, 0), (1, 1.3)], UNIT)
    three = replace(
        model,
        nodes=model.nodes | {"D": (0.3, 1, 0)},
        members=model.members | {"DB": Member("D", "B", "s", **CABLE)},
        supports=model.supports | {"D": PINNED},
    )
    assert isinstance(follow(three, [force("B", 0, -1)], [inside("N", 0.5)])[0], NoAnswer)


@pytest.mark.parametrize("rise", [1e-3, 1e-4])
def test_a_shallow_truss_does_not_snap_unseen_while_its_hanger_settles(rise):
    model = strung([(0, 0), (1, rise), (2, 0)], cable=False)
    model = replace(
        model,
        nodes=model.nodes | {"D": (1.5, -1, 0)},
        members=model.members | {"BD": Member("B", "D", "s", **CABLE)},
    )
    state, snap = follow(model, [force("D", 0, -1)], [MOVED[1], limit(1)])
    assert isinstance(state, BeyondLimit)
    assert snap == pytest.approx(2000 * rise**3 / 27**0.5, rel=1e-5)


def test_crossed_cables_stop_a_sway_only_if_the_load_says_which_way():
    model = strung([(0, 0), (0, 4), (3, 4), (3, 0)], cable=False)
    crossed = {name: Member(*name, "s", **CABLE) for name in ("AC", "BD")}
    model = replace(model, members=model.members | crossed)
    weights, probes = [force("B", 0, -1), force("C", 0, -1)], [inside("N", 0.5, m) for m in crossed]
    assert isinstance(follow(model, weights, probes)[0], NoAnswer)
    pulled = follow(model, [*weights, force("B", 0.6)], probes)
    assert pulled == pytest.approx([1, 0], abs=0.03)


@pytest.mark.parametrize("weight", [0.0, 1e-3])
def test_a_mast_on_guys_that_just_fit_leans_on_the_windward_one(weight):
    model = strung([(-3, 0), (0, 4), (3, 0)], replace(UNIT, A=1e7))
    model = replace(
        model,
        nodes=model.nodes | {"D": (0, 0, 0)},
        members=model.members | {"DB": Member("D", "B", "s")},
        supports=model.supports | {"D": PINNED},
    )
    loads = [uniform("DB", 0.06), uniform("AB", 0, -weight), uniform("BC", 0, -weight)]
    windward, leeward = follow(model, loads, [inside("N", 0.5, name) for name in ("AB", "BC")])
    assert windward - leeward == pytest.approx(0.2, rel=1e-2)


@pytest.mark.parametrize("half", [0.01, 3.7, 4.5, 9.0])
def test_a_catenary_hangs_however_taut_or_slack(half):
    """`half` is half the span, over the ratio of the level force to the weight per length."""
    length = 5 * math.sinh(half) / half
    model = strung([(0, 0, 0), (3, 4, 0)], UNIT, unstressed_length=length)
    probes = [inside("N", 0.5), extreme("min", "uz"), inside("ux", 1), inside("ux", 0.5)]
    level, lowest, end, middle = follow(model, [uniform("AB", 0, 0, -1)], probes)
    assert [level, lowest] == close([2.5 / half, 2.5 / half * (1 - math.cosh(half))])
    assert [end, middle] == pytest.approx([0, 0], abs=1e-13 * length)


@pytest.mark.parametrize("spare", [1e-7, 1e-4, 1e-3])
@pytest.mark.parametrize("weight", [0.0, 0.3])
def test_a_mast_falls_until_a_slack_guy_catches_it(spare, weight):
    guy = 5 * (1 + spare)
    model = strung([(-3, 0), (0, 4), (3, 0)], UNIT, unstressed_length=guy)
    model = replace(
        model,
        nodes=model.nodes | {"D": (0, 0, 0)},
        members=model.members | {"DB": Member("D", "B", "s")},
        supports=model.supports | {"D": PINNED},
    )
    sway = (guy**2 - 25) / 6
    tension = guy / 300 * (1 + weight * sway / math.sqrt(16 - sway**2))
    probes = [MOVED[0], inside("N", 0.5), inside("N", 0.5, "BC")]
    found = follow(model, [force("B", 0.01, -weight / 100)], probes)
    assert found == pytest.approx([sway, tension, 0], rel=1e-7, abs=1e-13)


def test_the_lowest_place_of_a_taut_stay_is_found_in_a_sag_of_a_billionth():
    """To second order in `w/N`, the cable's slope has a part that is even about its middle."""
    stiffness, tension, weight, lean = 1e4, 1.0, 1e-5, 0.01
    top = (math.sin(lean), math.cos(lean))
    length = 1 / (1 + tension / stiffness)
    model = strung([(0, 0), top], replace(UNIT, A=stiffness), unstressed_length=length)
    (place,) = follow(model, [uniform("AB", 0, -weight)], [extreme("argmin", "uy")])
    shift = weight / 8 * lean**2 / (lean**2 + tension / stiffness)
    assert 0.5 - place == pytest.approx(shift, rel=1e-3)


@pytest.mark.parametrize("sag", [1e-3, 1e-5])
def test_a_flat_wire_is_followed_until_a_very_small_sag(sag):
    model = strung([(0, 0), (1, 0), (2, 0)])
    (found,) = follow(model, [force("B", 0, -1)], [PATH_FACTOR], ("B", "uy", -sag))
    length = math.hypot(1, sag)
    assert found == pytest.approx(2000 * sag**3 / (length + 1) / length, rel=1e-9, abs=0)


def test_a_taut_wire_is_heated_until_it_is_slack():
    model = strung([(0, 0), (7.3, 0)], Section(4.4e8, 1.0, alpha=1e-5), unstressed_length=7.29927)
    probes = [inside("N", 0.5), node("Rx", "A")]
    assert follow(model, [Temperature("AB", 40)], probes) == pytest.approx([0, 0], abs=1e-9)


def test_a_knot_on_a_slack_length_is_a_mechanism():
    model = strung([(i, -0.9 * i) for i in range(7)], UNIT, unstressed_length=12.0)
    assert isinstance(follow(model, [force("B", 0, -2), force("E", 0, -1)], MOVED)[0], Mechanism)
