"""The keywords that a script's experiments share, and the workers that they share."""

from __future__ import annotations

import atexit
import functools
from collections.abc import Callable, Mapping
from typing import TypedDict

from scstudio.core.declarations.model import Model
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData, Values
from scstudio.host.registry import installed
from scstudio.runner.experiments.executor import Design, Experiment, Runnable
from scstudio.runner.jobs import Event, Listener, Progress
from scstudio.runner.workers.pool import LocalPool

OnProgress = Callable[[float | None, str], None]


class How(TypedDict, total=False):
    """As for `Study.run`. With `history` false, past results are not reused, nor these kept."""

    settings: Mapping[str, object]
    then: str
    cluster: str
    history: bool
    on_progress: OnProgress


def models_for(model: str, how: How) -> list[Model]:
    return [installed().model(each) for each in (model, *filter(None, [how.get("then")]))]


def settings_for(model: str, how: How) -> Values:
    owners = [each.id for each in models_for(model, how)]
    return installed().catalog.parse("setting", how.get("settings") or {}, "Settings", owners)


def run_experiment(design: Design, model: str, how: How) -> Result:
    return _execute(functools.partial(Experiment, design), model, how)


def run_backtest(study: StudyData, holdout: int, model: str, how: How) -> Result:
    from scstudio.runner.experiments.backtest.experiment import Backtest  # it loads numpy

    return _execute(functools.partial(Backtest, study, holdout), model, how)


def _execute(make: Callable[[str, str, str, bool], Runnable], model: str, how: How) -> Result:
    if unknown := how.keys() - How.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {min(unknown)!r}")
    experiment = make(model, how.get("then") or "", how.get("cluster") or "", how.get("history", True))
    return experiment.execute(_shared_pool(), progress_listener(how.get("on_progress")))


def progress_listener(on_progress: OnProgress | None) -> Listener:
    def report(event: Event) -> None:
        if on_progress and isinstance(event, Progress):
            on_progress(event.fraction, event.message)

    return report


@functools.cache
def _shared_pool() -> LocalPool:
    pool = LocalPool()
    atexit.register(pool.close)
    return pool
