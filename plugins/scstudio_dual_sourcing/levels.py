"""The search for a dealer's regular and expedited levels, z_r and z_e, on one sample of demand."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_dual_sourcing.batches import profits, spare_lanes
from scstudio_dual_sourcing.dealer import Dealer, simulate
from scstudio_dual_sourcing.derivatives import profit_gradient

_Point = tuple[int, int]
_UP_AND_DOWN = ((1, 0), (-1, 0))
_AROUND = tuple((a, b) for a in (0, 1, -1) for b in (0, 1, -1, 2, -2) if a or b)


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
    search = _WholeLevels(dealer, demand, unit, largest * dealer.regular_time / unit + 1, tick)
    never = math.ceil(largest / unit)
    [best] = search.ascend([(min(round(climbed[0] / unit), int(search.highest)), never)], _UP_AND_DOWN)
    if dual:
        gap = min(never, max(0, round((climbed[0] - climbed[1]) / unit)))
        # The profit is flat where nothing is expedited, and need not have one peak along the gap.
        gaps = sorted({gap, *(never * part // 8 for part in (0, 1, 2, 3, 4))})
        starts = search.ascend([(best[0], each) for each in gaps], _UP_AND_DOWN)
        best = max(search.ascend(sorted({best, *starts}, key=search.profit)[-3:], _AROUND), key=search.profit)
    return best[0] * unit, (best[0] - best[1]) * unit if dual and best[1] < min(never, best[0]) else 0.0


class _WholeLevels:
    """A point is z_r and z_r − z_e in steps of `unit`, in which the two barely interact."""

    def __init__(self, dealer: Dealer, demand: Floats, unit: float, highest: float, tick: Callable[[], None]) -> None:
        self._dealer, self._demand, self._unit, self.highest, self._tick = dealer, demand, unit, highest, tick
        self._profits: dict[_Point, float] = {}
        self.profit = self._profits.__getitem__

    def ascend(self, points: list[_Point], moves: Sequence[_Point]) -> list[_Point]:
        """The peak that each point leads to. All move in step, so that their neighbours are simulated together."""
        points, climbing = points.copy(), list(range(len(points)))
        while climbing:
            around = {at: [points[at], *[(points[at][0] + a, points[at][1] + b) for a, b in moves]] for at in climbing}
            if unknown := {point for nearby in around.values() for point in nearby} - self._profits.keys():
                self._simulate(self._with_further_points(unknown))
            for at, nearby in around.items():
                points[at] = max(nearby, key=self.profit)
            climbing = [at for at in climbing if points[at] != around[at][0]]
        return points

    def _with_further_points(self, points: set[_Point]) -> set[_Point]:
        """Spare lanes cost nothing, so they take the points that a climb may come to next."""
        if spare := spare_lanes(len(points)):
            further = [(top + step, gap) for step in (1, -1, 2, -2) for top, gap in points]
            points.update([each for each in further if each not in points and each not in self._profits][:spare])
        return points

    def _simulate(self, points: set[_Point]) -> None:
        """Of equals, the lower levels win."""
        self._profits.update(dict.fromkeys(points, -math.inf))
        if allowed := [(top, gap) for top, gap in points if 0 <= top <= self.highest and gap >= 0]:
            self._tick()
            levels = np.array([(top * self._unit, max(top - gap, 0) * self._unit) for top, gap in allowed])
            for (top, gap), profit in zip(allowed, profits(self._dealer, self._demand, levels).tolist(), strict=True):
                self._profits[top, gap] = profit * (1 + 1e-13 * (min(gap, top) - top))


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
