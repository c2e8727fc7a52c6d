"""One-way bars, contacts and gaps, against closed forms and against every set of acting parts."""

import random
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from refcases.errors import Mechanism, Refusal, Undetermined, Unsupported
from refcases.model.loads import (
    DistributedLoad,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
    Settlement,
    Temperature,
)
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, Contact, Member, Model, RigidBody

from .builders import EA, EI, FIXED, PINNED, L, ask, beam, chain, check, inside, node, section


def on(model, *contacts):
    return replace(model, contacts={f"c{i}": each for i, each in enumerate(contacts)})


def down(name, force):
    return NodeLoad(name, (0.0, -force, 0.0))


def boom(area=50.0):
    nodes = {"T": (12.0, 0, 0), "O": (0.0, 0, 0), "U": (0.0, 5, 0), "D": (0.0, -5, 0)}
    members = {name: Member(name, "T", "stay", bar=True, only="tension") for name in "UD"}
    members["O"] = Member("O", "T", "s", bar=True)
    sections = {"s": section(), "stay": section(A=area)}
    return Model(2, nodes, sections, members, dict.fromkeys("OUD", PINNED))


def opposed(area=50.0, only="tension"):
    """N1 slides between two bars."""
    supports = {"N0": PINNED, "N1": ("uy",), "N2": PINNED}
    return chain([0.0, L, 2 * L], supports, section(A=area), bar=True, only=only)


@pytest.mark.parametrize("area", [50.0, 5e-9, 5e11, RIGID])
def test_a_boom_hangs_from_its_upper_stay(area):
    forces = {inside("N", 0.5, name): n for name, n in zip("UDO", (20.8, 0, -19.2), strict=True)}
    check(boom(area), [down("T", 8.0)], forces | {Probe("indeterminacy"): 1})


@pytest.mark.parametrize("stiffness", [20e3, 1e-3, 1e15, RIGID])
def test_a_beam_lifts_off_its_far_spring(stiffness):
    model = chain([0.0, 3.0, 6.0], {"N0": ("ux",)}, section(E=216e3, Iz=1.0))
    model = on(model, *(Contact(name, "uy", "+", 0.0, stiffness) for name in model.nodes))
    reactions = {node("Ry", "N0"): 90, node("Ry", "N1"): 30, node("Ry", "N2"): 0}
    check(model, [PointLoad("M0", 0.25, (0.0, -120.0, 0.0))], reactions)


@pytest.mark.parametrize("rods", [False, True])
@pytest.mark.parametrize("stiffness", [40.0, RIGID])
def test_a_gap_closes_under_a_cantilever(stiffness, rods):
    q, gap = (0.0, -2.0, 0.0), 0.05
    load = PolynomialLoad("AB", (q,)) if rods else DistributedLoad("AB", q, q)
    prop = (2 * L**4 / (8 * EI) - gap) / (L**3 / (3 * EI) + 1 / stiffness)
    energy = (L**5 / 5 - prop * L**4 / 2 + prop**2 * L**3 / 3) / (2 * EI) + prop**2 / stiffness / 2
    expected = {node("Ry", "B"): prop, node("uy", "B"): -gap - prop / stiffness}
    model = on(beam(FIXED, ()), Contact("B", "uy", "+", gap, stiffness))
    check(model, [load], expected | {Probe("energy"): energy})


def by_every_set(model, loads, probes):
    """The answers of each linear model that keeps every sign, for rigid contacts in `uy`."""
    contacts = list(model.contacts.values())
    signs = [node(quantity, c.node) for c in contacts for quantity in ("Ry", "uy")]
    for acting in product((False, True), repeat=len(contacts)):
        stops = [c for c, acts in zip(contacts, acting, strict=True) if acts]
        linear = replace(
            model, contacts={}, supports=model.supports | {c.node: ("uy",) for c in stops}
        )
        closing = [Settlement(c.node, "uy", -c.sign * c.gap) for c in stops]
        try:
            found = ask(linear, loads + closing, signs + probes)
        except Mechanism:
            continue
        pairs = zip(contacts, found[::2], found[1::2], strict=False)
        if all(c.sign * r > -1e-12 and c.gap + c.sign * d > -1e-12 for c, r, d in pairs):
            yield found[len(signs) :]


@pytest.mark.parametrize("seed", range(12))
def test_the_state_is_the_one_set_that_keeps_every_sign(seed):
    draw = random.Random(seed)
    model = chain([0.0, 1.0, 2.5, 3.0, 4.5, 6.0], {"N0": ("ux",)})
    names = list(model.nodes)
    stops = (Contact(n, "uy", draw.choice("++-"), draw.uniform(-0.002, 0.01)) for n in names[1:])
    model, loads = on(model, *stops), [down(name, draw.uniform(-1, 2)) for name in names]
    probes = [node("uy", name) for name in names]
    if states := list(by_every_set(model, loads, probes)):
        assert ask(model, loads, probes) == pytest.approx(states[0], rel=1e-9, abs=1e-13)
    else:
        with pytest.raises(Mechanism):
            ask(model, loads, probes)


def test_hundreds_of_contacts_keep_their_signs_and_carry_the_load():
    model = chain(np.linspace(0.0, 30.0, 201).tolist(), {"N0": ("ux",)})
    model = on(model, *(Contact(name, "uy", "+", 0.0, 300.0) for name in model.nodes))
    probes = [node(quantity, name) for quantity in ("Ry", "uy") for name in model.nodes]
    forces, moved = np.reshape(ask(model, [down("N60", 5.0), down("N150", 1.0)], probes), (2, -1))
    assert forces == pytest.approx(300 * np.maximum(-moved, 0), abs=1e-11)
    assert (forces.sum(), forces @ np.arange(201)) == pytest.approx((6.0, 450.0), rel=1e-11)
    assert 100 < np.count_nonzero(forces == 0) < 190


@pytest.mark.parametrize("only", ["tension", "compression"])
def test_opposed_bars_hold_a_node_without_any_force(only):
    assert ask(opposed(only=only), [], [node("ux", "N1")]) == [0]


def test_a_node_between_slack_bars_rattles():
    with pytest.raises(Mechanism, match="N1 can move freely in ux"):
        ask(opposed(), [Temperature("M0", 1.0)], [node("ux", "N1")])


def test_the_slack_of_a_bar_is_spread_evenly():
    moved = 4 * L / EA
    expected = {node("ux", "N1"): moved, inside("ux", 0.25, "M1"): 0.75 * moved}
    check(opposed(), [NodeLoad("N1", (4.0, 0.0, 0.0)), Temperature("M1", 9.0)], expected)


def test_a_slack_bar_still_carries_the_load_along_it():
    q = (-1.0, 0.0, 0.0)
    loads = [NodeLoad("N1", (9.0, 0.0, 0.0)), DistributedLoad("M1", q, q)]
    loads.append(PointLoad("M1", 0.5, (2.5, 0.0, 0.0)))
    # N rises by 1.5 to the point load, falls there to zero, and rises by 1.5 again.
    forces = {inside("N", 0.0, "M1"): 1.0, inside("N", 0.5, "M1"): 0, inside("N", 1.0, "M1"): 1.5}
    check(opposed(), loads, forces | {node("ux", "N1"): 10 * L / EA})
    assert isinstance(ask(opposed(), loads, [inside("ux", 0.3, "M1")])[0], Undetermined)


def test_a_contact_without_force_holds_nothing_unless_it_is_opposed():
    seesaw = chain([0.0, L, 2 * L], {"N1": PINNED})
    one, other = Contact("N0", "uy", "+"), Contact("N2", "uy", "+", 0.0, 7.0)
    with pytest.raises(Mechanism):
        ask(on(seesaw, one), [down("N1", 1.0)], [node("uy", "N0")])
    assert ask(on(seesaw, one, other), [down("N1", 1.0)], [node("uy", "N0")]) == [0]


def test_a_load_that_lifts_the_structure_off_is_refused():
    model = on(beam(PINNED, ()), Contact("B", "uy", "+"))
    with pytest.raises(Mechanism, match="B can move freely in uy"):
        ask(model, [down("B", -1.0)], [node("uy", "B")])


def test_stops_on_both_sides_are_a_support_until_they_overlap():
    def stops(gap):
        return on(beam(PINNED, ()), Contact("B", "uy", "+", 0.1), Contact("B", "uy", "-", gap))

    check(stops(-0.1), [down("B", -2.0)], {node("uy", "B"): -0.1, node("Ry", "B"): -2})
    check(stops(0.3), [down("B", -2.0)], {node("uy", "B"): 0.3, Probe("indeterminacy"): 1})
    with pytest.raises(Refusal, match="no state"):
        ask(stops(-0.2), [], [node("uy", "B")])


def test_rigid_bars_that_are_too_short_or_that_fit_exactly_are_refused():
    pull, probes = NodeLoad("N1", (4.0, 0.0, 0.0)), [inside("N", 0.5, "M0")]
    assert ask(opposed(RIGID), [pull, Temperature("M1", 1.0)], probes) == pytest.approx([4])
    with pytest.raises(Refusal, match="no state"):
        ask(opposed(RIGID), [pull, Temperature("M1", -1.0)], probes)
    with pytest.raises(Undetermined):
        ask(opposed(RIGID), [pull], probes)


def test_a_rigid_block_on_three_stops():
    def block(gap):
        nodes = {name: (float(x), 0.0, 0.0) for x, name in enumerate("ABC")}
        model = Model(2, nodes, {}, {}, {"A": ("ux",)})
        model = replace(model, rigid_bodies={"block": RigidBody(tuple(nodes), FIXED)})
        return on(model, *(Contact(name, "uy", "+", gap * (name == "B")) for name in nodes))

    check(block(1e-4), [down("B", 8e4)], {node("Ry", "A"): 4e4, node("Ry", "B"): 0})
    with pytest.raises(Undetermined):
        ask(block(0.0), [down("B", 8e4)], [node("Ry", "A")])


@pytest.mark.parametrize("gap", [-0.1, 0.0, 0.1])
def test_a_stop_on_a_pin_leaves_it_idle_until_a_couple_turns_it(gap):
    model, probes = on(boom(), Contact("T", "rz", "+", gap)), [node("rz", "T"), node("Ry", "U")]
    turn, lift = ask(model, [down("T", 8.0)], probes)
    assert isinstance(turn, Undetermined) and lift == pytest.approx(8)
    loads = [down("T", 8.0), NodeLoad("T", moment=(0.0, 0.0, -1.0))]
    assert ask(model, loads, probes) == pytest.approx([-gap, 8])


def test_a_one_way_bar_on_a_foundation_is_declined():
    model = beam(PINNED, ("uy",), bar=True, only="tension", foundation=(("ux", 1.0),))
    with pytest.raises(Unsupported, match="foundation"):
        ask(model, [], [node("ux", "B")])
