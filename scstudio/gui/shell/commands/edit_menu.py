"""The Edit menu. Its commands act on the table or chart that has the focus, or else on the drawing's selection."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import compress

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QTableView

from scstudio.gui.canvas.in_place import InPlaceEditor
from scstudio.gui.canvas.view import Canvas
from scstudio.gui.panels.outline import Outline
from scstudio.gui.panels.sheets.view import SheetView
from scstudio.gui.shell import clipboard
from scstudio.gui.shell.commands.registry import Commands, Key
from scstudio.gui.state import editing
from scstudio.gui.widgets.basic import without_mnemonic


class EditMenu(QObject):
    def __init__(self, commands: Commands, canvas: Canvas, in_place: InPlaceEditor, outline: Outline) -> None:
        super().__init__(menu := commands.add_menu("edit", "&Edit"))
        self._document, self._canvas, self._in_place, self._outline = canvas.document, canvas, in_place, outline
        add, undo_stack = partial(commands.add, menu), canvas.document.undo_stack
        self._undo = add(
            "undo", "&Undo", partial(self._step, undo_stack.undo), [Key.Undo], icon_name="undo", when=undo_stack.canUndo
        )
        self._redo = add(
            "redo",
            "&Redo",
            partial(self._step, undo_stack.redo),
            [Key.Redo, "Ctrl+Y"],
            icon_name="redo",
            when=undo_stack.canRedo,
        )
        menu.addSeparator()
        add("cut", "Cu&t", self._cut, [Key.Cut])
        add("copy", "&Copy", self._copy, [Key.Copy])
        add("paste", "&Paste", self._paste, [Key.Paste])
        add("duplicate", "Dupl&icate", self._duplicate, ["Ctrl+D"])
        add("fill-down", "Fi&ll down (Ctrl+D in a table)", lambda: self._sheet.fill_down() if self._sheet else None)
        add("delete", "&Delete", self._delete, ["Del", "Backspace"])
        add("rename", "Re&name", self._rename, ["F2"])
        menu.addSeparator()
        add("select-all", "Select &all", self._select_all, [Key.SelectAll])
        add("find", "&Find a stage", self._find, [Key.Find])
        undo_stack.indexChanged.connect(self._name_the_steps)

    @property
    def _sheet(self) -> SheetView | None:
        focused = self._canvas.window().focusWidget()
        return focused if isinstance(focused, SheetView) else None

    def _name_the_steps(self) -> None:
        self._undo.setText(f"&Undo {without_mnemonic(self._document.undo_stack.undoText())}".strip())
        self._redo.setText(f"&Redo {without_mnemonic(self._document.undo_stack.redoText())}".strip())

    def _step(self, move: Callable[[], None]) -> None:
        self._document.about_to_read.emit()
        move()

    def _copy(self) -> None:
        focused = self._canvas.window().focusWidget()
        getattr(focused, "copy", partial(clipboard.copy_selection, self._document))()

    def _cut(self) -> None:
        self._copy()
        self._delete()

    def _paste(self) -> None:
        if self._sheet:
            self._sheet.paste()
        else:
            clipboard.paste(self._document, self._canvas.pointed_position())

    def _duplicate(self) -> None:
        if self._sheet:
            self._sheet.fill_down()
        else:
            clipboard.duplicate_selection(self._document)

    def _delete(self) -> None:
        sheet = self._sheet
        if sheet and len(sheet.selected_block()[1]) < sheet.rows.columnCount():
            sheet.clear_cells()
        elif sheet or not isinstance(
            self._canvas.window().focusWidget(), QTableView
        ):  # a result's rows are not for deleting
            editing.delete_selection(self._document)

    def _rename(self) -> None:
        document, in_place = self._document, self._in_place
        if self._sheet:
            self._sheet.edit(self._sheet.currentIndex())
        elif len(document.selected_notes) == 1 and not document.selected_stages:
            in_place.write(document.study.notes[min(document.selected_notes)])
        elif self._canvas.drawing.fold_by:
            if len(self._canvas.selected_cards) == 1:
                in_place.rename(min(self._canvas.selected_cards))
        elif group := document.selected_group:
            in_place.rename(group.id)
        elif len(document.selected_stages) == 1:
            document.reveal_requested.emit()
            in_place.rename(min(document.selected_stages))

    def _select_all(self) -> None:
        if isinstance(focused := self._canvas.window().focusWidget(), QTableView):
            focused.selectAll()
        else:
            drawing = self._canvas.drawing
            self._document.select(
                drawing.stages_of(compress(drawing.stage_ids, ~drawing.folding.faded)), notes=drawing.notes
            )

    def _find(self) -> None:
        self._outline.search.setFocus()
        self._outline.search.selectAll()
