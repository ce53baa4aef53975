"""Reads the tables that carry the rest of a study: settings, scenarios, groups and notes."""

from __future__ import annotations

import contextlib
import json
from collections import defaultdict
from collections.abc import Mapping
from typing import Any

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.catalog import fold_name
from scstudio.core.fields.field import Field, Scope
from scstudio.core.problems import InputError, Problem, quote
from scstudio.core.sheets import Cell, Sheet
from scstudio.core.study.records import BASE_SCENARIO, Position, Scenario, StudyData
from scstudio.tables.headers import TableRole
from scstudio.tables.reader import TableReader

SETTINGS = TableRole("settings", "", {"name": "setting", "value": ""}, {"help": ""})
SCENARIOS = TableRole("scenarios", "", {"scenario": "", "field": "", "value": ""}, {"stage": "", "link": ""})
GROUPS = TableRole("groups", "", {"group": "", "stage": ""}, {"number": "", "collapsed": ""})
NOTES = TableRole("notes", "", {"text": "", "x": "", "y": ""})
ROLES = (SETTINGS, SCENARIOS, GROUPS, NOTES)
ABOUT = ("title", "description", "model")
VERSION_OF = "version of "
SWITCHED_OFF = "off"
_COORDINATE = Field("x", "Position", minimum=-1e9, maximum=1e9)
_COUNT, _FLAG = Field("count", "Count", "integer", minimum=1), Field("flag", "Flag", "flag")


def position(table: TableReader, number: int, row: list[Cell]) -> Position | None:
    if "x" not in table.columns or "y" not in table.columns:
        return None
    x, y = (table.value(number, row, table.columns[axis], _COORDINATE) for axis in "xy")
    return None if x is None or y is None else (float(x), float(y))


def read_settings(study: StudyData, sheet: Sheet, context: ImportContext, problems: list[Problem]) -> None:
    table = TableReader(sheet, SETTINGS, context, problems)
    for number, row in table.rows() if table.usable else ():
        name = table.text(row, "name")
        if fold_name(name) in ABOUT:
            setattr(study, fold_name(name), table.text(row, "value"))
        elif name.startswith(VERSION_OF):
            version = table.value(number, row, table.columns["value"], _COUNT) or 1
            study.value_versions = {**study.value_versions, name.removeprefix(VERSION_OF): version}
        else:
            study.set_settings(_named_value(study, table, number, row, "setting", name, context))


def read_drawing_and_scenarios(
    study: StudyData, sheets: Mapping[str, Sheet], context: ImportContext, problems: list[Problem]
) -> None:
    for role, read in ((SCENARIOS, _read_scenarios), (GROUPS, _read_groups), (NOTES, _read_notes)):
        found: list[Problem] = []
        if role.name in sheets and (table := TableReader(sheets[role.name], role, context, found)).usable:
            read(study, table, context)
            problems += found
        elif role.name in sheets:  # many a workbook has a sheet of notes of its own
            context.previews.pop()
            context.notices.append(f"{sheets[role.name].place} is not used.")


def _named_value(
    study: StudyData, table: TableReader, number: int, row: list[Cell], scope: Scope, name: str, context: ImportContext
) -> dict[str, Any]:
    keys = context.catalog.keys_for(scope, name)
    if not keys and name.partition(".")[0] in study.value_versions:  # a plugin that is not installed
        with contextlib.suppress(ValueError, RecursionError):
            return {name: json.loads(table.text(row, "value") or "null", parse_constant=str)}
    if not keys:
        try:
            context.catalog.parse(scope, {name: None}, table.place(number))
        except InputError as error:
            table.problems += error.problems
    fields = context.catalog.fields_among(scope, keys)
    return {key: table.value(number, row, table.columns["value"], field, name) for key, field in fields.items()}


def _stage_id(table: TableReader, number: int, row: list[Cell], ids: Mapping[str, str]) -> str | None:
    name = table.text(row, "stage")
    if name not in ids:
        table.problems.append(
            Problem(
                f"There is no stage called {quote(name)}.", "Use a name from the stages table.", table.place(number)
            )
        )
    return ids.get(name)


def _read_scenarios(study: StudyData, table: TableReader, context: ImportContext) -> None:
    """`link` is a link's number in the links table, from 1."""
    ids, links = {stage.name: stage.id for stage in study.stages.values()}, list(study.links)
    parts: dict[str, dict[str, Any]] = {}
    for number, row in table.rows():
        name, field = table.text(row, "scenario"), table.text(row, "field")
        if name in ("", BASE_SCENARIO):
            table.problems.append(
                Problem(
                    f"A scenario cannot be called {quote(name)}.", "Give it a name of its own.", table.place(number)
                )
            )
        part = parts.setdefault(
            name, {"settings": {}, "stages": {}, "links": {}, "stages_off": frozenset(), "links_off": frozenset()}
        )
        scope: Scope = "stage" if table.text(row, "stage") else "link" if table.text(row, "link") else "setting"
        item_id = _stage_id(table, number, row, ids) if scope == "stage" else None
        if scope == "link":
            place = table.value(
                number, row, table.columns["link"], Field("link", "Link", "integer", minimum=1, maximum=len(links))
            )
            item_id = links[place - 1] if place else None
        if item_id and field == SWITCHED_OFF:
            part[f"{scope}s_off"] |= {item_id}
        elif field and (item_id or scope == "setting"):
            target = part[f"{scope}s"].setdefault(item_id, {}) if item_id else part["settings"]
            target |= _named_value(study, table, number, row, scope, field, context)
    study.scenarios = {name: Scenario(name, **part) for name, part in parts.items()}


def _read_groups(study: StudyData, table: TableReader, context: ImportContext) -> None:
    ids = {stage.name: stage.id for stage in study.stages.values()}
    members: dict[tuple[str, str, bool], list[str]] = defaultdict(list)
    for number, row in table.rows():
        collapsed = "collapsed" in table.columns and bool(table.value(number, row, table.columns["collapsed"], _FLAG))
        if stage_id := _stage_id(table, number, row, ids):
            members[table.text(row, "number"), table.text(row, "group"), collapsed].append(stage_id)
    for (_, name, collapsed), stage_ids in members.items():
        study.add_group(name, stage_ids, collapsed=collapsed)


def _read_notes(study: StudyData, table: TableReader, context: ImportContext) -> None:
    for number, row in table.rows():
        study.add_note(table.text(row, "text"), position(table, number, row) or (0.0, 0.0))
