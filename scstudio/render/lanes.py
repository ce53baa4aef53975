"""Writes each lane's transit time on it."""

from __future__ import annotations

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter

from scstudio.core.geometry.arrangement import SLIM_CARD
from scstudio.render.drawing import along_curves
from scstudio.render.scene import Scene
from scstudio.render.theme import faded, pixel_font

_MOST_LANES_LABELLED = 120


def paint_lane_labels(painter: QPainter, scene: Scene) -> None:
    drawing, view = scene.drawing, scene.viewport
    if not drawing.fold_by or scene.detail != "full" or not 0 < len(drawing.lanes) <= _MOST_LANES_LABELLED:
        return
    painter.setFont(pixel_font(max(9, round(11 * min(view.zoom, 1.5)))))
    metrics = QFontMetricsF(painter.font())
    # Lanes bunch up at a busy card, so the label goes toward the other end.
    leaving, arriving = (np.bincount(ends)[ends] for ends in drawing.ends.T)
    shares = np.where(leaving > arriving, 2, np.where(leaving < arriving, 0, 1))
    controls = view.all_to_view(drawing.link_points(slice(None)))
    middles = along_curves(controls, np.array([0.5]))[:, 0]
    taken: list[QRectF] = []
    for line, lane_id in enumerate(drawing.link_ids):
        text = drawing.transit_times.get(lane_id, "")
        box = QRectF(0, 0, metrics.horizontalAdvance(text) + 4, metrics.height() - 2)
        if drawing.shape is SLIM_CARD and shares[line] != 1:  # the lanes are only clear of each other at the cards
            x, y = controls[line, 3 if shares[line] else 0]
            box.moveCenter(QPointF(x + (box.width() / 2 + 8) * (-1 if shares[line] else 1), y))
        elif shares[line] != 1:  # beside the card, on the outside of the bend, and clear of the arrowhead
            x, y = controls[line, 3 if shares[line] else 0]
            across, up = box.width() / 2 + 8, box.height() / 2 + 5
            box.moveCenter(
                QPointF(x + (-across if shares[line] else across), y + (up if y > middles[line, 1] + 1 else -up))
            )
        else:
            x, y = middles[line]
            box.moveCenter(QPointF(x, y - box.height() / 2 - 1))
        if not text or any(box.intersects(other) for other in taken):
            continue
        taken.append(box)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(faded(scene.theme.canvas, 0.9))
        painter.drawRoundedRect(box, 3, 3)
        painter.setPen(QColor(scene.theme.accent if lane_id in scene.selected_links else scene.theme.muted))
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
