"""A solver's answers to one problem, against those of two built-in solvers."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from refcases.cases.case import DEFAULT_TOLERANCE
from refcases.errors import Mechanism, NoAnswer, Refusal, Unsupported
from refcases.hunting.generate.dynamics import has_waves
from refcases.hunting.generate.topics import topic_of
from refcases.hunting.generate.tuning import is_ill_conditioned
from refcases.hunting.judge import conditioning
from refcases.hunting.judge.agreement import Disagreement, disagreements, size_of
from refcases.hunting.judge.limits import due_refusals, is_near_a_limit
from refcases.hunting.judge.probe_groups import reading_of, survey
from refcases.hunting.judge.references import (
    answering,
    built_in,
    judges_needed,
    quickest_answers,
    rough_answers,
    supported,
)
from refcases.hunting.judge.sizes import kind_terms, largest_answers, reference_length
from refcases.hunting.judge.symptoms import NO_REFUSAL, message_of, symptom_of
from refcases.model.analyses import ANALYSES
from refcases.model.probes import Kind, Probe, is_shape
from refcases.model.problem import Problem
from refcases.model.structure import ROTATIONS, TRANSLATIONS
from refcases.running.engines.engine import Engine
from refcases.transform.outcomes import Answer, Outcome
from refcases.transform.rescaling import scale_loads

# The least load factors of a loaded problem, and of its reverse. Nearer to buckling every error
# is magnified, and under more tension members become strings.
LEAST_FACTOR, LEAST_REVERSED_FACTOR = 1.1, 0.1
# Members that translate by less than this share of a mode's largest movement do not show it.
FAINT = 0.01
# A rough reference passes answers within this share of the tolerance. The rest is for its error.
CLEAR_PASS = 0.25

#: The solver's answers to some probes of one problem.
Ask = Callable[[tuple[Probe, ...]], Outcome]


@dataclass(frozen=True, slots=True)
class WrongAnswer:
    """A confirmed wrong answer. `deviation` is a share of `size`, and counts up to 1."""

    probe: Probe
    #: None where the problem must be refused.
    expected: float | None
    found: float | None
    size: float
    deviation: float
    symptom: str
    message: str

    @property
    def reading(self) -> str:
        return reading_of(self.probe)


@dataclass(frozen=True, slots=True)
class Judgement:
    """`problem` has the probes that were compared. If it has none, `remark` says why."""

    problem: Problem
    faults: tuple[WrongAnswer, ...] = ()
    found: Outcome = field(default_factory=dict)
    sizes: Mapping[Kind, float] = field(default_factory=dict)
    #: An answer differed, but by no more than round-off can explain.
    round_off: bool = False
    #: An answer differed, but so did the two references, or only one of them had an answer.
    disputed: bool = False
    remark: str = ""
    #: The built-in solver that gave the expected answers.
    reference: str = ""


@dataclass(frozen=True, slots=True)
class Judge:
    """Holds `engine` against the first of `references` that answers; the next one confirms."""

    engine: Engine
    references: tuple[str, ...]
    tolerance: float

    def verdict(self, problem: Problem) -> Judgement:
        """The faults in the solver's answers, worst first."""
        nothing = replace(problem, probes=())
        wanted = _well_defined(problem, supported(self.engine.description, problem))
        if not wanted:
            return Judgement(nothing, remark="it needs a feature that the solver lacks")
        gauged = replace(problem, probes=_well_defined(problem, _with_gauges(problem, wanted)))
        # The solver is not asked the same thing twice: it may be slow, or not repeat itself.
        ask = functools.cache(lambda probes: self.engine.solve(replace(nothing, probes=probes)))
        if passed := self._clear_pass(gauged, wanted, ask):
            return passed
        first, expected = next(answering(self.references, gauged), ("", {}))
        wanted = _answered(problem, wanted, expected) if first else ()
        if not wanted:
            return Judgement(nothing, remark=f"{first or 'the reference'} has no answer")
        found = ask(wanted)
        verdict = _unfaulted(problem, wanted, first, expected, found)
        problem = verdict.problem
        if not problem.probes:
            return Judgement(nothing, remark=f"unsupported: {message_of(found[wanted[0]])}")
        differing = self.differences(verdict, expected, found)
        if not differing:
            return verdict
        differing = _beyond_round_off(problem, expected, found, differing)
        if (
            not differing
            or _is_near_buckling(problem)
            or is_near_a_limit(problem)
            or is_ill_conditioned(problem, quickest_answers)
        ):
            return replace(verdict, round_off=True)
        if judges_needed(self.references, topic_of(problem)) == 1:
            return replace(verdict, faults=tuple(_fault(verdict, d) for d in differing))
        others = self.references[self.references.index(first) + 1 :]
        _, second = next(answering(others, problem), ("", {}))
        doubts = _keys(self.differences(verdict, expected, second))
        confirmed = _keys(self.differences(verdict, second, found)) - doubts
        faults = tuple(_fault(verdict, d) for d in differing if _key(d.probe) in confirmed)
        return replace(verdict, faults=faults, disputed=not faults and bool(doubts))

    def _clear_pass(self, gauged: Problem, wanted: tuple[Probe, ...], ask: Ask) -> Judgement | None:
        """The verdict, if a rough reference is enough to pass the solver's answers."""
        if not self.references or self.tolerance < DEFAULT_TOLERANCE:
            return None
        first, near = self.references[0], ask(wanted) if ANALYSES[gauged.analysis].root else {}
        expected = rough_answers(first, gauged, near)
        if not expected or not (wanted := _answered(gauged, wanted, expected)):
            return None
        verdict = _unfaulted(gauged, wanted, first, expected, ask(wanted))
        stricter = replace(self, tolerance=CLEAR_PASS * self.tolerance)
        if not verdict.problem.probes or stricter.differences(verdict, expected, verdict.found):
            return None
        return verdict

    def differences(
        self, verdict: Judgement, expected: Outcome, found: Outcome
    ) -> list[Disagreement]:
        """Where two outcomes of the verdict's problem differ by more than the tolerance.

        One refusal is as good as another, as it is in a case file.
        """
        solve = built_in(verdict.reference).solve
        differing = disagreements(
            verdict.problem, expected, found, self.tolerance, solve, sizes=verdict.sizes
        )
        return [d for d in differing if not (_is_refusal(d.expected) and _is_refusal(d.found))]


def _unfaulted(
    problem: Problem, wanted: tuple[Probe, ...], reference: str, expected: Outcome, found: Outcome
) -> Judgement:
    probes = tuple(probe for probe in wanted if not isinstance(found[probe], Unsupported))
    sizes = conditioning.answer_sizes(problem, largest_answers(expected))
    return Judgement(replace(problem, probes=probes), (), found, sizes, reference=reference)


def _is_refusal(answer: Answer) -> bool:
    return isinstance(answer, Refusal)


def _well_defined(problem: Problem, probes: tuple[Probe, ...]) -> tuple[Probe, ...]:
    if not has_waves(problem.model, problem.analysis):
        return probes
    return tuple(probe for probe in probes if probe.quantity in TRANSLATIONS)


def _with_gauges(problem: Problem, probes: tuple[Probe, ...]) -> tuple[Probe, ...]:
    """With more probes for the reference alone, which show what is large and what is small."""
    turns = [name for name in problem.model.freedoms if name in ROTATIONS]
    rotations = (p._replace(quantity=name) for p in probes if is_shape(p) for name in turns)
    model, modes = problem.model, dict.fromkeys(p.mode for p in probes if is_shape(p))
    at_nodes = (
        Probe(f, node=n, mode=m) for m in modes for n in model.nodes for f in model.freedoms
    )
    return tuple(dict.fromkeys([*probes, *survey(model, problem.analysis), *rotations, *at_nodes]))


def _answered(problem: Problem, probes: Iterable[Probe], expected: Outcome) -> tuple[Probe, ...]:
    """The probes that have a value, or that must be refused.

    Where members only twist, or only a mass on a spring moves, their translations are round-off.
    """
    unseen, L = set(), reference_length(problem.model)
    for mode in {probe.mode for probe in expected if is_shape(probe)}:
        whole = {p: value for p, value in expected.items() if p.mode == mode}
        seen, inside = largest_answers(whole), {p: v for p, v in whole.items() if p.member}
        movement = max(seen["translation"], seen["rotation"] * L)
        if largest_answers(inside)["translation"] <= FAINT * movement:
            unseen.add(mode)
    refused = due_refusals(problem, expected)
    return tuple(
        probe
        for probe in probes
        if (probe in refused or not isinstance(expected[probe], NoAnswer))
        and not (is_shape(probe) and probe.mode in unseen)
    )


def _beyond_round_off(
    problem: Problem, expected: Outcome, found: Outcome, differing: list[Disagreement]
) -> list[Disagreement]:
    terms = kind_terms(problem, largest_answers(expected))
    share = conditioning.round_off_share(problem.model)
    beyond = _keys(disagreements(problem, expected, found, share, sizes=terms))

    def is_excused(d: Disagreement) -> bool:
        if isinstance(d.found, NoAnswer):
            # To call a matrix singular is fair where its solution may keep under six digits.
            return type(d.found) in (Refusal, Mechanism) and share > DEFAULT_TOLERANCE
        if d.probe.quantity == "frequency" and not d.expected:
            return abs(d.found) < conditioning.vanishing_frequency(problem.model)
        is_endless = d.expected == math.inf and bool(d.probe.mode)
        return is_endless and d.found > conditioning.endless_root(problem)

    return [d for d in differing if _key(d.probe) in beyond and not is_excused(d)]


def _is_near_buckling(problem: Problem) -> bool:
    if not ANALYSES[problem.analysis].prestressed or not problem.loads:
        return False
    first = Probe("load_factor", mode=1)
    buckling = replace(problem, analysis="buckling", probes=(first,))
    for sign, least in ((1, LEAST_FACTOR), (-1, LEAST_REVERSED_FACTOR)):
        factor = quickest_answers(scale_loads(buckling, sign))[first]
        if not isinstance(factor, NoAnswer) and factor < least:
            return True
    return False


def _key(probe: Probe) -> Probe:
    """A mode differs as a whole, whichever of its probes differs most."""
    return Probe("shape", mode=probe.mode) if is_shape(probe) else probe


def _keys(differing: Iterable[Disagreement]) -> set[Probe]:
    return {_key(each.probe) for each in differing}


def _fault(verdict: Judgement, difference: Disagreement) -> WrongAnswer:
    probe, expected, found = difference.probe, difference.expected, difference.found
    symptom = symptom_of(verdict.problem, probe, found)
    if isinstance(expected, NoAnswer):
        if isinstance(found, NoAnswer):
            return WrongAnswer(probe, None, None, 1.0, 1.0, symptom, message_of(found))
        return WrongAnswer(probe, None, found, 1.0, 1.0, NO_REFUSAL, "")
    return WrongAnswer(
        probe,
        expected,
        found=None if isinstance(found, NoAnswer) else found,
        size=size_of(verdict.problem, probe, expected, verdict.sizes)
        if math.isfinite(expected)
        else 1.0,
        deviation=min(difference.deviation, 1.0),
        symptom=symptom,
        message=message_of(found),
    )
