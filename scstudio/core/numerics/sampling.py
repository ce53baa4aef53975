"""Random draws that keep a stated mean and deviation, and are never negative."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from numpy.random import Generator

from scstudio.core.fields.distributions import Distribution
from scstudio.core.network import Stage
from scstudio.core.numerics.statistics import Floats

# Compiled draws are the same numbers at half the cost, once they repay handing the generator over.
_LONG_RUN = 3000
_LARGEST_POISSON = 1e17


@dataclass(frozen=True)
class Sampler:
    """A family and its own parameters. Drawing in several calls gives the same numbers as drawing in one."""

    family: str
    parameters: tuple[float, ...]
    weights: tuple[float, ...] = ()

    @classmethod
    def of_table(cls, values: Floats, weights: Floats) -> Sampler:
        cumulative = np.cumsum(weights[weights > 0])
        return cls("table", tuple(values[weights > 0].tolist()), tuple((cumulative / cumulative[-1]).tolist()))

    def draw(self, rng: Generator, count: int, scale: Floats | float = 1.0) -> Floats:
        """`scale` multiplies the mean. Counts stay whole, so their variance grows in proportion, not as its square."""
        given = self.parameters
        match self.family:
            case "poisson":
                return rng.poisson(np.minimum(given[0] * scale, _LARGEST_POISSON), count).astype(np.float64)
            case "negative-binomial":
                return rng.negative_binomial(np.maximum(given[0] * scale, 1e-12), given[1], count).astype(np.float64)
            case "compound-poisson":  # each size of order has its own rate
                rates = np.minimum(np.multiply.outer(scale, self.weights), _LARGEST_POISSON)
                return np.asarray(rng.poisson(rates, (count, len(given))) @ np.array(given, np.float64))
            case "constant":
                values = np.full(count, given[0])
            case "normal":
                values = (_long_normal_run if count >= _LONG_RUN else _normal_run)(rng, count, *given)
            case "gamma":
                values = rng.standard_gamma(given[0], count) * given[1]
            case "erlang":
                from scipy.special import gammaincinv  # slow to import, and seldom needed

                chances = rng.random((count, 2))
                values = gammaincinv(given[0] - (chances[:, 0] < given[2]), chances[:, 1]) * given[1]
            case "lognormal":
                values = rng.lognormal(given[0], given[1], count)
            case "weibull":
                values = rng.weibull(given[0], count) * given[1]
            case "uniform":
                values = rng.uniform(given[0], given[1], count)
            case "triangular":
                values = rng.triangular(given[0], given[1], given[2], count)
            case "beta":
                values = given[2] + rng.beta(given[0], given[1], count) * (given[3] - given[2])
            case _:
                values = np.array(given)[np.searchsorted(self.weights, rng.random(count), side="right")]
        return values if isinstance(scale, float) and scale == 1 else values * scale


def _normal_run(rng: Generator, count: int, mean: float, std: float) -> Floats:
    return np.maximum(mean + std * rng.standard_normal(count), 0.0)


@njit(cache=True, nogil=True)
def _long_normal_run(rng: Generator, count: int, mean: float, std: float) -> Floats:
    values = np.empty(count)
    for index in range(count):
        values[index] = max(mean + std * rng.standard_normal(), 0.0)
    return values


def demand_sampler(stage: Stage) -> Sampler:
    """For a period's outside demand. The stage must have passed `Network.demand_problems`."""
    mean, sizes = stage["demand_mean"] or 0.0, stage["order_size"]
    if not sizes:
        return fit_sampler(stage["demand_distribution"], mean, stage["demand_std"] or 0.0)
    rates = mean * np.array(sizes.weights) / np.dot(sizes.weights, sizes.parameters)
    return Sampler("compound-poisson", sizes.parameters, tuple(rates.tolist()))


def fit_sampler(distribution: Distribution, mean: float, std: float) -> Sampler:
    """The combination must have passed `Distribution.impossibility`."""
    family, given = distribution.family, distribution.parameters
    if family == "poisson":
        return Sampler(family, (mean,))
    if std <= 1e-9 * mean:
        return Sampler("constant", (float(mean),))
    squared = (std / mean) ** 2
    if family in ("gamma", "exponential") or distribution.becomes_gamma(mean, std):
        return Sampler("gamma", (1 / squared, mean * squared))
    match family:
        case "table":
            return Sampler.of_table(np.array(given), np.array(distribution.weights))
        case "uniform":
            return Sampler(family, given or (max(0.0, mean - math.sqrt(3) * std), mean + math.sqrt(3) * std))
        case "triangular":
            return Sampler(family, given or (max(0.0, mean - math.sqrt(6) * std), mean, mean + math.sqrt(6) * std))
        case "lognormal":
            return Sampler(family, (math.log(mean) - math.log1p(squared) / 2, math.sqrt(math.log1p(squared))))
        case "negative-binomial":
            return Sampler(family, (mean**2 / (std**2 - mean), mean / std**2))
        case "beta":
            centre, spread = (mean - given[0]) / (given[1] - given[0]), std / (given[1] - given[0])
            total = centre * (1 - centre) / spread**2 - 1
            return Sampler(family, (centre * total, (1 - centre) * total, *given))
        case "erlang":
            # One Erlang has only the ratios 1/√k; mixing k − 1 and k phases reaches those between.
            phases = max(2, math.ceil(1 / squared))
            fewer = (phases * squared - math.sqrt(max(0.0, phases * (1 + squared - phases * squared)))) / (1 + squared)
            return Sampler(family, (phases, mean / (phases - fewer), fewer))
        case "weibull":
            shape = _weibull_shape(squared)
            return Sampler(family, (shape, mean / math.gamma(1 + 1 / shape)))
    return Sampler("normal", (float(mean), float(std)))


def _weibull_shape(squared_variation: float) -> float:
    from scipy.optimize import brentq

    if squared_variation < 1e-8:
        return math.pi / math.sqrt(6 * squared_variation)
    target = math.log1p(squared_variation)
    return float(brentq(lambda shape: math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - target, 0.05, 1e5))
