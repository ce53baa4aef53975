"""`dealer.simulate`'s profit, to the last digit, for many pairs of levels at once.

Each period depends on the last, so one run leaves most of the processor idle. Runs side by side, in lanes, fill its
vectors.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_dual_sourcing.dealer import Dealer, Period, advance, simulate, slot_after

_LANES, _VECTOR = 32, 8
_FEWEST_SIDE_BY_SIDE = 3
# Where each quantity's lanes begin. They share one array, so that the compiler can see that they do not overlap.
_REGULAR_LEVEL, _EXPEDITED_LEVEL, _NET_STOCK, _POSITION = range(0, 4 * _LANES, _LANES)
_ARRIVING, _EXPEDITED_ORDER, _REGULAR_ORDER = range(4 * _LANES, 7 * _LANES, _LANES)
_LOST, _ON_HAND, _BACKORDERS, _EXPEDITED = range(7 * _LANES, 11 * _LANES, _LANES)


@njit(cache=True)
def spare_lanes(count: int) -> int:
    """How many more pairs of levels could join so many, at no cost."""
    return -count % _VECTOR if count % _VECTOR >= _FEWEST_SIDE_BY_SIDE else 0


@njit(cache=True, nogil=True)
def profits(dealer: Dealer, demand: Floats, levels: Floats) -> Floats:
    """Each row of `levels` is a regular and an expedited level. The regular lead time is at least a period."""
    found, done = np.empty(len(levels)), 0
    while len(levels) - done >= _FEWEST_SIDE_BY_SIDE:
        count = min(len(levels) - done, _LANES)
        if count % _VECTOR < _FEWEST_SIDE_BY_SIDE:
            count -= count % _VECTOR
        _side_by_side(dealer, demand, levels[done : done + count], found[done : done + count])
        done += count
    for row in range(done, len(levels)):
        found[row] = simulate(dealer, demand, levels[row, 0], levels[row, 1]).profit
    return found


@njit(cache=True, nogil=True)
def _side_by_side(dealer: Dealer, demand: Floats, levels: Floats, found: Floats) -> None:
    spare = dealer.regular_time + 1  # a row for expedited orders that are never in transit
    in_transit, slot, demanded = np.zeros((spare + 1, _LANES)), 0, 0.0
    lanes, used = np.zeros(11 * _LANES), -(-len(levels) // _VECTOR) * _VECTOR
    for lane in range(len(levels)):
        lanes[_REGULAR_LEVEL + lane] = lanes[_NET_STOCK + lane] = lanes[_POSITION + lane] = levels[lane, 0]
        lanes[_EXPEDITED_LEVEL + lane] = levels[lane, 1]
    for time in range(len(demand)):
        if time == dealer.regular_time:  # the first lead time is not counted
            lanes[_LOST:], demanded = 0.0, 0.0
        wanted = demand[time]
        demanded += wanted
        for lane in range(used):
            last = Period(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, lanes[_NET_STOCK + lane], lanes[_POSITION + lane])
            regular_level, expedited_level = lanes[_REGULAR_LEVEL + lane], lanes[_EXPEDITED_LEVEL + lane]
            period = advance(dealer, regular_level, expedited_level, last, lanes[_ARRIVING + lane], wanted)
            on_hand = period.net_stock if period.net_stock > 0 else 0.0
            lanes[_NET_STOCK + lane], lanes[_POSITION + lane] = period.net_stock, period.position
            lanes[_EXPEDITED_ORDER + lane], lanes[_REGULAR_ORDER + lane] = period.expedited_order, period.regular_order
            lanes[_LOST + lane] += period.lost
            lanes[_ON_HAND + lane] += on_hand
            lanes[_BACKORDERS + lane] = lanes[_BACKORDERS + lane] + on_hand - period.net_stock
            lanes[_EXPEDITED + lane] += period.expedited_order
        regular_due, expedited_due = slot_after(dealer, slot, dealer.regular_time), spare
        if dealer.expedited_time > 0:
            expedited_due = slot_after(dealer, slot, dealer.expedited_time)
        slot = slot_after(dealer, slot, 1)
        # Unsigned rows spare a test for negative indexes in this, the one loop that is not in vectors.
        regular_row, expedited_row, next_row = np.uint64(regular_due), np.uint64(expedited_due), np.uint64(slot)
        for lane in range(len(levels)):
            in_transit[regular_row, lane] = lanes[_REGULAR_ORDER + lane]
            in_transit[expedited_row, lane] += lanes[_EXPEDITED_ORDER + lane]
            lanes[_ARRIVING + lane] = in_transit[next_row, lane]
    for lane in range(len(levels)):
        profit = dealer.margin * (demanded - lanes[_LOST + lane]) - dealer.premium * lanes[_EXPEDITED + lane]
        profit -= dealer.holding * lanes[_ON_HAND + lane] + dealer.backorder * lanes[_BACKORDERS + lane]
        found[lane] = profit / (len(demand) - dealer.regular_time)
