"""Divides a network into groups of stages that no link joins.

The engine runs one group through a whole block of periods before the next, so that the group stays in the processor's
cache. On 10,000 stages that is more than twice as fast as running all of them period by period.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Ints, Network
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, Records

_FEWEST_STAGES = 20
_FEED_FIELDS = [name for name in records.STAGE.names or () if name.endswith("_feed")]


class Groups(NamedTuple):
    """`ranges` has a record for each group, which says where in `members` its indexes are."""

    ranges: Records
    members: Ints


def group_numbers(network: Network) -> list[int]:
    """By stage. Small connected parts share a group."""
    numbers, group, size = [0] * len(network.stages), 0, 0
    for part in network.parts():
        if size >= _FEWEST_STAGES:
            group, size = group + 1, 0
        size += len(part)
        for index in part:
            numbers[index] = group
    return numbers


def lay_out_groups(
    stages: Records, links: Records, lanes: Records, schedules: Records, projections: Records, feeds: int
) -> Groups:
    of_stage = stages["group"]
    of_schedule = of_stage[np.searchsorted(stages["parameter_start"], schedules[:, 0], side="right") - 1]
    of_feed = np.zeros(feeds + 1, np.int64)  # NONE, being -1, writes to the spare last entry
    for name in _FEED_FIELDS:
        of_feed[stages[name]] = of_stage
    of_feed[lanes["feed"]] = of_stage[links["source"][lanes["link"]]]
    of_feed[schedules[:, 1]] = of_schedule
    kinds = {
        "stage": of_stage,
        "feed": of_feed[:NONE],
        "schedule": of_schedule,
        "projection": of_stage[projections["stage"]],
    }
    ranges, start = np.zeros(of_stage.max() + 1, records.GROUP), 0
    for kind, groups in kinds.items():
        counts = np.bincount(groups, minlength=len(ranges))
        ranges[f"end_{kind}"] = ends = start + counts.cumsum()
        ranges[f"first_{kind}"] = ends - counts
        start += len(groups)
    return Groups(ranges, np.concatenate([groups.argsort(kind="stable") for groups in kinds.values()]))
