"""Models, loads and probes as JSON data, for the database and the solver protocol.

A rigid stiffness is written "rigid". With `exact`, a number that no decimal holds is written as the
string "numerator/denominator"; without it, as the nearest float.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any, cast

from refcases.model.analyses import ANALYSES
from refcases.model.description import Field, Record, fields_of, values_of
from refcases.model.loads import LOAD_KINDS, Load, LoadCase
from refcases.model.probes import Probe
from refcases.model.problem import Problem
from refcases.model.structure import RIGID, Model
from refcases.number import ExactFloat


def json_number(value: float | None) -> float | str | None:
    """A result as strict JSON holds it: infinity is a string."""
    return str(value) if value is not None and math.isinf(value) else value


def encode(record: object, exact: bool) -> dict[str, Any]:
    return {
        field.name: {key: _encode(field, item, exact) for key, item in value.items()}
        if field.is_table
        else _encode(field, value, exact)
        for field, value in values_of(record)
        if not field.about.sparse or field.is_given(value)
    }


def encode_load(load: Load, exact: bool) -> dict[str, Any]:
    return {"kind": LOAD_KINDS[type(load)], **encode(load, exact)}


def encode_probe(probe: Probe, exact: bool) -> dict[str, Any]:
    return {key: part for key, part in encode(probe, exact).items() if part is not None}


def encode_problem(problem: Problem, exact: bool = False) -> dict[str, Any]:
    # A program of the first release gets no key that it does not know.
    optional = {
        "settings": encode(problem.settings, exact),
        "route": problem.route,
        "start": [encode_load(load, exact) for load in problem.start],
        "load_cases": [
            encode(part, exact) | {"loads": [encode_load(load, exact) for load in part.loads]}
            for part in problem.load_cases
        ],
    }
    return {
        "analysis": problem.analysis,
        "model": encode(problem.model, exact),
        "loads": [encode_load(load, exact) for load in problem.loads],
        "probes": [encode_probe(probe, exact) for probe in problem.probes],
    } | {key: value for key, value in optional.items() if value}


def decode(kind: type[Record], data: Mapping[str, Any]) -> Record:
    """A field that an earlier release did not write takes its default."""
    fields, values = _by_name(cast(type, kind)), {}
    for name, value in data.items():
        if (field := fields.get(name)) is None:
            continue
        if field.is_table:
            value = {key: _decode(field, item) for key, item in value.items()}
        elif field.shape != "other":
            value = _decode(field, value)
        values[name] = value
    return kind(**values)


@cache
def _by_name(kind: type) -> dict[str, Field]:
    return {field.name: field for field in fields_of(kind)}


def decode_load(data: Mapping[str, Any]) -> Load:
    return decode({name: kind for kind, name in LOAD_KINDS.items()}[data["kind"]], data)


def decode_problem(data: Mapping[str, Any]) -> Problem:
    return Problem(
        decode(Model, data["model"]),
        tuple(map(decode_load, data["loads"])),
        data["analysis"],
        tuple(decode(Probe, probe) for probe in data["probes"]),
        decode(ANALYSES[data["analysis"]].settings, data.get("settings", {})),
        data.get("route", ""),
        tuple(
            decode(LoadCase, {**part, "loads": tuple(map(decode_load, part["loads"]))})
            for part in data.get("load_cases", ())
        ),
        tuple(map(decode_load, data.get("start", ()))),
    )


def _encode(field: Field, value: Any, exact: bool) -> Any:
    if value is None or field.shape == "other":
        return value
    if field.shape == "record":
        return encode(value, exact)
    if field.shape == "by_freedom":
        return {freedom: _written(part, exact) for freedom, part in value}
    if field.shape == "vector_polynomial":
        return [[_written(part, exact) for part in vector] for vector in value]
    return (
        _written(value, exact) if field.shape == "scalar" else [_written(p, exact) for p in value]
    )


def _written(value: Any, exact: bool) -> Any:
    if exact and isinstance(value, ExactFloat):
        return f"{value.fraction.numerator}/{value.fraction.denominator}"
    if isinstance(value, float):
        return "rigid" if value == RIGID else float(value)
    return value


def _decode(field: Field, value: Any) -> Any:
    if value is None or field.shape == "other":
        return value
    if field.shape == "scalar":
        return _number(value)
    if field.shape == "record":
        return decode(field.type, value)
    if field.shape == "by_freedom":
        return tuple((freedom, _number(part)) for freedom, part in value.items())
    if field.shape == "vector_polynomial":
        return tuple(tuple(map(_number, vector)) for vector in value)
    return tuple(value if field.shape in ("freedoms", "names") else map(_number, value))


def _number(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    return RIGID if value == "rigid" else _exact(value)


@lru_cache(maxsize=1024)
def _exact(text: str) -> ExactFloat:
    return ExactFloat(Fraction(text))
