"""The buttons on and above the canvas."""

from __future__ import annotations

from collections.abc import Mapping

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QToolButton, QWidget

from scstudio.gui.canvas.answer_layer import AnswerLayer
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.widgets.basic import STRETCH, label, row, with_role, without_mnemonic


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


class MeasureButtons(QWidget):
    """Say what the drawing is coloured and sized by, and open the menus that change that."""

    def __init__(self, canvas: Canvas, layer: AnswerLayer, menus: Mapping[str, QMenu]) -> None:
        super().__init__()
        self._layer = layer
        self._buttons = {title: with_role(QToolButton(), "menu") for title in menus}
        for title, button in self._buttons.items():
            button.setMenu(menus[title])
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setLayout(row(*self._buttons.values(), spacing=0))
        canvas.marks_changed.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        chosen = ((self._layer.color, "the answer"), (self._layer.size, "none"))
        for (title, button), (measure, otherwise) in zip(self._buttons.items(), chosen, strict=True):
            button.setText(without_mnemonic(f"{title}: {measure.label.lower() if measure else otherwise}"))


class FocusBanner(QWidget):
    """Says which part of the network is shown, and leads back to the whole."""

    def __init__(self, canvas: Canvas, show_all: QAction) -> None:
        super().__init__()
        self._canvas = canvas
        self._text, self._back = label("", "value"), with_role(QPushButton("Show all"), "link")
        self._text.setMinimumWidth(1)
        self._back.clicked.connect(show_all.trigger)
        self.setLayout(row(STRETCH, self._text, self._back))
        canvas.redrawn.connect(self._describe)
        self._describe()

    def _describe(self) -> None:
        focus = self._canvas.drawing.focus
        self._text.setText(focus.title if focus else "")
        self._back.setVisible(focus is not None)
