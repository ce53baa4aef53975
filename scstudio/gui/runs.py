"""Runs the chosen model, and the model that checks it, in the worker. Holds their answers."""

from __future__ import annotations

from dataclasses import dataclass, replace

from PySide6.QtCore import QObject, Signal

from scstudio.core.model import Model
from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.study import StudyData
from scstudio.core.validation import same_inputs
from scstudio.core.views import View
from scstudio.gui.document import Document
from scstudio.gui.relay import Relay
from scstudio.runner.jobs import Event, Failed, Interim, Job, Progress, follow_up, make_job
from scstudio.runner.worker import Worker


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

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self._document = document
        self._worker = Worker()
        self._relay, self._loading_relay = Relay(self), Relay(self)
        self._awaited: Answer | None = None
        self._check_next = False
        self._loaded: set[str] = set()
        self.answer: Answer | None = None
        self.stale = False
        self.progress = Progress(None, "")
        self.error: InputError | SolverError | None = None
        document.changed.connect(self._judge_staleness)
        document.model_changed.connect(self._reset)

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

    def run(self) -> None:
        self._start(check=False)

    def check(self) -> None:
        """Run the checking model on the plan, making the plan first if need be."""
        self._start(check=True)

    def show_plan(self) -> None:
        if self.answer and self.answer.plan:
            plan = self.answer.plan
            self.stop()
            self.error = None
            self._show(plan)

    def stop(self) -> None:
        if not self.running:
            return
        self._relay.cancel()
        self._worker.stop()
        self._awaited, self._loaded = None, set()
        self.warm_up()
        self.state_changed.emit()
        self._document.announced.emit("The run was stopped.")

    def warm_up(self) -> None:
        if model := self._document.model:
            self._worker.warm_up(model.id, self._loading_relay.listener(lambda _: self._loaded.add(model.id)))

    def close(self) -> None:
        self._relay.cancel()
        self._loading_relay.cancel()
        self._worker.stop()

    def _start(self, *, check: bool) -> None:
        document = self._document
        document.about_to_read.emit()
        if document.model is None:
            return
        self.stop()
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
        self._worker.submit(job, self._relay.listener(self._receive))
        self.state_changed.emit()

    def _reset(self) -> None:
        self.stop()
        self.warm_up()
        self.error = None
        self._show(None)

    def _receive(self, event: Event) -> None:
        assert self._awaited
        if isinstance(event, Progress):
            self.progress = event
            self.state_changed.emit()
        elif isinstance(event, Interim):
            self._show(replace(self._awaited, result=event.result, partial=True))
        elif isinstance(event, Failed):
            self._awaited, self.error = None, event.error
            if isinstance(event.error, SolverError):
                self.warm_up()  # its process may be gone
            self.state_changed.emit()
        else:
            answer, self._awaited = replace(self._awaited, result=event.value), None
            self._loaded.add(answer.model.id)
            self._show(answer)
            if self._check_next and answer.result.decisions:
                self._submit_check(answer)

    def _show(self, answer: Answer | None) -> None:
        self.answer = answer
        self.stale = self._is_stale()
        self.result_changed.emit()
        self.state_changed.emit()

    def _is_stale(self) -> bool:
        return self.answer is not None and not same_inputs(self.answer.inputs, self._document.shown)

    def _judge_staleness(self) -> None:
        stale, refused = self._is_stale(), isinstance(self.error, InputError)
        if stale != self.stale or refused:
            self.stale, self.error = stale, None if refused else self.error
            self.state_changed.emit()
