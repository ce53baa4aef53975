"""A stage's policy in an ERP's terms, and what it asks for today."""

from __future__ import annotations

from typing import NamedTuple

from scstudio.api import Stage, steps_down
from scstudio_replenishment.ordering import BASE_STOCK, FIXED_QUANTITY, MIN_MAX, Ordering, allowed_lot, tidy


class Parameters(NamedTuple):
    policy: str | None = None
    safety_stock: float | None = None
    reorder_point: float | None = None
    order_quantity: float | None = None
    order_up_to: float | None = None


class Action(NamedTuple):
    excess: float | None = None
    shortage: float | None = None
    order_now: float | None = None


def parameters_of(ordering: Ordering, level: float, lead_time_demand: float, *, whole: bool) -> Parameters:
    """A policy other than the usual three has only its name."""
    safety = tidy(round(max(0.0, level - lead_time_demand) / ordering.unit, 2) * ordering.unit)
    if ordering.policy == BASE_STOCK:  # it orders as soon as anything is taken
        return Parameters(BASE_STOCK, safety, max(0.0, level - 1) if whole and level % 1 == 0 else level, None, level)
    if ordering.policy not in (FIXED_QUANTITY, MIN_MAX):
        return Parameters(ordering.policy)
    lot = ordering.lot if ordering.policy == FIXED_QUANTITY else None
    return Parameters(ordering.policy, safety, level, lot, tidy(level + ordering.lot))


def todays_parameters(stage: Stage, ordering: Ordering | None, lead_time_demand: float, *, whole: bool) -> Parameters:
    """What is entered is shown as it is, unless a plan's base stock has taken its place."""
    if ordering is None:
        return Parameters(order_quantity=stage["order_quantity"])
    implied = parameters_of(ordering, ordering.origin, lead_time_demand, whole=whole)
    if ordering.origin == stage["base_stock"]:
        return implied
    entered = {name: stage[name] for name in Parameters._fields[1:] if stage[name] is not None}
    return implied._replace(**entered)


def action_of(stage: Stage, planned: Parameters) -> Action:
    if stage["on_hand"] is None or planned.order_up_to is None:
        return Action()
    position = stage["on_hand"] + (stage["on_order"] or 0.0)
    excess = tidy(max(0.0, position - planned.order_up_to))
    if planned.reorder_point is None:
        return Action(excess)
    gap, lot = planned.reorder_point - position, planned.order_quantity
    if gap < 0 or position >= planned.order_up_to:
        return Action(excess, 0.0, 0.0)
    wanted = (steps_down(gap, lot) + 1) * lot if lot else planned.order_up_to - position
    return Action(excess, tidy(gap), tidy(allowed_lot(stage, wanted, 0.0)))
