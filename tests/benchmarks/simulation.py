"""python tests/benchmarks/simulation.py CHAINS [--stockpyl PYTHON] [--company FOLDER]"""

import argparse
import math
import os
import tempfile
import time
from pathlib import Path

from measuring import ask_stockpyl, finish, numbered_study, peak_megabytes, report, timed
from networks import distributor, write

import scstudio
from scstudio.host.registry import installed
from scstudio.runner.execution import execute
from scstudio.runner.jobs import follow_up, make_job
from scstudio.runner.workers.process import Worker

os.environ["SCSTUDIO_WORKERS"] = "1"


def distribution_tree():
    """A plant, 3 warehouses and 12 shops, each stocked to run short in about one period in ten."""
    stages, links = [{"lead_time": 4, "base_stock": 1020}], []
    for _ in range(3):
        warehouse = len(stages)
        stages += [{"lead_time": 3, "base_stock": 265}]
        stages += [{"lead_time": 2, "base_stock": 50, "demand_mean": 20, "demand_std": 5}] * 4
        links += [(0, warehouse), *((warehouse, warehouse + shop) for shop in range(1, 5))]
    return [stage | {"holding_cost": 1} for stage in stages], links


def simulate(study, periods, replications):
    settings = {"periods": periods, "replications": replications}
    return study.run("simulation", settings, in_process=True)


def base_stock_network(peer):
    """Both sides are timed by the processor's time, so that other work on the machine favours neither."""
    stages, links = distribution_tree()
    study = numbered_study(stages, links)
    simulate(study, 100_000, 2)
    before = peak_megabytes()
    result, seconds = timed(lambda: simulate(study, 2_000_000, 2), clock=time.process_time)
    rate = len(stages) * 4_000_000 / seconds
    report("stage-periods a second, on one core", rate, at_least=20_000_000)
    report("more memory for 20 times the periods", peak_megabytes() - before, "MB", at_most=5)
    if peer:
        theirs = ask_stockpyl(peer, "simulation", {"stages": stages, "links": links, "periods": 1500})
        assert math.isclose(theirs["on_hand"], result.metrics["average_on_hand"], rel_tol=0.05), (
            theirs,
            result.metrics,
        )
        their_rate = len(stages) * 1500 / theirs["seconds"]
        report("stockpyl on the same network, with the same mean stock", their_rate)
        report("times faster", rate / their_rate, at_least=20_000)


def largest_chain(folder):
    study = scstudio.open_study(folder / "38")
    study.apply(study.run("safety-stock", in_process=True))
    _, seconds = timed(lambda: simulate(study, 365, 30))
    report("chain 38, 30 runs of 365 periods after warm-up, on one core", seconds, "s", at_most=5)
    report("peak memory", peak_megabytes(), "MB")


def company_check(folder):
    """From the plan to the comparison with it. The network is the one in `folder`, or else an invented one."""
    del os.environ["SCSTUDIO_WORKERS"]
    with tempfile.TemporaryDirectory() as scratch:
        invented = distributor(400, demand_distribution="negative-binomial")
        study = scstudio.open_study(folder or write(Path(scratch), *invented))
    study.set(**{"simulation.periods": 365, "simulation.replications": 10})
    job = make_job(study._data, installed().model("safety-stock"))
    plan = execute(job)

    def check(run):
        return run(follow_up(job, plan, installed().model("simulation")))

    result, seconds = timed(lambda: check(execute), 5)
    size = f"{len(result.tables['stages']):,} stages, 10 runs of 365 days after {result.metrics['warm_up']}"
    report(f"the check of {size}, on all cores", seconds, "s", at_most=2)
    with Worker() as worker:
        report("  in a worker, with the study sent and the result received", timed(lambda: check(worker.run))[1], "s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("chains", type=Path)
    parser.add_argument("--stockpyl")
    parser.add_argument("--company", type=Path)
    arguments = parser.parse_args()
    base_stock_network(arguments.stockpyl)
    largest_chain(arguments.chains)
    company_check(arguments.company)
    finish()
