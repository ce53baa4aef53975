"""python tests/benchmarks/backtest.py RAF.xls [MONTHS ...]

RAF.xls holds the Royal Air Force's 5,000 spare parts, with 84 months of demand. The model replenishment plans for one
overall fill rate on the earlier months, and the last 12, 24 and 36 are replayed.
"""

import sys

from measuring import finish, report

import scstudio

SETTINGS = {"objective": "overall", "overall_fill_rate": 0.93}

if __name__ == "__main__":
    study = scstudio.open_study(sys.argv[1])
    for months in map(int, sys.argv[2:] or (12, 24, 36)):
        result = study.backtest("replenishment", months, settings=SETTINGS, history=False)
        found = result.metrics
        print(f"{months} months held out", flush=True)
        report("  On-time fill rate, planned", 100 * found["planned_service"], "%")
        report("  On-time fill rate, delivered", 100 * found["on_time_rate"], "%", at_least=90)
        report("  Their difference", 100 * abs(found["planned_service"] - found["on_time_rate"]), "pts", at_most=4)
        report("  Mean item's fill rate", 100 * found["mean_fill_rate"], "%")
        report("  Stock value", found["stock_value"], "£")
        report("  The textbook rule's, for the same service", found["textbook_stock_for_same_service"], "£")
        report("  The textbook rule's, for 90% on time", found["textbook_stock_for_90"], "£")
        report(
            "  The plan's share of that", 100 * found["stock_value"] / found["textbook_stock_for_90"], "%", at_most=33.3
        )
        report("  The whole back-test", result.seconds, "s")
    finish()
