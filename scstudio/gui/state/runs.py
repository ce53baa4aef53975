"""Runs the chosen model, and the model that checks it, in the worker. Holds their answers."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, QTimer, Signal

from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.validation import same_inputs
from scstudio.core.views import View
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.relay import Relay
from scstudio.runner.cache.store import recall
from scstudio.runner.jobs import Event, Failed, Finished, Interim, Job, Progress, follow_up, make_job
from scstudio.runner.workers.process import Worker

# An answer that is about to be replaced should not flash as stale first.
_MILLISECONDS_TO_CATCH_UP = 200


@dataclass(frozen=True)
class Answer:
    """`inputs` is the study as it was shown when the run began. A check's answer has the `plan` that it checked."""

    model: Model
    inputs: StudyData
    result: Result
    plan: Answer | None = None
    partial: bool = False

    @property
    def views(self) -> list[View]:
        return self.result.views_with(self.model.views)


class Runs(QObject):
    state_changed = Signal()  # running, progress, error or staleness
    result_changed = Signal()
    requested = Signal()  # by the user
    ended = Signal()

    def __init__(self, document: Document, preferences: Preferences) -> None:
        super().__init__(document)
        self._document, self._preferences = document, preferences
        self._worker = Worker()
        self._relay, self._loading_relay = Relay(self), Relay(self)
        self._awaited: Answer | None = None
        self._check_next = False
        self._loaded: set[str] = set()
        self.answer: Answer | None = None
        self.previous: Answer | None = None  # the last whole answer of the same model, to other inputs
        self.stale = False
        self.follows_edits = self.was_asked_for = self.was_superseded = False
        self._catching_up = QTimer(self, singleShot=True, interval=_MILLISECONDS_TO_CATCH_UP)
        self._catching_up.timeout.connect(self.state_changed)
        self.progress = Progress(None, "")
        self.error: InputError | SolverError | None = None
        document.changed.connect(self._judge_staleness)
        document.model_changed.connect(self._reset)
        document.registry_changed.connect(self._replace_worker)

    @property
    def running(self) -> bool:
        return self._awaited is not None

    @property
    def result(self) -> Result | None:
        return self.answer.result if self.answer else None

    @property
    def plan(self) -> Answer | None:
        """The chosen model's own answer, if it is whole and up to date."""
        plan = (self.answer.plan or self.answer) if self.answer else None
        return plan if plan and not plan.partial and not self.stale else None

    @property
    def looks_stale(self) -> bool:
        return self.stale and not (self._catching_up.isActive() and self.follows_edits)

    @property
    def is_loading(self) -> bool:
        return self._awaited is not None and self._awaited.model.id not in self._loaded

    def run(self) -> None:
        self._start(check=False, asked_for=True)

    def check(self) -> None:
        """Run the checking model on the plan, making the plan first if need be."""
        self._start(check=True, asked_for=True)

    def follow_edit(self) -> None:
        """Bring what is shown up to date, be that a plan or its check."""
        self._start(
            check=bool(self.answer and self.answer.plan) or (self.was_superseded and self._check_next), asked_for=False
        )

    def supersede_if_stale(self) -> bool:
        """If the inputs have changed since the run began, its answer will be dropped."""
        if self._awaited:
            self.was_superseded = not same_inputs(self._awaited.inputs, self._document.shown)
        return self.was_superseded

    def forget_error(self) -> None:
        """For when an undo has made the answer good again."""
        if isinstance(self.error, InputError) and not self.was_asked_for:
            self.error = None
            self.state_changed.emit()

    def show_plan(self) -> None:
        if self.answer and self.answer.plan:
            plan = self.answer.plan
            self.stop()
            self.error = None
            self._show(plan)

    def stop(self, *, quietly: bool = False) -> None:
        if not self.running:
            return
        self._relay.cancel()
        self._worker.stop()
        self._awaited, self._loaded = None, set()
        self.warm_up()
        self.state_changed.emit()
        if not quietly:
            self._document.announced.emit("The run was stopped.")
        self.ended.emit()

    def warm_up(self) -> None:
        if model := self._document.model:
            self._worker.warm_up(model.id, self._loading_relay.listener(lambda _: self._loaded.add(model.id)))

    def close(self) -> None:
        self._relay.cancel()
        self._loading_relay.cancel()
        self._worker.stop()

    def _start(self, *, check: bool, asked_for: bool) -> None:
        document = self._document
        if asked_for:
            document.about_to_read.emit()
            self.requested.emit()
        if document.model is None:
            return
        if self._awaited and not self._awaited.plan and not self.supersede_if_stale():  # it is under way already
            self._check_next, self.was_asked_for = check, self.was_asked_for or asked_for
            return
        self.stop(quietly=True)
        self.was_asked_for, self.was_superseded = asked_for, False
        if check and (plan := self.plan):
            self._submit_check(plan)
            return
        self._check_next = check
        job = make_job(document.study, document.model, document.scenario)
        self._submit(job, Answer(document.model, document.shown, Result()))

    def _submit_check(self, plan: Answer) -> None:
        self._check_next = False
        if checking := self._document.checking_model:
            job = follow_up(Job(plan.model.id, plan.inputs), plan.result, checking)
            self._submit(job, Answer(checking, plan.inputs, Result(), plan))

    def _submit(self, job: Job, awaited: Answer) -> None:
        self._awaited, self.error = awaited, None
        loading = "Loading the model. The first time, it is compiled."
        self.progress = Progress(None, "" if job.model_id in self._loaded else loading)
        document = self._document
        title = " · ".join(filter(None, [job.study.title or document.name, document.scenario]))
        # A run that follows an edit stays here: it must come at once.
        cluster = self._preferences.get("cluster", "") if self.was_asked_for else ""
        job = replace(job, study=replace(job.study, title=title), cluster=cluster, remembered=True)
        if job.model_id not in self._loaded and (known := recall(job)):  # there is then no need to wait for the worker
            self._relay.listener(self._receive)(Finished(known))
        else:
            self._worker.submit(job, self._relay.listener(self._hear_worker))
        self.state_changed.emit()

    def _replace_worker(self) -> None:
        self.close()
        self._loaded = set()

    def _reset(self) -> None:
        self.stop(quietly=True)
        self.error = self.answer = self.previous = None
        self.warm_up()
        self._show(None)

    def _hear_worker(self, event: Event) -> None:
        assert self._awaited
        self._loaded.add(self._awaited.model.id)
        self._receive(event)

    def _receive(self, event: Event) -> None:
        assert self._awaited
        if self.was_superseded and not isinstance(event, Progress):
            if not isinstance(event, Interim):
                self._awaited = None
                self.state_changed.emit()
                self.ended.emit()
        elif isinstance(event, Progress):
            self.progress = event
            self.state_changed.emit()
        elif isinstance(event, Interim):
            self._show(replace(self._awaited, result=event.result, partial=True))
        elif isinstance(event, Failed):
            self._awaited, self.error = None, event.error
            if isinstance(event.error, SolverError):
                self.warm_up()  # its process may be gone
            self.state_changed.emit()
            self.ended.emit()
        else:
            answer, self._awaited = replace(self._awaited, result=event.value), None
            checks = self._check_next and bool(answer.result.decisions)
            if not (checks and self.answer and self.answer.plan):  # between two checks, the plan need not flash by
                self._show(answer)
            if checks:
                self._submit_check(answer)
            else:
                self.ended.emit()

    def _show(self, answer: Answer | None) -> None:
        old, self.answer = self.answer, answer
        if not (old and answer and old.model is answer.model):
            self.previous = None
        elif not old.partial and not same_inputs(old.inputs, answer.inputs):
            self.previous = old
        self.stale = self._is_stale()
        self.result_changed.emit()
        self.state_changed.emit()

    def _is_stale(self) -> bool:
        return self.answer is not None and not same_inputs(self.answer.inputs, self._document.shown)

    def _judge_staleness(self) -> None:
        stale, refused = self._is_stale(), isinstance(self.error, InputError) and not self.follows_edits
        if stale and not self.stale:
            self._catching_up.start()
        if stale != self.stale or refused:
            self.stale, self.error = stale, None if refused else self.error
            self.state_changed.emit()
