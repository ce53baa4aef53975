"""Keeps each model's problems with the study up to date.

Checks are plugins' code and may be slow on a large network, so they have a process of their own.
"""

from __future__ import annotations

from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from scstudio.core.problems import Problem
from scstudio.core.study.records import StudyData
from scstudio.core.validation import same_inputs
from scstudio.gui.state.document import Document
from scstudio.gui.state.relay import Relay
from scstudio.runner.execution import find_problems
from scstudio.runner.jobs import Event, Failed, Finished
from scstudio.runner.workers.process import Worker

_MILLISECONDS_OF_QUIET = 150
_MILLISECONDS_ALLOWED = 30_000
# Checking a larger study for every model would keep a processor busy for a minute after each edit.
_MOST_STAGES_FOR_ALL_MODELS = 10_000


class Checker(QObject):
    changed = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self.worker = Worker()
        self._relay = Relay(self)
        self._checked: StudyData | None = None
        self._waiting: list[str] = []
        self.by_model: dict[str, list[Problem]] = {}
        self._quiet = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_QUIET)
        self._quiet.timeout.connect(self._next)
        self._patience = QTimer(self, singleShot=True, interval=_MILLISECONDS_ALLOWED)
        self._patience.timeout.connect(self.worker.stop)
        document.changed.connect(self._quiet.start)
        document.model_changed.connect(self.changed)
        document.model_changed.connect(self._quiet.start)
        document.opened.connect(self._forget)
        document.registry_changed.connect(self.close)  # its worker knows the old plugins
        document.registry_changed.connect(self._forget)

    @property
    def problems(self) -> list[Problem]:
        """The chosen model's."""
        return self.by_model.get(self._document.model.id, []) if self._document.model else []

    @property
    def settled(self) -> bool:
        return not (self._quiet.isActive() or self._patience.isActive())

    def close(self) -> None:
        self._quiet.stop()
        self._patience.stop()
        self._relay.cancel()
        self.worker.stop()

    def _forget(self) -> None:
        self._relay.cancel()
        self._patience.stop()
        self.by_model, self._checked = {}, None
        self.changed.emit()

    def _next(self) -> None:
        if self._patience.isActive():
            return
        document = self._document
        if self._checked is None or not same_inputs(self._checked, document.shown):
            self._checked, self._waiting = document.shown, list(document.registry.models)
            if len(self._checked.stages) > _MOST_STAGES_FOR_ALL_MODELS:
                self.by_model = {key: each for key, each in self.by_model.items() if self._is_chosen(key)}
        self._waiting.sort(key=lambda model_id: not self._is_chosen(model_id))
        if self._waiting and (
            self._is_chosen(self._waiting[0]) or len(self._checked.stages) <= _MOST_STAGES_FOR_ALL_MODELS
        ):
            model_id = self._waiting.pop(0)
            self._patience.start()
            listener = self._relay.listener(partial(self._receive, model_id))
            self.worker.submit_call(find_problems, (model_id, self._checked), listener)

    def _is_chosen(self, model_id: str) -> bool:
        return self._document.registry.models.get(model_id) is self._document.model

    def _receive(self, model_id: str, event: Event) -> None:
        self._patience.stop()
        if isinstance(event, Finished):
            self.by_model[model_id] = self._document.wording.problems(event.value)
        elif isinstance(event, Failed):
            self.by_model[model_id] = [
                Problem(f"The model could not check this study. {event.error}", "Tell its author.")
            ]
        self.changed.emit()
        if not self._quiet.isActive():
            self._next()
