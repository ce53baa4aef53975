"""What to do, in sentences."""

from __future__ import annotations

import heapq

from scstudio.api import Result, Units, join_words, quote

_MOST_NAMED = 3
# A change of less than this share of today's stock is not called one.
_NEGLIGIBLE = 0.005


def summary(result: Result, units: Units, *, restricted: bool) -> str:
    if "current_cost" in result.metrics:
        return f"{_changes(result, units)} {_cost_of_changes(result, units, restricted)}".strip()
    return _placement(result, units)


def _placement(result: Result, units: Units) -> str:
    table, stocking = result.tables["stages"], int(result.metrics["stocking_stages"])
    if not stocking:
        return "Hold no safety stock: every promise can be kept without it."
    stock, cost = table["safety_stock"], table["safety_stock_cost"]
    costliest = heapq.nlargest(min(stocking, _MOST_NAMED), range(len(table)), key=lambda at: (cost[at], stock[at]))
    places = join_words([f"{units.text(stock[at], 'units')} at {quote(table['name'][at])}" for at in costliest])
    others = " The other stages hold none." if stocking < len(table) else ""
    if stocking <= _MOST_NAMED:
        return f"Hold a safety stock of {places}.{others}"
    return f"Hold safety stock at {stocking:,} of the {len(table):,} stages. The costliest stocks are {places}."


def _changes(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    new, old, saving = table["safety_stock"], table["current_safety_stock"], table["saving_vs_current"]
    moved = [at for at in range(len(table)) if abs(new[at] - old[at]) > _NEGLIGIBLE * old[at] + 1e-9]
    if not moved:
        return "Keep today's safety stocks."
    raised = sum(new[at] > old[at] for at in moved)
    if 0 < raised < len(moved):
        action = f"Raise safety stock at {_stages(raised)}, and lower it at {len(moved) - raised:,}"
    else:
        action = f"{'Raise' if raised else 'Lower'} safety stock at {_stages(len(moved))}"
    at = max(moved, key=lambda at: abs(saving[at]))
    return (
        f"{action}. The largest change is at {quote(table['name'][at])}, "
        f"from {units.cell(old[at])} to {units.text(new[at], 'units')}."
    )


def _cost_of_changes(result: Result, units: Units, restricted: bool) -> str:
    saving = result.metrics["saving_vs_current"]
    amount = units.text(abs(saving), "{currency} a year")
    if abs(saving) <= _NEGLIGIBLE * result.metrics["current_cost"]:
        return ""
    if saving > 0:
        return f"The plan saves {amount}."
    if restricted or result.caution:  # today's plan may then be a cheaper one that the search could not choose
        return f"The plan costs {amount} more than today's."
    return f"The plan costs {amount} more, because today's stock is too little for the service promised."


def _stages(count: int) -> str:
    return "1 stage" if count == 1 else f"{count:,} stages"
