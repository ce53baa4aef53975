"""How a dealer's profit on one sample of demand moves with its two levels: perturbation analysis (appendix A).

A `d_` name is the derivative of the quantity so named by one of the levels. The period that `dealer.advance` returns
says which side of each max(0, ·) was taken, and so which terms have a derivative.
"""

from __future__ import annotations

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_dual_sourcing.dealer import Dealer, Period, advance, opening, send_orders, slot_after


@njit(cache=True, inline="always")
def _if_positive(value: float, derivative: float) -> float:
    """The derivative of max(0, value)."""
    return derivative if value > 0 else 0.0


@njit(cache=True, inline="always")
def _d_unserved(
    dealer: Dealer, net_stock: float, period: Period, demand: float, d_net_stock: float, d_receipts: float
) -> tuple[float, float]:
    """Equation A6, line by line as in `dealer.unserved`."""
    if period.new_unserved == 0 and period.old_unserved == 0:
        return 0.0, 0.0
    d_on_hand = _if_positive(net_stock, d_net_stock)
    if dealer.newest_first:
        d_new, d_for_backorders = -d_on_hand - d_receipts, _if_positive(period.receipts - demand, d_receipts)
    else:
        d_new, d_for_backorders = -_if_positive(net_stock + period.receipts, d_net_stock + d_receipts), d_receipts
    d_old = d_on_hand - d_net_stock - d_for_backorders
    return _if_positive(period.new_unserved, d_new), _if_positive(period.old_unserved, d_old)


@njit(cache=True, inline="always")
def _d_advance(
    dealer: Dealer,
    last: Period,
    period: Period,
    demand: float,
    d_levels: tuple[float, float],
    d_last: Period,
    d_arriving: float,
) -> Period:
    """Equations A3 to A5, line by line as in `dealer.advance`. Each field of the answer is a derivative."""
    d_regular_level, d_expedited_level = d_levels
    d_position, d_expedited = d_last.position, 0.0
    if dealer.expedited_time == 0:
        d_expedited = _if_positive(period.expedited_order, d_expedited_level - d_position)
    d_receipts = d_arriving + d_expedited
    d_new, d_old = _d_unserved(dealer, last.net_stock, period, demand, d_last.net_stock, d_receipts)
    d_lost = dealer.lost_at_once * d_new + dealer.lost_per_period * d_old
    d_net_stock, d_position = d_last.net_stock + d_receipts + d_lost, d_position + d_lost
    if dealer.expedited_time > 0:
        d_expedited = _if_positive(period.expedited_order, d_expedited_level - d_position)
    d_regular = _if_positive(period.regular_order, d_regular_level - d_position - d_expedited)
    d_position = d_position + d_expedited + d_regular
    return Period(d_receipts, d_new, d_old, d_lost, d_expedited, d_regular, d_net_stock, d_position)


@njit(cache=True, inline="always")
def _add_d_profit(total: float, dealer: Dealer, period: Period, d_period: Period) -> float:
    """Equation A1."""
    d_on_hand = _if_positive(period.net_stock, d_period.net_stock)
    total -= dealer.margin * d_period.lost + dealer.premium * d_period.expedited_order + dealer.holding * d_on_hand
    return total - dealer.backorder * (d_on_hand - d_period.net_stock)


@njit(cache=True, nogil=True)
def profit_gradient(
    dealer: Dealer, demand: Floats, regular_level: float, expedited_level: float
) -> tuple[float, float]:
    """The derivatives of `dealer.simulate`'s profit by the regular level, and by the expedited level."""
    in_transit, transit_by_regular, transit_by_expedited = np.zeros((3, dealer.regular_time + 1))
    period, by_regular, by_expedited = opening(regular_level), opening(1.0), opening(0.0)
    slot, profit_by_regular, profit_by_expedited = 0, 0.0, 0.0
    for time in range(len(demand)):
        last, demanded = period, demand[time]
        period = advance(dealer, regular_level, expedited_level, last, in_transit[slot], demanded)
        by_regular = _d_advance(dealer, last, period, demanded, (1.0, 0.0), by_regular, transit_by_regular[slot])
        by_expedited = _d_advance(dealer, last, period, demanded, (0.0, 1.0), by_expedited, transit_by_expedited[slot])
        send_orders(dealer, in_transit, slot, period)
        send_orders(dealer, transit_by_regular, slot, by_regular)
        send_orders(dealer, transit_by_expedited, slot, by_expedited)
        slot = slot_after(dealer, slot, 1)
        if time >= dealer.regular_time:
            profit_by_regular = _add_d_profit(profit_by_regular, dealer, period, by_regular)
            profit_by_expedited = _add_d_profit(profit_by_expedited, dealer, period, by_expedited)
    count = len(demand) - dealer.regular_time
    return profit_by_regular / count, profit_by_expedited / count
