"""Divides a network into groups of stages that no link joins.

The engine runs one group through a whole block of periods before the next, so that the group stays in the processor's
cache. On 10,000 stages that is more than twice as fast as running all of them period by period.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from scstudio.api import Ints, Network
from scstudio_simulation.engine import records
from scstudio_simulation.engine.records import NONE, PERIODS_IN_A_SWEEP, Records

_FEWEST_STAGES = 20
_MOST_BYTES_IN_A_SWEEP = 64 * 2**20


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


def lay_out_sweeps(stages: Records, links: Records, lanes: Records, allowed: Records, start: int) -> int:
    """Give room to the stages of each group that can be swept, from `start` in the buffer. Return where that ends.

    `allowed` says by stage whether its policy and the settings allow it. The groups run one after another, so they
    all use the same room.
    """
    group, rows = stages["group"], stages["due_size"] + PERIODS_IN_A_SWEEP * stages["due_width"]
    plain = allowed & (stages["has_options"] == 0) & (stages["end_link"] - stages["first_link"] <= 1)
    special_lanes = lanes[(lanes["feed"] != NONE) | (lanes["truck_capacity"] > 0)]
    plain[links["source"][special_lanes["link"]]] = False
    sizes = np.bincount(group, 8 * rows + PERIODS_IN_A_SWEEP * records.MOMENT.itemsize)
    swept = ((np.bincount(group, ~plain) == 0) & (sizes <= _MOST_BYTES_IN_A_SWEEP))[group]
    stages["sweep_row"] = np.where(swept, start + _sums_before(rows, group), NONE)
    stages["first_moment"] = np.where(swept, PERIODS_IN_A_SWEEP * _sums_before(np.ones_like(rows), group), NONE)
    return int((stages["sweep_row"] + rows)[swept].max(initial=start))


def _sums_before(values: Ints, groups: Ints) -> Ints:
    """For each entry, the sum of the earlier values of its group."""
    order, sums = groups.argsort(kind="stable"), np.empty_like(values)
    before = values[order].cumsum() - values[order]
    sums[order] = before - before[np.searchsorted(groups[order], groups[order])]
    return sums


def lay_out_groups(
    stages: Records, links: Records, lanes: Records, schedules: Records, projections: Records, feeds: int
) -> Groups:
    of_stage = stages["group"]
    of_schedule = of_stage[np.searchsorted(stages["parameter_start"], schedules[:, 0], side="right") - 1]
    of_feed = np.zeros(feeds + 1, np.int64)  # NONE, being -1, writes to the spare last entry
    for name in records.FEED_FIELDS:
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
    ranges["is_swept"][of_stage] = stages["sweep_row"] != NONE
    for kind, groups in kinds.items():
        counts = np.bincount(groups, minlength=len(ranges))
        ranges[f"end_{kind}"] = ends = start + counts.cumsum()
        ranges[f"first_{kind}"] = ends - counts
        start += len(groups)
    return Groups(ranges, np.concatenate([groups.argsort(kind="stable") for groups in kinds.values()]))
