"""A plan as figures by stage, and as decisions."""

from __future__ import annotations

from typing import Any

import numpy as np

from scstudio.api import Decisions, Floats, InputError, Ints, Result, Table
from scstudio_safety_stock.formulation import Formulation
from scstudio_safety_stock.nodes import wait_for_review
from scstudio_safety_stock.placement import Plan
from scstudio_safety_stock.queues import batch_queue


def plan_result(model: Formulation, plan: Plan) -> Result:
    network, problem, own = model.network, model.problem, model.itself
    net = problem.net_time(plan.service)
    mean, holding = model.average.mean[own], model.holding[own]
    unit_value = np.array([stage.unit_value for stage in network.stages], np.float64)
    safety = model.by_stage(model.average.safety(net, model.step))
    base = model.by_stage(model.usual.base_stock(net, model.step))
    if not base.max() <= 1e15:
        message = "Its base stock would be more than 1e15 units."
        raise InputError(network.stages[int(base.argmax())].problem(None, message, "Count demand in larger units."))
    cycle = _cycle_stock(model, model.average.mean[own])
    pipeline, pipeline_cost = _pipeline(model)
    service_times = model.periods(plan.service)
    outside = {node.stage.index: at for at, node in enumerate(model.nodes) if node.faces_demand}
    service = service_times[[outside.get(index, at) for index, at in enumerate(own.tolist())]]
    inbound = np.maximum(problem.inbound(plan.service), plan.service - problem.lead_time)
    columns: dict[str, Any] = {
        "safety_stock": safety,
        "safety_stock_cost": safety * holding,
        "service_time": service,
        "inbound_service_time": model.periods(inbound[own]),
        "net_replenishment_time": model.periods(net[own]),
        "own_time": model.periods(problem.lead_time[own]),
        "waits_for": _slowest_suppliers(model, plan, inbound),
        "base_stock": base,
        "base_stock_cost": base * holding,
        "pipeline_stock": pipeline,
        "pipeline_stock_cost": pipeline_cost,
        "safety_stock_value": safety * unit_value,
        "unit_value": unit_value,
        "mean_demand": mean,
        "average_on_hand": model.by_stage(model.usual.safety(net, model.step))
        + _cycle_stock(model, model.usual.mean[own]),
        "service_level": [
            stage["service_level"] if stage.has_demand and not stage["fill_rate_target"] else None
            for stage in network.stages
        ],
    }
    if any(fill_rates := [stage["fill_rate_target"] if stage.has_demand else None for stage in network.stages]):
        columns["fill_rate_target"] = fill_rates
    everywhere, cycle_cost = model.cost(problem, problem.quickest()), float(np.sum(cycle * holding))
    gap = network.units.text(plan.gap, "%")
    result = Result(
        metrics={
            "safety_stock_cost": plan.cost,
            "lower_bound": plan.lower_bound,
            "gap": plan.gap,
            "stock_everywhere_cost": everywhere,
            "saving": everywhere - plan.cost,
            "saving_fraction": 1 - plan.cost / everywhere if everywhere else 0.0,
            "stocking_stages": int(np.count_nonzero(safety)),
            "safety_stock_value": float(np.sum(safety * unit_value)),
            "pipeline_stock_cost": float(pipeline_cost.sum()),
            **({"cycle_stock_cost": cycle_cost} if cycle.any() else {}),
            "total_cost": plan.cost + float(pipeline_cost.sum()) + cycle_cost,
        },
        tables={"stages": network.stage_table(**columns)},
        decisions=Decisions(
            {
                stage.id: {"service_time": time, "base_stock": level}
                for stage, time, level in zip(network.stages, service.tolist(), base.tolist(), strict=True)
            },
            {link.id: {"service_time": None} for link in network.links if "service_time" in link.stored},
        ),
        status="optimal, proved" if plan.is_proved else f"best found, gap {gap}",
        caution=not plan.is_proved,
    )
    if not plan.is_proved:
        result.notices.append(
            f"The time limit ended the search. A plan up to {gap} cheaper may exist: "
            "raise the time limit (time_limit) to close the gap."
        )
    if len(own) < len(model.nodes):
        _add_customers(result, model, plan)
    if model.phases:
        result.tables["phases"] = _phase_table(model, plan)
    return result


def _slowest_suppliers(model: Formulation, plan: Plan, inbound: Ints) -> list[str | None]:
    """By stage, the name of the supplier whose delivery sets its wait, if it has one."""
    problem, stages = model.problem, model.network.stages
    arrival = plan.service[problem.sources] + problem.transit
    last = (arrival == inbound[problem.targets]) & (arrival > 0)
    supplier = np.full(len(inbound), -1)
    supplier[problem.targets[last]] = model.stage_of[problem.sources[last]]
    return [stages[index].name if index >= 0 else None for index in supplier[model.itself].tolist()]


def _add_customers(result: Result, model: Formulation, plan: Plan) -> None:
    service_times = model.periods(plan.service).tolist()
    stocks = model.average.safety(model.problem.net_time(plan.service), model.step).tolist()
    rows = []
    for node, time, stock in zip(model.nodes, service_times, stocks, strict=True):
        if node.dedicated:
            customer = node.link.target.name if node.link else "Outside demand"
            rows.append({"name": node.stage.name, "customer": customer, "service_time": time, "safety_stock": stock})
        if node.link:
            result.decisions.links[node.link.id] = {"service_time": time}
    stage_ids = [node.stage.id for node in model.nodes if node.dedicated]
    result.tables["customers"] = Table.of_rows(rows, stage_ids=stage_ids)


def _phase_table(model: Formulation, plan: Plan) -> Table:
    net, stages = model.problem.net_time(plan.service), model.network.stages
    columns: dict[str, list[Any]] = {"name": [], "phase": [], "base_stock": [], "safety_stock": []}
    for number, needs in enumerate(model.phases, 1):
        columns["name"] += [stage.name for stage in stages]
        columns["phase"] += [number] * len(stages)
        columns["base_stock"] += model.by_stage(needs.base_stock(net, model.step)).tolist()
        columns["safety_stock"] += model.by_stage(needs.safety(net, model.step)).tolist()
    return Table(columns, stage_ids=[stage.id for stage in stages] * len(model.phases))


def _cycle_stock(model: Formulation, mean: Floats) -> Floats:
    """What waits between a stage's reviews. With nested reviews, stock also waits for its customers' next orders."""
    network, (sources, targets) = model.network, model.link_ends
    own = mean * np.array([wait_for_review(stage["review_period"], model.tick) for stage in network.stages]) / 2
    for_customers = np.bincount(sources, model.usage * own[targets], len(own))
    sizing, itself = model.sizing, model.itself
    intervals = np.where(sizing.reviews[itself] > 1, sizing.reviews[itself], model.tick)
    own = own - batch_queue(mean, mean, intervals, sizing.capacity[itself], model.tick)  # not yet made
    return np.asarray(own + np.where(sizing.lags[itself] == 0, for_customers, 0.0))


def pipeline_rates(model: Formulation) -> tuple[Floats, Floats, Floats]:
    """The yearly cost of a period of each stage's lead time, and of each link's; and each link's flow.

    Work in process is held halfway between its inputs and its output (the appendix).
    """
    mean, holding = model.average.mean[model.itself], model.holding[model.itself]
    (sources, targets), usage = model.link_ends, model.usage
    inputs_holding = np.bincount(targets, usage * holding[sources], len(mean))
    return mean * (inputs_holding + holding) / 2, usage * mean[targets] * holding[sources], usage * mean[targets]


def _pipeline(model: Formulation) -> tuple[Floats, Floats]:
    """Units, and their cost a year."""
    network, (in_process, in_transit, flows) = model.network, pipeline_rates(model)
    lead, transit, sources = network.stage_array("lead_time"), network.link_array("lead_time"), model.link_ends[0]
    starts = model.average.mean[model.itself] / network.stage_array("yield_rate")
    units = starts * lead + np.bincount(sources, flows * transit, len(lead))
    return units, in_process * lead + np.bincount(sources, in_transit * transit, len(lead))
