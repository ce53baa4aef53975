"""Paints stages: full cards when close, names alone further out, and plain tiles from afar."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from scstudio.core.fields.units import count_of
from scstudio.core.geometry.layout import CARD_HEIGHT, CARD_WIDTH
from scstudio.core.problems import printable
from scstudio.render.drawing import Indexes
from scstudio.render.icons import paint_icon
from scstudio.render.marks import Mark
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, blend, faded, pixel_font

FULL_CARD_ZOOM = 0.6
NAME_ZOOM = 0.21
CARD = QRectF(-CARD_WIDTH / 2, -CARD_HEIGHT / 2, CARD_WIDTH, CARD_HEIGHT)
_NO_MARK = Mark("")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_LEAST_TILE_HEIGHT = 4.0
_OFF_OPACITY = 0.35
_MOST_TRIANGLES_FROM_AFAR = 400


def paint_cards(painter: QPainter, scene: Scene) -> None:
    visible = scene.drawing.stages_in(scene.viewport.visible().adjusted(-20, -20, 20, 20))
    if scene.viewport.zoom >= FULL_CARD_ZOOM:
        _paint_full(painter, scene, visible)
    elif scene.viewport.zoom >= NAME_ZOOM:
        _paint_named(painter, scene, visible)
    else:
        _paint_tiles(painter, scene, visible)
    if scene.marks.legend and scene.marks.legend.size_label:
        _paint_discs(painter, scene, visible)


def _paint_discs(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    """A disc on each card's corner, whose area shows the size."""
    drawing, zoom = scene.drawing, scene.viewport.zoom
    points = scene.viewport.all_to_view(drawing.xy[visible] + np.array([CARD.left(), CARD.top()]) * (zoom >= NAME_ZOOM))
    sizes = [scene.marks.by_stage.get(drawing.stage_ids[index], _NO_MARK).size or 0.0 for index in visible.tolist()]
    painter.setPen(QPen(QColor(scene.theme.accent), 0))
    painter.setBrush(faded(scene.theme.accent, 0.35))
    for size, (x, y) in sorted(zip(sizes, points.tolist(), strict=True), reverse=True)[:_MOST_TRIANGLES_FROM_AFAR]:
        if size > 0:
            radius = max(1.5, size**0.5 * max(12, 18 * zoom))
            painter.drawEllipse(QPointF(x, y), radius, radius)


def paint_triangle(painter: QPainter, centre: QPointF, size: float, color: QColor, outline: str) -> None:
    x, y = centre.x(), centre.y()
    corners = [
        QPointF(x, y - size * 0.48),
        QPointF(x + size * 0.55, y + size * 0.44),
        QPointF(x - size * 0.55, y + size * 0.44),
    ]
    painter.setPen(QPen(QColor(outline), 0))
    painter.setBrush(color)
    painter.drawPolygon(QPolygonF(corners))


def mark_color(scene: Scene, mark: Mark) -> QColor:
    color = (
        QColor(scene.theme.error) if mark.alert else scene.theme.ramp_color(0.5 if mark.level is None else mark.level)
    )
    if mark.category is not None:
        color = scene.theme.series_color(mark.category)
    return blend(color, scene.theme.card_border, 0.8) if scene.marks.stale else color


def elided(painter: QPainter, text: str, width: float) -> str:
    """Shortened in the middle, since part numbers tend to differ at the end."""
    return QFontMetricsF(painter.font()).elidedText(printable(text[:300]), Qt.TextElideMode.ElideMiddle, width)


def _paint_frame(painter: QPainter, scene: Scene, stage_id: str, mark: Mark, box: QRectF, radius: float) -> None:
    theme = scene.theme
    fill, edge, width = QColor(theme.card), QColor(theme.card_border), 1.0
    if mark.is_colored:
        color = mark_color(scene, mark)
        fill = blend(theme.card, color, 0.1 if mark.triangle else 0.1 + 0.24 * (mark.level or 0))
        edge = blend(theme.card_border, color, 0.75)
    if stage_id in scene.selected_stages:
        edge, width = QColor(theme.accent), 2.2
    elif stage_id in scene.faulty:
        edge, width = QColor(theme.error), 1.6
    elif stage_id == scene.hovered:
        edge = QColor(theme.accent)
    if stage_id in scene.highlighted:
        painter.setPen(QPen(QColor(theme.path), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(box.adjusted(-2.5, -2.5, 2.5, 2.5), radius + 2.5, radius + 2.5)
    painter.setPen(QPen(edge, width))
    painter.setBrush(fill)
    painter.drawRoundedRect(box, radius, radius)


def _paint_full(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, theme, zoom = scene.drawing, scene.theme, scene.viewport.zoom
    name_font, caption_font = pixel_font(13, bold=True), pixel_font(12)
    for index, (x, y) in zip(visible.tolist(), scene.viewport.all_to_view(drawing.xy[visible]).tolist(), strict=True):
        stage_id = drawing.stage_ids[index]
        mark = scene.marks.by_stage.get(stage_id, _NO_MARK)
        painter.save()
        painter.translate(x, y)
        painter.scale(zoom, zoom)
        painter.setOpacity(_OFF_OPACITY if drawing.stage_off[index] else 1.0)
        if stage_id in drawing.folded:
            _paint_frame(painter, scene, "", _NO_MARK, CARD.translated(4, -4), 9)
        _paint_frame(painter, scene, stage_id, mark, CARD, 9)
        faulty = stage_id in scene.faulty
        name, color = ("warning", theme.error) if faulty else (drawing.kind(index), theme.accent)
        paint_icon(painter, name, color, QRectF(CARD.left() + 10, -12, 24, 24))
        left, width = CARD.left() + 42, CARD_WIDTH - 48
        painter.setFont(name_font)
        painter.setPen(QColor(theme.text))
        painter.drawText(QRectF(left, -20, width, 20), _LEFT, elided(painter, drawing.name(index), width))
        if mark.triangle:
            size = 14 + 12 * (mark.level or 0)
            paint_triangle(
                painter, QPointF(CARD.right() - 20, 21 - size * 0.44), size, mark_color(scene, mark), theme.card
            )
            width -= 28
        painter.setFont(caption_font)
        painter.setPen(QColor(theme.text if mark.is_colored and not scene.marks.stale else theme.muted))
        caption = mark.caption if mark.caption and not scene.marks.stale else _input_caption(scene, index)
        painter.drawText(QRectF(left, 0, width, 19), _LEFT, elided(painter, caption, width))
        if scene.editable and stage_id not in drawing.folded:
            _paint_ports(painter, theme, active=stage_id == scene.hovered or stage_id in scene.selected_stages)
        painter.restore()


def _input_caption(scene: Scene, index: int) -> str:
    if group := scene.drawing.folded.get(scene.drawing.stage_ids[index]):
        return count_of(len(group.members), "stage")
    lead_time = scene.drawing.values(index).get("lead_time")
    return "no lead time" if lead_time is None else "takes " + scene.drawing.units.text(lead_time, "{periods}")


def _paint_ports(painter: QPainter, theme: Theme, *, active: bool) -> None:
    painter.setPen(QPen(QColor(theme.accent if active else theme.link), 1.0))
    painter.setBrush(QColor(theme.accent if active else theme.card))
    radius = 5 if active else 3
    for x in (CARD.left(), CARD.right()):
        painter.drawEllipse(QPointF(x, 0), radius, radius)


def _paint_named(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, theme, zoom = scene.drawing, scene.theme, scene.viewport.zoom
    width, height = CARD_WIDTH * zoom, max(CARD_HEIGHT * zoom, 13)
    painter.setFont(pixel_font(min(11, max(8, round(26 * zoom)))))
    for index, (x, y) in zip(visible.tolist(), scene.viewport.all_to_view(drawing.xy[visible]).tolist(), strict=True):
        stage_id = drawing.stage_ids[index]
        mark = scene.marks.by_stage.get(stage_id, _NO_MARK)
        box = QRectF(x - width / 2, y - height / 2, width, height)
        painter.setOpacity(_OFF_OPACITY if drawing.stage_off[index] else 1.0)
        _paint_frame(painter, scene, stage_id, mark, box, 3 + 4 * zoom)
        painter.setPen(QColor(theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, elided(painter, drawing.name(index), width - 4))
        if mark.triangle:
            size = min(height, 20) * (0.65 + 0.55 * (mark.level or 0))
            paint_triangle(painter, QPointF(box.right() + size * 0.55, y), size, mark_color(scene, mark), theme.canvas)
    painter.setOpacity(1.0)


def tile_size(zoom: float) -> tuple[float, float]:
    return max(CARD_WIDTH * zoom, 7.0), max(CARD_HEIGHT * zoom, _LEAST_TILE_HEIGHT)


def _paint_tiles(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, theme, view = scene.drawing, scene.theme, scene.viewport
    width, height = tile_size(view.zoom)
    points = view.all_to_view(drawing.xy)
    if height <= _LEAST_TILE_HEIGHT:  # many stages share a pixel, so draw each place once
        visible = visible[np.unique(points[visible].round() @ [1e6, 1], return_index=True)[1]]
    plain = blend(theme.card_border, theme.link, 0.35)
    colors: dict[tuple[object, ...], int] = {}
    groups: dict[int, list[QRectF]] = defaultdict(list)
    for index, (x, y), off in zip(
        visible.tolist(), points[visible].tolist(), drawing.stage_off[visible].tolist(), strict=True
    ):
        mark = scene.marks.by_stage.get(drawing.stage_ids[index], _NO_MARK)
        look = off, mark.alert, mark.category, mark.level is not None and 1 + int(mark.level * 12)
        if look not in colors:
            colors[look] = (
                faded(plain, _OFF_OPACITY) if off else mark_color(scene, mark) if mark.is_colored else plain
            ).rgba()
        groups[colors[look]].append(QRectF(x - width / 2, y - height / 2, width, height))
    painter.setPen(Qt.PenStyle.NoPen)
    for rgba, boxes in sorted(groups.items(), key=lambda group: group[0] != plain.rgba()):
        painter.setBrush(QColor.fromRgba(rgba))
        if height > _LEAST_TILE_HEIGHT and len(visible) < 600:
            for box in boxes:
                painter.drawRoundedRect(box, 2, 2)
        else:
            painter.drawRects(boxes)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    chosen = scene.selected_stages | {scene.hovered or ""}
    for ids, outline in ((scene.highlighted, theme.path), (scene.faulty, theme.error), (chosen, theme.accent)):
        painter.setPen(QPen(QColor(outline), 2 if len(ids) < 200 else 0))
        marked = points[drawing.stage_mask(ids)][:3000].tolist()
        painter.drawRects([QRectF(x - width / 2 - 1, y - height / 2 - 1, width + 2, height + 2) for x, y in marked])
    ranked = [each for each in scene.marks.ranking[:5000] if each in drawing.index]
    places = points[[drawing.index[each] for each in ranked]]
    in_view = np.flatnonzero(((places >= 0) & (places <= [view.width, view.height])).all(axis=1))
    for rank in in_view[: _MOST_TRIANGLES_FROM_AFAR // (4 if scene.in_motion else 1)][::-1].tolist():
        if (mark := scene.marks.by_stage[ranked[rank]]).triangle:
            centre = QPointF(places[rank, 0] + width / 2 + 9, places[rank, 1])
            paint_triangle(painter, centre, 7 + 10 * (mark.level or 0), mark_color(scene, mark), theme.canvas)
