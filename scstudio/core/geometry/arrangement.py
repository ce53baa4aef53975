"""Places the cards of a view that has a layout of its own, in a shape that can be read without zooming in."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from scstudio.core.geometry.layout import CARD_HEIGHT, CARD_WIDTH, COLUMN_PITCH, ROW_PITCH, card_positions
from scstudio.core.geometry.packing import Pair
from scstudio.core.study.records import Position


class CardShape(NamedTuple):
    width: float
    height: float
    column_pitch: float
    row_pitch: float


STAGE_CARD = CardShape(CARD_WIDTH, CARD_HEIGHT, COLUMN_PITCH, ROW_PITCH)
FOLDED_CARD = CardShape(216.0, CARD_HEIGHT, 320.0, ROW_PITCH)
# One line of text, for twenty stores or a list of items.
SLIM_CARD = CardShape(256.0, 19.0, 390.0, 21.5)
_MOST_FULL_CARDS, _MOST_FULL_ROWS = 40, 7
_MOST_ROWS_IN_A_WINDOW, _MOST_LISTED_IN_A_WINDOW = 26, 48
_LIST_WIDTH, _LIST_COLUMNS, _LIST_GAP = 620.0, 3, 14.0
_MOST_LANES_UNTANGLED = 2000


class Arrangement(NamedTuple):
    """A `listed` one is a long run of unconnected parts, which is scrolled through like a list."""

    positions: list[Position]
    shape: CardShape
    listed: bool = False


def arranged(count: int, links: Sequence[Pair], full: CardShape | None) -> Arrangement:
    """In `full` cards if those are few enough to read, and otherwise in slim ones."""
    if full and count <= _MOST_FULL_CARDS:
        positions = card_positions(count, links, spread=False).positions
        if _rows(positions) <= _MOST_FULL_ROWS:
            return Arrangement(_scaled(positions, full), full)
    if not links:
        cells = (divmod(card, _LIST_COLUMNS) for card in range(count))
        positions = [
            (column * (SLIM_CARD.width + _LIST_GAP), row * (SLIM_CARD.row_pitch + 1.5)) for row, column in cells
        ]
        return Arrangement(positions, SLIM_CARD, count > _MOST_LISTED_IN_A_WINDOW)
    positions, packed = card_positions(count, links, width=_LIST_WIDTH, spread=False)
    return Arrangement(_scaled(positions, SLIM_CARD), SLIM_CARD, packed and _rows(positions) > _MOST_ROWS_IN_A_WINDOW)


def with_stored(automatic: Arrangement, stored: Sequence[Position | None]) -> Arrangement:
    """Folded cards where the user has put them, and any others below those."""
    placed = sorted(filter(None, stored))
    if not placed:
        return automatic
    crowded = sum(x == next_x and next_y - y < CARD_HEIGHT for (x, y), (next_x, next_y) in pairwise(placed))
    shape = SLIM_CARD if crowded > max(2, len(placed) / 3) else FOLDED_CARD
    bottom = max(y for _, y in placed)
    positions = []
    for position, (x, _) in zip(stored, automatic.positions, strict=True):
        bottom += 0 if position else shape.row_pitch
        positions.append(position or (x, bottom))
    return Arrangement(positions, shape)


def without_loops(lanes: Sequence[Pair], sizes: Sequence[int]) -> list[Pair]:
    """Different items may go opposite ways between locations. The lanes that carry the most then set the direction."""
    if len(lanes) > _MOST_LANES_UNTANGLED:
        return list(lanes)
    customers: dict[int, set[int]] = defaultdict(set)
    for _, (source, target) in sorted(zip(sizes, lanes, strict=True), key=lambda pair: -pair[0]):
        reached, waiting = {target}, [target]
        while waiting:
            fresh = customers[waiting.pop()] - reached
            reached |= fresh
            waiting += fresh
        if source not in reached:
            customers[source].add(target)
    return [(source, target) for source, target in lanes if target in customers[source]]


def _rows(positions: Sequence[Position]) -> float:
    heights = [y for _, y in positions] or [0.0]
    return (max(heights) - min(heights)) / ROW_PITCH + 1


def _scaled(positions: Sequence[Position], shape: CardShape) -> list[Position]:
    across, down = shape.column_pitch / COLUMN_PITCH, shape.row_pitch / ROW_PITCH
    return [(float(round(x * across)), float(round(y * down))) for x, y in positions]
