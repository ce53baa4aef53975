"""The network as arrays. Stages run from sources to customers, and links are sorted by target."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Floats, Ints, Network, Stage, steps_up
from scstudio_service_level_network.checks import window


class Layout(NamedTuple):
    """Stage i's inbound links are `first_link[i]` to `first_link[i + 1]`. `target` is 0 without outside demand.

    `fraction` is a link's part of the orders among alternative sources, and 0 in an assembly.
    """

    mean: Floats
    value: Floats
    lead_time: Floats
    lead_variance: Floats
    window: Ints
    target: Floats
    first_link: Ints
    sources: Ints
    transit: Ints
    usage: Floats
    fraction: Floats


def layout_of(network: Network) -> Layout:
    stages, links = network.stages, [link for link in network.links if link.usage]
    values = np.array([stage.unit_value for stage in stages], np.float64)
    return Layout(
        mean=np.array([stage.mean_flow for stage in stages], np.float64),
        value=values if values.any() else np.ones(len(stages)),
        lead_time=np.array([s["lead_time"] if s["lead_time_std"] else steps_up(s["lead_time"]) for s in stages], float),
        lead_variance=network.stage_array("lead_time_std") ** 2,
        window=np.array([window(stage) for stage in stages], np.int64),
        target=np.array([_target(stage) for stage in stages], np.float64),
        first_link=np.searchsorted([link.target.index for link in links], np.arange(len(stages) + 1)).astype(np.int64),
        sources=np.array([link.source.index for link in links], np.int64),
        transit=np.array([steps_up(link["lead_time"]) for link in links], np.int64),
        usage=np.array([link.usage for link in links], np.float64),
        fraction=np.array([link.fraction if link.target["sourcing"] == "any" else 0 for link in links], np.float64),
    )


def _target(stage: Stage) -> float:
    """The share of its units to deliver on time."""
    return float(stage["fill_rate_target"] or stage["service_level"]) if stage.has_demand else 0.0


def link_targets(layout: Layout) -> Ints:
    return np.repeat(np.arange(len(layout.mean)), np.diff(layout.first_link))
