"""What follows from a steady state: service, calls on each source, waits and a sample path (sections 8.3 to 8.5)."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.random import Generator

from scstudio.api import Floats
from scstudio_subcontracting.steady_state import Pieces, System


def service(system: System, found: Pieces) -> dict[str, float]:
    chance, sold = found.chance.sum(axis=0), (found.chance * found.sales).sum(axis=0)
    demand, throughput, ready = found.chance.sum(axis=1) @ system.demand, sold.sum(), found.bottom >= 0
    backlog, stock, kept_waiting = chance @ (-found.centre).clip(0), chance @ found.centre.clip(0), sold[~ready].sum()
    return {
        "throughput": throughput,
        "demand_captured": throughput / demand,
        "fill_rate": sold[ready].sum() / demand,
        "time_without_backlog": chance[ready].sum(),
        "average_on_hand": stock,
        "average_backorders": backlog,
        "average_wait": backlog / throughput if throughput > 1e-200 else 0.0,
        "wait_if_waiting": backlog / kept_waiting if kept_waiting > 1e-200 else 0.0,
    }


def calls(system: System, found: Pieces) -> tuple[Floats, Floats, Floats]:
    """By source: its mean rate, the share of time that it delivers, and how often it starts.

    Equation 91 counts only the starts as x falls. Those at a change of state are added, which makes it exact.
    """
    chance, working = found.chance[..., None], found.rates > 0
    at_changes = (chance * system.leaving[:, None, None] * (~working & working[::-1])).sum(axis=(0, 1))
    falling = working[1 - found.rising]
    starts = at_changes + found.crossings[:-1] @ (falling[:-1] & ~falling[1:])
    return (chance * found.rates).sum(axis=(0, 1)), (chance * working).sum(axis=(0, 1)), starts


def _legs(found: Pieces, state: int, x: float) -> Iterator[tuple[float, float, float]]:
    """The duration, the drift and the supply of each leg from x, while the state lasts. The last has no end."""
    rises, last = state == found.rising, len(found.top) - 1
    for piece in range(1, last) if rises else range(last - 1, 0, -1):
        supply, end = float(found.rates[state, piece].sum()), float(found.top[piece] if rises else found.bottom[piece])
        if end > x if rises else end < x:
            drift = supply - float(found.sales[state, piece])
            yield (end - x) / drift, drift, supply
            x = end
    yield math.inf, 0.0, float(found.sales[state, last if rises else 0])


def wait_bounds(found: Pieces, backlog: float) -> tuple[float | None, float | None]:
    """Equations 85 to 90: the waits if one state or the other were to last. None is no end."""
    waits = []
    for state in range(2):
        ahead, time = backlog, 0.0
        for duration, _, supply in _legs(found, state, -backlog):
            if supply > 1e-200 and supply * duration >= ahead:
                waits.append(time + ahead / supply)
                break
            ahead, time = ahead - supply * duration, time + duration
    return min(waits, default=None), max(waits) if len(waits) == 2 else None


def sample_path(system: System, found: Pieces, rng: Generator, spells: int = 24) -> tuple[list[float], list[float]]:
    times, path = [0.0], [float(found.top[-1])]
    for state in [found.rising, 1 - found.rising] * (spells // 2):
        left = rng.exponential(1 / system.leaving[state])
        for duration, drift, _ in _legs(found, state, path[-1]):
            times.append(times[-1] + min(left, duration))
            path.append(path[-1] + drift * min(left, duration))
            if (left := left - duration) <= 0:
                break
    return times, path


def likely_range(found: Pieces) -> tuple[float, float]:
    """The resting points, less any far end at which x almost never is."""
    ends = np.array([found.bottom[0], found.top[-1]])
    grid = np.linspace(ends[0], ends[1], 2001)
    below = chance_below(found, grid)
    return float(grid[np.searchsorted(below, 1e-4).clip(1, 2000) - 1]), float(ends[1])


def chance_below(found: Pieces, places: Floats) -> Floats:
    """P(x ≤ each place)."""
    width, chance = found.top - found.bottom, found.chance.sum(axis=0)
    part = np.where(width > 0, (places[:, None] - found.bottom) / np.where(width > 0, width, 1), 0).clip(0, 1)
    flux = np.log(np.maximum(found.crossings, 1e-300))
    growth = (flux - np.roll(flux, 1)).clip(-600, 600)
    growth[np.abs(growth) < 1e-9] = 1e-9
    share = np.where(width > 0, np.expm1(growth * part) / np.expm1(growth), places[:, None] >= found.top)
    return np.asarray(share @ chance)
