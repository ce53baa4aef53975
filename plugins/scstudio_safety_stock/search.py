"""Branch and bound around message passing.

Each node sweeps until its bound meets the best plan or stalls. Labels whose own bound passes the best plan are then
dropped, which often breaks the graph into independent parts; the smaller ones are solved by themselves, so that their
difficulties add up and do not multiply. Only when nothing else helps is a variable's range split.
"""

from __future__ import annotations

import heapq
import itertools
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.branching import choose_split
from scstudio_safety_stock.graph import Curves, Flags, Graph, at_rest, cheapest_labels, per_label, subgraph
from scstudio_safety_stock.kernels import reduce_labels, sweep

# Far tighter than the 1e-6 that is reported as proof, so that a cheap stage in a dear network is placed well too.
_RELATIVE_TOLERANCE = 1e-9
# As a share of the whole problem's cost: rounding noise, which a part that costs nothing would otherwise chase.
_NOISE = 1e-13
_ROUNDS_PER_BATCH = 4
_CELLS_PER_BATCH = 4_000_000
# A node has stalled when the later half of its sweeps closed less of the gap than this. A bound can rest and then
# move again, so the longer a node has made headway, the longer it is waited for.
_STALL = 0.05
_LEAST_ROUNDS = 16
_WORTH_REDUCING = 0.4
# Past this many cells in open nodes, the search goes depth first and stops growing. Past twice as many, it
# stops branching.
_MOST_OPEN_CELLS = 20_000_000

Report = Callable[[float, float], None]


@dataclass(frozen=True)
class Outcome:
    values: Ints
    cost: float
    bound: float
    branches: int


@dataclass
class _Shared:
    curves: Curves
    deadline: float
    noise: float = 0.0
    branches: int = 0
    may_branch: bool = True

    @property
    def out_of_time(self) -> bool:
        return time.perf_counter() >= self.deadline


@dataclass
class _Node:
    """The plans that keep to `keep` in `graph`, and take `values` in the variables that are settled already."""

    bound: float
    graph: Graph
    keep: Flags
    values: Ints
    settled_cost: float = 0.0
    settled_bound: float = 0.0


def minimise(graph: Graph, curves: Curves, deadline: float, report: Report, *, may_branch: bool = True) -> Outcome:
    """Costs must not be negative. However near the deadline, there is a feasible plan and a valid bound."""
    return _Search(graph, _Shared(curves, deadline, may_branch=may_branch), report).run()


class _Search:
    def __init__(self, graph: Graph, shared: _Shared, report: Report | None = None, keep: Flags | None = None) -> None:
        self._shared = shared
        self._report = report
        self._best_cost = np.inf
        self._best_values = np.zeros(len(graph.origin), np.int64)
        self._discarded_bound = np.inf
        self._order = itertools.count(0, -1)
        self._open_cells = 0
        self._swept = False
        self._by_bound: list[tuple[float, int, _Node]] = []
        self._depth_first: list[_Node] = []
        root = graph._replace(origin=np.arange(len(graph.origin)))
        self._push(_Node(0.0, root, np.ones(len(graph.label), np.bool_) if keep is None else keep, self._best_values))

    def run(self) -> Outcome:
        while self._by_bound or self._depth_first:
            if self._best_cost < np.inf and self._shared.out_of_time:
                break
            node = self._depth_first.pop() if self._depth_first else heapq.heappop(self._by_bound)[2]
            self._open_cells -= node.graph.cells
            if not self._discard_if_beaten(node) and (reduced := self._reduce(node)):
                self._tighten(reduced)
        return Outcome(self._best_values, self._best_cost, self._bound(), self._shared.branches)

    def _bound(self) -> float:
        waiting = [node.bound for node in self._depth_first] + [entry[0] for entry in self._by_bound[:1]]
        return min(self._best_cost, self._discarded_bound, *waiting)

    @property
    def _cutoff(self) -> float:
        return self._best_cost * (1 - _RELATIVE_TOLERANCE) - self._shared.noise

    def _discard_if_beaten(self, node: _Node) -> bool:
        # What the settled parts left open cannot be closed by more work on this node.
        beaten = node.bound + (node.settled_cost - node.settled_bound) >= self._cutoff
        if beaten:
            self._discarded_bound = min(self._discarded_bound, node.bound)
        return beaten

    def _push(self, node: _Node, at_once: bool = False) -> None:
        self._open_cells += node.graph.cells
        if at_once or self._open_cells > _MOST_OPEN_CELLS:
            self._depth_first.append(node)
        else:
            heapq.heappush(self._by_bound, (node.bound, next(self._order), node))

    def _offer(self, cost: float, node: _Node, values: Ints) -> None:
        if cost < self._best_cost:
            self._best_cost, self._best_values = cost, node.values.copy()
            self._best_values[node.graph.origin] = values
            if self._report:
                self._shared.noise = cost * _NOISE

    def _reduce(self, node: _Node) -> _Node | None:
        """The node on its largest connected part alone, with the other parts solved. None if it holds no plan."""
        graph, keep = node.graph, node.keep
        keep_edge, unary = np.empty(len(graph.tail), np.bool_), graph.unary.copy()
        part = np.empty(len(graph.origin), np.int64)
        if not reduce_labels(graph, self._shared.curves, keep, keep_edge, unary, part):
            return None
        members = np.bincount(part)
        largest = members.argmax()
        values = node.values.copy()

        lone = (members[part] == 1) & (part != largest)
        cheapest = cheapest_labels(graph, np.where(keep, unary, np.inf))[lone] if lone.any() else part[:0]
        values[graph.origin[lone]] = graph.label[cheapest]
        cost = bound = float(unary[cheapest].sum())

        # Most parts are easy, and one search settles them together. Those that are left after it go apart.
        together = ~lone if not self._swept or self._shared.out_of_time else part == largest
        others = np.flatnonzero(~lone & ~together)
        others = others[np.argsort(part[others], kind="stable")]
        for variables in np.split(others, np.flatnonzero(np.diff(part[others])) + 1) if len(others) else ():
            outcome = _Search(subgraph(graph, variables, keep, keep_edge, unary), self._shared).run()
            values[graph.origin[variables]] = outcome.values
            cost, bound = cost + outcome.cost, bound + outcome.bound

        rest = subgraph(graph, np.flatnonzero(together), keep, keep_edge, unary)
        return _Node(node.bound, rest, keep[:0], values, node.settled_cost + cost, node.settled_bound + bound)

    def _tighten(self, node: _Node) -> None:
        graph, self._swept = node.graph, True
        choice, label_bound = np.empty(len(graph.origin), np.int64), np.empty(len(graph.label))
        rounds = max(1, min(_ROUNDS_PER_BATCH, _CELLS_PER_BATCH // graph.cells))
        momentum, bounds = at_rest(graph), [-np.inf]
        while True:
            own_bound, cost = sweep(graph, self._shared.curves, rounds, momentum, choice, label_bound)
            bounds.append(max(bounds[-1], own_bound))
            self._offer(node.settled_cost + cost, node, graph.label[choice])
            node.bound = max(node.bound, node.settled_bound + own_bound)
            if self._report:
                self._report(self._best_cost, min(node.bound, self._bound()))
            if self._discard_if_beaten(node):
                return
            label_bound += node.settled_bound
            node.keep = label_bound < self._cutoff
            gap = self._best_cost - node.settled_bound - bounds[-1]
            headway = bounds[-1] - bounds[len(bounds) // 2]
            stalled = (len(bounds) - 1) * rounds >= _LEAST_ROUNDS and headway <= _STALL * gap
            shrunk = np.count_nonzero(node.keep) < _WORTH_REDUCING * len(node.keep)
            if shrunk or stalled or self._shared.out_of_time:
                break
        self._discarded_bound = min(self._discarded_bound, float(label_bound[~node.keep].min(initial=np.inf)))
        if shrunk or self._shared.out_of_time:
            self._push(node, at_once=True)
            return
        if self._shared.may_branch:
            self._fuse(node, choice, label_bound)
            if self._discard_if_beaten(node):
                return
        if self._shared.may_branch and self._open_cells <= 2 * _MOST_OPEN_CELLS:
            self._branch(node, label_bound)
        else:
            self._discarded_bound = min(self._discarded_bound, node.bound)

    def _fuse(self, node: _Node, choice: Ints, label_bound: Floats) -> None:
        """Look for a better plan among mixtures of the best one, the latest one and each variable's best label."""
        graph = node.graph
        keep = graph.label == per_label(graph, self._best_values[graph.origin])
        keep[choice] = keep[cheapest_labels(graph, label_bound)] = True
        shared = replace(self._shared, may_branch=False)
        outcome = _Search(graph, shared, keep=keep).run()
        self._offer(node.settled_cost + outcome.cost, node, outcome.values)

    def _branch(self, node: _Node, label_bound: Floats) -> None:
        split = choose_split(node.graph, node.keep, label_bound)
        if split is None:
            self._push(node, at_once=True)  # one plan is left, which the next reduction prices exactly
            return
        self._shared.branches += 1
        for dropped, kept in (split, split[::-1]):
            keep = node.keep.copy()
            keep[dropped] = False
            self._push(replace(node, keep=keep, bound=max(node.bound, float(label_bound[kept].min()))))
