"""The stock and the service of a stage that stands alone, from the distribution of its demand.

The net stock at the end of a period is the position after the last order that has arrived, less the demand since. That
position is the base stock; or evenly spread over the lot above the reorder point; or, under min-max, spread as renewal
theory says. Demand that is counted is worked out unit by unit, and other demand on a fine lattice.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Settings, Stage, is_whole, steps_down, steps_up
from scstudio_replenishment.distributions import Demand
from scstudio_replenishment.ordering import BASE_STOCK, FIXED_QUANTITY, MIN_MAX, Ordering, allowed_lot, with_lot
from scstudio_replenishment.profiles import Figures, Profiles
from scstudio_replenishment.zheng_federgruen import best_min_max, renewal_visits

_MOST_UNITS = 3000
_LONGEST_REVIEW = 31
# A profile ends where shortages are rarer than this.
_NEGLIGIBLE = 1e-9


class _Positions(NamedTuple):
    """After a review, the position is `top` above the level, less j × `step` with the chance `weights[j]`."""

    top: float
    step: float
    weights: Floats
    orders: float  # at a review


class LoneStage:
    """`points` is the size of the lattice where demand is not worked out unit by unit."""

    def __init__(self, stage: Stage, demand: Demand, points: int) -> None:
        self._stage, self._demand, self._points, self._review = stage, demand, points, stage["review_period"]
        self._between_reviews = demand._replace(error=0.0)
        first = _exposure(stage)
        # The periods of demand that the stock must cover, in each period from one review to the next.
        self._exposures = range(first, first + self._review)
        self._low, self._high = demand.span(max(first - 1, 0))[0], demand.span(max(self._exposures[-1], 0))[1]

    @classmethod
    def of(cls, stage: Stage, error: float, settings: Settings, points: int) -> LoneStage | None:
        """None where the stage has a feature that needs simulating."""
        in_steps = (settings["time_step"] or settings["simulation.simulation_step"] or 1) < 1
        needs_simulating = (
            stage.inbound
            or stage.outbound
            or any(key.startswith("simulation.") for key in stage.stored)
            or (stage["lead_time_std"], stage["yield_rate"], stage["capacity"]) != (0, 1, None)
            or stage["unmet_demand"] == "lost"
            or stage["review_period"] > _LONGEST_REVIEW
            or (in_steps and not (is_whole(stage["lead_time"]) and is_whole(stage["service_time"])))
        )
        demand = None if needs_simulating else Demand.of(stage, error, abs(_exposure(stage)) + stage["review_period"])
        return cls(stage, demand, points) if demand else None

    def covers(self, ordering: Ordering) -> bool:
        """Whether each order is just what the policy asks for, so that the position's spread is known."""
        stage, counted = self._stage, self._demand.is_counted
        if ordering.policy == FIXED_QUANTITY:
            is_allowed = math.isclose(allowed_lot(stage, ordering.lot, ordering.unit), ordering.lot)
            return is_allowed and (not counted or is_whole(ordering.lot))
        least = max(ordering.lot, 1.0 if counted else 0.0)
        in_any_amount = stage["order_multiple"] in ((0, 1) if counted else (0,))
        return ordering.policy in (BASE_STOCK, MIN_MAX) and in_any_amount and stage["minimum_order"] <= least

    def profile(self, ordering: Ordering) -> tuple[Profiles, float]:
        """And the orders a period."""
        positions, unit, lowest = self._positions(ordering), ordering.unit, self._lowest(ordering)
        first = max(lowest, steps_down(self._low - positions.top, unit) * unit)
        count = max(1, steps_up(self._high - first, positions.step) + 2)
        profile = self._at_levels(first, count, positions)
        profile = profile.at(np.arange(min(count, 1 + int(np.count_nonzero(profile.short > _NEGLIGIBLE)))))
        if first > lowest:
            profile = Profiles.joined([self._at_levels(lowest, 1, positions), profile])
        return profile._replace(level=np.ceil(profile.level / unit - 1e-9) * unit), positions.orders / self._review

    def figures(self, ordering: Ordering, level: float) -> Figures:
        if ordering.policy == FIXED_QUANTITY and self._demand.is_counted:
            level = steps_down(level)
        positions = self._positions(ordering)
        return Figures(
            *self._at_levels(level, 1, positions)[1:], np.zeros(1), np.array([positions.orders / self._review])
        )

    def with_cheapest_lot(self, ordering: Ordering, holding: float, backorder: float) -> Ordering:
        """With the lot that has the least holding, backorder and ordering cost."""
        stage, order_cost = self._stage, self._stage["order_cost"] / self._review
        economic = math.sqrt(2 * stage["order_cost"] * self._demand.mean * (1 / holding + 1 / backorder))
        reach = min(1e14, 1.5 * economic + stage["minimum_order"] + stage["order_multiple"])
        step = self._step(self._high - self._low + 2 * reach, ordering.unit)
        positions = step * np.arange(steps_down(self._low - reach, step) - 1, steps_up(self._high + reach, step) + 2.0)
        on_hand, backorders, _, _ = self._at_positions(positions)
        costs = holding * on_hand + backorder * backorders
        if ordering.policy == MIN_MAX:
            visits = renewal_visits(self._masses(step, len(costs)))
            low, high = best_min_max(costs, visits, order_cost, int(np.argmin(costs)))
            distance = step * (high - low - (0.0 if self._is_by_unit(step) else 0.5))
            lot = max(1, steps_up(max(distance, stage["minimum_order"]), ordering.unit)) * ordering.unit
            return with_lot(ordering, stage, lot)
        # The best positions for a lot of Q are the Q cheapest (Federgruen and Zheng 1992).
        sizes = np.arange(1.0, len(costs) + 1)
        totals = np.cumsum(np.sort(costs)) / sizes + order_cost * self._chance_of_ordering(step * sizes)
        best, pack = step * sizes[np.argmin(totals)], stage["order_multiple"] or ordering.unit
        lots = [allowed_lot(stage, max(1, count(best, pack)) * pack, ordering.unit) for count in (steps_down, steps_up)]
        return with_lot(ordering, stage, min(lots, key=lambda lot: float(np.interp(lot, step * sizes, totals))))

    def _lowest(self, ordering: Ordering) -> float:
        """Where an order arrives by its due date, only a position that is never negative is worked out."""
        if self._exposures[0] > 0 or not ordering.lot:
            return ordering.lowest
        return max(ordering.lowest, -1.0 if self._demand.is_counted else 0.0)

    def _is_by_unit(self, step: float) -> bool:
        return self._demand.is_counted and step == 1

    def _step(self, span: float, unit: float) -> float:
        if self._demand.is_counted and span <= _MOST_UNITS:
            return 1.0
        return max(1, steps_up(span / self._points, unit)) * unit

    def _positions(self, ordering: Ordering) -> _Positions:
        lot, step = ordering.lot, self._step(self._high - self._low + ordering.lot, ordering.unit)
        if not lot:
            return _Positions(0.0, step, np.ones(1), self._between_reviews.tail(self._review, np.zeros(1)).chance[0])
        by_unit, count = self._is_by_unit(step), max(1, steps_up(lot, step))
        if ordering.policy == FIXED_QUANTITY:
            step = lot / count if count > 1 else step
            # Otherwise each position stands for those around it, of which counted demand takes only the whole ones.
            top = lot if by_unit else lot - lot / count / 2 + (0.5 if self._demand.is_counted else 0.0)
            return _Positions(top, step, np.full(count, 1 / count), self._chance_of_ordering(np.array([lot]))[0])
        step = step if by_unit or count == 1 else lot / (count - 0.5)
        visits = renewal_visits(self._masses(step if count > 1 or by_unit else 2 * lot, count))
        return _Positions(lot, step, visits / visits.sum(), 1 / visits.sum())

    def _chance_of_ordering(self, lots: Floats) -> Floats:
        """At a review, under a fixed quantity."""
        beyond_a_lot = self._between_reviews.tail(self._review, lots).loss
        return np.asarray((self._demand.mean * self._review - beyond_a_lot) / lots)

    def _masses(self, step: float, count: int) -> Floats:
        """Of the demand between reviews, on a lattice that keeps its mean."""
        losses = self._between_reviews.tail(self._review, step * np.arange(count + 1.0)).loss
        reached = -np.diff(losses) / step
        return np.maximum(0.0, -np.diff(reached, prepend=1.0))

    def _at_levels(self, first: float, count: int, positions: _Positions) -> Profiles:
        """At so many levels from the first, a step apart."""
        step, weights = positions.step, positions.weights
        lattice = first + positions.top + step * np.arange(1 - len(weights), count)
        columns = [np.convolve(column, weights, "valid") for column in self._at_positions(lattice)]
        return Profiles(np.zeros(count, np.int64), first + step * np.arange(count), *columns)

    def _at_positions(self, positions: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """The stock on hand, the backorders, and the shares of units late and of periods short."""
        demand, exposures = self._demand, self._exposures
        tails = [demand.tail(periods, positions) for periods in exposures]
        short, backorders = np.mean(tails, axis=0)
        on_hand = positions - demand.mean * (exposures[0] + exposures[-1]) / 2 + backorders
        late = (tails[-1].loss - demand.tail(exposures[0] - 1, positions).loss) / (demand.mean * len(tails))
        return np.maximum(on_hand, 0.0), backorders, np.clip(late, 0, 1), short


def _exposure(stage: Stage) -> int:
    return steps_up(stage["lead_time"]) - steps_down(stage["service_time"])
