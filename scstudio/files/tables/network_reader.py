"""Turns tables of stages and of links into a study, with every problem found at once."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.sheets import Cell, Sheet
from scstudio.core.study.graph import loop_problems
from scstudio.core.study.records import LinkRecord, StudyData, Values, merged
from scstudio.files.tables import side_tables
from scstudio.files.tables.conventions import conventions_of
from scstudio.files.tables.costs import settle_costs
from scstudio.files.tables.supplier_lists import split_suppliers
from scstudio.files.tables.vocabulary import as_text, is_phantom, kind_of
from scstudio.tables.cells import cell_text, is_total, subtotal_of
from scstudio.tables.cover import LEVELS
from scstudio.tables.headers import TableRole
from scstudio.tables.reader import TableReader
from scstudio.tables.study_period import settle_period

_MOST_SUGGESTIONS = 25
_FOREIGN_KEY = re.compile(r"([a-z][a-z0-9_-]*)\.[a-z][a-z0-9_]*")


class NetworkReader:
    """`rows` gives each stage's table and row, by id, for a format that reads more from them."""

    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self.study = StudyData()
        self.problems: list[Problem] = []
        self.stage_ids: dict[str, str] = {}
        self.rows: dict[str, tuple[TableReader, int, list[Cell]]] = {}
        self.whole_values: dict[str, float] = {}
        self._holding_rates: dict[str, float] = {}
        self._in_base = {stage.name for stage in context.base.stages.values()} if context.base else set()
        self._supplier_lists: list[tuple[TableReader, int, str, str]] = []
        self.loops_in = ""
        # Whether one table may give a stage on several rows that agree.
        self.may_repeat = False

    def read(
        self, stages: Sequence[Sheet], stage_role: TableRole, links: Sequence[Sheet], link_role: TableRole
    ) -> bool:
        """Whether the stages could be read."""
        for sheet in (sheet for sheet in links if not _has_cells(sheet)):
            self._context.notices.append(f"{sheet.place} is empty.")
        stage_tables = [self.open(sheet, stage_role) for sheet in stages]
        if not all(table.usable for table in stage_tables):
            return False
        link_tables = [self.open(sheet, link_role) for sheet in links if _has_cells(sheet)]
        self.settle_period([*stage_tables, *link_tables])
        self.read_stages(stage_tables)
        if any(map(_has_own_words, stage_tables)):
            self.study.conventions = conventions_of(stage_tables)
        for table in link_tables:
            self.read_links(table)
        return True

    def open(self, sheet: Sheet, role: TableRole, ignored: Sequence[int] = ()) -> TableReader:
        table = TableReader(sheet, role, self._context, self.problems, ignored=ignored)
        self.loops_in = sheet.place
        as_text(table, "kind")
        return table

    def settle_period(self, tables: Sequence[TableReader]) -> None:
        period = settle_period(tables, self._context, fixed=self.study.settings.get("period", ""))
        self.study.set_settings({"period": period})

    def finish(self) -> StudyData:
        names = self.stage_ids.keys()
        linked = {end for link in self.study.links.values() for end in link[1:3]}
        totals = {
            key: name
            for name, key in self.stage_ids.items()
            if key not in linked and (is_total(name) or subtotal_of(name) in names)
        }
        left_out = []
        # A spreadsheet's total row would count all demand twice. A real stage of that name has a link.
        for key in totals if len(self.stage_ids) > len(totals) else ():
            if is_total(totals[key]) or self._repeats_demand(key, subtotal_of(totals[key])):
                left_out.append(key)
                self._context.notices.append(f"The row {quote(totals[key])} is a total, and is left out.")
        if left_out:
            self.study.remove(left_out)
        self.problems += [replace(each, place=self.loops_in) for each in loop_problems(self.study)]
        if self.problems:
            raise InputError(self.problems, self.study if self.study.stages else None)
        rates = {key: rate for key, rate in self._holding_rates.items() if key in self.study.stages}
        settle_costs(self.study, self.whole_values, rates, self._context.notices)
        return self.study

    def read_stages(self, tables: Sequence[TableReader]) -> None:
        for table in tables:
            repeated = self.stage_ids.keys() & {table.text(row, "name") for _, row in table.rows()} if self.rows else ()
            if repeated and tables[0].role.is_named(tables[0].sheet.name):
                self._context.notices.append(
                    f"{table.sheet.place} repeats stages of {tables[0].sheet.place}, and is not used."
                )
            else:
                self._read_stage_rows(table)
        known = self.stage_ids.keys() | self._in_base
        for table, number, stage_id, text in self._supplier_lists:
            for supplier, units in split_suppliers(text, known):
                if source := self.find_stage(table, number, "suppliers", supplier):
                    self.study.add_link(source, stage_id, {"units": units})

    def read_links(self, table: TableReader) -> None:
        """Rows of one table may be parallel links. A link that an earlier table gave is the same link."""
        if not table.usable:
            return
        foreign, ends = self._foreign_columns(table), list(table.role.keys)
        earlier: dict[tuple[str, str], list[str]] = {}
        alike: dict[object, Values] = {}
        for link in self.study.links.values():
            earlier.setdefault((link.source, link.target), []).append(link.id)
        for number, row in table.rows():
            names = [table.name(number, row, end) for end in ends]
            if not all(names) and is_total("".join(names)):
                continue
            source = self.stage_ids.get(names[0]) or self.find_stage(table, number, ends[0], names[0])
            target = self.stage_ids.get(names[1]) or self.find_stage(table, number, ends[1], names[1])
            before = len(self.problems)
            values = table.values(number, row, "")
            if foreign:
                values |= _foreign_values(row, foreign)
                alike.clear()  # these rows differ in which keys they have
            link_id = None
            if source and target and earlier.get((source, target)):
                link_id = earlier[source, target].pop(0)
                values = self._agreed(self.study.links[link_id].values, values, table, number)
                self.study.set_values({}, {link_id: values})
            elif source and target:
                link_id = self.study.add_link(source, target)
                self.study.links[link_id] = LinkRecord(link_id, source, target, _shared(values, alike))
            if len(self.problems) > before:
                self.problems[before:] = [replace(each, link_id=link_id) for each in self.problems[before:]]
            if link_id:
                self.note_blanks(link_id, values)

    def adopt(self, name: str) -> None:
        """Called for a name that the stages table lacks. In an update, a link may name a stage of the study."""
        if name in self._in_base:
            self.stage_ids[name] = self.study.add_stage(name)

    def find_stage(self, table: TableReader, number: int, column: str, name: str) -> str | None:
        if name and name not in self.stage_ids:
            self.adopt(name)
        if name not in self.stage_ids:
            hint = (
                did_you_mean(name, self.stage_ids.keys() | self._in_base)
                if len(self.problems) < _MOST_SUGGESTIONS
                else ""
            )
            message = f"There is no stage called {quote(name)}." if name else "It is blank."
            self.problems.append(
                Problem(message, f"{hint}Use a name from the stages table.", table.place(number, table.columns[column]))
            )
        return self.stage_ids.get(name)

    def note_blanks(self, item_id: str, values: dict[str, Any]) -> None:
        if self._context.base is not None:
            self._context.blanks[item_id] = [key for key, value in values.items() if value is None]

    def _read_stage_rows(self, table: TableReader) -> None:
        foreign, odd_kinds = self._foreign_columns(table), dict[str, None]()
        for number, row in table.rows():
            name = table.name(number, row, "name")
            stage_id = self._new_stage(table, number, row, name)
            values = table.values(number, row, quote(name) if name else "", stage_id=stage_id)
            if foreign:
                values |= _foreign_values(row, foreign)
            if text := values.get("kind"):
                values["kind"] = kind_of(text)
                if is_phantom(text):
                    values["stocking"] = values.get("stocking") or "never"
                elif not values["kind"]:
                    odd_kinds[text] = None
            if not stage_id:
                continue
            for own, by_id in (("standard_cost", self.whole_values), ("holding_rate", self._holding_rates)):
                if (value := values.pop(own, None)) is not None:
                    by_id[stage_id] = value
            if values.get("cost_added") is not None:
                self.whole_values.pop(stage_id, None)
            self.study.set_values({stage_id: values}, {})
            self.note_blanks(stage_id, values)
            if suppliers := table.text(row, "suppliers"):
                self._supplier_lists.append((table, number, stage_id, suppliers))
        if odd_kinds:
            self._context.notices.append(
                f"{table.sheet.place}: {name_some(list(odd_kinds))} is no kind of stage, so the usual icon is shown."
            )

    def _new_stage(self, table: TableReader, number: int, row: list[Cell], name: str) -> str | None:
        """None if the name is blank or taken. A row that another sheet has as well is passed over."""
        if name and name not in self.stage_ids:
            stage_id = self.stage_ids[name] = self.study.add_stage(name, None, side_tables.position(table, number, row))
            self.rows[stage_id] = table, number, row
            return stage_id
        place = table.place(number, table.columns["name"])
        if not name:
            self.problems.append(Problem("The stage has no name.", "Give it one.", place))
        else:
            other, first, cells = self.rows[self.stage_ids[name]]
            if other is table and not self.may_repeat:
                message = f"The name {quote(name)} is already used in row {first}."
                self.problems.append(Problem(message, "Rename or remove one of them.", place))
            elif other.values(first, cells, "") != table.values(number, row, ""):
                message = f"{quote(name)} has other values in {other.place(first)}."
                mend = f"Remove one, or choose a sheet with the option '{table.role.name}_sheet'."
                self.problems.append(Problem(message, mend, place))
        return None

    def _repeats_demand(self, total_id: str, name: str) -> bool:
        mean = self.study.stages[total_id].values.get("demand_mean")
        return mean is not None and mean == self.study.stages[self.stage_ids[name]].values.get("demand_mean")

    def _agreed(self, old: Any, new: dict[str, Any], table: TableReader, number: int) -> dict[str, Any]:
        for key, value in new.items():
            if value is not None and old.get(key, value) != value:
                message = f"The same link is given elsewhere with {quote(old[key])} here."
                place = table.place(number, table.fields[key][0] if key in table.fields else None)
                self.problems.append(Problem(message, "Make them agree, or give the link once.", place))
        return {**new, **old}

    def _foreign_columns(self, table: TableReader) -> dict[str, int]:
        """Those that hold values of plugins that are not installed. Any other column with no meaning is named."""
        owners = [_FOREIGN_KEY.fullmatch(header) for header in table.headers]
        foreign = {
            match[0]: column
            for column, match in enumerate(owners)
            if match and not table.mapping[column] and match[1] in self.study.value_versions
        }
        table.list_unused(list(foreign.values()))
        return foreign


def _has_own_words(table: TableReader) -> bool:
    """Whether it heads its names or its stock levels in another system's words."""
    levels = [table.headers[column] for key, (column, _) in table.fields.items() if key in LEVELS]
    return not {table.headers[table.columns["name"]], *levels} <= {"name", *LEVELS}


def _shared(values: Values, alike: dict[object, Values]) -> Values:
    """Without blanks. A company's links mostly repeat a few lanes, and then keep one mapping between them."""
    try:
        return alike.get(key := tuple(values.values())) or alike.setdefault(key, merged({}, values))
    except TypeError:  # it holds a list
        return merged({}, values)


def _has_cells(sheet: Sheet) -> bool:
    return any(cell_text(cell) for row in sheet.head for cell in row)


def _foreign_values(row: list[Cell], columns: dict[str, int]) -> dict[str, Any]:
    values = {}
    for key, column in columns.items():
        with contextlib.suppress(ValueError, RecursionError):
            values[key] = json.loads(cell_text(row[column]), parse_constant=str)
    return values
