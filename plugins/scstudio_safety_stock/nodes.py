"""The stocking points: every stage, and a stock of its own for each customer that gets its own service time.

Such a stock is the paper's dummy node (section 2): it has no lead time, and its stage's holding cost.
"""

from __future__ import annotations

from typing import NamedTuple

from scstudio.api import Link, Network, Stage, is_whole


class Node(NamedTuple):
    """It is the `stage` itself, unless it is `dedicated`: to the customer on `link`, or else to outside demand."""

    stage: Stage
    faces_demand: bool
    max_service_time: float | None
    dedicated: bool = False
    link: Link | None = None

    @property
    def fixed_service_time(self) -> float | None:
        return None if self.dedicated else 0 if self.stage["stocking"] == "always" else self.stage["fixed_service_time"]

    def own_time(self, tick: float) -> float:
        """The longest from having its inputs to having stock, with the wait for a review."""
        return 0 if self.dedicated else float(self.stage["lead_time"]) + wait_for_review(self.review_period, tick)

    @property
    def review_period(self) -> int:
        return 1 if self.dedicated else int(self.stage["review_period"])

    @property
    def good_capacity(self) -> float | None:
        """Capacity limits the units started, of which only the yield is good."""
        capacity = None if self.dedicated else self.stage["capacity"]
        return None if capacity is None else float(capacity * self.stage["yield_rate"])

    @property
    def stockless(self) -> bool:
        return bool(self.stage["stocking"] == "never")


class Arc(NamedTuple):
    source: int
    target: int
    usage: float = 1.0
    link: Link | None = None  # the one whose transit time it takes

    @property
    def transit(self) -> float:
        return float(self.link["lead_time"]) if self.link and self.link.stored else 0.0


def tick_of(network: Network, step: float) -> float:
    """The time between two moments at which demand arrives and service counts, as the simulator has it.

    It is a period, unless the time step is finer and some time in the network needs that.
    """
    if step >= 1:
        return 1.0
    times = [each[name] for each in (*network.stages, *network.links) for name in ("lead_time", "max_service_time")]
    times += [stage["fixed_service_time"] for stage in network.stages]
    return 1.0 if all(is_whole(time or 0) for time in times) else step


def wait_for_review(review_period: int, tick: float) -> float:
    """The longest. A stage with a review period of 1 orders at every tick."""
    return review_period - tick if review_period > 1 else 0.0


def gross_usage(link: Link) -> float:
    """Units of the source for each good unit of the target, which starts more to allow for its yield."""
    return float(link.usage / link.target["yield_rate"])


def lay_out(network: Network) -> tuple[list[Node], list[Arc]]:
    """In topological order, with arcs sorted by target. A source with no share of the orders is not waited for."""
    nodes: list[Node] = []
    arcs: list[Arc] = []
    supplier: dict[Link, int] = {}
    for stage in network.stages:
        here, apart = len(nodes), stage["quotes_by_customer"]
        good = stage["yield_rate"]
        arcs += [Arc(supplier[link], here, link.usage / good, link) for link in stage.inbound if link.fraction]
        shared_with_outside = not (apart and stage.has_demand and stage.outbound)
        limit = stage["max_service_time"] if shared_with_outside else None
        nodes.append(Node(stage, stage.has_demand and shared_with_outside, limit))
        if not shared_with_outside:
            arcs.append(Arc(here, len(nodes)))
            nodes.append(Node(stage, True, stage["max_service_time"], dedicated=True))
        for link in stage.outbound:
            supplier[link] = here
            if link.fraction and (apart or (link.stored and link["max_service_time"] is not None)):
                supplier[link] = len(nodes)
                arcs.append(Arc(here, len(nodes)))
                nodes.append(Node(stage, False, link["max_service_time"], dedicated=True, link=link))
    return nodes, arcs
