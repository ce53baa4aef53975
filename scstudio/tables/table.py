"""A sheet whose header has been found and understood. It reads cells, and records every problem with its place."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from scstudio.core.catalog import fold_name
from scstudio.core.fields import Field
from scstudio.core.formats import ImportContext, TablePreview
from scstudio.core.numbers import DecimalMark, exact_text, infer_decimal_mark, parse_number
from scstudio.core.problems import BadValueError, Problem, did_you_mean, printable, quote
from scstudio.core.sheets import Cell, Sheet
from scstudio.tables.headers import Role, split_unit

_ROWS_SEARCHED_FOR_A_HEADER = 50
_ROWS_PREVIEWED = 20
_SPREADSHEET_ERROR = re.compile(r"#(N/A|REF!|NAME\?|VALUE!|DIV/0!|NUM!|NULL!|SPILL!|NOT CALCULATED)")
_TOTAL = re.compile(r"(grand |sub-?)?totals?:?|sum:?", re.IGNORECASE)


def cell_text(cell: Cell) -> str:
    """Names match whatever the spaces around them, and however their accents are composed."""
    if not isinstance(cell, str):
        return (
            exact_text(cell) if isinstance(cell, float) and abs(cell) < 1e300 else str(cell).removesuffix(" 00:00:00")
        )
    if cell.isascii():
        return cell.strip()
    return unicodedata.normalize("NFC", cell.replace("\xa0", " ")).strip().strip("\ufeff\u200b")


def is_total(name: str) -> bool:
    return bool(_TOTAL.fullmatch(name))


def guess_mapping(headers: Sequence[str], role: Role, context: ImportContext) -> list[str]:
    """The user's word first. Then each key takes its best column, and every other meaning the best that is left."""
    told = {fold_name(header): meaning for header, meaning in context.columns.items()}
    mapping: list[str | None] = [
        told.get(fold_name(f"{role.name}:{each}"), told.get(fold_name(each))) for each in headers
    ]
    for column, meaning in enumerate(mapping):
        if meaning and not any(rank == 0 for rank, _ in role.guesses(meaning, context.catalog)):
            mapping[column] = None  # meant for another table
    guesses = sorted(
        (name not in role.keys, rank, column, name)
        for column, header in enumerate(headers)
        for rank, name in (role.guesses(header, context.catalog) if mapping[column] is None else ())
    )
    best = dict.fromkeys(filter(None, mapping), -1)
    for _, rank, column, name in guesses:
        # Two equally good columns both get the meaning, and are then refused: neither may win in silence.
        if mapping[column] is None and best.setdefault(name, rank) == rank:
            mapping[column] = name
    return [meaning or "" for meaning in mapping]


def find_header(sheet: Sheet, role: Role, context: ImportContext) -> int | None:
    """The index of the row that has the role's keys and the most known columns. A title may look like a header."""
    best, most = None, 0
    for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED_FOR_A_HEADER]):
        mapping = guess_mapping([cell_text(cell) for cell in row], role, context)
        if set(role.keys) <= set(mapping) and (known := sum(map(bool, mapping))) > most:
            best, most = index, known
            if known > len(role.keys):
                break
    return best


def find_sheet(sheets: Sequence[Sheet], role: Role, context: ImportContext, chosen: str | None = None) -> Sheet | None:
    """The chosen one, else the one named for the role, else the first that has its columns."""
    if chosen:
        return next((sheet for sheet in sheets if fold_name(sheet.name) == fold_name(chosen)), None)
    named = next((sheet for sheet in sheets if role.is_named(sheet.name)), None)
    return named or next((sheet for sheet in sheets if find_header(sheet, role, context) is not None), None)


class Table:
    """`usable` is false if a key column is missing. `columns` gives the column of each key and extra."""

    def __init__(self, sheet: Sheet, role: Role, context: ImportContext, problems: list[Problem]) -> None:
        self.sheet, self.role, self._context, self.problems = sheet, role, context, problems
        found = find_header(sheet, role, context)
        widths = [sum(cell != "" for cell in row) for row in sheet.rows[:_ROWS_SEARCHED_FOR_A_HEADER]]
        self.header_index = found if found is not None else widths.index(max(widths)) if widths else 0
        self.headers = [cell_text(cell) for cell in (sheet.rows[self.header_index] if sheet.rows else ())]
        self.mapping = guess_mapping(self.headers, role, context)
        self.units = [split_unit(header)[1] for header in self.headers]
        self.body = sheet.rows[self.header_index + 1 :]
        self.columns: dict[str, int] = {}
        self.fields: dict[str, tuple[int, Field]] = {}
        self._parsed: dict[tuple[str, Cell, type], Any] = {}
        self.usable = found is not None
        self._first_number = self.header_index + 2
        self._add_preview()
        if self.usable:
            self._assign_columns()
            self._take_units_row()
        else:
            wanted = " and ".join(map(quote, role.keys))
            mend = "Put field names in the first row, or say which column is which (--column, or the import dialog)."
            problems.append(Problem(f"No header row has {wanted}.", mend, sheet.place))
        numeric = {row[column] for row in self.body for column in self._numeric_columns() if column < len(row)}
        self.decimal: DecimalMark | None = infer_decimal_mark(
            (each for each in numeric if isinstance(each, str)), sheet.usual_decimal
        )
        self._in_percent = {
            key for key, (column, field) in self.fields.items() if field.unit == "%" and self._is_percent(column)
        }

    def place(self, row_number: int, column: int | None = None, subject: str = "") -> str:
        place = f"{self.sheet.place}, row {row_number}" + (f" ({subject})" if subject else "")
        return place if column is None else f"{place}, column {printable(self.headers[column]) or column + 1}"

    def rows(self) -> Iterator[tuple[int, list[Cell]]]:
        """Each row that holds anything, with its number, as wide as the header."""
        width = len(self.headers)
        for number, row in enumerate(self.body, self._first_number):
            if len(row) > width and any(map(cell_text, row[width:])):
                mend = "Put quotation marks around any name or number that holds a comma."
                self.problems.append(
                    Problem(f"The row has {len(row)} cells, and the header {width}.", mend, self.place(number))
                )
            first = next(filter(None, map(cell_text, row)), "")
            if first and not first.startswith("```"):  # the fence around a table copied from a chat
                yield number, row if len(row) >= width else [*row, *[""] * (width - len(row))]

    def text(self, row: list[Cell], name: str) -> str:
        return cell_text(row[self.columns[name]]) if name in self.columns else ""

    def name(self, number: int, row: list[Cell], key: str) -> str:
        """A key cell that names something."""
        text = cell_text(cell := row[self.columns[key]])
        if isinstance(cell, date) or (text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text)):
            mend = "Format the cell as text, and enter the name again."
            self.problems.append(
                Problem(
                    f"{quote(text)} is a spreadsheet's date or error, not a name.",
                    mend,
                    self.place(number, self.columns[key]),
                )
            )
        return text

    def value(self, number: int, row: list[Cell], column: int, declared: Field, subject: str = "", **about: Any) -> Any:
        """None if it is blank or refused."""
        cell, in_percent = row[column], about.get("field") in self._in_percent
        try:
            if isinstance(cell, date) and declared.type != "text":
                raise BadValueError(
                    f"{quote(cell_text(cell))} is a date.", "Format the cell as a number, and enter it again."
                )
            if isinstance(cell, float) and declared.type in ("number", "integer") and not in_percent:
                return declared.parse(cell)
            text = cell_text(cell)
            if in_percent and text and not text.endswith("%"):
                text += "%"
            return declared.parse(text, self.decimal if isinstance(cell, str) else ".")
        except BadValueError as error:
            self.problems.append(Problem(error.message, error.mend, self.place(number, column, subject), **about))
            return None

    def values(self, number: int, row: list[Cell], subject: str, **about: Any) -> dict[str, Any]:
        """The row's fields by storage key, None where blank."""
        values = {}
        for key, (column, field) in self.fields.items():
            cell = row[column]
            # Most cells repeat an earlier one. True equals 1.0, so the type is part of the key.
            value = self._parsed.get((key, cell, type(cell)))
            if value is None and cell != "":
                value = self.value(number, row, column, field, subject, field=key, **about)
                self._parsed[key, cell, type(cell)] = value
            values[key] = value
        return values

    def list_unused(self, also_used: Sequence[int] = ()) -> None:
        known = (
            [field.name for field in self._context.catalog.fields(self.role.scope).values()] if self.role.scope else []
        )
        for column, header in enumerate(self.headers):
            filled = (column < len(row) and cell_text(row[column]) for row in self.body)
            if not self.mapping[column] and column not in also_used and any(filled):
                what = f"column {quote(header)}" if header else f"column {column + 1}, which has no header,"
                hint = did_you_mean(split_unit(header)[0], set(known) - set(self.mapping))
                self._context.notices.append(f"{self.sheet.place}: {what} is not used. {hint}".strip())

    def _add_preview(self) -> None:
        role, catalog = self.role, self._context.catalog
        meanings = {name: name.capitalize() for name in (*role.keys, *role.extras)}
        for key, field in catalog.fields(role.scope).items() if role.scope else ():
            meanings[key] = field.label + ("" if field.shared else f" ({key.partition('.')[0]})")
        meanings |= {
            name: name.replace("_", " ").capitalize() for name in self.mapping if name and name not in meanings
        }
        preview = TablePreview(
            role.name, self.sheet.place, self.headers, self.mapping, meanings, self.body[:_ROWS_PREVIEWED]
        )
        self._context.previews.append(preview)

    def _assign_columns(self) -> None:
        role, catalog, guessed = self.role, self._context.catalog, []
        for column, name in enumerate(self.mapping):
            if name in role.keys or name in role.extras:
                earlier = [self.columns.setdefault(name, column)]
            elif name and role.scope:
                fields = catalog.fields_among(role.scope, catalog.keys_for(role.scope, name))
                earlier = [self.fields.setdefault(key, (column, field))[0] for key, field in fields.items()]
                if all(rank for rank, _ in role.guesses(self.headers[column], catalog) or [(0, "")]):
                    guessed.append(f"{quote(self.headers[column])} as {name}")
            else:
                continue
            if earlier and min(earlier) != column:
                message = f"It means the same as column {min(earlier) + 1}, {quote(self.headers[min(earlier)])}."
                self.problems.append(
                    Problem(message, "Remove or rename one.", self.place(self.header_index + 1, column))
                )
        if guessed:
            self._context.notices.append(f"{self.sheet.place}: read {', '.join(guessed)}.")

    def _take_units_row(self) -> None:
        """A row under the header with no name and no digit gives the columns' units."""
        cells = [cell_text(cell) for cell in self.body[0]] if self.body else []
        keyless = not any(
            column < len(cells) and cells[column] for name, column in self.columns.items() if name in self.role.keys
        )
        if keyless and any(cells) and not any(char.isdigit() for cell in cells for char in cell):
            self.units = [
                own or (cells[column] if column < len(cells) else "") for column, own in enumerate(self.units)
            ]
            self.body, self._first_number = self.body[1:], self._first_number + 1

    def _numeric_columns(self) -> list[int]:
        own = [self.columns[name] for name in ("value", "quantity", "x", "y") if name in self.columns]
        fields = [column for column, field in self.fields.values() if field.type in ("number", "integer")]
        return own + fields if self.role.scope or own else list(range(len(self.headers)))

    def _is_percent(self, column: int) -> bool:
        """Under a header that says %, one number above 1 shows that 0.5 means half a percent."""

        def above_one(cell: Cell) -> bool:
            try:
                return parse_number(cell_text(cell), self.decimal if isinstance(cell, str) else ".").value > 1
            except BadValueError:
                return False

        return "%" in self.units[column] and any(column < len(row) and above_one(row[column]) for row in self.body)
