"""Nets cancellations and returns against the sales that they undo."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray


def undone_periods(
    series: NDArray[Any], period: NDArray[Any], quantity: NDArray[np.float64], order: NDArray[Any], reach: int
) -> NDArray[Any]:
    """Each entry's period, with that of a negative entry moved back to the sale that it undoes.

    That is the latest sale of the same order, or else the latest of the same size within `reach` periods. An `order`
    of -1 is not known.
    """
    negative = quantity < 0
    if not negative.any():
        return period
    period, open_entries = period.copy(), np.isin(series, series[negative]) & (quantity != 0)
    for mark, limit in ((order, None), (np.abs(quantity), reach)):
        usable = open_entries & (mark >= 0)
        rows = np.flatnonzero(usable & np.isin(mark, mark[usable & negative]))
        rows = rows[np.lexsort((negative[rows], period[rows], mark[rows], series[rows]))]
        for place in np.flatnonzero(negative[rows]).tolist():
            row = rows[place]
            for earlier in (rows[at] for at in range(place - 1, -1, -1)):
                too_old = limit is not None and period[row] - period[earlier] > limit and not negative[earlier]
                if (series[earlier], mark[earlier]) != (series[row], mark[row]) or too_old:
                    break
                if not negative[earlier] and (open_entries[earlier] or limit is None):
                    period[row], open_entries[row], open_entries[earlier] = period[earlier], False, False
                    break
    return period


def carry_back(demand: NDArray[np.float64], returned: NDArray[np.float64], reach: int) -> list[int]:
    """Take what is still negative off the periods just before it. Return the rows in which some had to be dropped.

    `returned` is the part of each period's `demand` that is negative entries, as a positive number.
    """
    dropped = []
    for row, column in zip(*np.nonzero(demand < -1e-9), strict=True):
        owed, before = -demand[row, column], demand[row, max(0, column - reach) : column][::-1]
        demand[row, column], whole = 0, returned[row, column]
        if (before >= whole).any():  # part of one large order
            before[np.argmax(before >= whole)] -= whole
            demand[row, column] = whole - owed
        elif before.sum() >= owed:
            before[:] = np.minimum(before, np.maximum(0, np.cumsum(before) - owed))
        else:
            dropped.append(int(row))
    np.maximum(demand, 0, out=demand)
    return list(dict.fromkeys(dropped))
