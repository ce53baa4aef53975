"""Lays a network out from left to right by echelon, with few crossings."""

from __future__ import annotations

import bisect
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import NamedTuple

from scstudio.core.geometry.packing import Pair, connected_parts, shelf_width, shelved
from scstudio.core.study.graph import depths
from scstudio.core.study.records import LinkRecord, Position, StageRecord, StudyData

# A position is the centre of a card.
CARD_WIDTH, CARD_HEIGHT = 176.0, 52.0
COLUMN_PITCH, ROW_PITCH = 240.0, 68.0
_WIDTH_TO_HEIGHT = 1.9
_SWEEPS, _QUICK_SWEEPS = 8, 2
_MOST_LINKS_POLISHED = 2500
_MOST_WAYPOINTS = 400
# A network that is small, or in only a few parts, keeps all its echelons in line.
_MOST_PARTS_IN_LINE, _MOST_CARDS_IN_LINE = 3, 16
_MOST_SHAPES_POLISHED = 40
_LONE_CARD = (CARD_WIDTH + 24, ROW_PITCH)

_Neighbours = Mapping[str, Sequence[str]]


class Layout(NamedTuple):
    positions: list[Position]
    packed: bool


def layered_positions(study: StudyData) -> dict[str, Position]:
    """A position for every stage. Each link runs left to right, unless it is part of a loop."""
    number = {stage_id: place for place, stage_id in enumerate(study.stages)}
    links = [(number[link.source], number[link.target]) for link in study.links.values()]
    return dict(zip(study.stages, card_positions(len(number), links).positions, strict=True))


def card_positions(count: int, links: Sequence[Pair], *, width: float | None = None, spread: bool = True) -> Layout:
    """For cards that are numbered from 0. Many unconnected parts are packed in rows, of this `width` if one is given.

    With `spread`, the columns of a tall network move apart, so that its links stay legible and it fills a window.
    """
    if not links:
        lone = [_LONE_CARD] * count
        wanted = width or shelf_width(lone, _WIDTH_TO_HEIGHT)
        return Layout(shelved(lone, wanted if count > _MOST_PARTS_IN_LINE else 0), packed=count > _MOST_PARTS_IN_LINE)
    parts = connected_parts(count, links)
    if len(parts) <= _MOST_PARTS_IN_LINE or count <= _MOST_CARDS_IN_LINE:
        sweeps = _SWEEPS if len(links) <= _MOST_LINKS_POLISHED else _QUICK_SWEEPS
        return Layout(_in_echelons(count, links, sweeps, spread), packed=False)
    parts.sort(key=lambda part: not part.links)
    # Most of a company's items take the same few paths, so each shape is laid out once.
    numbers: dict[tuple[int, tuple[Pair, ...]], int] = {}
    shapes = [numbers.setdefault((len(part.cards), tuple(part.links)), len(numbers)) for part in parts]
    polished = len(numbers) <= _MOST_SHAPES_POLISHED and sum(len(pairs) for _, pairs in numbers) <= _MOST_LINKS_POLISHED
    layouts = [_from_corner(_in_echelons(size, pairs, _SWEEPS if polished else 1, spread)) for size, pairs in numbers]
    boxes = [_size_with_margin(layout) for layout in layouts]
    sizes = [boxes[shape] for shape in shapes]
    corners = shelved(sizes, width or shelf_width(sizes, _WIDTH_TO_HEIGHT))
    positions = [(0.0, 0.0)] * count
    for part, shape, (left, top) in zip(parts, shapes, corners, strict=True):
        for card, (x, y) in zip(part.cards, layouts[shape], strict=True):
            positions[card] = left + x, top + y
    return Layout(positions, packed=True)


def _from_corner(layout: list[Position]) -> list[Position]:
    top = min(y for _, y in layout)
    return [(x, y - top) for x, y in layout]


def _size_with_margin(layout: list[Position]) -> Position:
    if len(layout) == 1:
        return _LONE_CARD
    return max(x for x, _ in layout) + COLUMN_PITCH + 40, max(y for _, y in layout) + 1.5 * ROW_PITCH


def _in_echelons(count: int, links: Sequence[Pair], sweeps: int, spread: bool) -> list[Position]:
    ids = [str(card) for card in range(count)]
    study = StudyData(
        stages={key: StageRecord(key, key, {}) for key in ids},
        links={
            str(place): LinkRecord("", ids[source], ids[target], {}) for place, (source, target) in enumerate(links)
        },
    )
    positions = _swept(study, sweeps, spread)
    return [positions[key] for key in ids]


def _swept(study: StudyData, sweeps: int, spread: bool) -> dict[str, Position]:
    suppliers: dict[str, list[str]] = defaultdict(list)
    customers: dict[str, list[str]] = defaultdict(list)
    for link in study.links.values():
        suppliers[link.target].append(link.source)
        customers[link.source].append(link.target)
    columns = _echelons(study, customers)
    if len(study.links) <= _MOST_LINKS_POLISHED:
        _make_way_for_long_links(columns, suppliers, customers)
    tallest = max(map(len, columns))
    row = _first_rows(columns, suppliers, tallest)
    best = math.inf, row
    for _ in range(sweeps):
        for order, side in ((columns[::-1], customers), (columns, suppliers)):
            for column in order:
                _settle(column, row, [side], tallest)
            tangle = crossings(columns, customers, row) if sweeps == _SWEEPS else 0
            if tangle <= best[0]:
                best = tangle, dict(row)
    row = best[1]
    for column in columns[::-1] + columns:
        column.sort(key=row.__getitem__)
        _settle(column, row, [suppliers, customers], tallest, reorder=False)
    wide = 20 * round(tallest * ROW_PITCH * _WIDTH_TO_HEIGHT / max(3, len(columns) - 1) / 20)
    pitch = max(COLUMN_PITCH, wide) if spread else COLUMN_PITCH
    return {
        stage_id: (index * float(pitch), float(round(row[stage_id] * ROW_PITCH)))
        for index, column in enumerate(columns)
        for stage_id in column
        if stage_id in study.stages
    }


def crossings(columns: Sequence[Sequence[str]], customers: _Neighbours, row: Mapping[str, float]) -> int:
    """How many pairs of links cross, among those that leave the same column."""
    count = 0
    for column in columns:
        ends: list[float] = []
        for _, end in sorted((row[each], row[customer]) for each in column for customer in customers[each]):
            place = bisect.bisect_right(ends, end)
            count += len(ends) - place
            ends.insert(place, end)
    return count


def place_new_stages(study: StudyData) -> None:
    """Give a position to each stage that has none, below those that do."""
    unplaced = [stage.id for stage in study.stages.values() if stage.position is None]
    if not unplaced:
        return
    placed = list(filter(None, [stage.position for stage in study.stages.values()]))
    positions = layered_positions(_among(study, unplaced) if len(placed) > _MOST_LINKS_POLISHED else study)
    top = min(positions[stage_id][1] for stage_id in unplaced)
    left = min(map(itemgetter(0), placed), default=0.0)
    below = max(map(itemgetter(1), placed), default=-2 * ROW_PITCH) + 2 * ROW_PITCH
    for stage_id in unplaced:
        x, y = positions[stage_id]
        study.move_stage(stage_id, (left + x, below + y - top))


def _among(study: StudyData, stage_ids: list[str]) -> StudyData:
    stages = {key: study.stages[key] for key in stage_ids}
    links = study.links.values() if len(stages) > 1 else ()
    return StudyData(
        stages=stages, links={each.id: each for each in links if each.source in stages and each.target in stages}
    )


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


def _make_way_for_long_links(
    columns: list[list[str]], suppliers: dict[str, list[str]], customers: dict[str, list[str]]
) -> None:
    """Where a stage's links skip columns, keep a row free in each, so that they do not run behind a card."""
    echelon = {stage_id: index for index, column in enumerate(columns) for stage_id in column}
    furthest = {each: max(map(echelon.__getitem__, customers[each]), default=0) for each in echelon}
    if sum(max(0, furthest[each] - echelon[each] - 1) for each in echelon) > _MOST_WAYPOINTS:
        return
    for source, first in echelon.items():
        previous = source
        for index in range(first + 1, furthest[source]):
            waypoint = f"\0{source} {index}"
            columns[index].append(waypoint)
            customers[waypoint] = [each for each in customers[previous] if echelon[each] > index]
            customers[previous] = [each for each in customers[previous] if echelon[each] <= index] + [waypoint]
            suppliers[waypoint] = [previous]
            for customer in customers[waypoint]:
                suppliers[customer] = [waypoint if each == previous else each for each in suppliers[customer]]
            previous = waypoint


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


def _settle(
    column: list[str], row: dict[str, float], sides: Sequence[_Neighbours], tallest: int, *, reorder: bool = True
) -> None:
    """Move each stage toward the mean row of its neighbours, as far as the others and the drawing's height allow."""
    wanted = {}
    for stage_id in column:
        means = [math.fsum(map(row.__getitem__, near)) / len(near) for side in sides if (near := side[stage_id])]
        wanted[stage_id] = sum(means) / len(means) if means else row[stage_id]
    if reorder:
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
