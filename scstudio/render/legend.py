"""The legend: one strip in the drawing's corner, which wraps where there is no room."""

from __future__ import annotations

from typing import NamedTuple

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QLinearGradient, QPainter, QPen

from scstudio.render.cards import paint_triangle
from scstudio.render.lettering import elided
from scstudio.render.name_tags import paint_plate
from scstudio.render.scene import Scene
from scstudio.render.theme import Theme, faded, pixel_font

LEGEND_HEIGHT = 28
_LINE, _PADDING, _GAP, _ENTRY_GAP = 22, 11, 6, 10
_ROOM_FOR_ZOOM_BUTTONS = 150
_WIDTHS = {"triangle": 14.0, "swatch": 14.0, "dot": 8.0, "disc": 14.0, "ramp": 72.0, "line": 18.0, "cut": 6.0}


class _Piece(NamedTuple):
    shape: str
    color: QColor
    text: str = ""


def paint_legend(painter: QPainter, scene: Scene) -> None:
    entries = _entries(scene)
    if not entries:
        return
    painter.setFont(pixel_font(12))
    metrics = QFontMetricsF(painter.font())
    room = scene.viewport.width - 2 * (10 + _PADDING) - _ROOM_FOR_ZOOM_BUTTONS * scene.editable
    placed, x, line, widest = [], 0.0, 0, 0.0
    for entry in entries:
        pieces = [piece._replace(text=elided(painter, piece.text, 330)) for piece in entry]
        widths = [_WIDTHS.get(piece.shape) or metrics.horizontalAdvance(piece.text) for piece in pieces]
        if x and x + sum(widths) + _GAP * len(widths) > room:
            x, line = 0.0, line + 1
        for piece, width in zip(pieces, widths, strict=True):
            placed.append((piece, QRectF(x, line * _LINE, width, _LINE)))
            x += width + _GAP
        widest, x = max(widest, x - _GAP), x + _ENTRY_GAP
    height = LEGEND_HEIGHT + line * _LINE
    plate = QRectF(10.5, scene.viewport.height - height - 9.5, round(widest) + 2 * _PADDING, height)
    paint_plate(painter, scene.theme, plate)
    for piece, box in placed:
        _paint_piece(painter, scene.theme, piece, box.translated(plate.left() + _PADDING, plate.top() + 3))


def _entries(scene: Scene) -> list[list[_Piece]]:
    legend, theme = scene.marks.legend, scene.theme

    def words(text: str, color: str = theme.text) -> _Piece:
        return _Piece("text", QColor(color), text)

    if legend is None:
        return []
    if scene.marks.stale:
        return [[words("Out of date: the inputs have changed", theme.caution)]]
    entries = []
    if legend.playing:
        entries.append([_Piece("dot", QColor(theme.accent)), words("Goods shipped")])
        entries.append([_Piece("swatch", theme.ramp_color(0.45)), words("Stock")])
    if legend.marker_label:
        entries.append([_Piece("triangle", theme.ramp_color(0.4)), words(legend.marker_label)])
    if legend.alert_label:
        entries.append([_Piece("swatch", QColor(theme.error)), words(legend.alert_label)])
    if legend.categories:
        entries.append([words(legend.color_label, theme.muted)])
        entries += [
            [_Piece("swatch", theme.series_color(index)), words(name)] for index, name in enumerate(legend.categories)
        ]
    elif legend.color_label:
        low, high = words(legend.low, theme.muted), words(legend.high, theme.muted)
        entries.append([words(legend.color_label), low, _Piece("ramp", QColor()), high])
    if legend.size_label:
        entries.append([_Piece("disc", faded(theme.accent, 0.45)), words(legend.size_label)])
    entries += [
        [_Piece("line", theme.series_color(index)), words(name)] for index, name in enumerate(legend.link_labels)
    ]
    if legend.boundary_label:
        entries.append([_Piece("cut", QColor(theme.text)), words(legend.boundary_label)])
    return entries


def _paint_piece(painter: QPainter, theme: Theme, piece: _Piece, box: QRectF) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(piece.color)
    if piece.shape == "text":
        painter.setPen(piece.color)
        painter.drawText(box.adjusted(-3, 0, 3, 0), Qt.AlignmentFlag.AlignCenter, piece.text)
    elif piece.shape == "triangle":
        paint_triangle(painter, box.center(), 13, piece.color, theme.panel)
    elif piece.shape == "line":
        painter.drawRect(box.adjusted(0, 9.5, 0, -9.5))
    elif piece.shape == "cut":
        painter.setPen(QPen(piece.color, 1.6, Qt.PenStyle.DotLine))
        painter.drawLine(QLineF(box.center().x(), box.top() + 2, box.center().x(), box.bottom() - 2))
    elif piece.shape == "disc":
        painter.drawEllipse(box.center(), 7, 7)
    else:
        if piece.shape == "ramp":
            gradient = QLinearGradient(box.topLeft(), box.topRight())
            for step in range(9):
                gradient.setColorAt(step / 8, theme.ramp_color(step / 8))
            painter.setBrush(gradient)
        painter.drawRoundedRect(box.adjusted(0, 7, 0, -7), 4, 4)
