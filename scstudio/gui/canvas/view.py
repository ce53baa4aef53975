"""The canvas: shows the document's network, and knows where things are in it."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

from PySide6.QtCore import QMarginsF, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QCursor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from scstudio.core.geometry.alignment import snapped
from scstudio.core.geometry.layout import CARD_HEIGHT, CARD_WIDTH, COLUMN_PITCH, ROW_PITCH
from scstudio.core.study.records import Position
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import label
from scstudio.render.annotations import group_boxes, note_box
from scstudio.render.cards import NAME_ZOOM
from scstudio.render.drawing import Drawing, Focus
from scstudio.render.frames import Frame
from scstudio.render.legend import LEGEND_HEIGHT
from scstudio.render.marks import Marks, with_groups
from scstudio.render.network import paint_network
from scstudio.render.pictures import fitted_view
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, faded, pixel_font
from scstudio.render.viewport import Viewport

_FIT_MARGINS = QMarginsF(28, 10, 36, LEGEND_HEIGHT + 22)
_PORT_REACH = 11
_MILLISECONDS_TO_REST = 140
_MILLISECONDS_TO_READ = 4000
_EMPTY_ADVICE = (
    "A stage is one item at one place: a SKU-location.\n"
    "Drag stages here from the left, then drag from one stage's right edge to another to link them.\n"
    "Or open a study, CSV tables or an example from the File menu."
)


class Drag(Protocol):
    """A gesture of the pointer that is under way."""

    def move(self, point: QPointF) -> None: ...
    def finish(self) -> None: ...
    def cancel(self) -> None: ...
    def paint(self, painter: QPainter) -> None: ...


class Canvas(QWidget):
    viewport_changed = Signal()
    redrawn = Signal()
    marks_changed = Signal()
    menu_requested = Signal(QPoint)
    double_clicked = Signal(str)

    def __init__(self, document: Document, appearance: Appearance) -> None:
        super().__init__()
        self.document = document
        self._appearance = appearance
        self.drawing = Drawing(document.study)
        self.viewport = Viewport(800, 500)
        self.marks = Marks()
        self.played: tuple[Frame, Marks] | None = None  # takes the answer's place during a playback
        self.faulty: frozenset[str] = frozenset()
        self.hovered: str | None = None
        self.gesture: Drag | None = None
        self.ghost: QPointF | None = None  # where a stage that is being dragged in would land
        self._keep_fitted = False
        self._snapping = True
        self._card_marks = self.marks
        self._unfocused_view = self.viewport
        self._explanation = label("", "banner")
        self._explanation.setParent(self)
        self._explanation.hide()
        self._explaining = QTimer(self, singleShot=True, interval=_MILLISECONDS_TO_READ)
        self._explaining.timeout.connect(self._explanation.hide)
        self._motion = QTimer(self, singleShot=True, interval=_MILLISECONDS_TO_REST)
        self._motion.timeout.connect(self.update)
        self.setAccessibleName("Network drawing")
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMouseTracking(True)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMinimumSize(320, 180)
        document.changed.connect(self._redraw)
        document.opened.connect(self._show_opened)
        document.selection_changed.connect(self.update)
        document.highlight_changed.connect(self.update)
        document.reveal_requested.connect(self.reveal_selection)
        appearance.changed.connect(self.update)

    @property
    def theme(self) -> Theme:
        return self._appearance.theme

    def scene(self) -> Scene:
        frame, marks = self.played or (None, self._card_marks)
        document, drawing = self.document, self.drawing
        return Scene(
            drawing, self.viewport, self.theme, marks, drawing.cards_of(document.selected_stages),
            document.selected_links, document.selected_notes, faulty=drawing.cards_of(self.faulty),
            highlighted=drawing.cards_of(document.highlighted_stages) | document.highlighted_links,
            hovered=self.hovered, in_motion=self._motion.isActive(), editable=True, frame=frame,
        )  # fmt: skip

    def set_marks(self, marks: Marks) -> None:
        self.marks = marks
        self._card_marks = with_groups(marks, self.drawing.folded.values()) if self.drawing.folded else marks
        self.update()
        self.marks_changed.emit()

    def set_snapping(self, on: bool) -> None:
        self._snapping = on

    def set_focus(self, focus: Focus | None) -> None:
        """Show a part by itself, or with None the whole again, as it was in view before."""
        if self.drawing.focus is None:
            self._unfocused_view = self.viewport
        self._draw(focus)
        if focus:
            self.fit()
        else:
            self.set_viewport(replace(self._unfocused_view, width=self.width(), height=self.height()))

    def explain(self, text: str) -> None:
        """Say, on the drawing, why something cannot be done."""
        self._explanation.setText(text)
        self._explanation.adjustSize()
        self._explanation.move(max(0, (self.width() - self._explanation.width()) // 2), 8)
        self._explanation.setVisible(bool(text))
        self._explaining.start()

    def set_viewport(self, viewport: Viewport) -> None:
        self.viewport, self._keep_fitted = viewport, False
        self.update_in_motion()
        self.viewport_changed.emit()

    def update_in_motion(self) -> None:
        self._motion.start()
        self.update()

    def fit(self) -> None:
        """Show everything, and keep doing so as the canvas is resized, until the user pans or zooms."""
        most_zoom = 1.1 if self.drawing.stage_ids else 1.0
        self.set_viewport(fitted_view(self.drawing, self.viewport, _FIT_MARGINS, most_zoom))
        self._keep_fitted = bool(self.drawing.stage_ids)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.set_viewport(self.viewport.zoomed(factor, self.viewport.rect.center() if about is None else about))

    def reveal_selection(self) -> None:
        links = [self.document.study.links[each] for each in self.document.selected_links]
        stages = {*self.document.selected_stages, *(end for link in links for end in (link.source, link.target))}
        if self.drawing.focus and stages and stages <= self.drawing.focus.hidden:
            self.set_focus(None)
        if stages and not self.viewport.visible().contains(bounds := self.drawing.bounds(stages)):
            self.set_viewport(self.viewport.fitted(bounds, _FIT_MARGINS, self.viewport.zoom))

    def zoom_to_selection(self) -> None:
        self.reveal_selection()
        self.set_viewport(self.viewport.fitted(self.drawing.bounds(self.document.selected_stages), _FIT_MARGINS, 1.0))

    def item_at(self, point: QPointF) -> str | None:
        """The id of the note, the card or the group's title there."""
        drawing, view = self.drawing, self.viewport
        notes = (note.id for note in reversed(drawing.notes.values()) if note_box(note, view).contains(point))
        titles = (group.id for group in drawing.framed if group_boxes(drawing, group, view)[1].contains(point))
        return next(notes, None) or self.stage_at(point) or next(titles, None)

    def contents_of(self, item_id: str) -> tuple[frozenset[str], frozenset[str]]:
        """The stages and the notes that selecting it selects."""
        study = self.document.study
        if item_id in study.notes and item_id not in study.stages:
            return frozenset(), frozenset([item_id])
        return frozenset(study.groups[item_id].members if item_id in study.groups else [item_id]), frozenset()

    def open_menu_at(self, point: QPointF) -> None:
        """What is under the pointer is selected first, unless it is already."""
        document = self.document
        if item_id := self.item_at(point):
            stages, notes = self.contents_of(item_id)
            if not (stages <= document.selected_stages and notes <= document.selected_notes):
                document.select(stages, notes=notes)
        else:
            document.select(links=[self.link_at(point) or ""])
        self.menu_requested.emit(point.toPoint())

    def stage_at(self, point: QPointF, reach: float = 3) -> str | None:
        return self.drawing.stage_at(self.viewport.to_drawing(point), reach / self.viewport.zoom)

    def link_at(self, point: QPointF) -> str | None:
        return self.drawing.link_at(self.viewport.to_drawing(point), 5 / self.viewport.zoom)

    def port_at(self, point: QPointF) -> tuple[str, bool] | None:
        """The stage whose port this is, and whether it is the outbound one."""
        stage_id = self.stage_at(point, _PORT_REACH) if self.viewport.zoom >= NAME_ZOOM else None
        for outbound in (True, False):
            if stage_id and stage_id not in self.drawing.folded:
                offset = self.viewport.to_view(self.drawing.port(stage_id, outbound=outbound)) - point
                if abs(offset.x()) <= _PORT_REACH * min(1, 1.5 * self.viewport.zoom) and abs(offset.y()) <= 14:
                    return stage_id, outbound
        return None

    def position_at(self, point: QPointF) -> Position:
        return self.settled(self.viewport.to_drawing(point))

    def pointed_position(self) -> Position | None:
        """Where the mouse is, if that is on an empty part of the drawing."""
        point = QPointF(self.mapFromGlobal(QCursor.pos()))
        return self.position_at(point) if self.underMouse() and not self.item_at(point) else None

    def settled(self, place: QPointF) -> Position:
        position = float(round(place.x())), float(round(place.y()))
        return snapped(position) if self._snapping else position

    def free_position(self) -> Position:
        """Where a new stage can go: right of the selected one, or else in view, and on no other card."""
        if len(self.document.selected_stages & self.drawing.index.keys()) == 1 == len(self.document.selected_stages):
            place = self.drawing.centre(next(iter(self.document.selected_stages))) + QPointF(COLUMN_PITCH, 0)
        else:
            place = self.viewport.to_drawing(QPointF(self.width() / 5, self.height() / 3))
        while len(self.drawing.stages_in(_card_box(place, 1.0))):
            place += QPointF(0, ROW_PITCH)
        return self.settled(place)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            paint_network(painter, self.scene())
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            if self.gesture:
                self.gesture.paint(painter)
            if self.ghost is not None:
                painter.setPen(QPen(QColor(self.theme.accent), 1.5, Qt.PenStyle.DashLine))
                painter.setBrush(faded(self.theme.accent, 0.1))
                painter.drawRoundedRect(_card_box(self.ghost, self.viewport.zoom), 8, 8)
            elif not self.drawing.stage_ids and not self.drawing.notes:
                self._paint_advice(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport = replace(self.viewport, width=self.width(), height=self.height())
        if self._keep_fitted:
            self.fit()
        self.viewport_changed.emit()

    def _redraw(self) -> None:
        self._draw(self.drawing.focus)

    def _show_opened(self) -> None:
        if self.drawing.focus:
            self._draw(None)
        self.fit()

    def _draw(self, focus: Focus | None) -> None:
        self.gesture = self.played = None
        self.drawing = Drawing(self.document.study, self.document.scenario, self.drawing, focus)
        self.set_marks(self.marks)
        self.redrawn.emit()

    def _paint_advice(self, painter: QPainter) -> None:
        middle = self.height() / 2
        painter.setFont(pixel_font(18, bold=True))
        painter.setPen(QColor(self.theme.text))
        painter.drawText(
            QRectF(0, middle - 44, self.width(), 32), Qt.AlignmentFlag.AlignCenter, "Draw your supply chain"
        )
        painter.setFont(pixel_font(13))
        painter.setPen(QColor(self.theme.muted))
        flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(QRectF(20, middle - 6, self.width() - 40, 120), flags, _EMPTY_ADVICE)


def _card_box(centre: QPointF, zoom: float) -> QRectF:
    box = QRectF(0, 0, CARD_WIDTH * zoom, CARD_HEIGHT * zoom)
    box.moveCenter(centre)
    return box
