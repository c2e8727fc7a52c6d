"""A check's quantity to the probes that a solver must answer and the formula that combines them."""

from __future__ import annotations

from fractions import Fraction

from refcases.cases.casefile.mistakes import Spoiled
from refcases.cases.casefile.schema import CheckSpec
from refcases.cases.casefile.schema_model import ModelSpec
from refcases.cases.casefile.scope import Scope, as_float
from refcases.cases.expressions import arithmetic
from refcases.cases.expressions.tree import (
    BINDERS,
    Call,
    Expression,
    ExpressionError,
    Name,
    Reading,
    walk,
)
from refcases.cases.formula import Formula
from refcases.model.analyses import ANALYSES, FACTORS, ROOTS, Analysis
from refcases.model.dimension import NONE
from refcases.model.probes import (
    EFFECTIVE_MASSES,
    EXTREMES,
    MEMBER_FORCES,
    PLACES,
    QUANTITIES,
    REACTIONS,
    SECTION_FORCES,
    Probe,
)
from refcases.model.structure import FREEDOMS, ROTATIONS, TRANSLATIONS, Model
from refcases.number import from_exact
from refcases.parsing import limits
from refcases.parsing.suggestions import unknown

#: The root whose modes each shape probe reads.
SHAPES = {f"{analysis}_shape": root for root, analysis in ROOTS.items()}
#: The analysis in which each of these is taken of a displacement or a force.
_OF_RESPONSE = {**dict.fromkeys(("re", "im", "amplitude"), "harmonic"), "peak": "transient"}
PROBE_CALLS = {
    *QUANTITIES,
    *SHAPES,
    *PLACES,
    *_OF_RESPONSE,
    "refused",
    "period",
    "effective_mass",
} - {
    *EFFECTIVE_MASSES,
    *FREEDOMS,
    *REACTIONS,
    *MEMBER_FORCES,
}
_IN_PLANE = ("ux", "uy", "rz", "Rx", "Ry", "RMz", "N", "Vy", "Mz")
# Unevenly spaced, so that no sine wave vanishes at them all.
_STATIONS = [Fraction(n, 100) for n in (0, 7, 16, 27, 35, 47, 56, 68, 79, 87, 94, 100)]


def has_probe(expression: Expression) -> bool:
    return any(
        isinstance(node, Reading) or (isinstance(node, Call) and node.function in PROBE_CALLS)
        for node in walk(expression)
    )


class QuantityReader:
    """Reads one quantity. Afterwards `probes` and `constants` say what went into it."""

    def __init__(
        self,
        scope: Scope,
        spec: ModelSpec,
        model: Model,
        check: CheckSpec,
        key: str,
        named: Analysis,
    ) -> None:
        self.key = key
        self.scope, self.spec, self.model, self.check = scope, spec, model, check
        # The analysis that the check names answers the probes of its kind, and no others.
        root = ANALYSES[named].root
        self.statics: Analysis = "static" if root else named
        self.roots = ROOTS | {root: named} if root else ROOTS
        self.probes: list[tuple[Analysis, Probe]] = []
        self.constants: list[float] = []
        self.has_shape = False

    def read(self, tree: Expression) -> Formula:
        if not has_probe(tree):
            if isinstance(tree, Call) and tree.function[0].isalpha():
                self._require_function(tree.function)
            raise ExpressionError("it has no probe, such as uy(B), so it would check no solver")
        if isinstance(tree, Call) and tree.function == "refused" and len(tree.arguments) == 1:
            self.read(tree.arguments[0])
            return ["refused"]
        return self.formula(tree)

    def formula(self, tree: Expression) -> Formula:
        if not has_probe(tree):
            constant = self.scope.evaluate(tree)
            if constant is arithmetic.INFINITY:
                raise ExpressionError("inf belongs in a reference, not in a quantity")
            self.constants.append(float(constant))
            return self.constants[-1]
        if isinstance(tree, Reading):
            if self.statics == "harmonic":
                raise ExpressionError(
                    f"a harmonic {tree.quantity} is complex: take re(), im() or amplitude() of it"
                )
            return self.ask(self.statics, self.point(tree))
        assert isinstance(tree, Call)
        function, arguments = tree.function, tree.arguments
        if function in _OF_RESPONSE:
            return self.part(function, arguments)
        if function == "effective_mass":
            return self.effective_mass(arguments)
        is_static = function == "energy" or (function in EXTREMES and len(arguments) == 1)
        if is_static and ANALYSES[self.statics].is_dynamic:
            kind = ANALYSES[self.statics].description
            raise ExpressionError(f"{kind} is read at points, and has no {function}()")
        if function in EXTREMES and len(arguments) == 1:
            return self.extreme(function, arguments[0])
        if function in ("energy", "indeterminacy") and not arguments:
            return self.ask(self.statics if function == "energy" else "static", Probe(function))
        if function in ROOTS and len(arguments) == 1:
            return self.ask(self.roots[function], Probe(function, mode=self.mode(arguments[0])))
        if function in FACTORS and len(arguments) == (function == "limit_factor"):
            turn = self.mode(arguments[0]) if arguments else None
            return self.ask(FACTORS[function], Probe(function, mode=turn))
        if function == "period" and len(arguments) == 1:
            return ["inverse", self.formula(Call("frequency", arguments))]
        if function in SHAPES and len(arguments) in (1, 2):
            return self.shape(
                self.roots[SHAPES[function]], self.mode(arguments[0]), self.mode(arguments[-1])
            )
        if function in PROBE_CALLS or function in BINDERS:
            raise ExpressionError(f"{function}() cannot be used so; see docs/case-format.md")
        if function not in ("+", "*", "^", "negative", "inverse"):
            self._require_function(function)
            arithmetic.require_arguments(function, len(arguments))
        return [function, *map(self.formula, arguments)]

    @staticmethod
    def _require_function(name: str) -> None:
        known = [*arithmetic.FUNCTIONS, *PROBE_CALLS, *FREEDOMS, *REACTIONS, *MEMBER_FORCES]
        if name not in (*known, "negative"):
            raise ExpressionError(unknown("probe or function", name, known))

    def ask(self, analysis: Analysis, probe: Probe) -> Formula:
        self.probes.append((analysis, probe))
        return ["probe", len(self.probes) - 1]

    def require_in_plane(self, quantity: str) -> None:
        if self.model.dimension == 2 and quantity not in _IN_PLANE:
            raise ExpressionError(f"a 2D model has no {quantity}; use {', '.join(_IN_PLANE)}")

    def member(self, name: str) -> str:
        if name not in self.model.members:
            self.unless_spoiled(f"model.members.{name}")
            raise ExpressionError(unknown("member", name, self.model.members))
        return name

    def point(self, reading: Reading) -> Probe:
        quantity, target = reading.quantity, reading.target
        self.require_in_plane(quantity)
        if reading.at is not None:
            if quantity in REACTIONS:
                raise ExpressionError(f"{quantity}() takes a node alone")
            if target in self.model.nodes.keys() - self.model.members and quantity in MEMBER_FORCES:
                raise ExpressionError(self.way_to_read(quantity, target))
            at = arithmetic.simplest(self.scope.evaluate(reading.at))
            if self.scope.certain.of(reading.at) not in (None, NONE) or not 0 <= at <= 1:
                raise ExpressionError(f"the place in {target} is a fraction of its length, 0 to 1")
            self.scope.doubt_tree(reading.at, f"the place in {target}", self.key, NONE)
            return Probe(quantity, member=self.member(target), at=from_exact(at))
        if quantity in MEMBER_FORCES or target in self.model.members.keys() - self.model.nodes:
            raise ExpressionError(self.way_to_read(quantity, target))
        if target not in self.model.nodes:
            self.unless_spoiled(f"model.nodes.{target}", f"model.members.{target}")
            raise ExpressionError(unknown("node", target, self.model.nodes))
        touched = (contact.node for contact in self.spec.contacts.values())
        if quantity in REACTIONS and target not in {
            *self.spec.supports,
            *self.spec.springs,
            *touched,
        }:
            self.unless_spoiled(
                f"model.supports.{target}", f"model.springs.{target}", "model.contacts"
            )
            raise ExpressionError(f"node {target} has no support or spring, so no reaction")
        return Probe(quantity, node=target)

    def unless_spoiled(self, *keys: str) -> None:
        if self.scope.mistakes.is_spoiled(*keys):
            raise Spoiled

    def way_to_read(self, quantity: str, target: str) -> str:
        """For a member's quantity that was asked of a node, or the other way round."""
        members = self.model.members
        if quantity in REACTIONS:
            return f"a reaction is read at a node, and {target} is a member"
        if target in members or target not in self.model.nodes:
            return f"give a member and a fraction, as in {quantity}({self.member(target)}, 0.5)"
        ends = (
            (name, at)
            for name, m in members.items()
            for at, n in enumerate((m.start, m.end))
            if n == target
        )
        ways = [f"{quantity}({name}, {at})" for name, at in ends][:3]
        if target in self.model.supports and quantity in SECTION_FORCES:
            ways.append(f"{REACTIONS[SECTION_FORCES.index(quantity)]}({target}) for the reaction")
        way = " or ".join(ways) or "a member and a fraction"
        return f"{quantity} is read on a member, and {target} is a node: write {way}"

    def extreme(self, function: str, argument: Expression) -> Formula:
        match argument:
            case Call("abs", (Reading(at=None) as inner,)) if function == "max":
                return ["max", self.extreme("max", inner), ["negative", self.extreme("min", inner)]]
            case Reading(quantity, target, None) if quantity not in REACTIONS:
                self.require_in_plane(quantity)
                probe = Probe(quantity, member=self.member(target), extreme=function)
                return self.ask(self.statics, probe)
        raise ExpressionError(f"an extreme is taken along a member, as in {function}(Mz(AB))")

    def part(self, function: str, arguments: tuple[Expression, ...]) -> Formula:
        if self.statics != _OF_RESPONSE[function]:
            kind = _OF_RESPONSE[function]
            raise ExpressionError(f"{function}() needs `analysis` to name one of type {kind}")
        if len(arguments) != 1 or not isinstance(arguments[0], Reading):
            raise ExpressionError(f"{function}() takes one probe alone, as in {function}(uy(B))")
        probe = self.point(arguments[0])
        if function == "amplitude":
            return ["hypot", *(self.part(part, arguments) for part in ("re", "im"))]
        return self.ask(self.statics, probe._replace(extreme=function))

    def effective_mass(self, arguments: tuple[Expression, ...]) -> Formula:
        directions = TRANSLATIONS[: self.model.dimension]
        match arguments:
            case (mode, Name(direction)) if direction.lower() in directions:
                quantity = EFFECTIVE_MASSES[directions.index(direction.lower())]
                return self.ask("vibration", Probe(quantity, mode=self.mode(mode)))
        raise ExpressionError(f"write effective_mass(k, ux), with one of {', '.join(directions)}")

    def mode(self, expression: Expression) -> int:
        number = self.scope.evaluate(expression)
        if number.denominator != 1 or not 1 <= number <= limits.MODE:
            raise ExpressionError(f"a mode is a whole number from 1 to the limit of {limits.MODE}")
        return int(number)

    def shape(self, analysis: Analysis, first: int, last: int) -> Formula:
        """The misfit of the check's `shape`. The solver is asked for samples, and never sees it."""
        if not self.check.shape or last < first:
            raise ExpressionError("a shape check needs a `shape` table, and its modes in order")
        self.has_shape = True
        samples: list[tuple[str, str, float]] = []
        values: list[float] = []
        named = {freedom for parts in self.check.shape.values() for freedom, _ in parts.given()}
        # Lengths and angles in one vector would make the misfit depend on the units.
        kind = ROTATIONS if named <= set(ROTATIONS) else TRANSLATIONS
        freedoms = [freedom for freedom in self.model.freedoms if freedom in kind]
        for name, components in self.check.shape.items():
            given = dict(components.given())
            if not set(given) <= set(freedoms):
                raise ExpressionError(
                    f"shape.{name} takes {', '.join(freedoms)} only: translations or rotations"
                )
            for freedom in freedoms:
                tree = self.scope.parse(given.get(freedom, "0"), self.key, own={"s"})
                samples += [(freedom, self.member(name), float(s)) for s in _STATIONS]
                values += [as_float(self.scope.evaluate(tree, s=s)) for s in _STATIONS]
        if not any(values) or float("inf") in values:
            raise ExpressionError("the shape must be finite, and not zero everywhere")
        starts = []
        for mode in range(first, last + 1):
            starts.append(len(self.probes))
            self.probes += [
                (analysis, Probe(freedom, member=member, at=at, mode=mode))
                for freedom, member, at in samples
            ]
        return ["misfit", values, starts]
