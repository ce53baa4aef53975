"""The two stages as rates and costs, and what follows from those alone.

arrivals, first_rate, second_rate     λ, μ1, μ2
first_holding, second_holding         h1, h2
waiting, shipment                     b, K
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from scstudio.api import Network

# About 500 MB.
MOST_STATES = 15_000_000
# Above this utilisation, plain passes are slow to settle.
_BUSY = 0.7


class System(NamedTuple):
    arrivals: float
    first_rate: float
    second_rate: float
    first_holding: float
    second_holding: float
    waiting: float
    shipment: float


class Space(NamedTuple):
    """The most stock at either stage, and the most orders waiting."""

    stock: int
    orders: int

    def states(self, cap: int | None = None) -> int:
        return (self.stock + 1) * (min(cap or self.stock, self.stock) + 1) * (self.orders + 1)


def system_of(network: Network) -> System:
    """Parts are counted in kits: enough for one product."""
    (first, second), link = network.stages, network.links[0]
    rates = second.mean_flow, first["capacity"] / link.usage, second["capacity"]
    costs = first["holding_cost"] * link.usage, second["holding_cost"], second["backorder_cost"], link["shipment_cost"]
    return System(*map(float, (*rates, *costs)))


def economic_size(system: System) -> float:
    """Equation 1."""
    holding = system.first_holding * system.arrivals / system.first_rate + system.second_holding
    return math.sqrt(2 * system.arrivals * system.shipment / holding)


def formula_size(system: System) -> int:
    return max(1, math.ceil(economic_size(system) - 1e-9))


def production_trigger(system: System, size: int) -> int:
    """L: the least number of orders that is not exceeded, nine times in ten, while a shipment is made."""
    mean, trigger, total = system.arrivals * size / system.first_rate, 0, 0.0
    while (total := total + math.exp(trigger * math.log(mean) - mean - math.lgamma(trigger + 1))) < 0.9:
        trigger += 1
    return trigger


def order_urgency(system: System) -> float:
    """α."""
    return system.waiting / system.first_holding * system.second_rate / system.first_rate


def is_busy(system: System) -> bool:
    return system.arrivals > _BUSY * min(system.first_rate, system.second_rate)


def fluid_values(system: System, shape: tuple[int, ...]) -> Any:
    """The cost of waiting until each stage has worked off its backlog, if nothing were random, by state."""
    import numpy as np

    second_stock, orders, first_stock = np.indices(shape, sparse=True)
    unmade = (orders - first_stock - second_stock).clip(0)
    times = unmade**2 / (system.first_rate - system.arrivals) + orders**2 / (system.second_rate - system.arrivals)
    return system.waiting * times / 2


def first_space(system: System, cap: int) -> Space:
    """A first guess, to be grown until its edge does not matter."""
    size, busy = economic_size(system), system.arrivals / min(system.first_rate, system.second_rate)
    first_busy = system.arrivals / system.first_rate
    buffer = math.log1p(system.waiting / system.first_holding) / -math.log(first_busy)
    waits = size * min(4.0, math.sqrt(system.second_holding / system.waiting))
    return Space(int(max(1.5 * size + buffer, cap) + 12), int(waits + 19 / -math.log(busy) + 5))
