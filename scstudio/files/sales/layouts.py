"""The three layouts of a history: a row for each sale, dates across, and dates down."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import Problem
from scstudio.core.sheets import Cell, Sheet
from scstudio.tables.cells import cell_text
from scstudio.tables.dates import is_date
from scstudio.tables.finding import ROWS_SEARCHED, find_header, guess_mapping
from scstudio.tables.headers import TableRole
from scstudio.tables.period_labels import parse_label
from scstudio.tables.reader import TableReader
from scstudio.tables.timeline import is_period, with_year

_DATES = (
    "order date, sales date, sale date, demand date, transaction date, trans date, tran date, trx date, posting date, "
    "budat, invoice date, billing date, fkdat, document date, ordered date, date order, ship date, shipment date, "
    "shipping date, delivery date, forecast date, for period, target date, physical date, "
    "created on, erdat, datum, fecha, week start, week starting, "
    "week commencing, week beginning, week of, week end, week ending, week start date, period start, period end, "
    "month start, month end, day, calendar day, sales day, day no, day number, year week, week year, yyyyww, yyww, "
    "week, wk, kw, cw, week no, week number, week num, calendar week, cal week, iso week, fiscal week, sales week, "
    "order week, calendar year week, year month, month year, yyyymm, month, month no, month number, month name, "
    "calendar month, cal month, fiscal month, sales month, order month, calendar year month, monat, period, "
    "period no, period name, fiscal period, posting period, accounting period, fiscal year period, year period, "
    "bucket, year quarter, quarter, qtr, fiscal quarter, time, timestamp, datetime"
)
_YEARS = "yr, fiscal year, fy, calendar year, iso year, gjahr, jahr"
_BESIDE = {
    "year": _YEARS,
    "month": "month no, month number, month name",
    "status": "order status, line status, state, cancelled, canceled, is cancelled",
    "measure": "key figure, entry type, data type, series, metric",
}
ORDER_NUMBERS = (
    "order no, order number, order id, sales order, sales order number, so, so number, sales document, vbeln, "
    "order reference, document no, document number, sales id"
)
_HEADER_FILLERS = re.compile(r"(?i)(?<![a-z])(sum of|qty|quantity|units|sold|ending|starting|w/[ce]|w[ce])(?![a-z])")


class Layouts(NamedTuple):
    """The roles of one kind of history. `keys` name what was sold, and only the first is required.

    `words` are what its quantities are called, as in the header `Sales Jan-25`.
    """

    long: TableRole
    across: TableRole
    down: TableRole
    keys: tuple[str, ...]
    words: str

    @classmethod
    def of(
        cls, name: str, sheet_names: str, keys: Mapping[str, str], quantity: str, extras: Mapping[str, str], words: str
    ) -> Layouts:
        first, *others = keys
        optional = {key: keys[key] for key in others}
        dates = f"{_DATES}, year, {_YEARS}"
        return cls(
            TableRole(
                name,
                sheet_names,
                {"date": dates, first: keys[first], "quantity": quantity},
                {**optional, **extras, **_BESIDE},
            ),
            TableRole(
                name, sheet_names, {first: keys[first]}, {**optional, "year": _YEARS, "measure": _BESIDE["measure"]}
            ),
            TableRole(name, sheet_names, {"date": dates}, {"year": _YEARS, "month": _BESIDE["month"]}),
            tuple(keys),
            words,
        )


class Layout(NamedTuple):
    role: TableRole
    header_index: int


def find_layout(sheet: Sheet, layouts: Layouts, context: ImportContext) -> Layout | None:
    long = find_header(sheet, layouts.long, context)
    across, most = None, 1
    for index, row in enumerate(sheet.head[:ROWS_SEARCHED]):
        if len(row) > 2 and layouts.keys[0] in guess_mapping(list(map(cell_text, row)), layouts.across, context):
            if (count := len(period_columns(sheet, index, layouts))) > most:
                across, most = index, count
            elif across is not None:
                break
    if across is not None and (long is None or most > 2):
        return Layout(layouts.across, across)
    if long is not None:
        return Layout(layouts.long, long)
    down = find_header(sheet, layouts.down, context)
    if down is None or find_header(sheet, layouts.across, context) is not None:
        return None
    return Layout(layouts.down, down)


def open_table(sheet: Sheet, layouts: Layouts, context: ImportContext, problems: list[Problem]) -> TableReader:
    """One that has no layout is not `usable`, and says what it lacks."""
    role, header_index = find_layout(sheet, layouts, context) or (layouts.long, None)
    return TableReader(sheet, role, context, problems, header_index)


def period_columns(sheet: Sheet, header_index: int, layouts: Layouts) -> dict[int, Cell]:
    """The periods that head a row's columns. Totals for quarters and years among them are left out."""
    labels: dict[int, Cell] = {}
    for column, cell in enumerate(sheet.head[header_index]):
        if isinstance(cell, str):
            bare = re.sub(rf"(?i)(?<![a-z])({layouts.words})(?![a-z])", " ", _HEADER_FILLERS.sub(" ", cell))
            cell = bare.strip(" _:()")
        if cell != "" and is_period(cell):
            labels[column] = cell
    kinds = {column: _kind(cell) for column, cell in labels.items()}
    usual, count = next(iter(Counter(kinds.values()).most_common(1)), ("", 0))
    if usual.startswith("digits") and count < 3:
        return {}
    labels = {column: cell for column, cell in labels.items() if kinds[column] == usual}
    return _with_years_above(labels, sheet.head[header_index - 1] if header_index else [])


def _kind(cell: Cell) -> str:
    text = cell_text(cell)
    if is_date(cell):
        return "date"
    if text.isdecimal():
        return "digits of a year" if len(text) == 4 and text[:2] in ("19", "20") and text[2:] > "12" else "digits"
    try:
        return parse_label(text).grain or "label"
    except ValueError:
        return "label"


def _with_years_above(labels: dict[int, Cell], above: list[Cell]) -> dict[int, Cell]:
    """A pivot table writes each year once, over its first month. Without one, a name that recurs is a year later."""
    years = [text if re.fullmatch(r"(FY ?)?(19|20)\d\d|FY ?\d\d", text) else "" for text in map(cell_text, above)]
    if any(years):
        for column in range(1, len(years)):
            years[column] = years[column] or years[column - 1]
        return {column: with_year(years[min(column, len(years) - 1)], cell) for column, cell in labels.items()}
    first = next(iter(labels.values()), "")
    if len(set(labels.values())) < len(labels) and with_year("2000", first) != first:
        grain = parse_label(cell_text(first)).grain
        return {column: f"{grain} {count}" for count, column in enumerate(labels, 1)}
    return labels
