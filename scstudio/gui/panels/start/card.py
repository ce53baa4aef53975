"""A button that holds a title and a sentence."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy

from scstudio.gui.widgets.basic import STRETCH, column, label, with_role


class Card(QPushButton):
    """As tall as its text needs, which a plain button is not. A `large` one is for a main way in."""

    def __init__(self, title: str, text: str, *, large: bool = False, role: str = "example") -> None:
        super().__init__()
        self.title = label(title, "title" if large else "value", wrap=True)
        self._layout = column(self.title, label(text, "muted", wrap=True), STRETCH, spacing=4 if large else 1)
        self._layout.setContentsMargins(*((16, 14, 16, 10) if large else (10, 6, 10, 5)))
        with_role(self, role).setLayout(self._layout)
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName(f"{title}. {text}")

    def sizeHint(self) -> QSize:
        return self._layout.sizeHint()
