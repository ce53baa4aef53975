"""Finds the order cycle of a plugin's policy, by trying its rule on steady demand."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scstudio.api import Policy, Stage
from scstudio_simulation.engine.records import STATE
from scstudio_simulation.in_force import as_parameter, parameter_of
from scstudio_simulation.rules import C_RULE, raising_rule_failures, rule_for


class Cycle(NamedTuple):
    """`top` is the position after an order. `lot` is that order's size, or 0 if it orders at every review."""

    top: float
    lot: float


def probe_cycle(stage: Stage, policy: Policy, mean: float, lead_time: int, most_reviews: int) -> Cycle | None:
    """The first cycle that ends no higher than it began, or None if there is none or the policy has a schedule."""
    if not mean or any(field.type == "list" for field in policy.stage_fields):
        return None
    values = [as_parameter(field, parameter_of(stage, policy, field)) for field in policy.stage_fields]
    parameters, state, rule = np.array([*values, math.nan]), np.zeros(1, STATE), C_RULE(rule_for(policy).address)
    review, on_order, addresses = stage["review_period"], mean * lead_time, (state.ctypes.data, parameters.ctypes.data)
    state["review_period"], state["lead_time"], state["forecast"], state["on_order"] = review, lead_time, mean, on_order
    state["demand"] = state["review_forecast"] = demand = mean * review
    position, top, ordered_at = stage["base_stock"] or 0.0, -math.inf, 0
    with raising_rule_failures():
        for number in range(most_reviews):
            position -= demand
            state["period"], state["on_hand"] = number * review, max(0.0, position - on_order)
            state["position"] = state["echelon_position"] = position
            order = rule(*addresses)
            if not math.isfinite(order):
                break
            if order > 1e-9 * mean:
                position += order
                if position <= top + 1e-9 * mean:
                    return Cycle(position, order if number > ordered_at + 1 else 0.0)
                top, ordered_at = position, number
    return None
