"""`scstudio compile`."""

from __future__ import annotations

import argparse
import shutil
import sys
import time

from scstudio.core.fields.units import count_of
from scstudio.core.problems import SolverError, printable
from scstudio.core.study.records import StudyData
from scstudio.files.opening import EXAMPLE_PREFIX, read_input
from scstudio.host.background_compiler import note_all_compiled
from scstudio.host.registry import installed
from scstudio.runner.self_test import Step, run_steps, steps_for


def compile_ahead(arguments: argparse.Namespace) -> int:
    registry, start = installed(), time.monotonic()
    models = [registry.model(each) for each in dict.fromkeys(arguments.models or registry.models)]
    steps, at_terminal = steps_for(models, _open_example), bool(sys.stderr and sys.stderr.isatty())

    def report(done: int, step: Step) -> None:
        line = f"{done} of {len(steps)} steps: {printable(step.title)}"
        if at_terminal:
            width = shutil.get_terminal_size().columns - 1
            print(f"\r{line:<{width}.{width}}", end="\n" if done == len(steps) else "", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    what = count_of(len(models), "model")
    print(f"Compiling and testing {what}. The first time, this may take a few minutes.", file=sys.stderr, flush=True)
    broken = [] if arguments.models else registry.broken
    failures = [f"The plugin {each.name} failed to load. {each.failure}" for each in broken]
    for step, error in run_steps(steps, report):
        failures.append(f"{error.details if isinstance(error, SolverError) else ''}Failed: {step.title}. {error}")
    if failures:
        print(*failures, f"The self-test found {count_of(len(failures), 'failure')}.", sep="\n", file=sys.stderr)
        return 1
    if not arguments.models:
        note_all_compiled()
    print(f"Compiled {what} in {time.monotonic() - start:.0f} s, and the self-test passed.")
    return 0


def _open_example(name: str) -> StudyData:
    return read_input(EXAMPLE_PREFIX + name, installed()).study
