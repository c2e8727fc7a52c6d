"""The chores of adapters, where parts are one-way, move far or yield."""

import math
from dataclasses import replace

import pytest

from refcases import RIGID, Contact, LargeDisplacement, Plastic, Probe
from refcases.adapting import split_members, spring_reactions
from refcases.adapting.declarations import lacking_for
from refcases.adapting.extremes import sample_extremes
from refcases.adapting.paths import require_first_tangent
from refcases.adapting.rigid_axial import imitate_rigid_contacts
from refcases.adapting.steps import in_one_step
from refcases.errors import Unsupported
from refcases.model.features import ALL_FEATURES
from refcases.model.loads import NodeLoad, PointLoad
from refcases.model.problem import Problem
from refcases.model.structure import Member, Model, Section
from refcases.solver import Answers, Description, collecting_marks

BEAM = Model(
    2,
    {"A": (0.0, 0.0, 0.0), "B": (1.0, 0.0, 0.0)},
    {"s": Section(E=1.0, A=12.0, Iz=1.0, Mpz=1.0)},
    {"AB": Member("A", "B", "s")},
    {"A": ("ux", "uy", "rz")},
)
DOWN = NodeLoad("B", (0.0, -1.0, 0.0))


def plastic(*probes, steps=(1.0,)):
    return Problem(BEAM, (DOWN,), "plastic", probes, Plastic(steps))


def far(*probes, loads=(DOWN,), **member):
    model = replace(BEAM, members={"AB": Member("A", "B", "s", **member)})
    return Problem(model, loads, "large_displacement", probes, LargeDisplacement())


def extreme(problem, field):
    at_points, finish = sample_extremes(problem)
    return finish(Answers((p, field(p.at)) for p in at_points.probes))[problem.probes[0]]


def test_yielding_leaves_forces_to_be_sampled_but_not_displacements():
    moment, sag = (Probe(name, member="AB", extreme="max") for name in ("Mz", "uy"))
    assert extreme(plastic(moment), lambda at: at * (1 - at)) == pytest.approx(0.25)
    assert isinstance(extreme(plastic(sag), lambda at: -abs(at - 0.4)), Unsupported)


def test_a_large_displacement_is_sampled_only_where_the_samples_follow_it():
    problem = far(Probe("uy", member="AB", extreme="max"))
    assert extreme(problem, lambda at: math.sin(9 * at)) == pytest.approx(1, rel=1e-10)
    assert isinstance(extreme(problem, lambda at: -math.hypot(at - 0.4, 0.002)), Unsupported)


def test_nothing_is_read_across_a_possible_hinge():
    crowded = [Probe("uy", member="AB", at=at) for at in (0.4, 0.401)]
    turn = Probe("rz", member="AB", at=0.0)
    split = split_members(plastic(*crowded, turn), at_probes=True)
    assert [len(split.recipes[probe].probes) for probe in crowded] == [1, 1]
    assert split.recipes[turn].probes == (turn,)


def test_a_slot_that_turns_keeps_its_loads_and_probes_from_the_node():
    tip, load = Probe("uy", member="AB", at=1.0), PointLoad("AB", 1.0, (0.0, -1.0, 0.0))
    moving = far(tip, loads=(load,), release_end=("ux",))
    still = Problem(moving.model, (load,), "static", (tip,))
    moving, still = (split_members(p, at_probes=True, at_loads=True) for p in (moving, still))
    assert (still.problem.loads, still.problem.probes) == ((DOWN,), (Probe("uy", node="B"),))
    assert (moving.problem.loads, moving.problem.probes) == ((load,), (tip,))


def test_a_hinged_end_does_not_turn_with_its_node():
    turn = Probe("rz", member="AB", at=1.0)
    assert split_members(far(turn, release_end=("rz",)), at_probes=True).problem.probes == (turn,)


def test_a_spring_beside_a_contact_is_not_the_whole_reaction():
    model = replace(BEAM, springs={"B": (("uy", 2.0),)}, contacts={"c": Contact("B", "uy", "+")})
    problem = Problem(model, (DOWN,), "static", (Probe("Ry", node="B"),))
    assert spring_reactions(problem).problem.probes == problem.probes


def test_a_rigid_contact_becomes_a_stiff_one_unless_its_force_is_open():
    problem = Problem(replace(BEAM, contacts={"c": Contact("B", "ux", "+", 0.1)}), (), "static", ())
    with collecting_marks() as marks:
        (stiff,) = imitate_rigid_contacts(problem, 1e3).model.contacts.values()
    assert (stiff.gap, stiff.stiffness) == pytest.approx((0.1, 12e3))
    assert marks == {("rigid_contact", None)}
    rigid = replace(problem.model, sections={"s": Section(E=1.0, A=RIGID, Iz=1.0)})
    with pytest.raises(Unsupported, match="stress each other"):
        imitate_rigid_contacts(replace(problem, model=rigid))


def test_one_plastic_step_goes_into_the_loads():
    problem = in_one_step(plastic(Probe("uy", node="B"), steps=(-0.5,)))
    assert (problem.loads[0].force, problem.settings) == ((0, 0.5, 0), Plastic())
    for other in (plastic(steps=(1, 0)), plastic(Probe("collapse_factor"), steps=(2,))):
        with pytest.raises(Unsupported):
            in_one_step(other)


def test_a_mechanism_as_drawn_has_no_first_tangent():
    require_first_tangent(far())
    with pytest.raises(Unsupported, match="mechanism"):
        require_first_tangent(far(release_start=("rz",)))


def test_a_solver_without_the_axial_freedom_is_spared_what_needs_it():
    solver = Description("flat", "", ALL_FEATURES, restrictions=frozenset({"no_axial_freedom"}))
    tip = Probe("uy", node="B")
    for freedom, lacks in (("uy", ""), ("ux", "the axial freedom")):
        model = replace(BEAM, contacts={"c": Contact("B", freedom, "+")})
        assert lacking_for(solver, Problem(model, (DOWN,), "static", (tip,)))(tip) == lacks
    assert lacking_for(solver, far(tip))(tip) == "the axial freedom"
