"""Demand by stage and period, and its mean and standard deviation in any other period."""

from __future__ import annotations

import math
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from scstudio.core.fields.calendar import ADJECTIVES, DAYS_IN, length_ratio, period_number, periods_later
from scstudio.core.fields.series import TimeSeries
from scstudio.files.sales.entries import Key

# A late start counts as a launch if chance would give it this seldom.
_LAUNCH_ODDS = 1e-4
_ROWS_AT_ONCE = 2000
# Looking a number up is several times as fast as writing it.
_SMALL_COUNTS = np.array([str(count) for count in range(10_000)], object)


class Sample(NamedTuple):
    """Quantities by row and period, each from its `first` period. The study's period is `scale` times as long."""

    quantities: NDArray[np.float64]
    first: NDArray[Any]
    scale: float

    def moments(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The mean and the sample standard deviation, for the study's period."""
        count, columns = self.quantities.shape[1] - self.first, np.arange(self.quantities.shape[1])
        mean, squares = np.zeros(len(count)), np.zeros(len(count))
        for start in range(0, len(count), _ROWS_AT_ONCE):
            rows = slice(start, start + _ROWS_AT_ONCE)
            counted = columns >= self.first[rows, None]
            mean[rows] = (self.quantities[rows] * counted).sum(axis=1) / count[rows]
            squares[rows] = ((self.quantities[rows] - mean[rows, None]) ** 2 * counted).sum(axis=1)
        std = np.sqrt(squares / (count - 1))
        return mean * self.scale, np.where(std > 1e-12 * mean, std, 0.0) * math.sqrt(self.scale)


@dataclass
class History:
    """Row i is that of `keys[i]`, and counts from period `first[i]`. `interval` is "" if nothing says what it is."""

    keys: list[Key]
    quantities: NDArray[np.float64]
    first: NDArray[Any]
    interval: str
    start: datetime | None

    def series(self, row: int, period: str) -> str:
        """As it is stored. Periods that were only counted are the study's."""
        first, values = int(self.first[row]), self.quantities[row, self.first[row] :]
        start = self.start and periods_later(self.start, first, self.interval)
        if ((values == np.floor(values)) & (values >= 0) & (values < len(_SMALL_COUNTS))).all():
            words = _SMALL_COUNTS[values.astype(np.int64)].tolist()
            return str(TimeSeries(self.interval or period, start, " ".join(words)))
        return str(TimeSeries.of(self.interval or period, start, values.tolist()))

    def sample(self, period: str, notices: list[str]) -> Sample:
        """Added up into the study's periods where they hold whole ones of its own, and otherwise to be scaled."""
        interval = self.interval or period
        if interval == period:
            return Sample(self.quantities, self.first, 1.0)
        nests = DAYS_IN[interval] < DAYS_IN[period] and interval != "week"
        if nests and (added := self._added_up(period, notices)):
            notices.append(f"The {ADJECTIVES[interval]} history is added up into {period}s.")
            return added
        notices.append(
            f"The {ADJECTIVES[interval]} history is converted to {period}s: its mean in proportion, and its standard "
            "deviation by the square root."
        )
        return Sample(self.quantities, self.first, float(length_ratio(interval, period)))

    def _added_up(self, period: str, notices: list[str]) -> Sample | None:
        if self.start is None:
            return None
        starts = [periods_later(self.start, column, self.interval) for column in range(self.quantities.shape[1])]
        numbers = [period_number(start, period) for start in starts]
        edges = np.flatnonzero(np.diff(numbers, prepend=numbers[0] - 1))
        slack = timedelta(2 if self.interval == "day" else 0)  # a weekend is no gap
        before = periods_later(starts[0], -1, self.interval) - slack
        after = periods_later(starts[-1], 1, self.interval) + slack
        cut = {
            "first": period_number(before, period) == numbers[0],
            "last": period_number(after, period) == numbers[-1],
        }
        whole = slice(int(cut["first"]), len(edges) - int(cut["last"]))
        if len(edges[whole]) < 2:
            return None
        if ends := [end for end, is_cut in cut.items() if is_cut]:
            notices.append(f"The history covers only part of the {' and the '.join(ends)} period, which is left out.")
        first = np.minimum(np.searchsorted(edges[whole], self.first), len(edges[whole]) - 2)
        return Sample(np.add.reduceat(self.quantities, edges, axis=1)[:, whole], first, 1.0)


def launch_periods(recorded: NDArray[np.bool_], *, blanks_are_not_zero: bool) -> NDArray[Any]:
    """The period in which each row's item went on sale, or 0. `recorded` marks the periods that have an entry.

    An export has no row for a period without sales, so a slow mover's first sale comes late too. A late start is a
    launch if the table marks no sales by zeros, if it has next to no other gaps, or if chance cannot explain it.
    """
    periods, first, entries = recorded.shape[1], recorded.argmax(axis=1), recorded.sum(axis=1)
    span = periods - first
    if blanks_are_not_zero:
        return np.asarray(np.minimum(first, periods - 2))
    unbroken = (entries == span) & (entries > 1) & (entries.sum() >= 0.98 * span.sum())
    # The chance that entries which could fall in any period all fall in the last `span`.
    chance = gammaln(span + 1) - gammaln(span - entries + 1) - gammaln(periods + 1) + gammaln(periods - entries + 1)
    unlikely = chance < math.log(_LAUNCH_ODDS)
    for row in np.flatnonzero(unlikely).tolist():  # a seasonal item has gaps as long later on
        gaps = np.diff(np.flatnonzero(recorded[row]), append=periods) - 1
        unlikely[row] = first[row] > 2 * gaps.max()
    return np.where(unbroken | unlikely, np.minimum(first, periods - 2), 0)
