"""Fits a distribution to demand by period. Every candidate has the sample's mean and deviation."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import stats

# Syntetos, Boylan and Croston (2005): demand is intermittent if it comes less often than once in 1.32 periods.
_INTERMITTENT = 1.32
# Above this ratio of deviation to mean, a normal distribution is often negative.
_NORMAL_VARIATION = 0.35
PERCENTILES = np.linspace(0.02, 0.98, 25)


@dataclass(frozen=True)
class Fit:
    """`distance` is the largest gap between the fitted and the observed cumulative shares."""

    mean: float
    std: float
    family: str
    distance: float
    intermittent: bool
    quantiles: NDArray[np.float64]


def fit_demand(demand: NDArray[np.float64]) -> Fit:
    mean, std = float(demand.mean()), float(demand.std(ddof=1))
    intermittent = bool(mean > 0 and len(demand) > _INTERMITTENT * np.count_nonzero(demand))
    if std <= 1e-12 * mean:
        return Fit(mean, 0.0, "normal", 0.0, False, np.full(len(PERCENTILES), mean))
    whole = bool(np.all(demand == demand.round()))
    values, counts = np.unique(demand, return_counts=True)
    observed = np.cumsum(counts) / len(demand)
    candidates = _candidates(mean, std, len(demand), whole)
    # A whole number stands for all that rounds to it.
    gaps = {
        name: float(np.abs(law.cdf(values + 0.5 * whole, *given) - observed).max())
        for name, (law, given) in candidates.items()
    }
    # Simpler families come first, and win unless another is clearly closer.
    family = next(name for name, gap in gaps.items() if gap <= min(gaps.values()) + 0.4 / np.sqrt(len(demand)))
    law, given = candidates[family]
    return Fit(
        mean,
        mean**0.5 if family == "poisson" else std,
        family,
        gaps[family],
        intermittent,
        np.nan_to_num(law.ppf(PERCENTILES, *given)),
    )


def _candidates(mean: float, std: float, count: int, whole: bool) -> dict[str, tuple[Any, tuple[float, ...]]]:
    found: dict[str, tuple[Any, tuple[float, ...]]] = {}
    dispersion = std**2 / mean
    if whole and 0.025 < stats.chi2.cdf(dispersion * (count - 1), count - 1) < 0.975:
        found["poisson"] = stats.poisson, (mean,)
    if std <= _NORMAL_VARIATION * mean:
        found["normal"] = stats.norm, (mean, std)
    if whole and dispersion > 1.001:
        found["negative-binomial"] = stats.nbinom, (mean / (dispersion - 1), 1 / dispersion)
    spread = np.log1p((std / mean) ** 2)
    found["gamma"] = stats.gamma, (mean / dispersion, 0, dispersion)
    found["lognormal"] = stats.lognorm, (spread**0.5, 0, mean * np.exp(-spread / 2))
    return found
