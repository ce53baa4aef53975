"""One table of a history as arrays: who, when and how much."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scstudio.core.fields.field import Field
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, Problem, name_some, quote
from scstudio.core.sheets import Cell, CodedColumn
from scstudio.files.sales.columns import Flags, combined, filled_down, refuse_cells, where
from scstudio.files.sales.layouts import Layouts, period_columns
from scstudio.files.sales.totals import is_written_once, total_rows
from scstudio.files.tables.vocabulary import is_yes
from scstudio.tables.cells import cell_text, is_total, subtotal_of
from scstudio.tables.headers import split_unit
from scstudio.tables.period_labels import grain_in
from scstudio.tables.reader import TableReader, name_in
from scstudio.tables.timeline import with_year

Key = tuple[str, ...]
_QUANTITY = Field("quantity", "Quantity")
_CANCELLED = re.compile(r"cancel+(ed)?|void(ed)?|rejected|storniert", re.IGNORECASE)
_SCALE = re.compile(r"000|thousand|million|^k$", re.IGNORECASE)


@dataclass
class Entries:
    """An entry for each quantity. `key` and `when` index `keys` and `periods`, and `row` is the row's number.

    `header` is that of the periods. `tag` is the order that an entry belongs to, or when its forecast was made.
    """

    table: TableReader
    keys: list[Key]
    periods: list[Cell]
    header: str
    key: NDArray[Any]
    when: NDArray[Any]
    quantity: NDArray[np.float64]
    row: NDArray[Any]
    tag: CodedColumn | None = None
    blanks_are_not_zero: bool = False

    def refuse_periods(self, errors: dict[int, BadValueError]) -> None:
        table = self.table
        if "date" in table.columns:
            refuse_cells(table, table.columns["date"], self.when, self.row, errors)
        else:
            table.problems += [Problem(e.message, e.mend, table.place(table.header_index + 1)) for e in errors.values()]


def read_entries(table: TableReader, layouts: Layouts, notices: list[str]) -> Entries:
    """Each key has a text for each of the layouts' keys and then for the unit, "" where there is no such column."""
    data = _data_columns(table, layouts)
    roles = [name for name in table.columns if name != "quantity"]
    read = table.coded([*(table.columns[name] for name in roles), *data])
    named, figures = dict(zip(roles, read, strict=False)), read[len(roles) :]
    table.decimal = table.decimal_among({cell for column in figures for cell in column.cells})
    parsed = [_numbers(table, column) for column in figures]
    rows = np.arange(len(read[0].codes), dtype=np.int32) + table.first_row + 1
    kept = _data_rows(table, layouts, named, read, sum(np.nan_to_num(each) for each, _ in parsed), notices)
    named, rows = {name: each._replace(codes=each.codes[kept]) for name, each in named.items()}, rows[kept]
    for column, coded, (_, errors) in zip(data, figures, parsed, strict=True):
        refuse_cells(table, column, coded.codes[kept], rows, errors)
    for name in (name for name in (*layouts.keys, "date", "year", "month") if name in named):
        named[name] = _completed(table, name, named[name], rows, notices, required=name in table.role.keys)
    quantities = np.array([values[kept] for values, _ in parsed]).reshape(len(data), len(rows))
    if np.count_nonzero(quantities < 0) > 4 * np.count_nonzero(quantities > 0):
        notices.append(f"{table.sheet.place}: most quantities are negative, so they are taken as issues from stock.")
        quantities = -quantities
    if table.role is layouts.long:
        key, keys = _keys(named, layouts, len(rows))
        when, periods = _periods(table, named)
        tag = named.get("order") or named.get("made_on")
        header = table.headers[table.columns["date"]]
        return Entries(table, keys, periods, header, key, when, np.nan_to_num(quantities[0]), rows, tag)
    column_of, row_of = np.nonzero(~np.isnan(quantities))
    quantity = quantities[column_of, row_of]
    if table.role is layouts.down:
        keys = [(table.headers[column], *[""] * len(layouts.keys)) for column in data]
        when, periods = _periods(table, named)
        key, when, header = column_of, when[row_of], table.headers[table.columns["date"]]
    else:
        key, keys = _keys(named, layouts, len(rows))
        parts = {"date": CodedColumn(column_of, list(data.values()))}
        parts |= {"year": named["year"]._replace(codes=named["year"].codes[row_of])} if "year" in named else {}
        when, periods = _periods(table, parts)
        key, header = key[row_of], _title_above(table)
    return Entries(table, keys, periods, header, key, when, quantity, rows[row_of], None, bool((quantity == 0).any()))


def _data_columns(table: TableReader, layouts: Layouts) -> dict[int, Cell]:
    """The columns of quantities, each with its period where the dates run across."""
    data: dict[int, Cell]
    if table.role is layouts.long:
        data = {table.columns["quantity"]: ""}
        if _SCALE.search(unit := split_unit(table.headers[table.columns["quantity"]])[1]):
            place = table.place(table.header_index + 1, table.columns["quantity"])
            table.problems.append(Problem(f"The scale {quote(unit)} is not applied.", "Enter whole amounts.", place))
    elif table.role is layouts.across:
        data = period_columns(table.sheet, table.header_index, layouts)
    else:
        free = [column for column, header in enumerate(table.headers) if header and not table.mapping[column]]
        data = {column: "" for column in free if not is_total(table.headers[column])}
    if not data:
        mend = "Give it the columns date, item and quantity, or a column for each item."
        table.problems.append(Problem("The history has dates, and no column of quantities.", mend, table.sheet.place))
    if table.role is not layouts.long:
        table.preview.meanings["quantities"] = "Quantities"
        for column in data:
            table.mapping[column] = "quantities"
    return data


def _numbers(table: TableReader, column: CodedColumn) -> tuple[NDArray[np.float64], dict[int, BadValueError]]:
    """By row, with NaN for a blank; and by code, why a cell is no number."""
    values, errors = np.full(len(column.cells), np.nan), {}
    for code, cell in enumerate(column.cells):
        try:
            if isinstance(cell, str) and cell.endswith("%"):
                raise BadValueError(f"{quote(cell)} is a percentage.", "Enter a quantity.")
            if (number := table.parse(cell, _QUANTITY)) is not None:
                values[code] = number
        except BadValueError as error:
            errors[code] = error
    return values[column.codes], errors


def _data_rows(
    table: TableReader,
    layouts: Layouts,
    named: dict[str, CodedColumn],
    read: list[CodedColumn],
    quantity: Any,
    notices: list[str],
) -> Flags:
    """Without empty rows, repeated headers, totals, cancelled orders and other measures."""
    place, first = table.sheet.place, next(iter(table.role.keys))
    header = table.headers[table.columns[first]]
    kept = np.logical_or.reduce([where(column, lambda text: text.strip("-=`: ")) for column in read])
    kept &= ~where(named[first], lambda text: text == header or text.startswith("```"))
    if "measure" in named:
        wanted = where(named["measure"], re.compile(layouts.words, re.IGNORECASE).search)
        if wanted.any() and (others := kept & ~wanted).any():
            names = sorted({cell_text(named["measure"].cells[code]) for code in named["measure"].codes[others]})
            notices.append(f"{place}: the rows of {name_some(names)} are not used.")
            kept &= wanted
    keys = [named[key]._replace(codes=named[key].codes[kept]) for key in layouts.keys if key in named]
    date = named["date"]._replace(codes=named["date"].codes[kept]) if "date" in named else None
    totals = np.zeros(len(kept), np.bool_)
    totals[kept] = total_rows(keys, date, np.broadcast_to(quantity, len(kept))[kept])
    for name in ("year", "month"):
        totals |= (
            kept & where(named[name], lambda text: is_total(text) or subtotal_of(text)) if name in named else False
        )
    if totals.any():
        notices.append(f"{place}: left out as totals: {count_of(int(totals.sum()), 'row')}.")
    kept &= ~totals
    if "status" in named:
        is_flag = "cancel" in table.headers[table.columns["status"]].casefold()
        cancelled = kept & where(named["status"], is_yes if is_flag else _CANCELLED.fullmatch)
        if cancelled.any():
            notices.append(f"{place}: left out as cancelled: {count_of(int(cancelled.sum()), 'row')}.")
        kept &= ~cancelled
    return np.asarray(kept)


def _completed(
    table: TableReader, name: str, column: CodedColumn, rows: NDArray[Any], notices: list[str], *, required: bool
) -> CodedColumn:
    """With blanks filled from above where the table writes each name once, and other faults refused."""
    blank, index = where(column, lambda text: not text), table.columns[name]
    if is_written_once(column, blank):
        notices.append(f"{table.sheet.place}: a blank under {quote(table.headers[index])} repeats the cell above it.")
        column = filled_down(column, blank)
    errors = {}
    for code, cell in enumerate(column.cells):
        try:
            if required and not cell_text(cell):
                raise BadValueError(f"The row names no {name}.", "Enter one.")
            if name not in ("date", "year", "month"):
                name_in(cell)
        except BadValueError as error:
            errors[code] = error
    refuse_cells(table, index, column.codes, rows, errors)
    return column


def _keys(named: dict[str, CodedColumn], layouts: Layouts, count: int) -> tuple[NDArray[Any], list[Key]]:
    absent = CodedColumn(np.zeros(count, np.int8), [""])
    codes, cells = combined([named.get(name, absent) for name in (*layouts.keys, "unit")])
    return codes, [tuple(map(cell_text, each)) for each in cells]


def _periods(table: TableReader, named: dict[str, CodedColumn]) -> tuple[NDArray[Any], list[Cell]]:
    """A period's year, and a day's month, may stand in columns of their own, or the year in the sheet's name."""
    codes, cells = combined([named[name] for name in ("date", "year", "month") if name in named])
    in_name = re.search(r"(?<!\d)(19|20)\d\d(?!\d)", table.sheet.name)
    if "year" not in named:
        return codes, [with_year(in_name[0], each[0]) if in_name and len(cells) < 400 else each[0] for each in cells]
    by_day = "month" in named and grain_in(table.headers[table.columns["date"]]) == "day"
    return codes, [_dated(*each) if by_day else with_year(each[1], each[0]) for each in cells]


def _dated(day: Cell, year: Cell, month: Cell) -> Cell:
    texts = [cell_text(each) for each in (year, month, day)]
    return "-".join(texts) if len(texts[-1]) < 3 else day


def _title_above(table: TableReader) -> str:
    """Plain numbers across may have their unit over them, or in the sheet's name."""
    above = table.sheet.head[table.header_index - 1] if table.header_index else []
    return " ".join([table.sheet.name, *map(cell_text, above)])
