"""Name tags for stages too small to read."""

from __future__ import annotations

import heapq

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen

from scstudio.render.cards import tile_size
from scstudio.render.lettering import shortened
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
    if scene.detail != "tiles":
        return
    painter.setFont(pixel_font(11))
    metrics = QFontMetricsF(painter.font())
    ranked = [] if scene.marks.stale else scene.marks.ranking[:200]
    half_width = tile_size(scene)[0] / 2
    taken: list[QRectF] = []
    cards = [key for key in dict.fromkeys([*heapq.nsmallest(3, scene.selected_stages), *ranked]) if drawing.is_lit(key)]
    names = shortened(painter, [drawing.name(drawing.index[key]) for key in cards], 130)
    for stage_id, text in zip(cards, names, strict=True):
        if not view.rect.contains(centre := view.to_view(drawing.centre(stage_id))):
            continue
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
