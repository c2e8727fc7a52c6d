"""Certificates that a polynomial keeps one sign wherever some others are positive.

In positive variables, a polynomial with coefficients of one sign has that sign. Each fact that is
linear in a variable is built in by a change of that variable, such as `L = a + d` for `a < L`,
which maps the positive values of the new variables onto all that the fact allows.
"""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Sequence

from .values import Polynomial, coefficients, substituted, variables_of

_DEEPEST = 4
_WIDEST = 60
# Pólya: enough powers of the variables' sum bring out the sign of a form such as a² - ab + b².
_MOST_POWERS = 8
_MOST_RAISED = 8
_MOST_TERMS = 3000


def certain_sign(goal: Polynomial, facts: Sequence[Polynomial], positive: Collection[int]) -> int:
    """The sign of `goal` where all `facts` and the `positive` variables are; 0 if not shown."""
    level = [(goal, list(facts))]
    for _ in range(_DEEPEST + 1):
        for changed, known in level:
            if sign := _plain_sign(changed, positive) or _by_one_fact(changed, known, positive):
                return sign
        for changed, _known in level[:_MOST_RAISED]:
            if sign := _by_powers(changed, positive):
                return sign
        deeper = (each for own in level for each in _changes(*own, positive))
        level = list(itertools.islice(deeper, _WIDEST))
    return 0


def _plain_sign(goal: Polynomial, positive: Collection[int]) -> int:
    signs = {coefficient > 0 for coefficient in goal.coeffs()}
    if len(signs) != 1:
        return 0
    unsigned = variables_of(goal).difference(positive)
    if unsigned and any(powers[index] % 2 for powers in goal.monoms() for index in unsigned):
        return 0
    return 1 if signs.pop() else -1


def _by_one_fact(goal: Polynomial, facts: Sequence[Polynomial], positive: Collection[int]) -> int:
    """Where the goal is a fact times something of plain sign."""
    for fact in facts:
        quotient, rest = divmod(goal, fact)
        if rest.is_zero() and (sign := _plain_sign(quotient, positive)):
            return sign
    return 0


def _by_powers(goal: Polynomial, positive: Collection[int]) -> int:
    used = variables_of(goal)
    if not used or not used.issubset(positive):
        return 0
    is_mixed = len(set(map(sum, goal.monoms()))) > 1
    total = sum(map(goal.context().gen, used), start=int(is_mixed))
    for _ in range(_MOST_POWERS):
        if len(goal := goal * total) > _MOST_TERMS:
            break
        if sign := _plain_sign(goal, positive):
            return sign
    return 0


def _changes(
    goal: Polynomial, facts: Sequence[Polynomial], positive: Collection[int]
) -> Iterator[tuple[Polynomial, list[Polynomial]]]:
    """The goal and the other facts, after each change of variable that builds one fact in."""
    for fact in facts if len(goal) <= _MOST_TERMS else ():
        used = variables_of(fact)
        if used.isdisjoint(variables_of(goal)):
            continue
        degrees = fact.degrees()
        for index in (index for index in sorted(used) if index in positive and degrees[index] == 1):
            (rest, slope), new = coefficients(fact, index), goal.context().gen(index)
            match _plain_sign(slope, positive), _plain_sign(rest, positive):
                case 1, -1:
                    top, bottom = new - rest, slope
                case -1, 1:
                    top, bottom = rest * new, -slope * (1 + new)
                case _:
                    continue
            kept = (goal, *(other for other in facts if other is not fact))
            changed, *others = (substituted(each, index, top, bottom)[0] for each in kept)
            yield changed, [other for other in others if _plain_sign(other, positive) != 1]
