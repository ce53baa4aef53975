"""The theme in force, which follows the system while the program runs."""

from __future__ import annotations

from dataclasses import asdict
from importlib import resources
from string import Template

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFontDatabase, QFontInfo, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from scstudio.host.loading import read_resource
from scstudio.render.theme import DARK, LIGHT, Theme

# Where a bare Linux falls back on DejaVu, which is very wide, take one of these if it is there.
_BETTER_FONTS = ("Inter", "Noto Sans", "Cantarell", "Ubuntu", "Liberation Sans")


class Appearance(QObject):
    changed = Signal()

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self._chosen: Theme | None = None
        self.theme = LIGHT
        if QApplication.style().name() != "fusion":
            QApplication.setStyle("Fusion")
        _choose_font()
        QApplication.styleHints().colorSchemeChanged.connect(self._apply)
        self._apply()

    def choose(self, theme: Theme | None) -> None:
        """None follows the system."""
        self._chosen = theme
        self._apply()

    def _apply(self) -> None:
        system_is_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
        self.theme = self._chosen or (DARK if system_is_dark else LIGHT)
        QApplication.setPalette(_palette(self.theme))
        icons = str(resources.files("scstudio_resources") / "icons").replace("\\", "/")
        sheet = Template(read_resource("scstudio_resources:style.qss").decode())
        self._window.setStyleSheet(sheet.substitute(asdict(self.theme), icons=icons))
        self.changed.emit()


def _choose_font() -> None:
    font = QApplication.font()
    if QFontInfo(font).family().startswith("DejaVu"):
        font.setFamily(next((name for name in _BETTER_FONTS if QFontDatabase.hasFamily(name)), font.family()))
        QApplication.setFont(font)


def _palette(theme: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.card), QColor(theme.window))
    colors = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.panel: (role.Base, role.ToolTipBase),
        theme.window: (role.AlternateBase,),
        theme.muted: (role.PlaceholderText,),
        theme.accent: (role.Highlight, role.Link, role.Accent),
    }
    for color, roles in colors.items():
        for each in roles:
            palette.setColor(each, QColor(color))
    palette.setColor(role.HighlightedText, QColor(theme.on_accent))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.link))
    return palette
