"""What stops the chosen model from running, and what was noticed on opening the study."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from scstudio.core.problems import InputError, Problem
from scstudio.gui.appearance import Appearance
from scstudio.gui.checker import Checker
from scstudio.gui.document import Document
from scstudio.gui.runs import Runs
from scstudio.gui.widgets import EmptyState
from scstudio.render.icons import icon

_MOST_LISTED = 500


class ProblemsPanel(QStackedWidget):
    count_changed = Signal(int)
    field_requested = Signal(str)

    def __init__(self, document: Document, checker: Checker, runs: Runs, appearance: Appearance) -> None:
        super().__init__()
        self._document, self._checker, self._runs, self._appearance = document, checker, runs, appearance
        self._shown: object = None
        self.problems: list[Problem] = []
        self.list = QListWidget()
        self.list.setIconSize(QSize(16, 16))
        self.list.setWordWrap(True)
        self.list.setAccessibleName("Problems")
        self.list.itemClicked.connect(self._go_to)
        self.list.itemActivated.connect(self._go_to)
        self.addWidget(EmptyState("No problems", "Anything that stops the chosen model from running is listed here."))
        self.addWidget(self.list)
        self.setFocusProxy(self.list)
        for signal in (checker.changed, runs.state_changed, appearance.changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        error, theme = self._runs.error, self._appearance.theme
        self.problems = self._checker.problems
        if isinstance(error, InputError) and (not self.problems or not self._checker.settled):
            self.problems = list(error.problems)  # a solver may refuse what its check let through
        notes = self._document.notices + [
            f"The plugin {each.name} failed to load. {each.failure}" for each in self._document.registry.broken
        ]
        if (self.problems, notes, theme) == self._shown:
            return
        self._shown = (self.problems, notes, theme)
        self.list.clear()
        for index, problem in enumerate(self.problems[:_MOST_LISTED]):
            QListWidgetItem(icon("warning", theme.error), str(problem), self.list).setData(
                Qt.ItemDataRole.UserRole, index
            )
        if len(self.problems) > _MOST_LISTED:
            self.list.addItem(f"… and {len(self.problems) - _MOST_LISTED:,} more, which appear as these are mended.")
        for note in notes:
            self.list.addItem(QListWidgetItem(icon("warning", theme.caution), f"Note: {note}"))
        self.setCurrentIndex(1 if self.list.count() else 0)
        self.count_changed.emit(len(self.problems))

    def _go_to(self, item: QListWidgetItem) -> None:
        if (index := item.data(Qt.ItemDataRole.UserRole)) is not None:
            problem = self.problems[index]
            self._document.select([problem.stage_id or ""], [problem.link_id or ""], reveal=True)
            self.field_requested.emit(problem.field or "")
