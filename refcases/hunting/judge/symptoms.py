"""How a solver fails on a probe, in words that are the same for any structure."""

from __future__ import annotations

import re

from refcases.errors import NoAnswer, Refusal
from refcases.model.probes import Probe
from refcases.model.problem import Problem

WRONG_VALUE, NO_REFUSAL = "wrong value", "no refusal"
_TIMED_OUT = "timed out"
_EXCEPTION = re.compile(r"(\w+): .*\((\S+, line \d+)\)", re.DOTALL)
_NUMBER = re.compile(r"[-+]?\w*\d[\w.+-]*")
# A trial that waits for the timeout takes the time of many others.
_HANG_COST = 25


def without_output(message: str) -> str:
    """Without the tail of the worker's output, which depends on what it has solved before."""
    return message.partition("; its output ends:")[0].strip()


def message_of(answer: float | NoAnswer) -> str:
    if not isinstance(answer, NoAnswer):
        return ""
    return without_output(str(answer)) or type(answer).__name__


def symptom_of(problem: Problem, probe: Probe, answer: float | NoAnswer) -> str:
    """Two failures with different symptoms never have one cause."""
    if not isinstance(answer, NoAnswer):
        return WRONG_VALUE
    if isinstance(answer, Refusal):
        return "wrong refusal" + ("" if type(answer) is Refusal else f": {type(answer).__name__}")
    message = message_of(answer)
    if _TIMED_OUT in message:
        return f"error: {_TIMED_OUT}"
    if raised := _EXCEPTION.fullmatch(message):
        return f"error: {raised[1]} in {raised[2]}"
    words = message.partition("\n")[0].partition(f" for {probe.quantity}(")[0]
    names = {*problem.model.nodes, *problem.model.members, *problem.model.freedoms}
    words = re.sub(r"\w+", lambda word: "#" if word[0] in names else word[0], words)
    return f"error: {_NUMBER.sub('#', words)[:100]}"


def trial_cost(symptom: str) -> int:
    """How many ordinary trials of the shrinker one with this symptom counts for."""
    return _HANG_COST if _TIMED_OUT in symptom else 1
