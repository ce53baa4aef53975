"""A line of text under a picture."""

from __future__ import annotations

from PySide6.QtCore import QRect, Qt
from PySide6.QtGui import QColor, QFontMetrics, QImage, QPainter

from scstudio.render.theme import Theme, pixel_font


def with_footnote(image: QImage, text: str, theme: Theme, scale: int) -> QImage:
    if not text:
        return image
    font, margin = pixel_font(11 * scale), 6 * scale
    room = QRect(margin, image.height(), image.width() - 2 * margin, 0)
    box = QFontMetrics(font).boundingRect(room, Qt.TextFlag.TextWordWrap, text)
    taller = QImage(image.width(), box.bottom() + margin, image.format())
    taller.fill(QColor(theme.panel))
    with QPainter(taller) as painter:
        painter.drawImage(0, 0, image)
        painter.setFont(font)
        painter.setPen(theme.muted)
        painter.drawText(box, Qt.TextFlag.TextWordWrap, text)
    return taller
