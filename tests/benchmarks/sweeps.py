"""python tests/benchmarks/sweeps.py CHAINS, where CHAINS holds a folder of CSV files for each of Willems' chains."""

import contextlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import finish, report, timed

import scstudio
from scstudio.host.registry import installed
from scstudio.runner.experiments.executor import Experiment, succeeded
from scstudio.runner.experiments.inputs import parse_axis
from scstudio.runner.experiments.sweep import Sweep
from scstudio.runner.workers.pool import LocalPool


def command(*words, workers=""):
    environment = os.environ | {"SCSTUDIO_WORKERS": str(workers)}
    subprocess.run(
        [sys.executable, "-m", "scstudio", *map(str, words)], env=environment, check=True, capture_output=True
    )


class Watched(Sweep):
    def result(self, outcomes, model):
        self.solving = sum(each.seconds for each in succeeded(outcomes))
        return super().result(outcomes, model)


def added_by_the_host(study, vary, pool):
    """All the time that is not the solver's: checking, sending, keeping in the history, and showing."""
    sweep = Watched(study, [parse_axis(vary, study, [installed().model("safety-stock")])])
    return (Experiment(sweep, "safety-stock").execute(pool).seconds - sweep.solving) / len(sweep.points)


if __name__ == "__main__":
    os.environ["SCSTUDIO_HOME"] = tempfile.mkdtemp()
    chain = Path(sys.argv[1]) / "21"
    study = scstudio.open_study(chain)
    vary = f"{study.stages[0]}.lead_time=1:100"
    study.apply(study.run("safety-stock"), scenario="plan")
    study.run("simulation", {"replications": 1}, scenario="plan")  # both are compiled by now

    sweep = "sweep", "safety-stock", chain, "--vary", vary
    report(
        "100 points of chain 21, the whole command", timed(lambda: command(*sweep, "--no-history"))[1], "s", at_most=10
    )
    command(*sweep)
    report("the same again, from the history", timed(lambda: command(*sweep))[1], "s")

    os.environ["SCSTUDIO_WORKERS"] = "1"
    with contextlib.closing(LocalPool()) as pool:
        added = sorted(
            added_by_the_host(study._data, f"{study.stages[0]}.cost_added={at}01:{at + 2}00", pool) for at in (0, 2, 4)
        )
    report("what the host adds to a point of chain 21, on one worker", added[1] * 1000, "ms", at_most=5)

    def simulate():
        study.sweep("simulation", "seed=1:24", scenario="plan", settings={"periods": 1000}, history=False)

    times = {}
    for workers in "12":
        os.environ["SCSTUDIO_WORKERS"] = workers
        study.sweep("simulation", "seed=1:4", scenario="plan", history=False)
        times[workers] = timed(simulate)[1]
    report("24 simulations of chain 21, on one worker", times["1"], "s")
    report("how many times as fast on two", times["1"] / times["2"], "×", at_least=1.7)
    finish()
