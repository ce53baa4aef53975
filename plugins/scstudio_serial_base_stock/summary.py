"""What to do, in sentences."""

from __future__ import annotations

from typing import Any

from scstudio.api import Result, Units, join_words, quote

_COST = "{currency} a {period}"
_MOST_NAMED = 5


def summary(result: Result, shown: dict[str, Any], units: Units) -> str:
    """`shown` is the chosen method's row of the table of methods."""
    return " ".join(filter(None, [_levels(result, units), _cheaper_method(result, shown, units)]))


def _levels(result: Result, units: Units) -> str:
    table = result.tables["stages"]
    levels = [
        f"{units.text(level, 'units')} at {quote(name)}"
        for name, level in zip(table["name"], table["base_stock"], strict=True)
        if level > 0
    ]
    if not levels:
        return "Hold no stock: order each unit when it is demanded."
    others = ", and hold no stock elsewhere" if len(levels) < len(table) else ""
    return f"Order up to {join_words(levels, _MOST_NAMED)}{others}."


def _cheaper_method(result: Result, shown: dict[str, Any], units: Units) -> str:
    cost = "total_cost" if "total_cost" in shown else "cost"
    best = min(result.tables["methods"].rows()[:: -1 if cost == "total_cost" else 1], key=lambda row: row[cost])
    if shown[cost] - best[cost] <= 1e-6 * shown[cost]:
        return ""
    saving = units.text(shown[cost] - best[cost], _COST)
    if cost == "cost":
        return f"The optimal levels would save {saving}: choose the method 'Optimal' to see them."
    return (
        f"With the cost of stocking points counted, stock at {best['where']} is {saving} cheaper: "
        f"see the method {quote(best['name'])}."
    )
