"""Where a study's sales history is cut in two."""

from __future__ import annotations

import calendar
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from scstudio.core.fields.calendar import DAYS_IN, MONTHS_IN, length_ratio, periods_later
from scstudio.core.fields.series import TimeSeries, parse_series
from scstudio.core.fields.units import count_of
from scstudio.core.problems import BadValueError, InputError, Problem, quote
from scstudio.core.study.records import StageRecord, StudyData

FEWEST_TO_PLAN_ON = 6
_PLACE = "Hold-out"


@dataclass(frozen=True)
class Cutoff:
    """So many of the history's periods are `held_out`, from `start` if it has dates, and so many come `before`."""

    period: str
    held_out: int
    before: int
    start: datetime | None

    def place_in(self, series: TimeSeries) -> Fraction:
        """How many of its own periods the series begins before the cutoff. With no dates, it ends with the rest."""
        if self.start is None or series.start is None:
            return len(series) - self.length_in(series.period)
        return _periods_between(series.start, self.start, series.period)

    def length_in(self, period: str) -> Fraction:
        """The length of the hold-out."""
        return self.held_out * length_ratio(period, self.period)

    def __str__(self) -> str:
        since = f" (from {self.start.day} {self.start:%B %Y})" if self.start else ""
        return f"the last {count_of(self.held_out, self.period)}{since}"


def series_at(stage: StageRecord, key: str) -> TimeSeries:
    try:
        return parse_series(str(stage.values[key]))
    except BadValueError as error:
        place = f"Stage {quote(stage.name)}, {key}"
        raise InputError(Problem(error.message, error.mend, place, stage.id, field=key)) from None


def sales_histories(study: StudyData) -> dict[str, TimeSeries]:
    """By stage id, in the order of the stages' names."""
    stages = sorted((stage for stage in study.stages.values() if stage.values.get("sales_history")), key=_name)
    if not stages:
        mend = "Import the company's sales, or enter a sales history at the stages with demand."
        raise InputError(Problem("A back-test replays past sales, and no stage has a sales history.", mend))
    return {stage.id: series_at(stage, "sales_history") for stage in stages}


@dataclass(frozen=True)
class Span:
    """The time that the histories cover. It has the period that most of them have, and ends where most of them end."""

    period: str
    length: int
    end: datetime | None

    @classmethod
    def of(cls, histories: Iterable[TimeSeries]) -> Span:
        histories = list(histories)
        period = max(Counter(each.period for each in histories).items(), key=lambda pair: pair[::-1])[0]
        usual = [each for each in histories if each.period == period]
        try:
            ends = Counter(periods_later(each.start, len(each), period) for each in usual if each.start)
        except (OverflowError, ValueError):
            raise InputError(Problem("A sales history runs past the year 9999.", "Correct its first date.")) from None
        end = max(ends, key=lambda each: (ends[each], each), default=None)
        length = max(_periods_between(each.start, end, period) if each.start and end else len(each) for each in usual)
        return cls(period, int(length), end)

    def cutoff(self, held_out: int, study_period: str) -> Cutoff:
        """Raises `InputError` if too little would be left to plan on, or to replay."""
        longest, has = self.length - FEWEST_TO_PLAN_ON, f"The history has {count_of(self.length, self.period)}"
        shortest = -(-length_ratio(self.period, study_period) // 1)
        if longest < shortest:
            message = f"{has}, and a back-test needs {FEWEST_TO_PLAN_ON} to plan on and {shortest:,} to replay."
            raise InputError(Problem(message, "Import a longer history.", _PLACE))
        if isinstance(held_out, bool) or not isinstance(held_out, int) or held_out < 1:
            mend = f"Hold out a whole number of {self.period}s, from {shortest:,} to {longest:,}."
            raise InputError(Problem(f"{quote(held_out)} is not a number of periods.", mend, _PLACE))
        if held_out > longest:
            message = f"{has}, so holding out {held_out:,} leaves fewer than {FEWEST_TO_PLAN_ON} to plan on."
            raise InputError(Problem(message, f"Hold out at most {count_of(longest, self.period)}.", _PLACE))
        if held_out < shortest:
            message = f"A hold-out of {count_of(held_out, self.period)} is shorter than the study's period."
            raise InputError(Problem(message, f"Hold out at least {count_of(shortest, self.period)}.", _PLACE))
        start = self.end and periods_later(self.end, -held_out, self.period)
        return Cutoff(self.period, held_out, self.length - held_out, start)

    def usual_holdout(self) -> int:
        """A year, or a third of the history if that is less."""
        return max(1, min(int(length_ratio(self.period, "year")), self.length // 3, self.length - FEWEST_TO_PLAN_ON))


def _name(stage: StageRecord) -> str:
    return stage.name


def _periods_between(first: datetime, last: datetime, period: str) -> Fraction:
    if period not in MONTHS_IN:
        return Fraction((last - first) // timedelta(hours=1), 24) / DAYS_IN[period]
    months = 12 * (last.year - first.year) + last.month - first.month
    return (months + Fraction(last.day - 1, calendar.monthrange(last.year, last.month)[1])) / MONTHS_IN[period]
