"""Demand bounds D(τ), as their excess over mean demand, for many streams of demand at once.

A stream is known by three moments. That is exact for normal demands, for Poisson demands of one size, and for gamma
demands of one scale. Any other sum is fitted by a shifted gamma distribution.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, normal_loss

# Below this skewness a period, demand is as good as normal.
_LEAST_SKEWNESS = 3e-4
_CELLS_AT_ONCE = 50_000


class Streams(NamedTuple):
    """Demands a period. `lump` is the third central moment over the variance. `counted` ones are sums of Poissons."""

    mean: Floats
    std: Floats
    lump: Floats
    counted: NDArray[np.bool_]

    @property
    def is_skewed(self) -> NDArray[np.bool_]:
        return (self.lump > _LEAST_SKEWNESS * self.std) & (self.mean > 1e-50) & (self.std > 1e-50)

    @property
    def is_fitted(self) -> NDArray[np.bool_]:
        """Whether it mixes sizes or families, so that no one distribution is exact."""
        pure = np.where(self.counted, 1, 2) * self.std**2
        return self.is_skewed & ~np.isclose(self.lump * self.mean, pure, rtol=1e-9, atol=0)

    def take(self, rows: NDArray[np.bool_]) -> Streams:
        return Streams(self.mean[rows], self.std[rows], self.lump[rows], self.counted[rows])

    def over_periods(self, factor: Floats, times: Floats) -> Floats:
        """To cover the share of periods that each safety factor z stands for. `times` is by [stream, step]."""
        excess = (factor * self.std)[:, None] * np.sqrt(times)
        if (rows := self.is_skewed).any():
            risks = np.array([math.erfc(z / math.sqrt(2)) / 2 for z in factor[rows].tolist()])
            excess[rows] = self.take(rows)._excess(risks[:, None], times[rows], tick=None)
        return excess

    def over_units(self, shortfall: Floats, times: Floats, tick: float = 1.0) -> Floats:
        """To ship all but this share of units on time, where orders fall due every `tick`."""
        return self._excess(shortfall, times, tick)

    def _excess(self, risk: Floats, times: Floats, tick: float | None) -> Floats:
        """With a `tick`, the risk is a share of units, and otherwise a share of periods."""
        skewed, fitted, excess = self.is_skewed, self.is_fitted, np.zeros(times.shape)
        poisson = skewed & self.counted & ~fitted
        fits = (
            (_Normal, ~skewed, self.lump),
            (_Poisson, poisson, self.lump),
            (_Gamma, skewed & ~poisson, self.lump / 2),
        )
        for family, chosen, scale in fits:
            places, at_once = np.flatnonzero(chosen), _CELLS_AT_ONCE // times.shape[1] + 1
            for first in range(0, len(places), at_once):
                rows = places[first : first + at_once]
                fit = family(self.mean[rows, None], self.std[rows, None], scale[rows, None])
                level_for = fit.quantile if tick is None else partial(fit.filling, tick=tick)
                excess[rows] = level_for(risk[rows], times[rows]) - fit.mean * times[rows]
        half_a_unit = np.where(
            fitted & self.counted, self.std**2 / np.maximum(self.mean, 1e-100) / 2, 0.0
        )  # the continuity correction
        return np.where(times > 0, excess + half_a_unit[:, None], 0.0)


class _Family:
    """Its parameters are columns, with a row for each stream."""

    def __init__(self, mean: Floats, std: Floats, scale: Floats) -> None:
        self.mean, self.std, self.scale = mean, std, scale

    def quantile(self, risk: Floats, times: Floats) -> Floats:
        """The level that demand exceeds with this chance."""
        return self.least(lambda level: self.tail(times, level) <= risk, times)

    def filling(self, shortfall: Floats, times: Floats, tick: float) -> Floats:
        def is_enough(level: Floats) -> NDArray[np.bool_]:
            # What is short of the last tick's demand, as opposed to what was short already.
            short = self.shortage(times, level) - self.shortage(np.maximum(times - tick, 0), level)
            return short <= shortfall * self.mean * tick

        return self.least(is_enough, times)

    def tail(self, times: Floats, level: Floats) -> Floats:
        """P(D > level)."""
        raise NotImplementedError

    def shortage(self, times: Floats, level: Floats) -> Floats:
        """E[D − level]⁺."""
        raise NotImplementedError

    def least(self, is_enough: Callable[[Floats], NDArray[np.bool_]], times: Floats) -> Floats:
        """By bisection, and no less than mean demand."""
        low = self.mean * times
        high = np.where(is_enough(low), low, low + 16 * self.std * np.sqrt(times) + 48 * self.scale)
        for _ in range(32):
            met = is_enough(middle := (low + high) / 2)
            low, high = np.where(met, low, middle), np.where(met, middle, high)
        return high


class _Normal(_Family):
    def shortage(self, times: Floats, level: Floats) -> Floats:
        std = np.maximum(self.std * np.sqrt(times), 1e-9 * (self.std + self.mean))
        return std * normal_loss((level - self.mean * times) / std)


class _Gamma(_Family):
    """Shifted to keep the mean."""

    def _shape_and_shift(self, times: Floats) -> tuple[Floats, Floats]:
        shape = np.maximum((self.std / self.scale) ** 2 * times, 1e-300)
        return shape, self.mean * times - shape * self.scale

    def quantile(self, risk: Floats, times: Floats) -> Floats:
        from scipy.special import gammainccinv  # slow to import

        shape, shift = self._shape_and_shift(times)
        return np.asarray(np.maximum(shift + self.scale * gammainccinv(shape, risk), self.mean * times))

    def shortage(self, times: Floats, level: Floats) -> Floats:
        from scipy.special import gammaincc

        shape, shift = self._shape_and_shift(times)
        at = (level - shift) / self.scale
        return np.asarray(self.scale * (shape * gammaincc(shape + 1, at.clip(0)) - at * gammaincc(shape, at.clip(0))))


class _Poisson(_Family):
    """Its levels are whole multiples of `scale`, and may lie below the mean."""

    def tail(self, times: Floats, level: Floats) -> Floats:
        from scipy.special import gammainc

        count = np.rint(level / self.scale)
        return np.where(count >= 0, gammainc(np.maximum(count + 1, 1), self.mean / self.scale * times), 1.0)

    def shortage(self, times: Floats, level: Floats) -> Floats:
        return self.mean * times * self.tail(times, level - self.scale) - level * self.tail(times, level)

    def least(self, is_enough: Callable[[Floats], NDArray[np.bool_]], times: Floats) -> Floats:
        count = self.mean / self.scale * times
        low, high = np.full(count.shape, -1.0), np.ceil(count + 10 * np.sqrt(count) + 20)
        for _ in range(int(high.max()).bit_length() + 1):
            middle = np.ceil((low + high) / 2)
            met = is_enough(middle * self.scale)
            low, high = np.where(met, low, middle), np.where(met, middle, high)
        return np.asarray(high * self.scale)
