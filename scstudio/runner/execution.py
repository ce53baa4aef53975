"""Runs one job in this process: check, solve, then vet and label the result."""

from __future__ import annotations

import contextlib
import time
import traceback
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

from scstudio.core.bulk import collecting_rarely
from scstudio.core.declarations.model import Model, Settings
from scstudio.core.fields.units import count_of
from scstudio.core.network import Network
from scstudio.core.notices import input_notices
from scstudio.core.problems import InputError, Problem, SolverError
from scstudio.core.results import Decisions, Result
from scstudio.core.study.records import StudyData
from scstudio.core.validation import Memo, input_hash
from scstudio.host.checking import check_study
from scstudio.host.decisions import apply_decisions
from scstudio.host.loading import load_object
from scstudio.host.registry import installed
from scstudio.host.uncompiled import TooSlow, is_running_uncompiled, running_uncompiled
from scstudio.host.verification import add_comparison
from scstudio.runner.by_parts import generator_for
from scstudio.runner.cache.parts import PartCache
from scstudio.runner.jobs import COMPILING, Interim, Job, Listener, Progress
from scstudio.runner.parts import solve_parts
from scstudio.runner.solvers import load_or_hand_over, load_solver, solver_of
from scstudio.runner.validation import validated
from scstudio.runner.workers.cluster import ClusterPool, needed_plugins
from scstudio.runner.workers.pool import LocalPool, in_order, map_in_threads

if TYPE_CHECKING:
    from numpy.random import Generator

_Item = TypeVar("_Item")
_Outcome = TypeVar("_Outcome")
_SECONDS_BETWEEN_PROGRESS = 0.05
_SECONDS_UNCOMPILED = 3.0
_helpers = LocalPool()


@collecting_rarely()
def execute(job: Job, listener: Listener = lambda event: None, memo: Memo | None = None) -> Result:
    """Raises `InputError` if the study does not fit the model, and `SolverError` if the model fails."""
    model = installed().model(job.model_id)
    inputs = check_study(job.study, model, memo)
    if inputs.problems or inputs.network is None:
        raise InputError(inputs.problems)
    try:
        with contextlib.ExitStack() as held:
            context = _RunContext(job, model, inputs.network, inputs.settings["seed"], listener, held)
            returned, seconds = _solve(model, inputs.network, inputs.settings, context, listener)
        result = context.labelled(returned)
    except (InputError, SolverError):
        raise
    except (Exception, SystemExit) as error:
        message = f"The {model.id} model failed: {type(error).__name__}: {error}"
        installed().note_fault(model.id, "solver", message)
        raise SolverError(message, traceback.format_exc()) from error
    installed().note_fault(model.id, "solver")
    result.notices += [*input_notices(model, inputs.network, inputs.settings), *job.notices]
    result.notices += context.cluster.notices if context.cluster else []
    result.seconds = seconds
    result.input_hash = "" if job.brief else job.input_hash or input_hash(job.study, model.id)
    return result


def find_problems(request: tuple[str, StudyData]) -> list[Problem]:
    model_id, study = request
    return check_study(study, installed().model(model_id)).problems


def _solve(
    model: Model, network: Network, settings: Settings, context: _RunContext, listener: Listener
) -> tuple[object, float]:
    """What the solver returns, and the seconds that it took."""

    def timed(solver: Any) -> tuple[object, float]:
        start = time.perf_counter()
        return solver(network, settings, context), time.perf_counter() - start

    if is_running_uncompiled():
        raise TooSlow  # the model that calls this one cannot speak for it
    if not load_or_hand_over(model.id):
        if model.runs_uncompiled and load_object(model.runs_uncompiled)(network, settings):
            # Whatever goes wrong here, the compiled code has the last word.
            with contextlib.suppress(TooSlow, Exception), running_uncompiled(_SECONDS_UNCOMPILED):
                return timed(solver_of(model))
        listener(Progress(None, COMPILING))
    return timed(load_solver(model.id))


class _RunContext:
    def __init__(
        self, job: Job, model: Model, network: Network, seed: int, listener: Listener, held: contextlib.ExitStack
    ) -> None:
        self._job = job
        self._network = network
        self._part_cache = PartCache()
        self._held = held
        self.cluster: ClusterPool | None = None
        self._model = model
        self._seed = seed
        self._listener = listener
        self._last_progress = 0.0

    def progress(self, fraction: float | None, message: str = "") -> None:
        now = time.monotonic()
        if now - self._last_progress >= _SECONDS_BETWEEN_PROGRESS:
            self._last_progress = now
            self._listener(Progress(None if fraction is None else min(1.0, max(0.0, float(fraction))), str(message)))

    def interim(self, result: Result) -> None:
        self._listener(Interim(self.labelled(result)))

    def rng(self, *key: str | int) -> Generator:
        return generator_for(self._seed, key)

    def run(self, model_id: str, settings: Settings | None = None, changes: Decisions | None = None) -> Result:
        registry = installed()
        study = self._job.study.copy()
        study.set_settings(registry.catalog.parse("setting", settings or {}, "Settings", [model_id]))
        apply_decisions(study, changes or Decisions(), registry.catalog)
        return execute(Job(registry.model(model_id).id, study))

    def map(
        self, function: Callable[[_Item], _Outcome], items: Iterable[_Item], *, threads: bool = False
    ) -> Iterable[_Outcome]:
        job = self._job
        if threads and not job.cluster:
            return map_in_threads(function, list(items))
        if job.cluster and not self.cluster:
            self.cluster = self._held.enter_context(
                ClusterPool(job.cluster, needed_plugins([job.model_id], [job.study]))
            )
        return in_order(self.cluster, function, list(items)) if self.cluster else _helpers.map(function, list(items))

    def map_parts(
        self,
        function: Callable[[Network, _Item], _Outcome],
        argument: _Item,
        *,
        message: str = "Solved",
        progress_range: tuple[float, float] = (0.0, 1.0),
    ) -> list[tuple[list[int], _Outcome]]:
        def report(done: int, total: int) -> None:
            first, last = progress_range
            self.progress(first + (last - first) * done / total, f"{message} {done:,} of {count_of(total, 'stage')}")

        return solve_parts(self._network, function, argument, self.map, self._part_cache, report)

    def labelled(self, returned: object) -> Result:
        if self._job.brief and not self._job.plan and isinstance(returned, Result):
            returned = replace(returned, tables={}, series={}, samples={}, decisions=Decisions())
        result = validated(returned, self._job.study, installed().catalog)
        result.model = self._model.id
        result.units = self._job.study.units()
        result.outputs = (*self._model.outputs, *result.outputs)
        plan = self._job.plan
        if plan and (check := installed().model(plan.model).checked_by) and check.model == result.model:
            add_comparison(result, plan, check, installed().remedy_for(plan.model))
        return result
