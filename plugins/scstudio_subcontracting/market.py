"""Who is who in the network, and the two states as rates."""

from __future__ import annotations

from dataclasses import dataclass

from scstudio.api import Link, Network, Stage


@dataclass(frozen=True)
class Market:
    """`links` lead from the sources, the most profitable first. Pairs are for the easy state and the hard one."""

    stage: Stage
    links: tuple[Link, ...]
    unreliable: Stage | None

    @classmethod
    def of(cls, network: Network) -> Market:
        stage = network.stages[-1]
        failing = next((link.source for link in stage.inbound if link.source["failure_rate"]), None)
        return cls(stage, tuple(sorted(stage.inbound, key=lambda link: -margin(link))), failing)

    @property
    def state_names(self) -> tuple[str, str]:
        if self.unreliable:
            return f"{self.unreliable.name} is up", f"{self.unreliable.name} is down"
        return "demand is low", "demand is high"

    @property
    def swings(self) -> bool:
        return self.stage["high_demand"] is not None or self.stage["low_demand"] is not None

    @property
    def demand(self) -> tuple[float, float]:
        names = ("low_demand", "high_demand") if self.swings else ("demand_mean", "demand_mean")
        return float(self.stage[names[0]]), float(self.stage[names[1]])

    @property
    def leaving(self) -> tuple[float, float]:
        if self.unreliable:
            return float(self.unreliable["failure_rate"]), float(self.unreliable["repair_rate"])
        if self.demand[0] == self.demand[1]:
            return 1.0, 1.0
        return float(self.stage["low_to_high_rate"]), float(self.stage["high_to_low_rate"])

    @property
    def capacities(self) -> tuple[list[float], list[float]]:
        """No limit is stood for by a capacity that clears any backlog almost at once."""
        sources = [link.source for link in self.links]
        easy = [1e6 * self.demand[1] if each["capacity"] is None else float(each["capacity"]) for each in sources]
        return easy, [0.0 if each is self.unreliable else rate for each, rate in zip(sources, easy, strict=True)]

    def mean(self, easy: float, hard: float) -> float:
        return (easy * self.leaving[1] + hard * self.leaving[0]) / sum(self.leaving)

    @property
    def queues(self) -> tuple[float, float, float]:
        """Appendix A's λ, μ1 and μ2."""
        own = self.mean(*(rates[0] for rates in self.capacities))
        return self.mean(*self.demand), own, self.stage["rival_capacity"] or own


def margin(link: Link) -> float:
    return float((link.source["unit_profit"] or 0) - link["cost"])
