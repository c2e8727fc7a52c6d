"""Text to expression tree, by recursive descent."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from functools import lru_cache

from refcases.cases.expressions.measures import NUMBER, Scanner, decimal, plain
from refcases.cases.expressions.tree import (
    Call,
    Expression,
    ExpressionError,
    Literal,
    Name,
    Reading,
    walk,
)
from refcases.model.probes import MEMBER_FORCES, REACTIONS
from refcases.model.structure import FREEDOMS
from refcases.parsing import limits

NAME = r"[^\W\d]\w*"

_READINGS = FREEDOMS + REACTIONS + MEMBER_FORCES
_TOKEN = re.compile(rf"\s*(?:(?P<number>{NUMBER})|(?P<name>{NAME})|(?P<sign>\*\*|\S)|$)")
_TARGET = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'(?=\s*[,)])|([^,()]*))""")


@lru_cache(maxsize=8192)
def parse(text: str, parameters: frozenset[str] = frozenset()) -> Expression:
    """The tree of an expression. Functions and names are checked when it is evaluated.

    The names of the `parameters` are needed to tell where a unit ends.
    """
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ExpressionError(f"longer than the limit of {limits.EXPRESSION_LENGTH} characters")
    parser = _Parser(plain(text), parameters)
    expression = parser.sum()
    if parser.token:
        raise parser.unexpected()
    return expression


def lone_measure(text: str, parameters: Collection[str] = ()) -> Literal | None:
    """The signed number, with any unit, that is all of `text`; None if there is more to it."""
    return as_measure(parse(text, frozenset(parameters)))


def as_measure(tree: Expression) -> Literal | None:
    match tree:
        case Literal() as measure:
            return measure
        case Call("negative", (Literal() as measure,)):
            return replace(measure, value=-measure.value)
    return None


@lru_cache(maxsize=256)
def _spellings(name: str) -> tuple[str, ...]:
    return tuple(known for known in _READINGS if known.lower() == name.lower())


class _Parser:
    def __init__(self, text: str, parameters: frozenset[str]) -> None:
        self.text, self.parameters = text, parameters
        self.depth = 0
        self.start = self.end = 0
        self.token = ""
        self.kind: str | None = None
        self.advance()

    def advance(self) -> str:
        """Step to the next token, and return the one left behind."""
        previous = self.token
        found = _TOKEN.match(self.text, self.end)
        assert found, "the pattern matches any character, and the end"
        self.start, self.end = found.span()
        self.kind = found.lastgroup
        self.token = found[0].strip()
        return previous

    def expect(self, token: str) -> None:
        if self.token != token:
            raise self.unexpected()
        self.advance()

    def unexpected(self) -> ExpressionError:
        shown = repr(self.text if len(self.text) <= 60 else self.text[:57] + "...")
        if not self.token:
            return ExpressionError(f"{shown} ends too soon" if self.text else "it is empty")
        hint = ""
        if self.token == "," and re.match(r"\d,\d", self.text[max(self.start - 1, 0) :]):
            hint = "; write decimals with a point, as in 1.5, and no thousands separator"
        elif self.kind != "sign" or self.token == "(":
            hint = "; write products with *, and a unit straight after its number"
        column = self.end - len(self.token) + 1
        return ExpressionError(f"unexpected {self.token!r} at character {column} of {shown}{hint}")

    def sum(self) -> Expression:
        terms = [self.product()]
        while self.token in ("+", "-"):
            sign, term = self.advance(), self.product()
            terms.append(term if sign == "+" else Call("negative", (term,)))
        return terms[0] if len(terms) == 1 else Call("+", tuple(terms))

    def product(self) -> Expression:
        factors = [self.signed()]
        while self.token in ("*", "/"):
            sign = self.advance()
            factor = self.signed(after=sign)
            factors.append(factor if sign == "*" else Call("inverse", (factor,)))
        return factors[0] if len(factors) == 1 else Call("*", tuple(factors))

    def signed(self, after: str = "") -> Expression:
        # Every kind of nesting passes through here.
        self.depth += 1
        if self.depth > limits.EXPRESSION_NESTING:
            raise ExpressionError(f"nested deeper than the limit of {limits.EXPRESSION_NESTING}")
        if self.token in ("+", "-"):
            sign, result = self.advance(), self.signed(after)
            if sign == "-":
                result = Call("negative", (result,))
        else:
            result = self.atom(after)
            if self.token in ("^", "**"):
                self.advance()
                result = Call("^", (result, self.signed(after="^")))
            if after != "^" and not isinstance(result, Literal):
                result = self.with_unit(result)
        self.depth -= 1
        return result

    def with_unit(self, constant: Expression) -> Expression:
        """A unit may follow bare numbers in brackets, or a power of them: 2.1*10^5 MPa."""
        nodes = walk(constant) if self.kind == "name" or self.token in tuple("'\"°%") else ()
        bare = [isinstance(n, Call) or (isinstance(n, Literal) and not n.unit) for n in nodes]
        if not bare or not all(bare):
            return constant
        unit, end = Scanner(self.text, self.parameters, any_unit=False).unit(self.start)
        symbol, self.end = self.text[self.start : end].strip(), end
        self.advance()
        return Call("*", (constant, Literal(unit.factor, unit, "", symbol))) if unit else constant

    def atom(self, after: str) -> Expression:
        if self.kind == "number":
            if after == "^":
                return Literal(decimal(self.advance()))
            start = self.end - len(self.token)
            # Outside a lone measure, a name that is not one of our units is a parameter's.
            is_first = not self.text[:start].strip("+- ")
            scanner = Scanner(self.text, self.parameters, any_unit=is_first)
            measure, self.end = scanner.measure(start, may_be_fraction=after != "/")
            if after and re.fullmatch(r"\d+-\d+.*", measure.digits):
                raise ExpressionError(f"{measure.digits} is ambiguous there; put it in brackets")
            self.advance()
            return measure
        if self.kind == "name":
            name = self.advance()
            return self.call(name) if self.token == "(" else Name(name)
        self.expect("(")
        inner = self.sum()
        self.expect(")")
        return inner

    def call(self, name: str) -> Expression:
        spellings = _spellings(name)
        if len(spellings) > 1 and name not in spellings:
            rotation, reaction = spellings
            raise ExpressionError(
                f"{name} is ambiguous: {rotation} is the rotation, {reaction} the reaction"
            )
        if spellings:
            return self.reading(name if name in spellings else spellings[0])
        self.advance()
        arguments = [] if self.token == ")" else [self.sum()]
        while self.token == ",":
            self.advance()
            arguments.append(self.sum())
        self.expect(")")
        if name.lower() in ("negative", "inverse"):
            raise ExpressionError(f"unknown function {name!r}")
        return Call(re.sub("^arc", "a", name.lower()), tuple(arguments))

    def reading(self, quantity: str) -> Reading:
        # A node or member may be called "3" or "A-B", so its name is not read as an expression.
        found = _TARGET.match(self.text, self.end)
        assert found, "the pattern matches the empty string"
        self.end = found.end()
        self.advance()
        at = None
        if self.token == ",":
            self.advance()
            at = self.sum()
        self.expect(")")
        return Reading(quantity, found[found.lastindex or 0].strip(), at)
