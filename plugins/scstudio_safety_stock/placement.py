"""The paper's problem P on any acyclic network, in whole time steps, with no host in sight.

    minimise    Σ_j weight_j · curve_j[max(0, SI_j + T_j − S_j)]
    subject to  SI_j ≥ S_i + transit_ij   on every link,   earliest_j ≤ S_j ≤ latest_j

S is the service time that a stage quotes, SI its inbound service time, and T its `lead_time`. Where SI + T < S the
stage delays its orders, so its net replenishment time τ is 0 (section 3).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.graph import LINK, Curves, Flags, Graph, build_graph
from scstudio_safety_stock.kernels import inbound_times, longest_service_times
from scstudio_safety_stock.quickest import quickest_service_times
from scstudio_safety_stock.search import minimise

NO_LIMIT = 2**60
PROOF_GAP = 1e-6
_ROUNDING = 1e-13
# About 1.5 GB at the peak of a search.
MOST_CELLS = 30_000_000


class TooLargeError(Exception):
    """The times span more steps than fit in memory. `excess` is by what factor, and `stage` has the longest path."""

    def __init__(self, excess: float, stage: int) -> None:
        super().__init__(excess, stage)
        self.excess = excess
        self.stage = stage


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

    def inbound(self, service: Ints) -> Ints:
        """SI: when each stage has all its inputs."""
        return inbound_times(service, self.sources, self.targets, self.transit)

    def net_time(self, service: Ints) -> Ints:
        """τ."""
        return np.maximum(0, self.inbound(service) + self.lead_time - service)

    def cost(self, service: Ints) -> float:
        net = self.net_time(service)
        curve = np.sqrt(net) if self.tables is None else self.tables[np.arange(len(net)), net]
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


@dataclass(frozen=True)
class Plan:
    service: Ints
    cost: float
    lower_bound: float
    branches: int = 0

    @property
    def gap(self) -> float:
        return (self.cost - self.lower_bound) / self.cost if self.cost > 0 else 0.0

    @property
    def is_proved(self) -> bool:
        return self.gap <= PROOF_GAP


def optimise(
    problem: Placement, time_limit: float = np.inf, report: Callable[[float, float], None] = lambda cost, bound: None
) -> Plan:
    """The best plan, and a bound that no plan beats. `report` is told the cost and the bound as they close in."""
    # A concave cost is least at a corner, where every time is a sum of the data: only such multiples need trying.
    unit = _common_unit(problem) if problem.tables is None else 1
    graph, curves, scale = _as_graph(_with_penalties(problem), unit)
    outcome = minimise(graph, curves, time_limit, lambda cost, bound: report(cost * scale, bound * scale))
    service = _tidied(problem, outcome.values[1::2] * unit)
    if problem.stockless is not None and problem.net_time(service)[problem.stockless].any():  # out of time
        service = _tidied(problem, problem.quickest())
    cost = problem.cost(service)
    bound = max(0.0, outcome.bound * scale)
    return Plan(service, cost, cost if bound > cost * (1 - _ROUNDING) else bound, outcome.branches)


def _with_penalties(problem: Placement) -> Placement:
    """Stock where there may be none costs more than a whole plan that keeps the rules."""
    if problem.stockless is None:
        return problem
    penalty = 2 * problem.cost(problem.quickest()) or 1.0
    weight, tables = np.where(problem.stockless, penalty, problem.weight), problem.tables
    if tables is not None:
        unavoidable = problem.weight * tables[:, 0] / penalty
        tables = np.where(problem.stockless[:, None], unavoidable[:, None] + (np.arange(tables.shape[1]) > 0), tables)
    return replace(problem, weight=weight, tables=tables)


def _common_unit(problem: Placement) -> int:
    limits = problem.latest[problem.latest < NO_LIMIT]
    return int(np.gcd.reduce(np.concatenate([problem.lead_time, problem.transit, problem.earliest, limits]))) or 1


def _as_graph(problem: Placement, unit: int) -> tuple[Graph, Curves, float]:
    """Stage j becomes the variables 2j (SI) and 2j + 1 (S). Costs are divided by the scale that is returned."""
    count = len(problem.lead_time)
    longest = problem.longest_useful(problem.latest)
    low = np.stack([problem.inbound(problem.earliest), problem.earliest], axis=1).ravel() // unit
    high = np.stack([problem.inbound(longest), longest], axis=1).ravel() // unit
    longest_net = high[0::2] + problem.lead_time // unit
    stages = np.arange(count)
    tails = np.concatenate([2 * stages, 2 * problem.sources + 1])
    heads = np.concatenate([2 * stages + 1, 2 * problem.targets])
    sizes = (high - low + 1).astype(np.float64)
    cells = 2 * sizes.sum() + np.maximum(sizes[tails], sizes[heads]).sum() + longest_net.max()
    if cells > MOST_CELLS:
        raise TooLargeError(cells / MOST_CELLS, int(longest_net.argmax()))

    scale = float(problem.weight.max()) or 1.0
    if (tables := problem.tables) is not None:
        if tables.shape[1] <= longest_net.max():
            raise ValueError("A stage's table is shorter than its longest net replenishment time.")
        concave = np.all(np.diff(tables, 2) <= 0, axis=1)
        curves = Curves(tables.ravel(), stages * tables.shape[1], problem.weight / scale, concave)
    else:
        roots = np.sqrt(np.arange(longest_net.max() + 1.0) * unit)
        curves = Curves(roots, np.zeros(count, np.int64), problem.weight / scale, np.ones(count, np.bool_))
    delays = np.concatenate([problem.lead_time, problem.transit]) // unit
    edge_stages = np.concatenate([stages, np.full(len(problem.sources), LINK)])
    return build_graph(low, high, tails, heads, delays, edge_stages), curves, scale


def _tidied(problem: Placement, service: Ints) -> Ints:
    """Among plans of equal cost, take the one that quotes no needless wait and holds no needless stock."""
    service = problem.longest_useful(service)
    ceiling = problem.latest.copy()
    np.minimum.at(ceiling, problem.sources, problem.inbound(service)[problem.targets] - problem.transit)
    return problem.longest_useful(ceiling)
