"""Periods that are numbered or named, not dated: `2025-W03`, `03.2025`, `202503`, `Jan-25`, `Q1`, `7`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from scstudio.core.problems import BadValueError, quote
from scstudio.tables.dates import MONTH_OF_NAME, full_year, words_and_numbers

_MARKS = {
    "hour": "hour hours hr",
    "day": "d day days tag jour doy",
    "week": "w wk wks week weeks kw cw woche kalenderwoche semaine semana sem ww yyyyww yyww yearweek calweek weeknum",
    "month": "m mo mon mth month months monat mois mes yyyymm yymm yearmonth calmonth 月",
    "quarter": "q qtr quarter quarters quartal trimestre",
    "year": "year years yr jahr",
}
_GRAIN_OF = {word: grain for grain, words in _MARKS.items() for word in words.split()}
_PERIOD_MARKS, _YEAR_MARKS = {"p", "per", "period", "t"}, {"fy", "cy", "y", "年", *_MARKS["year"].split()}
_MOST_IN_A_YEAR = {"day": 366, "week": 53, "month": 12, "quarter": 4, "": 53}
_YEARS = range(1950, 2101)
SAY_INTERVAL = "Say in the header what they count, or set the option 'interval' (--with interval=week)."


class Label(NamedTuple):
    """`grain` is "" if the label does not say what it counts."""

    grain: str
    year: int | None
    number: int


def grain_in(header: str) -> str:
    """What a header says that its column counts: `Fiscal week`, `YearMonth`."""
    words = words_and_numbers(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    grains = {_GRAIN_OF[word] for word in words if word in _GRAIN_OF and len(word) > 1}
    if "year" in grains and ("period" in words or len(grains) > 1):
        grains.remove("year")
    return next((grain for grain in _MARKS if grain in grains), "")


def parse_label(text: str) -> Label:
    """One that is read without looking at the others. Raises `BadValueError`."""
    parts = words_and_numbers(text[:60])
    numbers = [at for at, part in enumerate(parts) if part.isdecimal() and len(part) < 9]
    words = [part for part in parts if not part.isdecimal() and part not in _YEAR_MARKS]
    known = len(words) < 2 and len(numbers) == sum(map(str.isdecimal, parts))
    if known and words and words[0] in MONTH_OF_NAME and len(numbers) < 2:
        if not numbers or len(parts[numbers[0]]) in (2, 4):
            return _checked(Label("month", full_year(parts[numbers[0]]) if numbers else None, MONTH_OF_NAME[words[0]]))
    elif known and 0 < len(numbers) < 3 and all(word in _GRAIN_OF or word in _PERIOD_MARKS for word in words):
        grain = _GRAIN_OF.get(words[0], "") if words else ""
        if len(numbers) == 1:
            is_year = not words and len(parts) > 1
            digits = parts[numbers[0]]
            return Label("year", None, full_year(digits)) if is_year else Label(grain, None, int(digits))
        years = [at for at in numbers if len(parts[at]) == 4]
        if not years and words:  # W01-25, 25W01 and 1Q25
            mark = parts.index(words[0])
            counted = mark - 1 if mark - 1 in numbers and len(parts[mark - 1]) == 1 else mark + 1
            years = [at for at in numbers if at != counted and len(parts[at]) == 2]
        if years:
            other = next(at for at in numbers if at != years[0])
            return _checked(Label(grain, full_year(parts[years[0]]), int(parts[other])))
    raise BadValueError(f"{quote(text)} is not a date or a period.", "Write it like 2026-03-31, 2026-03 or 2026-W14.")


def with_joined_years(texts: Sequence[str], grain: str) -> list[str]:
    """The labels with year and number told apart, where only the whole column shows how: `202551`, `2551`, `1.202`."""
    if all(text.isascii() and text.isdecimal() for text in texts):
        return _split_digits(texts, grain)
    if all(re.fullmatch(r"\d\d[-/.]\d\d", text, re.ASCII) for text in texts):
        firsts, lasts = {text[:2] for text in texts}, {text[3:] for text in texts}
        if grain and len(firsts) != len(lasts):  # a history has fewer years than periods in a year
            pairs = [(text[:2], text[3:]) if len(firsts) < len(lasts) else (text[3:], text[:2]) for text in texts]
            return [f"{full_year(year)} {number}" for year, number in pairs]
    # A spreadsheet takes 2025.10 and 01.2020 for numbers, and drops their last zero.
    padded = any(re.fullmatch(r"\d{4}\.0\d", text) for text in texts)
    lost_zero = r"\d{1,2}\.20\d" + (r"|\d{4}\.\d" if padded else "")
    return [text + "0" if re.fullmatch(lost_zero, text) else text for text in texts]


def _split_digits(texts: Sequence[str], grain: str) -> list[str]:
    lengths, most = set(map(len, texts)), _MOST_IN_A_YEAR.get(grain, 0)
    if lengths <= {5, 6, 7}:
        for pairs in ([(text[:4], text[4:]) for text in texts], [(text[-4:], text[:-4]) for text in texts]):
            if all(int(year) in _YEARS and int(number) <= most for year, number in pairs):
                return [f"{year} {number}" for year, number in pairs]
    elif lengths == {4}:
        numbers = sorted(set(map(int, texts)))
        if grain in ("", "year") and all(number in _YEARS for number in numbers):
            return [f"year {text}" for text in texts]
        fits = all(1 <= number % 100 <= most for number in numbers)
        if fits and grain in ("week", "month"):
            return [f"{full_year(text[:2])} {text[2:]}" for text in texts]
        if fits and not grain and numbers[0] // 100 != numbers[-1] // 100:
            message = f"{numbers[0]} to {numbers[-1]} could be counted periods, or a year and a week or month."
            raise BadValueError(message, SAY_INTERVAL)
    return list(texts)


def _checked(label: Label) -> Label:
    if label.year is not None and label.year not in _YEARS:
        raise BadValueError(f"The year {label.year} is not from {_YEARS[0]} to {_YEARS[-1]}.", "Correct it.")
    return label


def require_in_year(label: Label, grain: str) -> None:
    least = 0 if grain == "week" else 1  # some calendars start a year with week 0
    if not least <= label.number <= _MOST_IN_A_YEAR.get(grain, 0):
        raise BadValueError(f"A year has no {grain} {label.number}.", f"Correct it. {SAY_INTERVAL}")
