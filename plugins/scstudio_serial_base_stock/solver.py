"""From a network to its policies, compared."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from scstudio.api import Context, Decisions, Floats, InputError, Network, Result, Settings, Stage, Table, name_some
from scstudio_serial_base_stock import METHODS, checks, heuristics
from scstudio_serial_base_stock.demand import Demand, Lattice, on_lattice
from scstudio_serial_base_stock.line import Line, Performance, local_levels
from scstudio_serial_base_stock.reduction import Reduction
from scstudio_serial_base_stock.summary import summary

# In stages² × lattice points: past this, only the chosen method is set beside the optimum.
_MOST_WORK_TO_COMPARE = 1e8
_WIDEST_COST_RATIO = 1e11


def solve(network: Network, settings: Settings, context: Context) -> Result:
    end, method, reduction = network.stages[-1], settings["method"], Reduction(network)
    demand = Demand(end["demand_distribution"], end["demand_mean"], end["demand_std"] ** 2, end["order_size"])
    lattice, backorder = on_lattice(demand, reduction.supplies), _backorder_cost(end, reduction)
    line = Line(lattice.demands, reduction.holding * lattice.step, backorder * lattice.step)
    fixed = np.array([stage["stocking_cost"] for stage in reduction.stages], np.float64)
    compared = len(line) ** 2 * len(line.between(0, len(line)).values) <= _MOST_WORK_TO_COMPARE
    wanted = {"optimal", method, *(METHODS.keys() - {"design", "given"} if compared else ())}
    wanted |= {"design"} if compared and fixed.any() and not checks.is_assembly(network) else set()
    choices = heuristics.Choices(line, context.progress)
    policies, bounds = _policies(line, lattice, wanted, fixed, choices, context)
    if checks.has_levels(network):
        policies["given"] = _given(network, reduction) / lattice.step
    found = {name: line.evaluate(levels) for name, levels in policies.items()}
    methods = _method_table(reduction, policies, found, bounds, fixed)
    row, shown = methods.rows()[list(policies).index(method)], found[method]
    stages = _stage_table(network, reduction, lattice.step, policies[method], shown)
    curve = choices.cost_curve(policies["optimal"], found["optimal"].cost) if compared else {}
    curve = curve or {int(np.count_nonzero(policies["optimal"])): found["optimal"].cost}
    times = np.cumsum([0, *(supply.lead_time for supply in reduction.supplies)])
    result = Result(
        metrics={
            "cost": shown.cost,
            "optimal_cost": found["optimal"].cost,
            "holding_cost": float(shown.on_hand @ line.holding),
            "backorder_cost": line.backorder * shown.backorders[-1],
            "in_transit_cost": _in_transit_cost(network, reduction, line),
            "service_level": shown.service,
            "average_backorders": shown.backorders[-1] * lattice.step,
            "stocking_stages": row["stocking_stages"],
        },
        tables={
            "stages": stages,
            "methods": methods,
            "profile": Table({"time": times, "holding_cost": [0, *reduction.holding]}),
            "points": Table({"count": curve, "cost": curve.values()}),
        },
        decisions=_decisions(network, reduction, stages),
        notices=list(_notices(network, demand, lattice, reduction, backorder)),
        status=f"{row['name'].lower()} · {'exact' if _is_exact(reduction, lattice, demand) else 'approximate'}",
    )
    result.summary = summary(result, row, network.units)
    if method != "optimal" and row["excess"] is not None:
        result.metrics["excess"] = row["excess"]
    if method in bounds:
        result.metrics["cost_bound"] = bounds[method]
    if fixed.any():
        result.metrics |= {"fixed_cost": row["total_cost"] - shown.cost, "total_cost": row["total_cost"]}
    if method == "design" and len(line) > heuristics.MOST_ENUMERATED:
        result.notices.append("The stocking points are the best that a local search found, and not proved best.")
    if "two-stage" in policies and methods.row(METHODS["two-stage"])["stocking_stages"] > 2:
        result.notices.append(
            "In an assembly, one stocking point holds all the parts that are ready at the same time. "
            "So the method 'Two stocking points' has stock at more than two stages."
        )
    if not compared:
        result.notices.append("The line is too long to compare every method at once. Choose each as the method.")
    return result


def _decisions(network: Network, reduction: Reduction, table: Table) -> Decisions:
    if max(table["echelon_base_stock"]) > 1e15:
        return Decisions()
    levels = zip(network.stages, table["base_stock"], table["echelon_base_stock"], strict=True)
    return Decisions(
        {
            stage.id: {
                "base_stock": level,
                "service_time": reduction.service_times[stage],
                "echelon_base_stock": echelon,
            }
            for stage, level, echelon in levels
        },
        {link.id: {"service_time": None} for link in network.links if "service_time" in link.stored},
    )


def _backorder_cost(end: Stage, reduction: Reduction) -> float:
    cost = float(end["backorder_cost"] or end["holding_cost"] * end["service_level"] / (1 - end["service_level"]))
    costs = [cost, *reduction.holding[reduction.holding >= 1e-30]]
    if max(costs) > _WIDEST_COST_RATIO * min(costs):
        message = f"The backorder cost and the holding costs differ by more than {_WIDEST_COST_RATIO:.0e} times."
        raise InputError(end.problem("backorder_cost", message, "Check them, and the links' units."))
    return cost


def _policies(
    line: Line, lattice: Lattice, wanted: set[str], fixed: Floats, choices: heuristics.Choices, context: Context
) -> tuple[dict[str, Floats], dict[str, float]]:
    """Local levels by method, and the bounds that some come with."""
    policies, bounds = {"optimal": line.optimum()}, {}
    forms = {}
    if wanted & {"restriction-decomposition", "design"}:
        forms["restriction-decomposition"] = heuristics.exact_segments(line, context.progress)
    for name in ("distribution-free", "normal-approximation"):
        if name in wanted:
            forms[name] = heuristics.two_moment_segments(line, lattice.variances, normal=name != "distribution-free")
    for name, segments in forms.items():
        _, policies[name], bounds[name] = segments.best()
    if "zero-safety-stock" in wanted:
        policies["zero-safety-stock"] = heuristics.zero_safety_stock(line)
    if "two-stage" in wanted:
        policies["two-stage"] = choices.best_of(2, policies["optimal"])[1]
    if "design" in wanted:
        stocked = [[*np.flatnonzero(levels[:-1]).tolist(), len(line) - 1] for levels in policies.values()]
        policies["design"] = choices.design(fixed, [forms["restriction-decomposition"].best(fixed)[0], *stocked])
    return policies, bounds


def _given(network: Network, reduction: Reduction) -> Floats:
    if any(stage["base_stock"] is not None for stage in network.stages):
        return local_levels(reduction.echelon_of(np.array([each["base_stock"] or 0.0 for each in reduction.stages])))
    return local_levels(np.array([each["echelon_base_stock"] for each in reduction.stages]) / reduction.units)


def _method_name(method: str, fixed: Floats) -> str:
    """The optimum leaves out the cost of stocking points, so with those counted another method may be cheaper."""
    return "Optimal before fixed costs" if method == "optimal" and fixed.any() else METHODS[method]


def _method_table(
    reduction: Reduction,
    policies: dict[str, Floats],
    found: dict[str, Performance],
    bounds: dict[str, float],
    fixed: Floats,
) -> Table:
    rows, least = [], found["optimal"].cost
    for name, levels in policies.items():
        held = reduction.by_stage(levels) > 0
        row: dict[str, Any] = {"name": _method_name(name, fixed)}
        row |= {"total_cost": found[name].cost + float(fixed @ held)} if fixed.any() else {}
        row["cost"] = found[name].cost
        row["excess"] = round(found[name].cost / least - 1, 9) if least > 1e-100 else None
        names = [stage.name for stage, holds in zip(reduction.stages, held, strict=True) if holds]
        rows.append(row | {"bound": bounds.get(name), "stocking_stages": len(names), "where": name_some(names, 5)})
    return Table.of_rows(rows)


def _stage_table(network: Network, reduction: Reduction, step: float, levels: Floats, shown: Performance) -> Table:
    on_hand = reduction.by_stage(shown.on_hand * step)
    columns: dict[str, Any] = {
        "base_stock": reduction.by_stage(levels * step),
        "echelon_base_stock": np.cumsum(levels[::-1])[::-1] * step * reduction.units,
        "average_on_hand": on_hand,
        "average_backorders": shown.backorders * step * reduction.units,
        "holding_cost": on_hand / reduction.units * reduction.own_holding,
        "service_level": [*[None] * (len(levels) - 1), shown.service],
    }
    if checks.is_assembly(network):  # a part of the equivalent line has no backorders of its own
        columns["average_backorders"] = [*[None] * (len(levels) - 1), columns["average_backorders"][-1]]
    if any(reduction.service_times.values()):
        columns["service_time"] = [reduction.service_times[stage] for stage in reduction.stages]
    order = reduction.in_network_order
    return network.stage_table(**{name: [values[index] for index in order] for name, values in columns.items()})


def _in_transit_cost(network: Network, reduction: Reduction, line: Line) -> float:
    if checks.is_assembly(network):
        times = {link.source: link["lead_time"] + link.target["lead_time"] for link in network.links}
        return float(sum(part["holding_cost"] * part.mean_flow * time for part, time in times.items()))
    return float(line.holding[:-1] @ line.means[1:])


def _is_exact(reduction: Reduction, lattice: Lattice, demand: Demand) -> bool:
    """Up to the lattice, for a continuous distribution."""
    family, stages = demand.distribution.family, reduction.stages
    if any(each["capacity"] or (each["lead_time_std"] and each["supply"] == "independent") for each in stages):
        return False
    if family == "table" and any(time % 1 for time in reduction.net_times.values()):
        return False
    return lattice.exact or (family in ("normal", "gamma", "table") and not any(s["lead_time_std"] for s in stages))


def _notices(network: Network, demand: Demand, lattice: Lattice, reduction: Reduction, cost: float) -> Iterator[str]:
    *upstream, end = stages = network.stages
    family = demand.distribution.family
    if not end["backorder_cost"]:
        implied = network.units.text(cost, "{currency} a unit a {period}")
        yield f"The backorder cost is blank, and is taken as {implied}, which suits the cycle service level."
    elif end.entered("service_level") is not None:
        yield "The cycle service level is not used: the backorder cost sets the service."
    if names := [each.name for each in upstream if each["backorder_cost"] or each.entered("service_level")]:
        yield f"The backorder cost or service target at {name_some(names)} is not used: only the last stage's counts."
    if names := [each.name for each in stages if each["capacity"]]:
        model = "one processor with a random time for each order" if family == "poisson" else "a fixed limit a period"
        yield f"The capacity at {name_some(names)} is taken as {model}, and its queue is approximate."
    if names := [each.name for each in stages if each["lead_time_std"] and each["supply"] == "independent"]:
        yield f"With independent lead times at {name_some(names)}, only their mean matters."
    random = any(supply.variance for supply in reduction.supplies)
    if not lattice.exact and (random or family not in ("normal", "gamma", "exponential", "table")):
        yield "Demand over each lead time is fitted by a gamma distribution with the same mean and variance."
    if family == "table" and any(time % 1 for time in reduction.net_times.values()):
        yield "With a table of demand, a part of a period counts as a whole one with that probability."
    shortest = min((supply.lead_time for supply in reduction.supplies if supply.lead_time), default=np.inf)
    if family == "normal" and demand.mean**2 * shortest < 4 * demand.variance:
        yield "Normal demand over the shortest lead time would often be negative. A gamma distribution fits better."
    if checks.is_assembly(network):
        yield "No part is ordered until the parts with longer lead times can match it. The simulator does not wait."
        waits = reduction.service_times
        if names := [each.name for each in stages if waits[each]]:
            yield (
                f"Shipments from {name_some(names)} wait for the service time shown, so that they arrive with the "
                "input that has the longest transit. No parts are kept at the assembly."
            )
        if names := [each.name for each in stages if not each.inbound and waits[each] > each["lead_time"]]:
            yield f"Order late at {name_some(names)}, just in time to ship. The simulator orders at once."
        if (np.diff(reduction.holding) < 0).any():
            yield "An assembly costs less to hold than its parts, so ordering out of step might cost less still."
