"""Does a network fit the model?"""

from __future__ import annotations

from collections.abc import Iterator

from scstudio.api import Network, Problem, Settings


def check(network: Network, settings: Settings) -> Iterator[Problem]:
    yield from network.demand_problems()
    for stage in network.stages:
        fixed, longest = stage["fixed_service_time"], stage["max_service_time"]
        if fixed is not None and longest is not None and fixed > longest:
            yield stage.problem(
                "fixed_service_time",
                f"It is fixed at {fixed:g}, but its customers wait at most {longest:g}.",
                "Lower it, or raise the longest wait allowed (max_service_time).",
            )
