"""Runs the chosen model, and the model that checks it, in the worker, as `RunState` directs. Holds their answers."""

from __future__ import annotations

from dataclasses import replace

from PySide6.QtCore import QObject, QTimer, Signal

from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.validation import same_inputs
from scstudio.gui.state.document import Document
from scstudio.gui.state.preferences import Preferences
from scstudio.gui.state.relay import Relay
from scstudio.gui.state.run_state import Answer, Goal, LiveStep, Origin, Phase, RunState
from scstudio.runner.cache.store import recall
from scstudio.runner.jobs import Event, Failed, Finished, Interim, Job, Progress, follow_up, make_job
from scstudio.runner.workers.process import Worker

# An answer that is about to be replaced should not flash as stale first.
_MILLISECONDS_TO_CATCH_UP = 200
# Killing a worker costs about this much in loading the model again, so a superseded run gets as long to end by itself.
_MILLISECONDS_OF_GRACE = 1200
# Taking the fingerprint of a larger study would hold up the window.
_MOST_STAGES_RECALLED_HERE = 10_000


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
        self._state = RunState()
        self._loaded: set[str] = set()
        self.answer: Answer | None = None
        self.previous: Answer | None = None  # the last whole answer of the same model, to other inputs
        self.stale = False
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._follow_edits)
        self._grace = QTimer(self, singleShot=True, interval=_MILLISECONDS_OF_GRACE)
        self._grace.timeout.connect(self._give_up_waiting)
        self._catching_up = QTimer(self, singleShot=True, interval=_MILLISECONDS_TO_CATCH_UP)
        self._catching_up.timeout.connect(self.state_changed)
        self.progress = Progress(None, "")
        self.error: InputError | SolverError | None = None
        document.changed.connect(self._judge_staleness)
        document.changed.connect(self._soon.start)
        self.ended.connect(self._soon.start)
        document.model_changed.connect(self._reset)
        document.registry_changed.connect(self._replace_worker)

    @property
    def running(self) -> bool:
        return self._state.running

    @property
    def was_asked_for(self) -> bool:
        return self._state.origin is Origin.USER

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
        return self.stale and not (self._catching_up.isActive() and self._state.live)

    def run(self) -> None:
        self._start(Goal.PLAN, Origin.USER)

    def check(self) -> None:
        """Run the checking model on the plan, making the plan first if need be."""
        self._start(Goal.CHECK, Origin.USER)

    def switch_live(self, on: bool) -> None:
        """In Live mode the answer follows each edit."""
        self._state.switch_live(on)
        self._soon.start()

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
        self._state.end()
        self._loaded = set()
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

    def _follow_edits(self) -> None:
        step = self._state.live_step(self._document.shown, up_to_date=self.answer is not None and not self.stale)
        if step is not LiveStep.WAIT_FOR_THE_END:
            self._grace.stop()
        elif not self._grace.isActive():
            self._grace.start()
        if step is LiveStep.RUN:
            self._start(self._state.goal_after_edit(self.answer), Origin.EDIT)
        elif step is LiveStep.SETTLE and isinstance(self.error, InputError) and not self.was_asked_for:
            self.error = None  # an undo has made the answer good again
            self.state_changed.emit()

    def _give_up_waiting(self) -> None:
        if self._state.phase is Phase.SUPERSEDED and self._state.awaited:
            if self._state.awaited.model.id in self._loaded:
                self.stop(quietly=True)
            else:  # a new worker would have to load the model all over again
                self._grace.start()

    def _start(self, goal: Goal, origin: Origin) -> None:
        document = self._document
        if origin is Origin.USER:
            document.about_to_read.emit()
            self.requested.emit()
        if document.model is None or self._state.join(goal, origin, document.shown):
            return
        self.stop(quietly=True)
        self._state.request(goal, origin)
        if goal is Goal.CHECK and (plan := self.plan):
            self._submit_check(plan)
        else:
            job = make_job(document.study, document.model, document.scenario)
            self._submit(job, Answer(document.model, document.shown, Result()))

    def _submit_check(self, plan: Answer) -> None:
        if checking := self._document.checking_model:
            job = follow_up(Job(plan.model.id, plan.inputs), plan.result, checking)
            self._submit(job, Answer(checking, plan.inputs, Result(), plan))

    def _submit(self, job: Job, awaited: Answer) -> None:
        self._state.start(awaited)
        self.error = None
        loading = "Loading the model. The first time, it is compiled."
        self.progress = Progress(None, "" if job.model_id in self._loaded else loading)
        document = self._document
        title = " · ".join(filter(None, [job.study.title or document.name, document.scenario]))
        # A run that follows an edit stays here: it must come at once.
        cluster = self._preferences.get("cluster", "") if self.was_asked_for else ""
        job = replace(job, study=replace(job.study, title=title), cluster=cluster, remembered=True)
        # An answer that is known need not wait for the worker to load the model.
        quick = job.model_id not in self._loaded and len(job.study.stages) <= _MOST_STAGES_RECALLED_HERE
        if quick and (known := recall(job)):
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
        self.switch_live(self._state.live)  # what the last model tried does not count

    def _hear_worker(self, event: Event) -> None:
        assert self._state.awaited
        self._loaded.add(self._state.awaited.model.id)
        self._receive(event)

    def _receive(self, event: Event) -> None:
        awaited, wanted = self._state.awaited, self._state.phase is Phase.RUNNING
        assert awaited
        if isinstance(event, Progress):
            self.progress = event
            self.state_changed.emit()
        elif isinstance(event, Interim):
            if wanted:
                self._show(replace(awaited, result=event.result, partial=True))
        else:
            self._state.end()
            if wanted and isinstance(event, Finished):
                self._finish(replace(awaited, result=event.value))
                return
            if wanted and isinstance(event, Failed):
                if isinstance(event.error, InputError):
                    self.error = InputError(self._document.wording.problems(event.error.problems))
                else:
                    self.error = event.error
                    self.warm_up()  # its process may be gone
            self.state_changed.emit()
            self.ended.emit()

    def _finish(self, answer: Answer) -> None:
        if not self._state.needs_check(answer):
            self._show(answer)
            self.ended.emit()
            return
        if not (self.answer and self.answer.plan):  # between two checks, the plan need not flash by
            self._show(answer)
        self._submit_check(answer)

    def _show(self, answer: Answer | None) -> None:
        old, self.answer = self.answer, answer
        if answer:
            _share_ids(answer)
        if not (old and answer and old.model is answer.model):
            self.previous = None
        elif not old.partial and not same_inputs(old.inputs, answer.inputs):
            self.previous = old
        self.stale = self._is_stale()
        self._document.filter.use_result(self.result, answer.model.views if answer else ())
        self.result_changed.emit()
        self.state_changed.emit()

    def _is_stale(self) -> bool:
        return self.answer is not None and not same_inputs(self.answer.inputs, self._document.shown)

    def _judge_staleness(self) -> None:
        stale, refused = self._is_stale(), isinstance(self.error, InputError) and not self._state.live
        if stale and not self.stale:
            self._catching_up.start()
        if stale != self.stale or refused:
            self.stale, self.error = stale, None if refused else self.error
            self.state_changed.emit()


def _share_ids(answer: Answer) -> None:
    """A worker's result comes with copies of the stages' ids. The study's own strings are far quicker to compare."""
    ids, own = list(answer.inputs.stages), dict[str, str]()
    for table in answer.result.tables.values():
        if table.stage_ids == ids:
            table.stage_ids = ids
        elif table.stage_ids:
            own = own or dict(zip(ids, ids, strict=True))
            table.stage_ids = list(map(own.get, table.stage_ids, table.stage_ids))
