"""The compiled passes over the states. Arrays are indexed [n2, n3, n1]: second-stage stock, orders, first-stage stock.

Goods ship only when the second stage is empty (lemma 1). Between shipments, n1 only rises, and n3 falls only with n2,
so no state is met twice. One pass in the right order therefore carries values, or probability, across a whole cycle.
An order that would take n3 past the edge is turned away.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_push_pull.system import System


@njit(cache=True, nogil=True)
def best_shipments(system: System, values: Floats, capped: bool, after: Floats, ship: Any) -> None:
    """With the second stage empty: the best size, and the value after paying for it."""
    most, width = len(values) - 1, values.shape[2]
    for n3 in range(values.shape[1]):
        best, sizes = after[n3], ship[n3]
        best[0] = np.inf
        for n1 in range(1, width):
            sizes[n1] = min(n1, most)
            best[n1] = values[sizes[n1], n3, n1 - sizes[n1]]
        for size in range(1, 1 if capped else most):
            for left in range(1, width - size):
                if values[size, n3, left] < best[size + left]:
                    best[size + left], sizes[size + left] = values[size, n3, left], size
        best += system.shipment


@njit(cache=True, nogil=True)
def charge(values: Floats, times: Floats, rate: float) -> None:
    """Take a further `rate` a period off the values."""
    flat_values, flat_times = values.ravel(), times.ravel()
    for state in range(len(flat_values)):
        flat_values[state] -= rate * flat_times[state]


@njit(cache=True, nogil=True, fastmath={"contract", "arcp"})
def improve(system: System, gain: float, after: Floats, values: Floats, times: Floats, produce: Any, ship: Any) -> None:
    """Each state's least cost, less `gain` a period, up to the next shipment and its value; and the time until then."""
    last_order, last_unit = values.shape[1] - 1, values.shape[2] - 1
    for n2 in range(len(values)):
        for n3 in range(last_order, -1, -1):
            up, down = system.arrivals * (n3 < last_order), system.second_rate * (n2 > 0 and n3 > 0)
            above, below = (n2, min(n3 + 1, last_order)), (max(n2 - 1, 0), max(n3 - 1, 0))
            idle, busy = 1 / (up + down) if up + down else 0.0, 1 / (up + down + system.first_rate)
            fixed, value, time = system.second_holding * n2 + system.waiting * n3 - gain, np.inf, 0.0
            for n1 in range(last_unit, -1, -1):
                cost = fixed + system.first_holding * n1 + up * values[above][n1] + down * values[below][n1]
                span = 1 + up * times[above][n1] + down * times[below][n1]
                making, resting = (cost + system.first_rate * value) * busy, cost * idle if idle else np.inf
                produce[n2, n3, n1] = makes = making < resting
                value, time = (making, (span + system.first_rate * time) * busy) if makes else (resting, span * idle)
                if n2 == 0:
                    if after[n3, n1] < value:
                        value, time = after[n3, n1], 0.0
                    else:
                        ship[n3, n1] = 0
                values[n2, n3, n1], times[n2, n3, n1] = value, time


@njit(cache=True, nogil=True)
def gain_bounds(system: System, values: Floats, capped: bool) -> tuple[float, float]:
    """The least and greatest step of the optimality equation. The best average cost lies between them."""
    last_order, last_unit = values.shape[1] - 1, values.shape[2] - 1
    total = system.arrivals + system.first_rate + system.second_rate
    drift = np.empty(values.shape)
    for n2 in range(len(values)):
        for n3 in range(last_order + 1):
            for n1 in range(last_unit + 1):
                here = values[n2, n3, n1]
                change = system.first_holding * n1 + system.second_holding * n2 + system.waiting * n3
                change += system.arrivals * (values[n2, min(n3 + 1, last_order), n1] - here)
                change += system.second_rate * (values[n2 - 1, n3 - 1, n1] - here) if n2 and n3 else 0.0
                making = system.first_rate * (values[n2, n3, n1 + 1] - here) if n1 < last_unit else np.inf
                stuck = n2 == 0 and n3 == last_order  # it may not rest where orders are turned away
                drift[n2, n3, n1] = change + (making if stuck else min(0.0, making))
    for n3 in range(last_order + 1):
        for n1 in range(1, last_unit + 1):
            most = min(n1, len(values) - 1)
            for size in range(most if capped else 1, most + 1):
                jump = system.shipment + values[size, n3, n1 - size] - values[0, n3, n1]
                drift[0, n3, n1] = min(drift[0, n3, n1], total * jump + drift[size, n3, n1 - size])
    return drift.min(), drift.max()


@njit(cache=True, nogil=True, fastmath={"contract", "arcp"})
def follow(system: System, produce: Any, ship: Any, shipping: Floats, times: Floats) -> Floats:
    """From the chances of shipping from each state: the time then spent in each, and the next shipment's chances."""
    last_order, last_unit = times.shape[1] - 1, times.shape[2] - 1
    times[:] = 0  # what flows in, until the state's own turn comes
    for n3 in range(last_order + 1):
        for n1 in range(last_unit + 1):
            times[ship[n3, n1], n3, n1 - ship[n3, n1]] += shipping[n3, n1]
    following = np.zeros(shipping.shape)
    for n2 in range(len(times) - 1, -1, -1):
        for n3 in range(last_order + 1):
            up, down = system.arrivals * (n3 < last_order), system.second_rate * (n2 > 0 and n3 > 0)
            made = 0.0
            for n1 in range(last_unit + 1):
                entering, making = times[n2, n3, n1] + made, system.first_rate * produce[n2, n3, n1]
                times[n2, n3, n1] = made = 0.0
                if n2 == 0 and ship[n3, n1]:
                    following[n3, n1] = entering
                elif abs(entering) > 1e-100:  # a guess at the chances may be slightly negative
                    times[n2, n3, n1] = time = entering / (up + down + making)
                    made = time * making
                    if up:
                        times[n2, n3 + 1, n1] += time * up
                    if down:
                        times[n2 - 1, n3 - 1, n1] += time * down
    return following
