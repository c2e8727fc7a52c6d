"""A problem's model and loads as the tables of a case file."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from refcases.cases.casefile.analyses import KEYS
from refcases.model.description import Field, values_of
from refcases.model.loads import WHOLE_SPAN, Load, Settlement, is_amount
from refcases.model.problem import Problem
from refcases.model.structure import PLANES, TRANSLATIONS, Model, RigidBody, Section
from refcases.number import ExactFloat

TomlTable = dict[str, Any]

LOAD_CASE, START, ANALYSIS = "loads", "start", "response"


def problem_tables(problem: Problem) -> TomlTable:
    """`model`, `load_cases` and `analyses`, without any key that has its default."""
    loads = {LOAD_CASE: problem.loads, START: problem.start}
    return _given(
        {
            "model": _model(problem.model),
            "load_cases": _given({name: list(map(_load, own)) for name, own in loads.items()}),
            "analyses": _given({ANALYSIS: _analysis(problem)}),
        }
    )


def number(value: float) -> int | float | str:
    """A number as the file must have it to be read back exactly."""
    if isinstance(value, ExactFloat):
        return str(value.fraction)
    if math.isinf(value):
        return "rigid"
    return int(value) if value == int(value) and abs(value) < 1e15 else value


def _given(table: TomlTable) -> TomlTable:
    return {key: value for key, value in table.items() if value}


def _analysis(problem: Problem) -> TomlTable:
    """Empty for a type without settings."""
    table: TomlTable = {}
    columns: list[list[int | float | str]] = []
    for field, value in values_of(problem.settings):
        if field.name == "steps":
            table[field.name] = list(map(number, value))
        elif field.name == "until" and value:
            table[field.name] = {"node": value.node, value.freedom: number(value.value)}
        elif field.shape == "numbers":
            columns.append(list(map(number, value)))
        elif value or field.name in KEYS[problem.analysis][0] or table.get("combine") == "cqc":
            table[field.name] = _value(field, value, 3)
    rayleigh = [table.pop(f"rayleigh_{part}", 0) for part in ("mass", "stiffness")]
    points = [list(point) for point in zip(*columns, strict=True)]
    table |= _given(
        {
            "spectrum" if problem.analysis == "spectrum" else "history": points,
            "rayleigh": any(rayleigh) and rayleigh,
            "start": problem.start and START,
        }
    )
    return {"type": problem.analysis, **table} if problem.analysis in KEYS else {}


def _along(coefficients: Sequence[float]) -> TomlTable:
    terms = (
        f"({number(part)})*s^{power}" if power else str(number(part))
        for power, part in enumerate(coefficients)
        if part
    )
    return {"along": " + ".join(terms)}


def _model(model: Model) -> TomlTable:
    table = _table(replace(model, warp_supports=()), model.dimension)
    for node in model.warp_supports:
        table.setdefault("supports", {}).setdefault(node, []).append("warp")
    return table


def _table(record: object, dimension: int) -> TomlTable:
    """Any record of the model. A file names the two nodes of a part in one key."""
    if isinstance(record, RigidBody):
        plane = next((name for name, own in PLANES.items() if {*own} == {*record.freedoms}), "")
        return _given({"nodes": list(record.nodes), "plane": plane})
    table: TomlTable = {}
    for field, value in values_of(record):
        if isinstance(record, Section) and field.name == "taper":
            table |= {
                f.name: _along(each) for f, each in (values_of(value) if value else ()) if each
            }
        elif field.is_table:
            table[field.name] = {key: _value(field, item, dimension) for key, item in value.items()}
        elif field.name in ("start", "end"):
            table.setdefault("nodes", []).append(value)
        elif field.name in ("bar", "cable"):
            table["type"] = field.name if value else table.get("type")
        elif field.name in ("stiffness", "coefficients") and field.shape == "by_freedom":
            table |= _value(field, value, dimension)
        elif field.is_given(value):
            table[next(iter(field.about.keys), field.name)] = _value(field, value, dimension)
    return _given(table)


def _value(field: Field, value: Any, dimension: int) -> Any:
    match field.shape:
        case "record":
            return _table(value, dimension)
        case "scalar":
            return number(value)
        case "vector" if field.about.in_section:
            return [number(part) for part in value[1:]]
        case "vector" | "span":
            return [number(part) for part in value[:dimension]]
        case "by_freedom":
            parts = {freedom: number(part) for freedom, part in value if part}
            is_plain = tuple(parts) == TRANSLATIONS[:dimension] and len({*parts.values()}) == 1
            return parts["ux"] if field.name == "masses" and is_plain else parts
    return list(value) if field.shape in ("freedoms", "names") else value


def _load(load: Load) -> TomlTable:
    if isinstance(load, Settlement):
        return {"node": load.node, load.freedom: number(load.value)}
    table: TomlTable = {}
    ordinates: dict[str, list[float]] = defaultdict(list)
    for field, value in values_of(load):
        if field.shape == "vector_polynomial":
            components = zip(field.about.keys, zip(*value, strict=True), strict=True)
            table |= {key: _along(each) for key, each in components if any(each)}
        elif is_amount(field):
            parts = value if field.shape == "vector" else (value,)
            for key, part in zip(field.about.keys or (field.name,), parts, strict=True):
                ordinates[key].append(part)
        elif field.name == "local":
            table |= _given({"axes": value and "local"})
        elif value != WHOLE_SPAN and (not field.about.sparse or field.is_given(value)):
            table[field.name] = _value(field, value, 2)
    for key, ends in ordinates.items():
        if any(ends):
            table[key] = number(ends[0]) if len(set(ends)) == 1 else list(map(number, ends))
    return table
