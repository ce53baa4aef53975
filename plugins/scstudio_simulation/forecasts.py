"""The known-mean forecast where demand has a trend, a season or promotions."""

from __future__ import annotations

from collections import defaultdict

from scstudio.api import Network, Policy, Stage
from scstudio_simulation.feeds import MeanFeed, Pattern
from scstudio_simulation.flows import demand_pattern, outside_mean

# These never read the forecast, so it is not worked out for them.
_BY_LEVELS = ("base-stock", "echelon-base-stock", "min-max", "fixed-quantity", "build-to-order", "dual-source")


def needs_known_mean(stage: Stage, policy: Policy) -> bool:
    return stage["forecast"] == "known-mean" and policy.id not in _BY_LEVELS


def patterned_means(network: Network) -> list[dict[Pattern, float]]:
    """For each stage, the mean demand that reaches it under each pattern."""
    means: list[dict[Pattern, float]] = [defaultdict(float) for _ in network.stages]
    for stage in reversed(network.stages):
        if mean := outside_mean(stage):
            means[stage.index][demand_pattern(stage)] += mean
        for link in stage.inbound:
            for pattern, mean in means[stage.index].items():
                means[link.source.index][pattern] += link.usage * mean / stage["yield_rate"]
    return means


def forecast_feeds(stage: Stage, policy: Policy, means: dict[Pattern, float], lead_time: int) -> dict[str, MeanFeed]:
    """By the field of the stage's record. Today's demand is already seen, so a horizon begins with the next period."""
    review = stage["review_period"]
    horizon = stage["days-of-supply.days_of_supply"] if policy.id == "days-of-supply" else lead_time + review - 1
    terms = tuple(means.items())
    return {
        "forecast_feed": MeanFeed(terms, 1, horizon) if horizon > 0 else MeanFeed(terms, 0, 1),
        "review_forecast_feed": MeanFeed(terms, lead_time, review),
    }
