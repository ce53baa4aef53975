"""From a line of stages to the strategies compared. Arrays run from the retailer upstream."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from scstudio import api
from scstudio.api import Context, Floats, Network, Result, Settings, Stage, Table, name_some
from scstudio_bullwhip import COST_BASES, MODEL, STRATEGIES, charts
from scstudio_bullwhip.checks import replenishment_time
from scstudio_bullwhip.summary import summary
from scstudio_bullwhip.tuning import LONGEST_TUNED, Chain, newsvendor, tune
from scstudio_bullwhip.variances import variance_ratios

# A result's own views come first, so this one is given with the result, to stand ahead of the cost map.
_COST_BY_STRATEGY = api.BarChart(
    title="Cost by strategy", table="strategies", category="strategy", values=("retailer_cost", "upstream_cost")
)


def solve(network: Network, settings: Settings, context: Context) -> Result:
    stages, shown = network.stages[::-1], settings["strategy"] or "global"

    def field(name: str) -> Floats:
        return network.stage_array(name)[::-1]

    units = _units_an_end_unit(stages)
    if settings["cost_basis"] == "economic":
        stock_factor, stock_weights = newsvendor(field("holding_cost"), field("backorder_cost"))
        capacity_factor, order_weights = newsvendor(field("idle_capacity_cost"), field("overtime_cost"))
    else:
        stock_factor = capacity_factor = ndtri(field("service_level"))
        stock_weights, order_weights = field("inventory_weight"), field("order_weight")
    power = 1 if settings["cost_basis"] == "variance" else 0.5
    lead_times = [api.steps_up(replenishment_time(stage)) for stage in stages]
    chain = Chain(lead_times, order_weights * units ** (2 * power), stock_weights * units ** (2 * power), power)

    tunings = tune(chain, context.progress)
    if shown == "given" or (field("order_adjustment_time") != 1).any():
        tunings["given"] = field("order_adjustment_time")
    demand_std, times = stages[0]["demand_std"], tunings[shown]
    costs = dict(zip(tunings, chain.costs(np.array(list(tunings.values()))) * demand_std ** (2 * power), strict=True))
    orders, stock = (ratios[0] for ratios in variance_ratios(times[None], lead_times))
    order_std, stock_std = (demand_std * units * np.sqrt(ratios) for ratios in (orders, stock))
    columns = {
        "gap_share": 1 / times,
        "order_adjustment_time": times,
        "amplification": orders,
        "bullwhip": orders / np.concatenate([[1], orders[:-1]]),
        "cost": costs[shown],
        "gain": costs["local"] - costs[shown],
        "safety_stock": stock_factor * stock_std,
        "average_on_hand": stock_std * api.normal_loss(-stock_factor),
        "spare_capacity": capacity_factor * order_std,
        "order_std": order_std,
        "inventory_std": stock_std,
        "order_variance": order_std**2,
        "inventory_variance": stock_std**2,
    }
    strategies = _strategy_table(tunings, costs)
    row = strategies.row(shown)
    result = Result(
        metrics={"total_cost": row["total_cost"], "saving_fraction": 1 - row["standardised_cost"]},
        tables={
            "stages": network.stage_table(**{name: values[::-1] for name, values in columns.items()}),
            "strategies": strategies,
            "path": charts.sample_path(stages, lead_times, times, context.rng("path")),
        },
        notices=list(_notices(stages, times, settings)),
        decisions=_decisions(stages, times, columns["safety_stock"]),
        status=f"{STRATEGIES[shown].lower()}, exact variances",
        views=(_COST_BY_STRATEGY,),
    )
    result.metrics["chain_bullwhip"] = orders[-1]
    if row["most_side_payment"]:
        result.metrics |= {name: row[name] for name in ("least_side_payment", "most_side_payment")}
    result.summary = summary(result, network.units)
    charts.add_trade_off(result, stages[0], lead_times[0], tunings)
    if len(stages) > 1:
        charts.add_contour(result, stages, chain, tunings)
    return result


def _units_an_end_unit(stages: Sequence[Stage]) -> Floats:
    units = [1.0]
    for stage in stages[1:]:
        units.append(units[-1] * stage.outbound[0].usage)
        if not 1e-50 < units[-1] < 1e50:
            message = "Multiplied along the chain, the units are too extreme to work with."
            raise api.InputError(stage.outbound[0].problem("units", message, "Check the links' units."))
    return np.array(units)


def _strategy_table(tunings: dict[str, Floats], costs: dict[str, Floats]) -> Table:
    by_stage = np.array(list(costs.values()))
    totals, gains = by_stage.sum(axis=1), costs["local"] - by_stage
    least, most = np.maximum(-gains, 0).sum(axis=1), np.maximum(gains, 0).sum(axis=1)
    agreeable = most - least > 1e-9 * totals
    return Table(
        {
            "name": list(tunings),
            "strategy": [STRATEGIES[name] for name in tunings],
            "standardised_cost": totals / totals[0] if totals[0] else np.ones(len(totals)),
            "total_cost": totals,
            "retailer_cost": by_stage[:, 0],
            "upstream_cost": by_stage[:, 1:].sum(axis=1),
            "adjustment_times": [" · ".join(f"{time:.2f}" for time in times) for times in tunings.values()],
            "least_side_payment": [each if ok else None for each, ok in zip(least, agreeable, strict=True)],
            "most_side_payment": [each if ok else None for each, ok in zip(most, agreeable, strict=True)],
        }
    )


def _decisions(stages: Sequence[Stage], times: Floats, targets: Floats) -> api.Decisions:
    decisions = api.Decisions({each.id: {"order_adjustment_time": times[index]} for index, each in enumerate(stages)})
    if np.abs(targets).max() <= 1e15:  # the largest number that a field holds
        for stage, target in zip(stages, targets.tolist(), strict=True):
            decisions.stages[stage.id] |= {"policy": "proportional", "proportional.target_stock": target}
    return decisions


def _notices(stages: Sequence[Stage], times: Floats, settings: Settings) -> Iterator[str]:
    if names := [stage.name for stage in stages if not api.is_whole(replenishment_time(stage))]:
        yield f"The lead time at {name_some(names)} is rounded up to whole periods."
    at_limit = [stage.name for stage, time in zip(stages, times, strict=True) if time > 0.999 * LONGEST_TUNED]
    if at_limit and settings["strategy"] != "given":
        yield f"Level orders suit {name_some(at_limit)} best: the search stops at {LONGEST_TUNED:,.0f} periods."
    if stages[0].mean_flow < 4 * stages[0]["demand_std"]:
        yield "Mean demand is below four standard deviations, so orders may be negative, which the model allows."
    if str(stages[0]["demand_distribution"]) != "normal":
        yield "The variances hold for any distribution, but safety stock and spare capacity assume a normal one."
    economic = settings["cost_basis"] == "economic"
    weights = ("inventory_weight", "order_weight", "service_level")
    real_costs = ("holding_cost", "backorder_cost", "idle_capacity_cost", "overtime_cost")
    if unused := [name for name in (weights if economic else real_costs) if any(each.entered(name) for each in stages)]:
        labels = ", ".join(
            f"{each.label_in_a_sentence} ({each.name})" for each in MODEL.stage_fields if each.name in unused
        )
        yield f"With the cost basis '{COST_BASES[settings['cost_basis']]}', these are not used: {labels}."
