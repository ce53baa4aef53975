"""From generic parts and their products to the four strategies, compared."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from scstudio import api
from scstudio.api import Context, Decisions, Floats, Network, Result, Settings, Stage, Table, name_some
from scstudio_postponement import STRATEGIES
from scstudio_postponement.checks import is_generic
from scstudio_postponement.pooling import Exposure, Family, Flags, Stock, exposure, stock_for
from scstudio_postponement.summary import summary, verdict


def solve(network: Network, settings: Settings, context: Context) -> Result:
    parts = [stage for stage in network.stages if is_generic(stage)]
    products = [link.target for part in parts for link in part.outbound]
    family, points = _family(network, parts, products), [*parts, *products]
    allowed = np.array([product["max_service_time"] for product in products], np.float64)
    lateness = np.maximum(0, family.back_time - allowed).round(9)
    every = np.ones(len(products), np.bool_)
    to_order = {"none": ~every, "partial": ~every, "die-bank": every, "hybrid": lateness == 0}
    exposed = {name: exposure(family, built, pooled=name != "none") for name, built in to_order.items()}
    levels = np.array([point["service_level"] for point in points])
    target = settings["backorder_target"] or float(exposed["none"].std @ api.normal_loss(ndtri(levels)))
    stocks = {name: stock_for(each, target) for name, each in exposed.items()}
    values = np.array([point.unit_value for point in points])
    yearly = np.array([point["holding_cost"] * settings["periods_per_year"] for point in points], np.float64)
    yearly += values * [point["obsolescence_rate"] for point in points]
    totals: dict[str, dict[str, float]] = {
        name: {
            "safety_stock": float(stock.safety.sum()),
            "safety_stock_value": float(stock.safety @ values),
            "cost": float(stock.on_hand @ yearly),
            "built_to_order": int(to_order[name].sum()),
            "late_products": int(np.count_nonzero(lateness * to_order[name])),
        }
        for name, stock in stocks.items()
    }
    best = min(totals, key=lambda name: [totals[name][key] for key in ("late_products", "cost", "safety_stock")])
    shown = settings["strategy"] or best
    stock, built, idle = stocks[shown], to_order[shown], [None] * len(parts)
    holds = exposed[shown].backorder_share > 0
    modes = np.where(built, "built to order", "built to stock").tolist()
    columns: dict[str, Any] = {
        "mode": ["stocked" if bank else "not stocked" for bank in holds[: len(parts)]] + modes,
        "safety_stock": stock.safety,
        "safety_stock_value": stock.safety * values,
        "cost": stock.on_hand * yearly,
        "average_on_hand": stock.on_hand,
        "average_backorders": stock.backorders,
        "base_stock": np.maximum(exposed[shown].mean + stock.safety, 0),
        "service_level": [*idle, *ndtr(np.where(built, stock.factor[family.part], stock.factor[len(parts) :]))],
        "wait": [*idle, *family.back_time * built],
        "lateness": [*idle, *lateness * built],
    }
    stages, ordered = (
        _in_network_order(network, points, columns),
        {p for p, b in zip(products, built, strict=True) if b},
    )
    return Result(
        metrics=totals[shown] | {"saving": totals["none"]["cost"] - totals[shown]["cost"], "backorder_target": target},
        tables={
            "stages": stages,
            **_strategy_tables(totals, best),
            "links": network.link_table(push_pull=[link.target in ordered for link in network.links]),
            "trade_off": _trade_off(exposed, target),
            "split": _split(family, allowed, target),
        },
        decisions=_decisions(network, stages, family, products, built, pooled=shown != "none"),
        notices=list(_notices(network, products, built, lateness, stock, settings)),
        summary=summary(totals, shown, best, [p.name for p in products if p in ordered], len(products), network.units),
        status=_status(shown, best),
        caution=bool(totals[shown]["late_products"]),
    )


def _strategy_tables(totals: dict[str, dict[str, float]], best: str) -> dict[str, Table]:
    """The second is for the chart, in which the shortest bar must not look the best if it delivers late."""
    rows = [
        {"name": name, "strategy": STRATEGIES[name], "verdict": verdict(totals, name, best), **figures}
        for name, figures in totals.items()
    ]
    captions = [STRATEGIES[name] + (" (late)" if figures["late_products"] else "") for name, figures in totals.items()]
    strategies = Table.of_rows(rows)
    return {"strategies": strategies, "costs": Table({"name": captions, "cost": strategies["cost"]})}


def _status(shown: str, best: str) -> str:
    shown, best = STRATEGIES[shown].lower(), STRATEGIES[best].lower()
    return f"{shown}, recommended" if shown == best else f"{shown}; {best} is recommended"


def _family(network: Network, parts: Sequence[Stage], products: Sequence[Stage]) -> Family:
    ready: dict[Stage, float] = {}
    for stage in network.stages:
        ready[stage] = stage["lead_time"] + max((ready[k.source] + k["lead_time"] for k in stage.inbound), default=0)

    def floats(values: list[float]) -> Floats:
        return np.array(values, np.float64)

    return Family(
        front_time=floats([ready[part] for part in parts]),
        correlation=floats([part["demand_correlation"] for part in parts]),
        tables={at: floats(part["correlation_table"]) for at, part in enumerate(parts) if part["correlation_table"]},
        part=np.repeat(np.arange(len(parts)), [len(part.outbound) for part in parts]),
        units=floats([each.inbound[0].usage for each in products]),
        back_time=floats([each["lead_time"] + each.inbound[0]["lead_time"] for each in products]),
        mean=floats([each.mean_flow for each in products]),
        std=floats([each["demand_std"] for each in products]),
    )


def _in_network_order(network: Network, points: Sequence[Stage], columns: dict[str, Any]) -> Table:
    """The steps before a generic part get blank rows."""
    place = {point: index for index, point in enumerate(points)}
    rows = [place.get(stage, len(points)) for stage in network.stages]
    padded = Table(columns).columns
    return network.stage_table(**{name: map([*values, None].__getitem__, rows) for name, values in padded.items()})


def _trade_off(exposed: dict[str, Exposure], target: float) -> Table:
    """Figure 5."""
    rows = []
    for name, each in exposed.items():
        for stock in (stock_for(each, target * scale) for scale in np.geomspace(0.1, 4, 18)):
            on_hand, backorders = stock.on_hand.sum(), stock.backorders.sum()
            rows.append({"strategy": STRATEGIES[name], "on_hand": on_hand, "backorders": backorders})
    return Table.of_rows(rows)


def _split(family: Family, allowed: Floats, target: float) -> Table:
    """Figure 6. The products that miss their customers' time by least are made quick enough first."""
    rank, count = np.argsort(np.argsort(family.back_time - allowed, kind="stable")), len(allowed)
    rows = []
    for quick in np.unique(np.linspace(0, count, 21).round()):
        safety = stock_for(exposure(family, rank < quick, pooled=True), target).safety
        generic, finished = safety[:-count].sum(), safety[-count:].sum()
        rows.append({"share": quick / count, "generic": generic, "finished": finished, "total": generic + finished})
    return Table.of_rows(rows)


def _decisions(
    network: Network, stages: Table, family: Family, products: Sequence[Stage], to_order: Flags, *, pooled: bool
) -> Decisions:
    """A shortage of a part is shared so that the stocked products stay equally well covered."""
    levels = dict(zip(stages.stage_ids, stages["base_stock"], strict=True))
    if max(filter(None, levels.values()), default=0) > 1e15 or family.back_time.max() > 1e15:
        return Decisions()
    decisions = Decisions({key: {"base_stock": level or 0, "service_time": 0} for key, level in levels.items()})
    shares, stocked_parts = (
        family.shares(~to_order).tolist(),
        family.by_part((~to_order).astype(np.float64))[family.part] > 0,
    )
    for index, product in enumerate(products):
        link = product.inbound[0]
        if to_order[index]:
            decisions.stages[product.id]["service_time"] = api.steps_up(product["lead_time"]) + api.steps_up(
                link["lead_time"]
            )
        fair = pooled and stocked_parts[index]
        decisions.stages[link.source.id]["simulation.allocation"] = "fair-share" if fair else "oldest-first"
        if fair:
            decisions.links[link.id] = {"simulation.shortage_share": min(1.0, shares[index])}
    return decisions


def _notices(
    network: Network, products: Sequence[Stage], to_order: Flags, lateness: Floats, stock: Stock, settings: Settings
) -> Iterator[str]:
    if names := [products[index].name for index in np.flatnonzero(lateness * to_order).tolist()]:
        yield f"Customers of {name_some(names)} would wait longer than the maximum service time (max_service_time)."
    if names := [
        each.name for each, built in zip(products, to_order, strict=True) if each["max_service_time"] and not built
    ]:
        yield f"Stock at {name_some(names)} is sized for delivery at once, though its customers would wait."
    if (stock.safety < 0).any():
        yield "So many backorders are allowed that some safety stocks are negative."
    if names := [each.name for each in products if each["demand_distribution"].family != "normal"]:
        yield f"Demand at {name_some(names)} is taken as normal, with the same mean and standard deviation."
    if settings["backorder_target"] and any(each.entered("service_level") for each in network.stages):
        yield "Cycle service levels are not used: the backorders allowed set the service."
    correlated = [each for each in network.stages if each["demand_correlation"] or each["correlation_table"]]
    if names := [each.name for each in correlated if not is_generic(each)]:
        yield f"The correlation at {name_some(names)} is not used: enter it at the generic part."
