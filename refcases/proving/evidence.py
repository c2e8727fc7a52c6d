"""What stands behind each reference: a proof, and the built-in solvers that give it.

That of the bundled cases ships in db/evidence.json, with a digit for each check.
"""

from __future__ import annotations

import functools
import json
from collections.abc import Iterable, Mapping, Sequence
from importlib import resources
from typing import NamedTuple

from refcases.cases.case import Case
from refcases.proving.campaign import verdicts
from refcases.results.records import Result
from refcases.running.audit import ACCURACY

FILE = "evidence.json"
_DIGITS = 16
# Publishing should not wait for a hard proof.
_BRIEFLY = 5.0

Entry = Mapping[str, str]


class Evidence(NamedTuple):
    is_proved: bool
    solvers: tuple[str, ...]
    is_refuted: bool = False

    def __str__(self) -> str:
        parts = ["proved"] * self.is_proved + ["refuted for some parameters"] * self.is_refuted
        parts += [f"confirmed by {', '.join(self.solvers)}"] * bool(self.solvers)
        return "; ".join(parts) or "neither proved nor confirmed"


@functools.cache
def recorded() -> Mapping[str, Entry]:
    """By the id of each bundled case."""
    return dict(json.loads((resources.files("refcases.db") / FILE).read_bytes()))


def entry_of(case: Case, found: Sequence[Evidence]) -> Entry:
    columns = {name: [name in each.solvers for each in found] for name in ACCURACY}
    columns["proof"] = [each.is_proved for each in found]
    digits = {name: "".join(str(int(flag)) for flag in own) for name, own in columns.items()}
    return {"hash": case.hash[:_DIGITS], **digits}


def evidence_of(
    cases: Sequence[Case], results: Iterable[Result], may_prove: bool
) -> dict[str, list[Evidence]]:
    """By case hash. One that is not bundled rests on the built-in solvers among the `results`."""
    passed = {
        (result.case_hash, result.position, result.solver)
        for result in results
        if result.status == "pass" and not result.route
    }
    found, others = {}, []
    for case in cases:
        if (entry := recorded().get(case.id, {})).get("hash") == case.hash[:_DIGITS]:
            found[case.hash] = [
                Evidence(proof == "1", tuple(name for name in ACCURACY if entry[name][n] == "1"))
                for n, proof in enumerate(entry["proof"])
            ]
        else:
            others.append(case)
    tried = others if may_prove else []
    proofs = dict(enumerate(verdicts("prove", tried, timeout=_BRIEFLY)))
    for number, case in enumerate(others):
        statuses: list[str] = [each.status for each in proofs.get(number, ())]
        found[case.hash] = [
            Evidence(
                status == "proved",
                tuple(name for name in ACCURACY if (case.hash, n, name) in passed),
                status == "refuted",
            )
            for n, status in enumerate(statuses or [""] * len(case.checks))
        ]
    return found
