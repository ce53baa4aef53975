"""Has the checking model run a rule on the held-out sales."""

from __future__ import annotations

import math
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from scstudio.core.declarations.model import Model, Replay
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.series import TimeSeries
from scstudio.core.network import Network
from scstudio.core.problems import InputError, Problem
from scstudio.core.results import Result, Table
from scstudio.core.study.records import StudyData
from scstudio.runner.execution import execute
from scstudio.runner.experiments.backtest.holdout import Holdout
from scstudio.runner.experiments.backtest.spreading import is_counted
from scstudio.runner.jobs import Job

_LEAST_WARM_UP, _MOST_WARM_UP = 20, 100_000
# In stage-periods. Demand is the same in every replication; lead times, yields and order cycles are not.
_WORK_IN_A_REPLAY, _MOST_WORK = 2_000_000, 100_000_000
_FEWEST_REPLICATIONS, _MOST_REPLICATIONS = 2, 30


class Request(NamedTuple):
    """Only the named `columns` of the table of stages come back."""

    model_id: str
    study: StudyData
    columns: Collection[str]


class Replayer:
    """Gives every rule the same demand, warm-up and random numbers. `units` are each stage's held-out sales."""

    def __init__(self, holdout: Holdout, network: Network, checker: Model, replay: Replay, seed: int) -> None:
        self._checker, self.warm_up = checker, _warm_up(network)
        work = len(network.stages) * (self.warm_up + holdout.periods)
        if work > _MOST_WORK:
            message = f"The replay would take {work:,} stage-periods with its warm-up, and the limit is {_MOST_WORK:,}."
            raise InputError(Problem(message, "Hold out fewer periods, or count time in longer ones.", "Hold-out"))
        demand, period = holdout.demand(self.warm_up, seed), network.units.period
        self.units = {key: float(row[self.warm_up :].sum()) for key, row in demand.items()}
        if not any(self.units.values()):
            raise InputError(Problem(f"Nothing was sold in {holdout.cutoff}.", "Hold out more periods.", "Hold-out"))
        stage_keys, setting_keys = (
            {field.name: storage_key(checker.id, field) for field in fields}
            for fields in (checker.stage_fields, checker.settings)
        )
        self._blanks = dict.fromkeys(["sales_history", "company_forecast"])
        self._blanks |= {stage_keys[name]: None for name in replay.blanked if name in stage_keys}
        self._demand = {
            key: {stage_keys[replay.demand]: str(TimeSeries.of(period, None, _plain(row)))}
            for key, row in demand.items()
        }
        settings: dict[str, int | None] = {name: None for name in replay.blanked if name in setting_keys}
        settings |= {replay.periods: holdout.periods, replay.warm_up: self.warm_up}
        if replay.replications:
            settings[replay.replications] = min(
                _MOST_REPLICATIONS, max(_FEWEST_REPLICATIONS, _WORK_IN_A_REPLAY // work)
            )
        self._settings = {setting_keys[name]: value for name, value in settings.items()}

    def request(self, study: StudyData, columns: Collection[str] = ()) -> Request:
        replayed = study.copy()
        replayed.set_settings(self._settings)
        replayed.set_values({key: self._blanks | self._demand.get(key, {}) for key in study.stages}, {})
        return Request(self._checker.id, replayed, columns)


def run_replay(request: Request) -> Result:
    """Runs in a worker."""
    result = execute(Job(request.model_id, request.study, brief=not request.columns, input_hash="replay"))
    kept = Result(metrics=result.metrics, notices=result.notices, outputs=result.outputs)
    if request.columns:
        stages = result.tables["stages"]
        kept.tables["stages"] = Table({name: stages[name] for name in request.columns}, stage_ids=stages.stage_ids)
    return kept


def _plain(demand: np.ndarray) -> list[float]:
    return list((demand.astype(np.int64) if is_counted(demand) else demand).tolist())


def _warm_up(network: Network) -> int:
    """Twice the slowest path, so that at the cutoff each stage has on order what its rule would have ordered."""
    paths: list[float] = []
    for stage in network.stages:
        inputs = max((paths[link.source.index] + link["lead_time"] for link in stage.inbound), default=0)
        paths.append(inputs + stage["lead_time"] + 2 * stage["lead_time_std"] + stage["review_period"] - 1)
        if 2 * paths[-1] > _MOST_WARM_UP:
            message = "The lead times and review periods up to here span too many periods to replay."
            raise InputError(stage.problem("lead_time", message, "Correct them, or count time in longer periods."))
    return max(_LEAST_WARM_UP, math.ceil(2 * max(paths)))
