"""Turns the dates in a table of forecasts into numbered periods."""

from __future__ import annotations

import contextlib
import re
from datetime import date
from itertools import pairwise
from statistics import median_low

from scstudio.api import BadValueError

# A date, or a period that is just counted.
Moment = date | int
_DAYS_APART = {"day": range(1, 2), "week": range(5, 10), "month": range(25, 36), "quarter": range(85, 98)}
_MONTHS_IN = {"month": 1, "quarter": 3}


def moment_of(cell: object) -> Moment:
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    text = str(cell).strip().removesuffix(".0")
    if re.fullmatch(r"-?[0-9]{1,5}", text):
        return int(text)
    with contextlib.suppress(ValueError):
        return date.fromisoformat(f"{text}-01" if re.fullmatch(r"\d{4}-\d\d", text) else text.partition(" ")[0])
    raise BadValueError(f"{text[:40]!r} is not a period.", "Write it like 2026-03-31, 2026-03, 2026-W14 or 14.")


def period_numbers(made: set[Moment], targets: set[Moment]) -> tuple[str, dict[Moment, int]]:
    """The period that the forecasts' rhythm shows, or "" if they are counted; and each moment's number."""
    moments = made | targets
    if not (dates := {each for each in moments if isinstance(each, date)}):
        return "", {each: each for each in moments if isinstance(each, int)}
    if dates != moments:
        raise BadValueError("Some periods are dates, and some are numbers.", "Use one or the other.")
    gap = median_low([(late - early).days for early, late in pairwise(sorted(dates & made))] or [1])
    period = next((name for name, days in _DAYS_APART.items() if gap in days), None)
    if period is None:
        mend = "Give one for each day, week, month or quarter, or number the periods 1, 2, 3, …"
        raise BadValueError(f"The forecasts are made about {gap} days apart.", mend)
    return period, {each: _number(each, period) for each in dates}


def _number(day: date, period: str) -> int:
    """Weeks start on Monday."""
    if period in _MONTHS_IN:
        return (12 * day.year + day.month - 1) // _MONTHS_IN[period]
    return (day.toordinal() - 1) // (7 if period == "week" else 1)
