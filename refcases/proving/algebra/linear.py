"""Linear equations in unknowns, with coefficients in a case's field."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping

from .regions import Region
from .values import Value

#: The key of a form's constant term.
ONE = -1


class Form(dict[int, Value]):
    """A sum of unknowns, by their numbers, each times a value that is not zero."""

    def __add__(self, other: Form) -> Form:
        total = Form(self)
        for unknown, value in other.items():
            if found := total.pop(unknown, 0) + value:
                total[unknown] = found
        return total

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    def __mul__(self, factor: Value | int) -> Form:
        return Form({unknown: value * factor for unknown, value in self.items()} if factor else {})

    def with_solution(self, solution: Mapping[int, Form]) -> Form:
        return total(
            solution[unknown] * value if unknown in solution else Form({unknown: value})
            for unknown, value in self.items()
        )


def constant(value: Value) -> Form:
    return Form({ONE: value} if value else {})


def total(forms: Iterable[Form]) -> Form:
    return sum(forms, start=Form())


def solve(equations: Iterable[Form], region: Region) -> dict[int, Form] | None:
    """Where each form is zero: the unknowns that this decides, in terms of those that it does not.

    None if there is no solution.
    """
    rows = [Form(row) for row in equations]
    found: list[tuple[int, Form]] = []
    while pivot := _pivot(rows):
        number, unknown = pivot
        coefficient = rows[number].pop(unknown)
        if not region.sign_here(coefficient):
            continue
        rest = rows.pop(number) * (-1 / coefficient)
        rows = [rest * row.pop(unknown) + row if unknown in row else row for row in rows]
        found.append((unknown, rest))
    if any(region.sign_here(row[ONE]) for row in rows if row):
        return None
    solution: dict[int, Form] = {}
    for unknown, rest in reversed(found):
        solution[unknown] = rest.with_solution(solution)
    return solution


def _pivot(rows: list[Form]) -> tuple[int, int] | None:
    """A product before a sum, as dividing by a sum swells every term; then the least fill-in."""
    uses = Counter(unknown for row in rows for unknown in row)
    costs = (
        (value.size, (len(row) - 1) * (uses[unknown] - 1), number, unknown)
        for number, row in enumerate(rows)
        for unknown, value in row.items()
        if unknown != ONE
    )
    best = min(costs, default=None)
    return best and best[2:]
