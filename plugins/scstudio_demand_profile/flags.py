"""What a planner should look at in a history: outliers, launches, and items that are dying or dead."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_demand_profile.arrays import Flags, at, known_count, known_mean, known_variance, only, periods_of, ratio
from scstudio_demand_profile.classes import is_intermittent

_OUTLIER_DISTANCE, _TRIMMED_SHARE, _FEWEST_FOR_OUTLIERS, _NEIGHBOURS = 5.5, 0.05, 8, 3
# The square root of a count varies by at least about this much, however regular the count has been.
_LEAST_SPREAD_OF_COUNTS = 0.3
# The chances below which a run of periods with no sale is taken as real.
_LAUNCH_CHANCE, _DEAD_CHANCE, _DYING_CHANCE = 1e-4, 1e-3, 1e-2
_NEW_YEARS, _NEW_SHARE = 0.5, 1 / 3
_DYING_SHARE, _DYING_STANDARD_ERRORS = 1 / 3, 3


class Outliers(NamedTuple):
    """By period and series: whether its sales are an outlier, and what would have been usual."""

    found: Flags
    usual: Floats


class Gaps(NamedTuple):
    """Runs of known periods with no sale: before the first sale, after the last, and the longest in between."""

    leading: Ints
    trailing: Ints
    longest: Ints
    sales: Ints
    periods: Ints

    @classmethod
    def of(cls, sales: Floats) -> Gaps:
        sold, periods = sales > 0, (~np.isnan(sales)).cumsum(axis=0)
        latest = np.maximum.accumulate(periods * sold, axis=0)
        between = np.diff(latest, axis=0) * (latest[:-1] > 0) - 1
        leading = np.where(sold.any(axis=0), at(periods, sold.argmax(axis=0)) - 1, 0)
        return cls(leading, periods[-1] - latest[-1], between.max(axis=0, initial=0), sold.sum(axis=0), periods[-1])

    def is_beyond_chance(self, run: Ints, chance: float) -> Flags:
        """Whether sales that could fall in any period would so seldom all miss such a run. It must be the longest."""
        return np.asarray((self.sales * np.log(ratio(self.periods - run, self.periods).clip(1e-300)) < math.log(chance))
                          & (run > self.longest))  # fmt: skip


def before_launch(sales: Floats, year: int) -> Flags:
    """The periods before a first sale that came too late for chance or a season to explain."""
    gaps = Gaps.of(sales)
    launched = gaps.is_beyond_chance(gaps.leading, _LAUNCH_CHANCE) & (gaps.leading > 2 * gaps.longest)
    # A few sales in a row, after a long time of none, are a launch too.
    launched |= (gaps.sales >= 3) & (gaps.sales == gaps.periods - gaps.leading) & (gaps.leading >= max(year // 2, 4))
    # An item that starts late in the year and has stopped again may only be out of season.
    launched &= (gaps.leading >= year) | (2 * gaps.trailing < gaps.leading)
    return np.asarray(launched & ((sales > 0).cumsum(axis=0) == 0) & ~np.isnan(sales))


def is_new(sales: Floats, lengths: Ints, year: int, longest_years: float) -> Flags:
    """Its first sale is recent, and that is not just because every history is short."""
    years_on_sale = (lengths - (sales > 0).argmax(axis=0)) / year
    return np.asarray((sales > 0).any(axis=0) & (years_on_sale <= min(_NEW_YEARS, _NEW_SHARE * longest_years)))


def is_dead(sales: Floats, year: int) -> Flags:
    """It never sold, or has sold nothing for a year or more, which is far longer than its pace explains."""
    gaps = Gaps.of(sales)
    return np.asarray(
        (gaps.sales == 0) | ((gaps.trailing >= year) & gaps.is_beyond_chance(gaps.trailing, _DEAD_CHANCE))
    )


def is_dying(sales: Floats, lengths: Ints, year: int, seasonal: Flags) -> Flags:
    """Its sales have stopped, or have lately fallen to a small part of what they were."""
    gaps = Gaps.of(sales)
    stopped = (gaps.trailing >= 3) & gaps.is_beyond_chance(gaps.trailing, _DYING_CHANCE)
    stopped |= (gaps.trailing >= year) & (gaps.trailing > 2 * np.maximum(gaps.longest, gaps.leading))
    late = periods_of(sales) >= lengths - np.where(seasonal, year, np.minimum(lengths // 4, year))
    recent, earlier = only(sales, late), only(sales, ~late)
    count, now, before = known_count(recent), known_mean(recent), known_mean(earlier)
    standard_error = np.sqrt(ratio(known_variance(earlier), count))
    fallen = (count >= 3) & (now < _DYING_SHARE * before) & (before - now > _DYING_STANDARD_ERRORS * standard_error)
    return np.asarray(stopped | fallen)


def find_outliers(sales: Floats, lengths: Ints, season_length: int) -> Outliers:
    """Sales that are far from what is usual around them and do not recur a season away.

    It must be far both in units and in their square roots, which even out the skew of demand. An intermittent item's
    sale is set against its other sales.
    """
    intermittent = is_intermittent(sales)
    roots = np.sqrt(only(sales, (sales > 0) | ~intermittent))
    filled, last = np.where(np.isnan(roots), known_mean(roots), roots), lengths - 1
    mirrored = at(filled, last - np.abs(last - np.abs(np.arange(-_NEIGHBOURS, len(sales) + _NEIGHBOURS)[:, None])))
    windows = np.lib.stride_tricks.sliding_window_view(mirrored, 2 * _NEIGHBOURS + 1, axis=0)
    around = np.sort(np.delete(windows, _NEIGHBOURS, axis=2), axis=2)[..., _NEIGHBOURS - 1 : _NEIGHBOURS + 1]
    nearest = np.clip(filled, around[..., 0], around[..., 1])  # at a step, the middle two lie on either side of it
    count = known_count(roots)
    usual = np.where(intermittent, at(np.sort(roots, axis=0), count // 2), nearest)
    distances = roots - usual
    least = np.where(is_counted(sales), _LEAST_SPREAD_OF_COUNTS, 0.02 * known_mean(roots))
    far = _stands_out(distances, least) & _stands_out(roots**2 - usual**2, least) & (count >= _FEWEST_FOR_OUTLIERS)
    if season_length > 1:
        one, other = distances[season_length:], distances[:-season_length]
        far[season_length:] &= ~(one * other > one**2 / 2)
        far[:-season_length] &= ~(one * other > other**2 / 2)
    return Outliers(far, usual**2)


def _stands_out(distances: Floats, least_spread: Floats) -> Flags:
    """Beside the root mean square of the distances, without the largest few."""
    count = known_count(distances)
    kept = periods_of(distances) < count - np.ceil(_TRIMMED_SHARE * count)
    spread = np.sqrt(known_mean(only(np.sort(distances**2, axis=0), kept)))
    return np.asarray(np.abs(distances) > _OUTLIER_DISTANCE * np.maximum(spread, least_spread))


def is_counted(sales: Floats) -> Flags:
    """Whether it sells in whole units."""
    return np.asarray(~(sales > np.floor(sales)).any(axis=0))
