"""One-way bars, contacts and gaps by least complementary energy."""

import itertools
import random
from dataclasses import replace

import pytest

from refcases.errors import Mechanism, Refusal, Undetermined, Unsupported
from refcases.model.loads import DistributedLoad, Misfit, NodeLoad, PointLoad, Settlement
from refcases.model.probes import Probe
from refcases.model.structure import RIGID, Contact, RigidBody

from .frames import CLAMP, EA, EI, PIN, ROLLER, L, along, beam, check, frame, node, section, solve

TIE = {"bar": True, "only": "tension"}


def seats(nodes, **fields):
    return {name: Contact(name, "uy", "+", **fields) for name in nodes}


def stayed_boom(area):
    nodes = {"A": (0, 0), "B": (12, 0), "U": (0, 5), "D": (0, -5)}
    members = {"AB": {"bar": True}, "UB": TIE, "DB": TIE}
    return frame(nodes, members, dict.fromkeys("AUD", PIN), {"s": section(A=area)})


@pytest.mark.parametrize("area", [1e-6, 1.0, 1e9])
def test_the_lower_stay_of_a_boom_goes_slack(area):
    forces = {along("N", 0.5, name): n for name, n in {"UB": 20.8, "DB": 0, "AB": -19.2}.items()}
    check(stayed_boom(area), [NodeLoad("B", (0, -8, 0))], {**forces, Probe("indeterminacy"): 1})


def test_a_rigid_boom_between_rigid_stays_could_have_any_prestress():
    with pytest.raises(Undetermined):
        check(stayed_boom(RIGID), [NodeLoad("B", (0, -8, 0))], {along("N", 0.5, "UB"): 20.8})


def test_a_beam_lifts_off_its_third_spring():
    nodes, sections = {"A": (0, 0), "B": (3, 0), "C": (6, 0)}, {"s": section(E=1.0, Iz=216e3)}
    contacts = seats("ABC", stiffness=20e3)
    model = frame(nodes, {"AB": {}, "BC": {}}, {"A": ("ux",)}, sections, contacts=contacts)
    reactions = {node("Ry", "A"): 90, node("Ry", "B"): 30, node("Ry", "C"): 0}
    check(model, [PointLoad("AB", 0.25, (0, -120, 0))], reactions)


@pytest.mark.parametrize("share", [0.5, 1 - 1e-9, 1.0, 1 + 1e-6, 2.0])
def test_a_gap_closes_under_just_the_load_that_spans_it(share):
    gap = 0.1
    closing = 3 * EI * gap / L**3
    model = beam(CLAMP, (), contacts=seats("B", gap=gap))
    expected = {node("uy", "B"): -gap * min(share, 1), node("Ry", "B"): closing * max(share - 1, 0)}
    check(model, [NodeLoad("B", (0, -share * closing, 0))], expected, rel=1e-9)


def test_a_part_without_load_may_lift_and_is_refused():
    model = beam(PIN, (), contacts=seats("B"))
    for loads in ([], [NodeLoad("A", (0, -1, 0))], [NodeLoad("B", (0, 1e-9, 0))]):
        with pytest.raises(Mechanism, match="node B"):
            solve(model, loads, [node("uy", "B")])


@pytest.mark.parametrize("stiffness", [5.0, RIGID])
def test_a_node_between_two_stops_rattles_only_if_they_leave_play(stiffness):
    def between(gap):
        stops = {push: Contact("B", "uy", push, gap, stiffness) for push in "+-"}
        return beam(PIN, (), contacts=stops)

    check(between(0.0), [NodeLoad("B", (2, 0, 0))], {node("uy", "B"): 0, node("Ry", "B"): 0})
    check(between(0.1), [NodeLoad("B", (0, 2, 0))], {node("uy", "B"): 0.1 + 2 / stiffness})
    with pytest.raises(Mechanism):
        solve(between(1e-9), [NodeLoad("B", (2, 0, 0))], [node("ux", "B")])


def test_a_rotation_that_only_an_open_contact_could_hold_is_idle():
    stop = {"c": Contact("B", "rz", "+", 0.1)}
    model = beam(PIN, ROLLER, member={"bar": True}, contacts=stop)
    check(model, [NodeLoad("B", (2, 0, 0))], {node("ux", "B"): 2 * L / EA})
    check(model, [NodeLoad("B", moment=(0, 0, -1))], {node("rz", "B"): -0.1})
    with pytest.raises(Undetermined):
        solve(model, [NodeLoad("B", (2, 0, 0))], [node("rz", "B")])


def test_a_rigid_body_on_three_seats_is_undetermined_unless_one_is_lower():
    nodes, body = {"A": (0, 0), "B": (1, 0), "C": (2, 0)}, RigidBody(("A", "B", "C"), CLAMP)
    contacts = seats("ABC")
    model = frame(nodes, {}, {"A": ("ux",)}, rigid_bodies={"r": body}, contacts=contacts)
    with pytest.raises(Undetermined):
        solve(model, [NodeLoad("B", (0, -1, 0))], [node("Ry", "A")])
    uneven = replace(model, contacts=contacts | seats("B", gap=1e-9))
    check(uneven, [NodeLoad("B", (0, -1, 0))], {node("Ry", "A"): 0.5, node("Ry", "B"): 0})


def test_seats_that_could_only_stress_each_other_by_pulling_carry_nothing():
    nodes, body = {"A": (0, 0), "B": (1, 0), "C": (2, 0)}, RigidBody(("A", "B", "C"), CLAMP)
    contacts = seats("BC") | {"lid": Contact("C", "uy", "-", stiffness=1.0)}
    model = frame(nodes, {}, {"A": PIN}, rigid_bodies={"r": body}, contacts=contacts)
    expected = {node("Ry", "A"): 1, node("Ry", "B"): 0, node("uy", "C"): 0}
    check(model, [NodeLoad("A", (0, -1, 0))], expected)


def test_a_rigid_tie_that_is_too_short_has_no_state():
    model = beam(PIN, PIN, section(A=RIGID), member=TIE)
    check(model, [Misfit("AB", 0.1)], {along("N", 0.5): 0})
    with pytest.raises(Refusal, match="do not fit"):
        solve(model, [Misfit("AB", -0.1)], [along("N", 0.5)])


def test_slack_is_spread_evenly_unless_the_bar_is_loaded():
    model, closer = beam(PIN, PIN, member=TIE), Settlement("B", "ux", -0.2)
    check(model, [closer], {along("ux", 0.25): -0.05, Probe("energy"): 0})
    # N falls and rises again, so the bar parts in the middle and hangs from both ends.
    loads = [closer, DistributedLoad("AB", (4, 0, 0), (-4, 0, 0))]
    expected = {along("N", 0.0): L, along("N", 0.5): 0, along("N", 1.0): L, along("ux", 1.0): -0.2}
    check(model, loads, expected)
    with pytest.raises(Undetermined):
        solve(model, loads, [along("ux", 0.25)])


def test_a_bar_on_a_foundation_is_answered_only_while_it_acts():
    model = beam(PIN, ROLLER, member={**TIE, "foundation": (("ux", 50.0),)})
    check(model, [NodeLoad("B", (2, 0, 0))], {along("N", 1.0): 2})
    with pytest.raises(Unsupported, match="foundation"):
        solve(model, [NodeLoad("B", (-2, 0, 0))], [along("N", 1.0)])


@pytest.mark.parametrize("seed", range(8))
def test_the_state_is_the_one_that_a_search_of_all_linear_states_finds(seed):
    draw, names = random.Random(seed), "BCDE"
    nodes = {name: (i, draw.uniform(-0.3, 0.3)) for i, name in enumerate("A" + names)}
    plain = frame(nodes, {a + b: {} for a, b in itertools.pairwise(nodes)}, {"A": CLAMP})
    stops = {n: Contact(n, "uy", draw.choice("+-"), draw.uniform(0, 0.01)) for n in names}
    loads = [NodeLoad(n, (0, draw.uniform(-1, 1), 0), (0, 0, draw.uniform(-1, 1))) for n in names]
    probes = [node(quantity, n) for n in names for quantity in ("uy", "Ry")]
    states = []
    for closed in itertools.product((False, True), repeat=len(names)):
        acting = list(itertools.compress(stops.values(), closed))
        model = replace(plain, supports=plain.supports | {c.node: ROLLER for c in acting})
        moved = [Settlement(c.node, "uy", -c.sign * c.gap) for c in acting]
        state = solve(model, loads + moved, probes)
        margins = [c.gap + c.sign * state[node("uy", n)] for n, c in stops.items()]
        if min(margins + [c.sign * state[node("Ry", c.node)] for c in acting]) > -1e-12:
            states.append(state)
    assert len(states) == 1
    check(replace(plain, contacts=stops), loads, states[0])
