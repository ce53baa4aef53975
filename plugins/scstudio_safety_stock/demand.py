"""Demand bounds (the paper's equations 1 and 2).

Over τ periods, stage i must cover τ μ_i + √τ · `spread`_i, where spread_i = √Σ_k (φ_ik z_k σ_k)². The sum runs over
demand stages k, and φ_ik adds the products of the links' usage over all paths from i to k. Pooling link by link
would count one customer's demand as independent of itself wherever paths rejoin.
"""

from __future__ import annotations

from statistics import NormalDist

import numpy as np
from numba import njit

from scstudio.api import Floats, Ints

# Demand stages are taken so many at a time, which bounds the memory for φ.
_BLOCK = 64


def safety_factors(service_levels: Floats) -> Floats:
    """z. A target below one half needs no safety stock."""
    levels, which = np.unique(service_levels, return_inverse=True)
    return np.array([max(0.0, NormalDist().inv_cdf(level)) for level in levels])[which]


def pooled_spread(own_spread: Floats, sources: Ints, targets: Ints, usage: Floats) -> Floats:
    """`own_spread` is z σ of each stage's outside demand. Links are sorted by target, in topological order."""
    return np.sqrt(_pooled_squares(own_spread, np.flatnonzero(own_spread), sources, targets, usage))


@njit(cache=True, nogil=True)
def _pooled_squares(own_spread: Floats, demand_stages: Ints, sources: Ints, targets: Ints, usage: Floats) -> Floats:
    squares = np.zeros(len(own_spread))
    seen = np.zeros((len(own_spread), _BLOCK))
    reached = np.zeros(len(own_spread), np.bool_)
    for first in range(0, len(demand_stages), _BLOCK):
        for column in range(min(_BLOCK, len(demand_stages) - first)):
            stage = demand_stages[first + column]
            seen[stage, column] = own_spread[stage]
            reached[stage] = True
        for link in range(len(sources) - 1, -1, -1):
            if reached[targets[link]]:
                reached[sources[link]] = True
                for column in range(_BLOCK):
                    seen[sources[link], column] += usage[link] * seen[targets[link], column]
        for stage in range(len(own_spread)):
            if reached[stage]:
                reached[stage] = False
                for column in range(_BLOCK):
                    squares[stage] += seen[stage, column] ** 2
                    seen[stage, column] = 0.0
    return squares
