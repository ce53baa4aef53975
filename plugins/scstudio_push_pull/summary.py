"""What to do, in sentences."""

from __future__ import annotations

from itertools import groupby

from scstudio.api import Network, Table, quote

_MOST_CASES = 3


def simple_rule_in_words(network: Network, size: int, trigger: int, urgency: float) -> str:
    first, second = (quote(stage.name) for stage in network.stages)
    return (
        f"Produce at {first}, up to {size:,} units, while the stock at {second} less the waiting orders is below "
        f"{trigger:,}. When {second} has run out, count each waiting order as {urgency:.3g} units, add the stock at "
        f"{first}, and ship all that stock once the sum reaches {size:,}."
    )


def policy_in_words(network: Network, thresholds: Table, cap: int | None) -> str:
    """`thresholds` has a row for each number of waiting orders."""
    first, second = (quote(stage.name) for stage in network.stages)
    rows = [row for row in thresholds.rows() if row["ship_from"]]
    runs = [(ready, [row["orders"] for row in alike]) for ready, alike in groupby(rows, lambda row: row["ship_from"])]
    cases = [
        f"{ready:,} ready if {_waiting(orders[0], orders[-1], is_last=orders[-1] == thresholds['orders'][-1])}"
        for ready, orders in runs[:_MOST_CASES]
    ]
    limit = f", and at most {cap:,} at a time" if cap else ""
    text = f"Ship only when {second} has run out{limit}."
    if cases:
        text += f" Then ship once {first} has {', or '.join(cases)}."
    ahead = thresholds["produce_up_to"][0]
    production = f"build up {ahead:,} at {first}" if ahead else "do not produce"
    return (
        f"{text} While {second} is empty and no order waits, {production}. The chart 'Policy' gives every other case."
    )


def _waiting(least: int, most: int, *, is_last: bool) -> str:
    if is_last:
        return f"{least:,} or more orders wait"
    if least < most:
        return f"{least:,} to {most:,} orders wait"
    return {0: "no order waits", 1: "1 order waits"}.get(least, f"{least:,} orders wait")
