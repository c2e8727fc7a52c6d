"""db/evidence.json, and the manual's table of what the bundled references are.

To prove the library again and rewrite both, after tests/baseline.json is recorded:

    PYTHONPATH=tests python -m support.evidence [--check]
"""

import json
import math
import re
import sys
from collections import Counter

from refcases.cases.formula import is_refusal
from refcases.cases.library import read_cases
from refcases.model.probes import is_shape
from refcases.proving.campaign import verdicts
from refcases.proving.evidence import FILE, Evidence, entry_of, evidence_of
from refcases.running.audit import ACCURACY
from support.cli import ROOT

PAGE = ROOT / "docs/library.md"
TABLE = re.compile(r"^\| The reference is .*?\n\n.*?\n\n", re.DOTALL | re.MULTILINE)
FORMULA = "A formula in the parameters"
KINDS = (
    *(FORMULA, "An exact constant, such as a ratio", "Zero or infinite", "A count"),
    *("A mode's shape, as a formula", "A refusal", "A published figure", "A computed figure"),
)


def kind_of(case, check):
    probes = [probe for _, probe in check.probes]
    if check.kind != "closed form":
        return f"A {check.kind} figure"
    if is_refusal(check.formula):
        return "A refusal"
    if check.formula[0] == "misfit" and all(map(is_shape, probes)):
        return "A mode's shape, as a formula"
    if probes[0].quantity == "indeterminacy":
        return "A count"
    if not 0 < abs(check.reference) < math.inf:
        return "Zero or infinite"
    names = {parameter.name for parameter in case.parameters}
    return FORMULA if names.intersection(re.findall(r"\w+", check.reference_text)) else KINDS[1]


def passing():
    """By case, load case and check, the solvers that pass in the baseline."""
    found = {}
    for row in json.loads((ROOT / "tests/baseline.json").read_bytes())["results"]:
        own = found.setdefault((row["case"], row.get("load_case"), row["check"]), set())
        own.update([row["solver"]] * (row["status"] == "pass"))
    return {key: tuple(name for name in ACCURACY if name in own) for key, own in found.items()}


def census(cases):
    """The table, and the sentence after it."""
    evidence, rows = evidence_of(cases, (), may_prove=False), Counter()
    for case in cases:
        for check, own in zip(case.checks, evidence[case.hash], strict=True):
            for kind in (kind_of(case, check), "All"):
                rows.update({(kind, 0): 1, (kind, 1): own.is_proved, (kind, len(own.solvers)): 1})
    lines = ["| The reference is | Checks | Proved | Given by three solvers | By two |"]
    lines.append("|---|--:|--:|--:|--:|")
    for kind in (*KINDS, "All"):
        lines.append(f"| {kind} | {' | '.join(f'{rows[kind, n]:,}' for n in (0, 1, 3, 2))} |")
    proved = sum(all(own.is_proved for own in evidence[case.hash]) for case in cases)
    sizes = [len(case.model.members) for case in cases]
    return "\n".join(lines) + (
        f"\n\nOf the {len(cases)} cases, {proved} are proved in full. {sum(n <= 2 for n in sizes)} "
        f"have at most two members, and {sum(n >= 6 for n in sizes)} have six or more.\n\n"
    )


def main(is_check):
    cases, solvers, lines = read_cases(), passing(), []
    for case, own in zip(cases, verdicts("prove", cases, jobs=2, timeout=300), strict=True):
        found = []
        for check, verdict in zip(case.checks, own, strict=True):
            assert verdict.status != "refuted", f"{case.id}, {check.label}: {verdict.message}"
            key = case.id, check.load_case, check.name
            found.append(Evidence(verdict.status == "proved", solvers[key]))
        lines.append(f"{json.dumps(case.id)}: {json.dumps(entry_of(case, found))}")
    path, text = ROOT / "db" / FILE, "{\n" + ",\n".join(sorted(lines)) + "\n}\n"
    if is_check:
        changed = set(text.splitlines()) ^ set(path.read_text().splitlines())
        assert not changed, "\n".join(["the evidence has changed:", *sorted(changed)])
    else:
        path.write_text(text)
        PAGE.write_text(TABLE.sub(census(cases), PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    main("--check" in sys.argv)
