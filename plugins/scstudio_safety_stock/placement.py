"""Solves a placement problem: unconnected parts apart, each by the method that its size allows."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.graph import Curves, cells_of_a_sweep, full_graph
from scstudio_safety_stock.kernels import connected_parts
from scstudio_safety_stock.problem import NO_LIMIT, Placement
from scstudio_safety_stock.refinement import refine
from scstudio_safety_stock.search import Outcome, Report, minimise

PROOF_GAP = 1e-6
_ROUNDING = 1e-13
# Small parts are searched together, so many cells at a time, since a search has a fixed cost.
_CELLS_IN_A_GROUP = 150_000
# With more than this in a sweep, times are first taken in intervals.
MOST_CELLS_FOR_EVERY_TIME = 6_000_000
_MOST_STEPS = 30_000_000
# Past the time limit, each part still gets one quick pass, but only for so long. The rest hold stock everywhere.
_SECONDS_OF_GRACE = 1.0


class TooLargeError(Exception):
    """The times span more steps than fit in memory. `excess` is by what factor, and `stage` has the longest path."""

    def __init__(self, excess: float, stage: int) -> None:
        super().__init__(excess, stage)
        self.excess = excess
        self.stage = stage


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


def optimise(problem: Placement, time_limit: float = np.inf, report: Report = lambda cost, bound: None) -> Plan:
    """The best plan, and a bound that no plan beats. `report` is told the cost and the bound as they close in."""
    deadline, penalised = time.perf_counter() + time_limit, _with_penalties(problem)
    service, bound, branches = penalised.earliest.copy(), 0.0, 0
    cost = penalised.cost(service)
    for stages, links in _groups(problem):
        if time.perf_counter() > deadline + _SECONDS_OF_GRACE:
            break
        part = penalised.part(stages, links)
        others = cost - part.cost(part.earliest)
        try:
            outcome = _solve(part, deadline, partial(_report_sum, report, others, bound))
        except TooLargeError as error:
            raise TooLargeError(error.excess, int(stages[error.stage])) from None
        service[stages] = outcome.values[1::2]
        cost, bound, branches = others + outcome.cost, bound + max(0.0, outcome.bound), branches + outcome.branches
    service = problem.tidied(service)
    if problem.stockless is not None and problem.net_time(service)[problem.stockless].any():  # out of time
        service = problem.tidied(problem.quickest())
    cost = problem.cost(service)
    return Plan(service, cost, cost if bound > cost * (1 - _ROUNDING) else bound, branches)


def _report_sum(report: Report, other_cost: float, other_bound: float, cost: float, bound: float) -> None:
    report(other_cost + cost, other_bound + bound)


def _groups(problem: Placement) -> Iterator[tuple[Ints, Ints]]:
    """The stages and links of whole connected parts. Small ones come first, lest a large one use up the time."""
    part = connected_parts(len(problem.lead_time), problem.sources, problem.targets)
    times = problem.longest_useful(problem.latest) + problem.lead_time + 1.0
    cells = np.bincount(part, 3 * times) + np.bincount(part[problem.sources], times[problem.sources], part.max() + 1)
    by_size = np.argsort(cells, kind="stable")
    group = np.empty(len(cells))
    group[by_size] = np.cumsum(cells[by_size]) // _CELLS_IN_A_GROUP
    numbers = np.unique(group[part])
    yield from zip(_members(group[part], numbers), _members(group[part[problem.targets]], numbers), strict=True)


def _members(group: Floats, numbers: Floats) -> list[Ints]:
    order = np.argsort(group, kind="stable")
    return np.split(order, np.searchsorted(group[order], numbers[1:]))


def _solve(problem: Placement, deadline: float, report: Report) -> Outcome:
    # A concave cost is least at a corner, where every time is a sum of the data: only such multiples need trying.
    unit = _common_unit(problem) if problem.tables is None else 1
    scale = float(problem.weight.max()) or 1.0
    problem = _in_units(problem, unit, scale)
    low, high = problem.times(problem.earliest), problem.times(problem.longest_useful(problem.latest))
    curves, edges = _curves(problem, high[0::2] + problem.lead_time), problem.edges()

    def report_unscaled(cost: float, bound: float) -> None:
        report(cost * scale, bound * scale)

    if cells_of_a_sweep(high - low + 1.0, edges, curves) <= MOST_CELLS_FOR_EVERY_TIME:
        found = minimise(full_graph(low, high, edges), curves, deadline, report_unscaled)
    else:
        found = refine(problem, curves, deadline, report_unscaled)
    return Outcome(found.values * unit, found.cost * scale, found.bound * scale, found.branches)


def _in_units(problem: Placement, unit: int, scale: float) -> Placement:
    """With times in that unit, and costs divided by the scale."""
    return replace(
        problem,
        lead_time=problem.lead_time // unit,
        weight=problem.weight / scale * math.sqrt(unit),
        earliest=problem.earliest // unit,
        latest=np.where(problem.latest < NO_LIMIT, problem.latest // unit, NO_LIMIT),
        transit=problem.transit // unit,
    )


def _curves(problem: Placement, longest_net: Ints) -> Curves:
    count, longest, tables = len(longest_net), int(longest_net.max()), problem.tables
    if tables is None:
        if longest > _MOST_STEPS:
            raise TooLargeError(longest / _MOST_STEPS, int(longest_net.argmax()))
        return Curves(
            np.sqrt(np.arange(longest + 1.0)), np.zeros(count, np.int64), problem.weight, np.ones(count, bool)
        )
    if tables.shape[1] <= longest:
        raise ValueError("A stage's table is shorter than its longest net replenishment time.")
    pieces = np.array_split(problem.rows, count * longest // _CELLS_IN_A_GROUP + 1)
    concave = np.concatenate([np.all(np.diff(tables[rows, : longest + 1], 2) <= 0, axis=1) for rows in pieces])
    return Curves(tables.ravel(), problem.rows * tables.shape[1], problem.weight, concave)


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
