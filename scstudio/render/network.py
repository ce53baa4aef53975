"""Paints a whole scene, on any device."""

from __future__ import annotations

from PySide6.QtGui import QColor, QPainter

from scstudio.render.annotations import paint_caption, paint_groups, paint_notes
from scstudio.render.cards import paint_cards
from scstudio.render.lanes import paint_lane_labels
from scstudio.render.legend import paint_legend
from scstudio.render.links import paint_links
from scstudio.render.motion import paint_goods, paint_levels
from scstudio.render.name_tags import paint_tags
from scstudio.render.scene import Scene


def paint_network(painter: QPainter, scene: Scene) -> None:
    painter.fillRect(scene.viewport.rect, QColor(scene.theme.canvas))
    for layer in (
        paint_groups,
        paint_links,
        paint_lane_labels,
        paint_goods,
        paint_cards,
        paint_levels,
        paint_notes,
        paint_tags,
        paint_legend,
        paint_caption,
    ):
        painter.save()
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
        layer(painter, scene)
        painter.restore()
