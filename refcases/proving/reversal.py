"""The case with loads of the other sign, where a reference such as `abs(P)` could differ."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Iterator
from contextlib import suppress

from refcases.cases.case import Case, Check
from refcases.cases.casefile.reader import vary
from refcases.cases.expressions.tree import Call, Literal, Name, Reading, walk
from refcases.errors import InputError

from .symbolic_case import SymbolicCase

_SMOOTH = ("+", "*", "negative", "inverse", "energy", "sin", "cos", "tan")


def with_loads_reversed(symbolic: SymbolicCase, check: Check) -> Iterator[SymbolicCase]:
    """A quantity without a kink has one formula for loads of either sign. So must its reference."""
    for node in walk(symbolic.parse(check.quantity)):
        if (
            isinstance(node, Call)
            and _may_kink(node)
            and any(isinstance(n, Reading) for n in walk(node))
        ):
            return
    kinked = _names_under_kinks(symbolic, check.reference_text)
    values = symbolic.domain.default.values
    opposites = {s.name: f"{float(-v or -1):.12g}" for s, v in values.items() if s.name in kinked}

    def if_only_loads_change(names: Iterable[str]) -> Case | None:
        with suppress(InputError):
            other = vary(symbolic.case, {name: opposites[name] for name in names})
            return other if other.model == symbolic.case.model else None
        return None

    loads = [name for name in opposites if if_only_loads_change([name])]
    for count in range(len(loads)):
        choices = map(if_only_loads_change, itertools.combinations(loads, count + 1))
        yield from map(SymbolicCase, filter(None, choices))


def _may_kink(call: Call) -> bool:
    if call.function == "^" and isinstance(power := call.arguments[1], Literal):
        return power.value.denominator != 1
    return call.function not in _SMOOTH


def _names_under_kinks(symbolic: SymbolicCase, text: str) -> set[str]:
    """In the text, and in the parameters that it names."""
    waiting, seen = [(symbolic.parse(text), False)], set[tuple[str, bool]]()
    while waiting:
        tree, is_under = waiting.pop()
        if isinstance(tree, Call):
            waiting += ((argument, is_under or _may_kink(tree)) for argument in tree.arguments)
        elif isinstance(tree, Name) and (tree.name, is_under) not in seen:
            seen.add((tree.name, is_under))
            waiting.append((symbolic.parse(symbolic.scope.texts.get(tree.name, "0")), is_under))
    return {name for name, is_under in seen if is_under}
