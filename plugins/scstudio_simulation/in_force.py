"""The policy that a stage follows, and its levels, where some are left for the others to imply."""

from __future__ import annotations

import math
from typing import Any

from scstudio.api import Field, Network, Policy, Settings, Stage


def policy_of(network: Network, stage: Stage, settings: Settings) -> Policy:
    """With no policy chosen, a plan's base stock comes before today's reorder point."""
    if stage["policy"]:
        return network.policies[stage["policy"]]
    planned = stage["base_stock"] is not None or settings["replan_model"]
    if not planned and stage["reorder_point"] is not None:
        if stage["order_up_to"] is not None:
            return network.policies["min-max"]
        if stage["order_quantity"] is not None:
            return network.policies["fixed-quantity"]
    return network.policies["base-stock"]


def is_built_in(policy: Policy) -> bool:
    return policy.rule.startswith(f"{__package__}.")


def parameter_of(stage: Stage, policy: Policy, field: Field) -> Any:
    return base_stock_of(stage) if field.shared and field.name == "base_stock" else stage[policy.key(field.name)]


def as_parameter(field: Field, value: Any) -> float:
    """The number that a policy's rule is given for this value."""
    return math.nan if value is None else field.choices.index(value) if field.type == "choice" else float(value)


def base_stock_of(stage: Stage) -> float | None:
    """A stage with no lot and no maximum replaces each sale, and so keeps its position at its reorder point."""
    level: float | None = stage["base_stock"]
    if level is None and not stage["policy"]:
        level = stage["order_up_to"] if stage["reorder_point"] is None else stage["reorder_point"]
    return level


def moving_average_window(stage: Stage) -> int:
    """The periods of demand that the stage's forecast must remember."""
    return int(stage["forecast_window"]) if stage["forecast"] == "moving-average" else 0
