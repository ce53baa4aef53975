"""The placement problem as a pairwise graphical model, in flat arrays that compiled code can walk."""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

from scstudio.api import Floats, Ints

Flags = NDArray[np.bool_]
_Scalar = TypeVar("_Scalar", bound=np.generic)

# In `Graph.stage`, for an edge that is a link.
LINK = -1
_PAIRS_FOR_A_CELL = 10


class Curves(NamedTuple):
    """Stage j costs `weight[j] * table[start[j] + τ]`."""

    table: Floats
    start: Ints
    weight: Floats
    concave: Flags


class Edges(NamedTuple):
    """Sorted by tail. `Graph` describes them."""

    tail: Ints
    head: Ints
    delay: Ints
    stage: Ints


class Graph(NamedTuple):
    """Variables, the times (labels) that each may take, and edges from a lower-numbered tail to a higher head.

    A link's edge requires tail + delay ≤ head. A stage's edge costs its curve at τ = max(0, tail + delay − head).
    Each `*_start` array gives where a variable's or an edge's slice begins, and ends with the total.

    A label may stand for all the times from `label` to `top`. It then counts as the first where it is a tail and as
    the last where it is a head, so that the graph's optimum is a lower bound.
    """

    origin: Ints  # the variable's number in the whole problem
    label_start: Ints
    label: Ints  # ascending within a variable
    top: Ints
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


def cells_of_a_sweep(sizes: Floats, edges: Edges, curves: Curves) -> float:
    """A measure of time and memory, if the variables have so many labels. Without concavity, every pair is tried."""
    pairs = (sizes[0::2] * sizes[1::2])[~curves.concave].sum()
    return float(2 * sizes.sum() + np.maximum(sizes[edges.tail], sizes[edges.head]).sum() + pairs / _PAIRS_FOR_A_CELL)


def full_graph(low: Ints, high: Ints, edges: Edges) -> Graph:
    """A graph whose variables take every whole value from `low` to `high`."""
    return graph_of(high - low + 1, concatenated_ranges(low, high - low + 1), edges)


def graph_of(sizes: Ints, label: Ints, edges: Edges) -> Graph:
    """`sizes` says how many of the labels each variable has."""
    return _assemble(np.arange(len(sizes)), sizes, label, np.zeros(len(label)), *edges)


def subgraph(graph: Graph, variables: Ints, keep_label: Flags, keep_edge: Flags, unary: Floats) -> Graph:
    """These variables (ascending) with the kept labels and edges. Messages carry over, so work is not repeated."""
    sizes = graph.label_start[variables + 1] - graph.label_start[variables]
    labels = concatenated_ranges(graph.label_start[variables], sizes)
    kept = keep_label[labels]
    labels, new_sizes = labels[kept], np.add.reduceat(kept, _starts(sizes)[:-1], dtype=np.int64)
    edges = concatenated_ranges(graph.out_start[variables], graph.out_start[variables + 1] - graph.out_start[variables])
    edges = edges[keep_edge[edges]]
    tail, head = np.searchsorted(variables, graph.tail[edges]), np.searchsorted(variables, graph.head[edges])
    part = _assemble(
        graph.origin[variables], new_sizes, graph.label[labels], unary[labels], tail, head, graph.delay[edges],
        graph.stage[edges],
    )  # fmt: skip
    copy_messages(graph, part, labels, edges)
    return part


@njit(cache=True, nogil=True)
def copy_messages(old: Graph, new: Graph, labels: Ints, edges: Ints) -> None:
    """`labels` and `edges` give the old label and edge behind each new one."""
    for edge in range(len(edges)):
        first, end = new.label_start[new.tail[edge]], new.label_start[new.tail[edge] + 1]
        shift = old.message_start[edges[edge]] - old.label_start[old.tail[edges[edge]]]
        for k in range(end - first):
            new.message[new.message_start[edge] + k] = old.message[labels[first + k] + shift]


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
        top=label,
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
