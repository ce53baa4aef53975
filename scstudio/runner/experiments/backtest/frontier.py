"""The textbook rule's curve of delivered service against stock, and how to read a stock from it."""

from __future__ import annotations

import math
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

# The curve is also read at this on-time fill rate, whatever the plan delivers.
YARDSTICK = 0.9
FIRST_FACTORS = tuple(map(NormalDist().inv_cdf, (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)))
# Safety factors to go on with, two at a time, while the curve does not yet span a wanted service.
_HIGHER, _LOWER = (3.7, 4.5, 6.0, 8.0, 12.0, 20.0), (-0.8, -1.6)


class Point(NamedTuple):
    factor: float
    stock_value: float
    on_time_rate: float


def further_factors(curve: list[Point], wanted: list[float]) -> list[float]:
    """The safety factors to try next, or none."""
    rates, tried = [point.on_time_rate for point in curve], {point.factor for point in curve}
    further = [*(_HIGHER if max(rates) < max(wanted) else ()), *(_LOWER if min(rates) > min(wanted) else ())]
    return [factor for factor in further if factor not in tried][:2]


def stock_for(curve: list[Point], rate: float) -> float | None:
    """The stock value at which the curve first reaches this service, or None if it does not span it.

    Each further step of stock removes about the same share of the late units, so it is interpolated in their logarithm.
    """
    for low, high in pairwise(sorted(curve)):
        if low.on_time_rate == rate:
            return low.stock_value
        if low.on_time_rate < rate <= high.on_time_rate:
            rates = low.on_time_rate, rate, high.on_time_rate
            start, place, end = [math.log1p(-each) for each in rates] if high.on_time_rate < 0.9999 else rates
            return low.stock_value + (high.stock_value - low.stock_value) * (place - start) / (end - start)
    return None
