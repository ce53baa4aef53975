"""From a network to each stage's plan, and from the plans to a result."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from scstudio import api
from scstudio.api import Context, Floats, InputError, Network, Output, Result, Settings, Stage, name_some
from scstudio_requirements_planning import PLAN_RULES, checks, forecasts, monte_carlo
from scstudio_requirements_planning.plans import Frontier
from scstudio_requirements_planning.stage_plans import StagePlan, free_periods
from scstudio_requirements_planning.summary import summary
from scstudio_requirements_planning.variances import Horizon, Variances, plan_stages, variances_by_parts

# A plan is shown as lying on the frontier unless the least surge for its stock is below this share of its own.
_NEAR_THE_FRONTIER = 0.99
_RULE_FIELDS = {
    "frozen_periods": "frozen",
    "plan_weights": "given",
    "inventory_weight": "optimal",
    "order_weight": "optimal",
}
# A result's own views come first, so this one is given with the result, to stand ahead of the Monte Carlo table.
_MAIN_TABLE = api.TableView(
    title="Stock and capacity",
    sort_by="safety_stock_cost",
    flag="over_capacity",
    columns=("name", "rule", "safety_stock", "safety_stock_cost", "surge_capacity", "surge", "mean_starts",
             "cycle_stock", "over_capacity"),
)  # fmt: skip


def solve(network: Network, settings: Settings, context: Context) -> Result:
    stages, horizon = network.stages, checks.horizon_of(network, settings)
    ahead = Horizon(horizon + 1, settings["history_correlation"])
    as_a_whole = _simulated(settings) or len(network.parts()) == 1  # the simulation needs every plan at once
    plans = plan_stages(network, ahead, context.progress) if as_a_whole else []
    variances = Variances.of(plans) if as_a_whole else variances_by_parts(ahead, context)
    factors, starts = ndtri(network.stage_array("service_level")), _mean_starts(stages)
    columns = _columns(network, variances, factors, starts, settings)
    _require_limits_met(stages, columns["demand_variance"], columns["safety_stock"])
    values = columns["safety_stock"] * [stage.unit_value for stage in stages]
    result = Result(
        metrics={
            "safety_stock_cost": columns["safety_stock_cost"].sum(),
            "safety_stock_value": values.sum(),
            "largest_surge": max(filter(None, columns["surge"]), default=0),
            "horizon": horizon,
        },
        series={
            "ahead": np.arange(horizon + 1),
            "forecast_revisions": np.sqrt(np.maximum(variances.forecast_revisions, 0)),
            "plan_revisions": np.sqrt(variances.plan_revisions),
        },
        notices=list(_notices(stages, columns, settings)),
        status="exact variances",
        views=(_MAIN_TABLE,),
    )
    charted = max(stages, key=lambda each: (each["charted"], values[each.index], columns["safety_stock"][each.index]))
    its_plan = plans[charted.index] if as_a_whole else _plan_of(charted, network, ahead)
    _add_charts(result, charted, its_plan, factors[charted.index], columns)
    if _simulated(settings):
        columns |= monte_carlo.simulate(network, plans, starts, columns["safety_stock"], settings, context)
        compared = ("service_level", "production_variance", "production_change_variance", "inventory_variance")
        pairs = (source + name for name in compared for source in ("", "simulated_"))
        result.views += (api.TableView(title="Exact vs. simulated", columns=("name", *pairs, "simulated_held_up")),)
    result.tables["stages"] = network.stage_table(**columns)
    result.summary = summary(result, charted, network.units)
    if recorded := [stage for stage in stages if stage["forecast_history"]]:
        table = result.tables["bias"] = forecasts.bias_table(recorded, horizon + 1)
        result.views += (api.TableView(title="Forecast bias", table="bias", flag="biased"),)
        if names := list(dict.fromkeys(row["name"] for row in table.rows() if row["biased"])):
            result.caution = True
            result.notices.insert(
                0, f"The forecasts at {name_some(names)} are biased. The safety stock assumes that this is corrected."
            )
    return result


def needs_no_kernel(network: Network, settings: Settings) -> bool:
    return not _simulated(settings)


def _simulated(settings: Settings) -> bool:
    return any(settings[name] for name in ("simulate", "limit_capacity", "limit_material"))


def _plan_of(stage: Stage, network: Network, horizon: Horizon) -> StagePlan:
    indexes = next(part for part in network.parts() if stage.index in part)
    return plan_stages(network.part(indexes), horizon)[indexes.index(stage.index)]


def _mean_starts(stages: Sequence[Stage]) -> Floats:
    starts = [0.0] * len(stages)
    for stage in reversed(stages):
        inside = sum(link.usage * starts[link.target.index] for link in stage.outbound)
        starts[stage.index] = (forecasts.outside_mean(stage) + inside) / stage["yield_rate"]
        if starts[stage.index] > 1e60:
            message = "With the losses downstream, its starts are too large to work with."
            raise InputError(stage.problem("yield_rate", message, "Check the yields and the links' units."))
    return np.array(starts)


def _columns(
    network: Network, variances: Variances, factors: Floats, starts: Floats, settings: Settings
) -> dict[str, Any]:
    demand = np.maximum(variances.forecast_revisions.sum(axis=1), 0)
    production = variances.plan_revisions.sum(axis=1)
    stock, yields = variances.stock, network.stage_array("yield_rate")
    safety_stock, surge = factors * np.sqrt(stock), factors * np.sqrt(production) / yields
    return {
        "rule": [checks.rule_of(stage) for stage in network.stages],
        "safety_stock": safety_stock,
        "safety_stock_cost": safety_stock * network.stage_array("holding_cost") * settings["periods_per_year"],
        "cycle_stock": starts * yields * (network.stage_array("production_interval") - 1) / 2,
        "mean_starts": starts,
        "surge_capacity": starts + surge,
        "surge": _ratios(surge, starts),
        "over_capacity": np.maximum(starts + surge - network.stage_array("capacity", np.inf), 0),
        "service_level": network.stage_array("service_level"),
        "demand_variance": demand,
        "production_variance": production,
        "production_change_variance": variances.change,
        "inventory_variance": stock,
        "plan_instability": np.sqrt(production),
        "amplification": _ratios(production, demand),
    }


def _ratios(tops: Floats, bottoms: Floats) -> list[float | None]:
    return [top / bottom if bottom > 1e-100 else None for top, bottom in zip(tops, bottoms, strict=True)]


def _require_limits_met(stages: Sequence[Stage], demand_variance: Floats, safety_stock: Floats) -> None:
    problems = []
    for stage, variance, needed in zip(stages, demand_variance, safety_stock, strict=True):
        if stage["stock_limit"] is not None and needed > stage["stock_limit"] + 1e-9 * variance**0.5:
            message = f"No plan needs less than {needed:,.6g} units of safety stock here."
            problems.append(stage.problem("stock_limit", message, "Raise the limit, or shorten the lead time."))
    if problems:
        raise InputError(problems)


def _add_charts(result: Result, stage: Stage, plan: StagePlan, factor: float, columns: dict[str, Any]) -> None:
    frontier = Frontier(plan.revisions, free_periods(stage, len(plan.weights)))
    tradeoffs = [0, *np.geomspace(1e-5, 1e4, 70), 1e12]
    stock = factor * np.sqrt([frontier.stock_variance(each) for each in tradeoffs])
    surge = factor * np.sqrt([frontier.production_variance(each) for each in tradeoffs]) / stage["yield_rate"]
    result.series |= {
        "revised_ahead": result.series["ahead"],
        "planned_ahead": result.series["ahead"],
        "weights": plan.weights,
        "frontier_stock": stock,
        "frontier_capacity": columns["mean_starts"][stage.index] + surge,
    }
    held, capacity, mean = (columns[name][stage.index] for name in ("safety_stock", "surge_capacity", "mean_starts"))
    points = [{"name": "this plan", "x": held, "y": capacity}]
    least_variance = frontier.production_variance(frontier.tradeoff_within(plan.stock_variance))
    least_surge = factor * np.sqrt(least_variance) / stage["yield_rate"]
    if factor > 0 and least_surge < _NEAR_THE_FRONTIER * (capacity - mean):
        points.append({"name": "smoothest for this stock", "x": held, "y": mean + least_surge})
    result.tables["frontier_points"] = api.Table.of_rows(points)
    result.outputs += (
        Output("revised_ahead", f"Revision at {stage.name}, ahead", unit="{periods}"),
        Output("frontier_stock", f"Safety stock at {stage.name}", unit="units"),
    )


def _notices(stages: Sequence[Stage], columns: dict[str, Any], settings: Settings) -> Iterator[str]:
    revised = {stage for stage in stages if any(stage[name] for name in checks.REVISION_FIELDS)}
    findings: dict[str, Callable[[Stage], object]] = {
        "Capacity at {} is below the surge that the plan needs.": lambda each: columns["over_capacity"][each.index],
        "The lead time at {} is rounded up to whole periods.": lambda each: not api.is_whole(checks.offset(each)),
        "The forecast revisions at {} replace the demand standard deviation.": lambda each: (
            each in revised and each.entered("demand_std") is not None
        ),
        "No revisions are given at {}, so all variation in its demand comes as a surprise.": lambda each: (
            each not in revised and each["demand_std"]
        ),
        "Safety stock and surge capacity at {} assume normal demand.": lambda each: (
            each.entered("demand_distribution") not in (None, "normal")
        ),
        "The safety stock limit at {} takes the place of the planning rule.": lambda each: (
            each["stock_limit"] is not None and each.entered("plan_rule")
        ),
    }
    for text, holds in findings.items():
        if names := [stage.name for stage in stages if holds(stage)]:
            yield text.format(name_some(names))
    for name, rule in _RULE_FIELDS.items():
        if names := [stage.name for stage in stages if stage.entered(name) and checks.rule_of(stage) != rule]:
            unused = f"The planning rule at {name_some(names)} does not use the {checks.label_of(name)}."
            yield f"{unused} To use it, choose '{PLAN_RULES[rule]}'."
    if not settings["limit_capacity"] and any(stage["capacity"] is not None for stage in stages):
        yield (
            "Capacity is compared with the plan, and does not restrict it. "
            "To see its effect, switch on 'Simulate capacity limits' (limit_capacity)."
        )
