"""The list of scenarios, and what the chosen one changes."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, QTimer
from PySide6.QtGui import QShowEvent, QStandardItem, QStandardItemModel
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QStackedWidget,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from scstudio.core.study.records import BASE_SCENARIO
from scstudio.gui.state import scenario_editing
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import EmptyState, column, label, make_panel, panel, row, splitter
from scstudio.gui.widgets.button_bar import ButtonBar
from scstudio.gui.widgets.grid import Grid
from scstudio.host.overrides import Difference, orphan_notice, overrides_of

_NAME = Qt.ItemDataRole.UserRole


class _NameEditors(QStyledItemDelegate):
    def updateEditorGeometry(
        self, editor: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> None:
        """The whole line, where Qt would give it only the room of the old name."""
        editor.setFixedWidth(option.rect.width())
        editor.setGeometry(option.rect)


class ScenariosPanel(QWidget):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self._unticked: set[str] = set()
        self._overrides: list[Difference] = []
        self.buttons = ButtonBar()
        self.list = QListWidget()
        self.list.setItemDelegate(_NameEditors(self.list))
        self.list.setAccessibleName("Scenarios")
        self.list.setToolTip("Tick those to compare. Double-click to rename.")
        self.list.currentItemChanged.connect(self._choose)
        self.list.itemChanged.connect(self._take_change)
        self.table, self._rows = Grid(), QStandardItemModel(self)
        self.table.setModel(self._rows)
        self.table.setAccessibleName("What the scenario changes")
        self.table.setSelectionBehavior(Grid.SelectionBehavior.SelectRows)
        self.table.setEditTriggers(Grid.EditTrigger.NoEditTriggers)
        self.table.setShowGrid(False)
        self.table.clicked.connect(self._reveal)
        self.revert = QPushButton("Revert the selected rows")
        self.revert.clicked.connect(self._revert)
        self.table.selectionModel().selectionChanged.connect(self._enable)
        self._empty, self._pages, self._orphans = EmptyState(), QStackedWidget(), label("", "caution", wrap=True)
        self._pages.addWidget(self._empty)
        self._pages.addWidget(self.table)
        parts = splitter(Qt.Orientation.Horizontal, (self.list, 300, 0), (panel(column(self._pages)), 900, 1))
        top = row(self.buttons, self._orphans, self.revert)
        top.setStretch(0, 1)
        top.setContentsMargins(4, 0, 8, 0)
        make_panel(self).setLayout(layout := column(top, spacing=0))
        layout.addWidget(parts, 1)
        self.setFocusProxy(self.list)
        document.changed.connect(self._refresh)
        document.opened.connect(self._unticked.clear)

    @property
    def ticked(self) -> list[str]:
        return [name for name in (BASE_SCENARIO, *self._document.study.scenarios) if name not in self._unticked]

    def rename(self) -> None:
        if self._document.scenario:
            self.list.editItem(self.list.currentItem())

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        document, names = self._document, [BASE_SCENARIO, *self._document.study.scenarios]
        self.list.blockSignals(True)
        if names != [self.list.item(index).text() for index in range(self.list.count())]:
            self.list.clear()
            for name in names:
                item = QListWidgetItem(name, self.list)
                item.setData(_NAME, name)
                if name != BASE_SCENARIO:
                    item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        for index, name in enumerate(names):
            self.list.item(index).setCheckState(
                Qt.CheckState.Unchecked if name in self._unticked else Qt.CheckState.Checked
            )
        self.list.setCurrentRow(names.index(document.scenario or BASE_SCENARIO))
        self.list.blockSignals(False)
        self._show_overrides()

    def _show_overrides(self) -> None:
        document, name = self._document, self._document.scenario
        self._overrides = list(overrides_of(document.study, name, document.registry.catalog)) if name else []
        self._rows.clear()
        self._rows.setHorizontalHeaderLabels(["Where", "Input", "In the base", "In this scenario"])
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for each in self._overrides:
            self._rows.appendRow([QStandardItem(text) for text in (each.place, each.label, each.before, each.after)])
        self.table.fit_columns(130)
        self._orphans.setText(orphan_notice(document.study, name))
        if name:
            self._empty.say("It is the same as the base so far", "Change any value, or switch a stage or a link off.")
        else:
            self._empty.say("A scenario is a set of changes to the base", "Add one, change values, and compare.")
        self._pages.setCurrentIndex(bool(self._overrides))
        self._enable()

    def _enable(self) -> None:
        self.revert.setEnabled(self.table.selectionModel().hasSelection())

    def _choose(self, item: QListWidgetItem | None) -> None:
        if item and (name := item.data(_NAME)) in (BASE_SCENARIO, *self._document.study.scenarios):
            self._document.choose_scenario(None if name == BASE_SCENARIO else name)

    def _take_change(self, item: QListWidgetItem) -> None:
        old, new = item.data(_NAME), item.text().strip()
        (self._unticked.discard if item.checkState() == Qt.CheckState.Checked else self._unticked.add)(old)

        def rename() -> None:
            scenario_editing.rename(self._document, old, new)
            self._refresh()

        if item.text() != old:  # later, since it replaces the item that is being edited
            QTimer.singleShot(0, self, rename)

    def _reveal(self, index: QModelIndex) -> None:
        item_id = self._overrides[index.row()].id
        self._document.select([item_id], [item_id], reveal=True)

    def _revert(self) -> None:
        scenario_editing.revert(self._document, [self._overrides[row][:3] for row in self.table.selected_block()[0]])
