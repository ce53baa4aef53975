"""The tabs under the drawing, with the filter's bar and the buttons that fold panels beside them."""

from __future__ import annotations

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import QApplication, QTabWidget, QToolButton, QWidget

from scstudio.gui.panels.filter.bar import FilterBar
from scstudio.gui.widgets.basic import row, with_role

_LEAST_HEIGHT = 170


class PanelTabs(QTabWidget):
    def __init__(self, filter_bar: FilterBar) -> None:
        super().__init__()
        self.tabBar().setAccessibleName("Panels")
        self._filter_bar, self._buttons, corner = filter_bar, row(spacing=0), QWidget()
        corner.setLayout(layout := row(filter_bar, self._buttons, spacing=8))
        layout.setContentsMargins(0, 0, 6, 0)
        self.setCornerWidget(corner)
        filter_bar.resized.connect(lambda: QApplication.postEvent(self, QEvent(QEvent.Type.LayoutRequest)))

    def add_button(self, action: QAction) -> QToolButton:
        button = with_role(QToolButton(), "small")
        button.setDefaultAction(action)
        button.setIconSize(QSize(17, 17))
        self._buttons.addWidget(button)
        return button

    def minimumSizeHint(self) -> QSize:
        """Neither a long filter nor a result may push the window past a small screen."""
        return QSize(0, _LEAST_HEIGHT)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._filter_bar.fit_into(self.width() - self.tabBar().sizeHint().width() - self._buttons.sizeHint().width())
        super().resizeEvent(event)
