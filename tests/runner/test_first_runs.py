"""Runs that meet an empty cache of compiled code."""

import contextlib
import json
import os
import subprocess
import sys
import time

import psutil
import pytest

import scstudio
from scstudio.host.file_locks import locking
from tests.support import python

PLUGIN = """
import os, sys, time
from numba import njit
from scstudio.api import Model, Result, hookimpl

SCSTUDIO_API = 1

@njit(no_cpython_wrapper=True)
def step(total):
    return total + 1

@njit(cache=True)
def count(steps):
    total = 0
    for _ in range(steps):
        total = step(total)
    return total

def warm_up():
    if "COUNTER_IS_BROKEN" in os.environ:
        raise RuntimeError("the kernel is wrong")
    while sys.argv[0].endswith("background_compiler.py") and os.path.exists("hold"):
        time.sleep(0.05)
    count(1)

def is_small(network, settings):
    return True

def solve(network, settings, context):
    total = count(settings["seed"])
    how = "compiled" if count.stats.cache_misses else "loaded" if count.signatures else "uncompiled"
    return Result(metrics={"total": total}, status=how)

@hookimpl
def scstudio_models():
    return [Model(id="counter", title="Counter", question="How many?", solver="counter:solve",
                  warm_up="counter:warm_up", runs_uncompiled="counter:is_small")]
"""
# The background compiler is allowed, but counts as asked already, so that no test leaves a process behind.
RUN = """
import json, sys
import scstudio
from scstudio.host import background_compiler
from scstudio.host.registry import installed
from scstudio.runner import execution
from scstudio.runner.jobs import make_job

background_compiler._asked_for.update(installed().models)
execution._SECONDS_UNCOMPILED = float(sys.argv[1])
for model, example, settings in json.loads(sys.argv[2]):
    study, events = scstudio.open_study("example:" + example), []
    study.set(**settings)
    result = execution.execute(make_job(study._data, installed().model(model)), events.append)
    said = [event.message for event in events if "Compiling" in getattr(event, "message", "")]
    print(json.dumps([result.status, result.metrics, {n: t.columns for n, t in result.tables.items()}, said]))
"""


@pytest.fixture
def cold(tmp_path):
    """The environment of a process with an empty cache and the plugin above."""
    (tmp_path / "counter-1.dist-info").mkdir()
    (tmp_path / "counter-1.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: counter\nVersion: 1\n")
    (tmp_path / "counter-1.dist-info/entry_points.txt").write_text("[scstudio.plugins]\ncounter = counter\n")
    (tmp_path / "counter.py").write_text(PLUGIN)
    return os.environ | {"PYTHONPATH": str(tmp_path), "NUMBA_CACHE_DIR": str(tmp_path / "cache")}


def run(environment, seconds, *cases):
    done = python("-c", RUN, str(seconds), json.dumps(cases), env=environment | {"SCSTUDIO_BACKGROUND_COMPILER": "1"})
    assert done.code == 0, done.err
    return [json.loads(line) for line in done.out.splitlines()]


def test_small_problems_give_the_very_same_figures_uncompiled(cold, tmp_path):
    cases = [
        ("safety-stock", "kodak-camera", {}),
        ("safety-stock", "kodak-camera", {"pooling_exponent": 1.7, "time_step": 2, "rank_lead_times": True}),
        ("safety-stock", "service-parts", {}),
        ("requirements-planning", "film-tree", {"simulate": False, "limit_capacity": False, "limit_material": False}),
    ]
    for (model, example, settings), (status, metrics, tables, _) in zip(cases, run(cold, 100, *cases), strict=True):
        study = scstudio.open_study(f"example:{example}")
        study.set(**settings)
        compiled = study.run(model)
        assert (status, metrics) == (compiled.status, compiled.metrics)
        assert tables == json.loads(json.dumps({name: table.columns for name, table in compiled.tables.items()}))
    assert not list((tmp_path / "cache").rglob("*.compiled"))


def test_a_run_that_proves_too_slow_uncompiled_says_so_and_starts_again_compiled(cold):
    quick, slow = run(cold, 0.2, *(("counter", "kodak-camera", {"seed": steps}) for steps in (3, 10**9)))
    assert quick == ["uncompiled", {"total": 3}, {}, []]
    assert slow[:2] == ["compiled", {"total": 10**9}] and len(slow[3]) == 1


def test_a_command_ends_and_closes_its_pipes_before_the_background_compiler_does(cold, tmp_path):
    command = [sys.executable, "-m", "scstudio", "run", "counter", "example:kodak-camera", "--json", "--no-history"]
    (tmp_path / "hold").touch()
    try:
        allowed = cold | {"SCSTUDIO_BACKGROUND_COMPILER": "1"}
        done = subprocess.run(command, env=allowed, cwd=tmp_path, capture_output=True, timeout=120, check=True)
        left = [each for each in psutil.process_iter(["cwd"]) if each.info["cwd"] == str(tmp_path)]
    finally:
        (tmp_path / "hold").unlink()
    assert json.loads(done.stdout)["status"] == "uncompiled" and left
    for process in left:
        with contextlib.suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:  # a container may have nothing that reaps an orphan
                time.sleep(0.05)
    assert run(cold, 100, ("counter", "kodak-camera", {"seed": 3})) == [["loaded", {"total": 3}, {}, []]]


def test_a_lock_has_one_holder_and_is_refused_where_no_file_can_be_made(tmp_path):
    with locking(tmp_path / "lock") as first, locking(tmp_path / "lock") as second:
        assert (first, second) == (True, False)
    with locking(tmp_path / "lock") as again, locking(tmp_path / "lock/inside-a-file") as impossible:
        assert (again, impossible) == (True, False)


def test_the_compile_command_shows_its_progress_and_reports_a_failure(cold):
    done = python("-m", "scstudio", "compile", "demand-profile", "counter", env=cold | {"COUNTER_IS_BROKEN": "1"})
    assert done.code == 1 and "3 of 3 steps" in done.err and "demand-profile, example garden-centre" in done.err
    assert "Failed: counter. RuntimeError: the kernel is wrong" in done.err and "found 1 failure." in done.err
