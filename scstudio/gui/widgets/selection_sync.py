"""Selecting a line of a list or a table selects its stages or links, and the reverse."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import compress, count

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QObject
from PySide6.QtWidgets import QAbstractItemView

from scstudio.gui.state.document import Document
from scstudio.gui.widgets.outline_grid import OutlineModel

# The stage ids and the link ids of a view's rows. One of the two is empty.
RowIds = Callable[[], tuple[Sequence[str], Sequence[str]]]
# Qt takes seconds over a selection of many thousand separate runs of lines.
_MOST_RUNS = 1000


class SelectionSync(QObject):
    """Each line is one row, in order, unless the view's model has an outline that says otherwise."""

    def __init__(self, view: QAbstractItemView, document: Document, row_ids: RowIds) -> None:
        super().__init__(view)
        self._view, self._document, self._row_ids = view, document, row_ids
        self._busy = False
        view.selectionModel().selectionChanged.connect(self._follow_view)
        document.selection_changed.connect(self.follow_document)
        if isinstance(model := view.model(), OutlineModel):
            model.modelReset.connect(self.follow_document)
        self.follow_document()

    def follow_document(self) -> None:
        if self._busy:
            return
        model, selection, runs = self._view.model(), QItemSelection(), _runs(self._chosen_lines())
        last_column = model.columnCount() - 1 if isinstance(model, OutlineModel) else 0
        for first, last in runs if len(runs) <= _MOST_RUNS else ():  # marking a part would mislead
            selection.select(model.index(first, 0), model.index(last, last_column))
        self._busy = True
        self._view.selectionModel().select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)
        self._busy = False
        if len(runs) == 1:  # going to the first of scattered lines would only lose the top of the list
            across = self._view.horizontalScrollBar().value()
            if isinstance(model, OutlineModel):
                self._view.doItemsLayout()  # so that it can scroll that far straight after a reset
            self._view.scrollTo(model.index(runs[0][0], 0))
            self._view.horizontalScrollBar().setValue(across)

    def _chosen_lines(self) -> list[int]:
        stage_ids, link_ids = self._row_ids()
        chosen = self._document.selected_stages if stage_ids else self._document.selected_links
        if not (chosen and (ids := stage_ids or link_ids)):
            return []
        marks, model = list(map(chosen.__contains__, ids)), self._view.model()
        return model.outline.lines_of(marks) if isinstance(model, OutlineModel) else list(compress(count(), marks))

    def _follow_view(self) -> None:
        stage_ids, link_ids = self._row_ids()
        if self._busy or not (stage_ids or link_ids):
            return
        ranges, model = self._view.selectionModel().selection(), self._view.model()
        lines = {
            line
            for index in range(ranges.count())
            for line in range(ranges.at(index).top(), ranges.at(index).bottom() + 1)
        }
        rows = model.outline.rows_at(lines) if isinstance(model, OutlineModel) else lines
        chosen = [(stage_ids or link_ids)[row] for row in rows]
        self._busy = True
        try:
            self._document.select(chosen if stage_ids else (), () if stage_ids else chosen, reveal=True)
        finally:
            self._busy = False


def _runs(lines: list[int]) -> list[tuple[int, int]]:
    """The first and the last of each run of successive lines."""
    breaks = [place for place in range(1, len(lines)) if lines[place] != lines[place - 1] + 1]
    bounds = zip([0, *breaks], [*breaks, len(lines)], strict=True)
    return [(lines[start], lines[end - 1]) for start, end in bounds] if lines else []
