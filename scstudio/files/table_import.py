"""Turns a stages table and a links table into a study, with every problem found at once."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from scstudio.core.catalog import fold_name
from scstudio.core.fields import Field, Scope
from scstudio.core.formats import ImportContext
from scstudio.core.graph import loop_problems
from scstudio.core.numbers import DecimalMark, infer_decimal_mark
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, printable, quote
from scstudio.core.shared_fields import PERIODS_IN_A_YEAR
from scstudio.core.study import StudyData
from scstudio.files.sheets import Sheet

_ROWS_SEARCHED_FOR_A_HEADER = 50
_MOST_SUGGESTIONS = 25
_KEY_COLUMNS: dict[Scope, tuple[str, ...]] = {
    "stage": ("name",),
    "link": ("source", "target"),
    "setting": ("name", "value"),
}
_POSITION = {axis: Field(axis, axis, minimum=-1e9, maximum=1e9) for axis in "xy"}
_UNIT_IN_HEADER = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)
_PERIOD_WORD = re.compile(rf"\b({'|'.join(PERIODS_IN_A_YEAR)})s?\b", re.IGNORECASE)


@dataclass
class _Table:
    """A sheet whose header has been understood."""

    sheet: Sheet
    header_row: int
    headers: list[str]
    key_columns: dict[str, int] = field(default_factory=dict)
    fields: dict[str, tuple[int, Field]] = field(default_factory=dict)
    decimal: DecimalMark | None = None

    def place(self, row_number: int, column: int | None = None, subject: str = "") -> str:
        place = f"{self.sheet.place}, row {row_number}" + (f" ({subject})" if subject else "")
        return place if column is None else f"{place}, column {printable(self.headers[column])}"


def study_from_sheets(stages: Sheet, links: Sheet | None, settings: Sheet | None, context: ImportContext) -> StudyData:
    return _Import(context).run(stages, links, settings)


def clean_text(cell: str) -> str:
    """Names match whatever the spaces around them, and however their accents are composed."""
    return (
        cell.strip()
        if cell.isascii()
        else unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip(" \t\r\n\ufeff\u200b")
    )


class _Import:
    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self._study = StudyData()
        self._problems: list[Problem] = []
        self._stage_ids: dict[str, str] = {}

    def run(self, stages: Sheet, links: Sheet | None, settings: Sheet | None) -> StudyData:
        if settings and (table := self._understand(settings, "setting")):
            self._read_settings(table)
        stage_table = self._understand(stages, "stage")
        link_table = self._understand(links, "link") if links else None
        if stage_table is None:
            raise InputError(self._problems)
        self._read_stages(stage_table)
        if link_table:
            self._read_links(link_table)
            self._problems += [replace(each, place=link_table.sheet.place) for each in loop_problems(self._study)]
        self._drop_totals(stages.place)
        if self._problems:
            raise InputError(self._problems, self._study)
        return self._study

    def _drop_totals(self, place: str) -> None:
        """A spreadsheet's total row would count all demand twice. A real stage of that name has a link."""
        totals = {stage_id: name for name, stage_id in self._stage_ids.items() if _TOTAL.fullmatch(name)}
        if totals and len(self._stage_ids) > len(totals):
            for stage_id in totals.keys() - {end for link in self._study.links.values() for end in link[1:3]}:
                self._study.remove([stage_id])
                self._context.notices.append(f"{place}: the row {quote(totals[stage_id])} is a total, and is left out.")

    def _understand(self, sheet: Sheet, scope: Scope) -> _Table | None:
        keys = _KEY_COLUMNS[scope]
        if scope != "stage" and not any(cell.strip() for row in sheet.rows for cell in row):
            self._context.notices.append(f"{sheet.place} is empty.")
            return None
        for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED_FOR_A_HEADER]):
            headers = [clean_text(cell) for cell in row]
            if set(keys) <= set(map(fold_name, headers)):
                table = _Table(sheet, index + 1, headers)
                self._map_columns(table, scope)
                return table
        wanted = " and ".join(map(quote, keys))
        self._problems.append(Problem(f"No header row has {wanted}.", "Put field names in the first row.", sheet.place))
        return None

    def _map_columns(self, table: _Table, scope: Scope) -> None:
        catalog = self._context.catalog
        body = table.sheet.rows[table.header_row :]
        for column, header in enumerate(table.headers):
            with_unit = _UNIT_IN_HEADER.fullmatch(header)
            name = with_unit[1] if with_unit else header
            folded = fold_name(name)
            if folded in _KEY_COLUMNS[scope]:
                self._claim(table, column, table.key_columns.setdefault(folded, column))
                continue
            fields = {key: catalog.fields(scope)[key] for key in catalog.keys_for(scope, name) if scope != "setting"}
            if scope == "stage" and folded in _POSITION:
                fields = {folded: _POSITION[folded]}
            for key, declared in fields.items():
                self._claim(table, column, table.fields.setdefault(key, (column, declared))[0])
                if with_unit:
                    self._check_unit(table, column, declared, with_unit[2])
            if not fields and any(column < len(row) and row[column].strip() for row in body):
                hint = did_you_mean(name, (each.name for each in catalog.fields(scope).values()))
                what = f"column {quote(header)}" if header else f"column {column + 1}, which has no header,"
                self._context.notices.append(f"{table.sheet.place}: {what} is not used. {hint}".strip())
        numeric = [column for column, declared in table.fields.values() if declared.type in ("number", "integer")]
        numeric += [table.key_columns["value"]] if scope == "setting" else []
        cells = {row[column] for row in body for column in numeric if column < len(row)}
        table.decimal = infer_decimal_mark(cells, table.sheet.usual_decimal)

    def _claim(self, table: _Table, column: int, first: int) -> None:
        if first != column:
            message = f"It means the same as column {first + 1}, {quote(table.headers[first])}."
            self._problems.append(Problem(message, "Remove or rename one.", table.place(table.header_row, column)))

    def _check_unit(self, table: _Table, column: int, declared: Field, unit: str) -> None:
        """A header's unit is never passed over: it sets the study's period, or has to agree with it."""
        place = table.place(table.header_row, column)
        word = _PERIOD_WORD.search(unit)
        if word and "{period" in declared.unit:
            period = word[1].lower()
            if self._study.settings.get("period", period) != period:
                message = f"It is in {period}s, but the study's period is a {self._study.settings['period']}."
                self._problems.append(Problem(message, "Convert every time and rate to one period.", place))
            else:
                self._study.set_settings({"period": period})
        elif re.search(r"\d|thousand|million|\b[km]\b", unit, re.IGNORECASE):
            self._problems.append(Problem(f"The scale {quote(unit)} is not applied.", "Enter whole amounts.", place))

    def _rows(self, table: _Table) -> Iterator[tuple[int, list[str]]]:
        width = len(table.headers)
        for number, row in enumerate(table.sheet.rows[table.header_row :], table.header_row + 1):
            cells = [clean_text(cell) for cell in row]
            if any(cells[width:]):
                message = f"The row has {len(cells)} cells, and the header {width}."
                mend = "Put quotation marks around any name or number that holds a comma."
                self._problems.append(Problem(message, mend, table.place(number)))
            if any(cells) and not cells[0].startswith("```"):  # the fence around a table copied from a chat
                yield number, cells + [""] * (width - len(cells))

    def _values(
        self, table: _Table, number: int, cells: list[str], subject: str
    ) -> tuple[dict[str, Any], list[Problem]]:
        values, problems = {}, []
        for key, (column, declared) in table.fields.items():
            if cells[column]:
                try:
                    values[key] = declared.parse(cells[column], table.decimal)
                except BadValueError as error:
                    problems.append(Problem(error.message, error.mend, table.place(number, column, subject), field=key))
        return values, problems

    def _read_stages(self, table: _Table) -> None:
        first_rows: dict[str, int] = {}
        name_column = table.key_columns["name"]
        for number, cells in self._rows(table):
            name = cells[name_column]
            values, problems = self._values(table, number, cells, quote(name) if name else "")
            x, y = values.pop("x", None), values.pop("y", None)
            stage_id = None
            if not name:
                problems.append(Problem("The stage has no name.", "Give it one.", table.place(number, name_column)))
            elif name in first_rows:
                message = f"The name {quote(name)} is already used in row {first_rows[name]}."
                problems.append(Problem(message, "Rename or remove one of them.", table.place(number, name_column)))
            else:
                first_rows[name] = number
                position = None if x is None or y is None else (float(x), float(y))
                stage_id = self._stage_ids[name] = self._study.add_stage(name, values, position)
            self._problems += [replace(each, stage_id=stage_id) for each in problems]

    def _read_links(self, table: _Table) -> None:
        columns = [table.key_columns[end] for end in ("source", "target")]
        for number, cells in self._rows(table):
            source, target = (self._find_stage(table, number, column, cells[column]) for column in columns)
            subject = " → ".join(quote(cells[column]) for column in columns) if table.fields else ""
            values, problems = self._values(table, number, cells, subject)
            link_id = self._study.add_link(source, target, values) if source and target else None
            self._problems += [replace(each, link_id=link_id) for each in problems]

    def _find_stage(self, table: _Table, number: int, column: int, name: str) -> str | None:
        if name not in self._stage_ids:
            hint = did_you_mean(name, self._stage_ids) if len(self._problems) < _MOST_SUGGESTIONS else ""
            message = f"There is no stage called {quote(name)}." if name else "It is blank."
            self._problems.append(
                Problem(message, f"{hint}Use a name from the stages table.", table.place(number, column))
            )
        return self._stage_ids.get(name)

    def _read_settings(self, table: _Table) -> None:
        for number, cells in self._rows(table):
            name, value = (cells[table.key_columns[key]] for key in ("name", "value"))
            if fold_name(name) in ("title", "description", "model"):
                setattr(self._study, fold_name(name), value)
                continue
            try:
                parsed = self._context.catalog.parse("setting", {name: value}, table.place(number), table.decimal)
            except InputError as error:
                self._problems += error.problems
            else:
                self._study.set_settings(parsed)
