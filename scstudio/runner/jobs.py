"""What is sent to a worker, and what comes back."""

from __future__ import annotations

import traceback
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from scstudio.core.bulk import collecting_rarely
from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError, Problem, SolverError
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData, Values
from scstudio.host.decisions import apply_decisions
from scstudio.host.overrides import orphan_notice
from scstudio.host.registry import installed
from scstudio.host.verification import settings_for_check

COMPILING = "Compiling the model. This is needed only once, and may take half a minute."


@dataclass(frozen=True)
class Job:
    """One run. `study` has its scenario and settings applied already. `plan` is the result that it follows on.

    Its independent pieces go to the `cluster`, if that is an address. A `brief` one gives no tables or decisions. One
    that is `remembered` is looked up in the result cache, and added to it.
    """

    model_id: str
    study: StudyData
    notices: tuple[str, ...] = ()
    plan: Result | None = None
    cluster: str = ""
    brief: bool = False
    remembered: bool = False
    input_hash: str = ""  # if it is known already, since it is slow for a large study


@dataclass(frozen=True)
class Progress:
    fraction: float | None
    message: str


@dataclass(frozen=True)
class Interim:
    result: Result


@dataclass(frozen=True)
class Finished:
    value: Any


@dataclass(frozen=True)
class Failed:
    error: InputError | SolverError


Event = Progress | Interim | Finished | Failed
Listener = Callable[[Event], None]


def make_job(study: StudyData, model: Model, scenario: str | None = None, settings: Values | None = None) -> Job:
    """`settings` are by storage key, and are laid over the scenario's."""
    flat = study.under(scenario)
    flat.set_settings(settings or {})
    return Job(model.id, flat, tuple(filter(None, [orphan_notice(study, scenario)])))


@collecting_rarely()
def follow_up(job: Job, plan: Result, model: Model) -> Job:
    """The job that runs `model` with the decisions of `plan`, the result of `job`, in force."""
    if not plan.decisions:
        raise InputError(Problem(f"{plan.model} makes no decisions to pass on.", "Run the second model by itself."))
    planned = job.study.copy()
    apply_decisions(planned, plan.decisions, installed().catalog)
    planned.set_settings(settings_for_check(plan, planned.settings, installed()))
    earlier = [notice if notice in job.notices else f"{plan.model}: {notice}" for notice in plan.notices]
    return replace(job, model_id=model.id, study=planned, notices=tuple(earlier), plan=plan, input_hash="")


def failure_of(error: BaseException) -> InputError | SolverError:
    """For the error being handled: one that any process can unpickle."""
    if isinstance(error, InputError | SolverError):
        return error
    return SolverError(f"{type(error).__name__}: {error}", traceback.format_exc())
