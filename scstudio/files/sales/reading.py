"""Joins the tables of a history, and buckets their entries by period."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import ADJECTIVES, DAYS_IN
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.files.limits import MOST_HISTORY_CELLS
from scstudio.files.sales.columns import first_rows
from scstudio.files.sales.entries import Entries, Key, read_entries
from scstudio.files.sales.history import History, launch_periods
from scstudio.files.sales.layouts import Layouts
from scstudio.files.sales.netting import carry_back, undone_periods
from scstudio.tables.cells import cell_text
from scstudio.tables.reader import TableReader
from scstudio.tables.timeline import Timeline, read_timeline

# A cancellation that names no order is looked for this far back.
_DAYS_TO_CANCEL = 92


class Source(NamedTuple):
    """The entries of one table under one key: how many they are, and the number of the first one's row."""

    key: Key
    table: TableReader
    row: int
    entries: int


# Gives the key of the history that these entries belong to and the factor for their quantities, or None to pass.
Resolver = Callable[[Source], tuple[Key, float] | None]


class _Rows(NamedTuple):
    series: NDArray[Any]
    period: NDArray[Any]
    quantity: NDArray[np.float64]
    tag: NDArray[Any]

    def only(self, kept: NDArray[np.bool_]) -> _Rows:
        return self if kept.all() else _Rows(*(each[kept] for each in self))


class HistoryReader:
    """Reads the tables at once. Their problems go to the tables' own lists, and then there is no history."""

    def __init__(self, tables: Sequence[TableReader], layouts: Layouts, context: ImportContext) -> None:
        self._context = context
        self.parts = [read_entries(table, layouts, context.notices) for table in tables if table.usable]
        self._place = self.parts[0].table.sheet.place if self.parts else ""
        self._timeline = self._read_timeline()
        self.interval = self._timeline.interval

    def sales(self, resolve: Resolver) -> History | None:
        keys, rows = self._joined(resolve)
        if rows is None:
            return None
        timeline, notices = self._timeline, self._context.notices
        shape = len(keys), self._length(len(keys), least=2)
        self._context.progress(None, "Adding up the sales")
        recorded = np.zeros(shape, np.bool_)
        recorded[rows.series, rows.period] = True
        self._describe_gaps()
        reach = max(3, math.ceil(_DAYS_TO_CANCEL / DAYS_IN[timeline.interval or "week"]))
        period = undone_periods(rows.series, rows.period, rows.quantity, rows.tag, reach)
        if moved := int(np.count_nonzero(period != rows.period)):
            notices.append(f"Cancellations and returns are netted against the earlier sales that they undo: {moved:,}.")
        rows = rows._replace(period=period)
        demand, returned = _summed(rows, shape), -_summed(rows.only(rows.quantity < 0), shape)
        names = [" @ ".join(filter(None, key)) for key in keys]
        if dropped := [names[row] for row in carry_back(demand, returned, reach)]:
            notices.append(f"Returns exceed demand in some periods at {name_some(dropped)}. Those count as zero.")
        first = np.zeros(len(keys), np.int64)
        if self._context.options.get("launches", True):
            first = launch_periods(recorded, blanks_are_not_zero=all(part.blanks_are_not_zero for part in self.parts))
        if launched := [names[row] for row in np.flatnonzero(first).tolist()]:
            notices.append(
                f"Sales start part-way at {name_some(launched)}, so the periods before the launch do not count. To "
                "count them as zero, set the option 'launches' to no (--with launches=no)."
            )
        return History(keys, demand, first, timeline.interval, timeline.start)

    def forecasts(self, resolve: Resolver) -> History | None:
        """NaN where there is none. Of several forecasts for one period, the one that was made last counts."""
        keys, rows = self._joined(resolve)
        if rows is None:
            return None
        shape = len(keys), self._length(len(keys), least=1)
        latest = np.full(shape, -2, np.int32)
        np.maximum.at(latest, (rows.series, rows.period), rows.tag)
        totals = _summed(rows.only(rows.tag == latest[rows.series, rows.period]), shape).clip(0)
        known, timeline = latest > -2, self._timeline
        return History(keys, np.where(known, totals, np.nan), known.argmax(axis=1), timeline.interval, timeline.start)

    def _read_timeline(self) -> Timeline:
        context = self._context
        options = {"interval": "day"} if context.options.get("gaps_are_zero") else {}
        options |= {"period": context.base.units().period} if context.base else {}
        options |= {name: value for name, value in context.options.items() if value}
        cells = [cell for part in self.parts for cell in part.periods if cell_text(cell)]
        timeline = read_timeline(cells, self.parts[0].header if self.parts else "", options)
        for part in self.parts:
            refused = {
                code: timeline.refused[cell] for code, cell in enumerate(part.periods) if cell in timeline.refused
            }
            part.refuse_periods(refused)
        context.notices += [f"{self._place}: {notice}" for notice in timeline.notices]
        if len(self.parts) > 1 and not timeline.refused:
            own = {
                read_timeline(part.periods, part.header, options).interval: part.table
                for part in self.parts
                if len(part.periods) > 5
            }
            if len(kinds := sorted(own.keys() - {""})) > 1:
                message = f"It is {ADJECTIVES[kinds[0]]}, and {own[kinds[1]].sheet.place} is {ADJECTIVES[kinds[1]]}."
                mend = "Leave one out, or add both up to the longer period with the option 'interval'."
                own[kinds[0]].problems.append(Problem(message, mend, own[kinds[0]].sheet.place))
        return timeline

    def _joined(self, resolve: Resolver) -> tuple[list[Key], _Rows | None]:
        index: dict[Key, int] = {}
        matched = [self._matched(part, resolve, index) for part in self.parts]
        if not index or any(part.table.problems for part in self.parts):
            return [], None
        tags = self._tags()
        joined: list[_Rows] = []
        for part, (series, factor), tag in zip(self.parts, matched, tags, strict=True):
            period = np.array([self._timeline.numbers[cell] for cell in part.periods], np.int32)[part.when]
            quantity = part.quantity if (factor == 1).all() else part.quantity * factor[part.key]
            rows = _Rows(series[part.key], period, quantity, tag)
            joined.append(self._without_repeats(part, rows.only(rows.series >= 0), joined))
        return list(index), joined[0] if len(joined) == 1 else _Rows(*map(np.concatenate, zip(*joined, strict=True)))

    @staticmethod
    def _matched(part: Entries, resolve: Resolver, index: dict[Key, int]) -> tuple[NDArray[Any], NDArray[np.float64]]:
        """For each of the part's keys, its row in the history or -1, and its factor."""
        counts, first = np.bincount(part.key, minlength=len(part.keys)).tolist(), first_rows(part.key, len(part.keys))
        series, factor = np.full(len(part.keys), -1, np.int32), np.ones(len(part.keys))
        for code, key in enumerate(part.keys):
            if (
                counts[code]
                and key[0]
                and (found := resolve(Source(key, part.table, part.row[first[code]], counts[code])))
            ):
                series[code], factor[code] = index.setdefault(found[0], len(index)), found[1]
        return series, factor

    def _tags(self) -> list[NDArray[Any]]:
        """By part and entry: a number for its order, or the rank of the day on which its forecast was made; or -1."""
        cells = [cell for part in self.parts if part.tag for cell in part.tag.cells if cell_text(cell)]
        if any("made_on" in part.table.columns for part in self.parts):
            numbers = read_timeline(cells, options={"dates": self._context.options.get("dates")}).numbers
        else:
            numbers = {cell: number for number, cell in enumerate(cells)}
        return [
            np.array([numbers.get(cell, -1) for cell in part.tag.cells], np.int32)[part.tag.codes]
            if part.tag
            else np.broadcast_to(np.int32(-1), len(part.quantity))
            for part in self.parts
        ]

    def _without_repeats(self, part: Entries, rows: _Rows, earlier: list[_Rows]) -> _Rows:
        """Exports that overlap in time hold some sales twice. Those of two channels differ, and are added up."""
        span = max(self._timeline.numbers.values()) + 1
        for other in (each for each in earlier if len(each.period) and len(rows.period)):
            both = (rows.period >= other.period.min()) & (rows.period <= other.period.max())
            if not both.any():
                continue
            (mine, totals), (theirs, their_totals) = _totals(rows.only(both), span), _totals(other, span)
            _, at_mine, at_theirs = np.intersect1d(mine, theirs, assume_unique=True, return_indices=True)
            place = part.table.sheet.place
            if len(at_mine) == len(mine) and np.allclose(totals[at_mine], their_totals[at_theirs]):
                self._context.notices.append(f"{place}: rows that repeat an earlier table count once: {both.sum():,}.")
                rows = rows.only(~both)
            elif len(at_mine) and self._timeline.start is None:
                message = "Its periods have no year, and an earlier table has the same ones."
                raise InputError(Problem(message, "Give whole dates, or add a column for the year.", place))
            elif len(at_mine):
                notice = (
                    f"{place} and an earlier table have different quantities for the same periods, which are added."
                )
                self._context.notices += [] if notice in self._context.notices else [notice]
        return rows

    def _length(self, count: int, least: int) -> int:
        timeline = self._timeline
        length = max(timeline.numbers.values()) + 1
        if length < least:
            message = "It covers fewer than two whole periods."
            raise InputError(Problem(message, "A standard deviation needs a longer history.", self._place))
        if length * count > MOST_HISTORY_CELLS:
            message = (
                f"It is too large: {count:,} histories from {timeline.name(0)} to {timeline.name(length - 1)} have "
                f"more than {MOST_HISTORY_CELLS:,} periods in all."
            )
            mend = "Correct any stray date, or set the option 'interval' to week (--with interval=week)."
            raise InputError(Problem(message, mend, self._place))
        return length

    def _describe_gaps(self) -> None:
        """A long silence in all the tables is more often a missing file, or a mistyped date, than no demand."""
        timeline = self._timeline
        used = np.unique(list(timeline.numbers.values()))
        gaps = np.diff(used) - 1
        if len(gaps) > 3 and gaps.max() > max(3 * np.median(gaps), 13 if timeline.interval == "day" else 0):
            after, resumed = used[gaps.argmax() :][:2].tolist()
            self._context.notices.append(
                f"There are no sales at all between {timeline.name(after)} and {timeline.name(resumed)}. "
                "That counts as no demand: add the rows if they are missing, or correct a stray date."
            )


def _summed(rows: _Rows, shape: tuple[int, int]) -> NDArray[np.float64]:
    cells = rows.series.astype(np.int64) * shape[1] + rows.period
    return np.bincount(cells, rows.quantity, shape[0] * shape[1]).reshape(shape).astype(np.float64, copy=False)


def _totals(rows: _Rows, span: int) -> tuple[NDArray[Any], NDArray[Any]]:
    cells, which = np.unique(rows.series.astype(np.int64) * span + rows.period, return_inverse=True)
    return cells, np.bincount(which, rows.quantity)
