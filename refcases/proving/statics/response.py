"""The solved frame, and what its probes read."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterator

from refcases.model.probes import REACTIONS, SECTION_FORCES
from refcases.model.structure import FREEDOMS

from ..algebra.calculator import Calculator
from ..algebra.linear import ONE, Form, solve, total
from ..algebra.regions import Region
from ..algebra.values import OutOfReach, Value
from .equations import Equations
from .extremes import Piece, extreme
from .macaulay import Terms, times


class NoAnswer(OutOfReach):
    """The structure is one that the theory refuses, or this quantity of it is undetermined."""


class Response:
    def __init__(self, equations: Equations) -> None:
        self.equations, self.frame = equations, equations.frame
        self.field = self.frame.field
        solution = solve([*equations.equilibrium, *equations.compatibility], self.frame.region)
        self._solution = solution or {}
        self._is_refused = solution is None or self._is_more_than_idle()

    def _open(self, form: Form) -> set[int]:
        """The unknowns on which it depends, and which the equations do not decide."""
        found = form.with_solution(self._solution)
        return {k for k, value in found.items() if k != ONE and not self.field.is_zero(value)}

    def _is_more_than_idle(self) -> bool:
        """Whether anything is left open but rotations of single nodes, and spins of members."""
        equations = self.equations
        turned: dict[int, set[str]] = defaultdict(set)
        for (node, freedom), form in equations.movements.items():
            for unknown in self._open(form):
                if freedom < 3:
                    return True
                turned[unknown].add(node)
        forms = [Form({number: self.frame.one}) for number in equations.forces]
        for span in equations.spans.values():
            forms += (form for terms in span.movements[:3] for _, form in terms)
        return any(len(nodes) > 1 for nodes in turned.values()) or any(map(self._open, forms))

    def _value(self, form: Form) -> Value:
        if self._is_refused:
            raise NoAnswer("the structure is a mechanism, or a force in it is undetermined")
        found = form.with_solution(self._solution)
        if any(k != ONE and not self.field.is_zero(value) for k, value in found.items()):
            raise NoAnswer("nothing stiffens that rotation")
        return found.get(ONE, self.frame.zero)

    def at_node(self, quantity: str, node: str) -> Value:
        if quantity in REACTIONS:
            return self._value(self.equations.reactions[node, REACTIONS.index(quantity)])
        return self._value(self.equations.movements[node, FREEDOMS.index(quantity)])

    def _terms(self, quantity: str, member: str) -> Terms:
        span, stick = self.equations.spans[member], self.frame.sticks[member]
        if quantity in FREEDOMS:
            first, axis = divmod(FREEDOMS.index(quantity), 3)
            parts = (times(span.movements[3 * first + i], stick.axes[i][axis]) for i in range(3))
            return list(itertools.chain(*parts))
        if quantity not in SECTION_FORCES or (quantity != "N" and stick.spec.type != "beam"):
            return []
        return span.forces[SECTION_FORCES.index(quantity)]

    def _past(self, terms: Terms, at: Value, region: Region) -> Value:
        """The polynomial in `s` that holds just past a place, or just before the end."""
        begun = (form for place, form in terms if place - 1 and region.sign(at - place) >= 0)
        return self._value(total(begun))

    def on_member(self, quantity: str, member: str, at: Value, region: Region) -> Value:
        return self._past(self._terms(quantity, member), at, region).at(self.field.s, at)

    def _pieces(self, terms: Terms, region: Region) -> Iterator[Piece]:
        places = region.in_order([self.frame.zero, *(at for at, _ in terms), self.frame.one])
        for low, high in itertools.pairwise(places):
            if not self.field.is_zero(high - low):
                yield Piece(low, high, self._past(terms, low, region))

    def extreme(self, function: str, quantity: str, member: str, calculator: Calculator) -> Value:
        pieces = list(self._pieces(self._terms(quantity, member), calculator.region))
        place, value = extreme(pieces, 1 if function.endswith("max") else -1, calculator)
        return place if function.startswith("arg") else value

    def energy(self, region: Region) -> Value:
        twice, s = self._value(Form()), self.field.s
        for stiffness, stretch in self.equations.springs:
            twice += stiffness * self._value(stretch) ** 2
        for name, stick in self.frame.sticks.items():
            for terms, compliance in zip(
                self.equations.spans[name].forces, stick.compliance, strict=True
            ):
                for low, high, force in self._pieces(terms, region) if compliance else ():
                    whole = (force * force).integral(s)
                    twice += (whole.at(s, high) - whole.at(s, low)) * compliance * stick.length
        return twice / 2

    def indeterminacy(self) -> Value:
        """Of a frame without loads."""
        decided = solve(self.equations.equilibrium, self.frame.region) or {}
        return self._value(Form()) + len(self.equations.forces) - len(decided)
