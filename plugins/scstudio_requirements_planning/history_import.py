"""Reads a table of past forecasts into each stage's forecast history.

long   name, made_in, for_period, forecast      a period's forecast for itself is its demand, unless an
                                                `actual` column gives that
wide   name, made_in, actual, forecast_1, forecast_2, …
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field
from itertools import count, pairwise, takewhile
from pathlib import Path

from scstudio.api import BadValueError, Field, ImportContext, InputError, Problem, Sheet, StudyData, name_some
from scstudio_requirements_planning import MODEL
from scstudio_requirements_planning.checks import FEWEST_HISTORY_ROWS
from scstudio_requirements_planning.periods import Moment, moment_of, period_numbers

_HEADERS = {
    "name": ("name", "stage", "item", "product", "sku", "part"),
    "made_in": ("madein", "madeon", "made", "asof", "snapshot", "issued", "forecastdate"),
    "for_period": ("forperiod", "for", "fordate", "target", "targetperiod", "targetdate", "due"),
    "forecast": ("forecast", "forecastquantity", "quantity", "qty"),
    "actual": ("actual", "actuals", "demand", "sales"),
}
_MEANINGS = {header: meaning for meaning, headers in _HEADERS.items() for header in headers}
_AHEAD = re.compile(r"(?:forecast|ahead|lag|t?\+)\+?(\d{1,3})")
_QUANTITY = Field("quantity", "Quantity")
_ROWS_SEARCHED, _MOST_PROBLEMS = 20, 20


@dataclass(frozen=True)
class _Layout:
    """`columns` is by meaning. In a wide table, `ahead` gives the column for each number of periods ahead."""

    sheet: Sheet
    header_row: int
    columns: dict[str, int]
    ahead: dict[int, int]

    def place(self, row: int) -> str:
        return f"{self.sheet.place}, row {row + 1}"


@dataclass
class _Row:
    index: int
    stage: str
    made: Moment
    target: Moment
    quantities: dict[int, float] = field(default_factory=dict)  # by column


def recognises(path: Path, context: ImportContext) -> bool:
    return any(map(_layout, context.sheets(path)[:1]))


def read(path: Path, context: ImportContext) -> StudyData:
    layout = next(filter(None, map(_layout, context.sheets(path))), None)
    if layout is None:
        mend = "Head the columns name, made_in, for_period and forecast; or name, made_in, actual, forecast_1, …"
        raise InputError(Problem("No table of forecasts was found.", mend, path.name))
    rows = _of_known_stages(_rows(layout), layout, context)
    try:
        period, numbers = period_numbers({row.made for row in rows}, {row.target for row in rows})
    except BadValueError as error:
        raise InputError(Problem(error.message, error.mend, layout.sheet.place)) from error
    labels = {numbers[row.made]: str(row.made) for row in rows}
    study = StudyData(settings={"period": period} if period else {})
    for name, known in _by_stage(rows, layout, numbers).items():
        made = sorted({numbers[moment] for moment in known.made})
        history = _history(name, known.quantities, made, labels, layout.sheet.place, context.notices)
        stage_id = study.add_stage(name, context.catalog.parse("stage", {_key("forecast_history"): history}, name))
        context.blanks[stage_id] = [_key("revision_std"), _key("revision_covariance")]
    return study


def _key(name: str) -> str:
    return f"{MODEL.id}.{name}"


def _layout(sheet: Sheet) -> _Layout | None:
    for index, row in enumerate(sheet.rows[:_ROWS_SEARCHED]):
        columns: dict[str, int] = {}
        ahead: dict[int, int] = {}
        for column, cell in enumerate(row):
            header = re.sub(r"[\s_-]+", "", str(cell).casefold())
            if match := _AHEAD.fullmatch(header):
                ahead.setdefault(int(match[1]), column)
            elif header in _MEANINGS:
                columns.setdefault(_MEANINGS[header], column)
        if columns.keys() >= {"name", "made_in", "for_period", "forecast"}:
            return _Layout(sheet, index, columns, {})
        if columns.keys() >= {"name", "made_in"} and 1 in ahead:
            return _Layout(sheet, index, columns, ahead)
    return None


def _rows(layout: _Layout) -> list[_Row]:
    sheet, columns, rows, problems = layout.sheet, layout.columns, [], []
    header = sheet.rows[layout.header_row]
    numeric = [*layout.ahead.values(), *(columns[name] for name in ("forecast", "actual") if name in columns)]
    for index, cells in enumerate(sheet.rows[layout.header_row + 1 :], layout.header_row + 1):
        if all(cell == "" for cell in cells):
            continue
        padded, column = [*cells, *[""] * (len(header) - len(cells))], columns["name"]
        try:
            if not (name := _name(padded[column])):
                raise BadValueError("The row names no stage.", "Enter one.")
            made = moment_of(padded[column := columns["made_in"]])
            row = _Row(index, name, made, made if layout.ahead else moment_of(padded[column := columns["for_period"]]))
            for column in numeric:
                if (quantity := _QUANTITY.parse(padded[column], sheet.usual_decimal)) is not None:
                    row.quantities[column] = quantity
            rows.append(row)
        except BadValueError as error:
            problems.append(Problem(error.message, error.mend, f"{layout.place(index)}, column {header[column]}"))
    if problems:
        raise InputError(problems[:_MOST_PROBLEMS])
    return rows


def _name(cell: object) -> str:
    """A workbook holds the part number 1024 as 1024.0."""
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    return unicodedata.normalize("NFC", text).strip()


def _of_known_stages(rows: list[_Row], layout: _Layout, context: ImportContext) -> list[_Row]:
    names = {row.stage for row in rows}
    strangers = names - {stage.name for stage in context.base.stages.values()} if context.base else set()
    unknown = f"The study has no stage called {name_some(sorted(strangers))}."
    if strangers == names:
        message = unknown if names else "It has no rows."
        raise InputError(Problem(message, "Give rows under the names of the study's stages.", layout.sheet.place))
    if strangers:
        context.notices.append(f"{unknown} Those forecasts are left out.")
    return [row for row in rows if row.stage not in strangers]


@dataclass
class _Forecasts:
    """One stage's. `quantities` is by the period made in and the periods ahead, and 0 ahead is demand."""

    made: set[Moment] = field(default_factory=set)
    quantities: dict[tuple[int, int], float] = field(default_factory=dict)


def _by_stage(rows: list[_Row], layout: _Layout, numbers: dict[Moment, int]) -> dict[str, _Forecasts]:
    stages: dict[str, _Forecasts] = defaultdict(_Forecasts)
    actual = layout.columns.get("actual")
    for row in rows:
        made, target, known = numbers[row.made], numbers[row.target], stages[row.stage]
        known.made.add(row.made)
        ahead = layout.ahead or {target - made: layout.columns["forecast"]}
        places = {(made, periods): column for periods, column in ahead.items() if periods >= (actual is not None)}
        if actual is not None:
            places[target, 0] = actual
        for place, column in places.items():
            quantity = row.quantities.get(column)
            if quantity is not None and known.quantities.setdefault(place, quantity) != quantity:
                message = f"An earlier row gives {known.quantities[place]:g} for the same stage and periods."
                raise InputError(Problem(message, "Keep one figure, or add them up.", layout.place(row.index)))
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
        mend = "Give each period's demand in a column 'actual', or as the forecast made in it for itself."
        raise InputError(Problem(message, mend, place))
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
