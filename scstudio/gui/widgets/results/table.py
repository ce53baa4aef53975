"""A result's table."""

from __future__ import annotations

import textwrap
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QApplication, QWidget

from scstudio.core.fields.numbers import exact_text
from scstudio.core.results import Result
from scstudio.core.views import TableView
from scstudio.files.grids.delimited import to_clipboard_text
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.glossary import explained
from scstudio.gui.widgets.grid import Grid
from scstudio.gui.widgets.selection_sync import SelectionSync
from scstudio.render.theme import Theme

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


class _Rows(QAbstractTableModel):
    def __init__(self, view: TableView, result: Result, theme: Theme, parent: QWidget) -> None:
        super().__init__(parent)
        self.table = result.tables[view.table]
        self.outputs = result.shown_columns(view.table, view.columns)
        self.order = self.table.largest_first(view.sort_by)
        self._columns = [self.table[output.name] for output in self.outputs]
        self._is_text = [any(isinstance(value, str) for value in values) for values in self._columns]
        self._result, self._units, self._theme = result, result.units, theme
        self._flags = self.table[view.flag] if view.flag else None

    def rowCount(self, parent: Index = _ROOT) -> int:
        return len(self.order)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return len(self.outputs)

    def text(self, row: int, column: int) -> str:
        return self._result.cell_text(self.outputs[column], self.order[row])

    def heading(self, column: int) -> str:
        output = self.outputs[column]
        unit = self._units.name(output.unit)
        return f"{output.label}\n{unit}" if unit and unit != "%" else "\n".join(textwrap.wrap(output.label, 16))

    def data(self, index: Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.text(index.row(), index.column())
        if role == _Role.TextAlignmentRole:
            return _LEFT if self._is_text[index.column()] else _RIGHT
        if role == _Role.ForegroundRole and self._flags and (self._flags[self.order[index.row()]] or 0) > 0:
            return QColor(self._theme.error)
        return None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole) -> Any:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == _Role.DisplayRole:
            return self.heading(section)
        if role == _Role.TextAlignmentRole:
            return _LEFT if self._is_text[section] else _RIGHT
        return explained(self.outputs[section].label, self.outputs[section].help) if role == _Role.ToolTipRole else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        if column < 0:
            return
        values = self._columns[column]
        keys = [str(value).casefold() for value in values] if self._is_text[column] else values
        filled = [row for row, value in enumerate(values) if value is not None]
        self.beginResetModel()
        self.order = sorted(filled, key=keys.__getitem__, reverse=order == Qt.SortOrder.DescendingOrder)
        self.order += [row for row, value in enumerate(values) if value is None]
        self.endResetModel()


class ResultTable(Grid):
    def __init__(self, view: TableView, result: Result, document: Document, theme: Theme) -> None:
        super().__init__()
        self.rows = _Rows(view, result, theme, self)
        self.setModel(self.rows)
        self.setAccessibleName(view.title)
        self.setSelectionBehavior(Grid.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        names = [output.name for output in self.rows.outputs]
        self.horizontalHeader().setSortIndicator(
            names.index(view.sort_by) if view.sort_by in names else -1, Qt.SortOrder.DescendingOrder
        )
        self.setSortingEnabled(True)
        self.fit_columns()
        sync = SelectionSync(self, document, self._row_ids)
        self.rows.modelReset.connect(sync.follow_document)

    def take_over_from(self, old: ResultTable) -> None:
        """Keep the user's sorting and place from one answer to the next."""
        if old.rows.outputs == self.rows.outputs:
            header = old.horizontalHeader()
            self.sortByColumn(header.sortIndicatorSection(), header.sortIndicatorOrder())
            for mine, theirs in (
                (self.horizontalScrollBar(), old.horizontalScrollBar()),
                (self.verticalScrollBar(), old.verticalScrollBar()),
            ):
                mine.setMaximum(theirs.maximum())
                mine.setValue(theirs.value())

    def cell_text(self, row: int, column: int) -> str:
        value = self.rows.table[self.rows.outputs[column].name][self.rows.order[row]]
        return "" if value is None else exact_text(value) if isinstance(value, float) else str(value)

    def copy(self) -> None:
        """With the headings, and the whole table if no row is selected."""
        rows, columns = self.selected_block()[0] or range(self.rows.rowCount()), range(self.rows.columnCount())
        headings = [self.heading(column).replace("\n", " ") for column in columns]
        QApplication.clipboard().setText(
            to_clipboard_text([headings, *([self.cell_text(row, each) for each in columns] for row in rows)])
        )

    def _row_ids(self) -> tuple[list[str], list[str]]:
        table, order = self.rows.table, self.rows.order
        stage_ids, link_ids = ([ids[row] for row in order] if ids else [] for ids in (table.stage_ids, table.link_ids))
        return stage_ids, link_ids
