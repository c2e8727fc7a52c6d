"""What a diagnosis reads, and what it says."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple

from refcases.cases.case import Case, Check
from refcases.cases.formula import is_refusal
from refcases.model.features import FEATURES
from refcases.model.probes import Probe
from refcases.results.records import FAILING, Result, order_in_case

Kind = Literal[
    "doubtful_reference",
    "flipped_sign",
    "factor",
    "flipped_phase",
    "radians_for_hertz",
    "long_time_step",
    "swapped_axes",
    "missing_term",
    "extra_term",
    "misread_model",
    "linear_answer",
    "skipped_mode",
    "coarse_mesh",
    "route",
    "orientation",
]


class Observation(NamedTuple):
    """A result that passed or failed, with its case and check."""

    case: Case
    check: Check
    result: Result

    @property
    def failed(self) -> bool:
        return self.result.status in FAILING

    @property
    def value(self) -> float:
        """The computed number; NaN, which equals nothing, if there is none."""
        computed = self.result.computed
        return math.nan if computed is None or is_refusal(self.check.formula) else computed

    @property
    def is_wrong_number(self) -> bool:
        return self.failed and math.isfinite(self.value)

    @property
    def probe(self) -> Probe | None:
        """The probe, if the quantity is one probe and no formula of it."""
        return self.check.probes[0][1] if self.check.formula == ["probe", 0] else None

    def matches(self, number: float) -> bool:
        """Whether the computed value is this number. A loose tolerance would match by chance."""
        return math.isclose(self.value, number, rel_tol=min(self.result.tolerance, 1e-3))


# Observations of one case.
Group = list[Observation]


def observe(results: Iterable[Result], cases: Mapping[str, Case]) -> list[Observation]:
    """Known deviations, unsupported checks and those of a baseline alone are no evidence.

    Cases are sampled and quoted, so the order is fixed here, whichever way the results came.
    """
    return [
        Observation(case := cases[result.case_hash], case.checks[result.position], result)
        for result in sorted(results, key=lambda r: (r.case, r.case_hash, *order_in_case(r)))
        if result.position >= 0 and result.status in ("pass", *FAILING)
    ]


def by_case(observations: Iterable[Observation]) -> list[Group]:
    groups = defaultdict(list)
    for each in observations:
        groups[each.case.hash].append(each)
    return list(groups.values())


def spread(groups: list[Group], most: int) -> list[Group]:
    """So many cases at most, taken evenly from the run."""
    count = min(most, len(groups))
    return [groups[place * len(groups) // count] for place in range(count)]


@dataclass(frozen=True, slots=True)
class Pattern:
    """A mistake of a `kind`, told in `text`, and the `checks` and `cases` that show it.

    `feature` is the one that it accounts for, if any.
    """

    kind: Kind
    text: str
    checks: int
    cases: tuple[str, ...]
    #: The feature that this mistake is about, if it is about one.
    feature: str | None

    @classmethod
    def shown_by(
        cls, kind: Kind, text: str, shown: Collection[Observation], feature: str | None = None
    ) -> Pattern:
        cases = tuple(dict.fromkeys(each.case.id for each in shown))
        return cls(kind, text, len(shown), cases, feature)

    def __str__(self) -> str:
        more = f" and {len(self.cases) - 1} more" * (len(self.cases) > 1)
        checks = f"{self.checks} check{'s' * (self.checks != 1)}"
        return f"{self.text}.\nSeen in {checks}, in {self.cases[0]}{more}."


@dataclass(frozen=True, slots=True)
class Suspect:
    """A `feature`, and how often cases fail with it and without.

    `failing_with` of `cases_with` have a failure among the checks that need it, and
    `failing_without` of `cases_without` among those that do not.
    """

    feature: str
    failing_with: int
    cases_with: int
    failing_without: int
    cases_without: int

    def __str__(self) -> str:
        return (
            f"Suspect feature {self.feature}: {FEATURES[self.feature]}.\n"
            f"Checks with it fail in {self.failing_with} of {self.cases_with} cases, "
            f"checks without it in {self.failing_without} of {self.cases_without}."
        )


@dataclass(frozen=True, slots=True)
class Diagnosis:
    """The `patterns`, and the likeliest `features` first. Empty where evidence is weak."""

    patterns: tuple[Pattern, ...]
    features: tuple[Suspect, ...]

    def lines(self) -> list[str]:
        return [*map(str, self.patterns), *map(str, self.features)]

    def as_json(self) -> dict[str, Any]:
        return asdict(self)
