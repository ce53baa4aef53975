"""The safety stock that each stocking point needs for each net replenishment time τ.

In the plain model that is a spread × √τ. Every extension changes only this curve, so the search and its proof stand.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scstudio.api import Floats, Ints, Stage
from scstudio_safety_stock.bounds import Streams
from scstudio_safety_stock.demand import Demand, Pool, streams_of
from scstudio_safety_stock.nodes import Arc, Node
from scstudio_safety_stock.queues import batch_queue, random_queue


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

    `levels` is the base stock by [point, step] where it is not mean demand plus that stock.
    """

    mean: Floats
    spread: Floats
    curves: Floats | None = None
    levels: Floats | None = None

    def safety(self, steps: Ints, step: float) -> Floats:
        if self.curves is None:
            return np.asarray(self.spread * np.sqrt(steps * step))
        return self.curves[np.arange(len(steps)), steps]

    def base_stock(self, steps: Ints, step: float) -> Floats:
        if self.levels is None:
            return np.asarray(self.mean * steps * step + self.safety(steps, step))
        return self.levels[np.arange(len(steps)), steps]


class Sizing:
    def __init__(self, nodes: Sequence[Node], arcs: Sequence[Arc], exponent: float, tick: float) -> None:
        self._exponent, self._arcs, self._tick = float(exponent), arcs, tick
        facing = [index for index, node in enumerate(nodes) if node.faces_demand]
        ends = (np.array(each, np.int64) for each in (facing, [a.source for a in arcs], [a.target for a in arcs]))
        self.pool = Pool(len(nodes), next(ends), next(ends), next(ends), np.array([a.usage for a in arcs], float))
        self._facing = [nodes[index].stage for index in facing]
        self.demands = [demand_of(stage) for stage in self._facing]
        self.reviews = np.array([node.review_period for node in nodes], np.int64)
        self.lags = order_lags(self.reviews.tolist(), arcs, tick)
        self._delay_std = np.array([0 if node.dedicated else node.stage["lead_time_std"] for node in nodes], float)
        self.capacity = np.array([node.good_capacity for node in nodes], float)

    @property
    def has_plain_supply(self) -> bool:
        return not (self.lags.any() or self._delay_std.any() or np.isfinite(self.capacity).any())

    @property
    def is_square_root(self) -> bool:
        return self.has_plain_supply and all(each.is_square_root for each in self.demands)

    def needs(self, phase: int | None, step: float, longest: int, shortfalls: Floats | None) -> Needs:
        """Curves run to `longest` steps. `shortfalls` are the shares of units that may be late, by [point, step]."""
        demands = self.demands if phase is None else [demand_of(stage, phase) for stage in self._facing]
        pooled = self.pool.pooled
        means, stds, factors = np.array([(each.mean, each.std, each.factor) for each in demands]).T
        mean, spread = pooled(means, 1), pooled(stds * factors, self._exponent)
        if self.is_square_root or not (spread < 1e100).all():  # the caller refuses what is too large
            return Needs(mean, spread)
        total = self.pool.summed(streams_of(demands), self._exponent)
        times = np.arange(longest + 1) * float(step)
        # With no net time, a stage passes a batch of orders straight on, unless it cannot be sure to finish on time.
        lags = np.where((times > 0) | (self._delay_std > 0)[:, None], self.lags[:, None], 0)
        covered = times + lags
        batched = self._batched(mean)
        queueing = (self.capacity > mean) & (self.lags > 0) & (self._delay_std == 0)
        covered[queueing, 0] = self.lags[queueing] + self._tick
        excess = self._excess(demands, total, covered, shortfalls)

        late = self._delay_std * pooled(means * factors, 1)
        queue, queue_spread = random_queue(total, spread / np.maximum(total.std, 1e-100), self.capacity, shortfalls)
        supply = np.hypot(late[:, None], queue_spread)
        safety = np.where(supply > 0, np.hypot(excess.clip(0), supply), excess) + mean[:, None] * lags
        unstarted = safety[:, 0] + batched * self.lags + (mean - self.capacity) * self._tick  # as a batch arrives
        safety[queueing, 0] = np.maximum(unstarted, queue_spread[:, 0])[queueing]
        levels = np.round(mean[:, None] * times + safety + queue[:, None], 9).clip(0)
        passed_on = np.where(self.reviews == 1, batched, 0.0)
        safety -= batch_queue(mean, passed_on, self.lags + self._tick, self.capacity, self._tick)[:, None]
        return Needs(mean, spread, np.maximum.accumulate(safety.clip(0), axis=1), levels)

    def cycle_factors(self, demands: list[Demand]) -> Floats:
        """The safety factor z that each point inherits from cycle service levels. NaN where it supplies none."""
        stds = np.array([0.0 if each.of_units else each.std for each in demands])
        std = self.pool.pooled(stds, self._exponent)
        spread = self.pool.pooled(stds * [each.factor for each in demands], self._exponent)
        return np.where(std > 0, spread / np.maximum(std, 1e-300), np.nan)

    def _excess(self, demands: list[Demand], total: Streams, covered: Floats, shortfalls: Floats | None) -> Floats:
        """The bound of each point's whole demand over the times `covered`, less its mean."""
        factors, excess = self.cycle_factors(demands), np.full(covered.shape, -np.inf)
        rows = np.isfinite(factors)
        excess[rows] = total.take(rows).over_periods(factors[rows], covered[rows])
        # A fit misjudges demand that a few rare lumps dominate, and bounds that peak together simply add.
        rare = total.lump[:, None] > 2 * total.std[:, None] * np.sqrt(covered)
        doubtful = (rows & total.is_fitted)[:, None] & (covered > 0) & (rare | (self._exponent == 1))
        for lag in np.unique(self.lags[doubtful.any(axis=1)]).tolist():
            alike = doubtful & (self.lags == lag)[:, None]
            steps = alike.any(axis=0)
            times = np.tile(covered[self.lags == lag].max(axis=0)[steps], (len(demands), 1))
            alone = streams_of(demands).over_periods(np.array([each.factor for each in demands]), times).clip(0)
            alone[[each.of_units for each in demands]] = 0
            apart = np.zeros(covered.shape)
            apart[:, steps] = self.pool.pooled(alone, self._exponent)
            excess[alike] = apart[alike] if self._exponent == 1 else np.maximum(excess, apart)[alike]
        if shortfalls is not None:
            rows = np.isfinite(shortfalls[:, 0]) & (total.mean > 1e-50)
            filling = total.take(rows).over_units(shortfalls[rows], covered[rows], self._tick)
            excess[rows] = np.maximum(excess[rows], filling)
        return np.where(excess == -np.inf, 0.0, excess)

    def _batched(self, mean: Floats) -> Floats:
        """The part of each point's mean demand that reaches it only at reviews downstream."""
        batched = np.zeros(len(mean))
        for arc in reversed(self._arcs) if self.lags.any() else ():
            batched[arc.source] += arc.usage * (mean if self.reviews[arc.target] > 1 else batched)[arc.target]
        return batched
