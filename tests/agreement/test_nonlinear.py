"""One-way parts, plastic hinges and large displacement, each on the two solvers that have it.

A failure names its seed; `problem_of(topic, seed)` gives the problem again.
"""

import functools
import itertools
import random
from dataclasses import replace

import pytest
from agreement.sample import COMMON, SCALE, answered_in_all, assert_agree, solved

from refcases import RIGID, Contact, Member, Model, PointLoad, Probe, Problem, Section, load_solver
from refcases.errors import NoAnswer, Refusal, Undetermined
from refcases.hunting.generate.nonlinear import nonlinear_problem
from refcases.hunting.generate.topics import NONLINEAR_ONLY
from refcases.hunting.generate.transformations import TRANSFORMATIONS
from refcases.hunting.judge.agreement import disagreements
from refcases.hunting.judge.equilibrium import imbalance
from refcases.hunting.judge.references import quickest_answers
from refcases.hunting.judge.sizes import kind_sizes
from refcases.hunting.shrink.editing import with_members, with_sections
from refcases.hunting.shrink.nonlinear import bars_for_cables, in_statics, without_contacts
from refcases.model.features import problem_features
from refcases.running.routes.restatements import RESTATEMENTS

#: The solver that has each beside `fem`.
OTHER = {"one_way": "energy", "plastic": "energy", "large_displacement": "analytic"}
SEEDS = {"one_way": range(8), "plastic": range(8), "large_displacement": range(5)}
if SCALE > 1:
    SEEDS = {topic: range(8 * SCALE) for topic in OTHER}
TOLERANCES = {"one_way": 1e-8, "plastic": 1e-6, "large_displacement": 1e-6}
FORMS = (*TRANSFORMATIONS, *RESTATEMENTS)


@functools.cache
def problem_of(topic, seed):
    rng, features = random.Random(f"{topic} {seed}"), COMMON | NONLINEAR_ONLY
    if topic == "large_displacement" and SCALE == 1:
        features -= {"3d"}  # which is dear; the routes take these problems into space
    attempts = (nonlinear_problem(rng, features, topic, quickest_answers) for _ in range(50))
    return next(filter(None, attempts))


@functools.cache
def outcome_of(name, topic, seed):
    return solved(name, problem_of(topic, seed))


@functools.cache
def shared(topic, seed):
    outcomes = [outcome_of(name, topic, seed) for name in ("fem", OTHER[topic])]
    return answered_in_all(problem_of(topic, seed), outcomes)


@pytest.mark.parametrize("topic", OTHER)
def test_solvers_agree(topic):
    for seed in SEEDS[topic]:
        assert_agree(
            f"{OTHER[topic]} against fem on problem_of({topic!r}, {seed})",
            shared(topic, seed),
            OTHER[topic],
            *(outcome_of(name, topic, seed) for name in (OTHER[topic], "fem")),
            tolerance=TOLERANCES[topic],
        )


def test_they_are_compared_on_every_feature_and_on_a_refusal():
    met, answers = set(), []
    for topic, seeds in SEEDS.items():
        for seed in seeds:
            problem, found = shared(topic, seed), outcome_of("fem", topic, seed)
            numbers = tuple(p for p in problem.probes if not isinstance(found[p], NoAnswer))
            met |= problem_features(replace(problem, probes=numbers)) if numbers else set()
            answers += [found[p] for p in problem.probes if p.node and p.quantity == "uy"]
    assert met >= NONLINEAR_ONLY
    assert any(isinstance(answer, Refusal) for answer in answers)


@pytest.mark.parametrize("topic", OTHER)
def test_most_answers_are_far_from_the_linear_ones(topic):
    def matters(seed):
        problem = in_statics(shared(topic, seed))
        linear = without_contacts(True, without_contacts(False, bars_for_cables(problem)))
        linear = with_members(linear, lambda member: replace(member, only=None))
        found = solved("fem", linear)
        problem = answered_in_all(problem, [found])
        return bool(disagreements(problem, outcome_of("fem", topic, seed), found, 0.01))

    assert sum(map(matters, SEEDS[topic])) >= 0.6 * len(SEEDS[topic])


@pytest.mark.parametrize("topic", OTHER)
def test_a_slightly_wrong_modulus_is_noticed(topic):
    def is_noticed(seed):
        problem, tolerance = shared(topic, seed), TOLERANCES[topic]
        wrong = with_sections(problem, lambda s: replace(s, E=s.E * (1 + 100 * tolerance)))
        right = outcome_of("fem", topic, seed)
        return bool(disagreements(problem, right, solved(OTHER[topic], wrong), tolerance))

    assert any(map(is_noticed, SEEDS[topic]))


@pytest.mark.parametrize("topic", OTHER)
def test_reactions_balance_the_loads(topic):
    shares = []
    for seed, name in itertools.product(SEEDS[topic], ("fem", OTHER[topic])):
        problem, answers = problem_of(topic, seed), outcome_of(name, topic, seed)
        if (resultant := imbalance(problem, answers)) is not None:
            shares.append(resultant / kind_sizes(problem, answers)["force"])
    assert max(shares) < TOLERANCES[topic]


def restated(form, problem, seed):
    if form in RESTATEMENTS:
        return next(RESTATEMENTS[form].forms(problem), None)
    return TRANSFORMATIONS[form](problem, random.Random(seed))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("topic", OTHER)
def test_answers_survive_each_transformation_and_route(topic, form):
    """The problems and the solvers take turns."""
    turn, seeds, compared = FORMS.index(form), SEEDS[topic], 0
    name = (OTHER[topic], "fem")[turn % 2]
    for seed in (seeds[(turn + step) % len(seeds)] for step in range(len(seeds))):
        problem = shared(topic, seed)
        if not (changed := restated(form, problem, seed)):
            continue
        found = solved(name, changed.problem)
        again = changed.without(lambda _, recipe, found=found: not found.keys() >= {*recipe.probes})
        assert_agree(
            f"{name} after {form} of problem_of({topic!r}, {seed})",
            problem,
            name,
            outcome_of(name, topic, seed),
            again.restore(found),
            tolerance=TOLERANCES[topic],
        )
        compared += any(again.recipes.values())
        if compared >= (1 if SCALE == 1 else 4 * SCALE):
            break
    assert compared


@pytest.mark.parametrize("solver", ["fem", "energy"])
@pytest.mark.parametrize("push", [0.0, 1.0])
def test_a_rigid_beam_between_stops_that_it_touches_could_have_any_prestress(solver, push):
    model = Model(
        2,
        {"A": (0.0, 0.0, 0.0), "B": (2.0, 0.0, 0.0)},
        {"s": Section(1e3, RIGID, 1.0)},
        {"AB": Member("A", "B", "s")},
        {"A": ("uy",), "B": ("uy",)},
        contacts={"a": Contact("A", "ux", "+"), "b": Contact("B", "ux", "-")},
    )
    loads, probes = (PointLoad("AB", 0.5, (push, -1.0, 0.0)),), (Probe("N", member="AB", at=0.25),)
    with pytest.raises(Undetermined):
        load_solver(solver).solve(Problem(model, loads, "static", probes))
