"""Each product's cheapest path to each dealer, and its expedited one (section 4.1)."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from scstudio.api import Link, Network, Settings, Stage, steps_up

PRODUCT_LISTS = ("product_cost", "product_price", "product_mix", "product_weight", "product_volume")


@dataclass(frozen=True)
class Product:
    name: str
    index: int
    cost: float | None
    price: float | None
    mix: float | None
    weight: float | None
    volume: float | None

    def demand_at(self, stage: Stage) -> float:
        if stage["product_demand"]:
            return float(stage["product_demand"][self.index])
        return float((stage["demand_mean"] or 0) * (1 if self.mix is None else self.mix))

    def price_at(self, stage: Stage) -> float:
        return float(stage["price"] if self.price is None else self.price)

    def is_among(self, names: str | None) -> bool:
        return not {self.name.casefold(), "all"}.isdisjoint(folded_names(names))

    def may_use(self, element: Stage | Link) -> bool:
        return not element["products_handled"] or self.is_among(element["products_handled"])


def names_in(text: str | None) -> list[str]:
    return [name.strip() for name in (text or "").split(",") if name.strip()]


@functools.lru_cache(maxsize=1024)
def folded_names(text: str | None) -> frozenset[str]:
    return frozenset(name.casefold() for name in names_in(text))


def products_of(settings: Settings) -> list[Product]:
    names = names_in(settings["products"]) or [""]
    lists = [settings[name] or [None] * len(names) for name in PRODUCT_LISTS]
    return [Product(name, index, *(each[index] for each in lists)) for index, name in enumerate(names)]


def is_dealer(stage: Stage) -> bool:
    return stage.has_demand or any(stage["product_demand"] or ())


def unit_freight(link: Link, product: Product) -> float:
    """Infinite if not one unit fits in a load."""
    freight = link["cost"] + link["weight_rate"] * (product.weight or 0) / 100
    limits = ((link["load_weight"], product.weight), (link["load_volume"], product.volume))
    fits = min((limit / size for limit, size in limits if limit is not None and size), default=math.inf)
    return float(math.inf if fits < 1 - 1e-9 else freight + link["load_cost"] / math.floor(min(fits, 1e18) + 1e-9))


class Path(NamedTuple):
    """From a source to `stage`. Costs are for one unit, and `lead_time` runs from the last stage with stock."""

    stage: Stage
    before: Path | None
    link: Link | None
    lead_time: float
    total_time: float
    source_cost: float
    transport_cost: float = 0.0
    handling_cost: float = 0.0
    pipeline_cost: float = 0.0

    @property
    def cost(self) -> float:
        """The unit cost on arrival: the paper's y."""
        return self.source_cost + self.transport_cost + self.handling_cost + self.pipeline_cost

    @property
    def periods(self) -> int:
        return steps_up(self.lead_time)

    def steps(self) -> Iterator[Path]:
        """Back to the source."""
        path: Path | None = self
        while path:
            yield path
            path = path.before

    def along(self, link: Link, freight: float, rate: float) -> Path:
        time = link["lead_time"] + link.target["lead_time"]
        waited = 0.0 if self.stage["holds_stock"] else self.lead_time
        return Path(
            link.target, self, link, waited + time, self.total_time + time, self.source_cost,
            self.transport_cost + freight, self.handling_cost + link.target["cost_added"],
            self.pipeline_cost + rate * time * self.cost,
        )  # fmt: skip


class Route(NamedTuple):
    regular: Path
    expedited: Path | None


def routes(
    network: Network, product: Product, rate: float, closed: Collection[Stage] = ()
) -> dict[Stage, Route | None]:
    """For each dealer with demand, or None where it cannot be reached.

    The cheapest path to each stage is kept twice: among those that have passed a required stage, and the others.
    """
    required = {stage for stage in network.stages if product.is_among(stage["required_for"])}
    cheapest: dict[Stage, dict[bool, Path]] = {}
    found: dict[Stage, Route | None] = {}
    for stage in network.stages:
        arrivals, passes = [], not required or stage in required
        if stage not in closed and product.may_use(stage):
            if not stage.inbound and not is_dealer(stage):
                cost = stage["cost_added"] if product.cost is None else product.cost
                arrivals.append((passes, Path(stage, None, None, stage["lead_time"], 0.0, float(cost))))
            for link in stage.inbound:
                if product.may_use(link) and (freight := unit_freight(link, product)) < math.inf:
                    earlier = cheapest[link.source].items()
                    arrivals += [(passed or passes, path.along(link, freight, rate)) for passed, path in earlier]
        arrivals.sort(key=lambda arrival: (arrival[1].cost, arrival[1].lead_time))
        cheapest[stage] = dict(reversed(arrivals))
        if product.demand_at(stage):
            allowed = [path for passed, path in arrivals if passed]
            found[stage] = _route(allowed, product.price_at(stage) + stage["lost_sale_penalty"]) if allowed else None
    return found


def _route(by_cost: list[Path], worth: float) -> Route:
    """A path that costs more than a sale is worth is no use, however fast."""
    fastest = min((path for path in by_cost if path.cost < worth), key=lambda path: path.periods, default=by_cost[0])
    return Route(by_cost[0], fastest if fastest.periods < by_cost[0].periods else None)
