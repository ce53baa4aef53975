"""python tests/benchmarks/growth.py [MODEL…]

Each model on invented data of a usual size and of ten times that, each time in a process of its own.
"""

import random
import subprocess
import sys
from itertools import pairwise

from measuring import finish, numbered_study, peak_megabytes, report, timed
from networks import distributor_study, work_tools

import scstudio


def company(stages):
    return distributor_study(stages // 25)


def stocked_company(stages):
    study = company(stages)
    study.apply(study.run("safety-stock", in_process=True))
    return study


def histories(stages):
    rng = random.Random(1)
    sales = ["weeks: " + " ".join(str(rng.randint(0, 30)) for _ in range(104)) for _ in range(stages)]
    return numbered_study([{"lead_time": 14, "cost_added": 5, "sales_history": each} for each in sales], [])


def line(size, at_each, at_last):
    return numbered_study([at_each] * (size - 1) + [at_each | at_last], pairwise(range(size)))


def serial(stages):
    demand = {"demand_mean": 20, "demand_distribution": "poisson", "backorder_cost": 39}
    return line(stages, {"lead_time": 1, "cost_added": 10}, demand)


def smoothing(stages):
    return line(stages, {"lead_time": 2, "holding_cost": 1}, {"demand_mean": 100, "demand_std": 10})


def service(stages):
    return line(stages, {"target_lead_time": 2, "capacity_adjustment_time": 1}, {"demand_mean": 100, "demand_std": 20})


def generic_parts(products):
    parts, product = products // 100, {"lead_time": 2, "max_service_time": 2, "demand_mean": 90, "demand_std": 30}
    stages = [{"lead_time": 8, "cost_added": 10}] * parts + [product] * products
    return numbered_study(stages, [(index % parts, index) for index in range(parts, len(stages))])


def tools(products):
    return work_tools([1 / size for size in range(1, products + 1)])


def contracts(periods):
    study = scstudio.open_study("example:flexible-chain")
    study.set(**{"flexibility-contracts.periods": periods})
    return study


def sources(count):
    study = scstudio.open_study("example:rush-seasons")
    study.remove_stage("Spot market")
    for number in range(count - 3):
        study.add_stage(f"Workshop {number}", capacity=30, unit_profit=20 - number / 2)
        study.add_link(f"Workshop {number}", "Customers")
    return study


def shipments(times_the_cost):
    study = scstudio.open_study("example:parts-and-assembly")
    study.set_link("Parts", "Assembly", shipment_cost=250 * times_the_cost)
    return study


# By model: what makes its study, its usual size, and what that counts.
CASES = {
    "safety-stock": (company, 2000, "stages"),
    "replenishment": (company, 1000, "stages"),
    "simulation": (stocked_company, 2000, "stages"),
    "demand-profile": (histories, 2000, "histories"),
    "service-level-network": (company, 2000, "stages"),
    "requirements-planning": (company, 2000, "stages"),
    "postponement": (generic_parts, 10_000, "products"),
    "serial-base-stock": (serial, 6, "stages"),
    "bullwhip": (smoothing, 4, "stages"),
    "service-capacity": (service, 4, "steps"),
    "flexibility-contracts": (contracts, 500, "periods"),
    "dual-sourcing": (tools, 10, "products"),
    "subcontracting": (sources, 3, "sources"),
    "push-pull": (shipments, 1, "times the cost of a shipment"),
}


def run_here(model, size):
    """A first run loads the compiled code. The second has another seed, so that nothing is remembered."""
    make, usual, _ = CASES[model]
    make(min(usual, 100)).run(model, {"seed": 1}, in_process=True)
    study = make(size)
    print(timed(lambda: study.run(model, in_process=True), 1)[1], peak_megabytes())


def measure(model):
    _, usual, counted = CASES[model]
    (few_seconds, _), (seconds, megabytes) = (
        map(float, subprocess.check_output([sys.executable, __file__, "--here", model, str(size)]).split())
        for size in (usual, 10 * usual)
    )
    report(f"{model}: {10 * usual:,} {counted}", seconds, "s", at_most=30)
    report("  over the time for a tenth", seconds / few_seconds)
    report("  peak memory", megabytes, "MB", at_most=1000)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--here"]:
        run_here(sys.argv[2], int(sys.argv[3]))
    else:
        for name in sys.argv[1:] or CASES:
            measure(name)
        finish()
