"""Beams and bars in large displacement, against the elastica and published paths."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import ellipe, ellipk

from refcases.errors import BeyondLimit, Mechanism, Undetermined, Unsupported
from refcases.model.loads import (
    DistributedLoad,
    Misfit,
    NodeLoad,
    PointLoad,
    Settlement,
    Temperature,
)
from refcases.model.structure import (
    FREEDOMS,
    ROTATIONS,
    TRANSLATIONS,
    Axes,
    Link,
    Member,
    Model,
    RigidBody,
    Section,
    Taper,
    Tie,
)
from refcases.solvers.fem.algebra.arrays import irregular
from refcases.solvers.fem.large_displacement.analysis import trace
from refcases.solvers.fem.large_displacement.assembly import Mesh
from refcases.solvers.fem.large_displacement.scope import Setting
from refcases.solvers.fem.large_displacement.system import System

from .builders import FIXED, PINNED, ROLLER, ask, close, extreme, inside, node
from .paths import ENERGY, PATH_FACTOR, UNIT, follow, force, limit, polygon, posed, uniform

CANTILEVER = polygon([(0, 0), (1, 0)], {"A": FIXED})
TIP = [node("ux", "B"), node("uy", "B"), node("rz", "B")]
EULER = math.pi**2 / 4
ELASTIC = replace(UNIT, A=1000.0)


def two_bars(rise, spring=0.0):
    extras = {"springs": {"B": (("uy", spring),)}}
    return polygon(
        [(0, 0), (1, rise), (2, 0)], {"A": PINNED, "C": PINNED}, ELASTIC, extras, bar=True
    )


def test_the_elastica_under_a_tip_force():
    found = follow(CANTILEVER, [force("B", 0, 10)], [*TIP, inside("N", 1.0), inside("Mz", 0.0)])
    u, w, slope = 0.5549955978, 0.8106090249, 1.430285539
    assert found == close([-u, w, slope, 10 * math.sin(slope), 10 * (1 - u)])


def test_whole_turns_are_counted():
    turn = 4.5 * math.pi
    probes = [*TIP, extreme("max", "uy"), extreme("argmax", "uy"), ENERGY]
    found = follow(CANTILEVER, [NodeLoad("B", moment=(0, 0, turn))], probes)
    assert found == close([1 / turn - 1, 1 / turn, turn, 2 / turn, 1 / 4.5, turn**2 / 2])


def test_lees_frame_snaps_back():
    points = [(0, 0), (0, 120), (24, 120), (120, 120)]
    model = polygon(points, {"A": PINNED, "D": PINNED}, Section(720, 6, 2))
    *limits, state = follow(model, [force("C", 0, -10)], [limit(1), limit(2), TIP[0]])
    assert limits == close([0.1855672754, -0.09414431556])
    assert isinstance(state, BeyondLimit)


def test_the_bend_of_45_degrees():
    def at(angle):
        return (100 - 100 * math.cos(angle), 100 * math.sin(angle), 0)

    s = Section(1e7, 1, 1 / 12, 1 / 12, 5e6, 1 / 6, 1, 1)
    model = polygon([at(0), at(math.pi / 4)], {"A": FREEDOMS}, s, through=at(math.pi / 8))
    probes = [*(node(name, "B") for name in TRANSLATIONS), node("RMx", "A")]
    lever = at(math.pi / 4)[1] - 23.56023955
    expected = [-13.60452135, -23.56023955, 53.47485879, -600 * lever]
    assert follow(model, [force("B", z=600)], probes) == close(expected)


def test_a_rod_in_space_curls_by_more_than_a_turn():
    model = polygon([(0, 0, 0), (1, 0, 0)], {"A": FREEDOMS})
    found = follow(model, [Temperature("AB", 0, -6, -8)], [node(q, "B") for q in TRANSLATIONS])
    aside = (1 - math.cos(10)) / 10
    assert found == close([math.sin(10) / 10 - 1, 0.6 * aside, 0.8 * aside])


@pytest.mark.parametrize("sign", [1, -1])
def test_a_slight_imperfection_is_followed_round_the_corner(sign):
    load = ellipk(0.25) ** 2
    found = follow(CANTILEVER, [force("B", -load, sign * 1e-8)], TIP)
    sway, height = 1 / ellipk(0.25), 2 * ellipe(0.25) / ellipk(0.25) - 1
    assert found == close([height - 1, sign * sway, sign * math.pi / 3], rel=1e-7)


def test_a_perfect_strut_is_answered_up_to_its_bifurcation():
    assert follow(CANTILEVER, [force("B", -0.999999 * EULER)], TIP) == [0, 0, 0]
    for found in follow(CANTILEVER, [force("B", -1.000001 * EULER)], [TIP[0], limit(1)]):
        assert isinstance(found, BeyondLimit)


def test_a_double_root_is_a_bifurcation():
    model = polygon([(0, 0, 0), (1 / 3, 2 / 3, 2 / 3)], {"A": FREEDOMS})
    assert isinstance(follow(model, [force("B", -1, -2, -2)], TIP[:1])[0], BeyondLimit)


def test_a_bifurcation_past_a_turning_point_ends_the_path():
    # The spring across the plane outlasts the thrust at the limit, but not the greatest.
    points, pinned = [(0, 0, 0), (1, 0.1, 0), (2, 0, 0)], dict.fromkeys("AC", TRANSLATIONS)
    model = polygon(points, pinned, ELASTIC, {"springs": {"B": (("uz", 9.0),)}}, bar=True)
    first, second = follow(model, [force("B", 0, -1)], [limit(1), limit(2)])
    assert first == pytest.approx(snap_load(0.1))
    assert isinstance(second, BeyondLimit)


def snap_load(rise):
    drawn = math.hypot(1, rise)
    shortening = -math.expm1(-math.log1p(rise**2) / 3)
    return 2000 * math.sqrt(math.expm1(math.log1p(rise**2) / 3)) * shortening / drawn ** (1 / 3)


@pytest.mark.parametrize("rise", [1.0, 1e-4])
def test_a_snap_is_found_however_small(rise):
    *limits, state = follow(two_bars(rise), [force("B", 0, -1e3)], [limit(1), limit(2), TIP[1]])
    assert limits == close([snap_load(rise) / 1e3, -snap_load(rise) / 1e3])
    assert isinstance(state, BeyondLimit)


def test_two_turning_points_close_together_are_not_missed():
    level = 2000 * (1 - 1 / math.hypot(1, 0.1))
    snapping, smooth = (
        follow(two_bars(0.1, part * level), [force("B", 0, -10)], TIP[1:2])[0]
        for part in (0.9999, 1.0001)
    )
    assert isinstance(snapping, BeyondLimit)
    assert smooth < -0.2


def test_until_stops_at_a_value_that_is_only_just_reached():
    def height(turn):
        return (1 - math.cos(turn)) / turn

    highest = brentq(lambda turn: math.tan(turn / 2) - turn, 2, 3)
    until = ("B", "uy", height(highest - 1e-3))
    found = follow(CANTILEVER, [NodeLoad("B", moment=(0, 0, 1))], [PATH_FACTOR], until)
    assert found == close([highest - 1e-3])


def test_until_passes_turning_points():
    probes = [PATH_FACTOR, inside("rz", 0.5), TIP[2]]
    *found, idle = follow(two_bars(1.0), [force("B", 0, -1)], probes, ("B", "uy", -1.5))
    length = math.hypot(1, 0.5)
    assert found == close([1000 * (2**-0.5 - 1 / length), -math.pi / 4 - math.atan(0.5)])
    assert isinstance(idle, Undetermined)


def test_a_turning_point_that_is_not_found_has_no_number():
    assert isinstance(follow(two_bars(1.0), [force("B", 0, 1)], [limit(1)])[0], Unsupported)


def test_the_moment_in_a_very_stiff_member_keeps_its_digits():
    model = polygon([(0, 0), (1, 0), (2, 0)], {"A": FIXED})
    members = model.members | {"BC": Member("B", "C", "stiff")}
    model = replace(model, members=members, sections={"s": UNIT, "stiff": replace(UNIT, E=1e9)})
    moment, slope = follow(model, [force("C", 0, 1)], [inside("Mz", 0.5, "BC"), TIP[2]])
    assert moment == pytest.approx(math.cos(slope) / 2, rel=1e-8)


def test_a_fixed_mesh_converges_at_fourth_order():
    errors = [
        follow(CANTILEVER, [force("B", 0, 2)], TIP[1:2], elements=n)[0] - 0.4934574804
        for n in (4, 8)
    ]
    assert math.log2(errors[0] / errors[1]) == pytest.approx(4, abs=0.2)


def test_the_trace_marks_its_events():
    path = trace(posed(two_bars(1.0), [force("B", 0, -1)], [TIP[1], limit(2)]))
    assert [point.factor for point in path if point.event] == close([snap_load(1), -snap_load(1)])
    drops = [-point.values[TIP[1]] for point in path]
    assert drops[0] == 0 and drops == sorted(drops) and np.diff(drops).max() < 0.2
    last = trace(posed(CANTILEVER, [force("B", -3)], TIP))[-1]
    assert (last.event, last.factor) == ("bifurcation", pytest.approx(EULER / 3, rel=1e-3))


def every_part(dimension, size):
    """A frame with one of each part, and its loads times `size`."""
    z = dimension - 2
    held = FREEDOMS if z else FIXED
    nodes = {"A": (0, 0, 0), "B": (0, 2, z), "C": (3, 2, 0), "D": (3, 2, 0), "E": (4, 0, -z)}
    nodes |= {"F": (4, 3, z), "G": (6, 3, 0)}
    s = Section(7, 30, 2, 3, 4, 2.5, 9, 8, alpha=0.1)
    sections = {"s": s, "t": replace(s, taper=Taper(A=(40, -20), Iz=(3, -2))), "r": UNIT}
    members = {
        "AB": Member("A", "B", "t", foundation=(("uy", 2.0), ("ux", 1.0)), release_end=("rz",)),
        "BC": Member("B", "C", "r", through=(1, 3, 0), offset_end=(-0.2, 0.1, 0.1 * z)),
        "DE": Member("D", "E", "s", spring_start=(("uy", 5.0),), release_end=("ux",)),
        "FG": Member("F", "G", "t", bar=True, offset_start=(0.1, 0.2, 0)),
    }
    model = Model(
        dimension,
        nodes,
        sections,
        members,
        {"A": held, "E": held, "G": ("uy", "uz")[: 1 + z]},
        springs={"G": (("ux", 3.0),), "C": (("uy", 4.0),)},
        links={"k": Link("C", "D", (("ux", 6.0),))},
        ties={"t": Tie("C", "D", tuple(name for name in held if name != "ux"))},
        support_axes={"G": Axes((2, 1, 0))},
        rigid_bodies={"b": RigidBody(("D", "F"), held)},
    )
    pull = (size, -2 * size, z * size)
    loads = [
        force("B", *pull),
        DistributedLoad("BC", pull, (0, size, 0), (0.2, 0.9), eccentricity=(0, 0.1, 0.2 * z)),
        PointLoad("DE", 0.4, pull, local=True, eccentricity=(0, 0.3, 0)),
        PointLoad("FG", 0.3, (size, 0, 0), local=True),
        uniform("AB", *pull),
        Temperature("AB", size, size, z * size),
        Misfit("FG", size / 10),
        Settlement("G", "uy", size / 10),
    ]
    return model, loads


@pytest.mark.parametrize("dimension", [2, 3])
def test_a_small_load_gives_linear_statics(dimension):
    model, loads = every_part(dimension, 1e-9)
    probes = [node(q, name) for name in "BCFG" for q in ("ux", "uy")]
    probes += [node(q, name) for name in "AEG" for q in ("Rx", "Ry", "RMz")]
    probes += [inside(q, 0.6, m) for m in model.members for q in ("ux", "uy", "N", "Vy", "Mz")]
    assert follow(model, loads, probes) == pytest.approx(ask(model, loads, probes), abs=1e-15)
    assert follow(model, loads, [ENERGY]) == close(ask(model, loads, [ENERGY]), rel=1e-7)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_tangent_is_the_derivative_of_the_residual(dimension):
    model, loads = every_part(dimension, 1.0)
    members = model.members | {"AG": Member("A", "G", "s", bar=True, cable=True)}
    loads += [uniform("AG", 0.1, -0.2), Temperature("AG", 1.0)]
    problem = posed(replace(model, members=members), loads, TIP[:1])
    system = System(Setting(problem), Mesh([(0, 0.2, 0.3, 0.4, 0.9, 1)] * 5, 3))
    x, step = 0.3 * irregular(system.size), 1e-6 * irregular(system.size)[::-1]
    here, ahead, behind = (system.tangent(x + k * step, system.all_taut) for k in (0, 1, -1))
    assert here.times(step) == pytest.approx((ahead.residual - behind.residual) / 2, abs=1e-11)


@pytest.mark.parametrize("loads", [[uniform("AB", 0, -1)], [uniform("AB", 1, -1)]])
def test_a_mechanism_that_gains_no_stiffness_is_refused(loads):
    model = polygon([(0, 0), (1, 0)], {"A": ROLLER, "B": ROLLER})
    assert isinstance(follow(model, loads, TIP)[0], Mechanism)


def test_rigid_members_that_stress_each_other_are_refused():
    model = polygon([(0, 0), (1, 0), (2, 0)], {"A": PINNED, "C": PINNED}, bar=True)
    with pytest.raises(Undetermined):
        follow(model, [force("B", 0, -1)], TIP)


def test_an_idle_spin_is_declined_once_it_is_unstable():
    def sag(s):
        held = dict.fromkeys("AB", TRANSLATIONS)
        joints = {"release_start": ROTATIONS, "release_end": (*ROTATIONS, "ux")}
        model = polygon([(0, 0, 0), (1, 0, 0)], held, s, **joints)
        return follow(model, [uniform("AB", 0, -0.01)], [inside("uy", 0.5)])[0]

    assert sag(replace(UNIT, Iy=5.0)) == pytest.approx(-0.05 / 384, rel=1e-6)
    assert isinstance(sag(replace(UNIT, Iy=0.2)), Unsupported)


def test_a_couple_in_space_is_declined():
    model = polygon([(0, 0, 0), (1, 0, 0)], {"A": FREEDOMS})
    with pytest.raises(Unsupported, match="couple"):
        follow(model, [NodeLoad("B", moment=(0, 0, 1))], TIP[:1])


@pytest.mark.parametrize("drop", [1, 2])
def test_a_truss_needs_no_load_when_flat_or_inside_out(drop):
    model = polygon([(0, 0), (1.3, 0.07), (2, 0)], {"A": PINNED, "C": PINNED}, ELASTIC, bar=True)
    found = follow(model, [force("B", 0, -1)], [PATH_FACTOR], ("B", "uy", -0.07 * drop))
    assert found == pytest.approx([0], abs=1e-12)
