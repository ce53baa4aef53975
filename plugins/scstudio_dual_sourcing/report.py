"""A case's figures by stage, product, region and link."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from scstudio.api import Link, Network, Stage, Table
from scstudio_dual_sourcing import COSTS
from scstudio_dual_sourcing.planning import Case, DealerPlan, FacilityPlan, link_flows

Plan = DealerPlan | FacilityPlan
_STOCKS = ("dealer_stock", "facility_stock", "pipeline_stock")


def totals(plans: Iterable[Plan], running_cost: float = 0.0) -> dict[str, float]:
    sums = defaultdict[str, float](float, running_cost=running_cost)
    for plan in plans:
        for name, value in plan.figures().items():
            sums[name] += value
    return {
        "profit": sums["revenue"] - sum(sums[name] for name in COSTS),
        "demand_captured": sums["sold"] / sums["demand"] if sums["demand"] else 1.0,
        "expedited_share": sums["expedited"] / sums["sold"] if sums["sold"] else 0.0,
        **{name: sums[name] for name in ("revenue", *_STOCKS, *COSTS)},
    }


def grouped(plans: Sequence[Plan], key: Callable[[Plan], str]) -> Table:
    groups = defaultdict[str, list[Plan]](list)
    for plan in plans:
        groups[key(plan)].append(plan)
    table = Table.of_rows([{"name": name, **totals(members)} for name, members in groups.items()])
    return Table({name: values for name, values in table.columns.items() if name != "running_cost"})


def order_row(plan: DealerPlan) -> dict[str, Any]:
    """With one path only, that one serves as both."""
    row: dict[str, Any] = {}
    for kind, path in (("regular", plan.route.regular), ("expedited", plan.route.expedited or plan.route.regular)):
        assert path.link
        row[f"{kind}_source"] = path.link.source.name
        row[f"{kind}_level"] = plan.levels[kind == "expedited"] if kind == "regular" or plan.route.expedited else None
        row |= {f"{kind}_cost": path.cost, f"{kind}_lead_time": path.periods}
    return row


def plan_table(case: Case) -> Table:
    rows = []
    for plan in case.dealers:
        route = " → ".join(step.stage.name for step in reversed(list(plan.route.regular.steps())))
        named = {"name": plan.stage.name} | ({"product": plan.product.name} if plan.product.name else {})
        rows.append(named | order_row(plan) | {"demand_captured": plan.captured, "route": route})
    return Table.of_rows(rows, stage_ids=[plan.stage.id for plan in case.dealers])


def stage_table(network: Network, case: Case) -> Table:
    """Levels and stock are summed over products, and costs and times averaged."""
    dealers, facilities = defaultdict[Stage, list[DealerPlan]](list), defaultdict[Stage, list[FacilityPlan]](list)
    for plan in case.dealers:
        dealers[plan.stage].append(plan)
    for facility in case.facilities:
        facilities[facility.stage].append(facility)
    rows = []
    for stage in network.stages:
        figures = totals([*dealers[stage], *facilities[stage]])
        row: dict[str, Any] = {
            "name": stage.name,
            "average_on_hand": figures["dealer_stock"] + figures["facility_stock"],
        }
        row["holding_cost"] = figures["dealer_stock_cost"] + figures["facility_stock_cost"]
        if passing := facilities[stage]:
            row |= {"base_stock": sum(each.base_stock for each in passing), "flow": sum(each.flow for each in passing)}
            row["handling_cost"] = row["flow"] * stage["cost_added"]
        if dealers[stage]:
            row |= _merged(dealers[stage]) | {
                name: figures[name] for name in ("profit", "demand_captured", "expedited_share")
            }
        rows.append(row)
    return Table.of_rows(rows, stage_ids=[stage.id for stage in network.stages])


def _merged(plans: Sequence[DealerPlan]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    demand = sum(plan.mean for plan in plans)
    for name, values in Table.of_rows([order_row(plan) for plan in plans]).columns.items():
        if name.endswith("source"):
            merged[name] = ", ".join(dict.fromkeys(values))
        elif name.endswith("level"):
            merged[name] = None if values.count(None) == len(values) else sum(filter(None, values))
        else:
            merged[name] = sum(value * (plan.mean / demand) for value, plan in zip(values, plans, strict=True))
    return merged


def link_table(network: Network, case: Case) -> Table:
    flows, freights = defaultdict[Link, float](float), defaultdict[Link, float](float)
    uses: dict[Link, str] = {}
    for link, kind, flow, freight in link_flows(case):
        flows[link] += flow
        freights[link] += freight
        uses[link] = "regular" if uses.get(link) == "regular" else kind
    links = network.links
    return network.link_table(
        mode=[link["mode"] for link in links],
        use=[uses.get(link) for link in links],
        flow=[flows[link] for link in links],
        unit_freight=[freights[link] / flows[link] if flows[link] > 1e-100 else None for link in links],
        transport_cost=[freights[link] for link in links],
    )
