"""Stock against service: what the plan comes to if every target is eased or tightened alike.

Only the levels of the stages that serve customers move. Stock upstream stays as planned, so the curve is a little too
high far from the plan.
"""

from __future__ import annotations

import numpy as np

from scstudio.api import Floats, Table
from scstudio_replenishment.plans import Plan

# Each multiplies the shortages that are allowed, or divides their price.
_EASINGS = (10, 6, 4, 3, 2, 1.5, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02)


def stock_curve(plan: Plan, values: Floats, price: float) -> Table:
    """`price` is that of a unit short, under a priced objective."""
    goals = plan.goals._replace(lateness=plan.goals.lateness + price * plan.outside)
    eased = [plan.at(plan.profiles.best(goals.relaxed(each))) for each in _EASINGS if len(plan.profiles.stage)]
    points = sorted({(each.on_time_rate(each.planned), each.total(each.planned, values)) for each in (plan, *eased)})
    return Table(dict(zip(("on_time_rate", "stock_value"), zip(*points, strict=True), strict=True)))


def stock_at(curve: Table, on_time_rate: float) -> float | None:
    """None beyond the curve's ends."""
    rates = curve["on_time_rate"]
    return (
        float(np.interp(on_time_rate, rates, curve["stock_value"])) if rates[0] <= on_time_rate <= rates[-1] else None
    )
