"""Live mode: the answer follows each edit."""

from __future__ import annotations

from PySide6.QtCore import QObject, QTimer

from scstudio.core.study.records import StudyData
from scstudio.core.validation import same_inputs
from scstudio.gui.state.document import Document
from scstudio.gui.state.runs import Runs

# Killing a worker costs about this much in loading the model again, so a superseded run gets as long to end by itself.
_MILLISECONDS_OF_GRACE = 1200


class LiveMode(QObject):
    def __init__(self, document: Document, runs: Runs) -> None:
        super().__init__(document)
        self._document, self._runs = document, runs
        self._tried: StudyData | None = None
        self.on = False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._follow)
        self._grace = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_GRACE)
        self._grace.timeout.connect(self._give_up_waiting)
        document.changed.connect(self._soon.start)
        document.model_changed.connect(self._start_afresh)
        runs.ended.connect(self._soon.start)

    def switch(self, on: bool) -> None:
        self.on = self._runs.follows_edits = on
        self._start_afresh()

    def _start_afresh(self) -> None:
        self._tried = None
        self._soon.start()

    def _follow(self) -> None:
        runs, shown = self._runs, self._document.shown
        if not self.on or not shown.stages:
            return
        if runs.running:
            if not runs.supersede_if_stale():
                self._tried = shown
            elif not self._grace.isActive():
                self._grace.start()
            return
        self._grace.stop()
        if runs.answer and not runs.stale:
            self._tried = shown
            runs.forget_error()
        elif self._tried is None or not same_inputs(self._tried, shown) or runs.was_superseded:
            self._tried = shown  # so that a run that fails or is stopped is not started over
            runs.follow_edit()

    def _give_up_waiting(self) -> None:
        if self._runs.running and self._runs.was_superseded:
            if self._runs.is_loading:
                self._grace.start()
            else:
                self._runs.stop(quietly=True)
