"""The result's tables."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from scstudio.api import Table, TableView
from scstudio_demand_profile.fitting import Fit
from scstudio_demand_profile.left_out import period_name
from scstudio_demand_profile.profiles import Profile

_ADVICE = {
    "dead": "Stop ordering it, and clear its stock.",
    "dying": "Ask whether it is being phased out before you order again.",
    "new": "Check its forecast, which rests on a short history.",
    "outliers": "Leave out the periods in Outliers that will not recur.",
}
_PARETO_POINTS = 200
_ONLY_EXPLAINED = ("horizon", "history_mean", "history_std", "outliers", "left_out", "findings")


class OutlierRows:
    """Gathers the rows of the table of outliers, block by block."""

    def __init__(self) -> None:
        self._rows: list[tuple[str, dict[str, Any]]] = []

    def add(self, profile: Profile) -> None:
        for period, column in np.argwhere(profile.outliers.found).tolist():
            history = profile.block.histories[column]
            stage, sales, usual = (
                history.stage,
                float(history.sales[period]),
                float(profile.outliers.usual[period, column]),
            )
            row = {
                "name": stage.name,
                "period": period_name(stage["sales_history"], history.stored_index(period)),
                "sales": sales,
                "usual": usual,
                "value": abs(sales - usual) * stage.unit_value,
                "left_out": bool(profile.outliers_left_out[period, column]),
            }
            self._rows.append((stage.id, row))

    def table(self) -> Table:
        ordered = sorted(self._rows, key=lambda pair: (-pair[1]["value"], pair[1]["name"]))
        return Table.of_rows([row for _, row in ordered], stage_ids=[key for key, _ in ordered])


def tables(fit: Fit, outliers: OutlierRows) -> dict[str, Table]:
    findings = _findings(fit)
    found = {"stages": _stages(fit, findings), "to_check": _to_check(fit, findings), "outliers": outliers.table()}
    found |= {"matrix": _matrix(fit), **_pareto(fit)}
    return {name: table for name, table in found.items() if len(table)}


def stages_view(stages: Table) -> TableView:
    """The company's columns are there only where it has forecasts."""
    columns = tuple(name for name in stages.columns if name not in _ONLY_EXPLAINED)
    return TableView(title="By stage", columns=columns, sort_by="yearly_value")


def _findings(fit: Fit) -> dict[int, list[str]]:
    findings: dict[int, list[str]] = {}
    for name in _ADVICE:
        for row in np.flatnonzero(fit.columns["kept_outliers" if name == "outliers" else name]).tolist():
            findings.setdefault(row, []).append(name)
    return findings


def _stages(fit: Fit, findings: dict[int, list[str]]) -> Table:
    columns = fit.columns
    shown: dict[str, Any] = {"name": [each.stage.name for each in fit.histories]}
    shown |= {name: columns[name] for name in ("abc", "xyz", "demand_class", "method", "forecast", "forecast_error")}
    shown["bias"] = columns["bias"]
    if not np.isnan(columns["company_error"]).all():
        for name in ("company_error", "company_bias"):
            shown[name] = [None if math.isnan(value) else value for value in columns[name].tolist()]
        shown["planned_on"] = np.select(
            [columns["on_company_mean"], columns["on_company_error"]],
            ["the company's forecast", "the company's error"],
            "this forecast",
        )
    shown |= {name: columns[name] for name in ("demand_mean", "demand_std", "demand_distribution", "horizon")}
    shown["flag"] = [", ".join(findings.get(row, ())) or None for row in range(len(fit.histories))]
    shown["findings"] = [len(findings.get(row, ())) for row in range(len(fit.histories))]
    shown |= {name: columns[name] for name in ("yearly_value", "history_mean", "history_std", "outliers", "left_out")}
    return Table(shown, stage_ids=[each.stage.id for each in fit.histories])


def _to_check(fit: Fit, findings: dict[int, list[str]]) -> Table:
    """With the most money at stake first."""
    stages, yearly_values = [each.stage for each in fit.histories], fit.columns["yearly_value"].tolist()
    on_hand = {row: stages[row]["on_hand"] for row in findings}
    values = {row: None if units is None else max(units, 0) * stages[row].unit_value for row, units in on_hand.items()}
    rows = sorted(findings, key=lambda row: -yearly_values[row] - (values[row] or 0))
    columns: dict[str, list[Any]] = {
        "name": [stages[row].name for row in rows],
        "finding": [", ".join(findings[row]) for row in rows],
        "advice": [_ADVICE[findings[row][0]] for row in rows],
        "yearly_value": [yearly_values[row] for row in rows],
    }
    if any(value is not None for value in values.values()):
        columns["stock_value"] = [values[row] for row in rows]
    return Table(columns, stage_ids=[stages[row].id for row in rows])


def _matrix(fit: Fit) -> Table:
    abc, xyz, values = (fit.columns[name] for name in ("abc", "xyz", "yearly_value"))
    rows = []
    for by_value in ("A", "B", "C", "All"):
        row: dict[str, Any] = {"name": by_value}
        for by_error in ("X", "Y", "Z", "All"):
            inside = ((abc == by_value) | (by_value == "All")) & ((xyz == by_error) | (by_error == "All"))
            row |= {f"{by_error.lower()}_stages": inside.sum(), f"{by_error.lower()}_value": values[inside].sum()}
        rows.append(row)
    return Table.of_rows(rows)


def _pareto(fit: Fit) -> dict[str, Table]:
    values, abc = fit.columns["ranked"], fit.columns["abc"]
    if not values.any():
        return {}
    shares = np.concatenate([[0], np.sort(values)[::-1].cumsum() / values.sum()])
    limits = np.array([(abc == "A").sum(), (abc != "C").sum()])
    # The curve bends most at its start, so the points are closest there.
    counts = np.union1d((np.linspace(0, 1, _PARETO_POINTS) ** 2 * len(values)).round().astype(int), limits)
    return {
        "pareto": Table({"stages": counts / len(values), "value": shares[counts]}),
        "class_limits": Table({"name": ["End of A", "End of B"], "x": limits / len(values), "y": shares[limits]}),
    }
