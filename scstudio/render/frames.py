"""A result's playback, frame by frame, in the order of a drawing's stages and links."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from scstudio.core.results import Result
from scstudio.core.views import Playback
from scstudio.render.drawing import Drawing, Indexes, Points
from scstudio.render.marks import Legend, Mark, Marks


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
        self._units = result.units
        self._stage_places = _places(self._stage_ids, drawing.stage_ids)
        self._link_places = _places(link_ids, drawing.link_ids)
        self._most_stock = np.maximum(np.abs(self._stock).max(axis=0, initial=0), 1e-30)
        self._most_flow = np.maximum(self._flow.max(axis=0, initial=0), 1e-30)

    def __len__(self) -> int:
        return len(self.time)

    def frame(self, position: float) -> Frame:
        row = int(position)
        level = np.append(self._stock[row] / self._most_stock, 0.0)[self._stage_places]
        return Frame(level, np.append(self._flow[row] / self._most_flow, 0.0)[self._link_places], position - row)

    def marks(self, row: int) -> Marks:
        marks = Marks(legend=Legend(alert_label="Shortage", playing=True))
        for stage_id, stock in zip(self._stage_ids, self._stock[row].tolist(), strict=True):
            amount = self._units.cell(abs(stock))
            marks.by_stage[stage_id] = Mark(f"{amount} short" if stock < 0 else f"{amount} in stock", alert=stock < 0)
        return marks


def _places(played: list[str], drawn: list[str]) -> Indexes:
    """Where each drawn thing is among those played, or −1."""
    index = {item_id: place for place, item_id in enumerate(played)}
    return np.array([index.get(item_id, -1) for item_id in drawn], np.intp)
