"""A result's playback, frame by frame, in the order of a drawing's stages and links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scstudio.core.results import Result
from scstudio.core.study.index import Indexes
from scstudio.core.views import Playback
from scstudio.render.drawing import Drawing, Points
from scstudio.render.marks import LazyMarks, Legend, Mark, Marks


@dataclass(frozen=True)
class Frame:
    """`level` is each stage's stock and `flow` each link's shipment, as shares of their own greatest.

    A negative level is a shortage. `phase` is how far through the period the goods are, from 0 to 1.
    """

    level: Points
    flow: Points
    phase: float


class Film:
    def __init__(self, result: Result, view: Playback, drawing: Drawing) -> None:
        self.time = np.asarray(result.series[view.time])
        self._stock, self._flow = result.series[view.stock], result.series[view.flow]
        self._stage_ids = result.tables["stages"].stage_ids
        link_ids = result.tables["links"].link_ids
        if self._stock.shape != (len(self.time), len(self._stage_ids)) or self._flow.shape != (
            len(self.time),
            len(link_ids),
        ):
            raise ValueError("a playback needs a row for each time, and a column for each stage or link")
        self._units, self._drawing = result.units, drawing
        self._levels = _by_place(self._stock, drawing.index.of_members(self._stage_ids), len(drawing.stage_ids))
        self._flows = _by_place(self._flow, drawing.link_index.of_members(link_ids), len(drawing.link_ids))
        self._most_stock = np.maximum(np.abs(self._levels).max(axis=0, initial=0), 1e-30)
        self._most_flow = np.maximum(self._flows.max(axis=0, initial=0), 1e-30)

    def __len__(self) -> int:
        return len(self.time)

    def frame(self, position: float) -> Frame:
        row = int(position)
        return Frame(self._levels[row] / self._most_stock, self._flows[row] / self._most_flow, position - row)

    def marks(self, row: int) -> Marks:
        """By card. A folded one gives what its stages have in stock, and how many of them are short."""
        stock = dict(zip(self._stage_ids, self._stock[row].tolist(), strict=True))
        places = self._drawing.index.of_members(self._stage_ids) + 1
        on_hand, short = (
            np.bincount(places, weights, len(self._drawing.stage_ids) + 1)[1:]
            for weights in (self._stock[row].clip(0), self._stock[row] < 0)
        )

        def mark_of(card_id: str) -> Mark:
            if card_id in stock:
                amount, is_short = self._units.cell(abs(stock[card_id])), stock[card_id] < 0
                return Mark(f"{amount} short" if is_short else f"{amount} in stock", alert=is_short)
            place = self._drawing.index[card_id]
            return Mark(f"{self._units.cell(float(on_hand[place]))} in stock", alert_count=int(short[place]))

        legend = Legend(alert_label="Shortage", playing=True)
        return Marks(LazyMarks(stock.keys() | self._drawing.folded.keys(), mark_of), legend)


def _by_place(series: Points, places: Indexes, size: int) -> Points:
    """The columns of a series, added up for each card or line."""
    drawn = places >= 0
    totals = np.zeros((size, len(series)), series.dtype)
    np.add.at(totals, places[drawn], series.T[drawn])
    return totals.T
