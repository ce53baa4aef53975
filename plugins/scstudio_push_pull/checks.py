"""Are there two stages that can keep up, in a number of states that fits in memory?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, name_some
from scstudio_push_pull.system import MOST_STATES, Space, first_space, system_of

_SHAPE = "Draw a first plant that supplies a second, or use the model Base stock in a line (serial-base-stock)."


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if len(network.stages) != 2:
        yield Problem(
            f"The model takes two stages, and there are {name_some([s.name for s in network.stages])}.", _SHAPE
        )
        return
    problems = list(network.line_problems(_SHAPE)) or list(_value_problems(network))
    yield from problems
    if problems or network.links[0]["shipment_cost"] is None:
        return
    space = first_space(system_of(network), settings["shipment_size"] or 0)
    if space.states() > MOST_STATES:
        yield too_large(network, space)


def too_large(network: Network, space: Space) -> Problem:
    reach = f"up to {space.stock:,} units in stock and {space.orders:,} orders waiting"
    message = f"With {reach}, there are more states than fit in memory."
    return network.links[0].problem("shipment_cost", message, "Count in pallets or lots, or add capacity.")


def _value_problems(network: Network) -> Iterator[Problem]:
    second = network.stages[1]
    if second.mean_flow < 1e-12:
        yield second.problem("demand_mean", "No orders arrive.", "Enter their mean number a period.")
        return
    if second["backorder_cost"] < 1e-12:
        yield second.problem("backorder_cost", "Waiting orders cost nothing, so none need be served.", "Enter a cost.")
    for stage in network.stages:
        if stage["holding_cost"] * stage.mean_flow / second.mean_flow < 1e-12:
            yield stage.problem("holding_cost", "Stock costs nothing to hold, so none is too much.", "Enter a cost.")
        if stage["capacity"] is None:
            yield stage.problem("capacity", "The stage's rate of production is blank.", "Enter it.")
        elif stage["capacity"] <= stage.mean_flow * (1 + 1e-9):
            message = f"Orders need {stage.mean_flow:,.6g} a period, so at this rate the queue would grow for ever."
            yield stage.problem("capacity", message, "Raise it above that.")
        elif stage["capacity"] > 1e9 * stage.mean_flow:
            yield stage.problem("capacity", "It is over a billion times the demand.", "Enter a lower one.")
