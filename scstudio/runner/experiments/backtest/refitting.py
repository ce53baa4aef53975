"""Works demand out again from the history before the cutoff, as the import did from the whole."""

from __future__ import annotations

import math

import numpy as np

from scstudio.core.fields.calendar import length_ratio
from scstudio.core.fields.labels import is_label
from scstudio.core.fields.numbers import tidy
from scstudio.core.numerics.statistics import Floats
from scstudio.core.results import Decisions, Result
from scstudio.core.study.records import StudyData, Values
from scstudio.host.decisions import apply_decisions
from scstudio.host.demand_fitting import DEMAND_FIELDS, fitted_demand, keeps_average
from scstudio.host.registry import installed
from scstudio.runner.experiments.backtest.cutoff import sales_histories
from scstudio.runner.experiments.backtest.holdout import Holdout
from scstudio.runner.experiments.backtest.spreading import is_counted

# Above this ratio of standard deviation to mean, a normal distribution is often negative.
_NORMAL_VARIATION = 0.35
_STAGES_SAMPLED = 200


def averaged(holdout: Holdout) -> StudyData:
    """The study at the cutoff, with each history's plain mean and sample standard deviation as its demand."""
    study, study_period = holdout.known.copy(), holdout.known.units().period
    for key, period, sales in holdout.past():
        # Left blank where nothing has sold yet, it would let the plan put off the due dates of later sales.
        wait = study.stages[key].values.get("max_service_time", 0)
        study.set_values({key: {**_average(sales, period, study_period), "max_service_time": wait}}, {})
    return study


def uses_forecast(study: StudyData) -> bool:
    """Whether its demand came from a model's fit. Where the study does not say, its values show it."""
    if keeps_average(study):
        return False
    period, differing, compared = study.units().period, 0, 0
    for key, series in list(sales_histories(study).items())[:_STAGES_SAMPLED]:
        sales, entered = series.array(), study.stages[key].values
        if len(sales := sales[~np.isnan(sales)]) > 1 and sales.std() and not _is_added_up(series.period, period):
            average, std = _average(sales, series.period, period), entered.get("demand_std")
            same = [
                math.isclose(entered.get("demand_mean") or 0, average["demand_mean"], rel_tol=1e-6),
                entered.get("demand_distribution") == "poisson"
                or math.isclose(std or 0, average["demand_std"], rel_tol=1e-6),
            ]
            compared, differing = compared + 1, differing + (not all(same))
    return 2 * differing > compared if compared else study.source is not None


def has_labels(study: StudyData) -> bool:
    return any(map(is_label, set().union(*(stage.values for stage in study.stages.values()))))


def fit(request: tuple[str, StudyData]) -> Result:
    """Runs in a worker, as all of a plugin's solvers do."""
    model_id, study = request
    result = fitted_demand(study, installed().model(model_id))
    return Result(decisions=result.decisions, notices=result.notices)


def with_fit(study: StudyData, fitted: Result, *, labels_only: bool) -> StudyData:
    """The labels that the fit gives, such as classes, are cleared everywhere first: they came from all the history."""
    stages = fitted.decisions.stages
    labels = dict.fromkeys(name for values in stages.values() for name in values if is_label(name))
    if labels_only:
        stages = {key: {n: v for n, v in values.items() if n not in DEMAND_FIELDS} for key, values in stages.items()}
    refitted = study.copy()
    refitted.set_values(dict.fromkeys(study.stages, labels), {})
    apply_decisions(refitted, Decisions(stages), installed().catalog)
    return refitted


def _is_added_up(period: str, study_period: str) -> bool:
    return length_ratio(period, study_period) > 1 and period != "week"


def _average(sales: Floats, period: str, study_period: str) -> Values:
    scale, counted = float(length_ratio(period, study_period)), is_counted(sales)
    if _is_added_up(period, study_period) and len(sales) >= 2 * scale:
        edges = np.round(len(sales) - scale * np.arange(int(len(sales) / scale), -1, -1)).astype(int)
        sales, scale = np.diff(np.concatenate([[0.0], np.cumsum(sales)])[edges]), 1.0
    mean, std = float(sales.mean()) * scale, float(sales.std(ddof=1)) * math.sqrt(scale)
    std = std if std > 1e-12 * mean else 0.0
    if std <= _NORMAL_VARIATION * mean:
        family = "normal"
    else:
        family = "negative-binomial" if counted and std**2 > 1.001 * mean else "gamma"
    return {"demand_mean": tidy(mean), "demand_std": tidy(std), "demand_distribution": family}
