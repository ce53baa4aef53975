"""The status of a plan, and what its reader should know about it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from scstudio.api import Link, Network, Settings, Stage, is_whole, name_some
from scstudio_replenishment import plans
from scstudio_replenishment.demand import loses_sales, net_lead_time
from scstudio_replenishment.plans import Plan

# A standard error of service, and of a fitted mean as a share of it, beyond which the reader is told.
_IMPRECISE, _UNCERTAIN = 0.012, 0.1


def status_of(network: Network, plan: Plan, misses: bool) -> tuple[str, bool]:
    """And whether it calls for caution."""
    exact, tuned = (int(np.count_nonzero(plan.method == method)) for method in (plans.EXACT, plans.TUNED))
    method = "exact" if not tuned else "tuned on simulated demand"
    if exact and tuned:
        method = f"{exact:,} exact, {tuned:,} {method}"
    lacks = [what for what, has in (("costs", _has_costs), ("lead times", _has_lead_times)) if not has(network)]
    if lacks:
        return f"no {' or '.join(lacks)} are entered", True
    return (f"some targets are out of reach · {method}" if misses else method), misses


def notices(network: Network, settings: Settings, plan: Plan, shortfalls: Sequence[float | None]) -> Iterator[str]:
    def named(chosen: np.ndarray) -> str:
        return name_some([network.stages[index].name for index in np.flatnonzero(chosen)])

    yield from _about_idle_settings(settings)  # first, since the reader has just typed one and awaits its effect
    if not _has_costs(network):
        yield (
            "No stage has a cost, so the levels hold the fewest units, and the plan's value and cost mean nothing. "
            "Enter the cost added (cost_added)."
        )
    if not _has_lead_times(network):
        yield (
            "No stage has a lead time, so every order arrives at once and next to no stock is needed. Enter the lead "
            "time (lead_time)."
        )
    yield from _about_missing_targets(network, settings, plan)
    if names := named(np.array(shortfalls, float) > 0):
        yield (
            f"No level meets the target at {names}: it may not hold stock, its policy has no level, or its supply is "
            "too scarce or too often down. The plan gives the best service that it found."
        )
    for method, lacks in ((plans.NO_COST, "its item has no cost"), (plans.NO_DEMAND, "no demand reaches it")):
        if names := named(plan.method == method):
            count = np.count_nonzero(plan.method == method)
            subject = "A stage is" if count == 1 else f"{count:,} stages are each"
            yield f"{subject} passed over, because {lacks}: {names}. The plan by stage lists them all."
    yield from _about_today(plan, named)
    planned = plan.is_planned
    is_kept = [
        not own.tunable and s["stocking"] != "never" for own, s in zip(plan.orderings, network.stages, strict=True)
    ]
    if names := named(planned & is_kept):
        yield f"The policy at {names} declares no level that can be tuned, so its parameters are kept as entered."
    in_lots = np.array([each.lot > 0 for each in plan.orderings])
    if names := named(planned & in_lots & (np.nan_to_num(plan.planned.level) < 0)):
        yield (
            f"The reorder point at {names} is negative: it orders only once it owes that much. If your ERP cannot load "
            "that, set the lowest reorder point (lowest_reorder_point) to 0."
        )
    is_item = np.array([bool(stage["item"]) for stage in network.stages])
    if names := named(planned & in_lots & is_item & (plan.planned.level == 0)):
        yield (
            f"The reorder point at {names} is 0, so it orders only when nothing is left on hand or on order. If your "
            "ERP reads 0 as not planned, set the lowest reorder point (lowest_reorder_point) to 1."
        )
    if names := named(planned & (plan.fit_errors > _UNCERTAIN)):
        yield (
            f"The sales history at {names} leaves its mean demand uncertain by more than {_UNCERTAIN:.0%}. The levels "
            "allow for that, so a simulation at the fitted mean shows more than the planned service."
        )
    if names := named(plan.errors > _IMPRECISE):
        yield (
            f"Service at {names} may be two points or more off, since its demand is rare or its supply is slow to "
            "recover. Raise the simulation effort (effort) to narrow that."
        )
    yield from _about_inputs(network, settings, plan)


def _has_costs(network: Network) -> bool:
    return any(stage.unit_value or stage["holding_cost"] for stage in network.stages)


def _has_lead_times(network: Network) -> bool:
    return any(stage.replenishment_lead_time or net_lead_time(stage) for stage in network.stages)


def _serving(network: Network, plan: Plan) -> list[Stage]:
    return [network.stages[index] for index in np.flatnonzero(plan.serves)]


def _has_a_target(stage: Stage) -> bool:
    return "fill_rate_target" in stage.stored or "service_level" in stage.stored


def _about_missing_targets(network: Network, settings: Settings, plan: Plan) -> Iterator[str]:
    serving = _serving(network, plan)
    without = [stage for stage in serving if not _has_a_target(stage)]
    if settings["objective"] == "targets" and without:
        where = "" if len(without) == len(serving) else f" at {name_some([stage.name for stage in without])}"
        level = network.units.text(without[0]["service_level"], "%")
        yield (
            f"No service target is entered{where}, so the plan aims at a cycle service level of {level}. Enter a fill "
            "rate target (fill_rate_target) for a stage, a location or a class."
        )


def _about_today(plan: Plan, named: Callable[[np.ndarray], str]) -> Iterator[str]:
    is_compared = ~np.isnan(plan.today.level)
    if not is_compared.any():
        return
    if names := named(is_compared & [each is None for each in plan.todays_orderings]):
        yield (
            f"Today's policy is not entered at {names}. For the comparison, such a stage is taken to reorder at its "
            "demand over the lead time, with no safety stock."
        )
    if names := named(plan.is_planned & ~is_compared):
        yield f"Today's policy is not entered for the item at {names}, so the totals count it as unchanged."


def _about_inputs(network: Network, settings: Settings, plan: Plan) -> Iterator[str]:
    objective, step = settings["objective"], settings["time_step"] or settings["simulation.simulation_step"] or 1
    timed: list[Stage | Link] = [*(each for each in network.stages if not each["lead_time_std"]), *network.links]
    if names := [each.name for each in timed if not is_whole(each["lead_time"], min(step, 1))]:
        yield f"Lead times are rounded up at {name_some(names)}. A shorter time step (time_step) keeps their fractions."
    serving = _serving(network, plan)
    is_free = [s.name for s in serving if not s["lost_sale_cost" if loses_sales(s) else "backorder_cost"]]
    if objective == "cost" and is_free:
        yield f"A shortage at {name_some(is_free)} has no cost, so no stock is held for it."
    with_targets = [s.name for s in serving if _has_a_target(s)]
    if objective != "targets" and with_targets:
        yield f"The target at {name_some(with_targets)} is not used under this objective (objective)."


def _about_idle_settings(settings: Settings) -> Iterator[str]:
    for name, label, needs, choice in (
        ("stock_budget", "stock budget", ("budget",), "a stock budget"),
        ("minimum_fill_rate", "minimum fill rate", ("overall", "budget"), "an overall fill rate or a stock budget"),
    ):
        if settings[name] is not None and settings["objective"] not in needs:
            yield f"The {label} ({name}) is not used under this objective (objective). To use it, plan for {choice}."
