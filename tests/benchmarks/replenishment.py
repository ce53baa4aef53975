"""python tests/benchmarks/replenishment.py [CHAINS] [--stockpyl PYTHON] [--only speed|large|service|stock]

`replenishment`: its speed, the service that its plans deliver on other random numbers, and the stock that they need.
"""

import argparse
from pathlib import Path

import numpy as np
from large_networks import command
from measuring import ask_stockpyl, finish, numbered_study, report, timed
from networks import distributor, distributor_study

import scstudio

# The mean demands of Zheng and Federgruen's table 1, where h = 1, p = 9 and K = 64.
MEANS = [10, 15, 20, 21, 22, 23, 24, 25, 30, 35, 40, 45, 50, 51, 52, 55, 59, 60, 61, 63, 64, 65, 70, 75]
STORES = {"demand_distribution": "negative-binomial", "safety_stock": 10}
TEN_CHAINS = ("01", "02", "03", "04", "06", "07", "09", "13", "18", "22")


def company(items):
    return distributor_study(items, **STORES)


def seconds_to_plan(study):
    """The median of three seeds, since a part that was planned before is remembered."""
    seeds = iter(range(1, 4))
    return timed(lambda: study.run("replenishment", {"seed": next(seeds)}, in_process=True))[1]


def speed(options):
    company(12).run("replenishment", in_process=True)
    report("300 stages in 12 parts", seconds_to_plan(company(12)), "s", at_most=2)
    if options.chains:
        report("Chain 24: 334 stages in one part", seconds_to_plan(scstudio.open_study(options.chains / "24")), "s")
    study = company(400)
    report("10,000 stages", timed(lambda: study.run("replenishment", in_process=True), 1)[1], "s", at_most=30)
    study.set_stage("P7 @ Hub", lead_time=70)
    report("  again, after one edit", timed(lambda: study.run("replenishment", in_process=True), 1)[1], "s")
    if options.stockpyl:
        min_max(options.stockpyl)


def min_max(stockpyl):
    fields = {"policy": "min-max", "lead_time": 1, "demand_distribution": "poisson"}
    fields |= {"holding_cost": 1, "backorder_cost": 9, "order_cost": 64}
    study = numbered_study([fields | {"demand_mean": mean} for mean in MEANS], [], objective="cost", periods_per_year=1)
    table = study.run("replenishment", in_process=True).tables["stages"]
    costs = [table.row(str(number))["policy_cost"] for number in range(len(MEANS))]
    peer, seconds = ask_stockpyl(stockpyl, "min-max", {"means": MEANS}), seconds_to_plan(study)
    report("Zheng and Federgruen's 24 cases, as a whole study", 1000 * seconds, "ms")
    report("  stockpyl's time over that", peer["seconds"] / seconds, at_least=100)
    report("  largest difference in cost", float(np.abs(np.subtract(costs, peer["costs"])).max()), at_most=1e-6)


def large(options):
    run = command(distributor(4000, **STORES), model="replenishment")
    report("100,000 stages: the whole command", run.seconds, "s", at_most=300)
    report("  peak memory, with its workers", run.megabytes, "MB", at_most=4096)


def simulated(study, model):
    """The plan, and its simulation with another seed and no expediting."""
    plan = study.run(model, in_process=True)
    study.add_scenario(model)
    study.apply(plan, scenario=model)
    periods = int(min(20_000, max(2000, 4e6 / len(plan.tables["stages"]))))
    settings = {"seed": 99, "periods": periods, "replications": 10}
    return plan, study.run("simulation", settings, scenario=model, in_process=True)


def networks(options):
    yield "Kodak", scstudio.open_study("example:kodak-camera")
    for name in TEN_CHAINS if options.chains else ():
        yield f"Chain {name}", scstudio.open_study(options.chains / name)


def service(options):
    for name, study in [*networks(options), ("A company of 10,000 stages", company(400))]:
        plan, check = simulated(study, "replenishment")
        promised = np.array(plan.tables["stages"]["promised_service_level"], float)
        surplus = 100 * (np.array(check.tables["stages"]["cycle_service_level"]) - promised)[~np.isnan(promised)]
        report(f"{name}: demand stages over 2 points short", 100 * np.mean(surplus < -2), "%", at_most=2)
        report("  median surplus", float(np.median(surplus)), "pts", at_most=2)


def stock(options):
    for name, study in networks(options):
        for row in study.run("safety-stock", in_process=True).tables["stages"].rows():
            if study.stage(row["name"]).get("demand_mean"):
                study.set_stage(row["name"], fill_rate_target=study.stage(row["name"]).get("service_level", 0.95))
        ours, theirs = (simulated(study, each)[1].metrics for each in ("replenishment", "service-level-network"))
        excess = 100 * (ours["stock_value"] / theirs["stock_value"] - 1)
        report(f"{name}: simulated stock over service-level-network's", excess, "%", at_most=2)
        report("  fill rate over its", 100 * (ours["on_time_rate"] - theirs["on_time_rate"]), "pts")


if __name__ == "__main__":
    parts = {each.__name__: each for each in (speed, large, service, stock)}
    parser = argparse.ArgumentParser()
    parser.add_argument("chains", type=Path, nargs="?")
    parser.add_argument("--stockpyl")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    for name, part in parts.items():
        if options.only in (None, name):
            part(options)
    finish()
