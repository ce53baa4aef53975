"""From a network to a placement problem, and from its plan to a result."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np

from scstudio.api import (
    Context,
    Decisions,
    Floats,
    InputError,
    Ints,
    Link,
    Network,
    Result,
    Settings,
    Stage,
    is_whole,
    name_some,
    steps_down,
    steps_up,
)
from scstudio_safety_stock.demand import pooled_spread, safety_factors
from scstudio_safety_stock.placement import NO_LIMIT, Placement, Plan, TooLargeError, optimise

PROOF_GAP = 1e-6
# Sums of this many steps along any path still fit in 64 bits.
_MOST_STEPS = 10**12


def solve(network: Network, settings: Settings, context: Context) -> Result:
    spread = _spread(network)
    yearly_holding = network.stage_array("holding_cost") * settings["periods_per_year"]
    step, time_limit = settings["time_step"], settings["time_limit"]
    problem = _placement(network, step, yearly_holding * spread * math.sqrt(step))
    start = time.perf_counter()

    def report(cost: float, bound: float) -> None:
        used = (time.perf_counter() - start) / time_limit if time_limit else 1.0
        gap = max(0.0, 1 - bound / cost) if cost else 0.0
        context.progress(
            used, f"Best plan {network.units.text(cost, '{currency} a year')}, within {gap:.3%} of the bound"
        )

    try:
        plan = optimise(problem, time_limit, report)
    except TooLargeError as error:
        raise _too_fine(network, error.stage, step * error.excess) from None
    result = _result(network, problem, plan, step, spread, yearly_holding)
    result.notices += _notices(network, step)
    return result


def warm_up() -> None:
    """Compile or load every kernel, on two stages."""
    pair, first, second = np.array([2, 1]), np.array([0]), np.array([1])
    spread = pooled_spread(np.array([0.0, 1.0]), first, second, np.ones(1))
    optimise(Placement(pair, spread, np.zeros(2, np.int64), pair, first, second, first))


def _spread(network: Network) -> Floats:
    own = safety_factors(network.stage_array("service_level")) * network.stage_array("demand_std", blank=0)
    spread = pooled_spread(own, *network.link_ends(), np.array([link.usage for link in network.links], np.float64))
    if not spread.max() < 1e100:
        message = "The demand deviation, multiplied along the links, is too large to work with."
        raise InputError(network.stages[int(spread.argmax())].problem(None, message, "Check the links' units."))
    return spread


def _placement(network: Network, step: float, weight: Floats) -> Placement:
    earliest, latest = [], []
    for stage in network.stages:
        fixed = stage["fixed_service_time"]
        longest = stage["max_service_time"] if fixed is None else fixed
        earliest.append(steps_down(fixed or 0, step))
        latest.append(NO_LIMIT if longest is None else min(NO_LIMIT, steps_down(longest, step)))
    lead_time = [steps_up(stage["lead_time"], step) for stage in network.stages]
    # A source with no share of the orders is not waited for.
    links = [link for link in network.links if link.fraction]
    transit = [steps_up(link["lead_time"], step) for link in links]
    targets = [link.target.index for link in links]
    for steps, stages in ((lead_time, range(len(lead_time))), (earliest, range(len(earliest))), (transit, targets)):
        if max(steps, default=0) > _MOST_STEPS:
            raise _too_fine(network, stages[steps.index(max(steps))], step * max(steps) / 1e5)

    def whole(values: list[int]) -> Ints:
        return np.array(values, np.int64)

    sources = whole([link.source.index for link in links])
    return Placement(whole(lead_time), weight, whole(earliest), whole(latest), sources, whole(targets), whole(transit))


def _too_fine(network: Network, stage: int, needed_step: float) -> InputError:
    magnitude = 10.0 ** math.floor(math.log10(needed_step))
    suggested = next(each * magnitude for each in (2, 5, 10, 20) if each * magnitude > 1.2 * needed_step)
    message = "The times up to this stage span more time steps than fit in memory."
    mend = f"Set the time step (time_step) to {suggested:g} or more, or check the lead times."
    return InputError(network.stages[stage].problem("lead_time", message, mend))


def _result(network: Network, problem: Placement, plan: Plan, step: float, spread: Floats, holding: Floats) -> Result:
    def periods(steps: Ints) -> Floats:
        return np.round(steps * float(step), 9)

    mean = np.array([stage.mean_flow for stage in network.stages], np.float64)
    unit_value = np.array([stage.unit_value for stage in network.stages], np.float64)
    net_time = problem.net_time(plan.service) * float(step)
    safety = spread * np.sqrt(net_time)
    base = mean * net_time + safety
    pipeline, pipeline_cost = _pipeline(network, mean, holding)
    table = network.stage_table(
        safety_stock=safety,
        safety_stock_cost=safety * holding,
        service_time=periods(plan.service),
        inbound_service_time=periods(np.maximum(problem.inbound(plan.service), plan.service - problem.lead_time)),
        net_replenishment_time=np.round(net_time, 9),
        base_stock=base,
        base_stock_cost=base * holding,
        pipeline_stock=pipeline,
        pipeline_stock_cost=pipeline_cost,
        safety_stock_value=safety * unit_value,
        unit_value=unit_value,
        mean_demand=mean,
        service_level=[stage["service_level"] if stage.has_demand else None for stage in network.stages],
    )
    if not base.max() <= 1e15:
        message = "Its base stock would be more than 1e15 units."
        raise InputError(network.stages[int(base.argmax())].problem(None, message, "Count demand in larger units."))
    everywhere = problem.cost(problem.earliest)
    proved = plan.gap <= PROOF_GAP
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
            "total_cost": plan.cost + float(pipeline_cost.sum()),
        },
        tables={"stages": table},
        decisions=Decisions(
            {
                stage_id: {"service_time": service, "base_stock": level}
                for stage_id, service, level in zip(
                    table.stage_ids, table["service_time"], table["base_stock"], strict=True
                )
            }
        ),
        status="optimal, proved" if proved else f"best found, gap {network.units.text(plan.gap, '%')}",
        caution=not proved,
    )
    if not proved:
        result.notices.append(
            f"The time limit ended the search. A plan up to {network.units.text(plan.gap, '%')} cheaper may exist: "
            "raise the time limit (time_limit) to close the gap."
        )
    return result


def _pipeline(network: Network, mean: Floats, holding: Floats) -> tuple[Floats, Floats]:
    """Units and their cost a year. Work in process is held halfway between its inputs and its output (the appendix)."""
    sources, targets = network.link_ends()
    usage = np.array([link.usage for link in network.links], np.float64)
    in_process = mean * network.stage_array("lead_time")
    in_transit = np.bincount(sources, usage * mean[targets] * network.link_array("lead_time"), len(mean))
    inputs_holding = np.bincount(targets, usage * holding[sources], len(mean))
    return in_process + in_transit, in_process * (inputs_holding + holding) / 2 + in_transit * holding


def _notices(network: Network, step: float) -> Iterator[str]:
    stages = network.stages
    grid = f"to whole steps of {network.units.text(step, '{periods}')}"
    finer = "A smaller time step (time_step) rounds less."
    timed: list[Stage | Link] = [*stages, *network.links]
    if names := [each.name for each in timed if not is_whole(each["lead_time"], step)]:
        yield f"Lead times are rounded up {grid} at {name_some(names)}. {finer}"
    limits = ("fixed_service_time", "max_service_time")
    if names := [s.name for s in stages if not all(is_whole(s[limit] or 0, step) for limit in limits)]:
        yield f"Limits on service times are rounded down {grid} at {name_some(names)}. {finer}"
    demand = [stage for stage in stages if stage.has_demand]
    if names := [stage.name for stage in demand if stage["demand_distribution"].family != "normal"]:
        yield f"Demand at {name_some(names)} is bounded as if it were normal, with the same mean and deviation."
    if names := [stage.name for stage in demand if stage["demand_mean"] is None]:
        yield f"Mean demand is blank at {name_some(names)}, and is taken as 0."
    if names := [stage.name for stage in demand if stage["service_level"] < 0.5]:
        yield f"The service level at {name_some(names)} is below 50%, which needs no safety stock."
    if names := [s.name for s in stages if not s.has_demand and s.entered("service_level") is not None]:
        yield f"The service level at {name_some(names)} is not used: it applies only to outside demand."
    if names := [stage.name for stage in stages if not stage.has_demand and not stage.outbound]:
        yield f"There is no demand and no customer at {name_some(names)}, so no stock is planned there."
    if names := [stage.name for stage in stages if stage.mean_flow and not stage["holding_cost"]]:
        yield f"Stock costs nothing to hold at {name_some(names)}. Enter a cost added or a holding cost."
    if names := [stage.name for stage in stages if stage["sourcing"] == "any" and len(stage.inbound) > 1]:
        yield f"Each order at {name_some(names)} is split by share, and waits for the slowest source."
