"""The work that waits for a stage's capacity. It is covered by the base stock, but is not stock on hand."""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats
from scstudio_safety_stock.bounds import Streams, risks_of

# Siegmund's correction for a random walk's overshoot, in standard deviations.
_OVERSHOOT = 0.583


def random_queue(demand: Streams, factor: Floats, capacity: Floats, shortfalls: Floats | None) -> tuple[Floats, Floats]:
    """Its mean, and by [point, step] how far above that the stock must reach for the safety factor and the fill rate.

    Its tail is taken as exponential (Glasserman and Tayur 1996). Skewed demand lengthens it.
    """
    mean, above = np.zeros(len(capacity)), np.zeros((len(capacity), 1) if shortfalls is None else shortfalls.shape)
    rows = (capacity > demand.mean) & (demand.std > 1e-100)
    flow, std, lump, most = (each[rows, None] for each in (demand.mean, demand.std, demand.lump, capacity))
    heavy_traffic = std**2 / (2 * (most - flow))
    queue = heavy_traffic * np.exp(-np.minimum(700.0, _OVERSHOOT * std / heavy_traffic))
    scale, risk = heavy_traffic + lump / 2, risks_of(factor[rows])[:, None]
    if shortfalls is not None:  # while it is behind, its whole output is late
        risk = np.where(shortfalls[rows] < np.inf, np.minimum(risk, shortfalls[rows].clip(max=1) * flow / most), risk)
    mean[rows] = queue[:, 0]
    above[rows] = (scale * np.log(np.maximum(1.0, queue / scale / risk.clip(1e-300))) - queue).clip(0)
    return mean, above


def batch_queue(mean: Floats, batched: Floats, interval: Floats, capacity: Floats, tick: float) -> Floats:
    """Its mean, where the part `batched` of mean demand arrives all at once, every `interval` periods."""
    queue, rows = np.zeros(len(mean)), (capacity > mean) & (batched > 0)
    batch, cleared = (batched * interval)[rows], (capacity - mean + batched)[rows] * tick
    ticks = np.floor(batch / cleared)
    queue[rows] = ticks * (batch - cleared * (ticks + 1) / 2) * tick / interval[rows]
    return queue
