"""The paper's problem P on any acyclic network, in whole time steps, with no host in sight.

    minimise    Σ_j weight_j · curve_j[max(0, SI_j + T_j − S_j)]
    subject to  SI_j ≥ S_i + transit_ij   on every link,   earliest_j ≤ S_j ≤ latest_j

S is the service time that a stage quotes, SI its inbound service time, and T its `lead_time`. Where SI + T < S the
stage delays its orders, so its net replenishment time τ is 0 (section 3).
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.graph import LINK, Edges, Flags
from scstudio_safety_stock.kernels import inbound_times, longest_service_times
from scstudio_safety_stock.quickest import quickest_service_times

NO_LIMIT = 2**60


@dataclass(frozen=True)
class Placement:
    """Stages are in topological order, and links are sorted by target.

    A stage's curve is √τ, unless its row of `tables` gives its values for τ = 0, 1, 2 …: any that never fall, and at
    least as many as its longest path needs. A `stockless` stage must have τ = 0.
    """

    lead_time: Ints
    weight: Floats
    earliest: Ints
    latest: Ints
    sources: Ints
    targets: Ints
    transit: Ints
    tables: Floats | None = None
    stockless: Flags | None = None
    table_rows: Ints | None = None  # for a part of a problem, which shares the tables of the whole

    @property
    def rows(self) -> Ints:
        return np.arange(len(self.lead_time)) if self.table_rows is None else self.table_rows

    def part(self, stages: Ints, links: Ints) -> Placement:
        """These stages and all their links, each in ascending order."""
        return Placement(
            self.lead_time[stages],
            self.weight[stages],
            self.earliest[stages],
            self.latest[stages],
            np.searchsorted(stages, self.sources[links]),
            np.searchsorted(stages, self.targets[links]),
            self.transit[links],
            self.tables,
            None if self.stockless is None else self.stockless[stages],
            self.rows[stages],
        )

    def inbound(self, service: Ints) -> Ints:
        """SI: when each stage has all its inputs."""
        return inbound_times(service, self.sources, self.targets, self.transit)

    def net_time(self, service: Ints) -> Ints:
        """τ."""
        return np.maximum(0, self.inbound(service) + self.lead_time - service)

    def cost(self, service: Ints) -> float:
        net = self.net_time(service)
        curve = np.sqrt(net) if self.tables is None else self.tables[self.rows, net]
        return float(np.sum(self.weight * curve))

    def quickest(self) -> Ints:
        """S, if every stage delivers as soon as it may. There is a plan only if these keep within `latest`."""
        if self.stockless is None:
            return self.earliest
        links = zip(self.sources.tolist(), self.targets.tolist(), self.transit.tolist(), strict=True)
        times = quickest_service_times(self.lead_time.tolist(), self.earliest.tolist(), self.stockless.tolist(), links)
        return np.array(times, np.int64)

    def longest_useful(self, ceiling: Ints) -> Ints:
        """S, if every stage quotes its whole replenishment time as far as `ceiling` allows."""
        return longest_service_times(self.lead_time, self.earliest, ceiling, self.sources, self.targets, self.transit)

    def tidied(self, service: Ints) -> Ints:
        """Among plans of equal cost, the one that quotes no needless wait and holds no needless stock."""
        service = self.longest_useful(service)
        ceiling = self.latest.copy()
        np.minimum.at(ceiling, self.sources, self.inbound(service)[self.targets] - self.transit)
        return self.longest_useful(ceiling)

    def times(self, service: Ints) -> Ints:
        """SI and S of each stage in turn: stage j has the variables 2j and 2j + 1."""
        return np.stack([self.inbound(service), service], axis=1).ravel()

    def edges(self) -> Edges:
        """Between those variables."""
        stages = np.arange(len(self.lead_time))
        tail = np.concatenate([2 * stages, 2 * self.sources + 1])
        head = np.concatenate([2 * stages + 1, 2 * self.targets])
        stage = np.concatenate([stages, np.full(len(self.sources), LINK)])
        order = np.argsort(tail, kind="stable")
        return Edges(tail[order], head[order], np.concatenate([self.lead_time, self.transit])[order], stage[order])
