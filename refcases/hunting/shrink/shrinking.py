"""Shrinking a failure to the smallest problem that still fails in the same way."""

from __future__ import annotations

import string
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from refcases.cases.casefile.writer import problem_tables
from refcases.hunting.generate.tuning import is_ill_conditioned
from refcases.hunting.judge.conditioning import condition
from refcases.hunting.judge.oracle import Judge, Judgement, WrongAnswer
from refcases.hunting.judge.probe_groups import READINGS, fits, probes_like
from refcases.hunting.judge.references import quickest_answers, supported
from refcases.hunting.judge.symptoms import trial_cost
from refcases.hunting.shrink import nonlinear, reductions
from refcases.hunting.shrink.causes import Cause, Failure, unmasked
from refcases.hunting.shrink.editing import renamed, repaired, tidied, with_members, with_model
from refcases.hunting.shrink.fair_members import has_fair_members
from refcases.hunting.shrink.rounding import numbers_of, roughness, rounder_numbers, usual_units
from refcases.hunting.shrink.traits import COUPLE, traits_of
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import TRANSLATIONS

#: The solutions that one failure may take, in statics and in the dearer analyses.
STATIC_TRIALS, OTHER_TRIALS = 300, 100
# A candidate's deviation may fall to this share of the worst so far, or rise to this multiple of
# the first. Outside that it is taken for another cause, such as a coarse mesh beside a wrong term.
LEAST_SHARE, MOST_GROWTH = 0.1, 1000.0
# Above this a deviation is gross, whatever its size.
GROSS = 0.1
# A candidate's condition number may be this multiple of the first's, or of an ordinary frame's.
WORSE_CONDITION, ORDINARY_CONDITION = 10.0, 1e5

_PASSES: tuple[Callable[[Problem], Iterator[Problem]], ...] = (
    reductions.fewer_members,
    reductions.fewer_traits,
    reductions.fewer_loads,
    reductions.plainer_dynamics,
    nonlinear.plainer_nonlinear,
    reductions.plainer_geometry,
    reductions.plainer_members,
    reductions.plainer_supports,
)


def complexity(problem: Problem) -> tuple[int, ...]:
    """What shrinking lowers, most important first. It cannot fall for ever, so shrinking ends."""
    model, traits = problem.model, traits_of(problem)
    usual = (model.freedoms, TRANSLATIONS[: model.dimension])
    tables = problem_tables(with_model(problem, supports={}))
    supports = sum(2 if held in usual else 2 + len(held) for held in model.supports.values())
    return (
        len(model.members),
        len(traits - {COUPLE}),
        len(problem.loads + problem.start),
        len(traits),
        _leaves(tables) + supports,
        sum(map(roughness, numbers_of(problem).values())),
    )


def _leaves(item: object) -> int:
    if isinstance(item, dict):
        return sum(map(_leaves, item.values()))
    return sum(map(_leaves, item)) if isinstance(item, list) else 1


def shrink(judge: Judge, failure: Failure, masks: Sequence[Cause]) -> list[Judgement]:
    """The smallest failing problem and the first, with the faults that were followed.

    Faults that `masks` cover are passed over. Empty if the failure does not come again.
    """
    for watched in _watches(failure):
        shrinker = _Shrinker(judge, failure, masks, watched)
        if first := shrinker.failing(failure.problem):
            return [shrinker.run(first), first]
    return []


def _watches(failure: Failure) -> Iterator[list[Probe]]:
    """The probes to follow: one reading if that will do, since a crash may take any of them."""
    worst = failure.faults[0]
    alike = (
        fault.probe
        for fault in sorted(failure.faults, key=lambda fault: READINGS.index(fault.reading))
        if fault.symptom == worst.symptom and fault.deviation >= LEAST_SHARE * worst.deviation
    )
    samples: dict[tuple[str, ...], Probe] = {}
    for probe in alike:
        samples.setdefault((probe.quantity[0] if probe.node else probe.quantity,), probe)
    yield from ([sample] for sample in samples.values())
    yield list(failure.problem.probes)


class _Shrinker:
    def __init__(
        self, judge: Judge, failure: Failure, masks: Sequence[Cause], watched: list[Probe]
    ) -> None:
        self._judge, self._masks, self._watched = judge, masks, watched
        worst = failure.faults[0]
        self._symptom = worst.symptom
        self._least = LEAST_SHARE * min(worst.deviation, GROSS)
        self._most = MOST_GROWTH * worst.deviation
        self._condition = WORSE_CONDITION * max(
            condition(failure.problem.model), ORDINARY_CONDITION
        )
        self._trials = STATIC_TRIALS if failure.problem.analysis == "static" else OTHER_TRIALS
        self._tried: set[str] = set()

    def run(self, best: Judgement) -> Judgement:
        best = self._if_failing(best, usual_units(best.problem))
        while True:
            start = best
            for reduction in _PASSES:
                best = self._sweep(best, reduction)
            if best is start:
                # Numbers come last, and keep a share of the trials for themselves.
                self._trials = max(self._trials, OTHER_TRIALS // 3)
                break
        while self._trials > 0:
            start = best
            for reduction in (rounder_numbers, *_PASSES):
                best = self._sweep(best, reduction)
            if best is start:
                break
        return self._if_failing(best, _plainly_named(best.problem))

    def failing(self, problem: Problem) -> Judgement | None:
        """The verdict with the faults that are followed, if the problem has any."""
        model, analysis = problem.model, problem.analysis
        probes = (p for sample in self._watched for p in probes_like(sample, model, analysis))
        problem = replace(problem, probes=tuple(p for p in dict.fromkeys(probes) if fits(p, model)))
        if not supported(self._judge.engine.description, problem):
            return None
        verdict = self._judge.verdict(problem)
        self._trials -= max((trial_cost(fault.symptom) for fault in verdict.faults), default=1)
        faults = [f for f in unmasked(verdict.faults, self._masks) if f.symptom == self._symptom]
        if not faults or not self._is_alike(faults[0]):
            return None
        self._least = max(self._least, LEAST_SHARE * min(faults[0].deviation, GROSS))
        return replace(verdict, faults=tuple(faults))

    def _is_alike(self, fault: WrongAnswer) -> bool:
        return self._least <= fault.deviation <= self._most

    def _if_failing(self, best: Judgement, candidate: Problem) -> Judgement:
        return best if candidate == best.problem else self.failing(candidate) or best

    def _sweep(
        self, best: Judgement, reduction: Callable[[Problem], Iterator[Problem]]
    ) -> Judgement:
        """Go once through a reduction's candidates, which change with each one that is taken."""
        candidates, position = list(reduction(best.problem)), 0
        while position < len(candidates) and self._trials > 0:
            candidate = self._admitted(best.problem, candidates[position])
            if candidate and (verdict := self.failing(candidate)):
                best, candidates = verdict, list(reduction(verdict.problem))
            else:
                position += 1
        return best

    def _admitted(self, current: Problem, raw: Problem) -> Problem | None:
        """The repaired candidate, if it is simpler, new, well-conditioned and gains no trait."""
        raw, limit = tidied(raw), complexity(current)
        text = repr((raw.model, raw.loads, raw.analysis, raw.settings, raw.start))
        # Repair is dear and only adds supports, so what can be ruled out before it is.
        if text in self._tried or not has_fair_members(raw.model) or complexity(raw) >= limit:
            return None
        self._tried.add(text)
        candidate = None if traits_of(raw) - traits_of(current) - {COUPLE} else repaired(raw)
        if not candidate or complexity(candidate) >= limit:
            return None
        is_sound = condition(candidate.model) <= self._condition
        return (
            candidate if is_sound and not is_ill_conditioned(candidate, quickest_answers) else None
        )


def _plainly_named(problem: Problem) -> Problem:
    """Nodes A, B, C in their order, members named by their nodes, and sections s, s2, s3."""
    model = problem.model
    nodes = dict(zip(model.nodes, string.ascii_uppercase, strict=False))
    members = {name: nodes[m.start] + nodes[m.end] for name, m in model.members.items()}
    sections = {name: f"s{i}" if i > 1 else "s" for i, name in enumerate(model.sections, 1)}
    is_unique = len(set(members.values())) == len(members)
    return with_model(
        with_members(
            renamed(problem, nodes, members if is_unique else {}),
            lambda member: replace(member, section=sections[member.section]),
        ),
        sections={sections[name]: section for name, section in model.sections.items()},
    )
