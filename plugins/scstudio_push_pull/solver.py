"""From two stages to their policies, compared."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from scstudio.api import Context, InputError, Network, Problem, Result, Settings, Table, quote
from scstudio_push_pull import METHODS, policies
from scstudio_push_pull import system as formulas
from scstudio_push_pull.checks import too_large
from scstudio_push_pull.policies import Performance, Policy
from scstudio_push_pull.summary import policy_in_words, simple_rule_in_words
from scstudio_push_pull.system import MOST_STATES, Space, System

_NEGLIGIBLE_EDGE = 1e-7
_SIZES_CHARTED = (0.3, 0.5, 0.75, 1.25, 1.6)
_MOST_MAPPED = 60


@dataclass(frozen=True)
class _Found:
    system: System
    space: Space
    policy: Policy
    performance: Performance
    cap: int | None = None
    freight: float = 0.0

    @property
    def costs(self) -> dict[str, float]:
        system, found = self.system, self.performance
        return {
            "shipping_cost": system.shipment * found.shipments + self.freight,
            "first_holding_cost": system.first_holding * found.first_stock,
            "second_holding_cost": system.second_holding * found.second_stock,
            "waiting_cost": system.waiting * found.orders,
        }

    @property
    def cost(self) -> float:
        return sum(self.costs.values())

    @property
    def mean_shipment(self) -> float:
        return self.system.arrivals / self.performance.shipments


class _Search:
    def __init__(self, network: Network, context: Context) -> None:
        self._network, self._context = network, context
        self.system = formulas.system_of(network)
        self._freight = network.links[0]["cost"] * network.stages[0].mean_flow
        self.capped: dict[int, _Found] = {}

    def optimum(
        self, system: System, space: Space, cap: int | None = None, unit_price: float = 0.0, near: _Found | None = None
    ) -> _Found:
        """Grows the space until its edge does not matter."""
        while space.states(cap) <= MOST_STATES:
            tick = self._ticker(f"Shipments of up to {cap}" if cap else "The optimal policy", space.states(cap))
            policy = policies.optimise(
                system, space, cap, tick, near=near.policy if near and near.space == space else None
            )
            found = policies.measure(system, policy, tick)
            grown = _grown(space, found.stock_edge, found.order_edge)
            if grown == space:
                return _Found(system, space, policy, found, cap, self._freight + unit_price * system.arrivals)
            space = grown
        raise InputError(too_large(self._network, space))

    def with_cap(self, cap: int, optimal: _Found) -> _Found:
        if cap not in self.capped:
            space = optimal.space._replace(stock=max(optimal.space.stock, cap + 4))
            self.capped[cap] = self.optimum(self.system, space, cap, near=optimal)
        return self.capped[cap]

    def best_cap(self, optimal: _Found) -> _Found:
        """A few sizes around the formula's. The cost is flat near the best, so the least that is as good is taken."""
        size, least = formulas.formula_size(self.system), optimal.cost
        for cap in {size, *(max(1, round(size * factor)) for factor in _SIZES_CHARTED), optimal.space.stock - 4}:
            self.with_cap(cap, optimal)
        for _ in range(3):
            best = min(sorted(self.capped), key=lambda cap: round(self.capped[cap].cost / least, 4))
            below = max((cap for cap in self.capped if cap < best), default=best)
            if best - below > 1:
                self.with_cap((best + below) // 2, optimal)
        return self.capped[min(sorted(self.capped), key=lambda cap: round(self.capped[cap].cost / least, 4))]

    def simple_rule(self, space: Space, size: int, trigger: int, urgency: float) -> _Found | None:
        """None if orders pile up under it."""
        for _ in range(4):
            if (size + 1) ** 2 * space.orders > MOST_STATES:
                break
            policy = policies.simple_rule(space, size, trigger, urgency)
            found = policies.measure(self.system, policy, self._ticker("The simple rule", policy.produce.size))
            if found.order_edge < _NEGLIGIBLE_EDGE:
                return _Found(self.system, space, policy, found, size, self._freight)
            space = space._replace(orders=2 * space.orders - min(trigger, 0))
        return None

    def _ticker(self, what: str, states: int) -> Callable[[], None]:
        return lambda: self._context.progress(None, f"{what}, over {states:,} states")


def _grown(space: Space, stock_edge: float, order_edge: float) -> Space:
    stock, orders = (1.4 if edge > _NEGLIGIBLE_EDGE else 1 for edge in (stock_edge / 10, order_edge))
    return Space(int(space.stock * stock), int(space.orders * orders))


def solve(network: Network, settings: Settings, context: Context) -> Result:
    search, method = _Search(network, context), settings["method"]
    system = search.system
    size = settings["shipment_size"] or formulas.formula_size(system)
    trigger, urgency = settings["production_trigger"], settings["order_urgency"]
    trigger = formulas.production_trigger(system, size) if trigger is None else trigger
    urgency = formulas.order_urgency(system) if urgency is None else urgency
    simple = search.simple_rule(space := formulas.first_space(system, 0), size, trigger, urgency)
    if not simple and method == "heuristic":
        hint = "Raise the largest shipment (shipment_size) or the level to produce below (production_trigger)."
        raise InputError(Problem("Under the simple rule, orders would pile up.", hint, "Settings, method"))
    optimal = search.optimum(system, space)
    found = {
        "optimal": optimal,
        "capped": search.with_cap(size, optimal),
        "best-capped": search.best_cap(optimal),
        **({"heuristic": simple} if simple else {}),
    }
    price = settings["unit_shipping_cost"]
    price = system.shipment / (found["best-capped"].cap or 1) if price is None else price
    found["per-unit"] = search.optimum(system._replace(shipment=0.0), optimal.space, 1, price)
    shown = found[method]
    rows = [_row(name, each, optimal.cost) for name, each in found.items()]
    stock = [shown.performance.first_stock * network.links[0].usage, shown.performance.second_stock]
    metrics = {"cost": shown.cost, "optimal_cost": optimal.cost, **shown.costs}
    metrics |= {"shipment_size": shown.cap or shown.mean_shipment, "mean_shipment": shown.mean_shipment}
    metrics |= {"average_wait": shown.performance.orders / system.arrivals, "states": shown.policy.produce.size}
    metrics["edge_probability"] = shown.performance.order_edge
    if method != "heuristic":  # the simple rule's limit on stock is its own, and cuts no states off
        metrics["edge_probability"] += shown.performance.stock_edge
    metrics |= {"excess": shown.cost / optimal.cost - 1} if method != "optimal" else {}
    low, high = (bound + shown.freight for bound in shown.policy.bounds) if shown.policy.bounds else [shown.cost] * 2
    metrics |= {"cost_lower_bound": min(low, shown.cost), "cost_upper_bound": max(high, shown.cost)}
    sizes, settled = sorted(search.capped), high - low <= 1e-4 * shown.cost
    thresholds = _rule_table(shown)
    return Result(
        metrics=metrics,
        tables={
            "stages": network.stage_table(
                average_on_hand=stock,
                holding_cost=[shown.costs["first_holding_cost"], shown.costs["second_holding_cost"]],
                utilisation=[system.arrivals / system.first_rate, system.arrivals / system.second_rate],
                mode=["push", "pull"],
            ),
            "methods": Table.of_rows(rows),
            "rule": thresholds,
            "sizes": Table({"size": sizes, "cost": [search.capped[cap].cost for cap in sizes]}),
            "links": network.link_table(push_pull=[True]),
        },
        series=_maps(shown),
        summary=simple_rule_in_words(network, size, trigger, urgency)
        if method == "heuristic"
        else policy_in_words(network, thresholds, shown.cap),
        notices=list(_notices(network, system, found)),
        status=f"{METHODS[method].lower()}, {'exact' if settled else 'between the bounds'}",
        caution=not settled,
    )


def _row(name: str, found: _Found, least: float) -> dict[str, Any]:
    label = METHODS[name] + (" (another tariff)" if name == "per-unit" else "")  # so it may beat the optimum
    row = {"name": label, "cost": found.cost, "excess": round(found.cost / least - 1, 6)}
    return row | {"shipment_size": found.cap, "mean_shipment": found.mean_shipment, **found.costs}


def _mapped(found: _Found) -> tuple[int, int]:
    """How many counts of orders, and of stock, are worth showing."""
    orders, stock = found.policy.ship.shape
    reach = int(1.6 * found.mean_shipment + found.performance.first_stock) + 6
    return min(orders - 2, max(12, int(3 * found.performance.orders))), min(stock, reach)


def _maps(found: _Found) -> dict[str, Any]:
    orders, stock = _mapped(found)
    produce, ship = found.policy.produce, found.policy.ship[:orders, :stock]
    layers, stride = min(len(produce), stock), -(-max(orders, stock) // _MOST_MAPPED)
    actions = produce[:layers, :orders, :stock].astype(np.int8)
    row, column = np.indices(ship.shape)
    actions[0] = produce[ship, row, column - ship] + 2 * (ship > 0)
    axes = {"second_stock": layers, "orders": orders, "first_stock": stock}
    series = {"actions": actions[::stride, ::stride, ::stride], "shipments": ship[::stride, ::stride]}
    return series | {name: np.arange(0, count, stride) for name, count in axes.items()}


def _rule_table(found: _Found) -> Table:
    (count, stock), rows = _mapped(found), []
    for orders in range(count):
        ship, makes = found.policy.ship[orders, :stock], found.policy.produce[0, orders, :stock]
        first = int(ship.nonzero()[0][0]) if ship.any() else None
        made = makes[: first or stock].nonzero()[0]
        rows.append(
            {
                "orders": orders,
                "ship_from": first,
                "ship_at_most": int(ship.max()) or None,
                "produce_up_to": int(made[-1]) + 1 if len(made) else 0,
            }
        )
    return Table.of_rows(rows)


def _notices(network: Network, system: System, found: dict[str, _Found]) -> Iterator[str]:
    first, second = network.stages
    if second["demand_distribution"].family != "poisson" or second["order_size"]:
        yield "Orders are taken to arrive one at a time, as a Poisson stream with the mean demand."
    if system.first_holding > system.second_holding:
        yield f"Stock is cheaper at {quote(second.name)}, so shipping before it is empty might cost less still."
    if network.links[0].usage != 1:
        yield "Shipments and the policy count kits: enough parts for one product."
    if first["backorder_cost"]:
        yield f"The backorder cost at {quote(first.name)} is not used: only customers' orders wait."
    if "heuristic" not in found:
        yield "Under the simple rule, orders would pile up, so it is not compared."
