"""What every table in the window has: a compact look, fitted columns, and copying as spreadsheet text."""

from __future__ import annotations

from PySide6.QtCore import QItemSelectionModel, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QTableView

from scstudio.files.grids.delimited import to_clipboard_text

_ROWS_MEASURED = 30
_WIDEST_COLUMN = 240
_NOT_FOR_MOVING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


class Grid(QTableView):
    def __init__(self) -> None:
        super().__init__()
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setHighlightSections(False)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter moves down and Shift+Enter up, as in a spreadsheet."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter) or event.modifiers() & _NOT_FOR_MOVING:
            super().keyPressEvent(event)
        elif self.state() != self.State.EditingState:  # an open editor moves on as it closes
            self.move_by(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)

    def move_by(self, rows: int) -> None:
        current = self.currentIndex()
        if (wanted := current.siblingAtRow(current.row() + rows)).isValid():
            self.selectionModel().setCurrentIndex(wanted, self._selecting())

    def _selecting(self) -> QItemSelectionModel.SelectionFlag:
        flag = QItemSelectionModel.SelectionFlag
        by_row = self.selectionBehavior() == self.SelectionBehavior.SelectRows
        return flag.ClearAndSelect | flag.Rows if by_row else flag.ClearAndSelect

    def cell_text(self, row: int, column: int) -> str:
        """For the clipboard."""
        return str(self.model().index(row, column).data())

    def heading(self, column: int) -> str:
        return str(self.model().headerData(column, Qt.Orientation.Horizontal))

    def selected_block(self) -> tuple[list[int], list[int]]:
        """The rows and the columns that the selection touches."""
        selection = self.selectionModel().selection()
        ranges = [selection.at(index) for index in range(selection.count())]
        rows = {row for each in ranges for row in range(each.top(), each.bottom() + 1)}
        return sorted(rows), sorted({column for each in ranges for column in range(each.left(), each.right() + 1)})

    def copy(self) -> None:
        rows, columns = self.selected_block()
        QApplication.clipboard().setText(
            to_clipboard_text([self.cell_text(row, each) for each in columns] for row in rows)
        )

    def fit_columns(self, least: int = 0) -> None:
        model, width_of = self.model(), self.fontMetrics().horizontalAdvance
        for column in range(model.columnCount()):
            texts = [str(model.index(row, column).data()) for row in range(min(_ROWS_MEASURED, model.rowCount()))]
            widest = max(map(width_of, [*self.heading(column).split("\n"), *texts]))
            self.setColumnWidth(column, min(_WIDEST_COLUMN, max(least * (1 if column else 2), widest + 25)))
