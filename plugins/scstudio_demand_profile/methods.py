"""The forecasting recursions, for many series and several smoothing constants at once.

`sales` has a row for each period and a column for each series, with NaN where nothing is known. What a method holds
at row t comes only from the rows before t, so its error there is an error on a period that it had not seen. Each
recursion starts as a plain average or a least-squares fit, until that would react more slowly than its constant.

    alpha  α  the share of an error that goes into the level
    beta   β  the share that goes into the trend; in TSB, the constant for the chance of a sale
    gamma  γ  the share that goes into the period's seasonal index
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats
from scstudio_demand_profile.arrays import known_mean, zero_if_unknown

# A smoothed season keeps at most so many harmonics, and is then trusted like so many raw seasons.
_MOST_HARMONICS, _SMOOTHED_WEIGHT = 4, 4


class Track(NamedTuple):
    """A method's state before each period and after the last, by period, variant and series.

    Before period t, it forecasts period t + j as level[t] + j × trend[t] + season[t + j % the season's length].
    `first_unseen` is the first period that played no part in starting it.
    """

    level: Floats
    trend: Floats | None = None
    season: Floats | None = None
    first_unseen: int = 1


def mean(sales: Floats) -> Track:
    """Of all periods so far."""
    level = np.zeros((len(sales) + 1, 1, sales.shape[1]))
    level[1:, 0] = zero_if_unknown(sales).cumsum(axis=0) / np.maximum((~np.isnan(sales)).cumsum(axis=0), 1)
    return Track(level)


def exponential_smoothing(sales: Floats, alphas: Sequence[float]) -> Track:
    known, quantities = ~np.isnan(sales), zero_if_unknown(sales)
    averaging = 1 / np.maximum(known.cumsum(axis=0), 1)
    alpha = _by_variant(alphas)
    level = np.zeros((len(sales) + 1, len(alphas), sales.shape[1]))
    for t in range(len(sales)):
        level[t + 1] = level[t] + np.maximum(alpha, averaging[t]) * known[t] * (quantities[t] - level[t])
    return Track(level)


def croston_sba(sales: Floats, alphas: Sequence[float]) -> Track:
    """The smoothed size of a sale over the smoothed interval, less the bias that Syntetos and Boylan found."""
    sold, periods = sales > 0, (~np.isnan(sales)).cumsum(axis=0)
    intervals = np.diff(np.maximum.accumulate(periods * sold, axis=0), axis=0, prepend=0)
    size = exponential_smoothing(np.where(sold, sales, np.nan), alphas).level
    interval = exponential_smoothing(np.where(sold, intervals, np.nan), alphas).level
    return Track((1 - _by_variant(alphas) / 2) * size / np.maximum(interval, 1))


def tsb(sales: Floats, alpha: float, betas: Sequence[float]) -> Track:
    """The smoothed size of a sale times its smoothed chance, which falls while nothing sells."""
    size = exponential_smoothing(np.where(sales > 0, sales, np.nan), [alpha]).level
    return Track(size * exponential_smoothing(np.sign(sales), betas).level)


def holt(sales: Floats, alphas: Sequence[float], betas: Sequence[float]) -> Track:
    """With α = β = 0, it is the least-squares line through all periods so far."""
    known, quantities = ~np.isnan(sales), zero_if_unknown(sales)
    count = np.maximum(known.cumsum(axis=0), 1)
    level_gain, trend_gain = (4 * count - 2) / (count * (count + 1)), 6 / (count * (count + 1))
    has_slope = count > 1
    alpha, beta = _by_variant(alphas), _by_variant(betas)
    level, trend = np.zeros((2, len(sales) + 1, len(alphas), sales.shape[1]))
    for t in range(len(sales)):
        error = known[t] * (quantities[t] - level[t])
        trend[t + 1] = trend[t] + np.maximum(beta, trend_gain[t]) * has_slope[t] * error
        level[t + 1] = level[t] + np.maximum(alpha, level_gain[t]) * error + trend[t + 1]
    return Track(level, trend, first_unseen=2)


def holt_winters(
    sales: Floats, length: int, alphas: Sequence[float], betas: Sequence[float], gamma: float, smoothed: Sequence[bool]
) -> Track:
    """An additive season of this `length`, with a trend unless every β is 0.

    The first season gives the indices, which a `smoothed` variant cuts down to their slowest waves. The start of the
    second season, set against the start of the first, gives the slope.
    """
    known, quantities = ~np.isnan(sales), zero_if_unknown(sales)
    overlap = max(2, length // 4) if any(betas) else 0
    slope = known_mean(sales[length : length + overlap] - sales[:overlap]) / length
    flattened = sales[:length] - slope * np.arange(-length, 0)[:, None]
    level, trend = np.zeros((2, len(sales) + 1, len(alphas), sales.shape[1]))
    level[length], trend[length] = known_mean(flattened), slope
    indices = zero_if_unknown(flattened - level[length, 0])
    season = np.zeros((len(sales) + length, *level.shape[1:]))
    smooth = _slowest_waves(indices)
    season[length : 2 * length] = np.stack([smooth if each else indices for each in smoothed], axis=1)
    alpha, beta = _by_variant(alphas), _by_variant(betas)
    weight = _by_variant([_SMOOTHED_WEIGHT if each else 1 for each in smoothed])
    for t in range(length, len(sales)):
        error = known[t] * (quantities[t] - level[t] - season[t])
        trend[t + 1] = trend[t] + beta * error
        level[t + 1] = level[t] + alpha * error + trend[t + 1]
        season[t + length] = season[t] + np.maximum(gamma, 1 / (t // length + weight)) * error
    return Track(level, trend, season, first_unseen=length + overlap)


def _slowest_waves(indices: Floats) -> Floats:
    waves = np.fft.rfft(indices, axis=0)
    waves[1 + min(max(1, len(indices) // 6), _MOST_HARMONICS) :] = 0
    return np.fft.irfft(waves, len(indices), axis=0)


def _by_variant(constants: Sequence[float]) -> Floats:
    return np.array(constants, np.float64)[:, None]
