"""python tests/benchmarks/safety_stock.py CHAINS [--stockpyl PYTHON]"""

import argparse
import math
import random
from pathlib import Path
from statistics import NormalDist

from measuring import ask_stockpyl, finish, numbered_study, peak_megabytes, report, timed

import scstudio


def solve(study):
    """Timed whole: checking the study, solving, and making the result."""
    return timed(lambda: study.run("safety-stock", in_process=True))


def real_chains(folder):
    seconds, gaps = {}, []
    for chain in sorted(path for path in folder.iterdir() if path.is_dir()):
        result, seconds[chain.name] = solve(scstudio.open_study(chain))
        gaps.append(result.metrics["gap"])
    slowest = max(seconds, key=seconds.get)
    report(f"{len(seconds)} chains, in all", sum(seconds.values()), "s", at_most=3)
    report(f"the slowest, chain {slowest}", seconds[slowest], "s", at_most=1)
    report("the largest gap", max(gaps), at_most=1e-6)
    report("peak memory over them all", peak_megabytes(), "MB", at_most=500)


def random_tree(size, seed):
    """Each new stage supplies, or is supplied by, an earlier one."""
    rng = random.Random(seed)
    links = [rng.sample([index, rng.randrange(index)], 2) for index in range(1, size)]
    stages = [{"lead_time": rng.randint(1, 15), "holding_cost": round(rng.uniform(0.1, 5), 2)} for _ in range(size)]
    for index in sorted(set(range(size)) - {source for source, _ in links}):
        stages[index] |= {"demand_mean": rng.randint(20, 100), "demand_std": rng.randint(2, 20)}
    return stages, links


def tree(peer):
    stages, links = random_tree(300, seed=1)
    study = numbered_study(stages, links, periods_per_year=1)  # stockpyl's costs are per period
    result, seconds = solve(study)
    report("a random 300-stage tree", seconds * 1000, "ms")
    if peer:
        theirs = ask_stockpyl(peer, "safety-stock", {"stages": stages, "links": links, "z": NormalDist().inv_cdf(0.95)})
        assert math.isclose(theirs["cost"], result.metrics["safety_stock_cost"], rel_tol=1e-9), (theirs, result.metrics)
        report("the same tree in stockpyl, with the same optimum", theirs["seconds"], "s")
        report("times faster", theirs["seconds"] / seconds, at_least=1000)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("chains", type=Path)
    parser.add_argument("--stockpyl")
    arguments = parser.parse_args()
    scstudio.open_study("example:kodak-camera").run("safety-stock", in_process=True)  # compiles, or loads the cache
    real_chains(arguments.chains)
    tree(arguments.stockpyl)
    finish()
