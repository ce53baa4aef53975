"""What to do, in sentences."""

from __future__ import annotations

from scstudio.api import Table, Units, quote
from scstudio_dual_sourcing import report
from scstudio_dual_sourcing.planning import DealerPlan


def ordering_rule(plan: DealerPlan, units: Units, *, has_others: bool) -> str:
    row = report.order_row(plan)
    what = f" of {quote(plan.product.name)}" if plan.product.name else ""
    rule = f"Each {units.period} at {quote(plan.stage.name)}, order up to {units.text(plan.levels[0], 'units')}{what}"
    rule += f" from {quote(row['regular_source'])}"
    if plan.route.expedited and plan.levels[1] > 0:
        source = "there" if row["expedited_source"] == row["regular_source"] else quote(row["expedited_source"])
        rule += f", and first expedite any shortfall below {plan.levels[1]:,.0f} from {source}"
    elif plan.route.expedited:
        rule += ", and expedite only what is owed and not yet on order"
    return f"{rule}. The table 'Orders' gives the others." if has_others else f"{rule}."


def facility_advice(gains: Table, units: Units) -> str:
    """`gains` has a row for each set of facilities that could be closed."""
    best = max(gains.rows(), key=lambda row: row["gain"])
    amount = units.text(abs(best["gain"]), "{currency} a year")
    if best["gain"] > 0:
        return f"Do without {best['closed']}: that adds about {amount} to the profit shown."
    return f"Keep every facility: doing without {best['closed']} would lose about {amount}."
