"""A demand history as each stage's fields, with a report of how well the distributions fit."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.calendar import length_ratio
from scstudio.core.fields.units import Units
from scstudio.core.problems import name_some, quote
from scstudio.core.results import Output, Result
from scstudio.core.results import Table as ResultTable
from scstudio.core.study.conversion import regrouped
from scstudio.core.views import LineChart, TableView
from scstudio.files.sales.history import History
from scstudio.files.sources.demand_fit import PERCENTILES, fit_demand

_RATE = "units a {period}"


def fit_history(history: History, period: str, context: ImportContext) -> tuple[Result, dict[str, dict[str, Any]]]:
    """The report, and the values by stage name."""
    sample, names = history.sample(period, context.notices), [key[0] for key in history.keys]
    demand, fits, values = sample.quantities, [], {}
    rows = [quantities[first:] for quantities, first in zip(demand, sample.first, strict=True)]
    for index, (name, row) in enumerate(zip(names, rows, strict=True)):
        context.progress(index / len(names), "Fitting distributions")
        fits.append(fit := fit_demand(row))
        fields: dict[str, object] = {
            "demand_mean": float(f"{fit.mean * sample.scale:.10g}"),
            "demand_std": float(f"{fit.std * math.sqrt(sample.scale):.10g}"),
            "demand_distribution": fit.family,
            "sales_history": history.series(index, period),
        }
        if context.options.get("keep_history"):
            fields["demand_history"] = (
                regrouped(row.tolist(), length_ratio(history.interval, period)) if sample.scale != 1 else row
            )
        values[name] = context.catalog.parse("stage", fields, f"Stage {quote(name)}")
    if sparse := [name for name, fit in zip(names, fits, strict=True) if fit.intermittent]:
        context.notices.append(f"Demand is intermittent at {name_some(sparse)}. Check any plan for it by simulation.")
    columns = {
        "name": names,
        "demand_mean": [each["demand_mean"] for each in values.values()],
        "demand_std": [each["demand_std"] for each in values.values()],
        "distribution": [fit.family for fit in fits],
        "intermittent": [fit.intermittent for fit in fits],
        "zero_share": [float((row == 0).mean()) for row in rows],
        "distance": [fit.distance for fit in fits],
    }
    series = {
        "percentile": PERCENTILES,
        "fitted": np.array([fit.quantiles for fit in fits]),
        "time": np.arange(1, demand.shape[1] + 1),
    }
    observed = np.array([np.quantile(row, PERCENTILES, method="inverted_cdf") for row in rows])
    series |= {"observed": observed, "history": demand}
    report = Result(
        metrics={"periods": demand.shape[1]},
        tables={"stages": ResultTable(columns, stage_ids=[f"s{row + 1}" for row in range(len(names))])},
        series=series,
        units=Units(period),
        outputs=(
            Output("name", "Stage", table="stages"),
            Output("demand_mean", "Mean", unit=_RATE, table="stages"),
            Output("demand_std", "Std. dev.", unit=_RATE, table="stages"),
            Output("zero_share", "Periods with none", unit="%", table="stages"),
            Output(
                "distance", "Misfit", unit="%", table="stages", help="The largest gap between the cumulative shares."
            ),
            Output("percentile", "Percentile", unit="%"),
            Output("time", "Time", unit=f"{period if sample.scale == 1 else history.interval}s"),
            *(Output(name, name.capitalize(), unit="units") for name in ("observed", "fitted", "history")),
        ),
        views=(
            TableView(title="Fit"),
            LineChart(title="Fit", x="percentile", y=("observed", "fitted"), by_stage=True),
            LineChart(title="History", x="time", y=("history",), by_stage=True),
        ),
    )
    return report, values
