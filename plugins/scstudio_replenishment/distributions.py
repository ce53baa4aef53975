"""The distribution of a stage's demand over several periods, for the families whose sums are known."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy.special import betainc, gammainc, gammaincc, ndtr

from scstudio.api import Floats, Sampler, Stage, demand_sampler, normal_loss

_IN_CLOSED_FORM = ("poisson", "negative-binomial", "gamma", "normal")
_LONGEST_TABLE = 100_000


class Tail(NamedTuple):
    """At each of some levels x: the `chance` that demand exceeds x, and the `loss`, which is E[(demand − x)⁺]."""

    chance: Floats
    loss: Floats


class Demand(NamedTuple):
    """One period's. `error` is the standard error of the mean, as a share of it.

    An uncertain mean adds (error × mean × periods)² to the variance of a sum. That keeps a normal's or a gamma's shape,
    and makes a Poisson a negative binomial.
    """

    sampler: Sampler
    mean: float
    variance: float
    error: float

    @classmethod
    def of(cls, stage: Stage, error: float, longest: int) -> Demand | None:
        """None if its sums over up to `longest` periods are not known."""
        demand = cls(demand_sampler(stage), stage["demand_mean"], stage["demand_std"] ** 2, error)
        if demand.sampler.family in _IN_CLOSED_FORM:
            return demand
        sizes = demand.sampler.parameters
        if demand.sampler.family not in ("table", "compound-poisson") or error or any(size % 1 for size in sizes):
            return None
        # Sizes with a common factor keep the position on that factor's multiples.
        is_spread = math.gcd(*map(int, sizes)) == 1
        return demand if is_spread and demand.span(longest)[1] < _LONGEST_TABLE else None

    @property
    def is_counted(self) -> bool:
        return self.sampler.family not in ("gamma", "normal")

    def moments(self, periods: int) -> tuple[float, float]:
        mean = self.mean * periods
        return mean, self.variance * periods + (self.error * mean) ** 2

    def span(self, periods: int) -> tuple[float, float]:
        """Demand over so many periods falls outside this less than once in a million times."""
        mean, variance = self.moments(periods)
        if not mean:
            return 0.0, 0.0
        tabled = self.sampler.family in ("table", "compound-poisson")
        lump = 0.0 if self.sampler.family == "normal" else variance / mean
        lump = max(lump, max(self.sampler.parameters) / 4) if tabled else lump
        return max(0.0, mean - 5 * math.sqrt(variance)), mean + 6 * math.sqrt(variance) + 14 * lump

    def tail(self, periods: int, levels: Floats) -> Tail:
        mean, variance = self.moments(max(periods, 0))
        x = np.maximum(levels, 0.0)
        if not mean:
            chance = loss = np.zeros(len(x))
        elif self.sampler.family == "normal":
            std = math.sqrt(variance)
            return Tail(ndtr((mean - levels) / std), std * normal_loss((levels - mean) / std))
        elif self.sampler.family in _IN_CLOSED_FORM:
            chance, share_above = self._closed_form(mean, variance, x)
            loss = np.maximum(0.0, mean * share_above - x * chance)
        else:
            chances = np.append(np.cumsum(self._masses(periods)[:0:-1])[::-1], 0.0)
            whole = np.minimum(np.floor(x + 1e-9), len(chances) - 1).astype(np.int64)
            chance = chances[whole]
            loss = np.cumsum(chances[::-1])[::-1][whole] - (x - whole) * chance
        return Tail(np.where(levels < -1e-9, 1.0, chance), loss + x - levels)

    def _closed_form(self, mean: float, variance: float, x: Floats) -> tuple[Floats, Floats]:
        """P(D > x), and E[D; D > x] / E[D]."""
        if self.sampler.family == "gamma":
            shape, scaled = mean**2 / variance, x * mean / variance
            return gammaincc(shape, scaled), gammaincc(shape + 1, scaled)
        whole = np.floor(x + 1e-9)
        some = np.maximum(whole, 1.0)
        if variance <= mean * (1 + 1e-7):
            chance, share = gammainc(whole + 1, mean), gammainc(some, mean)
        else:
            size, miss = mean**2 / (variance - mean), 1 - mean / variance
            chance, share = betainc(whole + 1, size, miss), betainc(some, size + 1, miss)
        return chance, np.where(whole < 1, 1.0, share)

    def _masses(self, periods: int) -> Floats:
        """Of 0, 1, 2 and so on, by the generating function."""
        sizes, weights = np.array(self.sampler.parameters, np.int64), np.array(self.sampler.weights)
        length = 2 ** math.ceil(math.log2(max(2 * self.span(periods)[1], sizes.max() + 1, 2)))
        if self.sampler.family == "table":
            transform = np.fft.rfft(np.bincount(sizes, np.diff(weights, prepend=0), length)) ** periods
        else:
            transform = np.exp(periods * (np.fft.rfft(np.bincount(sizes, weights, length)) - weights.sum()))
        return np.maximum(np.fft.irfft(transform, length), 0.0)
