"""The placement problem as a pairwise graphical model, in flat arrays that compiled code can walk."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from scstudio.api import Floats, Ints

Flags = NDArray[np.bool_]
_Scalar = TypeVar("_Scalar", bound=np.generic)

# In `Graph.stage`, for an edge that is a link.
LINK = -1


class Curves(NamedTuple):
    """Stage j costs `weight[j] * table[start[j] + τ]`."""

    table: Floats
    start: Ints
    weight: Floats
    concave: Flags


class Graph(NamedTuple):
    """Variables, the times (labels) that each may take, and edges from a lower-numbered tail to a higher head.

    A link's edge requires tail + delay ≤ head. A stage's edge costs its curve at τ = max(0, tail + delay − head).
    Each `*_start` array gives where a variable's or an edge's slice begins, and ends with the total.
    """

    origin: Ints  # the variable's number in the whole problem
    label_start: Ints
    label: Ints  # ascending within a variable
    unary: Floats  # what each label costs through edges to variables that are settled
    tail: Ints
    head: Ints
    delay: Ints
    stage: Ints
    out_start: Ints  # edges are sorted by tail
    in_start: Ints
    in_edge: Ints
    message_start: Ints
    message: Floats  # one an edge: over the tail's labels between sweeps, and the head's in mid-sweep

    @property
    def cells(self) -> int:
        return len(self.label) + len(self.message)


class Momentum(NamedTuple):
    """The messages and the bound of the round before, and for how many rounds the bound has risen."""

    previous: Floats
    bound: Floats
    streak: Ints


def at_rest(graph: Graph) -> Momentum:
    return Momentum(np.zeros_like(graph.message), np.array([-np.inf]), np.zeros(1, np.int64))


def build_graph(low: Ints, high: Ints, tail: Ints, head: Ints, delay: Ints, stage: Ints) -> Graph:
    """A graph whose variables take every whole value from `low` to `high`."""
    sizes = high - low + 1
    label = concatenated_ranges(low, sizes)
    order = np.argsort(tail, kind="stable")
    edges = (tail[order], head[order], delay[order], stage[order])
    return _assemble(np.arange(len(low)), sizes, label, np.zeros(len(label)), *edges)


def subgraph(graph: Graph, variables: Ints, keep_label: Flags, keep_edge: Flags, unary: Floats) -> Graph:
    """These variables (ascending) with the kept labels and edges. Messages carry over, so work is not repeated."""
    sizes = np.diff(graph.label_start)
    labels = concatenated_ranges(graph.label_start[variables], sizes[variables])
    new_sizes = np.add.reduceat(keep_label[labels], _starts(sizes[variables])[:-1], dtype=np.int64)
    labels = labels[keep_label[labels]]
    edges = concatenated_ranges(graph.out_start[variables], np.diff(graph.out_start)[variables])
    edges = edges[keep_edge[edges]]
    tail, head = np.searchsorted(variables, graph.tail[edges]), np.searchsorted(variables, graph.head[edges])
    part = _assemble(
        graph.origin[variables], new_sizes, graph.label[labels], unary[labels], tail, head, graph.delay[edges],
        graph.stage[edges],
    )  # fmt: skip
    tail_labels = labels[concatenated_ranges(part.label_start[tail], new_sizes[tail])]
    shift = np.repeat(graph.message_start[edges] - graph.label_start[graph.tail[edges]], new_sizes[tail])
    part.message[concatenated_ranges(part.message_start[:-1], new_sizes[tail])] = graph.message[tail_labels + shift]
    return part


def per_label(graph: Graph, values: NDArray[_Scalar]) -> NDArray[_Scalar]:
    """Each variable's value, repeated for each of its labels."""
    return np.repeat(values, np.diff(graph.label_start))


def cheapest_labels(graph: Graph, cost: Floats) -> Ints:
    """The index of each variable's cheapest label."""
    starts = graph.label_start[:-1]
    least = per_label(graph, np.minimum.reduceat(cost, starts))
    return np.minimum.reduceat(np.where(cost <= least, np.arange(len(cost)), len(cost)), starts)


def concatenated_ranges(firsts: Ints, sizes: Ints) -> Ints:
    starts = _starts(sizes)
    return np.repeat(firsts - starts[:-1], sizes) + np.arange(starts[-1])


def _starts(sizes: Ints) -> Ints:
    starts = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=starts[1:])
    return starts


def _assemble(
    origin: Ints, sizes: Ints, label: Ints, unary: Floats, tail: Ints, head: Ints, delay: Ints, stage: Ints
) -> Graph:
    message_start = _starts(np.maximum(sizes[tail], sizes[head]))
    return Graph(
        origin=origin,
        label_start=_starts(sizes),
        label=label,
        unary=unary,
        tail=tail,
        head=head,
        delay=delay,
        stage=stage,
        out_start=_starts(np.bincount(tail, minlength=len(origin))),
        in_start=_starts(np.bincount(head, minlength=len(origin))),
        in_edge=np.argsort(head, kind="stable"),
        message_start=message_start,
        message=np.zeros(message_start[-1]),
    )
