"""What only the drawing has: groups' frames, and notes."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from scstudio.core.study.records import Group, Note
from scstudio.render.drawing import Drawing
from scstudio.render.lettering import elided
from scstudio.render.scene import Scene
from scstudio.render.theme import blend, faded, pixel_font
from scstudio.render.viewport import Viewport

_NOTE_WIDTH, _NOTE_PADDING, _NOTE_TYPE = 220.0, 10.0, 13
_NOTE_TEXT = Qt.AlignmentFlag.AlignLeft | Qt.TextFlag.TextWordWrap
_LONGEST_NOTE_DRAWN = 3000
_FRAME_MARGIN, _TITLE_HEIGHT = 14.0, 18.0
# Notes are not drawn smaller than this, so that they can be read in an overview.
_LEAST_NOTE_ZOOM = 0.72


def note_zoom(viewport: Viewport) -> float:
    return max(viewport.zoom, min(_LEAST_NOTE_ZOOM, viewport.zoom * 7))


def note_box(note: Note, viewport: Viewport) -> QRectF:
    """In the view's pixels."""
    room = QRectF(0, 0, _NOTE_WIDTH - 2 * _NOTE_PADDING, 1e5)
    text = QFontMetricsF(pixel_font(_NOTE_TYPE)).boundingRect(room, _NOTE_TEXT, note.text[:_LONGEST_NOTE_DRAWN] or " ")
    corner, zoom = viewport.to_view(QPointF(*note.position)), note_zoom(viewport)
    return QRectF(corner.x(), corner.y(), _NOTE_WIDTH * zoom, (text.height() + 2 * _NOTE_PADDING) * zoom)


def whole_bounds(drawing: Drawing, zoom: float = 1.0) -> QRectF:
    """Around the cards, the frames and the notes, as they are drawn at this zoom."""
    view = Viewport(1, 1, zoom)
    boxes = [note_box(note, view) for note in drawing.notes.values()]
    boxes += [box for group in drawing.framed for box in group_boxes(drawing, group, view)]
    bounds = drawing.bounds() if drawing.stage_ids or not boxes else QRectF()
    for box in boxes:
        bounds |= QRectF(box.topLeft() / zoom, box.bottomRight() / zoom)
    return bounds


def group_boxes(drawing: Drawing, group: Group, viewport: Viewport) -> tuple[QRectF, QRectF]:
    """The frame and its title, in the view's pixels."""
    inner, margin = drawing.bounds(group.members), max(4.0, _FRAME_MARGIN * viewport.zoom)
    frame = QRectF(viewport.to_view(inner.topLeft()), viewport.to_view(inner.bottomRight())).adjusted(
        -margin, -margin, margin, margin
    )
    width = min(220.0, QFontMetricsF(pixel_font(11, bold=True)).horizontalAdvance(group.name[:100])) + 10
    return frame, QRectF(frame.left(), frame.top() - _TITLE_HEIGHT, width, _TITLE_HEIGHT)


def paint_groups(painter: QPainter, scene: Scene) -> None:
    theme = scene.theme
    painter.setFont(pixel_font(11, bold=True))
    for group in scene.drawing.framed:
        frame, title = group_boxes(scene.drawing, group, scene.viewport)
        if not (frame | title).intersects(scene.viewport.rect):
            continue
        chosen = group.members <= scene.selected_stages
        painter.setPen(QPen(QColor(theme.accent) if chosen else blend(theme.canvas, theme.accent, 0.3), 1))
        painter.setBrush(faded(theme.accent, 0.05))
        painter.drawRoundedRect(frame & scene.viewport.rect.adjusted(-20, -20, 20, 20), 8, 8)
        painter.setPen(QColor(theme.accent if chosen else theme.muted))
        painter.drawText(title, Qt.AlignmentFlag.AlignCenter, elided(painter, group.name, title.width() - 6))


def paint_caption(painter: QPainter, scene: Scene) -> None:
    """A picture says which view of the study it shows."""
    painter.setFont(pixel_font(12))
    painter.setPen(QColor(scene.theme.muted))
    box = QRectF(12, 4, scene.viewport.width - 24, _TITLE_HEIGHT)
    painter.drawText(box, Qt.AlignmentFlag.AlignVCenter, elided(painter, scene.caption, box.width()))


def paint_notes(painter: QPainter, scene: Scene) -> None:
    theme, zoom = scene.theme, note_zoom(scene.viewport)
    painter.setFont(pixel_font(_NOTE_TYPE))
    for note in scene.drawing.notes.values():
        box = note_box(note, scene.viewport)
        if not box.intersects(scene.viewport.rect):
            continue
        chosen = note.id in scene.selected_notes
        painter.setPen(
            QPen(QColor(theme.accent) if chosen else blend(theme.note, theme.caution, 0.3), 2 if chosen else 1)
        )
        painter.setBrush(QColor(theme.note))
        painter.drawRoundedRect(box, 4, 4)
        painter.save()
        painter.translate(box.topLeft())
        painter.scale(zoom, zoom)
        painter.setPen(QColor(theme.text))
        room = QRectF(_NOTE_PADDING, _NOTE_PADDING, _NOTE_WIDTH - 2 * _NOTE_PADDING, box.height() / zoom)
        painter.drawText(room, _NOTE_TEXT, note.text[:_LONGEST_NOTE_DRAWN])
        painter.restore()
