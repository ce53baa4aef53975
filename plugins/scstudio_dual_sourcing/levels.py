"""The search for a dealer's regular and expedited levels, z_r and z_e, on one sample of demand."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints
from scstudio_dual_sourcing.ascent import Grid, ascend, empty_memory
from scstudio_dual_sourcing.dealer import Dealer, simulate
from scstudio_dual_sourcing.derivatives import profit_gradient

_Point = tuple[int, int]
# Staying comes first, so that it wins a tie.
_UP_AND_DOWN = np.array([(0, 0), (1, 0), (-1, 0)], np.int64)
_AROUND = np.array([(a, b) for a in (0, 1, -1) for b in (0, 1, -1, 2, -2)], np.int64)


def level_step(dealer: Dealer, demand: Floats) -> float:
    """One unit, unless demand is so large that one makes no difference."""
    return float(max(1, math.floor(max(demand.std() * math.sqrt(dealer.regular_time), 1e-6 * demand.mean()) / 30)))


def best_levels(dealer: Dealer, demand: Floats, tick: Callable[[], None] = lambda: None) -> tuple[float, float]:
    """Gradient steps on a part of the sample, then a search of whole levels on all of it."""
    if not dealer.regular_time:
        return 0.0, 0.0
    unit, dual = level_step(dealer, demand), dealer.expedited_time >= 0
    start = demand[: max(len(demand) // 4, 2 * dealer.regular_time + 100)]
    climbed, largest = _climb(dealer, start, float(start.mean()), float(start.std()), unit), float(demand.max())
    grid = Grid(dealer, demand, unit, largest * dealer.regular_time / unit + 1)
    never, known = math.ceil(largest / unit), empty_memory()

    def peaks(points: list[_Point], moves: Ints) -> list[tuple[_Point, float]]:
        """The peak that each point leads to, and its profit."""
        at, found, done = np.array(points, np.int64), np.empty(len(points)), False
        while not done:
            tick()
            done = ascend(grid, at, moves, known, found)
        return [((top, gap), profit) for (top, gap), profit in zip(at.tolist(), found.tolist(), strict=True)]

    first = peaks([(min(round(climbed[0] / unit), int(grid.highest)), never)], _UP_AND_DOWN)
    best = first[0][0]
    if dual:
        gap = min(never, max(0, round((climbed[0] - climbed[1]) / unit)))
        # The profit is flat where nothing is expedited, and need not have one peak along the gap.
        gaps = sorted({gap, *(never * part // 8 for part in (0, 1, 2, 3, 4))})
        starts = dict([*first, *peaks([(best[0], each) for each in gaps], _UP_AND_DOWN)])
        highest = sorted(set(starts), key=starts.__getitem__)[-3:]
        best = max(peaks(highest, _AROUND), key=lambda peak: peak[1])[0]
    return best[0] * unit, (best[0] - best[1]) * unit if dual and best[1] < min(never, best[0]) else 0.0


@njit(cache=True, nogil=True)
def _climb(dealer: Dealer, demand: Floats, mean: float, std: float, unit: float) -> tuple[float, float]:
    """Each step follows the sign of its slope, and halves when that changes."""
    lead_time_demand_std = std * math.sqrt(dealer.regular_time)
    point = [mean * dealer.regular_time + 2 * lead_time_demand_std, mean + std]  # z_r, and z_r − z_e
    steps, last = [lead_time_demand_std / 2 + 0.01 * mean, std / 2 + 0.01 * mean], [0.0, 0.0]
    for _ in range(40):
        by_regular, by_expedited = profit_gradient(dealer, demand, point[0], max(point[0] - point[1], 0.0))
        slopes = by_regular + by_expedited if point[0] > point[1] else by_regular, -by_expedited
        for axis in range(2):
            sign = np.sign(slopes[axis])
            steps[axis] *= 1.2 if sign * last[axis] > 0 else 0.9 if last[axis] == 0 else 0.5
            point[axis], last[axis] = max(point[axis] + sign * steps[axis], 0.0), sign
        if max(steps[0] * abs(last[0]), steps[1] * abs(last[1])) < 0.2 * unit:
            break
    return point[0], point[0] - point[1]


def warm_up() -> None:
    dealer = Dealer(1, 0, 1.0, 1.0, 1.0, 0.0, 0.5, 0.5, True)
    simulate(dealer, np.ones(3), 1.0, 0.0)
    best_levels(dealer, np.ones(3))
