"""Turns sales in a history's periods into demand in the study's periods.

A week's total is not spread evenly, which would make its days far steadier than real ones. It is split as it would be
if the days were independent and together had the week's mean and variance. Given their total, gamma days are in
Dirichlet shares, and negative binomial days are Dirichlet-multinomial.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.random import Generator

from scstudio.core.numerics.statistics import Floats

# Bounds on a history period's Dirichlet weight. At the lower, nearly all of its sales fall on one day.
_LUMPIEST, _STEADIEST = 0.02, 1e12


class Splitter:
    """Draws the part of each stage's sales that falls in a part of a period. It learns only from the `past`."""

    def __init__(self, past: Sequence[Floats], rng: Generator) -> None:
        mean = np.array([sales.mean() for sales in past])
        # From successive differences, so that a season or a trend does not pass for noise.
        variance = np.array([np.mean(np.diff(sales) ** 2) / 2 for sales in past])
        self._counted = np.array([is_counted(sales) for sales in past])
        self._overdispersed = self._counted & (variance > mean)
        excess = np.where(self._overdispersed, variance - mean, variance)
        self._weight = np.clip(mean**2 / np.maximum(excess, mean**2 / _STEADIEST + 1e-300), _LUMPIEST, _STEADIEST)
        self._rng = rng

    def part(self, sales: Floats, share: float, rest: float) -> Floats:
        """What falls in this `share` of a history's period, when `sales` are left for it and for the `rest`."""
        shares = self._rng.beta(self._weight * share, self._weight * rest)
        whole = self._counted & (sales == np.floor(sales))
        drawn = self._rng.binomial(sales.astype(np.int64), shares)
        rounded = np.minimum(sales, np.floor(sales * shares + self._rng.random(len(sales))))
        return np.asarray(np.select([whole & self._overdispersed, whole], [drawn, rounded], sales * shares))


def is_counted(sales: Floats) -> bool:
    """Whether the item is sold in whole units."""
    return bool((sales == np.floor(sales)).all())


def in_periods(sales: Floats, start: Fraction, length: Fraction, periods: int, splitter: Splitter) -> Floats:
    """Demand by stage in the periods from 0 on. The columns of `sales` run on from `start`, each for this `length`."""
    demand = np.zeros((len(sales), periods))
    for column in range(sales.shape[1]):
        begin, end, left = start + column * length, start + (column + 1) * length, sales[:, column]
        for period in range(math.floor(begin), min(math.ceil(end), periods)):
            inside, later = period + 1 - max(begin, Fraction(period)), end - period - 1
            part = splitter.part(left, float(inside / length), float(later / length)) if later > 0 else left
            left = left - part
            if period >= 0:
                demand[:, period] += part
    return demand
