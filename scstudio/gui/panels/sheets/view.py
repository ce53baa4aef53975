"""A table that behaves like a spreadsheet: type, clear, fill down, copy and paste."""

from __future__ import annotations

from PySide6.QtCore import QAbstractItemModel, Qt, Signal
from PySide6.QtWidgets import QApplication, QCompleter, QLineEdit, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from scstudio.core.fields.adjustments import preview
from scstudio.core.problems import Problem
from scstudio.files.grids.delimited import from_clipboard_text
from scstudio.gui.panels.sheets.model import SheetModel
from scstudio.gui.panels.sheets.writing import KEY_FIELDS, Row
from scstudio.gui.widgets.editors import editor_choices
from scstudio.gui.widgets.outline_grid import Index, OutlineGrid
from scstudio.tables.headers import keys_for_header

_MOST_NAMES_OFFERED = 5000
_FEW_ROWS = 30


class _CellEditors(QStyledItemDelegate):
    def __init__(self, view: SheetView) -> None:
        super().__init__(view)
        self._view, self._rows = view, view.rows
        self.open: QLineEdit | None = None
        self.refused = False  # the last text that was entered

    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        key = self._rows.keys[index.column()]
        choices = list(editor_choices(self._rows.fields[key]))
        if key in KEY_FIELDS["link"]:
            choices = [stage.name for stage in self._rows.document.study.stages.values()][:_MOST_NAMES_OFFERED]
        line = self.open = QLineEdit(parent, maxLength=10_000_000)
        line.setProperty("role", "cell")
        field, count = self._rows.fields[key], len(self._rows.outline.rows_at(self._view.lines_typed_in(index)))
        line.textEdited.connect(lambda text: self._view.previewed.emit(preview(text, field, count)))
        if choices:
            line.setCompleter(QCompleter(choices, line, caseSensitivity=Qt.CaseSensitivity.CaseInsensitive))
        return line

    def setEditorData(self, editor: QWidget, index: Index) -> None:
        if isinstance(editor, QLineEdit) and not editor.isModified():  # a refresh must not wipe what is being typed
            super().setEditorData(editor, index)

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        self.refused = False
        if not isinstance(editor, QLineEdit) or editor.property("stored") == editor.text():
            return  # storing +5 twice would add 10
        lines, text = self._view.lines_typed_in(index), editor.text()
        if text != index.data(Qt.ItemDataRole.EditRole) or (len(lines) > 1 and editor.isModified()):
            editor.setProperty("stored", text)
            self.refused = not self._rows.enter(lines, index.column(), text)
            if self.refused:
                editor.setProperty("stored", None)

    def destroyEditor(self, editor: QWidget, index: Index) -> None:
        self.open = None if editor is self.open else self.open
        self._view.previewed.emit("")
        super().destroyEditor(editor, index)


class SheetView(OutlineGrid):
    previewed = Signal(str)  # what the text that is being typed will do

    def __init__(self, rows: SheetModel) -> None:
        self.rows = rows
        super().__init__(rows)
        self._editors = _CellEditors(self)
        self.setItemDelegate(self._editors)
        self.setEditTriggers(
            self.EditTrigger.DoubleClicked | self.EditTrigger.EditKeyPressed | self.EditTrigger.AnyKeyPressed
        )
        self._writing = False
        rows.document.about_to_read.connect(self._commit)

    def lines_typed_in(self, index: Index) -> list[int]:
        """What is typed in a selected cell goes to all the selected lines, unless it is a name."""
        is_shared = index.column() >= self.rows.naming and self.selectionModel().isSelected(index)
        return self.selected_block()[0] if is_shared else [index.row()]

    def fit_if_needed(self) -> None:
        if len(self.rows.records) < _FEW_ROWS:  # so that the columns grow with what is typed
            self.fit_columns()
        else:
            super().fit_if_needed()

    def fit_columns(self, least: int = 70) -> None:
        super().fit_columns(least)

    def closeEditor(self, editor: QWidget, hint: QStyledItemDelegate.EndEditHint) -> None:
        """After Enter, go on down the column, unless the text was refused and must be typed again."""
        was_open = self.state() == self.State.EditingState
        super().closeEditor(editor, hint)
        if was_open and hint == QStyledItemDelegate.EndEditHint.SubmitModelCache and not self._editors.refused:
            self.move_by(-1 if QApplication.keyboardModifiers() & Qt.KeyboardModifier.ShiftModifier else 1)

    def cell_text(self, row: int, column: int) -> str:
        return self.rows.text(row, column)

    def clear_cells(self) -> None:
        rows, columns = self.selected_block()
        keys = [
            self.rows.keys[column] for column in columns if self.rows.keys[column] not in KEY_FIELDS[self.rows.scope]
        ]
        self.rows.write([Row(each, dict.fromkeys(keys, "")) for each in self.rows.ids_at(rows)], "clear cells")

    def fill_down(self) -> None:
        """From the top row of the selection, or from the row above a single one."""
        rows, columns = self.selected_block()
        rows = [rows[0] - 1, *rows] if len(rows) == 1 and rows[0] else rows
        if rows and self.rows.may_set(rows, columns):
            cells = {self.rows.keys[column]: self.rows.text(rows[0], column) for column in columns}
            self.rows.write([Row(each, cells) for each in self.rows.ids_at(rows[1:])], "fill down")

    def paste(self) -> None:
        block = from_clipboard_text(QApplication.clipboard().text())
        if not block:
            return
        named = [keys_for_header(cell, self.rows.scope, self.rows.document.registry.catalog) for cell in block[0]]
        if len(block) > 1 and len(named) > 1 and all(named):
            if written := self._rows_by_header(named, block[1:]):
                self.rows.write(written, "paste")
            return
        rows, columns = self.selected_block()
        top, left = (rows[0], columns[0]) if rows else (self.rows.rowCount(), 0)
        if left + max(map(len, block)) > len(self.rows.keys):
            self.rows.refused.emit([Problem("The block runs past the last column.", "Paste it further left.")])
            return
        if rows and [len(each) for each in block] == [1]:  # one value fills the selection
            cells = {self.rows.keys[column]: block[0][0] for column in columns}
            if self.rows.may_set(rows, columns):
                self.rows.write([Row(each, cells) for each in self.rows.ids_at(rows)], "paste")
            return
        body = [dict(zip(self.rows.keys[left:], cells, strict=False)) for cells in block]
        if written := self._rows_from(top, body):
            self.rows.write(written, "paste")

    def _rows_from(self, top: int, body: list[dict[str, str]]) -> list[Row]:
        """Down from this line, and new rows past the end."""
        lines = range(top, min(top + len(body), self.rows.rowCount()))
        if any(self.rows.outline.group_at(line) for line in lines):
            self.rows.refused.emit(
                [Problem("The block runs over a group's line.", "Choose No groups, and paste again.")]
            )
            return []
        ids: list[str | None] = [*self.rows.ids_at(lines), *[None] * len(body)]
        return [Row(item_id, cells) for item_id, cells in zip(ids, body, strict=False)]

    def _rows_by_header(self, named: list[list[str]], body: list[list[str]]) -> list[Row]:
        """With a header row, columns go by name. So do rows, if it has the names; those not found are added."""
        rows = [
            {key: text for keys, text in zip(named, cells, strict=False) for key in keys}
            for cells in body
            if any(cells)
        ]
        identity = list(KEY_FIELDS[self.rows.scope])
        if all([key] in named for key in identity):
            known = {
                tuple(self.rows.value(each, key) for key in identity): each
                for each in reversed(list(self.rows.records))
            }
            return [
                Row(known.pop(tuple(cells.get(key, "").strip() for key in identity), None), cells) for cells in rows
            ]
        return self._rows_from((self.selected_block()[0] or [0])[0], rows)

    def _commit(self) -> None:
        if (editor := self._editors.open) and editor.isModified() and not self._writing:
            self._writing = True
            self.commitData(editor)
            self._writing = False
