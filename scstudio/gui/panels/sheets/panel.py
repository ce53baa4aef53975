"""A sheet with its filter, and the reason when something typed or pasted is refused."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from scstudio.core.fields.field import Scope
from scstudio.core.fields.units import count_of
from scstudio.core.problems import Problem
from scstudio.gui.panels.sheets.model import SheetModel
from scstudio.gui.panels.sheets.view import SheetView
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, label, make_panel, row, tooltip, with_role
from scstudio.gui.widgets.selection_sync import SelectionSync

_ADVICE = "Type in a cell, fill down (Ctrl+D), or paste a block from a spreadsheet. Grey values are defaults."
_PROBLEMS_SHOWN = 2


class SheetPanel(QWidget):
    def __init__(self, scope: Scope, document: Document, checker: Checker, appearance: Appearance) -> None:
        super().__init__()
        self._scope = scope
        self.rows = SheetModel(scope, document, checker, appearance, self)
        self.view = SheetView(self.rows)
        self.view.setAccessibleName(f"{scope.capitalize()}s table")
        self.filter = QLineEdit(placeholderText=f"Filter the {scope}s", clearButtonEnabled=True)
        self.filter.setAccessibleName(self.filter.placeholderText())
        self.filter.setFixedWidth(200)
        self._count, self.message = label("", "muted"), label(_ADVICE, "muted", wrap=True)
        bar = row(self.filter, self._count, self.message, margin=5, spacing=12)
        bar.setStretch(2, 1)
        make_panel(self).setLayout(column(bar, self.view, spacing=0))
        self.setFocusProxy(self.view)
        self._sync = SelectionSync(
            self.view, document, lambda: (self.rows.ids, []) if scope == "stage" else ([], self.rows.ids)
        )
        self.rows.modelReset.connect(self._after_reset)
        self.rows.refused.connect(self._explain)
        self.filter.textChanged.connect(self.rows.filter)
        self._reopened = True
        document.opened.connect(self._reopen)
        for signal in (document.changed, document.model_changed, checker.changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _reopen(self) -> None:
        self._reopened = True
        self.view.sortByColumn(-1, Qt.SortOrder.AscendingOrder)
        self.view.setCurrentIndex(QModelIndex())
        self.filter.clear()
        self._explain([])
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():  # a hidden table costs an edit nothing
            self.rows.refresh(rearrange=self._reopened)
            self._reopened = False

    def _after_reset(self) -> None:
        shown, total = len(self.rows.ids), len(self.rows.records)
        self._count.setText((f"{shown:,} of " if shown < total else "") + count_of(total, self._scope))
        self.view.doItemsLayout()  # so that it can scroll to the selection
        self._sync.follow_document()

    def _explain(self, problems: list[Problem]) -> None:
        text = "Nothing was changed. " + " ".join(map(str, problems[:_PROBLEMS_SHOWN]))
        if len(problems) > _PROBLEMS_SHOWN:
            text += f" And {len(problems) - _PROBLEMS_SHOWN:,} more: point here to see them."
        with_role(self.message, "error" if problems else "muted").setText(text if problems else _ADVICE)
        self.message.setToolTip(tooltip("\n".join(map(str, problems[:30]))))
