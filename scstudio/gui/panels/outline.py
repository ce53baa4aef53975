"""The stages by name, or the items, with a search box."""

from __future__ import annotations

from itertools import compress

import numpy as np
from PySide6.QtCore import QModelIndex, Signal
from PySide6.QtWidgets import QLineEdit, QWidget

from scstudio.core.fields.shared import KINDS
from scstudio.core.study.index import Labelling, StageSet, membership
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, label
from scstudio.gui.widgets.name_list import Entry, NameList
from scstudio.gui.widgets.selection_sync import SelectionSync


class Outline(QWidget):
    """It lists what passes the filter. Selecting an item selects its stages."""

    zoom_requested = Signal()
    item_chosen = Signal(str)
    item_opened = Signal(str)

    def __init__(self, document: Document) -> None:
        super().__init__()
        self._document = document
        self.lists_items = False
        self._listed_for: object = None
        self._first_rows: tuple[Labelling | None, dict[str, int]] = None, {}
        self._syncing = False
        self.search = QLineEdit(clearButtonEnabled=True)
        self.list, self.items = NameList("Stages by name", self._stage), NameList("Items", self._item)
        self._sync = SelectionSync(self.list, document, lambda: (self.list.keys, []))
        self._heading = label("", "section")
        self.setLayout(column(self._heading, self.search, self.list, self.items))
        self.items.hide()
        self.search.textChanged.connect(self._refresh)
        self.search.returnPressed.connect(self._select_matches)
        self.list.activated.connect(self.zoom_requested)
        self.items.activated.connect(self._open_item)
        self.items.selectionModel().selectionChanged.connect(self._select_items)
        document.selection_changed.connect(self._mark_item)
        document.changed.connect(self._refresh)
        document.filter.changed.connect(self._refresh)
        document.opened.connect(self.search.clear)
        self._refresh()

    def list_items(self, on: bool) -> None:
        """In place of the stages."""
        if on != self.lists_items:
            self.lists_items = on
            hidden, shown = (self.list, self.items) if on else (self.items, self.list)
            hidden.hide()
            hidden.set_keys([])
            shown.show()
            self._refresh()

    def _stage(self, stage_id: str) -> Entry:
        stage = self._document.study.stages.get(stage_id)
        kind = stage.values.get("kind") if stage else None
        return Entry(stage.name if stage else "", kind if kind in KINDS else "warehouse")

    def _item(self, item: str) -> Entry:
        inputs = self._document.filter.inputs
        if (items := inputs.labelling("item")) is not self._first_rows[0]:
            rows = np.unique(items.codes, return_index=True)[1].tolist()
            self._first_rows = items, dict(zip(items.texts, rows, strict=True))
        row = self._first_rows[1].get(item)
        return Entry(item, "item", "" if row is None else str(inputs.column("description")[row] or ""))

    def _refresh(self) -> None:
        self.list.reread()
        self.items.reread()
        inputs, matching = self._document.filter.inputs, self._document.filter.matching
        wanted = self.search.text().strip().casefold()
        searched = ["name", "kind", *(each.name for each in inputs.labels)] if wanted else []
        columns = [inputs.column(key) for key in (*searched, *(["item"] if self.lists_items else []))]
        if (listed_for := (self.lists_items, wanted, inputs.ids, matching, columns)) == self._listed_for:
            return
        self._listed_for = listed_for
        kept = np.ones(len(inputs.ids), np.bool_) if matching is None else membership(inputs.ids, matching)
        if wanted:
            kept &= inputs.containing(wanted)
        if self.lists_items:
            items = inputs.labelling("item")
            self.items.set_keys(items.among(kept))
            self._describe("Items", "Find an item", len(self.items.keys), len(list(filter(None, items.texts))))
        else:
            if self.list.set_keys(list(compress(inputs.ids, kept.tolist()))):
                self._sync.follow_document()
            self._describe("Stages", "Find a stage", len(self.list.keys), len(inputs.ids))

    def _describe(self, title: str, prompt: str, listed: int, total: int) -> None:
        self._heading.setText(f"{title} ({total:,})" if listed == total else f"{title} ({listed:,} of {total:,})")
        self.search.setPlaceholderText(prompt)
        self.search.setAccessibleName(prompt)

    def _select_matches(self) -> None:
        if self.lists_items:
            self.items.selectAll()
        else:
            self._document.select(self.list.keys, reveal=True)
        if self.list.keys or self.items.keys:
            self.zoom_requested.emit()

    def _open_item(self, index: QModelIndex) -> None:
        self.item_opened.emit(self.items.keys[index.row()])

    def _select_items(self) -> None:
        if self._syncing or not (items := set(self.items.selected_keys)):
            return
        inputs, matching = self._document.filter.inputs, self._document.filter.matching
        texts, codes = inputs.labelling("item")
        stages = StageSet.of(inputs.ids, membership(texts, items)[codes])
        if len(items) == 1:
            self.item_chosen.emit(min(items))
        self._syncing = True
        try:
            self._document.select(stages if matching is None else stages & matching, reveal=True)
        finally:
            self._syncing = False

    def _mark_item(self) -> None:
        """The one that all the selected stages are of, if there is one."""
        if self._syncing or not self.lists_items:
            return
        stages = self._document.study.stages
        items = {str(stages[key].values.get("item")) for key in self._document.selected_stages}
        self._syncing = True
        if len(items) == 1 and (item := items.pop()) in self.items.keys:
            self.items.setCurrentIndex(self.items.model().index(self.items.keys.index(item), 0))
        else:
            self.items.clearSelection()
        self._syncing = False
