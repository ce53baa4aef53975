"""Finds policies, and measures them exactly from their steady state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scstudio.api import Floats
from scstudio_push_pull import sweeps
from scstudio_push_pull.acceleration import Anderson, CoarseChain
from scstudio_push_pull.system import Space, System, fluid_values, formula_size, is_busy

Tick = Callable[[], None]
_MOST_PASSES = 4000
_STEADY = 1e-10
_MOST_ROUNDS, _PASSES_IN_A_ROUND, _MIXED_PASSES = 50, 10, 6
# How far ahead a correction looks, in orders.
_FIRST_HORIZON, _LONGEST_HORIZON = 60, 1e5
# The share of a correction that is applied. The coarse chain is only roughly right, so all of it would overshoot.
_LARGEST_SHARE, _LEAST_SHARE = 0.3, 0.05


@dataclass(frozen=True)
class Policy:
    """`ship` is by [orders, first-stage stock], and `produce` also by the second stage's stock, after shipping.

    `values` are the states' relative values. They are kept only with no cap, as a start for other searches.
    """

    produce: Any
    ship: Any
    bounds: tuple[float, float] | None = None
    values: Floats | None = None


@dataclass(frozen=True)
class Performance:
    """Averages over time. The edges are the shares of it with all stock at the limit, or all orders."""

    first_stock: float
    second_stock: float
    orders: float
    shipments: float
    stock_edge: float
    order_edge: float


class _ValueIteration:
    """Relative value iteration from shipment to shipment, with a Newton step on the average cost, `gain`."""

    def __init__(self, system: System, space: Space, cap: int | None) -> None:
        self.system, self._capped = system, cap is not None
        shape = (min(cap or space.stock, space.stock) + 1, space.orders + 1, space.stock + 1)
        self.values, self._times, self.produce = np.zeros(shape), np.zeros(shape), np.zeros(shape, np.bool_)
        self.after, self.ship = np.zeros(shape[1:]), np.zeros(shape[1:], np.int64)
        self.gain = 0.0
        # The step is taken over a whole cycle, from just after a typical shipment. Over a short one it overshoots.
        self.typical_size = min(shape[0] - 1, formula_size(system))

    def start_from(self, near: Policy | None) -> None:
        if near and near.bounds and near.values is not None:
            self.values[:], self.gain = near.values[: len(self.values)], near.bounds[0]
        else:
            self.values[:] = fluid_values(self.system, self.values.shape)
        self.choose_shipments()
        self.improve()

    def choose_shipments(self) -> None:
        sweeps.best_shipments(self.system, self.values, self._capped, self.after, self.ship)

    def improve(self) -> float:
        """Returns the step in the gain."""
        sweeps.improve(self.system, self.gain, self.after, self.values, self._times, self.produce, self.ship)
        step = float(self.values[self.typical_size, 0, 0] / self._times[self.typical_size, 0, 0])
        self.gain += step
        sweeps.charge(self.values, self._times, step)
        return step

    def bounds(self) -> tuple[float, float]:
        return sweeps.gain_bounds(self.system, self.values, self._capped)


def optimise(
    system: System, space: Space, cap: int | None, tick: Tick, precision: float = 1e-8, *, near: Policy | None = None
) -> Policy:
    """`near` is the optimal policy with no cap, in the same space, from which a busy system's search starts."""
    iteration = _ValueIteration(system, space, cap)
    if is_busy(system):
        _approach_values(iteration, near, tick, 100 * precision)
    for done in range(1, _MOST_PASSES):
        tick()
        iteration.choose_shipments()
        if abs(iteration.improve()) <= precision * iteration.gain and done % 4 == 0:
            low, high = iteration.bounds()
            if high - low <= 100 * precision * iteration.gain:
                break
    else:
        low, high = iteration.bounds()
    return Policy(iteration.produce, iteration.ship, (low, high), None if cap else iteration.values)


def _approach_values(iteration: _ValueIteration, near: Policy | None, tick: Tick, precision: float) -> None:
    """Rounds of corrected passes. The corrections grow bolder while the bounds on the gain close, and else more wary.

    A round that doubles the gap between the bounds is undone.
    """
    system = iteration.system
    iteration.start_from(near)
    horizon, share, gap, chain = _FIRST_HORIZON * (25.0 if near else 1.0), _LARGEST_SHARE, np.inf, None
    kept = iteration.values.copy(), iteration.gain
    for _ in range(_MOST_ROUNDS):
        _corrected_passes(iteration, chain, share, tick, mixed=gap < 3 * iteration.gain)
        low, high = iteration.bounds()
        if chain:
            share = min(_LARGEST_SHARE, share * 1.2) if high - low < 0.8 * gap else max(_LEAST_SHARE, share / 2)
            if not high - low < 2 * gap:
                iteration.values[:], iteration.gain = kept
                horizon, chain = horizon / 3, None
                continue
        if (gap := high - low) <= precision * iteration.gain / 2:
            return
        kept, horizon = (iteration.values.copy(), iteration.gain), min(5 * horizon, _LONGEST_HORIZON)
        chain = CoarseChain(system, iteration.produce, iteration.ship, horizon / system.arrivals)


def _corrected_passes(
    iteration: _ValueIteration, chain: CoarseChain | None, share: float, tick: Tick, *, mixed: bool
) -> None:
    """Mixing is safe only once the policy has all but settled. Nothing ships from the first column, with no stock."""
    after, mixing = iteration.after[:, 1:], Anderson(_MIXED_PASSES)
    change = np.zeros(iteration.after.shape)
    for _ in range(_PASSES_IN_A_ROUND):
        tick()
        before = after.copy()
        iteration.choose_shipments()
        if chain:
            change[:, 1:] = after - before
            correction = chain.value_correction(change)
            after += share * (correction[:, 1:] - correction[0, iteration.typical_size])
        if chain and mixed:
            guess = mixing.mixed(np.append(after, iteration.gain), (after - before).ravel())
            after[:], iteration.gain = guess[:-1].reshape(after.shape), guess[-1]
        iteration.improve()


def simple_rule(space: Space, size: int, trigger: int, urgency: float) -> Policy:
    """Section 5."""
    second, orders, first = np.ogrid[: size + 1, : space.orders + 1, : size + 1]
    produce = (second - orders < trigger) & (first < size)
    produce[0, -1, :-1] = True
    return Policy(produce, np.where(first + urgency * orders >= size, first, 0)[0])


def measure(system: System, policy: Policy, tick: Tick) -> Performance:
    times, shipping = np.zeros(policy.produce.shape), np.zeros(policy.ship.shape)
    shipping[0, 0] = 1
    if is_busy(system):
        shipping = _approach_chances(system, policy, shipping, times, tick)
    for done in range(_MOST_PASSES):
        tick()
        following = sweeps.follow(system, policy.produce, policy.ship, shipping, times)
        if np.abs(following - shipping).sum() < _STEADY:
            break
        shipping = following if done < 40 else (following + 0.2 * shipping) / 1.2  # in case it cycles
    cycle = times.sum()
    second, orders, first = (times.sum(axis=axes) / cycle for axes in ((1, 2), (0, 2), (0, 1)))
    means = [float(each @ np.arange(len(each))) for each in (first, second, orders)]
    return Performance(means[0], means[1], means[2], 1 / cycle, first[-1], orders[-1])


def _approach_chances(system: System, policy: Policy, shipping: Floats, times: Floats, tick: Tick) -> Floats:
    """The nearest to steady that corrected passes bring the chances of shipping from each state."""
    chain = CoarseChain(system, policy.produce, policy.ship, _LONGEST_HORIZON / system.arrivals)
    mixing, best, least = Anderson(_MIXED_PASSES), shipping, np.inf
    for done in range(_MOST_ROUNDS * _PASSES_IN_A_ROUND):
        tick()
        following = sweeps.follow(system, policy.produce, policy.ship, shipping, times)
        if (moved := np.abs(following - shipping).sum()) < least:
            best, least = following, moved
        if not _STEADY / 2 < moved < 10:
            break
        if done:
            following = following + 0.5 * chain.chance_correction(following - shipping)
            following /= following.sum()
            following = mixing.mixed(following.ravel(), (following - shipping).ravel()).reshape(shipping.shape)
        shipping = following
    return np.asarray(best.clip(0) / best.clip(0).sum())


def warm_up() -> None:
    system = System(1.0, 1.2, 1.2, 1.0, 1.0, 1.0, 1.0)
    measure(system, optimise(system, Space(2, 2), None, lambda: None), lambda: None)
