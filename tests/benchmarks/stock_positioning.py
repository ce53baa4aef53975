"""python tests/benchmarks/stock_positioning.py CHAINS [--stockpyl PYTHON]"""

import argparse
import math
import random
from itertools import pairwise
from pathlib import Path

from measuring import ask_stockpyl, finish, numbered_study, peak_megabytes, report, timed

import scstudio


def serial(peer):
    stages = [{"lead_time": 1 / 64, "holding_cost": (index + 1) / 64} for index in range(64)]
    stages[-1] |= {"demand_mean": 64, "demand_distribution": "poisson", "backorder_cost": 39}
    study = numbered_study(stages, pairwise(range(64)))
    result, seconds = timed(lambda: study.run("serial-base-stock", in_process=True), 9)
    report("64 stages in a line: the optimum and every heuristic", seconds * 1000, "ms", at_most=50)
    if peer:
        theirs = ask_stockpyl(peer, "serial", {"stages": stages})
        assert math.isclose(theirs["cost"], result.metrics["cost"] + result.metrics["in_transit_cost"], rel_tol=0.01)
        report("the optimum alone in stockpyl", theirs["seconds"], "s")
        report("times faster", theirs["seconds"] / seconds, at_least=30)


def postponement():
    rng = random.Random(1)
    stages = [{"lead_time": rng.randint(6, 10), "cost_added": 10, "demand_correlation": 0.02} for _ in range(100)]
    for mean in (rng.uniform(10, 500) for _ in range(10_000)):
        stages.append(
            {"lead_time": rng.randint(1, 4), "max_service_time": 2, "demand_mean": mean, "demand_std": mean / 3}
        )
    study = numbered_study(stages, [(index % 100, index) for index in range(100, len(stages))])
    seconds = timed(lambda: study.run("postponement", in_process=True))[1]
    report("postponement: 100 generic parts and 10,000 products", seconds, "s", at_most=2)


def network(chains):
    scstudio.open_study("example:desktop-computers").run("service-level-network", in_process=True)
    largest = scstudio.open_study(chains / "38")
    seconds = timed(lambda: largest.run("service-level-network", in_process=True), 1)[1]
    report("service-level-network: chain 38", seconds, "s", at_most=10)
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    print("| Chain | Stages | Planned | Simulated | Worst stage | Saved vs. each alone |")
    for name in ("01", "03", "08", "15", "21", "26", "30", "38"):
        study = scstudio.open_study(chains / name)
        plan = study.run("service-level-network")
        study.apply(plan)
        periods = min(50_000, 24_000_000 // len(study.stages))
        found = study.run("simulation", {"periods": periods, "replications": 8, "seed": 1})
        rates = zip(plan.tables["stages"]["on_time_rate"], found.tables["stages"]["on_time_rate"], strict=True)
        worst = min(simulated - planned for planned, simulated in rates if planned)
        figures = [f"{each.metrics['on_time_rate']:.1%}" for each in (plan, found)]
        figures += [f"{100 * worst:+.1f} points", f"{plan.metrics['saving_fraction']:.1%}"]
        print(f"| {name} | {len(study.stages):,} | {' | '.join(figures)} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("chains", type=Path)
    parser.add_argument("--stockpyl")
    arguments = parser.parse_args()
    serial(arguments.stockpyl)
    postponement()
    network(arguments.chains)
    finish()
