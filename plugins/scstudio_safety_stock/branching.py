"""Chooses which variable's range to split."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Floats
from scstudio_safety_stock.graph import Flags, Graph, cheapest_labels, per_label


class Split(NamedTuple):
    """One variable's label indexes, in two halves."""

    lower: slice
    upper: slice


def choose_split(graph: Graph, keep: Flags, label_bound: Floats) -> Split | None:
    """None if every variable is down to one kept label.

    Where the bound falls short, the relaxation mixes labels that nearly tie. So take a variable with many edges
    whose best label has a close rival far away, and cut between the two. Probing several candidates with a few
    sweeps each costs as much as it saves.
    """
    starts, count = graph.label_start[:-1], len(graph.origin)
    degree = np.maximum(1, np.bincount(graph.tail, minlength=count) + np.bincount(graph.head, minlength=count))
    best = cheapest_labels(graph, label_bound)
    distance = np.abs(graph.label - per_label(graph, graph.label[best]))
    is_rival = keep & (distance > 0)
    if not is_rival.any():
        return None
    excess = (label_bound - per_label(graph, label_bound[best])) / per_label(graph, degree)
    slopes = np.minimum.reduceat(np.where(is_rival, excess / np.maximum(distance, 1), np.inf), starts)
    softness = 4 * float(np.quantile(slopes[np.isfinite(slopes)], 0.8)) + 1e-14
    appeal = np.where(is_rival, np.log(np.maximum(distance, 1)) / 2 - excess / softness, -np.inf)
    rival = cheapest_labels(graph, -appeal)
    variable = int(np.argmax(appeal[rival] + 2 * np.log(degree)))
    first, end = graph.label_start[variable : variable + 2]
    centre = (graph.label[best[variable]] + graph.label[rival[variable]]) // 2
    middle = first + np.searchsorted(graph.label[first:end], centre, side="right")
    return Split(slice(first, middle), slice(middle, end))
