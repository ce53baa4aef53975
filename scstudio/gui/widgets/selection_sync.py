"""Selecting a row selects its stage or link, and the reverse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import groupby

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QObject
from PySide6.QtWidgets import QAbstractItemView

from scstudio.gui.state.document import Document

# The stage ids and the link ids of a view's rows, in the order shown. One of the two is empty.
RowIds = Callable[[], tuple[Sequence[str], Sequence[str]]]


class SelectionSync(QObject):
    def __init__(self, view: QAbstractItemView, document: Document, row_ids: RowIds) -> None:
        super().__init__(view)
        self._view, self._document, self._row_ids = view, document, row_ids
        self._busy = False
        view.selectionModel().selectionChanged.connect(self._follow_view)
        document.selection_changed.connect(self.follow_document)
        self.follow_document()

    def follow_document(self) -> None:
        if self._busy:
            return
        stage_ids, link_ids = self._row_ids()
        chosen = self._document.selected_stages if stage_ids else self._document.selected_links
        rows = [row for row, item_id in enumerate(stage_ids or link_ids) if item_id in chosen]
        model, selection = self._view.model(), QItemSelection()
        for _, pairs in groupby(enumerate(rows), lambda pair: pair[1] - pair[0]):
            run = [row for _, row in pairs]
            selection.select(model.index(run[0], 0), model.index(run[-1], 0))
        flags = QItemSelectionModel.SelectionFlag
        self._busy = True
        self._view.selectionModel().select(selection, flags.ClearAndSelect | flags.Rows)
        self._busy = False
        if rows:
            across = self._view.horizontalScrollBar().value()
            self._view.scrollTo(model.index(rows[0], 0))
            self._view.horizontalScrollBar().setValue(across)

    def _follow_view(self) -> None:
        stage_ids, link_ids = self._row_ids()
        if self._busy or not (stage_ids or link_ids):
            return
        ranges = self._view.selectionModel().selection()
        rows = {
            row
            for index in range(ranges.count())
            for row in range(ranges.at(index).top(), ranges.at(index).bottom() + 1)
        }
        chosen = [(stage_ids or link_ids)[row] for row in rows]
        self._busy = True
        try:
            self._document.select(chosen if stage_ids else (), () if stage_ids else chosen, reveal=True)
        finally:
            self._busy = False
