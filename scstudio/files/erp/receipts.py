"""Lead times as they really were, from the dates of purchase orders and their receipts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError
from scstudio.core.sheets import CodedColumn
from scstudio.files.erp.company import Company, Site
from scstudio.files.sales.columns import combined, refuse_cells, where
from scstudio.tables.cells import cell_text, is_total, says_no_value
from scstudio.tables.dates import date_order, parse_date
from scstudio.tables.reader import TableReader

FEWEST_RECEIPTS = 5
_DATES = ("order_date", "receipt_date")


def days_to_receive(tables: Sequence[TableReader], company: Company, context: ImportContext) -> dict[Site, list[float]]:
    """By item and location, or by item alone where the table has no locations."""
    days: dict[Site, list[float]] = defaultdict(list)
    for table in (table for table in tables if table.usable):
        place, columns = (
            table.sheet.place,
            dict(zip(table.columns, table.coded(list(table.columns.values())), strict=True)),
        )
        kept = where(columns["item"], bool) & ~where(columns["item"], is_total)
        kept &= ~where(columns["item"], table.headers[table.columns["item"]].__eq__)  # a header on each page
        order = context.options.get("dates") or date_order(cell for name in _DATES for cell in columns[name].cells)
        ordered, received = (_ordinals(table, name, columns[name], kept, order) for name in _DATES)
        waits = received - ordered
        if open_lines := int((kept & np.isnan(waits)).sum()):
            context.notices.append(f"{place}: passed over {count_of(open_lines, 'row')} with no order or receipt date.")
        codes, keys = combined([columns[name] for name in ("item", "location") if name in columns])
        kept &= ~np.isnan(waits)
        for code, wait in zip(codes[kept].tolist(), waits[kept].tolist(), strict=True):
            item, location = [*map(cell_text, keys[code]), ""][:2]
            site = company.item_names.find(item), location and company.location_names.find(location)
            if site[0] is None or site[1] is None:
                company.passed_over.add(place, "no other table has them", location if site[0] else item)
            elif wait < 0:
                company.passed_over.add(place, "they were received before they were ordered", item)
            else:
                days[site[0], site[1]].append(wait)
    return days


def _ordinals(table: TableReader, name: str, column: CodedColumn, kept: Any, order: str | None) -> Any:
    """Each row's day, or NaN. Some systems write zeros, or a year long past, for a date that is yet to come."""
    days, errors = np.full(len(column.cells), np.nan), {}
    for code, cell in enumerate(column.cells):
        text = cell_text(cell)
        try:
            if text.strip("0-./") and not says_no_value(text) and 1950 < (day := parse_date(cell, order)).year < 2200:
                days[code] = day.toordinal()
        except BadValueError as error:
            errors[code] = error
    rows = np.flatnonzero(kept)
    refuse_cells(table, table.columns[name], column.codes[rows], rows + table.first_row + 1, errors)
    return days[column.codes]
