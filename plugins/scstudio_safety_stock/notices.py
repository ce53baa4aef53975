"""What the model rounded, assumed or passed over."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from scstudio.api import Link, Network, Stage, is_whole, name_some
from scstudio_safety_stock.nodes import tick_of


def notices(network: Network, step: float) -> Iterator[str]:
    stages = network.stages
    grid = f"to whole steps of {network.units.text(step, '{periods}')}"
    finer = "A smaller time step (time_step) rounds less."
    links = [link for link in network.links if link.stored]
    timed: list[Stage | Link] = [*stages, *links]
    if names := _not_whole(timed, "lead_time", step):
        yield f"Lead times are rounded up {grid} at {name_some(names)}. {finer}"
    tick = tick_of(network, step)
    reviewed = [stage for stage in stages if stage["review_period"] > 1 and is_whole(stage["lead_time"], step)]
    if names := [stage.name for stage in reviewed if not is_whole(stage["review_period"] - tick, step)]:
        yield f"The wait for a review is rounded up {grid} at {name_some(names)}. {finer}"
    limited = _not_whole(timed, "max_service_time", step) + _not_whole(stages, "fixed_service_time", step)
    if names := list(dict.fromkeys(limited)):
        yield f"Limits on service times are rounded down {grid} at {name_some(names)}. {finer}"
    demand = [stage for stage in stages if stage.has_demand]
    counted = [stage for stage in demand if stage["demand_bound"] == "poisson"]
    if names := [s.name for s in counted if abs(s["demand_std"] ** 2 - s["demand_mean"]) > 0.01 * s["demand_mean"]]:
        yield f"The standard deviation at {name_some(names)} is not used: a Poisson bound goes by the mean alone."
    unused = ("fill_rate_target", "demand_bound", "phase_deviations")
    if names := list({s.name: None for name in unused for s in stages if not s.has_demand and s.entered(name)}):
        yield f"The fill rate, bound or phases at {name_some(names)} are not used: they apply only to outside demand."
    if names := [stage.name for stage in demand if stage["demand_mean"] is None]:
        yield f"Mean demand is blank at {name_some(names)}, and is taken as 0."
    if names := [stage.name for stage in demand if (stage["fill_rate_target"] or stage["service_level"]) < 0.5]:
        yield f"The service target at {name_some(names)} is below 50%, which needs no safety stock."
    if names := [s.name for s in stages if not s.has_demand and s.entered("service_level") is not None]:
        yield f"The cycle service level at {name_some(names)} is not used: it applies only to outside demand."
    if names := [stage.name for stage in stages if not stage.has_demand and not stage.outbound]:
        yield f"There is no demand and no customer at {name_some(names)}, so no stock is planned there."
    if names := [stage.name for stage in stages if stage.mean_flow and not stage["holding_cost"]]:
        yield f"Stock costs nothing to hold at {name_some(names)}. Enter a cost added or a holding cost."
    if names := [stage.name for stage in stages if stage["sourcing"] == "any" and len(stage.inbound) > 1]:
        yield f"Each order at {name_some(names)} is split by share, and waits for the slowest source."
    if names := [s.name for s in stages if s["stocking"] == "never" and (s["lead_time_std"] or s["capacity"])]:
        yield f"To keep its promise, {name_some(names)} still needs stock against its random lead time or its capacity."


def _not_whole(elements: Sequence[Stage | Link], name: str, step: float) -> list[str]:
    times = [each[name] for each in elements]
    rounded = {time for time in set(times) if time and not is_whole(time, step)}
    return [each.name for each, time in zip(elements, times, strict=True) if time in rounded] if rounded else []
