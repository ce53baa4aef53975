"""Notices of where the paper's model is known to miss a target. There is at most one for each cause."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from scstudio.api import Ints, Stage, name_some, stage_field
from scstudio_safety_stock import LOT_FIELDS
from scstudio_safety_stock.formulation import Formulation
from scstudio_safety_stock.placement import Plan

_REMEDY = "The model 'replenishment' sets levels that allow for this."
# At a 95% target, this much skewness costs about one point of service.
_MOST_SKEWNESS = 0.35
_TOLERANCE = 0.005
_FITS_A_GAMMA = ("normal", "gamma", "exponential", "erlang")


def known_misses(model: Formulation, plan: Plan) -> Iterator[str]:
    stages, net = model.network.stages, model.problem.net_time(plan.service)
    stocks, exposure = _nearest_stocks(model, net)
    facing = [(model.nodes[at].stage, at) for at in model.sizing.pool.facing.tolist()]
    if names := [s.name for s, at in facing if s["demand_bound"] == "normal" and _is_skewed(s, exposure[at])]:
        yield (
            f"Demand at {name_some(names)} is skewed, but is bounded as if it were normal, so service may miss the "
            "target. Choose a Poisson or gamma demand bound (demand_bound), or run the model 'replenishment'."
        )
    if names := [stage.name for stage, _ in facing if _has_another_shape(stage)]:
        yield (
            f"The demand bound at {name_some(names)} is not of the demand's own distribution, so service may miss the "
            f"target. {_REMEDY}"
        )
    if names := _diluted(model, net):
        yield (
            f"The stock at {name_some(names)} is shared by customers with different cycle service levels, and is sized "
            f"for a blend of them, so the highest may be missed. {_REMEDY}"
        )
    if names := [stage.name for stage, at in facing if stocks[at] > 1 and not stage["fill_rate_target"]]:
        yield (
            f"Orders at {name_some(names)} are served from several stocks upstream. Each covers the cycle service "
            f"level alone, so together they may miss it. {_REMEDY}"
        )
    lots = [(name, stage.name) for stage in stages for name in LOT_FIELDS if stage.stored.get(name)]
    if lots:
        used = " and ".join(f"{stage_field(name).label_in_a_sentence} ({name})" for name in dict(lots))
        places = name_some(list(dict.fromkeys(place for _, place in lots)))
        yield (
            f"The plan leaves out the {used} at {places}. Ordering in lots adds cycle stock there, and suppliers may "
            f"run short more often than planned. {_REMEDY}"
        )


def _nearest_stocks(model: Formulation, net: Ints) -> tuple[list[int], list[float]]:
    """For each point: whether its orders are served from no stock, one or several (2), and the shortest τ of those."""
    bare = net == 0
    stocks = np.where(bare, 0, 1).tolist()
    exposure = np.where(bare, math.inf, net * model.step).tolist()
    passing = bare[model.problem.targets]
    for source, target in np.stack([model.problem.sources, model.problem.targets], axis=1)[passing].tolist():
        stocks[target] = min(2, stocks[target] + stocks[source])
        exposure[target] = min(exposure[target], exposure[source])
    return stocks, exposure


def _is_skewed(stage: Stage, periods: float) -> bool:
    """Over so many periods. Demand is never negative, so a wide normal is skewed too."""
    mean, std, distribution = stage["demand_mean"], stage["demand_std"], stage["demand_distribution"]
    if not mean or not std or distribution.family in ("uniform", "triangular"):
        return False
    if distribution.family != "normal":
        return True
    return bool(distribution.becomes_gamma(mean, std) and 2 * std / mean > _MOST_SKEWNESS * math.sqrt(periods))


def _has_another_shape(stage: Stage) -> bool:
    family, bound = stage["demand_distribution"].family, stage["demand_bound"]
    if bound == "normal":
        return family in ("uniform", "triangular")
    if bound == "gamma":
        return family not in _FITS_A_GAMMA
    return bool(stage["demand_std"] ** 2 > 1.01 * stage["demand_mean"])


def _diluted(model: Formulation, net: Ints) -> list[str]:
    """The stocks that cover fewer periods than one of their customers is promised."""
    sizing = model.sizing
    targets = [0.0 if demand.of_units else demand.target for demand in sizing.demands]
    if len(set(targets) - {0.0}) < 2:
        return []
    highest = [0.0] * len(net)
    for at, target in zip(sizing.pool.facing.tolist(), targets, strict=True):
        highest[at] = target
    for arc in reversed(model.arcs):
        highest[arc.source] = max(highest[arc.source], highest[arc.target])
    factors, covered = sizing.cycle_factors(sizing.demands), NormalDist().cdf
    short = [at for at in np.flatnonzero(net).tolist() if covered(factors[at]) < highest[at] - _TOLERANCE]
    return list(dict.fromkeys(model.nodes[at].stage.name for at in short))
