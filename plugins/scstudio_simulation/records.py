"""The records that the compiled engine works on.

A `*_feed` is a row of the draws, or NONE. A `*_start` is where a ring begins in the engine's one buffer.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]
NONE = -1
KNOWN_MEAN, MOVING_AVERAGE, SMOOTHING = range(3)


def _record(wholes: str = "", reals: str = "") -> np.dtype[Any]:
    return np.dtype([(name, np.int64) for name in wholes.split()] + [(name, np.float64) for name in reals.split()])


# What a policy's rule sees: scstudio.api.PolicyState.
_SHOWN = "period review_period position echelon_position on_hand on_order backorders demand forecast lead_time expedite"
STATE = np.dtype([*_record(reals=_SHOWN).descr, ("memory", np.float64, (4,))])

# Throughout, a field that ends in _sum adds up over the counted periods.
STAGE = _record(
    # `rich` is set if it uses any optional feature. Its inbound links and its queues are ranges.
    "rich first_link end_link rule parameter_start demand_feed was_short down "
    # Orders wait in a ring with a row for each period until they are due: the total, then a column for each customer.
    # Shipping leaves in that row what was sent, for the customers to collect. `outside` numbers the outside customer.
    "due_start due_row due_width due_size outside outside_column "
    # Work waits in a ring until it is done.
    "lead_time work_start work_depth work_slot "
    "first_queue end_queue service_time fastest_link review_period until_review takes_any loses patterned "
    "forecast_method window window_start window_slot mean_feed lead_feed yield_feed outage_feed",
    # `stock` is negative by what has been expedited and not yet made good. `unstarted` and `in_process` count units
    # before yield, and `on_order` after it.
    "stock on_order owed overdue unstarted in_process forecast unit_value "
    # Quantities below `dust` are rounding noise. Squares are taken about the `usual` demand, which keeps them precise.
    "dust usual demand_sum demand_squares_sum orders_sum ordered_sum ordered_squares_sum started_sum shipped_sum "
    "on_hand_sum in_process_sum outside_from_stock_sum "
    "outside_rationed_sum outside_overdue_sum overdue_sum late_sum lost_sum scrapped_sum expedited_sum "
    "short_periods_sum uncovered_periods_sum stockouts_sum "
    "unreviewed known_mean capacity yield_rate minimum_order order_multiple smoothing outage_chance recovery_chance",
)

# What a stage's customers deal with: where their orders go and their goods are, and what they add up for it.
DESK = _record("order_row sent_row", "ordered echelon_position known_mean")

# Kept small, since a large network's links are most of what a period touches. `column` is in the source's rows.
LINK = np.dtype(
    [(name, np.int32) for name in ("source", "column", "road")]
    + [("last_sent", np.float32)]
    + _record(reals="units per_unit usage waiting waiting_sum shipped_sum").descr
)

# For a link with a transit time, trucks, or a quoted time of its own.
ROAD = _record(
    "link quote transit feed start depth slot full_loads longest_loading loading_for",
    "moving dock truck_capacity moving_sum trucks_sum trucked_sum",
)

# The customers of one priority at one stage, from `column` on in its rows; `outside` counts from there too. Their
# backlog is a ring of cohorts, oldest first. A cohort is the period when it fell due, its total, and each one's part.
QUEUE = _record("first_customer column outside width start scratch depth oldest cohorts shares")

# Columns of the totals for each period.
STOCK_VALUE, OUTSIDE_OVERDUE, SOURCE_ORDERS = range(3)
