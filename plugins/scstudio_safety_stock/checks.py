"""Does a network fit the model?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    if not any(stage.has_demand for stage in network.stages):
        mend = "Enter a mean demand and its deviation (demand_mean, demand_std) at the stages that serve customers."
        yield Problem("No stage has outside demand.", mend, field="demand_mean")
    for stage in network.stages:
        if stage.has_demand and stage["demand_std"] is None:
            mend = "Enter it (0 if demand is certain), or choose the Poisson distribution."
            yield stage.problem("demand_std", "The stage has demand, but its deviation is blank.", mend)
        fixed, longest = stage["fixed_service_time"], stage["max_service_time"]
        if fixed is not None and longest is not None and fixed > longest:
            yield stage.problem(
                "fixed_service_time",
                f"It is fixed at {fixed:g}, but its customers wait at most {longest:g}.",
                "Lower it, or raise the longest wait allowed (max_service_time).",
            )
