"""python tests/benchmarks/service_capacity.py"""

from measuring import finish, numbered_study, peak_megabytes, report, timed

if __name__ == "__main__":
    for size, simulate, target in ((2, True, 100), (2, False, 100), (20, True, None)):
        steps = [{"target_lead_time": (4, 1)[index % 2], "capacity_adjustment_time": 1} for index in range(size)]
        steps[-1].update(demand_mean=100, demand_std=20)
        study = numbered_study(steps, zip(range(size), range(1, size), strict=False), simulate=simulate)
        _, seconds = timed(lambda study=study: study.run("service-capacity", in_process=True))
        report(f"{size} stages, {'with' if simulate else 'without'} simulation", seconds * 1000, "ms", at_most=target)
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    finish()
