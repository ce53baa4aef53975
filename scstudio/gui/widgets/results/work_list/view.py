"""The table of recommendations, under the buttons that review and export them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QWidget

from scstudio.core.fields.units import count_of
from scstudio.core.recommendations import EXPORTED, THRESHOLD_SHARE, WAITING, Status
from scstudio.core.study.records import StudyData
from scstudio.gui.widgets.basic import column
from scstudio.gui.widgets.button_bar import ButtonBar
from scstudio.gui.widgets.results.table import ResultTable
from scstudio.gui.widgets.results.work_list.forms import OverrideForm, ThresholdForm
from scstudio.gui.widgets.results.work_list.rows import TITLES, ReviewRows


class WorkListView(QWidget):
    export_requested = Signal()

    def __init__(self, rows: ReviewRows) -> None:
        super().__init__()
        self._rows, self._work, self._document = rows, rows.work, rows.document
        self.table, self.bar = ResultTable(rows.work.view.title, rows), ButtonBar()
        self.commands: dict[str, QAction] = {}
        self._add_commands()
        self.buttons = {name: self.bar.add(action) for name, action in self.commands.items()}
        self.setLayout(column(self.bar, self.table, spacing=0))
        self.setFocusProxy(self.table)
        self.table.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.table.doubleClicked.connect(self._override_at)
        self._document.changed.connect(self._follow_study)
        self._document.selection_changed.connect(self._enable)
        rows.modelReset.connect(self._recount)
        self._recount()

    def _add_commands(self) -> None:
        work, add = self._work, self._add
        reviews = {"accept": work.accept, "reject": work.reject, "reopen": work.reopen}
        selected = {verb: partial(self._review_selected, verb, review) for verb, review in reviews.items()}
        add("accept-all", "Accept all", "Accept every listed row that awaits review", self._accept_all)
        add("accept", "Accept", "Accept the selected rows", selected["accept"], "A")
        add("reject", "Reject", "Reject the selected rows", selected["reject"], "R")
        add("override", "Override…", "Accept the selected rows with your own values", self._override, "O")
        add("export", "Export for the ERP…", "Write the accepted parameters", self.export_requested.emit)
        add("show", "Show", "List only the rows of one status", lambda: None)
        add("threshold", "Threshold…", "Say which changes are too small to be worth making", self._ask_threshold)
        add("reopen", "Reopen", "Forget the selected rows' reviews", selected["reopen"], "U")
        self.show_menu = QMenu(self)
        self.show_menu.aboutToShow.connect(self._list_statuses)
        self.commands["show"].setMenu(self.show_menu)

    def _add(self, name: str, text: str, tip: str, slot: Callable[[], object], key: str = "") -> None:
        action = self.commands[name] = QAction(text, self)
        action.setIconText(text)
        action.setToolTip(f"{tip} ({key})" if key else tip)
        action.triggered.connect(lambda: slot())
        if key:
            action.setShortcut(key)
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            self.table.addAction(action)

    def _follow_study(self) -> None:
        if self._rows.follow(self._document.study):
            self._recount()

    def _recount(self) -> None:
        counts, wanted = self._rows.counts(), self._rows.wanted
        waiting = sum(counts[status] for status in WAITING if wanted in (None, status))
        accepted = sum(counts[status] for status in EXPORTED)
        threshold = self._work.threshold(self._document.study)
        texts = {
            "accept-all": f"Accept all {waiting:,}" if waiting else "Accept all",
            "export": f"Export {accepted:,} for the ERP…" if accepted else "Export for the ERP…",
            "threshold": f"Threshold {THRESHOLD_SHARE.to_text(threshold.share)}…",
            "show": f"Show: {wanted.value if wanted else 'all'}",
        }
        for name, text in texts.items():
            self.commands[name].setText(text)
            self.commands[name].setIconText(text)
        self.commands["accept-all"].setEnabled(bool(waiting))
        self.commands["export"].setEnabled(bool(accepted))
        self._enable()

    def _enable(self) -> None:
        any_selected = bool(self._rows.selected())
        for name in ("accept", "reject", "override", "reopen"):
            self.commands[name].setEnabled(any_selected)

    def _list_statuses(self) -> None:
        counts = self._rows.counts()
        self.show_menu.clear()
        for status in (None, *Status):
            text = f"{TITLES[status]} ({counts[status]:,})" if status else f"All ({counts.total():,})"
            action = self.show_menu.addAction(text, partial(self._rows.show_only, status))
            action.setCheckable(True)
            action.setChecked(status is self._rows.wanted)

    def _accept_all(self) -> None:
        self.table.setFocus()  # or the button, once disabled, would hand it to some other panel
        rows = [row for row in self._rows.listed() if self._rows.statuses[row] in WAITING]
        self._review("accept", self._work.accept, rows)

    def _review_selected(self, verb: str, review: Callable[[StudyData, Iterable[int]], None]) -> None:
        self._review(verb, review, self._rows.selected())

    def _review(self, verb: str, review: Callable[[StudyData, Iterable[int]], None], rows: list[int]) -> None:
        with self._document.edit(f"{verb} {count_of(len(rows), 'recommendation')}") as study:
            review(study, rows)

    def _override_at(self, index: QModelIndex) -> None:
        self._override(self._rows.outputs[index.column()].name)

    def _override(self, parameter: str = "") -> None:
        if rows := self._rows.selected():
            # The window is its parent, since a live run may replace this widget while it is open.
            form = OverrideForm(self._work, rows, self._document, self.window())
            form.open()
            if parameter in form.editors:
                form.editors[parameter].setFocus()

    def _ask_threshold(self) -> None:
        ThresholdForm(self._work, self._document, self.window()).open()
