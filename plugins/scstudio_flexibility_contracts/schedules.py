"""Rolls the chain's schedules forward. Node 0 is at the market; quantities are in end items.

    schedules    r: a row for each node, from this period's receipt to its horizon h
    most, least  1 + A and 1 − Ω of each node's supply contract
    rise, fall   1 + α and 1 − ω
    buffers      the market's safety stock for 0, 1, …, h periods of demand (appendix 2)

A schedule's last entry is new, and so is free. The whole of the very first schedule is too.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from scstudio.api import Floats
from scstudio_flexibility_contracts.contracts import Contract

SUMS = ON_HAND, BACKORDERS, SERVED, DEMAND, ORDERS, ORDER_SQUARES, DEMAND_SQUARES, FLOORED = tuple(range(8))


class Chain(NamedTuple):
    horizons: NDArray[np.int64]
    delays: NDArray[np.int64]
    most: Floats
    least: Floats
    rise: Floats
    fall: Floats


class Market(NamedTuple):
    """SF3 and SF4 are `sequential`; SF2 and SF4 are `centred`. `smoothing` is δ."""

    mean: float
    smoothing: float
    buffers: Floats
    sequential: bool
    centred: bool


def chain_of(contracts: Sequence[Contract]) -> Chain:
    horizons = np.array([each.horizon for each in contracts])
    limits = np.zeros((4, len(contracts), horizons.max() + 1))
    for node, each in enumerate(contracts):
        limits[:, node, : each.horizon + 1] = each.upside, each.downside, *each.steps()
    delays = np.array([each.delay for each in contracts])
    return Chain(horizons, delays, 1 + limits[0], 1 - limits[1], 1 + limits[2], 1 - limits[3])


def market_of(mean: float, std: float, smoothing: float, factor: float, horizon: int, rule: str) -> Market:
    variances = np.concatenate([[0], np.cumsum((1 + smoothing * np.arange(horizon)) ** 2)])
    buffers = factor * std * np.sqrt(variances)
    return Market(float(mean), float(smoothing), buffers, rule in ("sf3", "sf4"), rule in ("sf2", "sf4"))


def warm_up() -> None:
    simulate(chain_of([Contract(0, [0.0], [0.0])]), market_of(1, 1, 0, 1, 0, "sf3"), np.zeros((1, 1)), 0)


@njit(cache=True, nogil=True)
def simulate(chain: Chain, market: Market, surprises: Floats, warm_up_periods: int) -> Floats:
    """Sums by run, figure and node. Each row of `surprises` is a run. Squares are about the starting mean."""
    nodes = len(chain.horizons)
    sums = np.zeros((len(surprises), len(SUMS), nodes))
    for run in range(len(surprises)):
        schedules, stock, level = np.zeros(chain.most.shape), np.zeros(nodes), market.mean
        for period in range(surprises.shape[1]):
            demand = max(0.0, level + surprises[run, period])
            level += market.smoothing * (demand - level)
            revise(chain, market, schedules, stock, demand, level, period == 0)
            if period < warm_up_periods:
                continue
            sums[run, FLOORED, 0] += demand == 0
            for node in range(nodes):
                if node:
                    demand = schedules[node - 1, chain.delays[node - 1]]
                short = max(-stock[node], 0.0)
                sums[run, ON_HAND, node] += max(stock[node], 0.0)
                sums[run, BACKORDERS, node] += short
                sums[run, SERVED, node] += max(demand - short, 0.0)
                sums[run, DEMAND, node] += demand
                sums[run, DEMAND_SQUARES, node] += (demand - market.mean) ** 2
                sums[run, ORDERS, node] += schedules[node, 0]
                sums[run, ORDER_SQUARES, node] += (schedules[node, 0] - market.mean) ** 2
    return sums


@njit(cache=True, nogil=True, inline="always", error_model="numpy")
def revise(
    chain: Chain, market: Market, schedules: Floats, stock: Floats, demand: float, level: float, first: bool
) -> None:
    """One period, in place: entry j + 1 still holds last period's value when entry j is set."""
    horizons, delays, most, least, rise, fall = chain
    buffers = market.buffers

    # The market node: the sequential fractile rules of appendix 2.
    position = stock[0]
    for j in range(horizons[0] + 1):
        target = demand + j * level + buffers[j]
        if first or j == horizons[0]:
            aim, low, high = max(target - position, 0.0), 0.0, np.inf
        else:
            before = schedules[0, j + 1]
            aim = min(max(target - position, least[0, j + 1] * before), most[0, j + 1] * before)
            low, high = fall[0, j + 1] * before, rise[0, j + 1] * before
        position = position + aim if market.sequential else target
        reach = (most[0, j] + least[0, j]) / 2 if market.centred else most[0, j]
        schedules[0, j] = min(max(aim / reach, low), high)
    stock[0] += schedules[0, 0] - demand

    # The others: minimum commitment, equations 21 to 23.
    for node in range(1, len(horizons)):
        assured, delay = stock[node], delays[node - 1]
        for j in range(horizons[node] + 1):
            cover = most[node - 1, j + delay] * schedules[node - 1, j + delay]
            low = fall[node, j + 1] * schedules[node, j + 1] if j < horizons[node] else 0.0
            schedules[node, j] = max((cover - assured) / most[node, j], low)
            assured = max(assured + least[node, j] * schedules[node, j] - cover, 0.0)
        released = schedules[node - 1, delay]
        stock[node] += schedules[node, 0] - released
        if abs(stock[node]) < 1e-12 * released:  # rounding is neither stock nor shortage
            stock[node] = 0.0
