"""Is the network one sequence of steps, on time scales that can be solved together?"""

from __future__ import annotations

import math
from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage

_MOST_STAGES = 200
_WIDEST_SPEEDS = 10_000
_STEEPEST_DISCOUNT = 30
_ONE_SEQUENCE = "Draw one sequence of steps, or use the model Requirements planning (requirements-planning)."


def speed(stage: Stage) -> float:
    """θ, equation 3.2."""
    return float(1 / (stage["capacity_adjustment_time"] * math.sqrt(2 * stage["target_lead_time"])))


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    *later, first = network.stages
    if len(later) >= _MOST_STAGES:
        yield Problem(f"There are more than {_MOST_STAGES} stages.", _ONE_SEQUENCE)
        return
    yield from network.line_problems(_ONE_SEQUENCE)
    if first.mean_flow < 1e-9:
        yield first.problem("demand_mean", "No work arrives here.", "Enter the mean demand.")
    yield from first.demand_problems()
    timed = [stage for stage in network.stages if stage["capacity_adjustment_time"] and stage["target_lead_time"]]
    if not timed:
        return
    slowest, fastest = min(timed, key=speed), max(timed, key=speed)
    if speed(fastest) > _WIDEST_SPEEDS * speed(slowest):
        message = f"It reacts over {_WIDEST_SPEEDS:,} times faster than {slowest.name!r}."
        yield fastest.problem("capacity_adjustment_time", message, "Check that both use the same unit of time.")
    if settings["discount_rate"] > _STEEPEST_DISCOUNT * speed(slowest):
        message = "At this discount rate, the stage would all but never adjust."
        yield slowest.problem("capacity_adjustment_time", message, "Shorten it, or lower the discount rate.")
