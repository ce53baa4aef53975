"""From a line of contracts to a result. Nodes run from the market upstream; the vendor is not one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.special import ndtri

from scstudio import api
from scstudio.api import Context, Floats, Link, Network, Output, Result, Settings, Stage, Table, name_some
from scstudio_flexibility_contracts import MARKET_RULES, MODEL, schedules
from scstudio_flexibility_contracts.contracts import (
    Contract,
    contract_of,
    contracts_in_force,
    delay_of,
    equilibrium,
    is_wasted,
)
from scstudio_flexibility_contracts.experiment import estimate, replicate
from scstudio_flexibility_contracts.schedules import BACKORDERS, DEMAND, ON_HAND, ORDERS
from scstudio_flexibility_contracts.summary import summary

# Multiples of the priced contract's limits.
_SCALES = (0, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 2)
# A rigid contract has nothing to multiply, so it is compared with the family of section 6: so much a period ahead.
_TRIAL_FLEXIBILITY = 0.1


def solve(network: Network, settings: Settings, context: Context) -> Result:
    links, seller = network.links[::-1], network.stages[-1]
    contracts, units = contracts_in_force(links), _units_an_end_item(links)
    priced = next((node for node, link in enumerate(links) if link["priced"]), len(links) - 1)
    trials = _trials(contracts[priced])
    market = schedules.market_of(
        mean=seller["demand_mean"],
        std=seller["demand_std"],
        smoothing=seller["demand_smoothing"],
        factor=_safety_factor(seller),
        horizon=contracts[0].horizon,
        rule=settings["market_rule"],
    )
    variants = [contracts, *([*contracts[:priced], trial] for trial in trials)]
    runs, *trial_runs = replicate(variants, market, seller["demand_std"], settings, context)

    rates = np.zeros((len(schedules.SUMS), 1, len(links)))
    rates[ON_HAND, 0] = [link.target["holding_cost"] for link in links] * units[:-1]
    rates[BACKORDERS, 0, 0] = seller["backorder_cost"]
    costs = (runs * rates).sum(axis=0)
    columns, demand_std = _simulated_columns(runs, costs, units, market.mean)
    steady = _add_equilibrium(columns, contracts, units, market.mean)
    totals = estimate("total_cost", costs.sum(axis=1, keepdims=True)) | columns
    result = Result(
        metrics=_metrics(totals, "total_cost", "fill_rate"),
        tables={
            "stages": network.stage_table(**{name: values[::-1] for name, values in columns.items()}),
            "contracts": _contract_table(links, contracts, steady),
            "envelope": _envelope(contracts, priced),
        },
        outputs=(
            Output("ahead", f"Before delivery to {links[priced].target.name}", unit="{periods}", table="envelope"),
        ),
        status=f"{settings['replications']:,} runs of {settings['periods']:,} periods",
    )
    result.metrics |= {"demand_std": demand_std, "demand_floored": runs[schedules.FLOORED, :, 0].mean()}
    if trials:
        spent = np.column_stack([(each[:, :, -1] * rates[:, :, priced]).sum(axis=0) for each in trial_runs])
        bought = runs[DEMAND, :, :1] * units[priced + 1]
        _add_pricing(result, links[priced], trials, spent, bought, rigid=trials[0] == contracts[priced])
    result.summary = summary(result, links[priced], network.units)
    if lengthened := list(_lengthened(links, contracts)):
        result.caution, result.status = True, f"{result.status}, with contracts lengthened"
        result.notices += lengthened
    result.notices += _notices(network, contracts, result.metrics["demand_floored"], priced)
    if not market.centred and contracts[0].upside[-1]:
        result.notices.append(
            f"With least commitment, {seller.name!r} schedules so little that it cannot order above its first aim, so "
            f"more flexibility can lower its service. Compare with the ordering rule '{MARKET_RULES['sf4']}'."
        )
    return result


def _units_an_end_item(links: Sequence[Link]) -> Floats:
    """For each node, and then the vendor."""
    with np.errstate(over="ignore"):
        units = np.array([1.0, *(link.usage for link in links)], np.float64).cumprod()
    if units.max() > 1e50:
        message = "Multiplied along the chain, the units are too large to work with."
        raise api.InputError(links[int(units.argmax()) - 1].problem("units", message, "Check the links' units."))
    return units


def _has_both_costs(stage: Stage) -> bool:
    return bool(min(stage["holding_cost"], stage["backorder_cost"]) > 1e-100)


def _safety_factor(stage: Stage) -> float:
    """The paper's κ."""
    if not _has_both_costs(stage):
        return float(ndtri(stage["service_level"]))
    holding, shortage = stage["holding_cost"], stage["backorder_cost"]
    return float(ndtri(min(holding, shortage) / (holding + shortage)) * np.sign(holding - shortage))


def _trials(contract: Contract) -> list[Contract]:
    if contract.horizon == contract.delay:
        return []
    if not (contract.upside[-1] or contract.downside[-1]):
        limits = [_TRIAL_FLEXIBILITY * max(0, ahead - contract.delay) for ahead in range(contract.horizon + 1)]
        contract = Contract(contract.delay, limits, limits)
    return [contract.scaled(scale) for scale in _SCALES]


def _simulated_columns(runs: Floats, costs: Floats, units: Floats, mean: float) -> tuple[dict[str, Any], float]:
    """By node and then for the vendor; and the standard deviation of demand."""

    def std(total: int, squares: int) -> Floats:
        return np.asarray(np.sqrt(np.maximum(runs[squares] - (runs[total] - mean) ** 2, 0)))

    orders, demand = std(ORDERS, schedules.ORDER_SQUARES), std(DEMAND, schedules.DEMAND_SQUARES)[:, :1]
    orders = np.hstack([orders, orders[:, -1:]])
    held = estimate("average_on_hand", runs[ON_HAND] * units[:-1]) | estimate("cost", costs)
    held |= estimate("fill_rate", runs[schedules.SERVED], per=runs[DEMAND])
    held |= estimate("average_backorders", runs[BACKORDERS] * units[:-1])
    columns = {name: [*values, None] for name, values in held.items()} | estimate("order_std", orders * units)
    return columns | {"amplification": estimate("ratio", orders, per=demand)["ratio"]}, float(demand.mean())


def _add_equilibrium(
    columns: dict[str, Any], contracts: Sequence[Contract], units: Floats, mean: float
) -> list[list[float]]:
    """Starts from a flat schedule at the market. Returns each link's schedule as its supplier sees it."""
    releases = [[mean] * (contracts[0].horizon - contracts[0].delay + 1)]
    stock, horizons = [], []
    for node, bought in enumerate(contracts[1:], 1):
        schedule, held, horizon = equilibrium(bought, contracts[node - 1].as_supplied(), releases[-1])
        releases.append(schedule[bought.delay :])
        stock.append(held * units[node])
        horizons.append(horizon)
    columns |= {"equilibrium_stock": [None, *stock, None], "shortfall_horizon": [None, *horizons, None]}
    return [[each * scale for each in schedule] for schedule, scale in zip(releases, units[1:], strict=True)]


def _metrics(columns: dict[str, Any], *names: str, row: int = 0) -> dict[str, float]:
    keys = [name + ending for name in names for ending in ("", "_margin")]
    return {key: columns[key][row] for key in keys if columns[key][row] is not None}


def _contract_table(links: Sequence[Link], contracts: Sequence[Contract], steady: Sequence[list[float]]) -> Table:
    rows: list[tuple[Any, ...]] = []
    for link, contract, schedule in zip(links, contracts, steady, strict=True):
        sold = contract.as_supplied()
        terms = zip(sold.upside, sold.downside, *sold.steps(), schedule, strict=True)
        rows += [(link.id, link.name, ahead, *term) for ahead, term in enumerate(terms)]
    ids, *columns = zip(*rows, strict=True)
    names = ("name", "ahead", "upside", "downside", "upside_step", "downside_step", "equilibrium_schedule")
    return Table(dict(zip(names, columns, strict=True)), link_ids=ids)


def _envelope(contracts: Sequence[Contract], node: int) -> Table:
    """What the node may do, and what it has promised its own customer. Each is one line, out along the upside."""
    sides = {"Gets": contracts[node]} | ({"Promises": contracts[node - 1].as_supplied()} if node else {})
    rows = []
    for side, contract in sides.items():
        rows += [(side, ahead, -limit) for ahead, limit in enumerate(contract.downside)][::-1]
        rows += [(side, ahead, limit) for ahead, limit in enumerate(contract.upside)]
    return Table(dict(zip(("side", "ahead", "limit"), zip(*rows, strict=True), strict=True)))


def _add_pricing(
    result: Result, link: Link, trials: Sequence[Contract], spent: Floats, bought: Floats, rigid: bool
) -> None:
    """Section 6. `spent` is the buyer's cost by run and trial."""
    present = 0 if rigid else _SCALES.index(1)
    columns: dict[str, Any] = {
        "flexibility": [max(trial.upside[-1], trial.downside[-1]) for trial in trials],
        **estimate("buyer_cost", spent, per=bought),
        **estimate("willingness_to_pay", spent[:, :1] - spent, per=bought),
        **estimate("against_present", spent[:, present, None] - spent, per=bought),
    }
    result.tables["pricing"] = Table(columns)
    result.metrics |= _metrics(columns, "willingness_to_pay", row=present)
    if not rigid:
        more = _metrics(columns, "against_present", row=_SCALES.index(1.25))
        result.metrics |= {
            key.replace("against_present", "willingness_to_pay_more"): each for key, each in more.items()
        }
    result.outputs += (Output("flexibility", f"Widest limit, {link.name}", unit="%", table="pricing"),)
    if (worth := columns["willingness_to_pay"][present]) is not None:
        result.tables["present"] = Table({"name": ["today"], "x": [columns["flexibility"][present]], "y": [worth]})
        result.views += (
            api.LineChart(
                title="Value of flexibility",
                table="pricing",
                x="flexibility",
                y=("willingness_to_pay",),
                points="present",
            ),
        )


def _lengthened(links: Sequence[Link], contracts: Sequence[Contract]) -> Iterator[str]:
    for link, contract in zip(links, contracts, strict=True):
        if (entered := contract_of(link)) != contract:
            yield (
                f"{link.source.name!r} must commit {contract.horizon - contract.delay} periods ahead, but its contract "
                f"with {link.target.name!r} covers {entered.horizon - entered.delay}, so no stock could guarantee "
                "delivery. The last limits are taken to hold that far. Enter limits for the periods between."
            )


def _notices(network: Network, contracts: Sequence[Contract], floored: float, priced: int) -> Iterator[str]:
    vendor, seller, links = network.stages[0], network.stages[-1], network.links[::-1]
    for link, bought, sold in zip(links[1:], contracts[1:], contracts, strict=False):
        if is_wasted(bought, sold.as_supplied()):
            yield (
                f"Flexibility is bought and wasted at {link.target.name!r}: it gets more than it promises. "
                "It could buy less, or pass more on, and still hold no stock."
            )
    if floored:
        yield f"Demand would have been negative in {network.units.text(floored, '%')} of periods, and was taken as 0."
    if not _has_both_costs(seller):
        yield f"{seller.name!r} lacks a holding or a backorder cost, so its cycle service level sets its safety stock."
    elif seller.entered("service_level") is not None:
        yield f"The cycle service level at {seller.name!r} is not used: holding and backorder costs set its stock."
    if contracts[priced].horizon == contracts[priced].delay:
        yield f"{links[priced].name} has no limits, so there is no flexibility to value."
    elif priced and not links[priced].target["holding_cost"]:
        yield f"{links[priced].target.name!r} has no holding cost, so flexibility is worth nothing to it."
    if names := [link.name for link in links if bool(link["upside_flexibility"]) != bool(link["downside_flexibility"])]:
        yield f"One side of the contract is blank on {name_some(names)}, and allows no change in that direction."
    if names := [link.name for link in links if not api.is_whole(delay_of(link))]:
        yield f"The delay on {name_some(names)} is rounded up to whole periods."
    if vendor["lead_time"]:
        yield f"The lead time at {vendor.name!r} is not used: the vendor always keeps its contract."
    labels = {field.name: field.label_in_a_sentence for field in MODEL.stage_fields}
    for name in ("backorder_cost", "service_level", "demand_smoothing"):
        if names := [stage.name for stage in network.stages[:-1] if stage.entered(name)]:
            yield f"The {labels[name]} ({name}) at {name_some(names)} is not used: it needs outside demand."
