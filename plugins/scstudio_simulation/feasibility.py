"""Whether a distribution can have a given mean and deviation without going below zero."""

from __future__ import annotations

import math

from scstudio.api import Distribution

# The largest ratio of deviation to mean, for a family that has one.
_MOST_VARIATION = {"erlang": 1.0, "uniform": 1 / math.sqrt(3), "triangular": 1 / math.sqrt(6), "weibull": 100.0}
# Above this ratio, more than one normal draw in 500 would be negative.
_NORMAL_VARIATION = 0.35


def becomes_gamma(distribution: Distribution, mean: float, std: float) -> bool:
    """Clipping a wide normal at zero would raise its mean, so a gamma of the same mean and deviation stands in."""
    return distribution.family == "normal" and std > _NORMAL_VARIATION * mean


def impossibility(distribution: Distribution, mean: float, std: float) -> tuple[str, str] | None:
    """What is wrong and how to mend it, or None."""
    family = distribution.family
    if distribution.sets_moments or (std == 0 and family != "negative-binomial"):
        return None
    if mean <= 0 and std > 0:
        return (
            "A quantity that is never negative cannot vary around a mean of 0.",
            "Enter its mean, or a deviation of 0.",
        )
    if family == "negative-binomial" and mean > 0 and std**2 <= mean:
        message = f"A negative binomial with a mean of {mean:g} needs a deviation above {math.sqrt(mean):.4g}."
        return message, "Raise the deviation, or choose Poisson."
    if family == "beta":
        if not distribution.parameters:
            return "A beta distribution needs its range.", "Write the minimum and the maximum after it: 'beta 0 50'."
        low, high = distribution.parameters
        if not low < mean < high or std**2 >= (mean - low) * (high - mean):
            message = (
                f"No beta distribution from {low:g} to {high:g} has a mean of {mean:g} and a deviation of {std:g}."
            )
            return message, "Widen the range, or lower the deviation."
    if std > (most := _MOST_VARIATION.get(family, 1e6)) * mean * (1 + 1e-9):
        message = (
            f"With a mean of {mean:g}, the deviation of this {family} distribution can be at most {most * mean:.4g}."
        )
        return message, "Lower the deviation, or choose gamma."
    return None
