"""Profiles for stages whose stock does not simply move with the level: those that lose sales, or have outages.

Such a stage is run at several levels, and its profile is drawn through what they gave.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from scstudio.api import Floats
from scstudio_replenishment.profiles import Figures, Profiles

_POINTS = 300
# In standard deviations of the shortfall: how far beyond the levels tried a profile is drawn.
_REACH = 1.5
_RAREST = 1e-7


def profile_through(runs: Sequence[Figures], stage: int, unit: float, lowest: float, spread: float) -> Profiles:
    """Stock is drawn in straight lines, and shortages so on a logarithmic scale. A later run outweighs an earlier."""
    by_level = {run.level[stage]: run for run in runs}
    tried = np.array(sorted(by_level))
    reach = max(_REACH * spread, unit)
    even = np.linspace(max(lowest, tried[0] - reach), tried[-1] + reach, _POINTS)
    levels = np.union1d(np.round(even / unit) * unit, tried)

    def column(name: str) -> Floats:
        return np.array([getattr(by_level[level], name)[stage] for level in tried])

    def shortage(name: str) -> Floats:
        logarithms = np.minimum.accumulate(np.log(np.maximum(column(name), _RAREST)))
        drawn = np.exp(np.minimum(_extended(levels, tried, logarithms), 100))
        return np.where(drawn > 1.01 * _RAREST, drawn, 0.0)

    on_hand = np.maximum(0.0, _extended(levels, tried, column("on_hand")))
    late, short = (np.minimum(1.0, shortage(name)) for name in ("late", "short"))
    return Profiles(np.full(len(levels), stage), levels, on_hand, shortage("backorders"), late, short)


def _extended(levels: Floats, tried: Floats, values: Floats) -> Floats:
    """Interpolated, with the outer lines carried on."""
    if len(tried) == 1:
        return np.full(len(levels), values[0])
    line = np.clip(np.searchsorted(tried, levels) - 1, 0, len(tried) - 2)
    slopes = np.diff(values) / np.diff(tried)
    drawn: Floats = values[line] + slopes[line] * (levels - tried[line])
    return drawn
