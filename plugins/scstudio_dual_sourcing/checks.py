"""Can every dealer be supplied?"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping

from scstudio.api import Link, Network, Problem, Settings, Stage, name_some, quote
from scstudio_dual_sourcing import routing
from scstudio_dual_sourcing.routing import Product, Route

_LONGEST_LEAD_TIME = 10_000
_PRICE = "Enter the selling price at each stage with demand, or import a table with a column of prices."


def carrying_rate(settings: Settings) -> float:
    return float(settings["holding_rate"] / settings["periods_per_year"])


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if problems := [*_list_problems(network, settings), *_dealer_problems(network, settings)]:
        yield from problems
        return
    for product in routing.products_of(settings):
        yield from _freight_problems(network, product)
        yield from route_problems(product, routing.routes(network, product, carrying_rate(settings)), 1.0)


def route_problems(product: Product, routes: Mapping[Stage, Route | None], scale: float) -> Iterator[Problem]:
    what = f" with {quote(product.name)}" if product.name else ""
    flows = defaultdict[Stage, float](float)
    for dealer, route in routes.items():
        if route is None:
            hint = "Link it to a source, or loosen which products the stages and links handle or are required for."
            yield dealer.problem(None, f"It cannot be reached{what} from any source.", hint)
            continue
        if route.regular.lead_time > _LONGEST_LEAD_TIME:
            yield dealer.problem(
                "lead_time", f"Supply takes over {_LONGEST_LEAD_TIME:,} periods.", "Use a longer period."
            )
        for step in route.regular.steps():
            flows[step.stage] += scale * product.demand_at(dealer)
    for stage, flow in flows.items():
        yield from capacity_problems(stage, flow, product)


def capacity_problems(stage: Stage, flow: float, product: Product) -> Iterator[Problem]:
    if stage["capacity"] is not None and stage["capacity"] <= flow * (1 + 1e-9):
        what = f" for {quote(product.name)}" if product.name else ""
        message = f"It is not above the mean demand{what} that is routed here, {flow:,.4g} a period."
        yield stage.problem("capacity", message, "Raise it, or restrict the routes.")


def _list_problems(network: Network, settings: Settings) -> Iterator[Problem]:
    names = routing.names_in(settings["products"])
    count, known = max(1, len(names)), {"all", *routing.folded_names(settings["products"])}
    hint = f"Give {count}, one for each of the products (products)."
    if len(known) <= len(names):
        yield Problem("A name is repeated, or is 'all'.", "Give each product its own.", "Settings, products")
    for name in routing.PRODUCT_LISTS:
        if settings[name] and len(settings[name]) != count:
            yield Problem(f"It has {len(settings[name])} figures.", hint, f"Settings, {name}")
    named: list[tuple[Stage | Link, str]] = [(each, "products_handled") for each in network.links]
    for stage in network.stages:
        named += [(stage, "products_handled"), (stage, "required_for")]
        if stage["product_demand"] and len(stage["product_demand"]) != count:
            yield stage.problem("product_demand", f"It has {len(stage['product_demand'])} figures.", hint)
    for element, name in named:
        if unknown := [each for each in routing.names_in(element[name]) if each.casefold() not in known]:
            yield element.problem(name, f"There is no product {name_some(unknown)}.", "Name it in the settings.")


def _dealer_problems(network: Network, settings: Settings) -> Iterator[Problem]:
    dealers = [stage for stage in network.stages if routing.is_dealer(stage)]
    if not dealers:
        yield from network.demand_problems()
    for dealer in dealers:
        if not (dealer["price"] or settings["product_price"]):
            yield dealer.problem("price", "Sales earn nothing, and the model maximises profit.", _PRICE)
        if not (dealer["demand_mean"] or dealer["product_demand"]):
            yield dealer.problem("demand_mean", "It is blank or 0.", "Enter it.")
        elif dealer["demand_distribution"].family != "normal":
            yield from dealer.demand_problems(drawn=True)
    for link in network.links:
        if link.usage and link["units"] != 1:
            hint = "Set it to 1, or use the model Service targets in a network (service-level-network)."
            yield link.problem("units", "Products pass through this network unchanged.", hint)


def _freight_problems(network: Network, product: Product) -> Iterator[Problem]:
    for link in network.links:
        if link["weight_rate"] and not product.weight:
            yield link.problem("weight_rate", "A product has no weight.", "Enter the weights (product_weight).")
        sized = (link["load_weight"] is not None and product.weight) or (
            link["load_volume"] is not None and product.volume
        )
        if link["load_cost"] and not sized:
            hint = (
                "Enter a load weight limit and the weights (product_weight), or the same for volumes (product_volume)."
            )
            yield link.problem("load_cost", "Nothing says how many units make a load.", hint)
