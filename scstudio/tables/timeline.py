"""Turns a table's dates or period labels into successive periods."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from itertools import pairwise
from typing import Any

from scstudio.core.fields.calendar import MONTHS_IN, period_number, periods_later
from scstudio.core.problems import BadValueError, quote
from scstudio.core.sheets import Cell
from scstudio.tables.cells import cell_text
from scstudio.tables.dates import date_order, full_year, is_date, parse_date
from scstudio.tables.period_labels import SAY_INTERVAL, Label, grain_in, parse_label, require_in_year, with_joined_years

# Holidays move a few weekly dates. Most stay on their weekday.
_USUAL_WEEKDAY_SHARE = 0.7
_DAYS_A_MONTH = 365.25 / 12
_HOW_TO_SAY = "To say otherwise, set the option 'interval' (--with interval=day)."


@dataclass
class Timeline:
    """`numbers` counts each cell's period from 0, and `refused` says why a cell has none.

    `interval` is the period that one number stands for, or "" if nothing says. `start` is when period 0 began, if
    the cells have dates or years. `notices` says what was assumed.
    """

    interval: str = ""
    start: datetime | None = None
    numbers: dict[Cell, int] = field(default_factory=dict)
    refused: dict[Cell, BadValueError] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)

    def name(self, number: int) -> str:
        """A period in a message."""
        return str(periods_later(self.start, number, self.interval).date()) if self.start else f"period {number + 1}"


def read_timeline(cells: Iterable[Cell], header: str = "", options: Mapping[str, Any] | None = None) -> Timeline:
    """Read a column of dates or periods as a whole, since one cell alone is often ambiguous.

    The `header` may say what the cells count. `options` are the importer's: `dates`, `interval` and `period`.
    """
    distinct, options = list(dict.fromkeys(cells)), options or {}
    told = options.get("interval") or ""
    sample = distinct[:: len(distinct) // 50 + 1]
    if 2 * sum(map(is_date, sample)) >= len(sample) and not _are_joined_periods(distinct, told or grain_in(header)):
        timeline = _of_dates(distinct, told, options)
    else:
        timeline = _of_labels(distinct, told or grain_in(header))
    first = min(timeline.numbers.values(), default=0)
    timeline.numbers = {cell: number - first for cell, number in timeline.numbers.items()}
    return timeline


def with_year(year: Cell, cell: Cell) -> Cell:
    """A period and its year from another cell, as one label. One that has a year of its own is left as it is."""
    try:
        own = parse_label(cell_text(cell))
        years = [part for part in cell_text(year).replace("/", " ").replace("-", " ").split() if part[-1].isdecimal()]
        number = parse_label(f"year {years[0].lstrip('FYfyCc')}").number if years else None
    except BadValueError:
        return cell
    if number is None or own.year is not None or own.number > 366:
        return cell
    return f"{full_year(str(number))} {own.grain} {own.number}"


def is_period(cell: Cell) -> bool:
    """Whether a header could be that of one period's column. A plain number could, beside others."""
    try:
        return is_date(cell) or bool(parse_label(with_joined_years([cell_text(cell)], "")[0]))
    except BadValueError:
        return False


def _are_joined_periods(cells: list[Cell], grain: str) -> bool:
    """32025 is March 2025 if the header says months and 102025 stands beside it, and else a day's number."""
    texts = [cell_text(cell) for cell in cells[:200]]
    joined = all(text.isdecimal() and len(text) in (5, 6) and text[-4:-2] == "20" for text in texts)
    return joined and grain in ("week", "month", "quarter")


def _of_dates(cells: list[Cell], told: str, options: Mapping[str, Any]) -> Timeline:
    timeline, order = Timeline(), options.get("dates") or date_order(cells)
    moments: dict[Cell, datetime] = {}
    for cell in cells:
        try:
            moments[cell] = parse_date(cell, order)
            if not 1900 < moments[cell].year < 2200:
                raise BadValueError(f"{quote(cell_text(moments.pop(cell)))} is no real date.", "Correct it.")
        except BadValueError as error:
            timeline.refused[cell] = error
    if not moments:
        return timeline
    days = sorted({moment.toordinal() for moment in moments.values()})
    hourly = options.get("period") == "hour" and len(set(moments.values())) > len(days)
    timeline.interval = told or ("hour" if hourly else _rhythm(days, timeline.notices))
    first = min(moments.values())
    if timeline.interval == "week":
        weekday, share = _usual_weekday(days)
        # Dates that keep to a weekday go to the nearest such day, and others to the Monday before.
        weekday, early = (weekday, 3) if share >= _USUAL_WEEKDAY_SHARE else (1, 0)
        timeline.numbers = {cell: (each.toordinal() + early - weekday) // 7 for cell, each in moments.items()}
        timeline.start = datetime.fromordinal(7 * min(timeline.numbers.values()) + weekday)
    elif timeline.interval in MONTHS_IN:
        # A month's row may be dated a few days either side of its start or its end.
        nudge = timedelta(0) if told else _month_nudge(days)
        timeline.numbers = {cell: period_number(each + nudge, timeline.interval) for cell, each in moments.items()}
        months = min(timeline.numbers.values()) * MONTHS_IN[timeline.interval]
        timeline.start = datetime(months // 12, months % 12 + 1, 1)
    else:
        timeline.numbers = {cell: period_number(moment, timeline.interval) for cell, moment in moments.items()}
        timeline.start = first if timeline.interval == "hour" else first.replace(hour=0)
    return timeline


def _usual_weekday(days: Collection[int]) -> tuple[int, float]:
    """As the remainder of its ordinal, with the share of the dates that fall on it."""
    weekday, count = Counter(day % 7 for day in days).most_common(1)[0]
    return weekday, count / len(days)


def _month_nudge(days: list[int]) -> timedelta:
    """The shift that brings dates near the turn of a month to one side of it."""
    in_month = [datetime.fromordinal(day).day for day in days]
    early, late = sum(day <= 7 for day in in_month), sum(day >= 22 for day in in_month)
    return timedelta(0) if not (early and late) else timedelta(10 if early > late else -10)


def _rhythm(days: list[int], notices: list[str]) -> str:
    """The longest period that the dates keep to."""
    if len(days) < 2:
        return "day"
    gaps, dates = [late - early for early, late in pairwise(days)], list(map(datetime.fromordinal, days))
    nudge = _month_nudge(days)
    months = [period_number(each + nudge, "month") for each in dates]
    exact = len({each.day for each in dates}) == 1 or all((each + timedelta(1)).day == 1 for each in dates)
    near = all(abs(gap - round(gap / _DAYS_A_MONTH) * _DAYS_A_MONTH) <= 5 and gap > 20 for gap in gaps)
    if exact or (near and len(days) > 3 and set(gaps) != {28} and len(set(months)) == len(months)):
        steps = {month - months[0] for month in months}
        return next(each for each in ("year", "quarter", "month") if all(step % MONTHS_IN[each] == 0 for step in steps))
    weekday, share = _usual_weekday(days)
    if share < 1 and (len(days) < 4 or share < _USUAL_WEEKDAY_SHARE):
        return "day"
    if moved := [str(each.date()) for each in dates if each.toordinal() % 7 != weekday]:
        notices.append(f"The dates are weekly, so {', '.join(moved[:3])} counts for the nearest week. {_HOW_TO_SAY}")
    return "week"


def _of_labels(cells: list[Cell], grain: str) -> Timeline:
    timeline = Timeline()
    labels: dict[Cell, Label] = {}
    try:
        readable = [cell for cell in cells if any(map(str.isdecimal, cell_text(cell)))]
        texts = dict(zip(readable, with_joined_years([cell_text(cell) for cell in readable], grain), strict=True))
        for cell in cells:
            try:
                labels[cell] = parse_label(texts.get(cell) or cell_text(cell))
            except BadValueError as error:
                timeline.refused[cell] = error
        if labels:
            _number_labels(labels, _grain_of(labels.values(), grain, timeline.notices), timeline)
    except BadValueError as error:
        timeline.numbers, timeline.refused = {}, dict.fromkeys(cells, error)
    return timeline


def _grain_of(labels: Collection[Label], stated: str, notices: list[str]) -> str:
    grains = {label.grain for label in labels} - {""}
    if len(grains) > 1:
        raise BadValueError(f"The periods are a mix of {' and '.join(sorted(grains))}s.", "Use one kind.")
    if len({label.year is None for label in labels}) > 1:
        raise BadValueError("Some periods have a year, and some have none.", "Give each its year.")
    years, most = {label.year for label in labels}, max(label.number for label in labels)
    if grains or years == {None}:
        return grains.pop() if grains else stated
    if stated and stated != "year" and (stated != "day" or most > 53):
        return stated
    if most == 13 and len(years) > 1:
        raise BadValueError("A year has 13 periods here, which are neither months nor weeks.", "Give dates instead.")
    grain = "week" if most > 12 else "quarter" if most == 4 and len(years) > 1 else "month"
    if grain != "month" or most < 12:
        notices.append(f"The periods are taken as {grain}s. To say otherwise, set the option 'interval'.")
    return grain


def _number_labels(labels: dict[Cell, Label], grain: str, timeline: Timeline) -> None:
    timeline.interval = grain
    if next(iter(labels.values())).year is None:
        shift = _turn_of_the_year({label.number for label in labels.values()}, grain, timeline.notices)
        timeline.numbers = {cell: label.number + shift.get(label.number, 0) for cell, label in labels.items()}
        if max(timeline.numbers.values()) > 9999:
            raise BadValueError("The periods are neither dates nor a plain count.", SAY_INTERVAL)
        first = min(timeline.numbers.values())
        timeline.start = datetime(first, 1, 1) if grain == "year" and first > 1900 else None
        return
    for cell, label in list(labels.items()):
        try:
            require_in_year(label, grain)
        except BadValueError as error:
            timeline.refused[cell] = error
            del labels[cell]
    dated = {cell: (label.year or 0, label.number) for cell, label in labels.items()}
    if not dated:
        return
    year, number = min(dated.values())
    if grain == "week":
        # Calendars differ in which years have a week 53, so the data says.
        long_years = {each for each, week in dated.values() if week == 53}
        timeline.numbers = {
            cell: 52 * each + sum(earlier < each for earlier in long_years) + week
            for cell, (each, week) in dated.items()
        }
        timeline.start = datetime.fromisocalendar(year, 1, 1) + timedelta(weeks=number - 1)
        return
    starts = {cell: periods_later(datetime(each, 1, 1), count - 1, grain) for cell, (each, count) in dated.items()}
    timeline.numbers = {cell: period_number(start, grain) for cell, start in starts.items()}
    timeline.start = min(starts.values())
    if grain == "month" and len({each for each, _ in dated.values()}) > max(2, len(dated) / 2):
        raise BadValueError("The numbers beside the months look like days, and there is no year.", "Give whole dates.")


def _turn_of_the_year(numbers: set[int], grain: str, notices: list[str]) -> dict[int, int]:
    """Weeks 51, 52, 1 and 2 run on into a new year. What to add to each number that does."""
    ends = {"week": (52, 53), "month": (12,), "quarter": (4,)}.get(grain, ())
    if 1 not in numbers or max(numbers) not in ends:
        return {}
    gap, last = max((late - early, early) for early, late in pairwise(sorted(numbers)))
    if gap <= max(2, max(numbers) // 10):
        return {}
    notices.append(f"The {grain}s have no year, so 1 to {last} are taken to follow {max(numbers)}.")
    return {number: max(numbers) for number in numbers if number <= last}
