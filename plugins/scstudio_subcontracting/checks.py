"""Do some sources supply one market, with one thing that changes at random?"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

from scstudio.api import Network, Problem, Settings, Stage, quote
from scstudio_subcontracting.market import Market, margin

_SHAPE = "Draw a stage for the plant and for each subcontractor, and link each straight to one market stage."
_MOST_SOURCES = 30


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if problems := list(_shape_problems(network)):
        yield from problems
        return
    market = Market.of(network)
    problems = [*_source_problems(market), *_demand_problems(market), *_defection_problems(market.stage)]
    yield from problems or _rate_problems(market)


def _shape_problems(network: Network) -> Iterator[Problem]:
    *sources, market = network.stages
    if not sources:
        yield market.problem(None, "Nothing supplies it.", _SHAPE)
    misplaced = [each for each in sources if each.inbound or [link.target for link in each.outbound] != [market]]
    if misplaced:
        for stage in misplaced:
            yield stage.problem(None, f"It is not a source with one link, to {quote(market.name)}.", _SHAPE)
    elif len(sources) > _MOST_SOURCES:
        yield market.problem(None, f"It has over {_MOST_SOURCES} sources.", "Merge those with like profits.")


def _blanks(stage: Stage, *names: str) -> Iterator[Problem]:
    for name in names:
        if stage[name] is None:
            yield stage.problem(name, "It is blank.", "This model needs it: fill it in.")


def _source_problems(market: Market) -> Iterator[Problem]:
    for source in (link.source for link in market.links):
        yield from _blanks(source, "unit_profit")
        if source.has_demand:
            yield source.problem("demand_mean", "Only the market may have demand.", "Clear it.")
        if source is market.unreliable:
            yield from _blanks(source, "repair_rate")
        elif source["failure_rate"]:
            yield source.problem("failure_rate", "Only one source may fail.", "Clear it, and lower its capacity.")


def _demand_problems(market: Market) -> Iterator[Problem]:
    stage = market.stage
    if market.swings or not stage["demand_mean"]:
        if market.unreliable and not market.swings:
            yield stage.problem("demand_mean", "There is no demand.", "Enter its steady rate.")
        elif blanks := list(_blanks(stage, "high_demand", "low_demand")):
            yield from blanks
        elif stage["low_demand"] > stage["high_demand"]:
            yield stage.problem("low_demand", "It is above the high demand.", "Swap them.")
        elif stage["low_demand"] < stage["high_demand"] and market.unreliable:
            message = f"Demand swings and {quote(market.unreliable.name)} fails, and the model takes one or the other."
            yield stage.problem("high_demand", message, "Enter a mean demand instead, or clear the failure rate.")
        if not market.unreliable and (stage["high_demand"] is None or stage["high_demand"] != stage["low_demand"]):
            yield from _blanks(stage, "high_to_low_rate", "low_to_high_rate")


def _defection_problems(stage: Stage) -> Iterator[Problem]:
    if stage["defection"] == "sigmoid":
        yield from _blanks(stage, "defection_midpoint", "defection_steepness")
    elif stage["defection"] == "table":
        rows = stage["defection_table"] or [[]]
        hint = "Give rows of a backlog and the share who leave, both rising, such as '0 0.1; 20 0.5; 50 1'."
        if len(rows[0]) != 2 or rows[-1][1] > 1 or any(a[0] >= b[0] or a[1] > b[1] for a, b in pairwise(rows)):
            yield stage.problem("defection_table", "It is not a table of rising shares from 0 to 1.", hint)


def _rate_problems(market: Market) -> Iterator[Problem]:
    stage, best = market.stage, market.links[0]
    if not market.demand[1] > 1e-12:
        yield stage.problem("high_demand" if market.swings else "demand_mean", "There is no demand.", "Enter it.")
    elif margin(best) <= 0:
        yield best.source.problem("unit_profit", "No source earns anything, after freight.", "Enter a profit.")
    elif market.capacities[0][0] < 1e-9 * market.demand[1]:
        yield best.source.problem("capacity", "The best source can make next to nothing.", "Raise it, or remove it.")
    elif stage["holding_cost"] < 1e-12 and market.capacities[1][0] < market.demand[1]:
        yield stage.problem("holding_cost", "Stock costs nothing to hold, so none is too much.", "Enter a cost.")
    elif stage["defection"] == "shortest-queue":
        arrivals, own, rival = market.queues
        if arrivals >= own + rival:
            message = f"Mean demand, {arrivals:,.6g}, is at or above what the plant and its rival can serve together."
            yield stage.problem("rival_capacity", message, f"Raise it above {arrivals - own:,.6g}.")
