"""A dealer's demand for a period (section 3.4)."""

from __future__ import annotations

import functools
import math

import numpy as np
from scipy.optimize import brentq
from scipy.special import erfcx, ndtr, ndtri

from scstudio.api import Distribution, Floats, Stage, demand_sampler, fit_sampler

USUAL_VARIATION = 0.5
# A normal that is cut off at zero cannot vary as much as its mean.
_MOST_VARIATION = 0.95


def coefficient_of_variation(stage: Stage) -> float:
    known = stage["demand_std"] is not None and stage["demand_mean"]
    return float(stage["demand_std"] / stage["demand_mean"]) if known else USUAL_VARIATION


def draw(stage: Stage, mean: float, rng: np.random.Generator, count: int) -> Floats:
    """With the stage's distribution and coefficient of variation, but this mean."""
    if stage["demand_distribution"].family != "normal" and stage["demand_mean"]:
        return demand_sampler(stage).draw(rng, count, mean / stage["demand_mean"])
    if mean < 1:
        return (rng.random(count) < mean).astype(np.float64)
    cv = min(coefficient_of_variation(stage), 1e3)
    if not 0.12 < cv < _MOST_VARIATION:
        return fit_sampler(Distribution("normal"), mean, cv * mean).draw(rng, count)
    cut = _cut(round(cv, 12))
    return np.asarray((-ndtri((1 - rng.random(count)) * ndtr(-cut)) - cut) * mean / (_hazard(cut) - cut))


@functools.lru_cache(maxsize=1024)
def _cut(cv: float) -> float:
    """Where to cut a standard normal, so that what is left has this coefficient of variation."""

    def excess(cut: float) -> float:
        hazard = _hazard(cut)
        return math.sqrt(1 + cut * hazard - hazard**2) / (hazard - cut) - cv

    return float(brentq(excess, -10, 6))


def _hazard(cut: float) -> float:
    return float(math.sqrt(2 / math.pi) / erfcx(cut / math.sqrt(2)))
