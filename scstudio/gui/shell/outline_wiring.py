"""Joins the outline to the canvas: it lists items beside a folded view, and they can be dropped on locations."""

from __future__ import annotations

from PySide6.QtCore import QObject, QPointF

from scstudio.core.study.focus import LOCATION
from scstudio.gui.canvas.card_editing import add_items, location_at
from scstudio.gui.canvas.navigation import Navigation
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.panels.outline import Outline


class OutlineWiring(QObject):
    def __init__(self, outline: Outline, canvas: Canvas, navigation: Navigation) -> None:
        super().__init__(outline)
        self._outline, self._canvas, self._navigation = outline, canvas, navigation
        outline.zoom_requested.connect(navigation.zoom_to_selection)
        outline.item_opened.connect(navigation.show_item)
        outline.item_chosen.connect(self._turn_to)
        outline.items.dragged.connect(self._hover)
        outline.items.dropped.connect(self._drop)
        canvas.redrawn.connect(self._follow_view)

    def _follow_view(self) -> None:
        by_item = any(focus and (focus.fold_by or focus.item) for focus in self._canvas.trail)
        self._outline.list_items(by_item and self._navigation.has_items)
        self._outline.items.draggable = self._canvas.drawing.fold_by == LOCATION

    def _turn_to(self, item: str) -> None:
        if (focus := self._canvas.drawing.focus) and focus.item:
            self._navigation.show_item(item)

    def _hover(self, on_screen: QPointF) -> None:
        self._canvas.hovered = location_at(self._canvas, self._canvas.point_under(on_screen))
        self._canvas.update()

    def _drop(self, on_screen: QPointF) -> None:
        canvas, point = self._canvas, self._canvas.point_under(on_screen)
        if card_id := location_at(canvas, point):
            add_items(canvas, self._outline.items.selected_keys, canvas.drawing.folded[card_id].text)
        elif point is not None:
            canvas.explain("Drop the items on a location.")
