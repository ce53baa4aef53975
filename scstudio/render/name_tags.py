"""Name tags for stages too small to read."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from scstudio.render.cards import NAME_ZOOM, elided, tile_size
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, faded, pixel_font

_MOST_TAGS = 8
_CENTRE = Qt.AlignmentFlag.AlignCenter


def paint_plate(painter: QPainter, theme: Theme, box: QRectF, edge: str = "", radius: float = 6) -> None:
    painter.setPen(QPen(QColor(edge or theme.border), 1))
    painter.setBrush(faded(theme.panel, 0.94))
    painter.drawRoundedRect(box, radius, radius)


def paint_tags(painter: QPainter, scene: Scene) -> None:
    """Name the selection and the stages that matter most, as far as they fit without overlapping."""
    drawing, view = scene.drawing, scene.viewport
    if view.zoom >= NAME_ZOOM:
        return
    painter.setFont(pixel_font(11))
    metrics = QFontMetricsF(painter.font())
    ranked = [] if scene.marks.stale else scene.marks.ranking[:200]
    half_width = tile_size(view.zoom)[0] / 2
    taken: list[QRectF] = []
    for stage_id in dict.fromkeys([*sorted(scene.selected_stages)[:3], *ranked]):
        if stage_id not in drawing.index or not view.rect.contains(centre := view.to_view(drawing.centre(stage_id))):
            continue
        text = elided(painter, drawing.name(drawing.index[stage_id]), 130)
        if ranked and (mark := scene.marks.by_stage.get(stage_id)) and mark.value_text:
            text += "  " + mark.value_text
        box = QRectF(0, 0, round(metrics.horizontalAdvance(text)) + 12, 16)
        box.moveCenter(centre + QPointF(half_width + 21 + box.width() / 2, 0))
        if box.right() > view.width:
            box.moveRight(centre.x() - half_width - 5)
        if any(box.intersects(other) for other in taken):
            continue
        paint_plate(painter, scene.theme, box, scene.theme.accent if stage_id in scene.selected_stages else "", 4)
        painter.setPen(QColor(scene.theme.text))
        painter.drawText(box, _CENTRE, text)
        taken.append(box)
        if len(taken) == _MOST_TAGS:
            return
