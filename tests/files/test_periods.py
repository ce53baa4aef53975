"""Dates and period labels, through the reader that plugins get."""

from datetime import date

import pytest

from scstudio.api import read_timeline

WEEKS_OVER_NEW_YEAR = ["202551 202552 202601", "2551 2552 2601", "51.2025 52.2025 1.2026", "2025-W51 2025-W52 2026-W01"]
WEEKS_OVER_NEW_YEAR += ["W51-25 W52-25 W01-26", "25W51 25W52 26W01", "KW51/2025 KW52/2025 KW1/2026", "51 52 1"]
WEEKS_OVER_NEW_YEAR += [
    "512025 522025 12026",
    "2020-52 2020-53 2021-01",
    "2026-51 2026-52 2027-01",
    "25-51 25-52 26-01",
]
MONTHS = ["Nov-24 Dec-24 Jan-25", "NOV96 DEC96 JAN97", "202411 202412 202501", "11/2024 12/2024 01/2025", "Okt Nov Dez"]
MONTHS += ["2024M11 2024M12 2025M01", "2024-11-30 2024-12-31 2025-01-31", "2024011 2024012 2025001", "P1 P2 P3"]
MONTHS += ["10.202 11.202 12.202", "2025.09 2025.1 2025.11", "2411 2412 2501", "112024 122024 12025", "1 2 3"]
DAYS = ["45719 45720 45721", "20250228 20250301 20250302", "28.02.2025 01.03.2025 02.03.2025", "1 2 3"]
DAYS += ["2/28/25 3/1/25 3/2/25", "28-FEB-25 01-MAR-25 02-MAR-25", "01.02.2025 02.02.2025 03.02.2025"]
QUARTERS = ["2024Q4 2025Q1 2025Q2", "Q4-24 Q1-25 Q2-25", "4Q24 1Q25 2Q25", "20244 20251 20252"]


@pytest.mark.parametrize(
    ("header", "interval", "text"),
    [
        *(("Fiscal week", "week", text) for text in WEEKS_OVER_NEW_YEAR),
        *(("YearMonth", "month", text) for text in MONTHS),
        *(("Day", "day", text) for text in DAYS),
        *(("Quarter", "quarter", text) for text in QUARTERS),
        ("Date", "year", "2023 2024 2025"),
        ("Period", "week", "202551 202552 202601"),
        ("Period", "", "1 2 3"),
    ],
)
def test_three_periods_in_a_row(header, interval, text):
    timeline = read_timeline(text.split(), header)
    assert (timeline.interval, list(timeline.numbers.values())) == (interval, [0, 1, 2])


@pytest.mark.parametrize(
    ("text", "interval", "start"),
    [
        ("2025-01-06 2025-01-13 2025-01-21 2025-01-27 2025-02-03", "week", date(2025, 1, 6)),
        ("2025-04-04 2025-04-11 2025-04-17 2025-04-25 2025-05-02", "week", date(2025, 4, 4)),
        ("2025-01-02 2025-02-03 2025-03-03 2025-04-01 2025-05-02", "month", date(2025, 1, 1)),
        ("2024-12-29 2025-01-26 2025-02-23 2025-03-30 2025-04-27", "month", date(2024, 12, 1)),
    ],
)
def test_a_date_that_a_holiday_moved_keeps_its_period(text, interval, start):
    timeline = read_timeline(text.split())
    assert (timeline.interval, timeline.start.date()) == (interval, start)
    assert list(timeline.numbers.values()) == [0, 1, 2, 3, 4]


@pytest.mark.parametrize(
    ("header", "text", "words"),
    [
        ("Date", "01/02/2026 03/02/2026", "day or the month"),
        ("Period", "2551 2552 2601", "2551 to 2601"),
        ("Month", "2025-12 2025-13", "no month 13"),
        ("Period", "2024-12 2024-13 2025-01", "13 periods"),
        ("Date", "6-Jan 13-Jan 20-Jan 27-Jan", "not a date|no year"),
        ("Date", "2025-01-06 2025-01-07 soon", "'soon' is not a date"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_refused_by_cause(header, text, words):
    errors = " ".join(map(str, read_timeline(text.split(), header).refused.values()))
    assert any(each in errors for each in words.split("|"))
