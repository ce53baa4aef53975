"""The safety stock that each stocking point needs for each net replenishment time τ.

In the plain model that is a spread × √τ. Every extension changes only this curve, so the search and its proof stand.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from scstudio.api import Floats, Ints, Stage
from scstudio_safety_stock.bounds import Streams
from scstudio_safety_stock.demand import Demand, Pool, streams_of
from scstudio_safety_stock.fill_rates import Shortfalls
from scstudio_safety_stock.nodes import Arc, Node
from scstudio_safety_stock.queues import batch_queue, random_queue
from scstudio_safety_stock.tabulation import tabulate

_CELLS_AT_ONCE = 200_000


def demand_of(stage: Stage, phase: int | None = None) -> Demand:
    mean, std = float(stage["demand_mean"] or 0), float(stage["demand_std"])
    if phase is not None and stage["phase_means"]:
        scale = stage["phase_means"][phase] / mean
        mean, std = (
            mean * scale,
            std * (math.sqrt(scale) if stage["demand_distribution"].family == "poisson" else scale),
        )
    if phase is not None and stage["phase_deviations"]:
        std = float(stage["phase_deviations"][phase])
    family, fill_rate = stage["demand_bound"], stage["fill_rate_target"]
    std = math.sqrt(mean) if family == "poisson" else std
    return Demand(mean, std, fill_rate or stage["service_level"], family, of_units=bool(fill_rate))


def order_lags(reviews: Sequence[int], arcs: Sequence[Arc], tick: float) -> Floats:
    """How many periods more than τ a point must cover, because its customers' orders come in lumps.

    None, if its reviews are nested: each falls on a review of every stage downstream.
    """
    reviews = [round(periods / tick) if periods > 1 else 1 for periods in reviews]
    cycles, lags = [1] * len(reviews), [0] * len(reviews)
    if max(reviews) > 1:
        for arc in reversed(arcs):
            customer = arc.target
            passed = lags[customer] if reviews[customer] % cycles[customer] else 0
            cycles[arc.source] = math.lcm(cycles[arc.source], cycles[customer], reviews[customer])
            lags[arc.source] = max(lags[arc.source], reviews[customer] - 1 + passed)
    return np.array([tick * lag if own % cycle else 0.0 for lag, own, cycle in zip(lags, reviews, cycles, strict=True)])


@dataclass(frozen=True)
class Needs:
    """By point: mean demand, and safety stock as `spread` × √τ or else as `curves` by [point, step].

    `levels` gives the base stocks for each point's step, where they are not mean demand plus that stock. If the time
    limit left the curves a mere lower bound, `exact_safety` gives the safety stocks likewise.
    """

    mean: Floats
    spread: Floats
    curves: Floats | None = None
    levels: Callable[[Ints], Floats] | None = None
    exact_safety: Callable[[Ints], Floats] | None = None

    def safety(self, steps: Ints, step: float) -> Floats:
        if self.curves is None:
            return np.asarray(self.spread * np.sqrt(steps * step))
        tabled = self.curves[np.arange(len(steps)), steps]
        return tabled if self.exact_safety is None else np.maximum(tabled, self.exact_safety(steps))

    def base_stock(self, steps: Ints, step: float) -> Floats:
        if self.levels is None:
            return np.asarray(self.mean * steps * step + self.safety(steps, step))
        return self.levels(steps)


class Sizing:
    def __init__(self, nodes: Sequence[Node], arcs: Sequence[Arc], exponent: float, tick: float) -> None:
        self.exponent, self._arcs, self.tick = float(exponent), arcs, tick
        facing = [index for index, node in enumerate(nodes) if node.faces_demand]
        ends = (np.array(each, np.int64) for each in (facing, [a.source for a in arcs], [a.target for a in arcs]))
        self.pool = Pool(len(nodes), next(ends), next(ends), next(ends), np.array([a.usage for a in arcs], float))
        self._facing = [nodes[index].stage for index in facing]
        self.demands = [demand_of(stage) for stage in self._facing]
        self.reviews = np.array([node.review_period for node in nodes], np.int64)
        self.lags = order_lags(self.reviews.tolist(), arcs, tick)
        self.delay_std = np.array([0 if node.dedicated else node.stage["lead_time_std"] for node in nodes], float)
        self.capacity = np.array([node.good_capacity for node in nodes], float)

    @property
    def has_plain_supply(self) -> bool:
        return not (self.lags.any() or self.delay_std.any() or np.isfinite(self.capacity).any())

    @property
    def is_square_root(self) -> bool:
        return self.has_plain_supply and all(each.is_square_root for each in self.demands)

    def needs(
        self, phase: int | None, step: float, longest: Ints, shortfalls: Shortfalls | None, deadline: float
    ) -> Needs:
        """Each point's curve runs to its `longest` step."""
        demands = self.demands if phase is None else [demand_of(stage, phase) for stage in self._facing]
        means, stds, factors = np.array([(each.mean, each.std, each.factor) for each in demands]).T
        mean, spread = self.pool.pooled(means, 1), self.pool.pooled(stds * factors, self.exponent)
        if self.is_square_root or not (spread < 1e100).all():  # the caller refuses what is too large
            return Needs(mean, spread)
        stocks = _Stocks(self, demands, spread, step, shortfalls)
        curves, is_complete = tabulate(lambda points, steps: stocks.at(points, steps)[0], longest, deadline)
        return Needs(mean, spread, curves, stocks.levels, None if is_complete else stocks.safety)

    def cycle_factors(self, demands: list[Demand]) -> Floats:
        """The safety factor z that each point inherits from cycle service levels. NaN where it supplies none."""
        stds = np.array([0.0 if each.of_units else each.std for each in demands])
        std = self.pool.pooled(stds, self.exponent)
        spread = self.pool.pooled(stds * [each.factor for each in demands], self.exponent)
        return np.where(std > 0, spread / np.maximum(std, 1e-300), np.nan)

    def batched(self, mean: Floats) -> Floats:
        """The part of each point's mean demand that reaches it only at reviews downstream."""
        batched = np.zeros(len(mean))
        for arc in reversed(self._arcs) if self.lags.any() else ():
            batched[arc.source] += arc.usage * (mean if self.reviews[arc.target] > 1 else batched)[arc.target]
        return batched


class _Stocks:
    """Safety stock and base stock for any points and steps, where the square root does not hold."""

    def __init__(
        self, sizing: Sizing, demands: list[Demand], spread: Floats, step: float, shortfalls: Shortfalls | None
    ) -> None:
        self._sizing, self._step, self._shortfalls = sizing, float(step), shortfalls
        self._outside, self._outside_factors = streams_of(demands), np.array([each.factor for each in demands])
        self._of_units = np.array([each.of_units for each in demands])
        self._total = total = sizing.pool.summed(self._outside, sizing.exponent)
        self._factors, self._queue_factors = sizing.cycle_factors(demands), spread / np.maximum(total.std, 1e-100)
        self._late = sizing.delay_std * sizing.pool.pooled(self._outside.mean * self._outside_factors, 1)
        self._batched = sizing.batched(total.mean)
        passed_on = np.where(sizing.reviews == 1, self._batched, 0.0)
        self._batch_queue = batch_queue(total.mean, passed_on, sizing.lags + sizing.tick, sizing.capacity, sizing.tick)

    def safety(self, steps: Ints) -> Floats:
        return self.at(np.arange(len(steps)), steps[:, None])[0][:, 0]

    def levels(self, steps: Ints) -> Floats:
        return self.at(np.arange(len(steps)), steps[:, None])[1][:, 0]

    def at(self, points: Ints, steps: Ints) -> tuple[Floats, Floats]:
        """`steps` and both answers are by [point, column]."""
        sizing, tick, total = self._sizing, self._sizing.tick, self._total.take(points)
        mean, times = total.mean[:, None], steps * self._step
        lag, capacity = sizing.lags[points, None], sizing.capacity[points, None]
        is_late = sizing.delay_std[points, None] > 0
        shortfalls = self._shortfalls.at(points, steps) if self._shortfalls else None
        # With no net time, a stage passes a batch of orders straight on, unless it cannot be sure to finish on time.
        lags = np.where((steps > 0) | is_late, lag, 0)
        queueing = (capacity > mean) & (lag > 0) & ~is_late & (steps == 0)
        excess = self._excess(points, total, np.where(queueing, lag + tick, times + lags), shortfalls)

        queue, queue_spread = random_queue(total, self._queue_factors[points], capacity[:, 0], shortfalls)
        supply = np.hypot(self._late[points, None], queue_spread)
        safety = np.where(supply > 0, np.hypot(excess.clip(0), supply), excess) + mean * lags
        unstarted = safety + self._batched[points, None] * lag + (mean - capacity) * tick  # as a batch arrives
        safety = np.where(queueing, np.maximum(unstarted, queue_spread), safety)
        levels = np.round(mean * times + safety + queue[:, None], 9).clip(0)
        return (safety - self._batch_queue[points, None]).clip(0), levels

    def _excess(self, points: Ints, total: Streams, covered: Floats, shortfalls: Floats | None) -> Floats:
        """The bound of each point's whole demand over the times `covered`, less its mean."""
        factors, excess = self._factors[points], np.full(covered.shape, -np.inf)
        rows, together = np.isfinite(factors), self._sizing.exponent == 1
        excess[rows] = total.take(rows).over_periods(factors[rows], covered[rows])
        # A fit misjudges demand that a few rare lumps dominate, and bounds that peak together simply add.
        rare = total.lump[:, None] > 2 * total.std[:, None] * np.sqrt(covered)
        doubtful = (rows & total.is_fitted)[:, None] & (covered > 0) & (rare | together)
        apart = self._pooled_bounds(points[doubtful.nonzero()[0]], covered[doubtful])
        excess[doubtful] = apart if together else np.maximum(excess[doubtful], apart)
        if shortfalls is not None:
            rows = np.isfinite(shortfalls[:, 0]) & (total.mean > 1e-50)
            filling = total.take(rows).over_units(shortfalls[rows], covered[rows], self._sizing.tick)
            excess[rows] = np.maximum(excess[rows], filling)
        return np.where(excess == -np.inf, 0.0, excess)

    def _pooled_bounds(self, points: Ints, times: Floats) -> Floats:
        """For each point and its time, its customers' own bounds, pooled."""
        pool, bounds = self._sizing.pool, np.zeros(len(points))
        distinct, column = np.unique(times, return_inverse=True)
        at_once = _CELLS_AT_ONCE // pool.size + 1
        for first in range(0, len(distinct), at_once):
            cells = (first <= column) & (column < first + at_once)
            needed = pool.supplied_by(points[cells]) & ~self._of_units
            some = distinct[first : first + at_once]
            alone = np.zeros((len(needed), len(some)))
            alone[needed] = self._outside.take(needed).over_periods(
                self._outside_factors[needed], np.tile(some, (needed.sum(), 1))
            )
            bounds[cells] = pool.pooled(alone.clip(0), self._sizing.exponent)[points[cells], column[cells] - first]
        return bounds
