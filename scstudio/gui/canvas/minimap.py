"""A small map of the whole network, shown while only a part is in view. A click or a drag goes there."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QWidget

from scstudio.gui.canvas.view import Canvas
from scstudio.render.name_tags import paint_plate
from scstudio.render.theme import Theme, faded
from scstudio.render.viewport import Viewport

_WIDTH, _HEIGHT, _ABOVE_THE_ZOOM_BUTTONS = 168, 100, 46


class Minimap(QWidget):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._allowed = True
        self._view = Viewport(_WIDTH, _HEIGHT)
        self._picture = QPixmap()
        self._pictured: Theme | None = None
        self.setFixedSize(_WIDTH, _HEIGHT)
        self.setAccessibleName("Minimap")
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        canvas.viewport_changed.connect(self._follow)
        canvas.redrawn.connect(self._forget)
        self.hide()

    def allow(self, allowed: bool) -> None:
        self._allowed = allowed
        self._follow()

    def paintEvent(self, event: QPaintEvent) -> None:
        canvas = self._canvas
        if self._pictured is not canvas.theme:
            self._pictured = canvas.theme
            self._draw_picture()
        seen = canvas.viewport.visible()
        box = QRectF(self._view.to_view(seen.topLeft()), self._view.to_view(seen.bottomRight())).adjusted(-1, -1, 1, 1)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture)
            painter.setPen(QPen(QColor(canvas.theme.accent), 1))
            painter.setBrush(faded(canvas.theme.accent, 0.15))
            painter.drawRect(box & QRectF(self.rect()).adjusted(2, 2, -3, -3))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.buttons() & Qt.MouseButton.LeftButton:
            self._canvas.set_viewport(self._canvas.viewport.centred_on(self._view.to_drawing(event.position())))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._canvas.fit()

    def _forget(self) -> None:
        self._pictured = None
        self._view = self._view.fitted(self._canvas.drawing.bounds(), QMarginsF(8, 8, 8, 8), 0.15)
        self._follow()

    def _follow(self) -> None:
        canvas = self._canvas
        all_in_view = not canvas.drawing.stage_ids or canvas.viewport.visible().contains(canvas.drawing.bounds())
        self.setVisible(
            self._allowed and not (all_in_view or canvas.drawing.listed) and canvas.height() > 2.2 * _HEIGHT
        )
        self.move(canvas.width() - _WIDTH - 10, canvas.height() - _HEIGHT - _ABOVE_THE_ZOOM_BUTTONS)
        self.update()

    def _draw_picture(self) -> None:
        drawing, theme, ratio = self._canvas.drawing, self._canvas.theme, self.devicePixelRatioF()
        view = self._view
        width, height = max(2.0, drawing.shape.width * view.zoom), max(1.0, drawing.shape.height * view.zoom)
        rounded = view.all_to_view(drawing.xy).round()
        points = rounded[np.unique(rounded @ [1e6, 1], return_index=True)[1]].tolist()
        self._picture = QPixmap(self.size() * ratio)
        self._picture.setDevicePixelRatio(ratio)
        self._picture.fill(Qt.GlobalColor.transparent)
        with QPainter(self._picture) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            paint_plate(painter, theme, QRectF(self.rect()).adjusted(0.5, 0.5, -0.5, -0.5))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.link))
            painter.drawRects([QRectF(x - width / 2, y - height / 2, width, height) for x, y in points])
