"""D_j: the demand during each stage's supply (the paper's section 3), on a lattice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import gammaincc

from scstudio.api import Distribution, Floats, normal_loss
from scstudio_serial_base_stock.lattice import Masses, point, spread, trimmed

_MOST_POINTS = 60_000
_STEPS_PER_STD, _STEPS_IN_A_LONG_LINE, _LONG_LINE = 600, 150, 12
# Siegmund's correction for a random walk's overshoot, in standard deviations.
_OVERSHOOT = 0.583
_COUNTED = ("poisson", "negative-binomial")


@dataclass(frozen=True)
class Demand:
    """A period's. `sizes` are those of orders, where it is compound Poisson."""

    distribution: Distribution
    mean: float
    variance: float
    sizes: Distribution | None = None

    @property
    def table(self) -> Distribution | None:
        return self.distribution if self.distribution.family == "table" else self.sizes

    @property
    def unit(self) -> int:
        """What every Poisson order is a multiple of, or 0 if some are not whole."""
        sizes = self.sizes.parameters if self.sizes else (1,)
        return 0 if any(size % 1 for size in sizes) else math.gcd(*map(int, sizes))

    @property
    def is_counted(self) -> bool:
        """Whether it comes as a Poisson stream of orders."""
        return self.distribution.family in _COUNTED


class Queue(NamedTuple):
    """Work waits with this `chance`, and then has the mean `length`. It is in multiples of `unit`, if that is set."""

    chance: float
    length: float
    unit: int = 0


@dataclass(frozen=True)
class Supply:
    """A lead time, its variance if orders keep their sequence, and the load ρ on the capacity before it."""

    lead_time: float
    variance: float = 0.0
    load: float = 0.0

    def queue(self, demand: Demand) -> Queue:
        """It keeps its size whatever the unit in which demand is counted."""
        if not self.load or not demand.variance:
            return Queue(0.0, 0.0)
        dispersion = demand.variance / demand.mean
        if demand.distribution.family == "poisson":  # one processor, with a random time for each order (3.4)
            return Queue(self.load, dispersion / (1 - self.load), demand.unit)
        # Other demand has no orders to count, so the capacity is a fixed limit a period (Glasserman and Tayur 1996).
        heavy_traffic = dispersion * self.load / (1 - self.load) / 2
        mean = heavy_traffic * math.exp(-_OVERSHOOT * math.sqrt(demand.variance) / heavy_traffic)
        length = heavy_traffic + (0.0 if demand.distribution.family == "normal" else dispersion)
        return Queue(mean / length, length)

    def moments(self, demand: Demand) -> tuple[float, float]:
        chance, length, unit = self.queue(demand)
        variance = demand.variance * self.lead_time + demand.mean**2 * self.variance
        queue_variance = chance * length * ((2 - chance) * length - unit)
        return demand.mean * self.lead_time + chance * length, variance + queue_variance


@dataclass(frozen=True)
class Lattice:
    """`exact`: demand is in whole units, and each one is a step."""

    step: float
    exact: bool
    demands: list[Masses]
    variances: Floats


def on_lattice(demand: Demand, supplies: Sequence[Supply]) -> Lattice:
    means, variances = np.array([supply.moments(demand) for supply in supplies]).T
    largest = max(demand.table.parameters) if demand.table else 0.0
    tail = max(_tail(demand, each) + each.queue(demand).length for each in supplies) + (largest if demand.sizes else 0)
    width = 20 * math.sqrt(variances.sum()) + 35 * tail + 2 * largest
    whole = not demand.table or all(value % 1 == 0 for value in demand.table.parameters)
    tabulated = demand.distribution.family == "table" and not any(each.variance for each in supplies)
    in_range = width <= _MOST_POINTS and means.sum() < 1e12
    exact = whole and in_range and (tabulated or (demand.is_counted and not _too_even(demand)))
    steps = _STEPS_PER_STD if len(supplies) <= _LONG_LINE else _STEPS_IN_A_LONG_LINE
    step = 1.0 if exact else max(math.sqrt(variances.sum()) / steps, width / _MOST_POINTS, 1e-11 * means.sum()) or 1.0
    demands = {}
    for supply in set(supplies):
        masses = _counted(demand, supply) if exact and not tabulated else _measured(demand, supply, step)
        queue = supply.queue(demand)
        spacing = (queue.unit or 1) if exact else 1
        demands[supply] = (
            masses.plus(_geometric(queue.chance, queue.length / step, spacing)) if queue.chance else masses
        )
    return Lattice(step, exact, [demands[supply] for supply in supplies], variances / step**2)


def _too_even(demand: Demand) -> bool:
    return demand.distribution.family == "negative-binomial" and demand.variance <= demand.mean * (1 + 1e-9)


def _tail(demand: Demand, supply: Supply) -> float:
    """The scale of an exponential tail, if it has one."""
    skewed = demand.distribution.family not in ("normal", "table") or supply.variance
    random = demand.mean * supply.variance / supply.lead_time if supply.variance else 0.0
    return demand.variance / demand.mean + random if skewed else 0.0


def _counted(demand: Demand, supply: Supply) -> Masses:
    """From the generating function. A random lead time is taken as gamma."""
    mean, variance = Supply(supply.lead_time, supply.variance).moments(demand)
    largest = max(demand.sizes.parameters) if demand.sizes else 1
    start = max(0, math.floor(mean - 9 * math.sqrt(variance)))
    size = fft.next_fast_len(
        int(mean - start + 10 * math.sqrt(variance) + 35 * (_tail(demand, supply) + largest)), True
    )
    angles = -2j * np.pi * np.arange(size // 2 + 1) / size
    if demand.sizes:
        rates = demand.mean * np.array(demand.sizes.weights) / np.dot(demand.sizes.weights, demand.sizes.parameters)
        exponent = np.expm1(np.outer(angles, demand.sizes.parameters)) @ rates
    elif demand.distribution.family == "poisson":
        exponent = demand.mean * np.expm1(angles)
    else:
        odds = demand.variance / demand.mean - 1
        exponent = -demand.mean / odds * np.log(1 - odds * np.expm1(angles))
    logarithm = supply.lead_time * exponent
    if supply.variance > 1e-8 * supply.lead_time**2:
        scale = supply.variance / supply.lead_time
        logarithm = -supply.lead_time / scale * np.log(1 - scale * exponent)
    return trimmed(start, np.roll(fft.irfft(np.exp(logarithm), size), -(start % size)))


def _measured(demand: Demand, supply: Supply, step: float) -> Masses:
    if demand.distribution.family == "table" and not supply.variance:
        weights = np.array(demand.distribution.weights)
        period = spread(np.array(demand.distribution.parameters) / step, weights)
        whole, part = divmod(round(supply.lead_time, 9), 1)
        places = np.append(np.array(demand.distribution.parameters) / step, 0)
        # A part of a period is a whole one with that probability.
        return period.times(int(whole)).plus(spread(places, np.append(part * weights / weights.sum(), 1 - part)))
    mean, variance = Supply(supply.lead_time, supply.variance).moments(demand)
    mean, variance = mean / step, variance / step**2
    if variance < 0.3 or not mean:
        return point(mean)
    std = math.sqrt(variance - 1 / 6)  # dividing weight between points adds the sixth
    tail = _tail(demand, supply) / step if mean < 1000 * std else 0.0
    low = max(mean - 8 * std, 0 if tail else -math.inf)
    points = np.arange(math.floor(low) - 1, math.ceil(mean + 8 * std + 30 * tail) + 2)
    if tail:
        shape, at = (mean / std) ** 2, np.maximum(points, 0) * mean / std**2
        loss = mean * gammaincc(shape + 1, at) - points * gammaincc(shape, at)
    else:
        loss = std * normal_loss((points - mean) / std)
    values = np.diff(loss, 2)
    values[values < 1e-14 * np.maximum(loss[1:-1], 0)] = 0
    return trimmed(int(points[1]), values / values.sum())


def _geometric(chance: float, length: float, spacing: int) -> Masses:
    """Above 0 with this chance, and then geometric on multiples of `spacing`, with the mean `length`."""
    count = length / spacing
    chance, count = chance * min(1.0, count), max(1.0, count)
    waiting = (1 - 1 / count) ** np.arange(int(35 * count))
    return spread(spacing * np.arange(len(waiting) + 1.0), np.append(1 - chance, chance * waiting / waiting.sum()))
