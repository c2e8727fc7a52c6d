"""A shrunk failure as a case, verified as `refcases run` would judge it."""

from __future__ import annotations

import random
from dataclasses import dataclass, replace

from refcases.cases.case import Case
from refcases.cases.casefile.reader import build_case
from refcases.cases.casefile.toml_text import toml_text
from refcases.cases.casefile.writer import TomlTable, problem_tables
from refcases.errors import InputError
from refcases.hunting.checks import check_for
from refcases.hunting.generate.topics import topic_of
from refcases.hunting.judge.oracle import Judge, Judgement, WrongAnswer
from refcases.hunting.judge.probe_groups import READINGS, survey
from refcases.hunting.judge.properties import PROPERTIES
from refcases.hunting.judge.references import built_in, judges_needed
from refcases.hunting.shrink.causes import REACH, Cause
from refcases.hunting.shrink.traits import traits_of
from refcases.model.analyses import ANALYSES
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.parsing.text import parse_text
from refcases.results.records import Result
from refcases.running.planning import check_case

MOST_CHECKS = 3
_NO_DOUBT = {"pass", "unsupported"}


@dataclass(frozen=True, slots=True)
class Evidence:
    """A case that the solver fails and its judges pass, while none fails it."""

    cause: Cause
    problem: Problem
    #: The model, loads and checks of the case file.
    tables: TomlTable
    #: The solver's results on the checks that it fails.
    results: tuple[Result, ...]
    #: The properties that the solver breaks on this problem.
    broken: tuple[str, ...]
    #: The built-in solvers that pass it. The first gave its references.
    judges: tuple[str, ...]


def evidence_for(judge: Judge, verdict: Judgement) -> Evidence | None:
    """None if no check both fails the solver and passes the judges."""
    problem, followed = verdict.problem, verdict.faults[0]
    everything = [*problem.probes, *survey(problem.model, problem.analysis)]
    if not (ANALYSES[problem.analysis].root or ANALYSES[problem.analysis].is_dynamic):
        everything.append(Probe("energy"))
    wide = judge.verdict(replace(problem, probes=tuple(dict.fromkeys(everything))))
    # The same problem may also show another cause, which is not this one's to claim.
    alike = [
        fault
        for fault in wide.faults
        if fault.symptom == followed.symptom
        and followed.deviation / REACH <= fault.deviation <= followed.deviation * REACH
    ]
    faults = list({fault.probe: fault for fault in (*verdict.faults, *alike)}.values())
    readings = {fault.reading for fault in faults}
    cause = Cause(traits_of(problem), followed.symptom, frozenset(readings), followed.deviation)
    checks = [(fault, check_for(judge, verdict, fault)) for fault in faults]
    sound = _passed_by_judges(judge, problem, checks)
    one_each = {fault.reading: check for fault, check in reversed(sound)}
    order = sorted(one_each, key=lambda r: (r != followed.reading, READINGS.index(r)))
    most = 1 if None in (followed.found, followed.expected) else MOST_CHECKS
    few = [one_each[reading] for reading in sorted(order[:most], key=READINGS.index)]
    # A crash may need a probe that is not among the few.
    for chosen in (few, [check for _, check in sound]):
        tables = {**problem_tables(problem), "checks": chosen}
        if not chosen or not (judges := _passing(judge, problem, case := _read(tables))):
            continue
        own = check_case(case, judge.engine, judge.tolerance)
        if results := tuple(result for result in own if result.status in ("fail", "error")):
            return Evidence(cause, problem, tables, results, _broken(judge, wide, followed), judges)
    return None


def _read(tables: TomlTable) -> Case:
    """Through the text, as a run reads it."""
    text = toml_text({"format": 1, "id": "found", "title": "found", **tables})
    return build_case(parse_text(text, "found.toml"), "found.toml")


def _passed_by_judges(
    judge: Judge, problem: Problem, checks: list[tuple[WrongAnswer, TomlTable]]
) -> list[tuple[WrongAnswer, TomlTable]]:
    """A judge may miss a value that is a small difference of large ones."""
    unique = list({check["quantity"]: (fault, check) for fault, check in checks}.values())
    try:
        case = _read({**problem_tables(problem), "checks": [check for _, check in unique]})
    except InputError:
        return []
    results = (result for name in judge.references for result in check_case(case, built_in(name)))
    doubtful = {result.position for result in results if result.status not in _NO_DOUBT}
    return [pair for position, pair in enumerate(unique) if position not in doubtful]


def _passing(judge: Judge, problem: Problem, case: Case) -> tuple[str, ...]:
    """The judges that pass the case, if there are enough and no other fails it."""
    found = {n: {r.status for r in check_case(case, built_in(n))} for n in judge.references}
    passing = tuple(name for name, statuses in found.items() if statuses == {"pass"})
    are_enough = len(passing) >= judges_needed(judge.references, topic_of(problem))
    return passing if are_enough and all(each <= _NO_DOUBT for each in found.values()) else ()


def _broken(judge: Judge, verdict: Judgement, followed: WrongAnswer) -> tuple[str, ...]:
    if followed.found is None or not verdict.problem.probes:
        return ()
    return tuple(
        name for name, test in PROPERTIES.items() if test(judge, verdict, random.Random(0))
    )
