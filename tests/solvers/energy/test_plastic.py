"""First yield, collapse and the states on the way, by the force method."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

from refcases.errors import BeyondLimit, Undetermined, Unsupported
from refcases.model.analyses import Plastic
from refcases.model.loads import DistributedLoad, NodeLoad, PointLoad, Settlement, Temperature
from refcases.model.probes import Probe

from .frames import (
    CLAMP,
    CLAMP_3D,
    EA,
    EI,
    EIY,
    PIN,
    ROLLER,
    L,
    along,
    arch,
    beam,
    frame,
    node,
    respond,
    section,
    tapered,
)

MP = 5.0
DUCTILE = section(Mpz=MP)
FACTORS = [Probe("yield_factor"), Probe("collapse_factor")]


def uniform(*members, q=1.0):
    return [DistributedLoad(name, (0, -q, 0), (0, -q, 0)) for name in members or ["AB"]]


def after(steps, model, loads, *probes):
    return respond(model, loads, Plastic(tuple(steps)), probes)


def close(*values, rel=1e-9):
    return pytest.approx(list(values), rel=rel, abs=1e-12)


@pytest.mark.parametrize("unit", [1e-9, 1.0, 1e12])
def test_a_propped_beam_collapses_with_a_hinge_in_its_span(unit):
    model = beam(CLAMP, ROLLER, section(Mpz=MP * unit))
    expected = np.array([8, 6 + 4 * math.sqrt(2)]) * MP * unit / L**2
    assert after([0], model, uniform(), *FACTORS) == pytest.approx(expected, rel=1e-11)


def test_the_weakest_span_collapses_alone():
    nodes = {name: (L * i, 0) for i, name in enumerate("ABCDE")}
    supports = dict.fromkeys(nodes, ROLLER) | {"A": CLAMP, "E": CLAMP}
    model = frame(nodes, {"AB": {}, "BC": {}, "CD": {}, "DE": {}}, supports, {"s": DUCTILE})
    loads = uniform("BC") + uniform("AB", "CD", "DE", q=0.999)
    assert after([0], model, loads, FACTORS[1]) == close(16 * MP / L**2, rel=1e-11)


def test_a_step_at_collapse_is_refused_in_either_sense_but_the_factors_are_not():
    model, collapse = beam(CLAMP, CLAMP, DUCTILE), 16 * MP / L**2
    for step in (collapse * (1 - 1e-10), -collapse):
        assert after([step, 0], model, uniform(), FACTORS[1]) == close(collapse)
        with pytest.raises(BeyondLimit):
            after([step, 0], model, uniform(), along("uy", 0.5))
    sag = after([collapse * (1 - 1e-8)], model, uniform(), along("uy", 0.5))
    assert sag == close(-MP * L**2 / 12 / EI, rel=1e-7)


def test_thrust_and_imposed_strain_bring_no_collapse():
    pressure = [DistributedLoad("AB", (0, -1, 0), (0, -1, 0), local=True)]
    assert after([1], arch(PIN, PIN, 2.0, 1.0, DUCTILE), pressure, FACTORS[1]) == [math.inf]
    model, lowered = beam(CLAMP, ROLLER, DUCTILE), [Settlement("B", "uy", -1.0)]
    first = MP * L**2 / 3 / EI
    assert after([1], model, lowered, *FACTORS) == close(first, math.inf)
    assert after([1.5 * first, 0], model, lowered, along("Mz", 0.0)) == close(MP / 2)
    assert (
        after([1], beam(CLAMP, (), DUCTILE), [Temperature("AB", 9.0)], *FACTORS) == [math.inf] * 2
    )


def test_three_bars_keep_residual_forces():
    nodes = {"P": (0, 0), "M": (0, 100), "L": (-100 / 3**0.5, 100), "R": (100 / 3**0.5, 100)}
    bars = {name: {"bar": True} for name in ("MP", "LP", "RP")}
    model = frame(nodes, bars, dict.fromkeys("MLR", PIN), {"s": section(E=3e7, A=1.0, Np=3e4)})
    probes = *FACTORS, along("N", 0.5, "MP"), along("N", 0.5, "LP"), node("uy", "P")
    values = after(
        [81961.524, 0], model, [NodeLoad("P", (0, -1, 0))], *probes, along("uy", 0.25, "MP")
    )
    published = 68971.14317, 81961.52423, -5650.354827, 3262.233880, -0.01449881724
    assert values == close(*published, published[-1] / 4, rel=1e-7)


class MovingHinge:
    """A span AB, pinned at A and held at B by a soft spring in rotation, under a uniform load.

    Its hinge lies at a = sqrt(2 Mp / q), and the spring's moment is q L (L/2 - a).
    """

    spring = 3 * EI / L / 3
    first = 2 * MP / (L * (1 / 2 - 1 / 32)) ** 2

    def turn_rate(self, a):
        """The plastic rotation per length of the hinge's trail, from the fit at B."""
        softness = 1 / self.spring + L / 3 / EI
        gap_slope = 2 * MP * L * (softness * (1 / a**2 - L / a**3) + L**2 / 12 / EI / a**3)
        return -gap_slope * L / a

    def trail(self, q, weight):
        ends = math.sqrt(2 * MP / q), math.sqrt(2 * MP / self.first)
        return quad(
            lambda a: weight(a) * self.turn_rate(a), *ends, points=[0.45 * L], epsabs=1e-13
        )[0]

    def sag(self, q, x):
        moment = q * L * (L / 2 - math.sqrt(2 * MP / q))
        elastic = q * x * (L**3 - 2 * L * x**2 + x**3) / 24 - moment * x * (L**2 - x**2) / 6 / L
        return elastic / EI + self.trail(q, lambda a: min(a * (L - x), x * (L - a)) / L)


@pytest.mark.parametrize("cut", [None, 0.45])
def test_a_hinge_follows_its_peak_and_leaves_its_rotation_along_the_way(cut):
    exact, q = MovingHinge(), 2 * MP / (0.43 * L) ** 2
    springs = {"B": (("rz", exact.spring),)}
    if cut:
        nodes = {"A": (0, 0), "C": (cut * L, 0), "B": (L, 0)}
        supports = {"A": PIN, "B": ROLLER}
        model = frame(nodes, {"AC": {}, "CB": {}}, supports, {"s": DUCTILE}, springs=springs)
        probes = node("uy", "C"), node("rz", "C"), along("Mz", "argmax", "AC")
    else:
        model = beam(PIN, ROLLER, DUCTILE, springs=springs)
        probes = along("uy", 0.45), along("rz", 0.45), along("Mz", "argmax")
    sag, turn, peak = after([q], model, uniform(*model.members), *probes)
    x, moment = 0.45 * L, q * L**2 * (0.5 - 0.43)
    elastic = q * (L**3 - 6 * L * x**2 + 4 * x**3) / 24 - moment * (L**2 - 3 * x**2) / 6 / L
    slope = elastic / EI + exact.trail(q, lambda a: (a > x) - a / L)
    assert [-sag, peak * (cut or 1)] == close(exact.sag(q, x), 0.43)
    assert turn == pytest.approx(-slope, abs=1e-9 * abs(sag) / L)


def test_the_lowest_point_is_found_within_the_trail_of_a_hinge():
    exact, q = MovingHinge(), 2 * MP / (0.43 * L) ** 2
    model = beam(PIN, ROLLER, DUCTILE, springs={"B": (("rz", exact.spring),)})
    place, lowest = after([q], model, uniform(), along("uy", "argmin"), along("uy", "min"))
    assert 0.43 < place < 15 / 32
    assert after([q], model, uniform(), along("rz", place), along("uy", place)) == pytest.approx(
        [0, lowest], abs=1e-9
    )


def test_a_node_between_hinges_has_no_rotation_but_the_members_do():
    nodes, supports = (
        {"A": (0, 0), "B": (L, 0), "C": (2 * L, 0)},
        {"A": PIN, "B": ROLLER, "C": ROLLER},
    )
    model = frame(nodes, {"AB": {}, "BC": {}}, supports, {"s": DUCTILE})
    q, loads = 10 * MP / L**2, uniform("AB", "BC")
    assert after([q], model, loads, along("rz", 1.0)) == close((q * L**3 / 24 - MP * L / 3) / EI)
    assert after([0.7 * q], model, loads, node("rz", "B")) == close(0)
    with pytest.raises(Undetermined):
        after([q, 0], model, loads, node("rz", "B"))


def test_the_inside_of_a_length_at_its_limit_is_open():
    model, turned = beam(CLAMP, ("rz",), DUCTILE), [Settlement("B", "rz", 2 * MP * L / EI)]
    assert after([1], model, turned, along("Mz", 0.3), Probe("energy")) == close(
        MP, MP**2 * L / 2 / EI
    )
    for probe in (along("uy", 0.3), node("uy", "B"), along("uy", "max")):
        with pytest.raises(Undetermined):
            after([1], model, turned, probe)


def test_the_two_moments_and_the_axial_force_yield_apart():
    limits = section(Mpz=MP, Mpy=2 * MP, Np=30.0)
    model = beam(CLAMP_3D, CLAMP_3D, limits, dimension=3)
    q = 14 * MP / L**2
    loads = [DistributedLoad("AB", (0, -q, -2 * q), (0, -q, -2 * q)), Temperature("AB", 10.0)]
    sag = 5 * q * L**4 / 384 - MP * L**2 / 8
    probes = along("uy", 0.5), along("uz", 0.5), along("N", 0.5), along("ux", 0.3)
    assert after([1], model, loads, *probes) == close(-sag / EI, -2 * sag / EIY, -30, 0)
    assert after([1, 0], model, loads, along("N", 0.5)) == close(EA * 0.01 - 30)


def test_a_taper_changes_first_yield_but_not_collapse():
    haunched = tapered(DUCTILE, Iz=np.polynomial.Polynomial([2, -1.5]))
    first, collapse = after([0], beam(CLAMP, ROLLER, haunched), uniform(), *FACTORS)
    assert first < 7.5 * MP / L**2
    assert [collapse] == close((6 + 4 * math.sqrt(2)) * MP / L**2, rel=1e-11)


def test_on_a_foundation_a_hinge_forms_under_a_load_and_no_other_is_followed():
    bed, length = 4 * EI, 60.0  # A disturbance decays over a length of one.
    model = beam(("ux",), (), DUCTILE, length, {"foundation": (("uy", bed),)})
    loads, force = [PointLoad("AB", 0.5, (0, -1, 0))], 5 * MP
    values = after([force], model, loads, *FACTORS, along("uy", 0.5))
    assert values == close(4 * MP, math.inf, -(force - 2 * MP) / bed)
    with pytest.raises(Unsupported, match="foundation"):
        after([20 * MP], model, loads, along("uy", 0.5))
