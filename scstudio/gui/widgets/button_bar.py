"""A row of buttons. Those for which there is no room move under a last one, More."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from scstudio.gui.widgets.basic import STRETCH, menu_button, row, with_role

_MARGIN, _SPACING = 4, 4


class ButtonBar(QWidget):
    """A toolbar would do the same under an arrow, which few people notice."""

    def __init__(self) -> None:
        super().__init__()
        with_role(self, "buttons")
        self._buttons: list[QToolButton] = []
        self.more = menu_button("More", QMenu(self), "More commands")
        self._row = row(self.more, STRETCH, margin=_MARGIN, spacing=_SPACING)
        self.setLayout(self._row)

    def add(self, action: QAction) -> QToolButton:
        button = with_role(QToolButton(self), "menu" if action.menu() else "outlined")
        button.setDefaultAction(action)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._row.insertWidget(len(self._buttons), button)
        self._buttons.append(button)
        return button

    def minimumSizeHint(self) -> QSize:
        return QSize(self.more.sizeHint().width() + 2 * _MARGIN, super().minimumSizeHint().height())

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.Resize, QEvent.Type.LayoutRequest):
            self._fit()
        return super().event(event)

    def _fit(self) -> None:
        widths = [button.sizeHint().width() + _SPACING for button in self._buttons]
        room = self.width() - 2 * _MARGIN + _SPACING
        if sum(widths) > room:
            room -= self.more.sizeHint().width() + _SPACING
        hidden = []
        for button, width in zip(self._buttons, widths, strict=True):
            room -= width
            button.setVisible(room >= 0)
            if room < 0:
                hidden.append(button.defaultAction())
        self.more.setVisible(bool(hidden))
        if (menu := self.more.menu()).actions() != hidden:
            menu.clear()
            menu.addActions(hidden)
