"""How much of a customer's allowed shortfall, 1 − its fill rate target, each stocking point may use.

A unit is late if any stock that supplies it runs short, so the points' shortfalls must add up to no more than the
customer's. Each gets a part in proportion to its net replenishment time τ. Along a path those add up to the same time
wherever the stock sits, so a point's need still depends on its own τ alone, and a single stock gets the whole.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Ints
from scstudio_safety_stock.nodes import Node
from scstudio_safety_stock.problem import NO_LIMIT, Placement

# Kept for a stage that has to hold stock in any plan: its τ may be short, but its stock is the dearest.
_RESERVED = 0.5
_LEAST_SHORTFALL = 1e-9


class Shortfalls(NamedTuple):
    """By point: what its own outside demand allows, and what its customers allow it as a supplier."""

    reserved: Floats
    per_step: Floats
    most: Floats
    per_step_as_supplier: Floats
    most_as_supplier: Floats

    def at(self, points: Ints, steps: Ints) -> Floats:
        """By [point, column], as `steps` is. It is infinite at a point that supplies no fill rate target."""
        reserved, per_step, most, per_step_as_supplier, most_as_supplier = (each[points, None] for each in self)
        own = np.minimum(reserved + per_step * steps.clip(1), most)
        as_supplier = np.minimum(per_step_as_supplier * steps.clip(1), most_as_supplier)
        return np.asarray(np.minimum(own, as_supplier).clip(_LEAST_SHORTFALL))


def allowed_shortfalls(nodes: Sequence[Node], timing: Placement) -> Shortfalls:
    size = len(nodes)
    kept_back, whole = np.zeros(size), np.full(size, np.inf)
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
            kept_back[index], whole[index] = shortfall * reserved, shortfall
    own_most, own_per_step = [np.inf] * size, [np.inf] * size
    for source, target in zip(timing.sources[::-1].tolist(), timing.targets[::-1].tolist(), strict=True):
        # Any part can hold up an assembly, but an alternative source delays only its own share.
        parts = 1 if nodes[target].stage["sourcing"] == "any" else int(inputs[target])
        own_most[source] = min(own_most[source], min(most[target], own_most[target]) / parts)
        own_per_step[source] = min(own_per_step[source], min(per_step[target], own_per_step[target]) / parts)
    return Shortfalls(kept_back, np.array(per_step), whole, np.array(own_per_step), np.array(own_most))
