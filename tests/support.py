"""Helpers that several test files use."""

import contextlib
import io
import json
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import scstudio
from scstudio.cli.main import main

ROOT = Path(__file__).resolve().parent.parent
DEMAND = {"demand_mean": 40, "demand_std": 12}
Z95 = 1.6448536269514722


class Done(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


def cli(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
    return Done(code, out.getvalue(), err.getvalue())


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options
    )
    return Done(done.returncode, done.stdout, done.stderr)


def make_study(stages, links=(), **settings):
    """`stages` maps names to fields. A link is (source, target) or (source, target, fields)."""
    study = scstudio.Study()
    for name, fields in stages.items():
        study.add_stage(name, **fields)
    for source, target, *fields in links:
        study.add_link(source, target, **(fields[0] if fields else {}))
    study.set(**settings)
    return study


def write_folder(folder, stages, links="source,target\n", encoding="utf-8"):
    folder.mkdir(exist_ok=True)
    (folder / "stages.csv").write_bytes(stages.encode(encoding))
    (folder / "links.csv").write_bytes(links.encode(encoding))
    return folder


def refusal(function, *arguments, **options):
    """The text of the InputError that this call raises."""
    with pytest.raises(scstudio.InputError) as caught:
        function(*arguments, **options)
    assert all(problem.mend for problem in caught.value.problems)
    return str(caught.value)
