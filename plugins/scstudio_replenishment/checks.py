"""Can levels be set for this network?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage, load_object
from scstudio_replenishment.demand import flows_of, good_output, gross_usage, loses_sales
from scstudio_replenishment.ordering import USUAL_POLICIES
from scstudio_replenishment.targets import least_fill_rate


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    replayed = any(stage["demand_history"] for stage in network.stages)
    if not replayed:
        yield from network.demand_problems(drawn=True)
    for stage in network.stages:
        if replayed and stage.has_demand and not stage["demand_history"]:
            yield from stage.demand_problems(drawn=True)
        if stage["policy"] and stage["policy"] not in USUAL_POLICIES:
            yield from _policy_problems(network, stage)
    if any(stage["capacity"] is not None for stage in network.stages):
        yield from _capacity_problems(network, settings)
    yield from _objective_problems(network, settings)


def _policy_problems(network: Network, stage: Stage) -> Iterator[Problem]:
    """Levels may all be blank, since they are tuned. Where some are entered, the distances between them are kept."""
    policy = network.policies[stage["policy"]]
    blank = [field for field in policy.stage_fields if stage[policy.key(field.name)] is None]
    blank_levels = [field for field in blank if field.name in policy.levels]
    for field in blank:
        if field.required and (field not in blank_levels or len(blank_levels) < len(policy.levels)):
            message = f"The {policy.id} policy needs this, and it is blank."
            yield stage.problem(policy.key(field.name), message, "Enter it, or choose another policy.")
    if policy.check and not any(field.required for field in blank):
        yield from load_object(policy.check)(stage)


def _capacity_problems(network: Network, settings: Settings) -> Iterator[Problem]:
    """Backorders pile up unless all demand can be made. Of demand that is lost, only the target's share must be."""
    units, needed = network.units, dict[int, float]()
    flows = flows_of(network)
    for stage in reversed(network.stages):
        index, outside = stage.index, flows[stage.index].outside
        served = outside * (least_fill_rate(stage, settings) if loses_sales(stage) else 1.0)
        needed[index] = served + sum(gross_usage(link) * needed[link.target.index] for link in stage.outbound)
        if stage["capacity"] is None or not needed[index]:
            continue
        most, demanded = good_output(stage), flows[index].mean
        if most < needed[index] or (most == needed[index] and flows[index].variance):
            message = (
                f"No stock can meet the target, because the capacity gives {units.text(most, 'units a {period}')} and "
                f"demand is {units.text(demanded, 'units a {period}')}. At most "
                f"{units.text(most / demanded, '%')} of demand can be served"
                + (", with nothing to spare for catching up." if most >= demanded else ".")
            )
            least = units.text(
                needed[index] * (stage["capacity"] / most if most else 1 / stage["yield_rate"]), "units a {period}"
            )
            yield stage.problem("capacity", message, f"Raise the capacity above {least}, or add another source.")


def _objective_problems(network: Network, settings: Settings) -> Iterator[Problem]:
    objective = settings["objective"]
    if objective == "budget" and settings["stock_budget"] is None:
        mend = "Enter the value of stock that may be on hand."
        yield Problem("The stock budget is blank.", mend, "Settings, stock_budget", field="replenishment.stock_budget")
    elif objective == "budget" and not any(stage.unit_value for stage in network.stages):
        yield Problem("No stage has a cost, so stock has no value to budget.", "Enter the cost added (cost_added).")
    if objective == "cost" and not any(
        stage["lost_sale_cost"] if loses_sales(stage) else stage["backorder_cost"] for stage in network.stages
    ):
        mend = (
            "Enter a backorder cost (backorder_cost), or a lost sale cost (lost_sale_cost) where demand is lost, or "
            "choose another objective."
        )
        yield Problem("No shortage has a cost, so the cheapest plan holds no stock.", mend, field="backorder_cost")
