"""Tables of safety stock by point and net replenishment time, in bounded memory and time."""

from __future__ import annotations

import time
from collections.abc import Callable

import numpy as np

from scstudio.api import Floats, Ints

_CELLS_AT_ONCE = 100_000
# Steps with so few significant binary digits are always worked out: 0, 1, 2, 4, 8 …
_FEWEST_DIGITS = 1


def tabulate(stock_at: Callable[[Ints, Ints], Floats], longest: Ints, deadline: float) -> tuple[Floats, bool]:
    """The table, which never falls along a row, and whether it is complete up to each point's `longest` step.

    `stock_at(points, steps)` takes its steps by [point, column]. Steps are worked out from coarse to fine. Those that
    the deadline leaves out take the value of the step before, so the table is still a lower bound.
    """
    steps = np.arange(longest.max() + 1)
    digits = np.frexp(steps // (steps & -steps).clip(1))[1]
    waiting, table = steps[np.argsort(digits.clip(_FEWEST_DIGITS), kind="stable")], np.zeros((len(longest), len(steps)))
    at_once = _CELLS_AT_ONCE // len(longest) + 1
    for first in range(0, len(steps), at_once):
        columns = waiting[first : first + at_once]
        if digits[columns[0]] > _FEWEST_DIGITS and time.perf_counter() >= deadline:
            return np.maximum.accumulate(table, axis=1, out=table), False
        points = np.flatnonzero(longest >= columns.min())
        table[np.ix_(points, columns)] = stock_at(points, np.tile(columns, (len(points), 1)))
    return np.maximum.accumulate(table, axis=1, out=table), True
