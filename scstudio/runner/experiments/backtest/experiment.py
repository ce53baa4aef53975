"""Runs a back-test: refit demand, plan, and replay each rule. Models run in workers, as in every experiment."""

from __future__ import annotations

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from statistics import NormalDist
from typing import Any

from scstudio.core.declarations.model import CheckedBy, Model, Replay
from scstudio.core.problems import InputError, Problem, SolverError, name_some, quote
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.core.validation import input_hash, make_inputs
from scstudio.host.demand_fitting import demand_model, keeps_average
from scstudio.host.registry import installed
from scstudio.host.verification import replaying_model
from scstudio.runner.cache.store import ResultCache, key_of
from scstudio.runner.execution import execute
from scstudio.runner.experiments.backtest import frontier, refitting, rules
from scstudio.runner.experiments.backtest.cutoff import Span, sales_histories
from scstudio.runner.experiments.backtest.holdout import Holdout
from scstudio.runner.experiments.backtest.promises import promises_of
from scstudio.runner.experiments.backtest.replaying import Replayer, run_replay
from scstudio.runner.experiments.backtest.report import KIND, Findings, report
from scstudio.runner.experiments.backtest.spreading import is_counted
from scstudio.runner.experiments.executor import pool_for
from scstudio.runner.jobs import Event, Failed, Finished, Job, Listener, Progress, follow_up
from scstudio.runner.workers.pool import Pool
from scstudio.runner.workers.process import Worker

_FEWEST_STAGES_SPREAD = 100
_COLUMNS = ("name", "on_time_rate", "stock_value")


class _StoppedError(Exception):
    pass


@dataclass
class Backtest:
    """`holdout` counts the history's own periods. With `then`, the plan is that model's, on the first's decisions.

    Raises `InputError` at once if the model cannot be back-tested, or the hold-out does not fit the history.
    """

    study: StudyData
    holdout: int
    model_id: str
    then: str = ""
    cluster: str = ""
    remembered: bool = True
    stop: threading.Event = field(default_factory=threading.Event)

    def __post_init__(self) -> None:
        self._model = installed().model(self.then or self.model_id)
        self._checker, self._check, self._replay = _replay_of(self._model)
        self._cutoff = Span.of(sales_histories(self.study).values()).cutoff(self.holdout, self.study.units().period)

    def execute(self, local: Pool, listener: Listener = lambda event: None) -> Result:
        """If it is stopped, a result with no figures."""
        start, study = time.perf_counter(), self.study
        key = key_of(KIND, input_hash(study, self.model_id), self.then, self.holdout, keeps_average(study))
        models = [self.model_id, self.then, self._checker.id]
        with ResultCache(enabled=self.remembered) as cache:
            if known := cache.recall(key):
                return known
            with pool_for(self.cluster, local, models, [study]) as pool:
                self._pool, self._listener = pool, listener
                try:
                    result = report(self._findings())
                except _StoppedError:
                    result = Result(status="stopped", summary="The back-test was stopped.", caution=True)
                result.model, result.experiment, result.units = self._model.id, KIND, study.units()
                result.seconds, result.input_hash = time.perf_counter() - start, key
                if result.metrics:
                    cache.keep(key, result, study)
                result.notices += pool.notices
        return result

    def _findings(self) -> Findings:
        holdout = Holdout(self.study, self._cutoff, installed().catalog)
        averaged, notices = refitting.averaged(holdout), list(holdout.notices())
        inputs = make_inputs(averaged, self._checker, list(installed().policies.values()))
        if inputs.problems or inputs.network is None:
            raise InputError(inputs.problems)
        replayer = Replayer(holdout, inputs.network, self._checker, self._replay, inputs.settings["seed"])
        fitted = self._refitted(averaged, notices)
        plan, planned = self._plan(fitted)

        textbook = rules.Textbook(inputs.network, planned, {key for key, _, past in holdout.past() if is_counted(past)})
        targets = textbook.targets()
        own_factors = {key: NormalDist().inv_cdf(target) for key, target in targets.items()}
        promised = [each.simulated for each in self._check.comparisons if each.promise]
        requests = [
            replayer.request(planned, [*_COLUMNS, *promised]),
            replayer.request(textbook.applied(planned, own_factors), _COLUMNS),
        ]
        if has_policy := len(lacking := rules.lacking_policy(fitted)) < len(fitted.stages):
            today = rules.without_safety_stock(fitted, lacking)
            today.settings = planned.settings
            requests.append(replayer.request(today, _COLUMNS))
        outcomes = self._outcomes(run_replay, requests, 0.4, "Replaying the held-out sales")
        replayed, by_textbook = map(_succeeded, outcomes[:2])
        current = outcomes[2] if has_policy else None
        notices.append(_about_today(current, [fitted.stages[key].name for key in lacking]))

        def replay_textbook(factors: Sequence[float]) -> list[frontier.Point]:
            studies = [textbook.applied(planned, dict.fromkeys(targets, factor)) for factor in factors]
            found = self._outcomes(run_replay, list(map(replayer.request, studies)), 0.7, "Trying the textbook rule")
            figures = [_succeeded(each).metrics for each in found]
            return [
                frontier.Point(factor, each["stock_value"], each["on_time_rate"])
                for factor, each in zip(factors, figures, strict=True)
            ]

        if "on_time_rate" not in replayed.metrics:
            raise InputError(Problem(f"No order fell due in {self._cutoff}.", "Hold out more periods.", "Hold-out"))
        curve = replay_textbook(frontier.FIRST_FACTORS)
        while factors := frontier.further_factors(curve, [replayed.metrics["on_time_rate"], frontier.YARDSTICK]):
            curve += replay_textbook(factors)
        expected = {
            key: (stage.values.get("demand_mean") or 0.0) * float(self._cutoff.length_in(fitted.units().period))
            for key, stage in fitted.stages.items()
            if key in replayer.units or stage.values.get("demand_mean")
        }
        notices += [f"{self._model.title}: {notice}" for notice in plan.notices]
        notices += [f"{self._checker.title}: {notice}" for notice in replayed.notices]
        return Findings(
            cutoff=self._cutoff,
            units=fitted.units(),
            levels=rules.decided_levels(plan.decisions),
            plan=replayed,
            current=current if isinstance(current, Result) else None,
            textbook=by_textbook,
            textbook_targets=set(targets.values()),
            curve=sorted(curve),
            promises=promises_of(plan, replayed, self._check, self._replay),
            expected=expected,
            sold=expected | replayer.units,
            notices=notices,
            caution=plan.caution,
        )

    def _refitted(self, averaged: StudyData, notices: list[str]) -> StudyData:
        model, forecast = demand_model(installed()), refitting.uses_forecast(self.study)
        how = f"by the model {quote(model.title)}" if model and forecast else "as their mean and standard deviation"
        notices.insert(
            0,
            f"Demand was worked out again from the earlier {self._cutoff.period}s alone, {how}. Each rule keeps its "
            "levels throughout, expedites nothing, and opens with the orders that it would have placed by then.",
        )
        if model is None or not (forecast or refitting.has_labels(averaged)):
            return averaged
        (fitted,) = self._outcomes(refitting.fit, [(model.id, averaged)], 0.05, "Fitting demand to the earlier sales")
        return refitting.with_fit(averaged, _succeeded(fitted), labels_only=not forecast)

    def _plan(self, fitted: StudyData) -> tuple[Result, StudyData]:
        """The plan, and the study with it in force."""
        job = Job(self.model_id, fitted)
        plan = self._planned(job, 0.1, 0.15 if self.then else 0.4)
        if self.then:
            job = follow_up(job, plan, self._model)
            plan = self._planned(job, 0.15, 0.4)
        if not plan.decisions:
            mend = "Choose a model or settings that decide stock levels."
            raise InputError(Problem(f"The model {quote(self._model.title)} made no plan to replay here.", mend))
        return plan, rules.without_rivals(follow_up(job, plan, self._checker).study, plan.decisions)

    def _planned(self, job: Job, start: float, end: float) -> Result:
        """A large study gets a worker of its own, which spreads its parts over the cores and reports progress."""
        step = "Planning on the earlier sales"
        if len(job.study.stages) < _FEWEST_STAGES_SPREAD:
            return _succeeded(*self._outcomes(execute, [job], start, step))
        events: queue.SimpleQueue[Event] = queue.SimpleQueue()
        with Worker() as worker:
            self._listener(Progress(start, step))
            worker.submit(replace(job, cluster=self.cluster), events.put)
            while not self.stop.is_set():
                with contextlib.suppress(queue.Empty):
                    match events.get(timeout=0.1):
                        case Progress(fraction):
                            self._listener(Progress(start + (end - start) * (fraction or 0), step))
                        case Finished(outcome) | Failed(outcome):
                            return _succeeded(outcome)
        raise _StoppedError

    def _outcomes(self, function: Callable[[Any], Result], items: Sequence[Any], done: float, step: str) -> list[Any]:
        """In the items' order: a result, or the error that came in its place."""
        self._listener(Progress(done, step))
        with contextlib.closing(self._pool.outcomes(function, items, self.stop)) as finished:
            by_index = dict(finished)
        if len(by_index) < len(items):
            raise _StoppedError
        return [by_index[index] for index in range(len(items))]


def _replay_of(model: Model) -> tuple[Model, CheckedBy, Replay]:
    registry = installed()
    checker = replaying_model(model, registry)
    if not (checker and checker.replay and model.checked_by):
        able = [each.id for each in registry.models.values() if replaying_model(each, registry)]
        mend = f"Choose one of {', '.join(able)}." if able else "Install or enable a plugin that simulates plans."
        raise InputError(Problem(f"The model {quote(model.title)} gives no policies that can be replayed.", mend))
    return checker, model.checked_by, checker.replay


def _succeeded(outcome: Result | InputError | SolverError) -> Result:
    if not isinstance(outcome, Result):
        raise outcome
    return outcome


def _about_today(outcome: Result | InputError | SolverError | None, lacking: list[str]) -> str:
    if outcome is None:
        return "No reorder point, safety stock or base stock is entered, so there is no policy of today's to replay."
    if isinstance(outcome, InputError):
        return f"Today's policy could not be replayed. {outcome.problems[0]}"
    _succeeded(outcome)
    notice = "Today's policy is replayed as it stands now, so it may have been set with the held-out sales in view."
    return notice + (f" There is none at {name_some(lacking)}, so no safety stock is held there." if lacking else "")
