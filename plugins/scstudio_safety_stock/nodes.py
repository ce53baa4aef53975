"""The stocking points: every stage, and a stock of its own for each customer that gets its own service time.

Such a stock is the paper's dummy node (section 2): it has no lead time, and its stage's holding cost.
"""

from __future__ import annotations

from typing import NamedTuple

from scstudio.api import Link, Network, Stage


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

    @property
    def own_time(self) -> float:
        """The longest from having its inputs to having stock, with the wait for a review."""
        return 0 if self.dedicated else float(self.stage["lead_time"] + self.stage["review_period"] - 1)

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
        arcs += [Arc(supplier[link], here, gross_usage(link), link) for link in stage.inbound if link.fraction]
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
