"""The kinds of stage, to drag onto the canvas or to click."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QPushButton, QWidget

from scstudio.core.fields.shared import KINDS
from scstudio.core.study.focus import LOCATION
from scstudio.gui.canvas.card_editing import add_card, location_at
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.widgets.basic import column, label, with_role
from scstudio.render.icons import icon


class Palette(QWidget):
    """By location, the tiles add locations, and an item takes the place of transport, which is a lane there."""

    def __init__(self, canvas: Canvas, appearance: Appearance) -> None:
        super().__init__()
        self._canvas, self._appearance = canvas, appearance
        self.tiles = {kind: _KindTile(kind, canvas) for kind in KINDS}
        self.item_tile = _ItemTile("New item", canvas)
        self.item_tile.setToolTip("Drop it on a location and type its name. The list below holds the items that exist.")
        self.setLayout(
            column(label("Drag onto the drawing", "section"), *self.tiles.values(), self.item_tile, spacing=4)
        )
        appearance.changed.connect(self._tint)
        canvas.redrawn.connect(self._follow_view)
        self._tint()
        self._follow_view()

    def _tint(self) -> None:
        for name, tile in (*self.tiles.items(), ("item", self.item_tile)):
            tile.setIcon(icon(name, self._appearance.theme.accent))

    def _follow_view(self) -> None:
        by_location = self._canvas.drawing.fold_by == LOCATION
        (self.tiles["transport"] if by_location else self.item_tile).hide()
        (self.item_tile if by_location else self.tiles["transport"]).show()
        for kind, tile in self.tiles.items():
            what = "location" if by_location else "stage: one item at one place, a SKU-location"
            tile.setToolTip(f"Drag onto the drawing, or click, to add a {kind} {what}")


class _Tile(QPushButton):
    """It follows the mouse by itself. The drag never leaves the window, so the system's drag and drop adds nothing."""

    def __init__(self, text: str, canvas: Canvas) -> None:
        super().__init__(" " + text.capitalize())
        self._kind, self._canvas = text, canvas
        with_role(self, "tile").setIconSize(QSize(20, 20))
        self.setAccessibleName(f"Add {text.lower()}")
        self.setCursor(Qt.CursorShape.OpenHandCursor)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.clicked.connect(self.add_without_dragging)

    def hover(self, point: QPointF | None) -> None:
        raise NotImplementedError

    def drop(self, point: QPointF) -> None:
        raise NotImplementedError

    def add_without_dragging(self) -> None:
        raise NotImplementedError

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        self.hover(
            self._canvas.point_under(event.globalPosition()) if event.buttons() & Qt.MouseButton.LeftButton else None
        )
        self._canvas.update_in_motion()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self.hover(None)
        self._canvas.update()
        if (
            event.button() == Qt.MouseButton.LeftButton
            and (point := self._canvas.point_under(event.globalPosition())) is not None
        ):
            self._canvas.setFocus()
            self.drop(point)


class _KindTile(_Tile):
    def hover(self, point: QPointF | None) -> None:
        self._canvas.ghost = point

    def drop(self, point: QPointF) -> None:
        add_card(self._canvas, self._kind, self._canvas.position_at(point))

    def add_without_dragging(self) -> None:
        add_card(self._canvas, self._kind, self._canvas.free_position())
        self._canvas.scroll_to_selection()
        self._canvas.setFocus()


class _ItemTile(_Tile):
    def hover(self, point: QPointF | None) -> None:
        self._canvas.hovered = location_at(self._canvas, point)

    def drop(self, point: QPointF) -> None:
        if card_id := location_at(self._canvas, point):
            self._canvas.new_item_wanted.emit(card_id)
        else:
            self._canvas.explain("Drop the item on a location.")

    def add_without_dragging(self) -> None:
        if self._canvas.drawing.fold_by == LOCATION and len(cards := self._canvas.selected_cards) == 1:
            self.drop(self._canvas.viewport.to_view(self._canvas.drawing.centre(min(cards))))
        else:
            self._canvas.explain("Select a location first, or drop the item on one.")
