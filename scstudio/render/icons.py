"""The program's line icons, in any colour."""

from __future__ import annotations

import functools

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from scstudio.host.loading import read_resource

# The colour in the files, which suits both themes where a style sheet uses them as they are.
_NEUTRAL = "#7b8494"


@functools.cache
def _renderer(name: str, color: str) -> QSvgRenderer:
    source = read_resource(f"scstudio_resources:icons/{name}.svg")
    return QSvgRenderer(QByteArray(source.replace(_NEUTRAL.encode(), color.encode())))


def paint_icon(painter: QPainter, name: str, color: str, box: QRectF) -> None:
    _renderer(name, color).render(painter, box)


@functools.cache
def icon_pixmap(name: str, color: str, size: int) -> QPixmap:
    pixmap = QPixmap(size, size)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        paint_icon(painter, name, color, QRectF(pixmap.rect()))
    return pixmap


@functools.cache
def icon(name: str, color: str = _NEUTRAL) -> QIcon:
    result = QIcon()
    for size in (16, 20, 30, 40, 64):
        result.addPixmap(icon_pixmap(name, color, size))
    return result


def forget_icons() -> None:
    """Release the cached Qt objects while the application still exists."""
    for cached in (icon, icon_pixmap, _renderer):
        cached.cache_clear()
