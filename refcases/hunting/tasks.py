"""What a hunt asks of a worker. Each task pickles, and its outcome depends on its fields alone."""

from __future__ import annotations

from dataclasses import dataclass

from refcases.hunting.evidence import Evidence, evidence_for
from refcases.hunting.examining import Examination, examine
from refcases.hunting.generate.topics import Topic
from refcases.hunting.judge.oracle import Judge
from refcases.hunting.judge.symptoms import message_of
from refcases.hunting.shrink.causes import Cause, Failure, explain
from refcases.hunting.shrink.shrinking import shrink
from refcases.running.engines.engine import Engine


@dataclass(frozen=True, slots=True)
class Terms:
    """What all the tasks of one hunt share."""

    references: tuple[str, ...]
    tolerance: float
    seed: int
    analyses: tuple[Topic, ...]

    def judge(self, engine: Engine) -> Judge:
        return Judge(engine, self.references, self.tolerance)


def start_failure(engine: Engine, _: None) -> str:
    return message_of(engine.start_failure) if engine.start_failure else ""


def examination(engine: Engine, task: tuple[Terms, int]) -> Examination:
    terms, index = task
    if engine.start_failure:
        return Examination(index, remark=message_of(engine.start_failure))
    return examine(terms.judge(engine), terms.seed, index, terms.analyses)


def explanation(engine: Engine, task: tuple[Terms, Failure, tuple[Cause, ...], bool]) -> Failure:
    terms, failure, causes, trusting = task
    return explain(terms.judge(engine), failure, causes, trusting)


def smallest_case(
    engine: Engine, task: tuple[Terms, Failure, tuple[Cause, ...]]
) -> Evidence | None:
    terms, failure, causes = task
    judge, masks = terms.judge(engine), [causes[number] for number in sorted(failure.masked)]
    attempts = (evidence_for(judge, verdict) for verdict in shrink(judge, failure, masks))
    return next(filter(None, attempts), None)
