"""Runs one experiment at a time on a background thread, and holds what is to be shown of it."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.validation import same_inputs
from scstudio.gui.state.document import Document
from scstudio.gui.state.relay import Relay
from scstudio.runner.jobs import Event, Failed, Finished, Interim, Listener, Progress, failure_of
from scstudio.runner.workers.pool import LocalPool

if TYPE_CHECKING:
    from scstudio.runner.experiments.executor import Runnable


class Session(QObject):
    """`latest_backtest` is the open study's last finished back-test. It outlasts other experiments, for reports."""

    state_changed = Signal()
    result_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document, self._pool, self._relay = document, LocalPool(), Relay(self)
        self._experiment: Runnable | None = None
        self._plan: Callable[[], Runnable] | None = None
        self._began_with = document.study
        self.result: Result | None = None
        self.latest_backtest: Result | None = None
        self._backtested = StudyData()
        self.study = StudyData()
        self.error: InputError | SolverError | None = None
        self.progress, self.stale = Progress(None, ""), False
        document.changed.connect(self._judge_staleness)
        document.opened.connect(self._forget)
        document.registry_changed.connect(self.close)

    @property
    def running(self) -> bool:
        return self._experiment is not None

    @property
    def can_repeat(self) -> bool:
        return self._plan is not None and not self.running

    @property
    def backtest_is_stale(self) -> bool:
        """Whether the study, under the chosen scenario, is other than the one that `latest_backtest` tested."""
        return not same_inputs(self._document.shown, self._backtested)

    def differences(self) -> Result | None:
        """The chosen scenario's part of a comparison that is up to date."""
        result = self.result
        if not (result and self.can_repeat) or self.stale:
            return None
        if result.experiment != "comparison" or "stages" not in result.tables:
            return None
        from scstudio.runner.experiments.comparison import of_scenario  # few starts need it

        return of_scenario(result, self._document.scenario or "")

    def start(self, plan: Callable[[], Runnable]) -> None:
        """`plan` makes the experiment from the study as it is then, so that it can be repeated."""
        self._document.about_to_read.emit()
        self.show(None, StudyData())
        self._plan, self._began_with = plan, self._document.study
        try:
            self._experiment = experiment = plan()
        except InputError as error:
            self.error = error
        else:
            self.study, self.progress = experiment.study, Progress(None, "Starting")
            listener = self._relay.listener(self._receive)
            threading.Thread(target=_execute, args=(experiment, self._pool, listener), daemon=True).start()
        self.state_changed.emit()

    def repeat(self) -> None:
        if self._plan:
            self.start(self._plan)

    def show(self, result: Result | None, study: StudyData) -> None:
        """A past result, or nothing."""
        self.stop()
        self._relay.cancel()
        self._experiment = self._plan = self.error = None
        self.result, self.study, self.stale = result, study, False
        self.result_changed.emit()
        self.state_changed.emit()

    def stop(self) -> None:
        if self._experiment:
            self._experiment.stop.set()

    def close(self) -> None:
        self.stop()
        self._pool.close()
        self._pool = LocalPool()

    def _forget(self) -> None:
        self.latest_backtest, self._backtested = None, StudyData()
        self.show(None, StudyData())

    def _receive(self, event: Event) -> None:
        if isinstance(event, Progress):
            self.progress = event
        elif isinstance(event, Failed):
            self._experiment, self.error = None, event.error
        else:
            self.result = event.result if isinstance(event, Interim) else event.value
            self._experiment = self._experiment if isinstance(event, Interim) else None
            if isinstance(event, Finished) and event.value.experiment == "backtest" and event.value.metrics:
                self.latest_backtest, self._backtested = event.value, self.study
            self.result_changed.emit()
        self.state_changed.emit()

    def _has_changed_since(self, then: StudyData) -> bool:
        now = self._document.study
        return not (same_inputs(now, then) and now.scenarios == then.scenarios)

    def _judge_staleness(self) -> None:
        stale = self._plan is not None and self._has_changed_since(self._began_with)
        if stale != self.stale:
            self.stale = stale
            self.state_changed.emit()


def _execute(experiment: Runnable, pool: LocalPool, listener: Listener) -> None:
    try:
        listener(Finished(experiment.execute(pool, listener)))
    except Exception as error:
        listener(Failed(failure_of(error)))
