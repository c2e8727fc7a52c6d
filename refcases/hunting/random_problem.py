"""The structure that a seed and an index stand for, within the features that a solver declares."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace

from refcases.hunting.generate.in_line import without_axial_freedom
from refcases.hunting.generate.load_scaling import near_buckling
from refcases.hunting.generate.nonlinear import nonlinear_problem
from refcases.hunting.generate.problems import can_draw, random_problem
from refcases.hunting.generate.topics import NONLINEAR, Topic, analysis_of
from refcases.hunting.generate.tuning import tuned
from refcases.hunting.judge.probe_groups import shape_probes
from refcases.hunting.judge.references import JUDGES, judged_parts, quickest_answers, supported
from refcases.hunting.shrink.editing import (
    in_both,
    lacks_loads,
    repaired,
    with_members,
    with_model,
    without,
)
from refcases.model.analyses import ANALYSES, Analysis
from refcases.model.features import ANALYSIS_FEATURES
from refcases.model.loads import (
    WHOLE_SPAN,
    DistributedLoad,
    Load,
    NodeLoad,
    PointLoad,
    PolynomialLoad,
)
from refcases.model.probes import is_shape
from refcases.model.problem import Problem
from refcases.model.structure import Member
from refcases.solver import Description

#: Statics is drawn this much more often: it costs least, and the others are built on it.
STATIC_WEIGHT = 17
SHARES_OF_BUCKLING = (0.3, 0.5, 0.8)
#: More of the nonlinear attempts are of no interest, as where nothing yields before collapse.
ATTEMPTS, NONLINEAR_ATTEMPTS = 10, 40


def weights_of(topics: Sequence[Topic]) -> list[int]:
    return [STATIC_WEIGHT if name == "static" else 1 for name in topics]


def draw(
    rng: random.Random,
    solver: Description,
    analyses: Sequence[Topic],
    references: Sequence[str] = JUDGES,
) -> Problem | None:
    """A problem, or None if the solver's features leave nothing to load or to read.

    Its judges among the `references` declare all that it needs. A linear one is well-posed.
    """
    (topic,) = rng.choices(analyses, weights_of(analyses))
    analysis = analysis_of(topic)
    parts = [part for part in judged_parts(solver, references, topic) if analysis in part.features]
    if topic in NONLINEAR:
        return _nonlinear(rng, solver, [p for p in parts if can_draw(p.features, topic)], topic)
    for _ in range(ATTEMPTS if parts else 0):
        # A choice of one would still move the generator on.
        features = _compatible(rng, rng.choice(parts) if parts[1:] else parts[0], analysis)
        if not can_draw(features, analysis):
            continue
        problem = random_problem(
            rng, features, analysis, ill_posed=0, in_line=bool(solver.restrictions)
        )
        if "no_axial_freedom" in solver.restrictions:
            problem = without_axial_freedom(problem)
        shapes = max((probe.mode or 0 for probe in problem.probes if is_shape(probe)), default=0)
        others = (probe for probe in problem.probes if not is_shape(probe))
        problem = replace(problem, probes=(*others, *shape_probes(problem.model, shapes)))
        problem = replace(problem, probes=supported(solver, problem))
        if not problem.probes or lacks_loads(problem):
            continue
        if ANALYSES[analysis].prestressed:
            problem = near_buckling(problem, quickest_answers, rng.choice(SHARES_OF_BUCKLING))
        if fitted := tuned(problem, quickest_answers):
            return fitted
    return None


def _nonlinear(
    rng: random.Random, solver: Description, parts: Sequence[Description], topic: Topic
) -> Problem | None:
    for _ in range(NONLINEAR_ATTEMPTS if parts else 0):
        features = _compatible(rng, rng.choice(parts), analysis_of(topic))
        if not can_draw(features, topic):
            continue
        problem = nonlinear_problem(rng, features, topic, quickest_answers, solver.restrictions)
        if problem and (probes := supported(solver, problem)):
            return replace(problem, probes=probes)
    return None


def conventional(problem: Problem) -> Problem | None:
    """The problem with each feature in its commonest form, for a solver that has only that.

    Ends yield in bending alone, springs are not inclined, and bars are loaded along their length.
    """
    model = problem.model

    def in_bending(member: Member) -> Member:
        start, end = (
            tuple((name, k) for name, k in springs if name in ("ry", "rz"))
            for springs in (member.spring_start, member.spring_end)
        )
        return replace(member, spring_start=start, spring_end=end)

    def is_usual(load: Load) -> bool:
        if (
            isinstance(load, PointLoad | DistributedLoad | PolynomialLoad)
            and model.members[load.member].bar
        ):
            return isinstance(load, DistributedLoad) and load.span == WHOLE_SPAN
        return not (isinstance(load, NodeLoad) and load.node in model.support_axes)

    axes = without(model.support_axes, *model.springs)
    plainer = with_model(with_members(problem, in_bending), support_axes=axes)
    plainer = in_both(plainer, lambda loads: filter(is_usual, loads))
    return None if plainer == problem else repaired(plainer)


def _compatible(rng: random.Random, solver: Description, analysis: Analysis) -> frozenset[str]:
    """The solver's features, less one of each set that it cannot do together."""
    features = solver.features - (ANALYSIS_FEATURES.keys() - {analysis})
    for group in solver.exclusions:
        if group and group <= features:
            features -= {rng.choice(sorted(group - {analysis} or group))}
    return features
