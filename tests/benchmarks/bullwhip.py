"""python tests/benchmarks/bullwhip.py"""

from measuring import finish, numbered_study, peak_megabytes, report, timed


def milliseconds(size, basis):
    costs = {"holding_cost": 1, "backorder_cost": 9, "idle_capacity_cost": 2, "overtime_cost": 5}
    stages = [{"lead_time": 2 + index % 3, **costs} for index in range(size)]
    stages[-1] |= {"demand_mean": 100, "demand_std": 10}
    study = numbered_study(stages, [(index, index + 1) for index in range(size - 1)], cost_basis=basis)
    return 1000 * timed(lambda: study.run("bullwhip", in_process=True))[1]


if __name__ == "__main__":
    for basis in ("variance", "std", "economic"):
        report(f"two stages, all strategies, costs follow {basis}", milliseconds(2, basis), "ms", at_most=100)
    report("twenty stages", milliseconds(20, "economic"), "ms")
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    finish()
