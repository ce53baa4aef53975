"""One case of the network: every dealer's levels, then the facilities' (equation 6), as rows of figures."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from numpy.random import Generator
from scipy.special import ndtri

from scstudio.api import Context, Floats, InputError, Link, Network, Settings, Stage
from scstudio_dual_sourcing import checks, demand, routing
from scstudio_dual_sourcing.dealer import Dealer, Outcome, simulate
from scstudio_dual_sourcing.levels import best_levels
from scstudio_dual_sourcing.routing import Path, Product, Route

_PATH_COSTS = ("source_cost", "transport_cost", "handling_cost", "pipeline_cost")


@dataclass(frozen=True)
class DealerPlan:
    """`mean` is the demand in this case. The outcome's rates are scaled to it from the sample's."""

    stage: Stage
    product: Product
    route: Route
    mean: float
    dealer: Dealer
    levels: tuple[float, float]
    outcome: Outcome

    @property
    def captured(self) -> float:
        return 1 - self.outcome.lost / self.outcome.demand if self.outcome.demand else 1.0

    def flows(self) -> Iterator[tuple[Path, float, float]]:
        """Each path, with the mean and variance of the orders along it."""
        outcome, sold = self.outcome, self.mean * self.captured
        expedited = min(sold, self.mean * outcome.expedited / (outcome.demand or 1))
        yield self.route.regular, sold - expedited, outcome.regular_variance
        if self.route.expedited:
            yield self.route.expedited, expedited, outcome.expedited_variance

    def figures(self) -> dict[str, float]:
        """Those that add up over dealers and products."""
        flows, sold = list(self.flows()), self.mean * self.captured
        penalties = (
            self.stage["lost_sale_penalty"] * (self.mean - sold) + self.dealer.backorder * self.outcome.backorders
        )
        return {
            "demand": self.mean,
            "sold": sold,
            "expedited": sold - flows[0][1],
            "revenue": sold * self.product.price_at(self.stage),
            **{name: sum(getattr(path, name) * flow for path, flow, _ in flows) for name in _PATH_COSTS},
            "dealer_stock_cost": self.dealer.holding * self.outcome.on_hand,
            "shortage_cost": penalties,
            "dealer_stock": self.outcome.on_hand,
            "pipeline_stock": sum(path.total_time * flow for path, flow, _ in flows),
        }


@dataclass
class FacilityPlan:
    stage: Stage
    product: Product
    flow: float = 0.0
    variance: float = 0.0
    lead_time: float = 0.0
    value: float = 0.0
    base_stock: float = 0.0
    on_hand: float = 0.0
    holding_cost: float = 0.0

    def figures(self) -> dict[str, float]:
        return {"facility_stock": self.on_hand, "facility_stock_cost": self.holding_cost}


@dataclass
class Case:
    dealers: list[DealerPlan] = field(default_factory=list)
    facilities: list[FacilityPlan] = field(default_factory=list)
    running_cost: float = 0.0


def facility_level(mean: float, variance: float, lead_time: float, capacity: float | None, service: float) -> float:
    """Equation 6."""
    shortfall = 0.0 if capacity is None else variance / (2 * (capacity - mean))
    std = math.sqrt((lead_time + 1) * variance + shortfall**2)
    return max(0.0, (lead_time + 1) * mean + shortfall + float(ndtri(service)) * std)


class Planner:
    """Each dealer meets the same random numbers in every case."""

    def __init__(self, network: Network, settings: Settings, context: Context, periods: int) -> None:
        self._network, self._settings, self._context, self._periods = network, settings, context, periods
        self._rate = checks.carrying_rate(settings)
        self._tick: Callable[[], None] = lambda: None
        self._generators: dict[tuple[str, str, str], tuple[Generator, Any]] = {}
        self._routes: dict[frozenset[Stage], dict[Product, dict[Stage, Route | None]]] = {}
        self._solved: dict[Any, tuple[tuple[float, float], Outcome]] = {}

    def plan(self, title: str, closed: Collection[Stage] = (), scale: float = 1.0) -> Case:
        products = routing.products_of(self._settings)
        if (shut := frozenset(closed)) not in self._routes:
            self._routes[shut] = {each: routing.routes(self._network, each, self._rate, closed) for each in products}
        routes = self._routes[shut]
        if problems := [
            each for product in products for each in checks.route_problems(product, routes[product], scale)
        ]:
            raise InputError(problems)
        case = Case(running_cost=sum(stage["running_cost"] for stage in self._network.stages if stage not in closed))
        for product, found in routes.items():
            plans: list[DealerPlan] = []
            for stage, route in found.items():
                self._tick = partial(
                    self._context.progress, (product.index + len(plans) / len(found)) / len(products), title
                )
                self._tick()
                assert route
                plans.append(self._dealer_plan(stage, product, route, scale * product.demand_at(stage)))
            case.dealers += plans
            case.facilities += self._facility_plans(product, plans)
        return case

    def sample(self, stage: Stage, product: Product, mean: float, lead_time: int, purpose: str = "search") -> Floats:
        if (key := (purpose, stage.name, product.name)) not in self._generators:
            rng = self._context.rng(*key)
            self._generators[key] = rng, rng.bit_generator.state
        rng, first_state = self._generators[key]
        rng.bit_generator.state = first_state  # rewinding is far quicker than seeding again
        return demand.draw(stage, mean, rng, self._periods + lead_time)

    def _holding(self, stage: Stage, value: float) -> float:
        return float(self._rate * value if stage.entered("holding_cost") is None else stage["holding_cost"])

    def _dealer_plan(self, stage: Stage, product: Product, route: Route, mean: float) -> DealerPlan:
        regular, expedited = route
        dealer = Dealer(
            regular_time=regular.periods,
            expedited_time=expedited.periods if expedited else -1,
            margin=product.price_at(stage) + stage["lost_sale_penalty"] - regular.cost,
            premium=expedited.cost - regular.cost if expedited else 0.0,
            holding=self._holding(stage, regular.cost),
            backorder=float(stage["backorder_cost"]),
            lost_at_once=float(stage["lost_at_once"]),
            lost_per_period=float(stage["lost_per_period"]),
            newest_first=self._settings["service_order"] == "newest",
        )
        if (key := (stage, product, mean, dealer)) not in self._solved:
            levels = best_levels(dealer, self.sample(stage, product, mean, regular.periods), self._tick)
            # Measured on other numbers than those that chose the levels, which would flatter them.
            fresh = self.sample(stage, product, mean, regular.periods, "measure")
            self._solved[key] = levels, simulate(dealer, fresh, *levels)
        return DealerPlan(stage, product, route, mean, dealer, *self._solved[key])

    def _facility_plans(self, product: Product, plans: list[DealerPlan]) -> list[FacilityPlan]:
        facilities: dict[Stage, FacilityPlan] = {}
        for plan in plans:
            variances = defaultdict[Stage, list[float]](list)
            for path, flow, variance in plan.flows():
                for step in (each for each in path.steps() if each.link and each is not path):
                    facility = facilities.setdefault(step.stage, FacilityPlan(step.stage, product))
                    facility.flow += flow
                    facility.lead_time = max(facility.lead_time, step.lead_time)
                    facility.value = max(facility.value, step.cost)
                    variances[step.stage].append(variance)
            for stage, parts in variances.items():
                facilities[stage].variance += parts[0] if len(parts) == 1 else plan.outcome.order_variance
        for stage, each in facilities.items():
            if each.flow and (problems := list(checks.capacity_problems(stage, each.flow, product))):
                raise InputError(problems)
            if each.flow and stage["holds_stock"]:
                terms = each.lead_time, stage["capacity"], stage["service_level"]
                each.base_stock = facility_level(each.flow, each.variance, *terms)
                each.on_hand = max(0.0, each.base_stock - each.flow * (each.lead_time + 0.5))
                each.holding_cost = each.on_hand * self._holding(stage, each.value)
        return list(facilities.values())


def link_flows(case: Case) -> Iterator[tuple[Link, str, float, float]]:
    """For each use of a link: its kind, the flow and the freight."""
    for plan in case.dealers:
        for kind, (path, flow, _) in zip(("regular", "expedited"), plan.flows(), strict=False):
            for step in path.steps():
                if step.link and step.before:
                    yield step.link, kind, flow, flow * (step.transport_cost - step.before.transport_cost)
