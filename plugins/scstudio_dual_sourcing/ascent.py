"""Steepest ascent over whole levels. A point is z_r and z_r − z_e in whole steps, in which the two barely interact."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints
from scstudio_dual_sourcing.batches import profits, spare_lanes
from scstudio_dual_sourcing.dealer import Dealer

_REMEMBERED = 1024
# A call returns after simulating about so many periods, so that its caller can report progress.
_PERIODS_IN_A_CALL = 1_000_000


class Grid(NamedTuple):
    """A step is `unit`, and z_r is at most `highest` steps."""

    dealer: Dealer
    demand: Floats
    unit: float
    highest: float


class Memory(NamedTuple):
    """The points simulated so far, and their profits. `size` holds how many there are."""

    points: Ints
    profits: Floats
    size: Ints


def empty_memory() -> Memory:
    return Memory(np.empty((_REMEMBERED, 2), np.int64), np.empty(_REMEMBERED), np.zeros(1, np.int64))


@njit(cache=True, nogil=True)
def ascend(grid: Grid, points: Ints, moves: Ints, known: Memory, found: Floats) -> bool:
    """Moves the points in step, so that their neighbours are simulated together. True once all are at a peak."""
    for _ in range(1 + _PERIODS_IN_A_CALL // len(grid.demand)):
        _simulate_neighbours(grid, points, moves, known)
        moved = False
        for at in range(len(points)):
            best, found[at] = 0, -np.inf
            for move in range(len(moves)):
                place = _place(known, points[at, 0] + moves[move, 0], points[at, 1] + moves[move, 1])
                if place >= 0 and known.profits[place] > found[at]:
                    best, found[at] = move, known.profits[place]
            points[at, 0], points[at, 1] = points[at, 0] + moves[best, 0], points[at, 1] + moves[best, 1]
            moved |= best > 0
        if not moved:
            return True
    return False


@njit(cache=True, nogil=True)
def _simulate_neighbours(grid: Grid, points: Ints, moves: Ints, known: Memory) -> None:
    if known.size[0] > _REMEMBERED // 2:
        known.size[0] = 0
    first = known.size[0]
    for at in range(len(points)):
        for move in range(len(moves)):
            _add(grid, known, points[at, 0] + moves[move, 0], points[at, 1] + moves[move, 1])
    needed = known.size[0]
    # Spare lanes cost nothing, so they take the points that a climb may come to next.
    most = needed + spare_lanes(needed - first)
    for step in (1, -1, 2, -2):
        for place in range(first, needed):
            if known.size[0] < most:
                _add(grid, known, known.points[place, 0] + step, known.points[place, 1])
    levels = np.empty((known.size[0] - first, 2))
    for row in range(len(levels)):
        top, gap = known.points[first + row, 0], known.points[first + row, 1]
        levels[row, 0], levels[row, 1] = top * grid.unit, max(top - gap, 0) * grid.unit
    for row, profit in enumerate(profits(grid.dealer, grid.demand, levels)):
        top, gap = known.points[first + row, 0], known.points[first + row, 1]
        known.profits[first + row] = profit * (1 + 1e-13 * (min(gap, top) - top))  # of equals, the lower levels win


@njit(cache=True, nogil=True)
def _add(grid: Grid, known: Memory, top: int, gap: int) -> None:
    if 0 <= top <= grid.highest and gap >= 0 and _place(known, top, gap) < 0:
        known.points[known.size[0], 0], known.points[known.size[0], 1] = top, gap
        known.size[0] += 1


@njit(cache=True, nogil=True)
def _place(known: Memory, top: int, gap: int) -> int:
    """−1 for a point that is not there."""
    for place in range(known.size[0] - 1, -1, -1):
        if known.points[place, 0] == top and known.points[place, 1] == gap:
            return place
    return -1
