"""One stage: the weights that turn forecast revisions into plan revisions, and what they lead to.

size       H + 1
revisions  Σ, the covariance of the forecast revisions
weights    W: row i, column j is the share of a revision for j periods ahead that is made i periods ahead
tradeoff   λ, the weight on stock variance over that on production variance
free       the periods ahead in which the plan may change
"""

from __future__ import annotations

import functools
import math

import numpy as np

from scstudio.api import Floats

# Beyond this, and its inverse, the weights are those of chasing or levelling to within rounding.
_EXTREME_TRADEOFF = 1e18


def optimal_weights(size: int, tradeoff: float) -> Floats:
    """Proposition 9: the inverse of I + D / λ, with D the second differences. Cosines diagonalise it."""
    if tradeoff >= _EXTREME_TRADEOFF:
        return np.eye(size)
    cosines, bends = _second_differences(size)
    return 1 / size + (cosines * (tradeoff / (tradeoff + bends))) @ cosines.T


def restricted(weights: Floats, free: range) -> Floats:
    """Section 4.2: a period that cannot change hands its weight to the next that can, or else to the last."""
    return _handover(len(weights), free) @ weights


def stock_variance(weights: Floats, revisions: Floats) -> float:
    """Equation 20."""
    gaps = np.cumsum(weights - np.eye(len(weights)), axis=0)[:-1]
    return max(0.0, float(np.vdot(gaps @ revisions, gaps)))


def change_variance(plan_revisions: Floats) -> float:
    """The first entry of equation 13, from W Σ W′."""
    return max(0.0, 2 * float(plan_revisions.trace() - plan_revisions.trace(1)))


class Frontier:
    """Problem 21, over all plans that change only in the free periods, and for any covariance.

    Such a plan is the level one plus some modes that sum to zero. In the modes that also diagonalise the stock's
    response, the Lagrangian separates, and each mode is used in the proportion λs² / (1 + λs²).
    """

    def __init__(self, revisions: Floats, free: range) -> None:
        self._level, self._modes, self._strengths, self._gaps = _modes(len(revisions), free)
        self._energy = np.maximum(((self._gaps @ revisions) * self._gaps).sum(axis=1), 0)
        self._level_variance = max(0.0, revisions.sum() / len(free))
        self.least_stock_variance = stock_variance(restricted(np.eye(len(revisions)), free), revisions)
        if free.step > 1:
            self.least_stock_variance = stock_variance(self.weights(_EXTREME_TRADEOFF), revisions)

    def weights(self, tradeoff: float) -> Floats:
        return self._level + (self._modes * self._use(tradeoff)) @ self._gaps

    def production_variance(self, tradeoff: float) -> float:
        return float(self._level_variance + self._energy @ self._use(tradeoff) ** 2)

    def stock_variance(self, tradeoff: float) -> float:
        return float(self.least_stock_variance + self._energy @ (1 + tradeoff * self._strengths**2) ** -2.0)

    def tradeoff_within(self, most_stock_variance: float) -> float:
        """The least λ whose plan keeps to the limit."""
        low, high = 1 / _EXTREME_TRADEOFF, _EXTREME_TRADEOFF
        for _ in range(44):
            middle = math.sqrt(low * high)
            low, high = (middle, high) if self.stock_variance(middle) > most_stock_variance else (low, middle)
        return high

    def _use(self, tradeoff: float) -> Floats:
        return tradeoff * self._strengths / (1 + tradeoff * self._strengths**2)


@functools.lru_cache(maxsize=4)
def _second_differences(size: int) -> tuple[Floats, Floats]:
    """The eigenvectors and eigenvalues, without the constant one."""
    angles = np.pi * np.arange(1, size) / size
    return math.sqrt(2 / size) * np.cos(np.outer(np.arange(size) + 0.5, angles)), 4 * np.sin(angles / 2) ** 2


@functools.lru_cache(maxsize=32)
def _handover(size: int, free: range) -> Floats:
    periods, rows = np.arange(size), np.array(free)
    moves = np.zeros((size, size))
    moves[rows[np.minimum(np.searchsorted(rows, periods), len(rows) - 1)], periods] = 1
    return moves


@functools.lru_cache(maxsize=32)
def _modes(size: int, free: range) -> tuple[Floats, Floats, Floats, Floats]:
    """The level plan; the modes; their singular values s; and the level plan's stock gaps along each."""
    level, basis = np.zeros((size, size)), np.zeros((size, len(free) - 1))
    level[list(free)] = 1 / len(free)
    basis[list(free)] = _second_differences(len(free))[0]
    left, strengths, right = np.linalg.svd(np.cumsum(basis, axis=0), full_matrices=False)
    return level, basis @ right.T, strengths, left.T @ np.cumsum(np.eye(size) - level, axis=0)
