"""Lining cards up."""

from __future__ import annotations

from collections.abc import Mapping
from statistics import fmean
from typing import Literal

from scstudio.core.geometry.layout import COLUMN_PITCH, ROW_PITCH
from scstudio.core.study.records import Position

Alignment = Literal["column", "row", "spread-across", "spread-down"]
# Both pitches of the automatic layout are multiples of it.
GRID = (20.0, 17.0)


def snapped(position: Position) -> Position:
    return round(position[0] / GRID[0]) * GRID[0], round(position[1] / GRID[1]) * GRID[1]


def aligned(positions: Mapping[str, Position], how: Alignment) -> dict[str, Position]:
    """In one column or row, moved apart where they would overlap; or at equal steps between the outermost."""
    along = 1 if how in ("column", "spread-down") else 0
    order = sorted(positions, key=lambda key: (positions[key][along], positions[key][1 - along]))
    places, across = ([positions[key][axis] for key in order] for axis in (along, 1 - along))
    if how in ("column", "row"):
        across = [float(round(fmean(across)))] * len(order)
        for index in range(1, len(order)):
            places[index] = max(places[index], places[index - 1] + (COLUMN_PITCH, ROW_PITCH)[along])
    else:
        step = (places[-1] - places[0]) / max(1, len(order) - 1)
        places = [float(round(places[0] + index * step)) for index in range(len(order))]
    return {
        key: (other, place) if along else (place, other)
        for key, place, other in zip(order, places, across, strict=True)
    }
