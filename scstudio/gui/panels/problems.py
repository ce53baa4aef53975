"""What stops the chosen model from running, and what was noticed on opening the study."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QStackedWidget

from scstudio.core.fields.units import count_of
from scstudio.core.fields.wording import Wording
from scstudio.core.problems import InputError, Problem, name_some
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.checker import Checker
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets.basic import EmptyState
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
        self._lines: list[list[Problem]] = []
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
        self._lines, wording = _alike(self.problems), self._document.wording
        for index, alike in enumerate(self._lines[:_MOST_LISTED]):
            item = QListWidgetItem(icon("warning", theme.error), self._describe(alike, wording), self.list)
            item.setData(Qt.ItemDataRole.UserRole, index)
        if len(self._lines) > _MOST_LISTED:
            self.list.addItem(f"… and {len(self._lines) - _MOST_LISTED:,} more, which appear as these are fixed.")
        for note in map(wording.text, notes):
            self.list.addItem(QListWidgetItem(icon("warning", theme.caution), f"Note: {note}"))
        self.setCurrentIndex(1 if self.list.count() else 0)
        self.count_changed.emit(len(self.problems))

    def _go_to(self, item: QListWidgetItem) -> None:
        if (index := item.data(Qt.ItemDataRole.UserRole)) is not None:
            alike = self._lines[index]
            stages, links = [each.stage_id or "" for each in alike], [each.link_id or "" for each in alike]
            self._document.select(stages, links, reveal=True)
            self.field_requested.emit(alike[0].field or "")

    def _describe(self, alike: list[Problem], wording: Wording) -> str:
        first, study = alike[0], self._document.study
        if len(alike) == 1:
            return str(first)
        names = [study.stages[each.stage_id].name for each in alike if each.stage_id in study.stages]
        place = f"Stages {name_some(names)}" if names else count_of(len(alike), "link")
        place += f", {label}" if (label := wording.label_of(first)) else ""
        text = f"{place}: {first.message} {first.mend}"
        return f"{text} Click to edit them all at once." if first.field else text


def _alike(problems: list[Problem]) -> list[list[Problem]]:
    """The same fault at several stages, or at several links, is one line."""
    lines: dict[object, list[Problem]] = {}
    for each in problems:
        where = "stage" if each.stage_id else "link" if each.link_id and each.field else each
        lines.setdefault((where, each.field, each.message, each.mend), []).append(each)
    return list(lines.values())
