"""For a problem with too many times to try each: its variables take intervals, which are split where they matter.

Message passing over intervals gives a lower bound (see `Graph`), and each interval's own bound shows whether a better
plan could lie in it. The intervals that the relaxation prefers are split, so the bound closes in. Plans come from
mixing the best so far with the relaxation's choice. Once few times are left, the exact search takes over.
"""

from __future__ import annotations

import time

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.graph import (
    Curves,
    Flags,
    Graph,
    at_rest,
    cells_of_a_sweep,
    cheapest_labels,
    concatenated_ranges,
    copy_messages,
    graph_of,
    per_label,
)
from scstudio_safety_stock.kernels import sweep
from scstudio_safety_stock.problem import Placement
from scstudio_safety_stock.search import Outcome, Report, minimise

_PIECES = 4
_ROUNDS_PER_BATCH = 2
_BATCHES_BETWEEN_SPLITS = 4
# About 600 MB at the peak.
MOST_CELLS = 14_000_000
MOST_CELLS_TO_FINISH = 3_000_000
_TOLERANCE = 1e-9


def refine(problem: Placement, curves: Curves, deadline: float, report: Report) -> Outcome:
    return _Refinement(problem, curves, deadline, report).run()


class _Refinement:
    def __init__(self, problem: Placement, curves: Curves, deadline: float, report: Report) -> None:
        self._problem, self._curves, self._deadline, self._report = problem, curves, deadline, report
        self._edges = problem.edges()
        self._best = problem.tidied(problem.earliest)
        self._cost, self._bound = problem.cost(self._best), 0.0

    def run(self) -> Outcome:
        problem = self._problem
        low, high = problem.times(problem.earliest), problem.times(problem.longest_useful(problem.latest))
        graph = graph_of(np.ones(len(low), np.int64), low, self._edges)._replace(top=high)
        graph = self._split(graph, high > low)
        while True:
            choice, label_bound = self._tighten(graph)
            self._improve(graph, choice, label_bound)
            self._report(self._cost, self._bound)
            if self._bound >= self._cost * (1 - _TOLERANCE) or time.perf_counter() >= self._deadline:
                return Outcome(problem.times(self._best), self._cost, self._bound, 0)
            hopeful = label_bound <= self._cost * (1 + _TOLERANCE)
            wide, times = hopeful & (graph.top > graph.label), np.where(hopeful, graph.top - graph.label + 1.0, 0.0)
            if self._cells(graph, times) <= MOST_CELLS_TO_FINISH or not wide.any():
                return self._finish(graph, hopeful)
            chosen = np.zeros(len(wide), np.bool_)
            chosen[choice] = chosen[cheapest_labels(graph, np.where(wide, label_bound, np.inf))] = True
            if self._cells(graph, np.where(chosen & wide, _PIECES, 1.0)) <= MOST_CELLS:
                graph = self._split(graph, chosen & wide)
            else:
                graph = self._merge(graph, label_bound)

    def _cells(self, graph: Graph, counts: Floats) -> float:
        """If each label became so many."""
        return cells_of_a_sweep(np.add.reduceat(counts, graph.label_start[:-1]), self._edges, self._curves)

    def _tighten(self, graph: Graph) -> tuple[Ints, Floats]:
        choice, label_bound = np.empty(len(graph.origin), np.int64), np.empty(len(graph.label))
        momentum = at_rest(graph)
        for _ in range(_BATCHES_BETWEEN_SPLITS):
            bound, _ = sweep(graph, self._curves, _ROUNDS_PER_BATCH, momentum, choice, label_bound)
            self._bound = max(self._bound, bound)
            if time.perf_counter() >= self._deadline:
                break
        return choice, label_bound

    def _split(self, graph: Graph, which: Flags) -> Graph:
        widths = graph.top - graph.label + 1
        pieces = np.where(which, np.minimum(widths, _PIECES), 1)
        parent = np.repeat(np.arange(len(pieces)), pieces)
        number = concatenated_ranges(np.zeros(len(pieces), np.int64), pieces)
        first, end = (graph.label[parent] + widths[parent] * each // pieces[parent] for each in (number, number + 1))
        finer = graph_of(np.add.reduceat(pieces, graph.label_start[:-1]), first, self._edges)._replace(top=end - 1)
        copy_messages(graph, finer, parent, np.arange(len(graph.tail)))
        return finer

    def _merge(self, graph: Graph, label_bound: Floats) -> Graph:
        """To make room, join neighbouring intervals where both are worse than their variable's average."""
        starts = graph.label_start[:-1]
        poor = label_bound > per_label(graph, np.add.reduceat(label_bound, starts) / np.diff(graph.label_start))
        joins_previous = poor & np.roll(poor, 1) & (np.arange(len(poor)) % 2 == 1)
        joins_previous[starts] = False
        kept = np.flatnonzero(~joins_previous)
        coarser = graph_of(np.add.reduceat(~joins_previous, starts, dtype=np.int64), graph.label[kept], self._edges)
        copy_messages(graph, coarser, kept, np.arange(len(graph.tail)))
        return coarser._replace(top=np.maximum.reduceat(graph.top, kept))

    def _improve(self, graph: Graph, choice: Ints, label_bound: Floats) -> None:
        """Round the relaxation's choice to plans in several ways, and look for the best mixture of them."""
        problem, plans = self._problem, [self._best]
        for labels in (choice, cheapest_labels(graph, label_bound)):
            first, last = graph.label[labels], graph.top[labels]
            passes_on = first[0::2] + problem.lead_time <= last[1::2]
            plans.append(problem.tidied(np.where(passes_on, problem.latest, first[1::2])))
            plans.append(problem.tidied(last[1::2].copy()))
        times = np.sort(np.stack([problem.times(plan) for plan in (*plans, problem.earliest)], axis=1))
        distinct = np.diff(times, prepend=-1) > 0
        mixtures = graph_of(distinct.sum(axis=1), times[distinct], self._edges)
        mixed = minimise(mixtures, self._curves, self._deadline, lambda cost, bound: None, may_branch=False)
        for plan in (*plans, problem.tidied(mixed.values[1::2].copy())):
            if (cost := problem.cost(plan)) < self._cost:
                self._best, self._cost = plan, cost

    def _finish(self, graph: Graph, hopeful: Flags) -> Outcome:
        """The best plan so far lies in the hopeful intervals, and so does any that is better."""
        widths = np.where(hopeful, graph.top - graph.label + 1, 0)
        sizes = np.add.reduceat(widths, graph.label_start[:-1])
        exact = graph_of(sizes, concatenated_ranges(graph.label, widths), self._edges)
        copy_messages(graph, exact, np.repeat(np.arange(len(widths)), widths), np.arange(len(graph.tail)))

        def report(cost: float, bound: float) -> None:
            self._report(min(cost, self._cost), max(bound, self._bound))

        found = minimise(exact, self._curves, self._deadline, report)
        best = found.values if found.cost < self._cost else self._problem.times(self._best)
        return Outcome(best, min(found.cost, self._cost), max(found.bound, self._bound), found.branches)
