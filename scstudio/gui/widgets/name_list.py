"""A list of very many names, which are shortened only as far as they can still be told apart."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, QPointF, QSize, QStringListModel, Qt, Signal
from PySide6.QtGui import QMouseEvent, QResizeEvent
from PySide6.QtWidgets import QListView

from scstudio.core.problems import printable
from scstudio.core.tabulation.shortening import short_names
from scstudio.gui.widgets.basic import tooltip
from scstudio.render.icons import icon

_Role = Qt.ItemDataRole
_ROOM_FOR_ICON = 36
# A name is told apart from those on its own page of rows, and on the pages before and after.
_PAGE = 50


class Entry(NamedTuple):
    name: str
    icon: str
    note: str = ""


class NameList(QListView):
    """A row for each of `keys`. While it is `draggable`, it reports where on the screen its selection is dragged to."""

    dragged = Signal(QPointF)
    dropped = Signal(QPointF)

    def __init__(self, title: str, entry_of: Callable[[str], Entry]) -> None:
        super().__init__()
        self.keys: list[str] = []
        self.draggable = False
        self._entry_of = entry_of
        self._pages: dict[int, dict[str, str]] = {}
        self._held: QMouseEvent | None = None  # a press on the selection, which is a click if no drag follows
        self._dragging = False
        self._rows = _Rows(self)
        self.setModel(self._rows)
        self.setAccessibleName(title)
        self.setUniformItemSizes(True)
        self.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.setIconSize(QSize(16, 16))
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    @property
    def selected_keys(self) -> list[str]:
        ranges = self.selectionModel().selection()
        spans = sorted((ranges.at(each).top(), ranges.at(each).bottom()) for each in range(ranges.count()))
        return [key for top, bottom in spans for key in self.keys[top : bottom + 1]]

    def set_keys(self, keys: list[str]) -> bool:
        """Return whether the rows are others than before."""
        changed, self.keys = keys != self.keys, keys
        self.reread()
        if changed:
            self._rows.setStringList([""] * len(keys))
        return changed

    def reread(self) -> None:
        self._pages = {}
        self.viewport().update()

    def cell(self, row: int, role: int) -> Any:
        if role not in (_Role.DisplayRole, _Role.DecorationRole, _Role.ToolTipRole, _Role.AccessibleTextRole):
            return None
        name, icon_name, note = self._entry_of(self.keys[row])
        if role == _Role.DecorationRole:
            return icon(icon_name)
        if role == _Role.DisplayRole:
            short = self._short_names(row // _PAGE).get(printable(name), name)
            return f"{short}  {printable(note)}" if note and short == name else short
        whole = f"{name}\n{note}".strip()
        return tooltip(whole) if role == _Role.ToolTipRole else whole

    def mousePressEvent(self, event: QMouseEvent) -> None:
        on_selection = self.selectionModel().isSelected(self.indexAt(event.position().toPoint()))
        if self.draggable and on_selection and not event.modifiers():
            self._held = event.clone()
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not (self.draggable and event.buttons() & Qt.MouseButton.LeftButton):
            super().mouseMoveEvent(event)
        elif self.selectionModel().hasSelection() and (self._dragging or event.position().x() > self.width()):
            self._dragging = True
            self.viewport().setCursor(Qt.CursorShape.DragCopyCursor)
            self.dragged.emit(event.globalPosition())

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        held, dragging, self._held, self._dragging = self._held, self._dragging, None, False
        if dragging:
            self.viewport().unsetCursor()
            self.dropped.emit(event.globalPosition())
            return
        if held:
            super().mousePressEvent(held)
        super().mouseReleaseEvent(event)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.reread()

    def _short_names(self, page: int) -> dict[str, str]:
        if page not in self._pages:
            metrics, room = self.fontMetrics(), self.viewport().width() - _ROOM_FOR_ICON
            keys = self.keys[max(0, page - 1) * _PAGE : (page + 2) * _PAGE]
            names = [printable(self._entry_of(key).name) for key in keys]
            self._pages[page] = short_names(names, lambda text: metrics.horizontalAdvance(text) <= room)
        return self._pages[page]


class _Rows(QStringListModel):
    """The base class only counts the rows, which a view does once for each of them, and is too slow in Python."""

    def __init__(self, view: NameList) -> None:
        super().__init__(view)
        self._view = view

    def data(self, index: QModelIndex | QPersistentModelIndex, role: int = _Role.DisplayRole) -> Any:
        return self._view.cell(index.row(), role) if 0 <= index.row() < len(self._view.keys) else None
