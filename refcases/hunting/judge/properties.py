"""Properties that a solver's answers must have, and that take no reference to test.

Each test is given a problem that the solver has answered. It returns the problems of which one
must be wrong if the property is broken; none if it holds; None if it cannot be tested here.
"""

from __future__ import annotations

import functools
import random
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from refcases.errors import NoAnswer, Unsupported
from refcases.hunting.generate.topics import topic_of
from refcases.hunting.generate.transformations import TRANSFORMATIONS
from refcases.hunting.judge.equilibrium import imbalance
from refcases.hunting.judge.oracle import Judge, Judgement
from refcases.hunting.judge.references import supported
from refcases.model.analyses import LargeDisplacement, Plastic
from refcases.model.loads import NodeLoad
from refcases.model.probes import Probe, kind_of, source_of
from refcases.model.problem import Problem
from refcases.model.structure import TRANSLATIONS
from refcases.transform.outcomes import Answer, Outcome
from refcases.transform.rescaling import scale_loads
from refcases.transform.rotation import CannotRotate, Rotation, rotate
from refcases.transform.transformed import NotRecoverable, Recipe, Transformed

Suspects = list[Problem] | None
Test = Callable[[Judge, Judgement, random.Random], Suspects]

# Negative and no unit, so that superposition also tests the sign and the size of a lone load.
FACTOR = -2
#: The analyses whose answers are in proportion to the loads.
LINEAR = ("static", "harmonic", "transient")


def _is_supported(judge: Judge, problem: Problem) -> bool:
    return bool(problem.probes) and supported(judge.engine.description, problem) == problem.probes


def _differ(judge: Judge, base: Judgement, again: Outcome, problems: list[Problem]) -> Suspects:
    """Compare the base's answers with the same ones got another way, from `problems`."""
    skipped = Unsupported | NotRecoverable
    probes = tuple(
        p for p in base.problem.probes if p in again and not isinstance(again[p], skipped)
    )
    if not probes:
        return None
    compared = replace(base, problem=replace(base.problem, probes=probes))
    return [*problems, base.problem] if judge.differences(compared, base.found, again) else []


def _invariance(name: str, judge: Judge, base: Judgement, rng: random.Random) -> Suspects:
    changed = TRANSFORMATIONS[name](base.problem, rng)
    if name == "rotate" and changed and not _is_supported(judge, changed.problem):
        changed = _quarter_turn(base.problem, rng)
    if not changed or not _is_supported(judge, changed.problem):
        return None
    again = changed.restore(judge.engine.solve(changed.problem))
    return _differ(judge, base, again, [changed.problem])


def _quarter_turn(problem: Problem, rng: random.Random) -> Transformed | None:
    """A turn that inclines no support."""
    z = rng.choice((-1, 1))
    quaternion = (1, 0, 0, z) if problem.model.dimension == 2 else (1, 1, 1, z)
    with suppress(CannotRotate):
        return rotate(problem, Rotation.from_quaternion(*quaternion))
    return None


def _superposition(judge: Judge, base: Judgement, rng: random.Random) -> Suspects:
    """The loads are some of them and the start times FACTOR, over FACTOR, plus the rest."""
    whole = base.problem
    linear = tuple(
        p for p in whole.probes if (p.node or p.member) and p.extreme in (None, "re", "im")
    )
    if topic_of(whole) not in LINEAR or not linear:
        return None
    loads = tuple(rng.sample(whole.loads, len(whole.loads)))
    cut = (len(loads) + 1) // 2
    parts = [scale_loads(replace(whole, loads=loads[:cut], probes=linear), FACTOR)]
    if loads[cut:]:
        parts.append(replace(whole, loads=loads[cut:], probes=linear, start=()))
    answers = [judge.engine.solve(part) for part in parts]

    def summed(probe: Probe) -> Answer:
        total = 0.0
        for weight, part in zip((1 / FACTOR, 1.0), answers, strict=False):
            if isinstance(value := part[probe], NoAnswer):
                return value
            total += weight * value
        return total

    return _differ(judge, base, {probe: summed(probe) for probe in linear}, parts)


def _scaling(judge: Judge, base: Judgement, rng: random.Random) -> Suspects:
    """What is left of proportion in a nonlinear problem, under twice its loads."""
    changed = _doubled(base.problem)
    if changed is None:
        return None
    again = changed.restore(judge.engine.solve(changed.problem))
    return _differ(judge, base, again, [changed.problem])


def _doubled(problem: Problem) -> Transformed | None:
    """With twice the gaps, one-way parts give twice the state. Otherwise the multipliers halve."""
    model, settings, is_one_way = problem.model, problem.settings, topic_of(problem) == "one_way"
    if is_one_way:
        contacts = {name: replace(c, gap=2 * c.gap) for name, c in model.contacts.items()}
        model = replace(model, contacts=contacts)
    elif isinstance(settings, Plastic):
        problem = replace(problem, settings=Plastic(tuple(step / 2 for step in settings.steps)))
    elif not (isinstance(settings, LargeDisplacement) and settings.until):
        return None

    def recipe(probe: Probe) -> Recipe:
        if is_one_way:
            power = {"place": 0, "count": 0, "energy": 2}.get(kind_of(probe), 1)
            return Recipe.sum_of({probe: 0.5**power})
        return Recipe.sum_of({probe: 2.0 if source_of(probe) == "factor" else 1.0})

    return Transformed.of(problem, model, scale_loads(problem, 2).loads, recipe)


def _reciprocity(judge: Judge, base: Judgement, rng: random.Random) -> Suspects:
    """Maxwell: a force at P moves Q as far as the same force at Q moves P."""
    model = base.problem.model
    names = TRANSLATIONS[: model.dimension]
    everywhere = tuple(Probe(name, node=node) for node in model.nodes for name in names)
    free = [p for p in everywhere if p.quantity not in model.supports.get(p.node or "", ())]
    if topic_of(base.problem) != "static" or len(free) < 2:
        return None
    places = rng.sample(free, 2)
    problems = [Problem(model, (_unit_force(place),), "static", everywhere) for place in places]
    if not all(_is_supported(judge, problem) for problem in problems):
        return None
    first, second = (judge.engine.solve(problem) for problem in problems)
    there, back = first[places[1]], second[places[0]]
    if isinstance(there, Unsupported) or isinstance(back, Unsupported):
        return None
    if isinstance(there, NoAnswer) or isinstance(back, NoAnswer):
        return problems
    size = max(abs(v) for v in (*first.values(), *second.values()) if not isinstance(v, NoAnswer))
    return [] if abs(there - back) <= judge.tolerance * size else problems


def _unit_force(place: Probe) -> NodeLoad:
    x, y, z = (float(name == place.quantity) for name in TRANSLATIONS)
    return NodeLoad(place.node or "", (x, y, z))


def _equilibrium(judge: Judge, base: Judgement, rng: random.Random) -> Suspects:
    resultant = imbalance(base.problem, base.found)
    if resultant is None:
        return None
    return [] if resultant <= judge.tolerance * base.sizes["force"] else [base.problem]


PROPERTIES: Mapping[str, Test] = {
    **{name: functools.partial(_invariance, name) for name in TRANSFORMATIONS},
    "superposition": _superposition,
    "reciprocity": _reciprocity,
    "scaling": _scaling,
    "equilibrium": _equilibrium,
}
