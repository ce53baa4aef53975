"""Turns the stages' stored histories into blocks of arrays, each in one period."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from scstudio.api import Floats, InputError, Ints, Network, Problem, Settings, Stage, TimeSeries, length_ratio
from scstudio_demand_profile.arrays import Flags
from scstudio_demand_profile.left_out import spans_in

_SEASON_LENGTHS = {"hour": 24, "day": 7, "week": 52, "month": 12, "quarter": 4, "year": 1}
# Small enough for a block's arrays to stay in the processor's cache, and for any company to fit in memory.
_CELLS_IN_A_BLOCK, _FEWEST_IN_A_BLOCK = 100_000, 200


@dataclass
class History:
    """A stage's sales in the periods that are forecast. `edges` are their limits among the stored ones, if added up."""

    stage: Stage
    period: str
    sales: Floats
    left_out: Flags | None
    edges: Ints | None
    horizon: int

    @property
    def years(self) -> float:
        return len(self.sales) / _ratio(self.period, "year")

    def stored_index(self, index: int) -> int:
        return index if self.edges is None else int(self.edges[index])


@dataclass
class Block:
    """Histories that share a period, from their first periods down. `scale` of those make one of the study's."""

    histories: list[History]
    period: str
    scale: float

    def __post_init__(self) -> None:
        self.lengths: Ints = np.array([len(each.sales) for each in self.histories])
        self.horizon: Ints = np.array([each.horizon for each in self.histories])
        self.season_length = _SEASON_LENGTHS[self.period]
        self.year = round(length_ratio(self.period, "year"))
        self.recorded = np.full((self.lengths.max(), len(self.histories)), np.nan)
        self.left_out = np.zeros(self.recorded.shape, bool)
        for column, history in enumerate(self.histories):
            self.recorded[: len(history.sales), column] = history.sales
            if history.left_out is not None:
                self.left_out[: len(history.sales), column] = history.left_out

    def company_forecasts(self) -> Floats | None:
        """In the same periods, and on to the end of the horizon."""
        columns = [column for column, each in enumerate(self.histories) if each.stage["company_forecast"]]
        if not columns:
            return None
        forecasts = np.full((len(self.recorded) + self.horizon.max(), len(self.histories)), np.nan)
        for column in columns:
            aligned = _company_forecast(self.histories[column])
            forecasts[: len(aligned), column] = aligned
        return forecasts


def read_histories(network: Network, settings: Settings) -> list[History]:
    """Of the stages that have a known period of sales, in the network's order."""
    horizons, found = _horizons(network, settings["forecast_horizon"]), []
    for stage in network.stages:
        if not (stored := stage["sales_history"]) or not stored.text.strip("? "):
            continue
        sales, period = stored.array(), settings["forecast_by"] or network.units.period
        left_out = _left_out(stage, len(sales)) if stage["left_out"] else None
        edges = _edges(stored.period, stored.start, len(sales), period)
        # An item that has sold only outside the whole periods would otherwise pass for dead.
        if edges is not None and ((totals := np.add.reduceat(sales[: edges[-1]], edges[:-1])) > 0).any():
            sales = totals
            left_out = None if left_out is None else np.logical_or.reduceat(left_out[: edges[-1]], edges[:-1])
        else:
            period, edges = stored.period, None
        horizon = round(horizons[stage.index] * _ratio(period, network.units.period))
        found.append(History(stage, period, sales, left_out, edges, max(1, min(horizon, len(sales)))))
    if not found:
        mend = "Enter at least one period's sales."
        raise InputError(Problem("No period of any sales history is known.", mend, field="sales_history"))
    return found


def in_blocks(histories: list[History], study_period: str) -> Iterator[Block]:
    """Histories of about the same length go together, so that little of a block is padding."""
    groups = defaultdict(list)
    for history in histories:
        groups[history.period, len(history.sales).bit_length()].append(history)
    for (period, _), group in groups.items():
        size = max(_FEWEST_IN_A_BLOCK, _CELLS_IN_A_BLOCK // max(len(each.sales) for each in group))
        for start in range(0, len(group), size):
            yield Block(group[start : start + size], period, _ratio(period, study_period))


@functools.cache
def _ratio(old: str, new: str) -> float:
    return float(length_ratio(old, new))


def _horizons(network: Network, fixed: float | None) -> list[float]:
    """The longest lead time from a source, since every stage on the way plans on this demand, and the review period."""
    if fixed:
        return [max(fixed, 1)] * len(network.stages)
    cumulative: list[float] = []
    for stage in network.stages:
        upstream = max((cumulative[link.source.index] + link["lead_time"] for link in stage.inbound), default=0)
        cumulative.append(upstream + stage["lead_time"])
    return [max(1, time + stage["review_period"] - 1) for time, stage in zip(cumulative, network.stages, strict=True)]


def _left_out(stage: Stage, length: int) -> Flags:
    left_out = np.zeros(length, bool)
    for span in spans_in(stage["left_out"], stage["sales_history"]):
        left_out[max(span.first, 0) : max(span.last + 1, 0)] = True
    return left_out


@functools.lru_cache(maxsize=4096)
def _edges(own: str, start: datetime | None, length: int, period: str) -> Ints | None:
    """Where whole longer periods start and end, or None if the history cannot be added up into two or more."""
    ratio = _ratio(own, period)
    if ratio <= 1 or own == "week":
        return None
    if start is None or period in ("day", "week"):
        edges = np.arange(length % round(ratio), length + 1, round(ratio))  # so that the latest periods are all used
    else:
        series, months = TimeSeries(own, start, ""), round(_ratio("month", period))
        starts = [series.start_of(index) or start for index in range(length + 1)]
        edges = np.flatnonzero([(each.month - 1) % months == 0 and (each.day, each.hour) == (1, 0) for each in starts])
    return edges if len(edges) > 2 else None


def _company_forecast(history: History) -> Floats:
    """A forecast in other periods than the history's is spread evenly over each of its own."""
    stored, forecast = history.stage["sales_history"], history.stage["company_forecast"]
    if (stored.start is None) != (forecast.start is None):
        return np.zeros(0)
    quantities, edges = forecast.array(), history.edges
    count = len(history.sales) + history.horizon
    limits = _days(stored.period, stored.start, count + 1 if edges is None else int(edges[-1]) + 1)
    if edges is not None:
        ahead = limits[-1] + np.arange(1, history.horizon + 1) * _ratio("day", history.period)
        limits = np.concatenate([limits[edges], ahead])
    own = _days(forecast.period, forecast.start, len(quantities) + 1)
    totals, covered = (
        np.diff(np.interp(limits, own, np.concatenate([[0], np.nancumsum(each)])))
        for each in (quantities, np.diff(own) * ~np.isnan(quantities))
    )
    return np.where(covered > 0.95 * np.diff(limits), totals, math.nan)


@functools.lru_cache(maxsize=256)
def _days(period: str, start: datetime | None, count: int) -> Floats:
    """The starts of so many periods, in days."""
    if start is None:
        return np.arange(count, dtype=np.float64) * _ratio("day", period)
    unit, step = {"hour": ("h", 1), "day": ("h", 24), "week": ("h", 168)}.get(
        period, ("M", round(_ratio("month", period)))
    )
    starts = np.datetime64(start).astype(f"datetime64[{unit}]") + step * np.arange(count)
    return np.asarray(starts.astype("datetime64[h]").astype(np.float64) / 24)
