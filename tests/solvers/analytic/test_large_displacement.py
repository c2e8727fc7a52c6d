"""Rods and bars that move far: their states, turning points and bifurcations."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy.special import ellipe, ellipk

from refcases.errors import BeyondLimit, Undetermined, Unsupported
from refcases.model.analyses import Until
from refcases.model.loads import (
    DistributedLoad,
    Misfit,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
    Settlement,
    Temperature,
    scaled_load,
)
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, Axes, RigidBody, Section, Tie

from .paths import BAR, PATH_FACTOR, RZ, UX, UY, check_path, follow, limit, pair
from .structures import (
    CLAMPED,
    EI,
    FIXED,
    PINNED,
    I,
    L,
    at,
    beam,
    extreme,
    frame,
    section,
    solve,
    space_section,
    tapered,
)

CANTILEVER = beam(FIXED, (), shape=section(A=RIGID))
EULER = math.pi**2 * EI / (4 * L**2)


def test_the_elastica_under_a_tip_force():
    expected = {UX: -0.5549955978 * L, UY: 0.8106090249 * L, RZ: 1.430285539}
    check_path(CANTILEVER, [NodeLoad("B", (0.0, 10 * EI / L**2, 0.0))], expected, rel=1e-9)


def test_three_turns_in_the_plane_are_counted():
    turn = 6 * math.pi
    expected = {
        UX: -L,
        RZ: turn,
        extreme("max", "uy"): 2 * L / turn,
        extreme("argmax", "uy"): 1 / 6,
        Probe("energy"): EI * turn**2 / (2 * L),
    }
    check_path(CANTILEVER, [NodeLoad("B", moment=(0.0, 0.0, turn * EI / L))], expected)


def test_heat_rolls_a_rod_in_space_past_a_whole_turn():
    model = beam(CLAMPED, (), shape=space_section(alpha=1.0), dimension=3)
    rise = (1 - math.cos(5 * L)) / 5
    expected = {UX: math.sin(5 * L) / 5 - L, UY: -0.6 * rise, Probe("uz", node="B"): -0.8 * rise}
    check_path(model, [Temperature("AB", 0.0, 3.0, 4.0)], expected)


def test_the_bend_of_45_degrees():
    def place(angle):
        return 100 - 100 * math.cos(angle), 100 * math.sin(angle), 0.0

    shape = Section(1e7, 1.0, 1 / 12, 1 / 12, 5e6, 1 / 6, 1.0, 1.0)
    arc = {"through": place(math.pi / 8)}
    model = beam(CLAMPED, (), shape=shape, member=arc, tip=place(math.pi / 4), dimension=3)
    expected = {UX: -13.60452135, UY: -23.56023955, Probe("uz", node="B"): 53.47485879}
    expected[Probe("RMx", node="A")] = -600 * (place(math.pi / 4)[1] + expected[UY])
    check_path(model, [NodeLoad("B", (0.0, 0.0, 600.0))], expected, rel=1e-9)


@pytest.mark.parametrize("nudge", [1e-9, -1e-11])
def test_a_slightly_imperfect_column_keeps_its_branch(nudge):
    square = math.sin(math.pi / 6) ** 2
    force = EI * (ellipk(square) / L) ** 2
    sway = math.copysign(2 * math.sqrt(square) * L / ellipk(square), nudge)
    expected = {UY: sway, UX: 2 * L * (ellipe(square) / ellipk(square) - 1)}
    check_path(CANTILEVER, [NodeLoad("B", (-force, nudge * force, 0.0))], expected, rel=1e-7)


COLUMNS = {
    "cantilever": (CANTILEVER, 1),
    "leaning": (
        beam(FIXED, (), shape=section(A=RIGID), tip=(L * math.cos(1), L * math.sin(1), 0.0)),
        1,
    ),
    "inside a clamped member": (beam(FIXED, FIXED[1:], shape=section(A=RIGID)), 16),
    "double": (beam(CLAMPED, CLAMPED[1:], shape=space_section(Iy=I, A=RIGID), dimension=3), 16),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_a_perfect_column_is_answered_up_to_its_bifurcation_and_no_further(name):
    model, multiple = COLUMNS[name]

    def read(share):
        force = tuple(-share * multiple * EULER * x / L for x in model.nodes["B"])
        return follow(model, [NodeLoad("B", force)], at("N", 0.5), limit(1))

    below, turning = read(0.9999)
    assert below == pytest.approx(-0.9999 * multiple * EULER, rel=1e-10)
    assert isinstance(turning, BeyondLimit)
    assert all(isinstance(read(share)[0], BeyondLimit) for share in (1.0001, 300))


@pytest.mark.parametrize("load", [0.01, 1.0, 1e4])
def test_a_toggle_is_not_jumped_through(load):
    shape = Section(10.3e6, 0.753 * 0.243, 0.753 * 0.243**3 / 12)
    model = pair(12.943, 0.386, {}, shape, FIXED)
    state, *limits = follow(model, [NodeLoad("B", (0.0, -100 * load, 0.0))], UY, limit(1), limit(2))
    assert [100 * load * x for x in limits] == pytest.approx([33.87038518, 31.28177446], rel=1e-9)
    assert isinstance(state, BeyondLimit) == (load >= 1)


def test_lees_frame_turns_twice():
    nodes = {"A": (0.0, 0.0), "B": (0.0, 120.0), "C": (120.0, 120.0)}
    supports = {"A": PINNED, "C": PINNED}
    model = frame(nodes, {"AB": {}, "BC": {}}, supports, shape=Section(720.0, 6.0, 2.0))
    expected = {limit(1): 18.55672754, limit(2): -9.414431556}
    check_path(model, [PointLoad("BC", 0.2, (0.0, -0.1, 0.0))], expected, rel=1e-9)


def truss_load(drop):
    length = math.hypot(3, 2 - drop)
    return 2 * 2e5 * (1 - length / math.sqrt(13)) * (2 - drop) / length


@pytest.mark.parametrize("drop", [0.5, 3.0, 4.5])
def test_until_passes_turning_points(drop):
    expected = {
        PATH_FACTOR: truss_load(drop),
        at("rz", 0.5): math.atan2(2 - drop, 3) - math.atan2(2, 3),
    }
    model = pair(3.0, 2.0, BAR, Section(2e5, 1.0))
    check_path(model, [NodeLoad("B", (0.0, -1.0, 0.0))], expected, Until("B", "uy", -drop))


def test_until_is_the_first_arrival_even_just_short_of_a_crest():
    # The tip of a rolled cantilever rises by (1 - cos θ) L/θ, which is greatest at θ = 2.331.
    until = Until("B", "uy", (1 - math.cos(2.32)) * L / 2.32)
    check_path(CANTILEVER, [NodeLoad("B", moment=(0.0, 0.0, EI / L))], {PATH_FACTOR: 2.32}, until)


def test_a_turning_point_that_is_not_found_is_not_a_refusal():
    model = pair(3.0, 2.0, BAR, Section(2e5, 1.0))
    (answer,) = follow(model, [NodeLoad("B", (0.0, 1.0, 0.0))], limit(1))
    assert isinstance(answer, Unsupported)


@pytest.mark.parametrize("dimension", [2, 3])
def test_small_loads_give_first_order_statics(dimension):
    z = dimension - 2.0
    shapes = {
        "s": space_section(Ay=40.0, Az=30.0, alpha=0.01),
        "t": tapered(A=(500.0, -300.0), Iz=(5.0, 4.0), Iy=3.0, G=1.0, J=2.0),
    }
    members = {
        "AB": {
            "foundation": (("uy", 300.0),),
            "spring_end": (("ux", 90.0),),
            "offset_start": (0.1, 0.2, 0.0),
        },
        "BC": {"through": (1.0, 3.8, 0.2 * z), "section": "t", "release_end": ("rz",)},
        "CD": {},
        "AC": {**BAR, "section": "t"},
    }
    nodes = {
        "A": (0.0, 0.0),
        "B": (0.0, 3.0),
        "C": (3.0, 4.0, z),
        "D": (4.0, 0.0),
        "E": (5.0, 1.0),
        "F": (9.0, 9.0),
    }
    freedoms = CLAMPED if z else FIXED
    model = frame(
        nodes,
        members,
        {"A": freedoms, "D": freedoms[1:]},
        shape=shapes,
        dimension=dimension,
        support_axes={"D": Axes((3.0, 1.0, 0.0))},
        springs={"E": (("ux", 20.0),), "F": (("uy", 7.0),)},
        rigid_bodies={"DE": RigidBody(("D", "E"), freedoms)},
        ties={"BF": Tie("B", "F", freedoms)},
    )
    loads = [
        NodeLoad("F", (1.0, -2.0, z)),
        Settlement("D", "uy", 0.01),
        Temperature("AB", 1.0, 2.0, z),
        Misfit("AC", 0.01),
        DistributedLoad("AC", (1.0, 0.0, 0.0), (3.0, 0.0, 0.0), local=True),
        DistributedLoad("BC", (0.0, -1.0, 0.0), (0.0, -2.0, z), (0.2, 0.9), projected=True),
        PolynomialLoad(
            "CD", ((1.0, 0.0, 0.0), (0.0, 0.0, z), (0.0, 2.0, 0.0)), eccentricity=(0.0, 0.3, 0.0)
        ),
        PointLoad("CD", 0.4, (2.0, 1.0, z), local=True, eccentricity=(0.0, 0.2, 0.1 * z)),
    ]
    probes = [
        Probe("energy"),
        UX,
        Probe("Ry", node="D"),
        Probe("RMz", node="A"),
        at("ux", 0.3, "AC"),
    ]
    probes += (
        at(name, 0.4, member) for name in ("N", "Vy", "Mz", "uy") for member in ("AB", "BC", "CD")
    )
    probes += (extreme("max", "Mz", "BC"), extreme("min", "N", "AC"), at("T", 0.5, "BC"))
    loads = [scaled_load(load, Fraction(1, 10**10)) for load in loads]
    np.testing.assert_allclose(
        follow(model, loads, *probes), solve(model, loads, *probes), rtol=1e-7
    )


def test_an_idle_rotation_has_no_answer():
    (answer,) = follow(pair(3.0, 2.0, BAR, section()), [NodeLoad("B", (0.0, 1.0, 0.0))], RZ)
    assert isinstance(answer, Undetermined)


def test_a_beam_between_ball_joints_is_answered_only_if_its_spin_does_not_matter():
    ball = dict.fromkeys(("release_start", "release_end"), ("rx", "ry", "rz"))
    loads, probe = [PointLoad("AB", 0.5, (0.0, 9.0, 0.0))], at("uy", 0.5)
    model = beam(CLAMPED, CLAMPED, shape=space_section(Iy=I), member=ball, dimension=3)
    check_path(model, loads, {probe: follow(beam(PINNED, PINNED), loads, probe)[0]})
    (answer,) = follow(replace(model, sections={"s": space_section(Iy=I / 2)}), loads, probe)
    assert isinstance(answer, Unsupported)


def test_a_couple_in_space_is_declined():
    model = beam(CLAMPED, (), shape=space_section(), dimension=3)
    with pytest.raises(Unsupported, match="a couple"):
        follow(model, [NodeLoad("B", moment=(0.0, 0.0, 1.0))], UY)


@pytest.mark.parametrize("far", [10.0, 1000.0])
@pytest.mark.parametrize("angle", [0.7, 2.2, 5.1])
def test_rounded_coordinates_are_no_imperfection(far, angle):
    x, y = math.cos(angle), math.sin(angle)
    nodes = {name: (far + s * x, far + s * y) for name, s in (("A", 0), ("C", 0.37 * L), ("B", L))}
    model = frame(nodes, {"AC": {}, "CB": {}}, {"A": FIXED}, shape=section(A=1e7))
    (answer,) = follow(model, [NodeLoad("B", (-1.7 * EULER * x, -1.7 * EULER * y, 0.0))], UX)
    assert isinstance(answer, BeyondLimit)


def test_stability_that_is_lost_and_regained_is_not_stepped_over():
    # The bars' thrust outweighs the spring across their plane only while they are nearly flat.
    springs = {"B": (("uy", 100.0), ("uz", 0.99 * (2 - math.sqrt(2))))}
    model = pair(1.0, 1.0, BAR, Section(1.0, 1.0), CLAMPED[:3], dimension=3, springs=springs)
    (answer,) = follow(model, [NodeLoad("B", (0.0, -300.0, 0.0))], UY)
    assert isinstance(answer, BeyondLimit)
