"""What each stage is to achieve under the chosen objective, and what its stock and its shortages cost."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scstudio.api import Floats, Network, Settings
from scstudio_replenishment.demand import Flow, loses_sales
from scstudio_replenishment.profiles import Goals
from scstudio_replenishment.targets import most_missed

# Stock that costs nothing is still not to be held without need. It costs this share of the dearest in its part.
_LEAST_COST = 1e-5


def stock_weights(network: Network, settings: Settings) -> Floats:
    """What the objective counts for a unit on hand: its holding cost, or its value under a budget or with no rate."""
    values = np.array([stage.unit_value for stage in network.stages])
    holding = network.stage_array("holding_cost")
    if settings["objective"] == "budget":
        return values
    return (
        holding if settings["holding_rate"] else np.where(holding > 0, holding, values / settings["periods_per_year"])
    )


def goals_of(network: Network, flows: Sequence[Flow], weights: Floats, settings: Settings) -> Goals:
    """With no price on a unit short."""
    most_late, most_short = np.ones((2, len(flows)))
    for stage, flow in zip(network.stages, flows, strict=True):
        if flow.outside:
            most_late[stage.index], most_short[stage.index] = most_missed(stage, settings)
    backorder, lateness = shortage_costs(network, np.array([flow.outside for flow in flows]))
    if settings["objective"] != "cost":
        backorder, lateness = np.zeros((2, len(flows)))
    return Goals(most_late, most_short, np.maximum(weights, _LEAST_COST * weights.max()), backorder, lateness)


def shortage_costs(network: Network, outside: Floats) -> tuple[Floats, Floats]:
    """A period's cost of a unit owed, and of losing all of a stage's outside demand."""
    loses = np.array([loses_sales(stage) for stage in network.stages])
    lost_sales = network.stage_array("lost_sale_cost") * outside
    return np.where(loses, 0.0, network.stage_array("backorder_cost")), np.where(loses, lost_sales, 0.0)
