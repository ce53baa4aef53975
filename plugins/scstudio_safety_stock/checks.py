"""Does a network fit the model?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage, steps_down, steps_up
from scstudio_safety_stock.nodes import lay_out, tick_of
from scstudio_safety_stock.quickest import quickest_service_times

_MOST_PHASES = 60


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    yield from network.demand_problems()
    if (phases := len(settings["phase_lengths"] or ())) > _MOST_PHASES:
        place, key = "Settings, phase_lengths", "safety-stock.phase_lengths"
        yield Problem(f"There are over {_MOST_PHASES} phases.", "Merge some.", place, field=key)
    for stage in network.stages:
        fixed, longest = stage["fixed_service_time"], stage["max_service_time"]
        if fixed is not None and longest is not None and fixed > longest and not stage["quotes_by_customer"]:
            message = f"It is fixed at {fixed:g}, but its customers wait at most {longest:g}."
            hint = "Lower it, or raise the maximum service time (max_service_time)."
            yield stage.problem("fixed_service_time", message, hint)
        elif fixed and stage["stocking"] == "always":
            hint = "Clear the fixed time, or let the model choose whether to hold stock."
            yield stage.problem(
                "stocking", f"It is to deliver from stock, but its service time is fixed at {fixed:g}.", hint
            )
        if stage.has_demand or stage["phase_means"]:
            yield from _demand_problems(stage, phases)
    if any(stage["capacity"] is not None for stage in network.stages):
        yield from _capacity_problems(network)
    if any(stage["stocking"] == "never" for stage in network.stages):
        yield from _stockless_problems(network, settings["time_step"])


def _capacity_problems(network: Network) -> Iterator[Problem]:
    starts: dict[Stage, float] = {}
    for stage in reversed(network.stages):
        demand = (stage["demand_mean"] or 0) + sum(link.usage * starts[link.target] for link in stage.outbound)
        starts[stage] = demand / stage["yield_rate"]
    for stage in network.stages:
        if stage["capacity"] is not None and starts[stage] and stage["capacity"] <= starts[stage] * (1 + 1e-9):
            needed = "mean demand" if starts[stage] <= stage.mean_flow * (1 + 1e-9) else "mean demand with scrap"
            message = f"It is not above {needed}, {starts[stage]:,.6g} a period, so no stock is enough."
            yield stage.problem("capacity", message, "Raise it, or clear it.")


def _demand_problems(stage: Stage, phases: int) -> Iterator[Problem]:
    for name in ("phase_means", "phase_deviations"):
        if stage[name] and len(stage[name]) != phases:
            message = f"It has {len(stage[name])} figures, and the study has {phases} phases."
            yield stage.problem(name, message, "Give one for each of the lengths of phases, in the model settings.")
    needs_a_mean = stage["phase_means"] or stage["fill_rate_target"] or stage["demand_bound"] != "normal"
    if needs_a_mean and (stage["demand_mean"] or 0) < 1e-12:
        yield stage.problem("demand_mean", "Phases, fill rates and skewed bounds need the usual demand.", "Enter it.")


def _stockless_problems(network: Network, step: float) -> Iterator[Problem]:
    """A stage with no stock quotes its whole replenishment time, which may be more than it is allowed."""
    (nodes, arcs), tick = lay_out(network), tick_of(network, step)
    quickest = quickest_service_times(
        [steps_up(node.own_time(tick), step) for node in nodes],
        [steps_down(node.fixed_service_time or 0, step) for node in nodes],
        [node.stockless for node in nodes],
        [(arc.source, arc.target, steps_up(arc.transit, step)) for arc in arcs],
    )
    for node, steps in zip(nodes, quickest, strict=True):
        limit = node.max_service_time if node.fixed_service_time is None else node.fixed_service_time
        if node.stockless and limit is not None and steps > steps_down(limit, step):
            message = f"With no stock it needs {steps * step:g} to deliver, and it may take at most {limit:g}."
            yield node.stage.problem("stocking", message, "Let it hold stock, or allow a longer wait.")
