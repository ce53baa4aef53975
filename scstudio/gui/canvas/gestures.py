"""What a drag on the canvas does. Nothing reaches the study until the button is released, so Escape loses nothing."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from scstudio.core.study.graph import link_refusal
from scstudio.core.study.records import Position
from scstudio.gui.canvas import card_editing
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.state import editing
from scstudio.render.annotations import note_box
from scstudio.render.drawing import curve_points
from scstudio.render.links import curve_path
from scstudio.render.theme import faded

_DRAG_THRESHOLD = 4
_NEXT_KIND = {
    "supplier": "plant",
    "plant": "warehouse",
    "transport": "warehouse",
    "warehouse": "retailer",
    "retailer": "retailer",
}
_PREVIOUS_KIND = {
    "supplier": "supplier",
    "plant": "supplier",
    "transport": "plant",
    "warehouse": "plant",
    "retailer": "warehouse",
}


def toggled(chosen: frozenset[str], clicked: frozenset[str]) -> frozenset[str]:
    return chosen - clicked if clicked <= chosen else chosen | clicked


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


class PanOrMenu(Pan):
    """The right button pans when it is dragged, and otherwise opens the menu."""

    def finish(self) -> None:
        if not self.dragged:
            self.canvas.open_menu_at(self.start)


class MoveSelection(Gesture):
    """`grabbed` is the card or note under the pointer, which is what snaps to the grid."""

    def __init__(self, canvas: Canvas, start: QPointF, grabbed: str) -> None:
        super().__init__(canvas, start)
        self._grabbed = grabbed
        drawing = self._drawing = canvas.drawing
        self._moving = np.flatnonzero(drawing.stage_mask(canvas.selected_cards | {grabbed}))
        self._before = drawing.xy[self._moving].copy()
        self._notes = [drawing.notes[key] for key in canvas.document.selected_notes if key in drawing.notes]
        self._held = canvas.viewport.to_drawing(start)
        self._anchor = (
            QPointF(*drawing.notes[grabbed].position) if grabbed in drawing.notes else QPointF(*self._before[0])
        )
        if grabbed in drawing.index:
            self._anchor = drawing.centre(grabbed)
        self._shift = (0.0, 0.0)

    def drag(self, point: QPointF) -> None:
        x, y = self.canvas.settled(self._anchor + self.canvas.viewport.to_drawing(point) - self._held)
        self._preview((x - self._anchor.x(), y - self._anchor.y()))

    def finish(self) -> None:
        drawing, document = self._drawing, self.canvas.document
        if self.dragged:
            moved = [*(drawing.stage_ids[index] for index in self._moving.tolist()), *(note.id for note in self._notes)]
            shift = self._shift
            self.cancel()
            card_editing.shift_cards(self.canvas, dict.fromkeys(moved, shift))
        elif self._grabbed in drawing.index:
            document.select(drawing.stages_of([self._grabbed]))

    def cancel(self) -> None:
        self._preview((0.0, 0.0))

    def _preview(self, shift: Position) -> None:
        self._shift = shift
        self._drawing.xy[self._moving] = self._before + shift
        for note in self._notes:
            self._drawing.notes[note.id] = note._replace(
                position=(note.position[0] + shift[0], note.position[1] + shift[1])
            )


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
        view, link_id = self.canvas.viewport, None if self.dragged else self.canvas.link_at(self.start)
        cards = [drawing.stage_ids[index] for index in drawing.stages_in(box)] if self.dragged else []
        band = QRectF(view.to_view(box.topLeft()), view.to_view(box.bottomRight()))
        notes = [note.id for note in drawing.notes.values() if band.intersects(note_box(note, view))]
        self.canvas.document.select(
            drawing.stages_of(cards) | self._kept, toggled(self._kept_links, drawing.links_of(link_id)), notes
        )

    def paint(self, painter: QPainter) -> None:
        painter.setPen(QPen(QColor(self.canvas.theme.accent), 1))
        painter.setBrush(faded(self.canvas.theme.accent, 0.1))
        painter.drawRect(QRectF(self.canvas.viewport.to_view(self._anchor), self.point).normalized())


class DrawLink(Gesture):
    """From a card's right port to a customer, or from its left port to a supplier. On empty space, it makes one."""

    def __init__(self, canvas: Canvas, start: QPointF, stage_id: str, *, outbound: bool) -> None:
        super().__init__(canvas, start)
        self._stage_id, self._outbound = stage_id, outbound
        self._other: str | None = None
        self._refusal = ""

    def drag(self, point: QPointF) -> None:
        other = self.canvas.stage_at(point, reach=12)
        if other != self._other:
            self._other = self.canvas.hovered = other
            if self.canvas.drawing.fold_by:
                self._refusal = ""
            elif other in self.canvas.drawing.folded:
                self._refusal = "Expand the group first, to choose a stage in it."
            else:
                self._refusal = link_refusal(self.canvas.document.study, *self._ends(other)) if other else ""
            self.canvas.explain("" if other == self._stage_id else self._refusal)

    def finish(self) -> None:
        canvas, document = self.canvas, self.canvas.document
        if not self.dragged or self._other == self._stage_id:
            document.select(canvas.drawing.stages_of([self._stage_id]))
        elif self._refusal:
            canvas.explain(self._refusal)
            document.announced.emit(self._refusal)
        elif self._other and canvas.drawing.fold_by:
            card_editing.join_locations(canvas, self._ends(self._other))
        elif self._other:
            editing.add_links(document, [self._ends(self._other)])
        elif canvas.viewport.rect.contains(self.point):
            kind = canvas.drawing.kind(canvas.drawing.index[self._stage_id])
            to_centre = QPointF(
                canvas.drawing.shape.width / 2 * canvas.viewport.zoom * (1 if self._outbound else -1), 0
            )
            linked = {"supplier" if self._outbound else "customer": self._stage_id}
            card_editing.add_card(
                canvas,
                (_NEXT_KIND if self._outbound else _PREVIOUS_KIND)[kind],
                canvas.position_at(self.point + to_centre),
                **linked,
            )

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
