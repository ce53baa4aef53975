"""Random lead times in whole periods."""

from __future__ import annotations

import math

import numpy as np

from scstudio.api import Sampler, fit_sampler
from scstudio_simulation.timing import Delay

_POINTS_FITTED = 40_000


def fit_delay(delay: Delay) -> Sampler:
    """Whole periods. Rounding would add variance, so the shape is stretched until both moments hold again."""
    distribution = delay.distribution
    if distribution.family == "table":
        return Sampler.of_table(np.ceil(np.array(distribution.parameters) - 1e-9), np.array(distribution.weights))
    shape = np.sort(fit_sampler(distribution, delay.mean, delay.std).draw(np.random.default_rng(0), _POINTS_FITTED))
    shape -= shape.mean()
    centre, stretch = delay.mean, 1.0
    for _ in range(40):
        points = np.clip(centre + stretch * shape, 0, delay.longest)
        lower = np.floor(points)
        up = points - lower  # the chance of rounding up, which keeps the mean
        mean_error, variance = delay.mean - points.mean(), points.var() + np.mean(up * (1 - up))
        if abs(mean_error) < 1e-6 * delay.mean and abs(variance - delay.std**2) < 1e-4 * delay.std**2:
            break
        centre, stretch = centre + mean_error, stretch * min(2.0, delay.std / math.sqrt(max(variance, 1e-12)))
    values, which = np.unique(np.concatenate([lower, lower + 1]), return_inverse=True)
    return Sampler.of_table(values, np.bincount(which, np.concatenate([1 - up, up])).astype(np.float64))


def table_moments(sampler: Sampler) -> tuple[float, float]:
    values, chances = np.array(sampler.parameters), np.diff(sampler.weights, prepend=0)
    mean = float(values @ chances)
    return mean, math.sqrt((values - mean) ** 2 @ chances)
