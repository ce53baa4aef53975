"""One dealer and one product, period by period: equations 1 to 5.

    regular_level, expedited_level   z_r and z_e
    lost_at_once, lost_per_period    β0 and β1
    net_stock, position              I and IP

A sale earns the `margin` over the regular cost, and an expedited unit costs the `premium` more.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats


class Dealer(NamedTuple):
    """With no expedited path, `expedited_time` is −1. The margin includes any penalty for a lost sale."""

    regular_time: int
    expedited_time: int
    margin: float
    premium: float
    holding: float
    backorder: float
    lost_at_once: float
    lost_per_period: float
    newest_first: bool


class Period(NamedTuple):
    """What happened in one period. Stock and position are those at its end."""

    receipts: float
    new_unserved: float
    old_unserved: float
    lost: float
    expedited_order: float
    regular_order: float
    net_stock: float
    position: float


class Outcome(NamedTuple):
    """Means a period, and the variances of the orders."""

    profit: float
    demand: float
    lost: float
    on_hand: float
    backorders: float
    expedited: float
    regular_variance: float
    expedited_variance: float
    order_variance: float


@njit(cache=True, inline="always")
def _positive(value: float) -> float:
    return value if value > 0 else 0.0


@njit(cache=True, inline="always")
def opening(regular_level: float) -> Period:
    """A run starts with the regular level on hand."""
    return Period(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, regular_level, regular_level)


@njit(cache=True, inline="always")
def slot_after(dealer: Dealer, slot: int, periods: int) -> int:
    """Orders in transit are kept in a ring, with a slot for this period and each of the regular lead time."""
    later = slot + periods
    return later if later <= dealer.regular_time else later - dealer.regular_time - 1


@njit(cache=True, inline="always")
def unserved(dealer: Dealer, net_stock: float, receipts: float, demand: float) -> tuple[float, float]:
    """The brackets of equation 1: this period's demand that finds no stock, and the backorders that still wait."""
    if net_stock >= 0 and net_stock + receipts >= demand:
        return 0.0, 0.0
    on_hand = _positive(net_stock)
    if dealer.newest_first:
        new, for_backorders = _positive(demand - on_hand - receipts), _positive(receipts - demand)
    else:
        new, for_backorders = _positive(demand - _positive(net_stock + receipts)), receipts
    return new, _positive(on_hand - net_stock - for_backorders)


@njit(cache=True, inline="always")
def advance(
    dealer: Dealer, regular_level: float, expedited_level: float, last: Period, arriving: float, demand: float
) -> Period:
    """Equations 1 to 4. An order with no lead time arrives before anyone gives up."""
    position, expedited = last.position - demand, 0.0
    if dealer.expedited_time == 0:
        expedited = _positive(expedited_level - position)
    receipts = arriving + expedited
    if dealer.regular_time == 0:
        receipts += demand
    new, old = unserved(dealer, last.net_stock, receipts, demand)
    lost = dealer.lost_at_once * new + dealer.lost_per_period * old
    net_stock, position = last.net_stock + receipts - demand + lost, position + lost
    if dealer.expedited_time > 0:
        expedited = _positive(expedited_level - position)
    regular = _positive(regular_level - position - expedited)
    return Period(receipts, new, old, lost, expedited, regular, net_stock, position + expedited + regular)


@njit(cache=True, inline="always")
def send_orders(dealer: Dealer, in_transit: Floats, slot: int, period: Period) -> None:
    """Clears this period's slot, and books its orders for when they arrive."""
    in_transit[slot] = 0.0
    if dealer.expedited_time > 0:
        in_transit[slot_after(dealer, slot, dealer.expedited_time)] += period.expedited_order
    if dealer.regular_time > 0:
        in_transit[slot_after(dealer, slot, dealer.regular_time)] += period.regular_order


@njit(cache=True, nogil=True)
def simulate(dealer: Dealer, demand: Floats, regular_level: float, expedited_level: float) -> Outcome:
    """Equation 5, averaged. The first lead time is not counted."""
    in_transit, slot, period = np.zeros(dealer.regular_time + 1), 0, opening(regular_level)
    demanded = lost = on_hand = backorders = expedited = regular = 0.0
    expedited_squares = regular_squares = order_squares = 0.0
    for time in range(len(demand)):
        period = advance(dealer, regular_level, expedited_level, period, in_transit[slot], demand[time])
        send_orders(dealer, in_transit, slot, period)
        slot = slot_after(dealer, slot, 1)
        if time >= dealer.regular_time:
            demanded += demand[time]
            lost += period.lost
            on_hand += _positive(period.net_stock)
            backorders = backorders + _positive(period.net_stock) - period.net_stock
            expedited += period.expedited_order
            regular += period.regular_order
            expedited_squares += period.expedited_order**2
            regular_squares += period.regular_order**2
            order_squares += (period.expedited_order + period.regular_order) ** 2
    count = len(demand) - dealer.regular_time
    profit = dealer.margin * (demanded - lost) - dealer.premium * expedited
    profit -= dealer.holding * on_hand + dealer.backorder * backorders
    mean_expedited, mean_regular = expedited / count, regular / count
    return Outcome(
        profit=profit / count,
        demand=demanded / count,
        lost=lost / count,
        on_hand=on_hand / count,
        backorders=backorders / count,
        expedited=mean_expedited,
        regular_variance=max(0.0, regular_squares / count - mean_regular**2),
        expedited_variance=max(0.0, expedited_squares / count - mean_expedited**2),
        order_variance=max(0.0, order_squares / count - (mean_expedited + mean_regular) ** 2),
    )
