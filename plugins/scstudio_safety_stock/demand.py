"""Outside demand, and how it adds up at the stages that supply it (the paper's equation 2).

At stage i a quantity pools as (Σ_k (φ_ik e_k)^p)^(1/p). The sum runs over demand stages k, with their own e_k, and φ_ik
adds the products of the links' usage over all paths from i to k. Pooling link by link would count one customer's demand
as independent of itself wherever paths rejoin.
"""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints
from scstudio_safety_stock.bounds import Streams

# Demand stages are taken so many at a time, which bounds the memory for φ.
_BLOCK = 64
_NORMAL = NormalDist()


class Demand(NamedTuple):
    """One stage's outside demand a period. `target` is a share of periods, or else of units."""

    mean: float
    std: float
    target: float
    family: str = "normal"
    of_units: bool = False

    @property
    def factor(self) -> float:
        """z. A target below one half needs no safety stock."""
        return max(0.0, _NORMAL.inv_cdf(self.target))

    @property
    def is_square_root(self) -> bool:
        return self.family == "normal" and not self.of_units

    @property
    def lump(self) -> float:
        """The third central moment over the variance: 0 for normal demand, and one unit for Poisson."""
        if self.family == "normal" or self.mean < 1e-50:
            return 0.0
        return 1.0 if self.family == "poisson" else 2 * self.std**2 / self.mean

    def bound(self, times: Floats) -> Floats:
        """D(τ) for a share of periods. It is whole for Poisson demand, and may then lie below the mean."""
        return np.asarray(self.mean * times + streams_of([self]).over_periods(np.array([self.factor]), times[None])[0])


def streams_of(demands: list[Demand]) -> Streams:
    means, stds, lumps = np.array([(each.mean, each.std, each.lump) for each in demands]).T
    return Streams(means, stds, lumps, np.array([each.family == "poisson" for each in demands]))


class Pool(NamedTuple):
    """Links are sorted by target, in topological order. `facing` lists the stages with outside demand."""

    size: int
    facing: Ints
    sources: Ints
    targets: Ints
    usage: Floats

    def pooled(self, own: Floats, power: float) -> Floats:
        """`own` has a row for each of `facing`, and the result one for each stage."""
        if power == 1 and own.ndim == 1:
            return self._reach(self.facing, own[:, None])[:, 0]
        total = np.zeros((self.size, *own.shape[1:]))
        with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what is too large
            for first in range(0, len(self.facing), _BLOCK):
                block = self.facing[first : first + _BLOCK]
                reach = self._reach(block, np.eye(len(block)))
                reach **= power
                # einsum, since BLAS could sum in another order on another machine.
                total += np.einsum("ik,k...->i...", reach, own[first : first + _BLOCK] ** power)
            return np.asarray(total ** (1 / power))

    def summed(self, own: Streams, power: float) -> Streams:
        """Each stage's whole demand. Third moments add at p = 2, and their cube roots add at p = 1."""
        std, roots = self.pooled(own.std, power), np.cbrt(own.lump * own.std**2)
        root = self.pooled(roots, min(2 * power - 1, max(power, 3))) if roots.any() else np.zeros(self.size)
        lump = root * (root / np.maximum(std, 1e-100)) ** 2
        counted = self.pooled(np.where(own.counted, 0.0, own.mean + own.std), 1) == 0
        return Streams(self.pooled(own.mean, 1), std, lump, counted)

    def _reach(self, stages: Ints, values: Floats) -> Floats:
        seen = np.zeros((self.size, values.shape[1]))
        seen[stages] = values
        _carry_upstream(seen, self.sources, self.targets, self.usage)
        return seen


@njit(cache=True, nogil=True)
def _carry_upstream(seen: Floats, sources: Ints, targets: Ints, usage: Floats) -> None:
    for link in range(len(sources) - 1, -1, -1):
        for column in range(seen.shape[1]):
            seen[sources[link], column] += usage[link] * seen[targets[link], column]
