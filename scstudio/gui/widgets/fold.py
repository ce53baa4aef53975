"""A section that can be opened and closed."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QToolButton, QWidget

from scstudio.gui.widgets.basic import column, with_role
from scstudio.render.icons import icon


class Fold(QWidget):
    """A heading that shows or hides what is under it."""

    def __init__(self, title: str, content: QWidget, *, opened: bool) -> None:
        super().__init__()
        self._content = content
        self.button = with_role(QToolButton(), "fold")
        self.button.setText(title)
        self.button.setCheckable(True)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setLayout(column(self.button, content, spacing=4))
        self.button.toggled.connect(self._show)
        self.button.setChecked(opened)
        self._show(opened)

    def _show(self, opened: bool) -> None:
        self._content.setVisible(opened)
        self.button.setIcon(icon("chevron-down" if opened else "chevron-right"))
