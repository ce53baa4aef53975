"""What every table in the window has: fitted columns, names that stay in view, and copying as spreadsheet text."""

from __future__ import annotations

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex, QPersistentModelIndex, QPoint, QRect, Qt
from PySide6.QtGui import QFontMetrics, QKeyEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QApplication, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QTableView

from scstudio.core.tabulation.shortening import short_names
from scstudio.files.grids.delimited import to_clipboard_text
from scstudio.gui.widgets.grid_header import PADDING, GridHeader
from scstudio.render.theme import faded

_Index = QModelIndex | QPersistentModelIndex
_ROWS_MEASURED = 30
_WIDEST_NAME, _WIDEST_TEXT = 300, 520
_NOT_FOR_MOVING = Qt.KeyboardModifier.ControlModifier | Qt.KeyboardModifier.AltModifier


class _ShortNames(QStyledItemDelegate):
    def __init__(self, parent: QTableView) -> None:
        super().__init__(parent)
        self.short: dict[str, str] = {}

    def displayText(self, value: object, locale: object) -> str:
        return self.short.get(str(value), str(value))


class Grid(QTableView):
    """Qt cannot freeze a column, so those that the header holds frozen are painted again over the rest."""

    def __init__(self) -> None:
        super().__init__()
        self.header, self._names = GridHeader(self), _ShortNames(self)
        self.setHorizontalHeader(self.header)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not (self.header.naming and (top := self.rowAt(0)) >= 0):
            return
        last = self.rowAt(self.viewport().height() - 1)
        rows = range(top, last + 1 if last >= 0 else self.model().rowCount())
        with QPainter(self.viewport()) as painter:
            for column in range(self.header.frozen or int(not self.header.offset())):
                self._paint_names(painter, [self.model().index(row, column) for row in rows])
            if self.header.offset() and (edge := self.header.frozen_width):
                painter.setPen(faded(QApplication.palette().placeholderText().color(), 0.45))
                painter.drawLine(edge - 1, 0, edge - 1, self.rowViewportPosition(rows[-1]) + self.rowHeight(rows[-1]))

    def _paint_names(self, painter: QPainter, cells: list[QModelIndex]) -> None:
        room, width_of = self.columnWidth(cells[0].column()) - 2 * PADDING - 2, self.fontMetrics().horizontalAdvance
        self._names.short = short_names([str(cell.data()) for cell in cells], lambda text: width_of(text) <= room)
        for cell in cells:
            option = QStyleOptionViewItem()
            self.initViewItemOption(option)
            option.rect = self.visualRect(cell)
            if self.selectionModel().isSelected(cell):
                option.state |= QStyle.StateFlag.State_Selected
            painter.fillRect(option.rect, QApplication.palette().base())
            self._names.paint(painter, option, cell)

    def visualRect(self, index: _Index) -> QRect:
        rect = super().visualRect(index)
        return rect.translated(self.header.offset(), 0) if 0 <= index.column() < self.header.frozen else rect

    def indexAt(self, point: QPoint) -> QModelIndex:
        frozen = 0 <= point.x() < self.header.frozen_width
        return super().indexAt(point - QPoint(self.header.offset(), 0) if frozen else point)

    def scrollTo(self, index: _Index, hint: QTableView.ScrollHint = QTableView.ScrollHint.EnsureVisible) -> None:
        bar = self.horizontalScrollBar()
        across = bar.value()
        super().scrollTo(index, hint)
        if 0 <= index.column() < self.header.frozen:
            bar.setValue(across)
        elif index.isValid() and (hidden := self.header.frozen_width - self.columnViewportPosition(index.column())) > 0:
            bar.setValue(bar.value() - hidden)

    def scrollContentsBy(self, across: int, down: int) -> None:
        super().scrollContentsBy(across, down)
        self.viewport().update()
        self.header.viewport().update()

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        self.viewport().update()  # all of it, which is quicker than working out the region of many thousand rows
        if selected.count() + deselected.count() < _ROWS_MEASURED:
            super().selectionChanged(selected, deselected)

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

    def texts_to_fit(self, column: int) -> list[str]:
        model = self.model()
        return [str(model.index(row, column).data()) for row in range(min(_ROWS_MEASURED, model.rowCount()))]

    def width_to_fit(self, column: int) -> int:
        """The heading always fits, with its sort arrow, and so does the first text in bold."""
        bold, width_of = self.font(), self.fontMetrics().horizontalAdvance
        bold.setBold(True)
        texts = [text[:200] for text in self.texts_to_fit(column)]
        widths = [*map(width_of, texts), *map(QFontMetrics(bold).horizontalAdvance, texts[:1])]
        cells = min(_WIDEST_NAME if column < self.header.naming else _WIDEST_TEXT, max(widths, default=0))
        return max(cells, *map(width_of, f"{self.heading(column)} ▼".split("\n"))) + 2 * PADDING + 4

    def fit_columns(self, least: int = 0) -> None:
        for column in range(self.model().columnCount()):
            self.setColumnWidth(column, max(least * (1 if column else 2), self.width_to_fit(column)))
