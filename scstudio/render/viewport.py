"""Which part of the drawing is in view."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QMarginsF, QPointF, QRectF

LEAST_ZOOM, MOST_ZOOM = 1e-4, 4.0


@dataclass(frozen=True)
class Viewport:
    """A point of the drawing appears at `point * zoom + (left, top)`, in a view of this size."""

    width: float
    height: float
    zoom: float = 1.0
    left: float = 0.0
    top: float = 0.0

    @property
    def rect(self) -> QRectF:
        return QRectF(0, 0, self.width, self.height)

    def to_view(self, point: QPointF) -> QPointF:
        return QPointF(point.x() * self.zoom + self.left, point.y() * self.zoom + self.top)

    def to_drawing(self, point: QPointF) -> QPointF:
        return QPointF((point.x() - self.left) / self.zoom, (point.y() - self.top) / self.zoom)

    def all_to_view(self, points: NDArray[np.float64]) -> NDArray[np.float64]:
        return points * self.zoom + np.array([self.left, self.top], np.float64)

    def visible(self) -> QRectF:
        return QRectF(self.to_drawing(QPointF()), self.to_drawing(QPointF(self.width, self.height)))

    def panned(self, by: QPointF) -> Viewport:
        return replace(self, left=self.left + by.x(), top=self.top + by.y())

    def zoomed(self, factor: float, about: QPointF) -> Viewport:
        zoomed = replace(self, zoom=min(MOST_ZOOM, max(LEAST_ZOOM, self.zoom * factor)))
        return zoomed.panned(about - zoomed.to_view(self.to_drawing(about)))

    def centred_on(self, point: QPointF) -> Viewport:
        return self.panned(self.rect.center() - self.to_view(point))

    def fitted(self, bounds: QRectF, margins: QMarginsF, most_zoom: float = 1.1) -> Viewport:
        room = self.rect.marginsRemoved(margins)
        zoom = min(room.width() / max(bounds.width(), 1), room.height() / max(bounds.height(), 1))
        zoomed = replace(self, zoom=min(most_zoom, max(LEAST_ZOOM, zoom)))
        return zoomed.panned(room.center() - zoomed.to_view(bounds.center()))
