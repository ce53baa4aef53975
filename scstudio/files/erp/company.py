"""What a company's master data says, table by table, before it is expanded into stages."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.labels import is_label
from scstudio.core.problems import BadValueError, Problem, quote
from scstudio.core.study.locations import stage_name
from scstudio.files.bills.lines import BillLine, read_bills
from scstudio.files.erp.facts import LOCATION_TITLE, Fact
from scstudio.files.erp.names import Names, PassedOver
from scstudio.tables.cells import is_total
from scstudio.tables.measures import unit_factor
from scstudio.tables.reader import TableReader

# An item and its location, which is "" where the data has none.
Site = tuple[str, str]
_ADDS_UP = ("on_hand", "on_order")
_QUANTITIES = (*_ADDS_UP, "safety_stock", "reorder_point", "order_up_to", "order_quantity", "minimum_order")
_QUANTITIES_AND_RATES = (*_QUANTITIES, "order_multiple", "base_stock", "demand_mean", "demand_std", "capacity")
_OWN_FACTS = {"unit_cost", "cost_added", "lead_time", "production_time"}
_ANY_ITEM = ("", "*", "all", "any")


class Lane(NamedTuple):
    source: str
    values: dict[str, Any]


class Company:
    """`lanes` are by item and destination, with the item "" for a lane that carries them all.

    `bills` are by parent and location, or "" for anywhere. `defaults` are what tables of sales say of a stage.
    `spellings` and `row_units` are how the stock rows write each name, and any unit that is not the item's.
    """

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self.item_names, self.location_names, self.passed_over = Names(), Names(), PassedOver()
        # Whether a table lists them all, so that a sale of any other matches nothing.
        self.lists_items = self.lists_locations = False
        self.items: dict[str, dict[str, Any]] = {}
        self.locations: dict[str, dict[str, Any]] = {}
        self.stock: dict[Site, dict[str, Any]] = {}
        self.defaults: dict[Site, dict[str, Any]] = {}
        self.sources: dict[Site, str] = {}
        self.procurement: dict[Site, str] = {}
        self.lanes: dict[Site, list[Lane]] = defaultdict(list)
        self.bills: dict[Site, list[BillLine]] = defaultdict(list)
        self.spellings: dict[str, dict[str, str]] = {"item": {}, "location": {}}
        self.row_units: dict[str, str] = {}
        self._stated_sources: dict[Site, Fact] = {}
        self._first_rows: dict[Site, Fact] = {}

    def add_known(self, sites: Iterable[Site], *, items: bool, locations: bool) -> None:
        """The names that the study being updated has, where the data has no list of its own."""
        for item, location in sites:
            if items:
                self.item_names.add_listed(item)
            if locations and location:
                self.location_names.add_listed(location)
        self.item_names.end_table()
        self.location_names.end_table()

    def add_items(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            self.lists_items = True
            item = self.item_names.add_listed(fact.item)
            self._merge(self.items.setdefault(item, {}), fact._replace(item=item))
        self.item_names.end_table()

    def add_locations(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            self.lists_locations = True
            location = self.location_names.add_listed(fact.location, fact.values.get(LOCATION_TITLE, ""))
            self._merge(self.locations.setdefault(location, {}), fact._replace(location=location))
        self.location_names.end_table()

    def add_lanes(self, table: TableReader) -> None:
        for number, row in table.rows() if table.usable else ():
            ends = [table.name(number, row, end) for end in ("from", "to")]
            if not all(ends) or ends[0] == ends[1]:
                if not is_total("".join(ends)):
                    message = "A lane needs two different ends."
                    table.problems.append(Problem(message, "Enter them, or delete the row.", table.place(number)))
                continue
            source, target = map(self.location_names.add, ends)
            text = table.name(number, row, "item")
            item = self.item_names.find(text) or ("" if text.casefold() in _ANY_ITEM else text)
            values = {key: value for key, value in table.values(number, row, "").items() if value is not None}
            lane, known = Lane(source, values), self.lanes[item, target]
            # Two ways between the same places, such as sea and air, have a mode or a share to tell them apart.
            if any(each.source == source and each != lane for each in known) and not (
                "mode" in table.columns or "share" in values
            ):
                message = f"An earlier row gives other values for the lane from {quote(source)} to {quote(target)}."
                table.problems.append(Problem(message, "Keep one, or give each a share.", table.place(number)))
            elif lane not in known:
                known.append(lane)
        self.location_names.end_table()

    def add_bills(self, tables: list[TableReader]) -> None:
        bills = read_bills(tables, self.unit_of, self._context.notices, self.item_names.add)
        self.item_names.end_table()
        for line in bills.lines:
            self.bills[line.parent, line.location and self.location_names.add(line.location)].append(line)
        self.location_names.end_table()
        for item in bills.phantoms:
            self.items.setdefault(item, {}).setdefault("stocking", "never")

    def add_stock(self, facts: Iterable[Fact]) -> None:
        for fact in facts:
            if self.lists_items and not self.item_names.find(fact.item) and _OWN_FACTS.isdisjoint(fact.values):
                self.passed_over.add(fact.table.sheet.place, "the table of items lacks them", fact.item)
                continue
            # A workbook may have a sheet for each location.
            location = (
                self.location_names.add(fact.location)
                if fact.location
                else self.location_names.find(fact.table.sheet.name)
            )
            site = self.item_names.add(fact.item), location or ""
            for kind, name, text in (("item", site[0], fact.item), ("location", site[1], fact.location)):
                # Zeros that a spreadsheet has dropped still belong to the code.
                self.spellings[kind].setdefault(name, name if text in ("", name.lstrip("0")) else text)
            fact = self._in_items_unit(fact._replace(item=site[0], location=site[1]))
            self._merge(self.stock.setdefault(site, {}), fact)
            if fact.procurement:
                self.procurement[site] = fact.procurement
        self.item_names.end_table()
        self.location_names.end_table()

    def add_defaults(self, facts: Iterable[Fact]) -> None:
        """What a table of sales says of its items counts only where no other row says it."""
        for fact in facts:
            if not (fact.values or fact.source) or (self.lists_items and not self.item_names.find(fact.item)):
                continue
            site = self.item_names.add(fact.item), fact.location and self.location_names.add(fact.location)
            stated = self.items.get(site[0], {})
            values = {key: value for key, value in fact.values.items() if key not in stated}
            self.defaults[site] = values | self.defaults.get(site, {})
            if fact.source:
                self._stated_sources.setdefault(site, fact)
        self.item_names.end_table()
        self.location_names.end_table()

    def settle_unlocated_stock(self, *, sales_have_locations: bool) -> None:
        """Where the data has locations, a row with none describes the item wherever it is."""
        if sales_have_locations or any(self.location_names):
            for item in [item for item, location in self.defaults if not location]:
                self.items[item] = self.defaults.pop((item, "")) | self.items.get(item, {})
            for item in [item for item, location in self.stock if not location]:
                self.items[item] = self.items.get(item, {}) | self.stock.pop((item, ""))

    def settle_sources(self) -> None:
        """Under a plain Supplier or Source, only a known location supplies. Anything else there is a vendor."""
        for (item, location), fact in self._stated_sources.items():
            header = fact.table.headers[fact.table.columns["source"]].casefold()
            known = self.location_names.find(fact.source)
            source = known or ("" if header in ("supplier", "source") else self.location_names.add(fact.source))
            if source and source != location and location:
                self.sources[item, location] = source
        for item, target in [site for site in self.lanes if site[0] and site[0] not in self.item_names]:
            if known := self.item_names.find(item):
                self.lanes[known, target] += self.lanes.pop((item, target))

    def unit_of(self, item: str) -> str:
        return str(self.items.get(item, {}).get("unit_of_measure", ""))

    def _in_items_unit(self, fact: Fact) -> Fact:
        unit, values = fact.values.get("unit_of_measure", ""), fact.values
        if not unit:
            return fact
        wanted = self.items.setdefault(fact.item, {}).setdefault("unit_of_measure", unit)
        try:
            factor = unit_factor(unit, wanted)
        except BadValueError as error:
            place = fact.table.place(fact.number, fact.table.fields["unit_of_measure"][0], quote(fact.item))
            fact.table.problems.append(Problem(error.message, error.mend, place))
            return fact
        if unit != wanted:
            self.row_units.setdefault(stage_name(fact.item, fact.location), unit)
        if factor != 1:
            counted = [key for key in _QUANTITIES_AND_RATES if key in values and key not in fact.table.cover_units]
            values = values | {key: values[key] * factor for key in counted}
            values |= {key: values[key] / factor for key in ("unit_cost", "price") if key in values}
        return fact._replace(values=values | {"unit_of_measure": wanted})

    def _merge(self, known: dict[str, Any], fact: Fact) -> None:
        """Rows for one thing may fill each other in. Stock adds up over bins and batches, and all else must agree."""
        site = fact.item, fact.location
        first = self._first_rows.setdefault(site, fact)
        if fact.source and self._stated_sources.setdefault(site, fact).source != fact.source:
            other = self._stated_sources[site]
            if fact.table.headers[fact.table.columns["source"]].casefold() != "supplier":
                self._refuse(fact, other, fact.table.columns["source"], "supplying location", other.source)
        for key, value in fact.values.items():
            if key not in known:
                known[key] = value
            elif key in _ADDS_UP and "bin" in fact.table.columns:
                known[key] += value
            elif key in fact.table.fields and not _same(known[key], value) and not _is_wording(key):
                column, field = fact.table.fields[key]
                self._refuse(fact, first, column, field.label_in_a_sentence, field.to_text(known[key]))

    @staticmethod
    def _refuse(fact: Fact, other: Fact, column: int, what: str, value: str) -> None:
        name = stage_name(fact.item, fact.location) if fact.item else fact.location
        message = f"{quote(name)} already has the {what} {quote(value)}, from {other.table.place(other.number)}."
        mend = "Keep one row, or make them agree."
        fact.table.problems.append(Problem(message, mend, fact.table.place(fact.number, column)))


def _same(one: object, other: object) -> bool:
    if isinstance(one, int | float) and isinstance(other, int | float):
        return math.isclose(one, other, rel_tol=1e-9)
    return one == other


def _is_wording(key: str) -> bool:
    """A description may come once for each language."""
    return key == "description" or is_label(key)
