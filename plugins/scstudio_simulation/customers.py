"""Numbers every stage's customers, and puts those of one priority into one queue."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Ints, Network, Stage
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, Records

# A customer with no share of a shortage still bears what the others cannot. Otherwise this rounds away.
_LEAST_SHARE = 1e-30
_SHARED_IN_ONE_COHORT = ("proportional", "fair-share")


class Customers(NamedTuple):
    """Each array has an entry for each customer. They go by supplier, then priority, then link.

    `link` is NONE for outside demand. `column` is the customer's column in its supplier's rows.
    """

    supplier: Ints
    priority: Ints
    link: Ints
    column: Ints

    @classmethod
    def of(cls, network: Network, with_outside: list[Stage]) -> Customers:
        outside = np.array([stage.index for stage in with_outside], np.int64)
        supplier = np.concatenate([outside, network.link_ends()[0]])
        link = np.concatenate([np.full(len(outside), NONE), np.arange(len(network.links))])
        ranked = np.array([stage["allocation"] == "priority" for stage in network.stages])
        priority = np.concatenate([network.stage_array("demand_priority")[outside], network.link_array("priority")])
        priority = np.where(ranked[supplier], np.unique(priority, return_inverse=True)[1], 0)
        order = np.lexsort((link, priority, supplier))
        supplier = supplier[order]
        column = 1 + np.arange(len(order)) - np.searchsorted(supplier, supplier)  # column 0 holds the total
        return cls(supplier, priority[order], link[order], column)

    def by_link(self) -> Ints:
        """Each link's number among the customers."""
        return np.argsort(self.link)[np.count_nonzero(self.link == NONE) :]


def lay_out_queues(
    network: Network, customers: Customers, stages: Records, backlog_age: int, parameters: list[float]
) -> Records:
    """Also fills in the stages' fields about their customers, and adds any shares of a shortage to `parameters`."""
    supplier, priority, link, column = customers
    opens_queue = (column == 1) | (priority != np.roll(priority, 1))
    first, queue_of = np.flatnonzero(opens_queue), opens_queue.cumsum() - 1
    owners, outside = supplier[first], np.flatnonzero(link == NONE)
    rules = [network.stages[index]["allocation"] for index in owners.tolist()]

    queues = np.zeros(len(first), records.QUEUE)
    queues["first_customer"], queues["column"], queues["width"] = first, column[first], np.bincount(queue_of) + 2
    queues["depth"] = [1 if rule in _SHARED_IN_ONE_COHORT else backlog_age for rule in rules]
    queues["outside"] = queues["shares"] = NONE
    queues["outside"][queue_of[outside]] = outside - first[queue_of[outside]]
    for queue, rule in enumerate(rules):
        if rule == "fair-share":
            queues["shares"][queue] = len(parameters)
            members = link[first[queue] :][: queues["width"][queue] - 2].tolist()
            parameters += [_shortage_share(network, network.stages[owners[queue]], member) for member in members]

    stages["outside"] = NONE
    stages["outside"][supplier[outside]], stages["outside_column"][supplier[outside]] = outside, column[outside]
    stages["first_queue"], stages["end_queue"] = ranges_by_owner(owners, len(stages))
    stages["due_width"] = np.bincount(supplier, minlength=len(stages)) + 1
    return queues


def ranges_by_owner(owners: Ints, count: int) -> tuple[Ints, Ints]:
    """Where the entries of each of so many owners begin and end. `owners` is in ascending order."""
    edges = np.searchsorted(owners, np.arange(count + 1))
    return edges[:-1], edges[1:]


def _shortage_share(network: Network, stage: Stage, link_index: int) -> float:
    """A blank one is the customer's part of the stage's demand."""
    link = None if link_index == NONE else network.links[link_index]
    flow = link.usage * link.target.mean_flow if link else stage["demand_mean"] or 0.0
    share = link["shortage_share"] if link else None
    return float(max(_LEAST_SHARE, flow / (stage.mean_flow or 1) if share is None else share))
