"""Exact variances along a chain, from the response to one unit of surprise in end demand.

    times       Ti, Mi, ...: adjustment times, from the retailer upstream
    lead_times  Tp + 1, Mp + 1, ...
    decay       a = 1 − 1 / Ti

Every stage forecasts by conditional expectation. If its demand responds with d(t), then a gap G = d(0) + … + d(L − 1)
opens over its lead time L. It orders d(t + L) + G aᵗ / Ti, and from L on its stock is −G a^(t − L + 1). So each
stage's orders are a mix of geometric sequences, one for each stage so far, whose squares sum in closed form. For two
stages this gives equations 6, 7, 10, 11 and A.10. With no lead time, the gap is this period's surprise, d(0).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scstudio.api import Floats

_CELLS_A_BATCH = 100_000


def variance_ratios(times: Floats, lead_times: Sequence[int]) -> tuple[Floats, Floats]:
    """Of orders and of stock, over the variance of end demand. Each row of `times` is one tuning of the chain."""
    batch = max(1, _CELLS_A_BATCH // (len(lead_times) * (len(lead_times) + max(lead_times))))
    parts = [_ratios(times[first : first + batch], lead_times) for first in range(0, len(times), batch)]
    return np.concatenate([orders for orders, _ in parts]), np.concatenate([stock for _, stock in parts])


def _ratios(times: Floats, lead_times: Sequence[int]) -> tuple[Floats, Floats]:
    rates = _rates(times)
    mixes = _mixes(rates, lead_times)
    demand, orders = mixes[:, :-1], mixes[:, 1:]
    mine, theirs = rates[:, :, None], rates[:, None, :]
    products = mine * theirs / (mine + theirs - mine * theirs)
    periods = np.arange(max(lead_times))
    left = np.broadcast_to(1 - mine, (*rates.shape, len(periods))).cumprod(axis=2)
    before_delivery = ((demand @ (1 - left)) ** 2 * (periods < np.array(lead_times)[:, None])).sum(axis=2)
    after_delivery = (orders.diagonal(1, axis1=1, axis2=2) * (times - 1)) ** 2 / (2 * times - 1)
    return np.maximum((orders @ products * orders).sum(axis=2), 0), before_delivery + after_delivery


def order_paths(times: Floats, lead_times: Sequence[int], surprises: Floats) -> Floats:
    """Each stage's orders, less their mean, when end demand departs from its mean by `surprises`."""
    rates = _rates(times[None])
    smoothed, state = np.empty((len(surprises), rates.size)), np.zeros(rates.size)
    for period, surprise in enumerate(surprises):
        smoothed[period] = state = state + rates[0] * (surprise - state)
    return np.asarray(_mixes(rates, lead_times)[0, 1:] @ smoothed.T)


def _rates(times: Floats) -> Floats:
    """End demand comes first: it is the sequence that is over after one period."""
    return np.hstack([np.ones((len(times), 1)), 1 / times])


def _mixes(rates: Floats, lead_times: Sequence[int]) -> Floats:
    """For each tuning, each sequence's share of end demand (row 0), and then of each stage's orders."""
    mixes = np.zeros((*rates.shape, rates.shape[1]))
    mixes[:, 0, 0] = 1
    for seen, lead_time in enumerate(lead_times, 1):
        demand = mixes[:, seen - 1, :seen]
        foreseen = demand * (1 - rates[:, :seen]) ** lead_time
        if not lead_time:
            foreseen[:, 0] -= (demand * rates[:, :seen]).sum(axis=1)
        mixes[:, seen, :seen], mixes[:, seen, seen] = foreseen, (demand - foreseen).sum(axis=1)
    return mixes
