"""Reads the rows of items, locations and stock as stage fields and labels."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.labels import label_key
from scstudio.core.fields.numbers import parse_number
from scstudio.core.problems import BadValueError, Problem, name_some, quote
from scstudio.core.sheets import Cell
from scstudio.files.tables.vocabulary import POLICY_OF, as_text, is_phantom, kind_of, marks_phantom, procurement_of
from scstudio.tables.cells import cell_text, is_total, says_no_value, subtotal_of
from scstudio.tables.dates import is_date
from scstudio.tables.finding import AS_LABEL, told_meanings
from scstudio.tables.headers import fold_header
from scstudio.tables.reader import TableReader

# An ERP writes 0 where these have not been set.
_ZERO_IS_BLANK = (
    "order_quantity", "order_up_to", "service_level", "fill_rate_target", "review_period", "yield_rate", "capacity",
    "unit_cost", "price", "price_unit",
)  # fmt: skip
# These are labels even where their values are numbers.
_GROUPING = re.compile(
    r"categ|group|class|family|brand|planner|buyer|supplier|vendor|controller|matkl|dispo|lifnr|ekgrp", re.IGNORECASE
)
# Either may say that an item is made, bought or a phantom, and a table may have both.
_TYPE_COLUMNS = ("make_or_buy", "phantom")
_ROWS_SAMPLED = 500
# The label for a location's name, where its table has a code as well.
LOCATION_TITLE = label_key("Location name")


class Fact(NamedTuple):
    """One row. `item` or `location` is "" where its table has none, and `source` is the location that supplies it."""

    item: str
    location: str
    source: str
    values: dict[str, Any]
    table: TableReader
    number: int
    procurement: str = ""  # whether the row says that the item is made or bought


class FactTable:
    """A table of items, locations or stock. `keys` are the storage keys that its rows can give."""

    def __init__(self, table: TableReader, context: ImportContext, taken: Collection[int] = ()) -> None:
        self.table, self._context = table, context
        for key in ("kind", "policy"):
            as_text(table, key)
        for key in table.fields.keys() & set(_ZERO_IS_BLANK):
            column, field = table.fields[key]
            table.fields[key] = column, replace(field, minimum=0, above=None, default=None)
        for key in table.fields.keys() & {"item", "location"}:  # such as an item's usual warehouse
            table.mapping[table.fields.pop(key)[0]] = ""
        self._labels = self._label_columns(taken) if table.usable else {}
        self._odd_policies: dict[str, None] = {}
        self.policy_codes: dict[str, str] = {}

    @property
    def keys(self) -> set[str]:
        return {*self.table.fields, *self._labels}

    def facts(self, rows: Iterator[tuple[int, list[Cell]]] | None = None) -> Iterator[Fact]:
        table = self.table
        key = next(iter(table.role.keys))
        above, listed = "", set[str]()
        for number, row in (rows or table.rows()) if table.usable else ():
            item, location = table.name(number, row, "item"), table.name(number, row, "location")
            if any(is_total(name) or subtotal_of(name) in listed for name in (item, location) if name):
                self._context.notices.append(f"{table.place(number)} is a total, and is left out.")
                continue
            if key == "item" and location and not item:  # a report writes the item once, over its locations
                item = above
            if not (item if key == "item" else location):
                if not any(is_total(text) or subtotal_of(text) for text in map(cell_text, row)):
                    place = table.place(number, table.columns[key])
                    table.problems.append(Problem(f"The row names no {key}.", "Enter one, or delete the row.", place))
                continue
            above = item
            listed.update((item or location, location or item))
            source = table.text(row, "source")
            values = self._values(number, row, item or location)
            procurement = next(filter(None, (procurement_of(table.text(row, name)) for name in _TYPE_COLUMNS)), "")
            yield Fact(item, location, "" if says_no_value(source) else source, values, table, number, procurement)
        if self._odd_policies:
            self._context.notices.append(
                f"{table.sheet.place}: {name_some(list(self._odd_policies))} is no policy here, so the levels decide."
            )

    def _values(self, number: int, row: list[Cell], name: str) -> dict[str, Any]:
        table = self.table
        read = table.values(number, row, quote(name))
        values = {key: value for key, value in read.items() if value or (value == 0 and key not in _ZERO_IS_BLANK)}
        values |= {key: text for key, column in self._labels.items() if (text := cell_text(row[column]))}
        if any(marks_phantom(table, row, name) for name in _TYPE_COLUMNS) or is_phantom(values.get("kind", "")):
            values.setdefault("stocking", "never")
        if "kind" in values and (kind := kind_of(values.pop("kind"))):
            values["kind"] = kind
        if "policy" in values and (policy := self._policy(values.pop("policy"))):
            values["policy"] = policy
        if (count := values.pop("price_unit", 1)) != 1:
            values |= {key: values[key] / count for key in ("unit_cost", "price") if key in values}
        if values.get("reorder_point") == 0 and values.get("safety_stock"):
            del values["reorder_point"]
        if currency := table.text(row, "currency"):
            values["currency"] = currency
        return values

    def _policy(self, text: str) -> str | None:
        installed = self._context.catalog.fields("stage")["policy"].choices
        by_word = {fold_header(name): name for name in installed} | POLICY_OF
        policy = by_word.get(fold_header(text))
        if policy is None or policy not in installed:
            self._odd_policies[text] = None
            return None
        self.policy_codes.setdefault(policy, text)
        return policy

    def _label_columns(self, taken: Collection[int]) -> dict[str, int]:
        """Columns of text that have no other meaning. The others that have none are named in one notice."""
        table, labels, unused = self.table, {}, []
        told = told_meanings(table.headers, table.role, self._context)
        rows = table.body[:: len(table.body) // _ROWS_SAMPLED + 1]
        for column in (column for column in table.unused_columns() if column not in taken):
            header, cells = table.headers[column], [row[column] for row in rows if column < len(row)]
            if header and (told[column] == AS_LABEL or (told[column] != "" and _is_label(header, cells))):
                labels[label_key(header)], table.mapping[column] = column, AS_LABEL
            else:
                unused.append(header or f"column {column + 1}")
        # These may turn out to be a supplier's name or a type of item, so they are kept as text too.
        for name in ("source", *_TYPE_COLUMNS):
            if name in table.columns and re.search("supplier|type", header := table.headers[table.columns[name]], re.I):
                labels[label_key(header)] = table.columns[name]
        if "title" in table.columns:
            labels[LOCATION_TITLE] = table.columns["title"]
        table.preview.meanings[AS_LABEL] = "A label"
        if unused:
            self._context.notices.append(f"{table.sheet.place}: these columns are not used: {name_some(unused, 12)}.")
        return labels


def _is_label(header: str, cells: list[Cell]) -> bool:
    texts = [text for text in map(cell_text, cells) if text and not says_no_value(text)]
    words = [text for text in set(texts) if not is_date(text) and not _is_number(text)]
    return bool(_GROUPING.search(header)) or 2 * len(words) > len(set(texts))


def _is_number(text: str) -> bool:
    try:
        parse_number(text, ".")
    except BadValueError:
        return False
    return True
