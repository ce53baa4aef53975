"""Fits text into the room that the drawing has for it."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontMetricsF, QPainter

from scstudio.core.problems import printable
from scstudio.core.tabulation.shortening import short_names
from scstudio.render.theme import pixel_font

_LONGEST_READ = 300


def elided(painter: QPainter, text: str, width: float, where: Qt.TextElideMode = Qt.TextElideMode.ElideMiddle) -> str:
    return QFontMetricsF(painter.font()).elidedText(printable(text[:_LONGEST_READ]), where, width)


def shortened(painter: QPainter, names: Sequence[str], width: float) -> list[str]:
    """Each loses its middle, unless two would then look alike. Those keep the part in which they differ."""
    font = painter.font()
    short = {name: elided(painter, name, width) for name in names}
    uses = Counter(short.values())
    if alike := tuple(name for name, text in short.items() if uses[text] > 1):
        short |= _told_apart(alike, font.pixelSize(), font.bold(), width)
    return [short[name] for name in names]


@functools.lru_cache(maxsize=16)
def _told_apart(names: tuple[str, ...], size: int, bold: bool, width: float) -> dict[str, str]:
    metrics = QFontMetricsF(pixel_font(size, bold=bold))
    short = short_names(map(printable, names), lambda text: metrics.horizontalAdvance(text) <= width)
    # Where even that is too wide, the two ends go too.
    middles = {
        name: "…".join(text.split("…")[1:-1]) for name, text in short.items() if metrics.horizontalAdvance(text) > width
    }
    uses = Counter(middles.values())
    short |= {name: text for name, text in middles.items() if text and uses[text] == 1}
    return {name: short[printable(name)] for name in names}
