"""[[checks]] to Checks: references, printed figures, display units and the scale of zeros."""

from __future__ import annotations

import math
import re
from collections import Counter
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

from refcases.cases.case import Check, PrintedValue, ReferenceKind
from refcases.cases.casefile.analyses import NamedAnalysis, read_analyses
from refcases.cases.casefile.mistakes import Mistake, Spoiled, blame
from refcases.cases.casefile.quantity import QuantityReader
from refcases.cases.casefile.requirements import (
    LoadCases,
    named_analysis,
    require_loads,
    require_setting,
    settings_of,
)
from refcases.cases.casefile.schema import CaseSpec, CheckSpec, FigureSpec
from refcases.cases.casefile.scope import Scope, as_float, mismatch
from refcases.cases.expressions.dimensions import describe
from refcases.cases.expressions.measures import NUMBER, read_unit
from refcases.cases.expressions.parser import lone_measure
from refcases.cases.expressions.tree import Expression, ExpressionError, Literal
from refcases.cases.expressions.units import ONE
from refcases.cases.formula import Formula, is_refusal
from refcases.model import geometry
from refcases.model.dimension import NONE, Dimension
from refcases.model.probes import EFFECTIVE_MASSES, Probe, dimension_of
from refcases.model.structure import ROTATIONS, Model

# The kinds of probe in a quantity, and the constants that it applies to them.
Kind = tuple[frozenset[str], tuple[float, ...]]

# A zero with no reference of its own kind borrows from this one, times a power of the model's size.
_KINDRED = {"N": ("N*m", -1), "N*m": ("N", 1), "m": ("rad", 1), "rad": ("m", -1)}
_KINDRED["N*m^2"] = ("N*m", 1)
_FAMILIAR_UNITS = {("rad", ""): "rad", ("energy", "N*m"): "J"}


def read_checks(
    scope: Scope, spec: CaseSpec, model: Model, load_cases: LoadCases, varied: bool
) -> tuple[Check, ...]:
    """The case's checks. At `varied` parameters only the closed forms hold and are kept."""
    mistakes, has_units = scope.mistakes, scope.has_units
    analyses = read_analyses(scope, spec, model, load_cases)
    read: list[tuple[str, CheckSpec, Check, Kind]] = []
    for number, given in enumerate(spec.checks, 1):
        key = f"checks[{number}]"
        if key not in mistakes.spoiled or given.quantity != "?":
            with mistakes.at(key):
                named = named_analysis(scope, analyses, model, given, f"{key}.analysis")
                check, kind = _read_check(scope, spec, model, load_cases, named, given, key)
                read.append((key, given, check, kind))
                _doubt_units(scope, given, check, key, has_units)
    largest: dict[Kind, float] = {}
    for *_, check, kind in read:
        if math.isfinite(check.reference):
            largest[kind] = max(largest.get(kind, 0.0), abs(check.reference))
    names = Counter((check.load_case, check.name) for *_, check, _ in read)
    checks: dict[tuple[str | None, str], Check] = {}
    is_whole = not mistakes.is_spoiled("checks")
    for key, given, check, kind in read:
        if names[check.load_case, check.name] > 1 and not given.name:
            suffix = "second order" if given.second_order else given.analysis
            check = replace(check, name=f"{check.name}, {suffix}") if suffix else check
        if (check.load_case, check.name) in checks:
            mistakes.refuse(
                key, f"{check.name!r} is checked twice in one load case; give each a name"
            )
        if not check.scale and is_whole:
            with mistakes.at(key):
                check = replace(check, scale=_scale_of_zero(kind, largest, model, key))
        checks[check.load_case, check.name] = check
    if not varied:
        return tuple(checks.values())
    closed_forms = (check for check in checks.values() if check.kind == "closed form")
    return tuple(replace(check, published=(), outside={}) for check in closed_forms)


def _read_check(
    scope: Scope,
    case: CaseSpec,
    model: Model,
    load_cases: LoadCases,
    named: NamedAnalysis,
    spec: CheckSpec,
    key: str,
) -> tuple[Check, Kind]:
    reader = QuantityReader(scope, case.model, model, spec, f"{key}.quantity", named.type)
    formula: Formula = 0.0
    tree: Expression = Literal(Fraction(0))
    dimension = None
    with scope.mistakes.at(reader.key):
        parsed = scope.parse(spec.quantity, reader.key)
        formula, dimension, tree = reader.read(parsed), scope.certain.of(parsed), parsed
    is_read = reader.key not in scope.mistakes.spoiled
    if spec.load_case is not None:
        table = (
            "combinations"
            if scope.mistakes.is_spoiled(f"combinations.{spec.load_case}")
            else "load_cases"
        )
        scope.mistakes.knows(f"{key}.load_case", "load case", spec.load_case, load_cases, table)
    with scope.mistakes.at(key):
        if is_read:
            require_setting(reader, named, key)
            require_loads(reader, named, load_cases, key)
    published = tuple(_figure(scope, f, f"{key}.published", dimension) for f in spec.published)
    is_self_evident = reader.has_shape or is_refusal(formula)
    kind: ReferenceKind = spec.kind
    if spec.reference is not None or is_self_evident:
        text = spec.reference or ("0" if reader.has_shape else "1")
        # A closed form with the wrong dimension is only doubted.
        is_measure = _measure(scope, text) is not None
        reference = as_float(
            scope.fraction(text, f"{key}.reference", dimension if is_measure else None)
        )
    elif published and not (published[0].erratum or published[0].approximation):
        kind, text, reference = "published", published[0].text, published[0].value
    elif not is_read:
        raise Spoiled
    else:
        raise Mistake(f"{key}.reference", "this key is required, unless `published` alone is right")
    scale = abs(reference) if math.isfinite(reference) else 1.0
    if spec.scale is not None:
        given_scale = scope.positive(spec.scale, f"{key}.scale", dimension)
        scale = scale or given_scale
    rtol = None if spec.rtol is None else scope.positive(spec.rtol, f"{key}.rtol", NONE)
    if rtol and rtol >= 1:
        scope.mistakes.refuse(f"{key}.rtol", "must be below 1, or an answer of zero would pass")
    probe_kinds = frozenset(_probe_kind(probe) for _, probe in reader.probes)
    unit, unit_factor = _display_unit(scope, spec, tree, dimension, probe_kinds, key)
    if not is_read:
        raise Spoiled
    check = Check(
        name=spec.name or spec.quantity,
        load_case=spec.load_case,
        quantity=spec.quantity,
        probes=tuple(reader.probes),
        formula=formula,
        reference=reference,
        reference_text=text,
        kind=kind,
        scale=scale or float(is_self_evident or probe_kinds <= {"place", "indeterminacy"}),
        rtol=rtol,
        unit=unit,
        unit_factor=unit_factor,
        published=published,
        outside={
            name: _figure(scope, FigureSpec(value=text), f"{key}.outside.{name}", dimension)
            for name, text in spec.outside.items()
        },
        settings=settings_of(reader, named),
        start=named.start,
    )
    if is_refusal(formula):
        probe_kinds = frozenset({"refusal"})
    return check, (probe_kinds, tuple(sorted(reader.constants)))


def _measure(scope: Scope, text: str) -> Literal | None:
    try:
        return lone_measure(text, scope.texts)
    except ExpressionError:
        return None  # reading its value tells why


def _doubt_units(scope: Scope, spec: CheckSpec, check: Check, key: str, has_units: bool) -> None:
    """`has_units` tells of the parameters, the model and the loads."""
    mistakes, unit = scope.mistakes, read_unit(spec.unit) if spec.unit else ONE
    if not has_units and unit.dimension != NONE and unit.factor != 1:
        mistakes.doubt(
            f"{key}.unit",
            f"no value has a unit, so results are taken as SI and converted to {spec.unit}; if "
            "the numbers are not SI, give them their units or leave `unit` out",
        )
    if check.formula == ["probe", 0] and check.probes[0][1].quantity == "frequency":
        typed = (spec.unit or "", check.reference_text, *(f.text for f in check.published))
        if any(re.search(r"rad\s*/\s*s", text) for text in typed):
            mistakes.doubt(f"{key}.quantity", "frequency() is in Hz; for rad/s multiply it by 2*pi")
    if not has_units:
        return
    wanted = scope.assumed_dimension(
        scope.parse(check.quantity, key), repr(check.quantity), f"{key}.quantity", None
    )
    if spec.unit and wanted not in (None, unit.dimension):
        mistakes.doubt(
            f"{key}.unit", mismatch(repr(spec.unit), unit.dimension, wanted or NONE), True
        )
    measure = _measure(scope, check.reference_text)
    # A bare figure is SI, but a closed form must come by its dimension.
    if not measure or measure.unit or (check.kind == "closed form" and measure.value):
        tree = scope.parse(check.reference_text, f"{key}.reference")
        scope.assumed_dimension(tree, "the reference", f"{key}.reference", wanted)


def _figure(scope: Scope, spec: FigureSpec, key: str, dimension: Dimension | None) -> PrintedValue:
    if spec.erratum and spec.approximation:
        raise Mistake(key, "give an erratum or an approximation, not both")
    # A misprinted formula may well have the wrong dimension.
    is_judged = not spec.erratum or _measure(scope, spec.value)
    value = scope.fraction(spec.value, key, dimension if is_judged else None)
    half_digit = Fraction(0)
    if (measure := _measure(scope, spec.value)) and re.fullmatch(NUMBER, measure.digits):
        last_digit = Fraction(10) ** int(Decimal(measure.digits).as_tuple().exponent)
        half_digit = last_digit / 2 * (measure.unit.factor if measure.unit else 1)
    reasons = spec.erratum or "", spec.approximation or ""
    return PrintedValue(spec.value, as_float(value), float(half_digit), *reasons)


def _probe_kind(probe: Probe) -> str:
    if probe.extreme in ("argmax", "argmin"):
        return "place"
    if probe.node is None and probe.member is None:
        return "effective_mass" if probe.quantity in EFFECTIVE_MASSES else probe.quantity
    if probe.mode:
        return "shape"
    return "rad" if probe.quantity in ROTATIONS else str(dimension_of(probe))


def _display_unit(
    scope: Scope,
    spec: CheckSpec,
    tree: Expression,
    dimension: Dimension | None,
    probe_kinds: frozenset[str],
    key: str,
) -> tuple[str, float]:
    if spec.unit:
        with blame(f"{key}.unit"):
            unit = read_unit(spec.unit)
        scope.note(unit, f"{key}.unit")
        if dimension not in (None, unit.dimension):
            raise Mistake(
                f"{key}.unit",
                f"{spec.unit!r} does not fit a quantity that is {describe(dimension or NONE)}",
            )
        return spec.unit, float(unit.factor)
    try:
        assumed = scope.assumed.of(tree) if scope.has_units else None
    except ExpressionError:
        assumed = None
    if assumed is None:
        return "", 1.0
    return _FAMILIAR_UNITS.get((" ".join(probe_kinds), str(assumed)), str(assumed)), 1.0


def _scale_of_zero(kind: Kind, largest: dict[Kind, float], model: Model, key: str) -> float:
    scale = largest.get(kind, 0.0)
    probe_kinds, constants = kind
    if not scale and len(probe_kinds) == 1 and min(probe_kinds) in _KINDRED:
        other, power = _KINDRED[min(probe_kinds)]
        size = geometry.extent(model) or 1.0
        scale = largest.get((frozenset({other}), constants), 0.0) * size**power
    if not 0 < scale < math.inf:
        raise Mistake(
            f"{key}.scale",
            "the reference is zero and the case has no other of its kind; give `scale`, a typical "
            "size of this quantity",
        )
    return scale
