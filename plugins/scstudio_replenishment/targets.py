"""A stage's own target under the chosen objective."""

from __future__ import annotations

from scstudio.api import Settings, Stage

PRICED = ("overall", "budget")


def least_fill_rate(stage: Stage, settings: Settings) -> float:
    """The share of the stage's outside demand that the objective makes it ship."""
    most_late, most_short = most_missed(stage, settings)
    return 1 - min(most_late, most_short)


def most_missed(stage: Stage, settings: Settings) -> tuple[float, float]:
    """The shares of its units, and of its periods, that may be late."""
    if settings["objective"] in PRICED:
        return 1 - (settings["minimum_fill_rate"] or 0.0), 1.0
    if settings["objective"] == "cost":
        return 1.0, 1.0
    return (1 - stage["fill_rate_target"], 1.0) if stage["fill_rate_target"] else (1.0, 1 - stage["service_level"])
