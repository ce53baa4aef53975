"""Makes the result from the plan."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from scstudio.api import BarChart, Decisions, Floats, Network, Output, Result, Settings, Table
from scstudio_replenishment import plans
from scstudio_replenishment.curve import stock_at, stock_curve
from scstudio_replenishment.demand import net_lead_time
from scstudio_replenishment.goals import shortage_costs
from scstudio_replenishment.notices import notices, status_of
from scstudio_replenishment.ordering import tidy
from scstudio_replenishment.outputs import FIRST_CHARTS, PARAMETERS, chart_by
from scstudio_replenishment.parameters import Action, Parameters, action_of, parameters_of, todays_parameters
from scstudio_replenishment.plans import Plan
from scstudio_replenishment.profiles import Figures
from scstudio_replenishment.summary import summary_of

_METHODS = {plans.EXACT: "exact", plans.TUNED: "simulated", plans.NO_DEMAND: "no demand", plans.NO_COST: "no cost"}
_MOST_LABEL_CHARTS = 3
# A miss smaller than this is the noise of rounding, or of drawing a profile through trials.
_TOLERANCE = 0.002
# Levels that a plan leaves blank, lest an older one be taken for its own.
_SUPERSEDED = dict.fromkeys(("base_stock", "reorder_point", "order_up_to", "safety_stock"))

Columns = dict[str, Sequence[Any]]


class Report:
    def __init__(self, network: Network, settings: Settings, plan: Plan, price: float) -> None:
        self._network, self._settings, self._price = network, settings, price
        passed_over = ~plan.is_planned
        self._plan = plan = plan._replace(
            planned=Figures(*np.where(passed_over, np.nan, plan.planned)),
            today=Figures(*np.where(passed_over, np.nan, plan.today)),
        )
        self._values = np.array([stage.unit_value for stage in network.stages])
        self._lead_times = np.array([net_lead_time(stage) for stage in network.stages])
        self._levels = [tidy(level) for level in plan.planned.level.tolist()]
        self._has_today = ~np.isnan(plan.today.level)
        self._new, self._old = self._parameters()

    def result(self) -> Result:
        plan, stages = self._plan, self._stage_columns()
        metrics = self._metrics(stages["shortfall"])
        curve = stock_curve(plan, self._values, self._price)
        marked = {"Plan": "", "Today": "current_"} if self._has_today.any() else {"Plan": ""}
        points = [
            {"name": name, "x": metrics[f"{prefix}on_time_rate"], "y": metrics[f"{prefix}stock_value"]}
            for name, prefix in marked.items()
        ]
        if self._has_today.any() and (same := stock_at(curve, metrics["current_on_time_rate"])) is not None:
            metrics["stock_value_at_todays_service"] = same
        recommendations = self._recommendations(stages)
        bare = int(np.count_nonzero(plan.serves & (plan.planned.on_hand < 1e-9)))
        status, caution = status_of(self._network, plan, bool(metrics["targets_missed"]))
        return Result(
            metrics=metrics,
            tables={
                "stages": self._network.stage_table(**stages),
                "recommendations": recommendations,
                "curve": curve,
                "plans": Table.of_rows(points),
            },
            series=self._saw_teeth(),
            decisions=self._decisions(),
            summary=summary_of(self._network, self._settings, metrics, stages["stock_value_change"], bare),
            notices=list(notices(self._network, self._settings, plan, stages["shortfall"])),
            status=status,
            caution=caution,
            outputs=tuple(self._other_levels()),
            views=(*FIRST_CHARTS, *self._charts(recommendations)),
        )

    def _parameters(self) -> tuple[list[Parameters], list[Parameters]]:
        plan, new, old = self._plan, [], []
        demands, wholes, highest = (plan.mean * self._lead_times).tolist(), plan.whole.tolist(), plan.teeth.highest
        for stage, level, demand, whole in zip(self._network.stages, self._levels, demands, wholes, strict=True):
            index, planned = stage.index, Parameters()
            if not math.isnan(level):
                planned = parameters_of(plan.orderings[index], level, demand, whole=whole)
                if planned.order_up_to is None:
                    planned = planned._replace(order_up_to=max(0.0, level + float(highest[index])))
            new.append(planned)
            old.append(todays_parameters(stage, plan.todays_orderings[index], demand, whole=whole))
        return new, old

    def _stock_values(self, figures: Figures) -> Floats:
        return np.asarray(self._values * (figures.on_hand + figures.waiting))

    def _costs(self, figures: Figures) -> Floats:
        """A year's."""
        network = self._network
        backorder, lost_sales = shortage_costs(network, self._plan.outside)
        held = network.stage_array("holding_cost") * (figures.on_hand + figures.waiting)
        others = network.stage_array("order_cost") * figures.orders + backorder * figures.backorders
        return np.asarray((held + others + lost_sales * figures.late) * self._settings["periods_per_year"])

    def _metrics(self, shortfalls: Sequence[float | None]) -> dict[str, float]:
        plan = self._plan
        metrics = self._totals(plan.planned)
        if self._has_today.any():  # an item with no policy today counts as planned, and so as no change
            today = self._totals(Figures(*np.where(self._has_today, plan.today, plan.planned)))
            changes = {f"{name}_change": metrics[name] - today[name] for name in ("stock_value", "policy_cost")}
            metrics |= {f"current_{name}": value for name, value in today.items()} | changes
        if self._settings["objective"] == "overall" and 1e-20 < self._price < 1e20 and self._values.any():
            metrics["shortage_price"] = self._price
        return metrics | {
            "mean_fill_rate": 1 - float(np.nanmean(plan.planned.late[plan.outside > 0])),
            "targets_missed": sum(map(bool, shortfalls)),
            "stages_passed_over": int(np.count_nonzero(~plan.is_planned)),
        }

    def _totals(self, figures: Figures) -> dict[str, float]:
        return {
            "policy_cost": float(np.nansum(self._costs(figures))),
            "stock_value": self._plan.total(figures, self._values),
            "on_time_rate": self._plan.on_time_rate(figures),
        }

    def _stage_columns(self) -> Columns:
        plan, planned, goals = self._plan, self._plan.planned, self._plan.goals
        value, today = self._stock_values(planned), self._stock_values(plan.today)
        serves = plan.serves
        by_periods = goals.most_short < 1
        promised = 1 - (goals.most_late if self._settings["objective"] == "targets" else planned.late)
        shortfall = np.maximum(planned.late - goals.most_late, planned.short - goals.most_short)
        delays, suppliers = self._supplier_delays()
        figures = {
            "stock_value": value,
            "stock_value_change": value - today,
            "average_on_hand": planned.on_hand,
            "on_time_rate": 1 - planned.late,
            "promised_fill_rate": np.where(serves & ~by_periods, promised.round(12), np.nan),
            "cycle_service_level": 1 - planned.short,
            "promised_service_level": np.where(serves & by_periods, (1 - goals.most_short).round(12), np.nan),
            "shortfall": np.where(serves, np.where(shortfall > _TOLERANCE, shortfall, 0.0), np.nan),
            "current_stock_value": today,
            "current_on_time_rate": 1 - plan.today.late,
            "policy_cost": self._costs(planned),
            "orders_a_year": planned.orders * self._settings["periods_per_year"],
            "outside_demand": plan.outside,
            "mean_demand": plan.mean,
            "net_lead_time": self._lead_times,
            "lead_time_demand": np.where(plan.is_planned, plan.mean * self._lead_times, np.nan),
            "supplier_delay": delays,
        }
        columns: Columns = dict(zip(Parameters._fields, zip(*self._new, strict=True), strict=True))
        for each in self._other_levels():
            levels = zip(plan.orderings, self._levels, strict=True)
            columns[each.name] = [None if math.isnan(at) else own.values(at).get(each.name) for own, at in levels]
        columns |= {name: _with_blanks(values) for name, values in figures.items()}
        return columns | {"waits_for": suppliers, "method": [_METHODS[each] for each in plan.method.tolist()]}

    def _other_levels(self) -> list[Output]:
        """A column for each level of the policies other than the usual three."""
        used = dict.fromkeys(ordering.policy for ordering in self._plan.orderings if ordering.others)
        return [
            Output(policy.key(field.name), f"{field.label} ({policy.title})", unit=field.unit, table="stages")
            for policy in map(self._network.policies.__getitem__, used)
            for field in policy.stage_fields
            if field.name in policy.levels and policy.key(field.name) not in PARAMETERS
        ]

    def _supplier_delays(self) -> tuple[Floats, list[str | None]]:
        """Each stage's supplier that is latest on average, and by how long, which Little's law gives."""
        plan = self._plan
        own = np.nan_to_num(plan.planned.backorders / np.where(plan.mean > 0, plan.mean, 1.0)).tolist()
        slowest = [
            max((link.source for link in stage.inbound if link.usage), key=lambda each: own[each.index], default=None)
            for stage in self._network.stages
        ]
        delays = np.array([own[each.index] if each else np.nan for each in slowest])
        return np.where(plan.is_planned, delays, np.nan), [each.name if each else None for each in slowest]

    def _recommendations(self, stages: Columns) -> Table:
        network = self._network
        labels = [stage.labels for stage in network.stages]
        columns: Columns = {"name": [stage.name for stage in network.stages]}
        columns |= {name: [stage[name] for stage in network.stages] for name in ("item", "location")}
        old = dict(zip(Parameters._fields, zip(*self._old, strict=True), strict=True))
        columns["stock_value_change"] = stages["stock_value_change"]
        for name in PARAMETERS:
            columns |= {f"current_{name}": old[name], name: stages[name]}
        columns |= {name: stages[name] for name in ("current_on_time_rate", "on_time_rate")}
        actions = map(action_of, network.stages, self._new)
        columns |= dict(zip(Action._fields, zip(*actions, strict=True), strict=True))
        columns |= {"current_policy": old["policy"]}
        columns |= {name: stages[name] for name in ("policy", "current_stock_value", "stock_value", "outside_demand")}
        columns |= {f"label:{title}": [each.get(title) for each in labels] for title in sorted(set().union(*labels))}
        value = self._stock_values(self._plan.planned)
        size = np.abs(np.where(self._has_today, value - self._stock_values(self._plan.today), 0.0))
        order = np.lexsort((-value, -size))
        rows = order[self._plan.is_planned[order]].tolist()
        return Table(
            {name: [cells[row] for row in rows] for name, cells in columns.items()},
            stage_ids=[network.stages[row].id for row in rows],
        )

    def _charts(self, recommendations: Table) -> Iterable[BarChart]:
        columns, with_today = recommendations.columns, bool(self._has_today.any())
        varied = [name for name in columns if name in ("location", "item") or name.startswith("label:")]
        varied = [name for name in varied if len(set(columns[name])) > 1]
        places: list[str] = [name for name in ("location", "item") if name in varied]
        for name in places or ["name"]:
            yield chart_by(name, "stage" if name == "name" else name, with_today=with_today)
        for name in [name for name in varied if name not in places][:_MOST_LABEL_CHARTS]:
            yield chart_by(name, name.removeprefix("label:"), with_today=with_today)

    def _saw_teeth(self) -> dict[str, Any]:
        teeth, levels = self._plan.teeth, np.nan_to_num(self._plan.planned.level).astype(np.float32)[:, None]
        points = [each.reorder_point for each in self._new]
        lines = np.array([level if point is None else point for point, level in zip(points, levels[:, 0], strict=True)])
        return {
            "time": np.outer(teeth.interval, np.arange(teeth.net_stock.shape[1])).astype(np.float32),
            "net_stock": teeth.net_stock + levels,
            "position": teeth.position + levels,
            "reorder_level": lines.astype(np.float32)[:, None],
        }

    def _decisions(self) -> Decisions:
        """A stage that is passed over keeps today's policy. With none, it holds no stock, so that a check can run."""
        decided = {}
        for stage, ordering, level in zip(self._network.stages, self._plan.orderings, self._levels, strict=True):
            values = ordering.values(ordering.origin if math.isnan(level) else level)
            stale = {name: None for name in _SUPERSEDED if name in stage.stored and not math.isnan(level)}
            decided[stage.id] = stale | {key: _within_range(value) for key, value in values.items()}
        return Decisions(decided)


def _with_blanks(values: Floats) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def _within_range(value: Any) -> Any:
    return max(-1e15, min(value, 1e15)) if isinstance(value, float) else value
