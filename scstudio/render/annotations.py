"""What floats over the network: the legend, and name tags for stages too small to read."""

from __future__ import annotations

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter, QPen

from scstudio.render.cards import NAME_ZOOM, elided, paint_triangle, tile_size
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, faded, pixel_font

LEGEND_HEIGHT = 28
_MOST_TAGS = 8
_CENTRE = Qt.AlignmentFlag.AlignCenter


def paint_plate(painter: QPainter, theme: Theme, box: QRectF, edge: str = "", radius: float = 6) -> None:
    painter.setPen(QPen(QColor(edge or theme.border), 1))
    painter.setBrush(faded(theme.panel, 0.94))
    painter.drawRoundedRect(box, radius, radius)


def paint_legend(painter: QPainter, scene: Scene) -> None:
    legend, theme = scene.marks.legend, scene.theme
    if legend is None:
        return
    painter.setFont(pixel_font(12))
    metrics = QFontMetricsF(painter.font())
    items: list[tuple[str, str]] = []
    if scene.marks.stale:
        items.append(("stale", "Out of date: the inputs have changed since this answer"))
    else:
        if legend.marker_label:
            items += [("triangle", ""), ("text", legend.marker_label), ("gap", "")]
        if legend.playing:
            items += [
                ("goods", ""),
                ("text", "Goods shipped"),
                ("gap", ""),
                ("stock", ""),
                ("text", "Stock"),
                ("gap", ""),
            ]
        if legend.alert_label:
            items += [("alert", ""), ("text", legend.alert_label)]
        if legend.color_label:
            items += [("text", legend.color_label), ("figure", legend.low), ("ramp", ""), ("figure", legend.high)]
    widths = [
        {"triangle": 14.0, "alert": 14.0, "stock": 14.0, "goods": 8.0, "gap": 6.0, "ramp": 72.0}.get(kind)
        or metrics.horizontalAdvance(text)
        for kind, text in items
    ]
    plate = QRectF(10.5, scene.viewport.height - LEGEND_HEIGHT - 9.5, sum(widths) + 7 * len(items) + 15, LEGEND_HEIGHT)
    paint_plate(painter, theme, plate)
    x = plate.left() + 11
    for (kind, text), width in zip(items, widths, strict=True):
        box = QRectF(x, plate.top(), width, LEGEND_HEIGHT)
        if kind == "triangle":
            paint_triangle(painter, box.center(), 13, theme.ramp_color(0.4), theme.panel)
        elif kind in ("alert", "stock", "goods"):
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(
                theme.ramp_color(0.45) if kind == "stock" else QColor(theme.error if kind == "alert" else theme.accent)
            )
            painter.drawRoundedRect(box.adjusted(0, 10, 0, -10), 4, 4)
        elif kind == "ramp":
            gradient = QLinearGradient(box.topLeft(), box.topRight())
            for step in range(9):
                gradient.setColorAt(step / 8, theme.ramp_color(step / 8))
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(gradient)
            painter.drawRoundedRect(box.adjusted(0, 10, 0, -10), 4, 4)
        else:
            painter.setPen(QColor({"figure": theme.muted, "stale": theme.caution}.get(kind, theme.text)))
            painter.drawText(box.adjusted(-2, 0, 2, 0), _CENTRE, text)
        x += width + 7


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
