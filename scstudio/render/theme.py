"""Colours and type, light and dark."""

from __future__ import annotations

from dataclasses import dataclass

from PySide6.QtGui import QColor, QFont, QGuiApplication


@dataclass(frozen=True)
class Theme:
    window: str
    panel: str
    canvas: str
    card: str
    border: str
    card_border: str
    text: str
    muted: str
    link: str
    accent: str
    on_accent: str
    accent_soft: str
    good: str
    caution: str
    caution_soft: str
    error: str
    note: str
    path: str  # a path that is lit up
    # From the least value to the greatest. Lightness alone tells the order, so it suits every kind of colour vision.
    ramp: tuple[str, ...]
    # After the accent, Okabe and Ito's colour-blind-safe set.
    series: tuple[str, ...]

    def ramp_color(self, share: float) -> QColor:
        place = min(max(share, 0.0), 1.0) * (len(self.ramp) - 1)
        index = min(int(place), len(self.ramp) - 2)
        return blend(self.ramp[index], self.ramp[index + 1], place - index)

    def series_color(self, index: int) -> QColor:
        return QColor(self.series[index % len(self.series)])


# fmt: off
LIGHT = Theme(
    window="#f3f5f8", panel="#ffffff", canvas="#f7f8fb", card="#ffffff", border="#dfe3ea",
    card_border="#c3cad6", text="#1b2330", muted="#5f6b7c", link="#8b96a8", accent="#2563d6", on_accent="#ffffff",
    accent_soft="#e4edfd", good="#157347", caution="#8a5300", caution_soft="#fff3d9", error="#c22d2d",
    note="#fff7d1", path="#e07b00",
    ramp=("#8fd99a", "#2fb394", "#0d8088", "#123f63"),
    series=("#2563d6", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#6b7280"),
)
DARK = Theme(
    window="#171b22", panel="#1e232c", canvas="#14181e", card="#262d38", border="#313947",
    card_border="#4a5567", text="#e6eaf0", muted="#9aa5b5", link="#6c788b", accent="#6ea2ff", on_accent="#0d1526",
    accent_soft="#243654", good="#5fd198", caution="#f3c166", caution_soft="#3b301a", error="#ff8585",
    note="#3d3920", path="#ffab40",
    ramp=("#1f7078", "#23a893", "#79d98c", "#e6f7a1"),
    series=("#6ea2ff", "#e69f00", "#2fc79b", "#dd8fba", "#a5dcf7", "#f07a2b", "#9aa5b5"),
)
# fmt: on


def blend(one: str | QColor, other: str | QColor, share: float) -> QColor:
    first, second = QColor(one), QColor(other)
    pairs = ((first.red(), second.red()), (first.green(), second.green()), (first.blue(), second.blue()))
    red, green, blue = (round(a + (b - a) * share) for a, b in pairs)
    return QColor(red, green, blue)


def faded(color: str | QColor, opacity: float) -> QColor:
    result = QColor(color)
    result.setAlphaF(opacity)
    return result


def pixel_font(size: int, *, bold: bool = False) -> QFont:
    font = QFont(QGuiApplication.font())
    font.setPixelSize(size)
    font.setWeight(QFont.Weight.DemiBold if bold else QFont.Weight.Normal)
    return font
