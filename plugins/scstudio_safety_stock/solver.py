"""Finds the plan, and answers the questions that the settings ask about it."""

from __future__ import annotations

import time

import numpy as np

from scstudio.api import Context, Network, Result, Settings
from scstudio_safety_stock import what_if
from scstudio_safety_stock.coarse_steps import add_cost_of_step
from scstudio_safety_stock.demand import Pool
from scstudio_safety_stock.formulation import SHARE_OF_TIME_FOR_CURVES, Formulation
from scstudio_safety_stock.known_misses import known_misses
from scstudio_safety_stock.notices import notices
from scstudio_safety_stock.placement import Plan, optimise
from scstudio_safety_stock.problem import Placement
from scstudio_safety_stock.report import plan_result
from scstudio_safety_stock.summary import summary
from scstudio_safety_stock.unguaranteed import add_unguaranteed

_MOST_STAGES_UNCOMPILED = 1000
_LEAST_TIME_LIMIT_UNCOMPILED = 30


def solve(network: Network, settings: Settings, context: Context) -> Result:
    start, limit, proved = time.perf_counter(), settings["time_limit"], list[bool]()
    context.progress(None, "Working out the stock that each stage would need")
    model = Formulation(network, settings, SHARE_OF_TIME_FOR_CURVES * limit)

    def search(problem: Placement, what: str) -> Plan:
        """All the searches share the one time limit."""

        def report(cost: float, bound: float) -> None:
            used = (time.perf_counter() - start) / limit if limit else 1.0
            gap = max(0.0, 1 - bound / cost) if cost else 0.0
            context.progress(used, f"{what} {network.units.text(cost, '{currency} a year')}, within {gap:.3%}")

        left = limit - (time.perf_counter() - start)
        plan = model.optimise(problem, left if proved else max(left, 0.0), report)  # the first always gets a pass
        proved.append(plan.is_proved)
        return plan

    plan = search(model.problem, "Best plan")
    result = plan_result(model, plan)
    what_if.add_current_plan(result, model, plan)
    if model.is_restricted:
        what_if.add_restriction_cost(result, model, plan, search)
    if settings["rank_lead_times"]:
        what_if.add_lead_time_values(result, model, plan, search, settings["lead_time_cut"])
    if settings["service_curve"]:
        what_if.add_service_curve(result, model, search)
    if settings["price_guarantee"]:
        add_unguaranteed(result, model, plan, context.rng("unguaranteed"))
    if not all(proved[1:]):
        result.notices.append("The time limit also ended the what-if searches, so their figures are not proved.")
    if model.step > 1:
        add_cost_of_step(result, model, plan, settings, limit - (time.perf_counter() - start))
    result.summary = summary(result, network.units, restricted=model.is_restricted)
    result.notices += notices(network, model.step)
    result.notices += known_misses(model, plan)
    return result


def is_small(network: Network, settings: Settings) -> bool:
    """Under a short time limit, slower kernels would stop at another plan."""
    return len(network.stages) <= _MOST_STAGES_UNCOMPILED and settings["time_limit"] >= _LEAST_TIME_LIMIT_UNCOMPILED


def warm_up() -> None:
    """Compile or load every kernel, on two stages."""
    pair, first, second = np.array([2, 1]), np.array([0]), np.array([1])
    pool = Pool(2, second, first, second, np.ones(1))
    spread = pool.pooled(np.ones(1), 2.0) + pool.pooled(np.ones(1), 1.0)
    optimise(Placement(pair, spread, np.zeros(2, np.int64), pair, first, second, first))
