"""Arithmetic that many solvers need."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def normal_density(z: Any) -> Floats:
    """φ(z)."""
    return np.asarray(np.exp(-np.square(z) / 2) / math.sqrt(2 * math.pi))


def normal_loss(z: Any) -> Floats:
    """E[(Z − z)⁺]: the shortage that z deviations of safety stock leave. At −z, it is the stock on hand."""
    from scipy.special import ndtr  # slow to import

    return np.asarray(np.maximum(normal_density(z) - z * ndtr(-z), 0))


def confidence_margin(runs: Floats) -> Any:
    """The half-width of the 95% interval for the mean over the first axis, as plain data. One run gives None."""
    if len(runs) < 2:
        return np.full(runs.shape[1:], None).tolist()
    return confidence_margin_from(runs.std(axis=0, ddof=1), len(runs)).tolist()


def confidence_margin_from(std: Floats, count: int) -> Floats:
    """`confidence_margin` for runs too many to keep, from their sample standard deviation. One run gives NaN."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(count - 1, 0.975) * std / math.sqrt(count))
