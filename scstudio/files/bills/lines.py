"""A bill as one line for each parent and component, with the quantity in the component's own unit."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any, NamedTuple

from scstudio.core.fields.numbers import tidy
from scstudio.core.problems import BadValueError, Problem, name_some, quote
from scstudio.files.bills.structure import BillRow, bill_rows
from scstudio.files.tables.vocabulary import is_phantom, marks_phantom
from scstudio.tables.dates import date_order, parse_date
from scstudio.tables.measures import unit_factor
from scstudio.tables.reader import TableReader

# A parent, and the location of its bill or "".
_Bill = tuple[str, str]
# One account of a bill: its table, its end product, and the number of the row that lists its parent.
_Listing = tuple[TableReader, str, int | None]


class BillLine(NamedTuple):
    """`values` are the link's fields. Its units are None where the bill gives no quantity."""

    parent: str
    location: str
    component: str
    values: dict[str, Any]
    table: TableReader
    row: int

    @property
    def units(self) -> float:
        return float(self.values.get("units") or 1)


@dataclass
class Bills:
    lines: list[BillLine] = field(default_factory=list)
    phantoms: set[str] = field(default_factory=set)


def read_bills(
    tables: Sequence[TableReader],
    unit_of: Callable[[str], str],
    notices: list[str],
    name_of: Callable[[str], str] = str,
) -> Bills:
    """`unit_of` gives the unit in which an item is counted, or "", and `name_of` an item's name elsewhere."""
    reader = _Reader(unit_of, notices)
    for table in (table for table in tables if table.usable):
        for row in bill_rows(table):
            reader.add(table, row._replace(parent=name_of(row.parent), component=name_of(row.component)))
    return reader.finish()


class _Reader:
    def __init__(self, unit_of: Callable[[str], str], notices: list[str]) -> None:
        self._unit_of, self._notices = unit_of, notices
        self._phantoms: set[str] = set()
        self._listings: dict[_Bill, dict[_Listing, list[BillLine]]] = defaultdict(lambda: defaultdict(list))
        self._alternatives: dict[_Bill, str] = {}
        self._first_units: dict[str, str] = {}
        self._uses: Counter[tuple[str, str]] = Counter()
        self._said: dict[str, dict[str, None]] = defaultdict(dict)
        self._is_exploded = False

    def add(self, table: TableReader, row: BillRow) -> None:
        cells, name = row.cells, f"{row.component} → {row.parent}"
        bill = row.parent, table.text(cells, "location")
        alternative = table.text(cells, "alternative")
        if self._alternatives.setdefault(bill, alternative) != alternative:
            self._said["Only the first of the alternative bills is used for"][row.parent] = None
            return
        if _has_expired(table.text(cells, "valid_to")):
            self._said["These lines are no longer valid, and are left out:"][name] = None
            return
        self._note_phantoms(table, row)
        values = table.values(row.number, cells, "")
        base, scrap, units = values.pop("base_quantity", None), values.pop("scrap", None), values.get("units")
        if units is not None and units <= 0:
            self._said["These lines have no quantity, or a negative one, and are left out:"][name] = None
            return
        factor = self._unit_factor(table, row) / (base or 1) * (1 + self._scrap_share(table, row, scrap))
        if factor != 1:
            values["units"] = tidy((units or 1) * factor)
        product = table.text(cells, "product")
        self._is_exploded |= "parent" not in table.columns or "level" in table.columns or bool(product)
        self._uses[product, row.component] += 1
        self._listings[bill][table, product, row.parent_row].append(
            BillLine(*bill, row.component, values, table, row.number)
        )

    def finish(self) -> Bills:
        if self._has_extended_quantities():
            self._notices.append("The bill's quantities are for one end product, so each is divided by its parent's.")
            self._divide_by_parents()
        lines = [line for bill, listings in self._listings.items() for line in self._one_bill(bill[0], listings)]
        self._notices += [f"{words} {name_some(list(names))}." for words, names in self._said.items()]
        return Bills(lines, self._phantoms)

    def _note_phantoms(self, table: TableReader, row: BillRow) -> None:
        if marks_phantom(table, row.cells, "line_type"):
            self._phantoms.add(row.component)
        if is_phantom(kind := table.text(row.cells, "bill_type")) or kind.casefold() == "kit":
            self._phantoms.add(row.parent)

    def _unit_factor(self, table: TableReader, row: BillRow) -> float:
        given = table.text(row.cells, "unit")
        if not given:
            return 1.0
        try:
            factor = unit_factor(
                given, self._unit_of(row.component) or self._first_units.setdefault(row.component, given)
            )
        except BadValueError as error:
            place = table.place(row.number, table.columns["unit"], quote(row.component))
            table.problems.append(Problem(error.message, error.mend, place))
            return 1.0
        if factor != 1:
            self._said["The bill's quantities are converted to the item's own unit for"][row.component] = None
        return factor

    def _scrap_share(self, table: TableReader, row: BillRow, scrap: float | None) -> float:
        """A plain number is a percentage if it is 1 or more, or if its header says so."""
        if not scrap:
            return 0.0
        column = table.fields["scrap"][0]
        self._said["Scrap is issued on top of the quantity, so 10% turns 2 into 2.2, for"][row.component] = None
        if str(row.cells[column]).strip().endswith("%") or table.reads_as_percent("scrap"):
            return scrap
        return scrap / 100 if table.units[column] or scrap >= 1 else scrap

    def _one_bill(self, parent: str, listings: dict[_Listing, list[BillLine]]) -> list[BillLine]:
        """An exploded export lists a subassembly's bill wherever it is used. That is one bill, not several."""
        accounts = [self._without_echoes(lines, self._uses[key[1], parent]) for key, lines in listings.items()]
        first, totals = accounts[0], [_totals(lines) for lines in accounts]
        if len(accounts) > 1 and all(_agree(totals[0], other) for other in totals):
            self._said["The bill is listed more than once, and counts once, for"][parent] = None
        elif self._is_exploded:
            first = list(first)
            for lines, total in zip(accounts[1:], totals[1:], strict=True):
                known = _totals(first)
                for line in lines:
                    if line.component not in known:
                        first.append(line)
                    elif not math.isclose(known[line.component], total[line.component], rel_tol=1e-6):
                        message = (
                            f"{quote(parent)} takes {known[line.component]:g} of {quote(line.component)} elsewhere."
                        )
                        line.table.problems.append(Problem(message, "Make them agree.", line.table.place(line.row)))
        else:
            first = [line for lines in accounts for line in lines]
        return self._added_up(first)

    def _without_echoes(self, lines: list[BillLine], uses: int) -> list[BillLine]:
        """An export that is sorted by level puts the repeats of a subassembly's bill together."""
        counts = Counter((line.component, line.units) for line in lines)
        sorted_by_level = self._is_exploded and "parent" in lines[0].table.columns
        if uses < 2 or not sorted_by_level or any(count % uses for count in counts.values()):
            return lines
        kept, seen = [], Counter[tuple[str, float]]()
        for line in lines:
            seen[line.component, line.units] += 1
            if seen[line.component, line.units] <= counts[line.component, line.units] // uses:
                kept.append(line)
        return kept

    def _added_up(self, lines: list[BillLine]) -> list[BillLine]:
        """A bill may list one component at several positions of a parent."""
        by_component: dict[str, BillLine] = {}
        for line in lines:
            if (kept := by_component.setdefault(line.component, line)) is not line:
                by_component[line.component] = kept._replace(
                    values={**kept.values, "units": tidy(kept.units + line.units)}
                )
                self._said["Repeated lines are added up for"][f"{line.component} → {line.parent}"] = None
        return list(by_component.values())

    def _parent_quantities(self) -> dict[_Listing, float]:
        """By listing: the quantity on the row that lists its parent."""
        by_row = {
            (line.table, line.row): line.units
            for listings in self._listings.values()
            for lines in listings.values()
            for line in lines
        }
        return {key: by_row.get((key[0], key[2] or 0), 1.0) for listings in self._listings.values() for key in listings}

    def _has_extended_quantities(self) -> bool:
        """Whether the listings of a subassembly differ, and agree once each is divided by the number of it."""
        repeated = [listings for listings in self._listings.values() if len(listings) > 1]
        above = self._parent_quantities() if self._is_exploded and repeated else {}

        def agree(*, divided: bool) -> bool:
            for listings in repeated:
                totals = [_totals(lines, above[key] if divided else 1) for key, lines in listings.items()]
                if not all(_agree(totals[0], other) for other in totals):
                    return False
            return True

        return bool(above) and not agree(divided=False) and agree(divided=True)

    def _divide_by_parents(self) -> None:
        above = self._parent_quantities()
        for listings in self._listings.values():
            for key, lines in listings.items():
                lines[:] = [
                    line._replace(values={**line.values, "units": tidy(line.units / above[key])}) for line in lines
                ]


def _totals(lines: list[BillLine], divisor: float = 1) -> dict[str, float]:
    totals: dict[str, float] = defaultdict(float)
    for line in lines:
        totals[line.component] += line.units / divisor
    return totals


def _agree(one: dict[str, float], other: dict[str, float]) -> bool:
    return one.keys() == other.keys() and all(math.isclose(one[key], other[key], rel_tol=1e-6) for key in one)


def _has_expired(text: str) -> bool:
    """Some systems write the year 1900 or 0000 for no date."""
    try:
        return (
            bool(text) and datetime(1990, 1, 1) < parse_date(text, date_order([text]) or "day-first") < datetime.now()
        )
    except BadValueError:
        return False
