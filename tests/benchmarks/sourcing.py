"""python tests/benchmarks/sourcing.py"""

from itertools import product

from measuring import finish, numbered_study, peak_megabytes, report, timed
from networks import work_tools

import scstudio


def seconds_of(study, model, **settings):
    return timed(lambda: study.run(model, settings, in_process=True))[1]


def push_pull_rows():
    for (arrivals, first, second), cost, (holding, waiting) in product(
        [(0.2, 0.4, 0.4), (0.15, 0.6, 0.25), (0.15, 0.25, 0.6)], [250, 1000, 4000], [(2, 5), (4, 15)]
    ):
        last = {"capacity": second, "holding_cost": holding, "backorder_cost": waiting, "demand_mean": arrivals}
        study = numbered_study([{"capacity": first, "holding_cost": 1}, last], [(0, 1)])
        study.set_link("0", "1", shipment_cost=cost)
        yield study


if __name__ == "__main__":
    seasons = scstudio.open_study("example:rush-seasons")
    report("subcontracting, three subcontractors", seconds_of(seasons, "subcontracting"), "s", at_most=1)
    slowest = max(seconds_of(study, "push-pull") for study in push_pull_rows())
    report("push-pull, the slowest row of table 1, with all five methods", slowest, "s", at_most=1)
    busy = scstudio.open_study("example:parts-and-assembly")
    busy.set_stage("Assembly", demand_mean=0.36)
    report("push-pull, both plants at 90% load, with all five methods", seconds_of(busy, "push-pull"), "s", at_most=5)
    tools = work_tools([1 - size / 25 for size in range(1, 22)])
    report("dual sourcing, 21 products, 21 dealers", seconds_of(tools, "dual-sourcing", compare=False), "s", at_most=10)
    report("the same in six configurations and demand levels", seconds_of(tools, "dual-sourcing"), "s", at_most=5)
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    finish()
