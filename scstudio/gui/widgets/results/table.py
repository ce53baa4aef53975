"""A result's table."""

from __future__ import annotations

from PySide6.QtWidgets import QApplication

from scstudio.files.grids.delimited import to_clipboard_text
from scstudio.gui.widgets.outline_grid import OutlineGrid
from scstudio.gui.widgets.results.rows import ResultRows
from scstudio.gui.widgets.selection_sync import SelectionSync


class ResultTable(OutlineGrid):
    def __init__(self, title: str, rows: ResultRows) -> None:
        super().__init__(rows)
        self.rows = rows
        rows.setParent(self)
        self.setAccessibleName(title)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setShowGrid(False)
        SelectionSync(self, rows.document, rows.row_ids)

    def take_over_from(self, old: ResultTable) -> None:
        """Keep the user's place from one answer to the next."""
        self.rows.take_over_from(old.rows)
        if old.rows.outputs == self.rows.outputs:
            for mine, theirs in (
                (self.horizontalScrollBar(), old.horizontalScrollBar()),
                (self.verticalScrollBar(), old.verticalScrollBar()),
            ):
                mine.setMaximum(theirs.maximum())
                mine.setValue(theirs.value())

    def cell_text(self, row: int, column: int) -> str:
        return self.rows.exact_text(row, column)

    def copy(self) -> None:
        """With the headings, and the whole table if no row is selected."""
        lines, columns = self.selected_block()[0] or range(self.rows.rowCount()), range(self.rows.columnCount())
        headings = [self.heading(column).replace("\n", " ") for column in columns]
        QApplication.clipboard().setText(
            to_clipboard_text([headings, *([self.cell_text(line, each) for each in columns] for line in lines)])
        )
