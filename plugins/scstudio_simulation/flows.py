"""The demand that reaches each stage, and the cycle in which the stage orders."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from statistics import fmean
from typing import NamedTuple

import numpy as np

from scstudio.api import Network, Policy, Stage, steps_up
from scstudio_simulation.feeds import NO_PATTERN, Pattern
from scstudio_simulation.timing import has_customers_outside

_FINEST_FRACTION = 10_000
# These order whatever has been taken, or whole lots. The others order fractions that a forecast decides.
_ORDER_WHAT_IS_SOLD = ("base-stock", "echelon-base-stock", "build-to-order", "min-max", "fixed-quantity", "dual-source")


class Flow(NamedTuple):
    """A stage's demand a period. It comes in multiples of `unit`, which is 0 if it can be any amount.

    `lot` is the least that the stage orders at a time, and `cycle` the periods between its orders. `rhythm` is the
    longest cycle, season or history here or downstream; it is infinite under a trend, promotions or actual demand.
    """

    mean: float
    variance: float
    unit: float
    lot: float
    cycle: float
    rhythm: float


def outside_mean(stage: Stage) -> float:
    """Before trend, season and promotions."""
    return fmean(stage["demand_history"]) if stage["demand_history"] else float(stage["demand_mean"] or 0.0)


def demand_pattern(stage: Stage) -> Pattern:
    trend, season, promotions = stage["demand_trend"], stage["demand_season"], stage["promotions"]
    if not (trend or season or promotions):
        return NO_PATTERN
    return Pattern(trend, tuple(season or ()), tuple(map(tuple, promotions or ())))


def flows_of(network: Network, policies: list[Policy]) -> list[Flow]:
    """Outside demands are independent, and so are taken to be the demands of a stage's customers."""
    flows: dict[int, Flow] = {}
    order_units: dict[int, float] = {}
    for stage in reversed(network.stages):
        mean = variance = rhythm = 0.0
        units = []
        for link in stage.outbound:
            flow, usage = flows[link.target.index], link.usage / link.target["yield_rate"]
            mean, variance = mean + usage * flow.mean, variance + usage * usage * flow.variance
            if flow.mean and usage:
                units.append(usage * order_units[link.target.index])
                rhythm = max(rhythm, flow.rhythm)
        if has_customers_outside(stage):
            history = stage["demand_history"]
            mean += outside_mean(stage)
            variance += float(np.var(history)) if history else (stage["demand_std"] or 0.0) ** 2
            units.append(_outside_unit(stage))
            rhythm = max(rhythm, _outside_rhythm(stage))
        policy, unit = policies[stage.index], common_unit(units)
        lot = _least_order(stage, policy)
        cycle = max(stage["review_period"], max(lot, min_max_gap(stage, policy)) / mean if mean else 0)
        plan = stage["build-to-plan.build_plan"] if policy.id == "build-to-plan" else None
        flows[stage.index] = Flow(mean, variance, unit, lot, cycle, max(rhythm, cycle * len(plan) if plan else cycle))
        order_units[stage.index] = _order_unit(stage, policy, unit)
    return [flows[stage.index] for stage in network.stages]


def min_max_gap(stage: Stage, policy: Policy) -> float:
    return float(stage["order_up_to"] - stage["reorder_point"]) if policy.id == "min-max" else 0.0


def common_unit(quantities: Iterable[float]) -> float:
    """The largest quantity of which all are whole multiples, or 0 if there is none, or if one of them is 0."""
    distinct = set(quantities)
    if 0 in distinct or not all(map(math.isfinite, distinct)):
        return 0.0
    if len(distinct) <= 1:
        return max(distinct, default=0.0)
    numerator, denominator = 0, 1
    for quantity in distinct:
        fraction = Fraction(quantity).limit_denominator(_FINEST_FRACTION)
        numerator, denominator = math.gcd(numerator, fraction.numerator), math.lcm(denominator, fraction.denominator)
        if denominator > _FINEST_FRACTION or not math.isclose(fraction, quantity, rel_tol=1e-12):
            return 0.0
    return numerator / denominator


def _outside_unit(stage: Stage) -> float:
    distribution, history, sizes = stage["demand_distribution"], stage["demand_history"], stage["order_size"]
    if not history and distribution.family in ("poisson", "negative-binomial"):
        return common_unit(filter(None, sizes.parameters)) if sizes else 1.0
    if demand_pattern(stage):
        return 0.0
    if history or distribution.family == "table":
        return common_unit(filter(None, history or distribution.parameters))
    return 0.0 if stage["demand_std"] else float(stage["demand_mean"] or 0.0)


def _outside_rhythm(stage: Stage) -> float:
    if stage["demand_trend"] or stage["promotions"] or stage["actual_demand"]:
        return math.inf
    return max(len(stage["demand_season"] or ()), len(stage["demand_history"] or ()))


def _least_order(stage: Stage, policy: Policy) -> float:
    least = max(stage["minimum_order"], stage["order_quantity"] if policy.id == "fixed-quantity" else 0)
    multiple = stage["order_multiple"]
    return float(max(1, steps_up(least, multiple)) * multiple if multiple > 1e-15 * least else least)


def _order_unit(stage: Stage, policy: Policy, demand_unit: float) -> float:
    if stage["order_multiple"]:
        return float(stage["order_multiple"])
    if policy.id not in _ORDER_WHAT_IS_SOLD:
        return 0.0
    unit = stage["order_quantity"] if policy.id == "fixed-quantity" else 0.0 if stage["yield_std"] else demand_unit
    return common_unit([unit, stage["minimum_order"]]) if stage["minimum_order"] else float(unit)
