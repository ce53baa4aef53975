"""Reads a company's tables in the order in which each explains the next."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import ADJECTIVES
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.core.study.conventions import ColumnFormat, Conventions
from scstudio.core.study.records import StudyData
from scstudio.files.bills.layouts import PAIRS, bill_layout
from scstudio.files.erp import roles
from scstudio.files.erp.assignment import Assignment
from scstudio.files.erp.company import Company, Site
from scstudio.files.erp.demand import Matcher, demand_fields, facts_beside_sales, forecast_fields
from scstudio.files.erp.expansion import Expansion
from scstudio.files.erp.facts import FactTable
from scstudio.files.erp.receipts import days_to_receive
from scstudio.files.erp.supply import Supply, sites_of
from scstudio.files.sales.history import History
from scstudio.files.sales.layouts import open_table
from scstudio.files.sales.reading import HistoryReader
from scstudio.files.tables.conventions import conventions_of
from scstudio.tables.headers import TableRole
from scstudio.tables.reader import TableReader
from scstudio.tables.study_period import settle_period

_CURRENCY = re.compile(r"[$€£¥₹]|\b(USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD)\b", re.IGNORECASE)
_FROM_SALES = {"demand_mean", "demand_std", "demand_distribution", "sales_history"}


def read_company(sheets: Assignment, place: str, context: ImportContext) -> StudyData:
    tables = _Tables(sheets, context)
    sales = HistoryReader(tables.sales, roles.SALES, context)
    forecasts = HistoryReader(tables.forecasts, roles.FORECASTS, context)
    readers = [*(each.table for each in tables.facts), *tables.lanes, *tables.bills]
    period = settle_period(readers, context, sales.interval) or "day"
    company = tables.company()
    supply = Supply(company, context.base)
    supply.add(company.stock)
    if not company.stock and supply.inherited:
        supply.add(
            site for site in supply.base_sites.values() if site[0] in company.items or site[1] in company.locations
        )
    match = Matcher(company, supply)
    history, planned = sales.sales(match), forecasts.forecasts(match)
    receipts = days_to_receive(tables.receipts, company, context)
    if tables.problems:
        raise InputError(tables.problems)
    demand: dict[Site, dict[str, Any]] = demand_fields(history, period, context) if history else {}
    supply.add(demand)
    _add_unplaced_items(company, supply, context)
    for site, fields in forecast_fields(planned, period).items() if planned else ():
        supply.add([site] if supply.inherited or not demand else [])
        demand[site] = demand.get(site, {}) | fields
    in_base = set(supply.base_sites.values())
    supply.add(site for site in receipts if supply.inherited and site in in_base)
    context.notices += company.passed_over.notices()
    context.notices += [*company.item_names.notices("item"), *company.location_names.notices("location")]
    if not supply.inputs:
        mend = "Give a table of items, stock or sales, with a column for the item, or say which sheet is which."
        raise InputError(Problem("No item was found.", mend, place))
    study = Expansion(company, supply, demand, receipts, period, context).study(*tables.columns(), tables.currency())
    study.conventions = tables.conventions(company)
    context.summary = _summary(supply, history, period)
    return study


class _Tables:
    """Every table, opened, with one list of problems between them."""

    def __init__(self, sheets: Assignment, context: ImportContext) -> None:
        self._context = context
        self.problems: list[Problem] = []

        def opened(name: str, role: TableRole) -> list[TableReader]:
            return [TableReader(sheet, role, context, self.problems) for sheet in sheets[name]]

        self.items = [FactTable(table, context) for table in opened("items", roles.ITEMS)]
        self.locations = [FactTable(table, context) for table in opened("locations", roles.LOCATIONS)]
        self.lanes = opened("lanes", roles.LANES)
        self.stock = [
            FactTable(
                TableReader(
                    sheet,
                    roles.NAMED_STOCK if roles.STOCK.is_named(sheet.name) else roles.STOCK,
                    context,
                    self.problems,
                ),
                context,
            )
            for sheet in sheets["stock"]
        ]
        layouts = [bill_layout(sheet, context) or (sheet, PAIRS) for sheet in sheets["bom"]]
        self.bills = [TableReader(sheet, role, context, self.problems) for sheet, role in layouts]
        self.sales = [open_table(sheet, roles.SALES, context, self.problems) for sheet in sheets["sales"]]
        self.forecasts = [open_table(sheet, roles.FORECASTS, context, self.problems) for sheet in sheets["forecasts"]]
        self.receipts = opened("receipts", roles.NAMED_RECEIPTS)
        # A table of items says what they are. Without one, the sales may.
        described = [table for table in self.sales if not self.items or table.role is roles.SALES.across]
        self.beside_sales = [facts for table in described if (facts := facts_beside_sales(table, context))]
        for table in (*self.lanes, *self.bills):
            if table.usable and (unused := [table.headers[column] for column in table.unused_columns()]):
                context.notices.append(f"{table.sheet.place}: these columns are not used: {name_some(unused, 12)}.")

    @property
    def facts(self) -> list[FactTable]:
        return [*self.items, *self.locations, *self.stock, *self.beside_sales]

    def company(self) -> Company:
        company, context = Company(self._context), self._context
        if context.base is not None:
            company.add_known(sites_of(context.base).values(), items=not self.items, locations=not self.locations)
            # Sales alone make no new stages in a study that has its own.
            company.lists_items = company.lists_locations = bool(context.base.links) and not (
                self.items or self.stock or self.lanes
            )
        for table in self.items:
            company.add_items(table.facts())
        for table in self.locations:
            company.add_locations(table.facts())
        for lanes in self.lanes:
            company.add_lanes(lanes)
        company.add_bills(self.bills)
        for table in self.stock:
            context.progress(None, f"Reading {table.table.sheet.place}")
            company.add_stock(table.facts())
        for table in reversed(self.beside_sales):
            company.add_defaults(table.facts())
        company.settle_sources()
        company.settle_unlocated_stock(sales_have_locations=any("location" in each.columns for each in self.sales))
        return company

    def columns(self) -> tuple[set[str], set[str]]:
        """The keys of the stages' and the links' values that these tables can give."""
        keys = {key for table in self.facts for key in table.keys}
        keys |= _FROM_SALES if self.sales else set()
        keys |= {"company_forecast"} if self.forecasts else set()
        keys |= {"lead_time", "lead_time_std"} if self.receipts else set()
        link_keys = {key for table in (*self.lanes, *self.bills) for key in table.fields}
        link_keys |= {"lead_time"} if "transit_time" in keys else set()
        return keys - {"transit_time"}, link_keys

    def conventions(self, company: Company) -> Conventions | None:
        facts = [*self.stock, *self.items, *self.beside_sales]
        if not (found := conventions_of([each.table for each in facts])):
            return None
        columns = dict(found.columns)
        for table in (*(each.table for each in self.locations), *self.sales):
            if "location" in table.columns:
                columns.setdefault("location", ColumnFormat(table.headers[table.columns["location"]]))
        codes = {
            kind: {name: text for name, text in texts.items() if text != name}
            for kind, texts in company.spellings.items()
        }
        codes["policy"] = {policy: text for each in reversed(facts) for policy, text in each.policy_codes.items()}
        codes = {kind: texts for kind, texts in codes.items() if texts}
        return replace(found, columns=columns, codes=codes, units=company.row_units)

    def currency(self) -> str:
        """As a cost's header gives it: `Price (£)`."""
        units = [
            each.table.units[column]
            for each in self.facts
            for column, field in each.table.fields.values()
            if "{currency}" in field.unit
        ]
        return next((match[0].upper() for unit in units if (match := _CURRENCY.search(unit))), "")


def _add_unplaced_items(company: Company, supply: Supply, context: ImportContext) -> None:
    """Where the data has no locations, every item is a stage. With only lanes, each is wherever the lanes end."""
    items = dict.fromkeys([*company.items, *(parent for parent, _ in company.bills)])
    locations = list(company.location_names)
    if not locations:
        supply.add((item, "") for item in items)
    elif not supply.inputs and not supply.inherited:
        senders = {lane.source for lanes in company.lanes.values() for lane in lanes} | set(company.sources.values())
        components = {line.component for lines in company.bills.values() for line in lines}
        supply.add(
            (item, place) for item in items if item not in components for place in locations if place not in senders
        )
    if idle := list(company.items.keys() - {item for item, _ in supply.inputs}):
        context.notices.append(f"Left out, since nothing stocks, sells or needs them: {name_some(sorted(idle))}.")


def _summary(supply: Supply, history: History | None, period: str) -> str:
    items, locations = ({site[part] for site in supply.inputs} - {""} for part in (0, 1))
    text = count_of(len(items), "item") + (f" at {count_of(len(locations), 'location')}" if locations else "")
    if history is None:
        return f"{text}; times in {period}s."
    interval = history.interval or period
    if interval == period:
        return f"{text}; {count_of(history.quantities.shape[1], period)} of sales."
    return f"{text}; {ADJECTIVES[interval]} sales converted to {period}s."
