"""Today's policy: what a stage's fields say, and the plainest reading where they say nothing."""

from __future__ import annotations

from scstudio.api import Network, Stage
from scstudio_replenishment.demand import Flow, net_lead_time
from scstudio_replenishment.ordering import (
    BASE_STOCK,
    FIXED_QUANTITY,
    MIN_MAX,
    USUAL_POLICIES,
    Ordering,
    level_unit,
    other_ordering,
)


def todays_ordering(network: Network, stage: Stage, flow: Flow, lot: float) -> Ordering | None:
    """With today's level as its origin, or None if none is entered. The plan's `lot` stands in for a blank one."""
    policy, unit = _policy_in_force(stage), level_unit(flow)
    point, top, base_stock = stage["reorder_point"], stage["order_up_to"], stage["base_stock"]
    if policy not in USUAL_POLICIES:
        declared = network.policies[policy]
        is_entered = all(stage[declared.key(name)] is not None for name in declared.levels)
        return other_ordering(stage, declared, flow) if is_entered else None
    if policy == BASE_STOCK:
        level = next((each for each in (base_stock, point, top) if each is not None), None)
        return None if level is None else Ordering(policy, unit=unit, origin=max(level, 0.0))
    level = base_stock if point is None else point
    if level is None:
        return None
    if policy == FIXED_QUANTITY:
        return Ordering(policy, stage["order_quantity"] or lot or unit, unit, origin=level)
    return Ordering(policy, lot if top is None else max(top - level, 0.0), unit, origin=level)


def without_safety_stock(stage: Stage, flow: Flow, planned: Ordering) -> Ordering:
    """For a stage of which today's policy says nothing: it orders in the plan's way, at its lead time's demand."""
    if planned.policy not in USUAL_POLICIES:
        planned = Ordering(BASE_STOCK)
    return planned._replace(origin=flow.mean * (net_lead_time(stage) + stage["review_period"] - 1))


def _policy_in_force(stage: Stage) -> str:
    """As the simulator reads it: with no policy chosen, a plan's base stock comes before a reorder point."""
    if stage["policy"]:
        return str(stage["policy"])
    if stage["base_stock"] is None and stage["reorder_point"] is not None:
        if stage["order_up_to"] is not None:
            return MIN_MAX
        if stage["order_quantity"] is not None:
            return FIXED_QUANTITY
    return BASE_STOCK
