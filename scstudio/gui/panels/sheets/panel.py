"""A sheet with its tools, and the reason when something typed or pasted is refused."""

from __future__ import annotations

from PySide6.QtCore import QModelIndex
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from scstudio.core.fields.field import Scope
from scstudio.core.fields.units import count_of
from scstudio.core.problems import Problem
from scstudio.core.tabulation.outline import TableChoices
from scstudio.gui.panels.sheets.model import SheetModel
from scstudio.gui.panels.sheets.view import SheetView
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.widgets.basic import column, label, make_panel, row, tooltip, with_role
from scstudio.gui.widgets.selection_sync import SelectionSync
from scstudio.gui.widgets.table_tools import TableTools

_ADVICE = "Type a value or a change (x1.2, +5, -10%), fill down (Ctrl+D), or paste a block. Grey values are defaults."
_PROBLEMS_SHOWN = 2


class SheetPanel(QWidget):
    def __init__(self, scope: Scope, document: Document, checker: Checker, appearance: Appearance) -> None:
        super().__init__()
        self._scope = scope
        self.rows = SheetModel(scope, document, checker, appearance, self)
        self.view = SheetView(self.rows)
        self.view.setAccessibleName(f"{scope.capitalize()}s table")
        self.tools = TableTools()
        self.tools.act_on(self.rows)
        self._count, self.message = label("", "muted"), label(_ADVICE, "muted", wrap=True)
        bar = row(self._count, self.message, self.tools, spacing=12)
        bar.setContentsMargins(8, 2, 4, 2)
        bar.setStretch(1, 1)
        make_panel(self).setLayout(column(bar, self.view, spacing=0))
        self.setFocusProxy(self.view)
        SelectionSync(self.view, document, self.rows.row_ids)
        self.rows.modelReset.connect(self._show_count)
        self.rows.refused.connect(self._explain)
        self.view.previewed.connect(self._show_preview)
        self._disarranged = True
        document.opened.connect(self._reopen)
        document.filter.changed.connect(self._rearrange)
        for signal in (document.changed, document.model_changed, checker.changed):
            signal.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _reopen(self) -> None:
        self.rows.choices = TableChoices()
        self.view.setCurrentIndex(QModelIndex())
        self.tools.act_on(self.rows)
        self._explain([])
        self._rearrange()

    def _rearrange(self) -> None:
        self._disarranged = True
        self._refresh()

    def _refresh(self) -> None:
        if self.isVisible():  # a hidden table costs an edit nothing
            self.rows.refresh(rearrange=self._disarranged)
            self._disarranged = False

    def _show_count(self) -> None:
        shown, total = len(self.rows.outline.rows), len(self.rows.records)
        self._count.setText((f"{shown:,} of " if shown < total else "") + count_of(total, self._scope))

    def _show_preview(self, text: str) -> None:
        if text or self.message.property("role") == "hint":
            with_role(self.message, "hint" if text else "muted").setText(text or _ADVICE)

    def _explain(self, problems: list[Problem]) -> None:
        text = "Nothing was changed. " + " ".join(map(str, problems[:_PROBLEMS_SHOWN]))
        if len(problems) > _PROBLEMS_SHOWN:
            text += f" And {len(problems) - _PROBLEMS_SHOWN:,} more: point here to see them."
        with_role(self.message, "error" if problems else "muted").setText(text if problems else _ADVICE)
        self.message.setToolTip(tooltip("\n".join(map(str, problems[:30]))))
