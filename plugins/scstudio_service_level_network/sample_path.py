"""Measures and tunes base stocks on one long sample of demand.

Under base-stock control, each stage's orders are its demand, whatever the levels. So a stage's whole path follows
from its suppliers', and a stage with a target can be given just the level that meets it before the next is played.
Each stage passes on its `delay`: how far behind it is in serving orders, oldest first, in periods.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Context, Distribution, Floats, Ints, Network, demand_sampler, fit_sampler
from scstudio_service_level_network.layout import Layout, link_targets
from scstudio_service_level_network.queues import Variability

_PERIODS_FOR_CORRELATIONS = 2000
# Suppliers with the same demand still differ in their lead times.
_MOST_CORRELATION = 0.85


class Sample(NamedTuple):
    """Rows by stage: its orders, and where `random_row` is not −1, a row of its lead times."""

    orders: Any
    lead_times: Any
    random_row: Ints
    whole: Any
    warm_up: int


class Outcome(NamedTuple):
    """By stage. `wait` is for its inputs, and `delay` is its customers' wait."""

    levels: Floats
    on_hand: Floats
    fill_rate: Floats
    on_time: Floats
    wait: Floats
    delay: Floats


def draw_sample(network: Network, layout: Layout, warm_up: int, periods: int, context: Context) -> Sample:
    length, stages = warm_up + periods, network.stages
    orders, whole = np.zeros((len(stages), length), np.float32), np.zeros(len(stages), np.bool_)
    for stage in (each for each in stages if each.has_demand):
        draws = demand_sampler(stage).draw(context.rng("demand", stage.name), length)
        whole[stage.index] = not stage.outbound and stage["demand_std"] and not (draws[:1000] % 1).any()
        # With the sample's mean put right, long lead times do not multiply its error.
        drawn = draws[warm_up:].mean()
        orders[stage.index] = draws if whole[stage.index] or not drawn else draws * (stage["demand_mean"] / drawn)
    pass_upstream(orders, layout.sources, link_targets(layout), layout.usage)
    random = [stage for stage in stages if stage["lead_time_std"]]
    lead_times, random_row = np.zeros((len(random), length), np.int32), np.full(len(stages), -1)
    for row, stage in enumerate(random):
        rng, random_row[stage.index] = context.rng("lead time", stage.name), row
        std = math.sqrt(max(stage["lead_time_std"] ** 2 - 1 / 6, 0))  # rounding adds the sixth
        times = fit_sampler(Distribution("gamma"), stage["lead_time"], std).draw(rng, length)
        lead_times[row] = np.minimum(times + rng.random(length), length)
    return Sample(orders, lead_times, random_row, whole, warm_up)


def variability_of(layout: Layout, sample: Sample) -> Variability:
    mean = np.maximum(layout.mean, 1e-30)
    dispersion = np.array([np.var(row / size) for row, size in zip(sample.orders, mean.tolist(), strict=True)], float)
    correlation = np.zeros(len(mean))
    for stage in np.flatnonzero(np.diff(layout.first_link) > 1):
        suppliers = layout.sources[layout.first_link[stage] : layout.first_link[stage + 1]]
        rows = sample.orders[suppliers, :_PERIODS_FOR_CORRELATIONS] / mean[suppliers, None]
        rows -= rows.mean(axis=1, keepdims=True)
        rows /= np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-30)
        correlation[stage] = (np.square(rows.sum(axis=0)).sum() - len(rows)) / (len(rows) * (len(rows) - 1))
    return Variability(dispersion, np.clip(correlation, 0, 1) * _MOST_CORRELATION)


def simulate(layout: Layout, sample: Sample, levels: Floats, periods: int, *, tuned: bool) -> Outcome:
    """If `tuned`, a stage with a target takes the level that meets it: or its own, if it supplies others with more."""
    figures = np.zeros((len(Outcome._fields), len(levels)))
    figures[0] = levels
    last_use = np.full(len(levels), -1)
    last_use[layout.sources] = link_targets(layout)
    _simulate(layout, sample, sample.warm_up + periods, last_use, tuned, figures)
    return Outcome(*figures)


@njit(cache=True, nogil=True)
def pass_upstream(orders: Any, sources: Ints, targets: Ints, usage: Floats) -> None:
    for link in range(len(sources) - 1, -1, -1):
        mine, theirs, units = orders[sources[link]], orders[targets[link]], np.float32(usage[link])
        for period in range(len(mine)):
            mine[period] += units * theirs[period]


@njit(cache=True, nogil=True)
def _simulate(layout: Layout, sample: Sample, length: int, last_use: Ints, tuned: bool, figures: Floats) -> None:
    levels, on_hand, fill_rate, on_time, wait, delay = figures
    delays = [np.zeros(0, np.float32)] * len(levels)
    ordered, started, made, short = np.zeros(length + 2), np.zeros(length), np.zeros(length), np.zeros(length)
    start = sample.warm_up
    for i in range(len(levels)):
        orders, window = sample.orders[i], layout.window[i]
        for period in range(length):
            ordered[period + 1] = ordered[period] + orders[period]
        _start(layout, i, delays, ordered, started)
        for link in range(layout.first_link[i], layout.first_link[i + 1]):
            if last_use[layout.sources[link]] == i:
                delays[layout.sources[link]] = np.zeros(0, np.float32)
        _finish(layout, sample, i, started, made)
        total = ordered[length] - ordered[start]
        if total <= 0:
            on_hand[i], fill_rate[i], on_time[i] = levels[i], 1.0, 1.0
        else:
            wait[i] = (ordered[start + 1 : length + 1] - started[start:]).sum() / total
            short[start:] = ordered[start + 1 - window : length + 1 - window] - made[start:]
            due = orders[start - window : length - window]
            if tuned and layout.target[i]:
                needed = _level_for(short[start:], due, layout.target[i], sample.whole[i])
                levels[i] = max(needed, levels[i]) if last_use[i] >= 0 else needed
            on_time[i], _, on_hand[i], owed = _served(short[start:], due, levels[i])
            delay[i], fill_rate[i] = window + owed * (length - start) / total, on_time[i]
            if window:
                at_once = ordered[start + 1 : length + 1] - made[start:]
                fill_rate[i] = _served(at_once, orders[start:length], levels[i])[0]
        if last_use[i] >= 0:
            delays[i] = _delays(ordered, made, levels[i], window)


@njit(cache=True, nogil=True, fastmath=True)
def _start(layout: Layout, stage: int, delays: list[Any], ordered: Floats, started: Floats) -> None:
    """Its cumulative starts: the orders for which all inputs have come, or each source's part of them."""
    length, first, end = len(started), layout.first_link[stage], layout.first_link[stage + 1]
    behind = np.zeros(length, np.float32)
    started[:] = 0
    for link in range(first, end + (first == end)):
        if first < end:
            transit = min(layout.transit[link], length)
            theirs, mine, late = delays[layout.sources[link]], behind[transit:], np.float32(transit)
            behind[:transit] = length
            for period in range(length - transit):
                mine[period] = max(mine[period], theirs[period] + late)
        share = layout.fraction[link] if first < end else 0.0
        if share or link >= end - 1:
            for period in range(length):
                time = max(0.0, period + 1 - np.float64(behind[period]))
                whole = int(time)
                reached = ordered[whole] + (time - whole) * (ordered[whole + 1] - ordered[whole])
                started[period] += (share if share else 1.0) * reached
            behind[:] = 0


@njit(cache=True, nogil=True)
def _finish(layout: Layout, sample: Sample, stage: int, started: Floats, made: Floats) -> None:
    length, row = len(made), np.int64(sample.random_row[stage])
    made[:] = 0
    if row < 0:
        lead_time = min(int(layout.lead_time[stage]), length)
        made[lead_time:] = started[: length - lead_time]
        return
    for period in range(length):
        done = period + np.int64(sample.lead_times[row, period])
        if done < length:
            made[done] += started[period] - (started[period - 1] if period else 0.0)
    made[:] = np.cumsum(made)


@njit(cache=True, nogil=True, fastmath=True)
def _served(short: Floats, due: Any, level: float) -> tuple[float, float, float, float]:
    """The share of units served when due, its slope by the level, and the mean stock and backorders."""
    late = slope = stock = owed = total = 0.0
    for period in range(len(short)):
        missing, asked = max(short[period] - level, 0.0), np.float64(due[period])
        late += min(missing, asked)
        slope += 1.0 if 0 < missing < asked else 0.0
        stock += max(level - short[period], 0.0)
        owed += missing
        total += asked
    total = max(total, 1e-300)
    return 1 - late / total, slope / total, stock / len(short), owed / len(short)


@njit(cache=True, nogil=True)
def _level_for(short: Floats, due: Any, target: float, whole: bool) -> float:
    """The least level that serves this share, by Newton's method within a bracket."""
    if _served(short, due, 0.0)[0] >= target:
        return 0.0
    low, high = 0.0, short.max()
    level = min(high, max(0.0, short.mean() + short.std()))
    for _ in range(60):
        served, slope, _, _ = _served(short, due, level)
        low, high = (level, high) if served < target else (low, level)
        if 0 <= served - target < 1e-5 * (1 - target) or high - low <= 1e-12 * high:
            break
        step = level + (target + 5e-6 * (1 - target) - served) / slope if slope else low
        level = step if low < step < high else (low + high) / 2
    return float(np.ceil(high - 1e-9)) if whole else high


@njit(cache=True, nogil=True)
def _delays(ordered: Floats, made: Floats, level: float, window: int) -> Any:
    delays, reached = np.empty(len(made), np.float32), 0
    for period in range(len(made)):
        supply, due = made[period] + level, max(0, period + 1 - window)
        if supply >= ordered[due]:
            reached, delays[period] = due, window
            continue
        while ordered[reached + 1] <= supply:
            reached += 1
        part = max(0.0, supply - ordered[reached]) / (ordered[reached + 1] - ordered[reached] + 1e-300)
        delays[period] = period + 1 - reached - part
    return delays
