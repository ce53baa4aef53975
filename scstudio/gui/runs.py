"""Runs the chosen model in the worker, and holds its answer."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from scstudio.core.model import Model
from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.study import StudyData
from scstudio.core.validation import same_inputs
from scstudio.gui.document import Document
from scstudio.gui.relay import Relay
from scstudio.runner.jobs import Event, Failed, Interim, Progress, make_job
from scstudio.runner.worker import Worker


class Runs(QObject):
    state_changed = Signal()  # running, progress, error or staleness
    result_changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._worker = Worker()
        self._relay, self._loading_relay = Relay(self), Relay(self)
        self._running_inputs: StudyData | None = None
        self._result_inputs: StudyData | None = None
        self._loading = False
        self.result: Result | None = None
        self.result_model: Model | None = None
        self.partial = False
        self.stale = False
        self.progress = Progress(None, "")
        self.error: InputError | SolverError | None = None
        document.changed.connect(self._judge_staleness)
        document.model_changed.connect(self._reset)

    @property
    def running(self) -> bool:
        return self._running_inputs is not None

    def run(self) -> None:
        document = self._document
        document.about_to_read.emit()
        if document.model is None:
            return
        if self.running:
            self.stop()
        job = make_job(document.study, document.model, document.scenario)
        self._running_inputs, self.error = job.study, None
        self.progress = Progress(None, "Loading the model. The first time, it is compiled." if self._loading else "")
        self._worker.submit(job, self._relay.listener(self._receive))
        self.state_changed.emit()

    def stop(self) -> None:
        if not self.running:
            return
        self._relay.cancel()
        self._worker.stop()
        self._running_inputs = None
        self.warm_up()
        self.state_changed.emit()
        self._document.announced.emit("The run was stopped.")

    def warm_up(self) -> None:
        if self._document.model:
            self._loading = True
            self._worker.warm_up(self._document.model.id, self._loading_relay.listener(self._loaded))

    def close(self) -> None:
        self._relay.cancel()
        self._loading_relay.cancel()
        self._worker.stop()

    def _loaded(self, event: Event) -> None:
        self._loading = False
        if self.running:
            self.progress = Progress(None, "")
            self.state_changed.emit()

    def _reset(self) -> None:
        self.stop()
        self.warm_up()
        self.result = self.result_model = self.error = self._result_inputs = None
        self.stale = self.partial = False
        self.result_changed.emit()
        self.state_changed.emit()

    def _receive(self, event: Event) -> None:
        if isinstance(event, Progress):
            self.progress = event
        elif isinstance(event, Failed):
            self._running_inputs, self.error = None, event.error
            if isinstance(event.error, SolverError):
                self.warm_up()  # its process may be gone
        else:
            self.partial = isinstance(event, Interim)
            self.result = event.result if isinstance(event, Interim) else event.value
            self.result_model, self._result_inputs = self._document.model, self._running_inputs
            self._running_inputs = self._running_inputs if self.partial else None
            self.stale = self._is_stale()
            self.result_changed.emit()
        self.state_changed.emit()

    def _is_stale(self) -> bool:
        return self._result_inputs is not None and not same_inputs(self._result_inputs, self._document.shown)

    def _judge_staleness(self) -> None:
        stale, refused = self._is_stale(), isinstance(self.error, InputError)
        if stale != self.stale or refused:
            self.stale, self.error = stale, None if refused else self.error
            self.state_changed.emit()
