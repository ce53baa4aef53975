"""Reads a table of past forecasts into each stage's forecast history.

long   name, made_in, for_period, forecast      a period's forecast for itself is its demand, unless an
                                                `actual` column gives that
wide   name, made_in, actual, forecast_1, forecast_2, …
"""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count, pairwise, takewhile
from pathlib import Path
from typing import Any

from scstudio import api
from scstudio.api import ImportContext, InputError, Problem, Sheet, StudyData, TableReader, TableRole, name_some
from scstudio_requirements_planning import MODEL
from scstudio_requirements_planning.checks import FEWEST_HISTORY_ROWS

_KEYS = {"name": "stage, item, product, sku, part", "made_in": "made on, made, as of, snapshot, issued, forecast date"}
_ACTUAL = {"actual": "actuals, demand, sales"}
_WIDE = TableRole("forecasts", "", _KEYS, _ACTUAL)
_LONG = TableRole(
    "forecasts",
    "",
    _KEYS
    | {
        "for_period": "for, for date, target, target period, target date, due",
        "forecast": "forecast quantity, quantity, qty",
    },
    _ACTUAL,
)
_NAMED_ROWS = TableRole("stages", "", {"name": _KEYS["name"]})
_AHEAD = re.compile(r"(?:forecast|ahead|lag|t?\+)\+?(\d{1,3})")
_QUANTITY = api.Field("quantity", "Quantity")


@dataclass
class _Row:
    """`quantities` are by the periods ahead, in a wide table, and by the column's meaning."""

    table: TableReader
    number: int
    stage: str
    made: Any
    target: Any
    quantities: dict[int | str, float]


def recognises(path: Path, context: ImportContext) -> bool:
    """Forecasts beside a table of stages, or in a company's export, are left to those formats."""
    sheets = context.sheets(path)
    found = [sheet for sheet, _ in _sheets(sheets, context)]
    others = [sheet for sheet in sheets if all(sheet is not each for each in found)]
    return bool(found) and (found[0] is sheets[0] or not api.find_sheets(others, _NAMED_ROWS, context))


def read(path: Path, context: ImportContext) -> StudyData:
    problems: list[Problem] = []
    tables = [TableReader(sheet, role, context, problems) for sheet, role in _sheets(context.sheets(path), context)]
    if not tables:
        hint = "Head the columns name, made_in, for_period and forecast; or name, made_in, actual, forecast_1, …"
        raise InputError(Problem("No table of forecasts was found.", hint, path.name))
    place, rows = tables[0].sheet.place, [row for table in tables for row in _rows(table, context)]
    timeline = _timeline(rows, context)
    if problems:
        raise InputError(problems)
    rows = _of_known_stages(rows, place, context)
    period = api.settle_period([], context, timeline.interval)
    if timeline.interval not in ("", period):
        message = f"The forecasts are by the {timeline.interval}, and revisions cannot be converted to {period}s."
        raise InputError(Problem(message, f"Convert the study's period to a {timeline.interval} first.", place))
    labels = {timeline.numbers[row.made]: api.cell_text(row.made) for row in rows}
    study = StudyData(settings={"period": period} if period else {})
    for name, known in _by_stage(rows, timeline).items():
        history = _history(name, known.quantities, sorted(known.made), labels, place, context.notices)
        stage_id = study.add_stage(name, context.catalog.parse("stage", {_key("forecast_history"): history}, name))
        context.blanks[stage_id] = [_key("revision_std"), _key("revision_covariance")]
    return study


def _key(name: str) -> str:
    return f"{MODEL.id}.{name}"


def _sheets(sheets: list[Sheet], context: ImportContext) -> list[tuple[Sheet, TableRole]]:
    """The visible ones that hold forecasts, or else the hidden ones."""
    found = []
    for sheet in sheets:
        if api.find_header(sheet, _LONG, context) is not None:
            found.append((sheet, _LONG))
        elif (index := api.find_header(sheet, _WIDE, context)) is not None and 1 in _ahead(sheet.head[index]):
            found.append((sheet, _WIDE))
    return [each for each in found if not each[0].hidden] or found


def _ahead(headers: list[Any]) -> dict[int, int]:
    """The column for each number of periods ahead."""
    matches = [_AHEAD.fullmatch(re.sub(r"[\s_-]+", "", str(header).casefold())) for header in headers]
    return {int(match[1]): column for column, match in reversed(list(enumerate(matches))) if match}


def _rows(table: TableReader, context: ImportContext) -> list[_Row]:
    columns: dict[int | str, int] = {
        name: table.columns[name] for name in ("forecast", "actual") if name in table.columns
    }
    if table.role is _WIDE:
        columns.update(_ahead(table.headers).items())
    table.list_unused(list(columns.values()))
    table.decimal = table.decimal_among({cells[column] for _, cells in table.rows() for column in columns.values()})
    rows = []
    for number, cells in table.rows():
        name, made = table.name(number, cells, "name"), cells[table.columns["made_in"]]
        if api.is_total(name) or api.is_total(api.cell_text(made)):
            context.notices.append(f"{table.place(number)} is a total, and is left out.")
        elif not name:
            table.problems.append(Problem("The row names no stage.", "Enter one.", table.place(number)))
        else:
            values = {meaning: table.value(number, cells, column, _QUANTITY) for meaning, column in columns.items()}
            target = cells[table.columns["for_period"]] if table.role is _LONG else made
            rows.append(_Row(table, number, name, made, target, {k: v for k, v in values.items() if v is not None}))
    return rows


def _timeline(rows: list[_Row], context: ImportContext) -> api.Timeline:
    """The rhythm in which forecasts were made gives the period."""
    header = rows[0].table.headers[rows[0].table.columns["made_in"]] if rows else ""
    cells = [cell for row in rows for cell in (row.made, row.target)]
    options = {**context.options, "dates": context.options.get("dates") or api.date_order(cells)}
    interval = api.read_timeline([row.made for row in rows], header, options).interval
    timeline = api.read_timeline(cells, header, {**options, "interval": interval})
    for row in rows:
        for meaning, cell in {"made_in": row.made, "for_period": row.target}.items():
            if meaning in row.table.columns and (error := timeline.refused.get(cell)):
                place = row.table.place(row.number, row.table.columns[meaning])
                row.table.problems.append(Problem(error.message, error.mend, place))
    context.notices += timeline.notices
    return timeline


def _of_known_stages(rows: list[_Row], place: str, context: ImportContext) -> list[_Row]:
    names = {row.stage for row in rows}
    unknown_names = names - {stage.name for stage in context.base.stages.values()} if context.base else set()
    unknown = f"The study has no stage called {name_some(sorted(unknown_names))}."
    if unknown_names == names:
        message = unknown if names else "It has no rows."
        raise InputError(Problem(message, "Give rows under the names of the study's stages.", place))
    if unknown_names:
        context.notices.append(f"{unknown} Those forecasts are left out.")
    return [row for row in rows if row.stage not in unknown_names]


@dataclass
class _Forecasts:
    """One stage's. `quantities` is by the period made in and the periods ahead, and 0 ahead is demand."""

    made: set[int] = field(default_factory=set)
    quantities: dict[tuple[int, int], float] = field(default_factory=dict)


def _by_stage(rows: list[_Row], timeline: api.Timeline) -> dict[str, _Forecasts]:
    stages: dict[str, _Forecasts] = defaultdict(_Forecasts)
    for row in rows:
        made, target, known = timeline.numbers[row.made], timeline.numbers[row.target], stages[row.stage]
        known.made.add(made)
        least_ahead = 1 if "actual" in row.table.columns else 0
        for meaning, quantity in row.quantities.items():
            ahead = meaning if isinstance(meaning, int) else target - made
            if meaning != "actual" and ahead < least_ahead:
                continue
            place = (target, 0) if meaning == "actual" else (made, ahead)
            if known.quantities.setdefault(place, quantity) != quantity:
                message = f"An earlier row gives {known.quantities[place]:g} for the same stage and periods."
                raise InputError(Problem(message, "Keep one figure, or add them up.", row.table.place(row.number)))
    return stages


def _history(
    name: str,
    quantities: dict[tuple[int, int], float],
    made: list[int],
    labels: dict[int, str],
    sheet: str,
    notices: list[str],
) -> list[list[float]]:
    """A row a period, from the first whose demand is known to the last, as far ahead as all of them reach."""
    place, observed = f"{sheet}, stage {name_some([name])}", [period for period in made if (period, 0) in quantities]
    if len(observed) < FEWEST_HISTORY_ROWS:
        message = f"Demand is known for {len(observed)} of its periods, and an estimate needs {FEWEST_HISTORY_ROWS}."
        hint = "Give each period's demand in a column 'actual', or as the forecast made in it for itself."
        raise InputError(Problem(message, hint, place))
    for period, following in pairwise(observed):
        if following != period + 1:
            message = f"The period after {labels[period]} lacks its forecasts or its demand."
            raise InputError(Problem(message, "Fill the gap, or keep only the periods on one side of it.", place))

    def reach(period: int) -> int:
        return len(list(takewhile(lambda ahead: (period, ahead) in quantities, count())))

    shortest, width = min(observed, key=reach), min(map(reach, observed))
    if len(observed) < len(made):
        notices.append(f"{place}: forecasts from periods whose demand is not known are left out.")
    if any(ahead >= width for period, ahead in quantities if observed[0] <= period <= observed[-1]):
        notices.append(f"{place}: the forecast of {labels[shortest]} stops at {width - 1} ahead, so all are cut there.")
    return [[quantities[period, ahead] for ahead in range(width)] for period in observed]
