"""Demand bounds (the paper's equations 1 and 2), as their excess over mean demand.

At stage i it is (Σ_k (φ_ik e_k)^p)^(1/p). The sum runs over demand stages k, with their own excesses e_k, and φ_ik adds
the products of the links' usage over all paths from i to k. Pooling link by link would count one customer's demand as
independent of itself wherever paths rejoin.
"""

from __future__ import annotations

from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints, normal_loss

# Demand stages are taken so many at a time, which bounds the memory for φ.
_BLOCK = 64
# Past this mean, a Poisson count is as good as normal.
_MOST_COUNTED = 1e7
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

    def bound(self, times: Floats) -> Floats:
        """D(τ). It is whole for Poisson demand, and may then lie below the mean."""
        mean, std = self.mean * times, self.std * np.sqrt(times)
        if self.is_square_root or not self._varies:
            return mean + self.factor * std
        counted = self.family == "poisson"
        low, high = np.full(len(times), -1.0) if counted else mean, mean + 200 * (np.sqrt(mean) + 1 if counted else std)
        high = np.ceil(high) if counted else high + 40 * self.std**2 / self.mean
        for _ in range(60):
            middle = np.ceil((low + high) / 2) if counted else (low + high) / 2
            met = self._service(times, middle) >= self.target
            low, high = np.where(met, low, middle), np.where(met, middle, high)
            if (high - low <= (1 if counted else 1e-10 * (high - mean + std))).all():
                break
        return np.where(times > 0, high, 0.0)

    @property
    def _varies(self) -> bool:
        """Enough to tell the families apart."""
        if self.family == "poisson":
            return 1e-50 < self.mean < _MOST_COUNTED
        return 1e-50 < 1e-7 * self.mean < self.std

    def _service(self, times: Floats, level: Floats) -> Floats:
        if not self.of_units:
            return 1 - self._tail(times, level, 0)
        # What is short of the last period's demand, as opposed to what was short already.
        return 1 - (self._shortage(times, level) - self._shortage(np.maximum(times - 1, 0), level)) / self.mean

    def _tail(self, times: Floats, level: Floats, order: int) -> Floats:
        """P(D > level), or with `order` 1, the share of the mean that comes from there."""
        from scipy.special import gammainc, gammaincc  # slow to import

        if self.family == "poisson":
            return np.where(level + 1 > order, gammainc(np.maximum(level + 1 - order, 1), self.mean * times), 1.0)
        shape = np.maximum((self.mean / self.std) ** 2 * times, 1e-300)
        return np.asarray(gammaincc(shape + order, level * self.mean / self.std**2))

    def _shortage(self, times: Floats, level: Floats) -> Floats:
        if self.family == "normal":
            std = np.maximum(self.std * np.sqrt(times), 1e-9 * self.std)
            return std * normal_loss((level - self.mean * times) / std)
        return self.mean * times * self._tail(times, level, 1) - level * self._tail(times, level, 0)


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
