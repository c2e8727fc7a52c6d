"""A number with its unit, wherever it stands in an expression: 6 1/2 in, 7'-3", 1.2e-5/K."""

from __future__ import annotations

import re
from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from refcases.cases.expressions import arithmetic, units
from refcases.cases.expressions.tree import ExpressionError, Literal, Unit
from refcases.cases.expressions.units import ONE
from refcases.model.dimension import LENGTH
from refcases.parsing import limits

NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"

_TYPOGRAPHY = str.maketrans(
    {"−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*", "÷": "/", "⁄": "/", "º": "°"}
    | {"′": "'", "’": "'", "″": '"', "”": '"', "℃": "°C", "℉": "°F"}
    | {"¼": " 1/4", "½": " 1/2", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
    | {"⅓": " 1/3", "⅔": " 2/3"}
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻", "0123456789-")
_SUPERSCRIPT_RUN = re.compile("⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_WHOLE = r"([0-9]{1,9})(?![0-9.]|[eE][-+]?[0-9])"
_PLAIN = re.compile(NUMBER)
_FRACTION = re.compile(rf"(?:([0-9]{{1,9}})(\s+|-))?([0-9]{{1,9}})\s*/\s*{_WHOLE}")
_QUOTIENT = re.compile(rf"{NUMBER}\s*/\s*{NUMBER}")
_INCHES = re.compile(r"""\s*(?:"|''|(?:in|inch|inches)\b(?![\^/*]))""")
_FEET = re.compile(
    r"\s*(?:'(?!')(?P<dash>\s*-)?\s*|(?:ft|foot|feet)(?:\s+|(?P<minus>-)))(?=[0-9.])"
)
_MARK = re.compile(r"""\s*(?:(?P<inch>"|'')|')""")
_WORD = re.compile(r"°\s*[CFK][0-9]*\b|[°%][0-9]*|[^\W\d]\w*")
_RECIPROCAL = re.compile(r"\s+1\s*/\s*|(?P<bare>\s*/\s*)(?=K\b|°\s*[CF]\b|deg[CF]\b)")
_JOIN = re.compile(r"\s*(?P<sign>\*(?!\*)|/)\s*|(?P<tie>[-.])(?=[^\W\d]|[°(])|\s+")
_EXPONENT = r"[-+]?[0-9]*\.?[0-9]+"
_POWER = re.compile(
    rf"\s*(?:\^|\*\*)\s*(?:({_EXPONENT})|\(\s*({_EXPONENT})\s*(?:/\s*({NUMBER})\s*)?\))"
    # K-1 is a power, and so is m-1 K-1; but 3 m-2 mm is a difference.
    r"""|(-[1-9])(?![\w'"]|[./][0-9]|\s+(?![^\W\d]+-[1-9])[\w°])"""
)
_SIGNS = {"°": "deg", "%": "percent", "°C": "degC", "°F": "degF", "°K": "K"}
# Common names for a mass, a force, a stiffness and a span, and still more common as units.
_ALWAYS_UNITS = ("m", "N", "K", "s")


def plain(text: str) -> str:
    """Typeset signs, fractions and exponents in their keyboard form."""
    if text.isascii():
        return text
    return _SUPERSCRIPT_RUN.sub(
        lambda run: "^" + run[0].translate(_SUPERSCRIPTS), text.translate(_TYPOGRAPHY)
    ).strip()


@lru_cache(maxsize=4096)
def decimal(text: str) -> Fraction:
    """The exact value of a decimal number, within the exponent limit."""
    _, _, exponent = text.lower().partition("e")
    if (
        len(exponent) > 6
        or len(text) > 400
        or abs(Decimal(text).adjusted()) > limits.DECIMAL_EXPONENT
    ):
        raise ExpressionError(f"{text[:30]} is beyond the limit of 1e±{limits.DECIMAL_EXPONENT}")
    return Fraction(Decimal(text))


@lru_cache(maxsize=512)
def read_unit(text: str) -> Unit:
    """The SI factor and the dimension of a unit such as `kN·m`, `cm⁴` or `1/°F`."""
    spelt = re.sub("^/", "1/", plain(text).strip())
    scanner = Scanner(f"1 {spelt}", (), any_unit=True)
    if spelt == "1":
        return ONE
    unit, end = scanner.unit(1)
    if unit is None or end < len(scanner.text):
        raise ExpressionError(f"{text!r} is not a unit; write one such as mm, kN*m or 1/K")
    return unit


class Scanner:
    """Reads measures out of `text`. Each method gives what it read, and where that ends.

    A unit runs on over products and quotients until it meets a number, a function or one of the
    `parameters`. With `any_unit`, Pint's other units are read too.
    """

    def __init__(self, text: str, parameters: Collection[str], any_unit: bool) -> None:
        self.text, self.parameters, self.any_unit = text, parameters, any_unit
        self._seen: list[str] = []

    def measure(self, start: int, may_be_fraction: bool) -> tuple[Literal, int]:
        """The number at `start`, with its unit if one follows."""
        number, end = self._number(start, may_be_fraction)
        digits = self.text[start:end]
        if feet := _FEET.match(self.text, end):
            inches, after = self._number(feet.end(), True, of_inches=True)
            mark = _INCHES.match(self.text, after)
            if mark and inches < 12 and not feet["minus"] and number.denominator == 1:
                value = number * units.FOOT + inches * units.INCH
                return Literal(value, Unit(units.FOOT, LENGTH), "", "ft"), mark.end()
            if mark or "'" in feet[0]:
                raise ExpressionError(
                    f"{self.text[start:]!r} is ambiguous: write feet and inches as 7'-3\" or "
                    "7 ft 3 in, with inches below 12, or a difference as 7 ft - 3 in"
                )
        unit, after = self.unit(end)
        if unit is None:
            return Literal(number, None, digits), end
        value = arithmetic.apply("*", [number, unit.factor])
        return Literal(value, unit, digits, self.text[end:after].strip()), after

    def unit(self, start: int) -> tuple[Unit | None, int]:
        """The unit that follows a number, if one does."""
        self._seen = []
        if mark := _MARK.match(self.text, start):
            return Unit(units.INCH if mark["inch"] else units.FOOT, LENGTH), mark.end()
        if below := _RECIPROCAL.match(self.text, start):
            if below["bare"] and self._word(below.end()) in self.parameters:
                return None, start
            return self._product(below.end(), "/", start)
        gap = len(self.text[start:]) - len(self.text[start:].lstrip())
        if not self._word(start + gap):
            return None, start
        return self._product(start + gap, " " * bool(gap), start)

    def _number(
        self, start: int, may_be_fraction: bool, of_inches: bool = False
    ) -> tuple[Fraction, int]:
        """A fraction is one number if it is mixed, or if a unit follows it."""
        if found := may_be_fraction and _FRACTION.match(self.text, start):
            whole, gap, above, below = found.groups()
            is_measured = self._has_unit(found.end())
            if is_measured or (whole and gap != "-"):
                is_inches = of_inches or _INCHES.match(self.text, found.end())
                if (
                    not int(below)
                    or (whole and int(above) >= int(below))
                    or (gap == "-" and not is_inches)
                ):
                    raise ExpressionError(f"{found[0]!r} is no mixed fraction; write a decimal")
                return int(whole or 0) + Fraction(int(above), int(below)), found.end()
        elif (found := may_be_fraction and _QUOTIENT.match(self.text, start)) and self._has_unit(
            found.end()
        ):
            raise ExpressionError(
                f"the unit after {found[0]} is ambiguous: write ({found[0]}) before it, or put "
                "brackets round the divisor and its unit"
            )
        found = _PLAIN.match(self.text, start)
        if not found:
            raise ExpressionError(f"expected a number at {self.text[start:][:20]!r}")
        return decimal(found[0]), found.end()

    def _has_unit(self, at: int) -> bool:
        return bool(re.match(r"""\s*(?:[^\W\d]|['"°%])""", self.text[at:]))

    def _word(self, at: int) -> str:
        found = _WORD.match(self.text, at)
        return found[0] if found else ""

    def _product(self, at: int, join: str, end: int, depth: int = 0) -> tuple[Unit | None, int]:
        """Terms from `at` on. `join` stands before the first; with none, they end at `end`."""
        unit, power = None, 1
        while depth < limits.EXPRESSION_NESTING:
            term, after = self._term(at, join, depth)
            if term is None:
                break
            # A hyphen ties two units into one, also below a slash: rad/kip-in.
            if join.strip() in ("", ".") and power < 0:
                note = f"{self.text!r} is read from left to right; put a divisor in brackets"
                term = term._replace(notes=(*term.notes, note))
            power = -1 if "/" in join or (join == "-" and power < 0) else 1
            unit, end = units.product(unit or ONE, term, power), after
            if not (following := _JOIN.match(self.text, end)):
                break
            at, join = following.end(), following[0]
        return unit, end

    def _term(self, at: int, join: str, depth: int) -> tuple[Unit | None, int]:
        if self.text.startswith("(", at):
            opened = re.compile(r"\(\s*").match(self.text, at)
            inner, end = self._product(
                opened.end() if opened else at,
                join.strip()[:1].replace("/", "*") or " ",
                at,
                depth + 1,
            )
            closed = re.compile(r"\s*\)").match(self.text, end)
            return self._raised((inner,), closed.end(), False) if inner and closed else (None, at)
        word = self._word(at)
        stem = word.rstrip("0123456789")
        name = _SIGNS.get(stem.replace(" ", ""), stem)
        parts, end = units.listed(name), at + len(word)
        is_operator = join.strip() in ("*", "/", "-")
        is_call = re.compile(r"\(" if parts else r"\s*\(").match(self.text, end)
        if not word or (is_operator and (is_call or word.lower() in ("pi", "π", "inf"))):
            return None, at
        if word in self.parameters:
            if is_operator and not parts:
                return None, at
            parts = self._despite_parameter(word, name, join, parts)
        elif not parts:
            if is_operator and not self.any_unit and not units.is_ambiguous(name):
                return None, at
            parts = (units.unlisted(name),)
        self._seen += [name, *"/" * ("/" in join)]
        if digits := word[len(stem) :]:
            return self._with_power(parts, decimal(digits)), end
        return self._raised(parts, end, True)

    def _despite_parameter(
        self, word: str, name: str, join: str, parts: tuple[Unit, ...]
    ) -> tuple[Unit, ...]:
        is_factor = "*" in join and ("/" in self._seen or name in self._seen)
        if name not in _ALWAYS_UNITS or not join or is_factor:
            raise ExpressionError(
                f"{self.text!r} is ambiguous, as {word} is a parameter: for a product put it "
                f"first, as in {word}*2; for the unit, use another or rename the parameter"
            )
        if join.strip() and join != join.strip():
            note = f"{word} in {self.text!r} is read as the unit, and not as the parameter"
            return (parts[0]._replace(notes=(note,)),)
        return parts

    def _raised(self, parts: tuple[Unit, ...], end: int, is_name: bool) -> tuple[Unit, int]:
        found = _POWER.match(self.text, end)
        if not found or (found[4] and not is_name):
            if re.compile(r"\s*(\^|\*\*)").match(self.text, end):
                raise ExpressionError("a unit's exponent is a number; put a measure in brackets")
            return self._with_power(parts, Fraction(1)), end
        power = decimal(found[1] or found[2] or found[4])
        power = arithmetic.apply(
            "*", [power, arithmetic.apply("inverse", [decimal(found[3] or "1")])]
        )
        return self._with_power(parts, power), found.end()

    @staticmethod
    def _with_power(parts: tuple[Unit, ...], power: Fraction) -> Unit:
        """Of two joined units the last takes the exponent, as in kNm2."""
        return units.product(parts[0] if parts[1:] else ONE, parts[-1], power)
