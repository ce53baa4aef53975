"""Units of time, as headers and cells state them: `Lead time (wks)`, `Annual demand`, `14D`."""

from __future__ import annotations

import functools
import re
from fractions import Fraction
from typing import NamedTuple

from scstudio.core.fields.calendar import DAYS_IN

_WORDS = {
    "minute": "minute minutes mins minuten",
    "hour": "hour hours hr hrs hourly stunde stunden heures horas",
    "day": "day days daily dy dys tag tage tagen jour jours dia dias día días giorni dagen",
    "week": "week weeks wk wks weekly woche wochen semaine semaines semana semanas weken",
    "fortnight": "fortnight fortnights fortnightly biweekly",
    "month": "month months mo mos mth mths mnth mnths monthly monat monate monaten mois mes meses mesi maanden",
    "quarter": "quarter quarters qtr qtrs quarterly quartal trimestre",
    "year": "year years yr yrs yearly annual annually annum annualised annualized jahr jahre année año",
    "working day": "workday workdays workingday workingdays arbeitstage werktage",
}
# These mean a period only where nothing but a unit can stand.
_LETTERS = {"h": "hour", "d": "day", "w": "week", "m": "month", "q": "quarter", "y": "year", "a": "year"}
_LETTERS |= {"pa": "year", "mon": "month", "min": "minute", "wd": "working day", "bd": "working day", "cd": "day"}
_PERIOD_OF = {word: period for period, words in _WORDS.items() for word in words.split()}
_PARTS_OF_PERIODS = {
    "minute": ("hour", Fraction(1, 60)),
    "fortnight": ("week", Fraction(2)),
    "working day": ("day", Fraction(7, 5)),
}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[^\W\d_][^\W\d_A-Z]*|\d+")
_JOINING_WORDS = {"in", "per", "a", "an", "each", "by", "pro", "par", "por", "en", "calendar", "cal", "last", "past"}
_AMOUNT_AND_UNIT = re.compile(r"<?\+?([\d.,]+)\s*([^\W\d_][^\d>]{0,20})>?")


class TimeUnit(NamedTuple):
    """So many of a period. A working day is 7/5 of a day."""

    period: str
    multiple: Fraction = Fraction(1)

    @property
    def days(self) -> Fraction:
        return DAYS_IN[self.period] * self.multiple

    def __str__(self) -> str:
        part = next((name for name, each in _PARTS_OF_PERIODS.items() if each == self), "")
        return f"{part or self.period}s" if part or self.multiple == 1 else f"spans of {self.multiple} {self.period}s"


@functools.lru_cache(maxsize=4096)
def find_unit(text: str, *, only_a_unit: bool = False) -> tuple[TimeUnit | None, str]:
    """The unit of time in a header, and the words that are left without it."""
    text = re.sub(r"\b(work(?:ing)?|business)[ _-]days?", "workdays", text, flags=re.IGNORECASE)
    text = re.sub(r"\bp\. ?a\b\.?", "yearly", text.replace("/", " per "), flags=re.IGNORECASE)
    words = [word.casefold() for word in _WORD.findall(text[:200])]
    for at in reversed(range(len(words))):
        word, before = words[at], words[at - 1] if at else ""
        is_last = at == len(words) - 1
        lettered = is_last and (before in ("per", "in") or (only_a_unit and (not at or before.isdecimal())))
        if name := _PERIOD_OF.get(word) or (_LETTERS.get(word) if lettered else None):
            period, multiple = _PARTS_OF_PERIODS.get(name, (name, Fraction(1)))
            start = at
            if before.isdecimal() and 0 < int(before) < 1000:
                multiple, start = multiple * int(before), at - 1
            while start and words[start - 1] in _JOINING_WORDS:
                start -= 1
            return TimeUnit(period, multiple), " ".join(words[:start] + words[at + 1 :])
    return None, text


def amount_and_unit(text: str) -> tuple[str, TimeUnit | None]:
    """`2 weeks` or `2W` as its number and its unit. Other text comes back as it is."""
    if match := _AMOUNT_AND_UNIT.fullmatch(text):
        unit, rest = find_unit(match[2], only_a_unit=True)
        if unit and rest in ("", "s", "unit", "units", "pcs"):
            return match[1], unit
    return text, None
