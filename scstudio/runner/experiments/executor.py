"""Runs an experiment's points: from the result cache where it has them, and otherwise on a pool."""

from __future__ import annotations

import contextlib
import functools
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

from scstudio.core.declarations.model import Model
from scstudio.core.fields.units import count_of
from scstudio.core.problems import InputError, SolverError, name_some
from scstudio.core.results import Output, Result
from scstudio.core.study.records import Scenario, StudyData
from scstudio.core.validation import Memo, input_hash
from scstudio.host.registry import installed
from scstudio.runner.cache.store import ResultCache, key_of
from scstudio.runner.execution import execute
from scstudio.runner.jobs import Interim, Job, Listener, Progress, follow_up
from scstudio.runner.workers.cluster import ClusterPool, needed_plugins
from scstudio.runner.workers.pool import Pool

_SECONDS_BETWEEN_VIEWS = 0.3
_MOST_NOTICES = 3

# A point's result, why it failed, or None while it is still to run.
Outcome = Result | str | None


@dataclass(frozen=True)
class Point:
    """A study with changes laid over it. Points share their study, so that many take little memory."""

    study: StudyData
    changes: Scenario | None = None
    name: str = ""  # by which a notice can say that it is about this point


class Design(Protocol):
    """What to run, and how to show it. A `brief` design needs only its points' metrics."""

    kind: str
    brief: bool
    study: StudyData
    points: list[Point]

    def result(self, outcomes: Sequence[Outcome], model: Model) -> Result: ...


class Runnable(Protocol):
    """An experiment of any kind. Setting `stop` ends it early."""

    stop: threading.Event

    @property
    def study(self) -> StudyData: ...

    def execute(self, local: Pool, listener: Listener = ...) -> Result: ...


@dataclass
class Experiment:
    """With `then`, each point's decisions are put into force for that model, whose result is the one shown."""

    design: Design
    model_id: str
    then: str = ""
    cluster: str = ""
    remembered: bool = True
    stop: threading.Event = field(default_factory=threading.Event)

    @property
    def study(self) -> StudyData:
        return self.design.study

    def execute(self, local: Pool, listener: Listener = lambda event: None) -> Result:
        """If it is stopped, the result so far. Raises `InputError` if no point fits, or the cluster is refused."""
        design, start = self.design, time.perf_counter()
        outcomes: list[Outcome] = [None] * len(design.points)
        errors: list[InputError | SolverError] = []
        chosen_pool = pool_for(self.cluster, local, [self.model_id, self.then], self._studies().values())
        with chosen_pool as pool, ResultCache(enabled=self.remembered) as cache:
            keys = self._keys()
            outcomes[:] = map(cache.recall, keys)
            missing = [index for index, outcome in enumerate(outcomes) if outcome is None]
            pickled = {key: pickle.dumps(study) for key, study in self._studies().items()}
            requests = [
                _Request(self.model_id, self.then, design.brief, pickled[id(point.study)], point.changes)
                for point in (design.points[index] for index in missing)
            ]
            due, done = 0.0, len(outcomes) - len(missing)
            listener(Progress(done / len(outcomes), "Starting the workers"))
            with contextlib.closing(pool.outcomes(run_point, requests, self.stop)) as finished:
                for place, value in finished:
                    done, index = done + 1, missing[place]
                    if isinstance(value, Result):
                        cache.keep(keys[index], value)
                    else:
                        errors.append(value)
                    outcomes[index] = value if isinstance(value, Result) else _reason(value)
                    if (now := time.perf_counter()) > due and done < len(outcomes):
                        listener(Progress(done / len(outcomes), f"{done:,} of {count_of(len(outcomes), 'run')}"))
                        listener(Interim(self._result(outcomes)))
                        due = time.perf_counter() + max(_SECONDS_BETWEEN_VIEWS, 10 * (time.perf_counter() - now))
            if len(errors) == len(outcomes) and len({str(error) for error in errors}) == 1:
                raise errors[0]  # it is the study that is at fault, and not a point
            result = self._result(outcomes)
            if recalled := len(outcomes) - len(missing):
                result.status += f", {recalled:,} from the history"
            result.seconds, result.input_hash = time.perf_counter() - start, key_of(keys)
            if done == len(outcomes):
                cache.keep(key_of(design.kind, keys), result, design.study)
            result.notices += pool.notices
        return result

    def _studies(self) -> dict[int, StudyData]:
        return {id(point.study): point.study for point in self.design.points}

    def _keys(self) -> list[str]:
        hashes = {key: input_hash(study, self.model_id) for key, study in self._studies().items()}
        return [key_of(hashes[id(p.study)], p.changes, self.then, self.design.brief) for p in self.design.points]

    def _result(self, outcomes: Sequence[Outcome]) -> Result:
        model = installed().model(self.then or self.model_id)
        result, found = self.design.result(outcomes, model), succeeded(outcomes)
        failed = sum(isinstance(outcome, str) for outcome in outcomes)
        result.model, result.experiment, result.units = model.id, self.design.kind, self.design.study.units()
        result.metrics |= {"runs": len(found) + failed, "failed": failed}
        result.outputs += (Output("failed", "Runs that failed"),)
        result.status = count_of(len(outcomes), "run")
        if None in outcomes:
            result.status = f"{len(found) + failed:,} of {result.status}"
        if failed:
            result.status += f", {failed:,} failed"
        result.caution = bool(failed) or any(each.caution for each in found)
        result.notices += _notices(self.design.points, outcomes)
        return result


def pool_for(
    cluster: str, local: Pool, model_ids: Sequence[str], studies: Collection[StudyData]
) -> contextlib.AbstractContextManager[Pool]:
    """The cluster's workers if there is an address, and otherwise this computer's."""
    return ClusterPool(cluster, needed_plugins(model_ids, studies)) if cluster else contextlib.nullcontext(local)


def _notices(points: Sequence[Point], outcomes: Sequence[Outcome]) -> list[str]:
    """Those of all the runs, and those of only some, with which runs they are."""
    names_by_notice: dict[str, list[str]] = defaultdict(list)
    for point, outcome in zip(points, outcomes, strict=True):
        for notice in dict.fromkeys(outcome.notices) if isinstance(outcome, Result) else ():
            names_by_notice[notice].append(point.name)
    count = len(succeeded(outcomes))
    common = [notice for notice, names in names_by_notice.items() if len(names) == count]
    some = [
        f"In {name_some(names) if all(names) else count_of(len(names), 'run')}: {notice}"
        for notice, names in sorted(names_by_notice.items())
        if len(names) < count
    ]
    if all(point.name for point in points):  # these few explain how the points differ, so they lead
        return [*some, *common]
    others = some[_MOST_NOTICES:]
    return [
        *common,
        *some[:_MOST_NOTICES],
        *([f"Some runs have {count_of(len(others), 'other notice')}."] if others else []),
    ]


class _Request(NamedTuple):
    """The study goes pickled, so that a worker can tell that it is the last one again."""

    model_id: str
    then: str
    brief: bool
    study: bytes
    changes: Scenario | None


@functools.lru_cache(maxsize=1)
def _opened(study: bytes, model_id: str) -> tuple[StudyData, Memo]:
    return pickle.loads(study), Memo()


def run_point(request: _Request) -> Result:
    model_id, then, brief, _, changes = request
    study, memo = _opened(request.study, model_id)
    study = replace(study, scenarios={"": changes}).under("") if changes else study
    result = execute(job := Job(model_id, study, brief=brief and not then), memo=memo)
    if then:
        result = execute(follow_up(job, result, installed().model(then)))
    if not brief:
        return replace(result, series={})
    described = tuple(output for output in result.outputs if not output.table and output.name in result.metrics)
    return replace(result, tables={}, series={}, samples={}, outputs=described)


def succeeded(outcomes: Sequence[Outcome]) -> list[Result]:
    return [outcome for outcome in outcomes if isinstance(outcome, Result)]


def metric_outputs(outcomes: Sequence[Outcome], model: Model, table: str) -> list[Output]:
    """Every metric that a point gave, as a column of `table`. The headline's come first."""
    found: dict[str, Output] = {}
    for result in succeeded(outcomes):
        if not result.metrics.keys() <= found.keys():
            names = [name for name in (*result.headline(model.views), *result.metrics) if name not in found]
            found |= {name: replace(result.output(name), table=table) for name in names}
    return list(found.values())


def metric_columns(outcomes: Sequence[Outcome], outputs: Sequence[Output]) -> dict[str, list[Any]]:
    """A row for each point: its metrics, its status, and why it failed."""
    results = [outcome if isinstance(outcome, Result) else Result() for outcome in outcomes]
    return {output.name: [result.metrics.get(output.name) for result in results] for output in outputs} | {
        "status": [result.status for result in results],
        "failed": [isinstance(outcome, str) for outcome in outcomes],
        "error": [outcome if isinstance(outcome, str) else None for outcome in outcomes],
    }


def shown_names(columns: dict[str, list[Any]], outputs: Sequence[Output], *first: str) -> tuple[str, ...]:
    """For a view of such a table: the reasons come early, if there are any."""
    reasons = ["error"] if any(columns["failed"]) else []
    return (*first, *reasons, *(output.name for output in outputs), "status")


def _reason(error: InputError | SolverError) -> str:
    if isinstance(error, SolverError):
        return error.message
    more = len(error.problems) - 1
    return f"{error.problems[0]} ({count_of(more, 'more problem')})" if more else str(error.problems[0])
