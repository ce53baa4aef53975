"""The demand that reaches each stage, and how well its mean is known."""

from __future__ import annotations

import math
from statistics import fmean, pvariance
from typing import NamedTuple

from scstudio.api import Link, Network, Stage, length_ratio

_COUNTS = ("poisson", "negative-binomial")


class Flow(NamedTuple):
    """A period's demand, from outside and from the stage's customers with their scrap. It may be in `whole` units."""

    outside: float
    mean: float
    variance: float
    whole: bool


def flows_of(network: Network) -> list[Flow]:
    flows: dict[int, Flow] = {}
    for stage in reversed(network.stages):
        outside, variance = _outside_moments(stage)
        mean, whole = outside, not outside or _is_counted(stage)
        for link in stage.outbound:
            flow, usage = flows[link.target.index], gross_usage(link)
            mean, variance = mean + usage * flow.mean, variance + usage * usage * flow.variance
            whole = whole and (not flow.mean or (flow.whole and float(link["units"]).is_integer()))
        flows[stage.index] = Flow(outside, mean, variance, whole)
    return [flows[stage.index] for stage in network.stages]


def gross_usage(link: Link) -> float:
    """Units of the source that one good unit of the target takes."""
    return float(link.usage / link.target["yield_rate"])


def good_output(stage: Stage) -> float:
    """The most good units a period that a stage with a capacity can make in the long run."""
    return float(stage["capacity"] * stage["yield_rate"] / (1 + stage["outage_chance"] * stage["outage_length"]))


def loses_sales(stage: Stage) -> bool:
    return bool(stage["unmet_demand"] == "lost" and (stage.has_demand or stage["demand_history"]))


def mean_error(stage: Stage, period: str) -> float:
    """The standard error of a mean that was fitted to the stage's sales history, as a share of that mean."""
    history, mean = stage["sales_history"], stage["demand_mean"]
    if not history or not mean or stage["demand_history"]:
        return 0.0
    periods_seen = (len(history) - history.text.count("?")) / float(length_ratio(history.period, period))
    return float((stage["demand_std"] or 0.0) / mean / math.sqrt(periods_seen)) if periods_seen else 0.0


def wait_on(link: Link) -> float:
    """From an order to its arrival, if the source keeps its promise."""
    promised = link.source["service_time"] if link["service_time"] is None else link["service_time"]
    return float(promised + link["lead_time"])


def net_lead_time(stage: Stage) -> float:
    """The periods from an order until its goods are here, less the stage's own service time."""
    if stage["sourcing"] == "any":
        wait = sum(link.fraction * wait_on(link) for link in stage.inbound)
    else:
        wait = max(map(wait_on, stage.inbound), default=0.0)
    return float(max(0.0, wait + stage["lead_time"] - stage["service_time"]))


def _outside_moments(stage: Stage) -> tuple[float, float]:
    replayed, season = stage["demand_history"], fmean(stage["demand_season"] or [1.0])
    if replayed:
        return fmean(replayed) * season, pvariance(replayed) * season**2
    return (stage["demand_mean"] or 0.0) * season, ((stage["demand_std"] or 0.0) * season) ** 2


def _is_counted(stage: Stage) -> bool:
    distribution, sizes, history = stage["demand_distribution"], stage["order_size"], stage["sales_history"]
    if stage["demand_history"]:
        quantities = stage["demand_history"]
    elif distribution.family in _COUNTS:
        quantities = sizes.parameters if sizes else ()
    elif distribution.family == "table":
        quantities = distribution.parameters
    elif history:
        return "." not in history.text and "e" not in history.text
    else:
        return False
    return all(float(quantity).is_integer() for quantity in quantities)
