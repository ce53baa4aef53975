"""Distributions on the whole numbers. Quantities are counted in steps of the lattice."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from scstudio.api import Floats

_NEGLIGIBLE = 1e-15
_MOST_DIRECT_PRODUCTS, _WORTH_TRIMMING = 300_000, 250


class Masses(NamedTuple):
    """`values[k]` lies at `start + k`."""

    start: int
    values: Floats

    @property
    def mean(self) -> float:
        return self.start + float(self.values @ np.arange(len(self.values)))

    def plus(self, other: Masses) -> Masses:
        """Of the sum of two independent quantities."""
        if self is NOTHING:
            return other
        size = len(self.values) + len(other.values) - 1
        if len(self.values) * len(other.values) <= _MOST_DIRECT_PRODUCTS:
            total = Masses(self.start + other.start, np.correlate(self.values, other.values[::-1], "full"))
            return trimmed(*total) if size > _WORTH_TRIMMING else total
        padded = fft.next_fast_len(size, real=True)
        values = fft.irfft(fft.rfft(self.values, padded) * fft.rfft(other.values, padded), padded)
        return trimmed(self.start + other.start, values[:size])

    def times(self, count: int) -> Masses:
        """Of the sum of so many copies."""
        total, doubled = NOTHING, self
        while count:
            total = total.plus(doubled) if count % 2 else total
            doubled = doubled.plus(doubled) if (count := count // 2) else doubled
        return total

    def beyond(self, level: float) -> Masses:
        """Of [X − level]⁺."""
        start, values = self.plus(point(-level)) if level % 1 else Masses(self.start - int(level), self.values)
        if start >= 0:
            return Masses(start, values)
        return Masses(0, np.concatenate([[values[: 1 - start].sum()], values[1 - start :]]))

    def reaching(self, mass: float) -> float:
        """The first point at which so much has gathered."""
        place = int(self.values.cumsum().searchsorted(mass * (1 - 1e-13)))
        return self.start + place if place < len(self.values) else math.inf


NOTHING = Masses(0, np.ones(1))


def trimmed(start: int, values: Floats) -> Masses:
    """Without the tails that are only rounding."""
    kept = (values >= _NEGLIGIBLE * values.max()).nonzero()[0]
    return Masses(start + int(kept[0]), np.maximum(values[kept[0] : kept[-1] + 1], 0))


def point(place: float) -> Masses:
    return spread(np.array([place]), np.ones(1))


def spread(places: Floats, weights: Floats) -> Masses:
    """Weight that falls between two points is divided so that the mean is kept."""
    lower = np.floor(places)
    index, up = (lower - lower.min()).astype(np.int64), places - lower
    values = np.bincount(np.concatenate([index, index + 1]), np.concatenate([weights * (1 - up), weights * up]))
    return trimmed(int(lower.min()), values / weights.sum())
