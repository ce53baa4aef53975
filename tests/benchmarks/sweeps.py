"""python tests/benchmarks/sweeps.py CHAINS, where CHAINS holds a folder of CSV files for each of Willems' chains."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from measuring import finish, report, timed

import scstudio


def command(*words, workers=""):
    environment = os.environ | {"SCSTUDIO_WORKERS": str(workers)}
    subprocess.run(
        [sys.executable, "-m", "scstudio", *map(str, words)], env=environment, check=True, capture_output=True
    )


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
    study.sweep("safety-stock", "seed=1 2")
    solving = sorted(study.run("safety-stock").seconds for _ in range(41))[20]
    seeds = iter(range(100, 10_000, 200))
    _, seconds = timed(lambda: study.sweep("safety-stock", f"seed={(first := next(seeds))}:{first + 199}"))
    report(
        "what the host adds to a point of chain 21, on one worker", (seconds / 200 - solving) * 1000, "ms", at_most=5
    )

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
