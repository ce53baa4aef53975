"""The results panel: headline figures, charts and tables, or else what to do next."""

from __future__ import annotations

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QPushButton, QStackedWidget

from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, SolverError
from scstudio.gui.panels.results.check_controls import CheckControls
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs
from scstudio.gui.widgets import messages
from scstudio.gui.widgets.basic import EmptyState, make_panel
from scstudio.gui.widgets.results.sheet import ResultSheet


class ResultsPanel(QStackedWidget):
    problems_requested = Signal()

    def __init__(self, document: Document, runs: Runs, appearance: Appearance) -> None:
        super().__init__()
        self._document, self._runs = document, runs
        self.empty = EmptyState()
        self._details = QPushButton("Show details")
        self._details.clicked.connect(self._show_details)
        self.empty.add(self._details)
        self._problems = QPushButton("Show the problems")
        self._problems.clicked.connect(self.problems_requested)
        self.empty.add(self._problems)
        self._sheet = sheet = ResultSheet(document, appearance, CheckControls(document, runs))
        self.headline, self.charts, self.tables, self.splitter = (
            sheet.headline,
            sheet.charts,
            sheet.tables,
            sheet.splitter,
        )
        self.tables.reviews_allowed = True
        self.setFocusProxy(sheet)
        make_panel(self).addWidget(self.empty)
        self.addWidget(sheet)
        runs.result_changed.connect(self._show_result)
        runs.state_changed.connect(self._show_state)
        self._show_state()

    def _show_result(self) -> None:
        if not (answer := self._runs.answer):
            return
        check, earlier = answer.plan.model.checked_by if answer.plan else None, self._runs.previous
        self._sheet.show_result(
            answer.result, answer.model.views, earlier.result if earlier else None, check.note if check else ""
        )

    def _show_state(self) -> None:
        runs, model = self._runs, self._document.model
        self._details.setVisible(isinstance(runs.error, SolverError) and bool(runs.error.details))
        self._problems.setVisible(isinstance(runs.error, InputError))
        if isinstance(runs.error, SolverError):
            self.empty.say("The model failed. Your study is unharmed.", runs.error.message)
        elif isinstance(runs.error, InputError):
            problems = runs.error.problems
            self.empty.say(f"{count_of(len(problems), 'problem')} to fix first", "\n".join(map(str, problems[:2])))
        elif runs.answer:
            unfinished = (
                "" if not runs.answer.partial else "Figures so far." if runs.running else "Stopped: figures so far."
            )
            stale = "Out of date. " + ("A new answer is on its way." if runs.running else "Run again to update.")
            self.headline.show_warning(stale if runs.looks_stale else unfinished, dim=runs.looks_stale)
            self.setCurrentWidget(self._sheet)
            return
        elif runs.running:
            self.empty.say("Working…", runs.progress.message or "Checking the inputs, and starting the model.")
        elif model:
            self.empty.say(model.question, "Press Run (F5). The answer appears here and on the drawing.")
        else:
            self.empty.say("No model is installed", "Run 'scstudio models' in a terminal to see why.")
        self.setCurrentWidget(self.empty)

    def _show_details(self) -> None:
        if isinstance(error := self._runs.error, SolverError):
            messages.tell(self, error.message, "The details may help the model's author.", error.details)
