"""The cheapest min-max policy: Y.-S. Zheng and A. Federgruen, Operations Research 39(4), 1991, 654–665.

    G(y)     `costs[y]`: the holding and backorder cost that follows a review which leaves the position at y
    m(j)     `visits[j]`: the reviews in a cycle that leave the position j below the maximum
    c(s, S)  (K + Σ m(j) G(S − j)) / Σ m(j), over j from 0 to S − s − 1: the mean cost from one review to the next

Positions are indexes into `costs`.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from scstudio.api import Floats


@njit(cache=True, nogil=True, error_model="numpy")
def renewal_visits(masses: Floats) -> Floats:
    """m, from the chances that the demand between two reviews is 0, 1, 2 and so on."""
    visits, some = np.empty(len(masses)), max(1 - masses[0], 1e-15)
    for depth in range(len(masses)):
        total = 0.0 if depth else 1.0
        for size in range(1, depth + 1):
            total += masses[size] * visits[depth - size]
        visits[depth] = total / some
    return visits


@njit(cache=True, error_model="numpy")
def _mean_cost(costs: Floats, visits: Floats, order_cost: float, low: int, high: int) -> float:
    total, reviews = order_cost, 0.0
    for depth in range(high - low):
        total += visits[depth] * costs[high - depth]
        reviews += visits[depth]
    return total / reviews


@njit(cache=True, nogil=True, error_model="numpy")
def best_min_max(costs: Floats, visits: Floats, order_cost: float, cheapest: int) -> tuple[int, int]:
    """s and S, given the position at which G is lowest. `visits` is as long as `costs`."""
    high, low = cheapest, cheapest - 1
    while low > 0 and _mean_cost(costs, visits, order_cost, low, high) > costs[low]:
        low -= 1
    best, tried = _mean_cost(costs, visits, order_cost, low, high), high + 1
    while tried < len(costs) and costs[tried] <= best:
        if _mean_cost(costs, visits, order_cost, low, tried) < best:
            high = tried
            while low + 1 < high and _mean_cost(costs, visits, order_cost, low, high) <= costs[low + 1]:
                low += 1
            best = _mean_cost(costs, visits, order_cost, low, high)
        tried += 1
    return low, high
