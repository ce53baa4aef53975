"""One dealer and one product: equations 1 to 5, their derivatives (appendix A), and the search for the two levels.

    regular, expedited   z_r and z_e
    at_once, per_period  β0 and β1

A sale earns the `margin` over the regular cost, and an expedited unit costs the `premium` more.
"""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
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
    at_once: float
    per_period: float
    newest_first: bool


class Outcome(NamedTuple):
    """Means a period. The slopes are those of profit by each level."""

    profit: float
    by_regular: float
    by_expedited: float
    demand: float
    lost: float
    on_hand: float
    backorders: float
    expedited: float
    regular_variance: float
    expedited_variance: float
    order_variance: float


@njit(cache=True, inline="always")
def _plus(value: float, slopes: complex) -> tuple[float, complex]:
    return (value, slopes) if value > 0 else (0.0, 0j)


@njit(cache=True, inline="always")
def losses(
    dealer: Dealer, level: float, d_level: complex, got: float, d_got: complex, asked: float
) -> tuple[float, complex]:
    """Equation 1. A `d_` name holds two derivatives: by z_r as its real part, and by z_e as its imaginary part."""
    stock, d_stock = _plus(level, d_level)
    if dealer.newest_first:
        new, d_new = _plus(asked - stock - got, -d_stock - d_got)
        spare, d_spare = _plus(got - asked, d_got)
    else:
        left, d_left = _plus(level + got, d_level + d_got)
        (new, d_new), spare, d_spare = _plus(asked - left, -d_left), got, d_got
    old, d_old = _plus(stock - level - spare, d_stock - d_level - d_spare)
    return dealer.at_once * new + dealer.per_period * old, dealer.at_once * d_new + dealer.per_period * d_old


@njit(cache=True, nogil=True)
def play(dealer: Dealer, demand: Floats, regular: float, expedited: float) -> Outcome:
    """The first lead time is not counted. An order with no lead time arrives before anyone gives up."""
    depth, count = dealer.regular_time + 1, len(demand) - dealer.regular_time
    due, d_due = np.zeros(depth), np.zeros(depth, np.complex128)
    level, d_level, position, d_position, slot = regular, 1 + 0j, regular, 1 + 0j, 0
    asked_sum = lost_sum = stock_sum = owed_sum = fast_sum = slow_sum = fast_squares = slow_squares = squares = 0.0
    slopes = 0j
    for period in range(len(demand)):
        asked, got, d_got = demand[period], due[slot], d_due[slot]
        due[slot], d_due[slot], fast, d_fast = 0.0, 0j, 0.0, 0j
        position -= asked
        if dealer.expedited_time == 0:
            fast, d_fast = _plus(expedited - position, 1j - d_position)
        got, d_got = got + fast + asked * (depth == 1), d_got + d_fast
        lost, d_lost = 0.0, 0j
        if level < 0 or level + got < asked:
            lost, d_lost = losses(dealer, level, d_level, got, d_got, asked)
        level, d_level = level + got - asked + lost, d_level + d_got + d_lost
        position, d_position = position + lost, d_position + d_lost
        if dealer.expedited_time > 0:
            fast, d_fast = _plus(expedited - position, 1j - d_position)
            ahead = slot + dealer.expedited_time - depth * (slot + dealer.expedited_time >= depth)
            due[ahead], d_due[ahead] = due[ahead] + fast, d_due[ahead] + d_fast
        slow, d_slow = _plus(regular - position - fast, 1 - d_position - d_fast)
        position, d_position = position + fast + slow, d_position + d_fast + d_slow
        if depth > 1:
            ahead = slot - 1 if slot else depth - 1
            due[ahead], d_due[ahead] = due[ahead] + slow, d_due[ahead] + d_slow
        slot = slot + 1 if slot + 1 < depth else 0
        if period >= dealer.regular_time:
            stock, d_stock = _plus(level, d_level)
            slopes -= dealer.margin * d_lost + dealer.premium * d_fast + dealer.holding * d_stock
            slopes -= dealer.backorder * (d_stock - d_level)
            asked_sum, lost_sum, stock_sum = asked_sum + asked, lost_sum + lost, stock_sum + stock
            owed_sum, fast_sum, slow_sum = owed_sum + stock - level, fast_sum + fast, slow_sum + slow
            fast_squares, slow_squares = fast_squares + fast * fast, slow_squares + slow * slow
            squares += (fast + slow) ** 2
    profit = dealer.margin * (asked_sum - lost_sum) - dealer.premium * fast_sum
    profit -= dealer.holding * stock_sum + dealer.backorder * owed_sum
    fast, slow = fast_sum / count, slow_sum / count
    return Outcome(
        profit / count, slopes.real / count, slopes.imag / count, asked_sum / count, lost_sum / count,
        stock_sum / count, owed_sum / count, fast, max(0.0, slow_squares / count - slow**2),
        max(0.0, fast_squares / count - fast**2), max(0.0, squares / count - (fast + slow) ** 2),
    )  # fmt: skip


def level_step(dealer: Dealer, demand: Floats) -> float:
    """One unit, unless demand is so large that one makes no difference."""
    return float(max(1, math.floor(max(demand.std() * math.sqrt(dealer.regular_time), 1e-6 * demand.mean()) / 30)))


def best_levels(dealer: Dealer, demand: Floats, tick: Callable[[], None] = lambda: None) -> tuple[float, float]:
    """Gradient steps on a part of the sample, then a search of whole levels on all of it."""
    if not dealer.regular_time:
        return 0.0, 0.0
    unit, dual = level_step(dealer, demand), dealer.expedited_time >= 0
    climbed = _climb(dealer, demand[: max(len(demand) // 4, 2 * dealer.regular_time + 100)], unit)
    highest = demand.max() * dealer.regular_time / unit + 1

    @functools.cache
    def profit(levels: tuple[int, int]) -> float:
        """The second is z_r − z_e, in which the two barely interact. Of equals, the lower levels win."""
        tick()
        top, gap = levels
        if not 0 <= top <= highest or gap < 0:
            return -math.inf
        return play(dealer, demand, top * unit, max(top - gap, 0) * unit).profit * (1 + 1e-13 * (min(gap, top) - top))

    def ascend(levels: tuple[int, int], moves: list[tuple[int, int]]) -> tuple[int, int]:
        while True:
            better = max(((levels[0] + a, levels[1] + b) for a, b in moves), key=profit)
            if profit(better) <= profit(levels):
                return levels
            levels = better

    never = math.ceil(demand.max() / unit)
    best = ascend((min(round(climbed[0] / unit), int(highest)), never), [(1, 0), (-1, 0)])
    if dual:
        gap = min(never, max(0, round((climbed[0] - climbed[1]) / unit)))
        # The profit is flat where nothing is expedited, and need not have one peak along the gap.
        gaps = sorted({gap, *(never * part // 8 for part in (0, 1, 2, 3, 4))})
        starts = [ascend((best[0], each), [(1, 0), (-1, 0)]) for each in gaps]
        around = [(a, b) for a in (0, 1, -1) for b in (0, 1, -1, 2, -2) if a or b]
        best = max((ascend(start, around) for start in sorted({best, *starts}, key=profit)[-3:]), key=profit)
    return best[0] * unit, (best[0] - best[1]) * unit if dual and best[1] < min(never, best[0]) else 0.0


def _climb(dealer: Dealer, demand: Floats, unit: float) -> tuple[float, float]:
    """Each step follows the sign of its slope, and halves when that changes."""
    mean, deviation = demand.mean(), demand.std()
    spread = deviation * math.sqrt(dealer.regular_time)
    point = np.array([mean * dealer.regular_time + 2 * spread, mean + deviation])  # z_r, and z_r − z_e
    steps, last = np.array([spread, deviation]) / 2 + 0.01 * mean, np.zeros(2)
    for _ in range(40):
        outcome = play(dealer, demand, point[0], max(point[0] - point[1], 0.0))
        signs = np.sign([outcome.by_regular + outcome.by_expedited * (point[0] > point[1]), -outcome.by_expedited])
        steps *= np.where(signs * last > 0, 1.2, np.where(last == 0, 0.9, 0.5))
        point, last = np.maximum(point + signs * steps, 0), signs
        if (steps * np.abs(signs)).max() < 0.2 * unit:
            break
    return float(point[0]), float(point[0] - point[1])


def warm_up() -> None:
    play(Dealer(1, 0, 1.0, 1.0, 1.0, 0.0, 0.5, 0.5, True), np.ones(3), 1.0, 0.0)
