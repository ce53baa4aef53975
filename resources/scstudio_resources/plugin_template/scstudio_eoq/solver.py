"""The economic order quantity, Q = √(2KD / h), stage by stage."""

import math
from collections.abc import Iterator

from scstudio.api import Context, Network, Problem, Result, Settings


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    for stage in network.stages:
        if stage.mean_flow and not stage["holding_cost"]:
            yield stage.problem("holding_cost", "Holding stock here is free.", "Enter a holding cost or a cost added.")


def solve(network: Network, settings: Settings, context: Context) -> Result:
    quantities, costs = [], []
    for stage in network.stages:
        demand, holding = stage.mean_flow, stage["holding_cost"]
        quantity = math.sqrt(2 * stage["setup_cost"] * demand / holding) if demand else 0.0
        quantities.append(quantity)
        costs.append(holding * quantity * settings["periods_per_year"])  # half to hold, half to order
    table = network.stage_table(order_quantity=quantities, cost=costs)
    return Result(metrics={"total_cost": sum(costs)}, tables={"stages": table})
