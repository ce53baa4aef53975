"""Shows an experiment as it fills in, or a past result."""

from __future__ import annotations

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStackedWidget, QWidget

from scstudio.core.problems import InputError
from scstudio.core.tabulation.labelling import is_same_network, set_apart
from scstudio.gui.state.appearance import Appearance
from scstudio.gui.state.document import Document
from scstudio.gui.state.what_if_session import Session
from scstudio.gui.widgets.basic import EmptyState, column, label, make_panel, row
from scstudio.gui.widgets.button_bar import ButtonBar
from scstudio.gui.widgets.results.sheet import ResultSheet


class WhatIfPanel(QWidget):
    def __init__(self, document: Document, session: Session, appearance: Appearance) -> None:
        super().__init__()
        self._document, self._session = document, session
        self.empty, self._pages = EmptyState(), QStackedWidget()
        self.sheet = ResultSheet(document, appearance, QWidget())
        self._pages.addWidget(self.empty)
        self._pages.addWidget(self.sheet)
        self._activity, self._progress = label("", "muted"), QProgressBar(textVisible=False)
        self._progress.setFixedWidth(140)
        self._progress.setAccessibleName("Progress of the runs")
        self._activity.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.buttons = ButtonBar()
        top = row(self.buttons, self._activity, self._progress)
        top.setStretch(0, 1)
        top.setContentsMargins(4, 0, 8, 0)
        make_panel(self).setLayout(layout := column(top, spacing=0))
        layout.addWidget(self._pages, 1)
        self.setFocusProxy(self.sheet)
        session.result_changed.connect(self._show_result)
        session.state_changed.connect(self._show_state)
        self._show_state()

    def _show_result(self) -> None:
        if result := self._session.result:
            model = self._document.registry.models.get(result.model)
            if not self._session.can_repeat and not is_same_network(self._session.study, self._document.study):
                result = set_apart(result, self._session.study)  # a past run of another study
            self.sheet.show_result(result, model.views if model else ())

    def _show_state(self) -> None:
        session = self._session
        self._activity.setText(session.progress.message if session.running else "")
        self._progress.setVisible(session.running)
        self._progress.setValue(round(100 * (session.progress.fraction or 0)))
        self.sheet.headline.show_warning(
            "The study has changed since. Run it again." if session.stale else "", dim=session.stale
        )
        if isinstance(session.error, InputError):
            self.empty.say("It could not be run", "\n".join(map(str, session.error.problems[:3])))
        elif session.error:
            self.empty.say("It failed. Your study is unharmed.", session.error.message)
        elif session.running:
            waiting = "" if session.progress.fraction else "\nA model that has never run is compiled first."
            self.empty.say("Working…", session.progress.message + waiting)
        else:
            advice = (
                "Compare scenarios, sweep one or two inputs, or let a tornado show which inputs matter most. "
                "A back-test shows how a plan would have done on your own past sales."
            )
            self.empty.say("What if?", advice)
        self._pages.setCurrentWidget(self.sheet if session.result and not session.error else self.empty)
