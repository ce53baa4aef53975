"""The automatic warm-up: how long a network takes to forget how it opened."""

from __future__ import annotations

import math

from scstudio.api import Network, Policy, Stage
from scstudio_simulation.flows import Flow
from scstudio_simulation.in_force import base_stock_of, moving_average_window
from scstudio_simulation.timing import Timing

_LEAST_WARM_UP = 20
# What fades at an even rate is down to 2% after so many time constants.
_TIME_CONSTANTS = 4
# In periods. A network that needs longer earns the notice about drift.
_LONGEST_SETTLING = 3000
# A stage opens at a random point of its cycle, so a very long one need not be waited out.
_LONGEST_CYCLE = 200


def automatic_warm_up(network: Network, policies: list[Policy], flows: list[Flow], timing: Timing, steps: int) -> int:
    """Twice the slowest path, and the time that the stages on a path take to settle. A period has so many `steps`."""
    paths: list[int] = []
    settling: list[float] = []
    for stage in network.stages:
        index = stage.index
        inputs = max((paths[k.source.index] + timing.transit[k.index].typical for k in stage.inbound), default=0)
        supplied = max(inputs + timing.lead[index].typical, timing.longest_quoted[index])
        paths.append(supplied + stage["review_period"] - 1)
        own = _ordering_time(stage, policies[index], flows[index], steps) + _supply_time(stage, flows[index], timing)
        if stage["unmet_demand"] == "lost":  # its first shortages echo from one lead time to the next
            own += _TIME_CONSTANTS * timing.net_lead_time(stage)
        settling.append(own + max((settling[link.source.index] for link in stage.inbound), default=0.0))
    longest = max(2 * path + min(_LONGEST_SETTLING * steps, time) for path, time in zip(paths, settling, strict=True))
    return max(_LEAST_WARM_UP * steps, math.ceil(longest))


def _ordering_time(stage: Stage, policy: Policy, flow: Flow, steps: int) -> float:
    """Two order cycles, the memory of its forecast and policy, and the time to work off an entered opening stock."""
    time = 2 * min(flow.cycle - stage["review_period"], _LONGEST_CYCLE * steps) + moving_average_window(stage)
    if stage["forecast"] == "exponential-smoothing":
        time += _TIME_CONSTANTS / stage["forecast_smoothing"]
    if policy.id == "proportional":
        kept = abs(1 - 1 / stage[policy.key("order_adjustment_time")])  # of the gap, from one review to the next
        time += _TIME_CONSTANTS * stage["review_period"] / max(1 - kept, 1e-9)
    if stage["initial_stock"] is not None and flow.mean and policy.id != "build-to-plan":
        excess = stage["initial_stock"] - _highest_position(stage, policy)
        if excess > 0:
            time += excess / flow.mean
        elif (spare := _spare_capacity(stage, flow)) > 0:
            time -= excess / spare
    return float(time)


def _highest_position(stage: Stage, policy: Policy) -> float:
    if policy.id == "fixed-quantity":
        return float(stage["reorder_point"] + stage["order_quantity"])
    return float(stage["order_up_to"] if policy.id == "min-max" else base_stock_of(stage) or 0.0)


def _supply_time(stage: Stage, flow: Flow, timing: Timing) -> float:
    """The tail of its random delays, its outages, its trucks, and the queue for its capacity."""
    delays = [timing.lead[stage.index], *(timing.transit[link.index] for link in stage.inbound if link.stored)]
    time = max(0.0, *(_TIME_CONSTANTS * delay.std - delay.mean for delay in delays))
    if stage["outage_chance"]:
        time += _TIME_CONSTANTS * stage["outage_length"]
    loads = [
        k["truck_capacity"] / k.usage for k in stage.inbound if k.stored and k["loading"] == "full-load" and k.usage
    ]
    if loads and flow.mean:
        time += 2 * min(max(loads) / flow.mean, _LONGEST_CYCLE)
    if stage["capacity"] is not None and flow.mean:
        time += _queueing_time(stage, flow)
    return float(time)


def _spare_capacity(stage: Stage, flow: Flow) -> float:
    """In good units a period."""
    if stage["capacity"] is None:
        return math.inf
    uptime = 1 / (1 + stage["outage_chance"] * stage["outage_length"])
    return float(stage["capacity"] * stage["yield_rate"] * uptime - flow.mean)


def _queueing_time(stage: Stage, flow: Flow) -> float:
    """A busy queue settles in a few times its variance over its spare capacity squared, as Brownian motion does."""
    spare, length = _spare_capacity(stage, flow), stage["outage_length"]
    if spare <= 0 and stage["unmet_demand"] != "lost":  # it never settles, and has a notice of its own
        return 0.0
    variance = flow.variance + 2 * stage["outage_chance"] * (length * stage["capacity"]) ** 2
    time = _TIME_CONSTANTS * variance / spare / spare if spare else math.inf
    if spare < 0:  # the opening stock must run down
        time += max(stage[name] or 0.0 for name in ("base_stock", "order_up_to", "reorder_point")) / -spare
    return float(time + (flow.rhythm if math.isfinite(flow.rhythm) else 0.0))
