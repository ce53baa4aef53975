"""A back-test's findings, as a result."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from statistics import NormalDist, fmean
from typing import Any

from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.fields.units import Units, count_of
from scstudio.core.results import Output, Result, Table
from scstudio.core.views import BarChart, Headline, LineChart, TableView
from scstudio.runner.experiments.backtest.cutoff import Cutoff
from scstudio.runner.experiments.backtest.frontier import YARDSTICK, Point, stock_for
from scstudio.runner.experiments.backtest.promises import Promise, column_by_stage, in_total

KIND = "backtest"
_MONEY = "{currency}"
_MOST_MISSES = 20
_PLAN, _TODAY = "Plan", "Today's policy"
_ON_TIME = "The share of the held-out units that were shipped by their due date."
_STOCK = "The value on hand, on average over the held-out periods."
_MEAN_FILL = "The on-time fill rate with each stage that had sales counted once, however little it sold."
_FIGURES = (
    Output("on_time_rate", "On-time fill rate", unit="%", help=_ON_TIME),
    Output("stock_value", "Stock value", unit=_MONEY, help=_STOCK),
    Output("mean_fill_rate", "Mean item's fill rate", unit="%", help=_MEAN_FILL),
)


@dataclass(kw_only=True)
class Findings:
    """`plan`, `current` and `textbook` are replays. `expected` and `sold` are units, by stage with outside demand."""

    cutoff: Cutoff
    units: Units
    levels: dict[str, dict[str, float]]
    plan: Result
    current: Result | None
    textbook: Result
    textbook_targets: set[float]
    curve: list[Point]
    promises: list[Promise]
    expected: dict[str, float]
    sold: dict[str, float]
    notices: list[str]
    caution: bool

    def rules(self) -> Iterator[tuple[str, str, Result]]:
        """Each rule's name, the prefix of its figures, and its replay."""
        yield _PLAN, "", self.plan
        if self.current:
            yield _TODAY, "current_", self.current
        target = self.units.text(max(self.textbook_targets), "%") if len(self.textbook_targets) == 1 else "the targets"
        yield f"Textbook rule at {target}", "textbook_", self.textbook


def report(found: Findings) -> Result:
    cutoff = found.cutoff
    result = Result(
        status=f"planned on {count_of(cutoff.before, cutoff.period)}, replayed on {cutoff.held_out:,}",
        units=found.units,
        notices=found.notices,
        caution=found.caution,
    )
    _add_rules(result, found)
    _add_textbook(result, found)
    lead = _add_promises(result, found)
    _add_stages(result, found, lead)
    result.metrics |= {"held_out": cutoff.held_out, "planned_on": cutoff.before}
    result.outputs += (
        Output("held_out", "Held out", unit=f"{cutoff.period}s"),
        Output("planned_on", "Planned on", unit=f"{cutoff.period}s"),
    )
    result.summary = " ".join(_sentences(result, found, lead))
    headline = "on_time_rate", "stock_value", "planned_service", "delivered_service", "mean_fill_rate"
    repeated = "delivered_service" if lead and lead.is_fill_rate and len(found.promises) == 1 else ""
    result.views = (
        Headline(metrics=tuple(name for name in headline if name != repeated)),
        LineChart(title="Service vs. stock", table="curve", x="stock_value", y=("on_time_rate",), points="points"),
        BarChart(title="Stock", table="rules", values=("stock_value",)),
        TableView(title="Rules", table="rules"),
        TableView(title="Planned and delivered", table="service"),
        TableView(title="Missed most", table="misses"),
        TableView(title="By stage", sort_by="stock_value"),
        TableView(title="Textbook rule", table="curve"),
    )
    return result


def _add_rules(result: Result, found: Findings) -> None:
    rows = []
    for name, prefix, replayed in found.rules():
        rates = [rate for key, rate in column_by_stage(replayed, "on_time_rate").items() if found.sold.get(key)]
        figures = {each: replayed.metrics[each] for each in ("on_time_rate", "stock_value")}
        figures |= {"mean_fill_rate": fmean(rates)} if rates else {}
        rows.append({"name": name, **figures})
        result.metrics |= {prefix + each: value for each, value in figures.items()}
        for output in _FIGURES:
            label = f"{name}: {output.label.lower()}" if prefix else output.label
            today = "" if prefix or not found.current else f"current_{output.name}"
            result.outputs += (replace(output, name=prefix + output.name, label=label, today=today),)
    result.tables["rules"] = Table.of_rows(rows)
    # The textbook rule's line is named at its low end, where no other rule's name is in the way.
    lowest = found.units.text(NormalDist().cdf(found.curve[0].factor), "%")
    marked = [*rows[:-1], {"name": f"Textbook rule at {lowest}", **found.curve[0]._asdict()}]
    result.tables["points"] = Table.of_rows(
        [{"name": row["name"], "x": row["stock_value"], "y": row["on_time_rate"]} for row in marked]
    )
    result.outputs += (
        Output("name", "Rule", table="rules"),
        *(replace(each, table="rules", total="none") for each in _FIGURES),
    )


def _add_textbook(result: Result, found: Findings) -> None:
    """Its curve, and the stock that it needs for the plan's delivered service and for the yardstick."""
    result.tables["curve"] = Table.of_rows(
        [{"service_level": NormalDist().cdf(point.factor), **point._asdict()} for point in found.curve]
    )
    result.outputs += (
        Output("service_level", "Cycle service level aimed at", unit="%", table="curve"),
        Output("factor", "Safety factor z", table="curve"),
        Output("stock_value", "Stock value", unit=_MONEY, table="curve", help=_STOCK, total="none"),
        Output("on_time_rate", "On-time fill rate", unit="%", table="curve", help=_ON_TIME),
    )
    rows = result.tables["rules"].rows()
    for name, rate, words in (
        ("textbook_stock_for_same_service", result.metrics["on_time_rate"], "the plan's service"),
        ("textbook_stock_for_90", YARDSTICK, f"{YARDSTICK:.0%} on time"),
    ):
        if (stock := stock_for(found.curve, rate)) is not None:
            result.metrics[name] = stock
            help_text = "Read from its curve, between two replays."
            result.outputs += (Output(name, f"Textbook rule's stock for {words}", unit=_MONEY, help=help_text),)
            rows.append({"name": f"Textbook rule, for {words}", "on_time_rate": rate, "stock_value": stock})
    result.tables["rules"] = Table.of_rows(rows)


def _add_promises(result: Result, found: Findings) -> Promise | None:
    """Return the promise that is made at the most stages with outside demand, which leads."""
    totals = [(each, total) for each in found.promises if (total := in_total(each, found.expected, found.sold))]
    if not totals:
        return None
    rows: list[dict[str, Any]] = [
        {
            "name": each.label,
            "stages": len(each.planned.keys() & found.sold),
            "planned": total[0],
            "delivered": total[1],
        }
        for each, total in totals
    ]
    lead, (planned, delivered) = max(totals, key=lambda pair: len(pair[0].planned.keys() & found.sold))
    result.tables["service"] = Table.of_rows(rows)
    result.metrics |= {"planned_service": planned, "delivered_service": delivered}
    result.outputs += (
        Output("planned_service", f"{lead.label}, planned", unit="%", help="Over the stages with outside demand."),
        Output("delivered_service", f"{lead.label}, delivered", unit="%", help="The same measure, in the replay."),
        Output("name", "Measure", table="service"),
        Output("stages", "Stages with outside demand", table="service"),
        Output("planned", "Planned", unit="%", table="service"),
        Output("delivered", "Delivered", unit="%", table="service"),
    )
    return lead


def _add_stages(result: Result, found: Findings, lead: Promise | None) -> None:
    stages = found.plan.tables["stages"]
    on_time = column_by_stage(found.plan, "on_time_rate")
    by_id: dict[str, dict[str, Any]] = {"name": dict(zip(stages.stage_ids, stages["name"], strict=True))}
    if len(found.promises) > 1:
        by_id["measure"] = {key: each.label for each in found.promises for key in each.planned}
    planned = by_id["planned_service"] = {key: value for each in found.promises for key, value in each.planned.items()}
    delivered = {key: each.delivered.get(key) for each in found.promises for key in each.planned}
    late = {key: units * (1 - on_time[key]) for key, units in found.sold.items() if key in on_time}
    by_id |= {"delivered_service": delivered, "expected": found.expected, "sold": found.sold, "late": late}
    about_misses = list(by_id)
    for _, prefix, replayed in found.rules():
        by_id |= {prefix + name: column_by_stage(replayed, name) for name in ("on_time_rate", "stock_value")}

    figures = [result.output(name) for name in by_id if name not in about_misses]
    figures = [replace(each, weight="sold") if each.unit == "%" else each for each in figures]
    by_id |= found.levels

    def table(names: list[str], keys: list[str]) -> Table:
        return Table({name: map(by_id[name].get, keys) for name in names}, stage_ids=keys)

    def units_missed(key: str) -> float:
        """Beyond those that the plan allowed for. Where it promised nothing, that is every late unit."""
        reached = delivered.get(key)
        return late[key] if reached is None else min(late[key], found.sold[key] * (planned[key] - reached))

    missed = sorted((key for key in late if units_missed(key) > 1e-6), key=units_missed, reverse=True)
    result.tables["stages"] = table(list(by_id), stages.stage_ids)
    if missed:
        result.tables["misses"] = table(about_misses, missed[:_MOST_MISSES])
    measure = lead.label.lower() if lead and len(found.promises) == 1 else "service"
    columns = (
        Output("name", "Stage"),
        Output("measure", "Measure of service"),
        Output("planned_service", f"Planned {measure}", **_totalled(found, "expected")),
        Output("delivered_service", f"Delivered {measure}", **_totalled(found, "sold")),
        Output("expected", "Demand expected", unit="units", help="Over the held-out periods, by the earlier sales."),
        Output("sold", "Demand that came", unit="units"),
        Output("late", "Late or lost", unit="units"),
        *figures,
        *(Output(name, f"Plan: {SHARED_FIELDS['stage'][name].label.lower()}", unit="units") for name in found.levels),
    )
    result.outputs += tuple(replace(each, table=name, today="") for name in ("stages", "misses") for each in columns)


def _totalled(found: Findings, units: str) -> dict[str, Any]:
    """How a group of rows totals a column of service. Different measures have no total."""
    if len(found.promises) != 1:
        return {"unit": "%"}
    return {"unit": "%", "weight": units} if found.promises[0].is_fill_rate else {"unit": "%", "total": "mean"}


def _sentences(result: Result, found: Findings, lead: Promise | None) -> Iterator[str]:
    text, metrics = result.metric_text, result.metrics
    yield (
        f"Over {found.cutoff}, the plan would have shipped {text('on_time_rate')} of units on time from "
        f"{text('stock_value')} of stock."
    )
    if lead and math.isclose(metrics["delivered_service"], metrics["on_time_rate"]) and lead.is_fill_rate:
        yield f"It planned to ship {text('planned_service')} on time."
    elif lead:
        measure = lead.label[:1].lower() + lead.label[1:]
        yield f"Its {measure} was planned at {text('planned_service')} and came to {text('delivered_service')}."
    if found.current:
        yield f"Today's policy ships {text('current_on_time_rate')} from {text('current_stock_value')}."
    yield _about_textbook(result, found)


def _about_textbook(result: Result, found: Findings) -> str:
    if not any(point.stock_value for point in found.curve) and not result.metrics["stock_value"]:
        return "No stock that is held has a value. Enter the items' costs to compare the rules' stock."
    if (name := "textbook_stock_for_same_service") in result.metrics:
        return f"The textbook rule needs {result.metric_text(name)} to match the plan's service."
    is_short = max(point.on_time_rate for point in found.curve) < result.metrics["on_time_rate"]
    nearest = found.curve[-1 if is_short else 0]
    rate, stock = found.units.text(nearest.on_time_rate, "%"), found.units.text(nearest.stock_value, _MONEY)
    return f"The textbook rule {'reaches only' if is_short else 'already ships'} {rate} from {stock}."
