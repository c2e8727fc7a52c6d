"""Mechanisms, undetermined forces and idle rotations."""

import math

import pytest

from refcases.errors import Mechanism, SolverError, Undetermined
from refcases.model.analyses import ANALYSES
from refcases.model.loads import DistributedTorque, NodeLoad, PointLoad
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, Tie
from refcases.solvers.analytic import AnalyticSolver

from .structures import CLAMPED, FIXED, PINNED, ROLLER, at, beam, close, frame, section, solve

BAR = {"bar": True}
SPACE = section(Iy=1.0, G=1.0, J=1.0)


def two_bars(b, c):
    return frame({"A": (0, 0), "B": b, "C": c}, {"AB": BAR, "BC": BAR}, {"A": PINNED, "C": PINNED})


@pytest.mark.parametrize("analysis", [a for a in ANALYSES if a in AnalyticSolver.features])
def test_unloaded_mechanism_is_named(analysis):
    with pytest.raises(Mechanism, match="node B can move freely in uy"):
        solve(beam(PINNED, ()), [], analysis=analysis)


def test_member_loose_between_its_releases():
    member = {"release_start": ("ux",), "release_end": ("ux",)}
    with pytest.raises(Mechanism, match="member AB can move freely in local ux"):
        solve(beam(FIXED, FIXED, member=member), [])


@pytest.mark.parametrize("angle", [0.3, math.pi / 2])
def test_bars_in_line_but_for_rounding(angle):
    c, s = math.cos(angle), math.sin(angle)
    with pytest.raises(Mechanism, match="node B"):
        solve(two_bars((c, s), (3.3 * c, 3.3 * s)), [])


@pytest.mark.parametrize("shift", [0.0, 700.1])
@pytest.mark.parametrize("step", [(1.13, 0.12, 0.07), (0.31, 0.003, 0.9), (0.02, 1.7, 0.011)])
def test_releases_in_line_but_for_rounding(step, shift):
    start = (shift - 0.55, shift - 0.19, -1.4)
    nodes = {
        name: tuple(x + k * dx / 3 for x, dx in zip(start, step, strict=True))
        for k, name in enumerate("ABC")
    }
    sliding = {"release_end": ("uz",)}
    members, supports = {"AB": sliding, "CB": sliding}, {"A": CLAMPED, "C": CLAMPED}
    with pytest.raises(Mechanism, match="node B"):
        solve(frame(nodes, members, supports, shape=SPACE, dimension=3), [])


def test_very_shallow_truss_is_no_mechanism():
    found = solve(two_bars((1, 1e-15), (2, 0)), [NodeLoad("B", (0.0, 1.0, 0.0))], at("N", 0.5))
    assert found == close([5e14])


def test_redundant_constraints():
    with pytest.raises(Undetermined, match="rigid member AB"):
        solve(beam(PINNED, PINNED, shape=section(A=RIGID)), [])
    with pytest.raises(Undetermined, match="tie t"):
        solve(beam(PINNED, ROLLER, ties={"t": Tie("A", "B", ("uy",))}), [])


def test_idle_rotation_of_a_pin():
    model = beam(PINNED, ROLLER, member=BAR, masses={"B": (("rz", 1.0),)})
    rotation, degree = solve(model, [], Probe("rz", "B"), Probe("indeterminacy"))
    assert isinstance(rotation, Undetermined)
    assert degree == 0
    with pytest.raises(Mechanism, match="node B can move freely in rz"):
        solve(model, [NodeLoad("B", moment=(0.0, 0.0, 1.0))])
    with pytest.raises(Mechanism, match="node B can move freely in rz"):
        solve(model, [], analysis="vibration")


def test_member_that_spins_with_its_node():
    member = {"release_start": ("rx",)}
    model = beam(CLAMPED, (), shape=SPACE, member=member, tip=(3.0, 4.0, 0.0), dimension=3)
    square = NodeLoad("B", moment=(-4.0, 3.0, 0.0))
    rx, inside, rz, uz = solve(
        model, [square], Probe("rx", "B"), at("ry", 0.5), Probe("rz", "B"), Probe("uz", "B")
    )
    assert isinstance(rx, Undetermined)
    assert isinstance(inside, Undetermined)
    assert [rz, uz] == close([0, -5 * 25 / 6])
    with pytest.raises(Mechanism, match="node B"):
        solve(model, [DistributedTorque("AB", 1.0, 1.0)])


def test_member_that_spins_alone_carries_balanced_torques():
    member = {"release_start": ("rx",), "release_end": ("rx",)}
    model = beam(CLAMPED, CLAMPED, shape=SPACE, member=member, dimension=3)
    assert solve(model, [DistributedTorque("AB", -1.0, 1.0)], at("T", 0.5)) == close([0.5])
    with pytest.raises(Mechanism, match="member AB can move freely in local rx"):
        solve(model, [PointLoad("AB", 0.5, moment=(1.0, 0.0, 0.0))])


def test_shaft_that_turns_two_nodes_is_a_mechanism():
    with pytest.raises(Mechanism, match="freely in rx"):
        solve(beam(("ux", "uy", "uz"), ("uy", "uz"), shape=SPACE, dimension=3), [])


def test_sideways_load_on_a_bar_is_not_dropped():
    with pytest.raises(SolverError, match="only axial loads"):
        solve(beam(PINNED, ROLLER, member=BAR), [PointLoad("AB", 0.5, (0.0, 1.0, 0.0))])
