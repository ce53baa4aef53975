"""From a distribution network to its plan, and the cases that it is compared with."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np

from scstudio.api import Context, InputError, Network, Output, Result, Settings, Table, name_some
from scstudio_dual_sourcing import COSTS, demand, report
from scstudio_dual_sourcing.dealer import simulate
from scstudio_dual_sourcing.levels import level_step
from scstudio_dual_sourcing.planning import Case, DealerPlan, Planner
from scstudio_dual_sourcing.summary import facility_advice, ordering_rule

# With more groups than this, each is closed by itself, and not in every combination.
_MOST_GROUPS_COMBINED = 3
_SURFACE_POINTS = 15
_WITHOUT = "Without "


def solve(network: Network, settings: Settings, context: Context) -> Result:
    planner = Planner(network, settings, context, settings["periods"])
    case = planner.plan("Setting the dealers' levels")
    plans: list[report.Plan] = [*case.dealers, *case.facilities]
    totals = report.totals(plans, case.running_cost)
    costs = {label: totals[name] for name, label in COSTS.items() if name != "source_cost"}
    result = Result(
        metrics={"yearly_profit": totals["profit"] * settings["periods_per_year"], **totals},
        tables={
            "stages": report.stage_table(network, case),
            "plans": report.plan_table(case),
            "products": report.grouped(plans, lambda plan: plan.product.name or plan.stage["item"] or "All"),
            "regions": report.grouped(plans, lambda plan: plan.stage["region"] or plan.stage.name),
            "links": report.link_table(network, case),
            "costs": Table({"name": costs, "amount": costs.values()}),
        },
        notices=list(_notices(network, case)),
        status=f"tuned on {settings['periods']:,} periods",
    )
    largest = max(case.dealers, key=lambda plan: (bool(plan.route.expedited), plan.figures()["revenue"]), default=None)
    if largest is None:
        raise InputError(network.stages[-1].problem("demand_mean", "No product has any demand.", "Enter some."))
    result.summary = ordering_rule(largest, network.units, has_others=len(case.dealers) > 1)
    _add_surface(result, planner, largest)
    if settings["compare"]:
        context.interim(result)
        quick = Planner(network, settings, context, max(settings["periods"] // 4, 100))
        result.tables["cases"] = _cases(network, quick, totals)
        if gains := _gains_from_closing(result.tables["cases"], settings["periods_per_year"]):
            result.tables["closures"] = gains
            result.summary = f"{facility_advice(gains, network.units)} {result.summary}"
    return result


def _gains_from_closing(cases: Table, periods_per_year: float) -> Table:
    as_drawn, *others = cases.rows()
    return Table.of_rows(
        [
            {
                "name": row["name"],
                "closed": row["name"].removeprefix(_WITHOUT),
                "gain": (row["profit"] - as_drawn["profit"]) * periods_per_year,
            }
            for row in others
            if row["name"].startswith(_WITHOUT) and row["profit"] is not None
        ]
    )


def _cases(network: Network, planner: Planner, own: dict[str, float]) -> Table:
    groups = sorted({stage["facility_group"] for stage in network.stages} - {None})
    sizes = range(1, len(groups) + 1 if len(groups) <= _MOST_GROUPS_COMBINED else 2)
    cases: list[tuple[str, tuple[str, ...], float]] = [
        (_WITHOUT + " and ".join(closed), closed, 1.0) for size in sizes for closed in combinations(groups, size)
    ]
    shown = ("profit", "demand_captured", "dealer_stock", "facility_stock", "pipeline_stock")
    rows: list[dict[str, Any]] = [{"name": "As drawn", **{name: own[name] for name in shown}}]
    for title, closed, scale in [*cases, ("Demand 20% lower", (), 0.8), ("Demand 20% higher", (), 1.2)]:
        try:
            case = planner.plan(title, {each for each in network.stages if each["facility_group"] in closed}, scale)
        except InputError as error:
            rows.append({"name": title, "obstacle": f"{error.problems[0].place}: {error.problems[0].message}"})
            continue
        totals = report.totals([*case.dealers, *case.facilities], case.running_cost)
        rows.append({"name": title, **{name: totals[name] for name in shown}})
    configurations = [row for row in rows[: len(cases) + 1] if "profit" in row]
    if (best := max(row["profit"] for row in configurations)) > 1e-100 and cases:
        for row in configurations:
            row["share_of_best"] = row["profit"] / best
    return Table.of_rows(rows)


def _add_surface(result: Result, planner: Planner, plan: DealerPlan) -> None:
    """Figure 4. An expedited level above the regular one counts as equal to it."""
    sample = planner.sample(plan.stage, plan.product, plan.mean, plan.dealer.regular_time)
    step = max(level_step(plan.dealer, sample), round(plan.levels[0] / _SURFACE_POINTS / 1.5))
    below = min(int(plan.levels[0] // step), _SURFACE_POINTS * 2 // 3)
    levels = plan.levels[0] + step * np.arange(-below, _SURFACE_POINTS // 3 + 1)
    low = np.linspace(0, levels[-1], len(levels))
    surface = [[simulate(plan.dealer, sample, top, min(top, bottom)).profit for top in levels] for bottom in low]
    result.series |= {"regular_levels": levels, "expedited_levels": low, "surface": surface}
    result.tables["chosen"] = Table({"name": ["best"], "x": plan.levels[:1], "y": plan.levels[1:]})
    where = ", ".join(filter(None, [plan.stage.name, plan.product.name]))
    result.outputs += (
        Output("regular_levels", f"Regular order-up-to level at {where}", unit="units"),
        Output("expedited_levels", "Expedited order-up-to level", unit="units"),
        Output("surface", "Profit", unit="{currency} a {period}"),
    )


def _notices(network: Network, case: Case) -> Iterator[str]:
    def dealers(chosen: Iterator[DealerPlan]) -> str:
        return name_some(list(dict.fromkeys(plan.stage.name for plan in chosen)))

    plans = case.dealers
    normal = [plan for plan in plans if plan.stage["demand_distribution"].family == "normal"]
    if names := dealers(plan for plan in plans if plan.dealer.margin <= 0):
        yield f"The price at {names} does not cover the cheapest route, so no stock is planned there."
    if names := dealers(plan for plan in plans if plan.dealer.holding <= 0):
        yield f"Stock costs nothing to hold at {names}, so its levels just cover the sample's worst case."
    if names := dealers(plan for plan in normal if plan.mean < 1):
        yield f"Demand below one a period, at {names}, is drawn as one unit or none, whatever its standard deviation."
    if names := dealers(plan for plan in normal if plan.mean >= 1 and plan.stage["demand_std"] is None):
        share = f"{demand.USUAL_VARIATION:.0%}"
        yield f"The demand standard deviation at {names} is blank, and is taken as {share} of the mean."
    if names := dealers(plan for plan in plans if abs(plan.route.regular.lead_time - plan.dealer.regular_time) > 1e-9):
        yield f"Lead times to {names} are rounded up to whole periods."
    if names := dealers(plan for plan in plans if plan.stage.entered("service_level") and not plan.stage.outbound):
        yield f"The cycle service level at {names} is not used: profit sets a dealer's service."
    if assemblies := [each.name for each in network.stages if each.entered("sourcing") == "all" and each.inbound[1:]]:
        yield f"The links into {name_some(assemblies)} are taken as alternatives, and not as parts of an assembly."
    if sources := [
        each.name for each in network.stages if not each.inbound and each["lead_time"] and each["holds_stock"]
    ]:
        yield f"The lead time at {name_some(sources)} is not used: a source that holds stock never runs out."
