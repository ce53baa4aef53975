"""The buttons that group a table and choose its columns."""

from __future__ import annotations

from functools import partial

from PySide6.QtGui import QMouseEvent
from PySide6.QtWidgets import QMenu, QWidget

from scstudio.gui.widgets.basic import menu_button, row, without_mnemonic
from scstudio.gui.widgets.outline_grid import OutlineModel


class _StayingMenu(QMenu):
    """It stays open while entries are ticked."""

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        action = self.actionAt(event.position().toPoint())
        if action and action.isCheckable() and action.isEnabled():
            action.trigger()
        else:
            super().mouseReleaseEvent(event)


class TableTools(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._rows: OutlineModel | None = None
        self.group_menu, self.column_menu = QMenu(self), _StayingMenu(self)
        self.group_button = menu_button("Group", self.group_menu, "Group the rows, with totals")
        self.column_button = menu_button("Columns", self.column_menu, "Choose the columns")
        self.group_menu.aboutToShow.connect(self._list_groupings)
        self.column_menu.aboutToShow.connect(self._list_columns)
        self.setLayout(row(self.group_button, self.column_button, spacing=0))

    def act_on(self, rows: OutlineModel | None) -> None:
        self._rows = rows
        self.setVisible(rows is not None)
        if rows:
            self.group_button.setVisible(rows.can_be_grouped)
            name = rows.choices.group_by
            by = next((each.label for each in rows.groupings() if each.name == name), "") if name else ""
            self.group_button.setText(without_mnemonic(f"By {by[:24]}") if by else "Group")

    def _list_groupings(self) -> None:
        if not (rows := self._rows):
            return
        self.group_menu.clear()
        for name, text in [("", "No groups"), *((each.name, each.label) for each in rows.groupings())]:
            action = self.group_menu.addAction(without_mnemonic(text), partial(self._group, name))
            action.setCheckable(True)
            action.setChecked(name == rows.choices.group_by)

    def _group(self, name: str) -> None:
        if self._rows:
            self._rows.group_by(name)
            self.act_on(self._rows)

    def _list_columns(self) -> None:
        if not (rows := self._rows):
            return
        self.column_menu.clear()
        self.column_menu.addAction("Show the usual columns", self._reset_columns)
        self.column_menu.addSeparator()
        shown = {each.name for each in rows.outputs}
        for output in rows.offered[rows.naming :]:
            action = self.column_menu.addAction(without_mnemonic(output.label))
            action.setCheckable(True)
            action.setChecked(output.name in shown)
            action.toggled.connect(partial(self._show_column, output.name))

    def _show_column(self, name: str, shown: bool) -> None:
        if self._rows:
            self._rows.show_column(name, shown)

    def _reset_columns(self) -> None:
        if self._rows:
            self._rows.choices.shown.clear()
            self._rows.arrange()
