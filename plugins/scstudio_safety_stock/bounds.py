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

from scstudio.api import Floats, Ints, normal_density

# Below this skewness a period, demand is as good as normal.
_LEAST_SKEWNESS = 3e-4
_CELLS_AT_ONCE = 50_000
_MOST_ITERATIONS = 60
_LARGEST_SHAPE_FOR_RECURRENCE = 1e4  # beyond it, the recurrence loses digits
# Gamma quantiles are interpolated between shapes that lie so close in their logarithm, which keeps ten digits.
_KNOT_SPACING = 1 / 200
_LEAST_SHAPE_INTERPOLATED = 0.05
_CELLS_WORTH_INTERPOLATING = 5_000


def risks_of(factors: Floats) -> Floats:
    """The share of periods that each safety factor z leaves uncovered."""
    distinct, which = np.unique(factors, return_inverse=True)
    return np.array([math.erfc(z / math.sqrt(2)) / 2 for z in distinct.tolist()])[which]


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

    def take(self, rows: NDArray[np.bool_] | Ints) -> Streams:
        return Streams(self.mean[rows], self.std[rows], self.lump[rows], self.counted[rows])

    def over_periods(self, factor: Floats, times: Floats) -> Floats:
        """To cover the share of periods that each safety factor z stands for. `times` is by [stream, step]."""
        excess = (factor * self.std)[:, None] * np.sqrt(times)
        if (rows := self.is_skewed).any():
            excess[rows] = self.take(rows)._excess(risks_of(factor[rows])[:, None], times[rows], tick=None)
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
        raise NotImplementedError

    def shortage_and_tail(self, times: Floats, level: Floats) -> tuple[Floats, Floats]:
        """E[D − level]⁺, and P(D > level), which is how fast that falls with the level."""
        raise NotImplementedError

    def short_in_a_tick(self, times: Floats, level: Floats, tick: float) -> tuple[Floats, Floats]:
        """What is short of the last tick's demand, as opposed to what was short already; and how fast that falls."""
        now, before = (self.shortage_and_tail(each, level) for each in (times, np.maximum(times - tick, 0)))
        return now[0] - before[0], now[1] - before[1]

    def filling(self, shortfall: Floats, times: Floats, tick: float) -> Floats:
        """The least level that leaves no more than this share short, and no less than mean demand.

        It is found by Newton's method on the logarithm of the shortage, which is nearly straight, inside a bracket.
        """
        level, cells = (self.mean * times).ravel(), np.arange(times.size)
        width = 16 * self.std * np.sqrt(times) + 48 * self.scale
        given = (self.mean, self.std, self.scale, times, shortfall * self.mean * tick, width)
        fixed = np.stack([np.broadcast_to(each, times.shape).ravel() for each in given])
        low, high = level.copy(), level + width.ravel()
        for _ in range(_MOST_ITERATIONS):
            (mean, std, scale, time, allowed, width), at = fixed, level[cells]
            short, slope = type(self)(mean, std, scale).short_in_a_tick(time, at, tick)
            low, high = np.where(short <= allowed, low, at), np.where(short <= allowed, at, high)
            with np.errstate(all="ignore"):
                newton = at + np.log(short / allowed) * short / slope
            inside = (low <= newton) & (newton <= high)
            level[cells] = np.where(inside, newton, (low + high) / 2)
            # Each of Newton's steps doubles the digits, so a short one is the last that is needed.
            moving = np.abs(level[cells] - at) > np.where(inside, 1e-7, 1e-10) * width
            if not moving.any():
                break
            cells, fixed, low, high = cells[moving], fixed[:, moving], low[moving], high[moving]
        return np.asarray(level.reshape(times.shape))


class _Normal(_Family):
    def shortage_and_tail(self, times: Floats, level: Floats) -> tuple[Floats, Floats]:
        from scipy.special import ndtr  # slow to import

        std = np.maximum(self.std * np.sqrt(times), 1e-9 * (self.std + self.mean))
        z = (level - self.mean * times) / std
        tail = ndtr(-z)
        return std * np.maximum(normal_density(z) - z * tail, 0), tail


class _Gamma(_Family):
    """Shifted to keep the mean."""

    def _shape_and_shift(self, times: Floats) -> tuple[Floats, Floats]:
        shape = np.maximum((self.std / self.scale) ** 2 * times, 1e-300)
        return shape, self.mean * times - shape * self.scale

    def quantile(self, risk: Floats, times: Floats) -> Floats:
        shape, shift = self._shape_and_shift(times)
        return np.asarray(np.maximum(shift + self.scale * gamma_quantiles(shape, risk[:, 0]), self.mean * times))

    def shortage_and_tail(self, times: Floats, level: Floats) -> tuple[Floats, Floats]:
        from scipy.special import gammaincc, gammaln, xlogy

        shape, shift = self._shape_and_shift(times)
        at = (level - shift) / self.scale
        x, large = at.clip(0), shape > _LARGEST_SHAPE_FOR_RECURRENCE
        tail = gammaincc(shape, x)
        next_tail = tail + np.exp(np.minimum(0, xlogy(shape, x) - x - gammaln(shape + 1)))  # that of shape + 1
        next_tail[large] = gammaincc(shape[large] + 1, x[large])
        return self.scale * (shape * next_tail - at * tail), tail


def gamma_quantiles(shapes: Floats, risks: Floats) -> Floats:
    """The levels that gamma variables of scale 1 exceed with their row's risk. Many that share one are interpolated."""
    from scipy.special import gammainccinv

    quantiles, direct = np.empty(shapes.shape), np.ones(shapes.shape, np.bool_)
    rounded = risks.astype(np.float32)  # pooling leaves equal risks different in their last digits
    _, firsts, counts = np.unique(rounded, return_index=True, return_counts=True)
    for risk in risks[firsts[counts * shapes.shape[1] >= _CELLS_WORTH_INTERPOLATING]].tolist():
        cells = (np.abs(risks - risk) <= 1e-12 * risk)[:, None] & (shapes >= _LEAST_SHAPE_INTERPOLATED)
        if cells.any():
            quantiles[cells], direct[cells] = _interpolated_quantiles(shapes[cells], risk), False
    quantiles[direct] = gammainccinv(shapes[direct], np.broadcast_to(risks[:, None], shapes.shape)[direct])
    return quantiles


def _interpolated_quantiles(shapes: Floats, risk: float) -> Floats:
    """By a cubic through the four nearest knots, for the logarithm of the quantile over the shape."""
    from scipy.special import gammainccinv

    place = np.log(shapes) / _KNOT_SPACING
    below = np.floor(place).astype(np.int64)
    knots = np.exp(np.arange(below.min() - 1, below.max() + 3) * _KNOT_SPACING)
    logs, at, u = np.log(gammainccinv(knots, risk) / knots), below - below.min(), place - below
    outer = u * (u - 1) / 6 * ((u + 1) * logs[at + 3] - (u - 2) * logs[at])
    inner = (u + 1) * (u - 2) / 2 * ((u - 1) * logs[at + 1] - u * logs[at + 2])
    return np.asarray(shapes * np.exp(outer + inner))


class _Poisson(_Family):
    """Its levels are whole multiples of `scale`, and may lie below the mean."""

    def quantile(self, risk: Floats, times: Floats) -> Floats:
        return self.least(lambda level: self.tail(times, level) <= risk, times)

    def filling(self, shortfall: Floats, times: Floats, tick: float) -> Floats:
        allowed = shortfall * self.mean * tick
        return self.least(lambda level: self.short_in_a_tick(times, level, tick)[0] <= allowed, times)

    def tail(self, times: Floats, level: Floats) -> Floats:
        from scipy.special import gammainc

        count = np.rint(level / self.scale)
        return np.where(count >= 0, gammainc(np.maximum(count + 1, 1), self.mean / self.scale * times), 1.0)

    def shortage_and_tail(self, times: Floats, level: Floats) -> tuple[Floats, Floats]:
        tail = self.tail(times, level)
        return self.mean * times * self.tail(times, level - self.scale) - level * tail, tail

    def least(self, is_enough: Callable[[Floats], NDArray[np.bool_]], times: Floats) -> Floats:
        count = self.mean / self.scale * times
        low, high = np.full(count.shape, -1.0), np.ceil(count + 10 * np.sqrt(count) + 20)
        for _ in range(int(high.max()).bit_length() + 1):
            middle = np.ceil((low + high) / 2)
            met = is_enough(middle * self.scale)
            low, high = np.where(met, low, middle), np.where(met, middle, high)
        return np.asarray(high * self.scale)
