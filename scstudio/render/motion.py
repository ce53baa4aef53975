"""Paints a playback's frame: goods along the links, and stock levels on the cards."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from scstudio.core.geometry.arrangement import SLIM_CARD
from scstudio.render.cards import tile_size
from scstudio.render.drawing import along_curves
from scstudio.render.scene import Scene
from scstudio.render.theme import faded

_MOST_DOTS = 1200


def paint_goods(painter: QPainter, scene: Scene) -> None:
    if scene.frame is None:
        return
    view, moving = scene.viewport, np.flatnonzero(scene.frame.flow > 1e-6)
    points = view.all_to_view(along_curves(scene.drawing.link_points(moving), np.array([scene.frame.phase]))[:, 0])
    seen = np.flatnonzero(((points >= 0) & (points <= [view.width, view.height])).all(axis=1))
    seen = seen[(moving[seen] * 0.6180339887) % 1 < _MOST_DOTS / max(1, len(seen))]
    radii = (2 + 4.5 * np.sqrt(scene.frame.flow[moving[seen]])) * min(1.0, 0.3 + view.zoom)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(scene.theme.accent))
    for (x, y), radius in zip(points[seen].tolist(), radii.tolist(), strict=True):
        painter.drawEllipse(QPointF(x, y), radius, radius)


def paint_levels(painter: QPainter, scene: Scene) -> None:
    if scene.frame is None:
        return
    view, theme, zoom = scene.viewport, scene.theme, scene.viewport.zoom
    width, height = tile_size(scene)
    if scene.detail == "full" and scene.drawing.shape is not SLIM_CARD:
        bar = QRectF(42 * zoom - width / 2, height / 2 - 7 * zoom, width - 54 * zoom, 3.5 * zoom)
    elif scene.detail != "tiles":
        bar = QRectF(3 - width / 2, max(height, 13) / 2 - 2.5, width - 6, 2.5)
    else:
        bar = QRectF(-width / 2, -height / 2, width, height)
    visible = scene.drawing.stages_in(view.visible())
    tracks: list[QRectF] = []
    stock: list[QRectF] = []
    short: list[QRectF] = []
    for (x, y), level in zip(
        view.all_to_view(scene.drawing.xy[visible]).tolist(), scene.frame.level[visible].tolist(), strict=True
    ):
        tracks.append(bar.translated(x, y))
        (stock if level > 0 else short).append(QRectF(x + bar.x(), y + bar.y(), bar.width() * abs(level), bar.height()))
    painter.setPen(Qt.PenStyle.NoPen)
    for boxes, color in (
        (tracks, faded(theme.link, 0.2)),
        (stock, theme.ramp_color(0.45)),
        (short, QColor(theme.error)),
    ):
        painter.setBrush(color)
        painter.drawRects(boxes)
