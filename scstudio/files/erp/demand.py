"""A company's sales and forecasts, matched to its stages."""

from __future__ import annotations

from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.numbers import tidy
from scstudio.core.problems import BadValueError, Problem, quote
from scstudio.core.sheets import Cell
from scstudio.files.erp import roles
from scstudio.files.erp.company import Company, Site
from scstudio.files.erp.facts import FactTable
from scstudio.files.erp.supply import Supply
from scstudio.files.sales.columns import combined, first_rows, where
from scstudio.files.sales.history import History
from scstudio.files.sales.layouts import period_columns
from scstudio.files.sales.reading import Source
from scstudio.tables.measures import unit_factor
from scstudio.tables.reader import TableReader

# Above this ratio of standard deviation to mean, a normal distribution is often negative.
_NORMAL_VARIATION = 0.35


class Matcher:
    """Finds the stage that a row of sales is for."""

    def __init__(self, company: Company, supply: Supply) -> None:
        self._company = company
        self._ends = supply.ends()
        self._has_locations = any(company.location_names)

    def __call__(self, source: Source) -> tuple[Site, float] | None:
        company, table, (item_text, location_text, unit) = self._company, source.table, source.key
        items, locations, place = company.item_names, company.location_names, table.sheet.place
        item = items.find(item_text) if company.lists_items else items.add(item_text)
        if item is None:
            company.passed_over.add(place, "no other table has the item", item_text, source.entries)
            return None
        location = (
            locations.add(location_text)
            if location_text and not company.lists_locations
            else locations.find(location_text)
        )
        if location_text and location is None:
            company.passed_over.add(place, "no other table has the location", location_text, source.entries)
            return None
        if location is None and "location" not in table.columns:
            location = locations.find(table.sheet.name)  # a sheet for each location
        try:
            location = location or self._only_location(item, table)
            if location is None:
                company.passed_over.add(place, "the item is at no location", item, source.entries)
                return None
            wanted = company.items.setdefault(item, {}).setdefault("unit_of_measure", unit) if unit else ""
            return (item, location), unit_factor(unit, wanted)
        except BadValueError as error:
            place = table.place(source.row, subject=quote(item))
            table.problems.append(Problem(error.message, error.mend, place, count=source.entries))
            return None

    def _only_location(self, item: str, table: TableReader) -> str | None:
        ends = self._ends.get(item, [])
        locations = [location for _, location in ends] or list(islice(self._company.location_names, 2))
        if len(locations) == 1:
            return locations[0]
        if ends or "location" in table.columns or (self._has_locations and not self._ends):
            mend = "Give each row its location, or say which column holds it."
            raise BadValueError("The row names no location, and the data has several.", mend)
        return None if self._has_locations else ""


def facts_beside_sales(table: TableReader, context: ImportContext) -> FactTable | None:
    """The columns of a table of sales that describe its items, read from the last row of each."""
    if not table.usable or table.role is roles.SALES.down:
        return None
    taken = {column for name, column in table.columns.items() if name not in ("item", "location")}
    if table.role is roles.SALES.across:
        taken |= {column for column, header in enumerate(table.headers) if any(map(str.isdecimal, header))}
        taken |= period_columns(table.sheet, table.header_index, roles.SALES).keys()
    reader = TableReader(
        table.sheet, replace(roles.STOCK, name="sales"), context, table.problems, table.header_index, taken
    )
    context.previews.pop()
    if table.role is roles.SALES.long:
        taken |= _keep_last_rows(reader, taken)
    facts = FactTable(reader, context, taken)
    table.preview.meanings |= reader.preview.meanings
    table.mapping[:] = [own or other for own, other in zip(table.mapping, reader.mapping, strict=True)]
    return facts


def _keep_last_rows(reader: TableReader, taken: set[int]) -> set[int]:
    """Empty all other rows. Return the columns that vary from sale to sale, and so say nothing of the item."""
    for key in reader.fields.keys() & {"demand_mean", "order_quantity"}:
        reader.mapping[reader.fields.pop(key)[0]] = ""
    wanted = [column for column in range(len(reader.headers)) if column not in taken]
    columns = dict(zip(wanted, reader.coded(wanted), strict=True))
    keys = [columns[reader.columns[name]] for name in ("item", "location") if name in reader.columns]
    codes, distinct = combined(keys)
    last = len(codes) - 1 - first_rows(codes[::-1], len(distinct))
    rows: list[list[Cell]] = [[]] * len(codes)
    for row in last[where(keys[0], bool)[last]].tolist():
        cells = {column: coded.cells[coded.codes[row]] for column, coded in columns.items()}
        rows[row] = [cells.get(column, "") for column in range(len(reader.headers))]
    reader.body = rows
    varying = {column for column, coded in columns.items() if (coded.codes != coded.codes[last][codes]).any()}
    return {column for column in varying if not reader.mapping[column]}


def demand_fields(history: History, period: str, context: ImportContext) -> dict[Site, dict[str, Any]]:
    """The history's plain mean and sample standard deviation, with a distribution that can have them."""
    sample = history.sample(period, context.notices)
    means, stds = sample.moments()
    counted = (history.quantities == np.floor(history.quantities)).all(axis=1)
    families = np.select(
        [stds <= _NORMAL_VARIATION * means, counted & (stds**2 > 1.001 * means)],
        ["normal", "negative-binomial"],
        "gamma",
    )
    fields = {}
    for row, (key, mean, std, family) in enumerate(
        zip(history.keys, means.tolist(), stds.tolist(), families.tolist(), strict=True)
    ):
        if row % 5000 == 0:
            context.progress(row / len(history.keys), "Working out each stage's demand")
        fields[key[0], key[1]] = {
            "demand_mean": tidy(mean),
            "demand_std": tidy(std),
            "demand_distribution": family,
            "sales_history": history.series(row, period),
        }
    return fields


def forecast_fields(forecasts: History, period: str) -> dict[Site, dict[str, Any]]:
    return {
        (key[0], key[1]): {"company_forecast": forecasts.series(row, period)} for row, key in enumerate(forecasts.keys)
    }
