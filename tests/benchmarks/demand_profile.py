"""python tests/benchmarks/demand_profile.py RAF

RAF is the workbook of the Royal Air Force's 5,000 spare parts, with 84 months of demand for each.
"""

import sys
from time import process_time

import numpy as np
from measuring import finish, peak_megabytes, report, timed

import scstudio
from scstudio.api import TimeSeries

HELD_OUT = 12


def profile(study):
    return study.run("demand-profile", in_process=True)


def spares(path):
    study = scstudio.open_study(path, demand="average")
    report(f"{len(study.stages):,} spare parts of 84 months", timed(lambda: profile(study))[1], "s", at_most=3)
    sales = {name: np.array(study.stage(name)["sales_history"].split(": ")[1].split(), float) for name in study.stages}
    for name, units in sales.items():
        study.set_stage(name, sales_history=TimeSeries.of("month", None, units[:-HELD_OUT]))
    table = profile(study).tables["stages"]
    units = np.array([sales[name] for name in table["name"]])
    scale = np.mean(np.diff(units[:, :-HELD_OUT]) ** 2, axis=1)
    for column, what in (("forecast", "the forecast"), ("demand_mean", "the planned mean")):
        squares = np.mean((units[:, -HELD_OUT:] - np.array(table[column])[:, None]) ** 2, axis=1)
        report(f"Mean RMSSE of {what}, on the last {HELD_OUT} months", np.sqrt(squares / scale).mean(), at_most=0.62)


def company(count=80_000, weeks=104):
    """Invented: a third of the items are seasonal, a third grow or shrink, and many are slow."""
    rng, time, study = np.random.default_rng(1), np.arange(weeks), scstudio.Study()
    study.set(period="week")
    for index in range(count):
        shape = (1, 1 + 0.6 * np.sin(2 * np.pi * time / 52 + index), np.exp(rng.normal(0, 0.01) * time))[index % 3]
        sales = rng.poisson(rng.lognormal(1, 1.5) * shape * rng.gamma(5, 0.2, weeks)).tolist()
        history = TimeSeries.of("week", None, sales)
        study.add_stage(str(index), sales_history=history, lead_time=1 + index % 12, cost_added=rng.lognormal(3, 1))
    start = process_time()
    report(f"{count:,} series of {weeks} weeks", timed(lambda: profile(study), 1)[1], "s", at_most=30)
    report("The same in processor time", process_time() - start, "s")
    report("Peak memory", peak_megabytes(), "MB", at_most=2000)


if __name__ == "__main__":
    spares(sys.argv[1])
    company()
    finish()
