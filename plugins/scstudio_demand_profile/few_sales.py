"""What an intermittent item's few sales cannot tell: whether its pace has changed, and how large a sale can be.

An optimiser puts the least stock where the estimates happen to be lowest. Its plan then misses its target unless the
estimates allow for their own uncertainty.

    count   k  the number of sales
    size    μ  their mean size
    spread  c  one plus the squared coefficient of variation of their sizes
"""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_demand_profile.arrays import known_count, known_mean, known_variance, only, ratio
from scstudio_demand_profile.lead_time import FEWEST_SALES

# Sizes are first taken to vary as at the boundary between intermittent and lumpy demand, with the weight of two sales.
_USUAL_VARIATION, _USUAL_WEIGHT = 0.49, 2


def credible_mean(forecast: Floats, sales: Floats) -> Floats:
    """The forecast, drawn towards the history's mean the more, the fewer sales there have been."""
    overall, weight = known_mean(sales), np.minimum((sales > 0).sum(axis=0) / FEWEST_SALES, 1)
    return np.asarray(overall + weight * (forecast - overall))


def predictive_variance(mean: Floats, sales: Floats, horizon: Ints) -> Floats:
    """A period's share of the variance of the horizon's total, given that sizes and pace come from only k sales.

    For lognormal sizes whose median is not known, the next sale's mean square is μ² c^(1 + 3/k). The periods of the
    horizon share one error in the mean demand, whose relative variance is (1 + 1/k) c^(1/k) − 1.
    """
    sizes = only(sales, sales > 0)
    count, size = np.maximum(known_count(sizes), 1), known_mean(sizes)
    squares = (count - 1) * ratio(known_variance(sizes), size**2) + _USUAL_WEIGHT * _USUAL_VARIATION
    spread = 1 + squares / (count - 1 + _USUAL_WEIGHT)
    one_period = mean * size * spread ** (1 + 3 / count) - mean**2
    shared = mean**2 * ((1 + 1 / count) * spread ** (1 / count) - 1)
    return np.asarray(one_period + (horizon - 1) * shared)
