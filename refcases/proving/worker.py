"""Proves and derives in a process of its own, which can be stopped in the midst of any algebra."""

from __future__ import annotations

import functools
import json
import sys
from dataclasses import asdict

from refcases.cases.casefile.reader import build_case
from refcases.cases.expressions.tree import ExpressionError
from refcases.proving.algebra.values import OutOfReach
from refcases.proving.derivation import derive
from refcases.proving.proof import prove
from refcases.proving.symbolic_case import SymbolicCase
from refcases.proving.verdicts import Verdict

_TASKS = {"prove": prove, "derive": derive}


@functools.lru_cache(maxsize=1)
def _symbolic(document: str, overrides: str) -> SymbolicCase | OutOfReach:
    try:
        return SymbolicCase(
            build_case(json.loads(document), "the case", overrides=json.loads(overrides))
        )
    except OutOfReach as reason:
        return reason


def verdict(task: str, document: str, position: int, overrides: str = "{}") -> Verdict:
    """The `document` and the `overrides` of a case are JSON."""
    try:
        if isinstance(symbolic := _symbolic(document, overrides), OutOfReach):
            raise symbolic
        return _TASKS[task](symbolic, symbolic.case.checks[position])
    except (OutOfReach, ExpressionError) as reason:
        return Verdict("out of reach", str(reason))


if __name__ == "__main__":
    for request in map(json.loads, sys.stdin):
        print(
            json.dumps(asdict(verdict(**request)) if request else {"status": "ready"}), flush=True
        )
