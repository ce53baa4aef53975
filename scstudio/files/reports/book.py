"""Writes formatted sheets. Text is always written as text, so that none of it can become a formula or a link."""

from __future__ import annotations

import contextlib
import functools
import io
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter

from scstudio.core.problems import InputError, Problem
from scstudio.files.atomic import write_atomically

_MOST_CHARACTERS, _MOST_ROWS = 32_767, 1_048_576
_ROWS_MEASURED = 200
LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "title": {"bold": True, "font_size": 18},
    "section": {"bold": True, "font_size": 12, "bottom": 1, "bottom_color": "#C3CAD6"},
    "muted": {"font_color": "#5F6B7C"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "header": {"bold": True, "bg_color": "#E4EDFD", "text_wrap": True, "valign": "vcenter"},
}


class _Exact(float):
    """XlsxWriter keeps 16 digits, and a float needs 17 to come back unchanged."""

    def __format__(self, specification: str) -> str:
        return repr(float(self))


class Book:
    def __init__(self, data: io.BytesIO) -> None:
        self.workbook = xlsxwriter.Workbook(data, {"in_memory": True})
        self._names: set[str] = set()
        self.look = functools.cache(self._make_look)

    def add_sheet(self, title: str) -> Any:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title).strip("' ")[:27] or "Table"
        name = next(
            each for n in range(1, 999) if (each := stem if n == 1 else f"{stem} {n}").casefold() not in self._names
        )
        self._names.add(name.casefold())
        return self.workbook.add_worksheet(name)

    def put(
        self, sheet: Any, row: int, column: int, value: object, look: str = "plain", number_format: str = ""
    ) -> None:
        if isinstance(value, int | float) and not isinstance(value, bool):
            sheet.write_number(
                row, column, _Exact(value) if isinstance(value, float) else value, self.look(look, number_format)
            )
        elif value is not None:
            text = (
                ("yes" if value else "no")
                if isinstance(value, bool)
                else str(value).encode("utf-8", "replace").decode()
            )
            if len(text) > _MOST_CHARACTERS:
                raise InputError(
                    Problem(
                        "A value is longer than a workbook's cell can hold.",
                        "Write CSV tables instead.",
                        f"Sheet {sheet.name}, row {row + 1}",
                    )
                )
            if text.startswith("<r>"):  # XlsxWriter would take that for its own markup
                sheet.write_rich_string(row, column, text[:1], self.look("plain", ""), text[1:], self.look(look, ""))
            else:
                sheet.write_string(row, column, text, self.look(look, "@" if number_format == "@" else ""))

    def add_table(self, title: str, rows: Sequence[Sequence[object]], number_formats: Sequence[str] = ()) -> Any:
        """The first row is the header."""
        if len(rows) > _MOST_ROWS:
            raise InputError(
                Problem(f"The table {title!r} has more rows than a workbook can hold.", "Write CSV tables instead.")
            )
        sheet = self.add_sheet(title)
        formats = list(number_formats) or [""] * len(rows[0])
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                self.put(sheet, row, column, cell, "plain" if row else "header", formats[column])
        for column, header in enumerate(rows[0]):
            texts = [len(cells[column]) for cells in rows[1:_ROWS_MEASURED] if isinstance(cells[column], str)]  # type: ignore[arg-type]
            longest_word = max(map(len, str(header).split()), default=0)
            sheet.set_column(
                column,
                column,
                min(60, max(13, longest_word + 4, len(str(header)) // 2 + 5, *(each + 2 for each in texts))),
            )
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 1)
        sheet.autofilter(0, 0, len(rows) - 1, len(rows[0]) - 1)
        return sheet

    def _make_look(self, look: str, number_format: str) -> Any:
        return self.workbook.add_format(LOOKS[look] | ({"num_format": number_format} if number_format else {}))


@contextlib.contextmanager
def writing_book(path: Path) -> Iterator[Book]:
    data = io.BytesIO()
    book = Book(data)
    yield book
    book.workbook.close()
    write_atomically(path, data.getvalue())


def number_format(unit: str, values: Sequence[object]) -> str:
    if unit == "%":
        return "0.0%"
    numbers = [abs(value) for value in values if isinstance(value, int | float) and value]
    if all(value == int(value) for value in numbers) or min(numbers) >= 100:
        return "#,##0"
    return "#,##0.00" if max(numbers) >= 0.1 else "General"
