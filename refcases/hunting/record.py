"""The outcome of a hunt."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from refcases.hunting.evidence import Evidence
from refcases.solver import Description

MOST_INDICES = 10


@dataclass(slots=True)
class Tally:
    """A number of structures, and the indices of the first few."""

    count: int = 0
    first: list[int] = field(default_factory=list)

    def add(self, index: int) -> None:
        self.count += 1
        self.first = sorted([*self.first, index])[:MOST_INDICES]


@dataclass(slots=True)
class Counterexample:
    """One cause: its smallest case, and the structures that it spoils."""

    evidence: Evidence
    #: The structure that was shrunk, and the test that caught it: "reference" or a property.
    index: int
    found_by: str
    structures: Tally = field(default_factory=Tally)


@dataclass(slots=True)
class Hunt:
    """What was tried and what was found. Its size does not grow with `count`."""

    solver: Description
    #: The reference, the solver that confirms it, and any other that must pass a saved case.
    references: tuple[str, ...]
    seed: int
    count: int
    tolerance: float
    #: Those of the references that judge each nonlinear topic that is drawn.
    judges: dict[str, tuple[str, ...]] = field(default_factory=dict)
    #: The structures that were checked, by analysis.
    analyses: Counter[str] = field(default_factory=Counter)
    #: How often the comparison with the reference, and each property, was made.
    tests: Counter[str] = field(default_factory=Counter)
    #: The structures that could not be checked, by reason.
    skipped: Counter[str] = field(default_factory=Counter)
    findings: list[Counterexample] = field(default_factory=list)
    failed: Tally = field(default_factory=Tally)
    #: Failed, in a way that no finding explains: the effort ran out, or it did not come again.
    ungrouped: Tally = field(default_factory=Tally)
    round_off: Tally = field(default_factory=Tally)
    disputed: Tally = field(default_factory=Tally)
    interrupted: bool = False

    @property
    def checked(self) -> int:
        return self.analyses.total()

    @property
    def ok(self) -> bool:
        return not (self.skipped_most or self.failed.count or self.interrupted)

    @property
    def skipped_most(self) -> bool:
        return not self.checked or self.skipped.total() > self.checked

    @property
    def tallies(self) -> Mapping[str, Tally]:
        return {
            "failed": self.failed,
            "ungrouped": self.ungrouped,
            "round_off": self.round_off,
            "disputed": self.disputed,
        }
