"""The zoom buttons that float in the canvas's corner."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QToolButton

from scstudio.gui.canvas.view import Canvas
from scstudio.gui.widgets import label, row, with_role


class ZoomControls(QFrame):
    def __init__(self, canvas: Canvas, zoom_out: QAction, zoom_in: QAction, fit: QAction) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._percent = label("", "muted")
        self._percent.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._percent.setFixedWidth(self.fontMetrics().horizontalAdvance("0400%"))
        buttons = [QToolButton() for _ in range(3)]
        for button, action in zip(buttons, (zoom_out, zoom_in, fit), strict=True):
            button.setDefaultAction(action)
        with_role(self, "plate").setLayout(row(buttons[0], self._percent, *buttons[1:], margin=1, spacing=0))
        self.setCursor(Qt.CursorShape.ArrowCursor)
        canvas.viewport_changed.connect(self._follow)

    def _follow(self) -> None:
        zoom = self._canvas.viewport.zoom
        self._percent.setText(f"{zoom:.0%}" if zoom >= 0.02 else f"{zoom:.1%}")
        self.adjustSize()
        self.move(self._canvas.width() - self.width() - 10, self._canvas.height() - self.height() - 9)
