"""A whole hunt: examine the structures in batches, and group the failures of each batch."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from refcases.cases.case import DEFAULT_TOLERANCE
from refcases.errors import InputError
from refcases.hunting import tasks
from refcases.hunting.examining import Examination
from refcases.hunting.generate.problems import can_draw
from refcases.hunting.generate.topics import NONLINEAR, TOPICS, Topic
from refcases.hunting.grouping import Grouping
from refcases.hunting.judge.references import JUDGES, built_in, judged_parts
from refcases.hunting.record import Hunt
from refcases.parsing.suggestions import unknown
from refcases.running.engines.choice import SolverChoice
from refcases.running.engines.opening import open_spreader
from refcases.running.engines.parallel import Spreader
from refcases.solver import Description

# Batches do not depend on the number of workers, so neither does the outcome.
FIRST_BATCH, LARGEST_BATCH = 64, 512
MOST_REASONS = 20


def hunt(
    choice: SolverChoice,
    count: int,
    seed: int = 0,
    *,
    analyses: Sequence[str] = (),
    tolerance: float | None = None,
    jobs: int = 1,
    timeout: float | None = None,
    scheduler: str | None = None,
    progress: Callable[[str, int, int], None] | None = None,
) -> Hunt:
    """Do what `refcases hunt` does, short of saving. After Ctrl-C the hunt is `interrupted`."""
    if count < 1:
        raise InputError("--count must be at least 1")
    if tolerance is not None and not 0 < tolerance < 1:
        raise InputError("--tolerance must be above 0 and below 1, such as 1e-4")
    wanted = [name.strip().lower().replace("-", "_") for name in analyses]
    for name in (name for name in wanted if name not in TOPICS):
        raise InputError(f"--analysis: {unknown('analysis', name, TOPICS)}")
    references = tuple(name for name in JUDGES if choice.is_command or name != choice.target)
    with open_spreader(choice, jobs, timeout, scheduler) as spreader:
        solver = spreader.description
        record = Hunt(solver, references, seed, count, tolerance or DEFAULT_TOLERANCE)
        possible = _possible(solver, references, wanted)
        record.judges = {
            topic: tuple(
                name for name in references if can_draw(built_in(name).description.features, topic)
            )
            for topic in possible
            if topic in NONLINEAR
        }
        terms = tasks.Terms(references, record.tolerance, seed, possible)
        (obstacle,) = spreader.map(tasks.start_failure, [None])
        if obstacle or not terms.analyses:
            record.skipped[obstacle or "the solver declares no analysis of beams or bars"] = count
            return record
        try:
            _run(record, spreader, terms, progress or (lambda label, done, total: None))
        except KeyboardInterrupt:
            record.interrupted = True
    return record


def _possible(
    solver: Description, references: Sequence[str], wanted: list[str]
) -> tuple[Topic, ...]:
    possible = [name for name in TOPICS if can_draw(solver.features, name)]
    for name in (name for name in wanted if name not in possible):
        raise InputError(f"--analysis {name}: {solver.name} does not declare the features for it")
    judged = [
        name
        for name in possible
        if any(can_draw(part.features, name) for part in judged_parts(solver, references, name))
    ]
    for name in (name for name in wanted if name not in judged):
        raise InputError(f"--analysis {name}: fewer than two other built-in solvers can judge it")
    return tuple(name for name in judged if name in wanted or not wanted)


def _run(
    record: Hunt, spreader: Spreader, terms: tasks.Terms, progress: Callable[[str, int, int], None]
) -> None:
    grouping = Grouping(record, spreader, terms)
    for batch in _batches(record.count):
        failures = []
        for seen in spreader.map(tasks.examination, ((terms, index) for index in batch)):
            _count(record, seen)
            failures += [seen.failure] if seen.failure else []
            progress(record.solver.name, seen.index + 1, record.count)
        if failures:
            progress("shrinking", batch.stop, record.count)
            grouping.add(failures)


def _batches(count: int) -> Iterator[range]:
    start, size = 0, FIRST_BATCH
    while start < count:
        yield range(start, min(start + size, count))
        start, size = start + size, min(2 * size, LARGEST_BATCH)


def _count(record: Hunt, seen: Examination) -> None:
    if seen.analysis is None:
        has_room = seen.remark in record.skipped or len(record.skipped) < MOST_REASONS
        record.skipped[seen.remark if has_room else "other reasons"] += 1
        return
    record.analyses[seen.analysis] += 1
    record.tests.update(seen.tests)
    if seen.failure:
        record.failed.add(seen.index)
    if seen.round_off:
        record.round_off.add(seen.index)
    if seen.disputed:
        record.disputed.add(seen.index)
