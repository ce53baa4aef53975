"""Sets the unconnected parts of a network side by side, so that many items do not make one tall column."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from scstudio.core.study.records import Position

Pair = tuple[int, int]


class Part(NamedTuple):
    """Cards that are connected, by number. The ends of its `links` are places in `cards`."""

    cards: list[int]
    links: list[Pair]


def connected_parts(count: int, links: Sequence[Pair]) -> list[Part]:
    """In the order of their first cards."""
    parent = list(range(count))

    def root(card: int) -> int:
        while (above := parent[card]) != card:
            parent[card] = parent[above]
            card = above
        return card

    for source, target in links:
        parent[root(target)] = root(source)
    roots = list(map(root, range(count)))
    parts = {key: Part([], []) for key in dict.fromkeys(roots)}
    place = []
    for card, key in enumerate(roots):
        place.append(len(parts[key].cards))
        parts[key].cards.append(card)
    for source, target in links:
        parts[roots[source]].links.append((place[source], place[target]))
    return list(parts.values())


def shelf_width(sizes: Sequence[Position], width_to_height: float) -> float:
    """The width at which boxes of these sizes fill a drawing of about this shape."""
    return math.sqrt(width_to_height * sum(width * height for width, height in sizes))


def shelved(sizes: Iterable[Position], width: float) -> list[Position]:
    """The top left corners of boxes of these sizes, set in rows like words on a page of this width."""
    corners = []
    left = top = bottom = 0.0
    for across, down in sizes:
        if left and left + across > width:
            left, top = 0.0, bottom
        corners.append((left, top))
        left, bottom = left + across, max(bottom, top + down)
    return corners
