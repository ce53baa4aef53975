"""Is the network a line of stages whose costs the model can weigh?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage

LONGEST_ADJUSTMENT = 10_000
_LONGEST_LEAD_TIME = 2_000
_MOST_STAGES = 100
_OTHER_MODEL = "Keep one line of stages, or use the model Requirements planning (requirements-planning)."


def replenishment_time(stage: Stage) -> float:
    return float(stage["lead_time"] + sum(link["lead_time"] for link in stage.inbound))


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if len(network.stages) > _MOST_STAGES:
        yield Problem(f"The model tunes at most {_MOST_STAGES} stages together.", _OTHER_MODEL)
        return
    yield from network.line_problems(_OTHER_MODEL)
    yield from network.stages[-1].demand_problems()
    for stage in network.stages:
        if replenishment_time(stage) > _LONGEST_LEAD_TIME:
            message = f"With transit, it is above {_LONGEST_LEAD_TIME:,} periods."
            yield stage.problem("lead_time", message, "Use a longer period.")
        if stage["order_adjustment_time"] > LONGEST_ADJUSTMENT:
            message = "Stock would all but never return to its target."
            yield stage.problem("order_adjustment_time", message, f"Enter at most {LONGEST_ADJUSTMENT:,}.")
        if settings["cost_basis"] == "economic":
            yield from _real_costs(stage)


def _real_costs(stage: Stage) -> Iterator[Problem]:
    needed = ["holding_cost", "backorder_cost"]
    if stage["idle_capacity_cost"] or stage["overtime_cost"]:
        needed += ["idle_capacity_cost", "overtime_cost"]
    for name in needed:
        if not stage[name] >= 1e-100:
            message = "It is zero, so no finite stock or capacity is the cheapest."
            yield stage.problem(name, message, "Enter a cost above 0, or choose another cost basis (cost_basis).")
