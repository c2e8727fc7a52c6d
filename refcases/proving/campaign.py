"""Proofs or derivations of many cases, each check within a time limit."""

from __future__ import annotations

import json
import queue
import sys
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Literal

from refcases.cases.case import Case, Check
from refcases.errors import InputError, SolverError
from refcases.proving.verdicts import Verdict, obstacle
from refcases.running.engines.choice import require_limits
from refcases.running.engines.process import SolverProcess

Task = Literal["prove", "derive"]
_TIMEOUT = 30.0
_START_TIMEOUT = 120.0
_COMMAND = (sys.executable, "-P", "-m", "refcases.proving.worker")


def verdicts(
    task: Task, cases: Sequence[Case], jobs: int = 1, timeout: float | None = None
) -> Iterator[list[Verdict]]:
    """For each case in turn, those of its checks."""
    require_limits(jobs, timeout)
    workers = [_Worker(task, timeout or _TIMEOUT) for _ in range(jobs)]
    idle: queue.SimpleQueue[_Worker] = queue.SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def of_case(case: Case) -> list[Verdict]:
        worker = idle.get()
        try:
            return list(worker.verdicts(case))
        finally:
            idle.put(worker)

    threads = ThreadPoolExecutor(jobs)
    try:
        yield from threads.map(of_case, cases)
    finally:
        for worker in workers:
            worker.close()
        threads.shutdown(cancel_futures=True)


class _Worker:
    def __init__(self, task: Task, timeout: float) -> None:
        self._task, self._timeout = task, timeout
        self._process: SolverProcess | None = None
        self._is_closed = False

    def verdicts(self, case: Case) -> Iterator[Verdict]:
        """After two checks in a row that take too long, the rest are not tried."""
        failures: list[str] = []
        for position, check in enumerate(case.checks):
            if reason := self._obstacle(case, check) or "".join(failures[1:2]):
                yield Verdict("out of reach", reason)
                continue
            process = self._started()
            request = {"task": self._task, "document": case.document, "position": position}
            request["overrides"] = json.dumps(dict(case.overrides))
            try:
                yield Verdict(**process.exchange(request, lambda r: "status" in r, self._timeout))
                failures.clear()
            except SolverError as error:
                failures.append(str(error).replace("the solver", "the algebra", 1))
                yield Verdict("out of reach", failures[-1])

    def _obstacle(self, case: Case, check: Check) -> str:
        if self._task == "prove" and check.kind != "closed form":
            return obstacle(case, check) or f"the reference is a {check.kind} figure"
        return obstacle(case, check)

    def _started(self) -> SolverProcess:
        if self._is_closed:
            raise InputError("the proofs were stopped")
        if not (self._process and self._process.alive):
            self._process = SolverProcess(_COMMAND)
            try:
                self._process.exchange({}, lambda reply: "status" in reply, _START_TIMEOUT)
            except SolverError as error:
                raise InputError(f"the algebra cannot be started: {error}") from None
        return self._process

    def close(self) -> None:
        self._is_closed = True
        if self._process:
            self._process.stop()
