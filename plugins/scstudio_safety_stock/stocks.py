"""The safety stock that each stocking point needs for each net replenishment time τ.

In the plain model that is a spread × √τ. Every extension changes only this curve, so the search and its proof stand.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scstudio.api import Floats, Ints, Stage
from scstudio_safety_stock.demand import Demand, Pool
from scstudio_safety_stock.nodes import Arc, Node

# Siegmund's correction for a random walk's overshoot, in standard deviations.
_OVERSHOOT = 0.583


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


def order_lags(nodes: Sequence[Node], arcs: Sequence[Arc]) -> Ints:
    """How many periods more than τ a point must cover, because its customers' orders come in lumps.

    None, if its reviews are nested: each falls on a review of every stage downstream.
    """
    reviews = [1 if node.dedicated else node.stage["review_period"] for node in nodes]
    cycles, lags = [1] * len(nodes), [0] * len(nodes)
    if max(reviews) > 1:
        for arc in reversed(arcs):
            customer = arc.target
            passed = lags[customer] if reviews[customer] % cycles[customer] else 0
            cycles[arc.source] = math.lcm(cycles[arc.source], cycles[customer], reviews[customer])
            lags[arc.source] = max(lags[arc.source], reviews[customer] - 1 + passed)
    return np.array(
        [lag if own % cycle else 0 for lag, own, cycle in zip(lags, reviews, cycles, strict=True)], np.int64
    )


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
    def __init__(self, nodes: Sequence[Node], arcs: Sequence[Arc], exponent: float) -> None:
        self._exponent = float(exponent)
        facing = [index for index, node in enumerate(nodes) if node.faces_demand]
        ends = (np.array(each, np.int64) for each in (facing, [a.source for a in arcs], [a.target for a in arcs]))
        self.pool = Pool(len(nodes), next(ends), next(ends), next(ends), np.array([a.usage for a in arcs], float))
        self._facing = [nodes[index].stage for index in facing]
        self._usual = [demand_of(stage) for stage in self._facing]
        self.lags = order_lags(nodes, arcs)
        self._delay_std = np.array([0 if node.dedicated else node.stage["lead_time_std"] for node in nodes], float)
        self.capacity = np.array([None if node.dedicated else node.stage["capacity"] for node in nodes], float)

    @property
    def has_plain_supply(self) -> bool:
        return not (self.lags.any() or self._delay_std.any() or np.isfinite(self.capacity).any())

    @property
    def is_square_root(self) -> bool:
        return self.has_plain_supply and all(each.is_square_root for each in self._usual)

    def needs(self, phase: int | None, step: float, longest: int) -> Needs:
        """Curves run to `longest` steps."""
        demands = self._usual if phase is None else [demand_of(stage, phase) for stage in self._facing]
        pooled = self.pool.pooled
        means, stds, factors = np.array([(each.mean, each.std, each.factor) for each in demands]).T
        mean, spread = pooled(means, 1), pooled(stds * factors, self._exponent)
        if self.is_square_root:
            return Needs(mean, spread)
        times, excess = np.arange(longest + 1) * float(step), np.zeros((len(mean), longest + 1))
        for lag in np.unique(self.lags).tolist():
            rows, covered = self.lags == lag, np.where(times > 0, times + lag, 0.0)
            own = {each: each.bound(covered) - each.mean * covered for each in set(demands)}
            alone = np.array([own[each] for each in demands])
            together = pooled(alone.clip(0), self._exponent)
            only_itself = ~np.isin(self.pool.facing, self.pool.sources)
            together[self.pool.facing[only_itself]] = alone[only_itself]
            excess[rows] = together[rows]
        late = self._delay_std * pooled(means * factors, 1)
        queue, queue_spread = self._queues(mean, pooled(stds, self._exponent), spread)
        supply = np.hypot(late, queue_spread)[:, None]
        safety = np.where(supply > 0, np.hypot(excess.clip(0), supply), excess) + queue[:, None]
        safety += np.where(times > 0, (mean * self.lags)[:, None], 0.0)
        levels = np.round(mean[:, None] * times + safety, 9).clip(0)
        return Needs(mean, spread, np.maximum.accumulate(safety.clip(0), axis=1), levels)

    def _queues(self, mean: Floats, std: Floats, spread: Floats) -> tuple[Floats, Floats]:
        """The mean of the work that waits for capacity, and how far above that it is at the service level.

        Its tail is taken as exponential (Glasserman and Tayur 1996).
        """
        queue, above = np.zeros(len(mean)), np.zeros(len(mean))
        for at in np.flatnonzero((self.capacity > mean) & (std > 1e-100)).tolist():
            scale = std[at] ** 2 / (2 * (self.capacity[at] - mean[at]))
            queue[at] = scale * math.exp(-min(700.0, _OVERSHOOT * std[at] / scale))
            risk = max(1e-300, math.erfc(spread[at] / std[at] / math.sqrt(2)) / 2)
            above[at] = max(0.0, -scale * math.log(risk) - _OVERSHOOT * std[at] - queue[at])
        return queue, above
