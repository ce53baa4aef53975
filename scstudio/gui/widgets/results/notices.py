"""A result's notices, across the foot of its sheet. The first is always in view."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QPushButton, QWidget

from scstudio.core.fields.units import count_of
from scstudio.gui.widgets.basic import label, make_panel, row, scrolling, with_role

_MOST_LINES = 7


class NoticeStrip(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._notices: Sequence[str] = ()
        self.text, self.more = label("", "notice", wrap=True), with_role(QPushButton(), "link")
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.text.setAlignment(Qt.AlignmentFlag.AlignVCenter | Qt.AlignmentFlag.AlignLeft)
        self._area = scrolling(self.text)
        self.more.setCheckable(True)
        self.more.toggled.connect(self._refresh)
        layout = row(self._area, self.more)
        layout.setContentsMargins(12, 2, 6, 2)
        with_role(make_panel(self), "warning").setLayout(layout)
        self.hide()

    def show_notices(self, notices: Sequence[str]) -> None:
        self._notices = notices
        self.setVisible(bool(notices))
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit_height()

    def _refresh(self) -> None:
        shown = self._notices if self.more.isChecked() else self._notices[:1]
        self.text.setText("\n".join(f"• {each}" for each in shown) if len(shown) > 1 else "".join(shown))
        self.more.setText("Show fewer" if self.more.isChecked() else count_of(len(self._notices) - 1, "more notice"))
        self.more.setVisible(len(self._notices) > 1)
        self._fit_height()

    def _fit_height(self) -> None:
        sheet = self.parentWidget()  # the strip's own width is out of date while it is hidden
        across = sheet.width() if sheet and sheet.isVisible() else self.window().width()
        width = across - 24 - (self.more.sizeHint().width() if len(self._notices) > 1 else 0)
        needed = self.text.heightForWidth(max(width, 100))
        self._area.setFixedHeight(max(0, min(needed, _MOST_LINES * self.fontMetrics().lineSpacing())))
