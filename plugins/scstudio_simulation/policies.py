"""The built-in policies. They go through the public hook, like anyone else's, but the engine inlines `base_stock`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from scstudio.api import Field, Policy, PolicyState, Problem, Stage, stage_field


def base_stock(state: PolicyState, parameters: Any) -> float:
    return float(parameters.base_stock - state.position)


def echelon_base_stock(state: PolicyState, parameters: Any) -> float:
    return float(parameters.echelon_base_stock - state.echelon_position)


def days_of_supply(state: PolicyState, parameters: Any) -> float:
    return float(parameters.days_of_supply * state.forecast - state.position)


def min_max(state: PolicyState, parameters: Any) -> float:
    return float(parameters.order_up_to - state.position) if state.position <= parameters.reorder_point else 0.0


def fixed_quantity(state: PolicyState, parameters: Any) -> float:
    """As many lots as lift the position above the reorder point."""
    lots = math.floor((parameters.reorder_point - state.position) / parameters.order_quantity + 1e-9) + 1
    return float(lots * parameters.order_quantity)


def build_to_order(state: PolicyState, parameters: Any) -> float:
    return -state.position


def build_to_plan(state: PolicyState, parameters: Any) -> float:
    return state.review_forecast if math.isnan(parameters.build_plan) else float(parameters.build_plan)


def proportional(state: PolicyState, parameters: Any) -> float:
    """The forecast, plus a fraction of the gap in stock and pipeline. An adjustment time of 1 is plain order-up-to."""
    before_arrival = state.forecast * (state.lead_time + state.review_period - 1) - state.review_forecast
    gap = parameters.target_stock + before_arrival - state.position
    return float(state.review_forecast + gap / parameters.order_adjustment_time)


def dual_source(state: PolicyState, parameters: Any) -> float:
    state.expedite = parameters.expedited_level - state.position
    return float(parameters.regular_level - state.position)


def check_min_max(stage: Stage) -> Iterator[Problem]:
    if stage["order_up_to"] < stage["reorder_point"]:
        yield stage.problem("order_up_to", "It is below the reorder point.", "Raise it, or lower that.")


def check_dual_source(stage: Stage) -> Iterator[Problem]:
    if stage["sourcing"] != "any" or len(stage.inbound) < 2:
        hint = "Give the stage a slow and a fast inbound link, and set its sourcing to 'any'."
        yield stage.problem("sourcing", "The dual-source policy needs two alternative sources.", hint)
    if stage["dual-source.expedited_level"] > stage["dual-source.regular_level"]:
        yield stage.problem("dual-source.expedited_level", "It is above the regular level.", "Lower it, or raise that.")


def _level(name: str, label: str, help: str) -> Field:
    return Field(name, label, unit="units", required=True, help=help)


def _shared(*names: str) -> tuple[Field, ...]:
    return tuple(stage_field(name, required=True, formerly_own=True) for name in names)


# fmt: off
POLICIES = (
    Policy(id="base-stock", title="Base stock", rule=f"{__name__}:base_stock",
           help="Order up to the base stock: stock on hand and on order, less all that is owed.",
           stage_fields=(stage_field("base_stock", required=True),), levels=("base_stock",)),
    Policy(id="echelon-base-stock", title="Echelon base stock", rule=f"{__name__}:echelon_base_stock",
           help="Order up to a level for this stage and everything downstream of it together.",
           stage_fields=(_level("echelon_base_stock", "Echelon base stock", "For this stage and all downstream."),)),
    Policy(id="days-of-supply", title="Days of supply", rule=f"{__name__}:days_of_supply",
           help="Order up to so many periods of forecast demand, counting what is on order.",
           stage_fields=(Field("days_of_supply", "Supply to hold", unit="{periods}", minimum=0, maximum=1e6,
                               required=True, help="On hand and on order, so it must exceed the lead time."),),
           levels=("days_of_supply",)),
    Policy(id="min-max", title="Min-max (s, S)", rule=f"{__name__}:min_max", check=f"{__name__}:check_min_max",
           help="At or below the reorder point, order up to the maximum.",
           stage_fields=_shared("reorder_point", "order_up_to"), levels=("reorder_point", "order_up_to")),
    Policy(id="fixed-quantity", title="Fixed quantity (r, Q)", rule=f"{__name__}:fixed_quantity",
           help="At or below the reorder point, order as many lots as lift the position above it.",
           stage_fields=_shared("reorder_point", "order_quantity"), levels=("reorder_point",)),
    Policy(id="build-to-order", title="Build to order", rule=f"{__name__}:build_to_order",
           help="Hold no stock: order only what customers have ordered."),
    Policy(id="build-to-plan", title="Build to plan", rule=f"{__name__}:build_to_plan",
           help="Push: order the plan, or else the forecast, whatever the stock.",
           stage_fields=(Field("build_plan", "Build plan", "list", unit="units", minimum=0, blank="the forecast",
                               help="A quantity for each review in turn. It repeats when it runs out."),)),
    Policy(id="proportional", title="Proportional order-up-to", rule=f"{__name__}:proportional",
           help="Order the forecast, and close only part of the gap to the target each time. It smooths orders.",
           stage_fields=(_level("target_stock", "Target stock", "The stock to have on average."),
                         Field("order_adjustment_time", "Adjustment time", unit="{periods}", default=1, above=0.5,
                               symbol="Ti", help="Each order closes one part in so many of the gap.")),
           levels=("target_stock",)),
    Policy(id="dual-source", title="Dual-source order-up-to", rule=f"{__name__}:dual_source",
           check=f"{__name__}:check_dual_source", expedites=True,
           help="Order up to the expedited level from the fastest source, then up to the regular level from the rest.",
           stage_fields=(_level("regular_level", "Regular level", "The position after ordering."),
                         _level("expedited_level", "Expedited level", "Any shortfall below this is expedited.")),
           levels=("regular_level", "expedited_level")),
)
# fmt: on
