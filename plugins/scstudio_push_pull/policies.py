"""Finds policies, and measures them exactly from their steady state."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scstudio_push_pull import sweeps
from scstudio_push_pull.system import Space, System, formula_size

Tick = Callable[[], None]
_MOST_PASSES = 4000


@dataclass(frozen=True)
class Policy:
    """`ship` is by [orders, first-stage stock], and `produce` also by the second stage's stock, after shipping."""

    produce: Any
    ship: Any
    bounds: tuple[float, float] | None = None


@dataclass(frozen=True)
class Performance:
    """Averages over time. The edges are the shares of it with all stock at the limit, or all orders."""

    first_stock: float
    second_stock: float
    orders: float
    shipments: float
    stock_edge: float
    order_edge: float


def optimise(system: System, space: Space, cap: int | None, tick: Tick, precision: float = 1e-8) -> Policy:
    """Relative value iteration from shipment to shipment, with a Newton step on the average cost."""
    shape = (min(cap or space.stock, space.stock) + 1, space.orders + 1, space.stock + 1)
    values, times, produce = np.zeros(shape), np.zeros(shape), np.zeros(shape, np.bool_)
    after, ship = np.zeros(shape[1:]), np.zeros(shape[1:], np.int64)
    gain, low, high = 0.0, 0.0, np.inf
    # The step is taken over a whole cycle, from just after a typical shipment. Over a short one it overshoots.
    reference = min(shape[0] - 1, formula_size(system)), 0, 0
    for done in range(1, _MOST_PASSES):
        tick()
        sweeps.best_shipments(system, values, cap is not None, after, ship)
        sweeps.improve(system, gain, after, values, times, produce, ship)
        step = values[reference] / times[reference]
        gain += step
        times *= step
        values -= times
        if abs(step) <= precision * gain and done % 4 == 0:
            low, high = sweeps.gain_bounds(system, values, cap is not None)
            if high - low <= 100 * precision * gain:
                break
    else:
        low, high = sweeps.gain_bounds(system, values, cap is not None)
    return Policy(produce, ship, (low, high))


def simple_rule(space: Space, size: int, trigger: int, urgency: float) -> Policy:
    """Section 5."""
    second, orders, first = np.ogrid[: size + 1, : space.orders + 1, : size + 1]
    produce = (second - orders < trigger) & (first < size)
    produce[0, -1, :-1] = True
    return Policy(produce, np.where(first + urgency * orders >= size, first, 0)[0])


def measure(system: System, policy: Policy, tick: Tick) -> Performance:
    times, shipping = np.zeros(policy.produce.shape), np.zeros(policy.ship.shape)
    shipping[0, 0] = 1
    for done in range(_MOST_PASSES):
        tick()
        following = sweeps.follow(system, policy.produce, policy.ship, shipping, times)
        if np.abs(following - shipping).sum() < 1e-10:
            break
        shipping = following if done < 40 else (following + 0.2 * shipping) / 1.2  # in case it cycles
    cycle = times.sum()
    second, orders, first = (times.sum(axis=axes) / cycle for axes in ((1, 2), (0, 2), (0, 1)))
    means = [float(each @ np.arange(len(each))) for each in (first, second, orders)]
    return Performance(means[0], means[1], means[2], 1 / cycle, first[-1], orders[-1])


def warm_up() -> None:
    system = System(1.0, 2.0, 2.0, 1.0, 1.0, 1.0, 1.0)
    measure(system, optimise(system, Space(2, 2), None, lambda: None), lambda: None)
