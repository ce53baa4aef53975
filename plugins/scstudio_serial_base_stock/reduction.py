"""A network as the equivalent line (Rosling 1989), in end items.

Stages are ordered by their time to the customer, longest first. Each takes as its lead time the difference from the
next, and keeps its echelon holding cost. For a line, that changes nothing.
"""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, Network, Stage
from scstudio_serial_base_stock.checks import is_free_source
from scstudio_serial_base_stock.demand import Supply


def call_offs(network: Network) -> tuple[dict[Stage, float], dict[Stage, float]]:
    """Each stage's service time, and what that leaves of its time from ordering to having stock.

    An assembly commits itself when it calls off the input with the longest transit. Each other input is shipped later,
    to arrive with that one, and its stage has so much more time to make it.
    """
    service_times, net_times = {network.stages[-1]: 0.0}, {}
    for stage in reversed(network.stages):
        longest = max((link["lead_time"] for link in stage.inbound), default=0)
        net = round(stage["lead_time"] + longest - service_times[stage], 12)
        net_times[stage] = max(0.0, net)
        for link in stage.inbound:
            service_times[link.source] = longest - link["lead_time"] + max(0.0, -net)
    return service_times, net_times


class Reduction:
    """Arrays are in the line's order. `customers` gives the place of each stage's own customer."""

    def __init__(self, network: Network) -> None:
        self.service_times, self.net_times = call_offs(network)
        to_customer: dict[Stage, float] = {}
        for stage in reversed(network.stages):
            to_customer[stage] = self.net_times[stage] + sum(to_customer[link.target] for link in stage.outbound)
        self.stages = sorted(network.stages, key=lambda stage: -to_customer[stage])
        place = {stage: index for index, stage in enumerate(self.stages)}
        self.in_network_order = [place[stage] for stage in network.stages]
        self.customers = [place[each.outbound[0].target] if each.outbound else len(place) for each in self.stages]
        self.units = np.array([stage.mean_flow / self.stages[-1].mean_flow for stage in self.stages])
        self.own_holding = np.array([stage["holding_cost"] for stage in self.stages]) * self.units
        # Between two stocking points of the line, one set of parts stands waiting.
        self.holding = np.zeros(len(place))
        for index, customer in enumerate(self.customers):
            self.holding[index:customer] += self.own_holding[index]
        # A free part of an assembly takes no share of the stock that the other parts need.
        self._idle = np.array([is_free_source(stage) for stage in self.stages]) & (self.holding > 1e-30)
        gaps = -np.diff([to_customer[stage] for stage in self.stages], append=0)
        self.supplies = [_supply(stage, max(0.0, gap)) for stage, gap in zip(self.stages, gaps.tolist(), strict=True)]

    def by_stage(self, along_line: Floats) -> Floats:
        """A stage's stock or base stock is the line's from its own place up to its customer's."""
        gathered = np.concatenate([[0], np.cumsum(along_line)])
        return np.where(self._idle, 0.0, (gathered[self.customers] - gathered[:-1]) * self.units)

    def echelon_of(self, local: Floats) -> Floats:
        """From the stages' own base stocks, in end items."""
        echelon = np.append(local / self.units, 0)
        for index in reversed(range(len(local))):
            echelon[index] += echelon[self.customers[index]]
        return echelon[:-1]


def _supply(stage: Stage, lead_time: float) -> Supply:
    variance = stage["lead_time_std"] ** 2 if stage["supply"] == "sequential" and lead_time else 0.0
    return Supply(lead_time, variance, stage.mean_flow / stage["capacity"] if stage["capacity"] else 0.0)
