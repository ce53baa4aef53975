"""A table's first rows, under a row of boxes that say what each column means."""

from __future__ import annotations

import textwrap
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from scstudio.core.declarations.formats import TablePreview
from scstudio.render.theme import Theme
from scstudio.tables.cells import cell_text

_COLUMN_WIDTH = 150
_MOST_COLUMNS = 80
_HEADER_CHARACTERS, _MOST_HEADER_LINES = 32, 6


class MappingTable(QTableWidget):
    chosen = Signal(str, str)  # "role:header", and its meaning

    def __init__(self, preview: TablePreview, theme: Theme) -> None:
        headers = preview.headers[:_MOST_COLUMNS]
        super().__init__(len(preview.sample) + 1, len(headers))
        self.setAccessibleName(f"Columns of {preview.place}")
        self.setHorizontalHeaderLabels([_wrapped(header) for header in headers])
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setHorizontalScrollMode(self.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.horizontalHeader().setDefaultSectionSize(_COLUMN_WIDTH)
        self.setRowHeight(0, self.fontMetrics().height() + 14)
        self.boxes: list[QComboBox] = []
        for column, header in enumerate(headers):
            box = QComboBox(maxVisibleItems=20)
            box.setAccessibleName(f"Meaning of {header}")
            box.setEnabled(bool(header))
            for name, label in {"": "(not used)", **preview.meanings}.items():
                box.addItem(label, name)
            box.view().setMinimumWidth(280)
            box.setCurrentIndex(box.findData(preview.mapping[column]))
            box.activated.connect(partial(self._choose, box, f"{preview.role}:{header}"))
            self.setCellWidget(0, column, box)
            self.boxes.append(box)
            lines = [*_wrapped(header).splitlines(), box.currentText()]
            widest = max(map(self.fontMetrics().horizontalAdvance, lines))
            self.setColumnWidth(column, max(_COLUMN_WIDTH, widest + 44))
            for row, cells in enumerate(preview.sample, 1):
                item = QTableWidgetItem(cell_text(cells[column])[:200] if column < len(cells) else "")
                item.setForeground(QColor(theme.text if preview.mapping[column] else theme.link))
                self.setItem(row, column, item)

    def _choose(self, box: QComboBox, header: str, index: int) -> None:
        self.chosen.emit(header, box.itemData(index))


def _wrapped(header: str) -> str:
    return textwrap.fill(header, _HEADER_CHARACTERS, max_lines=_MOST_HEADER_LINES, placeholder="…") or "(no header)"
