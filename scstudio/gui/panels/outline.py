"""The stages by name, with a search box."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QAbstractListModel, QModelIndex, QPersistentModelIndex, QSize, Qt, Signal
from PySide6.QtWidgets import QLineEdit, QListView, QWidget

from scstudio.core.fields.labels import labels_in
from scstudio.core.fields.shared import KINDS, LABEL_FIELDS
from scstudio.core.study.records import StageRecord
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, label, tooltip
from scstudio.gui.widgets.selection_sync import SelectionSync
from scstudio.render.icons import icon

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Names(QAbstractListModel):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.stages: list[StageRecord] = []

    def show(self, stages: list[StageRecord]) -> None:
        self.beginResetModel()
        self.stages = stages
        self.endResetModel()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.stages)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        stage = self.stages[index.row()]
        if role == Qt.ItemDataRole.DecorationRole:
            kind = stage.values.get("kind")
            return icon(kind if kind in KINDS else "warehouse")
        if role == Qt.ItemDataRole.ToolTipRole:
            return tooltip(stage.name)
        return stage.name if role == Qt.ItemDataRole.DisplayRole else None


class Outline(QWidget):
    zoom_requested = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.search = QLineEdit(placeholderText="Find a stage", clearButtonEnabled=True)
        self.search.setAccessibleName("Find a stage")
        self._names = _Names(self)
        self.list = QListView(uniformItemSizes=True)
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.list.setIconSize(QSize(16, 16))
        self.list.setAccessibleName("Stages by name")
        self.list.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setModel(self._names)
        self._sync = SelectionSync(self.list, document, lambda: ([stage.id for stage in self._names.stages], []))
        self._heading = label("", "section")
        self.setLayout(column(self._heading, self.search, self.list))
        self.search.textChanged.connect(self._refresh)
        self.list.activated.connect(self.zoom_requested)
        self.search.returnPressed.connect(self._select_matches)
        document.changed.connect(self._refresh)
        document.opened.connect(self.search.clear)
        self._refresh()

    def _refresh(self) -> None:
        stages = list(self._document.study.stages.values())
        wanted = self.search.text().strip().casefold()
        matches = [stage for stage in stages if wanted in _searchable(stage)] if wanted else stages
        self._heading.setText(
            f"Stages ({len(matches):,} of {len(stages):,})" if wanted else f"Stages ({len(stages):,})"
        )
        if [stage[:3] for stage in matches] != [stage[:3] for stage in self._names.stages]:
            self._names.show(matches)
            self._sync.follow_document()

    def _select_matches(self) -> None:
        self._document.select([stage.id for stage in self._names.stages], reveal=True)
        if self._names.stages:
            self.zoom_requested.emit()


def _searchable(stage: StageRecord) -> str:
    labels = [*(stage.values.get(name, "") for name in LABEL_FIELDS), *labels_in(stage.values).values()]
    return "\n".join([stage.name, *map(str, labels)]).casefold()
