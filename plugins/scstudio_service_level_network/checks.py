"""Can every target be met, and the network be sampled?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings, Stage, steps_down, steps_up

_LONGEST_PATH = 20_000


def window(stage: Stage) -> int:
    """β − T: the whole periods within which it must ship."""
    return steps_down(stage["max_service_time"] - stage["delivery_time"]) if stage.has_demand else 0


def longest_paths(network: Network) -> list[int]:
    paths: list[int] = []
    for stage in network.stages:
        inputs = max((paths[link.source.index] + steps_up(link["lead_time"]) for link in stage.inbound), default=0)
        paths.append(max(inputs + steps_up(stage["lead_time"] + 4 * stage["lead_time_std"]), window(stage)))
    return paths


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    yield from network.demand_problems(drawn=True)
    paths = longest_paths(network)
    for stage in network.stages:
        if window(stage) < 0:
            message = (
                f"Transport takes {stage['delivery_time']:g}, and customers wait only {stage['max_service_time']:g}, "
                "so no stock can meet the target."
            )
            hint = "Shorten it, or raise the maximum service time (max_service_time)."
            yield stage.problem("delivery_time", message, hint)
        if stage["lead_time_std"] and stage["lead_time"] < 1e-3 * stage["lead_time_std"]:
            yield stage.problem("lead_time_std", "So short a lead time cannot vary that much.", "Lower it.")
        if paths[stage.index] > _LONGEST_PATH >= max((paths[link.source.index] for link in stage.inbound), default=0):
            message = f"The times up to this stage span more than {_LONGEST_PATH:,} periods."
            yield stage.problem("lead_time", message, "Use a longer period.")
        if stage.mean_flow and not 1e-12 < stage.mean_flow < 1e12:
            yield stage.problem(None, "Its demand is too extreme to sample.", "Count it in other units.")
    if settings["method"] == "given" and all(stage["base_stock"] is None for stage in network.stages):
        yield Problem("There are no levels to evaluate.", "Enter base stocks (base_stock); blank is 0.")
