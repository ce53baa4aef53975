"""The work that waits for a stage's capacity. It is covered by the base stock, but is not stock on hand."""

from __future__ import annotations

import math

import numpy as np

from scstudio.api import Floats
from scstudio_safety_stock.bounds import Streams

# Siegmund's correction for a random walk's overshoot, in standard deviations.
_OVERSHOOT = 0.583


def random_queue(demand: Streams, factor: Floats, capacity: Floats, shortfalls: Floats | None) -> tuple[Floats, Floats]:
    """Its mean, and by [point, step] how far above that the stock must reach for the safety factor and the fill rate.

    Its tail is taken as exponential (Glasserman and Tayur 1996). Skewed demand lengthens it.
    """
    mean, above = np.zeros(len(capacity)), np.zeros((len(capacity), 1) if shortfalls is None else shortfalls.shape)
    for at in np.flatnonzero((capacity > demand.mean) & (demand.std > 1e-100)).tolist():
        heavy_traffic = demand.std[at] ** 2 / (2 * (capacity[at] - demand.mean[at]))
        mean[at] = heavy_traffic * math.exp(-min(700.0, _OVERSHOOT * demand.std[at] / heavy_traffic))
        scale = heavy_traffic + demand.lump[at] / 2
        risk = np.full(len(above[at]), math.erfc(factor[at] / math.sqrt(2)) / 2)
        if shortfalls is not None and shortfalls[at, 0] < np.inf:  # while it is behind, its whole output is late
            risk = np.minimum(risk, shortfalls[at] * demand.mean[at] / capacity[at])
        above[at] = (scale * np.log(np.maximum(1.0, mean[at] / scale / risk.clip(1e-300))) - mean[at]).clip(0)
    return mean, above


def batch_queue(mean: Floats, batched: Floats, interval: Floats, capacity: Floats, tick: float) -> Floats:
    """Its mean, where the part `batched` of mean demand arrives all at once, every `interval` periods."""
    queue, rows = np.zeros(len(mean)), (capacity > mean) & (batched > 0)
    batch, cleared = (batched * interval)[rows], (capacity - mean + batched)[rows] * tick
    ticks = np.floor(batch / cleared)
    queue[rows] = ticks * (batch - cleared * (ticks + 1) / 2) * tick / interval[rows]
    return queue
