"""The [[checks]] of a saved case, made from the faults in its problem."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from refcases.cases.case import DEFAULT_TOLERANCE
from refcases.cases.casefile.reader import build_case
from refcases.cases.casefile.toml_text import number_text
from refcases.cases.casefile.writer import ANALYSIS, LOAD_CASE, TomlTable, number, problem_tables
from refcases.errors import NoAnswer
from refcases.hunting.generate.dynamics import has_waves
from refcases.hunting.judge.conditioning import WAVE_ALLOWANCE
from refcases.hunting.judge.modes import CLOSE_ROOTS
from refcases.hunting.judge.oracle import Judge, Judgement, WrongAnswer
from refcases.hunting.judge.probe_groups import roots
from refcases.hunting.judge.references import built_in
from refcases.model.analyses import ANALYSES, ROOTS, Settings
from refcases.model.probes import EFFECTIVE_MASSES, Probe, is_shape
from refcases.model.problem import Problem

# A reference below this share of its kind's size is the round-off of a zero.
ZERO_SHARE = 1e-12
# A polynomial stands for a mode once it is this close to it, as a share of its largest value.
SHAPE_FIT = 1e-9


def check_for(judge: Judge, verdict: Judgement, fault: WrongAnswer) -> TomlTable:
    """A check that the fault fails. Its reference comes from the same solver as the verdict's."""
    problem = verdict.problem
    probe, check = fault.probe, _setting(problem)
    if fault.expected is None:
        return check | {"quantity": f"refused({_quantity(probe)})", "kind": "computed"}
    if is_shape(probe):
        check |= _shape_check(verdict.reference, problem, probe.mode or 1)
    elif abs(fault.expected) <= ZERO_SHARE * fault.size:
        check |= {
            "quantity": _quantity(probe),
            "reference": 0,
            "scale": _cut_to_a_digit(fault.size),
        }
    elif math.isinf(fault.expected):
        check |= {"quantity": _quantity(probe), "reference": "inf"}
    else:
        digits = max(12, 3 - math.floor(math.log10(judge.tolerance)))
        check |= {"quantity": _quantity(probe), "reference": float(f"{fault.expected:.{digits}g}")}
    if has_waves(problem.model, problem.analysis):
        check["rtol"] = float(f"{WAVE_ALLOWANCE * min(judge.tolerance, DEFAULT_TOLERANCE):.12g}")
    elif judge.tolerance < DEFAULT_TOLERANCE:
        check["rtol"] = judge.tolerance
    return check | {"kind": "computed"}


def asking(problem: Problem, probe: Probe) -> TomlTable:
    """A check of the probe, which still lacks its reference."""
    return _setting(problem) | {"quantity": _quantity(probe)}


def _setting(problem: Problem) -> TomlTable:
    setting: TomlTable = {"load_case": LOAD_CASE} if problem.loads else {}
    if problem.analysis == "second_order":
        return setting | {"second_order": True}
    if ANALYSES[problem.analysis].settings is not Settings:
        return setting | {"analysis": ANALYSIS}
    is_implied = problem.analysis in ("static", *ROOTS.values())
    return setting if is_implied else setting | {"analysis": problem.analysis}


def _quantity(probe: Probe) -> str:
    if probe.quantity in EFFECTIVE_MASSES:
        return f"effective_mass({probe.mode}, u{probe.quantity[-1]})"
    if probe.at is None:
        return str(probe)
    text = f"{probe.quantity}({probe.member}, {number(probe.at)})"
    return f"{probe.part}({text})" if probe.part else text


def _cut_to_a_digit(size: float) -> float:
    """Rounded down, so that no deviation comes out smaller than it was."""
    text = f"{size:.15e}"
    return float(text[0] + text[text.index("e") :])


def _shape_check(solver: str, problem: Problem, mode: int) -> TomlTable:
    """The reference's mode as polynomials through the stations at which a run samples it."""
    reference = built_in(solver)
    known = reference.solve(replace(problem, probes=tuple(roots(problem.analysis, mode + 3))))
    values = [math.inf if isinstance(root, NoAnswer) else root for root in known.values()]
    last = mode
    while last < len(values) and values[last] <= values[last - 1] * (1 + CLOSE_ROOTS):
        last += 1
    function = f"{ROOTS[ANALYSES[problem.analysis].root]}_shape"
    blank = {"quantity": f"{function}({mode})"}
    shape = {member: {"ux": 1} for member in problem.model.members}
    tables = {**problem_tables(problem), "checks": [_setting(problem) | blank | {"shape": shape}]}
    (check,) = build_case({"format": 1, "id": "blank", "title": "blank", **tables}, "").checks
    sampled = reference.solve(replace(problem, probes=tuple(probe for _, probe in check.probes)))
    samples = {p: value for p, value in sampled.items() if not isinstance(value, NoAnswer)}
    largest = max(samples.values(), key=abs, default=0.0) or 1.0
    curves: dict[str, dict[str, dict[float, float]]] = {}
    for probe, value in samples.items():
        curve = curves.setdefault(probe.member or "", {}).setdefault(probe.quantity, {})
        curve[probe.at or 0.0] = value / largest
    fitted = {
        member: {
            name: " + ".join(_terms(curve)).replace("+ -", "- ") or 0 for name, curve in by.items()
        }
        for member, by in curves.items()
    }
    modes = f"{mode}, {last}" if last > mode else mode
    return {"quantity": f"{function}({modes})", "shape": fitted}


def _terms(curve: dict[float, float]) -> Iterator[str]:
    t, values = 2 * np.array(list(curve)) - 1, np.array(list(curve.values()))
    for count in range(1, len(t) + 1):
        powers = np.vander(t, count, increasing=True)
        coefficients = np.linalg.lstsq(powers, values, rcond=None)[0]
        if np.abs(powers @ coefficients - values).max() <= SHAPE_FIT:
            break
    for power, coefficient in enumerate(coefficients.round(10).tolist()):
        if coefficient:
            yield number_text(coefficient) + (f"*(2*s - 1)^{power}" if power else "")
