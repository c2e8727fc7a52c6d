"""The outside solvers in nonlinear statics, against closed forms that are no bundled case."""

import math
from dataclasses import replace

import pytest

from refcases import Contact, LargeDisplacement, Plastic, Probe, Until
from refcases.errors import Unsupported
from refcases.model.loads import DistributedLoad, NodeLoad
from refcases.model.problem import Problem
from refcases.model.structure import Member, Model, Section
from refcases.running.engines.discovery import solver_class
from refcases.solver import collecting_marks
from refcases.transform.outcomes import outcome
from support.optional import require_module, require_program

PINNED, CLAMPED = ("ux", "uy"), ("ux", "uy", "rz")
UX, UY = Probe("ux", node="B"), Probe("uy", node="B")


def solve(name, problem):
    if name == "calculix":
        require_program("ccx", "calculix-ccx")
    else:
        require_module({"pynite": "Pynite", "opensees": "openseespy"}.get(name, name), name)
    solver = solver_class(name)()
    return list(map(outcome(solver.solve, problem).get, problem.probes))


def two_members(height, section, supports, first=None, second=None):
    nodes = {"A": (0.0, 0.0, 0.0), "B": (1.0, height, 0.0), "C": (2.0, 0.0, 0.0)}
    members = {
        "AB": Member("A", "B", "s", **first or {}),
        "BC": Member("B", "C", "s", **second or {}),
    }
    return Model(2, nodes, {"s": section}, members, supports)


def at_b(x=0.0, y=0.0):
    return (NodeLoad("B", (x, y, 0.0)),)


@pytest.mark.parametrize("name", ["pynite", "opensees"])
@pytest.mark.parametrize(("force", "moved"), [(-6.0, -6.0), (6.0, 1.5)])
def test_a_tie_and_a_stop_act_one_way(name, force, moved):
    held = {"A": PINNED, "B": ("uy",), "C": PINNED}
    tie, bar = {"bar": True, "only": "tension"}, {"bar": True}
    model = two_members(0.0, Section(E=1.0, A=1.0), held, tie, bar)
    model = replace(model, contacts={"c": Contact("B", "ux", "-", stiffness=2.0)})
    probes = (UX, Probe("N", member="AB", at=0.5), Probe("Rx", node="B"))
    found = solve(name, Problem(model, at_b(x=force), "static", probes))
    assert found == pytest.approx([moved, max(moved, 0), -2 * max(moved, 0)])


def propped(force, *probes, steps=(1.0,)):
    """It yields at the clamp under 8/3, and collapses under 3."""
    model = two_members(0.0, Section(E=1.0, A=1e3, Iz=1.0, Mpz=1.0), {"A": CLAMPED, "C": ("uy",)})
    return Problem(model, at_b(y=-force), "plastic", probes, Plastic(steps))


@pytest.mark.parametrize(
    ("name", "rel"), [("opensees", 1e-7), ("pynite", 0.03), ("anastruct", 3e-3)]
)
def test_the_one_step_counts_and_the_clamp_yields(name, rel):
    assert solve(name, propped(1.45, Probe("RMz", node="A"), steps=(2.0,))) == pytest.approx(
        [1], rel
    )


@pytest.mark.parametrize("name", ["opensees", "anastruct"])
def test_there_is_no_number_past_collapse(name):
    assert isinstance(*solve(name, propped(3.1, UY)), Unsupported)


def test_opensees_unloads_and_its_collapse_factor_is_marked():
    collapse = Probe("collapse_factor")
    with collecting_marks() as marks:
        found = solve("opensees", propped(2.9, Probe("RMz", node="A"), collapse, steps=(1.0, 0.0)))
    assert found == pytest.approx([1 - 2.9 * 3 / 8, 3 / 2.9], rel=1e-6)
    assert marks == {("collapse_factor", collapse)}


def arch(force, *probes, until=None):
    bar = {"bar": True}
    model = two_members(0.1, Section(E=1e3, A=1.0), {"A": PINNED, "C": PINNED}, bar, bar)
    return Problem(model, at_b(y=-force), "large_displacement", probes, LargeDisplacement(until))


def carried(height, strain=lambda stretch: stretch - 1):
    length = math.hypot(1, height)
    return -2e3 * strain(length / math.hypot(1, 0.1)) * height / length


def green(stretch):
    return stretch * (stretch**2 - 1) / 2


def test_opensees_follows_an_arch_through_both_turning_points():
    peak = carried(math.sqrt(1.01 ** (1 / 3) - 1))
    probes = (*(Probe("limit_factor", mode=k) for k in (1, 2)), Probe("path_factor"))
    found = solve("opensees", arch(1.0, *probes, until=Until("B", "uy", -0.13)))
    assert found == pytest.approx([peak, -peak, carried(-0.03)], rel=1e-7)


@pytest.mark.parametrize(
    ("name", "law"), [("opensees", ()), ("oofem", [green]), ("calculix", [green])]
)
def test_an_arch_below_its_limit_by_each_measure_of_strain(name, law):
    assert solve(name, arch(carried(0.07, *law), UY)) == pytest.approx([-0.03], rel=1e-5)


def test_opensees_gives_no_state_past_a_turning_point_and_refuses_none():
    (answer,) = solve("opensees", arch(1.0, UY))
    assert isinstance(answer, Unsupported)
    assert "turns before the full load" in str(answer)


def test_oofem_gives_no_number_after_a_step_that_failed():
    model = two_members(0.0, Section(E=1.0, A=1e6, Iz=1.0), {"A": CLAMPED})
    problem = Problem(model, at_b(y=-1e4), "large_displacement", (UY,), LargeDisplacement())
    assert "did not converge" in str(*solve("oofem", problem))


@pytest.mark.parametrize("load", [(0.0, -1.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.6, -0.8)])
def test_a_catenary_hangs_along_its_load(load):
    """Of length 2, with a horizontal force of 1."""
    cable = Member("A", "B", "s", bar=True, cable=True, unstressed_length=2.0)
    nodes = {"A": (0.0, 0.0, 0.0), "B": (2 * math.asinh(1) + 0.02, 0.0, 0.0)}
    held = dict.fromkeys(nodes, ("ux", "uy", "uz"))
    model = Model(3, nodes, {"s": Section(E=100.0, A=1.0)}, {"AB": cable}, held)
    probes = (
        Probe("Rx", node="B"),
        Probe("N", member="AB", at=1.0),
        Probe("uy", member="AB", at=0.5),
    )
    loads = (DistributedLoad("AB", load, load),)
    found = solve(
        "opensees", Problem(model, loads, "large_displacement", probes, LargeDisplacement())
    )
    assert found == pytest.approx([1, math.sqrt(2), (math.sqrt(2) - 1 + 0.005) * load[1]], rel=1e-7)
