"""Plastic hinges against closed forms."""

import math
from dataclasses import replace

import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from refcases.errors import BeyondLimit, Undetermined, Unsupported
from refcases.model.analyses import Plastic
from refcases.model.loads import (
    DistributedLoad,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
    Settlement,
    Temperature,
)
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import FREEDOMS, Member, Model, Taper
from refcases.solvers.fem.history import Hinge
from refcases.solvers.fem.plastic.analysis import collapse_of, trace

from .builders import (
    EA,
    EI,
    FIXED,
    PINNED,
    ROLLER,
    L,
    beam,
    chain,
    close,
    extreme,
    inside,
    node,
    respond,
    section,
)

MP = 5.0
YIELDS = section(Mpz=MP)
FACTORS = [Probe("yield_factor"), Probe("collapse_factor")]
DOWN = (0.0, -1.0, 0.0)


def after(steps, model, loads, probes):
    return respond(model, loads, Plastic(tuple(steps)), probes)


def uniform(model):
    return [DistributedLoad(name, DOWN, DOWN) for name in model.members]


def test_the_published_three_bars():
    side = 100 * math.tan(math.pi / 6)
    nodes = {"T": (0.0, 0, 0), "L": (-side, 100, 0), "M": (0.0, 100, 0), "R": (side, 100, 0)}
    members = {name: Member(name, "T", "s", bar=True) for name in "LMR"}
    steel = section(E=3e7, A=1.0, Np=3e4)
    model = Model(2, nodes, {"s": steel}, members, dict.fromkeys("LMR", PINNED))
    loads, probes = [NodeLoad("T", DOWN)], [inside("N", 0.5, "M"), node("uy", "T"), *FACTORS]
    found = after([81961.524, 0], model, loads, probes)
    assert found == close([-5650.354827, -0.01449881724, 68971.14317, 81961.52423], 1e-7)


def test_a_step_at_collapse_is_refused_in_either_sense_and_the_factors_are_given():
    model, collapse = beam(FIXED, ROLLER, YIELDS), (6 + 4 * math.sqrt(2)) * MP / L**2
    for steps in ([collapse * (1 - 5e-10)], [1, -2 * collapse, 0]):
        prop, *factors = after(steps, model, uniform(model), [node("Ry", "B"), *FACTORS])
        assert isinstance(prop, BeyondLimit)
        assert factors == close([8 * MP / L**2, collapse])
    q = collapse * (1 - 1e-8)
    assert after([q], model, uniform(model), [node("Ry", "B")]) == close([q * L / 2 - MP / L])


def test_a_clamped_beam_keeps_a_set_and_yields_back():
    model, q = beam(FIXED, FIXED, YIELDS), 15 * MP / L**2
    residual = q * L**2 / 12 - MP
    expected = [residual, -residual * L**2 / (8 * EI), residual**2 * L / (2 * EI)]
    probes = [inside("Mz", 0.3), inside("uy", 0.5), Probe("energy")]
    assert after([q, 0], model, uniform(model), probes) == close(expected)
    expected[:2] = -expected[0], -expected[1]
    assert after([q, -q, 0], model, uniform(model), probes) == close(expected)


SPRING = 0.9 * EI / L


def swept(q, x):
    """The deflection at x of a span from a pin to a spring, whose hinge has followed the peak."""

    def place(load):
        return math.sqrt(2 * MP / load)

    def moment(at):
        return q * (place(q) * at - at**2 / 2)

    def turning(load):  # the rate at which the hinge keeps the pin from moving
        prop = place(load) / 2
        return -((prop * L**3 / 3 - L**4 / 8) / EI + (prop - L / 2) * L**2 / SPRING) / place(load)

    def lever(at):
        return min(at, x) * (L - max(at, x)) / L

    share = (L**4 / (8 * EI) + L**3 / (2 * SPRING)) / (L**3 / (3 * EI) + L**2 / SPRING)
    first = 2 * MP / share**2
    passing = [min(max(2 * MP / x**2, first), q)]
    plastic = quad(lambda p: turning(p) * lever(place(p)), first, q, points=passing, epsabs=0)[0]
    return -plastic - quad(lambda at: moment(at) * lever(at) / EI, 0, L, points=[x])[0]


@pytest.mark.parametrize("way", ["one member", "rods", "across a node", "to a node"])
def test_a_hinge_follows_the_peak_and_leaves_its_turn_along_the_way(way):
    q, x = 2 * MP / (0.42 * L) ** 2, 0.44 * L
    places = {"across a node": [0.0, 0.45 * L, L], "to a node": [0.0, x, L]}.get(way, [0.0, L])
    last = f"N{len(places) - 1}"
    model = chain(places, {"N0": PINNED, last: ROLLER}, YIELDS)
    model = replace(model, springs={last: (("rz", SPRING),)})
    loads = [PolynomialLoad("M0", (DOWN,))] if way == "rods" else uniform(model)
    probes = [inside("uy", x / places[1], "M0"), extreme("argmax", "Mz", "M0"), FACTORS[1]]
    expected = [swept(q, x), 0.42 * L / places[1], (6 + 4 * math.sqrt(2)) * MP / L**2]
    assert after([q], model, loads, probes) == close(expected)
    if len(places) == 2:
        lowest = brentq(lambda at: swept(q, at + 1e-5) - swept(q, at - 1e-5), 0.4 * L, 0.5 * L)
        probes = [extreme("min", "uy", "M0"), extreme("argmin", "uy", "M0")]
        assert after([q], model, loads, probes) == close([swept(q, lowest), lowest / L], 1e-8)


def test_a_hinge_leaves_a_point_load_for_the_span():
    model = replace(beam(PINNED, ROLLER, YIELDS), springs={"B": (("rz", SPRING),)})
    force = 0.1 * L
    loads = [*uniform(model), PointLoad("AB", 0.46, (0.0, -force, 0.0))]
    # With the hinge at a, the prop is q a, and the moment at the spring reaches -MP.
    a = brentq(lambda a: a * a / 2 + a * L - L * L / 2 - force * 0.54 * L, 0, 0.46 * L)
    assert after([1], model, loads, FACTORS[1:]) == close([2 * MP / a**2])


def test_a_couple_turns_between_hinges_on_both_its_sides():
    loads = [PointLoad("AB", 0.4, moment=(0.0, 0.0, 1.0))]
    problem = Problem(beam(FIXED, FIXED, YIELDS), tuple(loads), "plastic", (), Plastic())
    collapse = collapse_of(problem)
    assert collapse.factor == close(2 * MP)
    assert set(collapse.hinges) == {Hinge("AB", 0.4, "Mz", 1), Hinge("AB", 0.4, "Mz", -1)}


def test_a_node_between_hinges_is_no_collapse_and_has_no_rotation():
    model = chain([0.0, L, 2 * L], {"N0": PINNED, "N1": ROLLER, "N2": ROLLER}, YIELDS)
    q = 10 * MP / L**2
    probes = [node("rz", "N1"), inside("rz", 1.0, "M0"), node("Ry", "N0")]
    turn, *others = after([q], model, uniform(model), probes)
    assert isinstance(turn, Undetermined)
    assert others == close([(q * L**3 / 24 - MP * L / 3) / EI, q * L / 2 - MP / L])


def test_a_length_at_its_limit_throughout_is_open_inside_and_never_collapses():
    model, loads = beam(FIXED, FIXED, YIELDS), [Temperature("AB", dT_dy=100.0)]
    sag, moment, *factors = after([1], model, loads, [inside("uy", 0.3), inside("Mz", 0), *FACTORS])
    assert isinstance(sag, Undetermined)
    assert [moment, *factors] == close([MP, MP / (0.1 * EI), math.inf])


def test_a_bar_stretches_evenly_and_two_in_line_share_the_stretch_in_any_way():
    bar, pull = section(Np=2.0), [Settlement("N1", "ux", 0.01)]
    one = chain([0.0, L], dict.fromkeys(("N0", "N1"), PINNED), bar, bar=True)
    probes = [inside("ux", 0.3, "M0"), inside("N", 0.3, "M0")]
    assert after([1, 0.99], one, pull, probes) == close([0.3 * 0.0099, 2 - 1e-4 * EA / L])
    two = chain([0.0, L, 2 * L], {"N0": PINNED, "N1": ROLLER, "N2": PINNED}, bar, bar=True)
    (moved,) = after([1], two, [Settlement("N2", "ux", 0.01)], [node("ux", "N1")])
    assert isinstance(moved, Undetermined)


@pytest.mark.parametrize("taper", [None, Taper(Iz=(1.4, -1.0), Iy=(1.0, 2.0))])
def test_each_axis_in_space_has_its_own_limit(taper):
    s = section(Mpz=MP, Mpy=3.0, taper=taper)
    model, q = beam(FREEDOMS, FREEDOMS, s, dimension=3), (0.0, -1.0, 0.8)
    assert after([1], model, [DistributedLoad("AB", q, q)], FACTORS[1:]) == close([60 / L**2])


def test_a_ring_pinched_across_a_diameter():
    c = math.sqrt(0.5)
    nodes = {"T": (0.0, 1.0, 0.0), "B": (0.0, -1.0, 0.0)}
    members = {f"{x}": Member("T", "B", "s", through=(x, c, 0.0)) for x in (c, -c)}
    model = Model(2, nodes, {"s": section(Mpz=MP, A=math.inf)}, members, {"B": FIXED})
    assert after([1], model, [NodeLoad("T", DOWN)], FACTORS) == close([math.pi * MP, 4 * MP])


def test_loads_that_stress_nothing_have_no_factors():
    model = beam(FIXED, (), section(Mpz=MP, Np=1.0), tip=(1.1, 2.3, 0.0))
    assert after([1], model, [Temperature("AB", 30.0, 7.0)], FACTORS) == [math.inf] * 2


def test_a_very_soft_spring_is_no_collapse():
    model = replace(beam(FIXED, (), YIELDS), springs={"B": (("uy", 1e-9),)})
    found = after([2], model, [NodeLoad("B", DOWN)], [node("uy", "B"), FACTORS[1]])
    assert found == close([-(2 - MP / L) / 1e-9, math.inf], 1e-7)


def test_a_member_on_a_foundation_is_answered_until_it_yields():
    model, loads = beam(FIXED, (), YIELDS, foundation=(("uy", 9.0),)), [NodeLoad("B", DOWN)]
    moment, first, collapse = after([1], model, loads, [inside("Mz", 0.0), *FACTORS])
    assert moment * first == close(-MP) and isinstance(collapse, Unsupported)
    assert isinstance(after([1.01 * first], model, loads, [node("uy", "B")])[0], Unsupported)


def test_the_path_and_the_mechanism_for_drawings():
    model, sag = beam(FIXED, FIXED, YIELDS), inside("uy", 0.5)
    problem = Problem(model, tuple(uniform(model)), "plastic", (sag, FACTORS[1]), Plastic())
    path, collapse = trace(problem), collapse_of(problem)
    assert [point.event for point in path] == ["", "step", "yield", "collapse"]
    assert [point.factor for point in path[2:]] == close([12 * MP / L**2, 16 * MP / L**2])
    assert path[-1].values[sag] == close(-MP * L**2 / (12 * EI))
    hinges = sorted((round(hinge.at, 9), hinge.sign) for hinge in collapse.hinges)
    assert hinges == [(0, -1), (0.5, 1), (1, -1)] and collapse.rates[sag] < 0


def test_a_collapse_that_moving_hinges_only_approach_does_not_depend_on_stiffness():
    def collapse(area):
        """Two bays and three storeys of pitched beams."""
        nodes = {f"{i}{j}": (3.0 * i, 3.5 * j + i % 2, 0.0) for i in range(5) for j in range(4)}
        nodes = {name: at for name, at in nodes.items() if name not in ("10", "30")}
        beams = [(f"{i}{j}", f"{i + 1}{j}") for i in range(4) for j in (1, 2, 3)]
        columns = [(f"{i}{j}", f"{i}{j + 1}") for i in (0, 2, 4) for j in range(3)]
        members = {a + b: Member(a, b, "s") for a, b in beams + columns}
        supports = dict.fromkeys(("00", "20", "40"), FIXED)
        model = Model(2, nodes, {"s": section(A=area, Mpz=10.0)}, members, supports)
        loads = [DistributedLoad(a + b, DOWN, DOWN) for a, b in beams]
        loads += [NodeLoad(f"0{j}", (0.5, 0.0, 0.0)) for j in (1, 2, 3)]
        return after([1], model, loads, FACTORS[1:])

    assert collapse(1e12) == close(collapse(50.0), 1e-10)


def test_a_peak_rises_from_a_length_at_its_limit_as_the_load_changes_sense():
    model = beam(FIXED, FIXED, YIELDS)
    loads, q = [*uniform(model), Temperature("AB", dT_dy=300.0)], -2.0
    assert after([1, q], model, loads, [inside("Mz", 0.5), inside("Mz", 0.0)]) == close(
        [-MP, -MP - q * L**2 / 8]
    )


def test_a_member_on_a_foundation_that_is_at_its_limit_may_share_a_hinge():
    members = {"AB": Member("A", "B", "s", foundation=(("uy", 1e5),)), "BC": Member("B", "C", "s")}
    nodes = {"A": (0.0, 0.0, 0.0), "B": (L, 0.0, 0.0), "C": (2 * L, 0.0, 0.0)}
    model = Model(2, nodes, {"s": YIELDS}, members, {"A": FIXED, "B": ROLLER, "C": ROLLER})
    loads = [DistributedLoad("BC", DOWN, DOWN)]
    (first,) = after([1], model, loads, FACTORS[:1])
    probes = [node("rz", "B"), Probe("Mz", member="BC", at=0.0)]
    turn, moment = after([1.05 * first], model, loads, probes)
    assert isinstance(turn, Unsupported) and moment == close(-MP)
