"""python tests/benchmarks/large_networks.py [WILLEMS.xlsx] [--only company|shared|long|hours|chains]

`safety-stock` at a company's size, as the whole command. Memory is that of the command and its worker together.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from measuring import finish, report, timed
from networks import distributor, manufacturer, write

import scstudio


class Run(NamedTuple):
    result: dict
    seconds: float
    megabytes: float


def command(network, *settings, period="day", model="safety-stock"):
    """With an empty result cache, as on a first run, but with the code compiled."""
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryFile() as out:
        folder = write(Path(scratch, "network"), *network, period)
        words = ["run", model, folder, "--json", *(word for each in settings for word in ("--set", each))]
        environment, peak, start = os.environ | {"SCSTUDIO_HOME": scratch}, 0, time.perf_counter()
        process = psutil.Popen(
            [sys.executable, "-m", "scstudio", *words], stdout=out, stderr=subprocess.DEVNULL, env=environment
        )
        while process.poll() is None:
            peak = max(peak, resident_bytes(process))
            time.sleep(0.05)
        seconds = time.perf_counter() - start
        out.seek(0)
        return Run(json.load(out), seconds, peak / 2**20)


def resident_bytes(process):
    try:
        return sum(each.memory_info().rss for each in (process, *process.children(recursive=True)))
    except psutil.Error:  # it has just ended
        return 0


def company():
    small, large = (command(distributor(items)) for items in (400, 4000))
    report("100,000 stages in 4,000 parts: the whole command", large.seconds, "s", at_most=10)
    report("  peak memory", large.megabytes, "MB", at_most=600)
    report("  the solver, over its time for 10,000", large.result["seconds"] / small.result["seconds"], at_most=12)
    report("  gap", large.result["metrics"]["gap"], at_most=1e-6)


def shared():
    fill_rate, gamma = {"fill_rate_target": 0.95}, {"demand_bound": "gamma"}
    for what, fields in (("fill rates", fill_rate), ("gamma bounds", gamma)):
        run = command(distributor(600, 1000, **fields))
        report(f"16,000 stages that share parts, with {what}", run.seconds, "s", at_most=10)
        report("  gap", run.result["metrics"]["gap"], at_most=1e-6)
    run = command(manufacturer(4, 4000, 40_000, 40, **fill_rate, **gamma), "time_limit=5")
    report("16,000 linked at random, with both: the solver, limited to 5 s", run.result["seconds"], "s", at_most=6)
    report("  gap", 100 * run.result["metrics"]["gap"], "%")


def long():
    run = command(manufacturer(10, 2000, 100_000, 365))
    report("20,000 stages, 100,000 links, lead times up to 365 days", run.megabytes, "MB", at_most=1500)
    report("  gap at the usual time limit", 100 * run.result["metrics"]["gap"], "%")


def hours():
    run = command(distributor(600, 1000, periods_a_day=24), period="hour")
    report("16,000 stages that share parts, in hours", run.megabytes, "MB", at_most=1500)
    report("  the whole command", run.seconds, "s")
    report("  gap", run.result["metrics"]["gap"], at_most=1e-6)


def chains(workbook):
    seconds, gaps = 0, []
    for number in range(1, 39):
        study = scstudio.open_study(workbook, chain=number)
        for name in study.stages:
            study.set_stage(name, lead_time_std=None, lead_time_distribution=None)
        result, taken = timed(lambda study=study: study.run("safety-stock", in_process=True))
        seconds, gaps = seconds + taken, [*gaps, result.metrics["gap"]]
    report("38 chains with fixed lead times, with checking and results", seconds, "s", at_most=1)
    report("  the largest gap", max(gaps), at_most=1e-6)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("workbook", type=Path, nargs="?")
    parser.add_argument("--only")
    arguments = parser.parse_args()
    scstudio.open_study("example:kodak-camera").run("safety-stock", in_process=True)  # compiles, or loads the cache
    for benchmark in (company, shared, long, hours):
        if arguments.only in (None, benchmark.__name__):
            benchmark()
    if arguments.workbook and arguments.only in (None, "chains"):
        chains(arguments.workbook)
    finish()
