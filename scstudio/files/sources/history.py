"""Demand history by stage, long or wide: bucketed by period, and fitted stage by stage."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.problems import InputError, Problem, did_you_mean, name_some
from scstudio.core.sheets import Sheet
from scstudio.core.study.records import StudyData
from scstudio.files.sales.layouts import ORDER_NUMBERS, Layouts, find_layout, open_table
from scstudio.files.tables.sheet_choice import chosen_sheets, list_unused_sheets
from scstudio.tables.finding import meanings_of
from scstudio.tables.headers import LINKS, STAGE_NAMES, STAGES
from scstudio.tables.study_period import settle_period

if TYPE_CHECKING:
    from scstudio.files.sales.history import History
    from scstudio.files.sales.reading import Source

QUANTITIES = "qty, demand, units, sales, volume, sold, ordered, units sold, quantity sold, qty sold, sales qty"
LAYOUTS = Layouts.of(
    "history",
    "demand, sales",
    {"stage": f"name, {STAGE_NAMES}, store, location"},
    QUANTITIES,
    {"order": ORDER_NUMBERS},
    "sales?|demand|actuals?|usage|history",
)
_NOT_SALES = re.compile(r"forecast|budget|\bplan\b|receipt|purchas|stock|inventory|summary|pivot", re.IGNORECASE)


def recognises(path: Path, context: ImportContext) -> bool:
    """A history beside a table of stages is read with those stages."""
    sheets = context.sheets(path)
    histories = history_sheets(sheets, context)
    others = [sheet for sheet in sheets if not sheet.hidden and all(sheet is not each for each in histories)]
    has_stages = any(
        STAGES.is_named(sheet.name)
        or len(meanings_of(sheet, STAGES, context)) > 2
        or meanings_of(sheet, LINKS, context)
        for sheet in others
    )
    return bool(histories) and not has_stages


def history_sheets(sheets: Sequence[Sheet], context: ImportContext) -> list[Sheet]:
    """The visible sheets that hold demand, or else the hidden ones. Forecasts and plans are not demand."""
    found = [
        sheet
        for sheet in sheets
        if not STAGES.is_named(sheet.name) and not LINKS.is_named(sheet.name) and find_layout(sheet, LAYOUTS, context)
    ]
    sales = [sheet for sheet in found if not _NOT_SALES.search(sheet.name)]
    found = sales or (found[:1] if len(found) == len(sheets) else [])
    found = [sheet for sheet in found if not sheet.hidden] or found
    # A pivot of the same sales, on another sheet, has other columns.
    shapes = [_shape(sheet, context) for sheet in found]
    best = min(shapes, key=lambda shape: "quantity" not in shape, default=None)
    return [sheet for sheet, shape in zip(found, shapes, strict=True) if shape == best]


def _shape(sheet: Sheet, context: ImportContext) -> set[str]:
    layout = find_layout(sheet, LAYOUTS, context)
    return set(layout.role.keys) if layout else set()


def read(path: Path, context: ImportContext) -> StudyData:
    from scstudio.files.sources.history_fit import fit_history

    sheets = context.sheets(path)
    used = chosen_sheets(sheets, "history_sheet", context) or history_sheets(sheets, context) or sheets[:1]
    known = {stage.name for stage in context.base.stages.values()} if context.base else None
    problems: list[Problem] = []
    history = read_history(used or [Sheet("", path.name, [])], known, context, problems)
    if history is None:
        raise InputError(problems or [Problem("It has no rows of demand.", "Check the file.", path.name)])
    list_unused_sheets(sheets, used, context)
    period = settle_period([], context, history.interval) or "day"
    study = StudyData(settings={"period": period})
    context.report, values = fit_history(history, period, context)
    for name, fields in values.items():
        study.add_stage(name, fields)
    return study


def read_history(
    sheets: Sequence[Sheet], known: Collection[str] | None, context: ImportContext, problems: list[Problem]
) -> History | None:
    """The history of the `known` stages, or of all. It is None if there are problems."""
    from scstudio.files.sales.reading import HistoryReader  # numpy is slow to load, and recognising needs none

    strangers: set[str] = set()

    def resolve(source: Source) -> tuple[tuple[str], float] | None:
        if known is None or source.key[0] in known:
            return (source.key[0],), 1.0
        strangers.add(source.key[0])
        return None

    tables = [open_table(sheet, LAYOUTS, context, problems) for sheet in sheets]
    history = HistoryReader(tables, LAYOUTS, context).sales(resolve)
    for table in (table for table in tables if table.usable):
        table.list_unused()
    if names := sorted(strangers):
        text = f"The study has no stage called {name_some(names)}. {did_you_mean(names[0], known or ())}"
        context.notices.append(text + "That history is left out.")
        if history is None and not problems:
            problems.append(Problem(text.strip(), "Use the stages' names.", sheets[0].place))
    return history
