"""Compiles every model ahead on all cores, and proves that it works by running its examples and their checks."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Callable, Sequence
from typing import NamedTuple

from scstudio.core.declarations.model import Model
from scstudio.core.problems import InputError, SolverError
from scstudio.core.study.records import StudyData
from scstudio.host.loading import load_object
from scstudio.host.registry import installed
from scstudio.runner.execution import execute
from scstudio.runner.jobs import follow_up, make_job
from scstudio.runner.solvers import load_solver
from scstudio.runner.workers.pool import LocalPool


class Step(NamedTuple):
    title: str
    function: Callable[..., object]
    arguments: tuple[object, ...]


def steps_for(models: Sequence[Model], open_example: Callable[[str], StudyData]) -> list[Step]:
    """What needs no other model comes first, so that workers seldom wait for each other's compiling."""
    registry = installed()
    steps = [Step(model.id, load_solver, (model.id,)) for model in sorted(models, key=lambda each: bool(each.tunes_on))]
    for model in models:
        for policy in registry.policies.values() if model.warm_up_policy else ():
            steps.append(Step(f"{model.id}, policy {policy.id}", _warm_up_policy, (model.id, policy.id)))
    for model in models:
        for example in model.examples:
            steps.append(
                Step(f"{model.id}, example {example.name}", _try_example, (model.id, example.name, open_example))
            )
    return steps


def run_steps(
    steps: Sequence[Step], report: Callable[[int, Step], None]
) -> list[tuple[Step, InputError | SolverError]]:
    """The failures. `report` is told how many are done, and the last of them."""
    failures = []
    with contextlib.closing(LocalPool()) as pool:
        for done, (index, outcome) in enumerate(pool.outcomes(_take, steps, threading.Event()), 1):
            if outcome is not None:
                failures.append((steps[index], outcome))
            report(done, steps[index])
    return failures


def _take(step: Step) -> None:
    step.function(*step.arguments)


def _warm_up_policy(model_id: str, policy_id: str) -> None:
    load_object(installed().model(model_id).warm_up_policy)(installed().policies[policy_id])


def _try_example(model_id: str, name: str, open_example: Callable[[str], StudyData]) -> None:
    model = installed().model(model_id)
    load_solver(model_id)  # or a small example would run uncompiled
    job = make_job(open_example(name), model)
    plan = execute(job)
    if model.checked_by and plan.decisions and (checker := installed().models.get(model.checked_by.model)):
        load_solver(checker.id)
        with contextlib.suppress(InputError):  # an example may show a feature that its checker refuses
            execute(follow_up(job, plan, checker))
