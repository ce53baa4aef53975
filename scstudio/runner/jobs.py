"""What is sent to a worker, and what comes back."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scstudio.core.model import Model
from scstudio.core.problems import InputError, SolverError
from scstudio.core.results import Result
from scstudio.core.study import BASE_SCENARIO, StudyData, Values


@dataclass(frozen=True)
class Job:
    """One run. `study` has its scenario and settings applied already."""

    model_id: str
    study: StudyData
    notices: tuple[str, ...] = ()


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
    notices = []
    if scenario and scenario != BASE_SCENARIO and (orphans := study.orphaned_overrides(scenario)):
        notices.append(f"The scenario has overrides for deleted stages or links ({orphans:,}), which have no effect.")
    return Job(model.id, flat, tuple(notices))
