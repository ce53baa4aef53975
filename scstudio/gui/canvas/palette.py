"""The kinds of stage, to drag onto the canvas or to click."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPushButton, QWidget

from scstudio.core.fields.shared import KINDS
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state import editing
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.widgets.basic import column, label, with_role
from scstudio.render.icons import icon


class Palette(QWidget):
    def __init__(self, canvas: Canvas, appearance: Appearance) -> None:
        super().__init__()
        self._appearance = appearance
        self.tiles = {kind: _Tile(kind, canvas) for kind in KINDS}
        self.setLayout(column(label("Drag onto the drawing", "section"), *self.tiles.values(), spacing=4))
        appearance.changed.connect(self._tint)
        self._tint()

    def _tint(self) -> None:
        for kind, tile in self.tiles.items():
            tile.setIcon(icon(kind, self._appearance.theme.accent))


class _Tile(QPushButton):
    """It follows the mouse by itself. The drag never leaves the window, so the system's drag and drop adds nothing."""

    def __init__(self, kind: str, canvas: Canvas) -> None:
        super().__init__(" " + kind.capitalize())
        self._kind, self._canvas = kind, canvas
        with_role(self, "tile").setIconSize(QSize(20, 20))
        self.setAccessibleName(f"Add {kind}")
        self.setToolTip(
            f"Drag onto the drawing, or click, to add a {kind} stage: one item at one place, a SKU-location"
        )
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(self._add_in_free_place)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self._canvas.ghost = self._on_canvas(event) if event.buttons() & Qt.MouseButton.LeftButton else None
        self._canvas.update_in_motion()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._canvas.ghost = None
        self._canvas.update()
        if event.button() == Qt.MouseButton.LeftButton and (point := self._on_canvas(event)) is not None:
            editing.add_stage(self._canvas.document, self._kind, self._canvas.position_at(point))
            self._canvas.setFocus()

    def _on_canvas(self, event: QMouseEvent) -> QPointF | None:
        point = self._canvas.mapFromGlobal(event.globalPosition())
        return point if self._canvas.viewport.rect.contains(point) else None

    def _add_in_free_place(self) -> None:
        editing.add_stage(self._canvas.document, self._kind, self._canvas.free_position())
        self._canvas.reveal_selection()
        self._canvas.setFocus()
