"""A source's sheets, each beside a box that says which table it is."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from scstudio.core.declarations.formats import ImportContext
from scstudio.core.fields.field import Field
from scstudio.gui.widgets.basic import tooltip
from scstudio.render.theme import Theme
from scstudio.tables.finding import AS_LABEL


class RolesTable(QTableWidget):
    """`roles` are the importer's options that list sheets. The last is for those that are not to be used."""

    chosen = Signal(str, str)  # a sheet's name, and the option that is to list it

    def __init__(self, context: ImportContext, roles: Sequence[Field], theme: Theme) -> None:
        super().__init__(len(context.sheet_roles), 3)
        self.setAccessibleName("The role of each sheet")
        self.setHorizontalHeaderLabels(["Sheet", "Read as", "Columns that are read"])
        self.setEditTriggers(self.EditTrigger.NoEditTriggers)
        self.setSelectionMode(self.SelectionMode.NoSelection)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 14)
        self.horizontalHeader().setDefaultSectionSize(190)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.boxes: dict[str, QComboBox] = {}
        for row, (name, role) in enumerate(context.sheet_roles.items()):
            box = self.boxes[name] = QComboBox()
            box.setAccessibleName(f"Role of {name}")
            for field in roles:
                box.addItem(field.label, field.name)
            box.setCurrentIndex(box.findData(role or roles[-1].name))
            box.activated.connect(partial(self._choose, box, name))
            self.setCellWidget(row, 1, box)
            for column, text in ((0, name), (2, _columns_read(context, name))):
                item = QTableWidgetItem(text)
                item.setForeground(QColor(theme.text if role else theme.link))
                item.setToolTip(tooltip(text))
                self.setItem(row, column, item)
        self.setColumnWidth(0, max(self.columnWidth(0), self.sizeHintForColumn(0)))

    def _choose(self, box: QComboBox, name: str, index: int) -> None:
        self.chosen.emit(name, box.itemData(index))


def options_with_role(options: Mapping[str, str], roles: Sequence[Field], sheet: str, role: str) -> dict[str, str]:
    """The options, with this sheet listed under that role and no other."""
    changed = dict(options)
    for field in roles:
        names = [name for name in map(str.strip, options.get(field.name, "").split(";")) if name not in ("", sheet)]
        changed[field.name] = "; ".join([*names, sheet] if field.name == role else names)
    return {name: text for name, text in changed.items() if text}


def _columns_read(context: ImportContext, sheet: str) -> str:
    preview = next((each for each in context.previews if each.sheet == sheet), None)
    if preview is None:
        return ""
    pairs = [(header, meaning) for header, meaning in zip(preview.headers, preview.mapping, strict=True) if meaning]
    return ", ".join(f"{header} (a label)" if meaning == AS_LABEL else header for header, meaning in pairs[:30])
