"""Lays a network out from left to right by echelon, with few crossings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import fmean

from scstudio.core.graph import depths
from scstudio.core.study import Position, StudyData

# A position is the centre of a card.
CARD_WIDTH, CARD_HEIGHT = 176.0, 52.0
COLUMN_PITCH, ROW_PITCH = 240.0, 68.0
_WIDTH_TO_HEIGHT = 1.9
_SWEEPS = 4

_Neighbours = Mapping[str, Sequence[str]]


def layered_positions(study: StudyData) -> dict[str, Position]:
    """A position for every stage. Each link runs left to right, unless it is part of a loop."""
    if not study.stages:
        return {}
    suppliers, customers = defaultdict(list), defaultdict(list)
    for link in study.links.values():
        suppliers[link.target].append(link.source)
        customers[link.source].append(link.target)
    columns = _echelons(study, customers)
    tallest = max(map(len, columns))
    row = _first_rows(columns, suppliers, tallest)
    for _ in range(_SWEEPS):
        for column in reversed(columns):
            _settle(column, row, [customers], tallest)
        for column in columns:
            _settle(column, row, [suppliers], tallest)
    for column in columns:
        _settle(column, row, [suppliers, customers] if len(column) > 1 else [suppliers], tallest)
    # Columns of a tall network move apart, so that its links stay legible and it fills a window.
    pitch = max(COLUMN_PITCH, 20 * round(tallest * ROW_PITCH * _WIDTH_TO_HEIGHT / max(3, len(columns) - 1) / 20))
    return {
        stage_id: (index * float(pitch), float(round(row[stage_id] * ROW_PITCH)))
        for index, column in enumerate(columns)
        for stage_id in column
    }


def place_new_stages(study: StudyData) -> None:
    """Give a position to each stage that has none, below those that do."""
    unplaced = [stage.id for stage in study.stages.values() if stage.position is None]
    if not unplaced:
        return
    placed = [stage.position for stage in study.stages.values() if stage.position is not None]
    positions = layered_positions(study)
    top = min(positions[stage_id][1] for stage_id in unplaced)
    left = min((x for x, _ in placed), default=0.0)
    below = max((y + 2 * ROW_PITCH for _, y in placed), default=0.0)
    for stage_id in unplaced:
        x, y = positions[stage_id]
        study.move_stage(stage_id, (left + x, below + y - top))


def _echelons(study: StudyData, customers: _Neighbours) -> list[list[str]]:
    """Each stage goes just before its earliest customer, which keeps links short; end stages share the last column."""
    depth = depths(study)
    last = max(depth.values(), default=0)
    echelon = dict.fromkeys(study.stages.keys() - depth.keys(), last + 1)
    for stage_id in reversed(depth):
        echelon[stage_id] = min((echelon[each] - 1 for each in customers[stage_id]), default=last)
    columns = defaultdict(list)
    for stage_id in study.stages:
        columns[echelon[stage_id]].append(stage_id)
    return [columns[index] for index in sorted(columns)]


def _first_rows(columns: list[list[str]], suppliers: _Neighbours, tallest: int) -> dict[str, float]:
    """Start from a depth-first walk upstream, which draws a tree with no crossings and keeps families together."""
    visit: dict[str, int] = {}
    stack = [stage_id for column in columns for stage_id in reversed(column)]
    while stack:
        stage_id = stack.pop()
        if stage_id not in visit:
            visit[stage_id] = len(visit)
            stack.extend(reversed(suppliers[stage_id]))
    row = {}
    for column in columns:
        column.sort(key=visit.__getitem__)
        row.update({each: (index + 0.5) * tallest / len(column) - 0.5 for index, each in enumerate(column)})
    return row


def _settle(column: list[str], row: dict[str, float], sides: Sequence[_Neighbours], tallest: int) -> None:
    """Move each stage toward the mean row of its neighbours, as far as the others and the drawing's height allow."""
    wanted = {}
    for stage_id in column:
        means = [fmean([row[each] for each in side[stage_id]]) for side in sides if side[stage_id]]
        wanted[stage_id] = fmean(means) if means else row[stage_id]
    column.sort(key=wanted.__getitem__)
    # Short columns of a tall drawing spread out, or their links would bunch into one knot.
    gap = max(1.0, min(math.sqrt(tallest) / 3, 0.7 * tallest / len(column)))
    # Least squares under "at least `gap` apart" is isotonic regression: pool adjacent violators.
    blocks: list[tuple[float, int]] = []
    for index, stage_id in enumerate(column):
        total, count = wanted[stage_id] - index * gap, 1
        while blocks and blocks[-1][0] / blocks[-1][1] > total / count:
            earlier_total, earlier_count = blocks.pop()
            total, count = total + earlier_total, count + earlier_count
        blocks.append((total, count))
    room = tallest - 1 - (len(column) - 1) * gap
    starts = [min(max(total / count, 0.0), room) for total, count in blocks for _ in range(count)]
    row.update({stage_id: starts[index] + index * gap for index, stage_id in enumerate(column)})
