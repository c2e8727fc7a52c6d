"""Wrong numbers that are the right ones for an altered model, which `fem` solves to find out."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import refcases
from refcases.cases.case import Case
from refcases.diagnosis.alterations import ALTERATIONS, Alteration
from refcases.diagnosis.evidence import Group, Observation, Pattern, by_case, spread
from refcases.diagnosis.nonlinear import NONLINEAR_ALTERATIONS
from refcases.model.analyses import ANALYSES
from refcases.model.features import is_linear
from refcases.model.probes import is_shape
from refcases.running.engines.engine import Engine, LocalEngine
from refcases.running.planning import check_cases

#: These bound the cost: each alteration is tried on a few checks of a few small cases.
MOST_CASES = 6
MOST_CHECKS = 12
MOST_MEMBERS = 12
MOST_MODES = 12
#: An altered model reproduces a wrong number if it leaves less than this part of its error,
#: and of its distance from the unaltered model's number.
UNEXPLAINED = 0.01
_HEADINGS = {
    "missing_term": "Missing term",
    "extra_term": "Extra term",
    "misread_model": "Misread model",
    "linear_answer": "Linear answer",
    "radians_for_hertz": "Radians for hertz",
    "swapped_axes": "Swapped axes",
    "coarse_mesh": "Coarse mesh",
}


def altered_models(observations: Sequence[Observation]) -> Iterator[Pattern]:
    """The alterations that reproduce more cases than contradict them."""
    groups = by_case(filter(is_suitable, observations))
    sound = [group for group in groups if not any(each.failed for each in group)]
    wrong = [[each for each in group if each.is_wrong_number] for group in groups]
    for alteration in (*NONLINEAR_ALTERATIONS, *ALTERATIONS):
        tried = _sample(alteration, wrong)
        if sum(map(len, tried)) < 2:
            continue
        engine = LocalEngine(refcases.load_solver("fem", alteration.options))
        verdicts = [_reproduces(alteration, group, engine) for group in tried]
        shown = [e for group, agrees in zip(tried, verdicts, strict=True) if agrees for e in group]
        margin = verdicts.count(True) - verdicts.count(False)
        if len(shown) < 2 or margin <= 0:
            continue
        # A solver that made this mistake would not have passed the cases that it spoils.
        passed = (_reproduces(alteration, group, engine) for group in _sample(alteration, sound))
        if margin > list(passed).count(False):
            text = f"{_HEADINGS[alteration.kind]}: the numbers of a model {alteration.text}"
            yield Pattern.shown_by(alteration.kind, text, shown, alteration.feature)
            wrong = [group for group in wrong if not _concerns(alteration, group)]


def is_suitable(observation: Observation) -> bool:
    """Quick to solve, and no mode shape: any wrong mode has a misfit near 1, and so would match."""
    return len(observation.case.model.members) <= MOST_MEMBERS and all(
        not is_shape(probe) and (probe.mode or 1) <= MOST_MODES
        for _, probe in observation.check.probes
    )


def _sample(alteration: Alteration, groups: list[Group]) -> list[Group]:
    """Cases that the alteration can change, spread evenly over the run."""
    concerned = [group[:MOST_CHECKS] for group in groups if _concerns(alteration, group)]
    return spread(concerned, MOST_CASES)


def _concerns(alteration: Alteration, group: Group) -> bool:
    if not group:
        return False
    case = group[0].case
    if not alteration.options:
        return alteration.apply(case) != case
    # Without a bed one element is exact in first-order statics, and in the dynamics of lumped mass.
    has_bed = any(member.foundation for member in case.model.members.values())
    is_lumped = not any(
        section.mass or section.rotary_x for section in case.model.sections.values()
    )
    analyses = {each.check.probes[0][0] for each in group}
    # Elements in a nonlinear analysis are of too many kinds for a mesh to imitate them.
    if not all(is_linear(case.model, name) for name in analyses):
        return False
    return has_bed or any(
        name != "static" and not (is_lumped and ANALYSES[name].is_dynamic) for name in analyses
    )


def _reproduces(alteration: Alteration, group: Group, engine: Engine) -> bool | None:
    """None if the altered model has no answer, as where rigid members stress each other."""
    case = group[0].case
    altered = numbers_of(alteration.apply(case), group, engine)
    if any(map(math.isnan, altered)):
        return None
    if not all(map(_agrees, group, altered)):
        return False
    if not group[0].failed:
        return True
    # With a wrong reference, an alteration that changes nothing would reproduce a right answer.
    unaltered = numbers_of(case, group, LocalEngine(refcases.load_solver("fem")))
    return all(
        abs(number - each.value) < UNEXPLAINED * _distance(each.value, plain)
        for each, number, plain in zip(group, altered, unaltered, strict=True)
    )


def numbers_of(case: Case, group: Group, engine: Engine) -> list[float]:
    """The engine's value of each check of the group, or NaN."""
    results = check_cases([case], engine, only={each.result.key for each in group})
    found = {r.position: r.computed for r in results if r.computed is not None}
    return [found.get(each.result.position, math.nan) for each in group]


def _agrees(observation: Observation, number: float) -> bool:
    check, value = observation.check, observation.value
    if not observation.failed:
        allowed = observation.result.tolerance * check.scale
        return number == check.reference or abs(number - check.reference) <= allowed
    return abs(number - value) < UNEXPLAINED * _distance(value, check.reference)


def _distance(value: float, right: float) -> float:
    """A root that should not exist is wrong by its own size."""
    return abs(value if math.isinf(right) else value - right)
