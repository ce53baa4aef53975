"""How much of a customer's allowed shortfall, 1 − its fill rate target, each stocking point may use.

A unit is late if any stock that supplies it runs short, so the points' shortfalls must add up to no more than the
customer's. Each gets a part in proportion to its net replenishment time τ. Along a path those add up to the same time
wherever the stock sits, so a point's need still depends on its own τ alone, and a single stock gets the whole.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scstudio.api import Floats
from scstudio_safety_stock.nodes import Node
from scstudio_safety_stock.placement import NO_LIMIT, Placement

# Kept for a stage that has to hold stock in any plan: its τ may be short, but its stock is the dearest.
_RESERVED = 0.5
_LEAST_SHORTFALL = 1e-9


def allowed_shortfalls(nodes: Sequence[Node], timing: Placement, longest: int) -> Floats:
    """By [point, step]. It is infinite at a point that supplies no fill rate target."""
    size, steps = len(nodes), np.arange(longest + 1).clip(1)
    allowed = np.full((size, longest + 1), np.inf)
    at_once = np.zeros(size, np.int64)
    own_time = timing.inbound(at_once) + timing.lead_time
    whole_time = replace(timing, earliest=at_once).longest_useful(np.full(size, NO_LIMIT))
    inputs = np.bincount(timing.targets, minlength=size)
    most, per_step = [np.inf] * size, [np.inf] * size  # for each point's suppliers together
    for index, node in enumerate(nodes):
        if node.faces_demand and node.stage["fill_rate_target"]:
            shortfall = 1 - node.stage["fill_rate_target"]
            wait = timing.latest[index]
            reserved = 1.0 if not inputs[index] else _RESERVED if own_time[index] > wait else 0.0
            most[index] = shortfall * (1 - reserved)
            per_step[index] = most[index] / max(1, whole_time[index] - wait)
            allowed[index] = np.minimum(shortfall * reserved + per_step[index] * steps, shortfall)
    own_most, own_per_step = [np.inf] * size, [np.inf] * size
    for source, target in zip(timing.sources[::-1].tolist(), timing.targets[::-1].tolist(), strict=True):
        # Any part can hold up an assembly, but an alternative source delays only its own share.
        parts = 1 if nodes[target].stage["sourcing"] == "any" else int(inputs[target])
        own_most[source] = min(own_most[source], min(most[target], own_most[target]) / parts)
        own_per_step[source] = min(own_per_step[source], min(per_step[target], own_per_step[target]) / parts)
    as_supplier = np.minimum(np.outer(own_per_step, steps), np.array(own_most)[:, None])
    return np.asarray(np.minimum(allowed, as_supplier).clip(_LEAST_SHORTFALL))
