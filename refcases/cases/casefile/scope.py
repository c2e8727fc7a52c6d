"""The parameters of one case, and the values of the expressions written in them."""

from __future__ import annotations

import graphlib
import operator
import re
from collections.abc import Mapping, Set
from dataclasses import replace
from fractions import Fraction

from refcases.cases.case import Parameter
from refcases.cases.casefile.mistakes import Mistake, Mistakes, Spoiled
from refcases.cases.expressions import arithmetic
from refcases.cases.expressions.dimensions import Dimensions, describe
from refcases.cases.expressions.evaluator import CONSTANTS, Evaluator
from refcases.cases.expressions.expansion import FRACTION, expand
from refcases.cases.expressions.measures import plain
from refcases.cases.expressions.parser import NAME, as_measure, lone_measure, parse
from refcases.cases.expressions.tree import (
    BINDERS,
    Call,
    Expression,
    ExpressionError,
    Literal,
    Name,
    Unit,
    free_names,
    walk,
)
from refcases.model.dimension import ACCELERATION, NONE, Dimension
from refcases.number import from_exact

_COMPARISONS = {"<=": operator.le, ">=": operator.ge, "<": operator.lt, ">": operator.gt}
_STAND_IN = Fraction(1)


class Scope:
    """Evaluates parameters in the order of their needs, then anything written in them.

    A value that cannot be had is noted in `mistakes`, and 1 stands in for it.
    """

    def __init__(
        self,
        texts: Mapping[str, str],
        overrides: Mapping[str, str],
        mistakes: Mistakes | None = None,
    ) -> None:
        self.texts = {**texts, **overrides}
        self.mistakes = mistakes or Mistakes()
        self.values: dict[str, Fraction] = {}
        self.derived: set[str] = set()
        self.has_units = False
        lost = (
            key.partition(".")[2] for key in self.mistakes.spoiled if key.startswith("parameters.")
        )
        self._names = frozenset([*self.texts, *lost])
        self._evaluator = Evaluator()
        self._known: dict[str, Dimension | None] = {}
        self._assumed: dict[str, Dimension | None] = {}
        #: Knows only what units prove. A mismatch here is an error.
        self.certain = Dimensions(self._known, None, self.evaluate)
        #: Takes each bare number for a pure one. A mismatch here is a doubt.
        self.assumed = Dimensions(self._assumed, NONE, self.evaluate)
        self._cache: dict[tuple[str, Dimension | None], Fraction] = {}
        keys = {n: f"--set {n}" if n in overrides else f"parameters.{n}" for n in self.texts}
        for name in self._in_order(keys):
            with self.mistakes.at(keys[name]):
                self._define(name, texts[name], keys[name])

    def parse(self, text: str, key: str, own: Set[str] = frozenset()) -> Expression:
        """The tree of the text, with what is doubtful in its units noted. It binds `own` names."""
        tree = parse(text, self._names)
        self._note_units(tree, key, own)
        return tree

    def _note_units(self, tree: Expression, key: str, own: Set[str]) -> None:
        for node in walk(tree):
            if isinstance(node, Literal) and node.unit:
                self.note(node.unit, key)
                self.has_units |= node.unit.dimension != NONE
        if any(name in self._names and name not in self.values for name in free_names(tree) - own):
            raise Spoiled

    def note(self, unit: Unit, key: str) -> None:
        for note in unit.notes:
            self.mistakes.doubt(key, note)

    def evaluate(self, expression: Expression, **extra: Fraction) -> Fraction:
        return self._evaluator.value(expression, {**self.values, **extra} if extra else self.values)

    def fraction(self, text: str, key: str, dimension: Dimension | None = None) -> Fraction:
        """The exact SI value of a number, measure or expression; possibly `arithmetic.INFINITY`."""
        if (text, dimension) not in self._cache:
            with self.mistakes.at(key):
                tree = self.parse(text, key)
                value, found = self._read(tree)
                if dimension is not None and found is not None and found != dimension:
                    raise ExpressionError(mismatch(repr(text), found, dimension))
                self.doubt_tree(tree, repr(text), key, dimension)
                self._cache[text, dimension] = value
        return self._cache.get((text, dimension), _STAND_IN)

    def doubt_tree(
        self, tree: Expression, subject: str, key: str, wanted: Dimension | None
    ) -> None:
        """Doubt an expression with units that only a bare number can make right."""
        if self._is_measured(tree):
            self.assumed_dimension(tree, subject, key, wanted)

    def assumed_dimension(
        self,
        tree: Expression,
        subject: str,
        key: str,
        wanted: Dimension | None,
        dimensions: Dimensions | None = None,
    ) -> Dimension | None:
        """The dimension if each bare number is a pure one, with a doubt where that does not fit."""
        try:
            found = (dimensions or self.assumed).of(tree)
        except ExpressionError as error:
            self.mistakes.doubt(key, f"in {subject} {error}; a bare number is taken as SI", True)
            return None
        if found is not None and wanted is not None and found != wanted:
            self.mistakes.doubt(key, mismatch(subject, found, wanted), True)
        return found

    def finite(self, text: str, key: str, dimension: Dimension | None = None) -> Fraction:
        value = self.fraction(text, key, dimension)
        return self._unless(value is arithmetic.INFINITY, value, key, "must be finite")

    def number(self, text: str, key: str, dimension: Dimension | None = None) -> float:
        return from_exact(self.finite(text, key, dimension))

    def positive(self, text: str, key: str, dimension: Dimension | None = None) -> float:
        value = self.finite(text, key, dimension)
        return from_exact(self._unless(value <= 0, value, key, "must be positive, but is {:.6g}"))

    def not_negative(self, text: str, key: str, dimension: Dimension | None = None) -> float:
        value = self.finite(text, key, dimension)
        return from_exact(
            self._unless(value < 0, value, key, "must not be negative, but is {:.6g}")
        )

    def polynomial(self, text: str, key: str, dimension: Dimension | None) -> list[Fraction]:
        """The exact coefficients of an expression in `s`, which hides a parameter of that name."""
        with self.mistakes.at(key):
            tree = parse(text, self._names | {FRACTION})
            self._note_units(tree, key, {FRACTION})
            coefficients = expand(tree, self.evaluate)
            if FRACTION in self._names and FRACTION in free_names(tree):
                self.mistakes.doubt(key, "s is the member's fraction here, and not the parameter")
            if self._is_measured(tree):
                certain, assumed = (
                    replace(known, names={**known.names, FRACTION: NONE})
                    for known in (self.certain, self.assumed)
                )
                if (found := certain.of(tree)) and dimension and found != dimension:
                    raise ExpressionError(mismatch(repr(text), found, dimension))
                self.assumed_dimension(tree, repr(text), key, dimension, assumed)
            return coefficients
        return [_STAND_IN]

    def holds(self, condition: str, key: str) -> bool:
        """Whether an inequality such as `0 < a <= L/2` is true."""
        texts, signs = split_inequality(condition)
        if not signs:
            raise Mistake(key, "expected an inequality, such as 'a < L'")
        sides = [self.fraction(text, key) for text in texts]
        steps = zip(signs, sides, sides[1:], strict=False)
        return all(_COMPARISONS[sign](left, right) for sign, left, right in steps)

    def parameters(self) -> tuple[Parameter, ...]:
        return tuple(
            Parameter(
                name,
                text,
                as_float(self.values[name]),
                str(self._assumed[name] or "") if self.has_units else "",
                name in self.derived,
            )
            for name, text in self.texts.items()
        )

    def _unless(self, is_wrong: bool, value: Fraction, key: str, cause: str) -> Fraction:
        if is_wrong:
            self.mistakes.refuse(key, cause.format(as_float(value)))
        return _STAND_IN if is_wrong else value

    def _in_order(self, keys: Mapping[str, str]) -> list[str]:
        needs: dict[str, list[str]] = {}
        for name, text in self.texts.items():
            with self.mistakes.at(keys[name]):
                if not re.fullmatch(NAME, name) or name in CONSTANTS or name != plain(name):
                    raise ExpressionError("a name is letters, digits and '_', and not pi or inf")
                tree = parse(text, self._names)
                needs[name] = sorted(free_names(tree) & self.texts.keys())
                if needs[name] or _has_binder(tree):
                    self.derived.add(name)
        while True:
            try:
                order = list(graphlib.TopologicalSorter(needs).static_order())
                return [name for name in order if name in needs]
            except graphlib.CycleError as error:
                cycle = error.args[1][::-1]
                shown = " -> ".join(cycle if len(cycle) < 12 else [*cycle[:10], "..."])
                self.mistakes.add(Mistake(keys[cycle[0]], f"circular definition: {shown}"))
                needs = {name: used for name, used in needs.items() if name not in cycle}

    def _define(self, name: str, original: str, key: str) -> None:
        text = self.texts[name]
        tree = self.parse(text, key)
        for used in sorted(free_names(tree) - self._names):
            # Against all the names, so that one which is defined later can be suggested.
            self._evaluator.value(Name(used), dict.fromkeys(self.texts, _STAND_IN))
        value, self._known[name] = self._read(tree)
        self._assumed[name] = self.assumed_dimension(tree, repr(text), key, None)
        measure = lone_measure(original, self._names) if text != original else None
        if measure and measure.unit:
            found, wanted = self._known[name], measure.unit.dimension
            if found not in (None, wanted):
                raise ExpressionError(mismatch(repr(text), found or NONE, wanted))
            self.doubt_tree(tree, repr(text), key, wanted)
            self._known[name] = self._assumed[name] = wanted
            self.has_units = True
        elif text != original and self._known[name] is None:
            self._assumed[name] = None
        self.values[name] = value

    def _read(self, tree: Expression) -> tuple[Fraction, Dimension | None]:
        value = self.evaluate(tree)
        # A pure number may be an SI value without its unit, even one made with pi or sin().
        dimension = self.certain.of(tree)
        is_known = _has_unit(tree) or any(self._known.get(name) for name in free_names(tree))
        is_typed = as_measure(tree) is not None
        return value if is_typed else arithmetic.simplest(value), dimension if is_known else None

    def _is_measured(self, tree: Expression) -> bool:
        """Whether anything in it has a dimension."""
        units = (
            node.unit.dimension for node in walk(tree) if isinstance(node, Literal) and node.unit
        )
        return bool({*units, *map(self._assumed.get, free_names(tree))} - {None, NONE})


def split_inequality(condition: str) -> tuple[list[str], list[str]]:
    """The sides of a chain such as `0 < a <= L/2`, and the signs between them."""
    parts = re.split("(<=|>=|<|>)", condition.replace("≤", "<=").replace("≥", ">="))
    return [side.strip() for side in parts[::2]], parts[1::2]


def _has_binder(tree: Expression) -> bool:
    return any(isinstance(node, Call) and node.function in BINDERS for node in walk(tree))


def _has_unit(tree: Expression) -> bool:
    return any(isinstance(node, Literal) and node.unit for node in walk(tree))


def as_float(value: Fraction) -> float:
    return float("inf") if value is arithmetic.INFINITY else float(value)


def mismatch(subject: str, found: Dimension, wanted: Dimension) -> str:
    advice = "check its unit"
    if found == wanted.times(ACCELERATION):
        advice = "it is a weight where a mass is meant: divide it by (9.81 m/s^2)"
    elif wanted == found.times(ACCELERATION):
        advice = "it is a mass where a weight is meant: multiply it by (9.81 m/s^2)"
    return f"{subject} is {describe(found)}, but this must be {describe(wanted)}; {advice}"
