"""Sorting failures by cause, with a bounded amount of shrinking."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from refcases.hunting import tasks
from refcases.hunting.evidence import Evidence
from refcases.hunting.generate.topics import topic_of
from refcases.hunting.record import Counterexample, Hunt
from refcases.hunting.shrink.causes import Cause, Failure
from refcases.hunting.shrink.shrinking import complexity
from refcases.running.engines.parallel import Spreader

#: The failures that may be shrunk, for statics and for each other analysis.
STATIC_SHRINKS, OTHER_SHRINKS = 20, 4
#: Each analysis gets one more for this many structures, up to MOST_SHRINKS.
STRUCTURES_PER_SHRINK = 250
MOST_SHRINKS = 60
# A failure is shrunk again if something is left when its first cause has been taken out.
SHRINKS_OF_ONE = 2


class Grouping:
    """Adds findings to a hunt. Only a failure that no known cause explains is shrunk."""

    def __init__(self, hunt: Hunt, spreader: Spreader, terms: tasks.Terms) -> None:
        self._hunt, self._spreader, self._terms = hunt, spreader, terms
        self._causes: list[Cause] = []
        self._shrunk: Counter[str] = Counter()

    def add(self, failures: list[Failure]) -> None:
        """Group a batch. The smallest goes first, as it is the quickest to shrink."""
        waiting = self._unexplained(failures)
        while eligible := [failure for failure in waiting if self._may_shrink(failure)]:
            chosen = min(eligible, key=lambda f: (bool(f.doubted), complexity(f.problem), f.index))
            shrunk = self._shrink(chosen)
            waiting = self._unexplained([shrunk if f is chosen else f for f in waiting])
        for failure in waiting:
            if not (failure.times_shrunk and failure.blamed):
                self._hunt.ungrouped.add(failure.index)

    def _may_shrink(self, failure: Failure) -> bool:
        analysis = topic_of(failure.problem)
        allowed = STATIC_SHRINKS if analysis == "static" else OTHER_SHRINKS
        allowed = min(allowed + self._hunt.checked // STRUCTURES_PER_SHRINK, MOST_SHRINKS)
        return self._shrunk[analysis] < allowed and failure.times_shrunk < SHRINKS_OF_ONE

    def _unexplained(self, failures: list[Failure]) -> list[Failure]:
        causes = tuple(self._causes)
        items = ((self._terms, f, causes, not self._may_shrink(f)) for f in failures)
        explained = list(self._spreader.map(tasks.explanation, items))
        for before, after in zip(failures, explained, strict=True):
            for number in after.blamed - before.blamed:
                self._hunt.findings[number].structures.add(after.index)
        return [failure for failure in explained if failure.faults]

    def _shrink(self, failure: Failure) -> Failure:
        self._shrunk[topic_of(failure.problem)] += 1
        task = (self._terms, failure, tuple(self._causes))
        (evidence,) = self._spreader.map(tasks.smallest_case, [task])
        if evidence is None:
            return replace(failure, times_shrunk=SHRINKS_OF_ONE)
        number = self._record(failure, evidence)
        if number not in failure.blamed:
            self._hunt.findings[number].structures.add(failure.index)
        return replace(
            failure, blamed=failure.blamed | {number}, times_shrunk=failure.times_shrunk + 1
        )

    def _record(self, failure: Failure, evidence: Evidence) -> int:
        """The number of the evidence's cause. A known cause keeps the smaller of the two cases."""
        findings, new = (
            self._hunt.findings,
            Counterexample(evidence, failure.index, failure.found_by),
        )
        for number, cause in enumerate(self._causes):
            if cause.is_same(evidence.cause):
                self._causes[number] = cause.joined(evidence.cause)
                if complexity(evidence.problem) < complexity(findings[number].evidence.problem):
                    findings[number] = replace(new, structures=findings[number].structures)
                return number
        self._causes.append(evidence.cause)
        findings.append(new)
        return len(findings) - 1
