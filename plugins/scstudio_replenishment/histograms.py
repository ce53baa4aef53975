"""Profiles from one simulated run.

With backorders, moving a stage's level by δ leaves its orders as they were and moves its net stock by δ. So each period
has a *shortfall*, the level less the net stock, that does not depend on the level. The period ends short at any level
below its shortfall, and a histogram of the shortfalls gives the stock and the service at every level.

The units that are late in a period are the backlog at its end, less the backlog if nothing had fallen due in it.
"""

from __future__ import annotations

import math

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints, PathBlock
from scstudio_replenishment.profiles import Profiles

# A bin holds a count and a sum of the shortfalls, and then the same before what fell due was taken.
_COUNT, _SUM, _COUNT_BEFORE, _SUM_BEFORE = range(4)
# In bins. A whole shortfall stays whole, whatever rationing has made of its last digits.
_SLACK = 1e-6


class Histograms:
    """Bin b of a stage holds the shortfalls up to (first + b) × width that the bin before does not."""

    def __init__(self, stages: Ints, levels: Floats, units: Floats, lowest: Floats, bins: int) -> None:
        """The arrays have an entry for each watched stage."""
        self._stages, self._levels, self._lowest = stages, levels, lowest
        self._width, self._first = units.copy(), np.zeros(len(stages))
        self._bins = np.zeros((len(stages), bins, 4))
        self._range = np.column_stack([np.full(len(stages), np.inf), lowest])

    def add(self, block: PathBlock) -> None:
        _add(block.net_stock, block.due, self._levels, self._range, self._first, self._width, self._bins)

    def profiles(self) -> Profiles:
        points = np.empty((6, self._bins.shape[0] * (self._bins.shape[1] + 1)))
        count = _tabulate(self._bins, self._first, self._width, self._range, self._lowest, points)
        return Profiles(self._stages[points[0, :count].astype(np.int64)], *points[1:, :count])


@njit(cache=True, nogil=True, error_model="numpy")
def _add(
    net_stock: Floats, due: Floats, levels: Floats, ranges: Floats, first: Floats, width: Floats, bins: Floats
) -> None:
    for stage in range(len(levels)):
        low, high, level = ranges[stage, 0], ranges[stage, 1], levels[stage]
        for step in range(len(due)):
            shortfall = level - net_stock[step, stage]
            low, high = min(low, shortfall - max(due[step, stage], 0.0)), max(high, shortfall)
        ranges[stage, 0], ranges[stage, 1] = low, high
        own, last = bins[stage], bins.shape[1] - 1
        if low < first[stage] * width[stage] or high > (first[stage] + last) * width[stage]:
            first[stage], width[stage] = _cover(own, first[stage], width[stage], low, high)
        per_unit, start = 1 / width[stage], first[stage] + _SLACK
        for step in range(len(due)):
            shortfall = level - net_stock[step, stage]
            before = shortfall - due[step, stage]
            place = max(0, min(last, math.ceil(shortfall * per_unit - start)))
            earlier = max(0, min(last, math.ceil(before * per_unit - start)))
            own[place, _COUNT] += 1
            own[place, _SUM] += shortfall
            own[earlier, _COUNT_BEFORE] += 1
            own[earlier, _SUM_BEFORE] += before


@njit(cache=True, error_model="numpy")
def _cover(bins: Floats, first: float, width: float, low: float, high: float) -> tuple[float, float]:
    """Move the bins, and merge them in pairs, until they cover this range. Return the new first bin and width."""
    count, merged = len(bins), 1.0
    while (high - low) / (width * merged) > count - 4 or max(abs(low), abs(high)) > 1e14 * width * merged:
        merged *= 2
    spare = count - (high - low) / (width * merged)
    new_first = np.floor(low / (width * merged) - (spare - 3) / 4)
    old = bins.copy()
    for place in range(count):
        for column in range(4):
            bins[place, column] = 0.0
    for place in range(count):
        if old[place, _COUNT] or old[place, _COUNT_BEFORE]:
            new = max(0, min(count - 1, int(np.ceil((first + place) / merged) - new_first)))
            for column in range(4):
                bins[new, column] += old[place, column]
    return new_first, width * merged


@njit(cache=True, nogil=True, error_model="numpy")
def _tabulate(bins: Floats, first: Floats, width: Floats, ranges: Floats, lowest: Floats, points: Floats) -> int:
    """Fill `points` with the columns of `Profiles`, and return how many there are."""
    count = 0
    for stage in range(len(bins)):
        own, steps, total, total_before = bins[stage], 0.0, 0.0, 0.0
        for place in range(len(own)):
            steps += own[place, _COUNT]
            total += own[place, _SUM]
            total_before += own[place, _SUM_BEFORE]
        above, excess, above_before, excess_before = steps, total, steps, total_before
        for place in range(-1, len(own)):
            if place < 0:  # the lowest level, if it lies below every shortfall
                level = lowest[stage]
                if level >= ranges[stage, 0] - width[stage]:
                    continue
            else:
                level = (first[stage] + place) * width[stage]
                above, excess = above - own[place, _COUNT], excess - own[place, _SUM]
                above_before -= own[place, _COUNT_BEFORE]
                excess_before -= own[place, _SUM_BEFORE]
                if level < max(lowest[stage] - _SLACK * width[stage], ranges[stage, 0] - width[stage]):
                    continue
            backlog = max(0.0, excess - level * above) if above else 0.0
            late = backlog - (max(0.0, excess_before - level * above_before) if above_before else 0.0)
            points[0, count], points[1, count] = stage, level
            points[2, count], points[3, count] = max(0.0, level + (backlog - total) / steps), backlog / steps
            points[4, count] = min(1.0, max(0.0, late / (total - total_before))) if total > total_before else 0.0
            points[5, count] = above / steps
            count += 1
            if not above:
                break
    return count
