"""Demand history, long or wide: bucketed into the study's periods, and fitted stage by stage."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from scstudio.core.fields import Field
from scstudio.core.formats import ImportContext
from scstudio.core.problems import BadValueError, InputError, Problem, did_you_mean, name_some, quote
from scstudio.core.results import Output, Result
from scstudio.core.results import Table as ResultTable
from scstudio.core.shared_fields import PERIODS_IN_A_YEAR
from scstudio.core.sheets import Cell, Sheet
from scstudio.core.study import StudyData
from scstudio.core.views import LineChart, TableView
from scstudio.files.limits import require_grid_fits
from scstudio.files.tables.network_import import choose_sheet
from scstudio.tables import dates
from scstudio.tables.headers import STAGE_NAMES, STAGES, Role
from scstudio.tables.table import Table, cell_text, find_header, is_total

if TYPE_CHECKING:
    from numpy.typing import NDArray

_DATE = "order date, ship date, day, week, month, period, time, timestamp"
_STAGE = f"name, {STAGE_NAMES}, store, location"
_LONG = Role(
    "history",
    "demand, sales",
    {"date": _DATE, "stage": _STAGE, "quantity": "qty, demand, units, sales, volume, sold, ordered"},
)
_DATES_DOWN = Role("history", "", {"date": _DATE})
_DATES_ACROSS = Role("history", "", {"stage": _STAGE})
_QUANTITY = Field("quantity", "Quantity")
_RATE = "units a {period}"


class _Entry(NamedTuple):
    when: Cell
    stage: str
    quantity: float
    row: int
    column: int  # of the date, or of its header


def recognises(path: Path, context: ImportContext) -> bool:
    sheets = context.sheets(path)
    return not any(STAGES.is_named(sheet.name) for sheet in sheets) and any(
        _layout(sheet, context) for sheet in sheets[:1]
    )


def read(path: Path, context: ImportContext) -> StudyData:
    sheets = context.sheets(path)
    sheet = choose_sheet(sheets, _LONG, context) or next(iter(sheets), Sheet("", path.name, []))
    problems: list[Problem] = []
    table = Table(sheet, _layout(sheet, context) or _LONG, context, problems)
    entries = list(_entries(table)) if table.usable else []
    period = context.options.get("period") or (context.base.units().period if context.base else "day")
    numbers, edges = _period_numbers(table, entries, period, context)
    _match_stages(table, entries, context)
    if problems:
        raise InputError(problems)
    names = list(dict.fromkeys(entry.stage for entry in entries))
    demand = _bucketed(sheet, names, entries, numbers, edges, context)
    study = StudyData(settings={"period": period})
    context.report = _fit(study, names, demand, context)
    return study


def _is_date(cell: Cell) -> bool:
    try:
        return any(
            dates.parse_date(
                cell, dates.DAY_FIRST if dates.infer_order([cell]) != dates.MONTH_FIRST else dates.MONTH_FIRST
            ).timetuple()
        )
    except BadValueError:
        return False


def _layout(sheet: Sheet, context: ImportContext) -> Role | None:
    if find_header(sheet, _LONG, context) is not None:
        return _LONG
    across = find_header(sheet, _DATES_ACROSS, context)
    if across is not None and sum(map(_is_date, sheet.rows[across])) > 1:
        return _DATES_ACROSS
    return _DATES_DOWN if across is None and find_header(sheet, _DATES_DOWN, context) is not None else None


def _entries(table: Table) -> Iterator[_Entry]:
    header = table.sheet.rows[table.header_index]
    free = [
        column for column, name in enumerate(table.headers) if name and not table.mapping[column] and not is_total(name)
    ]
    if table.role is _LONG:
        data = [table.columns["quantity"]]
    else:
        data = [each for each in free if table.role is _DATES_DOWN or _is_date(header[each])]
    table.list_unused(data)
    if not data:
        mend = "Give it the columns date, stage and quantity, or a column for each stage."
        table.problems.append(Problem("The history has dates, and no column of quantities.", mend, table.sheet.place))
    for number, row in table.rows():
        if any(is_total(table.text(row, key)) for key in table.role.keys):
            continue
        for column in data:
            quantity = table.value(number, row, column, _QUANTITY) or 0.0
            stage = table.headers[column] if table.role is _DATES_DOWN else table.text(row, "stage")
            if table.role is _DATES_ACROSS:
                yield _Entry(header[column], stage, quantity, number, column)
            else:
                yield _Entry(row[table.columns["date"]], stage, quantity, number, table.columns["date"])


def _period_numbers(
    table: Table, entries: list[_Entry], period: str, context: ImportContext
) -> tuple[dict[Cell, int], tuple[bool, bool]]:
    """Each date's period, and whether the first and the last period are only partly covered."""
    first_use = {entry.when: entry for entry in reversed(entries)}
    texts = [cell_text(cell) for cell in first_use]
    if all(text.isascii() and text.isdigit() and len(text) < 5 for text in texts):  # periods that are just counted
        return {cell: int(text) for cell, text in zip(first_use, texts, strict=True)}, (False, False)
    order = context.options.get("dates") or dates.infer_order(first_use)
    moments: dict[Cell, datetime] = {}
    said = set()
    for cell, entry in sorted(first_use.items(), key=lambda item: item[1][3:]):
        try:
            moments[cell] = dates.parse_date(cell, order)
        except BadValueError as error:
            if order or error.mend not in said:  # one ambiguous date stands for them all
                row = table.header_index + 1 if table.role is _DATES_ACROSS else entry.row
                table.problems.append(Problem(error.message, error.mend, table.place(row, entry.column)))
            said.add(error.mend)
    if len(set(moments.values())) < 2:
        return dict.fromkeys(moments, 0), (False, False)
    spacing = dates.own_spacing(moments.values())
    if PERIODS_IN_A_YEAR[spacing] < PERIODS_IN_A_YEAR[period] and not context.options.get("gaps_are_zero"):
        message = (
            f"The dates are a {spacing} apart, and the study's period is a {period}: most periods would count as zero."
        )
        mend = (
            f"Make the period a {spacing}. If demand really comes only on those dates, set the option 'gaps_are_zero'."
        )
        table.problems.append(Problem(message, mend, table.sheet.place))
    step = timedelta({"hour": 1, "day": 1, "week": 7}.get(spacing, 31) + 2 * (spacing == "day"))  # a weekend is no gap
    start, end = min(moments.values()), max(moments.values())
    finer = (
        PERIODS_IN_A_YEAR[spacing] > PERIODS_IN_A_YEAR[period]
        and period != "day"
        and start.year > 1
        and end.year < 9999
    )
    partial = [
        finer and dates.period_number(edge + by, period) == dates.period_number(edge, period)
        for edge, by in ((start, -step), (end, step))
    ]
    return {cell: dates.period_number(moment, period) for cell, moment in moments.items()}, (partial[0], partial[1])


def _match_stages(table: Table, entries: list[_Entry], context: ImportContext) -> None:
    known = {stage.name for stage in context.base.stages.values()} if context.base else None
    first_row = {entry.stage: entry.row for entry in reversed(entries)}
    if "" in first_row:
        table.problems.append(Problem("The row names no stage.", "Enter one.", table.place(first_row[""])))
    strangers = sorted(first_row.keys() - known - {""}) if known is not None else []
    if strangers:
        text = f"The study has no stage called {name_some(strangers)}. {did_you_mean(strangers[0], known or ())}"
        if len(strangers) == len(first_row):
            table.problems.append(Problem(text.strip(), "Use the stages' names.", table.sheet.place))
        context.notices.append(text + "That history is left out.")
        entries[:] = [entry for entry in entries if entry.stage in (known or ())]


def _bucketed(
    sheet: Sheet,
    names: list[str],
    entries: list[_Entry],
    numbers: dict[Cell, int],
    partial: tuple[bool, bool],
    context: ImportContext,
) -> NDArray[Any]:
    import numpy as np

    first, last = min(numbers.values(), default=0), max(numbers.values(), default=0)
    require_grid_fits(f"{sheet.place}, from its first date to its last", last - first + 1, len(names))
    demand, row = np.zeros((len(names), last - first + 1)), {name: index for index, name in enumerate(names)}
    for entry in entries:
        demand[row[entry.stage], numbers[entry.when] - first] += entry.quantity
    demand = demand[:, int(partial[0]) : demand.shape[1] - int(partial[1])]
    if any(partial):
        ends = " and the ".join(word for word, cut in zip(("first", "last"), partial, strict=True) if cut)
        context.notices.append(f"The history covers only part of the {ends} period, which is left out.")
    if demand.shape[1] < 2:
        raise InputError(
            Problem("It covers fewer than two whole periods.", "A deviation needs a longer history.", sheet.place)
        )
    if negative := [name for name, values in zip(names, demand, strict=True) if values.min() < 0]:
        context.notices.append(f"Returns exceed demand in some periods at {name_some(negative)}. Those count as zero.")
    return np.maximum(demand, 0)


def _fit(study: StudyData, names: list[str], demand: NDArray[Any], context: ImportContext) -> Result:
    import numpy as np

    from scstudio.files.sources.demand_fit import PERCENTILES, fit_demand

    fits = [fit_demand(values) for values in demand]
    for name, fit, values in zip(names, fits, demand, strict=True):
        fields: dict[str, object] = {
            "demand_mean": float(f"{fit.mean:.8g}"),
            "demand_std": float(f"{fit.std:.8g}"),
            "demand_distribution": fit.family,
        }
        if context.options.get("keep_history"):
            fields["demand_history"] = values
        study.add_stage(name, context.catalog.parse("stage", fields, f"Stage {quote(name)}"))
    if sparse := [name for name, fit in zip(names, fits, strict=True) if fit.intermittent]:
        context.notices.append(f"Demand is intermittent at {name_some(sparse)}. Check any plan for it by simulation.")
    columns = {
        "name": names,
        "demand_mean": [fit.mean for fit in fits],
        "demand_std": [fit.std for fit in fits],
        "distribution": [fit.family for fit in fits],
        "intermittent": [fit.intermittent for fit in fits],
        "zero_share": (demand == 0).mean(axis=1),
        "distance": [fit.distance for fit in fits],
    }
    series = {
        "percentile": PERCENTILES,
        "fitted": np.array([fit.quantiles for fit in fits]),
        "time": np.arange(1, demand.shape[1] + 1),
    }
    series |= {"observed": np.quantile(demand, PERCENTILES, axis=1, method="inverted_cdf").T, "history": demand}
    return Result(
        metrics={"periods": demand.shape[1]},
        tables={"stages": ResultTable(columns, stage_ids=list(study.stages))},
        series=series,
        units=study.units(),
        outputs=(
            Output("name", "Stage", table="stages"),
            Output("demand_mean", "Mean", unit=_RATE, table="stages"),
            Output("demand_std", "Deviation", unit=_RATE, table="stages"),
            Output("zero_share", "Periods with none", unit="%", table="stages"),
            Output(
                "distance", "Misfit", unit="%", table="stages", help="The largest gap between the cumulative shares."
            ),
            Output("percentile", "Percentile", unit="%"),
            Output("time", "Time", unit="{periods}"),
            *(Output(name, name.capitalize(), unit="units") for name in ("observed", "fitted", "history")),
        ),
        views=(
            TableView(title="Fit"),
            LineChart(title="Fit", x="percentile", y=("observed", "fitted"), by_stage=True),
            LineChart(title="History", x="time", y=("history",), by_stage=True),
        ),
    )
