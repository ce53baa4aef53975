"""Dates as people write them, and the periods that they fall in."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from scstudio.core.problems import BadValueError, quote
from scstudio.core.sheets import Cell
from scstudio.tables.table import cell_text

DAY_FIRST, MONTH_FIRST = "day-first", "month-first"
_TIME = r"(?:[ T,]+(\d{1,2}):\d\d(?::\d\d(?:\.\d+)?)?\s*([AaPp][Mm])?\s*(?:Z|UTC|[+-]\d\d:?\d\d)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年](\d{1,2})(?:[-/.月](\d{1,2})日?)?" + _TIME)
_YEAR_LAST = re.compile(r"(\d{1,2})[-/.](\d{1,2})[-/.](\d{4}|\d\d)" + _TIME)
_WEEK = re.compile(r"(\d{4})[- ]?W(\d{1,2})", re.IGNORECASE)
_QUARTER = re.compile(r"(\d{4})[- ]?Q([1-4])|Q([1-4])[- ](\d{4})", re.IGNORECASE)
_WITH_NAMES = (
    "%d %b %Y",
    "%b %d %Y",
    "%d %B %Y",
    "%B %d %Y",
    "%d %b %y",
    "%b %Y",
    "%B %Y",
    "%m %Y",
    "%Y%m%d",
    "%a %d %b %Y",
    "%A %B %d %Y",
)
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}


def infer_order(cells: Iterable[Cell]) -> str | None:
    """Whether the day or the month comes first, if some date shows it and none contradicts it."""
    pairs = [(int(match[1]), int(match[2])) for cell in cells if (match := _YEAR_LAST.fullmatch(cell_text(cell)))]
    shown = {DAY_FIRST for first, _ in pairs if first > 12} | {MONTH_FIRST for _, second in pairs if second > 12}
    return shown.pop() if len(shown) == 1 else None


def parse_date(cell: Cell, order: str | None) -> datetime:
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day, getattr(cell, "hour", 0))
    text = cell_text(cell)
    with contextlib.suppress(ValueError):
        if match := _YEAR_FIRST.fullmatch(text):
            return datetime(int(match[1]), int(match[2]), int(match[3] or 1), _hour(match[4], match[5]))
        if match := _WEEK.fullmatch(text):
            return datetime.fromisocalendar(int(match[1]), int(match[2]), 1)
        if match := _QUARTER.fullmatch(text):
            return datetime(int(match[1] or match[4]), 3 * int(match[2] or match[3]) - 2, 1)
        if (match := _YEAR_LAST.fullmatch(text)) and (order or int(match[1]) == int(match[2])):
            day, month = (match[1], match[2]) if order == DAY_FIRST else (match[2], match[1])
            return datetime(
                int(match[3]) + 2000 * (len(match[3]) == 2), int(month), int(day), _hour(match[4], match[5])
            )
    if _YEAR_LAST.fullmatch(text) and not order:
        mend = f"Set the option 'dates' to {DAY_FIRST} or {MONTH_FIRST} (--with dates={DAY_FIRST})."
        raise BadValueError(f"In {quote(text)}, either the day or the month could come first.", mend)
    spaced = " ".join(re.split(r"[-/.,\s]+", text))
    for pattern in _WITH_NAMES:
        with contextlib.suppress(ValueError):
            if pattern != "%Y%m%d" or len(text) == 8:
                return datetime.strptime(spaced, pattern)
    raise BadValueError(f"{quote(text)} is not a date.", "Write it like 2026-03-31.")


def period_number(moment: datetime, period: str) -> int:
    """Successive periods have successive numbers. Weeks start on Monday."""
    if period in _MONTHS_IN:
        return (12 * moment.year + moment.month - 1) // _MONTHS_IN[period]
    days = moment.toordinal() - 1
    return {"hour": 24 * days + moment.hour, "day": days, "week": days // 7}[period]


def own_spacing(moments: Iterable[datetime]) -> str:
    """The longest period of which each holds at most one of these dates, if they follow its rhythm."""
    distinct = sorted(set(moments))
    if len({moment.date() for moment in distinct}) < len(distinct):
        return "hour"
    if all(each.day == distinct[0].day for each in distinct) or all(
        (each + timedelta(1)).day == 1 for each in distinct
    ):
        months = {period_number(each, "month") - period_number(distinct[0], "month") for each in distinct}
        return next(
            period for period in ("year", "quarter", "month") if all(each % _MONTHS_IN[period] == 0 for each in months)
        )
    return "week" if len({each.weekday() for each in distinct}) == 1 else "day"


def _hour(hour: str | None, half: str | None) -> int:
    return int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
