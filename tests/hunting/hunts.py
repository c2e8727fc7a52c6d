"""Short ways to hunt a planted solver, and to hold a saved case to what is promised of it."""

from pathlib import Path

from hunting.planted import Planted

from refcases.cases.casefile.reader import read_case
from refcases.hunting import hunt, save_findings
from refcases.hunting.judge.oracle import Judge
from refcases.hunting.judge.references import JUDGES, built_in
from refcases.model.features import is_linear
from refcases.running.engines.choice import SolverChoice
from refcases.running.engines.engine import LocalEngine
from refcases.running.planning import check_case

PLANTED = f"{Path(__file__).with_name('planted.py')}:Planted"


def judge_of(solver, tolerance=1e-6):
    return Judge(LocalEngine(solver), JUDGES, tolerance)


def hunt_planted(folder, faults, count=30, seed=0, tolerance=None, analyses=(), **declared):
    """The hunt, whose saved cases fail the solver and pass each built-in one that has them."""
    solver = Planted(faults, **declared)
    record = hunt(SolverChoice(solver), count, seed, analyses=analyses, tolerance=tolerance)
    for case in map(read_case, save_findings(record, folder)):
        assert {check.kind for check in case.checks} == {"computed"}
        assert any(result.failed for result in check_case(case, LocalEngine(solver)))
        statuses = [{each.status for each in check_case(case, built_in(n))} for n in JUDGES]
        lacking = not is_linear(case.model, case.checks[0].probes[0][0])
        assert statuses.count({"pass"}) == len(JUDGES) - lacking
        assert statuses.count({"unsupported"}) == lacking
    return record


def traits(record):
    """What each group's case needs, but for a couple, which is as plain a load as a force."""
    return sorted(sorted(f.evidence.cause.traits - {"node_couple"}) for f in record.findings)
