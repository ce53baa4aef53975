"""What a drag on the canvas does. Nothing reaches the study until the button is released, so Escape loses nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from scstudio.core.graph import link_refusal
from scstudio.gui import editing
from scstudio.render.drawing import curve_points
from scstudio.render.links import curve_path
from scstudio.render.theme import faded

if TYPE_CHECKING:
    from scstudio.gui.canvas.view import Canvas

_DRAG_THRESHOLD = 4


class Gesture:
    """Points are in the view's pixels."""

    def __init__(self, canvas: Canvas, start: QPointF) -> None:
        self.canvas = canvas
        self.start = self.point = start
        self.dragged = False

    def move(self, point: QPointF) -> None:
        self.dragged = self.dragged or (point - self.start).manhattanLength() >= _DRAG_THRESHOLD
        if self.dragged:
            self.drag(point)
            self.point = point

    def drag(self, point: QPointF) -> None:
        pass

    def finish(self) -> None:
        pass

    def cancel(self) -> None:
        pass

    def paint(self, painter: QPainter) -> None:
        pass


class Pan(Gesture):
    def drag(self, point: QPointF) -> None:
        self.canvas.set_viewport(self.canvas.viewport.panned(point - self.point))


class MoveStages(Gesture):
    def __init__(self, canvas: Canvas, start: QPointF, stage_id: str) -> None:
        super().__init__(canvas, start)
        self._stage_id = stage_id
        self._drawing = canvas.drawing
        self._moving = np.flatnonzero(self._drawing.stage_mask(canvas.document.selected_stages))
        self._before = self._drawing.xy[self._moving].copy()
        self._grabbed = canvas.viewport.to_drawing(start)

    def drag(self, point: QPointF) -> None:
        shift = self.canvas.viewport.to_drawing(point) - self._grabbed
        self._drawing.xy[self._moving] = self._before + np.round([shift.x(), shift.y()])

    def finish(self) -> None:
        if not self.dragged:
            self.canvas.document.select([self._stage_id])
            return
        moved = zip(self._moving.tolist(), self._drawing.xy[self._moving].tolist(), strict=True)
        editing.move_stages(self.canvas.document, {self._drawing.stage_ids[index]: (x, y) for index, (x, y) in moved})

    def cancel(self) -> None:
        self._drawing.xy[self._moving] = self._before


class RubberBand(Gesture):
    """A drag selects the stages that it touches. A click selects the link under it, or nothing."""

    def __init__(self, canvas: Canvas, start: QPointF, *, extend: bool) -> None:
        super().__init__(canvas, start)
        self._kept = canvas.document.selected_stages if extend else frozenset()
        self._kept_links = canvas.document.selected_links if extend else frozenset()
        self._anchor = canvas.viewport.to_drawing(start)

    def finish(self) -> None:
        drawing = self.canvas.drawing
        box = QRectF(self._anchor, self.canvas.viewport.to_drawing(self.point)).normalized()
        inside = [drawing.stage_ids[index] for index in drawing.stages_in(box)] if self.dragged else []
        link_id = None if self.dragged else self.canvas.link_at(self.start)
        self.canvas.document.select([*self._kept, *inside], self._kept_links ^ ({link_id} if link_id else set()))

    def paint(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(self.canvas.theme.accent), 1))
        painter.setBrush(faded(self.canvas.theme.accent, 0.1))
        painter.drawRect(QRectF(self.canvas.viewport.to_view(self._anchor), self.point).normalized())


class DrawLink(Gesture):
    """From a stage's right port to a customer, or from its left port to a supplier."""

    def __init__(self, canvas: Canvas, start: QPointF, stage_id: str, *, outbound: bool) -> None:
        super().__init__(canvas, start)
        self._stage_id, self._outbound = stage_id, outbound
        self._other: str | None = None
        self._refusal = ""

    def drag(self, point: QPointF) -> None:
        other = self.canvas.stage_at(point, reach=12)
        if other != self._other:
            self._other = self.canvas.hovered = other
            self._refusal = link_refusal(self.canvas.document.study, *self._ends(other)) if other else ""

    def finish(self) -> None:
        if not self.dragged or self._other == self._stage_id:
            self.canvas.document.select([self._stage_id])
        elif self._other:
            editing.add_link(self.canvas.document, *self._ends(self._other))

    def paint(self, painter: QPainter) -> None:
        if not self.dragged:
            return
        canvas = self.canvas
        fixed = canvas.drawing.port(self._stage_id, outbound=self._outbound)
        loose = canvas.viewport.to_drawing(self.point)
        if self._other and not self._refusal:
            loose = canvas.drawing.port(self._other, outbound=not self._outbound)
        start, end = (
            np.array([[each.x(), each.y()]]) for each in ((fixed, loose) if self._outbound else (loose, fixed))
        )
        refused = self._refusal and self._other != self._stage_id
        painter.setPen(QPen(QColor(canvas.theme.error if refused else canvas.theme.accent), 2, Qt.PenStyle.DashLine))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawPath(curve_path(canvas.viewport.all_to_view(curve_points(start, end, np.zeros(1)))))

    def _ends(self, other: str) -> tuple[str, str]:
        return (self._stage_id, other) if self._outbound else (other, self._stage_id)
