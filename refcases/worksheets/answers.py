"""A filled worksheet, with each of its rows matched to a reading of a case."""

from __future__ import annotations

import hashlib
import math
import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from refcases.cases.case import Case
from refcases.cases.expressions.measures import read_unit
from refcases.cases.expressions.tree import ExpressionError
from refcases.errors import InputError, NoAnswer
from refcases.model.analyses import ANALYSES
from refcases.model.dimension import FREQUENCY
from refcases.model.probes import dimension_of, kind_of
from refcases.parsing import text
from refcases.parsing.suggestions import unknown
from refcases.worksheets.figures import NOT_ANSWERED, Figure, decimal_marks
from refcases.worksheets.naming import as_type
from refcases.worksheets.phases import halves, read_answer
from refcases.worksheets.statement import Reading, Statement
from refcases.worksheets.tables import OPERATOR, PROGRAM, Cell, Row, read_table

_PROBE = re.compile(r"\w+\(.*\)", re.DOTALL)


@dataclass(slots=True)
class CaseAnswers:
    """The `figures` are in SI. `is_stale` if they answer another model, or other loads."""

    statement: Statement
    figures: dict[Reading, Figure | NoAnswer] = field(default_factory=dict)
    is_stale: bool = False


class AnswerFile:
    """`notices` are what a reader of the run should know about the file."""

    def __init__(self, path: Path) -> None:
        content = text.read_bytes(path)
        table = read_table(path, content)
        if not table.rows:
            raise InputError(
                f"{path}: no row of answers under a header with the columns case, quantity and "
                "value; start from `refcases worksheet`"
            )
        self.path, self.sha256 = path, hashlib.sha256(content).hexdigest()
        self.program, self.operator = (table.labelled.get(key, "") for key in (PROGRAM, OPERATOR))
        self.notices: list[str] = []
        self._rows: dict[str, list[Row]] = defaultdict(list)
        for row in table.rows:
            if _PROBE.fullmatch(row["quantity"].text):
                self._rows[row["case"].text].append(row)
            elif row["value"].text:
                self._rows[row["case"].text].append(row | {"remark": row["value"]})
        values = (r["value"] for rows in self._rows.values() for r in rows if "remark" not in r)
        self._marks = decimal_marks((c for cell in values for c in halves(cell)), table.separator)

    def case_ids(self, library: Collection[str]) -> list[str]:
        """The cases that it names. An answer to one that the `library` lacks is refused."""
        rows_by_id: dict[str, list[Row]] = defaultdict(list)
        for name, rows in self._rows.items():
            if found := _among(name, library):
                rows_by_id[found] += rows
                continue
            for row in (row for row in rows if row["value"].text):
                if "remark" in row:
                    self._leave_out(row)
                elif not name:
                    raise InputError(f"{row['case'].place}: the answer names no case")
                else:
                    cause = unknown("case", name, library)
                    raise InputError(f"{row['case'].place}: {cause} (your own need --cases)")
        if not rows_by_id:
            raise InputError(f"{self.path}: names no case that is here (your own need --cases)")
        self._rows = rows_by_id
        return list(rows_by_id)

    def answers(self, case: Case) -> CaseAnswers:
        rows = self._rows.get(case.id, [])
        found = CaseAnswers(Statement(case, _is_z_up(rows)))
        entered, _, whole = found.statement.revision.partition("-")
        typed = [row for row in rows if row["value"].text and "remark" not in row]
        revisions = {_text(row, "revision").lower() for row in typed} - {""}
        if any(revision.partition("-")[0] != entered for revision in revisions):
            found.is_stale = True
            return found
        if revisions - {found.statement.revision}:
            self.notices.append(
                f"{case.id} is at revision {whole}, and the sheet was made for another; its model "
                "and loads are the same, so the answers are judged"
            )
        if typed and not revisions:
            self._notice("some answers name no revision, so an edit of their cases would go unseen")
        self._fill(found, rows)
        return found

    def _fill(self, found: CaseAnswers, rows: Sequence[Row]) -> None:
        statement = found.statement
        readings = {
            r: None for check in statement.case.checks for r, _ in statement.readings(check)
        }
        matched = [(row, _reading_of(row, readings)) for row in rows]
        absent = readings.keys() - {reading for _, reading in matched}
        places: dict[Reading, Cell] = {}
        for row, reading in matched:
            if not row["value"].text:
                continue
            if reading is None:
                # While a reading has no row, this one may be it, mistyped.
                if absent and row["quantity"].text:
                    raise InputError(_stray(row, statement.case.id, absent))
                self._leave_out(row)
                continue
            figure = read_answer(row["value"], self._marks, reading.probe)
            if isinstance(figure, Figure):
                figure = _in_si(figure, row, reading, statement.case.has_units)
            elif str(figure) == NOT_ANSWERED:
                continue
            if found.figures.setdefault(reading, figure) != figure:
                raise InputError(
                    f"{row['value'].place}: {reading.probe} has another answer at "
                    f"{places[reading].place}; keep one"
                )
            places[reading] = row["value"]

    def _leave_out(self, row: Row) -> None:
        self._notice(f"{row['value'].place} answers nothing that is asked, and is left out")

    def _notice(self, notice: str) -> None:
        self.notices += [notice] * (notice not in self.notices)


def _text(row: Row, column: str) -> str:
    return row[column].text if column in row else ""


def _among(name: str, names: Collection[str]) -> str | None:
    """A spreadsheet may capitalise a name, or take it for a number."""
    if name in names:
        return name
    near = [other for other in names if _loosely(other) == _loosely(name)]
    return near[0] if len(near) == 1 else None


def _loosely(name: str) -> str | float:
    return float(name) if re.fullmatch(r"-?[0-9]+(\.[0-9]*)?", name) else name.casefold()


def _is_z_up(rows: Sequence[Row]) -> bool:
    ups = {_text(row, "up").lower(): row["up"] for row in rows if _text(row, "up")}
    for up, cell in ups.items():
        if up not in ("y", "z") or len(ups) > 1:
            raise InputError(f"{cell.place}: `up` must be y or z, and the same for a whole case")
    return "z" in ups


def _reading_of(row: Row, readings: Collection[Reading]) -> Reading | None:
    # Letter case tells a reaction Ry from a rotation ry, so it counts.
    quantity = "".join(row["quantity"].text.split())
    load_case = _among(_text(row, "load_case"), {r.load_case or "" for r in readings})
    names = {reading.name for reading in readings} - {""}
    name = _among(_text(row, "analysis"), names)
    analysis = name or as_type(_text(row, "analysis"))
    if analysis and not name and analysis not in ANALYSES and "remark" not in row:
        cause = unknown("analysis", analysis, [*sorted(names), *ANALYSES])
        hint = "; a decimal comma may have split the value" * analysis.isdigit()
        raise InputError(f"{row['analysis'].place}: {cause}{hint}")
    fitting = [
        reading
        for reading in readings
        if "".join(str(reading.probe).split()) == quantity
        and (reading.load_case or "") == load_case
        and (reading.name == name if name else analysis in ("", reading.analysis))
    ]
    # A type alone stands for its default settings, where those are asked too.
    fitting = [reading for reading in fitting if reading.label == analysis] or fitting
    if len(fitting) > 1 and row["value"].text:
        kinds = " and ".join(reading.label for reading in fitting)
        cure = "name one under `analysis`" if "analysis" in row else "add a column `analysis`"
        raise InputError(f"{row['quantity'].place}: is asked for {kinds}; {cure}")
    return fitting[0] if fitting else None


def _stray(row: Row, case_id: str, absent: Collection[Reading]) -> str:
    def named(load_case: str | None, quantity: object, analysis: str) -> str:
        text = f"{load_case}: {quantity}" if load_case else str(quantity)
        return f"{text} in {analysis}" if analysis else text

    asked = sorted(named(reading.load_case, reading.probe, reading.name) for reading in absent)
    analysis = _text(row, "analysis") * any(reading.name for reading in absent)
    given = named(_text(row, "load_case"), row["quantity"].text, analysis)
    return f"{row['quantity'].place}: in {case_id}, {unknown('reading', given, asked)}"


def _in_si(figure: Figure, row: Row, reading: Reading, has_units: bool) -> Figure:
    name, dimension = figure.unit or _text(row, "unit").strip("-–"), dimension_of(reading.probe)
    place = row["value" if figure.unit or "unit" not in row else "unit"].place
    is_angle = kind_of(reading.probe) == "rotation"
    if not name:
        if (is_angle or (has_units and any(dimension))) and 0 < abs(figure.value) < math.inf:
            raise InputError(f"{place}: the figure has no unit")
        return figure
    if any(dimension) and not has_units:
        raise InputError(f"{place}: the case has no units, so type the bare number")
    try:
        unit = read_unit(name)
    except ExpressionError as error:
        raise InputError(f"{place}: {error}") from None
    is_turning = bool(re.search("rad|deg|°", name))
    is_misplaced = is_turning and not (is_angle or dimension == FREQUENCY)
    if unit.dimension != dimension or unit.notes or is_misplaced or name == "1/s":
        example = "rad" if is_angle else str(dimension) or "no unit"
        raise InputError(f"{place}: {name!r} is no unit of {reading.probe}, such as {example}")
    factor = float(unit.factor) / (math.tau if is_turning and not is_angle else 1)
    return figure.times(factor)._replace(unit="")
