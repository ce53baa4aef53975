"""`scstudio compare`, `sweep`, `batch`, `backtest` and `history`: many runs, and past ones."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Callable
from functools import partial
from pathlib import Path

from scstudio.cli.run import deliver, models_of, settings_of
from scstudio.cli.text import ProgressPrinter, print_notices
from scstudio.cli.transfer import reading_from
from scstudio.core.problems import BadValueError, InputError, Problem
from scstudio.core.study.records import StudyData
from scstudio.files.opening import read_input
from scstudio.files.writing import find_exporter
from scstudio.host.registry import installed
from scstudio.runner.cache.store import ResultCache, listing
from scstudio.runner.experiments.batch import Batch
from scstudio.runner.experiments.comparison import Comparison
from scstudio.runner.experiments.executor import Design, Experiment, Runnable
from scstudio.runner.experiments.inputs import parse_axis, parse_change
from scstudio.runner.experiments.sweep import Sweep
from scstudio.runner.experiments.tornado import Tornado
from scstudio.runner.jobs import make_job
from scstudio.runner.workers.pool import LocalPool


def compare(arguments: argparse.Namespace) -> None:
    _execute(Comparison(_read(arguments, arguments.input), arguments.scenario, settings_of(arguments)), arguments)


def sweep(arguments: argparse.Namespace) -> None:
    study, models = _flat(arguments, arguments.input), models_of(arguments)
    if arguments.tornado is None:
        _execute(Sweep(study, [parse_axis(text, study, models) for text in arguments.vary]), arguments)
        return
    try:
        change = parse_change(arguments.tornado)
    except BadValueError as error:
        raise InputError(Problem(error.message, error.mend, "--tornado")) from None
    _execute(Tornado(study, models, change, arguments.metric), arguments)


def batch(arguments: argparse.Namespace) -> None:
    settings_of(arguments)  # a wrong flag is not each study's fault
    studies: dict[str, StudyData | InputError] = {}
    for source in arguments.inputs:
        try:
            studies[source] = _flat(arguments, source)
        except InputError as error:
            studies[source] = error
    _execute(Batch(studies), arguments)


def backtest(arguments: argparse.Namespace) -> None:
    from scstudio.runner.experiments.backtest.experiment import Backtest  # it loads numpy

    settings_of(arguments)  # a wrong model or flag is refused before a large file is read
    _run(partial(Backtest, _flat(arguments, arguments.input), arguments.holdout), arguments)


def history(arguments: argparse.Namespace) -> None:
    with ResultCache() as cache:
        if arguments.clear:
            cache.clear()
        elif arguments.number is None:
            deliver(listing(cache.entries()), StudyData(title="Past runs"), arguments)
        else:
            deliver(*cache.open_entry(arguments.number), arguments)


def _read(arguments: argparse.Namespace, source: str) -> StudyData:
    if arguments.out:
        find_exporter(arguments.out, installed(), with_result=True)
    opened = read_input(source, installed(), reading_from(arguments))
    print_notices(opened.notices)
    opened.study.title = opened.study.title or Path(source).stem
    return opened.study


def _flat(arguments: argparse.Namespace, source: str) -> StudyData:
    job = make_job(_read(arguments, source), models_of(arguments)[0], arguments.scenario, settings_of(arguments))
    print_notices(job.notices)
    return job.study


def _execute(design: Design, arguments: argparse.Namespace) -> None:
    _run(partial(Experiment, design), arguments)


def _run(make: Callable[[str, str, str, bool], Runnable], arguments: argparse.Namespace) -> None:
    experiment = make(arguments.model, arguments.then or "", arguments.cluster, not arguments.no_history)
    with contextlib.closing(LocalPool()) as pool:
        result = experiment.execute(pool, ProgressPrinter())
    deliver(result, experiment.study, arguments)
