"""The search for a dealer's regular and expedited levels, z_r and z_e, on one sample of demand."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable

import numpy as np

from scstudio.api import Floats
from scstudio_dual_sourcing.dealer import Dealer, simulate
from scstudio_dual_sourcing.derivatives import profit_gradient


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
        outcome = simulate(dealer, demand, top * unit, max(top - gap, 0) * unit)
        return outcome.profit * (1 + 1e-13 * (min(gap, top) - top))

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
    mean, std = demand.mean(), demand.std()
    lead_time_demand_std = std * math.sqrt(dealer.regular_time)
    point = np.array([mean * dealer.regular_time + 2 * lead_time_demand_std, mean + std])  # z_r, and z_r − z_e
    steps, last = np.array([lead_time_demand_std, std]) / 2 + 0.01 * mean, np.zeros(2)
    for _ in range(40):
        by_regular, by_expedited = profit_gradient(dealer, demand, point[0], max(point[0] - point[1], 0.0))
        signs = np.sign([by_regular + by_expedited if point[0] > point[1] else by_regular, -by_expedited])
        steps *= np.where(signs * last > 0, 1.2, np.where(last == 0, 0.9, 0.5))
        point, last = np.maximum(point + signs * steps, 0), signs
        if (steps * np.abs(signs)).max() < 0.2 * unit:
            break
    return float(point[0]), float(point[0] - point[1])


def warm_up() -> None:
    dealer = Dealer(1, 0, 1.0, 1.0, 1.0, 0.0, 0.5, 0.5, True)
    simulate(dealer, np.ones(3), 1.0, 0.0)
    profit_gradient(dealer, np.ones(3), 1.0, 0.0)
