"""`scstudio run`."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from scstudio.cli.text import ProgressPrinter, json_pieces, print_notices, result_text
from scstudio.cli.transfer import narrow_as_asked, reading_from
from scstudio.core.bulk import collecting_rarely
from scstudio.core.declarations.model import Model
from scstudio.core.fields.catalog import storage_key
from scstudio.core.fields.shared import SHARED_FIELDS
from scstudio.core.problems import InputError, Problem, did_you_mean, quote, without_echoes
from scstudio.core.recommendations import WAITING, Recommendations
from scstudio.core.results import Result
from scstudio.core.study.records import StudyData
from scstudio.files.erp.export import require_parameter_path, write_parameters
from scstudio.files.opening import Opened, read_input
from scstudio.files.writing import find_exporter, write_output
from scstudio.host.checking import check_study
from scstudio.host.registry import installed
from scstudio.render.report_pictures import ReportPictures
from scstudio.runner.cache.store import ResultCache
from scstudio.runner.jobs import Job, follow_up, make_job
from scstudio.runner.workers.pool import LocalPool
from scstudio.runner.workers.process import Worker


@collecting_rarely()
def run_model(arguments: argparse.Namespace) -> None:
    models = models_of(arguments)
    with Worker() as worker, ResultCache(enabled=not (arguments.no_history or arguments.cluster)) as cache:

        def answer(job: Job) -> Result:
            run = partial(worker.run, listener=ProgressPrinter())
            return cache.recall_or_run(job, run, title=Path(arguments.input).stem)

        worker.warm_up(models[0].id)  # it loads while the input is read
        job = _first_job(arguments, models)
        backtest = None if arguments.backtest is None else _backtest(job.study, arguments)
        try:
            result = answer(job)
        except InputError:
            print_notices(job.notices)  # a column that was not recognised often explains the problems
            raise
        if arguments.then:
            result = answer(job := follow_up(job, result, models[1]))
    study = job.study.copy()
    try:
        if arguments.parameters or arguments.accept_all:
            _act_on_recommendations(result, study, arguments)
    finally:
        deliver(result, study, arguments, backtest)


def models_of(arguments: argparse.Namespace) -> list[Model]:
    return [installed().model(model_id) for model_id in (arguments.model, arguments.then) if model_id is not None]


def settings_of(arguments: argparse.Namespace) -> dict[str, Any]:
    models = models_of(arguments)
    return {key: value for each in arguments.set for key, value in _parse_setting(each, models).items()}


def deliver(result: Result, study: StudyData, arguments: argparse.Namespace, backtest: Result | None = None) -> None:
    """As --out and --json ask."""
    model = installed().models.get(result.model)
    try:
        if arguments.out:  # first, since a closed pipe ends the program
            pictures = ReportPictures(study, result, model)
            print_notices(write_output(arguments.out, study, installed(), result, pictures=pictures, backtest=backtest))
    finally:
        for text in json_pieces(result) if arguments.json else [result_text(result, model)]:
            print(text, end="")
        print()


def _backtest(study: StudyData, arguments: argparse.Namespace) -> Result:
    from scstudio.runner.experiments.backtest.experiment import Backtest  # it loads numpy

    if not arguments.out or arguments.out.suffix.lower() not in (".pdf", ".html"):
        mend = "Add --out with a .pdf or .html file, or use 'scstudio backtest'."
        raise InputError(Problem("There is no report to quote it in.", mend, "--backtest"))
    experiment = Backtest(
        study, arguments.backtest, arguments.model, arguments.then or "", arguments.cluster, not arguments.no_history
    )
    with contextlib.closing(LocalPool()) as pool:
        return experiment.execute(pool, ProgressPrinter())


def _act_on_recommendations(result: Result, study: StudyData, arguments: argparse.Namespace) -> None:
    work = Recommendations(result, installed().models.get(result.model), installed().catalog)
    if arguments.accept_all:
        work.accept(study, work.rows_that_are(study, WAITING))
    elif not study.reviews:
        mend = "Accept them in the window and save the study, or add --accept-all."
        raise InputError(Problem("No recommendation has been accepted.", mend, "--parameters"))
    if arguments.parameters:
        exported = write_parameters(arguments.parameters, work, study)
        print_notices([*exported.notices, exported.summary])


def _first_job(arguments: argparse.Namespace, models: Sequence[Model]) -> Job:
    """Gathers what is wrong with the flags, the files and the network, so that one attempt shows it all."""
    problems: list[Problem] = []
    settings: dict[str, Any] = {}
    for assignment in arguments.set:
        with _gathering(problems):
            settings |= _parse_setting(assignment, models)
    if arguments.out:
        with _gathering(problems):
            find_exporter(arguments.out, installed(), with_result=True)
    how = reading_from(arguments)
    try:
        opened = read_input(arguments.input, installed(), how)
    except InputError as error:
        problems += error.problems
        if error.partial is None:
            raise InputError(problems) from None
        opened = Opened(error.partial, how.context.notices if how.context else [])
    with _gathering(problems):
        narrow_as_asked(opened, arguments)
    if arguments.parameters:
        with _gathering(problems):
            require_parameter_path(arguments.parameters, opened.study)
    with _gathering(problems):
        job = make_job(opened.study, models[0], arguments.scenario, settings)
        if problems:  # otherwise the worker's own check will do
            problems += without_echoes(problems, check_study(job.study, models[0]).problems)
    if problems:
        print_notices(opened.notices)
        raise InputError(problems)
    return Job(job.model_id, job.study, (*opened.notices, *job.notices), cluster=arguments.cluster)


@contextlib.contextmanager
def _gathering(problems: list[Problem]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        problems += error.problems


def _parse_setting(assignment: str, models: Sequence[Model]) -> dict[str, Any]:
    name, equals, text = assignment.partition("=")
    if not equals:
        raise InputError(Problem(f"{quote(assignment)} has no value.", "Write NAME=VALUE.", "--set"))
    offered = SHARED_FIELDS["setting"] | {storage_key(m.id, field): field for m in models for field in m.settings}
    keys = [key for key in installed().catalog.keys_for("setting", name) if key in offered]
    if not keys:
        names = list(dict.fromkeys(field.name for field in offered.values()))
        mend = f"{did_you_mean(name, names)}The settings are {', '.join(names)}."
        raise InputError(Problem(f"There is no setting called {quote(name)}.", mend, "--set"))
    return installed().catalog.parse("setting", dict.fromkeys(keys, text), "--set")
