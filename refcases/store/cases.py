"""Cases in the database. A revision is written once and named by its content."""

from __future__ import annotations

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import starmap
from typing import Any, NamedTuple, TypeAlias

import sqlalchemy as sa

from refcases.cases.case import Case, Check, Parameter, PrintedValue
from refcases.model import serial
from refcases.model.analyses import ANALYSES, Settings
from refcases.model.probes import Probe
from refcases.model.structure import Model
from refcases.store import tables
from refcases.store.database import Database

Row: TypeAlias = "sa.Row[*tuple[Any, ...]]"
Query: TypeAlias = "sa.Select[*tuple[Any, ...]]"
Rows = dict[sa.Table, list[dict[str, Any]]]

_CHUNK = 2000  # both engines limit the parameters of one statement
_TEXTS = ("hash", "family", "title", "description", "method", "exposes", "document")
_NO_SETTINGS = Settings()
_LISTS = ("errata", "tags")
_CHECK_COLUMNS = (
    *("load_case", "name", "quantity", "reference", "reference_text"),
    *("kind", "scale", "rtol", "unit", "unit_factor"),
)


class StoredFile(NamedTuple):
    """What the database knows of a file that it has seen: enough to select by."""

    revision: str
    id: str
    tags: list[str]
    is_current: bool


def select_among(
    connection: sa.Connection, query: Query, column: sa.Column[Any], keys: Iterable[str]
) -> Iterator[Row]:
    """The query's rows whose column holds one of the keys, however many they are."""
    wanted = list(dict.fromkeys(keys))
    for start in range(0, len(wanted), _CHUNK):
        yield from connection.execute(query.where(column.in_(wanted[start : start + _CHUNK]))).all()


def stored_files(database: Database, digests: Iterable[str]) -> dict[str, StoredFile]:
    """Those of these files that were synchronised before, by digest."""
    if not database.exists():
        return {}
    files, revisions, cases = tables.files, tables.revisions, tables.cases
    query = (
        sa.select(
            files.c.digest, revisions.c.key, revisions.c.case_id, revisions.c.tags, cases.c.id
        )
        .join_from(files, revisions)
        .outerjoin(
            cases, (cases.c.id == revisions.c.case_id) & (cases.c.revision_key == revisions.c.key)
        )
    )
    with database.reading() as connection:
        rows = select_among(connection, query, files.c.digest, digests)
        return {row[0]: StoredFile(row[1], row[2], row[3], row[4] is not None) for row in rows}


def save_cases(database: Database, cases: Sequence[Case], digests: Sequence[str] = ()) -> list[str]:
    """Store the revisions that are new, and give the key of each case's.

    With the `digests` of their files, the cases also become the current ones of their ids.
    """
    encoded = [_encode(case) for case in cases]
    keys = [rows[tables.revisions][0]["key"] for rows in encoded]
    with database.writing() as connection:
        _insert_missing(connection, tables.sources, [r[tables.sources][0] for r in encoded])
        added = _insert_missing(
            connection, tables.revisions, [r[tables.revisions][0] for r in encoded]
        )
        for table in (tables.parameters, tables.checks):
            by_key = dict(zip(keys, encoded, strict=True))
            if rows := [row for key in added for row in by_key[key][table]]:
                connection.execute(table.insert(), rows)
        if digests:
            pairs = zip(digests, keys, strict=True)
            _insert_missing(
                connection, tables.files, [{"digest": d, "revision_key": k} for d, k in pairs]
            )
            _point(connection, {case.id: key for case, key in zip(cases, keys, strict=True)})
    return keys


def load_cases(database: Database, keys: Iterable[str]) -> dict[str, Case]:
    """The revisions with these keys, by key. Unknown keys are left out."""
    wanted = list(keys)
    if not wanted:
        return {}
    parts: dict[sa.Table, dict[str, list[Row]]] = {}
    with database.reading() as connection:
        for table in (tables.parameters, tables.checks):
            parts[table] = defaultdict(list)
            query = sa.select(table).order_by(table.c.revision_key, table.c.position)
            for row in select_among(connection, query, table.c.revision_key, wanted):
                parts[table][row[0]].append(row)
        query = sa.select(tables.revisions, tables.sources.c.citation).join(tables.sources)
        rows = list(select_among(connection, query, tables.revisions.c.key, wanted))
    return {
        row.key: _decode(row, parts[tables.parameters][row.key], parts[tables.checks][row.key])
        for row in rows
    }


def current_revisions(database: Database) -> dict[str, str]:
    """The key of each case's current revision, by id."""
    with database.reading() as connection:
        rows = connection.execute(sa.select(tables.cases))
        return dict(sorted((row.id, row.revision_key) for row in rows))


def make_current(database: Database, revisions: Mapping[str, str]) -> None:
    """Point these ids at these revisions, as when an edit is undone."""
    with database.writing() as connection:
        _point(connection, revisions)


def _point(connection: sa.Connection, revisions: Mapping[str, str]) -> None:
    cases = tables.cases
    rows = [{"id": case_id, "revision_key": key} for case_id, key in revisions.items()]
    connection.execute(cases.delete().where(cases.c.id == sa.bindparam("id")), rows)
    connection.execute(cases.insert(), rows)


def _insert_missing(
    connection: sa.Connection, table: sa.Table, rows: list[dict[str, Any]]
) -> list[str]:
    (column,) = table.primary_key.columns
    missing = {row[column.name]: row for row in rows}
    for (key,) in select_among(connection, sa.select(column), column, list(missing)):
        del missing[key]
    if missing:
        connection.execute(table.insert(), list(missing.values()))
    return list(missing)


def _digest(content: Any) -> str:
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:32]


def _encode(case: Case) -> Rows:
    source = {"key": _digest(case.source), "citation": case.source}
    revision = {
        "case_id": case.id,
        "source_key": source["key"],
        **{name: getattr(case, name) for name in _TEXTS + _LISTS},
        "overrides": dict(case.overrides),
        "conveniences": dict(case.conveniences),
        "model": serial.encode(case.model, exact=True),
        "load_cases": {
            name: [serial.encode_load(load, exact=True) for load in loads]
            for name, loads in case.load_cases.items()
        },
    }
    parameters = [{name: getattr(p, name) for name in Parameter.__slots__} for p in case.parameters]
    checks = [_encode_check(check) for check in case.checks]
    key = revision["key"] = _digest([revision, parameters, checks])
    for rows in (parameters, checks):
        for position, row in enumerate(rows):
            row.update(revision_key=key, position=position)
    return {
        tables.sources: [source],
        tables.revisions: [revision],
        tables.parameters: parameters,
        tables.checks: checks,
    }


def _encode_check(check: Check) -> dict[str, Any]:
    def figure(f: PrintedValue) -> list[Any]:
        return [f.text, serial.json_number(f.value), f.half_digit, f.erratum, f.approximation]

    detail: dict[str, Any] = {
        "probes": [[analysis, serial.encode_probe(p, exact=True)] for analysis, p in check.probes],
        "formula": check.formula,
        "published": [figure(printed) for printed in check.published],
        "outside": {name: figure(printed) for name, printed in check.outside.items()},
    }
    if settings := serial.encode(check.settings, exact=True):
        detail |= {"settings": settings, "start": check.start}
    return {name: getattr(check, name) for name in _CHECK_COLUMNS} | {"detail": detail}


def _decode(row: Row, parameters: list[Row], checks: list[Row]) -> Case:
    fields: dict[str, Any] = {name: getattr(row, name) for name in _TEXTS}
    fields.update((name, tuple(getattr(row, name))) for name in _LISTS)
    return Case(
        id=row.case_id,
        source=row.citation,
        parameters=tuple(Parameter(*parameter[2:]) for parameter in parameters),
        overrides=row.overrides,
        conveniences=row.conveniences,
        model=serial.decode(Model, row.model),
        load_cases={
            name: tuple(map(serial.decode_load, loads)) for name, loads in row.load_cases.items()
        },
        checks=tuple(map(_decode_check, checks)),
        revision=row.key,
        **fields,
    )


def _decode_check(row: Row) -> Check:
    _, _, *columns, detail = row
    probes, settings = [], _NO_SETTINGS
    for analysis, probe in detail["probes"]:
        probes.append((analysis, serial.decode(Probe, probe)))
        if (kind := ANALYSES[analysis].settings) is not Settings and settings is _NO_SETTINGS:
            settings = serial.decode(kind, detail.get("settings", {}))
    return Check(
        settings=settings,
        start=detail.get("start"),
        probes=tuple(probes),
        formula=detail["formula"],
        published=tuple(starmap(_decode_figure, detail["published"])),
        outside={name: _decode_figure(*printed) for name, printed in detail["outside"].items()},
        **dict(zip(_CHECK_COLUMNS, columns, strict=True)),
    )


def _decode_figure(text: str, value: float | str, *rest: Any) -> PrintedValue:
    return PrintedValue(text, float(value), *rest)
