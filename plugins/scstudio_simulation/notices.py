"""What the simulation had to assume, and what it can see will go wrong."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scstudio.api import Link, Network, Settings, Stage, is_whole, name_some
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.delays import table_moments
from scstudio_simulation.engine.records import NONE
from scstudio_simulation.flows import demand_pattern, outside_mean
from scstudio_simulation.in_force import policy_of
from scstudio_simulation.rules import rule_for
from scstudio_simulation.timing import Timing, has_customers_outside, service_time_of

_FEW_CYCLES = 20


def notices(network: Network, settings: Settings, timing: Timing, setup: Setup, drifting: list[str]) -> Iterator[str]:
    if names := _overloaded(network, setup):
        yield f"Demand is above the capacity at {name_some(names)}, so the backlog grows without end."
    yield from _about_settling(network, setup, [name for name in drifting if name not in names])
    for policy in setup.policies:
        if obstacle := rule_for(policy).obstacle:
            yield f"The {policy.id} policy could not be compiled, so it runs far more slowly. numba says: {obstacle}"
    if settings["replications"] == 1:
        yield "One replication gives no confidence intervals."
    yield from _about_demand(network)
    yield from _about_times(network, timing, setup)
    yield from _about_idle_inputs(network, settings)
    yield from _about_shortage_costs(network)


def _overloaded(network: Network, setup: Setup) -> list[str]:
    """Demand that is lost when it is unmet builds no backlog."""
    if np.isinf(setup.stages["capacity"]).all():
        return []
    load, usage = [0.0] * len(network.stages), setup.links["usage"].tolist()
    names = []
    for stage in reversed(network.stages):
        outside = 0.0 if stage["unmet_demand"] == "lost" else outside_mean(stage)
        if outside and (pattern := demand_pattern(stage)):
            outside *= float(pattern.factors(0, min(setup.periods, 100_000)).mean())
        inside = sum(usage[link.index] * load[link.target.index] for link in stage.outbound)
        load[stage.index] = (outside + inside) / stage["yield_rate"]
        uptime = 1 / (1 + stage["outage_chance"] * stage["outage_length"])
        if stage["capacity"] is not None and load[stage.index] > stage["capacity"] * uptime * (1 + 1e-9):
            names.append(stage.name)
    return names[::-1]


def _about_settling(network: Network, setup: Setup, drifting: list[str]) -> Iterator[str]:
    if drifting:
        yield (
            f"Stock still drifts at {name_some(drifting)} after the warm-up, so the figures depend on how the run "
            "starts and how long it is. Lengthen the warm-up (warm_up), or check that supply matches demand."
        )
    fixed = [stage for stage in network.stages if stage["initial_stock"] is not None] if setup.warm_up else []
    if names := [s.name for s in fixed if _has_few_cycles(s, setup)]:
        yield (
            f"The opening stock (initial_stock) at {name_some(names)} starts every replication at the same point of a "
            "long order cycle, which can bias the figures. Leave it blank for long-run averages."
        )


def _has_few_cycles(stage: Stage, setup: Setup) -> bool:
    cycle = setup.flows[stage.index].cycle
    return bool(cycle > stage["review_period"] and setup.periods < _FEW_CYCLES * cycle)


def _about_demand(network: Network) -> Iterator[str]:
    drawn = [stage for stage in network.stages if stage.has_demand and not _is_replayed(stage)]
    if names := [s.name for s in drawn if s["demand_distribution"].becomes_gamma(s["demand_mean"], s["demand_std"])]:
        yield f"Normal demand would often be negative at {name_some(names)}, so a gamma of equal variance is drawn."
    if names := [stage.name for stage in network.stages if stage.has_demand and stage["demand_history"]]:
        yield f"The history at {name_some(names)} is replayed, in place of the mean and standard deviation."


def _is_replayed(stage: Stage) -> bool:
    return bool(stage["demand_history"] or stage["actual_demand"])


def _about_times(network: Network, timing: Timing, setup: Setup) -> Iterator[str]:
    elements: list[Stage | Link] = [*network.stages, *network.links]
    delays = list(zip(elements, timing.lead + timing.transit, strict=True))
    whole = "whole periods" if setup.steps == 1 else "whole steps"
    finer = "A shorter simulation step (simulation_step) rounds less."
    if names := [each.name for each, delay in delays if delay.is_rounded]:
        yield f"Lead times are rounded up to {whole} at {name_some(names)}. {finer}"
    if names := [stage.name for stage in network.stages if not is_whole(service_time_of(stage))]:
        yield f"Service times are rounded down to {whole} at {name_some(names)}. {finer}"
    lane_feeds = [*setup.lanes["feed"].tolist(), NONE]  # NONE, being -1, finds itself
    feeds = [*setup.stages["lead_feed"].tolist(), *(lane_feeds[lane] for lane in setup.links["lane"].tolist())]
    random = [
        (each, delay, setup.feeds.tables[feed])
        for (each, delay), feed in zip(delays, feeds, strict=True)
        if feed != NONE
    ]
    if names := [each.name for each, delay, _ in random if delay.distribution.becomes_gamma(delay.mean, delay.std)]:
        yield f"A normal lead time would often be negative at {name_some(names)}, so a gamma is drawn."
    if names := [each.name for each, delay, table in random if abs(table_moments(table)[1] / delay.std - 1) > 0.05]:
        yield f"Whole periods cannot give the lead time's std. dev. at {name_some(names)}; the nearest is used."
    overruled = (
        each
        for each, delay in delays
        if delay.distribution.sets_moments
        and each.entered("lead_time") is not None
        and abs(each["lead_time"] - delay.mean) > 1e-3 * delay.mean
    )
    if names := [each.name for each in overruled]:
        yield f"The lead time at {name_some(names)} is drawn from its distribution, whose mean is not the one entered."


def _about_idle_inputs(network: Network, settings: Settings) -> Iterator[str]:
    entered = set().union(*(stage.stored for stage in network.stages))
    own = [
        (field.name, policy.key(field.name))
        for policy in network.policies.values()
        for field in policy.stage_fields
        if field.name != "base_stock" and policy.key(field.name) in entered
    ]
    names = []
    for stage in network.stages if own else ():
        used = {field.name for field in policy_of(network, stage, settings).stage_fields}
        if not stage["policy"] and stage["base_stock"] is None:
            used |= {"reorder_point", "order_up_to"}
        if any(name not in used and stage.entered(key) is not None for name, key in own):
            names.append(stage.name)
    if names:
        yield f"Parameters of a policy other than the chosen one are set at {name_some(names)}, and are not used."
    if names := [
        link.name for link in network.links if link.entered("priority") and link.source["allocation"] != "priority"
    ]:
        yield f"The priority on {name_some(names)} is not used: set the source's allocation rule to 'priority'."
    if names := [s.name for s in network.stages if s["unmet_demand"] == "lost" and not has_customers_outside(s)]:
        yield f"Only outside demand can be lost, so orders on {name_some(names)} still wait."


def _about_shortage_costs(network: Network) -> Iterator[str]:
    losing = {stage for stage in network.stages if stage["unmet_demand"] == "lost" and has_customers_outside(stage)}
    if names := [stage.name for stage in network.stages if stage in losing and stage["backorder_cost"]]:
        yield (
            f"The backorder cost (backorder_cost) does not apply to outside demand at {name_some(names)}, where unmet "
            "demand is lost. The lost sale cost (lost_sale_cost) is charged for that."
        )
    if names := [stage.name for stage in network.stages if stage not in losing and stage["lost_sale_cost"]]:
        yield f"The lost sale cost (lost_sale_cost) does not apply at {name_some(names)}, where no demand is lost."
