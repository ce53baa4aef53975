"""The questions that Kodak's teams asked of a plan (section 6). Each adds its answer to the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from scstudio.api import Link, Result, Stage, Table, name_some, steps_down, steps_up
from scstudio_safety_stock.formulation import Formulation
from scstudio_safety_stock.placement import Plan
from scstudio_safety_stock.problem import NO_LIMIT, Placement
from scstudio_safety_stock.report import pipeline_rates

Search = Callable[[Placement, str], Plan]
_MOST_SEARCHED_AGAIN = 20
_POINTS_OF_THE_CURVE = 15
_PLAN_IN_FORCE = {"base_stock", "service_time", "safety_stock", "reorder_point"}


def add_current_plan(result: Result, model: Formulation, plan: Plan) -> None:
    """The service times in force, with the base stocks in force, else today's safety stocks, else what they need."""
    stages = model.network.stages
    if all(_PLAN_IN_FORCE.isdisjoint(stage.stored) for stage in stages):
        return
    service_times = [
        node.stage["service_time"] if not node.link or node.link["service_time"] is None else node.link["service_time"]
        for node in model.nodes
    ]
    service = np.array([min(NO_LIMIT, steps_down(time, model.step)) for time in service_times], np.int64)
    for arc in model.arcs:  # a stage is as slow as the slowest of the stocks that are dedicated at it
        if model.nodes[arc.target].dedicated:
            service[arc.source] = max(service[arc.source], service[arc.target])
    net = model.problem.net_time(model.unrestricted.longest_useful(service))
    needed = model.by_stage(model.usual.base_stock(net, model.step))
    levels = model.network.stage_array("base_stock")
    extra = np.nan_to_num(levels - needed)
    safety = (model.by_stage(model.average.safety(net, model.step)) + extra).clip(0)
    for stage in stages:
        if stage["base_stock"] is None and stage["safety_stock"] is not None:
            safety[stage.index] = stage["safety_stock"]
        elif stage["base_stock"] is None and stage["reorder_point"] is not None:
            mean = model.usual.mean[model.itself[stage.index]]
            safety[stage.index] = max(0.0, stage["reorder_point"] - mean * stage.replenishment_lead_time)
    cost = safety * model.holding[model.itself]
    table = result.tables["stages"]
    beside_the_plan = {
        "name": table["name"],
        "safety_stock": table["safety_stock"],
        "current_safety_stock": safety.tolist(),
        "safety_stock_cost": table["safety_stock_cost"],
        "current_cost": cost.tolist(),
        "saving_vs_current": (cost - table["safety_stock_cost"]).tolist(),
    }
    table.columns = beside_the_plan | table.columns
    result.metrics |= {"current_cost": float(cost.sum()), "saving_vs_current": float(cost.sum()) - plan.cost}
    if names := [stage.name for stage in stages if extra[stage.index] < -1e-6 * needed[stage.index]]:
        result.notices.append(f"The base stock in force at {name_some(names)} is too low for its service time.")
    late = [s.name for s in stages if s["max_service_time"] is not None and s["service_time"] > s["max_service_time"]]
    if late:
        result.notices.append(f"The service time in force at {name_some(late)} is longer than its customers allow.")


def add_restriction_cost(result: Result, model: Formulation, plan: Plan, search: Search) -> None:
    free = search(model.unrestricted, "Without the restrictions")
    result.metrics["restriction_cost"] = max(0.0, plan.cost - free.cost)


def add_lead_time_values(result: Result, model: Formulation, plan: Plan, search: Search, cut: float) -> None:
    """Every cut is priced with the stock left where it is. The most promising are then optimised afresh."""
    in_process, in_transit, _ = pipeline_rates(model)
    places: list[tuple[Stage | Link, str, int, float]] = [
        (stage, "lead_time", model.itself[stage.index], in_process[stage.index]) for stage in model.network.stages
    ]
    places += [(arc.link, "transit", at, in_transit[arc.link.index]) for at, arc in enumerate(model.arcs) if arc.link]

    def shortened(element: Stage | Link, part: str, index: int) -> Placement:
        time, steps = element["lead_time"], getattr(model.problem, part).copy()
        steps[index] -= steps_up(time, model.step) - steps_up(max(0, time - cut), model.step)
        return replace(model.problem, **{part: steps.clip(0)})

    tabled_cost = model.problem.cost(plan.service)
    rows: list[tuple[dict[str, Any], tuple[Stage | Link, str, int]]] = []
    for element, part, index, rate in (place for place in places if place[0]["lead_time"]):
        problem = shortened(element, part, index)
        kept = tabled_cost - problem.cost(problem.longest_useful(plan.service))
        row = {"name": element.name, "lead_time": element["lead_time"], "safety_saving": max(0.0, kept)}
        rows.append((row | {"pipeline_saving": float(rate) * min(cut, element["lead_time"])}, (element, part, index)))
    rows.sort(key=lambda pair: -pair[0]["safety_saving"] - pair[0]["pipeline_saving"])
    for rank, (row, place) in enumerate(rows):
        if rank < _MOST_SEARCHED_AGAIN:
            best = search(shortened(*place), f"With {row['name']} quicker")
            row["safety_saving"] = max(row["safety_saving"], plan.cost - best.cost)
        row |= {"saving": row["safety_saving"] + row["pipeline_saving"], "searched": rank < _MOST_SEARCHED_AGAIN}
    rows.sort(key=lambda pair: -pair[0]["saving"])
    if rows:
        stage_ids = [(element if isinstance(element, Stage) else element.target).id for _, (element, _, _) in rows]
        result.tables["lead_times"] = Table.of_rows([row for row, _ in rows], stage_ids=stage_ids)


def add_service_curve(result: Result, model: Formulation, search: Search) -> None:
    """The cost if every outside customer were promised the same time. A fixed service time stays as it is."""
    problem = model.problem
    free = np.array([node.faces_demand and node.fixed_service_time is None for node in model.nodes])
    longest = problem.longest_useful(np.where(free, NO_LIMIT, problem.latest))[free].max(initial=0)
    spaced = np.rint(np.linspace(0, 1, _POINTS_OF_THE_CURVE) ** 2 * longest).astype(np.int64)
    rows = []
    for steps in np.unique([*spaced, *np.minimum(problem.latest[free][:1], longest)]):
        promised = replace(problem, latest=np.where(free, steps, problem.latest))
        if (promised.quickest() <= promised.latest).all():
            time = float(model.periods(steps))
            rows.append({"service_time": time, "safety_stock_cost": search(promised, f"Promising {time:g}").cost})
    if rows:
        result.tables["service_curve"] = Table.of_rows(rows)
