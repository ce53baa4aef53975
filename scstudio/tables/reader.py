"""A sheet whose header has been found and understood. It reads cells, and records every problem with its place."""

from __future__ import annotations

import functools
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fractions import Fraction
from typing import Any

from scstudio.core.declarations.formats import ImportContext, TablePreview
from scstudio.core.fields.field import Field
from scstudio.core.fields.numbers import DecimalMark, infer_decimal_mark, parse_number
from scstudio.core.problems import BadValueError, Problem, did_you_mean, printable, quote
from scstudio.core.sheets import Cell, CodedColumn, Sheet, overflow_problem
from scstudio.core.study.conversion import converted, is_rounded
from scstudio.tables.cells import NOT_CALCULATED, cell_text, is_spreadsheet_error, says_no_value
from scstudio.tables.cover import Cover, is_cover
from scstudio.tables.finding import ROWS_SEARCHED, find_header, guess_mapping
from scstudio.tables.headers import HOLDING_RATE, TableRole, split_unit
from scstudio.tables.time_units import TimeUnit, amount_and_unit, find_unit

_ROWS_PREVIEWED = 20
_NUMBERS = ("number", "integer")
_SCALE = re.compile(r"\d|thousand|million|\b[km]\b|\bk[$€£]|[$€£][km]\b|cents", re.IGNORECASE)
_PERCENT = re.compile(r"%|\bpct\b|\bpercent", re.IGNORECASE)


class TableReader:
    """`usable` is false if a key column is missing. `columns` gives the column of each key and extra.

    `fields` gives the column and the field for each storage key, and `time_units` the unit that a header states.
    Times and rates are converted once `convert_to` has been called, as `settle_period` does. The `ignored`
    columns, which another reader has taken, get no meaning. `cover_units` gives the unit of each stock level that is
    headed as a time of cover. The host turns those values into units, after the reading.
    """

    def __init__(
        self,
        sheet: Sheet,
        role: TableRole,
        context: ImportContext,
        problems: list[Problem],
        header_index: int | None = None,
        ignored: Collection[int] = (),
    ) -> None:
        self.sheet, self.role, self._context, self.problems = sheet, role, context, problems
        head = sheet.head
        found = find_header(sheet, role, context) if header_index is None else header_index
        widths = [sum(cell != "" for cell in row) for row in head[:ROWS_SEARCHED]]
        self.header_index = found if found is not None else widths.index(max(widths)) if widths else 0
        self.headers = [cell_text(cell) for cell in (head[self.header_index] if head else ())]
        self.mapping = guess_mapping(
            ["" if at in ignored else each for at, each in enumerate(self.headers)], role, context
        )
        self.units = [split_unit(header)[1] for header in self.headers]
        self.first_row = self.header_index + 1
        self.columns: dict[str, int] = {}
        self.fields: dict[str, tuple[int, Field]] = {}
        self.time_units: dict[str, TimeUnit] = {}
        self.cover_units: dict[str, TimeUnit] = {}
        self.usable = found is not None
        self._ignored = ignored
        self._target: TimeUnit | None = None
        self._unstated: TimeUnit | None = None
        # By a row's unit of time, the field's key, and the cell.
        self._parsed: dict[str, dict[str, dict[Cell, Any]]] = defaultdict(lambda: defaultdict(dict))
        self._said: set[str] = set()
        if self.usable:
            self._take_units_row()
            self._assign_columns()
        else:
            wanted = " and ".join(map(quote, role.keys))
            mend = "Put field names in the first row, or say which column is which (--column HEADER=FIELD)."
            problems.append(Problem(f"No header row has {wanted}.", mend, sheet.place))
        self._add_preview()

    @functools.cached_property
    def body(self) -> list[list[Cell]]:
        """The rows under the header. Of a table that is read by column, set it to those that matter."""
        return self.sheet.rows[self.first_row :]

    @functools.cached_property
    def decimal(self) -> DecimalMark | None:
        """The decimal mark that the table's own numbers show. Set it, for a table that is read by column."""
        numeric = [self.columns[name] for name in ("value", "quantity", "x", "y") if name in self.columns]
        numeric += [column for column, field in self.fields.values() if field.type in _NUMBERS]
        if not self.role.scope:
            numeric += [column for column, meaning in enumerate(self.mapping) if not meaning]
        return self.decimal_among({row[column] for row in self.body for column in numeric if column < len(row)})

    def decimal_among(self, cells: set[Cell]) -> DecimalMark | None:
        told: DecimalMark | None = {"point": ".", "comma": ","}.get(self._context.options.get("decimal", ""))  # type: ignore[assignment]
        return told or infer_decimal_mark((each for each in cells if isinstance(each, str)), self.sheet.usual_decimal)

    def convert_to(self, period: str, unstated: str) -> None:
        """From now on, give times and rates in this period. A column that states no unit is in `unstated`."""
        self._target, self._unstated = TimeUnit(period), TimeUnit(unstated)
        self._parsed.clear()

    def place(self, row_number: int, column: int | None = None, subject: str = "") -> str:
        place = f"{self.sheet.place}, row {row_number}" + (f" ({subject})" if subject else "")
        return place if column is None else f"{place}, column {printable(self.headers[column]) or column + 1}"

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each row that holds anything, with its number, as wide as the header."""
        width = len(self.headers)
        for number, row in enumerate(self.body, self.first_row + 1):
            if len(row) > width and any(map(cell_text, row[width:])):
                self.problems.append(overflow_problem(len(row), width, self.place(number)))
            first = next(filter(None, map(cell_text, row)), "")
            if first and not self._is_decoration(first, row):
                yield number, row if len(row) >= width else [*row, *[""] * (width - len(row))]

    def coded(self, columns: Sequence[int]) -> list[CodedColumn]:
        """Whole columns, for a table too long to go through by row. Entry i is row number `first_row` + 1 + i."""
        return self.sheet.columns(columns, self.first_row, len(self.headers), self._context.progress)

    def text(self, row: list[Cell], name: str) -> str:
        return cell_text(row[self.columns[name]]) if name in self.columns else ""

    def name(self, number: int, row: list[Cell], key: str) -> str:
        """A cell that names something. It is "" if the table has no such column."""
        try:
            return name_in(row[self.columns[key]]) if key in self.columns else ""
        except BadValueError as error:
            self.problems.append(Problem(error.message, error.mend, self.place(number, self.columns[key])))
            return self.text(row, key)

    def parse(self, cell: Cell, declared: Field, *, in_percent: bool = False) -> Any:
        """None if it is blank. Raises `BadValueError`."""
        if isinstance(cell, date) and declared.type != "text":
            raise BadValueError(
                f"{quote(cell_text(cell))} is a date.", "Format the cell as a number, and enter it again."
            )
        if isinstance(cell, float) and declared.type in _NUMBERS and not in_percent:
            return declared.parse(cell)
        text = cell_text(cell)
        if text == NOT_CALCULATED:
            mend = "Open the workbook in a spreadsheet program, and save it again."
            raise BadValueError("Its formula has never been calculated.", mend)
        if declared.type in _NUMBERS and says_no_value(text):
            self._say_once(f"{self.sheet.place}: {quote(text)} is taken as a blank.")
            return None
        if in_percent and text and not text.endswith("%"):
            text += "%"
        return declared.parse(text, self.decimal if isinstance(cell, str) else ".")

    def value(self, number: int, row: list[Cell], column: int, declared: Field, subject: str = "", **about: Any) -> Any:
        """None if it is blank or refused."""
        try:
            if about.get("field") in self.fields:
                return self._field_value(about["field"], row)
            return self.parse(row[column], declared)
        except BadValueError as error:
            self.problems.append(Problem(error.message, error.mend, self.place(number, column, subject), **about))
            return None

    def values(self, number: int, row: list[Cell], subject: str, **about: Any) -> dict[str, Any]:
        """The row's fields by storage key, None where blank."""
        values, parsed = {}, self._parsed[self.text(row, "time_unit")]
        for key, (column, field) in self.fields.items():
            if (cell := row[column]) == "":
                value = None
            # Most cells repeat an earlier one. True equals 1.0, so a flag is never looked up.
            elif type(cell) is bool:
                value = self.value(number, row, column, field, subject, field=key, **about)
            elif (value := parsed[key].get(cell)) is None:
                value = parsed[key][cell] = self.value(number, row, column, field, subject, field=key, **about)
            values[key] = value
        return values

    def reads_as_percent(self, key: str) -> bool:
        """Whether this field's plain numbers are taken as percentages, and so come as fractions."""
        return key in self._in_percent

    def time_factor(self, key: str) -> float:
        """What turns a time in this field's column into the study's periods."""
        source = self.time_units.get(key) or self._unstated
        return float(source.days / self._target.days) if source and self._target else 1.0

    def units_in_cells(self, key: str) -> set[TimeUnit]:
        """The units of a time that its own cells state, or a column of units beside it."""
        column, beside = self.fields[key][0], self.columns.get("time_unit")
        units = {amount_and_unit(cell)[1] for cell in self._texts(column)}
        units |= {find_unit(cell, only_a_unit=True)[0] for cell in (self._texts(beside) if beside is not None else ())}
        return {unit for unit in units if unit}

    def unused_columns(self) -> list[int]:
        """Those that hold something and have no meaning."""
        rows = self.body if self.sheet.is_small else self.sheet.head[self.first_row :]
        return [
            column
            for column, meaning in enumerate(self.mapping)
            if not meaning
            and column not in self._ignored
            and any(column < len(row) and cell_text(row[column]) for row in rows)
        ]

    def list_unused(self, also_used: Sequence[int] = ()) -> None:
        catalog, scope = self._context.catalog, self.role.scope
        known = {field.name for field in catalog.fields(scope).values()} if scope else set()
        for column in (each for each in self.unused_columns() if each not in also_used):
            header = self.headers[column]
            what = f"column {quote(header)}" if header else f"column {column + 1}, which has no header,"
            hint = did_you_mean(split_unit(header)[0], known - set(self.mapping))
            self._context.notices.append(f"{self.sheet.place}: {what} is not used. {hint}".strip())

    def _field_value(self, key: str, row: list[Cell]) -> Any:
        column, field = self.fields[key]
        cell, unit = row[column], self.time_units.get(key)
        if key in self.cover_units:
            cover = self.parse(cell, field)
            return cover and Cover(cover * self.cover_units[key].days)
        if field.time_scaling == "time" and not unit and (beside := self.text(row, "time_unit")):
            unit = find_unit(beside, only_a_unit=True)[0]
            if unit is None:
                raise BadValueError(f"{quote(beside)} is no unit of time.", "Write days, weeks or months.")
        if field.type in _NUMBERS and field.time_scaling != "none" and isinstance(cell, str):
            cell, own = amount_and_unit(cell_text(cell))
            unit = own or unit
        if key == HOLDING_RATE.name:
            rate = self.parse(cell, field, in_percent=key in self._in_percent)
            return rate * float(365 / unit.days) if rate and unit else rate
        source = unit or self._unstated
        ratio = self._target.days / source.days if self._target and source else Fraction(1)
        if ratio == 1 or field.time_scaling == "none":
            return self.parse(cell, field, in_percent=key in self._in_percent)
        # The field's limits and whole numbers hold in the study's period, not in the file's.
        loose = Field(field.name, field.label, unit=field.unit, minimum=0) if field.type == "integer" else field
        value = self.parse(cell, loose, in_percent=key in self._in_percent)
        if is_rounded(field, value, ratio):
            self._say_once(f"{self.sheet.place}: {quote(self.headers[column])} is rounded to whole {self._target}.")
        return converted(field, value, ratio)

    def _say_once(self, notice: str) -> None:
        if notice not in self._said:
            self._said.add(notice)
            self._context.notices.append(notice)

    def _texts(self, column: int) -> set[str]:
        return {cell.strip() for row in self.body if column < len(row) and isinstance(cell := row[column], str)}

    def _is_decoration(self, first: str, row: list[Cell]) -> bool:
        """A header that is repeated on each page, a ruled line, or the fence around a table copied from a chat."""
        if first[0] in "`-:=":
            return first.startswith("```") or all(re.fullmatch(r"(:?[-=]{3,}:?)?", cell_text(cell)) for cell in row)
        return (
            first in self.headers
            and len(self.headers) > 1
            and all(cell_text(cell) in ("", header) for cell, header in zip(row, self.headers, strict=False))
            and sum(cell != "" for cell in row) > 1
        )

    def _add_preview(self) -> None:
        role, catalog = self.role, self._context.catalog
        meanings = {name: name.replace("_", " ").capitalize() for name in (*role.keys, *role.extras)}
        meanings |= {field.name: field.label for field in role.fields}
        for key, field in catalog.fields(role.scope).items() if role.scope else ():
            if key not in catalog.former:
                meanings.setdefault(key, field.label + ("" if field.shared else f" ({key.partition('.')[0]})"))
        meanings |= {
            name: name.replace("_", " ").capitalize() for name in self.mapping if name and name not in meanings
        }
        sample = self.sheet.head[self.first_row : self.first_row + _ROWS_PREVIEWED]
        self.preview = TablePreview(
            role.name, self.sheet.place, self.headers, self.mapping, meanings, sample, self.sheet.name
        )
        self._context.previews.append(self.preview)

    def _assign_columns(self) -> None:
        role, catalog, guessed = self.role, self._context.catalog, []
        own = {field.name: field for field in role.fields}
        for column, name in enumerate(self.mapping):
            header = self.headers[column]
            guess = next((each for each in role.guesses(header, catalog) if each.name == name), None) if name else None
            if name == "holding_cost" and HOLDING_RATE.name in own and self._says_percent(column):
                name = self.mapping[column] = HOLDING_RATE.name
            if name in role.keys or name in role.extras:
                earlier = [self.columns.setdefault(name, column)]
            elif name in own or (name and role.scope):
                scope = role.scope or "stage"
                fields = (
                    {name: own[name]} if name in own else catalog.fields_among(scope, catalog.keys_for(scope, name))
                )
                earlier = [self.fields.setdefault(key, (column, field))[0] for key, field in fields.items()]
                unit = find_unit(self.units[column], only_a_unit=True)[0]
                unit = unit or (guess.time_unit if guess else find_unit(header)[0])
                for key, field in fields.items():
                    self._take_unit(key, column, field, unit)
                if guess and guess.rank and fields:
                    guessed.append(f"{quote(header)} as {next(iter(fields.values())).label_in_a_sentence} ({name})")
            else:
                continue
            if earlier and min(earlier) != column:
                message = f"It means the same as column {min(earlier) + 1}, {quote(self.headers[min(earlier)])}."
                self._refuse_header(column, message, "Remove or rename one.")
        if guessed:
            self._context.notices.append(f"{self.sheet.place}: read {', '.join(guessed)}.")

    def _take_unit(self, key: str, column: int, field: Field, time_unit: TimeUnit | None) -> None:
        """A header's unit is never passed over: it is converted, or refused."""
        unit = self.units[column]
        if time_unit and (field.time_scaling != "none" or key == HOLDING_RATE.name):
            self.time_units[key] = time_unit
            unit = find_unit(unit, only_a_unit=True)[1]
        elif time_unit and is_cover(key, self.headers[column], unit):
            self.cover_units[key] = time_unit
            unit = find_unit(unit, only_a_unit=True)[1]
        if field.type not in _NUMBERS:
            return
        if _PERCENT.search(unit) and field.unit not in ("%", ""):
            message = f"It is headed as a percentage, and {field.label_in_a_sentence} is not one."
            self._refuse_header(column, message, "Enter amounts, and take the % out of the header.")
        elif _SCALE.search(unit) and field.unit != "%" and not re.fullmatch(r"(19|20)\d\d", unit):
            self._refuse_header(
                column, f"The scale {quote(self.units[column])} is not applied.", "Enter whole amounts."
            )

    def _refuse_header(self, column: int, message: str, mend: str) -> None:
        problem = Problem(message, mend, self.place(self.header_index + 1, column))
        if problem not in self.problems:
            self.problems.append(problem)

    def _take_units_row(self) -> None:
        """A row under the header with no name and no digit gives the columns' units."""
        cells = [cell_text(cell) for row in self.sheet.head[self.first_row : self.first_row + 1] for cell in row]
        keys = [cell for cell, meaning in zip(cells, self.mapping, strict=False) if meaning in self.role.keys]
        if any(cells) and not any(keys) and not any(char.isdecimal() for cell in cells for char in cell):
            self.units = [own or (cells[at] if at < len(cells) else "") for at, own in enumerate(self.units)]
            self.first_row += 1

    def _says_percent(self, column: int) -> bool:
        texts = {cell_text(row[column]) for row in self.sheet.head[self.first_row :] if column < len(row)} - {""}
        return bool(_PERCENT.search(self.units[column])) or (bool(texts) and all(text[-1] == "%" for text in texts))

    @functools.cached_property
    def _in_percent(self) -> set[str]:
        """Under a header that says %, one plain number above 1 shows that 0.5 means half a percent."""

        def above_one(cell: Cell) -> bool:
            try:
                number = parse_number(cell_text(cell), self.decimal if isinstance(cell, str) else ".")
            except BadValueError:
                return False
            return number.value > 1 and not number.had_percent_sign

        return {
            key
            for key, (column, field) in self.fields.items()
            if field.unit in ("%", "")
            and field.type == "number"
            and _PERCENT.search(self.units[column])
            and any(column < len(row) and above_one(row[column]) for row in self.body)
        }


def name_in(cell: Cell) -> str:
    """Raises `BadValueError` for a cell that a spreadsheet has turned into something else."""
    text = cell_text(cell)
    if isinstance(cell, date) or is_spreadsheet_error(text):
        message = f"{quote(text)} is a spreadsheet's date or error, not a name."
        raise BadValueError(message, "Format the cell as text, and enter the name again.")
    return text
