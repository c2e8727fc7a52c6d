"""What is published: runs, the revisions of the cases that they ran, and what they left out."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from refcases.cases.case import Case
from refcases.cases.library import Selection
from refcases.proving.evidence import Evidence, evidence_of
from refcases.results.records import Result, Run
from refcases.results.report import Report
from refcases.results.verdict import Coverage, coverage_of
from refcases.store import cases as stored_cases
from refcases.store import runs as stored_runs
from refcases.store.database import Database
from refcases.store.library import passed_over
from refcases.store.runs import Tally

from .findings import Findings
from .names import file_name

DEFAULT_TITLE = "Validation of structural solvers"
HISTORY_LENGTH = 30

History = Sequence[tuple[Run, Tally]]


@dataclass(frozen=True, eq=False)
class Column:
    """One run as the tables show it. `run` holds the chosen cases' results, and `whole` all."""

    run: Run
    whole: Run
    label: str
    name: str
    history: History

    @property
    def path(self) -> str:
        return f"solvers/{self.name}.html"

    @property
    def badge_path(self) -> str:
        return f"badges/{self.name}.svg"

    @cached_property
    def _by_hash(self) -> dict[str, list[Result]]:
        grouped = defaultdict(list)
        for result in self.run.results:
            if result.position >= 0:  # otherwise only a baseline has the check
                grouped[result.case_hash].append(result)
        return dict(grouped)

    @cached_property
    def case_ids(self) -> frozenset[str]:
        return frozenset(results[0].case for results in self._by_hash.values())

    def results(self, case: Case) -> Sequence[Result]:
        """The results for exactly this revision."""
        return self._by_hash.get(case.hash, ())

    def results_of(self, cases: Iterable[Case]) -> list[Result]:
        return [result for case in cases for result in self.results(case)]


class Publication:
    """`cases` has each revision that was run; `unrun` the library's cases that no run touched."""

    #: Whether to try proofs of the cases that are not bundled. A server has no time for that.
    may_prove = False

    def __init__(
        self,
        report: Report,
        title: str = DEFAULT_TITLE,
        ids: Sequence[str] = (),
        others: Sequence[Case] = (),
        histories: Mapping[str, History] | None = None,
    ) -> None:
        selection = Selection(ids)
        selection.among({case.id: () for case in (*report.cases.values(), *others)})
        self.title, self.ids = title, tuple(ids)
        solvers = Counter(run.solver for run in report.runs)
        self.columns = []
        for run in report.runs:
            label, name = run.solver, file_name(run.solver)
            if solvers[run.solver] > 1:
                label, name = f"{label} (run {run.id})", f"{name}.run{run.id}"
            chosen = replace(run, results=tuple(r for r in run.results if selection.names(r.case)))
            history = (histories or {}).get(run.key, ())
            self.columns.append(Column(chosen, run, label, name, history))
        self.report = Report(tuple(column.run for column in self.columns), report.cases)
        every = {case.hash: case for case in (*others, *report.cases.values())}.values()
        self.findings = Findings(self.report.runs)
        self._library = {case.id: len(case.checks) for case in every}
        ordered = sorted(
            (case for case in every if selection.names(case.id)), key=lambda c: (c.family, c.id)
        )
        self.cases = [c for c in ordered if any(column.results(c) for column in self.columns)]
        self._revisions: dict[str, list[Case]] = defaultdict(list)
        for case in self.cases:
            self._revisions[case.id].append(case)
        self.unrun = list({c.id: c for c in ordered if c.id not in self._revisions}.values())

    @cached_property
    def evidence(self) -> Mapping[str, Sequence[Evidence]]:
        """What stands behind each reference, by the hash of its case."""
        return evidence_of(self.cases, self.report.results, self.may_prove)

    def revisions(self, case: Case) -> Sequence[Case]:
        """Every published revision of the case, itself included."""
        return self._revisions.get(case.id, ())

    def path(self, case: Case) -> str:
        revision = f".{case.hash[:16]}" if len(self.revisions(case)) > 1 else ""
        return f"cases/{file_name(case.id)}{revision}.html"

    def label(self, case: Case) -> str:
        """The id, with whatever tells this revision from another."""
        marks = [f"{name} = {value}" for name, value in case.overrides.items()]
        if len(self.revisions(case)) > 1:
            marks.insert(0, f"revision {case.hash[:8]}")
        return f"{case.id} [{', '.join(marks)}]" if marks else case.id

    def library_coverage(self, column: Column) -> Coverage:
        """Of every case in the database, whichever were run and whichever are shown."""
        own = {r.case: r.case_hash for r in column.whole.results if r.position >= 0}
        sizes = self._library | {i: len(self.report.cases[h].checks) for i, h in own.items()}
        asked = coverage_of(column.whole.results)
        return Coverage(asked.answered, max(asked.checks, sum(sizes.values())))

    def is_supported(self, case: Case) -> bool:
        """Whether any run attempted a check of it, or lost one that its baseline has."""
        results = (result for column in self.columns for result in column.results(case))
        return any(result.status != "unsupported" or result.failed for result in results)

    def cases_due(self, column: Column) -> list[Case]:
        """A revision of every case, the run's own if it has one: what a full run would cover."""
        missed = {case.id: case for case in self.cases if case.id not in column.case_ids}
        return [*(c for c in self.cases if column.results(c)), *missed.values(), *self.unrun]


def load_publication(
    database: Database,
    runs: Sequence[Run] | None = None,
    title: str = DEFAULT_TITLE,
    ids: Sequence[str] = (),
) -> Publication:
    """Read everything at once, so that pages can be made after the database is closed."""
    if not database.exists():
        return Publication(Report((), {}), title, ids)
    runs = stored_runs.latest_runs(database) if runs is None else runs
    runs = list({run.key: run for run in runs}.values())
    report = stored_runs.load_report(database, runs)
    ran = {case.id for case in report.cases.values()}
    current = stored_cases.current_revisions(database)
    others = stored_cases.load_cases(database, (current[i] for i in current.keys() - ran))
    unrun = {case.id: case for case in (*others.values(), *passed_over(database))}
    histories = {}
    for run in runs:
        recent = stored_runs.list_runs(database, run.solver, HISTORY_LENGTH)[::-1]
        histories[run.key] = list(zip(recent, stored_runs.tallies(database, recent), strict=True))
    return Publication(report, title, ids, [unrun[i] for i in unrun if i not in ran], histories)
