"""A case file, or its data, to a Case."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from refcases.cases.case import OWN_FAMILY, Case, Doubt, warn_of
from refcases.cases.casefile.advice import at_line, located, told
from refcases.cases.casefile.checks import read_checks
from refcases.cases.casefile.loading import read_as_written, read_load_cases
from refcases.cases.casefile.mistakes import Mistake, Mistaken, Mistakes, Spoiled
from refcases.cases.casefile.schema import CaseSpec
from refcases.cases.casefile.scope import Scope
from refcases.cases.casefile.shape import read_shape
from refcases.cases.casefile.structure import read_model
from refcases.cases.casefile.theory import outside_theory
from refcases.cases.formula import is_refusal
from refcases.errors import InputError
from refcases.model.loads import LoadCase
from refcases.parsing import limits, text
from refcases.parsing.lines import Lines
from refcases.parsing.validation import validate


def read_case(path: Path | str, overrides: Mapping[str, str] | None = None) -> Case:
    """Read the TOML or JSON case file at `path`, with `overrides` of its parameters as text."""
    case = read_text(text.read_bytes(Path(path)), str(path), OWN_FAMILY, overrides)
    warn_of(case, str(path))
    return case


def read_draft(path: Path) -> Case:
    """The case with 1 for each reference, whether its file has one yet or not."""
    return read_text(text.read_bytes(path), str(path), OWN_FAMILY, edit=_with_stand_ins)


def _with_stand_ins(data: Mapping[str, Any]) -> Mapping[str, Any]:
    def stood_in(check: Any) -> Any:
        if not isinstance(check, dict):
            return check
        return {k: v for k, v in check.items() if k.lower() != "reference"} | {"reference": 1}

    tables = {k: v for k, v in data.items() if k.lower() == "checks" and isinstance(v, list)}
    return {**data, **{key: list(map(stood_in, checks)) for key, checks in tables.items()}}


def read_text(
    content: bytes,
    place: str,
    family: str,
    overrides: Mapping[str, str] | None = None,
    edit: Callable[[Mapping[str, Any]], Mapping[str, Any]] = lambda data: data,
) -> Case:
    """A case from the bytes of its file. Mistakes and doubts are given their lines."""
    doubts: list[str] = []
    source = text.decode(content, place, doubts.append)
    unquoted: list[tuple[int, str]] = []
    try:
        data = text.parse_text(source, place)
    except InputError:
        source, unquoted = text.with_quotes(source)
        try:
            data = text.parse_text(source, place)
        except InputError as error:
            raise InputError("\n".join([*told(place, unquoted), str(error)])) from None

    def mistakes_in(trial: str) -> list[Mistake]:
        try:
            build_case(edit(text.parse_text(trial, place)), place, family, overrides)
        except InputError as error:
            return error.mistakes if isinstance(error, Mistaken) else [Mistake("", str(error))]
        return []

    try:
        case = build_case(edit(data), place, family, overrides)
    except Mistaken as error:
        unquoted += located(source, error.mistakes, mistakes_in)
    if unquoted:
        raise InputError("\n".join(told(place, unquoted)))
    if not (doubts or case.doubts):
        return case
    lines = Lines(source)
    own = (replace(d, message=d.message + at_line(lines.of(d.key))) for d in case.doubts)
    return replace(case, doubts=(*(Doubt("", message) for message in doubts), *own))


def vary(case: Case, overrides: Mapping[str, str]) -> Case:
    """The case at other parameters, with the checks that have closed forms."""
    return build_case(
        json.loads(case.document), case.id, case.family, {**case.overrides, **overrides}
    )


def specification(case: Case) -> CaseSpec:
    """The case as it was written."""
    return validate(CaseSpec, json.loads(case.document), case.id)


def load_cases_as_written(case: Case, name: str, keep_gravity: bool) -> tuple[LoadCase, ...]:
    """The parts of a combination before they are summed, and gravity before it is weight."""
    spec = specification(case)
    scope = Scope(spec.parameters, dict(case.overrides), Mistakes())
    return tuple(read_as_written(scope, spec, case.model, name, keep_gravity))


def build_case(
    data: Mapping[str, Any],
    place: str,
    family: str = OWN_FAMILY,
    overrides: Mapping[str, str] | None = None,
) -> Case:
    """A case from the data of a case file. `place` names it in messages."""
    mistakes = Mistakes()
    with mistakes.at(""):
        _check_size(data)
        if spec := read_shape(data, mistakes):
            return _evaluate(spec, family, dict(overrides or {}), mistakes)
    raise Mistaken(place, mistakes.found)


def _check_size(data: Mapping[str, Any]) -> None:
    models = (value for key, value in data.items() if key.lower() == "model")
    for model in (model for model in models if isinstance(model, dict)):
        for key, table in model.items():
            limit = {"nodes": limits.NODES, "members": limits.MEMBERS}.get(key.lower())
            if limit and isinstance(table, dict) and len(table) > limit:
                raise Mistake(f"model.{key}", f"{len(table)} are more than the limit of {limit}")


def _evaluate(spec: CaseSpec, family: str, overrides: dict[str, str], mistakes: Mistakes) -> Case:
    for name in overrides:
        mistakes.knows("--set", "parameter", name, spec.parameters, "parameters")
    if mistakes.is_spoiled("--set"):
        raise Spoiled
    scope = Scope(spec.parameters, overrides, mistakes)
    if overrides and not mistakes.found:
        # A parameter set to the value that it has already changes nothing.
        defaults = Scope(spec.parameters, {})
        if scope.values == defaults.values:
            scope, overrides = Scope(spec.parameters, {}, mistakes), {}
        for name in overrides:
            if spec.ranges.get(name) == "fixed" and scope.values[name] != defaults.values.get(name):
                mistakes.refuse(
                    f"--set {name}", f"the references hold only at {spec.parameters[name]}"
                )
    _check_validity(scope, spec)
    if overrides and mistakes.found:
        raise Spoiled  # at such values the model need make no sense
    model = read_model(scope, spec.model)
    load_cases = read_load_cases(scope, spec, model)
    checks = read_checks(scope, spec, model, load_cases, varied=bool(overrides))
    if mistakes.found:
        raise Spoiled
    if not any(is_refusal(check.formula) for check in checks):
        used = {analysis for check in checks for analysis, _ in check.probes}
        mistakes.doubts += outside_theory(model, "large_displacement" in used)
    document = json.dumps(spec.model_dump(exclude_unset=True), ensure_ascii=False)
    content = json.dumps([json.loads(document), overrides], sort_keys=True)
    return Case(
        id=spec.id,
        title=spec.title,
        family=family,
        description=spec.description,
        source=spec.source,
        method=spec.method,
        exposes=spec.exposes,
        errata=tuple(spec.errata),
        tags=tuple(spec.tags),
        parameters=scope.parameters(),
        overrides=overrides,
        model=model,
        load_cases=load_cases,
        conveniences=_expanded_loads(spec),
        checks=checks,
        hash=hashlib.sha256(content.encode()).hexdigest(),
        document=document,
        doubts=tuple(mistakes.doubts[: limits.MISTAKES]),
    )


def _expanded_loads(spec: CaseSpec) -> dict[str, list[str]]:
    weighed = {name for name, loads in spec.load_cases.items() if any(x.gravity for x in loads)}
    found = {name: ["self_weight"] for name in spec.load_cases if name in weighed}
    for name, parts in spec.combinations.items():
        found[name] = ["combination", *["self_weight"] * bool(weighed.intersection(parts))]
    return found


def _check_validity(scope: Scope, spec: CaseSpec) -> None:
    mistakes = scope.mistakes
    for name, bounds in spec.ranges.items():
        key = f"ranges.{name}"
        if (
            mistakes.knows(key, "parameter", name, spec.parameters, "parameters")
            and bounds != "fixed"
        ):
            low, high = (
                scope.finite(bound, key, scope.certain.names.get(name)) for bound in bounds
            )
            if low >= high:
                mistakes.refuse(key, "must run from a smaller value to a larger")
    for number, condition in enumerate(spec.assume, 1):
        with mistakes.at(key := f"assume[{number}]"):
            if not scope.holds(condition, key):
                mistakes.refuse(key, f"the references hold only where {condition}")
