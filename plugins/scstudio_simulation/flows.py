"""The demand that reaches each stage."""

from __future__ import annotations

from statistics import fmean

from scstudio.api import Stage
from scstudio_simulation.feeds import Pattern


def outside_mean(stage: Stage) -> float:
    """Before trend, season and promotions."""
    return fmean(stage["demand_history"]) if stage["demand_history"] else float(stage["demand_mean"] or 0.0)


def demand_pattern(stage: Stage) -> Pattern:
    return Pattern(
        stage["demand_trend"], tuple(stage["demand_season"] or ()), tuple(map(tuple, stage["promotions"] or ()))
    )
