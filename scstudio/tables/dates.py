"""Dates as people write them."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta

from scstudio.core.problems import BadValueError, quote
from scstudio.core.sheets import Cell
from scstudio.tables.cells import cell_text
from scstudio.tables.options import DAY_FIRST, MONTH_FIRST

_TIME = r"(?:[ T,]+(\d{1,2}):\d\d(?::\d\d(?:[.,]\d+)?)?\s*([AaPp][Mm])?\s*(?:Z|UTC|GMT|[+-]\d\d(?::?\d\d)?)?)?"
_YEAR_FIRST = re.compile(r"(\d{4})[-/.年년] ?(\d{1,2})[-/.月월] ?(\d{1,2})[日일.]?" + _TIME, re.ASCII)
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[ T]?(\d\d):?\d\d(?::?\d\d)?Z?())?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.]) ?(\d{1,2})[-/.] ?(\d{4}|\d\d)" + _TIME, re.ASCII)
_ENDING_IN_TIME = re.compile(r"(.*?)" + _TIME, re.ASCII | re.DOTALL)
_DAY_NUMBER = re.compile(r"\d{5}([.,]\d+)?", re.ASCII)
# A spreadsheet's day numbers from 1970 to 2099, which it counts from this day.
_DAY_NUMBERS, _DAY_ZERO = range(25_569, 73_051), datetime(1899, 12, 30)
_MONTH_NAMES = (
    "january jan januar jän janvier janv enero ene gennaio gen januari janeiro",
    "february feb februar février fevrier févr fév febrero febbraio februari fevereiro fev",
    "march mar märz mär mrz mars marzo maart mrt março",
    "april apr avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "june jun juni juin junio giugno giu junho",
    "july jul juli juillet juil julio luglio lug julho",
    "august aug août aout agosto ago augustus",
    "september sep sept septembre septiembre settembre set setembro",
    "october oct oktober okt octobre octubre ottobre ott outubro",
    "november nov novembre noviembre novembro",
    "december dec dezember dez décembre decembre déc diciembre dic dicembre dezembro",
)
MONTH_OF_NAME = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_IDLE_WORD = re.compile(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?|st|nd|rd|th|of|de")


def words_and_numbers(text: str) -> list[str]:
    return re.findall(r"[0-9]+|[^\W\d_]+", text.casefold())


def full_year(digits: str) -> int:
    """Two digits stand for a year from 1970 to 2069."""
    year = int(digits)
    return year if len(digits) > 2 else year + (1900 if year >= 70 else 2000)


def date_order(cells: Iterable[Cell]) -> str | None:
    """Whether the day or the month comes first, if some date shows it and none contradicts it."""
    matches = [match for cell in cells if (match := _YEAR_LAST.fullmatch(cell_text(cell)))]
    shown = {DAY_FIRST for each in matches if int(each[1]) > 12} | {
        MONTH_FIRST for each in matches if int(each[3]) > 12
    }
    if not shown and matches and all(each[2] == "." for each in matches):
        return DAY_FIRST  # no country writes the month first with points
    return shown.pop() if len(shown) == 1 else None


def parse_date(cell: Cell, order: str | None = None) -> datetime:
    """To the hour. `order` is "day-first" or "month-first", and without it a date that needs it is refused."""
    if isinstance(cell, date):
        return datetime(cell.year, cell.month, cell.day, getattr(cell, "hour", 0))
    text = cell_text(cell)[:80]
    with contextlib.suppress(ValueError):
        if match := _YEAR_FIRST.fullmatch(text) or _COMPACT.fullmatch(text):
            return datetime(int(match[1]), int(match[2]), int(match[3]), _hour(match[4], match[5]))
        if _DAY_NUMBER.fullmatch(text) and int(text[:5]) in _DAY_NUMBERS:
            return _DAY_ZERO + timedelta(hours=int(24 * float(text.replace(",", ".")) + 1e-6))
        if (match := _YEAR_LAST.fullmatch(text)) and (order or int(match[1]) == int(match[3])):
            day, month = (match[1], match[3]) if order == DAY_FIRST else (match[3], match[1])
            return datetime(full_year(match[4]), int(month), int(day), _hour(match[5], match[6]))
        if named := _with_month_name(text):
            return named
    if _YEAR_LAST.fullmatch(text) and not order:
        mend = f"Set the option 'dates' to {DAY_FIRST} or {MONTH_FIRST} (--with dates={DAY_FIRST})."
        raise BadValueError(f"In {quote(text)}, either the day or the month could come first.", mend)
    raise BadValueError(f"{quote(text)} is not a date.", "Write it like 2026-03-31.")


def is_date(cell: Cell) -> bool:
    try:
        parse_date(cell, date_order([cell]) or DAY_FIRST)
    except BadValueError:
        return False
    return True


def _with_month_name(text: str) -> datetime | None:
    """`6 Jan 2025`, `Monday, January 6th, 2025`, `06-JAN-25` or `2025-Jan-06`."""
    whole = _ENDING_IN_TIME.fullmatch(text)
    assert whole
    parts = [part for part in words_and_numbers(whole[1]) if not _IDLE_WORD.fullmatch(part)]
    numbers = [part for part in parts if part.isdecimal()]
    months = [MONTH_OF_NAME[part] for part in parts if part in MONTH_OF_NAME]
    if len(parts) != 3 or len(numbers) != 2 or not months or max(map(len, numbers)) > 4:
        return None
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return datetime(full_year(year), months[0], int(day), _hour(whole[2], whole[3]))


def _hour(hour: str | None, half: str | None) -> int:
    return int(hour or 0) % 12 + 12 * (half.lower() == "pm") if half else int(hour or 0)
