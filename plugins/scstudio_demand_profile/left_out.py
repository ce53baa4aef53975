"""The periods that a planner leaves out of a history: `2026-03-02, 2026-07, 2026-11-02 to 2026-11-23`."""

from __future__ import annotations

import re
from datetime import datetime, timedelta
from typing import NamedTuple

from scstudio.api import BadValueError, TimeSeries, quote

_RANGE = re.compile(r"\s+to\s+|\s*\.\.\s*", re.IGNORECASE)
_DATE = re.compile(r"(\d{4})-(\d\d?)(?:-(\d\d?)(?:T(\d\d))?)?", re.ASCII)
_BY_DATE = "Write dates, months or ranges, such as '2026-03-02, 2026-07, 2026-11-02 to 2026-11-23'."
_BY_NUMBER = "This history has no dates, so count its periods from 1, such as '5, 12 to 14'."


class Span(NamedTuple):
    """As it was written, and the periods that it touches, counted from 0. They may lie outside the history."""

    text: str
    first: int
    last: int


def spans_in(text: str, history: TimeSeries) -> list[Span]:
    """Raises `BadValueError`."""
    spans = []
    for entry in _RANGE.sub("…", text).replace(",", " ").replace(";", " ").split():
        start, is_range, end = entry.partition("…")
        written = entry.replace("…", " to ")
        first, last = _periods(start, history)[0], _periods(end if is_range else start, history)[1]
        if last < first:
            raise BadValueError(f"{quote(written)} ends before it starts.", "Put the earlier period first.")
        spans.append(Span(written, first, last))
    return spans


def period_name(history: TimeSeries, index: int) -> str:
    """As `spans_in` reads it."""
    start = history.start_of(index)
    if start is None:
        return str(index + 1)
    return start.isoformat()[: {"hour": 13, "month": 7}.get(history.period, 10)]


def _periods(word: str, history: TimeSeries) -> tuple[int, int]:
    if history.start is None:
        if not (word.isascii() and word.isdecimal() and len(word) < 10):
            raise BadValueError(f"{quote(word)} is not the number of a period.", _BY_NUMBER)
        return int(word) - 1, int(word) - 1
    match = _DATE.fullmatch(word)
    try:
        if not match:
            raise ValueError(word)
        year, month, day, hour = match.groups()
        start = datetime(int(year), int(month), int(day or 1), int(hour or 0))
        after = start + timedelta(hours=1 if hour else 24) if day else (start + timedelta(31)).replace(day=1)
    except (ValueError, OverflowError):
        raise BadValueError(f"{quote(word)} is not a date.", _BY_DATE) from None
    return history.index_of(start), history.index_of(after - timedelta(hours=1))
