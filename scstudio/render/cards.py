"""Paints stages: full cards when close, names alone further out, and plain tiles from afar."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen, QPolygonF

from scstudio.core.geometry.arrangement import SLIM_CARD
from scstudio.core.study.index import Indexes
from scstudio.render.icons import paint_icon
from scstudio.render.lettering import elided, shortened
from scstudio.render.marks import Mark
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, blend, faded, pixel_font

_NO_MARK = Mark("")
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEAST_TILE_HEIGHT = 4.0
_OFF_OPACITY = 0.35
_MOST_TRIANGLES_FROM_AFAR = 400
_MOST_TILES_BY_THE_PIXEL = 25_000
_SLIM_NAME_WIDTH = 124.0


def paint_cards(painter: QPainter, scene: Scene) -> None:
    visible = scene.drawing.stages_in(scene.viewport.visible().adjusted(-20, -20, 20, 20))
    {"full": _paint_full, "names": _paint_named, "tiles": _paint_tiles}[scene.detail](painter, scene, visible)
    if scene.marks.legend and scene.marks.legend.size_label:
        _paint_discs(painter, scene, visible)


def _paint_discs(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    """A disc on each card's corner, whose area shows the size."""
    drawing, zoom = scene.drawing, scene.viewport.zoom
    points = scene.viewport.all_to_view(drawing.xy[visible] - (0 if scene.detail == "tiles" else drawing.half_card))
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
    elif stage_id == scene.hovered or stage_id in scene.partly_selected:
        edge = QColor(theme.accent)
    if stage_id in scene.highlighted:
        painter.setPen(QPen(QColor(theme.path), 2.5))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawRoundedRect(box.adjusted(-2.5, -2.5, 2.5, 2.5), radius + 2.5, radius + 2.5)
    painter.setPen(
        QPen(edge, width, Qt.PenStyle.DashLine if stage_id in scene.partly_selected else Qt.PenStyle.SolidLine)
    )
    painter.setBrush(fill)
    painter.drawRoundedRect(box, radius, radius)


def _paint_full(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, zoom = scene.drawing, scene.viewport.zoom
    slim = drawing.shape is SLIM_CARD
    card = QRectF(QPointF(*-drawing.half_card), QPointF(*drawing.half_card))
    marks = [scene.marks.by_stage.get(drawing.stage_ids[index], _NO_MARK) for index in visible.tolist()]
    painter.setFont(pixel_font(12 if slim else 13, bold=True))
    counted = not scene.marks.stale and any(mark.alert_count for mark in marks)
    room = _SLIM_NAME_WIDTH if slim else card.width() - (88 if counted else 48)
    names = shortened(painter, [drawing.name(index) for index in visible.tolist()], room)
    points = scene.viewport.all_to_view(drawing.xy[visible]).tolist()
    for index, (x, y), name, mark in zip(visible.tolist(), points, names, marks, strict=True):
        card_id = drawing.stage_ids[index]
        painter.save()
        painter.translate(x, y)
        painter.scale(zoom, zoom)
        painter.setOpacity(_OFF_OPACITY if drawing.stage_off[index] else 1.0)
        if card_id in drawing.folded and not slim:
            _paint_frame(painter, scene, "", _NO_MARK, card.translated(4, -4), 9)
        _paint_frame(painter, scene, card_id, mark, card, 5 if slim else 9)
        icon, color = (
            ("warning", scene.theme.error) if card_id in scene.faulty else (drawing.kind(index), scene.theme.accent)
        )
        paint_icon(
            painter, icon, color, QRectF(card.left() + 6, -7, 14, 14) if slim else QRectF(card.left() + 10, -12, 24, 24)
        )
        (_write_one_line if slim else _write_two_lines)(painter, scene, index, name, mark, card)
        active = card_id == scene.hovered or card_id in scene.selected_stages
        if scene.editable and drawing.has_ports(card_id) and (active or not slim):
            _paint_ports(painter, scene.theme, card, active=active)
        painter.restore()


def _write_two_lines(painter: QPainter, scene: Scene, index: int, name: str, mark: Mark, card: QRectF) -> None:
    left, width = card.left() + 42, card.width() - 48
    painter.setPen(QColor(scene.theme.text))
    painter.drawText(QRectF(left, -20, width, 20), _LEFT, name)
    _paint_alert_count(painter, scene, mark, QPointF(card.right() - 7, -11))
    if mark.triangle:
        size = 14 + 12 * (mark.level or 0)
        centre = QPointF(card.right() - 20, 21 - size * 0.44)
        paint_triangle(painter, centre, size, mark_color(scene, mark), scene.theme.card)
        width -= 28
    caption = _caption(scene, index, mark)
    _use_caption_style(painter, scene, mark, 12)
    if scene.drawing.fold_by and caption != (contents := scene.drawing.contents(index)) and contents:
        both = f"{contents} · {caption}"
        caption = both if QFontMetricsF(painter.font()).horizontalAdvance(both) <= width else caption
    painter.drawText(QRectF(left, 0, width, 19), _LEFT, elided(painter, caption, width))


def _write_one_line(painter: QPainter, scene: Scene, index: int, name: str, mark: Mark, card: QRectF) -> None:
    """The name, then what there is room for of a note, and the figure at the right."""
    box = card.adjusted(25, 0, -7, 0)
    painter.setPen(QColor(scene.theme.text))
    painter.drawText(box, _LEFT, name)
    box.setLeft(box.left() + QFontMetricsF(painter.font()).horizontalAdvance(name) + 7)
    box.setRight(box.right() - _paint_alert_count(painter, scene, mark, QPointF(box.right() + 3, 0)))
    if mark.triangle:
        size = 8 + 7 * (mark.level or 0)
        paint_triangle(painter, QPointF(box.right() - 6, 0), size, mark_color(scene, mark), scene.theme.card)
        box.setRight(box.right() - 17)
    _use_caption_style(painter, scene, mark, 12)
    caption, metrics = _caption(scene, index, mark), QFontMetricsF(painter.font())
    painter.drawText(box, _RIGHT, elided(painter, caption, box.width()))
    drawing, room = scene.drawing, box.width() - metrics.horizontalAdvance(caption) - 6
    note = (
        drawing.contents(index)
        if drawing.fold_by
        else ""
        if drawing.focus and drawing.focus.item
        else drawing.values(index).get("description")
    )
    if note and note != caption and room > 44:
        painter.setFont(pixel_font(11))
        painter.setPen(blend(scene.theme.muted, scene.theme.text, 0.6 * (mark.level or 0)))
        painter.drawText(box, _LEFT, elided(painter, str(note), room, Qt.TextElideMode.ElideRight))


def _use_caption_style(painter: QPainter, scene: Scene, mark: Mark, size: int) -> None:
    painter.setFont(pixel_font(size))
    painter.setPen(QColor(scene.theme.text if mark.is_colored and not scene.marks.stale else scene.theme.muted))


def _paint_alert_count(painter: QPainter, scene: Scene, mark: Mark, right: QPointF) -> float:
    """Return the width that it takes."""
    if not mark.alert_count or scene.marks.stale:
        return 0.0
    painter.setFont(pixel_font(11, bold=True))
    text = f"{mark.alert_count:,}"
    width = max(15.0, QFontMetricsF(painter.font()).horizontalAdvance(text) + 8)
    box = QRectF(right.x() - width, right.y() - 7.5, width, 15)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(scene.theme.error))
    painter.drawRoundedRect(box, 7.5, 7.5)
    painter.setPen(QColor(scene.theme.on_accent))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
    return width + 2


def _caption(scene: Scene, index: int, mark: Mark) -> str:
    drawing = scene.drawing
    if mark.caption and not scene.marks.stale:
        return mark.caption
    if drawing.stage_ids[index] in drawing.folded:
        return drawing.contents(index)
    lead_time = drawing.values(index).get("lead_time")
    if lead_time is not None:
        return "takes " + drawing.units.text(lead_time, "{periods}")
    transit = drawing.longest_transits.get(drawing.stage_ids[index])
    return drawing.units.text(transit, "{periods}") + " in transit" if transit else "no lead time"


def _paint_ports(painter: QPainter, theme: Theme, card: QRectF, *, active: bool) -> None:
    painter.setPen(QPen(QColor(theme.accent if active else theme.link), 1.0))
    painter.setBrush(QColor(theme.accent if active else theme.card))
    radius = min(5.0, card.height() / 5) if active else 3
    for x in (card.left(), card.right()):
        painter.drawEllipse(QPointF(x, 0), radius, radius)


def _paint_named(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, theme, zoom = scene.drawing, scene.theme, scene.viewport.zoom
    width, height = drawing.shape.width * zoom, max(drawing.shape.height * zoom, 13)
    painter.setFont(pixel_font(min(11, max(8, round(26 * zoom)))))
    names = shortened(painter, [drawing.name(index) for index in visible.tolist()], round(width) - 4)
    points = scene.viewport.all_to_view(drawing.xy[visible]).tolist()
    for index, (x, y), name in zip(visible.tolist(), points, names, strict=True):
        stage_id = drawing.stage_ids[index]
        mark = scene.marks.by_stage.get(stage_id, _NO_MARK)
        box = QRectF(x - width / 2, y - height / 2, width, height)
        painter.setOpacity(_OFF_OPACITY if drawing.stage_off[index] else 1.0)
        _paint_frame(painter, scene, stage_id, mark, box, 3 + 4 * zoom)
        painter.setPen(QColor(theme.text))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, name)
        if mark.triangle:
            size = min(height, 20) * (0.65 + 0.55 * (mark.level or 0))
            paint_triangle(painter, QPointF(box.right() + size * 0.55, y), size, mark_color(scene, mark), theme.canvas)
    painter.setOpacity(1.0)


def tile_size(scene: Scene) -> tuple[float, float]:
    shape, zoom = scene.drawing.shape, scene.viewport.zoom
    return max(shape.width * zoom, 7.0), max(shape.height * zoom, _LEAST_TILE_HEIGHT)


def _paint_tiles(painter: QPainter, scene: Scene, visible: Indexes) -> None:
    drawing, theme, view = scene.drawing, scene.theme, scene.viewport
    width, height = tile_size(scene)
    points = view.all_to_view(drawing.xy)
    if height <= _LEAST_TILE_HEIGHT:  # many stages share a pixel, so draw each place once
        cell = [1, 1] if len(visible) <= _MOST_TILES_BY_THE_PIXEL else [width - 1, height - 1]
        visible = visible[np.unique((points[visible] / cell).round() @ [1e6, 1], return_index=True)[1]]
    plain = blend(theme.card_border, theme.link, 0.35)
    colors: dict[tuple[object, ...], int] = {}
    groups: dict[int, list[QRectF]] = defaultdict(list)
    for index, (x, y), off in zip(
        visible.tolist(), points[visible].tolist(), drawing.stage_off[visible].tolist(), strict=True
    ):
        mark = scene.marks.by_stage.get(drawing.stage_ids[index], _NO_MARK)
        look = (
            off,
            mark.alert or mark.alert_count > 0,
            mark.category,
            mark.level is not None and 1 + int(mark.level * 12),
        )
        if look not in colors:
            colors[look] = (
                faded(plain, _OFF_OPACITY)
                if off
                else QColor(theme.error)
                if mark.alert_count
                else mark_color(scene, mark)
                if mark.is_colored
                else plain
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
    ranked = [each for each in scene.marks.ranking[:5000] if drawing.is_lit(each)]
    places = points[[drawing.index[each] for each in ranked]]
    in_view = np.flatnonzero(((places >= 0) & (places <= [view.width, view.height])).all(axis=1))
    for rank in in_view[: _MOST_TRIANGLES_FROM_AFAR // (4 if scene.in_motion else 1)][::-1].tolist():
        if (mark := scene.marks.by_stage[ranked[rank]]).triangle:
            centre = QPointF(places[rank, 0] + width / 2 + 9, places[rank, 1])
            paint_triangle(painter, centre, 7 + 10 * (mark.level or 0), mark_color(scene, mark), theme.canvas)
