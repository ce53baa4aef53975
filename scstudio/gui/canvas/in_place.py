"""Naming a card or a group, and writing a note, where it stands."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import count

from PySide6.QtCore import QEvent, QObject, QPointF, QRectF, Qt
from PySide6.QtGui import QKeyEvent, QTextCursor
from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from scstudio.core.study.focus import ITEM
from scstudio.core.study.records import Note, Position
from scstudio.core.validation import name_refusal
from scstudio.gui.canvas import card_editing
from scstudio.gui.canvas.view import Canvas
from scstudio.render.annotations import group_boxes, note_box


class InPlaceEditor(QObject):
    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self._canvas, self._document = canvas, canvas.document
        self.widget: QLineEdit | QPlainTextEdit | None = None
        self._store: Callable[[str], None] = lambda text: None
        canvas.viewport_changed.connect(self.finish)
        canvas.new_item_wanted.connect(self.new_item)
        self._document.about_to_read.connect(self.finish)

    def rename(self, item_id: str) -> None:
        """A stage's id, a group's or a folded card's."""
        drawing, study = self._canvas.drawing, self._document.study
        if drawing.fold_by and item_id in drawing.folded:
            self._ask(item_id, drawing.folded[item_id].text, partial(card_editing.rename_card, self._canvas, item_id))
        elif not drawing.fold_by:
            name = (study.groups.get(item_id) or study.stages[item_id]).name
            self._ask(item_id, name, partial(self._store_name, item_id))

    def new_item(self, card_id: str) -> None:
        """Ask, on a location's card, for the name of an item to add there."""
        drawing = self._canvas.drawing
        location, items = drawing.folded[card_id].text, set(drawing.folding.index.distinct(ITEM))
        name = next(name for number in count(1) if (name := f"Item {number}") not in items)
        self._ask(card_id, name, lambda item: card_editing.add_items(self._canvas, [item], location) if item else None)

    def _ask(self, item_id: str, text: str, store: Callable[[str], None]) -> None:
        self.finish()
        canvas, study, width = self._canvas, self._document.study, self._canvas.drawing.shape.width
        box = QRectF(0, 0, max(width, width * canvas.viewport.zoom) - 8, 30)
        if item_id in canvas.drawing.index:
            box.moveCenter(canvas.viewport.to_view(canvas.drawing.centre(item_id)))
        elif item_id in study.groups:
            box.moveBottomLeft(group_boxes(canvas.drawing, study.groups[item_id], canvas.viewport)[1].bottomLeft())
        line = QLineEdit(text, canvas)
        line.setAccessibleName("Name")
        line.selectAll()
        self._open(line, store, box)

    def write(self, note: Note) -> None:
        self.finish()
        box = note_box(note, self._canvas.viewport)
        editor = QPlainTextEdit(self._canvas, tabChangesFocus=True, placeholderText="Type a note, then click elsewhere")
        editor.setPlainText(note.text)
        editor.setAccessibleName("Note")
        editor.moveCursor(QTextCursor.MoveOperation.End)
        self._open(
            editor,
            partial(self._store_note, note),
            QRectF(box.topLeft(), box.topLeft() + QPointF(max(240, box.width()), max(110, box.height()))),
        )

    def new_note(self, position: Position) -> None:
        self.write(Note("", "", position))

    def finish(self) -> None:
        """Store what was typed. A name that is refused is dropped, and the reason is shown."""
        if widget := self._close():
            self._store((widget.text() if isinstance(widget, QLineEdit) else widget.toPlainText()).strip())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if watched is not self.widget:
            return False
        if event.type() == QEvent.Type.FocusOut and event.reason() != Qt.FocusReason.PopupFocusReason:  # type: ignore[attr-defined]
            self.finish()
        elif isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress:
            ends = isinstance(watched, QLineEdit) or event.modifiers() & Qt.KeyboardModifier.ControlModifier
            if event.key() == Qt.Key.Key_Escape:
                self._close()
                return True
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter) and ends:
                self.finish()
                return True
        return False

    def _open(self, widget: QLineEdit | QPlainTextEdit, store: Callable[[str], None], box: QRectF) -> None:
        room = self._canvas.viewport.rect
        box.moveTo(
            max(0, min(box.left(), room.right() - box.width())), max(0, min(box.top(), room.bottom() - box.height()))
        )
        self.widget, self._store = widget, store
        widget.setGeometry(box.toRect())
        widget.installEventFilter(self)
        widget.show()
        widget.setFocus()

    def _close(self) -> QLineEdit | QPlainTextEdit | None:
        widget, self.widget = self.widget, None
        if widget:
            if widget.hasFocus():
                self._canvas.setFocus()
            widget.hide()
            widget.deleteLater()
        return widget

    def _store_name(self, item_id: str, name: str) -> None:
        with self._document.edit("rename") as study:
            if item_id in study.groups:
                study.groups[item_id] = study.groups[item_id]._replace(name=name or study.groups[item_id].name)
            elif refusal := name_refusal(study, name, item_id):
                self._canvas.explain(str(refusal))
            elif item_id in study.stages:
                study.rename_stage(item_id, name)

    def _store_note(self, note: Note, text: str) -> None:
        with self._document.edit("write a note") as study:
            if not text:
                study.notes.pop(note.id, None)
            elif note.id in study.notes:
                study.notes[note.id] = study.notes[note.id]._replace(text=text)
            else:
                study.add_note(text, note.position)
