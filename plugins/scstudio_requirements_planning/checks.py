"""Do the forecasts, the rules and the horizon fit together?"""

from __future__ import annotations

import math
from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage, steps_up
from scstudio_requirements_planning import MODEL

REVISION_FIELDS = ("revision_std", "revision_covariance", "forecast_history")
_USUAL_HORIZON, _LONGEST_HORIZON = 12, 500
FEWEST_HISTORY_ROWS = 4
_ROUNDING = 1e-3


def label_of(name: str) -> str:
    """A stage field as a message names it: `frozen zone (frozen_periods)`."""
    return next(f"{field.label_in_a_sentence} ({name})" for field in MODEL.stage_fields if field.name == name)


def offset(stage: Stage) -> float:
    """From calling off its inputs to having stock. All are called off when the slowest must be."""
    return float(stage["lead_time"] + max((link["lead_time"] for link in stage.inbound if link.usage), default=0))


def rule_of(stage: Stage) -> str:
    return "smoothest" if stage["stock_limit"] is not None else str(stage["plan_rule"])


def first_free_period(stage: Stage) -> int:
    return max(steps_up(offset(stage)), (stage["frozen_periods"] or 0) if rule_of(stage) == "frozen" else 0)


def horizon_of(network: Network, settings: Settings) -> int:
    if settings["horizon"] is not None:
        return int(settings["horizon"])
    entered = [_width(stage, name) - 1 for stage in network.stages for name in _sized_fields(stage)]
    return max(max(entered, default=_USUAL_HORIZON), *map(first_free_period, network.stages))


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    horizon = horizon_of(network, settings)
    if not any(stage.has_demand or _revision_fields(stage) for stage in network.stages):
        hint = "At the end items, enter a mean demand (demand_mean) and revision standard deviations (revision_std)."
        yield Problem("No stage has outside demand.", hint, field="demand_mean")
    too_far = f"Plans can reach at most {_LONGEST_HORIZON} periods ahead."
    if (settings["horizon"] or 0) > _LONGEST_HORIZON:
        yield Problem(too_far, "Shorten it, or use a longer period.", "Settings, horizon")
    for stage in network.stages:
        yield from _forecast_problems(stage)
        yield from _rule_problems(stage)
        if (fixed := first_free_period(stage)) > min(horizon, _LONGEST_HORIZON):
            name = "frozen_periods" if fixed > steps_up(offset(stage)) else "lead_time"
            hint = f"{too_far} Use a longer period." if fixed > _LONGEST_HORIZON else f"Raise the horizon to {fixed}."
            yield stage.problem(name, f"The plan is fixed for {fixed:,} periods, past the horizon.", hint)
        for name in _sized_fields(stage):
            if name == "forecast_history" and settings["horizon"] is not None:
                continue  # a history is cut to the horizon, or not revised beyond its own end
            width, exact = _width(stage, name), settings["horizon"] is not None or name == "plan_weights"
            if exact and width != horizon + 1:
                message = f"It is {width} long, but a horizon of {horizon} needs {horizon + 1}."
                yield stage.problem(name, message, "Start with this period and go to the horizon, or change that.")
            elif width > _LONGEST_HORIZON + 1:
                yield stage.problem(name, too_far, "Shorten it.")


def _revision_fields(stage: Stage) -> list[str]:
    return [name for name in REVISION_FIELDS if stage[name]]


def _sized_fields(stage: Stage) -> list[str]:
    names = _revision_fields(stage)
    if stage["plan_weights"] and rule_of(stage) == "given":
        names.append("plan_weights")
    return names


def _width(stage: Stage, name: str) -> int:
    return len(stage[name] if name == "revision_std" else stage[name][0])


def _forecast_problems(stage: Stage) -> Iterator[Problem]:
    given = _revision_fields(stage)
    if len(given) > 1:
        message = f"The revisions are also given by the {label_of(given[0])}."
        yield stage.problem(given[1], message, "Keep one of them.")
    if not given and stage.has_demand and stage["demand_std"] is None:
        hint = "Enter revision standard deviations, a forecast history, or a demand standard deviation (0 if certain)."
        yield stage.problem("revision_std", "The stage has demand, but nothing says how it varies.", hint)
    if (history := stage["forecast_history"]) and (len(history) < FEWEST_HISTORY_ROWS or not history[0]):
        hint = f"Give at least {FEWEST_HISTORY_ROWS} periods, and end each row with ';'."
        yield stage.problem("forecast_history", "It is too short to estimate from.", hint)
    if stage["revision_covariance"] and (fault := _covariance_fault(stage["revision_covariance"])):
        hint = "Enter a square, symmetric table with no negative eigenvalue, or use revision standard deviations."
        yield stage.problem("revision_covariance", f"It is not a covariance: {fault}.", hint)


def _covariance_fault(rows: list[list[float]]) -> str:
    import numpy as np

    matrix = np.array(rows, float)
    if len(matrix) != matrix.shape[1]:
        return f"it has {len(matrix)} rows and {matrix.shape[1]} columns"
    if (np.diag(matrix) < 0).any():
        return "a variance is negative"
    slack = 1e-8 * np.abs(matrix).max()
    if np.abs(matrix - matrix.T).max() > slack:
        return "it is not symmetric"
    return "its correlations are impossible" if np.linalg.eigvalsh(matrix)[0] < -slack else ""


def _rule_problems(stage: Stage) -> Iterator[Problem]:
    rule, weights = rule_of(stage), stage["plan_weights"]
    if rule == "frozen" and stage["frozen_periods"] is None:
        yield stage.problem("frozen_periods", "The frozen rule needs a frozen zone.", "Enter its length.")
    if rule == "optimal" and not (stage["inventory_weight"] or stage["order_weight"]):
        yield stage.problem("inventory_weight", "Both weights are 0, so no plan is best.", "Raise one of them.")
    if rule == "smoothest" and stage["service_level"] <= 0.5:
        message = "At a cycle service level of 50% or less, no plan needs safety stock."
        yield stage.problem("stock_limit", message, "Raise the cycle service level, or clear the limit.")
    if rule == "given" and (not weights or len(weights) != len(weights[0])):
        hint = "Give a row and a column for each period from this one to the horizon."
        yield stage.problem("plan_weights", "The given rule needs a square table of weights.", hint)
    elif rule == "given":
        totals = [math.fsum(column) for column in zip(*weights, strict=True)]
        if wrong := [f"column {at} sums to {each:g}" for at, each in enumerate(totals, 1) if abs(each - 1) > _ROUNDING]:
            message = f"Each column must sum to 1, but {', '.join(wrong[:3])}."
            yield stage.problem("plan_weights", message, "Spread each revision in full over the plan.")
