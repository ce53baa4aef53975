"""Turns a stages table and a links table into a study, with every problem found at once."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from scstudio.core.catalog import fold_name
from scstudio.core.fields import Field
from scstudio.core.formats import ImportContext
from scstudio.core.graph import loop_problems
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some, printable, quote
from scstudio.core.shared_fields import KINDS, PERIODS_IN_A_YEAR
from scstudio.core.sheets import Cell, Sheet
from scstudio.core.study import StudyData
from scstudio.files.tables import side_tables
from scstudio.files.tables.supplier_lists import split_suppliers
from scstudio.tables.headers import LINKS, STAGES, Role
from scstudio.tables.table import Table, cell_text, find_sheet, is_total

_MOST_SUGGESTIONS = 25
_PERIOD_WORD = re.compile(rf"\b({'|'.join(PERIODS_IN_A_YEAR)})s?\b", re.IGNORECASE)
_SCALE = re.compile(r"\d|thousand|million|\b[km]\b|\bk[$€£]|cents", re.IGNORECASE)
_FOREIGN_KEY = re.compile(r"([a-z][a-z0-9_-]*)\.[a-z][a-z0-9_]*")
_KIND_WORDS = {
    "supplier": "part vendor buy purchased raw rawmaterial procurement component",
    "plant": "manuf manufacturing factory make production assembly",
    "transport": "trans transportation transit shipping",
    "warehouse": "dist distribution dc depot",
    "retailer": "retail store shop customer demand market",
}
_KIND_OF = {word: kind for kind in KINDS for word in (kind, kind + "s", *_KIND_WORDS[kind].split())}
_AS_TEXT = Field("kind", "Kind", "text")


def read(path: Path, context: ImportContext) -> StudyData:
    sheets = sheets_with_second_file(path, context)
    if not sheets:
        raise InputError(
            Problem(
                "There is no table here.",
                "Choose a workbook, or a folder that holds stages.csv and links.csv.",
                printable(str(path)),
            )
        )
    reader = NetworkReader(context)
    sides = {role.name: sheet for role in side_tables.ROLES for sheet in sheets if role.is_named(sheet.name)}
    others = [sheet for sheet in sheets if sheet not in sides.values()] or sheets
    links = choose_sheet(others, LINKS, context, exclude=[each for each in others if STAGES.is_named(each.name)])
    stages = choose_sheet(others, STAGES, context, exclude=[links])
    stages = stages or next((each for each in others if each is not links and each.rows), None)
    if "settings" in sides:
        side_tables.read_settings(reader.study, sides["settings"], context, reader.problems)
    if stages is None and context.base is None:
        reader.problems.append(
            Problem("There is no table of stages.", "Add one, with a 'name' column.", printable(path.name))
        )
    elif stages is None or reader.read_stages(stages, STAGES):
        if links:
            reader.read_links(links, LINKS)
        elif not reader.study.links and context.base is None:
            context.notices.append(
                "There is no table of links and no 'suppliers' column, so the stages are not linked."
            )
        side_tables.read_drawing_and_scenarios(reader.study, sides, context, reader.problems)
    list_unused_sheets(sheets, [stages, links, *sides.values()], context)
    return reader.finish()


def sheets_with_second_file(path: Path, context: ImportContext) -> list[Sheet]:
    second = context.options.get("second_file")
    return context.sheets(path) + (context.sheets(path.parent / second) if second else [])


def choose_sheet(
    sheets: Sequence[Sheet], role: Role, context: ImportContext, exclude: Sequence[Sheet | None] = ()
) -> Sheet | None:
    """By the option `ROLE_sheet`, or else by its name or its columns."""
    option, names = f"{role.name}_sheet", [sheet.name for sheet in sheets]
    context.choices[option] = names
    chosen = context.options.get(option)
    free = [sheet for sheet in sheets if chosen or all(sheet is not each for each in exclude)]
    sheet = find_sheet(free, role, context, chosen)
    if chosen and sheet is None:
        raise InputError(
            Problem(f"There is no sheet called {quote(chosen)}.", f"There are {name_some(names, 12)}.", option)
        )
    return sheet


def list_unused_sheets(sheets: Sequence[Sheet], used: Sequence[Sheet | None], context: ImportContext) -> None:
    if names := [
        each.name for each in sheets if each.rows and all(each is not other for other in used) and each.name != "Help"
    ]:
        context.notices.append(f"These sheets are not used: {name_some(names, 8)}.")


class NetworkReader:
    def __init__(self, context: ImportContext) -> None:
        self._context = context
        self.study = StudyData()
        self.problems: list[Problem] = []
        self.stage_ids: dict[str, str] = {}
        self._in_base = {stage.name for stage in context.base.stages.values()} if context.base else set()
        self._loops_in = ""

    def finish(self) -> StudyData:
        totals = {key: name for name, key in self.stage_ids.items() if is_total(name)}
        linked = {end for link in self.study.links.values() for end in link[1:3]} if totals else set()
        # A spreadsheet's total row would count all demand twice. A real stage of that name has a link.
        for key in totals.keys() - linked if len(self.stage_ids) > len(totals) else ():
            self.study.remove([key])
            self._context.notices.append(f"The row {quote(totals[key])} is a total, and is left out.")
        self.problems += [replace(each, place=self._loops_in) for each in loop_problems(self.study)]
        if self.problems:
            raise InputError(self.problems, self.study if self.study.stages else None)
        return self.study

    def read_stages(self, sheet: Sheet, role: Role) -> bool:
        table, foreign = self._open(sheet, role)
        if not table.usable:
            return False
        if "kind" in table.fields:
            table.fields["kind"] = table.fields["kind"][0], _AS_TEXT
        first_rows: dict[str, int] = {}
        odd_kinds, supplied = [], []
        for number, row in table.rows():
            name, stage_id = table.name(number, row, "name"), None
            if not name or name in first_rows:
                message = (
                    f"The name {quote(name)} is already used in row {first_rows[name]}."
                    if name
                    else "The stage has no name."
                )
                mend = "Rename or remove one of them." if name else "Give it one."
                self.problems.append(Problem(message, mend, table.place(number, table.columns["name"])))
            else:
                first_rows[name] = number
                stage_id = self.stage_ids[name] = self.study.add_stage(
                    name, None, side_tables.position(table, number, row)
                )
            values = table.values(number, row, quote(name) if name else "", stage_id=stage_id) | _foreign_values(
                row, foreign
            )
            if values.get("kind"):
                odd_kinds += [values["kind"]] * (fold_name(values["kind"]) not in _KIND_OF)
                values["kind"] = _KIND_OF.get(fold_name(values["kind"]))
            if stage_id:
                self.study.set_values({stage_id: values}, {})
                self._note_blanks(stage_id, values)
                supplied += [(number, stage_id, text) for text in [table.text(row, "suppliers")] if text]
        if odd_kinds:
            self._context.notices.append(
                f"{sheet.place}: {name_some(list(dict.fromkeys(odd_kinds)))} is no kind of stage, "
                "so the usual icon is shown."
            )
        known = self.stage_ids.keys() | self._in_base
        for number, stage_id, text in supplied:
            for supplier, units in split_suppliers(text, known):
                if source := self.find_stage(table, number, "suppliers", supplier):
                    self.study.add_link(source, stage_id, {"units": units})
        return True

    def read_links(self, sheet: Sheet, role: Role) -> None:
        if not any(cell_text(cell) for row in sheet.rows for cell in row):
            self._context.notices.append(f"{sheet.place} is empty.")
            return
        table, foreign = self._open(sheet, role)
        ends = list(role.keys)
        for number, row in table.rows() if table.usable else ():
            names = [table.name(number, row, end) for end in ends]
            if not all(names) and is_total("".join(names)):
                continue
            source = self.stage_ids.get(names[0]) or self.find_stage(table, number, ends[0], names[0])
            target = self.stage_ids.get(names[1]) or self.find_stage(table, number, ends[1], names[1])
            before = len(self.problems)
            values = table.values(number, row, "")
            if foreign:
                values |= _foreign_values(row, foreign)
            link_id = self.study.add_link(source, target, values) if source and target else None
            if len(self.problems) > before:
                self.problems[before:] = [replace(each, link_id=link_id) for each in self.problems[before:]]
            if link_id:
                self._note_blanks(link_id, values)

    def adopt(self, name: str) -> None:
        """Called for a name that the stages table lacks. In an update, a link may name a stage of the study."""
        if name in self._in_base:
            self.stage_ids[name] = self.study.add_stage(name)

    def find_stage(self, table: Table, number: int, column: str, name: str) -> str | None:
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

    def _open(self, sheet: Sheet, role: Role) -> tuple[Table, dict[str, int]]:
        """The table, and the columns that hold values of plugins that are not installed."""
        table = Table(sheet, role, self._context, self.problems)
        self._loops_in = sheet.place
        owners = [_FOREIGN_KEY.fullmatch(header) for header in table.headers]
        foreign = {
            match[0]: column
            for column, match in enumerate(owners)
            if match and not table.mapping[column] and match[1] in self.study.value_versions
        }
        if table.usable:
            table.list_unused(list(foreign.values()))
        for column, field in table.fields.values():
            self._check_unit(table, column, field)
        return table, foreign

    def _check_unit(self, table: Table, column: int, field: Field) -> None:
        """A header's unit is never passed over: it sets the study's period, or has to agree with it."""
        unit, place = table.units[column], table.place(table.header_index + 1, column)
        word = _PERIOD_WORD.search(unit)
        if word and "{period" in field.unit:
            period = word[1].lower()
            if self.study.settings.get("period", period) != period:
                message = f"It is in {period}s, but the study's period is a {self.study.settings['period']}."
                self.problems.append(Problem(message, "Convert every time and rate to one period.", place))
            else:
                self.study.set_settings({"period": period})
        elif _SCALE.search(unit) and field.type == "number":
            self.problems.append(Problem(f"The scale {quote(unit)} is not applied.", "Enter whole amounts.", place))

    def _note_blanks(self, item_id: str, values: dict[str, Any]) -> None:
        if self._context.base is not None:
            self._context.blanks[item_id] = [key for key, value in values.items() if value is None]


def _foreign_values(row: list[Cell], columns: dict[str, int]) -> dict[str, Any]:
    values = {}
    for key, column in columns.items():
        with contextlib.suppress(ValueError, RecursionError):
            values[key] = json.loads(cell_text(row[column]), parse_constant=str)
    return values
