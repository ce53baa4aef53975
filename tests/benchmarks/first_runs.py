"""python tests/benchmarks/first_runs.py: whole commands that meet an empty cache, and those that follow set-up."""

import functools
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from measuring import finish, report, timed

from scstudio.host.file_locks import locking
from scstudio.host.registry import installed

COMPANY = {
    "checked": ("run", "--then", "simulation", "replenishment"),
    "back-test": ("backtest", "--holdout", "13", "replenishment"),
}


def scstudio(home, *words, check=True):
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    command = [sys.executable, "-P", "-m", "scstudio", *words]
    subprocess.run(command, env=environment | {"SCSTUDIO_HOME": str(home)}, capture_output=True, check=check)


def seconds_to_run(home, *words, repeats=1, check=True):
    return timed(lambda: scstudio(home, "run", *words, "--no-history", check=check), repeats)[1]


def entries(home):
    return set(home.rglob("*.compiled"))


def wait_for_the_background(home):
    for model_id in ("safety-stock", "simulation"):
        time.sleep(2)  # for it to take up the next model
        with locking(home / "cache/numba/locks" / f"model.{model_id}", 600):
            pass


with tempfile.TemporaryDirectory() as scratch:
    home, kodak = Path(scratch) / "plain", ("safety-stock", "example:kodak-camera")
    cold = seconds_to_run(home, *kodak)
    wait_for_the_background(home)
    warm = seconds_to_run(home, *kodak, repeats=3)
    report("Kodak, warm", warm, "s")
    report("Kodak with an empty cache", cold, "s")
    report("Kodak with an empty cache, over its warm time", cold / warm, "×", at_most=3)

    home = Path(scratch) / "set-up"
    report("Compiling ahead, with the self-test", timed(lambda: scstudio(home, "compile"), 1)[1], "s")
    compiled = entries(home)
    for name, (_, model) in installed().examples.items():
        runs = {name: ()} | ({f"{name}, checked": ("--then", model.checked_by.model)} if model.checked_by else {})
        for title, then in runs.items():
            # A checker may refuse an example.
            first, again = (seconds_to_run(home, model.id, f"example:{name}", *then, check=not then) for _ in range(2))
            report(f"{title}: first run after set-up, less its warm time", first - again, "s", at_most=2)
    export = Path(scratch) / "export"
    subprocess.run([sys.executable, Path(__file__).parents[2] / "docs/make_distributor.py", export], check=True)
    for title, words in COMPANY.items():
        command = functools.partial(scstudio, home, *words, export, "--no-history")
        first, again = (timed(command, 1)[1] for _ in range(2))
        report(f"An imported company, {title}: first run, less its warm time", first - again, "s", at_most=2)
    report("Functions that those runs had to compile", len(entries(home) - compiled), at_most=0)
finish()
