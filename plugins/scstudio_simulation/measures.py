"""What one replication measured. Every figure is a ratio of two sums, so that replications pool without bias."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, Network, Settings
from scstudio_simulation.blueprint import Setup
from scstudio_simulation.engine.records import NONE
from scstudio_simulation.outputs import RATES, TIMES
from scstudio_simulation.tally import Outcome, squared_deviations

Ratios = dict[str, tuple[Floats, Floats | float]]

_STAGE_RATES = (
    "cost_added", "price", "holding_cost", "backorder_cost", "handling_cost", "order_cost", "running_cost",
    "late_penalty", "expedite_cost", "return_rate", "return_cost", "reject_credit", "lost_sale_cost",
)  # fmt: skip


class Measures:
    def __init__(self, network: Network, settings: Settings, setup: Setup) -> None:
        self._setup, self._year = setup, settings["periods_per_year"]
        self._rate = {name: network.stage_array(name) for name in _STAGE_RATES}
        self._link_rate = {name: network.link_array(name) for name in ("cost", "truck_cost", "late_credit")}
        self._sources, self._targets = network.link_ends()
        self._is_source = setup.stages["first_link"] == setup.stages["end_link"]
        self._has_outside = setup.stages["outside"] != NONE
        self._value = setup.stages["unit_value"]

    def of(self, outcome: Outcome) -> dict[str, Ratios]:
        """By table name, with "" for the totals."""
        stages = self._service(outcome) | self._stock(outcome) | self._money(outcome)
        tables = {"stages": stages, "links": self._links(outcome), "": self._totals(outcome, stages)}
        return {name: self._by_period(ratios) for name, ratios in tables.items()} if self._setup.steps > 1 else tables

    def _by_period(self, ratios: Ratios) -> Ratios:
        """From the engine's steps to the study's periods."""
        scales = dict.fromkeys(RATES, float(self._setup.steps)) | dict.fromkeys(TIMES, 1 / self._setup.steps)
        return {name: (top * scales.get(name, 1.0), bottom) for name, (top, bottom) in ratios.items()}

    def _by_source(self, values: Floats) -> Floats:
        return np.bincount(self._sources, values, len(self._value)).astype(np.float64)

    def _by_target(self, values: Floats) -> Floats:
        return np.bincount(self._targets, values, len(self._value)).astype(np.float64)

    def _outside_late(self, outcome: Outcome) -> Floats:
        return np.asarray(outcome.late[self._setup.stages["outside"]])

    def _in_process_at(self, per_unit: Floats) -> Floats:
        """Halfway between the inputs' figure and the output's."""
        return (self._by_target(self._setup.links["usage"] * per_unit[self._sources]) + per_unit) / 2

    def _service(self, outcome: Outcome) -> Ratios:
        sums, periods = outcome.stage_sums, outcome.periods
        on_time = np.maximum(0.0, sums["due"] - sums["late"])
        return {
            "on_time_rate": (on_time, sums["due"]),
            "fill_rate": (np.maximum(0.0, sums["at_once"]), sums["due"]),
            "cycle_service_level": (periods - sums["short_periods"], periods),
            "stock_cover_rate": (periods - sums["uncovered_periods"], periods),
            "stock_fill_rate": (np.maximum(0.0, on_time - sums["expedited"] - sums["expedited_upstream"]), sums["due"]),
            "stockouts": (sums["stockouts"] * self._year, periods),
            "average_wait": (sums["overdue"] + sums["quoted"], sums["demand"] - sums["lost"]),  # Little's law
            "average_backorders": (sums["overdue"], periods),
            "average_lost_sales": (sums["lost"], periods),
            "average_demand": (sums["demand"], periods),
            "average_shipped": (sums["shipped"], periods),
        }

    def _stock(self, outcome: Outcome) -> Ratios:
        sums, periods = outcome.stage_sums, outcome.periods
        moving = _clean(self._by_source(outcome.link_sums["moving"]), sums["shipped"])
        waiting = _clean(self._by_source(outcome.link_sums["waiting"]), sums["shipped"])
        in_process = _clean(sums["in_process"], sums["started"])
        return {
            "average_on_hand": (sums["on_hand"], periods),
            "average_in_process": (in_process, periods),
            "average_in_transit": (moving, periods),
            "average_parts_waiting": (waiting, periods),
            "stock_value": ((sums["on_hand"] + waiting) * self._value, periods),
            "pipeline_value": (moving * self._value + in_process * self._in_process_at(self._value), periods),
            "turns": (sums["shipped"] * self._year, sums["on_hand"]),
            "bullwhip": (
                self._variation(outcome, "ordered"),
                self._variation(outcome, "demand"),
            ),
            "average_expedited": (sums["expedited"], periods),
            "average_scrapped": (sums["scrapped"], periods),
        }

    def _variation(self, outcome: Outcome, name: str) -> Floats:
        sums, mean_demand, periods = outcome.stage_sums, self._setup.stages["mean_demand"], outcome.periods
        return squared_deviations(sums[name] - mean_demand * periods, sums[name + "_squares"], periods, mean_demand)

    def _transport(self, outcome: Outcome) -> Floats:
        links = outcome.link_sums
        return np.asarray(links["shipped"] * self._link_rate["cost"] + links["trucks"] * self._link_rate["truck_cost"])

    def _money(self, outcome: Outcome) -> Ratios:
        sums, links, rate = outcome.stage_sums, outcome.link_sums, self._rate
        holding, added, sold = rate["holding_cost"], sums["started"] * rate["cost_added"], sums["outside_shipped"]
        costs = {
            "material_cost": np.where(self._is_source, added, 0.0),
            "production_cost": np.where(self._is_source, 0.0, added),
            "handling_cost": sums["shipped"] * rate["handling_cost"],
            "activity_cost": sums["orders"] * rate["order_cost"]
            + outcome.periods * rate["running_cost"]
            + sums["expedited"] * rate["expedite_cost"],
            "transport_cost": self._by_target(self._transport(outcome)),
            "holding_cost": (sums["on_hand"] + _clean(self._by_source(links["waiting"]), sums["shipped"])) * holding,
            "pipeline_cost": self._by_source(links["moving"]) * holding
            + np.maximum(0.0, sums["in_process"]) * self._in_process_at(holding),
            "backorder_cost": sums["overdue"] * rate["backorder_cost"],
            "lost_sale_cost": sums["lost"] * rate["lost_sale_cost"],
            "late_penalties": self._outside_late(outcome) * rate["late_penalty"],
            "returns_cost": sold * rate["return_rate"] * (rate["price"] + rate["return_cost"]),
        }
        late = outcome.late[self._setup.link_customers]
        credit = self._by_target(late * self._link_rate["late_credit"]) + sums["scrapped"] * rate["reject_credit"]
        revenue, total = sold * rate["price"], sum(costs.values()) - credit
        money = {"revenue": revenue, **costs, "credits": credit, "total_cost": total, "profit": revenue - total}
        return {name: (amounts * self._year, outcome.periods) for name, amounts in money.items()}

    def _links(self, outcome: Outcome) -> Ratios:
        sums, periods, customers = outcome.link_sums, outcome.periods, self._setup.link_customers
        due = _clean(sums["shipped"] + outcome.overdue_change[customers], sums["shipped"])
        return {
            "average_shipped": (sums["shipped"], periods),
            "on_time_rate": (np.maximum(0.0, due - outcome.late[customers]), due),
            "average_in_transit": (_clean(sums["moving"], sums["shipped"]), periods),
            "average_parts_waiting": (_clean(sums["waiting"], sums["shipped"]), periods),
            "trucks": (sums["trucks"] * self._year, periods),
            "truck_fill": (sums["trucked"], sums["truck_room"]),
            "transport_cost": (self._transport(outcome) * self._year, periods),
        }

    def _totals(self, outcome: Outcome, stages: Ratios) -> Ratios:
        """Service is what outside customers get. Stock and money are summed over all stages."""
        sums, periods, facing = outcome.stage_sums, outcome.periods, self._has_outside
        totals = {name: (top.sum(), periods) for name, (top, _) in stages.items()}
        due = sums["outside_due"].sum()
        on_time = np.maximum(0.0, sums["outside_due"] - self._outside_late(outcome))
        waited = sums["outside_overdue"] + sums["outside_quoted"]
        stock = totals["stock_value"][0] + totals["pipeline_value"][0]
        totals |= {
            "on_time_rate": (on_time.sum(), due),
            "fill_rate": (max(0.0, sums["outside_at_once"].sum()), due),
            "cycle_service_level": (stages["cycle_service_level"][0][facing].mean(), periods),
            "stock_cover_rate": (stages["stock_cover_rate"][0][facing].mean(), periods),
            "stock_fill_rate": (stages["stock_fill_rate"][0][facing].sum(), sums["due"][facing].sum()),
            "stockouts": (stages["stockouts"][0][facing].sum(), periods),
            "average_wait": (waited.sum(), sums["outside_demand"].sum() - sums["lost"].sum()),
            "average_backorders": (sums["outside_overdue"].sum(), periods),
            "average_demand": (sums["outside_demand"].sum(), periods),
            "average_shipped": (sums["outside_shipped"].sum(), periods),
            "turns": ((sums["outside_shipped"] * self._value).sum() * self._year, stock),
            "bullwhip": (outcome.variation[0], outcome.variation[1]),
        }
        return {name: (np.array([top]), bottom) for name, (top, bottom) in totals.items()}


def _clean(values: Floats, scale: Floats) -> Floats:
    """Rounding noise reads as the zero that it is."""
    return np.where(values > 1e-9 * scale, values, 0.0)
