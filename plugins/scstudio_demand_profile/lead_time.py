"""The error of a forecast over a lead time of H periods, as a variance a period.

Other models take periods as independent, and multiply that variance by H. Errors are seldom independent, so it is
the mean squared one-step error times an inflation: the mean squared error of H periods' total, over H times that.
"""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_demand_profile.arrays import Flags, known_count, known_mean, only, periods_of, ratio, window_totals

# A measured inflation weighs as much as the expected one once the history holds so many separate lead times.
_EVEN_WEIGHT = 3
# With fewer sales than this, a low measured inflation is luck.
FEWEST_SALES = 24


def errors_of_totals(forecast_totals: Floats, sales: Floats, errors: Floats, horizon: Ints) -> Floats:
    """From each period, the error of the total over the horizon, where all of those periods have a one-step error."""
    complete = window_totals(1.0 * ~np.isnan(errors), horizon) == horizon
    return only(forecast_totals - window_totals(sales, horizon), complete)


def expected_inflation(gain: Floats, periods: Ints, horizon: Ints) -> Floats:
    """The mean of (1 + gain × j)² for j below H, as in exponential smoothing, plus the uncertainty of a mean."""
    later = horizon - 1
    return np.asarray(1 + gain * later + gain**2 * later * (2 * horizon - 1) / 6 + later / np.maximum(periods, 1))


def inflation(errors: Floats, of_totals: Floats, horizon: Ints, expected: Floats, sales: Floats) -> Floats:
    """As measured, where the history is long beside the horizon, and otherwise nearer to what is `expected`."""
    measured = ratio(known_mean(of_totals**2), horizon * known_mean(errors**2), 1.0)
    separate = known_count(of_totals) / horizon
    blended = expected + (measured - expected) * separate / (separate + _EVEN_WEIGHT)
    return np.where((sales > 0).sum(axis=0) < FEWEST_SALES, np.maximum(blended, expected), blended)


def recent_periods(sales: Floats, lengths: Ints, year: int) -> Flags:
    """The last year, and as much before it as it takes to hold enough sales."""
    later_sales = (sales > 0)[::-1].cumsum(axis=0)[::-1]
    return np.asarray((periods_of(sales) >= lengths - year) | (later_sales <= FEWEST_SALES))
