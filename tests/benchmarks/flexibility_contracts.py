"""python tests/benchmarks/flexibility_contracts.py"""

from measuring import finish, peak_megabytes, report, timed

import scstudio

if __name__ == "__main__":
    study = scstudio.open_study("example:flexible-chain")
    study.set_link("Parts", "Manufacturer", priced=None)  # the vendor's contract takes the longest to price
    _, seconds = timed(
        lambda: study.run("flexibility-contracts", {"periods": 500, "replications": 100}, in_process=True)
    )
    report("figure 4's chain, 100 runs of 500 periods, with pricing", seconds, "s", at_most=0.3)
    report("peak memory", peak_megabytes(), "MB", at_most=1000)
    finish()
