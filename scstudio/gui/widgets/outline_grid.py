"""A table of stages or links that can be sorted, grouped and given other columns."""

from __future__ import annotations

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QObject, QPersistentModelIndex, Qt
from PySide6.QtGui import QFont, QKeyEvent, QMouseEvent

from scstudio.core.fields.units import Units
from scstudio.core.results import Output
from scstudio.core.tabulation.columns import Column
from scstudio.core.tabulation.filtering import BLANK
from scstudio.core.tabulation.outline import GroupLine, Outline, TableChoices
from scstudio.gui.widgets.grid import Grid

Index = QModelIndex | QPersistentModelIndex
ROOT = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_ARROW_WIDTH = 24
_ROWS_MEASURED = 30


class OutlineModel(QAbstractTableModel):
    """A *row* is one of the data's, and a *line* is what the view shows: a row, a group or the total.

    A subclass keeps `outline` and `outputs` up to date in `arrange`. The first `naming` columns name the rows.
    """

    outline: Outline
    naming = 1
    can_be_grouped = True

    def __init__(self, choices: TableChoices, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.choices = choices
        self.outputs: list[Output] = []  # the columns that are shown
        self.offered: list[Output] = []  # and all that could be
        self.bold = QFont()
        self.bold.setWeight(QFont.Weight.DemiBold)

    def arrange(self) -> None:
        """Apply the filter and the choices afresh."""
        raise NotImplementedError

    def groupings(self) -> list[Output]:
        raise NotImplementedError

    def row_ids(self) -> tuple[list[str], list[str]]:
        """The stage ids and the link ids of the rows. One of the two is empty."""
        raise NotImplementedError

    def rowCount(self, parent: Index = ROOT) -> int:
        return len(self.outline.lines)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self.outputs)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        name = self.outputs[column].name if 0 <= column < len(self.outputs) else ""
        wanted = name, order == Qt.SortOrder.DescendingOrder
        if name and wanted != (self.choices.sort_by, self.choices.descending):
            self.choices.sort_by, self.choices.descending = wanted
            self.arrange()

    def group_by(self, name: str) -> None:
        self.choices.group_by, self.choices.opened = name, set()
        self.arrange()

    def show_column(self, name: str, shown: bool) -> None:
        self.choices.shown[name] = shown
        self.arrange()

    def toggle(self, line: int) -> None:
        """Open or close the group on this line."""
        if (group := self.outline.group_at(line)) and not self.outline.is_total(line):
            self.beginResetModel()
            self.choices.opened ^= {group.groups.names[group.number]}
            self.outline.lay_out()
            self.endResetModel()

    def group_title(self, line: int, group: GroupLine) -> str:
        name, size = group.groups.names[group.number], group.groups.sizes[group.number]
        if self.outline.is_total(line):
            return f"Total ({size:,})"
        return f"{'▾' if name in self.choices.opened else '▸'} {Units().cell(name) or BLANK} ({size:,})"

    @property
    def sorted_by(self) -> Output | None:
        return next((each for each in self.offered if each.name == self.choices.sort_by), None)

    def column(self, name: str) -> Column | None:
        raise NotImplementedError

    def row_text(self, row: int, column: int) -> str:
        raise NotImplementedError

    def texts_to_fit(self, column: int) -> list[str]:
        """Some rows, the longest name, and a guess at the total. Working out every group's would take too long."""
        output, rows = self.outputs[column], self.outline.rows[:_ROWS_MEASURED].tolist()
        texts = [self.row_text(row, column) for row in rows]
        if column < self.naming and (names := self.column(output.name)):
            texts.append(names.longest_text)
        if output.totalled_by == "sum" and self.can_be_grouped:
            digits = max((len(text.partition(" ")[0].partition(".")[0]) for text in texts), default=0)
            texts.insert(0, "0" * (digits + len(str(len(self.outline.rows)))))
        if column == 0 and self.outline.groups:
            lines = range(min(_ROWS_MEASURED, self.rowCount()))
            texts.insert(0, max((str(self.index(line, 0).data()) for line in lines), key=len))
        return texts


class OutlineGrid(Grid):
    """A group opens on a click on its arrow, a double-click on its name, or Space."""

    def __init__(self, rows: OutlineModel) -> None:
        super().__init__()
        self._lines = rows
        self.setModel(rows)
        self._fitted: object = None
        self._show_arrangement()
        self.setSortingEnabled(True)
        rows.modelReset.connect(self._show_arrangement)

    def selected_rows(self) -> list[int]:
        """The data's rows, with all those of a selected group."""
        return self._lines.outline.rows_at(self.selected_block()[0])

    def texts_to_fit(self, column: int) -> list[str]:
        return self._lines.texts_to_fit(column)

    def fit_if_needed(self) -> None:
        """Widths that the user has set are kept until the columns change."""
        rows = self._lines
        if rows.outputs != self._fitted:
            self._fitted = rows.outputs if rows.outline.lines else None  # with no rows, there is nothing to go by
            self.fit_columns()
        elif rows.outline.groups:
            self.setColumnWidth(0, max(self.columnWidth(0), self.width_to_fit(0)))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not (event.position().x() < _ARROW_WIDTH and self._toggle(self.indexAt(event.position().toPoint()))):
            super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if not self._toggle(self.indexAt(event.position().toPoint())):
            super().mouseDoubleClickEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not (event.key() == Qt.Key.Key_Space and self._toggle(self.currentIndex().siblingAtColumn(0))):
            super().keyPressEvent(event)

    def _toggle(self, index: QModelIndex) -> bool:
        line, outline = index.row(), self._lines.outline
        if index.column() != 0 or not outline.group_at(line) or outline.is_total(line):
            return False
        place = self.verticalScrollBar().value()
        self._lines.toggle(line)
        selection = self.selectionModel()
        selection.setCurrentIndex(self._lines.index(line, 0), selection.SelectionFlag.NoUpdate)
        self.verticalScrollBar().setValue(place)
        return True

    def _show_arrangement(self) -> None:
        rows, header = self._lines, self.header
        names = [output.name for output in rows.outputs]
        header.naming = rows.naming
        header.blockSignals(True)
        header.setSortIndicator(
            names.index(rows.choices.sort_by) if rows.choices.sort_by in names else -1,
            Qt.SortOrder.DescendingOrder if rows.choices.descending else Qt.SortOrder.AscendingOrder,
        )
        header.blockSignals(False)
        self.fit_if_needed()
