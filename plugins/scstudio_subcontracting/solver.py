"""From sources and a market to the ladder of thresholds, and what each source is worth."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from scstudio.api import Context, Floats, Network, Result, Settings, Table, name_some, quote
from scstudio_subcontracting import defection, measures
from scstudio_subcontracting.market import Market, margin
from scstudio_subcontracting.steady_state import Pieces, System, pieces, profit_rate
from scstudio_subcontracting.summary import source_rules, summary
from scstudio_subcontracting.thresholds import best_levels

_PRICES = (0.0, 0.15, 0.3, 0.5, 0.7, 0.85)
_MOST_PRICED = 4


def system_of(market: Market, steps: int) -> System:
    rates = (np.array(each, np.float64) for each in (market.demand, market.leaving, market.capacities))
    margins = np.array([margin(link) for link in market.links])
    demand, leaving, capacities = rates
    holding = float(market.stage["holding_cost"])
    return System(demand, leaving, capacities, margins, holding, *defection.steps(market, steps))


def solve(network: Network, settings: Settings, context: Context) -> Result:
    market = Market.of(network)
    system, blind = system_of(market, settings["defection_steps"]), settings["method"] == "state-blind"

    def tick() -> None:
        context.progress(None, "Searching for thresholds")

    ladders = {"state-blind": best_levels(system, tick, blind=True)}
    found_both_ways = best_levels(system, tick), best_levels(system, tick, hint=ladders["state-blind"])
    ladders["optimal"] = max(found_both_ways, key=lambda levels: profit_rate(system, levels))
    profits = {name: profit_rate(system, levels) for name, levels in ladders.items()}
    levels, profit = ladders[settings["method"]], profits[settings["method"]]
    found = pieces(system, levels)
    without = [_profit_without(system, source, tick, blind) for source in range(1, len(market.links))]
    rows = list(_source_rows(market, system, levels, found))
    for row, other in zip(rows[1:], without, strict=True):
        row["option_value"] = max(0.0, profit - other) if row["flow"] else 0.0
        row["largest_fee"] = row["option_value"] * (settings["contract_periods"] or settings["periods_per_year"])
    metrics = {"profit_rate": profit, "hedging_point": found.top[-1], "largest_backlog": max(0.0, -found.bottom[0])}
    metrics |= measures.service(system, found) | {"state_blind_profit": profits["state-blind"]}
    metrics["state_blind_loss"] = max(0.0, 1 - profits["state-blind"] / profits["optimal"])
    bounds = zip(("shortest_wait", "longest_wait"), measures.wait_bounds(found, -found.bottom[0]), strict=True)
    metrics |= {name: max(0.0, wait) for name, wait in bounds if wait is not None}
    rules = source_rules(market, rows, float(found.top[-1]))
    for row, rule in zip(rows, rules, strict=True):
        row["rule"] = rule
    by_name = {row["name"]: row for row in rows}
    by_name[market.stage.name] = {"name": market.stage.name, "average_on_hand": metrics["average_on_hand"]}
    tables = {
        "stages": Table.of_rows([by_name[s.name] for s in network.stages], stage_ids=[s.id for s in network.stages]),
        "links": network.link_table(flow=[by_name[link.source.name]["flow"] for link in network.links]),
        "ladder": _ladder(market, system, levels, found),
    }
    if without:
        tables["options"] = Table.of_rows(list(_option_rows(market, system, without, tick, blind)))
    if found.bottom[0] < 0:
        tables["waits"] = _waits(found)
    at_the_cut = len(system.edges) > 1 and found.bottom[0] == system.edges[0] and system.staying[1] > 0
    unbounded = bool(at_the_cut and found.chance[:, 0].sum() > 1e-3)
    return Result(
        metrics=metrics,
        tables=tables,
        series=_series(system, found, context),
        summary=summary(rules),
        notices=list(_notices(market, rows, metrics, unbounded=unbounded)),
        status=("fixed thresholds" if blind else "best thresholds found") + ", exact",
        caution=unbounded,
    )


def _profit_without(system: System, source: int, tick: Callable[[], None], blind: bool) -> float:
    capacities = np.ascontiguousarray(np.delete(system.capacities, source, axis=1))
    others = system._replace(capacities=capacities, margins=np.delete(system.margins, source))
    return profit_rate(others, best_levels(others, tick, blind=blind))


def _source_rows(market: Market, system: System, levels: Floats, found: Pieces) -> Iterator[dict[str, Any]]:
    """A threshold that is never reached is blank."""
    flows, busy, starts = measures.calls(system, found)
    used = found.rates.max(axis=1) > 0
    for source, link in enumerate(market.links):
        shown = [min(levels[state, source], found.top[-1]) if used[state, source] else None for state in range(2)]
        called = starts[source] > 1e-100
        yield {
            "name": link.source.name,
            "hard_threshold": shown[1],
            "easy_threshold": shown[0],
            "flow": flows[source],
            "share": flows[source] / (flows.sum() or 1),
            "profit": flows[source] * system.margins[source],
            "time_used": busy[source],
            "call_frequency": starts[source],
            "call_duration": busy[source] / starts[source] if called else None,
            "option_value": None,
            "largest_fee": None,
        }


def _option_rows(
    market: Market, system: System, without: list[float], tick: Callable[[], None], blind: bool
) -> Iterator[dict[str, Any]]:
    """Figure 15, for the best few subcontractors. The price is the profit given up on a unit."""
    best = system.margins[0]
    for source, other in enumerate(without[:_MOST_PRICED], 1):
        levels = None
        for price in sorted({*(best * share for share in _PRICES), min(best, best - system.margins[source]), best}):
            margins = system.margins.copy()
            margins[source] = best - price
            order = np.argsort(-margins, kind="stable")
            priced = system._replace(
                margins=margins[order], capacities=np.ascontiguousarray(system.capacities[:, order])
            )
            levels = best_levels(priced, tick, blind=blind, hint=levels)
            value = max(0.0, profit_rate(priced, levels) - other) if price < best else 0.0
            yield {"name": market.links[source].source.name, "premium": price, "option_value": value}


def _ladder(market: Market, system: System, levels: Floats, found: Pieces) -> Table:
    """The capacity called on at each x, in each state."""
    low, high = measures.likely_range(found)
    pad, rows = 0.1 * (high - low) or 1.0, []
    for state, name in enumerate(market.state_names):
        own = np.where((found.rates[state] > 0).any(axis=0), np.minimum(levels[state], high), -np.inf)
        capacities = np.minimum(system.capacities[state], 3 * system.demand[1])
        for x in np.unique([low - pad, *own[own >= low - pad], high + pad]):
            rows.append({"state": f"While {name}", "surplus": x, "capacity": capacities[own > x].sum()})
    return Table.of_rows(rows)


def _waits(found: Pieces) -> Table:
    backlogs = np.linspace(0, -measures.likely_range(found)[0], 21)[1:].clip(0)
    shortest, longest = zip(*(measures.wait_bounds(found, backlog) for backlog in backlogs), strict=True)
    return Table({"backlog": backlogs, "shortest_wait": shortest, "longest_wait": longest})


def _series(system: System, found: Pieces, context: Context) -> dict[str, Any]:
    low, high = measures.likely_range(found)
    centres = np.linspace(low, high, 41) if high > low else low + np.arange(-2.0, 3.0)
    below = measures.chance_below(found, centres + (centres[1] - centres[0]) / 2)
    time, path = measures.sample_path(system, found, context.rng("path"))
    return {"surplus": centres, "chance": np.diff(below, prepend=0).clip(0), "time": time, "path": path}


def _notices(
    market: Market, rows: list[dict[str, Any]], metrics: dict[str, float], *, unbounded: bool
) -> Iterator[str]:
    stage, plant = market.stage, quote(rows[0]["name"])
    if market.capacities[1][0] >= market.demand[1]:
        yield f"{plant} can always meet demand, so neither stock nor a subcontractor is needed."
    elif names := [row["name"] for row in rows if not row["flow"]]:
        yield f"It never pays to call {name_some(names)}."
    if unbounded:
        yield "Too few customers leave to stop the backlog growing. It is cut off, which understates the waits."
    if "longest_wait" not in metrics:
        yield "There is no longest wait, since nothing is delivered for as long as a failure lasts."
    if market.swings and stage["demand_mean"]:
        yield f"The mean demand at {quote(stage.name)} is not used: the high and low demand set it."
    elif not market.swings and not market.unreliable:
        yield "Demand is taken as steady. Enter a high and a low demand, or a failure rate, to see what swings cost."
    if stage["capacity"] is not None:
        yield f"The capacity at {quote(stage.name)} is not used: only sources have one."
    if stage["sourcing"] == "all" and len(rows) > 1:
        yield f"The suppliers of {quote(stage.name)} are taken as alternatives. Set its sourcing to 'any' to say so."
