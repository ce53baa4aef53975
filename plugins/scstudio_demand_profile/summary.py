"""The result's headline figures, and what to do, in sentences."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from scstudio.api import Floats, Units, name_some
from scstudio_demand_profile import selection
from scstudio_demand_profile.arrays import Flags, ratio
from scstudio_demand_profile.fitting import Fit

# Demand that is within this share of the plan's counts as in force, and a bias or a change below it is not mentioned.
_NEGLIGIBLE = 0.02


def metrics(fit: Fit) -> dict[str, float]:
    columns = fit.columns
    found = {
        "stages": len(fit.histories),
        "yearly_value": float(columns["yearly_value"].sum()),
        "relative_error": _share_by_value(fit, columns["own_period_error"], columns["own_period_mean"]),
        "relative_bias": _share_by_value(fit, columns["bias"], columns["compared_sales"]),
        "to_check": int((columns["dead"] | columns["dying"] | columns["new"] | (columns["kept_outliers"] > 0)).sum()),
    }
    if (compared := ~np.isnan(columns["company_bias"])).any():
        found["company_relative_bias"] = _share_by_value(
            fit, columns["company_bias"], columns["company_sales"], compared
        )
    return found


def sentences(fit: Fit, figures: dict[str, float], units: Units) -> str:
    return " ".join([_adoption(fit), *_checks(fit, units), *_company(fit, figures, units), *_predictable(fit)])


def _adoption(fit: Fit) -> str:
    differs = np.zeros(len(fit.histories), bool)
    for name in ("demand_mean", "demand_std"):
        in_force = np.array([each.stage[name] or 0.0 for each in fit.histories])
        differs |= ~np.isclose(in_force, fit.columns[name], rtol=_NEGLIGIBLE)
    if not differs.any():
        return "Go on to size the stock: this demand is already in force."
    return f"Apply this result before you size the stock: it changes the demand at {_stages(differs)}."


def _predictable(fit: Fit) -> Iterator[str]:
    columns = fit.columns
    moving = np.isin(columns["method"], [selection.TREND, selection.SEASON, selection.TREND_AND_SEASON])
    if moving.any():
        cut = 1 - _share_by_value(fit, columns["forecast_error"], columns["history_std"], moving)
        saving = f", which leaves {cut:.0%} less variation to cover" if cut > _NEGLIGIBLE else ""
        yield f"The forecast follows a season or a trend at {_stages(moving)}{saving}, so plan again as sales come in."


def _company(fit: Fit, figures: dict[str, float], units: Units) -> Iterator[str]:
    bias = figures.get("company_relative_bias", 0)
    if abs(bias) > _NEGLIGIBLE:
        direction = "high" if bias > 0 else "low"
        yield f"Correct the company's forecasts, which ran {units.cell(abs(bias), '%')} too {direction}."
    if (beaten := fit.columns["beats_company"]).any():
        yield f"This model's forecast was closer than the company's at {_stages(beaten)}."


def _checks(fit: Fit, units: Units) -> Iterator[str]:
    columns = fit.columns
    if (dead := columns["dead"]).any():
        stages = [fit.histories[row].stage for row in np.flatnonzero(dead)]
        value = sum(max(stage["on_hand"] or 0, 0) * stage.unit_value for stage in stages)
        stock = f", and clear the {units.text(value, '{currency}')} of dead stock" if value else ""
        yield f"Stop ordering for {_named(fit, dead)}, where nothing sells{stock}."
    counts = {"with outliers": columns["kept_outliers"] > 0, "dying": columns["dying"], "new": columns["new"]}
    if parts := [f"{int(where.sum()):,} {words}" for words, where in counts.items() if where.any()]:
        yield f"Look at the stages under To check ({', '.join(parts)})."


def _named(fit: Fit, where: Flags) -> str:
    return name_some(fit.names(where)) if where.sum() <= 2 else _stages(where)


def _stages(where: Flags) -> str:
    return "1 stage" if where.sum() == 1 else f"{int(where.sum()):,} stages"


def _share_by_value(fit: Fit, parts: Floats, wholes: Floats, among: Flags | slice = slice(None)) -> float:
    weights = fit.columns["unit_value"][among]
    weights = weights if weights.any() else np.ones(len(weights))
    return float(ratio(np.asarray(weights @ parts[among]), np.asarray(weights @ wholes[among])))
