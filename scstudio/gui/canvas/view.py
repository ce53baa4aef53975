"""The canvas: shows the document's network, and knows where things are in it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Protocol

from PySide6.QtCore import QMarginsF, QPoint, QPointF, QRectF, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QCursor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from scstudio.core.geometry.alignment import snapped
from scstudio.core.study.focus import LOCATION, Focus, opening_focus
from scstudio.core.study.index import StudyIndex
from scstudio.core.study.records import Position
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import label
from scstudio.render.annotations import group_boxes, note_box
from scstudio.render.drawing import Drawing
from scstudio.render.frames import Frame
from scstudio.render.legend import LEGEND_HEIGHT
from scstudio.render.marks import Marks
from scstudio.render.network import paint_network
from scstudio.render.pictures import Picture, first_view, picture_of
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, faded, pixel_font
from scstudio.render.totals import card_marks
from scstudio.render.viewport import Viewport

ALL_STAGES = "All stages"
_FIT_MARGINS = QMarginsF(28, 10, 36, LEGEND_HEIGHT + 22)
_PORT_REACH = 11
_MILLISECONDS_TO_REST = 140
_MILLISECONDS_TO_READ = 4000
_EMPTY_ADVICE = (
    "A stage is one item at one place: a SKU-location.\n"
    "Drag stages here from the left, then drag from one stage's right edge to another to link them.\n"
    "Or open a study, CSV tables or an example from the File menu."
)
_LOCATION_ADVICE = (
    "Drag locations here from the left, then drag from one's right edge to another to make a lane.\n"
    "Drop an item on a location, and it gets a stage there and at each location that supplies it."
)


class _Step(NamedTuple):
    """A view to go back to. It has no `viewport` if it was fitted to the canvas."""

    focus: Focus | None
    first: Sequence[str]
    viewport: Viewport | None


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
    new_item_wanted = Signal(str)  # at the location of this card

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
        self._way_back: list[_Step] = []
        self._emphasis: tuple[object, Scene] | None = None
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
        self.setMinimumSize(320, 110)
        document.changed.connect(self._redraw)
        document.filter.changed.connect(self._redraw)
        document.replaced.connect(self._show_new_study)
        document.opened.connect(self.fit)
        document.selection_changed.connect(self.update)
        document.highlight_changed.connect(self.update)
        appearance.changed.connect(self.update)

    @property
    def theme(self) -> Theme:
        return self._appearance.theme

    @property
    def selected_cards(self) -> frozenset[str]:
        """Those whose stages are all selected."""
        return self._standing_out().selected_stages

    @property
    def selected_lanes(self) -> frozenset[str]:
        return frozenset(key for key in self._standing_out().selected_links if key in self.drawing.lanes)

    @property
    def touched_stages(self) -> frozenset[str]:
        """The selected stages, and the ends of the selected links."""
        links = self.document.study.links
        return self.document.selected_stages.union(*(links[key][1:3] for key in self.document.selected_links))

    @property
    def trail(self) -> list[Focus | None]:
        """The views that lead to the one on show, and that one. None is all stages."""
        return [*(step.focus for step in self._way_back), self.drawing.focus]

    def scene(self) -> Scene:
        frame, marks = self.played or (None, self._card_marks)
        return replace(
            self._standing_out(), drawing=self.drawing, viewport=self.viewport, theme=self.theme, marks=marks,
            selected_notes=self.document.selected_notes, hovered=self.hovered, in_motion=self._motion.isActive(),
            editable=True, frame=frame,
        )  # fmt: skip

    def picture(self) -> Picture:
        """What is on show, for an export."""
        path = " › ".join(focus.title for focus in self.trail if focus)
        caption = ". ".join(filter(None, [path, self.document.filter.description]))
        return picture_of(self.drawing, self.scene().marks, self.viewport.visible(), caption)

    def set_marks(self, marks: Marks) -> None:
        recoloured = _colour_of(marks) != _colour_of(self.marks)
        self.marks, self._card_marks = marks, card_marks(marks, self.drawing)
        if recoloured and self.drawing.listed:
            self._draw(self.drawing.focus)
        self.update()
        self.marks_changed.emit()

    def set_snapping(self, on: bool) -> None:
        self._snapping = on

    def start_from(self, focus: Focus | None) -> None:
        """Show a view with no way back, or with None all stages."""
        if focus in self.trail[:-1] and self.trail[0] == focus:
            self.go_back(0)
        else:
            self._way_back = []
            self.set_focus(focus, in_place=True)

    def set_focus(self, focus: Focus | None, *, in_place: bool = False) -> None:
        """Go one step on from the view on show, or else show another in its place."""
        self.document.about_to_read.emit()
        if not in_place:
            self._way_back.append(
                _Step(self.drawing.focus, self.drawing.first, None if self._keep_fitted else self.viewport)
            )
        self._draw(focus)
        self.fit()

    def go_back(self, depth: int = -1) -> None:
        """To that view of the trail, by default the one before, as it was in view then."""
        if not self._way_back:
            self.start_from(None)
            return
        self.document.about_to_read.emit()
        step, self._way_back = self._way_back[depth], self._way_back[:depth]
        self._draw(step.focus, step.first)
        if step.viewport:
            self.set_viewport(replace(step.viewport, width=self.width(), height=self.height()))
        else:
            self.fit()

    def explain(self, text: str) -> None:
        """Say, on the drawing, why something cannot be done."""
        self._explanation.setText(text)
        self._explanation.setWordWrap(self._explanation.fontMetrics().horizontalAdvance(text) > self.width() - 60)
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
        self.set_viewport(first_view(self.drawing, self.viewport, _FIT_MARGINS, most_zoom))
        self._keep_fitted = bool(self.drawing.stage_ids)

    def zoom_by(self, factor: float, about: QPointF | None = None) -> None:
        self.set_viewport(self.viewport.zoomed(factor, self.viewport.rect.center() if about is None else about))

    def scroll_to_selection(self) -> None:
        stages, view = self.touched_stages, self.viewport
        if self.drawing.stage_mask(stages).any() and not view.visible().contains(bounds := self.drawing.bounds(stages)):
            if self.drawing.listed:
                self.set_viewport(view.centred_on(QPointF(view.visible().center().x(), bounds.top())))
            else:
                self.set_viewport(view.fitted(bounds, _FIT_MARGINS, view.zoom))

    def zoom_to_selection(self) -> None:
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
        members = study.groups[item_id].members if item_id in study.groups else self.drawing.stages_of([item_id])
        return members, frozenset()

    def open_menu_at(self, point: QPointF) -> None:
        """What is under the pointer is selected first, unless it is already."""
        document = self.document
        if item_id := self.item_at(point):
            stages, notes = self.contents_of(item_id)
            if not (stages <= document.selected_stages and notes <= document.selected_notes):
                document.select(stages, notes=notes)
        else:
            document.select(links=self.drawing.links_of(self.link_at(point)))
        self.menu_requested.emit(point.toPoint())

    def stage_at(self, point: QPointF, reach: float = 3) -> str | None:
        return self.drawing.stage_at(self.viewport.to_drawing(point), reach / self.viewport.zoom)

    def link_at(self, point: QPointF) -> str | None:
        return self.drawing.link_at(self.viewport.to_drawing(point), 5 / self.viewport.zoom)

    def port_at(self, point: QPointF) -> tuple[str, bool] | None:
        """The stage whose port this is, and whether it is the outbound one."""
        stage_id = self.stage_at(point, _PORT_REACH) if self.scene().detail != "tiles" else None
        for outbound in (True, False):
            if stage_id and self.drawing.has_ports(stage_id):
                offset = self.viewport.to_view(self.drawing.port(stage_id, outbound=outbound)) - point
                if abs(offset.x()) <= _PORT_REACH * min(1, 1.5 * self.viewport.zoom) and abs(offset.y()) <= 14:
                    return stage_id, outbound
        return None

    def position_at(self, point: QPointF) -> Position:
        return self.settled(self.viewport.to_drawing(point))

    def point_under(self, on_screen: QPointF) -> QPointF | None:
        """In the canvas's pixels, or None if it lies outside."""
        point = self.mapFromGlobal(on_screen)
        return point if self.viewport.rect.contains(point) else None

    def pointed_position(self) -> Position | None:
        """Where the mouse is, if that is on an empty part of the drawing."""
        point = QPointF(self.mapFromGlobal(QCursor.pos()))
        return self.position_at(point) if self.underMouse() and not self.item_at(point) else None

    def settled(self, place: QPointF) -> Position:
        position = float(round(place.x())), float(round(place.y()))
        return snapped(position) if self._snapping else position

    def free_position(self) -> Position:
        """Where a new card can go: right of the selected one, or else in view, and on no other card."""
        if len(chosen := self.selected_cards) == 1:
            place = self.drawing.centre(min(chosen)) + QPointF(self.drawing.shape.column_pitch, 0)
        else:
            place = self.viewport.to_drawing(QPointF(self.width() / 5, self.height() / 3))
        while not self.drawing.listed and len(self.drawing.stages_in(self._card_box(place, 1.0))):
            place += QPointF(0, self.drawing.shape.row_pitch)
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
                painter.drawRoundedRect(self._card_box(self.ghost, self.viewport.zoom), 8, 8)
            elif not self.drawing.stage_ids and not self.drawing.notes:
                self._paint_advice(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.viewport = replace(self.viewport, width=self.width(), height=self.height())
        if self._keep_fitted:
            self.fit()
        self.viewport_changed.emit()

    def _standing_out(self) -> Scene:
        """A scene of only the cards and lines that are selected, faulty or lit, kept from frame to frame."""
        document, drawing = self.document, self.drawing
        stages, links = document.selected_stages, document.selected_links
        key = drawing.folding, stages, links, self.faulty, document.highlighted_stages, document.highlighted_links
        if not self._emphasis or self._emphasis[0] != key:
            filled = drawing.cards_filled_by(stages)
            scene = Scene(
                drawing,
                self.viewport,
                self.theme,
                selected_stages=filled,
                partly_selected=drawing.cards_of(stages) - filled,
                selected_links=drawing.lines_of(links),
                faulty=drawing.cards_of(self.faulty) | drawing.lines_of(self.faulty),
                highlighted=drawing.cards_of(document.highlighted_stages)
                | drawing.lines_of(document.highlighted_links),
            )
            self._emphasis = key, scene
        return self._emphasis[1]

    def _redraw(self) -> None:
        document, before = self.document, self.drawing
        refiltered = document.filter.matching is not before.folding.matching
        if document.study is before.study and document.scenario == before.scenario and not refiltered:
            return
        self._draw(before.focus, before.first)
        if (
            (before.folding.closed_up or self.drawing.folding.closed_up)
            and document.study is before.study
            and before.stage_ids != self.drawing.stage_ids
        ):
            self.fit()

    def _show_new_study(self) -> None:
        index = StudyIndex(self.document.study)
        self._way_back, self.marks = [], Marks()
        self.drawing = Drawing(self.document.study, focus=opening_focus(index), source=index)
        self._card_marks = self.marks
        self._draw(self.drawing.focus)

    def _draw(self, focus: Focus | None, first: Sequence[str] = ()) -> None:
        """A list begins with the cards that the marks rank first, and then keeps that order through edits."""
        document, before = self.document, self.drawing
        self.gesture = self.played = self.hovered = None
        drawing = Drawing(document.study, document.scenario, before, focus, document.filter.matching, first)
        if drawing.folding is not before.folding:
            self._card_marks = card_marks(self.marks, drawing)
        if drawing.listed and not first and (ranking := self._card_marks.ranking):
            drawing = Drawing(document.study, document.scenario, drawing, focus, document.filter.matching, ranking)
        self.drawing = drawing
        self.update()
        self.redrawn.emit()

    def _card_box(self, centre: QPointF, zoom: float) -> QRectF:
        box = QRectF(0, 0, self.drawing.shape.width * zoom, self.drawing.shape.height * zoom)
        box.moveCenter(centre)
        return box

    def _paint_advice(self, painter: QPainter) -> None:
        middle = self.height() / 2
        title, advice = (
            "Draw your supply chain",
            _LOCATION_ADVICE if self.drawing.fold_by == LOCATION else _EMPTY_ADVICE,
        )
        if self.document.study.stages and self.document.filter.matching is not None:
            title, advice = "No stage here matches the filter", "Change the filter, or clear it."
        elif self.document.study.stages:
            title, advice = "No stage is left in this view", "Choose another view above the drawing."
        painter.setFont(pixel_font(18, bold=True))
        painter.setPen(QColor(self.theme.text))
        painter.drawText(QRectF(0, middle - 44, self.width(), 32), Qt.AlignmentFlag.AlignCenter, title)
        painter.setFont(pixel_font(13))
        painter.setPen(QColor(self.theme.muted))
        flags = Qt.AlignmentFlag.AlignHCenter | Qt.TextFlag.TextWordWrap
        painter.drawText(QRectF(20, middle - 6, self.width() - 40, 120), flags, advice)


def _colour_of(marks: Marks) -> str:
    return marks.legend.color_label if marks.legend else ""
