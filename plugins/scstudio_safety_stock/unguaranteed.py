"""The appendix: what a serial line would cost if only its last stage had to keep a promise.

The best base stocks then make every constraint of A3 bind (A6). Their cost is A5, in which the backlogs Q_i come from
A1, with each stage's lead-time demand cut off at its bound.
"""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from scstudio.api import Floats, Result, Table
from scstudio_safety_stock.demand import Demand
from scstudio_safety_stock.formulation import Formulation
from scstudio_safety_stock.placement import Plan
from scstudio_safety_stock.stocks import demand_of

_DRAWS = 100_000


def add_unguaranteed(result: Result, model: Formulation, plan: Plan, rng: Generator) -> None:
    if reason := _obstacle(model):
        result.notices.append(f"The cost of guaranteeing internal service is not worked out: {reason}.")
        return
    stages, problem = model.network.stages, model.problem
    content = np.append(np.cumprod(model.usage[::-1])[::-1], 1.0)
    times = (problem.lead_time + np.append(0, problem.transit))[::-1] * model.step
    reach = (np.cumsum(times) - plan.service[-1] * model.step).clip(0)
    levels, on_hand = (each[::-1] * content for each in unguaranteed_stocks(demand_of(stages[-1]), reach, rng))
    cost = float(on_hand @ model.holding)
    result.metrics |= {"unguaranteed_cost": cost, "guarantee_cost": plan.cost - cost}
    if cost > 1e-100:
        result.metrics["guarantee_excess"] = plan.cost / cost - 1
    columns = {"name": [stage.name for stage in stages], "base_stock": levels, "average_on_hand": on_hand}
    result.tables["unguaranteed"] = Table(columns, stage_ids=[stage.id for stage in stages])


def unguaranteed_stocks(demand: Demand, reach: Floats, rng: Generator) -> tuple[Floats, Floats]:
    """Base stocks and mean stocks. `reach` holds T_1, T_1 + T_2, …, from the customer's end."""
    times, levels = np.diff(reach, prepend=0), np.diff(demand.bound(reach), prepend=0)
    backlog, backlogs = np.zeros(_DRAWS), np.zeros(len(reach) + 1)
    for index in range(len(reach) - 1, 0, -1):
        backlog = np.maximum(0, _bounded_draws(demand, times[index], rng) + backlog - levels[index])
        backlogs[index] = backlog.mean()
    return levels, (levels - demand.mean * times - np.diff(backlogs)).clip(0)


def _bounded_draws(demand: Demand, time: float, rng: Generator) -> Floats:
    mean, variance = demand.mean * time, demand.std**2 * time
    if demand.family == "poisson" and mean < 1e12:
        draws = rng.poisson(mean, _DRAWS).astype(np.float64)
    elif demand.family == "gamma" and variance > 1e-100:
        draws = rng.gamma(mean**2 / variance, variance / mean, _DRAWS)
    else:
        draws = rng.normal(mean, variance**0.5, _DRAWS)
    kept = draws[draws <= demand.bound(np.array([time]))[0]]
    return np.resize(kept, _DRAWS) if len(kept) else np.full(_DRAWS, mean)


def _obstacle(model: Formulation) -> str:
    network = model.network
    if any(network.line_problems("")) or len(model.nodes) > len(network.stages):
        return "it needs one line of stages, with demand at its end"
    reviewed = network.stage_array("review_period").max() > 1
    if not model.sizing.has_plain_supply or model.phases or reviewed or network.stages[-1]["fill_rate_target"]:
        return "it needs fixed lead times, and no capacities, review periods, phases or fill rates"
    holding = model.holding
    if any(link.usage * holding[link.source.index] > holding[link.target.index] * (1 + 1e-9) for link in network.links):
        return "it needs holding costs that do not fall downstream"
    return ""
