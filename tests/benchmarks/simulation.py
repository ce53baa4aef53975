"""python tests/benchmarks/simulation.py CHAINS [--stockpyl PYTHON]"""

import argparse
import math
import os
from pathlib import Path

from measuring import ask_stockpyl, finish, numbered_study, peak_megabytes, report, timed

import scstudio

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
    stages, links = distribution_tree()
    study = numbered_study(stages, links)
    simulate(study, 100_000, 2)
    before = peak_megabytes()
    result, seconds = timed(lambda: simulate(study, 2_000_000, 2))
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
        report("times faster", rate / their_rate, at_least=10_000)


def largest_chain(folder):
    study = scstudio.open_study(folder / "38")
    study.apply(study.run("safety-stock", in_process=True))
    _, seconds = timed(lambda: simulate(study, 365, 30))
    report("chain 38, 30 runs of 365 periods after warm-up, on one core", seconds, "s", at_most=5)
    report("peak memory", peak_megabytes(), "MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("chains", type=Path)
    parser.add_argument("--stockpyl")
    arguments = parser.parse_args()
    base_stock_network(arguments.stockpyl)
    largest_chain(arguments.chains)
    finish()
