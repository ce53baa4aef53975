"""The data behind the trade-off curve, the cost contour and the sample path."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scstudio.api import Floats, HeatMap, Output, Result, Stage, Table
from scstudio_bullwhip import STRATEGIES
from scstudio_bullwhip.tuning import Chain
from scstudio_bullwhip.variances import order_paths, variance_ratios

_PATH_PERIODS, _PATH_WARM_UP, _PATH_STAGES = 52, 200, 4
_SHORTEST_MAPPED = 0.7


def add_trade_off(result: Result, retailer: Stage, lead_time: int, tunings: dict[str, Floats]) -> None:
    chosen = np.array([times[0] for times in tunings.values()])
    sweep = np.geomspace(min(0.8, chosen.min()), max(6, 2 * chosen.max()), 80)
    ratios = variance_ratios(np.concatenate([sweep, chosen])[:, None], [lead_time])
    orders, stock = (retailer["demand_std"] * np.sqrt(each[:, 0]) for each in ratios)
    result.series |= {"curve_orders": orders[: len(sweep)], "curve_stock": stock[: len(sweep)]}
    result.tables["curve_points"] = _points(tunings, orders[len(sweep) :], stock[len(sweep) :])
    result.outputs += (
        Output("curve_orders", f"Order std. dev. at {retailer.name}", unit="units"),
        Output("curve_stock", "Stock std. dev.", unit="units"),
    )


def add_contour(result: Result, stages: Sequence[Stage], chain: Chain, tunings: dict[str, Floats]) -> None:
    """Over the retailer's time and its suppliers' average.

    Several suppliers depart from 1 in the proportions of the global tuning, so that the naive, the altruistic and the
    global one all lie on the map.
    """
    marked = np.array([(times[0], times[1:].mean()) for times in tunings.values()])
    across, up = (np.linspace(min(0.8, each.min()), 1.5 * max(2, each.max()), 45) for each in marked.T)
    smoothing = tunings["global"][1:] - 1
    shares = smoothing / smoothing.mean() if smoothing.mean() > 0.01 else np.ones(len(smoothing))
    suppliers = np.maximum(1 + np.outer(up - 1, shares), min(_SHORTEST_MAPPED, up[0]))
    trials = np.column_stack([np.tile(across, len(up)), np.repeat(suppliers, len(across), axis=0)])
    relative = chain.costs(trials).sum(axis=1).reshape(len(up), -1) / (chain.costs(tunings["naive"][None]).sum() or 1)
    result.series |= {"contour_x": across, "contour_y": up, "contour_cost": relative}
    result.tables["contour_points"] = _points(tunings, marked[:, 0], marked[:, 1])
    result.outputs += (
        Output("contour_x", f"Adjustment time at {stages[0].name}", unit="{periods}"),
        Output("contour_y", f"At {stages[1].name}" if len(stages) == 2 else "Suppliers' average", unit="{periods}"),
    )
    result.views += (
        HeatMap(title="Cost map", x="contour_x", y="contour_y", z="contour_cost", contours=8, points="contour_points"),
    )


def sample_path(stages: Sequence[Stage], lead_times: list[int], times: Floats, rng: np.random.Generator) -> Table:
    surprises = stages[0]["demand_std"] * rng.standard_normal(_PATH_WARM_UP + _PATH_PERIODS)
    orders = order_paths(times, lead_times, surprises)
    shown = np.unique(np.linspace(0, len(stages) - 1, _PATH_STAGES).round().astype(int))
    names = ["End demand", *(stages[index].name for index in shown)]
    paths = np.array([surprises, *(orders[index] for index in shown)])[:, _PATH_WARM_UP:]
    return Table(
        {
            "line": np.repeat(names, _PATH_PERIODS),
            "period": np.tile(np.arange(1, _PATH_PERIODS + 1), len(names)),
            "quantity": stages[0].mean_flow + paths.ravel(),
        }
    )


def _points(tunings: dict[str, Floats], x: Floats, y: Floats) -> Table:
    """Rounded, so that strategies that coincide share one label."""
    rounded = [[float(f"{value:.4g}") for value in axis] for axis in (x, y)]
    return Table({"name": [STRATEGIES[name] for name in tunings], "x": rounded[0], "y": rounded[1]})
