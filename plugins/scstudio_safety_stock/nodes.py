"""The stocking points: every stage, and a stock of its own for each customer that gets its own service time.

Such a stock is the paper's dummy node (section 2): it has no lead time, and its stage's holding cost.
"""

from __future__ import annotations

from dataclasses import dataclass

from scstudio.api import Link, Network, Stage


@dataclass(frozen=True)
class Node:
    """It is the `stage` itself, unless it is `dedicated`: to the customer on `link`, or else to outside demand."""

    stage: Stage
    faces_demand: bool
    longest_quote: float | None
    dedicated: bool = False
    link: Link | None = None

    def own(self, name: str, otherwise: float | None = 0) -> float | None:
        """A field that belongs to the stage, and not to its dedicated stocks."""
        return otherwise if self.dedicated else self.stage[name]

    @property
    def fixed_quote(self) -> float | None:
        return 0 if not self.dedicated and self.stage["stocking"] == "always" else self.own("fixed_service_time", None)

    @property
    def stockless(self) -> bool:
        return bool(self.stage["stocking"] == "never")


@dataclass(frozen=True)
class Arc:
    source: int
    target: int
    usage: float = 1.0
    link: Link | None = None  # the one whose transit time it takes


def lay_out(network: Network) -> tuple[list[Node], list[Arc]]:
    """In topological order, with arcs sorted by target. A source with no share of the orders is not waited for."""
    nodes: list[Node] = []
    arcs: list[Arc] = []
    supplier: dict[Link, int] = {}
    for stage in network.stages:
        here, apart = len(nodes), stage["quotes_by_customer"]
        arcs += [Arc(supplier[link], here, link.usage, link) for link in stage.inbound if link.fraction]
        shared_with_outside = not (apart and stage.has_demand and stage.outbound)
        limit = stage["max_service_time"] if shared_with_outside else None
        nodes.append(Node(stage, stage.has_demand and shared_with_outside, limit))
        if not shared_with_outside:
            arcs.append(Arc(here, len(nodes)))
            nodes.append(Node(stage, True, stage["max_service_time"], dedicated=True))
        for link in stage.outbound:
            supplier[link] = here
            if link.fraction and (apart or link["max_service_time"] is not None):
                supplier[link] = len(nodes)
                arcs.append(Arc(here, len(nodes)))
                nodes.append(Node(stage, False, link["max_service_time"], dedicated=True, link=link))
    return nodes, arcs
