"""The search for the best ladder: one threshold at a time, over all its range, on the exact profit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numba import njit

from scstudio.api import Floats
from scstudio_subcontracting.steady_state import System, profit_rate

_GOLDEN = 0.381966011250105
_MOST_ROUNDS = 40
_NOISE = 1e-12


def best_levels(system: System, tick: Callable[[], None], *, blind: bool = False, hint: Floats | None = None) -> Floats:
    """A `blind` ladder is the same in both states. `hint`, a ladder for a like system, replaces the usual starts."""
    count, places = len(system.margins), _places(system)
    alone = np.full((2, count), places[0])
    alone[:, 0] = 0
    starts = [alone, np.zeros((2, count))][:count] if hint is None else [hint.copy()]
    for levels in starts:
        profit = profit_rate(system, levels)
        for _ in range(_MOST_ROUNDS):
            before = profit
            for source in range(count):
                tick()
                # The best source works up to the hedging point in either state.
                for state in (-1,) if blind or source == 0 else (1, 0, -1):
                    profit = _place(system, levels, state, source, places, profit)
            if profit - before <= 1e-7 * abs(profit):
                break
    return max(starts, key=lambda levels: profit_rate(system, levels))


def _places(system: System) -> Floats:
    """Where to try a threshold. The first is never reached, and stock at the last costs more to hold than it earns."""
    swing = system.demand.max() / system.leaving.max()
    highest = system.demand.max() * max(system.margins[0], 0) / system.holding if system.holding else 0.0
    above = np.geomspace(min(swing, highest) / 100, highest, 12) if highest > 1e-200 else np.zeros(0)
    below = system.edges[np.linspace(0, len(system.edges) - 1, 10).astype(int)]
    return np.unique([2 * system.edges[0] - swing, *below, *(below[-2] * np.array([0.1, 0.4])), *above])


@njit(cache=True, nogil=True)
def _moved(levels: Floats, state: int, source: int, level: float) -> Floats:
    """Others give way, so that a better source, or the harder state, never has a lower threshold. State −1 is both."""
    moved = levels.copy()
    for row in range(2):
        for other in range(levels.shape[1]):
            if other <= source and (state < 0 or row >= state or other == 0):
                moved[row, other] = max(moved[row, other], level)
            if other >= source and (state < 0 or row <= state):
                moved[row, other] = min(moved[row, other], level)
    return moved


def _place(system: System, levels: Floats, state: int, source: int, places: Floats, profit: float) -> float:
    """Moves one threshold to its best level, and returns the profit then."""
    level, best = _best_of(system, levels, state, source, places, levels[state, source], profit)
    low = places[max(0, int(np.searchsorted(places, level)) - 1)]
    high = places[min(len(places) - 1, int(np.searchsorted(places, level, side="right")))]
    level, best = _golden_section(system, levels, state, source, low, high, level, best)
    if best > profit:  # it is often best just at a step of the defection
        nearest = system.edges[[np.abs(system.edges - level).argmin()]]
        level, best = _best_of(system, levels, state, source, nearest, level, best)
        levels[:] = _moved(levels, state, source, level)
    return best


@njit(cache=True, nogil=True)
def _best_of(
    system: System, levels: Floats, state: int, source: int, places: Floats, level: float, best: float
) -> tuple[float, float]:
    for place in places:
        value = profit_rate(system, _moved(levels, state, source, place))
        if value > best + _NOISE * abs(best):
            level, best = place, value
    return level, best


@njit(cache=True, nogil=True)
def _golden_section(
    system: System, levels: Floats, state: int, source: int, low: float, high: float, level: float, best: float
) -> tuple[float, float]:
    for _ in range(16):
        trial = level + _GOLDEN * (high - level if high - level > level - low else low - level)
        value = profit_rate(system, _moved(levels, state, source, trial))
        if value > best + _NOISE * abs(best):
            level, trial, best = trial, level, value
        low, high = (low, trial) if trial > level else (trial, high)
    return level, best


def warm_up() -> None:
    pair = np.array([1.0, 3.0])
    system = System(pair, pair, np.full((2, 1), 2.0), np.ones(1), 1.0, np.array([-1.0, 0.0]), np.array([0.0, 0.5]))
    best_levels(system, lambda: None)
