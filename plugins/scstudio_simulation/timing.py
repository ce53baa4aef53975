"""Lead times and service times, in whole periods. Light enough for the checks to use."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

from scstudio.api import Distribution, Link, Network, Settings, Stage, is_whole, steps_down, steps_up

# A random delay is cut off this many standard deviations above its mean, and then fitted to both again.
_DEVIATIONS_KEPT = 12


@dataclass(frozen=True)
class Delay:
    """A lead time or a transit time. `field` is the one that names its distribution."""

    distribution: Distribution
    mean: float
    std: float
    field: str

    @cached_property
    def is_random(self) -> bool:
        return self.std > 0

    @cached_property
    def is_rounded(self) -> bool:
        if self.distribution.family == "table":
            return self.mean > 0 and not all(map(is_whole, self.distribution.parameters))
        return not self.is_random and not is_whole(self.mean)

    @cached_property
    def typical(self) -> int:
        return steps_up(self.mean)

    @cached_property
    def longest(self) -> int:
        if self.distribution.sets_moments:
            return steps_up(max(self.distribution.parameters))
        return steps_up(self.mean + _DEVIATIONS_KEPT * self.std) + 1 if self.is_random else self.typical


def delay_of(element: Stage | Link) -> Delay:
    field, std_field = (
        ("lead_time_distribution", "lead_time_std")
        if isinstance(element, Stage)
        else ("transit_distribution", "transit_std")
    )
    return _delay(element[field], element["lead_time"], element[std_field], field)


@lru_cache(maxsize=4096)  # a large network has few different times
def _delay(distribution: Distribution, entered_mean: float | None, entered_std: float | None, field: str) -> Delay:
    mean, std = distribution.moments(entered_mean, entered_std)
    return Delay(distribution, mean or 0.0, std or 0.0, field)


def has_customers_outside(stage: Stage) -> bool:
    return stage.has_demand or bool(stage["demand_history"] or stage["actual_demand"])


def service_time_of(stage: Stage) -> float:
    if stage.entered("service_time") is not None:
        return float(stage["service_time"])
    return float(stage["max_service_time"] or 0) if has_customers_outside(stage) else 0.0


class Timing:
    """Each list has an entry for each stage, or for each link."""

    def __init__(self, network: Network, settings: Settings) -> None:
        self.lead = [delay_of(stage) for stage in network.stages]
        blank = next((delay_of(link) for link in network.links if not link.stored), None)  # most links are alike
        self.transit = [blank if blank and not link.stored else delay_of(link) for link in network.links]
        self.service = [steps_down(service_time_of(stage)) for stage in network.stages]
        self.longest_quoted = self.service.copy()
        for link in network.links:
            if link["service_time"] is not None:
                source = link.source.index
                self.longest_quoted[source] = max(self.longest_quoted[source], self.service_time_on(link))
        self.longest_service_time = self.longest_quoted
        if settings["replan_model"]:  # a new plan may quote any time up to the stage's whole path
            paths: list[int] = []
            typical = [delay.typical for delay in self.transit]
            for stage in network.stages:
                inputs = max((paths[k.source.index] + typical[k.index] for k in stage.inbound), default=0)
                paths.append(inputs + self.lead[stage.index].typical)
            self.longest_service_time = list(map(max, self.longest_quoted, paths))

    def net_lead_time(self, stage: Stage) -> int:
        """The periods that its stock must cover: the wait for inputs, plus its lead time, less its service time."""
        waits = (self.wait_on(k) for k in stage.inbound if k.usage > 0)
        return max(0, max(waits, default=0) + self.lead[stage.index].typical - self.service[stage.index])

    def wait_on(self, link: Link) -> int:
        """From an order to its arrival, if the source keeps its promise."""
        return self.service_time_on(link) + self.transit[link.index].typical

    def service_time_on(self, link: Link) -> int:
        return self.service[link.source.index] if link["service_time"] is None else steps_down(link["service_time"])
