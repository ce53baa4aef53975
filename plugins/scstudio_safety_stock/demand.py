"""Outside demand, and how it adds up at the stages that supply it (the paper's equation 2).

At stage i a quantity pools as (Σ_k (φ_ik e_k)^p)^(1/p). The sum runs over demand stages k, with their own e_k, and φ_ik
adds the products of the links' usage over all paths from i to k. Pooling link by link would count one customer's demand
as independent of itself wherever paths rejoin.
"""

from __future__ import annotations

import functools
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

from scstudio.api import Floats, Ints
from scstudio_safety_stock.bounds import Streams

# Demand stages are taken so many at a time, which bounds the memory for φ.
_BLOCK = 64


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
        return _safety_factor(self.target)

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


@functools.lru_cache(maxsize=1024)
def _safety_factor(target: float) -> float:
    return max(0.0, NormalDist().inv_cdf(target))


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
        first_link = np.searchsorted(self.targets, np.arange(self.size + 1))
        total = np.zeros((self.size, own.size // max(1, len(own))))
        with np.errstate(over="ignore", invalid="ignore"):  # the caller refuses what is too large
            powers = np.ascontiguousarray(own**power, np.float64).reshape(len(own), total.shape[1])
            if power == 1:
                total[self.facing] = powers
                _carry_upstream(total, self.sources, self.targets, self.usage)
            else:
                _add_powers(total, powers, float(power), self.facing, first_link, self.sources, self.usage)
            return np.asarray(total ** (1 / power)).reshape(self.size, *own.shape[1:])

    def supplied_by(self, stages: Ints) -> NDArray[np.bool_]:
        """For each of `facing`, whether it is one of these stages or downstream of one."""
        seen = np.zeros((self.size, 1))
        seen[stages] = 1
        # With every link turned round, upstream is downstream.
        _carry_upstream(seen, self.targets[::-1].copy(), self.sources[::-1].copy(), np.ones(len(self.usage)))
        return np.asarray(seen[self.facing, 0] > 0)

    def summed(self, own: Streams, power: float) -> Streams:
        """Each stage's whole demand. Third moments add at p = 2, and their cube roots add at p = 1."""
        std, roots = self.pooled(own.std, power), np.cbrt(own.lump * own.std**2)
        root = self.pooled(roots, min(2 * power - 1, max(power, 3))) if roots.any() else np.zeros(self.size)
        lump = root * (root / np.maximum(std, 1e-100)) ** 2
        counted = self.pooled(np.where(own.counted, 0.0, own.mean + own.std), 1) == 0
        return Streams(self.pooled(own.mean, 1), std, lump, counted)


@njit(cache=True, nogil=True)
def _carry_upstream(seen: Floats, sources: Ints, targets: Ints, usage: Floats) -> None:
    for link in range(len(sources) - 1, -1, -1):
        for column in range(seen.shape[1]):
            seen[sources[link], column] += usage[link] * seen[targets[link], column]


@njit(cache=True, nogil=True)
def _add_powers(
    total: Floats, powers: Floats, power: float, facing: Ints, first_link: Ints, sources: Ints, usage: Floats
) -> None:
    """total[i] += Σ_k φ_ik^p powers[k]. Each block of demand stages visits only the stages that supply it."""
    size = len(total)
    reach = np.empty((size, _BLOCK))
    row, waiting = np.full(size, -1), np.zeros(size, np.int64)  # a stage's row of `reach`, and its customers to come
    found, ready = np.empty(size, np.int64), np.empty(size, np.int64)
    for first in range(0, len(facing), _BLOCK):
        width = count = min(_BLOCK, len(facing) - first)
        for k in range(width):
            found[k], row[facing[first + k]] = facing[first + k], k
        at = 0
        while at < count:
            for link in range(first_link[found[at]], first_link[found[at] + 1]):
                waiting[sources[link]] += 1
                if row[sources[link]] < 0:
                    found[count], row[sources[link]] = sources[link], count
                    count += 1
            at += 1
        top = 0
        for at in range(count):
            for k in range(width):
                reach[at, k] = 1.0 if k == at else 0.0
            if not waiting[found[at]]:
                ready[top] = found[at]
                top += 1
        while top:
            top -= 1
            stage = ready[top]
            own = reach[row[stage]]
            for k in range(width):
                if own[k]:
                    weight = own[k] * own[k] if power == 2 else own[k] ** power
                    for column in range(total.shape[1]):
                        total[stage, column] += weight * powers[first + k, column]
            for link in range(first_link[stage], first_link[stage + 1]):
                theirs = reach[row[sources[link]]]
                for k in range(width):
                    theirs[k] += usage[link] * own[k]
                waiting[sources[link]] -= 1
                if not waiting[sources[link]]:
                    ready[top] = sources[link]
                    top += 1
            row[stage] = -1
